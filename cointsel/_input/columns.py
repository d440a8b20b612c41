"""From lists, arrays and frames to float columns with labels."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.dates.calendar import (
    as_time,
    describe_row,
    in_zone_of,
    is_dates,
    periods_per_year,
    time_order,
)
from cointsel._messages import brief, listed

# Under this key of a frame's ``attrs``, a formula leaves ``Columns.undefined``.
UNDEFINED = "cointsel.undefined"


@dataclass(frozen=True)
class Columns:
    """One data argument. ``index`` is ``None`` if its rows carried no labels.

    ``undefined`` gives, for a formula's terms, the rows that are NaN although the
    data have values there.
    """

    values: Array
    labels: tuple[Hashable, ...]
    index: pd.Index | None
    undefined: Mapping[Hashable, frozenset[Hashable]] = field(default_factory=dict)

    def take(self, columns: Sequence[int]) -> Columns:
        """Keep these columns."""
        labels = tuple(self.labels[i] for i in columns)
        return replace(self, values=self.values[:, columns], labels=labels)

    def oldest_first(self, argument: str) -> Columns:
        """Sort the rows if their index is one of time."""
        order = None if self.index is None else time_order(self.index, argument)
        if order is None or self.index is None:
            return self
        return replace(self, values=self.values[order], index=self.index[order])


def numbers(column: pd.Series) -> Array:
    """Convert one column, or name the first value that is not a number."""
    dtype = column.dtype
    if dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan)
    if dtype.kind in "cmM" or isinstance(dtype, pd.PeriodDtype):
        raise ValueError(
            f"The column {column.name!r} holds {dtype} values, not real numbers. Drop "
            "it, or make it the index with set_index if it holds the dates."
        )
    out = np.full(len(column), np.nan)
    for row, (value, missing) in enumerate(zip(column, column.isna(), strict=True)):
        if missing or (isinstance(value, str) and not value.strip()):
            continue
        try:
            out[row] = float(value)
        except (TypeError, ValueError):
            raise ValueError(
                f"The column {column.name!r} holds {brief(value)} at "
                f"{describe_row(column.index, row)}, which is not a number. Drop the "
                "column or correct the value; read_data understands decimal commas "
                "and markers of missing values."
            ) from None
    return out


def frame_of(data: Any, argument: str) -> pd.DataFrame:
    """Turn a dict of columns into a frame."""
    try:
        return pd.DataFrame(data)
    except ValueError:
        raise ValueError(
            f"In {argument}, each name must have a column of values, all of one length."
        ) from None


def to_columns(data: Any, argument: str, prefix: str) -> Columns:
    """Read one argument. The values may still share memory with the caller's."""
    if isinstance(data, str) or data is None:
        raise ValueError(
            f"{argument} must be data, not {brief(data)}. Formulas go to "
            "from_formula, and files to read_data."
        )
    if isinstance(data, pd.Series):
        data = data.to_frame(f"{prefix}1" if data.name is None else data.name)
    elif isinstance(data, Mapping):
        labelled = any(isinstance(column, pd.Series) for column in data.values())
        columns = to_columns(frame_of(data, argument), argument, prefix)
        return columns if labelled else replace(columns, index=None)
    if isinstance(data, pd.DataFrame):
        frame = data.set_axis(as_time(data.index))
        values, undefined = _frame_values(frame), data.attrs.get(UNDEFINED, {})
        return Columns(values, tuple(frame.columns), frame.index, undefined)

    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(float), np.nan)
    try:
        values = np.asarray(data)
    except ValueError:
        raise ValueError(f"The rows of {argument} differ in length.") from None
    if values.dtype.names:
        return replace(to_columns(pd.DataFrame(values), argument, prefix), index=None)
    if values.ndim not in (1, 2):
        raise ValueError(
            f"{argument} must have a row for each date and a column for each series, "
            f"not the shape {values.shape}."
        )
    values = values[:, None] if values.ndim == 1 else values
    labels = tuple(f"{prefix}{i + 1}" for i in range(values.shape[1]))
    if values.dtype.kind not in "biuf":
        values = _frame_values(pd.DataFrame(values, columns=labels))
    return Columns(np.asarray(values, float), labels, None)


