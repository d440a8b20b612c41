"""Maximum-likelihood estimates of every model, behind one function."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cointsel._core.estimation.short_run import (
    level_regression,
    restricted_short_run,
    short_run_indices,
)
from cointsel._core.estimation.switching import restricted_log_det, restricted_long_run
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
class Specification:
    """The ranks and restrictions of a model; ``None`` leaves a part unrestricted."""

    rank: int
    short_run_rank: int | None = None
    restrictions: Restrictions | None = None

    @property
    def switches(self) -> bool:
        """Whether the restrictions have no closed form."""
        return self.restrictions is not None and not self.restrictions.common

    def reduces_lags(self, design: Design) -> bool:
        """Tell whether the short-run rank binds."""
        s = self.short_run_rank
        return s is not None and s < design.n_modelled and design.k_ar_diff > 0

    def n_params(self, design: Design) -> int:
        """Count the free coefficients; the error covariance is not among them."""
        count = count_params(design, design.k_ar_diff, 0, self.short_run_rank)
        if self.restrictions is not None:
            return int(count + self.restrictions.n_params)
        return int(
            count + self.rank * (design.n_modelled + design.n_levels - self.rank)
        )


@dataclass(frozen=True)
class Estimates:
    """Coefficients with a row for each equation, and the root of ``U'U``.

    ``short_run`` holds those of ``[d, dZ, lags]``. ``indices`` is D of
    ``Gamma = C D'`` where the short-run rank binds.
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
    """Count the free coefficients at these orders, which may be arrays."""
    n_modelled, n_lags = design.n_modelled, design.n_series * np.asarray(k_ar_diff)
    s = np.minimum(n_modelled if short_run_rank is None else short_run_rank, n_lags)
    return (
        n_modelled * design.lags.start
        + s * (n_modelled + n_lags - s)
        + rank * (n_modelled + design.n_levels - rank)
    )


def log_likelihood(reduced: ReducedData, log_det: Array) -> Array:
    """Turn ``ln|U'U|`` into the Gaussian log-likelihood."""
    nobs = reduced.nobs
    return (
        -nobs
        / 2
        * (reduced.design.n_modelled * np.log(2 * np.pi * np.e / nobs) + log_det)
    )


def estimate(
    reduced: ReducedData, specification: Specification, start: Array | None = None
) -> Estimates:
    """Maximise the likelihood. ``start`` is a beta near a restricted maximum."""
    rank, restrictions = specification.rank, specification.restrictions
    s = (
        specification.short_run_rank
        if specification.reduces_lags(reduced.design)
        else None
    )
    indices, converged = None, np.ones(reduced.r.shape[:-2], bool)
    if restrictions is None:
        if s is not None:
            indices, converged, _ = short_run_indices(reduced, rank, s, start)
        long_run = level_regression(reduced, indices)
        alpha, beta = long_run.loadings(rank), long_run.vectors(rank)
    else:
        if s is None:
            solution = restricted_long_run(reduced.long_run, restrictions, start)
        else:
            solution, indices = restricted_short_run(reduced, restrictions, s, start)
        alpha, beta, converged = solution.alpha, solution.beta, solution.converged

    design, r = reduced.design, reduced.r
    rest = r[..., design.changes] - r[..., design.levels] @ beta @ transpose(alpha)
    if indices is None:
        q = design.lags.stop
        short_run = transpose(inverse(r[..., :q, :q]) @ rest[..., :q, :])
        root = triangularize(rest[..., q:, :], reduced.simulated)
    else:
        q = design.lags.start
        regressors = join(r[..., :q], r[..., design.lags] @ indices)
        fit = regress(rest, regressors, None, reduced.simulated)
        coefficients, root = fit.coefficients, fit.yy
        short_run = join(
            coefficients[..., :q], coefficients[..., q:] @ transpose(indices)
        )
    return Estimates(alpha, beta, short_run, root, converged, indices)


def least_log_det(
    reduced: ReducedData, specification: Specification, start: Array | None = None
) -> Array:
    """Return ``ln|U'U|`` at the maximum by the shortest way; NaN if it is not found."""
    if specification.reduces_lags(reduced.design):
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
    """Return the LR statistic of two nested models."""
    worse, better = (least_log_det(reduced, s, start) for s in (null, alternative))
    return reduced.nobs * np.maximum(worse - better, 0)
