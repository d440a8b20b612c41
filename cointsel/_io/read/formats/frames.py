"""A frame from one of pandas' readers to a table."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from datetime import date
from numbers import Number

import numpy as np
import pandas as pd

from cointsel._io.read.cells import Cell, Row, missing_marker, to_number
from cointsel._io.read.date_columns import find_dates
from cointsel._io.read.layouts.date_row import find_heading
from cointsel._io.read.options import Options
from cointsel._io.read.table import CellGrid, Column, objects

_FIRST_YEAR, _LAST_YEAR = 1600, 2100


def from_frame(frame: pd.DataFrame, options: Options, notes: list[str]) -> CellGrid:
    """Take the columns of a frame, after those of its index."""
    if frame.empty:
        raise ValueError("the file is empty")
    lines = np.arange(1, len(frame) + 1)
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    if levels[0].name is None and levels[0].equals(pd.RangeIndex(len(frame))):
        levels = levels[1:]
    parts = [*((level.name, level) for level in levels), *frame.items()]
    columns = [
        mark_missing(Column(_name(name), j, _cells(values), lines), options.na_values)
        for j, (name, values) in enumerate(parts, 1)
    ]
    unnamed_integers = [
        column
        for column, level in zip(columns, levels, strict=False)
        if level.name is None and level.dtype.kind in "iu"
    ]
    if unnamed_integers:
        columns = _without_row_numbers(columns, unnamed_integers, options, notes)
    rows = [Row(0, [column.name for column in columns])]
    for i in range(min(len(frame), 20)):
        rows.append(Row(i + 1, [column.text(i) for column in columns]))
    heading = find_heading(rows, options)
    if heading is None or heading.row.line > 0:
        return CellGrid(columns)
    columns = [replace(c, name=heading.row.text(j)) for j, c in enumerate(columns)]
    return CellGrid(columns, across=heading.places)


def mark_missing(column: Column, na_values: Sequence[str]) -> Column:
    """Make the cells that hold one of ``na_values`` count as missing."""
    if not na_values or column.cells.dtype.kind == "M":
        return column
    if column.is_converted:
        readings = [to_number(mark, column.decimal or ".") for mark in na_values]
        readings += [to_number(mark, ".") for mark in na_values]
        marked = np.isin(column.cells, [x for x in readings if x is not None])
        return replace(column, cells=np.where(marked, np.nan, column.cells))
    cells = objects(list(map(missing_marker(na_values), column.distinct)))
    return replace(column, cells=cells[column.codes])


def _without_row_numbers(
    columns: list[Column], integers: list[Column], options: Options, notes: list[str]
) -> list[Column]:
    """Drop the unnamed integers of an index, unless they are the dates."""
    try:
        dates = find_dates(columns, options, [])
    except ValueError:  # several columns could be the dates; that is reported later
        return [column for column in columns if column not in integers]
    kept = dates or [column for column in integers if _are_years(column.cells)]
    if not kept and (np.diff(integers[0].cells) < 0).any():
        notes.append(
            "The index is out of order but holds no dates, so the rows keep the "
            "file's order."
        )
    return [column for column in columns if column in kept or column not in integers]


def _are_years(numbers: np.ndarray) -> bool:
    return bool(numbers.min() >= _FIRST_YEAR and numbers.max() <= _LAST_YEAR)


def _name(name: Hashable) -> str:
    if isinstance(name, tuple):
        return "_".join(filter(None, map(_name, name)))
    if isinstance(name, date):
        return str(_cell(name))
    return "" if name is None else " ".join(str(name).split())


def _cells(values: pd.Index | pd.Series) -> np.ndarray | pd.DatetimeIndex:
    if values.dtype.kind in "iufb":
        return values.to_numpy(float, na_value=np.nan)
    if isinstance(values.array, pd.arrays.DatetimeArray):
        return pd.DatetimeIndex(values)
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # lists and records cannot be hashed, and count as text
        codes, distinct = pd.factorize(values.map(str))
    # A missing value has the code -1.
    return objects([*map(_cell, distinct), ""])[codes]


def _cell(value: object) -> Cell:
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, pd.Period) and value.freqstr.startswith("W"):
        return _cell(value.end_time.date())
    if isinstance(value, Number):
        return float(value)  # type: ignore[arg-type]
    return str(value)
