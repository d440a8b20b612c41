"""Find the columns that date the rows, and read them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cointsel._input.dates import DateError, is_date, parse_dates
from cointsel._io.read.cells import Cell, Column, as_text, kind, names_dates, to_number

_YEAR = re.compile(r"year|yr|jahr|ann[ée]e|a[ñn]n?o", re.IGNORECASE)
_PARTS = {
    "Q": re.compile(r"quarter|qtr|quartal|trimestre", re.IGNORECASE),
    "M": re.compile(r"month|monat|mois|m[eê]s", re.IGNORECASE),
    "": re.compile(r"period|q|m", re.IGNORECASE),
}
_DAY = re.compile(r"day|tag|jour|d[ií]a", re.IGNORECASE)


def find_dates(
    columns: list[Column], wanted: str | Sequence[str] | None, dayfirst: bool | None
) -> list[Column]:
    """Return the column of dates, or the year's and its parts', or none."""
    if wanted is not None:
        by_name = {column.name: column for column in columns}
        names = [wanted] if isinstance(wanted, str) else list(wanted)
        for name in names:
            if name not in by_name:
                raise ValueError(
                    f"date_column: there is no column {name!r}; "
                    f"choose from {list(by_name)[:20]}"
                )
        if not 1 <= len(names) <= 3:
            raise ValueError(
                "date_column takes a name, or those of year, month and day"
            )
        return [by_name[name] for name in names]

    if dated := [column for column in columns if _spells_dates(column)]:
        if len(dated) > 1 and not _agree(dated, dayfirst):
            raise ValueError(
                f"columns {dated[0].label} and {dated[1].label} both hold dates; "
                f'choose one, as in date_column="{dated[0].name}"'
            )
        return dated[:1]
    for year in _named(columns, _YEAR):
        if not _mostly_dates(year):
            continue
        months, days = _named(columns, _PARTS["M"]), _named(columns, _DAY)
        if months:
            return [year, months[0], *days[:1]]
        # A column called m or q may just as well be money or output.
        short = [column for column in _named(columns, _PARTS[""]) if _is_part(column)]
        if len({*year.cells} - {""}) == len(year.cells):
            short = []
        return [year, *(_named(columns, _PARTS["Q"]) or short)[:1]]
    named = [c for c in columns if names_dates(c.name) and not _is_counter(c)]
    for column in named:
        if _mostly_dates(column) or "dat" in column.name.lower():
            return [column]
    if _runs_like_dates(columns[0]):
        return columns[:1]
    # Dates in an unknown spelling must be refused: they may run newest first.
    return [column for column in columns if _mentions_years(column)][:1]


def read_dates(columns: list[Column], dayfirst: bool | None) -> pd.Index:
    """Parse the columns from ``find_dates`` into an index without duplicates."""
    first = columns[0]
    texts = [as_text(cell) for cell in first.cells]
    if len(columns) > 1:
        texts = _join(columns)
    try:
        index = parse_dates(texts, dayfirst=dayfirst)
    except DateError as error:
        raise ValueError(f"{first.at(error.position)}: {error}") from None
    if index is None:
        index = _serial_days(texts)
    if index is None:
        i = next((i for i, text in enumerate(texts) if not is_date(text)), 0)
        raise ValueError(
            f"{first.at(i)}: {texts[i]!r} cannot be read as a date; write dates like "
            "1974-01-31, 1974Q1 or 1974M01 (in a spreadsheet, format them as dates), "
            "or pass date_column=False to keep the file's order"
        )
    if index.has_duplicates:
        i = int(index.duplicated().argmax())
        earlier = int((index == index[i]).argmax())
        raise ValueError(
            f"{first.at(i)}: {texts[i]!r} repeats the date on line "
            f"{first.lines[earlier]}; keep one row a date and one column a series, "
            "or name the dates' columns with date_column="
        )
    return index.rename(first.name if len(columns) == 1 and first.name else None)


def note_numeric_dates(dates: list[Column], notes: list[str]) -> None:
    """Report a column that was taken for dates although it could be a series."""
    name = dates[0].name
    usual = names_dates(name) or _YEAR.fullmatch(name) or name in ("", "t")
    if not usual and all(kind(cell) == "number" for cell in dates[0].cells):
        notes.append(
            f"Column {name!r} is read as the dates; "
            "pass date_column=False if it is a series."
        )


def is_row_numbers(column: Column) -> bool:
    """Whether a column is the row numbers that pandas and R write."""
    return not column.name and column.number == 1 and _is_counter(column)


def _named(columns: list[Column], pattern: re.Pattern[str]) -> list[Column]:
    return [column for column in columns if pattern.fullmatch(column.name)]


def _spells_dates(column: Column) -> bool:
    """Whether most cells are dates that cannot be taken for numbers."""
    return 2 * sum(kind(cell) == "date" for cell in column.cells) > len(column.cells)


def _mostly_dates(column: Column) -> bool:
    filled = [cell for cell in column.cells if cell != ""]
    return 2 * sum(map(is_date, filled)) > len(filled)


def _mentions_years(column: Column) -> bool:
    texts = {as_text(cell) for cell in column.cells if kind(cell) == "text"}
    count = sum(bool(re.search(r"(?<!\d)(19|20)\d\d(?!\d)", text)) for text in texts)
    return 2 * count > len(column.cells)


def _is_counter(column: Column) -> bool:
    texts = [as_text(cell) for cell in column.cells]
    return any(texts == [str(i + k) for i in range(len(texts))] for k in (0, 1))


def _is_part(column: Column) -> bool:
    pattern = re.compile(r"[QM]?(0?[1-9]|1[0-2])|IV|I{1,3}", re.IGNORECASE)
    return all(pattern.fullmatch(as_text(cell)) for cell in column.cells)


def _agree(columns: list[Column], dayfirst: bool | None) -> bool:
    try:
        first, *others = (read_dates([column], dayfirst) for column in columns)
    except ValueError:
        return False
    return all(first.equals(other) for other in others)


def _runs_like_dates(column: Column) -> bool:
    """Whether numbers under an unknown heading advance as only dates do."""
    try:
        index = parse_dates(column.cells)
    except ValueError:
        return False
    if index is None or len(index) < 3:
        return False
    if isinstance(index, pd.PeriodIndex):
        return bool(np.mean(np.abs(np.diff(index.asi8)) == 1) > 0.75)
    return bool(index.is_monotonic_increasing or index.is_monotonic_decreasing)


def _whole(cell: Cell) -> str:
    """A cell as text, with 1.00 written as 1."""
    text = as_text(cell)
    number = to_number(text.replace(",", "."), ".")
    return text if number is None else as_text(number)


def _join(columns: list[Column]) -> list[str]:
    """Spell a year, its quarter or month, and perhaps a day, as one date."""
    years, parts, *days = ([_whole(cell) for cell in c.cells] for c in columns)
    mark = next(m for m, p in _PARTS.items() if not m or p.fullmatch(columns[1].name))
    texts, year = [], ""
    seen: set[str] = set()
    for i, part in enumerate(parts):
        # Printed tables give the year on its first row only.
        if years[i] or part in seen:
            year, seen = years[i], set()
        seen.add(part)
        if days:
            texts.append(f"{year}-{part}-{days[0][i]}")
        else:
            texts.append(f"{year}{(mark or ':') if part.isdigit() else ' '}{part}")
    return texts


def _serial_days(texts: list[str]) -> pd.Index | None:
    """Read a spreadsheet's day numbers, if the calendar confirms their origin."""
    if len(texts) < 6 or not all(re.fullmatch(r"\d{4,5}", text) for text in texts):
        return None
    days = pd.to_datetime([int(text) for text in texts], unit="D", origin="1899-12-30")
    # Counted from 1904 or 1960, they would miss these marks. Month ends prove
    # nothing: first days counted from 1904 land on them.
    trading = set(days.day_of_week) == set(range(5))
    if trading or days.is_month_start.all():
        return parse_dates(list(days))
    return None
