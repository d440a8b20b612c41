"""Tell the dimensions of a long table from its attributes and its values.

A dimension, such as the country, tells series apart. An attribute, such as a flag,
only describes an observation, and never excuses a repeated one. ``when`` is a column
that numbers the distinct dates.
"""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from cointsel._io.read import headings
from cointsel._io.read.cells import NUMBERS, as_text, kind
from cointsel._io.read.date_columns import looks_like_dates
from cointsel._io.read.layouts import labels
from cointsel._io.read.layouts.labels import count_groups, group, is_numeric
from cointsel._io.read.options import Options, offer
from cointsel._io.read.parts import could_divide_dates, spell_part
from cointsel._io.read.table import Column

_STATUS = re.compile(
    r"(provis|prelim|vorläufig|final|d[eé]finiti|endgültig|revis|révis|estim)\w*", re.I
)
_PARTS_OF_A_DAY = (48, 96)  # half-hours and quarter-hours, which are not read
# Up to so many dates, and such a share of them, a repeat is a stray one.
_STRAY_DATES, _STRAY_SHARE = 24, 0.2
# A code multiplies the distinct rows by this much, and fills this share of a panel.
_LEAST_GAIN, _LEAST_FILLED = 1.3, 1 / 3


def find_dimensions(
    when: Column,
    dates: list[Column],
    index: pd.Index,
    columns: list[Column],
    options: Options,
) -> list[Column]:
    """Find the columns without which dates would repeat."""
    value = value_by_heading(columns)
    candidates = [
        fill_blocks(column)
        for column in columns
        if column is not value and _could_label(column, when)
    ]
    candidates = [column for column in candidates if not is_flag(column)]
    worded = [column for column in candidates if not is_numeric(column)]
    chosen = _with_numeric_codes(worded, candidates, when, columns)
    # In SDMX, whatever precedes the date is a dimension, even if no dates overlap.
    declared = worded if options.layout == "long" else []
    if value is not None and value.name.upper() == "OBS_VALUE":
        declared = declared or [c for c in worded if c.number < dates[0].number]
    for column in sorted(chosen, key=lambda c: (len(c.distinct), -c.number)):
        rest = [other for other in chosen if other is not column]
        if column not in declared and not _separates(column, when, rest):
            chosen = rest
    _refuse_parts_of_dates(chosen, dates, index)
    return chosen


def _with_numeric_codes(
    worded: list[Column], candidates: list[Column], when: Column, columns: list[Column]
) -> list[Column]:
    """Add codes such as a firm's number, as a last resort: they look like values."""
    chosen = worded.copy()
    spare = sum(map(holds_values, columns)) > 1
    for column in sorted(candidates, key=lambda c: len(c.distinct)):
        needed = (
            spare and is_numeric(column) and count_groups([when, *chosen]) < len(when)
        )
        if needed and _fills_a_panel(column, when, chosen):
            chosen.append(column)
    return chosen


def _refuse_parts_of_dates(
    chosen: list[Column], dates: list[Column], index: pd.Index
) -> None:
    for column in chosen:
        if could_divide_dates(column, dates, index):
            parts = [c.key for c in (*dates, column)]
            as_date = f"pass {offer('date_column', parts)}"
            is_read = is_numeric(column) or spell_part(column.text(0))
            if not is_read or len(column.distinct) in _PARTS_OF_A_DAY:
                as_date = "write the whole date in one column"
            raise ValueError(
                f"column {column.label} (as in {column.text(0)!r}) could be a part of "
                f"the date or tell series apart; in the first case {as_date}, in the "
                f"second pass {offer('dimensions', [c.key for c in chosen])}"
            )


def _could_label(column: Column, when: Column) -> bool:
    """Whether a column has few enough different cells, and they are not dates."""
    if column.is_converted and (column.cells % 0.25 != 0).any():
        return False
    if not 1 < len(column.distinct) <= len(column) / 2 + 1:
        return False
    if column.mostly(lambda cell: kind(cell) == "date"):
        return False
    return not (looks_like_dates(column) and follows(column, when))


def follows(column: Column, other: Column) -> bool:
    """Whether the other column determines this one."""
    return count_groups([other, column]) == len(other.distinct)


def fill_blocks(column: Column) -> Column:
    """Fill down labels that head their blocks of rows."""
    blank = column.holds(["blank"])
    once = len(column.distinct) - 1 == (~blank).sum()
    return labels.fill_down(column) if blank.any() and once and not blank[0] else column


def is_flag(column: Column) -> bool:
    """Whether a column describes observations, by its heading or its cells."""
    if headings.ATTRIBUTE.search(column.name):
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
    return (
        dates > _STRAY_DATES
        or dates > _STRAY_SHARE * len(when.distinct)
        or _is_identifier(column, dates)
    )


def _is_identifier(column: Column, overlap: int) -> bool:
    return overlap > 0 and bool(headings.CODE.search(column.name))


def _fills_a_panel(column: Column, when: Column, others: list[Column]) -> bool:
    """Whether numbers recur from date to date as codes do, and values do not."""
    if column.holds(["blank", "missing"]).any():
        return False
    cells = count_groups([*others, column]) * len(when.distinct)
    gain = count_groups([when, *others, column]) / count_groups([when, *others])
    return (
        gain > _LEAST_GAIN
        and len(when) > _LEAST_FILLED * cells
        and len(when.distinct) > 2
    )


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
        spare = any(holds_values(other) for other in others if other is not column)
        is_label = not holds_values(column) or (spare and _could_label(column, when))
        is_attribute = headings.ATTRIBUTE.search(column.name)
        if not is_label or (is_attribute and not _separates(column, when, dimensions)):
            continue
        if count_groups([when, *dimensions, column]) == len(when):
            option = offer("dimensions", [c.key for c in (*dimensions, column)])
            advice += f", or pass {option} if {column.label} tells series apart"
            break
    raise ValueError(
        f"{dates[0].at(i)}: {date!r} repeats the date on line {when.lines[earlier]}"
        f"{f' for {whose}' if whose else ''}; {advice}"
    )


def holds_values(column: Column) -> bool:
    """Whether numbers outweigh words. A stray word among them is reported later."""
    if column.is_converted:
        return is_numeric(column)
    numbers = column.holds(NUMBERS).sum()
    return bool(numbers and numbers >= column.holds(["text", "date"]).sum())


def value_by_heading(columns: list[Column]) -> Column | None:
    """Return the column of numbers that is called the value, if there is one."""
    found = [c for c in columns if headings.VALUE.fullmatch(c.name) and holds_values(c)]
    standard = [column for column in found if column.name.upper() == "OBS_VALUE"]
    return (standard or found)[-1] if found else None
