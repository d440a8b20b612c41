"""The maximum-likelihood impact matrix B of structural shocks, given the VECM.

With ``B = PC`` and ``PP' = sigma``, it minimises ``ln|CC'| + tr((CC')^-1) - N`` over
the C that have the zeros. That loss is 0 where ``BB' = sigma``, and T times its minimum
is the likelihood ratio ``T (ln|BB'| - ln|sigma|)``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cointsel._core.dynamics.identification import (
    TOLERANCE,
    Zeros,
    column_by_column,
    free_directions,
    project,
    stacked,
)
from cointsel._core.dynamics.system import System
from cointsel._core.linalg import Array, diagonal, transpose

# Random starting values for the data, and for each bootstrap draw.
_STARTS, _STARTS_OF_A_DRAW = 50, 2
_MAX_STEPS, _MAX_HALVINGS = 100, 30
_ORTHOGONALISATIONS = 3
_FLAT_GRADIENT = 1e-9
# Losses closer than this are equal.
SAME_LOSS = 1e-9


@dataclass(frozen=True)
class ImpactEstimate:
    """B, ``(..., N, N)``, with its loss, and whether no other B does as well.

    The loss is infinite where no minimum was found.
    """

    impact: Array
    loss: Array
    unique: bool = True


def _loss(c: Array) -> Array:
    """Return the loss of ``(m, N, N)`` matrices; it is infinite at a singular one."""
    log_det = np.linalg.slogdet(c)[1]
    regular, loss = np.isfinite(log_det), np.full(len(c), np.inf)
    squares = (np.linalg.inv(c[regular]) ** 2).sum(axis=(1, 2))
    loss[regular] = 2 * log_det[regular] + squares - c.shape[-1]
    return loss


def _newton_step(c: Array, directions: Array, shock: Array) -> tuple[Array, Array]:
    """Return the change in C, ``(m, N, N)``, and the size of the gradient, ``(m,)``.

    With ``S = (C'C)^-1``, the loss at ``C (I + E)`` exceeds that at C by
    ``2 tr(E - SE) - tr(EE) + 2 tr(EES) + tr(ESE')``, to second order. A step along the
    free direction h of shock j has ``E = C^-1 h e_j'``.
    """
    inverse = np.linalg.inv(c)
    s, moves = inverse @ transpose(inverse), inverse @ directions
    plain, weighted = moves[:, shock], (s @ moves)[:, shock]
    gradient = diagonal(plain - weighted)[..., None]
    cross = plain * transpose(weighted)
    hessian = cross + transpose(cross) - plain * transpose(plain)
    hessian += s[:, shock[:, None], shock] * (transpose(moves) @ moves)
    # Absolute eigenvalues of the Hessian give a descent step even if it is indefinite.
    curvature, axes = np.linalg.eigh(hessian)
    curvature = np.maximum(np.abs(curvature), 1e-8)[..., None]
    step = -axes @ (transpose(axes) @ gradient / curvature)
    step /= np.maximum(np.linalg.norm(step, axis=1, keepdims=True), 1)
    change = (directions * transpose(step)) @ np.eye(c.shape[-1])[shock]
    return change, np.abs(gradient).max(axis=(1, 2))


def _descend(c: Array, directions: Array, shock: Array) -> tuple[Array, Array]:
    """Run Newton's method from ``(m, N, N)`` starts; return the ends and losses."""
    c = c.copy()
    regular = np.linalg.svd(c, compute_uv=False)[:, -1] > 1e-6
    # For given directions of the columns, their best lengths have a closed form.
    c[regular] *= np.linalg.norm(np.linalg.inv(c[regular]), axis=-1)[:, None]
    loss, active = _loss(c), np.flatnonzero(regular)
    converged = np.zeros(len(c), bool)
    for _ in range(_MAX_STEPS):
        change, slope = _newton_step(c[active], directions[active], shock)
        flat = slope < _FLAT_GRADIENT
        converged[active[flat]] = True
        active, change = active[~flat], change[~flat]
        if not active.size:
            break
        pending = active
        for _ in range(_MAX_HALVINGS):
            trial = c[pending] + change
            trial_loss = _loss(trial)
            # Close to the minimum the gain is below rounding error.
            better = trial_loss < loss[pending] + 1e-13
            c[pending[better]] = trial[better]
            loss[pending[better]] = trial_loss[better]
            pending, change = pending[~better], change[~better] / 2
            if not pending.size:
                break
        active = np.setdiff1d(active, pending)
    return c, np.where(converged, loss, np.inf)


def _local_minima(
    bases: Sequence[Array], guesses: Sequence[Array], n_random: int
) -> tuple[Array, Array]:
    """Return C, ``(starts, ..., N, N)``, and the loss from each of several starts."""
    n, rng = len(bases), np.random.default_rng(0)
    starts = [project(bases, guess) for guess in guesses]
    starts.append(column_by_column(bases))
    starts += [project(bases, m) for m in rng.standard_normal((n_random, n, n))]
    points = np.stack(starts)
    # Newton's method crawls near a singular C, so first move towards orthogonal ones.
    for _ in range(_ORTHOGONALISATIONS):
        left, _, right = np.linalg.svd(points)
        points = project(bases, left @ right)
    directions, shock = stacked(bases)
    directions = np.stack([directions] * len(starts))
    shape = directions.shape[:-2]
    c, loss = _descend(
        points.reshape(-1, n, n), directions.reshape(-1, n, len(shock)), shock
    )
    return c.reshape(*shape, n, n), loss.reshape(shape)


def _with_positive_diagonal(system: System, impact: Array) -> Array:
    """Sign each shock so that it raises the series of the same number.

    It does so on impact or, if that effect is zero, in the long run. If both are zero,
    the shock's largest standardised impact is positive.
    """
    scale = np.sqrt(diagonal(system.sigma))[:, None]
    now, lasting = impact / scale, system.long_run_impact @ impact / scale
    signs = []
    for j, column in enumerate(now.T):
        effects = now[j, j], lasting[j, j], column[np.abs(column).argmax()]
        signs.append(next(np.sign(e) for e in effects if abs(e) > TOLERANCE))
    return impact * np.array(signs)


def estimate_impact(system: System, zeros: Zeros) -> ImpactEstimate:
    """Estimate B, ``(N, N)``, for one system whose shocks the zeros identify.

    Of several B that fit equally well, that with the largest diagonal is returned.
    """
    factor, bases = np.linalg.cholesky(system.sigma), free_directions(system, zeros)
    if zeros.recursive:
        impact = factor @ column_by_column(bases)
        return ImpactEstimate(_with_positive_diagonal(system, impact), np.zeros(()))
    c, loss = _local_minima(bases, [], _STARTS)
    if not np.isfinite(loss.min()):
        return ImpactEstimate(factor, loss.min())
    best = c[loss <= loss.min() + SAME_LOSS]
    impacts = factor @ best
    chosen = np.abs(diagonal(impacts) / diagonal(factor)).prod(axis=-1).argmax()
    mixing = np.abs(np.linalg.inv(best[chosen]) @ best)
    unique = np.allclose(mixing, np.eye(len(factor)), atol=1e-3)
    impact = _with_positive_diagonal(system, impacts[chosen])
    return ImpactEstimate(impact, np.maximum(loss.min(), 0), bool(unique))


def reestimate_impact(draws: System, zeros: Zeros, estimate: Array) -> ImpactEstimate:
    """Estimate B, ``(m, N, N)``, for bootstrap draws, signed like the ``estimate``.

    A diagonal element may be near zero, so it cannot give the sign. Column b of a draw
    has ``b' sigma^-1 b_estimate > 0`` instead.
    """
    factor, bases = np.linalg.cholesky(draws.sigma), free_directions(draws, zeros)
    reference = np.linalg.inv(factor) @ estimate
    if zeros.recursive:
        c, loss = column_by_column(bases), np.zeros(len(factor))
    else:
        ends, losses = _local_minima(bases, [reference], _STARTS_OF_A_DRAW)
        loss = losses.min(axis=0)
        # Among equal minima, keep the one that was reached from the estimate.
        first = (losses <= loss + SAME_LOSS).argmax(axis=0)
        c = ends[first, np.arange(len(factor))]
    signs = np.where((c * reference).sum(axis=-2, keepdims=True) < 0, -1, 1)
    return ImpactEstimate(factor @ c * signs, np.maximum(loss, 0))
