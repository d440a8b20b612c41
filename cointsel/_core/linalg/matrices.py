"""Small matrix tools that broadcast over leading batch axes."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import cointsel._core.linalg.batched as batched

Array: TypeAlias = NDArray[Any]

# Below this share of a column left unexplained, squaring would cost half the digits.
_CHOLESKY_FLOOR = 1e-8
# Up to this many columns, a batched kernel is faster than numpy's own.
_LARGEST_BATCHED_CHOLESKY = 16
_LARGEST_BATCHED_INVERSE = 12
_LARGEST_BATCHED_PRODUCT = 10


def transpose(a: Array) -> Array:
    """Transpose the last two axes."""
    return a.swapaxes(-1, -2)


def diagonal(a: Array) -> Array:
    """Return the diagonal of the last two axes."""
    return a.diagonal(axis1=-2, axis2=-1)


def join(*blocks: Array, axis: int = -1) -> Array:
    """Concatenate matrices whose batch axes need only broadcast."""
    shapes = {block.shape[:-2] for block in blocks}
    if len(shapes) > 1:
        batch = np.broadcast_shapes(*shapes)
        blocks = tuple(np.broadcast_to(b, batch + b.shape[-2:]) for b in blocks)
    return np.concatenate(blocks, axis=axis)


def kron(a: Array, b: Array) -> Array:
    """Return the Kronecker product of the last two axes."""
    product = a[..., :, None, :, None] * b[..., None, :, None, :]
    *batch, i, j, k, m = product.shape
    return product.reshape(*batch, i * j, k * m)


def vec(a: Array) -> Array:
    """Stack the columns."""
    return transpose(a).reshape(*a.shape[:-2], a.shape[-2] * a.shape[-1])


def unvec(a: Array, rows: int, columns: int) -> Array:
    """Undo :func:`vec`."""
    return transpose(a.reshape(*a.shape[:-1], columns, rows))


def lower_moments(a: Array) -> Array:
    """Return a matrix that equals ``a'a`` on and below the diagonal."""
    if a.shape[-1] < 2:
        return transpose(a) @ a
    # With one column set apart numpy calls gemm, which beats syrk on small matrices.
    out = np.zeros((*a.shape[:-2], a.shape[-1], a.shape[-1]))
    np.matmul(transpose(a[..., 1:]), a, out=out[..., 1:, :])
    out[..., 0, 0] = np.einsum("...i,...i", a[..., 0], a[..., 0])
    return out


def cholesky_if_accurate(moments: Array) -> Array | None:
    """Factor cross-products as ``R'R``, unless forming them has cost too many digits.

    Parameters
    ----------
    moments : ndarray
        Symmetric matrices, ``(..., n, n)``. Only their lower triangles are read, and
        they may be overwritten.

    Returns
    -------
    ndarray or None
        Upper triangular R, or None if any matrix is close to singular.
    """
    floor = _CHOLESKY_FLOOR * diagonal(moments)
    try:
        if batched.is_large_batch(moments, _LARGEST_BATCHED_CHOLESKY):
            factor = batched.cholesky(transpose(moments))
        else:
            factor = transpose(np.linalg.cholesky(moments))
    except np.linalg.LinAlgError:
        return None
    return factor if (diagonal(factor) ** 2 > floor).all() else None


def triangularize(a: Array, simulated: bool = False) -> Array:
    """Return the upper triangular factor R with ``R'R = a'a``.

    Parameters
    ----------
    a : ndarray
        Of shape ``(..., m, n)``.
    simulated : bool
        Observed data always go through QR. Simulated batches take the faster
        Cholesky factorisation for as long as it is accurate.

    Returns
    -------
    ndarray
        Of shape ``(..., min(m, n), n)``. Its diagonal may have either sign.
    """
    r = cholesky_if_accurate(lower_moments(a)) if simulated else None
    return np.asarray(np.linalg.qr(a, mode="r")) if r is None else r


def triangularize_product(a: Array, b: Array, simulated: bool = False) -> Array:
    """Return ``triangularize(a @ b)``, where the whole batch shares ``b``."""
    if simulated and batched.is_large_batch(a, _LARGEST_BATCHED_PRODUCT):
        r = cholesky_if_accurate(transpose(batched.moments_of_product(a, b)))
        if r is not None:
            return r
    return triangularize(np.ascontiguousarray(a) @ b, simulated)


def inverse(upper: Array) -> Array:
    """Invert upper triangular matrices ``(..., n, n)``, however they are scaled."""
    if batched.is_large_batch(upper, _LARGEST_BATCHED_INVERSE):
        return batched.inverse(upper)
    return np.linalg.inv(upper)


def log_det(upper: Array) -> Array:
    """Return ``ln|R'R|`` of triangular factors R, without overflow."""
    return 2 * np.log(np.abs(diagonal(upper))).sum(axis=-1)


def split_space(a: Array) -> tuple[Array, Array, Array]:
    """Decompose ``a = QR``, ``(..., m, n)``, and complete Q to an orthonormal basis.

    Returns
    -------
    q, complement, r : ndarray
        Of shapes ``(..., m, n)``, ``(..., m, m - n)`` and ``(..., n, n)``.
    """
    n = a.shape[-1]
    q, r = np.linalg.qr(a, mode="complete")
    return q[..., :n], q[..., n:], r[..., :n, :]


def squared_singular_values(a: Array, simulated: bool = False) -> Array:
    """Return those of ``(..., m, n)`` in descending order, as ``(..., min(m, n))``."""
    if not simulated:
        return np.linalg.svd(a, compute_uv=False) ** 2
    square = lower_moments(a if a.shape[-2] >= a.shape[-1] else transpose(a))
    return np.maximum(np.linalg.eigvalsh(square)[..., ::-1], np.finfo(float).tiny)


def tail_sums(a: Array) -> Array:
    """Return ``sum(a[i:])`` for ``i`` from 0 to the length of the last axis."""
    out = np.zeros((*a.shape[:-1], a.shape[-1] + 1))
    out[..., :-1] = a[..., ::-1].cumsum(axis=-1)[..., ::-1]
    return out
