"""What goes into a formula from outside the data, and the NaN that come out."""

from __future__ import annotations

import ast
import contextlib
import re
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.dates.calendar import as_time, is_dates


def outside_variables(
    text: str,
    namespace: Mapping[str, Any],
    given: pd.DataFrame,
    frame: pd.DataFrame,
    order: Array | None,
) -> dict[str, Any]:
    """Put the caller's own series, where a formula names them, on the data's rows.

    ``frame`` is ``given`` with its dates read and its rows taken in ``order``.
    """
    rows = np.arange(len(given)) if order is None else order
    found = {}
    for name in set(re.findall(r"[^\W\d]\w*", text)) - set(given.columns):
        value = namespace.get(name)
        if not isinstance(value, np.ndarray | pd.Series | pd.DataFrame):
            continue
        if value.shape[:1] != (len(given),):
            continue
        if isinstance(value, np.ndarray):
            found[name] = value[rows]
        elif value.index.equals(given.index):
            found[name] = value.iloc[rows].set_axis(frame.index)
        else:
            found[name] = _by_label(
                value, name, as_time(given.index)[rows], frame, rows
            )
    return found


def _by_label(
    value: Any, name: str, labels: pd.Index, frame: pd.DataFrame, rows: Array
) -> Any:
    own = as_time(value.index)
    for wanted in labels, frame.index:
        if (
            own.is_unique
            and is_dates(own) == is_dates(wanted)
            and wanted.isin(own).any()
        ):
            return value.set_axis(own).reindex(wanted).set_axis(frame.index)
    if own.equals(pd.RangeIndex(len(own))):
        return value.iloc[rows].set_axis(frame.index)
    raise ValueError(
        f"The formula uses {name}, whose index does not match that of the data. Make "
        "it a column of the data, or an array to match its rows by position."
    )


def undefined_rows(
    values: pd.DataFrame, raw: pd.DataFrame, evaluate: Callable[[pd.DataFrame], Array]
) -> dict[Hashable, frozenset[Hashable]]:
    """Find the NaN in terms that are due to the values of ``raw``, as in ``log(-1)``.

    Those due to missing data or to lags would be there with any other values too.
    """
    undefined = (
        np.isnan(values.to_numpy()) & raw.notna().all(axis=1).to_numpy()[:, None]
    )
    if not undefined.any():
        return {}
    numeric = [name for name in raw if raw[name].dtype.kind in "iuf"]
    rising = np.linspace(0.5, 0.6, len(raw))
    shares = np.arange(1, len(numeric) + 1) / max(len(numeric), 1)
    defined = np.zeros_like(undefined)
    # Fractions and large numbers, in either order of size, suit the usual functions.
    for scales in shares, shares[::-1], 1e9 * shares:
        harmless = raw.copy()
        for name, scale in zip(numeric, scales, strict=True):
            harmless[name] = np.where(raw[name].isna(), np.nan, scale * rising)
        with contextlib.suppress(Exception):  # the user's functions may refuse them
            defined |= ~np.isnan(evaluate(harmless))
    return {
        label: frozenset(values.index[rows])
        for label, rows in zip(values.columns, (undefined & defined).T, strict=True)
        if rows.any()
    }


def with_fixed_scalars(code: str, evaluate: Callable[[str], Any]) -> str:
    """Write the sample's values in place of summaries such as ``x.max()``.

    New rows then keep the scale of the sample. ``evaluate`` gives the value of an
    expression on the sample, or ``None`` if it uses no column.
    """

    class Fixer(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            if isinstance(node, ast.Call | ast.Subscript | ast.Attribute):
                with contextlib.suppress(Exception):  # a part may mean nothing alone
                    value = evaluate(ast.unparse(node))
                    # An integer, such as len(x), counts rows and must follow them.
                    if isinstance(value, float) and np.isfinite(value):
                        return ast.parse(repr(float(value)), mode="eval").body
            return self.generic_visit(node)

    tree = ast.parse(code, mode="eval")
    before = ast.dump(tree)
    tree = Fixer().visit(tree)
    return code if ast.dump(tree) == before else ast.unparse(tree)
