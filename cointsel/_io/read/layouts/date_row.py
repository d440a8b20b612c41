"""Find the row of dates, and the rows of series below it, where dates run across."""

from __future__ import annotations

import re
from itertools import groupby, pairwise, zip_longest
from typing import NamedTuple

from cointsel._input.dates import is_date
from cointsel._io.read import headings
from cointsel._io.read.cells import (
    EMPTY,
    NUMBERS,
    Row,
    kind,
    resembles_date,
    unflagged,
)
from cointsel._io.read.date_columns import (
    looks_like_dates,
    runs_like_dates,
    runs_like_day_numbers,
)
from cointsel._io.read.options import Options
from cointsel._io.read.parts import spell_part
from cointsel._io.read.table import (
    column_of,
)
from cointsel._messages import advice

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
        heading = _dates_in(row, rows[i + 1], forced)
        if heading and (forced or _is_heading(heading, rows[:i], rows[i + 1 :])):
            return heading
        numbered += sum(kind(cell) == "number" for cell in row.cells) > 1
    if forced:
        raise ValueError(
            f"with {advice(layout='across')}, a row above the numbers must hold dates, "
            "written like 1974, 1974Q1 or 1974-01-31"
        )
    return None


def _dates_in(row: Row, following: Row, forced: bool) -> Heading | None:
    if heading := _in_two_rows(row, following) or _in_one_row(row, forced):
        return heading
    # The quarters may stand above their years.
    heading = _in_two_rows(following, row)
    if heading is None or not all(is_date(heading.row.text(j)) for j in heading.places):
        return None
    years = [text for text in map(following.text, heading.places) if text]
    if not all(re.fullmatch(r"[12]\d{3}", year) for year in years):
        return None
    span = max(map(int, years)) - min(map(int, years))
    if len(heading.places) < 4 or span > len(heading.places) / 2:
        return None
    return Heading(Row(row.line, heading.row.cells), heading.places, following.line)


def _in_one_row(row: Row, forced: bool) -> Heading | None:
    texts = [_PREFIX.sub("", row.text(j)) for j in range(len(row.cells))]
    numbers = [j for j, text in enumerate(texts) if re.fullmatch(r"\d{5,}", text)]
    serial = column_of([texts[j] for j in numbers])
    if len(numbers) > 5 and (runs_like_dates(serial) or runs_like_day_numbers(serial)):
        return Heading(row, numbers, row.line)  # a spreadsheet's days, or Unix times
    places = [j for j, text in enumerate(texts) if is_date(unflagged(text))]
    unread = [j for j, text in enumerate(texts) if j and _is_unread_date(text)]
    if places:
        # Among dates, something like one must not be dropped as if it were a label.
        unread = [j for j in unread if j > places[0] or len(unread) > 2]
        last = max(places)
        unread = [j for j in unread if j < last or len(texts[j].split()) <= 2]
    elif len(texts) > 12 and looks_like_dates(column_of(texts[1:])):
        unread = [j for j, text in enumerate(texts) if j and re.search(r"\d\d", text)]
    else:
        # gdp1990, gdp1991 and gdp1992 are one series; gdp2010 and cpi2015 are not.
        wordings = {re.sub(r"\d", "", texts[j]) for j in unread}
        if len(unread) < 3 or (len(wordings) > 1 and len(unread) < 8):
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
    years = [unflagged(texts[j]) for j in places]
    if any(kind(year) != "number" for year in years):
        return heading
    if runs_like_dates(column_of([year for year, _ in groupby(years)])):
        return heading
    # A choice of years, such as 1990, 2000, 2019 and 2020.
    whole = all(re.fullmatch(r"(19|20)\d\d", year) for year in years)
    in_order = years in (sorted(set(years)), sorted(set(years), reverse=True))
    if not (whole and in_order and places[0] > 0):
        return None
    adjacent = abs(int(years[0]) - int(years[1])) == 1
    return (
        heading if len(years) > 2 or (adjacent and kind(texts[0]) != "number") else None
    )


def _is_unread_date(text: str) -> bool:
    return len(text) <= 24 and not is_date(unflagged(text)) and resembles_date(text)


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
    if len(places) > 1 and not _follow_each_other([texts[j] for j in places]):
        return None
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


def _follow_each_other(texts: list[str]) -> bool:
    """Tell quarters or months in turn from money, say, under the names M1 and M3."""
    for letter in "QMH":
        alike = [text for text in texts if re.fullmatch(rf"\d+ {letter}\d+", text)]
        numbers = [int(text.split(letter)[1]) for text in alike]
        steps = [b - a for a, b in pairwise(numbers)]
        if steps and 2 * max(steps.count(1), steps.count(-1)) >= len(steps):
            return len(alike) > 3 or letter == "Q"
    return any(not text[-1].isdigit() for text in texts)  # the names of months


def _is_heading(heading: Heading, above: list[Row], below: list[Row]) -> bool:
    """Tell a row of dates from an observation, or from names that are dates."""
    places = heading.places
    dates = column_of([heading.row.text(j) for j in places])
    certain = len(places) > 3 and {*dates.kinds} == {"date"}
    certain = certain or (len(places) > 5 and runs_like_dates(dates))
    for row in [] if certain else above:
        kinds = {*row.kinds(places)}
        distinct = len({row.text(j) for j in places}) == len(places)
        if not kinds & {*EMPTY} and (distinct or kinds == {"number"}):
            return False  # names, or an earlier observation
    below = [row for row in below[:_SEARCHED] if row.line > heading.last_line]
    below = [row for row in below if {*row.kinds(places)} & {*NUMBERS}]
    if not below or all("date" in row.kinds(places) for row in below):
        return False
    if places[0] > 1 and not headings.TIME.fullmatch(heading.row.text(0)):
        labelled = all("text" in row.kinds(range(1, places[0])) for row in below)
        if labelled and below[0].kinds([0]) == ["number"]:  # it numbers the labels
            return True
    texts = [row.text(0) for row in below]
    first = column_of(texts)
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
                f"pass {advice(header_line=row.line)} to read that one."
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
    """Whether a row is surely dates, and not values near 2000 that happen to rise."""
    heading = _dates_in(row, following, forced=False)
    if heading is None:
        return False
    dates = column_of([heading.row.text(j) for j in heading.places])
    return "date" in dates.kinds or runs_like_dates(dates)
