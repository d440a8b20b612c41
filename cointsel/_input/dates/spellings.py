"""The table of spellings, and the numbers that a column of dates holds.

A date's shape is its text with ``#`` for each digit. A column has few shapes, so each
is matched once and the digits of all its rows are read together.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.dates.months import fold, is_month_name, weekday_names

_YEAR = "(?P<year>####)"
_ANY_YEAR = "(?P<year>####|##)"
_PART = "(?P<part>##?)"
_DIGIT = "(?P<part>#)"
_DAY = "(?P<day>##?)"
_NAME = r"(?P<name>[^\W\d_]{3,})\.?"
_ROMAN = r"(?P<roman>iv|i{1,3})"
_GAP = "[-/.:_ ]?"
_OF = f"(?: del? |, |{_GAP})"
_MARK = r"(?:[-/.]|\. )"
ORDINAL = r"(?:\.|st|nd|rd|th|er|e|eme|ste|de|\.?[oº°])?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
QUARTER = (
    r"(?:quarter|quartal|qtr|vierteljahr|vj|trim(?:estre|estrul)?|k[vw]arta+[lł]|kv"
    r"|ctvrtleti|neljannes|negyedev|ceyrek|кв(?:артал)?|τριμηνο)\.?"
)
_HALF = "(?:half|halbjahr|semestre|semester)"
_ZONE = "(?: ?(?P<zone>z|utc|gmt|[+-](?P<zone_hour>##)(?::?(?P<zone_minute>##))?))?"
_TIME = (
    "(?:(?:t|,? )(?P<hour>##?):(?P<minute>##)"
    "(?::(?P<second>##)(?:[.,](?P<fraction>#{1,9})#*)?)?"
    f"(?: ?(?P<noon>[ap]m))?{_ZONE})?"
)
_PACKED_DAY = f"{_YEAR}(?P<part>##)(?P<day>##)"
_PACKED_TIME = f"[t ]?(?P<hour>##)(?P<minute>##)?(?P<second>##)?{_ZONE}"

# The first that fits is taken. "either" may have its day or its month first, and
# "numbered" counts periods whose length only the whole column shows. So does
# "dashed", but it is a month unless the column shows weeks or fiscal years. "kw" is
# a quarter in Dutch and Polish, and a week in German.
_SPELLINGS = [
    ("day", rf"{_YEAR}{_MARK}{_PART}{_MARK}{_DAY}\.?{_TIME}"),
    ("day", f"{_PACKED_DAY}{_TIME}"),
    ("day", f"{_PACKED_DAY}{_PACKED_TIME}"),
    ("day", f"{_YEAR}m{_PART}d{_DAY}"),
    ("day", f"{_WEEKDAY}{_DAY}{_OF}{_NAME}{_OF}{_ANY_YEAR}{_TIME}"),
    ("day", f"{_WEEKDAY}{_DAY}{ORDINAL}{_OF}{_NAME}{_OF}{_ANY_YEAR}{_TIME}"),
    ("day", f"{_WEEKDAY}{_NAME}[-/ ]{_DAY}{ORDINAL}(?:, ?|[-/ ]){_YEAR}{_TIME}"),
    ("day", rf"{_YEAR}\.?{_GAP}{_NAME}{_GAP}{_DAY}\.?{_TIME}"),
    ("either", f"{_DAY}{_MARK}{_PART}{_MARK}{_ANY_YEAR}{_TIME}"),
    ("week", f"{_YEAR}{_GAP}(?:w|wk|week){_GAP}{_PART}(?:-?(?P<day>#))?"),
    ("week", f"{_YEAR}[uv](?P<part>##)"),
    ("week", f"(?:w|wk|week){_GAP}{_PART}[-/. ]{_YEAR}"),
    ("kw", f"{_YEAR}{_GAP}kw{_GAP}{_PART}"),
    ("kw", f"kw{_GAP}{_PART}[-/. ]{_YEAR}"),
    ("kw", rf"{_PART}\.? ?kw\.? {_YEAR}"),
    ("quarter", f"{_YEAR}{_GAP}(?:[qtkc]|{QUARTER}){_GAP}{_PART}"),
    ("quarter", f"{_YEAR}{_GAP}{_ROMAN}"),
    ("quarter", f"{_YEAR}[-/ ]{_DIGIT}{ORDINAL} ?(?:q|{QUARTER})"),
    ("quarter", f"q{_DIGIT}{_GAP}{_ANY_YEAR}"),
    ("quarter", f"(?:[tk]|{QUARTER} ?){_DIGIT}[-/ ]{_YEAR}"),
    ("quarter", f"{_DIGIT}q{_GAP}{_ANY_YEAR}"),
    ("quarter", f"{_DIGIT}{ORDINAL} ?(?:t|{QUARTER}){_OF}{_YEAR}"),
    ("quarter", rf"{_ROMAN}(?:\.? (?:kw\.?|{QUARTER}))?[-/ ]{_YEAR}"),
    ("quarter", rf"{_YEAR}\.? {_ROMAN}\.? {QUARTER}"),
    ("quarter", f"{QUARTER} {_ROMAN} {_YEAR}"),
    ("quarter", f"(?P<year>##)q{_DIGIT}"),
    ("half-year", f"{_YEAR}{_GAP}[hs]{_GAP}{_PART}"),
    ("half-year", f"[hs]{_DIGIT}[-/ ]{_YEAR}"),
    ("half-year", f"{_DIGIT}{ORDINAL} ?(?:[hs]|{_HALF}){_OF}{_YEAR}"),
    ("month", f"{_YEAR}{_GAP}mm?{_PART}"),
    ("dashed", f"{_YEAR}[-/](?P<part>##)"),
    ("month", f"(?P<part>##)[-/]{_YEAR}"),
    ("month", rf"{_YEAR}\.?{_GAP}{_NAME}"),
    ("month", f"{_NAME}{_OF}{_ANY_YEAR}"),
    ("fiscal", f"(?:fy ?)?{_YEAR} ?[-/] ?(?P<part>####)"),
    ("fiscal", f"fy ?{_YEAR}[-/](?P<part>##)"),
    ("numbered", f"{_YEAR}[-/:]{_PART}"),
    ("numbered", f"{_DIGIT}[-/]{_YEAR}"),
    ("numbered", f"{_YEAR}{_PART}"),
    ("year", f"{_YEAR}(?:[.,](?P<fraction>#{{1,9}})#*)?"),
    ("year", f"(?:yr|fy) ?{_YEAR}"),
    ("year", rf"{_YEAR}(?:\.|jj##)"),
]
_WORDS = ("name", "roman", "noon", "zone")
_TO_SHAPE = bytes.maketrans(b"#0123456789", b"?##########")
_NOT_DIGITS = bytes(set(range(256)) - set(b"0123456789"))
_REPEATED = re.compile(r" ?\[(?:yr)?####[^\]]*\]$")  # as in 1960 [YR1960]
_FIRST_WORD = re.compile(r"([^\W\d_]{2,}(?:-feira)?)\.?,? ")


@dataclass(frozen=True)
class Spelling:
    """A kind of date, its words, and where its numbers lie among its digits."""

    kind: str
    words: dict[str, str]
    places: dict[str, range]


def shape_of(text: str) -> bytes:
    """Write ``#`` for each digit."""
    return text.encode(errors="replace").translate(_TO_SHAPE)


