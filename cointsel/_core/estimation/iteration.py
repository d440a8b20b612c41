"""Iterate a batch of maximisations, dropping each one as it settles."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from cointsel._core.linalg import Array

Step = Callable[[Sequence[Array], Sequence[Array]], tuple[Sequence[Array], Array]]


def minimize_from_starts(
    step: Step,
    state: Sequence[Array],
    data: Sequence[Array],
    maxiter: int,
) -> tuple[list[Array], Array]:
    """Repeat ``state, settled = step(state, data)`` and keep the best start.

    ``state[0]`` is the objective, of shape ``(starts, ...)``, and the rest of the
    state has these leading axes too. ``data`` holds matrices that broadcast to them.
    Returns the state of the lowest objective and whether that one settled.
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
        state, settled = step(state, data)
        if remaining and not settled.any():
            continue
        for kept, current in zip(final, state, strict=True):
            kept[active] = current
        converged[active[settled]] = True
        if settled.all():
            break
        active = active[~settled]
        state, data = [a[~settled] for a in state], [a[~settled] for a in data]

    # Among starts that tie, one that settled says more than one that crept further.
    objective = np.nan_to_num(final[0], nan=np.inf) - 1e-10 * converged
    count = size // shape[0]
    best = objective.reshape(shape[0], count).argmin(axis=0) * count + np.arange(count)
    return (
        [a[best].reshape(shape[1:] + a.shape[1:]) for a in final],
        converged[best].reshape(shape[1:]),
    )
