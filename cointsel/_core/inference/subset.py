"""Brüggemann's (2002, section 2.2) subset test of restrictions on alpha."""

from __future__ import annotations

import numpy as np
from scipy import special

from cointsel._core.estimation.subset import drop_weak, masked_inverse
from cointsel._core.linalg import Array, join, kron, transpose
from cointsel._core.model.design import ReducedData
from cointsel._core.selection.criteria import break_even


def subset_test(
    reduced: ReducedData, beta: Array, on_alpha: Array, criterion: str
) -> tuple[Array, Array]:
    """Drop weak lags by their t-ratios, then test ``on_alpha @ vec(alpha) = 0``.

    The equations under test are estimated together by feasible GLS, so a hypothesis
    on one equation gets its least-squares t or F test. The regressors are some of the
    model's own, and so cannot be collinear.

    Parameters
    ----------
    reduced : ReducedData
    beta : ndarray, (..., M, r)
        The cointegrating vectors, taken as known.
    on_alpha : ndarray, (df, K r)
        Independent linear restrictions.
    criterion : {"aic", "bic", "hqic"}
        Decides which lags to drop.

    Returns
    -------
    statistic, pvalue : ndarray, (...)
        ``Wald / df``, and its p-value in the F distribution.
    """
    design, rank, nobs = reduced.design, beta.shape[-1], reduced.nobs
    df = len(on_alpha)
    tested = on_alpha.reshape(df, rank, design.n_modelled)
    equations = np.flatnonzero(tested.any(axis=(0, 1)))
    lags, levels, changes = reduced.dynamics
    x, y = join(levels @ beta, lags), changes[..., equations]
    x_size, y_size = (np.linalg.norm(a, axis=-2, keepdims=True) for a in (x, y))
    x, y = x / x_size, y / y_size
    threshold = break_even(criterion, nobs)
    is_lag = np.arange(x.shape[-1]) >= rank
    kept, residuals = drop_weak(x, y, np.ones_like(is_lag), is_lag, threshold)

    df_resid = nobs - design.lags.start - kept.sum(axis=-1)
    residuals = residuals / np.sqrt(df_resid)[..., None, :]
    precision = np.linalg.inv(transpose(residuals) @ residuals)
    batch = kept.shape[:-2]
    information = kron(precision, transpose(x) @ x)
    covariance = masked_inverse(information, kept.reshape(*batch, -1))
    estimates = covariance @ (precision @ transpose(y) @ x).reshape(*batch, -1, 1)

    contrast = np.zeros((df, len(equations), x.shape[-1]))
    contrast[..., :rank] = transpose(tested[..., equations])
    units = (transpose(y_size) / x_size).reshape(*batch, 1, -1)
    contrast = contrast.reshape(df, -1) * units
    contrast /= np.linalg.norm(contrast, axis=-1, keepdims=True)
    gap = contrast @ estimates
    spread = contrast @ covariance @ transpose(contrast)
    wald = (transpose(gap) @ np.linalg.solve(spread, gap))[..., 0, 0]
    return wald / df, special.fdtrc(df, df_resid.mean(axis=-1), wald / df)