def _frame_values(frame: pd.DataFrame) -> Array:
    if all(
        isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in frame.dtypes
    ):
        return frame.to_numpy(float)
    return np.column_stack([numbers(frame.iloc[:, i]) for i in range(frame.shape[1])])


def aligned(other: Columns, index: pd.Index, argument: str) -> Array:
    """Return the values on the rows of ``index``, with NaN where there are none."""
    own = other.index
    if own is None or own.equals(index):
        return other.values
    if (
        is_dates(own)
        and is_dates(index)
        and periods_per_year(own) != periods_per_year(index)
    ):
        raise ValueError(
            f"The rows of {argument} cannot be matched to those of endog, because "
            "their frequencies differ. Resample one of them."
        )
    own = in_zone_of(own, index, argument)
    if isinstance(index, pd.PeriodIndex) and isinstance(own, pd.DatetimeIndex):
        own = own.tz_localize(None).to_period(index.freq)
    elif isinstance(index, pd.DatetimeIndex) and isinstance(own, pd.PeriodIndex):
        index = index.tz_localize(None).to_period(own.freq)
    rows = (
        own.get_indexer(index) if own.is_unique and index.is_unique else np.array([-1])
    )
    if (rows < 0).all():
        cause = (
            "its dates or frequency differ" if is_dates(own) else "its index differs"
        )
        raise ValueError(
            f"The rows of {argument} cannot be matched to those of endog, because "
            f"{cause} or a label repeats. Give both the same kind of index, or pass "
            f"{argument} as an array of equal length."
        )
    return np.where(rows[:, None] < 0, np.nan, other.values[rows])


def dates_by_row(dates: Any, index: pd.Index | None, rows: int) -> pd.Index:
    """Read ``dates=``. A Series that has the data's row labels is matched by them."""
    if not isinstance(dates, list) and np.ndim(dates) != 1:
        raise ValueError(f"dates must have a date for each row, not {brief(dates)}.")
    if len(dates) != rows:
        raise ValueError(f"dates has {len(dates)} entries, the data {rows} rows.")
    if isinstance(dates, pd.Series) and index is not None:
        own = as_time(dates.index)
        if own.is_unique and (found := own.get_indexer(as_time(index))).min() >= 0:
            dates = dates.iloc[found]
    if isinstance(dates, list) and not all(isinstance(d, Hashable) for d in dates):
        raise ValueError(f"dates must have one date for each row, not {brief(dates)}.")
    return as_time(pd.Index(dates))


def as_list(names: Any, labels: Sequence[Hashable]) -> list[Any]:
    """Wrap a single name, which may be a tuple, in a list."""
    single = isinstance(names, tuple) and names in labels
    return (
        list(names)
        if isinstance(names, Iterable) and not isinstance(names, str) and not single
        else [names]
    )


def positions(names: Any, labels: Sequence[Hashable], argument: str) -> list[int]:
    """Find variables by label, by the label's text or, failing that, by position."""
    if getattr(names, "ndim", 1) > 1 and not isinstance(names, pd.DataFrame):
        raise ValueError(f"{argument} takes names of columns, not {brief(names)}.")
    found, texts = [], [str(label) for label in labels]
    numbered = any(isinstance(label, Integral) for label in labels)
    for name in as_list(names, labels):
        if isinstance(name, Hashable) and name in labels:
            found.append(list(labels).index(name))
        elif isinstance(name, str) and name in texts:
            found.append(texts.index(name))
        elif (
            isinstance(name, Integral) and not numbered and 0 <= int(name) < len(labels)
        ):
            found.append(int(name))
        else:
            raise ValueError(
                f"{argument} names {brief(name)}, which is not among {listed(texts)}."
            )
        if found[-1] in found[:-1]:
            raise ValueError(f"{argument} names {brief(name)} twice.")
    return found
