"""Kernels for many small matrices.

numpy calls LAPACK once for each matrix of a batch, and at these sizes the call costs
more than its arithmetic. Here the loops run over the elements of a matrix, and each
statement handles the whole batch. ``tests/benchmarks/kernels.py`` times both ways.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

_MANY = 64


def is_large_batch(a: NDArray[Any], largest: int) -> bool:
    """Tell whether ``a`` holds enough matrices, of at most ``largest`` columns."""
    rows, columns = a.shape[-2:]
    return 0 < columns <= largest and a.size >= _MANY * rows * columns


def _batch_last(a: NDArray[Any]) -> NDArray[Any]:
    """Move the batch axes last; copy unless they already run fastest in memory."""
    moved = a.transpose(-2, -1, *range(a.ndim - 2))
    return moved if moved.strides[-1] == a.itemsize else np.ascontiguousarray(moved)


def _batch_first(a: NDArray[Any]) -> NDArray[Any]:
    return a.transpose(*range(2, a.ndim), 0, 1)


def inverse(upper: NDArray[Any]) -> NDArray[Any]:
    """Invert upper triangular matrices ``(..., n, n)`` by back substitution."""
    r = _batch_last(upper)
    out = np.zeros(r.shape)
    for i in reversed(range(len(r))):
        out[i, i] = 1
        out[i, i + 1 :] = -(r[i, i + 1 :, None] * out[i + 1 :, i + 1 :]).sum(axis=0)
        out[i, i:] /= r[i, i]
    return np.ascontiguousarray(_batch_first(out))


def divide(a: NDArray[Any], upper: NDArray[Any]) -> NDArray[Any]:
    """Return ``a R^-1``, for ``(..., m, n)`` and upper triangular ``(..., n, n)``."""
    out, r = _batch_last(a).copy(), _batch_last(upper)
    for j in range(len(r)):
        if j:
            out[:, j] -= np.einsum("ik...,k...->i...", out[:, :j], r[:j, j])
        out[:, j] /= r[j, j]
    return _batch_first(out)


def moments_of_product(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    """Return the upper triangle of ``(a b)'(a b)``, for ``(..., m, n)`` and ``(n, p)``.

    The elements below the diagonal are zero.
    """
    a, size = _batch_last(a), b.shape[1]
    product = b.T @ a.reshape(*a.shape[:2], -1)
    out = np.zeros((size, size, product.shape[-1]))
    for i in range(size):
        np.einsum("kb,kjb->jb", product[:, i], product[:, i:], out=out[i, i:])
    return _batch_first(out.reshape(size, size, *a.shape[2:]))


def cholesky(moments: NDArray[Any]) -> NDArray[Any]:
    """Return the upper Cholesky factors of ``(..., n, n)``, from the upper triangles.

    ``moments`` is overwritten if its batch runs fastest in memory. A matrix that is
    not positive definite gets NaN on its diagonal.
    """
    r = _batch_last(moments)
    with np.errstate(all="ignore"):
        for i in range(len(r)):
            if i:
                r[i, i:] -= np.einsum("k...,kj...->j...", r[:i, i], r[:i, i:])
            r[i, i:] *= 1 / np.sqrt(r[i, i])
            r[i, :i] = 0
    return _batch_first(r)


def _characteristic_polynomial(m: NDArray[Any]) -> tuple[list[Any], NDArray[Any]]:
    """Return the coefficients for symmetric ``(n, n, ...)``, and ``tr(m^n)``.

    Newton's identities give them from the traces of the powers of ``m``.
    """
    n, powers = len(m), [m]
    while 2 * len(powers) < n:
        powers.append(np.einsum("ij...,jk...->ik...", powers[-1], m))
    traces = [np.einsum("ii...->...", m)]
    for k in range(2, n + 1):
        left, right = powers[k // 2 - 1], powers[(k - 1) // 2]
        traces.append(np.einsum("ij...,ij...->...", left, right))
    coefficients: list[Any] = [1.0]
    for k in range(1, n + 1):
        pairs = zip(coefficients[::-1], traces, strict=False)
        coefficients.append(sum(c * t for c, t in pairs) / -k)
    return coefficients, traces[-1]


def _largest_eigenvalue(m: NDArray[Any]) -> NDArray[Any]:
    """Run Newton's method down the characteristic polynomial, from an upper bound."""
    n = len(m)
    coefficients, trace = _characteristic_polynomial(m)
    root = trace ** (1 / n)
    for _ in range(12):
        value, slope = root + coefficients[1], 1.0
        for coefficient in coefficients[2:]:
            value, slope = value * root + coefficient, slope * root + value
        step = value / slope
        root -= step
        converged = np.abs(step) <= 1e-9 * root
        if converged.size - np.count_nonzero(converged) < 16:
            break
    # LAPACK takes the last few, and roots too close to another to be told apart.
    unsure = ~(converged & (slope > 1e-4 * root ** (n - 1)))
    if unsure.any():
        root[unsure] = np.linalg.eigvalsh(m[:, :, unsure].T)[:, -1]
    return root


def largest_eigenvalue(a: NDArray[Any]) -> NDArray[Any]:
    """Return that of positive semidefinite matrices, ``(..., n, n)``."""
    if not is_large_batch(a, 6):
        return np.linalg.eigvalsh(a)[..., -1]
    with np.errstate(all="ignore"):
        return _largest_eigenvalue(_batch_last(a))


def log_det_past_first(a: NDArray[Any]) -> NDArray[Any]:
    """Sum ``ln(1 + s^2)`` over all singular values of ``(..., m, n)`` but the largest.

    That is ``ln|I + a'a|`` less the term of the largest eigenvalue of ``a'a``, and so
    needs no other eigenvalue.
    """
    a = _batch_last(a)
    m = np.einsum("ki...,kj...->ij...", a, a)
    with np.errstate(all="ignore"):
        total = -np.log1p(_largest_eigenvalue(m))
    for i in range(len(m)):
        # The pivots of I + m, with the identity kept apart for accuracy.
        total += np.log1p(m[i, i])
        m[i + 1 :, i + 1 :] -= m[i + 1 :, i, None] * (m[i, i + 1 :] / (1 + m[i, i]))
    return total
