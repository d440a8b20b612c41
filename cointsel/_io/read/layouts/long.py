"""Long tables: a row for each date and combination of labels.

A dimension, such as the country, tells series apart. An attribute, such as a flag,
only describes an observation, and never excuses a repeated one.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from cointsel._io.read import headings
from cointsel._io.read.cells import NUMBERS, as_text, kind
from cointsel._io.read.copies import repeats_dates
from cointsel._io.read.index import is_counter, looks_like_dates
from cointsel._io.read.layouts import labels
from cointsel._io.read.layouts.labels import count_groups, group, is_numeric
from cointsel._io.read.options import Options, offer
from cointsel._io.read.parts import could_divide_dates
from cointsel._io.read.table import Column, listed, named

_STATUS = re.compile(
    r"(provis|prelim|vorläufig|final|d[eé]finiti|endgültig|revis|révis|estim).*", re.I
)


def is_long(index: pd.Index, columns: list[Column], options: Options) -> bool:
    """Whether the series must be gathered from the rows."""
    if options.layout == "wide":
        return False
    if options.layout or options.dimensions or index.has_duplicates:
        return True
    # The download of a single series still has all its labels, some of them numbers.
    value = _value_by_heading(columns)
    if value is None:
        return False
    others = [column for column in columns if column is not value]
    worded = [column for column in others if not _holds_values(column)]
    return len(worded) >= 2 and all(
        len(column.distinct) == 1 or _is_flag(column) or _copies(column, index)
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
    if options.dimensions:
        given = named(others, options.dimensions, "dimensions")
        dimensions = [_filled(column) for column in given]
        others = [column for column in others if column not in given]
    else:
        dimensions = _dimensions(when, dates, index, others, options)
        others = [c for c in others if c.number not in {d.number for d in dimensions}]
    check_repeats(when, dates, dimensions, others)
    series = group(dimensions, len(index))
    first = np.unique(series, return_index=True)[1]
    fixed = [c for c in others if _is_fixed(c, series, first)]
    values = values or _values(others, fixed, index, notes)
    _note_changes([c for c in others if c not in fixed + values], dimensions, notes)

    described = dimensions + [c for c in fixed if c not in values and dimensions]
    described = [c.take(first) for c in sorted(described, key=lambda c: c.number)]
    names = labels.name_series(described) if len(first) > 1 else [""]
    if len(set(names)) < len(names):  # labels that differ only in their spaces, say
        names = [f"{name}_{i}" for i, name in enumerate(names, 1)]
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


def _dimensions(
    when: Column,
    dates: list[Column],
    index: pd.Index,
    columns: list[Column],
    options: Options,
) -> list[Column]:
    """Find the columns without which dates would repeat."""
    value = _value_by_heading(columns)
    candidates = [
        _filled(column)
        for column in columns
        if column is not value and _could_label(column, when)
    ]
    candidates = [column for column in candidates if not _is_flag(column)]
    worded = [column for column in candidates if not is_numeric(column)]
    # Codes such as a firm's number are a last resort: they look like values.
    chosen = worded.copy()
    for column in candidates:
        needed = is_numeric(column) and count_groups([when, *chosen]) < len(when)
        if needed and _fills_a_panel(column, when, chosen):
            chosen.append(column)
    # In SDMX, whatever precedes the date is a dimension, even if no dates overlap.
    declared = worded if options.layout == "long" else []
    if value is not None and value.name.upper() == "OBS_VALUE":
        declared = declared or [c for c in worded if c.number < dates[0].number]
    for column in sorted(chosen, key=lambda c: (len(c.distinct), -c.number)):
        rest = [other for other in chosen if other is not column]
        if column not in declared and not _separates(column, when, rest):
            chosen = rest
    for column in chosen:
        if could_divide_dates(column, dates, index):
            parts = [c.key for c in (*dates, column)]
            as_date = f"pass {offer('date_column', parts)}"
            if not is_numeric(column):
                as_date = "write it in numbers"
            raise ValueError(
                f"column {column.label} (as in {column.text(0)!r}) could be a part of "
                f"the date or tell series apart; in the first case {as_date}, in the "
                f"second pass {offer('dimensions', [c.key for c in chosen])}"
            )
    return chosen


def _could_label(column: Column, when: Column) -> bool:
    """Whether a column has few enough different cells, and they are not dates."""
    if column.is_converted and (column.cells % 0.25 != 0).any():
        return False
    if not 1 < len(column.distinct) <= len(column) / 2 + 1:
        return False
    if column.mostly(lambda cell: kind(cell) == "date"):
        return False
    return not (looks_like_dates(column) and _follows(column, when))


def _follows(column: Column, other: Column) -> bool:
    return count_groups([other, column]) == len(other.distinct)


def _filled(column: Column) -> Column:
    """Fill down labels that head their blocks of rows."""
    blank = column.holds(["blank"])
    once = len(column.distinct) - 1 == (~blank).sum()
    return labels.fill_down(column) if blank.any() and once and not blank[0] else column


def _is_flag(column: Column) -> bool:
    if headings.ATTRIBUTE.search(column.name) or headings.PUBLICATION.search(
        column.name
    ):
        return True
    if column.is_converted:
        return False
    texts = [as_text(cell) for cell in column.distinct]
    if "" in texts and (max(map(len, texts)) <= 3 or column.mostly(lambda c: c == "")):
        return True
    return all(_STATUS.fullmatch(text) for text in texts if text)


def _separates(column: Column, when: Column, others: list[Column]) -> bool:
    """Whether a column tells observations apart on many dates, not on a stray few."""
    without = group([when, *others], len(when))
    within = group([when, *others, column], len(when))
    first = np.unique(within, return_index=True)[1]
    repeated = first[pd.Index(without[first]).duplicated()]
    dates = len(np.unique(when.codes[repeated]))
    return dates > 24 or 5 * dates > len(when.distinct) or _is_identifier(column, dates)


def _is_identifier(column: Column, overlap: int) -> bool:
    return overlap > 0 and bool(headings.CODE.search(column.name))


def _fills_a_panel(column: Column, when: Column, others: list[Column]) -> bool:
    """Whether numbers recur from date to date as codes do, and values do not."""
    if column.holds(["blank", "missing"]).any():
        return False
    cells = count_groups([*others, column]) * len(when.distinct)
    gain = count_groups([when, *others, column]) / count_groups([when, *others])
    return gain > 1.3 and 3 * len(when) > cells and len(when.distinct) > 2


def check_repeats(
    when: Column, dates: list[Column], dimensions: list[Column], others: list[Column]
) -> None:
    """Refuse two rows for one date of one series."""
    key = group([when, *dimensions], len(when))
    repeated = pd.Index(key).duplicated()
    if not repeated.any():
        return
    i = int(repeated.argmax())
    earlier = int((key == key[i]).argmax())
    date = " ".join(column.text(i) for column in dates)
    whose = ", ".join(repr(column.text(i)) for column in dimensions)
    advice = "delete one of the rows"
    # An option is offered only if it leaves no repeats.
    for column in others:
        is_label = not _holds_values(column) or _could_label(column, when)
        if is_label and count_groups([when, *dimensions, column]) == len(when):
            option = offer("dimensions", [c.key for c in (*dimensions, column)])
            advice += f", or pass {option} if {column.label} tells series apart"
            break
    raise ValueError(
        f"{dates[0].at(i)}: {date!r} repeats the date on line {when.lines[earlier]}"
        f"{f' for {whose}' if whose else ''}; {advice}"
    )


def _is_fixed(column: Column, series: np.ndarray, first: np.ndarray) -> bool:
    """Whether a column is constant within each series."""
    if column.is_converted:
        return np.array_equal(column.cells, column.cells[first][series], equal_nan=True)
    return np.array_equal(column.codes, column.codes[first][series])


def _holds_values(column: Column) -> bool:
    """Whether numbers outweigh words. A stray word among them is reported later."""
    if column.is_converted:
        return is_numeric(column)
    numbers = column.holds(NUMBERS).sum()
    return bool(numbers and numbers >= column.holds(["text", "date"]).sum())


def _value_by_heading(columns: list[Column]) -> Column | None:
    found = [
        c for c in columns if headings.VALUE.fullmatch(c.name) and _holds_values(c)
    ]
    standard = [column for column in found if column.name.upper() == "OBS_VALUE"]
    return (standard or found)[-1] if found else None


def _copies(column: Column, index: pd.Index) -> bool:
    numbers = pd.to_numeric(column.cells, errors="coerce")
    return repeats_dates(np.asarray(numbers, float), index)


def _values(
    columns: list[Column], fixed: list[Column], index: pd.Index, notes: list[str]
) -> list[Column]:
    """Choose the columns of numbers that are observations."""
    numeric = [column for column in columns if _holds_values(column)]
    if not numeric:
        raise ValueError("no column holds numbers besides the dates and their labels")
    value = _value_by_heading(numeric)
    if value is not None and value.name.upper() == "OBS_VALUE":
        return [value]
    values = [
        column
        for column in numeric
        if column is value
        or not (
            column in fixed
            or headings.ATTRIBUTE.search(column.name)
            or is_counter(column)
            or _copies(column, index)
        )
    ]
    left = [column.label for column in numeric if column not in values]
    if values and left and value is None:
        notes.append(
            f"Dropped columns that describe the series or the date: {listed(left)}; "
            "name the columns to read with value_column=."
        )
    return values or numeric


def _note_changes(
    columns: list[Column], dimensions: list[Column], notes: list[str]
) -> None:
    """Report a label that changes within a series, which may then be two series."""
    for column in columns:
        if _holds_values(column) or _is_flag(column) or looks_like_dates(column):
            continue
        if 2 * len(column.distinct) <= len(column):
            option = offer("dimensions", [c.key for c in (*dimensions, column)])
            notes.append(
                f"Column {column.label} changes within a series and is ignored; "
                f"pass {option} if it tells series apart."
            )
