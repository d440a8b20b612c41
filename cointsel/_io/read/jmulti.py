"""JMulTi's preamble: a comment in ``/* */``, then the first date in ``< >``."""

from __future__ import annotations

import re

import pandas as pd

from cointsel._input.dates import parse_dates

_PREAMBLE = re.compile(r"(?:\s*/\*.*?\*/)*(?:\s*<(?P<start>\s*\d[^<>\n]*)>)?", re.S)


def strip_preamble(lines: list[str]) -> tuple[list[str], pd.Period | None]:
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
        start = parse_dates([found["start"]])
    except ValueError:
        start = None
    if not isinstance(start, pd.PeriodIndex):
        raise ValueError(
            f"line {len(blank) + 1}: <{found['start']}> is not a year, quarter or "
            "month; write it like <1972>, <1972 Q2> or <1972 M4>"
        )
    return lines, start[0]
