"""Find the table among the rows: below titles and units, above totals and notes."""

from __future__ import annotations

import re
from collections import Counter
from itertools import zip_longest

from cointsel._input.dates import is_date
from cointsel._io.read.cells import Cell, Column, Row, as_text, kind, names_dates

_VALUES = ("number", "date")
# FRED-MD and FRED-QD keep codes, not observations, in these rows.
_CODES = re.compile(r"(factors|transform|tcode):?", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|average|mean):?", re.IGNORECASE)


def find_table(
    rows: list[Row], header_line: int | None, sep: str | None, notes: list[str]
) -> list[Column]:
    """Return the table's columns, adding to ``notes`` what was left out."""
    rows = [row for row in rows if any(cell != "" for cell in row.cells)]
    if not rows:
        raise ValueError("the file is empty")
    places = _value_places([row for row in rows if row.line > (header_line or 0)])
    if not places:
        raise ValueError(
            "there are no rows of numbers"
            + (f" below header_line={header_line}" if header_line else "")
            + '; if the file has some, name their separator, as in sep=";"'
        )
    if header_line is None:
        header = _header(rows, places)
    elif named := [row for row in rows if row.line == header_line]:
        header = named[0]
    else:
        raise ValueError(f"header_line={header_line} is empty; lines count from 1")

    body = [row for row in rows if row.line > header.line]
    skipped = [
        row
        for row in rows
        if header_line is None
        and row.line < header.line
        and "number" in _kinds(row, places)
    ]
    while body and (_holds_codes(body[0], places) or _is_note(body[0], places)):
        if not _holds_codes(row := body.pop(0), places):
            skipped.append(row)
    while body and (_is_note(body[-1], places) or _is_total(body[-1])):
        skipped.append(body.pop())
    if not body:
        raise ValueError(f"there are no rows of data below line {header.line}")
    if skipped:
        shown = ", ".join(f"line {r.line} ({_excerpt(r)})" for r in sorted(skipped))
        notes.append(f"Skipped as not data: {shown}.")
    return _columns(header, body, sep)


def _excerpt(row: Row) -> str:
    text = " ".join(as_text(cell) for cell in row.cells if cell != "")
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _kinds(row: Row, places: list[int]) -> list[str]:
    return [kind(row.cells[j]) if j < len(row.cells) else "blank" for j in places]


def _value_places(rows: list[Row]) -> list[int]:
    """Positions of the columns that hold mostly numbers or dates."""
    kinds = [[kind(cell) for cell in row.cells] for row in rows]
    kinds = [row for row in kinds if any(k in _VALUES for k in row)]
    counts = [Counter(column) for column in zip_longest(*kinds)]
    return [
        j
        for j, count in enumerate(counts)
        if count["number"] + count["date"] >= max(count["text"], 1)
        and 2 * count[None] <= len(kinds)
    ]


def _header(rows: list[Row], places: list[int]) -> Row:
    """Pick the row of names from those above the first row of values."""
    above = []
    for first in rows:
        kinds = _kinds(first, places)
        filled = len(kinds) - kinds.count("blank")
        if (
            "text" not in kinds
            and filled >= min(2, len(places))
            and {*kinds} & {*_VALUES}
        ):
            break
        above.append(first)
    ranks = {}
    for i, row in enumerate(above):
        if rank := _rank(row, places):
            # An empty line sets a title off from the table.
            ranks[i] = (*rank, first.line - row.line == len(above) - i)
    best = [above[i] for i, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) > 1:
        raise ValueError(
            f"line {best[0].line} ({_excerpt(best[0])}) and line {best[-1].line} "
            f"({_excerpt(best[-1])}) could both hold the column names; "
            f"pass header_line={best[0].line} or header_line={best[-1].line}"
        )
    if best:
        return best[0]
    for row in [*above, first] if kind(first.cells[0]) == "text" else above:
        if sum(map(is_date, row.cells)) >= max(3, len(places) - 1):
            raise ValueError(
                f"line {row.line} has dates running across; "
                "transpose the table, so that each series is a column"
            )
    raise ValueError(
        f"no line above line {first.line} ({_excerpt(first)}) names the columns; add "
        "one, or give its number, as in header_line=1, or check sep="
    )


def _rank(row: Row, places: list[int]) -> tuple[bool, int, bool] | None:
    """How much a row looks like the column names; None if it cannot be them."""
    cells = [as_text(row.cells[j]) if j < len(row.cells) else "" for j in places]
    dated = any(map(names_dates, cells))
    kinds = [kind(cell) for cell in cells]
    # Numbers can be names (maturities, say), but only beside a heading of dates.
    if "date" in kinds or ("number" in kinds and not dated):
        return None
    names = [cell for cell in cells if re.search(r"\w", cell)]
    # The first column often has no name, so it earns nothing.
    count = sum(cell in names for cell in cells[1:] or cells)
    if {*kinds} <= {"missing", "blank"}:
        return None
    if not names or 2 * count < len(places) - 1:
        return None
    return dated and "number" not in kinds, count, len(set(names)) == len(names)


def _is_note(row: Row, places: list[int]) -> bool:
    kinds = _kinds(row, places)
    words = [cell for cell in row.cells if cell != ""]
    if "number" in kinds or "text" not in map(kind, words):
        return False
    if len(places) == 1:  # here a note looks just like a mistyped value
        return kinds != ["text"] or ":" in as_text(words[0])
    # "Updated:, 2024-05-01" is a note; a date followed by text is a broken row.
    return "date" not in kinds or as_text(words[0]).endswith(":")


def _holds_codes(row: Row, places: list[int]) -> bool:
    return any(
        _CODES.fullmatch(as_text(cell))
        for j, cell in enumerate(row.cells)
        if j in places
    )


def _is_total(row: Row) -> bool:
    return "date" not in map(kind, row.cells) and any(
        _TOTAL.fullmatch(as_text(cell)) for cell in row.cells
    )


def _columns(header: Row, body: list[Row], sep: str | None) -> list[Column]:
    names = [" ".join(as_text(cell).split()) for cell in header.cells]
    if sep in (" ", "\t") and _has_row_names(names, body):
        names.insert(0, "")
    needed = max(j for j, name in enumerate(names, 1) if name)
    table: list[list[Cell]] = []
    for line, cells in body:
        # A lost or extra separator would shift values into the wrong series.
        lone_date = len(cells) == 1 and kind(cells[0]) == "date"
        if len(cells) < needed and not lone_date:
            raise ValueError(
                f"line {line} has cells for {len(cells)} of {needed} columns; "
                "mark each missing value, as with NA, or check sep= and header_line="
            )
        if any(cell != "" for cell in cells[len(names) :]):
            raise ValueError(
                f"line {line} has {len(cells)} cells for {needed} names; quote any "
                'cell that holds the separator, or pass another, as in sep=";"'
            )
        table.append((cells + [""] * len(names))[: len(names)])
    lines = [row.line for row in body]
    return [
        Column(name, j + 1, [cells[j] for cells in table], lines)
        for j, name in enumerate(names)
    ]


def _has_row_names(names: list[str], body: list[Row]) -> bool:
    """R's write.table leaves the row names without a heading."""
    if any(map(names_dates, names)) or any(
        len(row.cells) != len(names) + 1 or row.cells[-1] == "" for row in body
    ):
        return False
    labels = [row.cells[0] for row in body]
    return all(map(is_date, labels)) or labels == [str(i + 1) for i in range(len(body))]
