"""Assemble the frame, and decide what rows without values mean."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from cointsel._io.read.cells import Column, kind
from cointsel._io.read.index import read_dates
from cointsel._io.read.numbers import read_numbers


def dated_frame(
    dates: list[Column],
    series: list[Column],
    decimal: str | None,
    sep: str | None,
    dayfirst: bool | None,
    notes: list[str],
) -> pd.DataFrame:
    """Put the series on their dates, oldest first."""
    rows = zip(*(column.cells for column in dates + series), strict=True)
    keep = [
        i
        for i, cells in enumerate(rows)
        if any(kind(cell) not in ("blank", "missing") for cell in cells)
    ]
    columns = _keep_rows(dates + series, keep)
    index = read_dates(columns[: len(dates)], dayfirst)
    values = read_numbers(columns[len(dates) :], decimal, sep, notes)
    frame = pd.DataFrame(values, index=index).sort_index()
    if isinstance(index, pd.DatetimeIndex):
        step = frame.index.to_series().diff().median()
        if pd.Timedelta(days=1) <= step <= pd.Timedelta(days=3):
            frame = frame.dropna(how="all")
    return frame


def check_empty_lines(columns: list[Column], notes: list[str]) -> None:
    """Report empty lines where no date shows whether an observation is missing."""
    lines = np.array(columns[0].lines)
    gaps = lines[:-1][np.diff(lines) > 1] + 1
    if len(gaps) == 0 or len(gaps) == len(lines) - 1 > 1:  # none, or double spacing
        return
    if len(columns) == 1:
        raise ValueError(
            f"line {gaps[0]} is empty; delete it, or write NA if a value is missing"
        )
    notes.append(
        f"Skipped empty lines, the first at line {gaps[0]}; "
        "write NA in their cells if they stand for missing observations."
    )


def _keep_rows(columns: list[Column], keep: list[int]) -> list[Column]:
    lines = [columns[0].lines[i] for i in keep]
    return [replace(c, cells=[c.cells[i] for i in keep], lines=lines) for c in columns]
