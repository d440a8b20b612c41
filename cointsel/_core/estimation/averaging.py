"""Shrunk and outlier-resistant estimates at each plausible rank, for forecasting.

The method is our own. ``replication/forecasts.py`` measures it on real data.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from cointsel._core.linalg import Array, diagonal, join, transpose
from cointsel._core.model.design import Design
from cointsel._core.model.terms import Terms

# Ridge penalties, in observations. Those on lag l are multiplied by l^2.
_OWN_LAG, _OTHER_LAG, _DOUBTFUL_RELATION = 7, 150, 150
# Limits in standard deviations: on a change that estimates the coefficients, on a lag
# that starts a forecast, and on a residual in the usual and in the recent variance.
_IN_ESTIMATION, _AT_ORIGIN, _IN_VARIANCE, _IN_RECENT_VARIANCE = 3, 2.5, 5, 10
# An observation with less weight than this counts in the recent variance alone.
_GROSS = 0.15
# A drift with this squared t-ratio is halved.
_HALVED_DRIFT = 3
# The weight of the recent past, and the rate at which it decays.
_RECENT_DRIFT, _RECENT_VARIANCE = (0.15, 0.95), (0.4, 0.8)
# A calm spell lowers the variance to no less than this share of the usual.
_CALMEST = 0.9
# The variance at horizon h grows by so many times (h - 1) / T, for estimation error.
_ESTIMATION_ERROR = 3


def _robust_scale(values: Array, limit: float) -> Array:
    """Return the root mean square along axis -2, with outliers cut back."""
    squares = values**2
    variance = squares.mean(axis=-2, keepdims=True)
    for _ in range(4):
        variance = np.minimum(squares, limit**2 * variance).mean(axis=-2, keepdims=True)
    return np.sqrt(variance)


def _cut_back(values: Array, limit: Array) -> Array:
    return np.clip(values, -limit, limit)


def _decaying(count: int, rate: float) -> Array:
    weights = rate ** np.arange(count)[::-1]
    return weights / weights.sum()


def _regular_terms(terms: Terms, start: int, stop: int) -> Array:
    """Return the unrestricted terms, with zeros for the impulse dummies."""
    columns = np.array(terms.unrestricted(start, stop))
    if terms.impulses:
        columns[:, terms.columns_of("impulse")] = 0
    return columns


@dataclass(frozen=True)
class UsualChanges:
    """The coefficients of the changes on the terms, and the scale about them."""

    coefficients: Array
    scale: Array

    def deviations(self, terms: Terms, changes: Array, stop: int) -> Array:
        """Return what is unusual about the changes of the rows up to ``stop``."""
        regular = _regular_terms(terms, stop - len(changes), stop)
        return changes - regular @ self.coefficients

    def tempered(self, terms: Terms, past: Array, lags: int) -> Array:
        """Keep the last level, but cut back outliers among the changes before it.

        A collapse such as that of 2020Q2 would otherwise be forecast to go on.
        """
        changes = np.diff(past[-lags - 1 :], axis=0)
        unusual = self.deviations(terms, changes, len(past))
        excess = unusual - _cut_back(unusual, _AT_ORIGIN * self.scale)
        past = past.copy()
        past[-lags - 1 : -1] += excess[::-1].cumsum(axis=0)[::-1]
        return past


def _usual_changes(terms: Terms, changes: Array, known: Array) -> UsualChanges:
    """Regress the known changes on the terms, by Huber's method."""
    regular, changes = _regular_terms(terms, 1, len(changes) + 1)[known], changes[known]
    projection = np.linalg.pinv(regular)
    coefficients = projection @ changes
    for _ in range(3):
        unusual = changes - regular @ coefficients
        scale = _robust_scale(unusual, _IN_ESTIMATION)[0]
        coefficients += projection @ _cut_back(unusual, _IN_ESTIMATION * scale)
    return UsualChanges(coefficients, scale)


