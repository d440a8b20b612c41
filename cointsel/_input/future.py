"""Read future values of the variables that a model does not explain."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._input.calendar import (
    as_time,
    continuation,
    is_daily,
    is_time,
    long_gaps,
    show,
    time_order,
    where,
)
from cointsel._input.columns import to_columns
from cointsel._input.sample import Sample


def forecast_index(sample: Sample, steps: int, *given: Any) -> pd.Index:
    """Continue the index. In daily data, dated future values set the holidays."""
    index = sample.index
    for data in given if is_daily(index) else ():
        own = (
            as_time(data.index) if isinstance(data, pd.DataFrame | pd.Series) else None
        )
        if own is not None and type(own) is type(index):
            # Dates in another zone or frequency cannot be compared.
            with contextlib.suppress(TypeError, ValueError):
                ahead = own[own > index[-1]].unique().sort_values()[:steps]
                if len(ahead) == steps and not long_gaps(index[-1:].append(ahead)).size:
                    return ahead.rename(index.name)
    return continuation(index, steps)


def _future_rows(
    frame: pd.DataFrame, sample: Sample, future: pd.Index, argument: str
) -> pd.DataFrame:
    """Pick the forecast periods by date where both sides have dates."""
    index = as_time(frame.index)
    order, frame = time_order(index, argument), frame.set_axis(index)
    frame = frame if order is None else frame.iloc[order]
    if isinstance(future, pd.PeriodIndex) and isinstance(index, pd.DatetimeIndex):
        frame = frame.tz_localize(None).to_period(future.freq)
    elif isinstance(future, pd.DatetimeIndex) and isinstance(index, pd.PeriodIndex):
        future = future.tz_localize(None).to_period(index.freq)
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
        f"{argument} must have one row for each label from {show(future[0])} to "
        f"{show(future[-1])}. Pass an array to match rows by position."
    )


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
    if isinstance(data, Mapping):
        constant = all(np.ndim(value) == 0 for value in data.values())
        data = pd.DataFrame(data, index=future if constant else None)
    if isinstance(data, pd.Series):
        data = data.to_frame(labels[0] if data.name is None else data.name)
    if isinstance(data, pd.DataFrame):
        data = _future_rows(data, sample, future, argument).iloc[:steps]
        formula = sample.formula
        raw = formula.raw.get(argument) if formula else None
        if all(label in data.columns for label in labels):
            data = data[labels]
        elif (
            formula
            and raw
            and len(data)
            and all(label in data.columns for label in raw)
        ):
            data = data.set_axis(future[: len(data)])
            data = formula.transform(argument, data, sample.index[-1])
        elif not data.columns.equals(pd.RangeIndex(len(labels))):
            either = (
                f" (or {', '.join(map(str, raw))})" if raw and raw != labels else ""
            )
            raise ValueError(
                f"{argument} must have the columns {listed}{either}. Pass an array to "
                "match columns by position."
            )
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
            f"{where(future, row)}."
        )
    return values[:steps].copy()


def future_terms(sample: Sample, future: pd.Index, exog: Any, exog_coint: Any) -> Terms:
    """Extend the terms over the forecast; ``exog_coint`` enters one period late."""
    terms = sample.terms
    outside = future_values(sample, "exog", exog, future)
    inside = future_values(sample, "exog_coint", exog_coint, future[:-1])
    return replace(
        terms,
        exog=np.vstack([terms.exog, outside]),
        exog_coint=np.vstack([terms.exog_coint, inside]),
    )
