"""Dates as people write them, turned into a pandas index.

The spellings are matched here because pandas' general parser guesses value by
value: it reads ``1974:1`` as a time of day and swaps days with months.
"""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, timezone

import numpy as np
import pandas as pd

_NAMES = (
    "january february march april may june july "
    "august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_NAMES.split(), 1)
    for length in (3, 4, len(name))
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}

_YEAR = r"(?P<y>[12]\d{3})"
_ANY_YEAR = r"(?P<y>[12]\d{3}|\d\d)"
_NAME = rf"(?P<m>{'|'.join(_MONTHS)})\.?"
_GAP = r"[-/.:_ ]?"
_TIME = (
    r"(?:[t ](?P<time>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?"
    r"(?: ?(?:z|utc|[+-]\d\d:?\d\d))?))?"
)
_SPELLINGS = [
    (kind, re.compile(pattern))
    for kind, pattern in [
        ("day", rf"{_YEAR}[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?){_TIME}"),
        ("day", rf"{_YEAR}(?P<m>\d\d)(?P<d>\d\d)"),
        ("day", rf"(?P<d>\d\d?)\.?{_GAP}{_NAME}{_GAP}{_ANY_YEAR}{_TIME}"),
        ("day", rf"{_NAME} (?P<d>\d\d?),? {_YEAR}{_TIME}"),
        ("day", rf"{_YEAR}{_GAP}{_NAME}{_GAP}(?P<d>\d\d?){_TIME}"),
        ("either", rf"(?P<d>\d\d?)[-/.](?P<m>\d\d?)[-/.]{_ANY_YEAR}{_TIME}"),
        ("quarter", rf"{_YEAR}{_GAP}[qtk]{_GAP}(?P<m>\d\d?)"),
        ("quarter", rf"{_YEAR}{_GAP}(?P<m>iv|i{{1,3}})"),
        ("quarter", rf"q(?P<m>\d){_GAP}{_ANY_YEAR}"),
        ("quarter", rf"(?P<m>\d)q{_GAP}{_ANY_YEAR}"),
        ("quarter", r"(?P<y>\d\d)q(?P<m>\d)"),
        ("month", rf"{_YEAR}{_GAP}m(?P<m>\d\d?)"),
        ("month", rf"{_YEAR}[-/](?P<m>\d\d)"),
        ("month", rf"(?P<m>\d\d)[-/]{_YEAR}"),
        ("month", rf"{_YEAR}{_GAP}{_NAME}"),
        ("month", rf"{_NAME}{_GAP}{_ANY_YEAR}"),
        ("numbered", rf"{_YEAR}[-/:](?P<m>\d\d?)"),
        ("numbered", rf"(?P<m>\d)[-/]{_YEAR}"),
        ("numbered", rf"{_YEAR}(?P<m>\d\d?)"),
        ("year", rf"{_YEAR}(?:[.,](?P<m>\d+))?"),
    ]
]
_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?")
_PER_YEAR = {"Y": 1, "Q": 4, "M": 12}

_Fields = dict[str, str]


class DateError(ValueError):
    """A broken or ambiguous date, with its position among the values."""

    def __init__(self, message: str, position: int = 0) -> None:
        super().__init__(message)
        self.position = position


def is_date(value: object) -> bool:
    """Whether a value is spelled like a date, valid or not."""
    return _match(_text(value)) is not None


def parse_dates(
    values: Sequence[object], *, dayfirst: bool | None = None
) -> pd.PeriodIndex | pd.DatetimeIndex | None:
    """Read values as dates, in the order given.

    Parameters
    ----------
    values : sequence
        Text, years as numbers, or date objects.
    dayfirst : bool, optional
        Whether ``01/02/2024`` is 1 February. By default the values must show it.

    Returns
    -------
    PeriodIndex, DatetimeIndex or None
        Periods for annual, quarterly and monthly dates. None if the values are
        not dates.

    Raises
    ------
    ValueError
        If the values are dates, but ambiguous or partly broken.
    """
    texts = [_text(value) for value in values]
    matches = [_match(text) for text in texts]
    kinds = Counter(match[0] for match in matches if match)
    if not kinds or 2 * kinds.total() < sum(map(bool, texts)):
        return None
    # Plain numbers are dates only if every one of them is.
    numbers = all(_NUMBER.fullmatch(text) for text in texts)
    try:
        return _parse(texts, matches, kinds.most_common(1)[0][0], dayfirst)
    except DateError:
        if numbers:
            return None
        raise


