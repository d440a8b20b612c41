"""Tell a second copy of the date, such as a Unix time beside it, from a series."""

from __future__ import annotations

import numpy as np
import pandas as pd

_SECONDS_PER_DAY = 86_400
# A spreadsheet counts days; Unix counts seconds or their thousandths and so on.
_TICKS_PER_DAY = (1, *(_SECONDS_PER_DAY * 1000**k for k in range(4)))


def repeats_dates(values: np.ndarray, index: pd.Index) -> bool:
    """Whether numbers only restate the dates of their rows, or a part of them."""
    if not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return False
    rows = np.flatnonzero(np.isfinite(values))
    rows = rows[:: len(rows) // 2000 + 1]
    values, index = values[rows], index[rows]
    if len(rows) < 3 or np.ptp(values) == 0:
        return False
    if isinstance(index, pd.PeriodIndex):
        if np.ptp(values - index.asi8) == 0:
            return True
        times = index.to_timestamp()
    else:
        times = index.tz_localize(None)
    year, quarter, month = times.year, times.quarter, times.month
    parts = [
        year,
        quarter,
        month,
        times.day,
        times.hour,
        10 * year + quarter,
        100 * year + month,
        10_000 * year + 100 * month + times.day,
    ]
    # The year's fraction, or the day within the month, may follow.
    wholes = np.floor(values), values // 100
    if any(np.array_equal(values, part) for part in parts):
        return True
    if np.array_equal(wholes[0], year) or np.array_equal(wholes[1], 100 * year + month):
        return True
    days = times.to_numpy("M8[us]").astype(float) / (1e6 * _SECONDS_PER_DAY)
    steps = np.diff(np.unique(days))
    if not len(steps):
        return False
    # Months differ in length, and summer time moves a clock by an hour.
    play = max(0.11 * np.median(steps), 1.01 / 24 if np.ptp(days) > 7 else 0)
    return any(np.ptp(values / ticks - days) <= play for ticks in _TICKS_PER_DAY)
