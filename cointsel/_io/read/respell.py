"""Dates that no single cell shows to be dates, but their whole column does."""

from __future__ import annotations

import re
import warnings

import numpy as np
import pandas as pd

from cointsel._input.dates import DateError, parse_dates
from cointsel._io.read import parts
from cointsel._io.read.cells import as_text
from cointsel._io.read.table import Column
from cointsel._messages import CointselWarning

_FEWEST = 6


def whole_numbers(column: Column, pattern: str) -> np.ndarray | None:
    """Return a column as numbers if its cells match a pattern of digits."""
    if not all(re.fullmatch(pattern, as_text(cell)) for cell in column.sample):
        return None
    return np.asarray(pd.to_numeric(column.cells, errors="coerce"), float)


def from_numbers(column: Column, dayfirst: bool | None = None) -> pd.Index | None:
    """Read 43831, 01.2020, 31012020 or 200131, if the calendar confirms it."""
    numbers = whole_numbers(column, r"\d{4,8}|\d\d?\.(?:19|2)\d{0,3}")
    if numbers is None or not (numbers < 10**8).all():
        return None
    if len(np.unique(numbers)) < _FEWEST:
        return None
    if numbers.max() < 13:
        months, years = np.divmod((numbers * 10**4).round().astype(int), 10**4)
        if len(np.unique(months)) < 4:  # an exchange rate near 1.2020, say
            return None
        texts = [f"{month}/{year}" for month, year in zip(months, years, strict=True)]
        return _in_step(texts, None)
    if (numbers % 1).any():
        return None
    if numbers.max() < 10**5:
        return _serial_days(numbers)
    whole = numbers.astype(int).tolist()
    if numbers.max() < 10**6:
        texts = [f"{n % 100}/{n // 100 % 100}/{n // 10**4:02}" for n in whole]
        return _in_step(texts, True)
    texts = [f"{n // 10**6}/{n // 10**4 % 100}/{n % 10**4}" for n in whole]
    return _in_step(texts, dayfirst)


def _in_step(texts: list[str], dayfirst: bool | None) -> pd.Index | None:
    """Parse dates, and keep them only if they follow each other closely."""
    try:
        index = parse_dates(texts, dayfirst=dayfirst, certain=True)
    except DateError:
        return None
    if isinstance(index, pd.PeriodIndex):
        return index if np.median(np.diff(np.unique(index.asi8))) == 1 else None
    if index is None or index.month.nunique() == 1:  # too few to tell from a counter
        return None
    steps = np.diff(np.unique(index.to_numpy("M8[D]"))).astype(int)
    return index if np.median(steps) in (1, 7) else None


def _serial_days(numbers: np.ndarray) -> pd.Index | None:
    days = pd.to_datetime(numbers, unit="D", origin="1899-12-30")
    # With the origin 1904 or 1960 they would not fall on the start or end of a month.
    trading = set(days.day_of_week) == set(range(5))
    if trading or days.is_month_start.all():
        return parse_dates(list(days))
    if not days.is_month_end.all():
        return None
    # First days counted from 1904 land on month ends too, but that origin is rare.
    warnings.warn(
        f"Day numbers are counted from 1900, so that {numbers[0]:.0f} is "
        f"{days[0]:%Y-%m-%d}; format them as dates if that is wrong.",
        CointselWarning,
        stacklevel=2,
    )
    return parse_dates(list(days))


def from_words(column: Column, dayfirst: bool | None) -> pd.Index | None:
    """Read dates that give each year only once, or that all have the same words."""
    texts = [as_text(cell) for cell in column.cells]
    if completed := parts.carry_years(texts):
        return parse_dates(completed, certain=True)
    before = _shared(r"\D*?[-_ :]", texts)
    after = _shared(r"\D*? ", [text[::-1] for text in texts])[::-1]
    words = f"{before} {after}".strip()
    if not words or len(set(texts)) < 3:
        return None
    bare = [text.removeprefix(before).removesuffix(after) for text in texts]
    index = parse_dates(bare, dayfirst=dayfirst)
    if index is not None:
        warnings.warn(
            f"Dropped {words!r} from the dates, so that {texts[0]!r} is {index[0]}.",
            CointselWarning,
            stacklevel=2,
        )
    return index


def _shared(word: str, texts: list[str]) -> str:
    """Return the whole words with which every text begins."""
    shared = ""
    while found := re.match(word, texts[0][len(shared) :]):
        if not all(text.startswith(shared + found[0]) for text in texts):
            break
        shared += found[0]
    return shared
