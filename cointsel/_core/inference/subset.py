"""Brüggemann's (2002, section 2.2) subset test of restrictions on alpha."""

from __future__ import annotations

import numpy as np
from scipy import special

from cointsel._core.linalg import Array, diagonal, join, kron, transpose
from cointsel._core.model.design import ReducedData
from cointsel._core.selection.criteria import penalty


def _masked_inverse(moments: Array, kept: Array) -> Array:
    """Invert the kept rows and columns, and leave zeros in the others."""
    both = kept[..., :, None] & kept[..., None, :]
    return np.linalg.inv(np.where(both, moments, np.eye(kept.shape[-1]))) * both


def subset_pvalue(
    reduced: ReducedData, beta: Array, on_alpha: Array, criterion: str
) -> Array:
    """Drop weak lags by their t-ratios, then test ``on_alpha @ vec(alpha) = 0``.

    The equations under test are estimated together by feasible GLS, so a hypothesis
    on one equation gets its least-squares t or F test.
    """
    design, rank, nobs = reduced.design, beta.shape[-1], reduced.nobs
    tested = on_alpha.reshape(len(on_alpha), rank, design.n_modelled)
    equations = np.flatnonzero(tested.any(axis=(0, 1)))
    lags, levels, changes = reduced.dynamics
    x, y = join(levels @ beta, lags), changes[..., equations]
    x_size, y_size = (np.linalg.norm(a, axis=-2, keepdims=True) for a in (x, y))
    x, y = x / x_size, y / y_size
    xx, xy, n = transpose(x) @ x, transpose(x) @ y, x.shape[-1]

    price = np.expm1(penalty(criterion, nobs) / nobs)
    kept = np.ones((*xy.shape[:-2], len(equations), n), bool)
    while True:
        inverse = _masked_inverse(xx[..., None, :, :], kept)
        coefficients = (inverse @ transpose(xy)[..., None])[..., 0]
        residuals = y - x @ transpose(coefficients)
        # t^2 / (residual degrees of freedom): his threshold (2.11), squared.
        gain = coefficients**2 / np.where(kept, diagonal(inverse), 1)
        gain /= (residuals**2).sum(axis=-2)[..., None]
        gain = np.where(kept & (np.arange(n) >= rank), gain, np.inf)
        weakest = np.arange(n) == gain.argmin(axis=-1)[..., None]
        drop = weakest & (gain <= price)
        if not drop.any():
            break
        kept &= ~drop

    df_resid = nobs - design.lags.start - kept.sum(axis=-1)
    residuals = residuals / np.sqrt(df_resid)[..., None, :]
    precision = np.linalg.inv(transpose(residuals) @ residuals)
    flat = (*kept.shape[:-2], len(equations) * n)
    covariance = _masked_inverse(kron(precision, xx), kept.reshape(flat))
    estimates = covariance @ (precision @ transpose(xy)).reshape(*flat, 1)

    contrast = np.zeros((len(on_alpha), len(equations), n))
    contrast[..., :rank] = transpose(tested[..., equations])
    contrast = contrast.reshape(len(on_alpha), -1) * (
        transpose(y_size) / x_size
    ).reshape(*flat[:-1], 1, -1)
    contrast /= np.linalg.norm(contrast, axis=-1, keepdims=True)
    gap = contrast @ estimates
    wald = transpose(gap) @ np.linalg.solve(
        contrast @ covariance @ transpose(contrast), gap
    )
    df = len(on_alpha)
    return special.fdtrc(df, df_resid.mean(axis=-1), wald[..., 0, 0] / df)
