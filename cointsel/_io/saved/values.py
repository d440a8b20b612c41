"""Arrays, frames and other containers as plain data."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from cointsel._input.order import Order
from cointsel._io.saved.indexes import INDEX_TAGS, assemble_index, split_index

Parts = dict[str, Any]


def _values(column: pd.Series) -> Any:
    """Keep a column's categories, whose order decides a formula's dummies."""
    categorical = isinstance(column.dtype, pd.CategoricalDtype)
    return column.array if categorical else column.to_numpy()


def split_value(value: Any) -> tuple[str, Parts] | None:
    """Return a tag and simpler parts, or ``None`` for any other type of value."""
    if isinstance(value, Order):
        return "order", value._asdict()
    if isinstance(value, np.ndarray):
        data = value.ravel().tolist() if value.dtype == object else value.tobytes()
        return "array", {"dtype": value.dtype.str, "shape": value.shape, "data": data}
    if isinstance(value, dict):
        return "dict", {"items": list(value.items())}
    if isinstance(value, range):
        return "range", {"bounds": [value.start, value.stop, value.step]}
    if isinstance(value, pd.Index):
        return split_index(value)
    if isinstance(value, pd.Categorical):
        return "categorical", {
            "codes": value.codes,
            "categories": value.categories,
            "ordered": value.ordered,
        }
    if isinstance(value, pd.DataFrame):
        columns = [_values(column) for _, column in value.items()]
        return "frame", {
            "index": value.index,
            "labels": value.columns,
            "columns": columns,
        }
    if isinstance(value, pd.Series):
        return "series", {"index": value.index, "values": _values(value)}
    if isinstance(value, pd.Timestamp | pd.Period):
        return "date", {"index": pd.Index([value])}
    if isinstance(value, np.random.SeedSequence):
        return "seed", {"entropy": value.entropy, "spawn_key": value.spawn_key}
    return None


def _array(parts: Parts) -> Any:
    if isinstance(parts["data"], bytes):
        flat = np.frombuffer(parts["data"], parts["dtype"]).copy()
    else:
        flat = np.fromiter(parts["data"], object)
    return flat.reshape(parts["shape"])


def _frame(parts: Parts) -> pd.DataFrame:
    frame = pd.DataFrame(dict(enumerate(parts["columns"])), index=parts["index"])
    return frame.set_axis(parts["labels"], axis=1)


_ASSEMBLERS: dict[str, Callable[[Parts], Any]] = {
    "array": _array,
    "categorical": lambda parts: pd.Categorical.from_codes(**parts),
    "date": lambda parts: parts["index"][0],
    "dict": lambda parts: dict(parts["items"]),
    "frame": _frame,
    "order": lambda parts: Order(**parts),
    "range": lambda parts: range(*parts["bounds"]),
    "seed": lambda parts: np.random.SeedSequence(**parts),
    "series": lambda parts: pd.Series(parts["values"], parts["index"]),
}


def assemble_value(tag: str, parts: Parts) -> Any:
    """Undo :func:`split_value`."""
    if tag in INDEX_TAGS:
        return assemble_index(tag, parts)
    if tag not in _ASSEMBLERS:
        raise ValueError(f"it holds an object of the unknown kind {tag!r}")
    return _ASSEMBLERS[tag](parts)
