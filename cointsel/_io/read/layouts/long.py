"""Long tables: a row for each date and combination of labels."""

from __future__ import annotations

import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from cointsel._io.read import headings
from cointsel._io.read.copies import repeats_dates
from cointsel._io.read.date_columns import is_counter, looks_like_dates
from cointsel._io.read.layouts import labels
from cointsel._io.read.layouts.dimensions import (
    check_repeats,
    fill_blocks,
    find_dimensions,
    follows,
    holds_values,
    is_flag,
    value_by_heading,
)
from cointsel._io.read.layouts.labels import group
from cointsel._io.read.options import Options, offer
from cointsel._io.read.table import Column, named
from cointsel._messages import argument, listed


def is_long(index: pd.Index, columns: list[Column], options: Options) -> bool:
    """Whether the series must be gathered from the rows."""
    if options.layout == "wide":
        return False
    if options.layout or options.dimensions or index.has_duplicates:
        return True
    # The download of a single series still has all its labels, some of them numbers.
    value = value_by_heading(columns)
    if value is None:
        return False
    others = [column for column in columns if column is not value]
    worded = [column for column in others if not holds_values(column)]
    standard = value.name.upper() == "OBS_VALUE"
    return (standard or len(worded) >= 2) and all(
        len(column.distinct) == 1 or is_flag(column) or _copies(column, index)
        for column in others
        if column not in worded
    )


def pivot(
    index: pd.Index,
    dates: list[Column],
    columns: list[Column],
    options: Options,
    notes: list[str],
) -> tuple[pd.Index, list[Column]]:
    """Return the distinct dates, and a column on them for each series."""
    when = Column("", 0, pd.factorize(index)[0].astype(float), dates[0].lines)
    values = named(columns, options.value_column or [], "value_column")
    others = [column for column in columns if column not in values]
    dimensions, others = _split_off_dimensions(when, dates, index, others, options)
    check_repeats(when, dates, dimensions, others)
    series = group(dimensions, len(index))
    first = np.unique(series, return_index=True)[1]
    fixed = [c for c in others if _is_fixed(c, series, first)]
    values = values or _values(others, fixed, index, notes)
    changing = [column for column in others if column not in fixed + values]
    _note_changes(changing, when, dimensions, notes)

    described = dimensions + [c for c in fixed if c not in values and dimensions]
    described = [c.take(first) for c in sorted(described, key=lambda c: c.number)]
    names = labels.name_series(described) if len(first) > 1 else [""]
    _note_lookalikes(names, series, when, notes)
    if len(set(names)) < len(names):  # labels that differ only in their spaces, say
        names = [f"{name}_{i}" for i, name in enumerate(names, 1)]
    return _gather(index, series, values, names, dimensions, options)


def _split_off_dimensions(
    when: Column,
    dates: list[Column],
    index: pd.Index,
    others: list[Column],
    options: Options,
) -> tuple[list[Column], list[Column]]:
    """Return the columns that tell the series apart, and the remaining ones."""
    if options.dimensions:
        given = named(others, options.dimensions, "dimensions")
        dimensions = [fill_blocks(column) for column in given]
        others = [column for column in others if column not in given]
    else:
        dimensions = find_dimensions(when, dates, index, others, options)
        others = [c for c in others if c.number not in {d.number for d in dimensions}]
    return dimensions, others


def _gather(
    index: pd.Index,
    series: np.ndarray,
    values: list[Column],
    names: list[str],
    dimensions: list[Column],
    options: Options,
) -> tuple[pd.Index, list[Column]]:
    """Make a column of each wanted value and series; ``series`` numbers the rows."""
    everything = [
        "_".join(filter(None, [value.name, name]))
        if len(values) > 1 or not name
        else name
        for value in values
        for name in names
    ]
    picked = [divmod(i, len(names)) for i in labels.pick(everything, options.series)]
    rows = np.flatnonzero(np.isin(series, [code for _, code in picked]))
    positions, distinct = pd.factorize(index[rows])
    labels.check_count(len(picked), len(distinct), everything, dimensions)

    order = np.argsort(series[rows], kind="stable")
    bounds = np.searchsorted(series[rows][order], np.arange(len(names) + 1))
    gathered = []
    for k, code in picked:
        own = order[bounds[code] : bounds[code + 1]]
        column = _spread(values[k].take(rows[own]), positions[own], len(distinct))
        gathered.append(replace(column, name=everything[k * len(names) + code]))
    return distinct.rename(index.name), gathered


