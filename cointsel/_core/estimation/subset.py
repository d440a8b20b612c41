"""Subset models: the likelihood with zeros in the short run, and their search."""

from __future__ import annotations

import numpy as np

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
from cointsel._core.model.design import ReducedData
from cointsel._core.model.restrictions import Restrictions

_MAXITER = 300
_NUMBERS_PER_CHUNK = 2**21
# Keeps the step finite where the relations may be rescaled or recombined.
_DAMPING = 1e-10


def masked_inverse(moments: Array, kept: Array) -> Array:
    """Invert the kept rows and columns, and leave zeros in the others."""
    both = kept[..., :, None] & kept[..., None, :]
    return np.linalg.inv(np.where(both, moments, np.eye(kept.shape[-1]))) * both


def drop_weak(
    x: Array, y: Array, kept: Array, droppable: Array, threshold: float
) -> tuple[Array, Array]:
    """Drop each equation's weakest regressor in turn, while that lowers the criterion.

    One goes if ``t^2 / (residual degrees of freedom)`` is at most ``threshold``
    (Brüggemann 2002, eq. 2.11). ``kept`` and ``droppable`` are masks of the shape
    ``(..., equations, regressors)``. Returns what is kept in the end, and the
    residuals, shaped like ``y``.
    """
    x = x / np.linalg.norm(x, axis=-2, keepdims=True)
    xx, xy, columns = transpose(x) @ x, transpose(x) @ y, np.arange(x.shape[-1])
    kept = np.broadcast_to(kept, transpose(xy).shape).copy()
    while True:
        covariance = masked_inverse(xx[..., None, :, :], kept)
        coefficients = (covariance @ transpose(xy)[..., None])[..., 0]
        residuals = y - x @ transpose(coefficients)
        gain = coefficients**2 / np.where(kept, diagonal(covariance), 1)
        gain /= (residuals**2).sum(axis=-2)[..., None]
        gain = np.where(kept & droppable, gain, np.inf)
        drop = (columns == gain.argmin(axis=-1)[..., None]) & (gain <= threshold)
        if not drop.any():
            return kept, residuals
        kept &= ~drop


