"""Deterministic and exogenous regressors.

``BLOCKS`` is the one table of them. Its order is the order of the columns, which is
statsmodels', and each block gives its own values at any date, past or future.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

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
    """

    deterministic: str = "n"
    seasons: int = 0
    first_season: int = 0
    exog: Array = field(default_factory=_no_columns)
    exog_coint: Array = field(default_factory=_no_columns)
    season_of_row: Array | None = None
    trend_offset: int = 0

    def has(self, *codes: str) -> int:
        """Count how many of ``"co"``, ``"ci"``, ``"lo"``, ``"li"`` are present."""
        return sum(code in self.deterministic for code in codes)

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
        )


@dataclass(frozen=True)
class Block:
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


BLOCKS = {
    "const": Block(
        restricted=False,
        width=lambda terms: terms.has("co"),
        values=_constant,
        label=lambda terms, column, date: "const",
    ),
    "seasonal": Block(
        restricted=False,
        width=lambda terms: max(terms.seasons - 1, 0),
        values=_centred_seasonals,
        label=lambda terms, column, date: f"season{column + 1}",
    ),
    "trend": Block(
        restricted=False,
        width=lambda terms: terms.has("lo"),
        values=_trend,
        label=lambda terms, column, date: "trend",
    ),
    "exog": Block(
        restricted=False,
        width=lambda terms: terms.exog.shape[1],
        values=lambda terms, rows: terms.exog[rows],
        label=None,
    ),
    # The terms inside the relations are lagged once, like the levels.
    "const_coint": Block(
        restricted=True,
        width=lambda terms: terms.has("ci"),
        values=_constant,
        label=lambda terms, column, date: "const",
    ),
    "trend_coint": Block(
        restricted=True,
        width=lambda terms: terms.has("li"),
        values=lambda terms, rows: _trend(terms, rows - 1),
        label=lambda terms, column, date: "trend",
    ),
    "exog_coint": Block(
        restricted=True,
        width=lambda terms: terms.exog_coint.shape[1],
        values=lambda terms, rows: terms.exog_coint[rows - 1],
        label=None,
    ),
}
