"""Maximum likelihood under linear restrictions on alpha and beta.

Whitened, the problem is to minimise ``ln|I + E'E|`` with ``E = C - b a'`` over two
linear spaces. Boswijk's (1995) algorithm switches between ``b``, ``a`` and the
covariance. Here the step in ``b`` also anticipates how ``a`` will answer, by a share
that grows while steps succeed; at a share of 0 it is the plain step, which cannot
fail. That carries it along the flat ridges on which plain switching stalls.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cointsel._core.estimation.iteration import minimize_from_starts
from cointsel._core.estimation.one_relation import fit_one_relation
from cointsel._core.linalg import (
    Array,
    diagonal,
    inverse,
    join,
    kron,
    log_det,
    transpose,
    triangularize,
    unvec,
    vec,
)
from cointsel._core.linalg.regression import Regression, regress
from cointsel._core.model.restrictions import Restrictions, jacobians, linked

_STARTS = 24
_MAXITER = 1000


@dataclass(frozen=True)
class LongRun:
    """A solution, and ``ln|U'U|`` of its residuals."""

    alpha: Array
    beta: Array
    log_det: Array
    converged: Array


def _within_hulls(
    full: Regression, restrictions: Restrictions
) -> tuple[Regression, Array]:
    """Condition on the combinations that do not adjust (Johansen 1995, chapter 8).

    Also returns what those combinations add to ``ln|U'U|``.
    """
    loadings, n_fixed = restrictions.alpha_hull, len(restrictions.alpha_hull.free)
    # One product recombines the columns as [fixed part of y, x, rest of y].
    relations, n_x = restrictions.beta_hull.rows.T, full.n_x
    width = relations.shape[1]
    pick = np.zeros((full.r.shape[-1], width + restrictions.n_modelled))
    pick[n_x:, :n_fixed] = loadings.null_space
    pick[:n_x, n_fixed : n_fixed + width] = relations
    pick[n_x + loadings.pivots, np.arange(n_fixed + width, pick.shape[1])] = 1
    r = triangularize(np.ascontiguousarray(full.r) @ pick, full.simulated)
    inner = Regression(r[..., n_fixed:, n_fixed:], width, full.simulated)
    return inner, log_det(r[..., :n_fixed, :n_fixed])


def restricted_log_det(
    full: Regression, restrictions: Restrictions, start: Array | None = None
) -> Array:
    """Return the least ``ln|U'U|``, or NaN where the iteration did not settle."""
    if restrictions.fills_hulls:
        inner, rest = _within_hulls(full, restrictions)
        return inner.log_det(restrictions.rank) + rest
    solution = restricted_long_run(full, restrictions, start)
    return np.where(solution.converged, solution.log_det, np.nan)


def restricted_long_run(
    full: Regression, restrictions: Restrictions, start: Array | None = None
) -> LongRun:
    """Estimate alpha and beta; a ``start`` for beta replaces the random starts."""
    rank = restrictions.rank
    if not restrictions.common and restrictions.lone_relation is not None:
        return _with_lone_relation(full, restrictions, restrictions.lone_relation)
    inner, rest = _within_hulls(full, restrictions)
    beta = restrictions.beta_hull.rows.T @ inner.vectors(rank)
    if restrictions.common:
        alpha = restrictions.alpha_hull.rows.T @ inner.loadings(rank)
        value = inner.log_dets[..., rank] + rest
        return LongRun(*restrictions.impose(alpha, beta), value, np.isfinite(value))

    h = _orthonormal(full.xx, restrictions.beta_span)
    g = _orthonormal(transpose(inverse(full.yy)), restrictions.alpha_basis)
    # Coordinates that share a scale are kept at unit length, lest a relation fade away.
    group = restrictions.groups[
        restrictions.beta_span.astype(bool).argmax(axis=0) // full.n_x
    ]
    tied = (group[:, None] == group).astype(float)
    phi = _starts(full.xx @ beta, h, None if start is None else full.xx @ start)
    phi = phi / np.sqrt(tied @ phi**2)
    n_modelled = restrictions.n_modelled
    weight = np.broadcast_to(
        np.eye(n_modelled), (*phi.shape[:-2], n_modelled, n_modelled)
    )
    data = (full.whitened, h, g)
    value, a, weight = _given_b(phi, weight, *data)
    (value, phi, a, *_), converged = minimize_from_starts(
        partial(_step, tied=tied, tolerance=1e-9 if full.simulated else 1e-14),
        (value, phi, a, weight, np.full(value.shape, 0.1)),
        data,
        _MAXITER,
    )
    b = unvec((h @ phi)[..., 0], restrictions.n_levels, rank)
    alpha, beta = restrictions.impose(transpose(full.yy) @ a, inverse(full.xx) @ b)
    return LongRun(alpha, beta, value + log_det(full.yy), converged)


