"""Reduced rank of the lag coefficients (Athanasopoulos et al. 2009, section 3).

The model is ``dY = alpha beta' X* + C D' [lags] + e``, where D has s columns, the
short-run indices. Given D it is a cointegrated VAR, and given the long run D follows
from a reduced-rank regression, so the estimator switches between the two.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cointsel._core.estimation.iteration import Minima, iterate, search
from cointsel._core.estimation.starts import random_vectors
from cointsel._core.estimation.switching import (
    LongRun,
    local_long_run,
    random_relations,
    restricted_long_run,
)
from cointsel._core.linalg import Array, inverse, log_det, transpose
from cointsel._core.linalg.regression import Regression, regress
from cointsel._core.model.design import ReducedData
from cointsel._core.model.restrictions import Restrictions

_MAXITER = 5000
# A search stops each start early, and takes only the best to full precision.
_SEARCH_MAXITER, _SEARCH_TOLERANCE = 100, 1e-8
_STARTS_PER_ROUND = 16
_STARTS_PER_ROUND_WITHOUT_CLOSED_FORM = 48


def lag_regression(reduced: ReducedData, beta: Array | None = None) -> Regression:
    """Set up ``dY`` on the lags, given ``X* beta`` or else all of ``X*``."""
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


def _switch(
    reduced: ReducedData, rank: int, indices: Array, tolerance: float, maxiter: int
) -> Minima:
    """Switch between beta and D from each start; the state is ``ln|U'U|`` and D."""
    simulated, short_run_rank = reduced.simulated, indices.shape[-1]

    def step(
        state: Sequence[Array], data: Sequence[Array]
    ) -> tuple[list[Array], Array]:
        (value, indices), (lags, levels, changes) = state, data
        beta = regress(changes, levels, lags @ indices, simulated).vectors(rank)
        fit = regress(changes, lags, levels @ beta, simulated)
        new = fit.log_dets[..., short_run_rank]
        return [new, fit.vectors(short_run_rank)], ~(value - new > tolerance)

    value = np.full(indices.shape[:-2], np.inf)
    return iterate(step, (value, indices), reduced.dynamics, maxiter)


def short_run_indices(
    reduced: ReducedData, rank: int, short_run_rank: int, start: Array | None = None
) -> tuple[Array, Array, Array]:
    """Estimate D, with alpha and beta unrestricted.

    Parameters
    ----------
    reduced : ReducedData
        The sample.
    rank, short_run_rank : int
        r and s.
    start : ndarray, optional
        A beta, ``(..., M, r)``, that joins the search on observed data.

    Returns
    -------
    indices : ndarray
        D, ``(..., N k, s)``.
    converged, confirmed : ndarray of bool
        Whether the iteration met its tolerance, and reached its value repeatedly.
    """
    design, full = reduced.design, reduced.long_run

    def given(beta: Array | None) -> Array:
        return lag_regression(reduced, beta).vectors(short_run_rank)

    exact = np.ones(reduced.r.shape[:-2], bool)
    if not short_run_rank or rank in (0, design.n_levels):
        return given(np.eye(design.n_levels)[:, :rank]), exact, exact
    # At rank K the levels are unrestricted, so the paper's start is the maximum.
    if rank == design.n_modelled:
        return given(None), exact, exact
    starts = np.stack([given(None), given(full.vectors(rank))])
    if reduced.simulated:
        best = _switch(reduced, rank, starts, _tolerance(reduced), _MAXITER).best()
        return best.state[1], best.converged, exact

    rng, anywhere = np.random.default_rng(0), np.eye(design.n_levels)
    if start is not None:
        starts = np.concatenate([starts, given(start)[None]])

    def one_round(number: int) -> Minima:
        b = random_vectors(rng, full.whitened, anywhere, _STARTS_PER_ROUND, rank)
        indices = given(inverse(full.xx) @ b)
        if number == 0:
            indices = np.concatenate([starts, indices])
        return _switch(reduced, rank, indices, _SEARCH_TOLERANCE, _SEARCH_MAXITER)

    best, confirmed = search(one_round, log_det(full.yy), full.log_dets[..., rank])
    best = _switch(reduced, rank, best.state[1], _tolerance(reduced), _MAXITER)
    return best.state[1], best.converged, confirmed


