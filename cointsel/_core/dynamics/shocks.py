"""Innovations with a given unconditional covariance, as ``(steps, N, paths)``."""

from __future__ import annotations

import numpy as np

from cointsel._core.linalg import Array


def gaussian(sigma: Array, steps: int, paths: int, rng: np.random.Generator) -> Array:
    """Draw independent normal shocks.

    Parameters
    ----------
    sigma : ndarray, (N, N)
        Their covariance.
    steps, paths : int
        The length and the number of the paths.
    rng : Generator

    Returns
    -------
    ndarray, (steps, N, paths)
    """
    return np.linalg.cholesky(sigma) @ rng.standard_normal((steps, len(sigma), paths))


def student(
    sigma: Array, steps: int, paths: int, rng: np.random.Generator, df: float
) -> Array:
    """Draw multivariate t shocks, ``z sqrt((df - 2) / chi2(df))`` for normal ``z``.

    Parameters
    ----------
    sigma, steps, paths, rng
        As in :func:`gaussian`.
    df : float
        The degrees of freedom, above 2.

    Returns
    -------
    ndarray, (steps, N, paths)
    """
    return gaussian(sigma, steps, paths, rng) * np.sqrt(
        (df - 2) / rng.chisquare(df, (steps, 1, paths))
    )


def garch(
    sigma: Array, steps: int, paths: int, rng: np.random.Generator, a: float, b: float
) -> Array:
    """Draw GARCH(1, 1) shocks with the variances and conditional correlations of sigma.

    Each shock is ``sqrt(h_t) z_t`` for normal ``z``, where ``h_0 = 1`` and
    ``h_{t+1} = 1 - a - b + a e_t^2 / var(z) + b h_t``.

    Parameters
    ----------
    sigma, steps, paths, rng
        As in :func:`gaussian`.
    a, b : float
        The weights of the last squared shock and the last variance, with a sum below 1.

    Returns
    -------
    ndarray, (steps, N, paths)
    """
    shocks, variance = gaussian(sigma, steps, paths, rng), np.ones((len(sigma), paths))
    for shock in shocks:
        shock *= np.sqrt(variance)
        variance = 1 - a - b + a * shock**2 / sigma.diagonal()[:, None] + b * variance
    return shocks
