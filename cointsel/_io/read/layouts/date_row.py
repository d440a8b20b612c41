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
# The rows that are searched for the dates, and the most rows of numbers above them.
_SEARCHED, _MOST_ROWS_ABOVE = 60, 5
# So many cells make a pattern: worded alike, worded in several ways, or bare numbers.
_FEWEST_ALIKE, _FEWEST_UNLIKE, _FEWEST_NUMBERS = 3, 8, 6
_LONG_ROW = 12  # more cells than this may be dates in a spelling that is not known
_LONGEST_DATE = 24  # characters
_QUARTERS, _MONTHS = 4, 12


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
        if i + 1 == len(rows) or numbered > _MOST_ROWS_ABOVE:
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
    if len(heading.places) < _QUARTERS or span > len(heading.places) / 2:
        return None
    return Heading(Row(row.line, heading.row.cells), heading.places, following.line)


def _date_places(texts: list[str]) -> list[int]:
    """Find the cells that are dates, or that are like dates but cannot be read."""
    places = [j for j, text in enumerate(texts) if is_date(unflagged(text))]
    if places:
        return sorted(places + _unread_among(texts, places))
    if len(texts) > _LONG_ROW and looks_like_dates(column_of(texts[1:])):
        return [j for j, text in enumerate(texts) if j and re.search(r"\d\d", text)]
    unread = [j for j, text in enumerate(texts) if j and _is_unread_date(text)]
    # gdp1990, gdp1991 and gdp1992 are one series; gdp2010 and cpi2015 are not.
    wordings = {re.sub(r"\d", "", texts[j]) for j in unread}
    needed = _FEWEST_ALIKE if len(wordings) == 1 else _FEWEST_UNLIKE
    return unread if len(unread) >= needed else []


def _unread_among(texts: list[str], places: list[int]) -> list[int]:
    """Among dates, something like one must not be dropped as if it were a label."""
    unread = [j for j, text in enumerate(texts) if j and _is_unread_date(text)]
    if len(unread) < _FEWEST_ALIKE:
        unread = [j for j in unread if j > places[0]]
    return [j for j in unread if j < places[-1] or len(texts[j].split()) <= 2]


def _are_chosen_years(years: list[str], corner: str) -> bool:
    """Tell a choice of years, such as 1990, 2000, 2019 and 2020, from values."""
    whole = all(re.fullmatch(r"(19|20)\d\d", year) for year in years)
    if not whole or years not in (sorted(set(years)), sorted(set(years), reverse=True)):
        return False
    adjacent = abs(int(years[0]) - int(years[1])) == 1
    return len(years) >= _FEWEST_ALIKE or (adjacent and kind(corner) != "number")


def _are_not_values(texts: list[str], places: list[int]) -> bool:
    """Tell a row of dates from an observation whose values look like years."""
    rest = [kind(texts[j]) for j in range(places[0], len(texts)) if j not in places]
    if "number" in rest:
        return False
    years = [unflagged(texts[j]) for j in places]
    return (
        any(kind(year) != "number" for year in years)
        or runs_like_dates(column_of([year for year, _ in groupby(years)]))
        or (places[0] > 0 and _are_chosen_years(years, texts[0]))
    )


def _in_one_row(row: Row, forced: bool) -> Heading | None:
    texts = [_PREFIX.sub("", row.text(j)) for j in range(len(row.cells))]
    numbers = [j for j, text in enumerate(texts) if re.fullmatch(r"\d{5,}", text)]
    serial = column_of([texts[j] for j in numbers])
    if len(numbers) >= _FEWEST_NUMBERS and (
        runs_like_dates(serial) or runs_like_day_numbers(serial)
    ):
        return Heading(row, numbers, row.line)  # a spreadsheet's days, or Unix times
    places = _date_places(texts)
    if len({texts[j] for j in places}) > 1 and (
        forced or _are_not_values(texts, places)
    ):
        return Heading(Row(row.line, [*texts]), places, row.line)
    return None


def _is_unread_date(text: str) -> bool:
    return (
        len(text) <= _LONGEST_DATE
        and not is_date(unflagged(text))
        and resembles_date(text)
    )


def _in_two_rows(years: Row, parts: Row) -> Heading | None:
    """Read years above their quarters or months. A year may be written only once."""
    texts = [parts.text(j) or years.text(j) for j in range(len(parts.cells))]
    starts = [j for j in range(len(texts)) if re.fullmatch(r"[12]\d{3}", years.text(j))]
    if not starts:
        return None
    below = [parts.text(j) for j in range(starts[0], len(texts))]
    letter = _letter_of(below, len({years.text(j) for j in starts}))
    places, year = [], ""
    for j in range(starts[0], len(texts)):
        year = years.text(j) or year
        part = spell_part(parts.text(j), letter)
        if part and year.isdigit():
            texts[j] = f"{year} {part}"
            places.append(j)
    if len(places) < 2:
        return _with_unread_parts(years, parts, texts, starts, year)
    if not _follow_each_other([texts[j] for j in places]):
        return None
    return Heading(Row(years.line, [*texts]), places, parts.line)


def _letter_of(parts: list[str], n_years: int) -> str:
    """Tell whether bare numbers are quarters or months; each year needs several."""
    counted = [int(text) for text in parts if text.isdecimal()]
    if 2 * n_years > len(counted) or not 1 <= min(counted) <= max(counted) <= _MONTHS:
        return ""
    return "M" if max(counted) > _QUARTERS else "Q"


def _with_unread_parts(
    years: Row, parts: Row, texts: list[str], starts: list[int], year: str
) -> Heading | None:
    """Below a repeated year stand its parts, even if they cannot be read."""
    places = [j for j in range(starts[0], len(texts)) if parts.text(j)]
    words = {parts.text(j) for j in places if kind(parts.text(j)) == "text"}
    if len(words) not in (_QUARTERS, _MONTHS) or len(starts) < 2:
        return None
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


def _has_a_heading_above(heading: Heading, above: list[Row]) -> bool:
    """Tell whether names, or an earlier observation, stand above doubtful dates."""
    places = heading.places
    dates = column_of([heading.row.text(j) for j in places])
    if len(places) >= _QUARTERS and {*dates.kinds} == {"date"}:
        return False
    if len(places) >= _FEWEST_NUMBERS and runs_like_dates(dates):
        return False
    for row in above:
        kinds = {*row.kinds(places)}
        distinct = len({row.text(j) for j in places}) == len(places)
        if not kinds & {*EMPTY} and (distinct or kinds == {"number"}):
            return True
    return False


def _is_heading(heading: Heading, above: list[Row], below: list[Row]) -> bool:
    """Tell a row of dates from an observation, or from names that are dates."""
    places = heading.places
    if _has_a_heading_above(heading, above):
        return False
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
