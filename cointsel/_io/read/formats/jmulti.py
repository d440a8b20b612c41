"""JMulTi's preamble: a comment in ``/* */``, then the first date in ``< >``."""

from __future__ import annotations

import re
from dataclasses import replace

import pandas as pd

from cointsel._input.dates import parse_dates
from cointsel._io.read.formats import delimited
from cointsel._io.read.layouts.rows import find_table
from cointsel._io.read.options import Options
from cointsel._io.read.table import CellGrid

_PREAMBLE = re.compile(r"(?:\s*/\*.*?\*/)*(?:\s*<(?P<start>\s*\d[^<>\n]*)>)?", re.S)


def recognises(raw: bytes) -> bool:
    """Whether the file opens with a comment or a first date."""
    # Without its zeros and byte-order mark, UTF-16 reads like ASCII.
    start = raw[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    return bool(re.match(rb"\s*(/\*|<\s*\d)", start))


def read(raw: bytes, options: Options, notes: list[str]) -> CellGrid:
    """Read the table, and count its dates from the first one."""
    content, assumed = delimited.decode(raw, options.encoding)
    lines, start = _strip_preamble(delimited.all_lines(content))
    rows, sep = delimited.split(lines, options.sep or (" " if start else None))
    table = replace(find_table(rows, options, sep, notes), assumed_encoding=assumed)
    if start is None:
        return table
    return replace(table, index=pd.period_range(start, periods=len(table.columns[0])))


def _strip_preamble(lines: list[str]) -> tuple[list[str], pd.Period | None]:
    """Blank the preamble, keeping line numbers, and return the first period."""
    text = "\n".join(lines)
    found = _PREAMBLE.match(text)
    if not found or not found[0]:
        return lines, None
    blank = "\n" * found[0].count("\n")
    lines = (blank + text[found.end() :]).split("\n")
    if found["start"] is None:
        return lines, None
    try:
        start = parse_dates([found["start"]], certain=True)
    except ValueError:
        start = None
    if not isinstance(start, pd.PeriodIndex):
        raise ValueError(
            f"line {len(blank) + 1}: <{found['start']}> is not a year, quarter or "
            "month; write it like <1972>, <1972 Q2> or <1972 M4>"
        )
    return lines, start[0]
