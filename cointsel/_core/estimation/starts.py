"""Starting values for restricted relations, which no recoding of the series changes.

Everything here is in coordinates in which the lagged levels are orthonormal. A
change of units, origin or column order only rotates these coordinates, and the
starts rotate with them.
"""

from __future__ import annotations

import numpy as np

from cointsel._core.linalg import Array, kron, transpose, vec


def random_vectors(
    rng: np.random.Generator, c: Array, h: Array, count: int, columns: int
) -> Array:
    """Draw standard normal vectors along axes that the problem itself defines.

    The axes are the eigenvectors of ``C C' + sum_j P_j / sqrt(j + 1)``, where ``P_j``
    projects on the space of relation j.

    Parameters
    ----------
    rng : Generator
        The source of the draws.
    c : ndarray
        The least-squares coefficients, ``(..., M, K)``.
    h : ndarray
        An orthonormal basis of the stacked relations, ``(..., r M, p)``.
    count, columns : int
        The number of matrices, and of vectors in each.

    Returns
    -------
    ndarray
        Of shape ``(count, ..., M, columns)``.
    """
    n_levels = c.shape[-2]
    spaces = h.reshape(*h.shape[:-2], -1, n_levels, h.shape[-1])
    weights = 1 / np.sqrt(2 + np.arange(spaces.shape[-3]))[:, None, None]
    explained = c @ transpose(c)
    axes = np.linalg.eigh(explained + (weights * spaces @ transpose(spaces)).sum(-3))[1]
    # LAPACK's signs are arbitrary, so take them from the angle with the last axis.
    axes *= np.where(transpose(axes[..., -1:]) @ explained @ axes < 0, -1, 1)
    shape = (count, *np.ones(axes.ndim - 2, int), n_levels, columns)
    return axes @ rng.standard_normal(shape)


def _dependence(rng: np.random.Generator, rank: int, tied: bool) -> Array:
    """Draw ``W W'``, where ``b W = 0`` makes some relations linearly dependent."""
    size = rng.integers(2, rank + 1)
    weights = np.zeros((rank, rng.integers(1, size)))
    involved = rng.permutation(rank)[:size]
    weights[involved] = rng.standard_normal(weights[involved].shape)
    if tied and rng.random() < 0.5:
        # Also start tied relations at equal values, and with one of them near zero.
        weights = np.sign(weights)
        weights[involved[0]] *= rng.integers(2)
    return weights @ weights.T


def relation_starts(
    rng: np.random.Generator, c: Array, h: Array, b: Array, tied: Array, count: int
) -> Array:
    """Draw starts ``phi = (H' Q H + s I)^-1 H' z`` for ``vec(b) = H phi``.

    ``z`` is random, and a smaller ``s`` draws ``b`` closer to where the penalty ``Q``
    is zero. An eighth of the starts lie near the unrestricted relations and a
    quarter near a random space. The others are nearly collinear relations: with large
    loadings of opposite sign these can span a space that fits well, and such maxima
    are too narrow to be met by chance.

    Parameters
    ----------
    rng : Generator
        The source of the draws.
    c : ndarray
        The least-squares coefficients, ``(..., M, K)``.
    h : ndarray
        An orthonormal basis of the stacked relations, ``(..., r M, p)``.
    b : ndarray
        The unrestricted relations, orthonormal, ``(..., M, r)``.
    tied : ndarray
        1 where two elements of ``phi`` share a scale and 0 elsewhere, ``(p, p)``.
    count : int
        The number of starts, at least 8.

    Returns
    -------
    ndarray
        Of shape ``(count, ..., p, 1)``.
    """
    (n_levels, rank), batch = b.shape[-2:], (1,) * (b.ndim - 2)
    n_near, n_random = count // 8, count // 4
    n_collinear = count - n_near - n_random
    z = random_vectors(rng, c, h, count, 3 * rank)
    direction, jitter, targets = np.split(z, 3, axis=-1)

    targets = np.linalg.qr(targets[: n_near + n_random])[0]
    targets[:n_near] = b
    outside = np.eye(n_levels) - targets @ transpose(targets)
    any_tied = len(np.unique(tied, axis=0)) < rank
    dependent = np.array([_dependence(rng, rank, any_tied) for _ in range(n_collinear)])
    penalties = (
        kron(np.eye(rank), outside),
        kron(dependent.reshape(-1, *batch, rank, rank), np.eye(n_levels)),
    )
    penalty = np.concatenate([transpose(h) @ q @ h for q in penalties])

    slack = 10 ** rng.uniform(-9, 0, (count, *batch, 1, 1))
    phi = np.linalg.solve(
        penalty + slack * np.eye(len(tied)), transpose(h) @ vec(direction)[..., None]
    )
    # Exactly collinear relations would have no loadings to start from.
    distance = 10 ** rng.uniform(-5, -1, slack.shape)
    phi /= np.sqrt(tied @ phi**2)
    return phi + distance * transpose(h) @ vec(jitter)[..., None]


def refit_start(h: Array, b: Array) -> Array:
    """Rotate the unrestricted ``b`` toward the restrictions, for a bootstrap refit.

    The shapes are those of :func:`relation_starts`, without the first axis.
    """
    rank = b.shape[-1]
    inside = transpose(h) @ kron(np.eye(rank), b)
    distance = (1 + 1e-9) * np.eye(rank**2) - transpose(inside) @ inside
    mixing = np.linalg.qr(np.random.default_rng(0).standard_normal((rank, rank)))[0]
    return inside @ (np.linalg.inv(distance) @ mixing.reshape(-1, 1))
