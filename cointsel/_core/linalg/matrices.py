"""Small matrix tools that broadcast over leading batch axes."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import cointsel._core.linalg.batched as batched

Array: TypeAlias = NDArray[Any]

# Below this share of a column left unexplained, squaring would cost half the digits.
_CHOLESKY_FLOOR = 1e-8
# Up to this many columns, Cholesky factors are taken across the batch.
_SMALL_ROOT = 16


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
    """Return a matrix whose lower triangle is that of ``a'a``."""
    if a.shape[-1] < 2:
        return transpose(a) @ a
    # With one column set apart numpy calls gemm, which beats syrk on small matrices.
    out = np.zeros((*a.shape[:-2], a.shape[-1], a.shape[-1]))
    np.matmul(transpose(a[..., 1:]), a, out=out[..., 1:, :])
    out[..., 0, 0] = np.einsum("...i,...i", a[..., 0], a[..., 0])
    return out


def empty_moments(count: int, size: int) -> Array:
    """Allocate matrices in the layout that their Cholesky factors are fastest in."""
    out = np.empty((count, size, size))
    return out.reshape(size, size, count).T if batched.many(out, _SMALL_ROOT) else out


def cholesky_if_accurate(moments: Array) -> Array | None:
    """Return the upper root, unless squaring has cost too many digits.

    ``moments`` may be overwritten.
    """
    floor = _CHOLESKY_FLOOR * diagonal(moments)
    try:
        if batched.many(moments, _SMALL_ROOT):
            root = batched.cholesky(transpose(moments))
        else:
            root = transpose(np.linalg.cholesky(moments))
    except np.linalg.LinAlgError:
        return None
    return root if (diagonal(root) ** 2 > floor).all() else None


def triangularize(a: Array, simulated: bool = False) -> Array:
    """Return the upper triangle ``R`` with ``R'R = a'a``.

    Observed data always go through QR. Simulated batches take the faster Cholesky
    route for as long as it is accurate.
    """
    r = cholesky_if_accurate(lower_moments(a)) if simulated else None
    return np.asarray(np.linalg.qr(a, mode="r")) if r is None else r


def inverse(upper: Array) -> Array:
    """Invert upper triangles by back substitution, which no scaling upsets."""
    return batched.inverse(upper) if batched.many(upper, 12) else np.linalg.inv(upper)


def log_det(upper: Array) -> Array:
    """Return ``ln|R'R|`` without forming a determinant that could overflow."""
    return 2 * np.log(np.abs(diagonal(upper))).sum(axis=-1)


def split_space(a: Array) -> tuple[Array, Array, Array]:
    """Return ``Q``, its orthogonal complement and ``R``, where ``a = QR``."""
    n = a.shape[-1]
    q, r = np.linalg.qr(a, mode="complete")
    return q[..., :n], q[..., n:], r[..., :n, :]


def squared_singular_values(a: Array, simulated: bool = False) -> Array:
    """Return them in descending order."""
    if not simulated:
        return np.linalg.svd(a, compute_uv=False) ** 2
    square = lower_moments(a if a.shape[-2] >= a.shape[-1] else transpose(a))
    return np.maximum(np.linalg.eigvalsh(square)[..., ::-1], np.finfo(float).tiny)


def tail_sums(a: Array) -> Array:
    """Return ``sum(a[i:])`` for ``i`` from 0 to the length of the last axis."""
    out = np.zeros((*a.shape[:-1], a.shape[-1] + 1))
    out[..., :-1] = a[..., ::-1].cumsum(axis=-1)[..., ::-1]
    return out
