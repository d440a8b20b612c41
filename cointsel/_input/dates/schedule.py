"""When a series is observed: its week, its hours, its holes and what comes next."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import (
    day_steps,
    fixed_frequency,
    format_date,
    is_dates,
    is_time,
    is_years,
    month_steps,
    typical_step,
    wall_clock,
)

DAY = 86_400 * 10**6  # in microseconds
WEEK = 7 * DAY
_MONDAY = np.datetime64("1970-01-05", "us")
# No market's holidays last longer, in days.
_HOLIDAYS = 14
# Markets change their days and hours, so only the latest weeks show them.
_RECENT_WEEKS = 8


def since_monday(index: pd.Index) -> Array:
    """Count microseconds, by the local clock, from midnight before some Monday."""
    return (wall_clock(index).to_numpy("M8[us]") - _MONDAY).astype(np.int64)


def is_within_week(index: pd.Index) -> bool:
    """Tell whether the rows are dates that usually come several to a week."""
    return is_dates(index) and len(index) > 1 and np.median(day_steps(index)) < 6


def long_gaps(index: pd.Index) -> Array:
    """Return the rows that a longer pause follows than holidays would explain."""
    steps = day_steps(index)
    step = np.median(steps)
    if step > 0.75:
        return np.flatnonzero(steps > max(_HOLIDAYS, 3.5 * step))
    if isinstance(index, pd.DatetimeIndex):  # in UTC, where summer time skips no hour
        steps = np.asarray((index[1:] - index[:-1]) / pd.Timedelta(days=1))
    # Within the day, a market either closes every week or runs round the clock.
    pauses = steps > max(1.5 * step, 1 / 6)
    closes = pauses.sum() >= steps[steps <= 7].sum() / 14
    return np.flatnonzero(steps > (7 if closes else 24 * step))


def _is_complete(index: pd.Index) -> bool:
    if isinstance(index, pd.PeriodIndex):
        return bool(np.ptp(index.asi8) < len(index))
    return index.freq is not None


def _labels_repeat(index: pd.Index) -> bool:
    if isinstance(index, pd.MultiIndex) and index.is_unique:
        return isinstance(index[0][0], str) and not index.droplevel(0).is_unique
    return not index.is_unique


def order_caveats(given: pd.Index | None, kept: pd.Index) -> list[Caveat]:
    """Find where the rows may not be consecutive periods, oldest first."""
    caveats = []
    if given is not None and is_years(given) and not given.is_monotonic_increasing:
        caveats.append(Caveat("sorted_years"))
    if len(kept) < 2:
        return caveats
    if is_dates(kept) and not _is_complete(kept) and (gaps := long_gaps(kept)).size:
        row = gaps[day_steps(kept)[gaps].argmax()]
        dates = {"before": format_date(kept[row]), "after": format_date(kept[row + 1])}
        caveats.append(Caveat("long_gap", dates))
    if is_time(kept):
        return caveats
    if _labels_repeat(kept):
        caveats.append(Caveat("repeated_labels"))
    elif kept.is_monotonic_decreasing:
        caveats.append(Caveat("descending_index"))
    elif (
        kept.dtype.kind in "iu"
        and not isinstance(kept, pd.RangeIndex)
        and np.ptp(np.diff(kept))
    ):
        caveats.append(Caveat("skipped_rows"))
    return caveats


def could_come_next(index: pd.Index, ahead: pd.Index) -> bool:
    """Tell whether later labels carry on at the pace of ``index``, holidays apart."""
    joined = index[-1:].append(ahead)
    if (months := month_steps(index)) is not None:
        found = month_steps(joined)
        return found is not None and bool((found == typical_step(months)).all())
    if not is_dates(index):
        own, steps = np.diff(index), np.diff(joined)
        # Row numbers that have skipped, as after dropna(), may skip again.
        return bool(own.min() > 0 and np.ptp(own) and steps.max() <= 3 * own.max())
    own, steps = day_steps(index), day_steps(joined)
    step = np.median(own)
    if is_within_week(index):
        longest = _HOLIDAYS
    else:
        longest = max(1.5 * step, np.delete(own, long_gaps(index)).max())
    finer = steps.min() < min(step / 2, own.min()) and np.median(steps) < 0.75 * step
    coarser = len(steps) > 3 and steps[1:].min() > 3 * step
    return bool(steps.max() <= longest and not finer and not coarser)


def _usual_week(times: Array) -> Array:
    """Return the moments of the week that have an observation in most weeks."""
    times = times[times > times[-1] - _RECENT_WEEKS * WEEK]
    if len(np.unique(times // DAY)) == len(times):  # a half day closes at another hour
        times = times // DAY * DAY + typical_step(times[-5:] % DAY)
    moments, counts = np.unique(times % WEEK, return_counts=True)
    chances = (times[-1] - moments) // WEEK - (times[0] - 1 - moments) // WEEK
    moments = moments[2 * counts >= chances]
    if times[-1] - times[0] > 3 * WEEK:
        return moments
    # So short a sample may lack a weekday by chance.
    hours, counts = np.unique(times % DAY, return_counts=True)
    if counts.max() == 1:
        return moments[:0]
    weekend = (moments >= 5 * DAY).any()
    if weekend and times[-1] - times[0] >= WEEK:
        return moments
    return (DAY * np.arange(7 if weekend else 5)[:, None] + hours).ravel()


def _from_wall_clock(times: Array, index: pd.Index) -> pd.Index:
    """Turn the result of ``since_monday`` back into labels like those of ``index``."""
    dates = pd.DatetimeIndex(_MONDAY + times.astype("m8[us]"))
    if isinstance(index, pd.PeriodIndex):
        return dates.to_period(index.freq)
    dates = dates.as_unit(index.unit)
    if index.tz is None:
        return dates
    # When summer time begins an hour is skipped, and when it ends one comes twice.
    summer = np.ones(len(dates), bool)
    first = dates.tz_localize(index.tz, summer, "shift_forward").unique()
    if np.diff(times).min(initial=DAY) > DAY // 24:
        return first
    return first.union(dates.tz_localize(index.tz, ~summer, "shift_forward").unique())


def _next_within_week(index: pd.Index, steps: int) -> pd.Index | None:
    times = since_monday(index)
    moments = _usual_week(times)
    if not len(moments):
        return None
    last = times[-1]
    if len(np.unique(moments % DAY)) == 1:
        last += DAY - 1 - last % DAY
    start = last // WEEK * len(moments) + np.searchsorted(moments, last % WEEK, "right")
    # More than are needed, since the start of summer time may swallow some.
    weeks, places = np.divmod(start + np.arange(2 * steps + 60), len(moments))
    return _from_wall_clock(weeks * WEEK + moments[places], index)[:steps]


def _next_months(index: pd.DatetimeIndex, months: int, steps: int) -> pd.Index:
    """Continue months on the first or last weekday, if that is the custom."""
    clock = wall_clock(index)
    dates = clock[-1:].repeat(steps)
    starts = (dates.to_period("M") + months * np.arange(1, steps + 1)).to_timestamp()
    if clock.day_of_week.max() < 5 and clock.day.min() > 20:
        dates = starts + pd.offsets.BMonthEnd(0)
    elif clock.day_of_week.max() < 5 and clock.day.max() < 10:
        dates = starts + pd.offsets.BMonthBegin(0)
    else:
        days = np.minimum(typical_step(clock.day), starts.days_in_month)
        dates = starts + pd.to_timedelta(days - 1, "D")
    return _from_wall_clock(since_monday(dates) + since_monday(clock)[-1] % DAY, index)


def _next_dates(index: pd.DatetimeIndex, steps: int) -> pd.Index:
    freq = fixed_frequency(index)
    if freq is not None:
        return pd.date_range(index[-1], periods=steps + 1, freq=freq)[1:]
    if (months := month_steps(index)) is not None:
        return _next_months(index, int(typical_step(months)), steps)
    if is_within_week(index) and (dates := _next_within_week(index, steps)) is not None:
        return dates
    times = since_monday(index)
    step, last = typical_step(np.diff(times)), times[-1]
    if step < DAY:
        ahead = pd.to_timedelta(max(step, 1) * np.arange(1, steps + 1), "us")
        return index[-1] + ahead
    if step % WEEK == 0:  # a holiday may have moved the last date off its weekday
        last += (typical_step(times % WEEK) - last + WEEK // 2) % WEEK - WEEK // 2
    return _from_wall_clock(last + step * np.arange(1, steps + 1), index)


def continuation(index: pd.Index, steps: int) -> pd.Index:
    """Return the next ``steps`` labels, on the days and at the hours of the data."""
    ahead, last = np.arange(1, steps + 1), index[-1]
    if isinstance(index, pd.DatetimeIndex):
        return _next_dates(index, steps).rename(index.name)
    if isinstance(index, pd.PeriodIndex):
        strides = np.diff(index.asi8)
        if np.ptp(strides) and is_within_week(index):
            periods = _next_within_week(index, steps)
            if periods is not None:
                return periods.rename(index.name)
        ordinals = last.ordinal + typical_step(strides) * ahead
        return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq, name=index.name)
    if pd.api.types.is_numeric_dtype(index.dtype) and index.is_monotonic_increasing:
        return pd.Index(last + typical_step(np.diff(index)) * ahead, name=index.name)
    return pd.RangeIndex(len(index), len(index) + steps)
