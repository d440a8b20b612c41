"""The range of cointegrating ranks that the data leave plausible (our own method)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from cointsel._core.linalg import Array
from cointsel._core.model.design import ReducedData
from cointsel._core.selection.criteria import first_accepted, rank_statistics

# The levels of the test sequences that give the lowest and the highest plausible rank.
LEVELS = (0.025, 0.5)


def plausible_ranks(
    reduced: ReducedData, critical_values: Callable[[str, float], Array]
) -> tuple[Array, Array]:
    """Bound the rank by a strict and a lenient sequence of maximum-eigenvalue tests.

    In the statistic ``-T ln(1 - l_{r+1})``, T is replaced by ``T - w - (K + M + 1)/2``,
    where w counts the regressors that are partialled out. Past the tables of that test
    the trace test stands in, and with no table at all every rank is plausible.

    Parameters
    ----------
    reduced : ReducedData
        One sample, or a batch.
    critical_values : callable
        From a test's name and level to its ``(K,)`` critical values, NaN if unknown.

    Returns
    -------
    lowest, highest : ndarray, (...)
        The ends of the range, both included.
    """
    design, batch = reduced.design, reduced.r.shape[:-2]
    size = (
        reduced.nobs - design.lags.stop - (design.n_modelled + design.n_levels + 1) / 2
    )
    statistics = rank_statistics(reduced.long_run.eigenvalue_ratio, size)
    for test in "max_eig", "trace":
        strict, lenient = (critical_values(test, level) for level in LEVELS)
        if not np.isnan(strict).any():
            lowest = first_accepted(statistics[test] > strict)
            return lowest, first_accepted(statistics[test] > lenient)
    return np.zeros(batch, int), np.full(batch, design.n_modelled)