@lru_cache(maxsize=4096)
def spelling_of(shape: bytes) -> Spelling | None:
    """Find the spelling that has this shape."""
    if b"##" not in shape or len(shape) > 80:
        return None
    text = " ".join(fold(shape.decode()).replace("\N{EN DASH}", "-").split())
    text = _REPEATED.sub("", text)
    if spelling := _match(text):
        return spelling
    if word := _FIRST_WORD.match(text):
        spelling = _match(text[word.end() :])
        if spelling and "day" in spelling.places and word[1] in weekday_names():
            return spelling
    return None


def _match(text: str) -> Spelling | None:
    for kind, pattern in _SPELLINGS:
        found = re.fullmatch(pattern, text)
        if not found:
            continue
        groups = {name: group for name, group in found.groupdict().items() if group}
        if "name" in groups and not is_month_name(groups["name"]):
            continue
        words = {name: groups.pop(name) for name in _WORDS if name in groups}
        places = {}
        for name, group in groups.items():
            start = text.count("#", 0, found.start(name))
            places[name] = range(start, start + len(group))
        return Spelling(kind, words, places)
    return None


def _digits_of_one_shape(lines: bytes, shape: bytes, rows: int) -> list[Array] | None:
    """Return a column for each digit, if every line has this shape."""
    template = np.frombuffer(shape + b"\n", np.uint8)
    if len(lines) != rows * len(template):
        return None
    is_digit = template == ord("#")
    table = np.frombuffer(lines, np.uint8).reshape(rows, -1)
    # Bytes below the one that is subtracted wrap round to large numbers.
    table = table - np.where(is_digit, np.uint8(ord("0")), template)
    if (table > np.uint8(9) * is_digit).any():
        return None
    return [table[:, column] for column in np.flatnonzero(is_digit)]


