"""The plausible ranks of any model, whether or not a table covers it.

A range needs less precision than a p-value, so where there is no table the nearest one
stands in. Otherwise the guarded rule would have no guard.
"""

from __future__ import annotations

import numpy as np

from cointsel._core.linalg import Array
from cointsel._core.model.design import Design, ReducedData
from cointsel._core.model.terms import Terms
from cointsel._core.selection.plausible import plausible_ranks
from cointsel._distributions.limits import Cell
from cointsel._distributions.lookup import quantile
from cointsel._procedures.critical_values import (
    critical_values,
    missing_table,
    null_distributions,
)

# The levels of the test sequences that give the lowest and the highest plausible rank.
STRICT, LENIENT = 0.025, 0.5

# The tabulated case with as many terms outside the relations, and one inside if any.
_NEAREST_CASE = {"li": "ci", "cili": "ci", "lo": "co", "cilo": "coli"}
# Where the maximum-eigenvalue tables end.
_MAX_TRENDS, _MAX_CONDITIONING = 12, 8
# Slopes are taken over this many cells, to average out the tables' simulation error.
_SPAN = 2


def _nearest_limits(design: Design, drift: bool | None) -> list[Cell]:
    """Return a limit for each null rank, in a tabulated case.

    A term in the relations that the case lacks, such as a column of ``exog_coint``,
    counts as one more conditioning series: each adds one nonstationary regressor.
    """
    limits = list(null_distributions(design, drift))
    if not missing_table(design):
        return limits
    case = _NEAREST_CASE.get(design.terms.deterministic, design.terms.deterministic)
    extra = design.terms.n_restricted - Terms(case).n_restricted
    return [
        Cell(case, False, limit.n_trends, limit.n_conditioning + extra)
        for limit in limits
    ]


def _continued_quantile(limit: Cell, signif: float) -> float:
    """Return a maximum-eigenvalue critical value, continuing the table linearly."""

    def tabulated(n_trends: int, n_conditioning: int) -> float:
        cell = Cell(limit.deterministic, limit.drift, n_trends, n_conditioning)
        return quantile(cell, "max_eig", signif)

    n = min(limit.n_trends, _MAX_TRENDS)
    j = min(limit.n_conditioning, _MAX_CONDITIONING)
    value = edge = tabulated(n, j)
    if limit.n_trends > n:
        value += (limit.n_trends - n) * (edge - tabulated(n - _SPAN, j)) / _SPAN
    if limit.n_conditioning > j:
        value += (limit.n_conditioning - j) * (edge - tabulated(n, j - _SPAN)) / _SPAN
    return value


def nearest_critical_values(
    design: Design, signif: float, drift: bool | None = None
) -> Array:
    """Return ``(K,)`` maximum-eigenvalue critical values, approximate where need be."""
    values = critical_values(design, "max_eig", signif, drift)
    if not np.isnan(values).any():
        return values
    nearest = [_continued_quantile(c, signif) for c in _nearest_limits(design, drift)]
    return np.where(np.isnan(values), nearest, values)


def plausible_bounds(
    reduced: ReducedData, drift: bool | None = None
) -> tuple[Array, Array]:
    """Return the lowest and the highest plausible rank of a sample or a batch."""
    strict = nearest_critical_values(reduced.design, STRICT, drift)
    lenient = nearest_critical_values(reduced.design, LENIENT, drift)
    return plausible_ranks(reduced, strict, lenient)
