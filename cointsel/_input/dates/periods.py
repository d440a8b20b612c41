"""Years, half-years, quarters, months and weeks."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.dates.errors import DateError, UnknownCalendarError
from cointsel._input.dates.spellings import Spelled

_UNITS = {"half-year": 2, "quarter": 4, "month": 12}


def frequency(months: Array) -> str | None:
    """Name the frequency of months, counted from any origin, that may have gaps."""
    steps = np.diff(np.unique(months))
    if not len(steps) or np.gcd.reduce(steps) != steps.min():
        return None
    return {1: "M", 3: "Q", 12: "Y"}.get(int(steps.min()))


def refuse(column: Spelled, wrong: Array, unit: str) -> None:
    """Name the first value that is marked as wrong."""
    if wrong.any():
        row = wrong.argmax()
        raise DateError(f"{column.quoted(row)} is not a valid {unit}; correct it", row)


def annual(years: Array) -> pd.PeriodIndex:
    """Return years as periods."""
    return pd.PeriodIndex.from_ordinals(years - 1970, freq="Y")


def within_years(
    column: Spelled, years: Array, parts: Array, unit: str
) -> pd.PeriodIndex:
    """Read parts of years. pandas has no half-years, so their first months serve."""
    count = _UNITS[unit]
    refuse(column, (parts < 1) | (parts > count), unit)
    months = (years - 1970) * 12 + (parts - 1) * (12 // count)
    index = pd.PeriodIndex.from_ordinals(months, freq="M")
    if unit == "half-year":
        return index
    return index.asfreq("Q" if unit == "quarter" else frequency(months) or "M")


def fiscal(column: Spelled, years: Array, parts: Array) -> pd.PeriodIndex:
    """Read 1970-71 as the year in which it begins."""
    refuse(column, ~_is_next_year(years, parts), "fiscal year")
    return annual(years)


def _is_next_year(years: Array, parts: Array) -> Array:
    return (parts == years + 1) | (parts == (years + 1) % 100)


def _first_monday(years: Array) -> Array:
    """Return the day, counted from 1970, on which ISO week 1 begins."""
    fourth = (years - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64) + 3
    return fourth - (fourth + 3) % 7


def _is_iso_week(years: Array, parts: Array) -> Array:
    return (parts >= 1) & (7 * parts <= _first_monday(years + 1) - _first_monday(years))


def weeks(column: Spelled, years: Array, parts: Array) -> pd.Index:
    """Read ISO weeks, which run from Monday to Sunday, or days of them."""
    valid = _is_iso_week(years, parts)
    if not valid.all() and _counts_past_twelve(years, parts):
        raise _unknown_calendar(column, ~valid)
    refuse(column, ~valid, "ISO week")
    mondays = (_first_monday(years) + 7 * (parts - 1)).astype("M8[D]")
    if not column.widths("day").any():
        return pd.DatetimeIndex(mondays).to_period("W")
    days = column.numbers("day")
    refuse(column, (days < 1) | (days > 7), "day of an ISO week")
    return pd.DatetimeIndex((mondays + (days - 1)).astype("M8[us]"))


def _unknown_calendar(column: Spelled, wrong: Array) -> UnknownCalendarError:
    return UnknownCalendarError(
        f"{column.quoted(wrong.argmax())} is neither a month nor an ISO week; "
        "write the day on which each period begins, like '2024-01-29'",
        wrong.argmax(),
    )


def _counts_past_twelve(years: Array, parts: Array) -> bool:
    """Tell periods shorter than months from months with a misprint."""
    years, parts = np.unique(np.c_[years, parts], axis=0).T
    following = (np.diff(years) == 0) & (np.diff(parts) == 1)
    new_year = (np.diff(years) == 1) & (parts[1:] <= 1)
    return bool((parts > 12).sum() > 1 and (following | new_year).mean() > 0.75)


def numbered(
    column: Spelled, years: Array, parts: Array, like_months: bool = False
) -> pd.Index:
    """Read 1974:1 or 1974-01, whose frequency shows in the number that ends a year.

    ``like_months`` says that they are spelled as months usually are.
    """
    # 2001-02 is a month by itself, and a fiscal year beside 2002-03.
    follows = _is_next_year(years, parts)
    fiscal_years = len(np.unique(years[follows])) > 1 or parts[follows].sum() > 12
    if fiscal_years and follows.mean() > 0.75:
        return fiscal(column, years, parts)
    if parts.max() > 12 and _counts_past_twelve(years, parts):
        if np.ptp(years) and parts.max() < 52:
            raise _unknown_calendar(column, parts > 12)
        return weeks(column, years, parts)
    begun = years[parts == 1]
    if like_months:
        return within_years(column, years, parts, "month")
    if np.isin(years[parts == 4] + 1, begun).any() and len({*parts[parts > 4]}) <= 1:
        return within_years(column, years, parts, "quarter")
    if parts.max() > 4:
        return within_years(column, years, parts, "month")
    if parts.max() == 2 and np.isin(np.unique(years[parts == 2]) + 1, begun).sum() > 1:
        return within_years(column, years, parts, "half-year")
    raise DateError(
        f"{column.quoted(0)} could be a quarter or a month; "
        f"write it like '{years[0]}Q{parts[0]}' or '{years[0]}M{parts[0]:02}'"
    )


def decimal_years(column: Spelled, years: Array) -> pd.Index:
    """Read 1974, 1974.25 (a fraction of the year) and 1974.2 (a period of it)."""
    digits, widths = column.numbers("fraction"), column.widths("fraction")
    fractions = digits / 10.0**widths
    if not digits.any():
        return annual(years)
    # The fraction marks the start of a quarter or month, or the middle of a month.
    for unit, offset in ("quarter", 0.0), ("month", 0.0), ("month", 0.5):
        steps = fractions * _UNITS[unit] - offset
        if np.abs(steps - steps.round()).max() <= 0.005 * (_UNITS[unit] - 1):
            return within_years(column, years, steps.round().astype(int) + 1, unit)
    # Beside 1974.09, 1974.1 is October without its trailing zero.
    if ((widths > 1) & (fractions < 0.1)).any():
        digits = np.where(widths == 1, 10 * digits, digits)
    return numbered(column, years, digits)
