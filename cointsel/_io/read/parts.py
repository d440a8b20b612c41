"""Dates in several columns: a year with its quarter or month, a day with its time."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from cointsel._input.dates import ORDINAL, QUARTER, fold, is_month_name
from cointsel._io.read import headings
from cointsel._io.read.cells import Cell, as_text, to_number
from cointsel._io.read.table import Column

_LETTERS = {
    "Q": headings.QUARTER,
    "M": headings.MONTH,
    "H": headings.HALF,
    "W": headings.WEEK,
}
_WORDS = {
    "Q": rf"[qtk]|{QUARTER}|quart\w*|trim\w*|k[vw]\w*",
    "M": r"m|mon(?:th|at)?|mois|mese?|maand",
    "H": r"[hs]|hj|half|halbjahr|semest\w+",
    "W": r"w|week",
}
_NUMERALS = "i ii iii iv v vi vii viii ix x xi xii"
_ROMAN = {numeral: i for i, numeral in enumerate(_NUMERALS.split(), 1)}
_YEAR = re.compile(r"\b[12]\d{3}\b")
_CLOCK = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?(?: ?([ap])m)?", re.IGNORECASE
)


def spell_part(text: str, letter: str = "") -> str:
    """Write a part of a year as it follows the year in a date; nothing if it is none.

    A bare number is a part only if ``letter`` says of which kind.
    """
    lower = fold(text)
    if lower.isdecimal():
        return _numbered(letter, int(lower))
    if lower in _ROMAN:
        if not letter and _ROMAN[lower] <= 4:
            letter = "Q"
        return _numbered(letter, _ROMAN[lower])
    for mark, word in _WORDS.items():
        number = r"(\d\d?|i{1,3}\b|iv\b)"
        found = re.fullmatch(rf"(?:{word})\.? ?{number}", lower)
        found = found or re.fullmatch(rf"{number}{ORDINAL} ?(?:{word})\.?", lower)
        if found:
            return spell_part(found[1], mark)
    return text if text and is_month_name(text) else ""


def _numbered(letter: str, number: int) -> str:
    if not letter:
        return ""
    return f"{letter}{number:02}" if letter in "MW" else f"{letter}{number}"


def carry_years(texts: list[str]) -> list[str] | None:
    """Complete 2019 Nov, Dec, 2020 Jan, Feb; None if the texts are not like that."""
    year, completed = "", []
    seen: set[str] = set()
    for text in texts:
        if found := _YEAR.search(text):
            year, seen = found[0], set()
            text = text.replace(year, "").strip(" -/:")
        part = spell_part(text)
        if not year or not part or part in seen:
            return None
        seen.add(part)
        completed.append(f"{year} {part}")
    return completed


def parts_of_year(year: Column, columns: list[Column]) -> list[Column]:
    """Find the quarter or month, and perhaps the day, that go with a year."""
    columns = [c for c in columns if c is not year and {*c.sample} != {""}]
    if months := _headed(columns, headings.MONTH):
        return [months[0], *_headed(columns, headings.DAY)[:1]]
    if quarters := _headed(columns, headings.QUARTER):
        return quarters[:1]
    if len(year.distinct) == len(year) and "blank" not in year.kinds:
        return []
    headed = _headed(columns, headings.HALF) + _headed(columns, headings.WEEK)
    # A column called m or q may just as well be money or output.
    for column in _headed(columns, headings.PERIOD):
        spelled = all(spell_part(as_text(cell)) for cell in column.distinct)
        if spelled or _counts_to(column, 1, 12):
            headed.append(column)
    spelled_out = [column for column in columns if _spells_parts(column)]
    counted = [column for column in columns if _counts_periods(column, year)]
    return (headed + spelled_out + counted)[:1]


def _counts_periods(column: Column, year: Column) -> bool:
    """Whether numbers run through quarters or months, and stop within a year.

    With whole years only, they could as well number four regions.
    """
    count = len(column.distinct)
    if count not in (4, 12) or not _counts_to(column, 1, count):
        return False
    years = pd.to_numeric(year.cells, errors="coerce")
    periods = np.unique(years * count + pd.to_numeric(column.cells, errors="coerce"))
    adjoins = abs(column.number - year.number) == 1
    return bool(adjoins and (np.diff(periods) == 1).all() and len(periods) % count)


def time_of_day(day: Column, columns: list[Column]) -> list[Column]:
    """Find the column with the time, if a day has several."""
    for column in columns:
        if column is day or len(set(column.sample)) == 1:
            continue
        timed = headings.HOUR.fullmatch(column.name) or (
            column.name.lower().strip("<>") == "time"
        )
        if column.mostly(_is_clock) or (timed and _seconds(column) is not None):
            pairs = np.unique(day.codes * len(column.distinct) + column.codes)
            return [column] if len(pairs) > len(day.distinct) else []
    return []


def could_divide_dates(column: Column, dates: list[Column], index: pd.Index) -> bool:
    """Whether labels beside repeated dates might be months, say, and not series."""
    frequency = index.freqstr[0] if isinstance(index, pd.PeriodIndex) else "D"
    count = len(column.distinct)
    # The parts of a date take turns, and stand next to it. So may countries.
    in_turns = np.mean(column.codes[1:] != column.codes[:-1]) > 0.9
    adjoins = min(abs(column.number - date.number) for date in dates) == 1
    if headings.CODE.search(column.name) or not (in_turns or adjoins):
        return False
    if frequency == "D":  # hours, half-hours or quarter-hours
        numbered = all(re.match(r"\d", as_text(cell)) for cell in column.distinct)
        return count in (24, 25, 48, 96) and numbered
    if frequency == "M":
        return len(dates) == 2 and count >= 28 and _counts_to(column, 1, 31)
    return frequency in "YA" and _could_divide_years(column, bool(in_turns and adjoins))


def _could_divide_years(column: Column, placed_like_parts: bool) -> bool:
    """Whether labels might be half-years, quarters, months or weeks."""
    count = len(column.distinct)
    if _counts_to(column, 1, count):
        return count in (2, 4, 12, 52, 53)
    texts = [as_text(cell) for cell in column.distinct]
    if set(texts) == {"S1", "S2"}:
        return True
    like_codes = all(text.isascii() and text.isupper() for text in texts)
    if count == 4:
        return {re.sub(r"\D", "", text) for text in texts} == {"1", "2", "3", "4"}
    return (
        count == 12 and placed_like_parts and not like_codes and texts != sorted(texts)
    )


def join_parts(columns: list[Column]) -> list[str]:
    """Spell a year, its quarter or month, and perhaps a day, as one date."""
    years, parts, *days = (
        np.array([_whole(cell) for cell in column.distinct])[column.codes].tolist()
        for column in columns
    )
    letter = _letter(columns[1])
    spelled = {part: spell_part(part, letter) or part for part in set(parts)}
    texts, year = [], ""
    seen: set[str] = set()
    for i, part in enumerate(parts):
        # Printed tables give the year on its first row only.
        if years[i] or part in seen:
            year, seen = years[i], set()
        seen.add(part)
        if days:
            texts.append(f"{year}-{part}-{days[0][i]}")
        elif spelled[part].isdigit():
            texts.append(f"{year}:{part}")
        else:
            texts.append(f"{year} {spelled[part]}")
    return texts


def add_time(days: pd.Index, column: Column) -> pd.DatetimeIndex:
    """Add a column of times, or of hours, to the days."""
    seconds = _seconds(column)
    if seconds is None or not isinstance(days, pd.DatetimeIndex):
        odd = [i for i, cell in enumerate(column.distinct) if not _is_clock(cell)]
        i = column.first_row(odd[0] if odd else 0)
        raise ValueError(
            f"{column.at(i)}: {column.text(i)!r} cannot be added to the date as a time "
            "of day; write both in one column, like 2024-01-31 09:30"
        )
    return days + pd.to_timedelta(seconds[column.codes], unit="s")


def _seconds(column: Column) -> np.ndarray | None:
    """Read each distinct cell as 09:30, as an hour, or as 093000."""
    texts = [as_text(cell) for cell in column.distinct]
    if all(text.isdecimal() for text in texts):
        if max(map(int, texts)) <= 24:
            return 3600 * np.array(list(map(int, texts)))
        digits = 6 if max(map(len, texts)) > 4 else 4
        texts = [":".join(re.findall("..", text.zfill(digits))) for text in texts]
    seconds = []
    for text in texts:
        found = _CLOCK.fullmatch(text)
        if not found or int(found[1]) > 24 or int(found[2]) > 59:
            return None
        hour = int(found[1])
        if found[4]:
            hour = hour % 12 + (12 if found[4].lower() == "p" else 0)
        seconds.append(3600 * hour + 60 * int(found[2]) + float(found[3] or 0))
    return np.array(seconds)


def _letter(column: Column) -> str:
    """Tell what bare numbers count, from their heading or else from the largest."""
    for letter, heading in _LETTERS.items():
        if heading.fullmatch(column.name):
            return letter
    count = len(column.distinct)
    if _counts_to(column, 1, count):
        return {2: "H", 52: "W", 53: "W"}.get(count, "")
    return "M" if "XII" in map(as_text, column.distinct) else ""


def _headed(columns: list[Column], heading: re.Pattern[str]) -> list[Column]:
    return [column for column in columns if heading.fullmatch(column.name)]


def _is_clock(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_CLOCK.fullmatch(cell))


def _counts_to(column: Column, low: int, high: int) -> bool:
    texts = map(_whole, column.distinct)
    return all(text.isdecimal() and low <= int(text) <= high for text in texts)


def _spells_parts(column: Column) -> bool:
    """Whether most labels are parts of a year. The rest are then reported."""
    if column.is_converted or not 1 < len(column.distinct) <= 60:
        return False
    texts = [as_text(cell) for cell in column.distinct]
    if {text.lower() for text in texts} == set(_ROMAN):
        return True
    parts = [part for part in map(spell_part, texts) if part]
    if 2 * len(parts) <= len(texts) or re.search(
        "quartile", column.name, re.IGNORECASE
    ):
        return False
    # Only a full set is sure: M1 to M3 are money, Q1 to Q5 quintiles, S1 a sector.
    if all(re.fullmatch(r"Q\d+", part) for part in parts):
        return set(parts) == {"Q1", "Q2", "Q3", "Q4"}
    if all(re.fullmatch(r"H\d+", part) for part in parts):
        return set(parts) == {"H1", "H2"} and "S1" not in texts
    return len(parts) >= 12 or (len(parts) >= 6 and len(parts) == len(texts))


def _whole(cell: Cell) -> str:
    """A cell as text, with 1.00 written as 1."""
    text = as_text(cell)
    number = to_number(text.replace(",", "."), ".")
    return text if number is None else as_text(number)
