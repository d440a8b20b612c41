"""Numbers and lists, written for people."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from cointsel._reporting.render.notes import Gloss


def fixed(value: float, decimals: int = 2) -> str:
    """Write a statistic."""
    return (
        "n/a" if math.isnan(value) else f"{round(value, decimals) + 0.0:.{decimals}f}"
    )


def pvalue(value: float) -> str:
    """Write a p-value."""
    return "<0.001" if value < 0.0005 else fixed(value, 3)


def stated(value: float) -> str:
    """Write a p-value within a sentence."""
    return "p < 0.001" if value < 0.0005 else f"p = {pvalue(value)}"


def percent(share: float) -> str:
    """Write a significance level."""
    return f"{100 * share:g}%"


def marked(text: str, mark: bool) -> str:
    """Star a cell, or pad it to match. A star always means that a null is rejected."""
    return text + ("*" if mark else " ")


def star_note(signif: float = 0.05) -> str:
    """Say what a star means."""
    return Gloss(f"* marks a null that is rejected at {percent(signif)}.")


def listing(items: Iterable[Any]) -> str:
    """Write "a, b and c"."""
    *rest, last = map(str, items)
    return f"{', '.join(rest)} and {last}" if rest else last


def some(items: Iterable[Any], most: int = 4) -> str:
    """Write "a, b and c", or "a, b, c and 5 others"."""
    items = list(items)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1} others"]
    return listing(items)


def count(n: int, noun: str) -> str:
    """Write "1 lag" or "2 lags"."""
    return f"{n} {noun}" if n == 1 else f"{n} {noun}s"


def equation(
    labels: Iterable[Any], vector: Iterable[float], constant: Any = None
) -> str:
    """Write a relation, solved for its first variable."""
    (first, lead), *rest = [(n, b) for n, b in zip(labels, vector, strict=True) if b]
    terms = ""
    for label, value in rest:
        size = f"{abs(value / lead):.4g}" + ("" if label == constant else f" {label}")
        sign = "-" if value / lead > 0 else "+"
        terms += f" {sign} {size}" if terms else f" {sign.strip('+')}{size}"
    return f"{first} ={terms or ' 0'}"
