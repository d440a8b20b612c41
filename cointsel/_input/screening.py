"""The input of a screen: many series with spans of their own, and sets of them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sized
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.caveats import Caveat
from cointsel._input.columns import Columns, positions, to_columns
from cointsel._input.dates.calendar import describe_row, month_steps, refuse_gaps
from cointsel._input.dates.schedule import order_caveats
from cointsel._input.holes import MOST_HOLES, on_dates, with_absent_dates
from cointsel._input.sample import Labels
from cointsel._messages import advice, brief

MAX_BASKETS, MAX_SIZE = 10_000_000, 12
# Beyond this, squares leave the range of floating point.
_EXTREME = 1e100
# Two series count as duplicates if 1 - R^2 of their changes is below this.
_COPY = 1e-10
_COMPARED_AT_ONCE = 512


@dataclass(frozen=True)
class ScreenedData:
    """Series on common dates, oldest first, with NaN where one has no value.

    ``values`` is ``(series, rows)``. The first ``n_fitted`` rows are searched, and the
    others held out.
    """

    values: Array
    index: pd.Index
    series: Labels
    n_fitted: int
    caveats: tuple[Caveat, ...] = ()

    @property
    def fitted(self) -> Array:
        """The values of the rows that are searched."""
        return self.values[:, : self.n_fitted]

    @cached_property
    def spans(self) -> Array:
        """Each series' first fitted row and the row after its last, ``(series, 2)``."""
        present = ~np.isnan(self.fitted)
        stop = self.n_fitted - present[:, ::-1].argmax(axis=1)
        return np.column_stack([present.argmax(axis=1), stop * present.any(axis=1)])


def read_series(data: Any) -> Columns:
    """Read the data of a screen, oldest first."""
    columns = to_columns(data, "data", "y")
    for label, count in Counter(map(str, columns.labels)).items():
        if count > 1:
            raise ValueError(
                f"The name {brief(label)} is used {count} times. Rename or drop a "
                "column."
            )
    return columns


def _refuse_too_many(count: int, described: str, way_out: str) -> None:
    if count > MAX_BASKETS:
        raise ValueError(
            f"{described} {count:,} baskets, and the limit is {MAX_BASKETS:,}. "
            f"{way_out}"
        )


def check_all_baskets(n_series: int, size: int) -> None:
    """Refuse a search of all baskets that has none, or more than the limit."""
    if n_series < size:
        raise ValueError(
            f"{advice(size=size)} needs at least {size} series, and the data have "
            f"{n_series}. Series go in columns and dates in rows."
        )
    _refuse_too_many(
        math.comb(n_series, size),
        f"{n_series:,} series with {advice(size=size)} make",
        "Use fewer series or a smaller size, or list the candidates, such as those "
        "within each sector, in baskets=.",
    )


def all_baskets(series: Array, size: int) -> Array:
    """Return every set of so many of these series, ``(baskets, size)``."""
    chosen: Array
    if size == 2:
        chosen = np.transpose(np.triu_indices(len(series), 1))
    else:
        numbers = chain.from_iterable(combinations(range(len(series)), size))
        chosen = np.fromiter(numbers, np.int32).reshape(-1, size)
    return series.astype(np.int32)[chosen]


def basket_members(
    basket: Any, labels: Labels, known: dict[Hashable, int]
) -> list[int]:
    """Find the series of one basket; ``known`` maps each label to its position."""
    if isinstance(basket, str) or not isinstance(basket, Iterable):
        raise ValueError(
            f'A basket is a tuple of names, such as ("a", "b"), not {brief(basket)}. '
            'For a single basket, write baskets=[("a", "b")].'
        )
    names = list(basket)
    if not 2 <= len(names) <= MAX_SIZE:
        raise ValueError(
            f"A basket must hold 2 to {MAX_SIZE} series, and {brief(tuple(names))} "
            f"holds {len(names)}. PartialVECM takes larger systems."
        )
    found = [
        known.get(name, -1) if isinstance(name, Hashable) else -1 for name in names
    ]
    if min(found) < 0 or len(set(found)) < len(found):
        found = positions(names, labels, f"The basket {brief(tuple(names))}")
    return sorted(found) if isinstance(basket, set | frozenset) else found


def given_baskets(baskets: Any, labels: Labels) -> Array:
    """Return the series of each basket, ``(baskets, largest size)``, padded with -1.

    A basket that comes again, in any order, is the same test and counts once.
    """
    if isinstance(baskets, str | dict | pd.DataFrame) or not isinstance(
        baskets, Iterable
    ):
        raise ValueError(
            'baskets must be a list of tuples of names, such as [("a", "b"), '
            f'("a", "c", "d")], not {brief(baskets)}.'
        )
    way_out = "Screen fewer at a time."
    if isinstance(baskets, Sized):
        _refuse_too_many(len(baskets), "baskets lists", way_out)
    known = {label: i for i, label in enumerate(labels)}
    distinct: dict[tuple[int, ...], list[int]] = {}
    for count, basket in enumerate(baskets, 1):
        _refuse_too_many(count, "baskets lists at least", way_out)
        members = basket_members(basket, labels, known)
        distinct.setdefault(tuple(sorted(members)), members)
    if not distinct:
        raise ValueError("baskets is empty. Leave it out to search all pairs.")
    out = np.full((len(distinct), max(map(len, distinct))), -1, np.int32)
    for row, members in zip(out, distinct.values(), strict=True):
        row[: len(members)] = members
    return out


