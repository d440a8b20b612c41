"""Gather new observations in one frame, dated as a model's own are."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cointsel._input.columns import Columns, aligned, frame_of, to_columns
from cointsel._input.dates.calendar import (
    as_time,
    day_steps,
    is_dates,
    is_time,
    is_years,
    like_index,
    periods_per_year,
    time_order,
    typical_step,
)
from cointsel._input.sample import Labels, Sample
from cointsel._messages import listed


def labels_by_argument(sample: Sample) -> dict[str, Labels]:
    """Return the labels of each group of variables."""
    return {
        "endog": sample.modelled,
        "conditioning": sample.conditioning,
        "exog": sample.exog,
        "exog_coint": sample.exog_coint,
    }


def _raw_labels(sample: Sample, *arguments: str) -> Labels:
    """Return the columns from which a formula makes these groups of variables."""
    raw, labels = (
        sample.formula.raw if sample.formula else {},
        labels_by_argument(sample),
    )
    return tuple(name for group in arguments for name in raw.get(group, labels[group]))


def _frame(
    data: Any, labels: Labels, raw: Labels, argument: str
) -> tuple[pd.DataFrame, bool]:
    """Return an argument with named columns, and whether its rows have labels."""
    if isinstance(data, pd.Series) and any(
        set(names) <= set(data.index) for names in (labels, raw)
    ):
        # One observation, as from data.iloc[-1].
        index = None if data.name is None else pd.Index([data.name])
        row = pd.DataFrame([data.to_numpy()], index, data.index).infer_objects()
        return row, index is not None
    if isinstance(data, pd.Series):
        return data.to_frame(labels[0] if data.name is None else data.name), True
    if isinstance(data, pd.DataFrame):
        return data, True
    if isinstance(data, Mapping):
        if all(np.ndim(value) == 0 for value in data.values()):
            return pd.DataFrame([data]), False
        dated = any(isinstance(column, pd.Series) for column in data.values())
        if not dated and len({len(v) for v in data.values() if np.ndim(v)}) > 1:
            raise ValueError(f"The columns of {argument} differ in length.")
        return frame_of(data, argument), dated
    values = to_columns(data, argument, argument).values
    if raw != labels:
        raise ValueError(
            f"An array does not tell whether {argument} holds {listed(raw)} or "
            f"{listed(labels)}. Pass a DataFrame or a dict, with either set of names."
        )
    if np.ndim(data) == 1 and len(labels) > 1:
        values = values.T
    if values.shape[1] != len(labels):
        raise ValueError(
            f"{argument} must have a column for each of {listed(labels)}, not the "
            f"shape {values.shape}."
        )
    return pd.DataFrame(values, columns=pd.Index(labels, tupleize_cols=False)), False


def _dated(
    frame: pd.DataFrame, labelled: bool, index: pd.Index
) -> tuple[pd.DataFrame, bool]:
    """Read the rows' dates, from a column if the model was given its own that way."""
    own = as_time(frame.index, index)
    if is_time(index) and not is_time(own):
        columns = [column for name, column in frame.items() if name == index.name]
        columns = columns or [c for _, c in frame.items() if c.dtype.kind == "M"]
        if len(columns) == 1 and is_time(dates := as_time(pd.Index(columns[0]), index)):
            return frame.set_axis(dates), True
        labelled = labelled and not own.equals(pd.RangeIndex(len(own)))
    return frame.set_axis(own), labelled


def _on_rows(part: pd.DataFrame, index: pd.Index, argument: str) -> pd.DataFrame:
    """Match an argument's rows to ``index``. Its values may be text, for dummies."""
    numbers = Columns(np.arange(len(part))[:, None], ("row",), part.index)
    rows = aligned(numbers.oldest_first(argument), index, argument)[:, 0]
    return part.reset_index(drop=True).reindex(np.nan_to_num(rows, nan=-1).astype(int))


def _has_other_pace(own: pd.Index, index: pd.Index) -> bool:
    """Tell weekly from daily dates, or one length of bar from another."""
    if len(own) < 5 or periods_per_year(index):
        return False
    steps, known = day_steps(own), day_steps(index)
    step = typical_step(known)
    regular = (known == step).mean() > 0.5
    return bool(regular and (steps.min() > 1.5 * step or np.median(steps) < step / 1.5))


def _check_frequency(own: pd.Index, index: pd.Index, argument: str) -> None:
    other_periods = isinstance(own, pd.PeriodIndex) and own.dtype != index.dtype
    other_year = len(own) > 2 and periods_per_year(own) != periods_per_year(index)
    if not own.is_unique or other_periods or other_year or _has_other_pace(own, index):
        raise ValueError(
            f"The frequency of {argument} differs from that of the model's data. "
            "Resample it."
        )


def _oldest_first(frame: pd.DataFrame, index: pd.Index, argument: str) -> pd.DataFrame:
    """Sort the rows, and write their dates as the sample does."""
    order = time_order(frame.index, argument)
    frame = frame if order is None else frame.iloc[order]
    own = like_index(frame.index, index, argument)
    if is_dates(own) and is_years(index):
        own = pd.Index(own.year, np.int64)
    if is_time(own) and is_time(index) and is_dates(own) == is_dates(index):
        _check_frequency(own, index, argument)
    return frame.set_axis(own)


def read_rows(
    sample: Sample, data: Any, others: dict[str, Any], argument: str
) -> tuple[pd.DataFrame, bool]:
    """Return all the new columns, oldest first, and whether the rows have labels."""
    labels, groups = labels_by_argument(sample), ["endog"]
    if others["conditioning"] is None:
        groups.append("conditioning")
    own = tuple(label for group in groups for label in labels[group])
    frame, labelled = _frame(data, own, _raw_labels(sample, *groups), argument)
    if frame.empty:
        raise ValueError(f"{argument} has no observations.")
    frame, labelled = _dated(frame, labelled, sample.index)
    for name, given in others.items():
        if given is None:
            continue
        if not labels[name]:
            raise ValueError(f"The model has no {name}, so it takes no values of it.")
        raw = _raw_labels(sample, name)
        part, has_labels = _dated(*_frame(given, labels[name], raw, name), sample.index)
        if not any(set(names) <= {*part, *frame} for names in (labels[name], raw)):
            raise ValueError(
                f"{name} must have the columns {listed(raw)}, not {listed(part)}. "
                "Columns are matched by name."
            )
        if labelled and has_labels:
            part = _on_rows(part, frame.index, name)
        elif len(part) != len(frame):
            raise ValueError(
                f"{name} has {len(part)} rows and {argument} {len(frame)}."
            )
        frame = frame.drop(columns=[c for c in part if c in frame])
        frame = pd.concat([frame, part.set_axis(frame.index)], axis=1)
    if labelled:
        frame = _oldest_first(frame, sample.index, argument)
    return frame, labelled
