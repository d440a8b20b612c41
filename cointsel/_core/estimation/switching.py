"""Maximum likelihood under linear restrictions on alpha and beta.

Restrictions that are the same for every relation have a closed form. Any others are
solved by switching between alpha and beta: in ``one_relation`` if a single relation is
restricted (the "lone relation"), and in ``bilinear`` otherwise. This module chooses
among the three. The likelihood often has several local maxima, so observed data get a
search from many starts; simulated data get a few fixed ones.

With the data scaled to unit covariance, ``c`` is the unrestricted coefficient matrix,
``a`` and ``b`` stand for alpha and beta, and ``phi`` holds the free parameters of
``vec(b) = h phi``.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cointsel._core.estimation.bilinear import BilinearProblem
from cointsel._core.estimation.iteration import Minima, search
from cointsel._core.estimation.one_relation import fit_one_relation, search_one_relation
from cointsel._core.estimation.starts import (
    random_vectors,
    refit_start,
    relation_starts,
)
from cointsel._core.linalg import Array, log_det, transpose, triangularize_product, vec
from cointsel._core.linalg.regression import Regression, regress
from cointsel._core.model.restrictions import Restrictions

_MAXITER = 1000
# A search stops each start early, and takes only the best to full precision.
_SEARCH_MAXITER = 150
_ROUGH_MAXITER = 20
_FEWEST_STARTS, _MOST_STARTS = 24, 96
# The most elements that the Jacobians of all starts in a round may hold together.
_JACOBIAN_NUMBERS = 2**21


@dataclass(frozen=True)
class LongRun:
    """Estimates of the long-run coefficients.

    Attributes
    ----------
    alpha, beta : ndarray
        Of shapes ``(..., K, r)`` and ``(..., M, r)``.
    converged : ndarray of bool
        Whether the iteration met its tolerance.
    confirmed : ndarray of bool
        False where a search did not reach its best value repeatedly.
    log_det : ndarray
        ``ln|U'U|`` of the residuals, ``(...)``; NaN if it was not needed.
    """

    alpha: Array
    beta: Array
    converged: Array
    confirmed: Array | bool = True
    log_det: Array | float = np.nan


def under_common_restrictions(
    full: Regression, restrictions: Restrictions
) -> tuple[Regression, Array]:
    """Impose what all relations share (Johansen 1995, chapters 7 and 8).

    The restrictions on alpha make some combinations of ``dY`` weakly exogenous. Returns
    the regression of the rest of ``dY`` on the combinations of ``X*`` that beta may
    use, given the former, and what the former add to ``ln|U'U|``.
    """
    loadings, n_fixed = restrictions.common_alpha, len(restrictions.common_alpha.free)
    # One product recombines the columns as [fixed part of y, x, rest of y].
    relations, n_x = restrictions.common_beta.rows.T, full.n_x
    width = relations.shape[1]
    pick = np.zeros((full.r.shape[-1], width + restrictions.n_modelled))
    pick[n_x:, :n_fixed] = loadings.null_space
    pick[:n_x, n_fixed : n_fixed + width] = relations
    pick[n_x + loadings.pivots, np.arange(n_fixed + width, pick.shape[1])] = 1
    r = triangularize_product(full.r, pick, full.simulated)
    inner = Regression(r[..., n_fixed:, n_fixed:], width, full.simulated)
    return inner, log_det(r[..., :n_fixed, :n_fixed])


def _closed_form(full: Regression, restrictions: Restrictions) -> LongRun:
    """Estimate under what all relations share, without normalising."""
    rank = restrictions.rank
    inner, rest = under_common_restrictions(full, restrictions)
    alpha = restrictions.common_alpha.rows.T @ inner.loadings(rank)
    beta = restrictions.common_beta.rows.T @ inner.vectors(rank)
    value = inner.log_dets[..., rank] + rest
    return LongRun(alpha, beta, np.isfinite(value), log_det=value)


def restricted_log_det(
    full: Regression, restrictions: Restrictions, start: Array | None = None
) -> Array:
    """Return only ``ln|U'U|`` of :func:`restricted_long_run`; NaN if not converged."""
    if restrictions.has_closed_form_likelihood:
        inner, rest = under_common_restrictions(full, restrictions)
        return inner.log_det(restrictions.rank) + rest
    solution = restricted_long_run(full, restrictions, start)
    return np.where(solution.converged, solution.log_det, np.nan)


