"""The likelihood when one cointegrating relation holds only a subset of the series.

A search for irreducible sets maximises it for tens of thousands of subsets, so this
module works in coordinates in which a step needs no singular value decomposition.

Let ``l_1 > l_2 > ...`` be the squared canonical correlations between the changes and
the M lagged levels, and ``d_j = 1 - l_j``. Write the restricted relation as a unit
vector ``c`` of weights on the canonical variates, each scaled by ``sqrt(d_j)``. With
the other ``r - 1`` relations at their best (Johansen and Juselius 1992),

    ln|U'U| = constant - ln(sum_j c_j^2 / d_j) + sum_{i < r} ln(rho_i),

where ``rho_i`` is the root of ``sum_j c_j^2 / (d_j - rho) = 0`` that lies between
``d_i`` and ``d_{i+1}``. Newton's method minimises this over the subset's span.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

import cointsel._core.linalg.batched as batched
from cointsel._core.estimation.iteration import minimize_from_starts
from cointsel._core.linalg import Array, diagonal, transpose
from cointsel._core.linalg.regression import Regression

_MAXITER = 200
_ROOT_MAXITER = 50
# A lower bound on the weights; at zero the secular equation is singular.
_LEAST_WEIGHT = 1e-7


def _root_distances(c: Array, d: Array, count: int) -> Array:
    """Return ``d_j - rho_i`` as ``(n, count, M)``, for ``c`` and ``d`` of ``(n, M)``.

    Each step replaces the terms on either side of a root by their nearest pole, with
    the same slope, and solves the quadratic (Bunch, Nielsen and Sorensen 1978).
    """
    # Put the batch axis last, so that numpy vectorises over it.
    weight, d = np.ascontiguousarray(c.T) ** 2, np.ascontiguousarray(d.T)
    poles, gap = d - d[:count, None], d[1 : count + 1] - d[:count]
    is_left = (np.arange(len(d)) <= np.arange(count)[:, None]).astype(float)
    x = gap * weight[:count] / (weight[:count] + weight[1 : count + 1])
    for _ in range(_ROOT_MAXITER):
        reciprocal = 1 / (poles - x[:, None])
        terms = weight * reciprocal
        value = terms.sum(axis=1)
        terms *= reciprocal
        left = x**2 * (is_left[:, None] @ terms)[:, 0]
        right = (gap - x) ** 2 * ((1 - is_left[:, None]) @ terms)[:, 0]
        rest = value + left / x - right / (gap - x)
        b = rest * gap + left + right
        discriminant = (rest * gap - left + right) ** 2 + 4 * left * right
        previous, x = x, 2 * left * gap / (b + np.sqrt(discriminant))
        x = np.clip(x, 1e-30 * gap, (1 - 1e-15) * gap)
        # Convergence is quadratic, so the error left is the square of this.
        if (np.abs(x - previous) <= 1e-6 * x).all():
            break
    return np.ascontiguousarray((poles - x[:, None]).transpose(2, 0, 1))


def _evaluate(phi: Array, span: Array, d: Array, rank: int) -> tuple[Array, ...]:
    """Return the objective, ``c = span @ phi`` and the distances ``d_j - rho_i``."""
    c = (span @ phi[..., None])[..., 0]
    c = np.copysign(np.maximum(np.abs(c), _LEAST_WEIGHT), c)
    distances = _root_distances(c, d, rank - 1)
    roots = d[:, :1] - distances[..., 0]
    value = np.log(roots).sum(axis=-1) - np.log((c**2 / d).sum(axis=-1))
    return value, c, distances


def _derivatives(
    c: Array, distances: Array, span: Array, d: Array
) -> tuple[Array, Array]:
    """Return half the gradient ``(n, s)`` and Hessian ``(n, s, s)`` in ``phi``.

    The objective is extended by ``ln(c'c)``, so that the length of ``c`` drops out.
    The roots are differentiated implicitly.
    """
    roots = d[:, :1] - distances[..., 0]
    reciprocal = 1 / distances
    v = reciprocal * c[:, None]
    bent = reciprocal * v
    slope = np.einsum("nij,nij->ni", v, v)
    curvature = np.einsum("nij,nij->ni", v, bent)
    fit = (c**2 / d).sum(axis=-1, keepdims=True)
    share = 1 / (roots * slope)
    weights = 1 - 1 / (d * fit) - np.einsum("ni,nij->nj", share, reciprocal)

    own = 4 * curvature / slope + 2 / roots
    along_v = (2 * bent - own[..., None] / 2 * v) * (share / slope)[..., None]
    explained = (c / (d * fit))[:, None]
    first = np.concatenate([v, explained], axis=1) @ span
    second = np.concatenate([along_v, explained], axis=1) @ span
    cross = transpose(first) @ second
    hessian = transpose(span * weights[..., None]) @ span + cross + transpose(cross)
    return ((weights * c)[:, None] @ span)[:, 0], hessian


def _newton_move(phi: Array, gradient: Array, hessian: Array) -> Array:
    """Return the step at right angles to ``phi``; it goes downhill at any curvature."""
    along = (hessian @ phi[..., None])[..., 0]
    along -= phi * ((along * phi).sum(axis=-1, keepdims=True) + 1) / 2
    # Project phi out, and give that direction a curvature of 1.
    cross = phi[:, :, None] * along[:, None, :]
    hessian = hessian - cross - transpose(cross)
    convex = (diagonal(batched.cholesky(hessian.copy())) > 1e-6).all(axis=-1)
    if not convex.all():
        values, vectors = np.linalg.eigh(hessian[~convex])
        values = np.maximum(np.abs(values), 1e-10)
        hessian[~convex] = (vectors * values[:, None]) @ transpose(vectors)
    return -np.linalg.solve(hessian, gradient[..., None])[..., 0]


def _step(
    state: Sequence[Array], data: Sequence[Array], rank: int
) -> tuple[list[Array], Array]:
    """Take a Newton step no longer than ``radius``, which shrinks if the step fails."""
    value, phi, c, distances, radius = state
    span, d = data[0], data[1][:, 0]
    gradient, hessian = _derivatives(c, distances, span, d)
    move = _newton_move(phi, gradient, hessian)
    length = np.linalg.norm(move, axis=-1)
    trial = phi + move * (radius / np.maximum(length, radius))[:, None]
    trial /= np.linalg.norm(trial, axis=-1, keepdims=True)
    new_value, new_c, new_distances = _evaluate(trial, span, d, rank)

    better = new_value < value
    # After a step this short the error left is about its square.
    settled = np.minimum(length, radius) < np.where(better, 1e-5, 1e-7)
    return [
        np.where(better, new_value, value),
        np.where(better[:, None], trial, phi),
        np.where(better[:, None], new_c, c),
        np.where(better[:, None, None], new_distances, distances),
        np.where(better, np.minimum(2 * radius, 1), np.minimum(length, radius) / 4),
    ], settled


def _starts(span: Array, d: Array, rank: int, thorough: bool) -> Array:
    """Return unit vectors ``(starts, n, s)``, which no order of the series affects.

    The first fits best by itself, and the second is nearest to the cointegrating
    space. The others are near that space too, or near one canonical variate.
    """
    alone = np.linalg.eigh(transpose(span / d[..., None]) @ span)[1][None, ..., -1]
    if rank == 1:
        return alone
    variates = span[:, :rank]
    mix = np.linalg.eigh(variates @ transpose(variates))[1][..., ::-1]
    nearest = (transpose(mix) @ variates).swapaxes(0, 1)[: span.shape[-1]]
    if thorough:
        starts = np.concatenate([alone, nearest, variates.swapaxes(0, 1)])
    else:
        starts = np.concatenate([alone, nearest[:1]])
    return starts / np.linalg.norm(starts, axis=-1, keepdims=True)


def fit_in_spans(
    full: Regression, rank: int, bases: Array, thorough: bool = True
) -> tuple[Array, Array]:
    """Maximise the likelihood with one relation ``H phi``, for each of several H.

    Parameters
    ----------
    full : Regression
        The changes on the M lagged levels, with batch axes ``...``.
    rank : int
        The cointegrating rank r.
    bases : ndarray, (spans, M, s)
        The matrices H.
    thorough : bool
        Whether to use up to ``2r + 1`` starts, or only two.

    Returns
    -------
    loss : ndarray, (..., spans)
        How much the restriction raises ``ln|U'U|``.
    vectors : ndarray, (..., spans, M)
        The restricted relation, at an arbitrary scale.
    """
    n_levels, size = bases.shape[-2:]
    d = np.ones((*full.r.shape[:-2], 1, n_levels))
    ratio = full.eigenvalue_ratio
    d[..., 0, : ratio.shape[-1]] = 1 / (1 + ratio)
    unrestricted = np.log(d[..., :rank]).sum(axis=-1)
    to_variates = transpose(full.xx @ full.vectors(n_levels)) @ full.xx
    to_weights = transpose(np.sqrt(d)) * to_variates
    span, factor = np.linalg.qr(to_weights[..., None, :, :] @ bases)

    shape = span.shape[:-2]
    span = span.reshape(-1, n_levels, size)
    d = np.broadcast_to(d, (*shape, n_levels)).reshape(-1, n_levels)
    phi = _starts(span, d, rank, thorough)
    if rank == 1:
        value = -np.log(((span @ phi[0, ..., None])[..., 0] ** 2 / d).sum(axis=-1))
    else:
        evaluated = [_evaluate(start, span, d, rank) for start in phi]
        value, c, distances = map(np.stack, zip(*evaluated, strict=True))
        (value, phi, *_), _ = minimize_from_starts(
            partial(_step, rank=rank),
            (value, phi, c, distances, np.full(value.shape, 0.5)),
            (span, d[:, None]),
            _MAXITER,
        )
    vectors = bases @ np.linalg.solve(factor, phi.reshape(*shape, size, 1))
    return np.maximum(value.reshape(shape) - unrestricted, 0), vectors[..., 0]
