"""Tables of estimates."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

from cointsel._reporting.render import text
from cointsel._reporting.render.numbers import coefficient_format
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