def restricted_long_run(
    full: Regression, restrictions: Restrictions, start: Array | None = None
) -> LongRun:
    """Minimise ``ln|U'U|``, ``U = dY - X* beta alpha'``, under the restrictions.

    Parameters
    ----------
    full : Regression
        ``dY`` on ``X*``, given the other regressors.
    restrictions : Restrictions
        The equations on alpha and beta.
    start : ndarray, optional
        A beta near the maximum, ``(..., M, r)``. It joins the search on observed
        data, and replaces most of the starts on simulated data.

    Returns
    -------
    LongRun
        Estimates that satisfy the equations exactly.
    """
    if not restrictions.common and restrictions.lone_relation is not None:
        return _with_lone_relation(
            full, restrictions, restrictions.lone_relation, start
        )
    shared = _closed_form(full, restrictions)
    if restrictions.common:
        alpha, beta = restrictions.impose(shared.alpha, shared.beta)
        return replace(shared, alpha=alpha, beta=beta)

    problem = BilinearProblem.of(full, restrictions)
    b, rng = full.xx @ shared.beta, np.random.default_rng(0)

    def draw(count: int) -> Array:
        return relation_starts(rng, full.whitened, problem.h, b, problem.tied, count)

    if full.simulated:
        if start is None:
            phi = draw(_FEWEST_STARTS)
        else:
            phi = np.stack([refit_start(problem.h, b), problem.phi(start)])
        best = problem.minimize(phi, 1e-9, _MAXITER).best()
        return _solution(problem, restrictions, best)

    def one_round(number: int) -> Minima:
        phi = draw(_starts_per_round(full, restrictions))
        if start is not None and number == 0:
            phi = np.concatenate([problem.phi(start)[None], phi])
        return problem.minimize(phi, 1e-11, _SEARCH_MAXITER)

    best, confirmed = search(one_round, log_det(full.yy), shared.log_det)
    return replace(_polish(problem, restrictions, best.parameters), confirmed=confirmed)


def local_long_run(
    restrictions: Restrictions, full: Regression, beta: Array, rough: bool = False
) -> LongRun:
    """Climb to the maximum that is nearest to ``beta``, ``(..., M, r)``.

    With ``rough`` only the first few steps are taken.
    """
    if restrictions.common:
        return restricted_long_run(full, restrictions)
    problem = BilinearProblem.of(full, restrictions)
    if rough:
        found = problem.minimize(problem.phi(beta), 1e-9, _ROUGH_MAXITER)
        return _solution(problem, restrictions, found)
    return _polish(problem, restrictions, problem.phi(beta))


def random_relations(
    rng: np.random.Generator, full: Regression, restrictions: Restrictions, count: int
) -> Array:
    """Draw starts for beta, ``(count, ..., M, r)``, that are right up to scale."""
    problem = BilinearProblem.of(full, restrictions)
    c, h, rank = full.whitened, problem.h, restrictions.rank
    if restrictions.common:
        phi = transpose(h) @ vec(random_vectors(rng, c, h, count, rank))[..., None]
    else:
        b = full.xx @ full.vectors(rank)
        phi = relation_starts(rng, c, h, b, problem.tied, count)
    return problem.beta(phi)


def _starts_per_round(full: Regression, restrictions: Restrictions) -> int:
    """Count the starts of a search whose Jacobians fit in memory together."""
    n_params = restrictions.beta_span.shape[1] + restrictions.alpha_basis.shape[1]
    count = _JACOBIAN_NUMBERS // (full.xy.size * n_params)
    return int(np.clip(count, _FEWEST_STARTS, _MOST_STARTS))


def _solution(
    problem: BilinearProblem, restrictions: Restrictions, found: Minima
) -> LongRun:
    value, phi, a = found.state
    alpha, beta = restrictions.impose(problem.alpha(a), problem.beta(phi))
    return LongRun(alpha, beta, found.converged, log_det=value)


def _polish(
    problem: BilinearProblem, restrictions: Restrictions, phi: Array
) -> LongRun:
    """Iterate to full precision. If a relation shrinks to zero there is no maximum."""
    found = problem.minimize(phi, 1e-14, _MAXITER)
    converged = found.converged & ~problem.faded(found.parameters)
    return _solution(problem, restrictions, replace(found, converged=converged))


def _with_lone_relation(
    full: Regression, restrictions: Restrictions, lone: int, start: Array | None
) -> LongRun:
    rank = restrictions.rank
    block = restrictions.beta_span.reshape(rank, full.n_x, -1)[lone]
    basis = block[:, block.any(axis=0)]
    confirmed: Array | bool = True
    if full.simulated:
        value, beta, converged = fit_one_relation(full, rank, basis)
    else:
        known = None if start is None else start[..., [lone]]
        best, confirmed = search_one_relation(full, rank, basis, known)
        (value, beta), converged = best.state, best.converged
    beta = beta[..., np.insert(np.arange(1, rank), lone, 0)]
    alpha = regress(full.y, full.x @ beta, None, full.simulated).coefficients
    return LongRun(*restrictions.impose(alpha, beta), converged, confirmed, value)
