"""Tests of a constant variance, from the ranks of the residuals' sizes (our own).

Ranks make the tests nearly free of the errors' distribution, so that fat tails or one
outlier seldom pass for changing volatility.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from cointsel._core.inference.diagnostics import whiten
from cointsel._core.linalg import Array, join

_ARCH_LAGS = 4
# Residuals up to this multiple of the median size keep their full weight.
_FULL_WEIGHT, _REWEIGHTINGS = 2, 3
# The expected overshoot of a Gaussian random walk, in steps (Siegmund 1985).
_OVERSHOOT = 0.583


class Volatility(NamedTuple):
    """The largest statistic of each test over the series, and its p-value."""

    shift: float
    shift_pvalue: float
    clustering: float
    clustering_pvalue: float

    @property
    def pvalue(self) -> float:
        """The p-value of the two tests together, by Bonferroni's bound."""
        return min(2 * min(self.shift_pvalue, self.clustering_pvalue), 1)


def robust_residuals(columns: Array, n_modelled: int) -> Array:
    """Regress the last columns on the others, with less weight on large residuals.

    One outlier would otherwise bend the fit, and enlarge the residuals around it. The
    columns should be orthonormal.
    """
    x, y = np.hsplit(columns, [columns.shape[1] - n_modelled])
    residuals = y
    for _ in range(_REWEIGHTINGS):
        sizes = np.linalg.norm(residuals, axis=1, keepdims=True)
        limit = _FULL_WEIGHT * max(np.median(sizes), sizes.mean() / 10)
        weighted = x * (limit / np.maximum(sizes, limit)) ** 2
        residuals = y - x @ np.linalg.solve(weighted.T @ x, weighted.T @ y)
    return residuals


def volatility_tests(residuals: Array) -> Volatility:
    """Test ``(T, K)`` residuals for a shift in variance, and for its clustering.

    The absolute residuals of each equation, and their joint length, are replaced by
    standardised half-normal scores. A shift shows in the largest cumulated sum, which
    has Kolmogorov's distribution. Clustering, or ARCH, shows in the sum of the first
    autocorrelations. Bonferroni's bound joins the columns.
    """
    nobs, sizes = len(residuals), np.abs(residuals)
    if sizes.shape[1] > 1:
        sizes = join(sizes, np.linalg.norm(whiten(residuals), axis=1, keepdims=True))
    ranks = sizes.argsort(axis=0).argsort(axis=0)
    scores = special.ndtri(0.5 + (ranks + 0.5) / (2 * nobs))
    scores = (scores - scores.mean(axis=0)) / scores.std(axis=0)
    shift = np.abs(scores.cumsum(axis=0)).max() / np.sqrt(nobs)
    lags = range(1, _ARCH_LAGS + 1)
    products = sum((scores[lag:] * scores[:-lag]).sum(axis=0) + 1 for lag in lags)
    clustering = np.max(products) / np.sqrt(_ARCH_LAGS * nobs)
    tails = (
        special.kolmogorov(shift + _OVERSHOOT / np.sqrt(nobs)),
        special.ndtr(-clustering),
    )
    pvalues = np.minimum(scores.shape[1] * np.array(tails), 1).tolist()
    return Volatility(float(shift), pvalues[0], float(clustering), pvalues[1])
