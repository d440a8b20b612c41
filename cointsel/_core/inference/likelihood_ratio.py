"""The three asymptotic readings of an LR statistic (Brüggemann 2002, section 2.3)."""

from __future__ import annotations

import numpy as np
from scipy import special

from cointsel._core.linalg import Array
from cointsel._core.model.design import ReducedData


def residual_df(reduced: ReducedData, rank: int) -> tuple[int, bool]:
    """Return ``T - c`` by his (2.14), and whether (2.15) had to stand in."""
    design = reduced.design
    left = reduced.nobs - design.lags.stop - rank
    if left > design.n_levels * rank:
        return left - design.n_levels * rank, False
    return max(left - rank, 1), True


def chi2_pvalue(statistic: Array, df: Array | int) -> Array:
    """Return the upper tail, which is 1 where nothing is restricted."""
    return np.where(
        np.greater(df, 0), special.chdtrc(np.maximum(df, 1), statistic), 1.0
    )


def ratio_pvalues(
    statistic: Array, df: Array | int, reduced: ReducedData, rank: int
) -> dict[str, Array]:
    """Return the p-values of the ``lr``, ``lr_modified`` and ``f`` tests."""
    left, some = residual_df(reduced, rank)[0], np.maximum(df, 1)
    f = special.fdtrc(some, left, statistic / some)
    return {
        "lr": chi2_pvalue(statistic, df),
        "lr_modified": chi2_pvalue(statistic * left / reduced.nobs, df),
        "f": np.where(np.greater(df, 0), f, 1.0),
    }
