"""From a column of values to its kind of date, and on to the reader of that kind."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Collection
from datetime import date
from typing import cast

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.dates import days, periods
from cointsel._input.dates.errors import DateError
from cointsel._input.dates.months import month_numbers
from cointsel._input.dates.numbers import are_years, unix_times
from cointsel._input.dates.spellings import Spelled, shape_of, spelling_of
from cointsel._messages import CointselWarning

_NUMBER = re.compile(r"\s*[-+]?\d+(?:[.,]\d+)?\s*")
_ROMAN = {"": 0, "i": 1, "ii": 2, "iii": 3, "iv": 4}
# Kinds that are one spelling: 1974-9 with 1974-10, and 1998-99 with 1999-2000.
_COMPATIBLE = (
    {"dashed", "numbered"},
    {"dashed", "month"},
    {"month", "numbered"},
    {"dashed", "fiscal"},
)


def is_date(value: object) -> bool:
    """Whether a value is spelled like a date, valid or not.

    A lone number of more than eight digits is not: only a column shows Unix times.
    """
    text = _text(value).strip()
    spelling = spelling_of(shape_of(text))
    if spelling is None or (len(text) > 8 and text.isdigit()):
        return False
    year = spelling.places["year"]
    return len(year) == 2 or re.findall("[0-9]", text)[year.start] in "12"


def parse_dates(
    values: Collection[object], *, dayfirst: bool | None = None, certain: bool = False
) -> pd.PeriodIndex | pd.DatetimeIndex | None:
    """Read values as dates, in the order given.

    Parameters
    ----------
    values : sequence, array or Series
        Text, numbers or date objects.
    dayfirst : bool, optional
        Whether ``01/02/2024`` is 1 February. By default the values must show it.
    certain : bool
        Whether the values are known to be dates, say from their heading. If not,
        Unix times must follow a clock, and years must not look like row numbers.

    Returns
    -------
    PeriodIndex, DatetimeIndex or None
        Periods for weeks, months, quarters, half-years and years. None if the values
        are not dates.

    Raises
    ------
    DateError
        If the values are dates, but ambiguous or partly broken.
    """
    if not len(values):
        return None
    if isinstance(values, np.ndarray | pd.Series | pd.Index):
        values = np.asarray(values)
        if values.dtype.kind == "M" and not np.isnat(values).any():
            return days.coarsen(pd.DatetimeIndex(values))
        if values.dtype.kind in "iuf" and not _is_spelled_number(values):
            return unix_times(values, certain)
        if values.dtype.kind != "M":
            values = values.tolist()
    try:
        column = Spelled(cast("list[str]", list(values)))
    except TypeError:  # not all of them are text
        column = Spelled([_text(value) for value in values])
    return _from_texts(column, dayfirst, certain)


def _is_spelled_number(numbers: Array) -> bool:
    """Tell from a few numbers whether it is worth writing them all out as text."""
    few = [_text(number) for number in numbers[:: len(numbers) // 50 + 1].tolist()]
    if any(len(text) > 8 and text.isdigit() for text in few):
        return all("01" <= t[4:6] <= "12" and "01" <= t[6:8] <= "31" for t in few)
    return any(map(is_date, few))


def _text(value: object) -> str:
    if isinstance(value, str):
        return str(value)
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def _from_texts(
    column: Spelled, dayfirst: bool | None, certain: bool
) -> pd.Index | None:
    texts = column.texts
    try:
        index = _read(column, dayfirst)
    except DateError:
        # Plain numbers are dates only if every one of them is.
        if not all(map(_NUMBER.fullmatch, texts)):
            raise
        index = None
    if index is None:
        if not all(map(_NUMBER.fullmatch, texts)):
            return None
        numbers = pd.to_numeric(np.array(texts, object), errors="coerce")
        return unix_times(numbers, certain)
    bare_years = all(text.strip().isdigit() and len(text) < 5 for text in texts)
    if bare_years and not certain and not are_years(np.asarray(index.year)):
        return None
    return index


def _common_kind(column: Spelled, years: Array) -> str | None:
    """Return the kind of date that all rows have, or None if most have none."""
    kinds = [spelling.kind if spelling else "" for spelling in column.spellings]
    dated = (column.widths("year") == 2) | ((years >= 1000) & (years < 3000))
    if not dated.all():
        filled = sum(bool(text.strip()) for text in column.texts)
        if not dated.any() or 2 * dated.sum() < filled:
            return None
    counts: Counter[str] = Counter()
    for code, count in enumerate(np.bincount(column.codes[dated])):
        counts[kinds[code]] += count
    kind = counts.most_common(1)[0][0]
    # Other mixtures are refused: a spreadsheet that converts only some dates has
    # swapped their fields.
    fits = [other == kind or {other, kind} in _COMPATIBLE for other in kinds]
    wrong = ~(dated & column.by_row(fits))
    if not wrong.any():
        return "fiscal" if counts["fiscal"] else kind
    row = wrong.argmax()
    value, model = column.quoted(row), column.quoted(wrong.argmin())
    if dated[row]:
        raise DateError(
            f"{value} and {model} are different kinds of date; "
            "use one frequency and one spelling",
            row,
        )
    blank = not column.texts[row].strip()
    problem = "a date is missing" if blank else f"{value} is not a date"
    raise DateError(f"{problem}; write it like {model}", row)


def _read(column: Spelled, dayfirst: bool | None) -> pd.Index | None:
    years = column.numbers("year")
    kind = _common_kind(column, years)
    if kind is None:
        return None
    if years.min() < 100:
        years = _with_centuries(column, years)
    if kind == "either":
        return days.either_order(column, years, dayfirst)
    if kind == "year":
        return periods.decimal_years(column, years)
    parts = _parts(column)
    if kind == "day":
        return days.stamps(column, years, parts, column.numbers("day"))
    if kind == "kw" and parts.max() <= 4:
        return periods.within_years(column, years, parts, "quarter")
    if kind in ("week", "kw"):
        return periods.weeks(column, years, parts)
    if kind == "fiscal":
        return periods.fiscal(column, years, parts)
    if kind == "numbered":
        return periods.numbered(column, years, parts)
    if kind == "dashed":
        return periods.numbered(column, years, parts, like_months=True)
    return periods.within_years(column, years, parts, kind)


def _parts(column: Spelled) -> Array:
    """Return each row's month, quarter or the like, from digits or from a word."""
    names = column.words("name")
    months = month_numbers(set(names) - {""}) | {"": {0}}
    for code, name in enumerate(names):
        if len(months[name]) > 1:
            row = (column.codes == code).argmax()
            raise DateError(
                f"{column.quoted(row)} is a different month in different languages; "
                "write months as numbers, like '2024-07'",
                row,
            )
    named = [
        min(months[name]) + _ROMAN[roman]
        for name, roman in zip(names, column.words("roman"), strict=True)
    ]
    return column.numbers("part") + column.by_row(named)


def _with_centuries(column: Spelled, years: Array) -> Array:
    """Give two-digit years the centuries that keep the sample in one piece."""
    short, seen = years < 100, np.unique(years)
    gaps = np.diff(seen, append=seen[0] + 100)
    # 24-01-31 may have its year first: then it is the "day" that moves least.
    year_first = (
        column.widths("day").all()
        and len(np.unique(column.numbers("day"))) < len(seen)
        and seen[0] >= 1
        and seen[-1] <= 31
        and all(re.match(r"\s*\d\d\D", text) for text in column.texts)
    )
    if not short.all() or (gaps.max() == 1 and len(seen) > 1) or year_first:
        row = short.argmax()
        raise DateError(
            f"the year of {column.quoted(row)} is unclear; "
            "write years with four digits",
            row,
        )
    last = seen[gaps.argmax()]
    end = last + (2000 if last < 50 else 1900)
    years = end - (last - years) % 100
    warnings.warn(
        f"Two-digit years are read as {years.min()} to {end}; "
        "write them with four digits if that is wrong.",
        CointselWarning,
        stacklevel=5,
    )
    return years
