"""Put the labelled matrices and vectors of a restriction in the model's order."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from cointsel._input.columns import positions
from cointsel._input.sample import Labels
from cointsel._messages import brief, listed


def is_labelled(index: pd.Index) -> bool:
    """Tell labels from the numbers that pandas gives by default."""
    return not (isinstance(index, pd.RangeIndex) and index.start == 0)


def free_row_hint(label: Hashable) -> str:
    """Say how a matrix leaves a coefficient unrestricted."""
    return (
        f"To leave a row such as {label} free, give it a column of its own with a 1 "
        "in that row, or write the restrictions as strings."
    )


def _relation(label: Any, rank: int) -> int | None:
    """Return the position of a relation that is named like ``ec1``."""
    found = re.fullmatch(r"ec(\d+)_*", str(label))
    return int(found[1]) - 1 if found and 1 <= int(found[1]) <= rank else None


def _by_relation(index: pd.Index, size: int, rank: int) -> list[tuple[int, Hashable]]:
    """Give each row of stacked relations its relation and its variable."""
    if index.nlevels == 2:
        for level in 0, 1:
            found = [_relation(name, rank) for name in index.get_level_values(level)]
            relations = [relation for relation in found if relation is not None]
            if len(relations) == len(index):
                return list(zip(relations, index.droplevel(level), strict=True))
    stacked = len(index) == size * rank
    return [(row // size if stacked else 0, name) for row, name in enumerate(index)]


def rows_in_order(value: Any, labels: Labels, rank: int, what: str) -> Any:
    """Sort labelled rows, which cover one relation or each relation in turn."""
    if not isinstance(value, pd.DataFrame | pd.Series) or not is_labelled(value.index):
        return value
    rows = _by_relation(value.index, len(labels), rank)
    places = np.zeros(len(rows), int)
    for relation in {relation for relation, _ in rows}:
        own = [i for i, (other, _) in enumerate(rows) if other == relation]
        found = positions([rows[i][1] for i in own], labels, what)
        if absent := [label for i, label in enumerate(labels) if i not in found]:
            hint = f" {free_row_hint(absent[0])}" if what != "h" else ""
            raise ValueError(f"{what} has no row for {listed(absent)}.{hint}")
        places[own] = relation * len(labels) + np.array(found)
    if places.max(initial=0) >= len(places) or len(places) % len(labels):
        raise ValueError(f"{what} must have rows for every relation, ec1 to ec{rank}.")
    return value.iloc[np.argsort(places)]


def offset_in_order(offset: Any, labels: Labels, rank: int) -> Any:
    """Sort the rows of ``h`` and, if it has the shape of beta, its columns."""
    offset = rows_in_order(offset, labels, rank, "h")
    if not isinstance(offset, pd.DataFrame) or offset.shape[1] == 1:
        return offset
    if not is_labelled(offset.columns):
        return offset
    relations = [_relation(name, rank) for name in offset.columns]
    if len(relations) != rank or set(relations) != set(range(rank)):
        raise ValueError(
            f"The columns of h must be the relations ec1 to ec{rank}, not "
            f"{brief(list(offset.columns))}."
        )
    return offset.iloc[:, [relations.index(j) for j in range(rank)]]


def constants_in_order(constants: Any, equations: pd.Index) -> Any:
    """Sort a labelled ``q`` like the rows of ``R``."""
    if not isinstance(constants, pd.DataFrame | pd.Series):
        return constants
    own = constants.index
    if own.equals(equations):
        return constants
    if own.is_unique and len(own) == len(equations) and equations.isin(own).all():
        return constants.loc[equations]
    if is_labelled(own) and is_labelled(equations):
        raise ValueError(
            f"q must have the labels of the rows of R, {listed(equations)}. Pass an "
            "array to match them by position."
        )
    return constants
