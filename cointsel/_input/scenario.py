"""Read a scenario: future values of any series in any periods."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.arguments import MAX_NUMBERS
from cointsel._input.columns import numbers
from cointsel._input.dates.calendar import (
    as_time,
    describe_row,
    format_date,
    in_zone_of,
    is_dates,
    is_time,
)
from cointsel._input.dates.time_spans import read_date, rows_covered
from cointsel._input.logarithms import logarithms
from cointsel._input.sample import Sample
from cointsel._messages import brief, listed


def _paths(scenario: Any, sample: Sample) -> list[tuple[Hashable, Any]]:
    """Split a scenario into a name and a path for each series in it."""
    if isinstance(scenario, pd.Series):
        if scenario.name is None:
            raise ValueError(
                "A Series in scenario needs the name of its variable. Pass a dict, as "
                f"in {{{sample.series[0]!r}: path}}."
            )
        return [(scenario.name, scenario)]
    if isinstance(scenario, pd.DataFrame | Mapping):
        return list(scenario.items())
    if np.asarray(scenario, object).shape[1:] != (len(sample.series),):
        raise ValueError(
            "scenario must be a DataFrame or a dict of paths by name, or an array with "
            f"a column for each of {listed(sample.series)}, not {brief(scenario)}."
        )
    return list(zip(sample.series, np.transpose(scenario), strict=True))


def dated_paths(scenario: Any, steps: int) -> list[pd.DataFrame | pd.Series]:
    """Return the parts that cover every period, and so show the dates to come."""
    parts = scenario.values() if isinstance(scenario, Mapping) else [scenario]
    labelled = (part for part in parts if isinstance(part, pd.DataFrame | pd.Series))
    return [part for part in labelled if len(part) >= steps]


def _dates_of(path: pd.Series, sample: Sample) -> pd.Index:
    """Read the labels of a path, each as any other date in an argument is read."""
    labels = path.index
    numbered = labels.dtype.kind in "iu" and not is_time(labels)
    if is_dates(sample.index) and not is_dates(labels) and not numbered:
        dates = [read_date(sample.as_written(label), sample.index) for label in labels]
        read = [date[0] for date in dates if date is not None]
        if len(read) == len(labels) and is_time(pd.Index(read)):
            return pd.Index(read)
    return as_time(labels, sample.index)


def _periods_named(
    labels: pd.Index, name: Hashable, sample: Sample, future: pd.Index
) -> Array:
    """Return the forecast period that each label names, or -1."""
    if not (is_time(labels) and is_time(future)) or labels.hasnans:
        return future.get_indexer(labels)
    labels = in_zone_of(labels, future, "scenario")
    # The last observations show the frequency, which one period ahead does not.
    past = sample.index[-3:]
    start, stop = rows_covered(past.append(future), labels)
    if (several := (stop - start > 1) & (stop > len(past))).any():
        raise ValueError(
            f"scenario fixes {name!r} at {format_date(labels[several][0])}, which "
            "covers several periods. Give each its own value, dated like "
            f"{format_date(future[0])}."
        )
    return np.where(stop > start, start - len(past), -1)


def _on_periods(path: Any, name: Hashable, sample: Sample, future: pd.Index) -> Array:
    """Return a path's value in each forecast period, NaN where it has none."""
    out = np.full(len(future), np.nan)
    if isinstance(path, Mapping):
        path = pd.Series(path)
    elif np.array(path, object).ndim == 0:
        path = [path] * len(future)
    has_labels = isinstance(path, pd.Series)
    if any(np.iterable(value) and not isinstance(value, str) for value in path):
        raise ValueError(f"In scenario, {name!r} must have one value for each period.")
    index = _dates_of(path, sample) if has_labels else pd.RangeIndex(len(path))
    values = numbers(pd.Series(list(path), index, name=name))
    counted = index.equals(pd.RangeIndex(len(index))) and not index.isin(future).any()
    if counted or not has_labels:
        if len(values) > len(future):
            raise ValueError(
                f"scenario has {len(values)} values of {name!r}, but steps is "
                f"{len(future)}. Raise steps, or shorten the scenario."
            )
        out[: len(values)] = values
        return out
    given = ~np.isnan(values)
    index, values = index[given], values[given]
    periods = _periods_named(index, name, sample, future)
    if (periods < 0).any():
        label = format_date(index[periods < 0][0])
        kind = "dates" if is_time(future) else "rows"
        raise ValueError(
            f"scenario fixes {name!r} at {label}, but the forecast is for the {kind} "
            f"{format_date(future[0])} to {format_date(future[-1])}. Change steps or "
            "the labels, or pass a list to match periods by position."
        )
    if (repeated := pd.Index(periods).duplicated()).any():
        twice = format_date(future[periods[repeated][0]])
        raise ValueError(f"scenario has {twice} more than once.")
    out[periods] = values
    return out


def check_scenario_size(steps: int, n_series: int, order: int) -> None:
    """Refuse a scenario whose smoother cannot be held in memory."""
    most = MAX_NUMBERS // (n_series**2 * order)
    if steps > most:
        raise ValueError(
            f"With {n_series} series and this lag a scenario can have at most {most:,} "
            f"steps, not {steps:,}. Forecast fewer periods."
        )


def read_scenario(scenario: Any, sample: Sample, future: pd.Index) -> Array:
    """Return ``(steps, N)`` values, with NaN where a series is free.

    A series that the formula logs may be given in its original units, by its own name.
    """
    fixed, seen = np.full((len(future), len(sample.series)), np.nan), set()
    originals = {
        log.original: (label, log) for label, log in logarithms(sample).items()
    }
    for name, path in _paths(scenario, sample):
        label, logarithm = name, None
        if name not in sample.series and name in originals:
            label, logarithm = originals[name]
        if label not in sample.series:
            hint = ""
            if name in (*sample.exog, *sample.exog_coint):
                hint = " Its future values go in exog= or exog_coint=."
            raise ValueError(
                f"scenario names {name!r}, which is not among the series "
                f"{listed(sample.series)}.{hint}"
            )
        if label in seen:
            raise ValueError(f"scenario gives {label!r} twice.")
        seen.add(label)
        given = _on_periods(path, name, sample, future)
        with np.errstate(all="ignore"):
            values = given if logarithm is None else logarithm.apply(given)
        if (broken := ~np.isnan(given) & ~np.isfinite(values)).any():
            row = int(broken.argmax())
            raise ValueError(
                f"scenario has {name!r} = {given[row]:g} at "
                f"{describe_row(future, row)}, which gives no finite value of "
                f"{label!r}."
            )
        fixed[:, sample.series.index(label)] = values
    return fixed
