"""What an index says about time: its dates, their order and their frequency."""

from __future__ import annotations

import contextlib
import datetime
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.dates import (
    DateError,
    UnknownCalendarError,
    are_years,
    parse_dates,
)
from cointsel._messages import advice, brief

_DAYS_IN_A_MONTH = 365.25 / 12
_TIME_NAMES = re.compile(
    r"years?|yr|jahr|ann[ée]e|a[ñn]n?o|date|datetime|(\w+_)?time(stamp)?|unix", re.I
)
_PART_NAMES = re.compile(
    r"season|quarter|month|week|day|hour|minute|time|period|interval|bar|session", re.I
)
_UNIT_NAMES = re.compile(
    r"(\w+_)?id|unit|entity|firm|company|bank|country|state|region|sector", re.I
)


def is_dates(index: pd.Index) -> bool:
    """Tell whether the index holds timestamps or periods."""
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)


def is_years(index: pd.Index) -> bool:
    """Tell whether the index holds integers that are most likely years."""
    if isinstance(index, pd.RangeIndex) and index.start < 1600:
        return False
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


def _early_in_year(
    years: pd.Index, parts: pd.Index, like: pd.Index | None
) -> pd.Index | None:
    """Read parts up to 4 that show no frequency as quarters, or like ``like``."""
    if parts.dtype.kind not in "iu" or parts.min() < 1 or parts.max() > 4:
        return None
    letter = "M" if like is not None and periods_per_year(like) == 12 else "Q"
    return parse_dates([f"{y}{letter}{p}" for y, p in zip(years, parts, strict=True)])


def _from_levels(index: pd.MultiIndex, like: pd.Index | None) -> pd.Index | None:
    """Read (1974, 2), (1974, "Q2"), (1974, "May") and (1974, 5, 31)."""
    years, *parts = (index.get_level_values(i) for i in range(index.nlevels))
    if len(parts) not in (1, 2) or not is_years(years.unique().rename("year")):
        return None
    if any(_UNIT_NAMES.fullmatch(str(name)) for name in index.names):
        return None
    if len(parts) == 2:
        texts = ["-".join(map(str, label)) for label in index]
    else:
        texts = [f"{year}:{part}" for year, part in index]
    with contextlib.suppress(DateError):
        return parse_dates(texts)
    return _early_in_year(years, parts[0], like) if len(parts) == 1 else None


def _divides_time(level: pd.Index, time: pd.Index) -> bool:
    """Tell whether a level counts parts of the year or day in the level before it."""
    if isinstance(level[0], datetime.time | datetime.timedelta):
        return True
    if is_years(time) and level.dtype.kind in "iu" and level.name is None:
        return True
    return bool(_PART_NAMES.search(str(level.name)))


def _dated_level(index: pd.MultiIndex) -> pd.Index:
    """Return the level that dates the rows, if one does. Refuse a stacked panel."""
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    times = {}
    for i, level in enumerate(levels):
        with contextlib.suppress(ValueError):
            if is_time((time := as_time(level)).unique()):
                times[i] = time
    if not times:
        return index
    i = max(times, key=lambda i: times[i].nunique())
    if times[i].is_unique:
        return times[i]
    others = [j for j, level in enumerate(levels) if j != i and level.nunique() > 1]
    if not others:
        return times[i]  # its repeated date is named when the rows are sorted
    if all(j > i and _divides_time(levels[j], times[i]) for j in others):
        return index
    repeated = format_date(times[i][times[i].duplicated()][0])
    raise ValueError(
        f"The rows are a stacked panel: the date {repeated} comes more than once. A "
        "model takes one row for each date. Select one unit, as with "
        f"data.xs({levels[others[0]][:1].tolist()[0]!r}, level={others[0]}), or give "
        f"each its own columns with data.unstack({others}). If the rows are "
        "consecutive periods after all, pass data.reset_index(drop=True)."
    )


