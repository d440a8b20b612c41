"""The profile likelihood of one coefficient of beta, and the set that it accepts.

Fixing a coefficient of an exactly identified beta says that one relation lies in a
given space, while the others are free (Johansen and Juselius 1992). In canonical
coordinates, with ``D = diag(1 / (1 - l_i))``, the likelihood of r orthonormal relations
Z is ``T/2 ln|Z'DZ|`` plus a constant. At rank 1 its maximum is an eigenvalue. At a
higher rank it is found by switching between that relation and the others.

The values of a coefficient lie on a circle that closes at infinity, where the
normalisation fails. So an accepted set may be an interval, two rays or the whole line.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from cointsel._core.estimation.iteration import iterate
from cointsel._core.linalg import (
    Array,
    batched,
    inverse,
    join,
    transpose,
    triangularize,
)
from cointsel._core.linalg.regression import Regression

_MAXITER = 500
# The angles that are tried before each end of a set is narrowed down, and the share of
# its distance from the estimate to which it is narrowed before the last interpolation.
_ANGLES, _PRECISION = 24, 2e-4
_MOST_NUMBERS = 2**20  # in the spaces that are tested at one time


def _orthonormal(span: Array, simulated: bool) -> Array:
    if simulated:
        return span @ inverse(triangularize(span, simulated))
    return np.linalg.qr(span)[0]


def _with_best_others(roots: Array, one: Array, rank: int) -> tuple[Array, Array]:
    """Return ``ln|Z'DZ|`` and the best further relations, given a unit vector."""
    weighted = roots * one
    own = (one * weighted).sum(axis=-2, keepdims=True)
    given = roots * np.eye(one.shape[-2]) - weighted * transpose(weighted) / own
    values, vectors = np.linalg.eigh(given)
    value = np.log(own[..., 0, 0]) + np.log(values[..., 1 - rank :]).sum(axis=-1)
    return value, vectors[..., 1 - rank :]


def _switch(
    state: Sequence[Array], data: Sequence[Array], rank: int, tolerance: float
) -> tuple[list[Array], Array]:
    """Find the best relation in the span given the others, and then the others."""
    (loss, others), (roots, span) = state, data
    overlap, weighted = transpose(others) @ span, transpose(roots * others)
    cross = weighted @ span
    gain = transpose(span) @ (roots * span)
    gain -= transpose(cross) @ np.linalg.solve(weighted @ others, cross)
    # The ridge allows for another relation that lies in the span already.
    length = (1 + 1e-10) * np.eye(span.shape[-1]) - transpose(overlap) @ overlap
    whiten = inverse(transpose(np.linalg.cholesky(length)))
    one = span @ whiten @ np.linalg.eigh(transpose(whiten) @ gain @ whiten)[1][..., -1:]
    one /= np.linalg.norm(one, axis=-2, keepdims=True)
    value, others = _with_best_others(roots, one, rank)
    return [np.minimum(-value, loss), others], ~(loss + value > tolerance)


@dataclass(frozen=True)
class Profile:
    """The likelihood of the cointegrating space, in one sample or a batch."""

    full: Regression
    rank: int
    nobs: int

    @cached_property
    def _canonical(self) -> tuple[Array, Array]:
        """The diagonal of D, ``(..., M, 1)``, and the map from beta to Z."""
        ratio, vectors = self.full.eigenvalue_ratio, self.full.directions
        roots = np.ones((*vectors.shape[:-1], 1))
        roots[..., : ratio.shape[-1], 0] += ratio
        return roots, transpose(vectors) @ self.full.xx / np.sqrt(roots)

    def ratios(self, spans: Array, exact_above: float = 0.0) -> Array:
        """Return the likelihood ratios that one relation lies in each given space.

        Parameters
        ----------
        spans : ndarray, (n, M, M - r)
            Bases of the n spaces.
        exact_above : float
            A ratio below this may be overstated, though not beyond it. That spares a
            bootstrap the iteration in the draws that do not decide its quantile.

        Returns
        -------
        ndarray, (..., n)
        """
        rank, simulated = self.rank, self.full.simulated
        roots, to_canonical = (a[..., None, :, :] for a in self._canonical)
        span = _orthonormal(to_canonical @ spans, simulated)
        best = np.log(roots[..., :rank, 0]).sum(axis=-1)
        if rank == 1:
            value = batched.largest_eigenvalue(transpose(span) @ (roots * span))
            return self.nobs * np.maximum(best - np.log(value), 0)

        # One start is the vector nearest to the estimated space, and one the best
        # alone.
        leading = span[..., :rank, :]
        nearest = span @ np.linalg.eigh(transpose(leading) @ leading)[1][..., -1:]
        value, others = _with_best_others(roots, nearest, rank)
        open_ = self.nobs * (best - value) > exact_above
        if open_.any() and span.shape[-1] > 1:
            roots = np.broadcast_to(roots, (*span.shape[:-1], 1))[open_]
            span = span[open_]
            alone = span @ np.linalg.eigh(transpose(span) @ (roots * span))[1][..., -1:]
            second = _with_best_others(roots, alone, rank)
            state = (
                -np.stack([value[open_], second[0]]),
                np.stack([others[open_], second[1]]),
            )
            tolerance = (
                1e-2 if simulated else 1e-5 if exact_above else 1e-7
            ) / self.nobs
            step = partial(_switch, rank=rank, tolerance=tolerance)
            value[open_] = (
                -iterate(step, state, (roots, span), _MAXITER).best().state[0]
            )
        return self.nobs * np.maximum(best - value, 0)


