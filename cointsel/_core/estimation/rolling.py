"""Johansen's roots and normalised relations, for a batch of windows."""

from __future__ import annotations

import numpy as np

import cointsel._core.linalg.batched as batched
from cointsel._core.estimation.normalization import leading_rows, with_identity
from cointsel._core.linalg import Array, inverse, transpose
from cointsel._core.linalg.jacobi import left_singular
from cointsel._core.model.design import Design

_CLEARLY_REGULAR = 1e-6


def roots_and_relations(
    design: Design, r: Array, rank: int
) -> tuple[Array, Array, Array]:
    """Solve the reduced-rank regression of ``dY`` on ``X*``, as ``Regression`` does.

    Parameters
    ----------
    design : Design
    r : ndarray
        Regular triangular factors, ``(batch, width, width)``.
    rank : int
        The number of relations to return; the first of them serve any lower rank.

    Returns
    -------
    ratios, alpha, beta : ndarray
        ``l / (1 - l)`` for the roots l, ``(batch, K)``; ``(batch, K, rank)``; and
        ``(batch, M, rank)``.
    """
    levels, changes = design.levels, design.changes
    xy = r[:, levels, changes]
    directions, ratios = left_singular(batched.divide(xy, r[:, changes, changes]))
    first = directions[..., :rank]
    alpha = np.einsum("bmn,bmr->bnr", xy, first)
    return (
        ratios,
        alpha,
        np.einsum("bim,bmr->bir", inverse(r[:, levels, levels]), first),
    )


def normalised(alpha: Array, beta: Array, scale: Array) -> tuple[Array, Array]:
    """Make each beta the identity on its first independent rows; keep ``alpha beta'``.

    The shapes are ``(batch, K, r)``, ``(batch, M, r)`` and, for the standard deviations
    that free the series of their units, ``(batch, N)``.
    """
    rank = beta.shape[-1]
    unit_free = beta[:, : scale.shape[-1]] * scale[..., None]
    unit_free /= np.linalg.norm(unit_free, axis=1, keepdims=True)
    # This bounds from below the singular value that leading_rows looks at.
    volume = unit_free[:, 0, 0] if rank == 1 else np.linalg.det(unit_free[:, :rank])
    usual = np.abs(volume) > _CLEARLY_REGULAR
    block, out = beta[:, :rank].copy(), np.empty_like(beta)
    if rank == 1:
        out[usual] = beta[usual] / block[usual]
    else:
        out[usual] = with_identity(beta[usual], range(rank))
    for i in np.flatnonzero(~usual):
        rows = leading_rows(unit_free[i])
        block[i], out[i] = beta[i, rows], with_identity(beta[i], rows)
    return alpha @ transpose(block), out