class Spelled:
    """A column of texts, with the spelling of each.

    Attributes
    ----------
    texts : list of str
    spellings : list
        One for each distinct shape, ``None`` where that is no date's.
    codes : ndarray, (rows,)
        Each row's position in ``spellings``.
    """

    def __init__(self, texts: list[str]) -> None:
        self.texts = texts
        encoded = ("\n".join(texts) + "\n").encode(errors="replace")
        first = shape_of(texts[0])
        self._table = _digits_of_one_shape(encoded, first, len(texts))
        if self._table is not None:
            self.codes, self.spellings = np.zeros(len(texts), int), [spelling_of(first)]
            return
        shapes = encoded.translate(_TO_SHAPE).split(b"\n")[:-1]
        if len(shapes) > len(texts):  # a value has a line break of its own
            shapes = [shape_of(text) for text in texts]
        self.codes, shapes = pd.factorize(np.array(shapes, object))
        self.spellings = [spelling_of(shape) for shape in shapes]
        digits = np.frombuffer(encoded.translate(None, _NOT_DIGITS), np.uint8)
        self._digits = digits - np.uint8(ord("0"))
        counts = self.by_row([shape.count(b"#") for shape in shapes])
        self._starts = np.cumsum(counts) - counts

    def quoted(self, row: int | np.integer) -> str:
        """Quote one value for a message."""
        return repr(" ".join(self.texts[row].split())[:80])

    def words(self, name: str) -> list[str]:
        """Return one word of each spelling, such as its month's name."""
        return [found.words.get(name, "") if found else "" for found in self.spellings]

    def by_row(self, values: list) -> Array:
        """Spread one value for each spelling over the rows."""
        if len(values) == 1:
            return np.broadcast_to(values[0], len(self.texts))
        return np.array(values)[self.codes]

    def _places(self, name: str) -> list[range]:
        absent = range(0)
        return [s.places.get(name, absent) if s else absent for s in self.spellings]

    def widths(self, name: str) -> Array:
        """Count the digits of one number in each row."""
        return self.by_row([len(place) for place in self._places(name)])

    def numbers(self, name: str) -> Array:
        """Read one number of each row, or 0 where the spelling has none."""
        places = self._places(name)
        numbers = np.zeros(len(self.texts), np.int64)
        if self._table is not None:
            for column in places[0]:
                numbers *= 10
                numbers += self._table[column]
            return numbers
        for place in filter(None, set(places)):
            rows = np.flatnonzero(self.by_row([other == place for other in places]))
            starts, found = self._starts[rows], np.zeros(len(rows), np.int64)
            for column in place:
                found = 10 * found + self._digits[starts + column]
            numbers[rows] = found
        return numbers
