"""Maximum likelihood when one relation lies in a given space and the rest are free.

Given that relation the others follow from a reduced-rank regression, and the other
way round (Johansen and Juselius 1992). A fully known relation takes one step.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from cointsel._core.estimation.iteration import minimize_from_starts
from cointsel._core.linalg import Array, inverse, join, split_space, transpose
from cointsel._core.linalg.regression import Regression, regress

_MAXITER = 2000


def _others(y: Array, one: Array, rank: int, simulated: bool) -> Array:
    """Return the best further relations, in orthonormal coordinates."""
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


def fit_one_relation(
    full: Regression, rank: int, basis: Array, starts: int = 2
) -> tuple[Array, Array, Array]:
    """Return ``ln|U'U|``, beta with the restricted relation first, and if it settled.

    ``rank`` is at least 2. The first two starts are the vector in the span of
    ``basis`` that is nearest to the cointegrating space, and the one that fits best
    by itself; any further ones are random.
    """
    span, pad = np.linalg.qr(full.xx @ basis)[0], np.eye(*full.x.shape[-2:])
    nearest = np.linalg.svd(transpose(span) @ full.xx @ full.vectors(rank))[0][..., :1]
    alone = regress(full.y, pad @ span, None, full.simulated).vectors(1)
    noise = np.random.default_rng(0).standard_normal((starts - 2, basis.shape[-1], 1))
    one = np.stack([span @ phi for phi in (nearest, alone, *noise)])
    (value, one), converged = minimize_from_starts(
        partial(_step, rank=rank, simulated=full.simulated),
        (np.full(one.shape[:-2], np.inf), one),
        (full.y, span),
        _MAXITER,
    )
    beta = inverse(full.xx) @ join(one, _others(full.y, one, rank, full.simulated))
    return value, beta, converged
