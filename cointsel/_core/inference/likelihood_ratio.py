"""The three asymptotic readings of an LR statistic (Brüggemann 2002, section 2.3)."""

from __future__ import annotations

import numpy as np
from scipy import special

from cointsel._core.linalg import Array
from cointsel._core.model.design import ReducedData


def residual_df(
    reduced: ReducedData, rank: int, small: bool = False
) -> tuple[int, bool]:
    """Return ``T - c`` of the small-sample factor ``(T - c) / T``.

    ``c`` counts the regressors of one equation and the ``M r`` elements of beta
    (Brüggemann 2002, eq. 2.14). Where that leaves no observations, r stands in for
    ``M r`` (eq. 2.15).

    Parameters
    ----------
    reduced : ReducedData
    rank : int
        The cointegrating rank r.
    small : bool
        Whether to use eq. 2.15 in any case.

    Returns
    -------
    df : int
        ``T - c``, at least 1.
    short_sample : bool
        Whether the smaller count was needed.
    """
    design = reduced.design
    left = reduced.nobs - design.lags.stop - rank
    if left > design.n_levels * rank and not small:
        return left - design.n_levels * rank, False
    return max(left - rank, 1), not small


def chi2_pvalue(statistic: Array, df: Array | int) -> Array:
    """Return the upper tail, which is 1 where nothing is restricted."""
    return np.where(
        np.greater(df, 0), special.chdtrc(np.maximum(df, 1), statistic), 1.0
    )


def ratio_pvalues(
    statistic: Array,
    df: Array | int,
    reduced: ReducedData,
    rank: int,
    small: bool = False,
) -> dict[str, Array]:
    """Return three p-values of likelihood-ratio statistics.

    Parameters
    ----------
    statistic, df : ndarray
        The statistics LR and their degrees of freedom, of one shape.
    reduced : ReducedData
    rank : int
        The cointegrating rank.
    small : bool
        As in :func:`residual_df`.

    Returns
    -------
    dict of ndarray
        ``"lr"`` refers LR to chi-squared, ``"lr_modified"`` does so with
        ``LR (T - c) / T``, and ``"f"`` refers ``LR / df`` to ``F(df, T - c)``.
    """
    df_resid, positive_df = residual_df(reduced, rank, small)[0], np.maximum(df, 1)
    f = special.fdtrc(positive_df, df_resid, statistic / positive_df)
    return {
        "lr": chi2_pvalue(statistic, df),
        "lr_modified": chi2_pvalue(statistic * df_resid / reduced.nobs, df),
        "f": np.where(np.greater(df, 0), f, 1.0),
    }
