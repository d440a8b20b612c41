"""Read the dates of breaks and outliers, and refuse those that cannot be estimated."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._input.arguments import MAX_LAGS
from cointsel._input.dates.calendar import (
    describe_row,
    format_date,
    is_time,
)
from cointsel._input.dates.time_spans import read_date, rows_covered
from cointsel._input.sample import Sample
from cointsel._messages import brief


def _dated_rows(value: Any, index: pd.Index, argument: str) -> Array:
    """Return the rows that overlap a date, which may be coarser or finer than they."""
    date = read_date(value, index)
    if date is None:
        raise ValueError(
            f"{argument} has {brief(value)}, which cannot be read as a date for "
            f'certain. Write it like "{format_date(index[len(index) // 2])}"; the '
            "date of row i is data.index[i]."
        )
    (later,), (stop,) = rows_covered(index, date)
    if later < stop:
        return np.arange(later, stop)
    if 0 < later < len(index):
        raise ValueError(
            f"{argument} has the date {format_date(value)}, for which there is no "
            f"observation. The nearest are {format_date(index[later - 1])} and "
            f"{format_date(index[later])}."
        )
    raise ValueError(
        f"{argument} has the date {format_date(value)}, outside the sample, which "
        f"runs from {format_date(index[0])} to {format_date(index[-1])}."
    )


def _labelled_rows(value: Any, index: pd.Index, argument: str) -> Array:
    """Return the one row with this label. The command line gives labels as text."""
    rows = [row for row, label in enumerate(index) if label == value]
    rows = rows or [row for row, label in enumerate(index) if str(label) == str(value)]
    if len(rows) > 1:
        raise ValueError(
            f"{argument} has {brief(value)}, which labels {len(rows)} rows. Give the "
            "data dates, or number the rows with data.reset_index(drop=True)."
        )
    if not rows:
        raise ValueError(
            f"{argument} has {brief(value)}, which labels no row. The data have no "
            f"dates, and their rows run from {format_date(index[0])} to "
            f"{format_date(index[-1])}. Give one of those labels."
        )
    return np.array(rows)


def rows_of(value: Any, index: pd.Index, argument: str) -> Array:
    """Return the rows that a date or a row label names: at least one, in order."""
    if isinstance(value, bool | np.bool_) or not pd.api.types.is_hashable(value):
        raise ValueError(
            f"{argument} takes dates, not {brief(value)}. For a mask, pass "
            "data.index[mask]."
        )
    if is_time(index):
        return _dated_rows(value, index, argument)
    return _labelled_rows(value, index, argument)


def _listed(values: Any, index: pd.Index, argument: str) -> list[Any]:
    if values is None:
        return []
    if isinstance(values, pd.DataFrame | dict):
        raise ValueError(f"{argument} takes dates. Dummies of your own go in exog.")
    if isinstance(values, np.ndarray):
        return list(values.ravel())
    if isinstance(values, tuple) and index.nlevels > 1 and values in set(index):
        return [values]
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    return list(values)


def _break_rows(sample: Sample, dates: list[Any]) -> tuple[int, ...]:
    case = sample.terms.deterministic
    if dates and case not in ("ci", "coli"):
        raise ValueError(
            f'breaks cannot be used with deterministic="{case}". Use "ci" for shifts '
            'in the level of series without a trend, or "coli" for shifts in level '
            "and trend."
        )
    rows: dict[int, Any] = {}
    for date in dates:
        row = int(rows_of(sample.as_written(date), sample.index, "breaks")[0])
        if row in rows:
            raise ValueError(
                f"breaks names {describe_row(sample.index, row)} twice, as "
                f"{format_date(rows[row])} and as {format_date(date)}. Drop one."
            )
        rows[row] = date
    return tuple(sorted(rows))


def _outlier_rows(sample: Sample, dates: list[Any]) -> tuple[int, ...]:
    found = set()
    for date in dates:
        rows = rows_of(sample.as_written(date), sample.index, "outliers")
        if len(rows) > 1:
            raise ValueError(
                f"outliers has {format_date(date)}, which covers {len(rows)} "
                f"observations, {sample.date(rows[0])} to {sample.date(rows[-1])}. "
                "List the ones that are outliers."
            )
        found.add(int(rows[0]))
    return tuple(sorted(found))


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def with_breaks_and_outliers(sample: Sample, breaks: Any, outliers: Any) -> Sample:
    """Give a sample the user's ``breaks=`` and ``outliers=``."""
    if breaks is None and outliers is None:
        return sample
    breaks = _listed(breaks, sample.index, "breaks")
    outliers = _listed(outliers, sample.index, "outliers")
    if any(map(_is_auto, breaks)):
        raise ValueError(
            'breaks takes dates, not "auto". A model\'s find_breaks() searches for '
            "them."
        )
    given = [date for date in outliers if not _is_auto(date)]
    if len(given) < len(outliers):
        sample = replace(sample, outlier_search="asked")
    return sample.with_terms(
        breaks=_break_rows(sample, breaks), outliers=_outlier_rows(sample, given)
    )


def longest_lag_of_regimes(terms: Terms, rows: int) -> int:
    """Return the largest lag at which every regime is long enough, or -1."""
    if not terms.breaks:
        return MAX_LAGS
    lag = -1
    while lag < MAX_LAGS and not terms.at_lag(lag + 1).short_regimes(rows):
        lag += 1
    return lag


def check_regimes(sample: Sample, k_ar_diff: int, argument: str) -> None:
    """Refuse a regime that is too short; ``argument`` is the caller's name for k."""
    terms, rows = sample.terms.at_lag(k_ar_diff), len(sample.levels)
    short = terms.short_regimes(rows)
    if not short:
        return
    regime, dates = short[0], [format_date(date) for date in sample.breaks]
    if regime == 0:
        place = f"before the break at {dates[0]}"
    elif regime == len(dates):
        place = f"from the break at {dates[-1]} on"
    else:
        place = f"between the breaks at {dates[regime - 1]} and {dates[regime]}"
    start, stop = np.clip([0, *terms.breaks, rows][regime : regime + 2], 0, rows)
    needed = f"{k_ar_diff + 2 + terms.has('li')} observations"
    if any(start + k_ar_diff < row < stop for row in terms.outliers):
        needed += " besides its outliers"
    way_out = "Move or drop the break, or list those periods in outliers="
    if (longest := longest_lag_of_regimes(terms, rows)) >= 0:
        way_out += f", or use {argument}={longest}"
    raise ValueError(
        f"The regime {place} is too short: {argument}={k_ar_diff} needs {needed}, and "
        f"it has {stop - start}. {way_out}."
    )


def refuse_presample_outliers(sample: Sample, k_ar_diff: int) -> None:
    """Refuse an outlier among the observations that only serve as lags."""
    early = [row for row in sample.terms.outliers if row <= k_ar_diff]
    if early:
        raise ValueError(
            f"outliers has {describe_row(sample.index, early[0])}, but at "
            f"k_ar_diff={k_ar_diff} the first fitted observation is "
            f"{describe_row(sample.index, k_ar_diff + 1)}. Earlier ones only serve as "
            "lags and need no dummy: drop that date."
        )


def refuse_residual_test(sample: Sample) -> None:
    """Refuse breaks in the residual-based search, whose tables know of none."""
    if sample.terms.breaks:
        raise ValueError(
            'test="residual" has no critical values under breaks, and '
            'estimator="fmols" ignores them. Use test="wald" or test="lr", with '
            "another estimator."
        )
