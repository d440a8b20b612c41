"""Tables of estimates."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cointsel._reporting.render import text
from cointsel._reporting.render.numbers import Writer, coefficient_format
from cointsel._reporting.render.summary import Table


def estimates_table(
    title: str,
    rows: Iterable[Any],
    columns: Iterable[Any],
    values: NDArray[Any],
    stderr: NDArray[Any],
    critical: float | None = None,
) -> Table:
    """Set each standard error beside its estimate; star t-values above ``critical``."""
    writers = list(map(coefficient_format, values.T, stderr.T))
    body = []
    for label, row, errors in zip(rows, values, stderr, strict=True):
        cells = [label]
        for value, error, write in zip(row, errors, writers, strict=True):
            cell = f"({write(error)})" if error else ""
            if cell and critical is not None:
                cell = text.marked(cell, abs(value) > critical * error)
            cells += [write(value), cell]
        body.append(cells)
    header = ["", *(cell for name in columns for cell in (name, ""))]
    return Table(title, header, body, group=2)


def interval_text(write: Writer, lower: float, upper: float, *gap: float) -> str:
    """Write a confidence set; a coefficient that is fixed has none."""
    if lower == upper and np.isfinite(lower):
        return ""
    if np.isnan(lower):
        return "n/a"
    if gap and not np.isnan(gap[0]):
        return f"outside [{write(gap[0])}, {write(gap[1])}]"
    if np.isinf(lower):
        return "unbounded"
    return f"[{write(lower)}, {'inf' if np.isinf(upper) else write(upper)}]"


def interval_format(sets: NDArray[Any], digits: int = 4) -> Writer:
    """Choose the format of ``(n, 3 or 5)`` estimates, ends of sets and gaps."""
    with np.errstate(invalid="ignore"):
        widths = np.nan_to_num(sets[:, 2] - sets[:, 1], posinf=0)
    return coefficient_format(sets[:, 0], widths / 4, digits)


def intervals_table(
    title: str,
    rows: Iterable[Any],
    columns: Iterable[Any],
    sets: NDArray[Any],
    marks: NDArray[Any] | None = None,
) -> Table:
    """Set intervals beside estimates; ``sets`` is ``(rows, columns, 3 or 5)``."""
    writers = [interval_format(column) for column in sets.swapaxes(0, 1)]
    body = []
    for i, label in enumerate(rows):
        cells = [label]
        for j, write in enumerate(writers):
            cell = interval_text(write, *sets[i, j, 1:])
            if cell and marks is not None:
                cell = text.marked(cell, marks[i, j])
            cells += [write(sets[i, j, 0]), cell]
        body.append(cells)
    header = ["", *(cell for name in columns for cell in (name, ""))]
    return Table(title, header, body, group=2)