def _weights(unusual: Array, lags: int) -> Array:
    """Weigh down an equation's own outliers, and every outlier among its lags.

    Takes standardised changes, and returns ``(N, observations)`` weights.
    """
    excess = np.maximum(unusual**2 / _IN_ESTIMATION**2, 1)
    largest, in_lags = excess.max(axis=1), np.ones(len(excess) - lags)
    for lag in range(1, lags + 1):
        in_lags = np.maximum(in_lags, largest[lags - lag : -lag] ** (1 / lag))
    return 1 / (excess[lags:] * in_lags[:, None]).T


class _Ridge(NamedTuple):
    """Regressions by rank and equation; the residuals are ``(ranks, T, N)``."""

    on_terms: Array
    on_regressors: Array
    left_out_residuals: Array
    informative: Array
    unshrunk_share: Array


def _ridge(
    y: Array, terms: Array, x: Array, weights: Array, penalty: Array, used: Array
) -> _Ridge:
    """Fit each equation on the ``used`` leading columns of x, with terms unpenalised.

    The models are nested, so that one triangular factor serves all of an equation's.
    """
    root, n_terms = np.sqrt(weights)[..., None], terms.shape[1]
    basis, triangle = np.linalg.qr(root * terms)
    both = root * join(x, y.T[..., None])
    explained = transpose(basis) @ both
    both -= basis @ explained
    scale = np.sqrt((both[..., :-1] ** 2).mean(axis=1, keepdims=True))
    scale[scale == 0] = 1
    z, response = both[..., :-1] / scale, both[..., -1:]
    moments = transpose(z) @ z + penalty[..., None] * np.eye(x.shape[1])
    whitening = transpose(np.linalg.inv(np.linalg.cholesky(moments)))
    q = z @ whitening
    scores = transpose(q) @ response * used.T
    slopes = whitening @ scores / transpose(scale)
    on_terms = explained[..., -1:] - explained[..., :-1] @ slopes
    if n_terms:
        on_terms = np.linalg.solve(triangle, on_terms)
    leverage = q**2 @ used.T + (basis**2).sum(axis=-1, keepdims=True)
    # An observation with a dummy of its own says nothing about the errors.
    informative = (leverage < 1 - 1e-6).all(axis=(0, 2))
    residuals = ((response - q @ scores) / root)[:, informative]
    residuals /= 1 - leverage[:, informative]
    return _Ridge(
        on_terms.transpose(2, 0, 1),
        slopes.transpose(2, 0, 1),
        residuals.transpose(2, 1, 0),
        informative,
        (q**2).sum(axis=1).mean(axis=0),
    )


def _covariance(residuals: Array, usual: Array, scale: Array) -> Array:
    """Blend the usual covariance with that of the recent past."""
    share, rate = _RECENT_VARIANCE
    usual = transpose(usual) @ usual / usual.shape[1]
    recent = _cut_back(residuals, _IN_RECENT_VARIANCE * scale)
    recent = transpose(recent) * _decaying(residuals.shape[1], rate) @ recent
    sigma = (1 - share) * usual + share * recent
    raised = np.sqrt(np.maximum(_CALMEST * diagonal(usual) / diagonal(sigma), 1))
    return sigma * raised[..., None] * raised[..., None, :]


def _drift_correction(
    growth: Array, gamma: Array, errors: Array, shrink: bool
) -> Array:
    """Return what to add to the constants: some recent error, less doubtful growth."""
    (share, rate), (ranks, nobs, n) = _RECENT_DRIFT, errors.shape
    correction = share * _decaying(nobs, rate) @ errors
    if shrink:
        total = np.eye(n) - gamma.reshape(ranks, n, -1, n).sum(axis=2)
        squared_t = nobs * (growth * diagonal(total)) ** 2 / (errors**2).mean(axis=1)
        doubtful = growth * _HALVED_DRIFT / (_HALVED_DRIFT + squared_t)
        correction -= (total @ doubtful[..., None])[..., 0]
    return correction


