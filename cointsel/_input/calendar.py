"""What an index says about time: order, frequency, gaps and what comes next."""

from __future__ import annotations

import contextlib
import datetime
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.caveats import Caveat
from cointsel._input.dates import (
    DateError,
    UnknownCalendarError,
    are_years,
    parse_dates,
)

_TIME_NAMES = re.compile(
    r"years?|yr|jahr|ann[ée]e|a[ñn]n?o|date|datetime|(\w+_)?time(stamp)?|unix", re.I
)


def is_dates(index: pd.Index) -> bool:
    """Tell whether the index holds timestamps or periods."""
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)


def is_years(index: pd.Index) -> bool:
    """Tell whether the index holds integers that are most likely years."""
    if not pd.api.types.is_integer_dtype(index.dtype) or index.hasnans or index.empty:
        return False
    if index.min() < 1600 or index.max() > 2100:
        return False
    return _is_named_as_time(index) or are_years(np.asarray(index, np.int64))


def _is_named_as_time(index: pd.Index) -> bool:
    return bool(_TIME_NAMES.fullmatch(str(index.name)))


def is_time(index: pd.Index) -> bool:
    """Tell whether the index orders its rows in time."""
    return is_dates(index) or is_years(index)


def _from_levels(index: pd.MultiIndex) -> pd.Index | None:
    """Read (1974, 2), (1974, "Q2"), (1974, "May") and (1974, 5, 31)."""
    years, *parts = (index.get_level_values(i) for i in range(index.nlevels))
    if len(parts) not in (1, 2) or not is_years(years.unique().rename("year")):
        return None
    if len(parts) == 2:
        texts = ["-".join(map(str, label)) for label in index]
    else:
        texts = [f"{year}:{part}" for year, part in index]
    with contextlib.suppress(DateError):
        return parse_dates(texts)
    return None


def _from_numbers(index: pd.Index) -> pd.Index:
    """Read 1974.25, 197404, 19740430 and Unix times. Years stay integers."""
    if index.hasnans or isinstance(index, pd.RangeIndex):
        return index
    if index.dtype.kind == "f" and (index % 1 == 0).all():
        index = index.astype(np.int64)
    if index.dtype.kind in "iu" and index.max() < 100_000:
        return index
    dates = parse_dates(index, certain=_is_named_as_time(index))
    if dates is None or dates.min().year < 1600 or dates.max().year > 2100:
        return index
    return dates.rename(index.name)


def as_time(index: pd.Index) -> pd.Index:
    """Read dates that are held as text, as objects or as numbers."""
    if not len(index) or is_dates(index):
        return index
    if isinstance(index, pd.MultiIndex):
        dates = _from_levels(index)
        return index if dates is None else dates
    if index.dtype.kind in "iuf":
        return _from_numbers(index)
    if not isinstance(index[0], str | datetime.date | pd.Period):
        return index
    try:
        dates = parse_dates(index, certain=_is_named_as_time(index))
    except UnknownCalendarError:
        return index
    except DateError as error:
        raise ValueError(
            f"The index holds dates that cannot be read: {error}. Convert the index "
            "with pandas.to_datetime, or load the file with read_data."
        ) from None
    return index if dates is None else dates.rename(index.name)


def time_order(index: pd.Index, argument: str) -> Array | None:
    """Return the positions that put the rows oldest first, or ``None`` if they are."""
    if not is_time(index):
        return None
    if index.hasnans:
        row = np.flatnonzero(index.isna())[0]
        raise ValueError(
            f"{argument} has no date in row {row}. Fill it or drop the row."
        )
    if not index.is_unique:
        raise ValueError(
            f"{argument} has the date {show(index[index.duplicated()][0])} more than "
            "once. Keep one row for each date."
        )
    return None if index.is_monotonic_increasing else index.argsort()


