"""``missing="omit"``: absent dates, holes within a sample, and its ragged edge."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.dates.calendar import (
    day_steps,
    is_dates,
    month_steps,
    typical_step,
)
from cointsel._input.sample import Sample, labelled

# The share of incomplete rows beyond which the tables of the rank tests cannot hold.
MOST_HOLES = 0.1


def _periods_between(index: pd.Index) -> Array | None:
    """Count the periods from each row to the next, if the calendar is a regular one."""
    steps = month_steps(index)
    by_month = steps is not None
    if steps is None:
        if not is_dates(index) or len(index) < 3:
            return None
        steps = day_steps(index)
        if isinstance(index, pd.DatetimeIndex) and typical_step(steps) < 1:
            steps = np.diff(index.asi8)  # summer time skips no hour in UTC
    counts = steps / typical_step(steps)
    whole = counts.round().astype(int)
    if whole.min() < 1 or not np.allclose(counts, whole):
        return None
    # More absent days or hours than this are a market's weekends and nights.
    return whole if by_month or len(whole) >= (1 - MOST_HOLES) * whole.sum() else None


def with_absent_dates(index: pd.Index) -> pd.Index:
    """Put back the dates that a regular calendar lacks."""
    counts = _periods_between(index)
    if counts is None or counts.max() == 1:
        return index
    months, absent = month_steps(index), []
    for row in np.flatnonzero(counts > 1):
        before, after, count = index[row], index[row + 1], int(counts[row])
        for i in range(1, count):
            if isinstance(index, pd.PeriodIndex):
                distance = (after.ordinal - before.ordinal) * i // count
                absent.append(
                    pd.Period(ordinal=before.ordinal + distance, freq=index.freq)
                )
            elif not is_dates(index):
                absent.append(before + (after - before) * i // count)
            elif months is None:
                absent.append(before + (after - before) * i / count)
            else:
                day = 31 if index.is_month_end.all() else before.day
                absent.append(
                    before
                    + pd.DateOffset(months=int(months[row]) * i // count, day=day)
                )
    return index.append(pd.Index(absent, index.dtype, name=index.name)).sort_values()


def on_dates(values: Array, own: pd.Index, index: pd.Index) -> Array:
    """Spread rows over a longer index, with NaN on the dates that they lack."""
    if len(own) == len(index):
        return values
    out = np.full((len(index), values.shape[1]), np.nan)
    out[index.get_indexer(own)] = values
    return out


def _with_stand_ins(values: Array) -> Array:
    out, rows = np.array(values, order="F"), np.arange(len(values))
    for column in out.T:
        known = ~np.isnan(column)
        column[~known] = np.interp(rows[~known], rows[known], column[known])
    return out


def with_holes(sample: Sample, earlier_holes: tuple[int, ...] = ()) -> Sample:
    """Mark the NaN of a sample whose first row is complete, and set its edge apart."""
    terms, rows = sample.terms, len(sample.levels)
    columns = [a for a in (sample.levels, terms.exog, terms.exog_coint) if a.size]
    incomplete = np.isnan(np.hstack(columns)).any(axis=1)
    incomplete[list(earlier_holes)] = True
    stop = rows - int(incomplete[::-1].argmin())
    known = np.flatnonzero(~np.isnan(sample.levels).all(axis=1))[-1] + 1
    edge = pd.DataFrame(
        sample.levels[stop:known],
        sample.index[stop:known],
        labelled(sample.series),
        copy=True,
    )
    sample = replace(sample, missing=None).window(0, stop)
    missing, terms = np.isnan(sample.levels), sample.terms
    terms = replace(
        terms,
        exog=_with_stand_ins(terms.exog),
        exog_coint=_with_stand_ins(terms.exog_coint),
        holes=tuple(np.flatnonzero(incomplete[:stop]).tolist()),
    )
    return replace(
        sample,
        levels=_with_stand_ins(sample.levels),
        terms=terms,
        omits=True,
        missing=missing if missing.any() else None,
        edge=edge if len(edge) else None,
    )
