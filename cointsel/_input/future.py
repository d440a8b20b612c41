"""Read future values of the variables that a model does not explain."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._input.columns import to_columns
from cointsel._input.dates.calendar import (
    as_time,
    describe_row,
    format_date,
    in_zone_of,
    is_dates,
    is_time,
    time_order,
    wall_clock,
)
from cointsel._input.dates.positions_in_time import skips_more_than_holidays
from cointsel._input.dates.schedule import continuation, could_come_next
from cointsel._input.sample import Sample
from cointsel._input.seasons import future_seasons

# The trading days that Easter takes.
_HOLIDAYS = 2


def _labels_after(index: pd.Index, data: Any) -> pd.Index:
    """Return the labels of ``data`` that come after ``index``, in the same form."""
    if isinstance(data, Mapping):
        data = next((v for v in data.values() if isinstance(v, pd.Series)), None)
    if not isinstance(data, pd.DataFrame | pd.Series):
        return index[:0]
    own = as_time(data.index, index)
    if isinstance(index, pd.PeriodIndex) and isinstance(own, pd.DatetimeIndex):
        own = wall_clock(own).to_period(index.freq)
    elif isinstance(index, pd.DatetimeIndex) and own.dtype == "period[D]":
        own = wall_clock(own)
    numbered = index.dtype.kind in "iu" and own.dtype.kind in "iu"
    if numbered or (is_dates(own) and type(own) is type(index)):
        # Dates that cannot be compared are refused when their values are read.
        with contextlib.suppress(TypeError, ValueError):
            own = in_zone_of(own, index, "")
            return own[own > index[-1]].unique().sort_values()
    return index[:0]


def forecast_index(
    sample: Sample, steps: int, *given: Any, scenario: Sequence[Any] = ()
) -> pd.Index:
    """Continue the index. Dated future values show the holidays and trading hours.

    The ``given`` values must cover every period, so a short pause in them is a holiday.
    A ``scenario`` may start late, so it gets only pauses such as the sample has had.
    """
    index, expected = sample.index, continuation(sample.index, steps)
    candidates = [(_labels_after(index, data)[:steps], _HOLIDAYS) for data in given]
    candidates += [(_labels_after(index, data)[:steps], 0) for data in scenario]
    for ahead, days in sorted(candidates, key=lambda pair: -len(pair[0])):
        if ahead.empty or ahead.equals(expected[: len(ahead)]):
            break
        if not (days or is_dates(index)):
            continue  # row numbers that skip name later periods
        if could_come_next(index, ahead) and not skips_more_than_holidays(
            index, ahead, days
        ):
            # exog_coint needs no row for the last period.
            if len(ahead) < steps:
                ahead = ahead.append(
                    continuation(index.append(ahead), steps - len(ahead))
                )
            return ahead.rename(index.name)
    return expected


def _has_the_last_label(own: pd.Index, index: pd.Index) -> bool:
    """Tell whether rows with labels that cannot be continued overlap the sample."""
    if is_time(index) or pd.api.types.is_numeric_dtype(index.dtype):
        return False
    return own.is_unique and own.nlevels == index.nlevels and index[-1] in own


def _future_rows(
    frame: pd.DataFrame, sample: Sample, future: pd.Index, argument: str
) -> pd.DataFrame:
    """Pick the forecast periods by date where both sides have dates."""
    index = in_zone_of(as_time(frame.index, sample.index), future, argument)
    order, frame = time_order(index, argument), frame.set_axis(index)
    frame = frame if order is None else frame.iloc[order]
    if isinstance(future, pd.PeriodIndex) and isinstance(index, pd.DatetimeIndex):
        frame = frame.tz_localize(None).to_period(future.freq)
    elif isinstance(future, pd.DatetimeIndex) and isinstance(index, pd.PeriodIndex):
        future = future.tz_localize(None).to_period(index.freq)
    elif _has_the_last_label(index, sample.index):
        return frame.iloc[index.get_loc(sample.index[-1]) + 1 :]
    if frame.index.is_unique and future.isin(frame.index).all():
        return frame.loc[future]
    # Row numbers that count from 0 are positions, unless they could be the sample's.
    numbered = index.equals(pd.RangeIndex(len(index)))
    if is_time(future):
        by_position = not is_time(index)
    elif index.dtype.kind in "iu" and sample.index.dtype.kind in "iu":
        by_position = numbered and (
            len(index) <= len(future) + 1 or sample.index[-1] not in index
        )
    else:
        by_position = True
    if by_position:
        return frame
    raise ValueError(
        f"{argument} must have one row for each label from {format_date(future[0])} to "
        f"{format_date(future[-1])}. Pass an array to match rows by position."
    )


def _is_one_row(data: pd.Series, labels: list[Any]) -> bool:
    """Tell a Series that is labelled by variable from one that is labelled by date."""
    named = all(
        isinstance(label, str) and label in list(data.index) for label in labels
    )
    return data.index.dtype.kind == "O" and named


def _as_frame(data: Any, labels: list[Any], future: pd.Index) -> Any:
    """Turn a dict or a Series into a frame, and leave anything else as it is."""
    if isinstance(data, Mapping):
        constant = all(np.ndim(value) == 0 for value in data.values())
        return pd.DataFrame(data, index=future if constant else None)
    if not isinstance(data, pd.Series):
        return data
    if _is_one_row(data, labels):
        return pd.DataFrame([data.to_numpy()], future[:1], data.index)
    return data.to_frame(labels[0] if data.name is None else data.name)


def _future_columns(data: Any, sample: Sample, future: pd.Index, argument: str) -> Any:
    """Pick an argument's columns by name, or evaluate its formula on the raw ones."""
    labels = list(getattr(sample, argument))
    listed = ", ".join(map(str, labels))
    formula = sample.formula
    raw = formula.raw.get(argument) if formula else None
    if all(label in data.columns for label in labels):
        data = data[labels]
    elif formula and raw and len(data) and all(label in data.columns for label in raw):
        data = data.set_axis(future[: len(data)])
        data = formula.transform(argument, data, sample.index[-1])
    elif not data.columns.equals(pd.RangeIndex(len(labels))):
        either = f" (or {', '.join(map(str, raw))})" if raw and raw != labels else ""
        raise ValueError(
            f"{argument} must have the columns {listed}{either}. Pass an array to "
            "match columns by position."
        )
    return data


