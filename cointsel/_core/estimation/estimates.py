"""Maximum-likelihood estimates of every model, behind one function."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cointsel._core.estimation.short_run import (
    level_regression,
    restricted_short_run,
    short_run_indices,
)
from cointsel._core.estimation.subset import with_zeros
from cointsel._core.estimation.switching import (
    LongRun,
    restricted_log_det,
    restricted_long_run,
)
from cointsel._core.linalg import (
    Array,
    inverse,
    join,
    log_det,
    transpose,
    triangularize,
)
from cointsel._core.linalg.regression import regress
from cointsel._core.model.design import Design, ReducedData
from cointsel._core.model.restrictions import Restrictions


@dataclass(frozen=True)
class Subset:
    """Zeros in the short run, ``(K, q)``; those in alpha are among the restrictions.

    ``criterion`` found them, if they were searched for. Beta is held at the estimate
    of ``first_step``, if there is one.
    """

    zeros: Array
    criterion: str | None = None
    first_step: Specification | None = None


@dataclass(frozen=True)
class Specification:
    """The ranks and restrictions of a model; ``None`` leaves a part unrestricted."""

    rank: int
    short_run_rank: int | None = None
    restrictions: Restrictions | None = None
    subset: Subset | None = None

    @property
    def switches(self) -> bool:
        """Whether the restrictions have no closed form, and so need an iteration."""
        uncommon = self.restrictions is not None and not self.restrictions.common
        return uncommon or self.subset is not None

    def reduces_lags(self, design: Design) -> bool:
        """Tell whether the lag coefficients have less than full rank."""
        s = self.short_run_rank
        return s is not None and s < design.n_modelled and design.k_ar_diff > 0

    def iterates(self, design: Design) -> bool:
        """Tell whether the estimator needs an iteration of any kind."""
        return self.switches or self.reduces_lags(design)

    def n_params(self, design: Design) -> int:
        """Count the free coefficients; the error covariance is not among them."""
        count = count_params(design, design.k_ar_diff, 0, self.short_run_rank)
        if self.subset is not None:
            count = count - self.subset.zeros.sum()
        if self.restrictions is not None:
            return int(count + self.restrictions.n_params)
        return int(
            count + self.rank * (design.n_modelled + design.n_levels - self.rank)
        )


@dataclass(frozen=True)
class Estimates:
    """The coefficients of ``dY = alpha beta' X* + short_run [d, dZ, lags] + u``.

    Attributes
    ----------
    alpha, beta : ndarray
        Of shapes ``(..., K, r)`` and ``(..., M, r)``.
    short_run : ndarray
        A row for each equation, ``(..., K, q)``.
    factor : ndarray
        The upper triangular factor of the residuals' cross-product, ``(..., K, K)``.
    converged : ndarray of bool
        Whether the iteration, if one was needed, met its tolerance.
    indices : ndarray or None
        D of the lag coefficients ``C D'``, ``(..., N k, s)``, if their rank is reduced.
    confirmed : ndarray of bool
        False where a search did not reach its highest maximum from several starts.
    """

    alpha: Array
    beta: Array
    short_run: Array
    factor: Array
    converged: Array
    indices: Array | None = None
    confirmed: Array | bool = True


def count_params(
    design: Design,
    k_ar_diff: int | Array,
    rank: int | Array,
    short_run_rank: int | Array | None = None,
) -> Array:
    """Count the free coefficients, ``K q + s (K + N k - s) + r (K + M - r)``.

    Parameters
    ----------
    design : Design
        Gives K, N, M and q, the number of columns of ``d`` and ``dZ``.
    k_ar_diff, rank, short_run_rank : int or ndarray
        k, r and s, which broadcast. By default s is full.

    Returns
    -------
    ndarray
        The counts, without the error covariance.
    """
    n_modelled, n_lags = design.n_modelled, design.n_series * np.asarray(k_ar_diff)
    s = np.minimum(n_modelled if short_run_rank is None else short_run_rank, n_lags)
    return (
        n_modelled * design.lags.start
        + s * (n_modelled + n_lags - s)
        + rank * (n_modelled + design.n_levels - rank)
    )


def log_likelihood(reduced: ReducedData, log_det: Array) -> Array:
    """Return ``-T/2 (K ln(2 pi e / T) + ln|U'U|)``, the Gaussian log-likelihood."""
    nobs = reduced.nobs
    constant = reduced.design.n_modelled * np.log(2 * np.pi * np.e / nobs)
    return -nobs / 2 * (constant + log_det)


def _long_run(
    reduced: ReducedData, specification: Specification, start: Array | None
) -> tuple[LongRun, Array | None]:
    """Return alpha and beta, and the short-run indices if their rank is reduced."""
    rank, restrictions = specification.rank, specification.restrictions
    s = specification.short_run_rank
    if s is None or not specification.reduces_lags(reduced.design):
        if restrictions is not None:
            return restricted_long_run(reduced.long_run, restrictions, start), None
        full, converged = reduced.long_run, np.ones(reduced.r.shape[:-2], bool)
        return LongRun(full.loadings(rank), full.vectors(rank), converged), None
    if restrictions is not None:
        return restricted_short_run(reduced, restrictions, s, start)
    indices, converged, confirmed = short_run_indices(reduced, rank, s, start)
    full = level_regression(reduced, indices)
    alpha, beta = full.loadings(rank), full.vectors(rank)
    return LongRun(alpha, beta, converged, confirmed), indices


def _with_zeros(
    reduced: ReducedData,
    specification: Specification,
    subset: Subset,
    start: Array | None,
) -> Estimates:
    design, r = reduced.design, reduced.r
    held = subset.first_step is not None
    first = estimate(
        reduced, subset.first_step or replace(specification, subset=None), start
    )
    if not (held or subset.zeros.any()):
        return first
    restrictions = specification.restrictions or Restrictions.none(
        specification.rank, design.n_modelled, design.n_levels
    )
    begin = first.alpha, first.beta, first.short_run
    alpha, beta, short_run, converged = with_zeros(
        reduced, subset.zeros, restrictions, begin, held
    )
    rest = r[..., design.changes] - r[..., design.levels] @ beta @ transpose(alpha)
    factor = triangularize(rest - r[..., : design.lags.stop] @ transpose(short_run))
    if held:
        converged &= first.converged
    return Estimates(alpha, beta, short_run, factor, converged, None, first.confirmed)


def estimate(
    reduced: ReducedData, specification: Specification, start: Array | None = None
) -> Estimates:
    """Maximise the Gaussian likelihood, which is to minimise ``ln|U'U|``.

    Parameters
    ----------
    reduced : ReducedData
        The sample, or a batch of samples.
    specification : Specification
        The ranks and the restrictions.
    start : ndarray, optional
        A beta near the maximum, ``(..., M, r)``, for models without a closed form.

    Returns
    -------
    Estimates
        With beta normalised only as far as the restrictions do that.
    """
    if specification.subset is not None:
        return _with_zeros(reduced, specification, specification.subset, start)
    long_run, indices = _long_run(reduced, specification, start)
    alpha, beta = long_run.alpha, long_run.beta
    design, r = reduced.design, reduced.r
    rest = r[..., design.changes] - r[..., design.levels] @ beta @ transpose(alpha)
    if indices is None:
        q = design.lags.stop
        short_run = transpose(inverse(r[..., :q, :q]) @ rest[..., :q, :])
        factor = triangularize(rest[..., q:, :], reduced.simulated)
    else:
        q = design.lags.start
        regressors = join(r[..., :q], r[..., design.lags] @ indices)
        fit = regress(rest, regressors, None, reduced.simulated)
        coefficients, factor = fit.coefficients, fit.yy
        short_run = join(
            coefficients[..., :q], coefficients[..., q:] @ transpose(indices)
        )
    # Agreement among starts confirms a maximum only if they converged.
    converged, confirmed = long_run.converged, long_run.converged & long_run.confirmed
    return Estimates(alpha, beta, short_run, factor, converged, indices, confirmed)


def least_log_det(
    reduced: ReducedData, specification: Specification, start: Array | None = None
) -> Array:
    """Return only ``ln|U'U|`` of :func:`estimate`, ``(...)``; NaN if not converged."""
    if specification.reduces_lags(reduced.design) or specification.subset:
        estimates = estimate(reduced, specification, start)
        return np.where(estimates.converged, log_det(estimates.factor), np.nan)
    if specification.restrictions is None:
        return reduced.long_run.log_det(specification.rank)
    return restricted_log_det(reduced.long_run, specification.restrictions, start)


def likelihood_ratio(
    reduced: ReducedData,
    null: Specification,
    alternative: Specification,
    start: Array | None = None,
) -> Array:
    """Return ``LR = T (ln|U_0'U_0| - ln|U_1'U_1|)`` of two nested models.

    Parameters
    ----------
    reduced : ReducedData
        The sample, or a batch of samples.
    null, alternative : Specification
        The smaller model and the larger.
    start : ndarray, optional
        A beta, ``(M, r)``, that is near the maximum under the null.

    Returns
    -------
    ndarray
        The statistics, ``(...)``; NaN where a fit did not converge.
    """
    worse = least_log_det(reduced, null, start)
    better = np.array(least_log_det(reduced, alternative, start))
    # A null that fits better shows that the alternative sits on a local maximum.
    stuck = better > worse + 1e-7
    if stuck.any():
        beta = estimate(reduced[stuck], null, start).beta
        better[stuck] = least_log_det(reduced[stuck], alternative, beta)
    return reduced.nobs * np.maximum(worse - better, 0)