def _from_numbers(index: pd.Index, like: pd.Index | None) -> pd.Index:
    """Read 1974.25, 197404, 19740430 and Unix times. Years stay integers."""
    if index.hasnans or isinstance(index, pd.RangeIndex):
        return index
    if index.dtype.kind == "f" and (index % 1 == 0).all():
        index = index.astype(np.int64)
    if index.dtype.kind in "iu" and index.max() < 100_000:
        return index
    dates = parse_dates(index, certain=_is_named_as_time(index))
    if dates is None and index.dtype.kind in "iu" and index.max() < 210_100:
        dates = _early_in_year(index // 100, index % 100, like)
    if dates is None or dates.min().year < 1600 or dates.max().year > 2100:
        return index
    return dates.rename(index.name)


def as_time(index: pd.Index, like: pd.Index | None = None) -> pd.Index:
    """Read dates that are held as text, as objects or as numbers.

    ``like`` is an index whose frequency settles whether 198801 is a month.
    """
    if not len(index) or is_dates(index):
        return index
    if isinstance(index, pd.MultiIndex):
        dates = _from_levels(index, like)
        return _dated_level(index) if dates is None else dates
    if index.dtype.kind in "iuf":
        return _from_numbers(index, like)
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
            f"{argument} has the date {format_date(index[index.duplicated()][0])} "
            "more than once. Keep one row for each date; if this is a stacked panel, "
            "select one unit or pivot the units into columns."
        )
    return None if index.is_monotonic_increasing else index.argsort()


def format_date(label: Any) -> str:
    """Write one date or row label."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return label.strftime("%Y-%m-%d")
    return str(label)


def describe_row(index: pd.Index, row: int) -> str:
    """Name a row for a message."""
    return (
        format_date(index[row]) if is_time(index) else f"row {format_date(index[row])}"
    )


def month_steps(index: pd.Index) -> Array | None:
    """Return the months between rows, or ``None`` unless they are a month or more."""
    if len(index) < 2 or not is_time(index):
        return None
    if not is_dates(index):
        return 12 * np.diff(np.asarray(index, int))
    steps = np.diff(np.asarray(12 * index.year + index.month))
    if steps.min() < 1:
        return None
    if isinstance(index, pd.DatetimeIndex):
        days = day_steps(index)
        # Years of 52 or 53 weeks, or their quarters, end on either side of a month's
        # end.
        months = np.round(days / _DAYS_IN_A_MONTH).astype(int)
        if np.ptp(days) == 7 and not (days % 7).any() and months.min() == months.max():
            return months if months[0] else None
        # Every six weeks, say: a fixed number of days that drifts through the month.
        weeks = np.ptp(steps) > 0 and (days == typical_step(days)).mean() > 0.9
        if weeks or days.min() < 20:
            return None
    return steps


def typical_step(steps: Array) -> Any:
    """Return the most common value."""
    values, counts = np.unique(steps, return_counts=True)
    return values[counts.argmax()]


def periods_per_year(index: pd.Index) -> int | None:
    """Return 1, 4 or 12 and the like, or ``None`` for finer or unknown frequencies."""
    steps = month_steps(index)
    return None if steps is None else max(12 // int(typical_step(steps)), 1)


def day_steps(index: pd.Index) -> Array:
    """Return the days between rows, with fractions for hours."""
    if isinstance(index, pd.PeriodIndex):  # pandas 2 has no timestamps before 1677
        return np.diff(index.asfreq("s", "start").asi8) / 86400
    return np.diff(index.tz_localize(None)) / np.timedelta64(1, "D")


def wall_clock(index: pd.Index) -> pd.DatetimeIndex:
    """Return the local times of dates, or those at which periods begin."""
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    return index.tz_localize(None)


def in_zone_of(own: pd.Index, index: pd.Index, argument: str) -> pd.Index:
    """Express an argument's timestamps in the time zone of ``index``."""
    stamps = isinstance(own, pd.DatetimeIndex) and isinstance(index, pd.DatetimeIndex)
    if not stamps or own.tz == index.tz:
        return own
    # Midnight stands for the whole day, which is the same day in every zone.
    if own.is_normalized and index.is_normalized:
        summer = np.ones(len(own), bool)
        return own.tz_localize(None).tz_localize(index.tz, summer, "shift_forward")
    if own.tz is not None and index.tz is not None:
        return own.tz_convert(index.tz)
    has, lacks = (argument, "endog") if index.tz is None else ("endog", argument)
    raise ValueError(
        f"The times of {has} have a time zone and those of {lacks} have none. Give "
        f"{lacks} its zone with tz_localize."
    )


