"""Kernels for many small matrices, where loops across the batch beat LAPACK calls."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

_MANY = 64


def many(a: NDArray[Any], largest: int) -> bool:
    """Tell whether ``a`` holds enough matrices, of at most ``largest`` columns."""
    rows, columns = a.shape[-2:]
    return 0 < columns <= largest and a.size >= _MANY * rows * columns


def _batch_last(a: NDArray[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(a.transpose(-2, -1, *range(a.ndim - 2)))


def inverse(upper: NDArray[Any]) -> NDArray[Any]:
    """Invert upper triangles by back substitution."""
    r = _batch_last(upper)
    out = np.zeros_like(r)
    for i in reversed(range(len(r))):
        out[i, i] = 1
        out[i, i + 1 :] = -(r[i, i + 1 :, None] * out[i + 1 :, i + 1 :]).sum(axis=0)
        out[i, i:] /= r[i, i]
    return np.ascontiguousarray(out.transpose(*range(2, out.ndim), 0, 1))


def cholesky(moments: NDArray[Any]) -> NDArray[Any]:
    """Factor from the upper triangle, in place if the batch is last in memory.

    A matrix that is not positive definite gets NaN on its diagonal.
    """
    r = _batch_last(moments)
    with np.errstate(all="ignore"):
        for i in range(len(r)):
            r[i, i:] -= np.einsum("k...,kj...->j...", r[:i, i], r[:i, i:])
            r[i, i:] /= np.sqrt(r[i, i])
            r[i, :i] = 0
    return r.transpose(*range(2, r.ndim), 0, 1)


def _largest_eigenvalue(m: NDArray[Any]) -> NDArray[Any]:
    """Run Newton's method down the characteristic polynomial, from an upper bound."""
    n, power, traces = len(m), m, [np.trace(m)]
    for _ in range(n - 1):
        power = np.einsum("ij...,jk...->ik...", power, m)
        traces.append(np.trace(power))
    coefficients = [np.ones_like(traces[0])]
    for k in range(1, n + 1):
        pairs = zip(coefficients[::-1], traces, strict=False)
        coefficients.append(sum(c * t for c, t in pairs) / -k)
    root = traces[-1] ** (1 / n)
    for _ in range(12):
        value, slope = coefficients[0], 0.0
        for coefficient in coefficients[1:]:
            value, slope = value * root + coefficient, slope * root + value
        step = value / slope
        root = root - step
        settled = np.abs(step) <= 1e-9 * root
        if settled.size - np.count_nonzero(settled) < 16:
            break
    # LAPACK takes the stragglers, and roots too close to another to be placed.
    if (unsure := ~(settled & (slope > 1e-4 * root ** (n - 1)))).any():
        root[unsure] = np.linalg.eigvalsh(m[:, :, unsure].T)[:, -1]
    return root


def log_det_past_first(a: NDArray[Any]) -> NDArray[Any]:
    """Sum ``ln(1 + s**2)`` over the singular values but the largest."""
    a = _batch_last(a)
    m = np.einsum("ki...,kj...->ij...", a, a)
    with np.errstate(all="ignore"):
        total = -np.log1p(_largest_eigenvalue(m))
    for i in range(len(m)):
        # The pivots of I + m, with the identity kept apart.
        total += np.log1p(m[i, i])
        m[i + 1 :, i + 1 :] -= m[i + 1 :, i, None] * (m[i, i + 1 :] / (1 + m[i, i]))
    return total
