"""Reduced rank of the lag coefficients (Athanasopoulos et al. 2009, section 3)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cointsel._core.estimation.iteration import minimize_from_starts
from cointsel._core.estimation.switching import LongRun, restricted_long_run
from cointsel._core.linalg import Array, transpose
from cointsel._core.linalg.regression import Regression, regress
from cointsel._core.model.design import ReducedData
from cointsel._core.model.restrictions import Restrictions

_MAXITER = 5000


def lag_regression(reduced: ReducedData, beta: Array | None = None) -> Regression:
    """Set up ``dY`` on the lags, given the relations or else all the levels."""
    lags, levels, changes = reduced.dynamics
    given = levels if beta is None else levels @ beta
    return regress(changes, lags, given, reduced.simulated)


def level_regression(reduced: ReducedData, indices: Array | None) -> Regression:
    """Set up ``dY`` on ``X*``, given the short-run indices or else all the lags."""
    if indices is None:
        return reduced.long_run
    lags, levels, changes = reduced.dynamics
    return regress(changes, levels, lags @ indices, reduced.simulated)


def _tolerance(reduced: ReducedData) -> float:
    return (1e-5 if reduced.simulated else 1e-10) / reduced.nobs


def short_run_indices(
    reduced: ReducedData, rank: int, short_run_rank: int
) -> tuple[Array, Array]:
    """Return D of ``Gamma = C D'`` at the maximum, and whether it settled."""
    simulated = reduced.simulated
    if not short_run_rank or rank in (0, reduced.design.n_levels):
        beta = np.eye(reduced.design.n_levels)[:, :rank]
        indices = lag_regression(reduced, beta).vectors(short_run_rank)
        return indices, np.ones(indices.shape[:-2], bool)

    def step(
        state: Sequence[Array], data: Sequence[Array]
    ) -> tuple[list[Array], Array]:
        (value, indices), (lags, levels, changes) = state, data
        beta = regress(changes, levels, lags @ indices, simulated).vectors(rank)
        fit = regress(changes, lags, levels @ beta, simulated)
        new = fit.log_dets[..., short_run_rank]
        return [new, fit.vectors(short_run_rank)], ~(value - new > _tolerance(reduced))

    # The paper's start leaves the levels unrestricted, and is the maximum at rank K.
    starts = [lag_regression(reduced).vectors(short_run_rank)]
    if rank == reduced.design.n_modelled:
        return starts[0], np.ones(starts[0].shape[:-2], bool)
    johansen = reduced.long_run.vectors(rank)
    starts.append(lag_regression(reduced, johansen).vectors(short_run_rank))
    indices = np.stack(starts)
    (_, indices), converged = minimize_from_starts(
        step,
        (np.full(indices.shape[:-2], np.inf), indices),
        reduced.dynamics,
        _MAXITER,
    )
    return indices, converged


def restricted_short_run(
    reduced: ReducedData,
    restrictions: Restrictions,
    short_run_rank: int,
    start: Array | None = None,
) -> tuple[LongRun, Array]:
    """Switch between D and restricted alpha and beta; return both."""
    simulated = reduced.simulated

    def step(
        state: Sequence[Array], data: Sequence[Array]
    ) -> tuple[list[Array], Array]:
        (value, indices, beta), (lags, levels, changes) = state, data
        given = regress(changes, levels, lags @ indices, simulated)
        new = restricted_long_run(given, restrictions, beta)
        rest = changes - levels @ new.beta @ transpose(new.alpha)
        indices = regress(rest, lags, None, simulated).vectors(short_run_rank)
        settled = ~(value - new.log_det > _tolerance(reduced))
        return [new.log_det, indices, new.beta], settled

    free = short_run_indices(reduced, restrictions.rank, short_run_rank)[0]
    beta = np.stack(
        [
            restricted_long_run(
                level_regression(reduced, given), restrictions, start
            ).beta
            for given in (free, None)
        ]
    )
    indices = lag_regression(reduced, beta).vectors(short_run_rank)
    indices[0] = free
    (_, indices, beta), converged = minimize_from_starts(
        step,
        (np.full(indices.shape[:-2], np.inf), indices, beta),
        reduced.dynamics,
        _MAXITER,
    )
    solution = restricted_long_run(
        level_regression(reduced, indices), restrictions, beta
    )
    return replace(solution, converged=solution.converged & converged), indices
