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
    """Return B, the effect of the shocks at horizon 0.

    Parameters
    ----------
    sigma : ndarray, (..., N, N)
    kind : {"plain", "orth", "generalized"}
        B is the identity, the Cholesky factor of sigma, or sigma with each column
        divided by that residual's standard deviation (Pesaran and Shin 1998).
    order : ndarray of int, (N,)
        The order of the Cholesky factor. B keeps the order of sigma.

    Returns
    -------
    ndarray, (..., N, N)
    """
    if kind == "plain":
        return np.broadcast_to(np.eye(sigma.shape[-1]), sigma.shape)
    if kind == "generalized":
        return sigma / np.sqrt(diagonal(sigma))[..., None, :]
    factor = np.linalg.cholesky(sigma[..., order[:, None], order])
    place = np.argsort(order)
    return factor[..., place[:, None], place]


def to_shocks(plain: Array, impact: Array, cumulative: bool = False) -> Array:
    """Return the responses ``Theta_h = Phi_h B``, or their running sums.

    Parameters
    ----------
    plain : ndarray, (..., horizons, N, N)
        The moving-average matrices ``Phi_h``.
    impact : ndarray, (..., N, N)
        B.
    cumulative : bool, default False

    Returns
    -------
    ndarray, (..., horizons, N, N)
    """
    responses = plain @ impact[..., None, :, :]
    return responses.cumsum(axis=-3) if cumulative else responses


def variance_shares(responses: Array) -> Array:
    """Return each shock's share of the forecast error variance.

    That of shock j in series i, h periods ahead, is proportional to
    ``sum_{s < h} Theta_s[i, j]^2``.

    Parameters
    ----------
    responses : ndarray, (..., horizons, N, N)
        ``Theta_s``, for uncorrelated shocks of unit variance.

    Returns
    -------
    ndarray, (..., N, horizons, N)
        By series, horizon and shock.
    """
    variance = (responses**2).cumsum(axis=-3).swapaxes(-3, -2)
    return variance / variance.sum(axis=-1, keepdims=True)


def response_covariance(
    system: System,
    var_covariance: Array,
    nobs: int,
    periods: int,
    order: Array | None,
    cumulative: bool,
) -> Array:
    """Return the covariance of each ``vec(Theta_h)`` (Lütkepohl 2005, section 3.7).

    It is ``G_h V G_h'`` with ``G_h = sum_{s <= h} Z_{h-s}' (x) Phi_s``, where ``Z_h``
    stacks the p responses before horizon h. An estimated Cholesky factor adds a term.

    Parameters
    ----------
    system : System
    var_covariance : ndarray, (N^2 p, N^2 p)
        V, the covariance of the coefficients of the VAR in levels.
    nobs, periods : int
        T and the last horizon.
    order : ndarray of int, (N,), or None
        The Cholesky order, or ``None`` for unit shocks.
    cumulative : bool
        Whether the responses are running sums.

    Returns
    -------
    ndarray, (periods + 1, N^2, N^2)
    """
    n, p, plain = system.n_series, system.order, system.responses(periods)
    impact = np.eye(n) if order is None else impact_matrix(system.sigma, "orth", order)
    padded = np.concatenate([np.zeros((p, n, n)), to_shocks(plain, impact)])
    states = np.array(
        [np.vstack(list(padded[h : h + p][::-1])) for h in range(periods + 1)]
    )
    weights = plain.cumsum(axis=0) if cumulative else plain
    covariance = np.empty((periods + 1, n * n, n * n))
    for h in range(periods + 1):
        gradient = kron(transpose(states[h::-1]), weights[: h + 1]).sum(axis=0)
        covariance[h] = gradient @ var_covariance @ gradient.T
    if order is not None:
        # The estimate of B is B (I + E), where E is triangular with independent
        # elements, of variance 1/T below the diagonal and 1/(2T) on it.
        place = np.argsort(order)
        below_diagonal = place[:, None] > place
        variance = vec(below_diagonal + np.eye(n) / 2) / nobs
        gradient = kron(np.eye(n), to_shocks(plain, impact, cumulative))
        covariance += gradient * variance @ transpose(gradient)
    return covariance