def _text(value: object) -> str:
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return " ".join(str(value).split())


def _match(text: str) -> tuple[str, _Fields] | None:
    text = text.lower()
    for kind, pattern in _SPELLINGS:
        if found := pattern.fullmatch(text):
            return kind, found.groupdict("")
    return None


def _parse(
    texts: list[str],
    matches: list[tuple[str, _Fields] | None],
    kind: str,
    dayfirst: bool | None,
) -> pd.PeriodIndex | pd.DatetimeIndex:
    model = next(t for t, m in zip(texts, matches, strict=True) if m and m[0] == kind)
    fields = []
    for i, match in enumerate(matches):
        if match is None:
            problem = f"{texts[i]!r} is not a date" if texts[i] else "a date is missing"
            raise DateError(f"{problem}; write it like {model!r}", i)
        # 1974-9 and 1974-10 are one spelling. Any other mixture is refused: a
        # spreadsheet that converts only some dates has swapped their fields.
        if match[0] != kind and {kind, match[0]} != {"month", "numbered"}:
            raise DateError(
                f"{texts[i]!r} and {model!r} are different kinds of date; "
                "use one frequency and one spelling",
                i,
            )
        fields.append(match[1])
    years = _years(texts, fields)
    if kind == "either":
        return _either_order(texts, fields, years, dayfirst)
    if kind == "day":
        return _coarsen(_days(texts, fields, years))
    if kind == "year":
        return _decimal_years(texts, years, [field["m"] for field in fields])
    parts = [_part(field["m"]) for field in fields]
    if kind == "numbered":
        return _numbered(texts, years, parts)
    if kind == "quarter":
        return _periods(texts, years, parts, "Q")
    months = _periods(texts, years, parts, "M")
    return months.asfreq(_frequency(months.asi8) or "M")


def _part(text: str) -> int:
    return _MONTHS.get(text) or _ROMAN.get(text) or int(text)


def _years(texts: list[str], fields: list[_Fields]) -> list[int]:
    """Give two-digit years the centuries that keep the sample in one piece."""
    years = [int(field["y"]) for field in fields]
    short = [year < 100 for year in years]
    if not any(short):
        return years
    seen = sorted(set(years))
    gaps = np.diff(seen, append=seen[0] + 100)
    # 24-01-31 may have its year first: then it is the "day" that moves least.
    days = {field.get("d", "") for field in fields}
    year_first = (
        all(re.match(r"\d\d\D", text) for text in texts)
        and "" not in days
        and len(days) < len(seen)
        and seen[0] >= 1
        and seen[-1] <= 31
    )
    if not all(short) or (gaps.max() == 1 and len(seen) > 1) or year_first:
        i = short.index(True)
        raise DateError(
            f"the year of {texts[i]!r} is unclear; write years with four digits", i
        )
    last = seen[int(gaps.argmax())]
    end = last + (2000 if last < 50 else 1900)
    years = [end - (last - year) % 100 for year in years]
    warnings.warn(
        f"Two-digit years are read as {min(years)} to {end}; "
        "write them with four digits if that is wrong.",
        UserWarning,
        stacklevel=4,
    )
    return years


def _periods(
    texts: list[str], years: list[int], parts: list[int], freq: str
) -> pd.PeriodIndex:
    count = _PER_YEAR[freq]
    for i, part in enumerate(parts):
        if not 1 <= part <= count:
            unit = "quarter" if freq == "Q" else "month"
            raise DateError(f"{texts[i]!r} is not a valid {unit}; correct it", i)
    ordinals = (np.array(years) - 1970) * count + np.array(parts) - 1
    return pd.PeriodIndex.from_ordinals(ordinals, freq=freq)


def _numbered(texts: list[str], years: list[int], parts: list[int]) -> pd.PeriodIndex:
    """Read 1974:1, whose frequency shows in the number that ends a year."""
    pairs = set(zip(years, parts, strict=True))
    if any(part == 4 and (year + 1, 1) in pairs for year, part in pairs) and (
        len({part for part in parts if part > 4}) <= 1
    ):
        return _periods(texts, years, parts, "Q")
    if max(parts) > 4:
        months = _periods(texts, years, parts, "M")
        return months.asfreq(_frequency(months.asi8) or "M")
    raise DateError(
        f"{texts[0]!r} could be a quarter or a month; "
        f"write it like '{years[0]}Q{parts[0]}' or '{years[0]}M{parts[0]:02}'"
    )