def build_panel(columns: Columns, holdout: int, least_rows: int) -> ScreenedData:
    """Sort and copy the data, and drop the rows on which no series has a value."""
    as_given, columns = columns.index, columns.oldest_first("data")
    values = np.array(columns.values.T, order="C")
    rows = values.shape[1]
    index = pd.RangeIndex(rows) if columns.index is None else columns.index
    kept = ~np.isnan(values).all(axis=0)
    n_fitted = int(kept[: max(rows - holdout, 0)].sum())
    if n_fitted < least_rows:
        left = f"{advice(holdout=holdout)} leaves" if holdout else "the data have"
        raise ValueError(
            f"Too few rows: this screen needs at least {least_rows}, and {left} "
            f"{n_fitted}. Use more rows, a shorter lag or smaller baskets. Series go "
            "in columns and dates in rows."
        )
    caveats = []
    if month_steps(index[kept]) is not None:
        # A month without values is a hole, where a day without is a holiday.
        full = with_absent_dates(index[kept])
        n_fitted = int(full.searchsorted(index[kept][n_fitted - 1], "right"))
        values, index = on_dates(values.T[kept], index[kept], full).T.copy(), full
    elif not kept.all():
        empty = {
            "count": int((~kept).sum()),
            "first": describe_row(index, int(kept.argmin())),
        }
        caveats.append(Caveat("empty_rows", empty))
        values, index = values.compress(kept, axis=1), index[kept]
    refuse_gaps(index)
    caveats += order_caveats(as_given, index)
    return ScreenedData(
        values, index.copy(deep=True), columns.labels, n_fitted, tuple(caveats)
    )


def unusable_series(
    panel: ScreenedData, series: Array, least_rows: int
) -> dict[int, Caveat]:
    """Find those of these series that no model could take, each with the reason."""
    x, (start, stop) = panel.fitted, panel.spans.T
    present = x.shape[1] - np.isnan(x).sum(axis=1)
    low, high = np.fmin.reduce(x, axis=1), np.fmax.reduce(x, axis=1)
    size = np.maximum(-low, high)
    faults = {
        "empty": present == 0,
        "infinite": np.isinf(size),
        "constant": low == high,
        "gap": present < (1 - MOST_HOLES) * (stop - start),
        "short": present < least_rows,
        "extreme": (size > _EXTREME) | (size < 1 / _EXTREME),
    }
    found: dict[int, Caveat] = {}
    for code, faulty in faults.items():
        for i in series[faulty[series]].tolist():
            values = {}
            if code in ("infinite", "gap"):
                wrong = np.isinf if code == "infinite" else np.isnan
                row = start[i] + wrong(x[i, start[i] :]).argmax()
                values["date"] = describe_row(panel.index, row)
            found.setdefault(i, Caveat(code, values))
    return found


def duplicated_series(panel: ScreenedData, series: Array) -> dict[int, Caveat]:
    """Find the series that are, throughout, a linear function of another.

    Of each such group the longest is kept, and of those the first.
    """
    start, stop = panel.spans[series].T
    order = np.argsort(start - stop, kind="stable")
    series, start, stop = series[order], start[order], stop[order]
    changes = np.diff(panel.fitted[series], axis=1)
    changes[np.isnan(changes)] = 0
    changes /= np.sqrt(np.einsum("it,it->i", changes, changes))[:, None]
    squares = np.zeros((len(series), panel.n_fitted))
    np.cumsum(changes**2, axis=1, out=squares[:, 1:])
    found = {}
    for first in range(0, len(series), _COMPARED_AT_ONCE):
        these = np.arange(len(series))[first : first + _COMPARED_AT_ONCE]
        end = first + len(these)
        explained = (changes[first:end] @ changes[:end].T) ** 2
        # Each other series' sum of squares over the span of this one.
        shared = (squares[:end, stop[these] - 1] - squares[:end, start[these]]).T
        copies = (np.abs(explained - shared) < _COPY * shared) & (shared > _COPY)
        copies &= np.arange(end) < these[:, None]
        for row in np.flatnonzero(copies.any(axis=1)):
            original = panel.series[series[copies[row].argmax()]]
            found[int(series[these[row]])] = Caveat("duplicate", {"of": str(original)})
    return found
