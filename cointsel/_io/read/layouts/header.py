"""Find the names of the columns, in one row or in several stacked ones."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import NamedTuple

from cointsel._input.dates import is_date
from cointsel._io.read import headings
from cointsel._io.read.cells import (
    EMPTY,
    NUMBERS,
    VALUES,
    Cell,
    Row,
    as_text,
    kind,
    mentions_year,
)
from cointsel._messages import advice

_LAST_CELLS = 50  # of a column, which show what it holds
_ONE_WAY = 0.6  # the net share of steps in one direction that marks dates


@dataclass(frozen=True)
class Places:
    """Positions of the columns that hold mostly numbers or dates.

    ``years`` are those whose numbers could be dates. ``numbers`` leaves out ``date``,
    which is None where no column shows dates.
    """

    values: list[int]
    numbers: list[int]
    years: list[int]
    date: int | None


class Header(NamedTuple):
    """The names, and the lines that they come from: none if the file has no header."""

    names: list[str]
    lines: list[int]


class _Rank(NamedTuple):
    """How much a row looks like the names. Earlier fields count first."""

    names_every_series: bool
    names_dates: bool
    names: int
    unique: bool
    adjoins_data: bool
    is_not_metadata: bool


def find_places(rows: list[Row]) -> Places:
    """Tell from some rows which columns hold values."""
    rows = [row for row in rows if any(kind(cell) in VALUES for cell in row.cells)]
    values, numbers, spelled, years = [], [], [], []
    for j, column in enumerate(zip_longest(*(row.cells for row in rows))):
        cells = [cell for cell in column if cell is not None]
        kinds = list(map(kind, cells))
        count = sum(k in VALUES for k in kinds)
        if count < max(kinds.count("text"), 1) or 2 * len(cells) < len(rows):
            continue
        values.append(j)
        if 2 * kinds.count("date") > count:
            spelled.append(j)
            continue
        numbers.append(j)
        if _could_be_dates(cells[-_LAST_CELLS:], j == 0):
            years.append(j)
    date = min(spelled, default=None)
    if years and years[0] == values[0] and _advances(rows, years[0]):
        date = years[0]
    return Places(values, [j for j in numbers if j != date], years, date)


def _could_be_dates(cells: list[Cell], is_first: bool) -> bool:
    """Whether most numbers could be dates; decimal years only in the first column."""
    whole = [cell for cell in cells if is_first or as_text(cell).isdigit()]
    return 2 * sum(map(_is_time, whole)) > sum(kind(cell) != "blank" for cell in cells)


def _advances(rows: list[Row], place: int) -> bool:
    """Tell dates from prices near 2000, which rise and fall."""
    texts = [row.text(place) for row in rows if _is_time(row.text(place))]
    steps = [(a < b) - (a > b) for a, b in pairwise(texts) if a != b]
    return abs(sum(steps)) >= _ONE_WAY * len(steps)


def _is_time(cell: Cell) -> bool:
    return is_date(cell) or bool(re.fullmatch(r"1\d{9}(\d{3}){0,3}", as_text(cell)))


def first_observation(rows: list[Row], places: Places) -> int:
    """Return the position of the first row that holds values and no words."""
    for i, row in enumerate(rows):
        kinds = row.kinds(places.values)
        filled = len(kinds) - kinds.count("blank")
        if (
            "text" not in kinds
            and filled >= min(2, len(kinds))
            and {*kinds} & {"number", "date"}
            and not _is_unlabelled(row, places)
        ):
            return i
    return len(rows) - 1


def _is_unlabelled(row: Row, places: Places) -> bool:
    """Whether the row leaves the dates' place empty, as names that are numbers do."""
    return places.date == 0 and row.text(0) == "" and row.kinds([1]) != ["text"]


def find_header(rows: list[Row], places: Places, notes: list[str]) -> Header:
    """Pick the names from the rows above the first observation."""
    start = first_observation(rows, places)
    above, first = rows[:start], rows[start]
    ranks = {}
    for i, row in enumerate(above):
        adjoins = first.line - row.line == len(above) - i
        if rank := _rank(row, places, adjoins):
            ranks[i] = rank
    if not ranks:
        return _numbers_as_names(above, places, notes)
    top = max(ranks.values())
    best = [above[i] for i, rank in ranks.items() if rank == top]
    if not top.unique or not top.names_every_series:
        # An empty line sets a title off from the names.
        gap = best[0].line - above.index(best[0])
        block = [row for i, row in enumerate(above) if row.line - i == gap]
        stack = _stack(best[0], block, places)
        if len(stack) > 1 or stack != best[:1]:
            return stacked_header(stack, places, above)
    if len(best) > 1:
        lines = best[0].line, best[1].line
        if places.date is None:
            raise ValueError(
                f"{best[0].cited} and {best[1].cited} could both hold the column "
                f"names; pass {advice(header_line=lines[0])} or "
                f"{advice(header_line=lines[1])}"
            )
        notes.append(
            f"The names are taken from line {lines[0]}; "
            f"pass {advice(header_line=lines[1])} for those of {best[1].cited}."
        )
    if not top.names_dates and any(rank.names_dates for rank in ranks.values()):
        return stacked_header(best[:1], places, above)
    return Header(names_in(best[0]), [best[0].line])


