"""Each series' share in the one common trend ``psi' u_t``."""

from __future__ import annotations

import numpy as np

from cointsel._core.linalg import Array, diagonal, join, transpose


def information_share_bounds(weights: Array, sigma: Array) -> tuple[Array, Array]:
    """Return the extremes of Hasbrouck's (1995) shares over all Cholesky orders.

    The share of series i is ``cov(w, u_i | S)^2 / (var(u_i | S) var(w))``, where
    ``w = psi' u`` and S are the residuals ordered before i. It depends on the set S
    and not on its order, so there are ``2^(N-1)`` values to compare in place of N!.

    Parameters
    ----------
    weights : ndarray, (..., N)
        psi, at any scale.
    sigma : ndarray, (..., N, N)

    Returns
    -------
    low, high : ndarray, (..., N)
    """
    n = weights.shape[-1]
    variance = (weights[..., None, :] @ sigma @ weights[..., None])[..., 0]
    combine = join(np.eye(n), weights[..., None] / np.sqrt(variance)[..., None])
    joint = transpose(combine) @ sigma @ combine
    low, high = np.empty((2, *joint.shape[:-2], n))
    for i in range(n):
        order = np.r_[np.delete(np.arange(n), i), i, n]
        given = joint[None, ..., order[:, None], order]
        # Each other series is either ordered after i, or before it and partialled out.
        for _ in range(n - 1):
            rest, column = given[..., 1:, 1:], given[..., 1:, :1]
            explained = column * transpose(column) / given[..., :1, :1]
            given = np.concatenate([rest, rest - explained])
        shares = given[..., 0, 1] ** 2 / diagonal(given)[..., 0]
        low[..., i], high[..., i] = shares.min(axis=0), shares.max(axis=0)
    return low, high
