"""Days and times of day."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.dates.errors import DateError
from cointsel._input.dates.periods import frequency, refuse
from cointsel._input.dates.spellings import Spelled


def _seconds_of_day(column: Spelled) -> tuple[Array, Array]:
    """Return the time of day, and mark the rows where there is no such time."""
    hours, minutes, seconds = map(column.numbers, ("hour", "minute", "second"))
    wrong = (hours > 23) | (minutes > 59) | (seconds > 59)
    if any(column.words("noon")):
        noon = column.by_row(column.words("noon"))
        wrong |= (noon == "am") & (hours > 12)
        hours[(noon == "am") & (hours == 12)] = 0
        hours[(noon == "pm") & (hours < 12)] += 12
    return 3600 * hours + 60 * minutes + seconds, wrong


def stamps(column: Spelled, years: Array, months: Array, days: Array) -> pd.Index:
    """Put dates together with the column's times of day and zones."""
    # Looking the few distinct months up is faster than converting every row.
    ordinals = (years - 1970) * 12 + months - 1
    span = np.arange(ordinals.min(), ordinals.max() + 2)
    firsts = span.astype("M8[M]").astype("M8[D]").astype(np.int64)
    ordinals -= span[0]
    clock, wrong = _seconds_of_day(column)
    wrong |= (months < 1) | (months > 12)
    wrong |= (days < 1) | (days > np.diff(firsts)[ordinals])
    refuse(column, wrong, "date")

    seconds = 86400 * (firsts[ordinals] + days - 1) + clock
    zones = column.words("zone")
    # With one time of day the local date is meant, whatever summer time does.
    universal = all(zones) and np.ptp(clock) > 0
    if universal:
        east = 3600 * column.numbers("zone_hour") + 60 * column.numbers("zone_minute")
        seconds -= east * column.by_row([-1 if "-" in zone else 1 for zone in zones])
    values = (seconds * 10**6).view("M8[us]")
    if (fractions := column.numbers("fraction")).any():
        nanoseconds = fractions * 10 ** (9 - column.widths("fraction"))
        values = values + (nanoseconds // 1000).view("m8[us]")
        if (nanoseconds % 1000).any():
            values = values + (nanoseconds % 1000).view("m8[ns]")
    return coarsen(pd.DatetimeIndex(values, tz="UTC" if universal else None))


def either_order(column: Spelled, years: Array, dayfirst: bool | None) -> pd.Index:
    """Read 01/02/2024 in the one order of day and month that fits all values."""
    left, right = column.numbers("day"), column.numbers("part")
    readings, errors = [], []
    for first in (True, False) if dayfirst is None else (dayfirst,):
        months, days = (right, left) if first else (left, right)
        try:
            readings.append(stamps(column, years, months, days))
        except DateError as error:
            errors.append(error.position)
    if not readings:
        row, other = max(errors), min(errors)
        if dayfirst is not None:
            problem = f"is not a valid date with dayfirst={dayfirst}; correct either"
        elif row == other:
            problem = "is not a valid date; correct it"
        else:
            problem = (
                f"is not a valid date in the order of day and month that "
                f"{column.quoted(other)} has; correct one of them"
            )
        raise DateError(f"{column.quoted(row)} {problem}", row)
    if len(readings) == 1 or readings[0].equals(readings[1]):
        return readings[0]
    # Dates only in early January of each year mean that day and month are swapped.
    periods = [index for index in readings if isinstance(index, pd.PeriodIndex)]
    if len(periods) == 1 and np.ptp(years):
        return periods[0]
    row = int((left != right).argmax())
    raise DateError(
        f"{column.quoted(row)} could have the day or the month first; "
        "pass dayfirst=True or dayfirst=False",
        row,
    )


def coarsen(days: pd.DatetimeIndex) -> pd.Index:
    """Turn dates that stand for months, quarters or years into periods."""
    # The first rows settle it for nearly all daily and finer data.
    head = days[:100].unique()
    if len(head.tz_localize(None).to_period("M").unique()) < len(head):
        return days
    distinct = days.unique()
    months = np.asarray(distinct.year * 12 + distinct.month)
    freq = frequency(months)
    # A tolerance of a week allows for short months and first or last trading days.
    if freq and len(set(months)) == len(months) and np.ptp(distinct.day) < 7:
        return days.tz_localize(None).to_period(freq)
    return days
