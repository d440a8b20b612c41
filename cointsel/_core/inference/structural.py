"""The bootstrap test of over-identifying zeros on structural shocks."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from cointsel._core.dynamics.identification import Zeros
from cointsel._core.dynamics.system import System, complete_system
from cointsel._core.estimation.estimates import Specification, estimate
from cointsel._core.estimation.structural import reestimate_impact
from cointsel._core.inference.bands import with_residuals
from cointsel._core.inference.bootstrap import (
    BootstrapOptions,
    BootstrapTest,
    Experiment,
    bootstrap_test,
)
from cointsel._core.linalg import Array
from cointsel._core.model.design import ReducedData


def likelihood_ratio(sigma: Array, impact: Array, nobs: int) -> float:
    """Return ``T (ln|BB'| - ln|sigma|)`` for the estimate B, ``(N, N)``."""
    log_ratio = 2 * np.linalg.slogdet(impact)[1] - np.linalg.slogdet(sigma)[1]
    return nobs * max(float(log_ratio), 0.0)


def _statistic(
    reduced: ReducedData,
    specification: Specification,
    start: Array,
    zeros: Zeros,
    impact: Array,
) -> Array:
    estimates = estimate(reduced, specification, start)
    loss = reestimate_impact(complete_system(reduced, estimates), zeros, impact).loss
    return np.where(estimates.converged, reduced.nobs * loss, np.nan)


def residuals_under_null(residuals: Array, impact: Array) -> Array:
    """Give ``(T, N)`` residuals the covariance BB', by the least change of the shocks.

    The shocks ``e = B^-1 u`` have a covariance S, which over-identifying zeros keep
    from being the identity. The new residuals are ``B S^(-1/2) e``.
    """
    shocks = np.linalg.solve(impact, residuals.T).T
    centred = shocks - shocks.mean(axis=0)
    variances, axes = np.linalg.eigh(centred.T @ centred / len(shocks))
    return shocks @ (axes / np.sqrt(variances)) @ axes.T @ impact.T


def bootstrap_overidentification(
    reduced: ReducedData,
    x: Array,
    system: System,
    specification: Specification,
    zeros: Zeros,
    impact: Array,
    plan: BootstrapOptions,
) -> BootstrapTest:
    """Bootstrap :func:`likelihood_ratio` from a process that has the zeros.

    The process has the fitted coefficients, and so the fitted ``Xi``, and residuals
    with the covariance BB'. Every draw estimates ``Xi`` anew, which the chi-squared
    distribution takes as known.
    """
    design = reduced.design
    residuals, usable = (
        system.residuals(design.terms, x),
        design.usable(system.order, len(x)),
    )
    residuals[usable] = residuals_under_null(residuals[usable], impact)
    statistic = partial(
        _statistic,
        specification=specification,
        start=system.beta,
        zeros=zeros,
        impact=impact,
    )
    process = replace(system, sigma=impact @ impact.T)
    experiment = Experiment(process, statistic, (), specification.switches)
    observed = np.array([likelihood_ratio(system.sigma, impact, reduced.nobs)])
    levels = with_residuals(design, x, process, residuals)
    return bootstrap_test(reduced, levels, [experiment], observed, plan)
