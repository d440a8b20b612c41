"""Bare numbers, which may be dates or anything else."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.dates.days import coarsen

# Seconds since 1970, from March 1973 to 2100. Smaller numbers could be 20230630.
_EARLIEST, _LATEST = 10**8, 4_102_444_800
_TICKS_PER_SECOND = (1, 10**3, 10**6, 10**9)


def are_years(numbers: Array) -> bool:
    """Tell years from row numbers, when nothing but the numbers says which."""
    first, last = numbers.min(), numbers.max()
    steps = np.diff(numbers)
    # Uneven ascending steps are typical of row numbers after dropna() or a filter.
    if len(steps) and steps.min() > 0 and np.ptp(steps) > 0:
        return bool(first >= 1850 and last <= 2040)
    up_to_the_present = first >= 1000 and 1990 <= last <= 2040
    return bool(up_to_the_present or (first >= 1600 and last <= 2100))


def _ticks_per_second(numbers: Array) -> Array | None:
    """Find the unit of each Unix time. Some exchanges changed theirs along the way."""
    sizes, ticks = np.abs(numbers), np.zeros(len(numbers), np.int64)
    for unit in _TICKS_PER_SECOND:
        ticks[(sizes >= _EARLIEST * unit) & (sizes < _LATEST * unit)] = unit
    if ticks.all():
        return ticks
    # Times around 1970 are small in every unit.
    unit = ticks[sizes.argmax()]
    return np.full(len(numbers), unit) if unit else None


def _follows_a_clock(nanoseconds: Array) -> bool:
    """Tell times from a large quantity that grows, such as a population."""
    steps = np.diff(np.sort(nanoseconds))
    steps = steps[steps > 0]
    if len(steps) < 2:
        return False
    minute = 60 * 10**9
    if (steps % minute == 0).mean() > 0.9:
        # A third of all round amounts pass for whole minutes, so ask for more evidence.
        whole_days = (steps % (1440 * minute) == 0).all()
        return bool(len(steps) > 20 or whole_days or np.median(steps) == steps.min())
    usual = int(np.median(steps))
    return minute % usual == 0 and bool((steps == usual).mean() > 0.5)


def unix_times(numbers: Array, certain: bool) -> pd.Index | None:
    """Read seconds, or their thousandths and so on, since 1970 as times in UTC."""
    if numbers.dtype.kind not in "iuf" or not np.isfinite(numbers).all():
        return None
    ticks = _ticks_per_second(numbers)
    if ticks is None:
        return None
    whole = np.floor(numbers) if numbers.dtype.kind == "f" else numbers
    nanoseconds = whole.astype(np.int64) * (10**9 // ticks)
    # A float holds today's time to about a microsecond.
    nanoseconds += 1000 * np.round((numbers - whole) * 1e6 / ticks).astype(np.int64)
    if not certain and not _follows_a_clock(nanoseconds):
        return None
    index = pd.DatetimeIndex(nanoseconds.view("M8[ns]"))
    return coarsen(index if (nanoseconds % 1000).any() else index.as_unit("us"))
