"""Read the zeros and names of structural shocks, and the order of Cholesky shocks."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.columns import as_list, positions
from cointsel._input.sample import Labels
from cointsel._messages import brief, listed


def _in_order(value: Any, labels: Labels, argument: str) -> list[Any]:
    if isinstance(value, Set | Mapping | pd.DataFrame):
        raise ValueError(f"{argument} must be a list, not a {type(value).__name__}.")
    return as_list(value, labels)


def cholesky_order(order: Any, series: Labels) -> list[int] | None:
    """Return the positions of the series in ``order``, which must name them all."""
    if order is None:
        return None
    found = positions(_in_order(order, series, "order"), series, "order")
    if missing := [name for i, name in enumerate(series) if i not in found]:
        raise ValueError(f"order must name every series, but lacks {listed(missing)}.")
    return found


def _is_number(label: Any) -> bool:
    return isinstance(label, Integral) and not isinstance(label, bool)


def shock_names(shocks: Any, patterns: Sequence[Any], n: int) -> Labels:
    """Name the shocks by ``shocks``, by the columns of frames, or from 0."""
    if shocks is None:
        frames = [pattern for pattern in patterns if isinstance(pattern, pd.DataFrame)]
        names = list(dict.fromkeys(label for frame in frames for label in frame))
        if all(_is_number(name) and 0 <= name < n for name in names):
            return tuple(range(n))
        if len(names) != n:
            raise ValueError(
                f"There are {n} shocks, but the columns of the zeros name "
                f"{len(names)}: {listed(names)}. Check their spelling, or name all {n} "
                "in shocks=."
            )
        return tuple(names)
    names = _in_order(shocks, (), "shocks")
    hashable = all(isinstance(name, Hashable) for name in names)
    if len(names) != n or not hashable or len({str(name) for name in names}) != n:
        raise ValueError(
            f"shocks must hold {n} different names, one for each shock, not "
            f"{brief(shocks)}."
        )
    return tuple(names)


def _shock_position(shock: Any, names: Labels, argument: str) -> int:
    if isinstance(shock, str) and all(map(_is_number, names)):
        raise ValueError(
            f"{argument} names the shock {brief(shock)}, but the shocks are numbered "
            f"{listed(names)}. Use these numbers, or give names with shocks=."
        )
    return positions([shock], names, argument)[0]


def _zero_cells(values: Any, argument: str) -> Array:
    """Tell where a matrix of zeros and NaN is zero."""
    cells = np.asarray(values, object)
    free = pd.isna(cells)
    for cell in cells[~free]:
        if isinstance(cell, bool | np.bool_) or np.ndim(cell) or cell != 0:
            raise ValueError(
                f"{argument} holds {brief(cell)}. A matrix must have 0 where an effect "
                "is zero and NaN where it is free."
            )
    return ~free


def _from_frame(
    frame: pd.DataFrame, series: Labels, names: Labels, argument: str
) -> Array:
    texts = [str(name) for name in series]
    if strangers := [label for label in frame.index if str(label) not in texts]:
        raise ValueError(
            f"The rows of {argument} are matched to the series by label, and "
            f"{brief(strangers[0])} is not among {listed(series)}. Label the rows with "
            "the series and the columns with the shocks, or pass an array."
        )
    rows = positions([str(label) for label in frame.index], series, argument)
    columns = [_shock_position(label, names, argument) for label in frame.columns]
    if len(set(columns)) < len(columns):
        raise ValueError(f"Two columns of {argument} stand for the same shock.")
    zeros = np.zeros((len(series), len(names)), bool)
    zeros[np.ix_(rows, columns)] = _zero_cells(frame, argument)
    return zeros


def _is_row(item: Any) -> bool:
    return isinstance(item, list | tuple | np.ndarray) and getattr(item, "ndim", 1) == 1


def _are_pairs(items: Sequence[Any]) -> bool:
    """Tell pairs from a matrix with two columns, which has NaN or ``None`` in it."""
    return all(
        _is_row(item) and len(item) == 2 and not any(pd.isna(x) is True for x in item)
        for item in items
    )


def zero_pattern(value: Any, series: Labels, names: Labels, argument: str) -> Array:
    """Read (series, shock) pairs, a matrix or a frame as a boolean ``(N, N)`` array."""
    n = len(series)
    zeros = np.zeros((n, n), bool)
    if value is None:
        return zeros
    if isinstance(value, pd.DataFrame):
        return _from_frame(value, series, names, argument)
    if isinstance(value, np.ndarray):
        if value.shape == (n, n) and value.dtype.kind in "biuf":
            return _zero_cells(value.tolist(), argument)
        value = value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        items = list(value)
        if _are_pairs([items]) and not _is_row(items[1]):
            items = [items]
        if _are_pairs(items):
            for variable, shock in items:
                row = positions([variable], series, argument)[0]
                zeros[row, _shock_position(shock, names, argument)] = True
            return zeros
        if len(items) == n and all(_is_row(row) and len(row) == n for row in items):
            return _zero_cells(items, argument)
    raise ValueError(
        f"{argument} must be a list of (series, shock) pairs, such as "
        f"[({brief(series[0])}, {brief(names[-1])})], or a matrix of {n} rows and "
        f"columns with 0 and NaN, not {brief(value)}."
    )
