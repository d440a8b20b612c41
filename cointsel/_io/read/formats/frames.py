"""A frame from one of pandas' readers to a table."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from datetime import date
from numbers import Number

import numpy as np
import pandas as pd

from cointsel._io.read.cells import Cell, Row, missing_marker, to_number
from cointsel._io.read.layouts.date_row import find_heading
from cointsel._io.read.options import Options
from cointsel._io.read.table import CellGrid, Column, objects


def from_frame(frame: pd.DataFrame, options: Options) -> CellGrid:
    """Take the columns of a frame, after those of its index."""
    if frame.empty:
        raise ValueError("the file is empty")
    lines = np.arange(1, len(frame) + 1)
    parts = []
    for level, name in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level)
        is_row_number = (
            name is None and labels.dtype.kind in "iu" and not _years(labels)
        )
        if not is_row_number:
            parts.append((name, labels))
    parts += [(name, pd.Index(values)) for name, values in frame.items()]
    columns = [
        mark_missing(Column(_name(name), j, _cells(values), lines), options.na_values)
        for j, (name, values) in enumerate(parts, 1)
    ]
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


def _years(labels: pd.Index) -> bool:
    return bool(labels.min() >= 1600 and labels.max() <= 2100)


def _name(name: Hashable) -> str:
    if isinstance(name, tuple):
        return "_".join(filter(None, map(_name, name)))
    if isinstance(name, date):
        return str(_cell(name))
    return "" if name is None else " ".join(str(name).split())


def _cells(values: pd.Index) -> np.ndarray | pd.DatetimeIndex:
    if isinstance(values, pd.DatetimeIndex):
        return values
    if values.dtype.kind in "iufb":
        return values.to_numpy(float, na_value=np.nan)
    codes, distinct = pd.factorize(values)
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
