"""Projections for auxiliary regressions, whose regressors may be collinear.

A fitted model has regressors of full rank, or it is refused. The regressions behind
its tests add columns of their own, which may repeat those. A basis here keeps one
column for each regressor, and sets the columns beyond its rank to zero, so that the
members of a batch may differ in rank.
"""

from __future__ import annotations

import numpy as np

from cointsel._core.linalg import Array, transpose

# A direction counts if this share of a unit-length column lies along it.
TOLERANCE = 1e-8


def unit_columns(a: Array) -> Array:
    """Scale the columns of ``(..., rows, columns)`` to length 1; zeros stay zero."""
    length = np.linalg.norm(a, axis=-2, keepdims=True)
    return a / np.where(length > 0, length, 1)


def partial_out(a: Array, basis: Array) -> Array:
    """Return ``(I - QQ') A``, the residuals of ``a`` on an orthonormal ``basis`` Q."""
    return a - basis @ (transpose(basis) @ a)


def column_basis(
    a: Array, given: Array | None = None, tolerance: float = TOLERANCE
) -> Array:
    """Return an orthonormal basis of what the columns of ``a`` add to ``given``.

    Parameters
    ----------
    a : ndarray, (..., rows, columns)
        Columns of about unit length.
    given : ndarray, (..., rows, others), optional
        An orthonormal basis to partial out first.
    tolerance : float
        The singular value at or below which a direction is rounding error.

    Returns
    -------
    ndarray, (..., rows, min(rows, columns))
        The basis, with zeros in the columns beyond the rank.
    """
    if given is not None:
        # The second pass removes the rounding error that the first leaves.
        a = partial_out(partial_out(a, given), given)
    left, values, _ = np.linalg.svd(a, full_matrices=False)
    return np.where(values[..., None, :] > tolerance, left, 0.0)


def dimension(basis: Array) -> Array:
    """Count the columns of a :func:`column_basis` that are not zero."""
    return basis.any(axis=-2).sum(axis=-1)
