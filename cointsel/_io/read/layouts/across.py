"""Tables with a row for each series, whose dates run across."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from cointsel._input.dates import is_date
from cointsel._io.read.cells import (
    EMPTY,
    NUMBERS,
    Row,
    as_text,
    kind,
    resembles_date,
)
from cointsel._io.read.index import runs_like_dates
from cointsel._io.read.layouts import labels
from cointsel._io.read.options import Options
from cointsel._io.read.parts import spell_part
from cointsel._io.read.table import Column, Table, filled_rows, listed, named, objects

# Programs that allow no name to begin with a digit put a letter before the year.
_PREFIX = re.compile(r"^(?:[XYF_]|YR|year)_?(?=[12]\d{3})", re.IGNORECASE)
_SEARCHED = 60


class Heading(NamedTuple):
    """The row of dates, their positions, and the last line that spells them."""

    row: Row
    places: list[int]
    last_line: int


def find_heading(rows: list[Row], options: Options) -> Heading | None:
    """Find dates running across, above the numbers; None if they do not."""
    forced = options.layout == "across"
    ruled_out = options.date_column is not None or options.header_line is False
    if not forced and (options.layout or ruled_out):
        return None
    numbered = 0
    for i, row in enumerate(rows[: 1 if options.header_line else _SEARCHED]):
        if i + 1 == len(rows) or numbered > 5:
            break
        heading = _in_two_rows(row, rows[i + 1]) or _in_one_row(row, forced)
        if heading and (forced or _is_heading(heading, rows[:i], rows[i + 1 :])):
            return heading
        numbered += sum(kind(cell) == "number" for cell in row.cells) > 1
    if forced:
        raise ValueError(
            'with layout="across", a row above the numbers must hold dates, '
            "written like 1974, 1974Q1 or 1974-01-31"
        )
    return None


def _in_one_row(row: Row, forced: bool) -> Heading | None:
    texts = [_PREFIX.sub("", row.text(j)) for j in range(len(row.cells))]
    places = [j for j, text in enumerate(texts) if is_date(text)]
    unread = [j for j, text in enumerate(texts) if j and _is_unread_date(text)]
    if places:
        # Among dates, something like one must not be dropped as if it were a label.
        unread = [j for j in unread if j > places[0] or len(unread) > 2]
        last = max(places)
        unread = [j for j in unread if j < last or len(texts[j].split()) <= 2]
    elif len({re.sub(r"\D", "", texts[j]) for j in unread}) < 3 and len(unread) < 12:
        return None
    places = sorted(places + unread)
    if len({texts[j] for j in places}) < 2:
        return None
    heading = Heading(Row(row.line, [*texts]), places, row.line)
    if forced:
        return heading
    rest = [kind(texts[j]) for j in range(places[0], len(texts)) if j not in places]
    if "number" in rest:
        return None
    if any(kind(texts[j]) != "number" for j in places):
        return heading
    years = [texts[j] for j in places]
    column = Column("", 0, objects(years), np.zeros(len(years), int))
    if runs_like_dates(column):
        return heading
    # A choice of years, such as 1990, 2000, 2019 and 2020.
    whole = all(re.fullmatch(r"(19|20)\d\d", year) for year in years)
    in_order = years in (sorted(set(years)), sorted(set(years), reverse=True))
    return heading if whole and in_order and len(years) > 2 and places[0] else None


def _is_unread_date(text: str) -> bool:
    return len(text) <= 24 and not is_date(text) and resembles_date(text)


def _in_two_rows(years: Row, parts: Row) -> Heading | None:
    """Read years above their quarters or months. A year may be written only once."""
    texts = [parts.text(j) or years.text(j) for j in range(len(parts.cells))]
    starts = [j for j in range(len(texts)) if re.fullmatch(r"[12]\d{3}", years.text(j))]
    if not starts:
        return None
    below = [parts.text(j) for j in range(starts[0], len(texts))]
    # Bare numbers are parts only if they leave room: a year for several of them.
    counted = [int(text) for text in below if text.isdecimal()]
    shared = len({years.text(j) for j in starts}) * 2 <= len(counted)
    letter = ""
    if counted and shared and 1 <= min(counted) <= max(counted) <= 12:
        letter = "M" if max(counted) > 4 else "Q"
    places, year = [], ""
    for j in range(starts[0], len(texts)):
        year = years.text(j) or year
        part = spell_part(parts.text(j), letter)
        if part and year.isdigit():
            texts[j] = f"{year} {part}"
            places.append(j)
    if len(places) < 2:
        # Below a repeated year stand its parts, even if they cannot be read.
        words = {text for text in below if kind(text) == "text"}
        if len(words) not in (4, 12) or len(starts) < 2:
            return None
        places = [j for j in range(starts[0], len(texts)) if parts.text(j)]
        for j in places:
            year = years.text(j) or year
            texts[j] = f"{year} {parts.text(j)}"
    return Heading(Row(years.line, [*texts]), places, parts.line)


def _is_heading(heading: Heading, above: list[Row], below: list[Row]) -> bool:
    """Tell a row of dates from an observation, or from names that are dates."""
    places = heading.places
    spelled = len(places) > 3 and {*heading.row.kinds(places)} == {"date"}
    for row in above:
        names = {row.text(j) for j in places if row.kinds([j]) == ["text"]}
        if len(names) == len(places) and not spelled:
            return False
    below = [row for row in below[:_SEARCHED] if row.line > heading.last_line]
    below = [row for row in below if {*row.kinds(places)} & {*NUMBERS}]
    if not below or all("date" in row.kinds(places) for row in below):
        return False
    texts = [row.text(0) for row in below]
    first = Column("", 0, objects(texts), np.zeros(len(texts), int))
    spelled = first.mostly(lambda cell: kind(cell) == "date")
    return not (spelled and 2 * len(set(texts)) > len(texts)) and not runs_like_dates(
        first
    )


def series_rows(
    rows: list[Row], heading: Heading, notes: list[str]
) -> tuple[list[Row], list[Row]]:
    """Return the rows that hold series, and those skipped."""
    places, dates = heading.places, heading.row.cells
    body: list[Row] = []
    skipped: list[Row] = []
    previous = heading.last_line
    original = next(row for row in rows if row.line == heading.row.line)
    below = [row for row in rows if row.line > heading.last_line]
    for row, following in zip_longest(below, below[1:]):
        kinds = set(row.kinds(places))
        set_off = row.line > previous + 1 or bool(body and previous > body[-1].line)
        previous = row.line
        repeats = row.cells[places[0] :] == original.cells[places[0] :]
        if body and following and (repeats or (set_off and _has_dates(row, following))):
            notes.append(
                f"Only the first table is read. Another begins at {row.cited}; "
                f"pass header_line={row.line} to read that one."
            )
            break
        is_footnote = set_off and 2 * len(row.cells) <= len(dates)
        if (kinds & {*NUMBERS} and not is_footnote) or kinds == {"missing"}:
            body.append(row)
        elif not kinds <= {*EMPTY}:
            skipped.append(row)
    if not body:
        raise ValueError(f"there are no rows of data below line {heading.last_line}")
    return body, skipped


def _has_dates(row: Row, following: Row) -> bool:
    return bool(_in_two_rows(row, following) or _in_one_row(row, forced=False))


def transpose(
    table: Table, options: Options, notes: list[str]
) -> tuple[Column, list[Column]]:
    """Return the dates as a column, and a column for each series."""
    start = table.across[0]
    before = [part for column in table.columns[:start] for part in _unpack(column)]
    places = [j - start + len(before) for j in table.across]
    columns = labels.keep_rows(before + table.columns[start:], options.where)
    filled = filled_rows([columns[j] for j in places])
    if not filled.any():
        raise ValueError("the rows hold no numbers")
    others = [c for j, c in enumerate(columns) if j not in places]
    before = columns[: places[0]] or others
    if options.dimensions:
        before = named(others, options.dimensions, "dimensions")
    names = _names(before, columns[0].lines, notes)
    if options.series is None and not filled.all():
        empty = [repr(names[i]) for i in np.flatnonzero(~filled)]
        notes.append(f"Dropped empty series: {listed(empty)}.")
    rows = [
        i for i in labels.pick(names, options.series) if options.series or filled[i]
    ]
    labels.check_count(len(rows), len(places), names, before)
    numeric = [c for c in columns[places[0] :] if c in others and "number" in c.kinds]
    if numeric:
        left = listed([column.label for column in numeric])
        notes.append(f"Dropped columns that are not headed by a date: {left}.")

    dated = [columns[j].take(np.array(rows)) for j in places]
    used = np.flatnonzero([not column.holds(EMPTY).all() for column in dated])
    if len(used):
        dated = dated[used[0] : used[-1] + 1]
    cells = np.column_stack([column.cells for column in dated])
    texts = objects([column.name for column in dated])
    decimal = max(column.decimal for column in dated)
    series = [
        Column(names[i], k + 1, cells[k], np.full(len(texts), line), texts, decimal)
        for k, (i, line) in enumerate(zip(rows, dated[0].lines, strict=True))
    ]
    numbers = objects([column.number for column in dated])
    lines = np.full(len(texts), table.heading_line)
    return Column("", 0, texts, lines, numbers), series


def _unpack(column: Column) -> list[Column]:
    r"""Split a column of several labels, headed like ``unit,geo\time``."""
    names = column.name.partition("\\")[0].split(",")
    if len(names) == 1:
        return [replace(column, name=names[0].strip())]
    parts = [as_text(cell).split(",") for cell in column.distinct]
    if any(len(labels) != len(names) for labels in parts):
        return [column]
    return [
        replace(column, name=name.strip(), cells=objects(cells)[column.codes])
        for name, cells in zip(names, zip(*parts, strict=True), strict=True)
    ]


def _names(columns: list[Column], lines: np.ndarray, notes: list[str]) -> list[str]:
    if not columns:
        return [f"line{line}" for line in lines]
    names = labels.name_series(columns)
    if len(set(names)) < len(names) or not all(names):
        names = labels.name_series([labels.fill_down(column) for column in columns])
    names = [name or f"line{line}" for name, line in zip(names, lines, strict=True)]
    seen: dict[str, int] = {}
    for i, name in enumerate(names):
        earlier = seen.setdefault(name, i)
        if earlier == i:
            continue
        # Only a subheading between them makes two rows of one name different series.
        if lines[i] - lines[earlier] == i - earlier:
            raise ValueError(
                f"lines {lines[earlier]} and {lines[i]} are both labelled {name!r}; "
                "delete or rename one"
            )
        names[i] = f"{name}_line{lines[i]}"
        notes.append(f"The name {name!r} recurs, and then becomes {names[i]!r}.")
    return names