def show(label: Any) -> str:
    """Write one date or row label."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return label.strftime("%Y-%m-%d")
    return str(label)


def where(index: pd.Index, row: int) -> str:
    """Name a row for a message."""
    return show(index[row]) if is_time(index) else f"row {show(index[row])}"


def _month_steps(index: pd.Index) -> Array | None:
    """Return the months between rows, or ``None`` unless they are a month or more."""
    if len(index) < 2 or not is_time(index):
        return None
    if not is_dates(index):
        return 12 * np.diff(np.asarray(index, int))
    steps = np.diff(np.asarray(12 * index.year + index.month))
    if steps.min() < 1:
        return None
    if isinstance(index, pd.DatetimeIndex):
        days = _days(index)
        weeks = np.ptp(days) == 0 and np.ptp(steps) > 0
        if weeks or days.min() < 20:
            return None
    return steps


def _usual(steps: Array) -> Any:
    values, counts = np.unique(steps, return_counts=True)
    return values[counts.argmax()]


def periods_per_year(index: pd.Index) -> int | None:
    """Return 1, 4 or 12 and the like, or ``None`` for finer or unknown frequencies."""
    steps = _month_steps(index)
    return None if steps is None else max(12 // int(_usual(steps)), 1)


def _days(index: pd.Index) -> Array:
    if isinstance(index, pd.PeriodIndex):  # pandas 2 has no timestamps before 1677
        return np.diff(index.asfreq("D", "start").asi8)
    return np.diff(index.tz_localize(None)) / np.timedelta64(1, "D")


def is_daily(index: pd.Index) -> bool:
    """Tell whether the rows are usually a day apart."""
    return is_dates(index) and len(index) > 1 and _usual(_days(index)) == 1


def long_gaps(index: pd.Index) -> Array:
    """Return the rows of daily data that more than a long holiday follows."""
    return np.flatnonzero(_days(index) > 14)


def order_caveats(given: pd.Index | None, kept: pd.Index) -> list[Caveat]:
    """Find where the rows may not be consecutive periods, oldest first."""
    caveats = []
    if given is not None and is_years(given) and not given.is_monotonic_increasing:
        caveats.append(Caveat("sorted_years"))
    if is_daily(kept) and (gaps := long_gaps(kept)).size:
        dates = {"before": show(kept[gaps[0]]), "after": show(kept[gaps[0] + 1])}
        caveats.append(Caveat("long_gap", dates))
    if is_time(kept) or len(kept) < 2:
        return caveats
    if kept.is_monotonic_decreasing and kept.is_unique:
        caveats.append(Caveat("descending_index"))
    elif (
        kept.dtype.kind in "iu"
        and not isinstance(kept, pd.RangeIndex)
        and np.ptp(np.diff(kept))
    ):
        caveats.append(Caveat("skipped_rows"))
    return caveats


def refuse_gaps(index: pd.Index) -> None:
    """Refuse a missing period in monthly, quarterly or annual data."""
    steps = _month_steps(index)
    if steps is None or not np.ptp(steps):
        return
    row = np.flatnonzero(steps != _usual(steps))[0]
    raise ValueError(
        f"The dates jump from {show(index[row])} to {show(index[row + 1])}, so a "
        "period is missing or misdated. Lags would reach across the gap: fill it, or "
        "keep the rows on one side of it."
    )


def continuation(index: pd.Index, steps: int) -> pd.Index:
    """Return the next ``steps`` labels. Trading days continue as weekdays."""
    ahead, last = np.arange(1, steps + 1), index[-1]
    if isinstance(index, pd.PeriodIndex):
        stride = _usual(np.diff(index.asi8))
        if stride == 1 and index.freqstr == "D" and index.day_of_week.max() < 5:
            days = pd.bdate_range(last.to_timestamp(), periods=steps + 1)
            return days[1:].to_period("D").rename(index.name)
        ordinals = last.ordinal + stride * ahead
        return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq, name=index.name)
    if isinstance(index, pd.DatetimeIndex):
        freq = index.freq or pd.DatetimeIndex(index, freq="infer").freq
        months = _month_steps(index)
        if freq is None and months is not None:
            dates = [last + pd.DateOffset(months=int(months[0] * i)) for i in ahead]
            return pd.DatetimeIndex(dates, name=index.name)
        if freq is None:
            freq = pd.Timedelta(_usual(np.diff(index.tz_localize(None))))
            if freq == pd.Timedelta(days=1) and index.day_of_week.max() < 5:
                freq = "B"
        return pd.date_range(last, periods=steps + 1, freq=freq, name=index.name)[1:]
    if pd.api.types.is_numeric_dtype(index.dtype) and index.is_monotonic_increasing:
        return pd.Index(last + _usual(np.diff(index)) * ahead, name=index.name)
    return pd.RangeIndex(len(index), len(index) + steps)


def with_freq(index: pd.Index, freq: Any) -> pd.Index:
    """Attach a frequency, or accept one such as "Q" that the dates follow."""
    periods = isinstance(index, pd.PeriodIndex)
    starts = index.to_timestamp() if periods else index
    with contextlib.suppress(ValueError, FutureWarning), warnings.catch_warnings():
        # pandas 2 warns of "Q" for dates, which the next attempt reads as periods.
        warnings.simplefilter("error", FutureWarning)
        dates = pd.DatetimeIndex(starts, freq=freq)
        return index if periods else dates
    with contextlib.suppress(ValueError):
        if (np.diff(starts.tz_localize(None).to_period(freq).asi8) == 1).all():
            return index
    raise ValueError(
        f"freq={freq!r} does not match the dates. Leave it out to have it inferred."
    )
