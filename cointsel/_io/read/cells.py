"""Rows of cells, and what a single cell holds."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from cointsel._input.dates import is_date

# A float is a number stored as such in a workbook: no decimal mark applies to it.
Cell = str | float
Kind = Literal["blank", "missing", "number", "date", "text"]

_MISSING = {
    *("", ".", "..", "...", "\u2026", ":", "-", "--", "\u2014"),
    *("na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nd", "null", "none"),
}
# Full-width forms, typographic minus signs, and the marks that group thousands.
_PLAIN = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys([0x2212, 0x2013], ord("-")),
    **dict.fromkeys([0xA0, 0x2009, 0x202F, 0x2019, ord("'")], ord(" ")),
}
_NUMERAL = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}([{group} ])\d{{3}}(?:\1\d{{3}})*)"
        rf"(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    )
    for decimal, group in [(".", ","), (",", ".")]
}
_UNIT = re.compile(r"^[$€£¥] ?|(?<=^-)[$€£¥]| ?[%$€£¥]$")
_DATE_NAME = re.compile(
    r"(?:(?:obs|observation|time|sas)[ _]?)?(?:dates?|period)|time|obs|datetime"
    r"|year|quarter|month|day|datum|fecha|jahr|année|año|ano",
    re.IGNORECASE,
)


class _Missing(str):
    """One of the user's own marks. It keeps its text, in case it names a column."""


class Row(NamedTuple):
    """The cells of one line of the file, counted from 1."""

    line: int
    cells: list[Cell]


@dataclass(frozen=True)
class Column:
    """A column of the table; ``number`` counts from 1 and ``name`` may be empty."""

    name: str
    number: int
    cells: list[Cell]
    lines: list[int]

    @property
    def label(self) -> str:
        """The column as messages name it."""
        return repr(self.name) if self.name else f"number {self.number}"

    def at(self, i: int) -> str:
        """The place of a cell, for messages."""
        return f"line {self.lines[i]}, column {self.label}"


def split_unit(text: str) -> tuple[str, str]:
    """Separate a numeral, in plain characters, from a per cent or currency sign."""
    text = text.translate(_PLAIN).strip()
    unit = "".join(_UNIT.findall(text)).strip()
    if unit:
        text = _UNIT.sub("", text)
    if text.endswith("-"):
        text = "-" + text[:-1]
    return text, unit


def to_number(numeral: str, decimal: str) -> float | None:
    """Read a numeral with the given decimal mark; None if it is no such number."""
    found = _NUMERAL[decimal].fullmatch(numeral)
    if not found:
        return None
    if found[1]:
        numeral = numeral.replace(found[1], "")
    return float(numeral.replace(",", "."))


def kind(cell: Cell) -> Kind:
    """Classify a cell. A year is a number here, since only its column can tell."""
    if isinstance(cell, _Missing):
        return "missing"
    if isinstance(cell, float) or _NUMERAL["."].fullmatch(cell):
        return "number"
    if not cell:
        return "blank"
    if cell.translate(_PLAIN).lower() in _MISSING:
        return "missing"
    numeral, _ = split_unit(cell)
    if any(pattern.fullmatch(numeral) for pattern in _NUMERAL.values()):
        return "number"
    return "date" if is_date(cell) else "text"


def mark_missing(rows: list[Row], na_values: str | Sequence[str]) -> list[Row]:
    """Make the cells that hold one of ``na_values`` count as missing."""
    many = isinstance(na_values, Iterable) and not isinstance(na_values, str)
    marks = set(map(str, na_values if many else [na_values])) - {""}
    if not marks:
        return rows
    # "-999" also stands for -999.00 and -999,0.
    numbers = {to_number(mark, ".") for mark in marks} - {None}

    def marked(cell: Cell) -> Cell:
        text = as_text(cell)
        readings = {to_number(text, decimal) for decimal in ".,"} - {None}
        if text in marks or (readings and readings <= numbers):
            return _Missing(text)
        return cell

    return [Row(line, list(map(marked, cells))) for line, cells in rows]


def as_text(cell: Cell) -> str:
    """A cell as it would be typed."""
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else cell


def names_dates(cell: Cell) -> bool:
    """Whether a cell is a usual heading of a column of dates."""
    return bool(_DATE_NAME.fullmatch(as_text(cell)))