def _with_lone_relation(
    full: Regression, restrictions: Restrictions, lone: int
) -> LongRun:
    block = restrictions.beta_span.reshape(restrictions.rank, full.n_x, -1)[lone]
    basis, starts = block[:, block.any(axis=0)], 2 if full.simulated else 8
    value, beta, converged = fit_one_relation(full, restrictions.rank, basis, starts)
    beta = beta[..., np.insert(np.arange(1, restrictions.rank), lone, 0)]
    alpha = regress(full.y, full.x @ beta, None, full.simulated).coefficients
    return LongRun(*restrictions.impose(alpha, beta), value, converged)


def _orthonormal(root: Array, basis: Array) -> Array:
    """Whiten a basis of stacked relations, without rounding leaking between them."""
    size = root.shape[-1]
    touches = np.count_nonzero(basis.reshape(-1, size, basis.shape[1]), axis=1) > 0
    part = linked(touches)
    within = np.repeat(part, size)[:, None] == part[touches.argmax(axis=0)]
    return np.linalg.qr(kron(np.eye(len(part)), root) @ basis)[0] * within


def _starts(b: Array, h: Array, known: Array | None) -> Array:
    """Rotate the unrestricted ``b`` toward the restrictions, in several ways."""
    rank, rng = b.shape[-1], np.random.default_rng(0)
    mixing = kron(np.eye(rank), b)
    inside = transpose(h) @ mixing
    distance = transpose(mixing) @ mixing - transpose(inside) @ inside

    def rotated(pull: float) -> Array:
        mix = np.linalg.qr(rng.standard_normal((rank, rank)))[0].reshape(-1, 1)
        return inside @ (np.linalg.inv(distance + pull * np.eye(rank**2)) @ mix)

    starts = [rotated(1e-9)]
    if known is not None:
        starts.append(transpose(h) @ vec(known)[..., None])
    else:
        starts += [rotated(pull) for pull in np.geomspace(1e-4, 1, _STARTS // 2 - 1)]
        noise = rng.standard_normal((_STARTS // 2, h.shape[-1], 1))
        starts += [np.broadcast_to(z, starts[0].shape) for z in noise]
    return np.stack(starts)


def _solve(information: Array, score: Array) -> Array:
    """Solve normal equations that are singular where a relation is not identified."""
    size = np.sqrt(diagonal(information))[..., None] + 1e-150
    scaled = information / size / transpose(size) + 1e-14 * np.eye(size.shape[-2])
    return np.linalg.solve(scaled, score / size) / size


def _given_b(
    phi: Array, weight: Array, c: Array, h: Array, g: Array
) -> tuple[Array, Array, Array]:
    """Update ``a``, then the covariance; return the objective, ``a`` and a weight."""
    n_levels, n_modelled = c.shape[-2:]
    rank = h.shape[-2] // n_levels
    b = unvec((h @ phi)[..., 0], n_levels, rank)
    precision = weight @ transpose(weight)
    gamma = _solve(
        transpose(g) @ kron(transpose(b) @ b, precision) @ g,
        transpose(g) @ vec(precision @ transpose(c) @ b)[..., None],
    )
    a = unvec((g @ gamma)[..., 0], n_modelled, rank)
    error = c - b @ transpose(a)
    root = transpose(np.linalg.cholesky(np.eye(n_modelled) + transpose(error) @ error))
    return log_det(root), a, inverse(root)


def _step(
    state: Sequence[Array], data: Sequence[Array], tied: Array, tolerance: float
) -> tuple[Sequence[Array], Array]:
    value, phi, a, weight, caution = state
    c, h, g = data
    rank, n_phi = a.shape[-1], phi.shape[-2]
    b = unvec((h @ phi)[..., 0], c.shape[-2], rank)
    jacobian = join(
        *jacobians(
            transpose(weight) @ a, b, kron(np.eye(rank), transpose(weight)) @ g, h
        )
    )
    score = transpose(jacobian) @ vec((c - b @ transpose(a)) @ weight)[..., None]
    information = transpose(jacobian) @ jacobian
    information[:, :n_phi, n_phi:] *= 1 - caution[:, None, None]
    information[:, n_phi:, :n_phi] *= 1 - caution[:, None, None]
    move = _solve(information, score)

    new_phi = phi + move[:, :n_phi]
    new_phi /= np.sqrt(tied @ new_phi**2)
    new_value, new_a, new_weight = _given_b(new_phi, weight, c, h, g)
    better = new_value < value
    expected = (move * score).sum(axis=(1, 2))
    settled = np.where(better, caution < 1e-3, True) & (expected < tolerance)
    settled |= ~better & (caution == 1)
    take = better[:, None, None]
    return (
        np.where(better, new_value, value),
        np.where(take, new_phi, phi),
        np.where(take, new_a, a),
        np.where(take, new_weight, weight),
        np.clip(caution * np.where(better, 0.2, 8), 1e-13, 1),
    ), settled
