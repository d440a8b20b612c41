"""Find the table among the rows: below titles and units, above totals and notes."""

from __future__ import annotations

import re

import numpy as np

from cointsel._input.dates import is_date
from cointsel._io.read import headings
from cointsel._io.read.cells import (
    EMPTY,
    VALUES,
    Cell,
    Row,
    as_text,
    kind,
    missing_marker,
    resembles_date,
)
from cointsel._io.read.layouts import date_row
from cointsel._io.read.layouts.header import (
    Header,
    Places,
    find_header,
    find_places,
    first_observation,
    is_observation,
    names_in,
    stacked_header,
)
from cointsel._io.read.options import Options
from cointsel._io.read.table import CellGrid, Column, objects
from cointsel._messages import advice, listed

# FRED-MD and FRED-QD keep codes, not observations, in these rows.
_CODES = re.compile(r"(factors|transform|tcode):?", re.IGNORECASE)
_SAMPLE = 1000


def find_table(
    rows: list[Row], options: Options, sep: str | None, notes: list[str]
) -> CellGrid:
    """Return the first table in the rows, adding to ``notes`` what was left out."""
    rows = [row for row in rows if row.cells.count("") < len(row.cells)]
    if not rows:
        raise ValueError("the file is empty")
    if options.na_values:
        marked = missing_marker(options.na_values)
        rows = [Row(line, list(map(marked, cells))) for line, cells in rows]
    if options.header_line:
        for line in options.header_line:
            if not any(row.line == line for row in rows):
                raise ValueError(
                    f"{advice(header_line=line)} is empty; lines count from 1"
                )
        rows = [row for row in rows if row.line >= options.header_line[0]]

    if heading := date_row.find_heading(rows, options):
        body, skipped = date_row.series_rows(rows, heading, notes)
        names, places = names_in(heading.row), heading.places
        # R leaves out the heading of the labels.
        if places[0] == 0 and all(len(row.cells) == len(names) + 1 for row in body):
            names, places = ["", *names], [j + 1 for j in places]
        table = CellGrid(_columns(names, body, sep), places, heading.row.line, sep=sep)
    else:
        names, body, skipped = _dates_down(
            _first_table(rows, notes), options, sep, notes
        )
        table = CellGrid(_columns(names, body, sep), sep=sep)
    if skipped:
        cited = [row.cited for row in sorted(skipped, key=lambda row: row.line)]
        notes.append(f"Skipped as not data: {listed(cited, 8)}.")
    return table


def _first_table(rows: list[Row], notes: list[str]) -> list[Row]:
    """Cut the rows where new names follow a run of observations."""
    run = 0  # rows of values so far
    corners: set[Cell] = set()  # the first cells of the rows above them
    end, set_off = 0, False
    for i, row in enumerate(rows[:-1]):
        set_off = set_off or (i > 0 and row.line > rows[i - 1].line + 1)
        if _has_values(row) and not (run >= 2 and set_off and _heads_dates(rows, i)):
            if run or not _is_metadata(rows, i):
                run += 1
            end, set_off = i + 1, False
        elif run < 2:
            corners.add(row.cells[0])
            run = 0
        elif set_off or i > end or row.cells[0] in corners:
            is_header = _has_values(rows[i + 1]) and _is_worded(rows, i)
            if is_header:
                notes.append(
                    f"Only the first table is read. Another begins at {row.cited}; "
                    f"pass {advice(header_line=row.line)} to read that one."
                )
                return rows[:end]
    return rows


def _has_values(row: Row) -> bool:
    """Whether a row has two values, or a date, or a number that is not a footnote's."""
    count = 0
    for cell in row.cells:
        if kind(cell) in (VALUES if count else ("number", "date")):
            count += 1
        if count > 1:
            return True
    return count == 1 and ("text" not in map(kind, row.cells) or _starts_dated(row))


def _starts_dated(row: Row) -> bool:
    return is_date(row.cells[0])


