"""Put the data arguments of a model on one index, oldest row first."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.columns import (
    Columns,
    aligned,
)
from cointsel._input.dates.calendar import (
    is_dates,
    is_time,
)


def _match_to_each_other(given: dict[str, Columns]) -> None:
    """Beside an array of endog, put labelled arguments in the order of the first."""
    first = None
    for argument, columns in given.items():
        own = columns.index
        if own is None:
            continue
        if first is None:
            first = own
        elif own.is_unique and len(own) == len(first) and first.isin(own).all():
            values = aligned(columns, first, argument)
            given[argument] = replace(columns, values=values, index=first)


def follow_dates(
    columns: Columns, before: pd.Index, dates: pd.Index | None, argument: str
) -> Columns:
    """Give endog's new ``dates`` to an argument that has endog's former labels."""
    own = columns.index
    if own is None:
        return columns
    if own.equals(before) or (not is_dates(own) and before.isin(own).all()):
        return replace(columns, values=aligned(columns, before, argument), index=dates)
    return columns


def on_one_index(given: dict[str, Columns]) -> tuple[pd.Index, dict[str, Array]]:
    """Sort by time and align. Arguments without dates follow endog row by row."""
    endog = given["endog"]
    rows, plain = len(endog.values), pd.RangeIndex(len(endog.values))
    index = endog.index
    if index is None or index.equals(plain):
        dated = [
            c.index for c in given.values() if c.index is not None and is_time(c.index)
        ]
        index = dated[0] if dated and len(dated[0]) == rows else plain
    if endog.index is None and not is_time(index):
        _match_to_each_other(given)
    for argument, columns in given.items():
        unlabelled = columns.index is None or (
            is_time(index) and columns.index.equals(plain)
        )
        if endog.index is None or unlabelled:
            if len(columns.values) != rows:
                raise ValueError(
                    f"{argument} has {len(columns.values)} rows and endog has {rows}. "
                    "Give them the same length, or pass pandas objects to align them "
                    "by date."
                )
            if unlabelled or not is_time(index):
                columns = replace(columns, index=index)
        given[argument] = columns.oldest_first(argument)
    index = given["endog"].index
    return index, {
        name: aligned(columns, index, name) for name, columns in given.items()
    }
