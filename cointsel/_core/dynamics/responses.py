"""Impulse responses to three kinds of shock, and their asymptotic covariance."""

from __future__ import annotations

import numpy as np

from cointsel._core.dynamics.system import System
from cointsel._core.linalg import Array, diagonal, kron, transpose, vec
from cointsel._core.model.design import Design


def causal_order(design: Design) -> Array:
    """Order the series for orthogonalising: the conditioning variables come first."""
    return np.roll(np.arange(design.n_series), design.n_conditioning)


def impact_matrix(sigma: Array, kind: str, order: Array) -> Array:
    """Return the shocks at horizon 0: ``"plain"``, ``"orth"`` or ``"generalized"``."""
    if kind == "plain":
        return np.broadcast_to(np.eye(sigma.shape[-1]), sigma.shape)
    if kind == "generalized":
        return sigma / np.sqrt(diagonal(sigma))[..., None, :]
    back = np.argsort(order)
    return np.linalg.cholesky(sigma[..., order[:, None], order])[
        ..., back[:, None], back
    ]


def shaped(
    plain: Array, sigma: Array, kind: str, order: Array, cumulative: bool
) -> Array:
    """Turn plain responses ``(..., horizon, N, N)`` into those of another kind."""
    responses = plain @ impact_matrix(sigma, kind, order)[..., None, :, :]
    return responses.cumsum(axis=-3) if cumulative else responses


def variance_shares(system: System, periods: int, order: Array) -> Array:
    """Return the decomposition as ``(..., variable, horizon, shock)``."""
    orth = shaped(system.responses(periods - 1), system.sigma, "orth", order, False)
    variance = (orth**2).cumsum(axis=-3).swapaxes(-3, -2)
    return variance / variance.sum(axis=-1, keepdims=True)


def response_covariance(
    system: System,
    var_covariance: Array,
    nobs: int,
    periods: int,
    order: Array | None,
    cumulative: bool,
) -> Array:
    """Return the covariance of each ``vec`` response (Lütkepohl 2005, section 3.7).

    ``order`` asks for orthogonal shocks, whose estimated size adds to the variance.
    """
    n, p, plain = system.n_series, system.order, system.responses(periods)
    kind = "plain" if order is None else "orth"
    order = np.arange(n) if order is None else order
    responses = shaped(plain, system.sigma, kind, order, False)
    padded = np.concatenate([np.zeros((p, n, n)), responses])
    # A change in the coefficients acts at each horizon on the last p responses.
    states = np.array(
        [np.vstack(list(padded[h : h + p][::-1])) for h in range(periods + 1)]
    )
    weights = plain.cumsum(axis=0) if cumulative else plain
    out = np.empty((periods + 1, n * n, n * n))
    for h in range(periods + 1):
        gradient = kron(transpose(states[h::-1]), weights[: h + 1]).sum(axis=0)
        out[h] = gradient @ var_covariance @ gradient.T
    if kind == "orth":
        place = np.argsort(order)
        variance = vec((place[:, None] > place) + np.eye(n) / 2) / nobs
        spread = kron(np.eye(n), responses.cumsum(axis=0) if cumulative else responses)
        out += spread * variance @ transpose(spread)
    return out