def _switch_restricted(
    reduced: ReducedData,
    long_run: Callable[[Regression, Array], LongRun],
    indices: Array,
    beta: Array,
    tolerance: float,
    maxiter: int,
) -> Minima:
    """Switch between ``long_run`` and D; the state is ``ln|U'U|``, D and beta."""
    simulated, short_run_rank = reduced.simulated, indices.shape[-1]

    def step(
        state: Sequence[Array], data: Sequence[Array]
    ) -> tuple[list[Array], Array]:
        (value, indices, beta), (lags, levels, changes) = state, data
        new = long_run(regress(changes, levels, lags @ indices, simulated), beta)
        rest = changes - levels @ new.beta @ transpose(new.alpha)
        indices = regress(rest, lags, None, simulated).vectors(short_run_rank)
        reached = np.asarray(new.log_det)
        return [reached, indices, new.beta], ~(value - reached > tolerance)

    value = np.full(indices.shape[:-2], np.inf)
    return iterate(step, (value, indices, beta), reduced.dynamics, maxiter)


def restricted_short_run(
    reduced: ReducedData,
    restrictions: Restrictions,
    short_run_rank: int,
    start: Array | None = None,
) -> tuple[LongRun, Array]:
    """Estimate D together with restricted alpha and beta.

    Parameters
    ----------
    reduced : ReducedData
        The sample.
    restrictions : Restrictions
        The equations on alpha and beta.
    short_run_rank : int
        s.
    start : ndarray, optional
        A beta near the maximum, ``(..., M, r)``.

    Returns
    -------
    long_run : LongRun
        Alpha and beta, and how the iteration went.
    indices : ndarray
        D, ``(..., N k, s)``.
    """

    def long_run(indices: Array | None, start: Array | None) -> LongRun:
        full = level_regression(reduced, indices)
        return restricted_long_run(full, restrictions, start)

    # Two starts: the unrestricted model's D, and the D that suits the best relations
    # of the model with all lags.
    free = short_run_indices(reduced, restrictions.rank, short_run_rank)[0]
    if not short_run_rank:
        return long_run(free, start), free
    beta = np.stack([long_run(free, start).beta, long_run(None, start).beta])
    indices = lag_regression(reduced, beta).vectors(short_run_rank)
    indices[0] = free
    if not reduced.simulated:
        return _search_restricted(reduced, restrictions, indices, beta, start)

    def refit(full: Regression, beta: Array) -> LongRun:
        return restricted_long_run(full, restrictions, beta)

    best = _switch_restricted(
        reduced, refit, indices, beta, _tolerance(reduced), _MAXITER
    ).best()
    _, indices, beta = best.state
    solution = long_run(indices, beta)
    return replace(solution, converged=solution.converged & best.converged), indices


def _search_restricted(
    reduced: ReducedData,
    restrictions: Restrictions,
    first_indices: Array,
    first_beta: Array,
    start: Array | None,
) -> tuple[LongRun, Array]:
    """Add random relations to the first starts until the maximum is confirmed."""
    full, rng = reduced.long_run, np.random.default_rng(0)
    short_run_rank = first_indices.shape[-1]
    count = _STARTS_PER_ROUND
    if not restrictions.common:
        count = _STARTS_PER_ROUND_WITHOUT_CLOSED_FORM
    rough = partial(local_long_run, restrictions, rough=True)
    precise = partial(local_long_run, restrictions)

    def one_round(number: int) -> Minima:
        beta = random_relations(rng, full, restrictions, count)
        if number == 0 and start is not None:
            beta[0] = start
        indices = lag_regression(reduced, beta).vectors(short_run_rank)
        if number == 0:
            indices = np.concatenate([first_indices, indices])
            beta = np.concatenate([first_beta, beta])
        return _switch_restricted(
            reduced, rough, indices, beta, _SEARCH_TOLERANCE, _SEARCH_MAXITER
        )

    least_squares = log_det(full.yy)
    best, confirmed = search(one_round, least_squares, least_squares)
    value, indices, beta = best.state
    # A search over the relations alone is cheaper, and so can be more thorough.
    check = restricted_long_run(level_regression(reduced, indices), restrictions, beta)
    confirmed = confirmed & (value - check.log_det < 1e-5 * (value - least_squares))
    best = _switch_restricted(
        reduced, precise, indices, check.beta, _tolerance(reduced), _MAXITER
    )
    _, indices, beta = best.state
    solution = precise(level_regression(reduced, indices), beta)
    converged = solution.converged & best.converged
    return replace(solution, converged=converged, confirmed=confirmed), indices
