"""Innovations with a given unconditional covariance, as ``(steps, N, paths)``."""

from __future__ import annotations

import numpy as np

from cointsel._core.linalg import Array


def gaussian(sigma: Array, steps: int, paths: int, rng: np.random.Generator) -> Array:
    """Draw normal shocks."""
    return np.linalg.cholesky(sigma) @ rng.standard_normal((steps, len(sigma), paths))


def student(
    sigma: Array, steps: int, paths: int, rng: np.random.Generator, df: float
) -> Array:
    """Draw multivariate t shocks."""
    return gaussian(sigma, steps, paths, rng) * np.sqrt(
        (df - 2) / rng.chisquare(df, (steps, 1, paths))
    )


def garch(
    sigma: Array, steps: int, paths: int, rng: np.random.Generator, a: float, b: float
) -> Array:
    """Draw GARCH(1, 1) shocks with sigma's variances and conditional correlations."""
    shocks, variance = gaussian(sigma, steps, paths, rng), np.ones((len(sigma), paths))
    for shock in shocks:
        shock *= np.sqrt(variance)
        variance = 1 - a - b + a * shock**2 / sigma.diagonal()[:, None] + b * variance
    return shocks