def future_values(sample: Sample, argument: str, data: Any, future: pd.Index) -> Array:
    """Return an argument's columns on the forecast periods, in the model's order."""
    labels, steps = list(getattr(sample, argument)), len(future)
    listed = ", ".join(map(str, labels))
    if not labels:
        if data is not None:
            raise ValueError(
                f"The model has no {argument}, so it takes no future values of it."
            )
        return np.empty((0, 0))
    if not steps:
        return np.empty((0, len(labels)))
    if data is None:
        raise ValueError(f"A forecast needs future values of {argument}: {listed}.")
    data = _as_frame(data, labels, future)
    if isinstance(data, pd.DataFrame):
        data = _future_rows(data, sample, future, argument).iloc[:steps]
        data = _future_columns(data, sample, future, argument)
    values = to_columns(data, argument, argument).values
    if np.ndim(data) == 1 and steps == 1 and len(values) == len(labels):
        values = values.T
    if len(values) < steps or values.shape[1] != len(labels):
        raise ValueError(
            f"{argument} must have at least {steps} rows and a column for each of "
            f"{listed}, not the shape {values.shape}."
        )
    if not np.isfinite(values[:steps]).all():
        row, column = np.argwhere(~np.isfinite(values[:steps]))[0]
        raise ValueError(
            f"{argument} has no finite value of {labels[column]!r} at "
            f"{describe_row(future, row)}."
        )
    return values[:steps].copy()


def future_terms(sample: Sample, future: pd.Index, exog: Any, exog_coint: Any) -> Terms:
    """Extend the terms over the forecast; ``exog_coint`` enters one period late."""
    terms = sample.terms
    outside = future_values(sample, "exog", exog, future)
    inside = future_values(sample, "exog_coint", exog_coint, future[:-1])
    return replace(
        terms,
        season_of_row=future_seasons(terms, sample.index, future),
        exog=np.vstack([terms.exog, outside]),
        exog_coint=np.vstack([terms.exog_coint, inside]),
    )
