"""Johansen's estimates at rank 1, for very many small full systems.

They equal those of ``estimate``. The products run along the batch, since a call to
BLAS for each system would take longer than its arithmetic.
"""

from __future__ import annotations

import numpy as np

import cointsel._core.linalg.batched as batched
from cointsel._core.dynamics.system import System
from cointsel._core.linalg import Array, transpose
from cointsel._core.linalg.jacobi import left_singular
from cointsel._core.model.design import Design


def _solve(upper: Array, b: Array) -> Array:
    """Return ``R^-1 b``, for ``(batch, n, n)`` and ``(batch, n, m)``."""
    lower_reversed = transpose(upper)[:, ::-1, ::-1]
    return transpose(batched.divide(transpose(b[:, ::-1]), lower_reversed))[:, ::-1]


def one_relation(design: Design, r: Array, nobs: Array) -> tuple[Array, System]:
    """Test rank 0, and estimate ``dX = alpha beta' X* + ...`` at rank 1.

    Parameters
    ----------
    design : Design
        A full system.
    r : ndarray
        Regular triangular factors, ``(batch, width, width)``.
    nobs : ndarray
        T of each, ``(batch,)``.

    Returns
    -------
    trace : ndarray
        ``-T sum_i ln(1 - l_i)``, ``(batch,)``.
    system : System
        The estimates, with beta not normalised.
    """
    short, levels, changes = slice(design.lags.stop), design.levels, design.changes
    xy, yy = r[:, levels, changes], r[:, changes, changes]
    directions, ratios = left_singular(batched.divide(xy, yy))
    first = directions[:, :, :1]
    beta = _solve(r[:, levels, levels], first)
    alpha = np.einsum("bmn,bmr->bnr", xy, first)

    explained = np.einsum("bqm,bmr->bqr", r[:, short, levels], beta) * transpose(alpha)
    short_run = r[:, short, changes] - explained
    if design.lags.stop:
        short_run = _solve(r[:, short, short], short_run)
    unexplained = xy - first * transpose(alpha)
    squares = np.einsum("bmi,bmj->bij", unexplained, unexplained)
    squares += np.einsum("bmi,bmj->bij", yy, yy)
    system = System(
        alpha,
        beta,
        transpose(short_run[:, design.lags]),
        transpose(short_run[:, : design.lags.start]),
        squares / nobs[:, None, None],
    )
    return nobs * np.log1p(ratios).sum(axis=1), system
