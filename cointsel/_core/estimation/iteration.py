"""Minimise from many starting values at once, and judge the best minimum."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cointsel._core.linalg import Array

Step = Callable[[Sequence[Array], Sequence[Array]], tuple[Sequence[Array], Array]]

# Starting values that must reach the best value before a search ends.
_REPEATS = 5
# A search also runs at least one round of starts for this many local minima found.
_MINIMA_PER_ROUND = 3
_MAX_ROUNDS = 6


@dataclass(frozen=True)
class Minima:
    """Where iterations ended. Every array begins with the axes of ``value``.

    Attributes
    ----------
    state : list of ndarray
        The objective, then the parameters.
    converged : ndarray of bool
        Whether the iteration met its tolerance.
    """

    state: list[Array]
    converged: Array

    @property
    def value(self) -> Array:
        """The objective; infinite where the iteration failed."""
        return np.where(np.isnan(self.state[0]), np.inf, self.state[0])

    @property
    def parameters(self) -> Array:
        """The first array of parameters."""
        return self.state[1]

    def followed_by(self, other: Minima) -> Minima:
        """Append further starts along the first axis."""
        state = [np.concatenate(a) for a in zip(self.state, other.state, strict=True)]
        return Minima(state, np.concatenate([self.converged, other.converged]))

    def or_lower(self, other: Minima) -> Minima:
        """Keep the lower of two outcomes for each start."""
        state = [np.stack(pair) for pair in zip(self.state, other.state, strict=True)]
        return Minima(state, np.stack([self.converged, other.converged])).best()

    def best(self, tie: Array | float = 0.0) -> Minima:
        """Keep the earliest start whose value is within ``tie`` of the lowest."""
        # Among starts that tie, prefer one that converged.
        value = np.where(self.converged, self.value - 1e-10, self.value)
        index = (value <= value.min(axis=0) + tie).argmax(axis=0)
        chosen = (index, *np.indices(index.shape, sparse=True))
        state = [np.asarray(a[chosen]) for a in self.state]
        return Minima(state, np.asarray(self.converged[chosen]))


def iterate(
    step: Step, state: Sequence[Array], data: Sequence[Array], maxiter: int
) -> Minima:
    """Repeat ``state, converged = step(state, data)``, dropping what has converged.

    Parameters
    ----------
    step : callable
        One iteration, on arrays with a single batch axis.
    state : sequence of ndarray
        The objective, of shape ``(...)``, then parameters with these leading axes.
    data : sequence of ndarray
        Matrices whose batch axes broadcast to ``(...)``.
    maxiter : int
        The limit on the iterations.

    Returns
    -------
    Minima
        The last state of every element of the batch.
    """
    shape = state[0].shape
    size = int(np.prod(shape))
    final = [a.reshape(size, *a.shape[len(shape) :]).copy() for a in state]
    data = [
        np.broadcast_to(a, shape + a.shape[-2:]).reshape(size, *a.shape[-2:])
        for a in data
    ]
    state, active = list(final), np.arange(size)
    converged = np.zeros(size, bool)
    for remaining in reversed(range(maxiter)):
        state, done = step(state, data)
        if remaining and not done.any():
            continue
        for kept, current in zip(final, state, strict=True):
            kept[active] = current
        converged[active[done]] = True
        if done.all():
            break
        active = active[~done]
        state, data = [a[~done] for a in state], [a[~done] for a in data]
    return Minima(
        [a.reshape(shape + a.shape[1:]) for a in final], converged.reshape(shape)
    )


def minimize_from_starts(
    step: Step, state: Sequence[Array], data: Sequence[Array], maxiter: int
) -> tuple[list[Array], Array]:
    """Run :func:`iterate` on ``(starts, ...)``; return the best start's outcome."""
    best = iterate(step, state, data, maxiter).best()
    return best.state, best.converged


def search(
    one_round: Callable[[int], Minima], least_squares: Array, bound: Array | float
) -> tuple[Minima, Array]:
    """Add rounds of starts until the best value has been reached repeatedly.

    Parameters
    ----------
    one_round : callable
        Given the number of a round, minimises from new starts ``(starts, ...)``.
    least_squares : ndarray
        The objective without any restriction, ``(...)``. Two values are the same
        minimum if their distances from it agree to five digits.
    bound : ndarray
        A value that no minimum is below, ``(...)``. Reaching it ends the search.

    Returns
    -------
    best : Minima
        The lowest minimum, ``(...)``.
    confirmed : ndarray of bool
        Whether it was reached repeatedly, or is at the bound.
    """
    found = one_round(0)
    for rounds in range(1, _MAX_ROUNDS + 1):
        lowest = found.value.min(axis=0)
        tolerance = 1e-5 * np.abs(lowest - least_squares) + 1e-10
        repeated = (found.value <= lowest + tolerance).sum(axis=0) >= _REPEATS
        values = np.sort(np.where(found.converged, found.value, lowest), axis=0)
        n_minima = 1 + (np.diff(values, axis=0) > tolerance).sum(axis=0)
        explored = n_minima <= _MINIMA_PER_ROUND * rounds
        at_bound = lowest <= bound + 1e-10
        if rounds == _MAX_ROUNDS or (at_bound | repeated & explored).all():
            break
        found = found.followed_by(one_round(rounds))
    # Prefer the earliest start: it is well conditioned even if beta is not unique.
    return found.best(tie=1e-7 * np.abs(lowest - least_squares)), at_bound | repeated
