"""Where other dates lie, counted in the periods of a sample."""

from __future__ import annotations

import contextlib
import datetime
from collections.abc import Callable, Hashable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cointsel._input.dates.calendar import (
    day_steps,
    fixed_frequency,
    format_date,
    is_dates,
    is_time,
    is_years,
    month_steps,
    periods_per_year,
    typical_step,
    wall_clock,
)
from cointsel._input.dates.schedule import (
    DAY,
    WEEK,
    continuation,
    could_come_next,
    is_within_week,
    long_gaps,
    since_monday,
)
from cointsel._input.dates.time_spans import read_date, rows_covered, spans

# An integer further past the sample than this is a date, if it can be read as one.
_LONGEST_HORIZON = 500


def _is_ordered(index: pd.Index) -> bool:
    numbered = index.dtype.kind in "iuf" and index.is_monotonic_increasing
    return is_time(index) or numbered


def skips_more_than_holidays(index: pd.Index, ahead: pd.Index, days: int = 0) -> bool:
    """Tell whether ``ahead`` misses more of its schedule than ``index`` ever did.

    Counted in days, a weekend would excuse two missing days in midweek. A market that
    closes every week is allowed so many ``days`` of holidays in any case.
    """
    if not is_within_week(index):
        return False
    weeks, moments = np.divmod(since_monday(index.append(ahead)), WEEK)
    schedule = np.unique(moments[: len(index)])
    steps = np.diff(weeks * len(schedule) + np.searchsorted(schedule, moments))
    longest = np.delete(steps[: len(index) - 1], long_gaps(index)).max()
    open_days = len(np.unique(schedule // DAY))
    if open_days < 7:
        longest = max(longest, 1 + days * len(schedule) // open_days)
    return bool(steps[len(index) - 1 :].max() > longest)


def _follows_directly(index: pd.Index, ahead: pd.Index) -> bool:
    """Tell whether ``ahead`` continues ``index``, with no pause that it never had."""
    if ahead.equals(continuation(index, len(ahead))):
        return True
    if not could_come_next(index, ahead):
        return False
    if not is_dates(index) or month_steps(index) is not None:
        return True
    # Only the step from the last old row to the first new one is checked here.
    if ahead[0] == continuation(index, 1)[0]:
        return True
    if fixed_frequency(index) is not None:
        return False
    if skips_more_than_holidays(index, ahead[:1]):
        return False
    longest = np.delete(day_steps(index), long_gaps(index)).max()
    return bool(day_steps(index[-1:].append(ahead[:1]))[0] <= longest)


def _are_the_same_periods(index: pd.Index, given: pd.Index, expected: pd.Index) -> bool:
    """Tell whether rows are the next months, say, though dated at their other end."""
    per_year = periods_per_year(index)
    if not isinstance(index, pd.DatetimeIndex) or per_year not in (1, 4, 12):
        return False
    if given[0] > index[-1] and _follows_directly(index, given):
        return False
    return np.array_equal(spans(given, per_year), spans(expected, per_year))


def following(index: pd.Index, count: int, given: pd.Index | None) -> pd.Index:
    """Return the labels of ``count`` appended rows, refusing a gap or an overlap."""
    expected = continuation(index, count)
    if given is None:
        return expected
    ordered = _is_ordered(index)
    if ordered and (is_dates(given) != is_dates(index) or not _is_ordered(given)):
        raise ValueError(
            f"rows must continue the sample's index, from {format_date(expected[0])} "
            f"on, but they start at {format_date(given[0])}. Relabel them, or pass a "
            "dict of lists."
        )
    if _are_the_same_periods(index, given, expected):
        return expected
    if given[0] <= index[-1] if ordered else given.isin(index).any():
        raise ValueError(
            f"rows overlap the sample: they start at {format_date(given[0])}, and the "
            f"sample ends at {format_date(index[-1])}. Pass only the later rows, or "
            "use apply for revised data."
        )
    if ordered and not _follows_directly(index, given):
        row = int(np.argmax(given != expected))
        before = given[row - 1] if row else index[-1]
        raise ValueError(
            f"There is a gap between {format_date(before)} and "
            f"{format_date(given[row])}: {format_date(expected[row])} should come "
            "next. Add the missing rows. If the market was closed, join the old and "
            "new rows and pass them to apply."
        )
    return given.rename(index.names if index.nlevels > 1 else index.name)


def _regular_distance(index: pd.Index, label: Any) -> int | None:
    """Count the periods from the first label, if the index has a fixed step."""
    first = index[0]
    if is_dates(index) and (months := month_steps(index)) is not None:
        distance = 12 * (label.year - first.year) + label.month - first.month
        step = int(typical_step(months))
    elif isinstance(index, pd.DatetimeIndex):
        freq = fixed_frequency(index)
        if freq is None:
            return None
        dates = pd.date_range(min(first, label), max(first, label), freq=freq)
        if label not in dates or first not in dates:
            return None
        return dates.get_loc(label) - dates.get_loc(first)
    else:
        periods = isinstance(index, pd.PeriodIndex)
        positions = index.asi8 if periods else np.asarray(index)
        steps = np.diff(positions)
        if np.ptp(steps):
            return None
        distance, step = (label.ordinal if periods else label) - positions[0], steps[0]
    return None if distance % step else int(distance // step)


def rows_from_start(index: pd.Index, other: pd.Index) -> int | None:
    """Return the row of ``index`` at which ``other`` starts; it may lie outside it.

    Returns ``None`` if the labels do not tell, or if the two count periods differently.
    """
    if is_dates(index) != is_dates(other) or not (index.is_unique and other.is_unique):
        return None
    # Row numbers from 1600 to 2100 look like years, so integers are compared as such.
    numbered = index.dtype.kind in "iu" and other.dtype.kind in "iu"
    if is_time(index) != is_time(other) and not numbered:
        return None
    rows = index.get_indexer(other)
    if (shared := rows >= 0).any():
        offsets = (rows - np.arange(len(other)))[shared]
        return None if np.ptp(offsets) else int(offsets[0])
    if not (_is_ordered(index) and _is_ordered(other)):
        return None
    if other[0] > index[-1] and _follows_directly(index, other[:1]):
        return len(index)
    return _regular_distance(index, other[0])


def with_schedule_of(index: pd.Index, known: pd.Index) -> pd.Index:
    """Put the days and hours of ``known`` before dates too few to show their own.

    Five trading days alone could as well be followed by a Saturday.
    """
    if not (is_dates(index) and is_dates(known)) or len(index) >= len(known):
        return index
    if isinstance(index, pd.DatetimeIndex) and index.freq is not None:
        return index
    if not is_within_week(known):
        freq = fixed_frequency(known)
        if freq is not None and isinstance(index, pd.DatetimeIndex):
            with contextlib.suppress(ValueError):
                return pd.DatetimeIndex(index, freq=freq)
        return index
    clock, start = wall_clock(known), wall_clock(index)[0]
    weeks = np.ceil((start - clock[-1]) / pd.Timedelta(weeks=1))
    clock = clock + pd.Timedelta(weeks=weeks)
    clock = clock[clock < start]
    if isinstance(index, pd.PeriodIndex):
        past = clock.to_period(index.freq)
    else:
        past = clock.tz_localize(index.tz, "NaT", "NaT").dropna()
    return past.unique().rename(index.name).append(index)


def counts_periods(index: pd.Index, key: Any) -> bool:
    """Tell whether ``key`` is an integer that is not meant as a date, like 1983."""
    if not isinstance(key, int | np.integer) or isinstance(key, bool):
        return False
    if is_years(index):
        return bool(key < index[0] - 100)
    if is_dates(index) and key > len(index) + _LONGEST_HORIZON:
        return read_date(key, index) is None
    return True


def rows_named(index: pd.Index, key: Any) -> tuple[int, int]:
    """Return the rows ``start:stop`` that a date or a label stands for."""
    if not is_time(index):
        return index.searchsorted(key), index.searchsorted(key, "right")
    date = read_date(key, index)
    if date is None:
        raise ValueError(key)
    whole_day = getattr(date, "is_normalized", False)
    start, stop = rows_covered(
        index, date, whole_day and not isinstance(key, datetime.datetime)
    )
    if isinstance(key, float):  # 1983.0 is the period before 1983.25, and not the year
        stop = np.minimum(stop, start + 1)
    return start[0], stop[0]


def row_of(
    index: pd.Index,
    key: Any,
    argument: str,
    continued: Callable[[int], pd.Index],
    end: bool = False,
) -> int:
    """Find a date or a label, in the sample or among those ``continued`` after it.

    A date that spans several periods, such as a year, means the first of them, or with
    ``end`` the last. An integer is a row, unless the labels are integers themselves.
    """
    rows = len(index)
    numbered = index.dtype.kind in "iu" and _is_ordered(index) and not is_years(index)
    if counts_periods(index, key):
        if key < 0 and not (numbered and key in index):
            return int(key) + rows
        if not numbered:
            return int(key)
    if not _is_ordered(index):
        if not isinstance(key, Hashable) or key not in list(index):
            raise ValueError(
                f"{argument}={key!r} is not a label of the data. For a later period, "
                f"give its row number: the next is {rows}."
            )
        return list(index).index(key)
    ahead = 64
    while ahead < 2**21 and (is_time(index) or isinstance(key, Real)):
        try:
            start, stop = rows_named(index.append(continued(ahead)), key)
        except (OverflowError, TypeError, ValueError):
            break
        if stop == 0:
            raise ValueError(
                f"{argument}={key!r} lies before the data, which start at "
                f"{format_date(index[0])}."
            )
        if stop < rows + ahead:
            return int(stop - 1 if end else start)
        ahead *= 8
    raise ValueError(
        f"{argument}={key!r} is neither a row number nor a date within reach, such as "
        f"{format_date(index[-1])}."
    )