def _is_metadata(rows: list[Row], i: int) -> bool:
    """Whether a row has a word where the rows further down have their dates."""
    following = rows[i + 1 : i + 40]
    return kind(rows[i].cells[0]) == "text" and any(map(_starts_dated, following))


def _heads_dates(rows: list[Row], i: int) -> bool:
    """Whether a row of names that are numbers stands between two dated rows."""
    named = bool(headings.TIME.fullmatch(rows[i].text(0)))
    return named and _starts_dated(rows[i + 1])


def _is_worded(rows: list[Row], i: int) -> bool:
    """Whether a row has names, unlike a title or a long table's missing value."""
    kinds = list(map(kind, rows[i].cells))
    if "number" in kinds or "date" in kinds:
        return _heads_dates(rows, i)
    return "text" in kinds[1:] or "annotated" in kinds[1:]


def _dates_down(
    rows: list[Row], options: Options, sep: str | None, notes: list[str]
) -> tuple[list[str], list[Row], list[Row]]:
    """Return the names, the rows of data and the rows skipped, for a row a date."""
    given = options.header_line or []
    below = [row for row in rows if row.line > max(given, default=0)]
    if len(below) > 2 * _SAMPLE:
        below = below[:_SAMPLE] + below[_SAMPLE :: len(below) // _SAMPLE]
    places = find_places(below)
    if not places.values:
        raise ValueError(
            "there are no rows of numbers"
            + (f" below {advice(header_line=given[-1])}" if given else "")
            + f"; if the file has some, name their separator, as in {advice(sep=';')}"
        )
    if options.header_line is None:
        header = find_header(rows, places, notes)
    else:
        header = _given_header([row for row in rows if row.line in given], places)

    body, skipped = _body(rows, header, places)
    if not header.lines and options.header_line is None and places.date is None:
        _check_nameless(body, sep)
    dated = places.date is not None
    names = header.names or _positional_names(body, dated, options, notes)
    return names, body, skipped


def _body(
    rows: list[Row], header: Header, places: Places
) -> tuple[list[Row], list[Row]]:
    """Return the rows of data, and those around them that deserve a mention."""
    if header.lines:
        start = (
            next(i for i, row in enumerate(rows) if row.line == header.lines[-1]) + 1
        )
    else:
        start = first_observation(rows, places)
        while start and is_observation(rows[start - 1], places):
            start -= 1
    skipped = [
        row
        for row in rows[:start]
        if row.line not in header.lines
        and ("number" in row.kinds(places.values) or not header.lines)
    ]
    end = len(rows)
    while start < end and _describes(rows[start], places):
        if not _holds_codes(rows[start], places):
            skipped.append(rows[start])
        start += 1
    while start < end and _is_footer(rows[end - 1], places):
        end -= 1
        skipped.append(rows[end])
    if start == end:
        raise ValueError(f"there are no rows of data below line {rows[start - 1].line}")
    return rows[start:end], skipped


def _given_header(stack: list[Row], places: Places) -> Header:
    if len(stack) > 1:
        return stacked_header(stack, places, stack)
    return Header(names_in(stack[0]), [stack[0].line]) if stack else Header([], [])


def _check_nameless(body: list[Row], sep: str | None) -> None:
    """Without names or dates, take nothing but a plain block of numbers."""
    first = body[0]
    if len(body) == 1:
        raise ValueError(f"there are no rows of data below {first.cited}")
    if "text" in map(kind, first.cells):
        raise ValueError(
            f"neither names nor dates were found; pass "
            f"{advice(header_line=first.line)} if {first.cited} names the columns, "
            f"or {advice(header_line=False)} if no line does"
        )
    if sep == "," and all(
        len(row.cells) <= 2
        and re.fullmatch(r"-?[\d. ]+,\d*", f"{row.text(0)},{row.text(1)}")
        for row in body[:_SAMPLE]
    ):
        raise ValueError(
            f"{first.cited} could be one number with a decimal comma, or two; "
            f"pass {advice(sep=';')} for one column or "
            f"{advice(header_line=False)} for two"
        )


def _positional_names(
    body: list[Row], dated: bool, options: Options, notes: list[str]
) -> list[str]:
    first = body[0]
    if options.header_line is None:
        note = (
            "No line names the columns, so they are called column1, column2 and so on"
        )
        if not dated:
            note += f"; pass {advice(header_line=first.line)} if {first.cited} does"
        notes.append(f"{note}.")
    width = max(len(row.cells) for row in body[:_SAMPLE])
    while not any(row.text(width - 1) for row in body):
        width -= 1
    return [f"column{j}" for j in range(1, width + 1)]


def _describes(row: Row, places: Places) -> bool:
    """Whether a row below the names is about the series, like their units."""
    if _holds_codes(row, places) or _is_note(row, places):
        return True
    if places.date is None or row.kinds([places.date]) != ["text"]:
        return False
    return not is_observation(row, places)


def _is_footer(row: Row, places: Places) -> bool:
    if _is_note(row, places) or _is_total(row, places):
        return True
    if places.date is None or is_observation(row, places):
        return False
    if row.kinds([places.date])[0] in EMPTY:
        return False
    # A numbered footnote, or a statistic such as "Std. dev.", but no mistyped date.
    worded = "text" in row.kinds(places.numbers)
    return worded or not re.search(r"\d", row.text(places.date))


def _is_note(row: Row, places: Places) -> bool:
    kinds = row.kinds(places.values)
    words = [cell for cell in row.cells if cell != ""]
    if "number" in kinds or "text" not in map(kind, words):
        return False
    if len(kinds) == 1:  # here a note looks just like a mistyped value
        return kinds not in (["text"], ["annotated"]) or ":" in as_text(words[0])
    if "annotated" in kinds and is_observation(row, places):
        return False
    # "Updated:, 2024-05-01" is a note; a date followed by text is a broken row.
    return "date" not in kinds or as_text(words[0]).endswith(":")


def _holds_codes(row: Row, places: Places) -> bool:
    return any(_CODES.fullmatch(row.text(j)) for j in places.values)


def _is_total(row: Row, places: Places) -> bool:
    # Beside a year, "Total" is a category of a long table.
    dated = any(map(resembles_date, row.cells)) or any(
        is_date(row.text(j)) for j in places.years
    )
    return not dated and any(
        headings.TOTAL.fullmatch(as_text(cell)) for cell in row.cells
    )


def _columns(names: list[str], body: list[Row], sep: str | None) -> list[Column]:
    if sep in (" ", "\t") and _has_row_names(names, body):
        names = ["", *names]
    needed = max(j for j, name in enumerate(names, 1) if name)
    table: list[list[Cell]] = []
    for line, cells in body:
        # A lost or extra separator would shift values into the wrong series.
        lone_date = len(cells) == 1 and kind(cells[0]) == "date"
        if len(cells) < needed and not lone_date:
            raise ValueError(
                f"line {line} has cells for {len(cells)} of {needed} columns; "
                "mark each missing value, as with NA, or delete the line"
            )
        if any(cell != "" for cell in cells[len(names) :]):
            raise ValueError(
                f"line {line} has {len(cells)} cells for {needed} names; quote any "
                "cell that holds the separator, or add the missing name"
            )
        table.append((cells + [""] * len(names))[: len(names)])
    lines = np.array([row.line for row in body])
    return [
        Column(name, j + 1, objects([cells[j] for cells in table]), lines)
        for j, name in enumerate(names)
    ]


def _has_row_names(names: list[str], body: list[Row]) -> bool:
    """R's write.table leaves the row names without a heading."""
    if any(len(row.cells) != len(names) + 1 or row.cells[-1] == "" for row in body):
        return False
    labels = [row.cells[0] for row in body]
    first = body[0].line
    if labels == [str(row.line - first + 1) for row in body]:
        return True
    return all(map(is_date, labels)) and not any(map(headings.TIME.fullmatch, names))