def like_index(own: pd.Index, index: pd.Index, argument: str) -> pd.Index:
    """Express an argument's dates as ``index`` has them: as periods or timestamps."""
    if not (is_dates(own) and is_dates(index)):
        return own
    per_year = periods_per_year(index)
    if isinstance(index, pd.PeriodIndex):
        if isinstance(own, pd.PeriodIndex) and own.freq != index.freq:
            return own
        return wall_clock(own).to_period(index.freq)
    if isinstance(own, pd.PeriodIndex):
        # Date each period as the data date theirs: by its first or its last day.
        clock = wall_clock(index)
        how = "end" if per_year and clock.day.min() > 20 else "start"
        own = own.asfreq("D", how).to_timestamp() if per_year else wall_clock(own)
    return in_zone_of(own, index, argument)


def refuse_gaps(index: pd.Index) -> None:
    """Refuse a missing period in monthly, quarterly or annual data."""
    steps = month_steps(index)
    if steps is None or not np.ptp(steps):
        return
    row = np.flatnonzero(steps != typical_step(steps))[0]
    raise ValueError(
        f"The dates jump from {format_date(index[row])} to "
        f"{format_date(index[row + 1])}, so a period is missing or misdated. Lags "
        "would reach across the gap: correct the date, or use "
        f"{advice(missing='omit')} to leave out the observations that need the missing "
        "period."
    )


def _twice_a_month(index: pd.DatetimeIndex) -> pd.DateOffset | None:
    """Return the half-monthly offset that the dates follow; pandas infers none."""
    clock = wall_clock(index)
    days = np.unique(clock.day)
    # One day within the month, and the first or else the last: the 28th to the 31st.
    if len(index) < 4 or not 2 <= len(days) <= 5:
        return None
    if days[0] == 1 and days[1] < 28:
        offset = pd.offsets.SemiMonthBegin(day_of_month=int(days[1]))
    elif days[0] < 28:
        offset = pd.offsets.SemiMonthEnd(day_of_month=int(days[0]))
    else:
        return None
    return offset if (clock[:-1] + offset == clock[1:]).all() else None


def fixed_frequency(index: pd.Index) -> Any:
    """Return the offset that timestamps follow without exception, or ``None``."""
    if not isinstance(index, pd.DatetimeIndex):
        return None
    freq = index.freq or pd.DatetimeIndex(index, freq="infer").freq
    return freq or _twice_a_month(index)


def with_freq(index: pd.Index, freq: Any) -> pd.Index:
    """Attach a frequency, or accept one such as "Q" that the dates follow."""
    periods = isinstance(index, pd.PeriodIndex)
    starts = index.to_timestamp() if periods else index
    with (
        contextlib.suppress(TypeError, ValueError, FutureWarning),
        warnings.catch_warnings(),
    ):
        # pandas 2 warns of "Q" for dates, which the next attempt reads as periods.
        warnings.simplefilter("error", FutureWarning)
        dates = pd.DatetimeIndex(starts, freq=freq)
        return index if periods else dates
    with contextlib.suppress(TypeError, ValueError):
        if (np.diff(starts.tz_localize(None).to_period(freq).asi8) == 1).all():
            return index
    raise ValueError(
        f"freq={brief(freq)} does not match the dates. Leave it out to have it "
        "inferred."
    )
