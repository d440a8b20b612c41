"""Rows of cells, and what a single cell holds."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from cointsel._input.dates import is_date

# A float is a number stored as such in the file: no decimal mark applies to it.
Cell = str | float
# An annotated number has a flag or a multiplier. Alone, 3M may also be a name.
Kind = Literal["blank", "missing", "number", "annotated", "date", "text"]
NUMBERS = ("number", "annotated")
VALUES = (*NUMBERS, "date")
EMPTY = ("blank", "missing")

MISSING = {
    *("", ".", "..", "...", "\u2026", ":", "-", "--", "\u2014"),
    *("na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nd", "null", "none"),
    *("n.d.", "n/d", "(na)", "---", "....", "n/e", "#n/a n/a"),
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
_POWERS = {
    **dict.fromkeys(["K", "k", "Tsd"], 3),
    **dict.fromkeys(["M", "mn", "Mio"], 6),
    **dict.fromkeys(["B", "bn", "Md", "Mrd"], 9),
    "T": 12,
}
# The letters are those of statistical offices, less m, which may be millions.
_ANNOTATED = re.compile(
    rf"(?P<value>.*?[\d%:.]) ?(?:(?P<multiplier>{'|'.join(_POWERS)})\.?|(?P<flag>"
    r"(?<= )(?:[bcdefinprsuz]{1,3}|[EPR])|\([a-zA-Z]{1,2}\)|\[[a-zA-Z]{1,2}\]|\*{1,3}))"
)
_FLAGGED_DATE = re.compile(
    r"(.*?) ?(?:(?<=[\d ])[pePEr]|\([a-zA-Z]{1,4}\.?\)|\[[a-z]\]|\*+)"
)
_YEAR = re.compile(r"(?<!\d)(1[6-9]|2[01])\d\d(?!\d)")


class Row(NamedTuple):
    """The cells of one line of the file, counted from 1."""

    line: int
    cells: list[Cell]

    def text(self, place: int) -> str:
        """Return a cell as it would be typed, or nothing if the row is too short."""
        return as_text(self.cells[place]) if place < len(self.cells) else ""

    def kinds(self, places: Sequence[int]) -> list[Kind]:
        """Classify the cells at some positions."""
        width = len(self.cells)
        return [kind(self.cells[j]) if j < width else "blank" for j in places]

    @property
    def cited(self) -> str:
        """The row as messages name it."""
        text = " ".join(as_text(cell) for cell in self.cells if cell != "")
        return f"line {self.line} ({text if len(text) <= 40 else text[:37] + '...'!r})"


class Number(NamedTuple):
    """A number as written: ``$1.5K`` has the unit ``$`` and the power of ten 3."""

    numeral: str
    unit: str = ""
    power: int = 0
    flag: str = ""


class _Missing(str):
    """One of the user's own marks. It keeps its text, in case it names a column."""


def split_number(text: str) -> Number:
    """Separate a numeral, in plain characters, from the signs and letters around it."""
    if _NUMERAL["."].fullmatch(text):
        return Number(text)
    text, power, flag = text.translate(_PLAIN).strip(), 0, ""
    if found := _ANNOTATED.fullmatch(text):
        text, flag = found["value"], found["flag"] or ""
        power = _POWERS.get(found["multiplier"], 0)
    unit = "".join(_UNIT.findall(text)).strip()
    if unit:
        text = _UNIT.sub("", text)
    if text.endswith("-"):
        text = "-" + text[:-1]
    return Number(text, unit, power, flag)


def to_number(numeral: str, decimal: str, power: int = 0) -> float | None:
    """Read a numeral with the given decimal mark; None if it is no such number."""
    found = _NUMERAL[decimal].fullmatch(numeral)
    if not found:
        return None
    if found[1]:
        numeral = numeral.replace(found[1], "")
    numeral = numeral.replace(",", ".")
    if power:
        # Moving the exponent keeps 140.71K exact; multiplying would not.
        digits, _, exponent = numeral.lower().partition("e")
        numeral = f"{digits}e{int(exponent or 0) + power}"
    return float(numeral)


def kind(cell: Cell) -> Kind:
    """Classify a cell. A year is a number here, since only its column can tell."""
    if isinstance(cell, float):
        return "number" if cell == cell else "blank"
    if isinstance(cell, _Missing):
        return "missing"
    return "number" if _NUMERAL["."].fullmatch(cell) else _kind_of_text(cell)


@lru_cache(maxsize=4096)
def _kind_of_text(text: str) -> Kind:
    if not text:
        return "blank"
    if text.translate(_PLAIN).lower() in MISSING:
        return "missing"
    number = split_number(text)
    if any(pattern.fullmatch(number.numeral) for pattern in _NUMERAL.values()):
        return "annotated" if number.power or number.flag else "number"
    if re.fullmatch(r"(:|\.\.) ?[(@]?[a-zA-Z]{1,3}\)?", text):  # flagged as missing
        return "missing"
    return "date" if is_date(text) else "text"


def missing_marker(marks: Sequence[str]) -> Callable[[Cell], Cell]:
    """Return a function that makes a cell count as missing if it is one of marks."""
    # "-999" also stands for -999.00 and -999,0.
    numbers = {to_number(mark, ".") for mark in marks} - {None}

    def marked(cell: Cell) -> Cell:
        text = as_text(cell)
        readings = {to_number(text, decimal) for decimal in ".,"} - {None}
        if text in marks or (readings and readings <= numbers):
            return _Missing(text)
        return cell

    return marked


def as_text(cell: Cell) -> str:
    """A cell as it would be typed."""
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0") if cell == cell else ""
    return cell


def unflagged(text: str) -> str:
    """Take the flag off a date such as 2024 (p); leave any other text as it is."""
    found = _FLAGGED_DATE.fullmatch(text)
    return found[1] if found and is_date(found[1]) else text


def mentions_year(text: str) -> bool:
    """Whether four digits in a text could be a year."""
    return bool(_YEAR.search(text))


def resembles_date(cell: Cell) -> bool:
    """Whether a cell is a date, or could be one in a spelling that is not read."""
    if kind(cell) != "text":
        return kind(cell) == "date"
    text = as_text(cell)
    fields = re.search(r"\d\d?[-/.]\w+[-/.]\d\d|\d\d ?[年년]|\d\d:\d\d", text)
    packed = re.search(r"[-_ ](19|20)\d\d(0[1-9]|1[0-2])([0-3]\d)?$", text)
    return len(text) <= 40 and bool(fields or packed or mentions_year(text))
