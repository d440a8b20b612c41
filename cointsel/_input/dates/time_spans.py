"""The one reader of the dates in arguments, and the rows that they name.

A date is a stretch of time, so that a quarter, a day and a year can be compared.
"""

from __future__ import annotations

import contextlib
import datetime
import re
import warnings
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.dates.calendar import (
    as_time,
    format_date,
    is_dates,
    is_time,
    periods_per_year,
    wall_clock,
)

_FREQUENCIES = {1: "Y", 4: "Q", 12: "M"}
# So many labels from each end show the order of day and month, and what ends a year.
_EXAMPLES = 30
# As fractions of a year these are other months than as year.month.
_MONTH_OR_FRACTION = ("1", "08")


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


def _read_together(labels: Sequence[Any], like: pd.Index) -> pd.Index | None:
    """Read labels as an index would be read; ``None`` unless they are dates."""
    with warnings.catch_warnings(), contextlib.suppress(ValueError, OverflowError):
        warnings.simplefilter("ignore")  # the index has warned of two-digit years
        dates = as_time(pd.Index(list(labels), name="date"), like)
        return dates if is_dates(dates) else None
    return None


def written_labels(given: Any, index: pd.Index) -> tuple[str, ...]:
    """Keep enough of the labels that ``index`` was read from to read another alike."""
    if given is None or not is_dates(index) or np.ndim(given) != 1:
        return ()
    given = pd.Index(given)
    if not isinstance(given[0], str | Real):
        return ()
    if len(given) > 2 * _EXAMPLES:
        given = given[:_EXAMPLES].append(given[-_EXAMPLES:])
    return tuple(map(str, given))


def as_written(value: Any, written: Sequence[str], index: pd.Index) -> Any:
    """Read a date among the data's own labels, if it is spelled as they are.

    Only they tell whether 03/04/2020 is in March, or 2005.04 in April. Any other
    value is returned as it is.
    """
    if not written or not isinstance(value, str | float):
        return value
    alone = _read_together(written, index)
    together = _read_together([*written, str(value)], index)
    if alone is None or together is None or not together[:-1].equals(alone):
        return value
    return together[-1]


def _as_printed(text: str, index: pd.Index) -> pd.Index | None:
    """Read a date that is written exactly as we print those of ``index``."""
    with warnings.catch_warnings(), contextlib.suppress(ValueError, OverflowError):
        warnings.simplefilter("ignore")  # pandas' guesses are checked just below
        if isinstance(index, pd.PeriodIndex):
            dates = pd.PeriodIndex([pd.Period(text, index.freq)])
        else:
            dates = pd.DatetimeIndex([pd.Timestamp(text)])
        if format_date(dates[0]) == text:
            return dates
    return None


def _with_frequency(value: Any, index: pd.Index) -> Any:
    """Tell from the frequency whether 1983:1 or 1983.2 is a quarter or a month."""
    per_year = periods_per_year(index)
    match = re.fullmatch(r"(\d{4})([:.])(\d\d?)", str(value))
    if match is None or per_year not in (4, 12):
        return value
    year, mark, part = match.groups()
    if mark == "." and per_year == 12 and part in _MONTH_OR_FRACTION:
        return None
    is_fraction = mark == "." and (part == "5" or not 1 <= int(part) <= per_year)
    return value if is_fraction else f"{year}{_FREQUENCIES[per_year]}{part}"


def _in_fiscal_years(dates: pd.Index, index: pd.Index) -> pd.Index:
    """Count years and their quarters as a fiscal index does, such as ``Q-MAR``."""
    fiscal = isinstance(index, pd.PeriodIndex) and re.search(
        r"[YAQ]-([A-Z]{3})", index.freqstr
    )
    if not fiscal or fiscal[1] == "DEC" or not is_time(dates):
        return dates
    periods = _as_periods(dates, None)
    if periods.freqstr not in ("Q-DEC", "Y-DEC"):
        return dates
    return pd.PeriodIndex([str(periods[0])], freq=periods.freqstr[:2] + fiscal[1])


def _from_text(value: str | Real, index: pd.Index) -> pd.Index | None:
    if is_dates(index) and (printed := _as_printed(str(value), index)) is not None:
        return printed
    label = _with_frequency(value, index)
    if label is None:
        return None
    with contextlib.suppress(ValueError):
        label = float(label)
    dates = pd.Index([label], name="date")
    with contextlib.suppress(ValueError, OverflowError):
        dates = as_time(dates, index)
    return _in_fiscal_years(dates, index)


def read_date(value: Any, index: pd.Index) -> pd.Index | None:
    """Read one date in the calendar of ``index``, as an index of one element."""
    dates = None
    if isinstance(value, np.datetime64 | datetime.date):
        dates = pd.DatetimeIndex([value])
    elif isinstance(value, pd.Period):
        dates = pd.PeriodIndex([value])
    elif isinstance(value, tuple) and len(value) > 1:
        dates = as_time(pd.MultiIndex.from_tuples([value]), index)
        dates = _in_fiscal_years(dates, index)
    elif isinstance(value, str | Real):
        dates = _from_text(value, index)
    if dates is None or not is_time(dates) or dates.hasnans:
        return None
    if getattr(dates, "tz", None) and getattr(index, "tz", None):
        return dates.tz_convert(index.tz)
    return dates


def _exact_rows(index: pd.Index, dates: pd.Index) -> Array:
    """Return the row that has each timestamp, or -1. Naive times are local times."""
    if not (
        isinstance(index, pd.DatetimeIndex) and isinstance(dates, pd.DatetimeIndex)
    ):
        return np.full(len(dates), -1)
    if (index.tz is None) != (dates.tz is None):
        index, dates = wall_clock(index), wall_clock(dates)
    first = np.flatnonzero(~index.duplicated())
    rows = index[first].get_indexer(dates)
    return np.where(rows < 0, -1, first[rows])


def rows_covered(
    index: pd.Index, dates: pd.Index, whole_days: bool = False
) -> tuple[Array, Array]:
    """Return the rows ``start:stop`` of a sorted index that each date names.

    A timestamp that labels a row names that row alone, unless ``whole_days``.
    """
    starts, ends = spans(index, periods_per_year(index))
    first, last = spans(dates)
    start, stop = np.searchsorted(ends, first), np.searchsorted(starts, last, "right")
    exact = _exact_rows(index, dates)
    if whole_days and not getattr(index, "is_normalized", True):
        exact[(start <= exact) & (exact < stop)] = -1
    return np.where(exact < 0, start, exact), np.where(exact < 0, stop, exact + 1)
