"""The range of cointegrating ranks that the data leave plausible (our own method)."""

from __future__ import annotations

from cointsel._core.linalg import Array
from cointsel._core.model.design import ReducedData
from cointsel._core.selection.criteria import first_accepted, rank_statistics


def plausible_ranks(
    reduced: ReducedData, strict: Array, lenient: Array
) -> tuple[Array, Array]:
    """Bound the rank by a strict and a lenient sequence of maximum-eigenvalue tests.

    In the statistic ``-T ln(1 - l_{r+1})``, T is replaced by ``T - w - (K + M + 1)/2``,
    where w counts the regressors that are partialled out. This is Bartlett's factor
    for the canonical correlations of K and M stationary variables.

    Parameters
    ----------
    reduced : ReducedData
        One sample, or a batch.
    strict, lenient : ndarray, (K,)
        The critical values of the two sequences, for null ranks 0 to K - 1.

    Returns
    -------
    lowest, highest : ndarray, (...)
        The ends of the range, both included.
    """
    design = reduced.design
    size = (
        reduced.nobs - design.lags.stop - (design.n_modelled + design.n_levels + 1) / 2
    )
    max_eig = rank_statistics(reduced.long_run.eigenvalue_ratio, size)["max_eig"]
    return first_accepted(max_eig > strict), first_accepted(max_eig > lenient)
