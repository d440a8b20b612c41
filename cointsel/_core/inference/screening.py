"""Evidence for a basket that holds far in the tail, and the false-discovery rate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.signal import lfilter

from cointsel._core.linalg import Array, inverse, join, transpose
from cointsel._core.linalg.regression import Regression
from cointsel._core.model.collinearity import collinear
from cointsel._core.model.design import Design
from cointsel._core.model.screening import own_factors

# The variance is a moving average of some ten periods, floored at 5% of its mean.
_DECAY, _SHRINKAGE = 0.9, 0.95
# The weights are those of Student's t, and a shock of 4 standard deviations is a jump.
_DEGREES_OF_FREEDOM, _JUMP = 5, 4**2
# White's correction of these weights is a little above this for normal data.
_LEAST_CORRECTION = 0.7


class RobustStatistics(NamedTuple):
    """Likelihood ratios, ``(batch,)``, corrected for changing volatility.

    ``max_eig`` tests rank 0, and ``further`` is the trace statistic of rank 1.
    ``exclusion`` is the least of the statistics for a zero weight on one series, each
    chi-squared(1) at rank 1.
    """

    max_eig: Array
    further: Array
    exclusion: Array


class _Canonical(NamedTuple):
    """A reduced-rank regression of a batch, with its variates.

    ``levels`` and ``changes`` are ``(batch, N, rows)``, each row of unit length.
    ``whitened`` and its singular values s are as in ``Regression``. Row j of
    ``normals`` is orthogonal to the directions that give series j no weight.
    """

    levels: Array
    changes: Array
    whitened: Array
    s: Array
    normals: Array


def _canonical(design: Design, columns: Array) -> _Canonical:
    n, start = design.n_series, design.levels.start
    r = own_factors(columns)
    r[collinear(design, r)] = np.eye(design.width)  # no evidence of any relation
    whitened = Regression(r[:, start:, start:], n).whitened
    u, s, vt = np.linalg.svd(whitened)
    orthonormal = inverse(r)
    to_levels = orthonormal[..., design.levels] @ u
    to_residuals = orthonormal[..., design.changes] @ transpose(vt)
    to_changes = (to_levels * s[:, None] + to_residuals) / np.hypot(1, s[:, None])
    variates = transpose(join(to_levels, to_changes)) @ transpose(columns)
    normals = orthonormal[:, design.levels, design.levels]
    normals = normals / np.linalg.norm(normals, axis=-1, keepdims=True)
    return _Canonical(variates[:, :n], variates[:, n:], whitened, s, normals)


def _variances(shocks: Array, nobs: Array, k_ar_diff: int) -> Array:
    """Return what to divide each observation's square by, for ``(batch, rows)`` shocks.

    It is the product of three factors: the variance that the past predicts, the
    reciprocal of Student's weight for the shock itself, and a penalty on the k + 1
    observations whose regressors hold a jump. Rows of zeros lie outside the sample.
    """
    squares = nobs[:, None] * shocks**2
    for _ in range(3):  # scale them so that jumps do not set the unit
        total = np.minimum(squares, _JUMP).sum(axis=1, keepdims=True)
        squares *= nobs[:, None] / np.maximum(total, 1)
    surprise = np.where(shocks == 0, 0, np.minimum(squares, _JUMP) - 1)
    past = 1 + lfilter([0, _SHRINKAGE * (1 - _DECAY)], [1, -_DECAY], surprise)
    squares /= past
    excess = np.maximum(squares - _JUMP, 0)
    after_jumps = 1 + lfilter([0] + [1] * (k_ar_diff + 1), [1], excess)
    return past * (1 + squares / _DEGREES_OF_FREEDOM) * after_jumps


def robust_statistics(design: Design, columns: Array, nobs: Array) -> RobustStatistics:
    """Test by weighted least squares, with White's (1980) correction on top.

    The weights come from the first canonical variate of the changes, a residual under
    the null. Then, for the variates z of the levels and e of the changes, the
    likelihood ratio of a root l is divided by ``T sum_t z_t^2 e_t^2 / (1 + 2 l)``.
    That makes it a self-normalised score test, like Lucas's (1998) for Student's t.
    The weighted shocks drive the levels only in part, so Johansen's critical values
    are conservative. T carries Reimers' (1992) correction.

    Parameters
    ----------
    design : Design
        A full system without restricted terms.
    columns : ndarray
        Its columns, ``(batch, rows, width)``; rows of zeros play no part.
    nobs : ndarray
        T of each, ``(batch,)``.

    Returns
    -------
    RobustStatistics
    """
    shocks = _canonical(design, columns).changes[:, 0]
    variance = _variances(shocks, nobs, design.k_ar_diff)
    fit = _canonical(design, columns / np.sqrt(variance)[..., None])
    products = fit.levels * fit.changes
    inflation = nobs[:, None] * np.einsum("bnt,bnt->bn", products, products)
    inflation /= 1 + 2 * fit.s**2 / (1 + fit.s**2)
    size = nobs[:, None] - design.n_series * (design.k_ar_diff + 1)
    weight = size / np.maximum(inflation, _LEAST_CORRECTION)
    by_root = weight * np.log1p(fit.s**2)

    removed = fit.normals[..., None] * (fit.normals @ fit.whitened)[:, :, None]
    without = np.linalg.svd(fit.whitened[:, None] - removed, compute_uv=False)
    best = weight[:, 0] * np.log1p(without[..., 0].max(axis=1) ** 2)
    exclusion = np.maximum(by_root[:, 0] - best, 0)
    return RobustStatistics(by_root[:, 0], by_root[:, 1:].sum(axis=1), exclusion)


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