@dataclass(frozen=True)
class ShrunkEstimates:
    """The coefficients of all N equations at each rank, named as in ``System``.

    ``errors`` are the lowest rank's leave-one-out residuals, and ``unshrunk_share`` is
    what each lag and relation keeps of a degree of freedom, on average.
    """

    alpha: Array
    beta: Array
    gamma: Array
    phi: Array
    sigma: Array
    usual: UsualChanges
    errors: Array
    unshrunk_share: Array
    n_downweighted: int

    def variance_factors(self, steps: int) -> Array:
        """Allow for estimation, and for persistence that is left in the residuals.

        The latter is their variance ratio, where it exceeds 1. Returns ``(steps, N)``.
        """
        nobs, horizons = len(self.errors), np.arange(steps)
        sums = lfilter([0, 1], [1, -1], self.errors - self.errors.mean(axis=0), axis=0)
        ratios = np.array(
            [
                ((sums[h:] - sums[:-h]) ** 2).mean(axis=0) / (h * (1 - h / nobs))
                for h in range(1, min(steps, max(nobs // 4, 1)) + 1)
            ]
        )
        ratios = np.maximum(ratios / ratios[0], 1)[horizons.clip(max=len(ratios) - 1)]
        return ratios * (1 + _ESTIMATION_ERROR * horizons / nobs)[:, None]


def shrunk_estimates(
    design: Design, x: Array, beta: Array, doubt: Array, lowest: int
) -> ShrunkEstimates:
    """Estimate every rank from ``lowest`` on, by ridge regression.

    Parameters
    ----------
    design : Design
        The terms and the lags.
    x : ndarray
        The levels, ``(rows, N)``.
    beta : ndarray
        The canonical vectors, ``(M, K)``, strongest first.
    doubt : ndarray
        For each, its critical value over its maximum-eigenvalue statistic.
    lowest : int
        The lowest plausible rank.

    Returns
    -------
    ShrunkEstimates
    """
    terms, k, n, rows = design.terms, design.k_ar_diff, design.n_series, len(x)
    changes, holes = np.diff(x, axis=0), np.array(terms.holes, int)
    known = ~np.isin(np.arange(1, rows), [*holes, *holes + 1])
    usual = _usual_changes(terms, changes, known)
    unusual = usual.deviations(terms, changes, rows) / usual.scale
    weights = _weights(unusual, k)[:, design.usable(k + 1, rows)]
    n_downweighted = int((weights < 0.5).any(axis=0).sum())
    least = weights.min(axis=0)
    weights /= weights.mean(axis=1, keepdims=True)

    columns = design.matrix(x, k + 1, rows)
    y = join(columns[:, design.changes], columns[:, design.conditioning])
    regressors = join(columns[:, design.lags], columns[:, design.levels] @ beta)
    by_lag = np.where(np.tile(np.eye(n), k), _OWN_LAG, _OTHER_LAG)
    by_lag = by_lag * np.repeat(np.arange(1, k + 1), n) ** 2
    penalty = join(by_lag, np.tile(_DOUBTFUL_RELATION * doubt.clip(max=1) ** 2, (n, 1)))
    ranks = np.arange(lowest, len(doubt) + 1)
    used = np.arange(regressors.shape[1]) < n * k + ranks[:, None]
    unrestricted = columns[:, : design.conditioning.start]
    fit = _ridge(y, unrestricted, regressors, weights, penalty, used)

    gamma, alpha = np.split(fit.on_regressors, [n * k], axis=-1)
    least = least[fit.informative]
    errors = fit.left_out_residuals[:, least >= min(_GROSS, np.median(least))]
    scale = _robust_scale(errors, _IN_VARIANCE)
    errors = _cut_back(errors, _IN_VARIANCE * scale)
    phi = fit.on_terms.copy()
    if terms.has("co"):
        constant_growth = not (terms.has("lo") or terms.breaks or terms.exog.size)
        growth = (weights * y.T).mean(axis=1)
        phi[..., 0] += _drift_correction(growth, gamma, errors, constant_growth)
    sigma = _covariance(fit.left_out_residuals, errors, scale)
    return ShrunkEstimates(
        alpha,
        beta,
        gamma,
        phi,
        sigma,
        usual,
        errors[0],
        fit.unshrunk_share,
        n_downweighted,
    )