def _decimal_years(
    texts: list[str], years: list[int], digits: list[str]
) -> pd.PeriodIndex:
    """Read 1974, 1974.25 (a fraction of the year) and 1974.2 (a period of it)."""
    fractions = np.array([float(f"0.{part}") for part in digits])
    for freq, count in _PER_YEAR.items():
        steps = fractions * count
        if np.abs(steps - steps.round()).max() <= 0.005 * (count - 1):
            return _periods(texts, years, [round(step) + 1 for step in steps], freq)
    # Beside 1974.09, 1974.1 is October without its trailing zero.
    padded = any(part.startswith("0") for part in digits)
    parts = [int(part.ljust(2 if padded else 1, "0")) for part in digits]
    return _numbered(texts, years, parts)


def _days(
    texts: list[str], fields: list[_Fields], years: list[int], swap: bool = False
) -> pd.DatetimeIndex:
    stamps = []
    for i, (field, year) in enumerate(zip(fields, years, strict=True)):
        month, day = _part(field["m"]), int(field["d"])
        try:
            stamp = datetime(year, *((day, month) if swap else (month, day)))
            if time := field.get("time"):
                clock = pd.Timestamp(f"2000-01-01 {time.upper()}")
                stamp = datetime.combine(stamp, clock.timetz())
        except ValueError:
            raise DateError(
                f"{texts[i]!r} is not a valid date; correct it", i
            ) from None
        stamps.append(stamp)
    clocks = {stamp.time() for stamp in stamps}
    # With one time of day the local date is meant, whatever summer time does.
    if len(clocks) > 1 and all(stamp.tzinfo for stamp in stamps):
        return pd.DatetimeIndex([stamp.astimezone(timezone.utc) for stamp in stamps])
    naive = [stamp.replace(tzinfo=None) for stamp in stamps]
    return pd.DatetimeIndex(np.array(naive, dtype="datetime64[us]"))


def _either_order(
    texts: list[str], fields: list[_Fields], years: list[int], dayfirst: bool | None
) -> pd.PeriodIndex | pd.DatetimeIndex:
    """Read 01/02/2024 in the one order of day and month that fits all values."""
    readings, errors = [], []
    for first in (True, False) if dayfirst is None else (dayfirst,):
        try:
            readings.append(_coarsen(_days(texts, fields, years, swap=not first)))
        except DateError as error:
            errors.append(error.position)
    if not readings:
        i, other = max(errors), min(errors)
        if dayfirst is not None:
            problem = f"is not a valid date with dayfirst={dayfirst}; correct either"
        elif i == other:
            problem = "is not a valid date; correct it"
        else:
            problem = (
                f"is not a valid date in the order of day and month that "
                f"{texts[other]!r} has; correct one of them"
            )
        raise DateError(f"{texts[i]!r} {problem}", i)
    if len(readings) == 1 or readings[0].equals(readings[1]):
        return readings[0]
    # Nobody observes only the first days of January, year after year.
    periods = [index for index in readings if isinstance(index, pd.PeriodIndex)]
    if len(periods) == 1 and len(set(years)) > 1:
        return periods[0]
    i = next(i for i, f in enumerate(fields) if int(f["d"]) != int(f["m"]))
    raise DateError(
        f"{texts[i]!r} could have the day or the month first; "
        "pass dayfirst=True or dayfirst=False",
        i,
    )


def _frequency(months: np.ndarray) -> str | None:
    steps = np.diff(np.unique(months))
    if not len(steps) or np.gcd.reduce(steps) != steps.min():
        return None
    return {1: "M", 3: "Q", 12: "Y"}.get(int(steps.min()))


def _coarsen(days: pd.DatetimeIndex) -> pd.PeriodIndex | pd.DatetimeIndex:
    """Turn dates that stand for months, quarters or years into periods."""
    distinct = days.unique()
    months = np.asarray(distinct.year * 12 + distinct.month)
    freq = _frequency(months)
    # A week's play covers short months and first or last trading days.
    if freq and len(set(months)) == len(months) and np.ptp(distinct.day) < 7:
        return days.tz_localize(None).to_period(freq)
    return days
