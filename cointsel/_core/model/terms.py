"""Deterministic and exogenous regressors.

``BLOCKS`` is the one table of them. Its order is the order of the columns, which is
statsmodels', and each block gives its own values at any date, past or future.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from cointsel._core.linalg import Array


def _no_columns() -> Array:
    return np.empty((0, 0))


@dataclass(frozen=True)
class Terms:
    """The regressors that are not series of the model. Rows count from 0.

    Attributes
    ----------
    deterministic : str
        ``"n"``, or some of ``"co"``, ``"ci"``, ``"lo"`` and ``"li"`` joined.
    seasons, first_season : int
        The number of seasons, and the season of row 0.
    exog, exog_coint : ndarray, (rows, columns)
        The user's regressors outside and inside the cointegrating relations.
    season_of_row : ndarray, (rows,), optional
        Each row's season, where holidays keep the seasons from simply cycling.
    trend_offset : int
        How many periods after the origin of the trend row 0 lies.
    breaks : tuple of int
        The first row of each new regime, in order. In a window they may lie outside.
    outliers : tuple of int
        The rows that get an impulse dummy, in order.
    k_ar_diff : int
        The lag that the impulses are made for; see :meth:`at_lag`.
    holes : tuple of int
        The incomplete rows, in order. No observation that needs one is used.
    """

    deterministic: str = "n"
    seasons: int = 0
    first_season: int = 0
    exog: Array = field(default_factory=_no_columns)
    exog_coint: Array = field(default_factory=_no_columns)
    season_of_row: Array | None = None
    trend_offset: int = 0
    breaks: tuple[int, ...] = ()
    outliers: tuple[int, ...] = ()
    k_ar_diff: int = 0
    holes: tuple[int, ...] = ()

    def has(self, *codes: str) -> int:
        """Count how many of ``"co"``, ``"ci"``, ``"lo"``, ``"li"`` are present."""
        return len([code for code in codes if code in self.deterministic])

    def at_lag(self, k_ar_diff: int) -> Terms:
        """Return the terms of the model with this many lagged differences."""
        if k_ar_diff == self.k_ar_diff or not (self.breaks or self.outliers):
            return self
        return replace(self, k_ar_diff=k_ar_diff)

    def omitted(self, k_ar_diff: int) -> Array:
        """Return the rows whose observation needs a hole: each, and k + 1 after it."""
        return np.unique(
            np.add.outer(np.array(self.holes, int), np.arange(k_ar_diff + 2))
        )

    @cached_property
    def impulses(self) -> tuple[int, ...]:
        """The rows with an impulse dummy: the outliers, and k + 1 from each break on.

        The presample needs none. It is counted from the origin of the trend, so that
        a window has the same columns as the sample that it was cut from.
        """
        k = self.k_ar_diff
        rows = {row + i for row in self.breaks for i in range(k + 1)}
        rows = rows.union(self.outliers).difference(self.omitted(k).tolist())
        return tuple(sorted(row for row in rows if row + self.trend_offset > k))

    @cached_property
    def _widths(self) -> dict[str, int]:
        return {name: block.width(self) for name, block in BLOCKS.items()}

    def blocks(self, restricted: bool) -> list[str]:
        """Name the blocks that are present inside, or outside, the relations."""
        return [
            name
            for name, width in self._widths.items()
            if width and BLOCKS[name].restricted == restricted
        ]

    def columns_of(self, name: str) -> slice:
        """Locate a block among the columns of its own side of the relations."""
        start = 0
        for other, width in self._widths.items():
            if other == name:
                return slice(start, start + width)
            if BLOCKS[other].restricted == BLOCKS[name].restricted:
                start += width
        raise KeyError(name)

    @cached_property
    def n_unrestricted(self) -> int:
        """The number of terms outside the relations."""
        return sum(self._widths[name] for name in self.blocks(restricted=False))

    @cached_property
    def n_restricted(self) -> int:
        """The number of terms inside the relations."""
        return sum(self._widths[name] for name in self.blocks(restricted=True))

    def _values(self, restricted: bool, start: int, stop: int) -> Array:
        rows = np.arange(start, stop)
        parts = [BLOCKS[name].values(self, rows) for name in self.blocks(restricted)]
        return np.concatenate([np.empty((len(rows), 0)), *parts], axis=1)

    def unrestricted(self, start: int, stop: int) -> Array:
        """Return ``d_t`` for the equations of rows ``start:stop``."""
        return self._values(False, start, stop)

    def restricted(self, start: int, stop: int) -> Array:
        """Return the terms of ``X*_{t-1}`` for the equations of rows ``start:stop``."""
        return self._values(True, start, stop)

    def window(self, start: int, stop: int) -> Terms:
        """Keep rows ``start:stop``, with every term still tied to its date."""
        seasons = self.season_of_row
        first_season = (self.first_season + start) % max(self.seasons, 1)
        return replace(
            self,
            first_season=first_season if seasons is None else int(seasons[start]),
            exog=self.exog[start:stop],
            exog_coint=self.exog_coint[start:stop],
            season_of_row=None if seasons is None else seasons[start:stop],
            trend_offset=self.trend_offset + start,
            breaks=tuple(row - start for row in self.breaks),
            outliers=tuple(row - start for row in self.outliers),
            holes=tuple(row - start for row in self.holes if start <= row < stop),
        )

    def short_regimes(self, rows: int) -> list[int]:
        """Number the regimes, from 0, that cannot determine their level and trend.

        Each needs one observation without an impulse dummy, or two with a trend,
        after its first k + 1.
        """
        if not self.breaks:
            return []
        needed, short = 1 + self.has("li"), []
        lost = {*self.outliers, *self.omitted(self.k_ar_diff).tolist()}
        for regime, (start, stop) in enumerate(pairwise([0, *self.breaks, rows])):
            fitted = range(max(start, 0) + self.k_ar_diff + 1, min(stop, rows))
            if len(fitted) - sum(row in fitted for row in lost) < needed:
                short.append(regime)
        return short

    def estimable(self, rows: int, k_ar_diff: int) -> Terms:
        """Drop the breaks and outliers that a window of so many rows cannot estimate.

        Where too little is left of the first or the last regime, its break gives way
        to impulses, which keep that regime out of the other parameters.
        """
        known = tuple(row for row in self.breaks if row < rows)
        terms = replace(self.at_lag(k_ar_diff), breaks=known)
        while short := terms.short_regimes(rows):
            if short[0] == 0:
                dummied = range(terms.breaks[0] + k_ar_diff + 1)
                breaks = terms.breaks[1:]
            elif short[-1] == len(terms.breaks):
                dummied, breaks = range(terms.breaks[-1], rows), terms.breaks[:-1]
            else:
                break
            terms = replace(
                terms, breaks=breaks, outliers=tuple({*terms.outliers, *dummied})
            )
        fitted = sorted(row for row in terms.outliers if k_ar_diff < row < rows)
        return replace(terms, outliers=tuple(fitted))


@dataclass(frozen=True)
class TermKind:
    """One kind of regressor.

    Attributes
    ----------
    restricted : bool
        Whether it stands inside the cointegrating relations.
    width : callable
        From the terms to its number of columns, 0 if it is absent.
    values : callable
        From the terms and the rows of some equations to ``(rows, width)`` values.
    label : callable or None
        From the terms, a column's position in the block and a function that writes a
        row's date, to that column's label. ``None`` if the user's data bring labels.
    """

    restricted: bool
    width: Callable[[Terms], int]
    values: Callable[[Terms, Array], Array]
    label: Callable[[Terms, int, Callable[[int], str]], str] | None


def _constant(terms: Terms, rows: Array) -> Array:
    return np.ones((len(rows), 1))


def _trend(terms: Terms, rows: Array) -> Array:
    return rows[:, None] + terms.trend_offset + 1.0


def _centred_seasonals(terms: Terms, rows: Array) -> Array:
    if terms.season_of_row is None:
        season = (rows + terms.first_season) % terms.seasons
    else:
        season = terms.season_of_row[rows]
    return (season[:, None] == np.arange(terms.seasons - 1)) - 1 / terms.seasons


def _steps(terms: Terms, rows: Array) -> Array:
    return (rows[:, None] >= np.array(terms.breaks)).astype(float)


def _ramps(terms: Terms, rows: Array) -> Array:
    return np.maximum(rows[:, None] - np.array(terms.breaks), 0.0)


def _impulses(terms: Terms, rows: Array) -> Array:
    return (rows[:, None] == np.array(terms.impulses)).astype(float)


# A break shifts the constant and the trend (Johansen, Mosconi and Nielsen 2000).
BLOCKS = {
    "const": TermKind(
        restricted=False,
        width=lambda terms: terms.has("co"),
        values=_constant,
        label=lambda terms, column, date: "const",
    ),
    "seasonal": TermKind(
        restricted=False,
        width=lambda terms: max(terms.seasons - 1, 0),
        values=_centred_seasonals,
        label=lambda terms, column, date: f"season{column + 1}",
    ),
    "trend": TermKind(
        restricted=False,
        width=lambda terms: terms.has("lo"),
        values=_trend,
        label=lambda terms, column, date: "trend",
    ),
    "step": TermKind(
        restricted=False,
        width=lambda terms: terms.has("co") * len(terms.breaks),
        values=_steps,
        label=lambda terms, column, date: f"step_{date(terms.breaks[column])}",
    ),
    "ramp": TermKind(
        restricted=False,
        width=lambda terms: terms.has("lo") * len(terms.breaks),
        values=_ramps,
        label=lambda terms, column, date: f"ramp_{date(terms.breaks[column])}",
    ),
    "impulse": TermKind(
        restricted=False,
        width=lambda terms: len(terms.impulses),
        values=_impulses,
        label=lambda terms, column, date: f"impulse_{date(terms.impulses[column])}",
    ),
    "exog": TermKind(
        restricted=False,
        width=lambda terms: terms.exog.shape[1],
        values=lambda terms, rows: terms.exog[rows],
        label=None,
    ),
    # The terms inside the relations are lagged once, like the levels.
    "const_coint": TermKind(
        restricted=True,
        width=lambda terms: terms.has("ci"),
        values=_constant,
        label=lambda terms, column, date: "const",
    ),
    "trend_coint": TermKind(
        restricted=True,
        width=lambda terms: terms.has("li"),
        values=lambda terms, rows: _trend(terms, rows - 1),
        label=lambda terms, column, date: "trend",
    ),
    "step_coint": TermKind(
        restricted=True,
        width=lambda terms: terms.has("ci") * len(terms.breaks),
        values=lambda terms, rows: _steps(terms, rows - 1),
        label=lambda terms, column, date: f"step_{date(terms.breaks[column])}",
    ),
    "ramp_coint": TermKind(
        restricted=True,
        width=lambda terms: terms.has("li") * len(terms.breaks),
        values=_ramps,
        label=lambda terms, column, date: f"ramp_{date(terms.breaks[column])}",
    ),
    "exog_coint": TermKind(
        restricted=True,
        width=lambda terms: terms.exog_coint.shape[1],
        values=lambda terms, rows: terms.exog_coint[rows - 1],
        label=None,
    ),
}
