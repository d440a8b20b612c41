"""Maximum likelihood when one relation lies in a given space and the rest are free.

Given that relation the others follow from a reduced-rank regression, and the other
way round (Johansen and Juselius 1992). A fully known relation takes one step. The
iteration works in coordinates in which the lagged levels are orthonormal.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from cointsel._core.estimation.iteration import Minima, iterate, search
from cointsel._core.estimation.starts import random_vectors
from cointsel._core.linalg import Array, inverse, join, log_det, split_space, transpose
from cointsel._core.linalg.regression import Regression, regress

_MAXITER = 2000
_STARTS_PER_ROUND = 32


def _others(y: Array, one: Array, rank: int, simulated: bool) -> Array:
    """Return the best further relations, ``(..., M, r - 1)``."""
    pad = np.eye(y.shape[-2], one.shape[-2])
    rest = split_space(one)[1]
    return rest @ regress(y, pad @ rest, pad @ one, simulated).vectors(rank - 1)


def _step(
    state: Sequence[Array], data: Sequence[Array], rank: int, simulated: bool
) -> tuple[list[Array], Array]:
    (value, one), (y, span) = state, data
    pad = np.eye(y.shape[-2], span.shape[-2])
    fit = regress(y, pad @ span, pad @ _others(y, one, rank, simulated), simulated)
    new = fit.log_dets[..., 1]
    one = span @ fit.vectors(1)
    return [new, one], ~(value - new > (1e-9 if simulated else 1e-12))


def _starts(
    full: Regression, rank: int, span: Array, n_random: int, seed: int = 0
) -> Array:
    """Stack the starts that :func:`fit_one_relation` describes."""
    pad = np.eye(*full.x.shape[-2:])
    nearest = np.linalg.svd(transpose(span) @ full.xx @ full.vectors(rank))[0][..., :1]
    alone = regress(full.y, pad @ span, None, full.simulated).vectors(1)
    starts = [nearest, alone]
    if n_random:
        rng = np.random.default_rng(seed)
        z = random_vectors(rng, full.whitened, span, n_random, 1)
        starts.extend(transpose(span) @ z)
    return span @ np.stack(starts)


def _minimize(full: Regression, rank: int, span: Array, starts: Array) -> Minima:
    return iterate(
        partial(_step, rank=rank, simulated=full.simulated),
        (np.full(starts.shape[:-2], np.inf), starts),
        (full.y, span),
        _MAXITER,
    )


def _beta(full: Regression, rank: int, one: Array) -> Array:
    return inverse(full.xx) @ join(one, _others(full.y, one, rank, full.simulated))


def fit_one_relation(
    full: Regression, rank: int, basis: Array, starts: int = 2
) -> tuple[Array, Array, Array]:
    """Estimate ``beta = [H phi, psi]`` from a fixed number of starts.

    Parameters
    ----------
    full : Regression
        ``dY`` on ``X*``, given the other regressors.
    rank : int
        The number of relations, at least 2.
    basis : ndarray
        H, ``(..., M, p)``.
    starts : int
        The first is the vector in the span of H that is nearest to the cointegrating
        space, the second the one that fits best by itself, and any others are random.

    Returns
    -------
    log_det : ndarray
        ``ln|U'U|`` of the residuals, ``(...)``.
    beta : ndarray
        ``(..., M, r)``, with the restricted relation first.
    converged : ndarray of bool
        Whether the iteration met its tolerance.
    """
    span = np.linalg.qr(full.xx @ basis)[0]
    best = _minimize(full, rank, span, _starts(full, rank, span, starts - 2)).best()
    value, one = best.state
    return value, _beta(full, rank, one), best.converged


def search_one_relation(
    full: Regression, rank: int, basis: Array, known: Array | None = None
) -> tuple[Minima, Array]:
    """Estimate ``beta = [H phi, psi]``, adding starts until the maximum is confirmed.

    Parameters
    ----------
    full, rank, basis
        As in :func:`fit_one_relation`.
    known : ndarray, optional
        One more start for the restricted relation, ``(..., M, 1)``.

    Returns
    -------
    best : Minima
        With the state ``ln|U'U|`` and beta.
    confirmed : ndarray of bool
        Whether that value was reached repeatedly.
    """
    span = np.linalg.qr(full.xx @ basis)[0]

    def one_round(number: int) -> Minima:
        starts = _starts(full, rank, span, _STARTS_PER_ROUND, seed=number)
        if number:
            starts = starts[2:]
        elif known is not None:
            starts = np.concatenate([starts, (full.xx @ known)[None]])
        return _minimize(full, rank, span, starts)

    best, confirmed = search(one_round, log_det(full.yy), full.log_dets[..., rank])
    value, one = best.state
    return Minima([value, _beta(full, rank, one)], best.converged), confirmed