class _Problem:
    """A batch of ``y = levels beta alpha' + x C' + u``; only ``free`` is in C."""

    def __init__(
        self, y: Array, levels: Array, x: Array, free: Array, on: Restrictions
    ) -> None:
        self.y, self.levels, self.x, self.on = y, levels, x, on
        self.equations, self.columns = np.nonzero(free)
        # Beta's scale is left free, so that a normalised coefficient can pass zero.
        # Its moves are made orthonormal, as the levels may be nearly collinear.
        self.beta_moves = np.zeros((len(y), on.rank * on.n_levels, 0))
        if on.rank:
            spread = kron(np.eye(on.rank), levels) @ on.beta_span
            self.beta_moves = on.beta_span @ inverse(triangularize(spread))

    def residuals(self, at: Array, alpha: Array, beta: Array, c: Array) -> Array:
        """Return the residuals of the samples ``at``."""
        long_run = self.levels[at] @ beta @ transpose(alpha)
        return self.y[at] - long_run - self.x[at] @ transpose(c)

    def loss(self, state: list[Array]) -> Array:
        """Return ``ln|U'U|`` of every sample."""
        return log_det(triangularize(self.residuals(np.arange(len(self.y)), *state)))

    def step(
        self, at: Array, state: list[Array], hold_beta: bool
    ) -> tuple[list[Array], Array]:
        """Return the scoring step for alpha, beta and C, and the gain that it expects.

        With beta held this is generalised least squares at the current covariance.
        """
        alpha, beta, c = state
        u, levels = self.residuals(at, alpha, beta, c), self.levels[at]
        n, rank = alpha.shape[1:]
        whitening = inverse(triangularize(u))
        # Each coefficient adds a regressor to the equations in some proportions.
        regressors = join(
            np.repeat(levels @ beta, n, axis=-1),
            np.tile(levels, rank),
            self.x[at][..., self.columns],
        )
        directions = transpose(whitening) @ join(
            np.tile(np.eye(n), rank),
            np.repeat(alpha, levels.shape[-1], axis=-1),
            np.eye(n)[:, self.equations],
        )
        information = transpose(regressors) @ regressors
        information *= transpose(directions) @ directions
        score = (transpose(u @ whitening) @ regressors * directions).sum(axis=1)

        on_alpha = self.on.alpha_basis
        on_beta = self.beta_moves[at][..., : 0 if hold_beta else None]
        sizes = np.cumsum([0, n * rank, beta[0].size, len(self.columns)])
        counts = np.cumsum([0, on_alpha.shape[1], on_beta.shape[2], len(self.columns)])
        basis = np.zeros((len(u), sizes[-1], counts[-1]))
        for i, block in enumerate([on_alpha, on_beta, np.eye(len(self.columns))]):
            basis[:, sizes[i] : sizes[i + 1], counts[i] : counts[i + 1]] = block
        unit = np.einsum("bij,bi->bj", basis**2, diagonal(information))
        basis /= np.sqrt(np.where(unit > 0, unit, 1))[:, None]
        information = transpose(basis) @ information @ basis
        scale = np.sqrt(np.maximum(diagonal(information), 1e-300))
        information /= scale[:, None] * scale[..., None]
        basis /= scale[:, None]
        score = transpose(basis) @ score[..., None]
        move = np.linalg.solve(information + _DAMPING * np.eye(counts[-1]), score)
        d_alpha, d_beta, cells = np.split((basis @ move)[..., 0], sizes[1:-1], axis=1)
        d_c = np.zeros_like(c)
        d_c[:, self.equations, self.columns] = cells
        moves = [unvec(d_alpha, n, rank), unvec(d_beta, *beta.shape[1:]), d_c]
        return moves, (move * score).sum(axis=(1, 2))


def _maximise(
    problem: _Problem, state: list[Array], at: Array, hold_beta: bool, tolerance: float
) -> Array:
    """Improve alpha, beta and C of the samples ``at``; tell which converged."""
    value = problem.loss(state)
    length, converged = np.ones(len(value)), np.zeros(len(value), bool)
    for iteration in range(_MAXITER):
        now = [part[at] for part in state]
        moves, gain = problem.step(at, now, hold_beta or not iteration)
        trial = [
            a + length[at, None, None] * b for a, b in zip(now, moves, strict=True)
        ]
        found = log_det(triangularize(problem.residuals(at, *trial)))
        better = found < value[at] + 1e-10
        for part, new in zip([value, *state], [found, *trial], strict=True):
            part[at[better]] = new[better]
        length[at] = np.where(better, np.minimum(2 * length[at], 1), length[at] / 4)
        converged[at] = (gain < tolerance) & (iteration > 0)
        at = at[~converged[at] & (length[at] > 1e-8)]
        if not at.size:
            break
    return converged


def _nearest(on: Restrictions, alpha: Array, beta: Array) -> tuple[Array, Array]:
    """Recombine the relations to suit the equations on beta, and then impose all."""
    if on.beta_offset.any():
        rows = on.beta_equations.rows
        mix = np.linalg.pinv(rows[:, :-1] @ kron(np.eye(on.rank), beta)) @ rows[:, -1]
        mix = unvec(mix, on.rank, on.rank)
        alpha, beta = alpha @ transpose(np.linalg.pinv(mix)), beta @ mix
    moved = (vec(beta) - on.beta_offset) @ np.linalg.pinv(on.beta_basis).T
    beta = unvec(moved @ on.beta_basis.T + on.beta_offset, *beta.shape[1:])
    return _allowed(on, alpha), beta.copy()


def _allowed(on: Restrictions, alpha: Array) -> Array:
    moved = vec(alpha) @ np.linalg.pinv(on.alpha_basis).T
    return unvec(moved @ on.alpha_basis.T, *alpha.shape[1:]).copy()


