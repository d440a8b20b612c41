"""Singular values of many narrow matrices, by one-sided Jacobi rotations.

Each rotation makes two columns orthogonal in every matrix of the batch at once. That
is as accurate as LAPACK, and several times faster than a call for each matrix.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

import cointsel._core.linalg.batched as batched
from cointsel._core.linalg.matrices import Array

_MOST_COLUMNS, _MOST_SWEEPS = 5, 30
_SQUARED_COSINE = 1e-28


def _inner(a: Array, b: Array) -> Array:
    return np.einsum("i...,i...->...", a, b)


def _rotate(a: Array, b: Array) -> bool:
    """Make columns ``(m, batch)`` orthogonal in place; tell whether any needed it."""
    aa, bb, ab = _inner(a, a), _inner(b, b), _inner(a, b)
    if not (ab * ab > _SQUARED_COSINE * aa * bb).any():
        return False
    gap = bb - aa
    root = np.sqrt(gap * gap + 4 * ab * ab) + np.finfo(float).tiny
    tangent = 2 * ab / (gap + np.copysign(root, gap))
    cosine = 1 / np.sqrt(1 + tangent * tangent)
    moved = tangent * a
    a -= tangent * b
    b += moved
    a *= cosine
    b *= cosine
    return True


def left_singular(a: Array) -> tuple[Array, Array]:
    """Return U and the squares of s in ``a = U diag(s) V'``, largest first.

    Parameters
    ----------
    a : ndarray
        Finite matrices, ``(batch, m, n)`` with ``m >= n``.

    Returns
    -------
    u, squares : ndarray
        Of shapes ``(batch, m, n)`` and ``(batch, n)``.
    """
    if not batched.is_large_batch(a, _MOST_COLUMNS):
        u, s, _ = np.linalg.svd(a, full_matrices=False)
        return u, s**2
    columns = np.array(a.T, order="C")
    pairs = list(combinations(range(len(columns)), 2))
    for _ in range(_MOST_SWEEPS):
        rotated = [_rotate(columns[i], columns[j]) for i, j in pairs]
        if not any(rotated):
            break
    squares = np.einsum("jib,jib->jb", columns, columns)
    for i, j in pairs:
        swap = squares[j] > squares[i]
        for values in columns, squares:
            larger = np.where(swap, values[j], values[i])
            values[j] = np.where(swap, values[i], values[j])
            values[i] = larger
    columns /= np.sqrt(squares + np.finfo(float).tiny)[:, None]
    return columns.T, squares.T