def names_in(row: Row) -> list[str]:
    """Return the cells of a row as names."""
    return [" ".join(row.text(j).split()) for j in range(len(row.cells))]


def stacked_header(stack: list[Row], places: Places, others: list[Row]) -> Header:
    """Join the names in several rows. Any of ``others`` may name the dates."""
    width = max(len(row.cells) for row in stack)
    levels = [_spread(row, places, width) for row in stack[:-1]]
    levels.append((names_in(stack[-1]) + [""] * width)[:width])
    names = ["_".join(filter(None, parts)) for parts in zip(*levels, strict=True)]
    for j in range(width):
        if j in places.values and j not in places.numbers:
            words = [row.text(j) for row in others if row.kinds([j]) == ["text"]]
            timed = [word for word in words if headings.TIME.fullmatch(word)]
            names[j] = (timed or [levels[-1][j] or "".join(words[-1:])])[0]
    return Header(names, [row.line for row in stack])


def _spread(row: Row, places: Places, width: int) -> list[str]:
    """Repeat the name of a group of series, which is written above the first only."""
    names = (names_in(row) + [""] * width)[:width]
    for j in range(min(places.numbers, default=width) + 1, width):
        names[j] = names[j] or names[j - 1]
    return names


def _stack(best: Row, above: list[Row], places: Places) -> list[Row]:
    """Return the fewest rows, at or near the best one, that tell the series apart."""
    width = max(places.values) + 1

    def count(rows: list[Row]) -> int:
        rows = sorted(rows, key=lambda row: row.line)
        levels = [_spread(row, places, width) for row in rows[:-1]]
        keys = {
            (*(level[j] for level in levels), rows[-1].text(j)) for j in places.numbers
        }
        return sum(map(any, keys))

    def distance(row: Row) -> tuple[bool, int]:
        # Numbers, such as Tokyo's tickers, come after all words.
        return "text" not in row.kinds(places.numbers), abs(row.line - best.line)

    stack = [best]
    for row in sorted(above, key=distance):
        is_label = row.text(0) or "text" in row.kinds(places.numbers)
        if row is not best and is_label and count([*stack, row]) > count(stack):
            stack.append(row)
    if count(stack) < len(places.numbers):
        return [best]
    if len(stack) > 1 and count(stack[1:]) == count(stack):
        stack = stack[1:]
    return sorted(stack, key=lambda row: row.line)


def _numbers_as_names(above: list[Row], places: Places, notes: list[str]) -> Header:
    """Take the row that stands over the dates, such as one of maturities, or none."""
    if above and places.date is not None:
        row = above[-1]
        if not {*row.kinds(places.numbers)} & {*EMPTY} and not is_observation(
            row, places
        ):
            notes.append(f"The names are taken from {row.cited}.")
            return Header(names_in(row), [row.line])
    return Header([], [])


def is_observation(row: Row, places: Places) -> bool:
    """Whether a row has numbers beside a date, be it a mistyped one."""
    if places.date is None:
        return any(k in NUMBERS for k in row.kinds(places.values))
    label = row.text(places.date)
    has_numbers = any(k in NUMBERS for k in row.kinds(places.numbers))
    few_letters = len(re.findall(r"[^\W\d]", label)) <= 9
    numbered = mentions_year(label) or re.search(r"\d\d", label)
    return _is_time(label) or bool(has_numbers and numbered and few_letters)


def _rank(row: Row, places: Places, adjoins: bool) -> _Rank | None:
    """Return None if the row cannot be the names."""
    cells = [row.text(j) for j in places.values]
    dated = any(map(headings.TIME.fullmatch, cells))
    kinds = [kind(cell) for cell in cells]
    # Numbers can be names (maturities, say), but only beside a heading of dates.
    if ("date" in kinds or "number" in kinds) and not dated:
        return None
    names = [cell for cell in cells if re.search(r"\w", cell)]
    # The first column often has no name, so it is not counted.
    count = sum(bool(re.search(r"\w", cell)) for cell in cells[1:] or cells)
    if {*kinds} <= {*EMPTY} or not names or 2 * count < len(cells) - 1:
        return None
    series = places.numbers if places.date is not None else places.numbers[1:]
    # R leaves out the heading of the row names, so that all others move left.
    is_one_short = len(row.cells) == places.values[-1] and "" not in row.cells
    return _Rank(
        names_every_series=all(row.text(j) for j in series) or is_one_short,
        names_dates=dated and not {*kinds} & {"number", "date"},
        names=count,
        unique=len(set(names)) == len(names),
        adjoins_data=adjoins,
        is_not_metadata=not headings.METADATA.fullmatch(row.text(0)),
    )