@dataclass(frozen=True)
class Coefficients:
    """n coefficients of beta, each with the ways in which its relation may move.

    Attributes
    ----------
    relation, direction : ndarray, (n, M, 1)
        The estimated relation, and a move that raises the coefficient by 1.
    others : ndarray, (n, M, M - r - 1)
        The moves that leave the coefficient as it is.
    """

    relation: Array
    direction: Array
    others: Array

    def spans(self, changes: Array) -> Array:
        """Return the spaces in which the coefficients have changed by ``(m, n)``."""
        moved = self.relation + changes[..., None, None] * self.direction
        spans = join(self.others, moved)
        return spans.reshape(-1, *spans.shape[-2:])

    def ratios(
        self, profile: Profile, changes: Array, exact_above: float = 0.0
    ) -> Array:
        """Return the likelihood ratios of ``(m, n)`` changes from the estimates."""
        step = max(_MOST_NUMBERS // (self.others.size + self.relation.size), 1)
        parts = np.split(changes, range(step, len(changes), step))
        ratios = [profile.ratios(self.spans(part), exact_above) for part in parts]
        return np.concatenate(ratios).reshape(changes.shape)


def accepted_changes(
    profile: Profile, coefficients: Coefficients, cutoff: Array
) -> Array:
    """Find how far each coefficient may move before its ratio exceeds its cut-off.

    Returns
    -------
    ndarray, (2, n)
        The change at which a rising coefficient is first rejected, and that from which
        it is accepted again. In an interval these are positive and negative. Otherwise
        they enclose the gap between two rays. They are NaN if nothing is rejected.
    """
    # The angles are measured in the metric of the data, where no rejected arc is thin.
    plane = join(coefficients.others, coefficients.relation, coefficients.direction)
    factor = triangularize(profile.full.xx @ plane)
    own, shared, apart = factor[:, -2, -2], factor[:, -2, -1], factor[:, -1, -1]

    def change(angle: Array) -> Array:
        return 1 / (np.abs(apart / own) / np.tan(angle) - shared / own)

    def excess(angle: Array, exact_above: float = cutoff.min()) -> Array:
        changes = change(angle).reshape(-1, len(cutoff))
        return (coefficients.ratios(profile, changes, exact_above) - cutoff).reshape(
            angle.shape
        )

    width = np.pi / _ANGLES
    rejected = excess(width * np.arange(1, _ANGLES)[:, None] * np.ones(len(cutoff))) > 0
    if not rejected.any():
        return np.full((2, len(cutoff)), np.nan)
    # Where a higher rank leaves several arcs, the longest alone is excluded.
    run = np.zeros(rejected.shape, int)
    for i, row in enumerate(rejected):
        run[i] = row * (run[i - 1] + 1)
    last, length = run.argmax(axis=0), run.max(axis=0)
    accepted = width * np.array([last + 1 - length, last + 2])
    inwards = np.array([[1.0], [-1.0]])
    # At rank 1 many trials at a time cost hardly more than one.
    parts = 8 if profile.rank == 1 else 2
    while width > _PRECISION * np.minimum(accepted, np.pi - accepted).min() + 1e-13:
        width /= parts
        trials = accepted + inwards * width * np.arange(1, parts)[:, None, None]
        passed = ~np.logical_or.accumulate(excess(trials) > 0, axis=0)
        accepted = accepted + inwards * width * passed.sum(axis=0)
    with np.errstate(all="ignore"):
        inside, outside = excess(np.array([accepted, accepted + inwards * width]), 0.0)
        share = np.clip(np.nan_to_num(inside / (inside - outside)), 0, 1)
        return np.where(length > 0, change(accepted + inwards * width * share), np.nan)
