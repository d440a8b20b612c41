"""Choose one alpha and beta among those with the same product."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import qr

from cointsel._core.estimation.estimates import Estimates
from cointsel._core.linalg import Array, transpose
from cointsel._core.model.restrictions import Restrictions

_SINGULAR = 1e-8


def is_singular(matrix: Array, rows: Sequence[int]) -> bool:
    """Tell whether these rows of a unit-free matrix are numerically dependent."""
    if matrix.shape[1] == 1:  # the usual case needs no decomposition
        return bool(
            np.linalg.norm(matrix[list(rows)]) < _SINGULAR * np.linalg.norm(matrix)
        )
    block = np.linalg.qr(matrix)[0][list(rows)]
    return bool(np.linalg.svd(block, compute_uv=False).min(initial=1) < _SINGULAR)


def leading_rows(matrix: Array) -> list[int]:
    """Return the first rows of a unit-free matrix that form a regular block."""
    rows: list[int] = list(range(matrix.shape[1]))
    if not is_singular(matrix, rows):
        return rows
    rows = []
    for row in range(len(matrix)):
        if len(rows) < matrix.shape[1] and not is_singular(matrix, [*rows, row]):
            rows.append(row)
    return rows


def strongest_rows(matrix: Array) -> list[int]:
    """Return the rows of a unit-free matrix that form a well-conditioned block."""
    pivots = qr(np.linalg.qr(matrix)[0].T, mode="r", pivoting=True)[1]
    return sorted(pivots[: matrix.shape[1]].tolist())


def with_identity(matrix: Array, rows: Sequence[int]) -> Array:
    """Return ``B (B[rows])^-1``, for a matrix B of shape ``(..., M, r)``."""
    block = matrix[..., rows, :]
    size = np.abs(block).max(axis=-1, keepdims=True, initial=0)
    out = transpose(np.linalg.solve(transpose(block / size), transpose(matrix)) / size)
    out[..., rows, :] = np.eye(len(rows))
    return out


def rotate(estimates: Estimates, rows: Sequence[int]) -> Estimates:
    """Make beta the identity on ``rows``, keeping ``alpha beta'``."""
    alpha = estimates.alpha @ transpose(estimates.beta[..., rows, :])
    return replace(estimates, alpha=alpha, beta=with_identity(estimates.beta, rows))


def pin(restrictions: Restrictions, rows: Sequence[int], rotated: bool) -> Restrictions:
    """Write a normalisation as restrictions.

    Parameters
    ----------
    restrictions : Restrictions
        Those of the model.
    rows : sequence of int
        The variable that each relation is normalised on.
    rotated : bool
        If so, beta is the identity on ``rows``. Otherwise only scales are set: the
        first relation of each group with a free scale has a 1 in its row.

    Returns
    -------
    Restrictions
        The model's, and those of the normalisation.
    """
    first_elements = restrictions.n_levels * np.arange(restrictions.rank)
    positions = first_elements[:, None] + np.array(rows, int)
    if rotated:
        return restrictions.fixing(positions.ravel(), np.eye(len(rows)).ravel())
    first = [np.argmax(restrictions.groups == g) for g in restrictions.unscaled_groups]
    return restrictions.fixing(positions.diagonal()[first], np.ones(len(first)))
