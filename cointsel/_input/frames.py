"""The input rules: every model's data pass through :func:`build_sample`.

Its steps are to read each argument as labelled columns, to put all on one index, to
trim incomplete rows, to check the values, and to add the deterministic terms.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from numbers import Integral
from typing import Any, Literal

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._distributions.lookup import MAX_SERIES
from cointsel._input import arguments
from cointsel._input.alignment import follow_dates, on_one_index
from cointsel._input.breaks import with_breaks_and_outliers
from cointsel._input.columns import (
    Columns,
    as_list,
    dates_by_row,
    positions,
    to_columns,
)
from cointsel._input.dates.calendar import (
    describe_row,
    is_dates,
    refuse_gaps,
    with_freq,
)
from cointsel._input.dates.schedule import order_caveats
from cointsel._input.dates.time_spans import written_labels
from cointsel._input.holes import on_dates, with_absent_dates, with_holes
from cointsel._input.missing import complete_rows, ragged_caveats, trimming_caveats
from cointsel._input.sample import Labels, Sample
from cointsel._input.seasons import seasons_of
from cointsel._messages import brief

_PREFIXES = {"conditioning": "z", "exog": "exog", "exog_coint": "exog_coint"}
# Beyond this, squares leave the range of floating point.
_EXTREME = 1e100


def _names_columns(conditioning: Any, endog: Columns) -> bool:
    """Tell names of columns from data."""
    if isinstance(conditioning, str | Integral):
        return True
    if not isinstance(conditioning, list | tuple | set | range | pd.Index):
        return isinstance(conditioning, Hashable)
    names = as_list(conditioning, endog.labels)
    return len(names) <= len(endog.labels) < len(endog.values) and all(
        isinstance(name, Hashable) for name in names
    )


def _dated(endog: Columns, dates: Any, freq: Any) -> Columns:
    index = endog.index
    if dates is not None:
        index = dates_by_row(dates, index, len(endog.values))
    if freq is not None and (index is None or not is_dates(index)):
        raise ValueError("freq needs dates: pass dates=, or data with a date index.")
    return replace(endog, index=index)


def _check_values(block: Array, labels: Labels, index: pd.Index, series: bool) -> None:
    for label, low, high, column in zip(
        labels, np.fmin.reduce(block), np.fmax.reduce(block), block.T, strict=True
    ):
        size = max(-low, high)
        if np.isinf(size):
            raise ValueError(
                f"The column {label!r} is infinite at "
                f"{describe_row(index, np.isinf(column).argmax())}, as the logarithm "
                "of 0 is. Correct the value or shorten the sample."
            )
        if series and low == high and len(block) > 1:
            raise ValueError(f"The column {label!r} is constant. Drop it.")
        if size > _EXTREME or 0 < size < 1 / _EXTREME:
            raise ValueError(
                f"The column {label!r} is of the order {size:.0e}. Rescale it."
            )


def _read_arguments(
    endog: Any, others: dict[str, Any], dates: Any, freq: Any
) -> dict[str, Columns]:
    columns = to_columns(endog, "endog", "y")
    own_index, columns = columns.index, _dated(columns, dates, freq)
    given = {"endog": columns}
    for name, data in others.items():
        if (
            name == "conditioning"
            and data is not None
            and _names_columns(data, columns)
        ):
            chosen = positions(data, columns.labels, name)
            chosen = sorted(chosen) if isinstance(data, set) else chosen
            rest = [i for i in range(len(columns.labels)) if i not in chosen]
            given = {"endog": columns.take(rest), name: columns.take(chosen)}
        elif (
            isinstance(data, list)
            and data
            and isinstance(data[0], str)
            and len(data) != len(columns.values)
        ):
            raise ValueError(
                f"{name} must be data, such as data[{brief(data)}], and "
                "endog must leave those columns out. from_formula takes their names."
            )
        elif data is not None:
            given[name] = to_columns(data, name, _PREFIXES[name])
            if dates is not None and own_index is not None:
                given[name] = follow_dates(given[name], own_index, columns.index, name)
    return {
        name: columns
        for name, columns in given.items()
        if columns.labels or name == "endog"
    }


def _check_names(given: dict[str, Columns]) -> None:
    """Refuse too few or too many series, and a name that is used twice."""
    if not given["endog"].values.size:
        raise ValueError("endog leaves nothing to model: it has no rows or no columns.")
    n_series = sum(
        len(given[name].labels) for name in ("endog", "conditioning") if name in given
    )
    if n_series > MAX_SERIES:
        raise ValueError(
            f"There are {n_series} series and the limit is {MAX_SERIES}. Series go in "
            "columns and dates in rows; transpose the data or select fewer columns."
        )
    # A variable may stand inside the relations and outside them, but not twice in one.
    for skip in "exog", "exog_coint":
        counts = Counter(
            str(label) for n, c in given.items() if n != skip for label in c.labels
        )
        for label, count in counts.items():
            if count > 1:
                raise ValueError(
                    f"The name {label!r} is used {count} times. Rename or drop a "
                    "column."
                )


def _labels_given(endog: Any, dates: Any) -> Any:
    if dates is None and isinstance(endog, pd.DataFrame | pd.Series):
        return endog.index
    return dates


def build_sample(
    endog: Any,
    *,
    conditioning: Any = None,
    exog: Any = None,
    exog_coint: Any = None,
    deterministic: str = "n",
    seasons: int = 0,
    first_season: int = 0,
    breaks: Any = None,
    outliers: Any = None,
    dates: Any = None,
    freq: Any = None,
    missing: Literal["drop", "omit", "raise", "none"] = "drop",
) -> Sample:
    """Check, align, trim and copy the data."""
    deterministic = arguments.deterministic_case(deterministic)
    seasons = arguments.integer("seasons", seasons)
    first_season = arguments.integer("first_season", first_season)
    arguments.choice("missing", missing, ("drop", "omit", "raise", "none"))
    others = {"conditioning": conditioning, "exog": exog, "exog_coint": exog_coint}
    given = _read_arguments(endog, others, dates, freq)
    _check_names(given)
    as_given = given["endog"].index
    whole, blocks = on_one_index(given)
    if missing == "omit":
        own, whole = whole, with_absent_dates(whole)
        blocks = {name: on_dates(block, own, whole) for name, block in blocks.items()}
    with np.errstate(invalid="ignore", over="ignore"):
        span = complete_rows(whole, blocks, given, missing)
    ragged = ragged_caveats(whole, span, blocks, given)
    if missing == "omit" and ragged:
        span, ragged = slice(span.start, len(whole)), []
    index = whole[span].copy(deep=True)
    refuse_gaps(index)
    if freq is not None:
        index = with_freq(index, freq)

    # Column-major copies make each series contiguous.
    blocks = {name: np.array(block[span], order="F") for name, block in blocks.items()}
    labels = {
        name: given[name].labels if name in given else () for name in ("endog", *others)
    }
    for name, block in blocks.items():
        _check_values(block, labels[name], index, name in ("endog", "conditioning"))
    levels = blocks.pop("endog")
    if "conditioning" in blocks:
        levels = np.hstack([levels, blocks.pop("conditioning")])
    first_season, season_of_row, caveats = seasons_of(
        whole, span, seasons, first_season
    )
    caveats += (
        order_caveats(as_given, index) + trimming_caveats(whole, span, given) + ragged
    )
    terms = Terms(
        deterministic=deterministic,
        seasons=seasons,
        first_season=first_season,
        exog=blocks.get("exog", np.empty((0, 0))),
        exog_coint=blocks.get("exog_coint", np.empty((0, 0))),
        season_of_row=season_of_row,
    )
    sample = Sample(
        levels,
        len(labels["endog"]),
        terms,
        index,
        labels["endog"] + labels["conditioning"],
        labels["exog"],
        labels["exog_coint"],
        tuple(caveats),
        written=written_labels(_labels_given(endog, dates), index),
    )
    if missing == "omit":
        sample = with_holes(sample)
    return with_breaks_and_outliers(sample, breaks, outliers)
