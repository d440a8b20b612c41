"""Where other dates lie, counted in the periods of a sample."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from cointsel._input.calendar import (
    as_time,
    day_steps,
    fixed_frequency,
    is_dates,
    is_time,
    like_index,
    month_steps,
    show,
    usual,
)
from cointsel._input.schedule import continuation, could_come_next, long_gaps


def _is_ordered(index: pd.Index) -> bool:
    numbered = index.dtype.kind in "iuf" and index.is_monotonic_increasing
    return is_time(index) or numbered


def _follows_directly(index: pd.Index, ahead: pd.Index) -> bool:
    """Tell whether ``ahead`` continues ``index``, with no pause that it never had."""
    if ahead.equals(continuation(index, len(ahead))):
        return True
    if not could_come_next(index, ahead):
        return False
    if not is_dates(index) or month_steps(index) is not None:
        return True
    # The rows may have holidays among themselves; it is the seam that must hold.
    if ahead[0] == continuation(index, 1)[0]:
        return True
    if fixed_frequency(index) is not None:
        return False
    longest = np.delete(day_steps(index), long_gaps(index)).max()
    return bool(day_steps(index[-1:].append(ahead[:1]))[0] <= longest)


def following(index: pd.Index, count: int, given: pd.Index | None) -> pd.Index:
    """Return the labels of ``count`` appended rows, refusing a gap or an overlap."""
    expected = continuation(index, count)
    if given is None:
        return expected
    ordered = _is_ordered(index)
    if ordered and (is_dates(given) != is_dates(index) or not _is_ordered(given)):
        raise ValueError(
            f"rows must continue the sample's index, from {show(expected[0])} on, but "
            f"they start at {show(given[0])}. Relabel them, or pass an array."
        )
    if given[0] <= index[-1] if ordered else given.isin(index).any():
        raise ValueError(
            f"rows overlap the sample: they start at {show(given[0])}, and the sample "
            f"ends at {show(index[-1])}. Pass only the later rows, or use apply for "
            "revised data."
        )
    if ordered and not _follows_directly(index, given):
        row = int(np.argmax(given != expected))
        before = given[row - 1] if row else index[-1]
        raise ValueError(
            f"There is a gap between {show(before)} and {show(given[row])}: "
            f"{show(expected[row])} should come next. Add the missing rows. If the "
            "market was closed, join the old and new rows and pass them to apply."
        )
    return given.rename(index.names if index.nlevels > 1 else index.name)


def _regular_distance(index: pd.Index, label: Any) -> int | None:
    """Count the periods from the first label, if the index has a fixed step."""
    first = index[0]
    if is_dates(index) and (months := month_steps(index)) is not None:
        distance = 12 * (label.year - first.year) + label.month - first.month
        step = int(usual(months))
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
    if is_time(index) != is_time(other):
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


def row_of(index: pd.Index, key: Any, argument: str, end: bool = False) -> int:
    """Find a date, in the sample or after it, or take a number as a row.

    A date that spans several periods, such as a year, means the first of them, or with
    ``end`` the last.
    """
    rows = len(index)
    is_number = isinstance(key, int | np.integer) and not isinstance(key, bool)
    if is_number and (is_dates(index) or not is_time(index) or key < index[0] - 100):
        return int(key) + rows if key < 0 else int(key)
    if not _is_ordered(index):
        if key not in index:
            raise ValueError(f"{argument}={key!r} is not a label of the data.")
        return int(index.get_loc(key))
    if isinstance(key, pd.Timestamp | pd.Period):
        key = like_index(as_time(pd.Index([key])), index, argument)[0]
    ahead = 64
    while ahead < 2**21:
        try:
            span = index.append(continuation(index, ahead)).slice_indexer(key, key)
        except (KeyError, TypeError, ValueError):
            break
        if span.stop == 0:
            raise ValueError(
                f"{argument}={key!r} lies before the data, which start at "
                f"{show(index[0])}."
            )
        if span.stop < rows + ahead:
            return int(span.stop - 1 if end else span.start)
        ahead *= 8
    raise ValueError(
        f"{argument}={key!r} is neither a row number nor a date within reach, such as "
        f"{show(index[-1])}."
    )
