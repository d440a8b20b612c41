"""Dates as stretches of time, so that a quarter, a day and a year can be compared."""

from __future__ import annotations

import contextlib
import datetime
import re
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.dates.calendar import (
    as_time,
    is_dates,
    is_time,
    periods_per_year,
    wall_clock,
)

_FREQUENCIES = {1: "Y", 4: "Q", 12: "M"}


def _as_periods(index: pd.Index, per_year: int | None) -> pd.PeriodIndex:
    if isinstance(index, pd.PeriodIndex):
        return index
    if not is_dates(index):
        return pd.PeriodIndex([pd.Period(year=int(year), freq="Y") for year in index])
    times = wall_clock(index)
    if per_year in _FREQUENCIES:
        return times.to_period(_FREQUENCIES[per_year])
    return times.to_period("D" if times.is_normalized else "s")


def spans(index: pd.Index, per_year: int | None = None) -> tuple[Array, Array]:
    """Return the first and the last second that each date stands for.

    With ``per_year`` a timestamp stands for its month, quarter or year.
    """
    periods = _as_periods(index, per_year)
    return periods.asfreq("s", "start").asi8, periods.asfreq("s", "end").asi8


def read_date(value: Any, index: pd.Index) -> pd.Index | None:
    """Read one date, as an index of one element."""
    if isinstance(value, np.datetime64 | datetime.date):
        dates = pd.DatetimeIndex([value])
    elif isinstance(value, pd.Period):
        dates = pd.PeriodIndex([value])
    elif isinstance(value, tuple) and len(value) > 1:
        dates = as_time(pd.MultiIndex.from_tuples([value]), index)
    elif isinstance(value, str | Real):
        # Only the data's frequency tells whether 1983:1 is a quarter or a month.
        letter = _FREQUENCIES.get(periods_per_year(index) or 0)
        if letter in ("Q", "M") and re.fullmatch(r"\d{4}:\d\d?", str(value)):
            value = str(value).replace(":", letter)
        with contextlib.suppress(ValueError):
            value = float(value)
        dates = pd.Index([value], name="date")
        with contextlib.suppress(ValueError, OverflowError):
            dates = as_time(dates, index)
    else:
        return None
    if not is_time(dates) or dates.hasnans:
        return None
    if getattr(dates, "tz", None) and getattr(index, "tz", None):
        return dates.tz_convert(index.tz)
    return dates


def rows_covered(index: pd.Index, dates: pd.Index) -> tuple[Array, Array]:
    """Return the rows ``start:stop`` of a sorted index that each date overlaps."""
    starts, ends = spans(index, periods_per_year(index))
    first, last = spans(dates)
    return np.searchsorted(ends, first), np.searchsorted(starts, last, "right")