def _start_again(
    problem: _Problem, loose: _Problem, state: list[Array], at: Array, tolerance: float
) -> tuple[Array, Array]:
    """Try the samples ``at`` from the maximum that leaves alpha and beta free.

    Normalised relations cannot pass through collinearity, and the maximum may lie
    beyond. Returns the samples that gained, and which of them converged.
    """
    other = [part.copy() for part in state]
    other[1], triangle = np.linalg.qr(other[1])
    other[0] = other[0] @ transpose(triangle)
    _maximise(loose, other, at, False, 1e-8)
    other[:2] = _nearest(problem.on, *other[:2])
    converged = _maximise(problem, other, at, False, tolerance)
    better = at[(problem.loss(other) < problem.loss(state) - 1e-10)[at]]
    for part, new in zip(state, other, strict=True):
        part[better] = new[better]
    return better, converged[better]


def with_zeros(
    reduced: ReducedData,
    zeros: Array,
    restrictions: Restrictions,
    start: tuple[Array, Array, Array],
    hold_beta: bool,
) -> tuple[Array, Array, Array, Array]:
    """Maximise the likelihood with zeros among the short-run coefficients.

    Parameters
    ----------
    reduced : ReducedData
        The sample, or a batch of samples.
    zeros : ndarray of bool, (K, q)
        The coefficients of ``[d, dZ, lags]`` that are zero.
    restrictions : Restrictions
        Those on alpha and beta.
    start : tuple of ndarray
        Alpha, beta and the short run; beta must satisfy the restrictions.
    hold_beta : bool
        Whether beta stays where it starts.

    Returns
    -------
    alpha, beta, short_run, converged : ndarray
    """
    design, batch = reduced.design, reduced.r.shape[:-2]
    r = reduced.r.reshape(-1, design.width, design.width)
    alpha, beta, short_run = (np.array(a).reshape(len(r), *a.shape[-2:]) for a in start)
    alpha = _allowed(restrictions, alpha)
    short_run[:, zeros] = 0
    # A regressor that is in every equation is partialled out.
    common, other = (
        np.flatnonzero(~zeros.any(axis=0)),
        np.flatnonzero(zeros.any(axis=0)),
    )
    r = triangularize(r[..., np.r_[common, other, design.levels.start : design.width]])
    cut, c = len(common), short_run[..., other]
    x, levels, y = np.split(r[..., cut:], [len(other), -design.n_modelled], axis=-1)
    free, converged = ~zeros[:, other], np.zeros(len(r), bool)
    size = int(free.sum()) + alpha[0].size + beta[0].size + 1
    length = max(_NUMBERS_PER_CHUNK // size**2, 1)
    tolerance = 1e-9 if reduced.simulated else 1e-16
    for first in range(0, len(r), length):
        part = slice(first, first + length)
        data = y[part, cut:], levels[part, cut:], x[part, cut:], free
        problem, state = (
            _Problem(*data, restrictions),
            [alpha[part], beta[part], c[part]],
        )
        at = np.arange(len(state[0]))
        converged[part] = _maximise(problem, state, at, hold_beta, tolerance)
        at = at[~converged[part]] if reduced.simulated else at
        if at.size and restrictions.rank and not (hold_beta or restrictions.common):
            none = Restrictions.none(
                restrictions.rank, design.n_modelled, design.n_levels
            )
            loose = _Problem(*data, none)
            better, settled = _start_again(problem, loose, state, at, tolerance)
            converged[first + better] = settled
    if restrictions.on_beta.size:
        alpha, beta = restrictions.impose(alpha, beta)
    rest = y - levels @ beta @ transpose(alpha) - x @ transpose(c)
    short_run[..., other] = c
    short_run[..., common] = transpose(inverse(r[:, :cut, :cut]) @ rest[:, :cut])
    alpha, beta, short_run = (
        a.reshape(*batch, *a.shape[1:]) for a in (alpha, beta, short_run)
    )
    return alpha, beta, short_run, converged.reshape(batch)
