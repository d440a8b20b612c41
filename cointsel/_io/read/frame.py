"""From a table to the frame: find its series, date them and put them in order."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointsel._input.dates import is_month_name
from cointsel._io.read.copies import repeats_dates
from cointsel._io.read.date_columns import find_dates, is_counter
from cointsel._io.read.index import frequencies, read_dates
from cointsel._io.read.layouts import across, labels, long
from cointsel._io.read.numbers import read_numbers
from cointsel._io.read.options import Options, offer
from cointsel._io.read.table import CellGrid, Column, filled_rows, named
from cointsel._messages import argument, listed


def to_frame(table: CellGrid, options: Options, notes: list[str]) -> pd.DataFrame:
    """Return the series in a table, oldest row first."""
    if table.across:
        if options.value_column:
            raise ValueError(
                f"{argument('value_column')} does not apply where dates run across"
            )
        date, series = across.transpose(table, options, notes)
        (date,), series = _one_frequency([date], series, options)
        index = read_dates([date], options, notes)
        _check_distinct(index, date)
        return _dated_frame(index, series, table, options, notes)

    if table.index is not None and options.where:
        raise ValueError(
            f"{argument('where')} does not apply to this file; "
            f"pick with {argument('series')}"
        )
    columns = labels.keep_rows(table.columns, options.where)
    dates = [] if table.index is not None else find_dates(columns, options, notes)
    series = [c for c in columns if c not in dates and not _is_row_numbers(c)]
    if not dates:
        return _frame_in_file_order(series, table, options, notes)
    # A series that is picked may end before the others do, together with its dates.
    asked = [column for column in series if column.name in (options.series or [])]
    filled = filled_rows(dates + (asked or series))
    if not filled.all():
        dates, series = _take(dates, filled), _take(series, filled)
    dates, series = _one_frequency(dates, series, options)
    index = read_dates(dates, options, notes)
    if long.is_long(index, series, options):
        index, series = long.pivot(index, dates, series, options, notes)
    else:
        _check_distinct(index, dates[0])
        series = _picked(series, options)
    return _dated_frame(index, series, table, options, notes)


def _take(columns: list[Column], rows: np.ndarray) -> list[Column]:
    return [column.take(rows) for column in columns]


def _is_row_numbers(column: Column) -> bool:
    """Whether a column is the row numbers that pandas and R write."""
    return not column.name and column.number == 1 and is_counter(column)


def _picked(columns: list[Column], options: Options) -> list[Column]:
    if options.value_column:
        columns = named(columns, options.value_column, "value_column")
    return [columns[i] for i in labels.pick([c.name for c in columns], options.series)]


def _one_frequency(
    dates: list[Column], series: list[Column], options: Options
) -> tuple[list[Column], list[Column]]:
    if options.frequency is None:
        return dates, series
    if len(dates) > 1:
        raise ValueError(f"{argument('frequency')} needs the dates in one column")
    found = frequencies(dates[0], options)
    if options.frequency not in found and found[0]:
        raise ValueError(
            f"no dates have {offer('frequency', options.frequency)}; the option keeps "
            f"rows and converts nothing, and these have {offer('frequency', found[0])}"
        )
    # Keep cells that are no dates, so that reading them raises an error.
    keep = (found == options.frequency) | (found == "")
    return _take(dates, keep), _take(series, keep)


def _check_distinct(index: pd.Index, date: Column) -> None:
    if index.has_duplicates:
        i = int(index.duplicated().argmax())
        earlier = int((index == index[i]).argmax())
        raise ValueError(
            f"{date.at(i)}: {date.text(i)!r} repeats the date on {date.at(earlier)}; "
            "give each series one value for each date"
        )


def _dated_frame(
    index: pd.Index,
    series: list[Column],
    table: CellGrid,
    options: Options,
    notes: list[str],
) -> pd.DataFrame:
    values = read_numbers(series, options, table.sep, notes)
    frame = pd.DataFrame(values, index=index).sort_index()
    if isinstance(index, pd.DatetimeIndex) and len(index) > 1:
        step = np.median(np.diff(frame.index.values) / np.timedelta64(1, "D"))
        if 1 <= step <= 3:
            frame = frame.dropna(how="all")
    copies = [name for name, x in values.items() if _is_time(x, index)]
    if copies and not options.series and len(copies) < len(values):
        frame = frame.drop(columns=copies)
        notes.append(
            f"Dropped columns that repeat the dates: {listed([*map(repr, copies)])}."
        )
    if len(values) >= 12 and sum(map(is_month_name, list(values)[:20])) >= 12:
        notes.append(
            "Each month is read as a series of its own. For one monthly series, "
            "give the file a row for each month."
        )
    return frame


def _is_time(values: np.ndarray, index: pd.Index) -> bool:
    # Small numbers that follow the date are a trend or a season, put there on purpose.
    return bool(values[0] > 10**4 and repeats_dates(values, index))


def _frame_in_file_order(
    series: list[Column], table: CellGrid, options: Options, notes: list[str]
) -> pd.DataFrame:
    if options.layout == "long" or options.dimensions or options.frequency:
        raise ValueError(
            f"no column of dates was found; name it with {argument('date_column')}"
        )
    series = _picked(series, options)
    frame = pd.DataFrame(read_numbers(series, options, table.sep, notes))
    if table.index is not None and options.date_column is not False:
        frame.index = table.index
    elif options.date_column is None and len(frame.columns) < len(series):
        notes.append("No dates were found, so the rows keep the file's order.")
    if not options.where:
        _check_empty_lines(table.columns, notes)
    return frame


def _check_empty_lines(columns: list[Column], notes: list[str]) -> None:
    """Report empty lines where no date shows whether an observation is missing."""
    lines = columns[0].lines
    gaps = lines[:-1][np.diff(lines) > 1] + 1
    if len(gaps) == 0 or len(gaps) == len(lines) - 1 > 1:  # none, or double spacing
        return
    if len(columns) == 1:
        raise ValueError(
            f"line {gaps[0]} is empty; delete it, or write NA if a value is missing"
        )
    notes.append(
        f"Skipped empty lines, the first at line {gaps[0]}; "
        "write NA in their cells if they stand for missing observations."
    )
