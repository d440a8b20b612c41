"""Evidence for a basket that holds far in the tail, and the false-discovery rate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from cointsel._core.linalg import Array, inverse, join, transpose
from cointsel._core.linalg.regression import Regression
from cointsel._core.model.design import Design


class RobustStatistics(NamedTuple):
    """Likelihood ratios, ``(batch,)``, corrected for changing volatility.

    ``trace`` tests rank 0 and ``further`` rank 1. ``exclusion`` is the least of the
    statistics for a zero weight on one series, each chi-squared(1) at rank 1.
    """

    trace: Array
    further: Array
    exclusion: Array


def robust_statistics(
    design: Design, columns: Array, r: Array, nobs: Array
) -> RobustStatistics:
    """Divide each root's likelihood ratio by White's (1980) variance ratio.

    For canonical variates z of the levels and e of the changes, both of unit length,
    that ratio is ``T sum_t z_t^2 e_t^2``, and is taken to be at least 1. It is large
    where a few turbulent days make the correlation. T carries Reimers' (1992)
    correction.

    Parameters
    ----------
    design : Design
        A full system without restricted terms.
    columns : ndarray
        Its columns, ``(batch, rows, width)``; rows of zeros play no part.
    r : ndarray
        Their triangular factors, ``(batch, width, width)``.
    nobs : ndarray
        T of each, ``(batch,)``.

    Returns
    -------
    RobustStatistics
    """
    n, start = design.n_series, design.levels.start
    whitened = Regression(r[:, start:, start:], n).whitened
    u, s, vt = np.linalg.svd(whitened)
    orthonormal = inverse(r)
    to_levels = orthonormal[..., design.levels] @ u
    to_residuals = orthonormal[..., design.changes] @ transpose(vt)
    to_changes = (to_levels * s[:, None] + to_residuals) / np.hypot(1, s[:, None])
    variates = transpose(join(to_levels, to_changes)) @ transpose(columns)
    products = variates[:, :n] * variates[:, n:]
    inflation = nobs[:, None] * np.einsum("bnt,bnt->bn", products, products)
    weight = (nobs[:, None] - n * (design.k_ar_diff + 1)) / np.maximum(inflation, 1)
    by_root = weight * np.log1p(s**2)

    # A zero weight on series j keeps the first direction orthogonal to row j of this.
    normals = orthonormal[:, design.levels, design.levels]
    normals = normals / np.linalg.norm(normals, axis=-1, keepdims=True)
    without = whitened[:, None] - normals[..., None] * (normals @ whitened)[:, :, None]
    best = np.linalg.svd(without, compute_uv=False)[..., 0].max(axis=1)
    exclusion = np.maximum(by_root[:, 0] - weight[:, 0] * np.log1p(best**2), 0)
    return RobustStatistics(by_root.sum(axis=1), by_root[:, 1:].sum(axis=1), exclusion)


def adjusted_pvalues(pvalues: Array, n_tests: int) -> Array:
    """Adjust p-values as Benjamini and Yekutieli (2001) do, for any dependence.

    The i-th smallest becomes ``min_{j >= i} m (1 + ... + 1/m) p_(j) / j``, at most 1.
    ``pvalues`` may be only some of the m, if the others would be adjusted to 1.
    """
    order = np.argsort(pvalues)
    harmonic = special.digamma(n_tests + 1) + np.euler_gamma
    scaled = pvalues[order] * n_tests * harmonic / np.arange(1, len(order) + 1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return np.clip(adjusted, pvalues, 1)