def _spread(column: Column, positions: np.ndarray, length: int) -> Column:
    """Put a series' cells at their positions among all dates."""
    cells = np.full(length, np.nan, dtype=column.cells.dtype)
    lines = np.zeros(length, int)
    cells[positions], lines[positions] = column.cells, column.lines
    origin = np.broadcast_to(np.array(column.key, object), length)
    return replace(column, cells=cells, lines=lines, headings=origin)


def _is_fixed(column: Column, series: np.ndarray, first: np.ndarray) -> bool:
    """Whether a column is constant within each series."""
    if column.is_converted:
        return np.array_equal(column.cells, column.cells[first][series], equal_nan=True)
    return np.array_equal(column.codes, column.codes[first][series])


def _copies(column: Column, index: pd.Index) -> bool:
    numbers = pd.to_numeric(column.cells, errors="coerce")
    return repeats_dates(np.asarray(numbers, float), index)


def _describes(
    column: Column, fixed: list[Column], index: pd.Index, value: Column | None
) -> bool:
    """Whether numbers describe the series, the row or the date, and observe nothing."""
    return bool(
        column in fixed
        or headings.ATTRIBUTE.search(column.name)
        or is_counter(column)
        or (value is not None and headings.CODE.search(column.name))
        or column.name.lower() == "id"
        or _copies(column, index)
    )


def _values(
    columns: list[Column], fixed: list[Column], index: pd.Index, notes: list[str]
) -> list[Column]:
    """Choose the columns of numbers that are observations."""
    numeric = [column for column in columns if holds_values(column)]
    if not numeric:
        raise ValueError("no column holds numbers besides the dates and their labels")
    value = value_by_heading(numeric)
    if value is not None and value.name.upper() == "OBS_VALUE":
        return [value]
    values = [
        c for c in numeric if c is value or not _describes(c, fixed, index, value)
    ]
    left = [
        column.label
        for column in numeric
        if column not in values and not headings.CODE.search(column.name)
    ]
    if values and left and value is None:
        notes.append(
            f"Dropped columns that describe the series or the date: {listed(left)}; "
            f"name the columns to read with {argument('value_column')}."
        )
    return values or numeric


def _note_changes(
    columns: list[Column], when: Column, dimensions: list[Column], notes: list[str]
) -> None:
    """Report a label that changes within a series, which may then be two series."""
    for column in columns:
        if holds_values(column) or is_flag(column) or looks_like_dates(column):
            continue
        is_calendar = dimensions and follows(column, when)
        if 2 * len(column.distinct) <= len(column) and not is_calendar:
            option = offer("dimensions", [c.key for c in (*dimensions, column)])
            notes.append(
                f"Column {column.label} changes within a series and is ignored; "
                f"pass {option} if it tells series apart."
            )


def _note_lookalikes(
    names: list[str], series: np.ndarray, when: Column, notes: list[str]
) -> None:
    """Report labels that may be one series spelt in two ways."""
    alike: dict[str, list[int]] = {}
    for code, name in enumerate(names):
        plain = unicodedata.normalize("NFKC", name).casefold().strip(" .")
        alike.setdefault(plain, []).append(code)
    doubtful = []
    for codes in alike.values():
        # Series that share a date are surely distinct.
        if len(codes) > 1 and pd.Index(when.cells[np.isin(series, codes)]).is_unique:
            doubtful.append(" and ".join(ascii(names[code]) for code in codes))
    if doubtful:
        notes.append(
            "Labels that look alike and share no date were kept apart: "
            f"{listed(doubtful)}. If they are one series, spell them alike in the file."
        )
