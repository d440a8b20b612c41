"""Keep a user's text as text in every output format."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

# These classes keep MathJax from reading the text between two $ as a formula.
NO_MATH = "tex2jax_ignore mathjax_ignore"
_LATEX = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)
_POINTS = {
    **dict.fromkeys(".,:;il'[]", 2.8),
    **dict.fromkeys(" fjrst()", 3.7),
    **dict.fromkeys("bdhnpu", 5.6),
    **dict.fromkeys("-+=<>mw%&#", 7.8),
    **dict.fromkeys("MW", 10.0),
}
_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?[ *]*|-")
IN_PARENTHESES = re.compile(r"\(([\d.]+(?:e[-+]?\d+)?)\)([ *]?)")
# Where the comma is the decimal mark, spreadsheets start a new cell at a semicolon.
_FORMULA_AFTER_SEMICOLON = re.compile(r'(?<=;)(?=[\s"]*[-=+@])')
_NUMBERS_ONLY = re.compile(r"([\[(]?-?\d+\.\d+(e[-+]\d+)?[\])*, ]*)+")


def inert(text: str) -> str:
    """Keep a spreadsheet from running a cell as a formula, or reading (1) as -1."""
    text = _FORMULA_AFTER_SEMICOLON.sub("'", text.strip())
    is_formula = text[:1] in tuple("=+-@") and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula or IN_PARENTHESES.fullmatch(text) else text


def csv_rows(rows: Iterable[Sequence[str]]) -> str:
    """Write rows of CSV."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(inert, row) for row in rows)
    return out.getvalue()


def one_line(cell: Any) -> str:
    """Replace line breaks and terminal controls by spaces."""
    return re.sub(r"[\x00-\x1f\x7f]", " ", str(cell))


def latex(text: str) -> str:
    """Escape text for LaTeX."""
    return text.translate(_LATEX)


def latex_width(text: str) -> float:
    """Estimate the width in points of text in LaTeX's default 10-point font."""
    return sum(_POINTS.get(c, 7.5 if c.isupper() else 5.0) for c in text.strip())


def latex_cell(text: str) -> str:
    """Escape a cell for LaTeX, and give its numbers real minus signs."""
    text = text.strip()
    if _NUMBERS_ONLY.fullmatch(text):
        return latex(text).replace("-", r"\ensuremath{-}")
    return latex(text)
