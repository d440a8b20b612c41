"""How fast a cointegrating relation returns to equilibrium."""

from __future__ import annotations

import numpy as np

from cointsel._core.dynamics.system import System
from cointsel._core.linalg import Array

# A relation that has not halved by the last horizon counts as never doing so.
_HORIZONS = (64, 1024, 16_384, 131_072)


def halving_time(response: Array) -> Array:
    """Return where ``(..., horizons)`` responses that start at 1 first fall to 1/2.

    Between two horizons the logarithm is interpolated, which is exact for geometric
    decay. A response that jumps to zero or below is interpolated linearly.
    """
    halved = response <= 0.5
    horizon = halved.argmax(axis=-1)[..., None]
    before = np.take_along_axis(response, horizon - 1, axis=-1)[..., 0]
    after = np.take_along_axis(response, horizon, axis=-1)[..., 0]
    with np.errstate(all="ignore"):
        in_logs = np.log(2 * before) / np.log(before / after)
        in_levels = (before - 0.5) / (before - after)
    time = horizon[..., 0] - 1 + np.where(after > 0, in_logs, in_levels)
    return np.where(halved.any(axis=-1), time, np.inf)


def half_lives(system: System) -> Array:
    """Return the half-life of each relation, ``(..., r)``, in periods.

    The response of a relation b to its own shock is ``g_h = b' Phi_h Sigma b / b' Sigma
    b``, with ``Phi_h`` the moving-average matrices.
    """
    beta = system.beta[..., : system.n_series, :]
    shock = system.sigma @ beta
    shock = shock / (beta * shock).sum(axis=-2, keepdims=True)
    for periods in _HORIZONS:
        with np.errstate(all="ignore"):  # an explosive system overflows
            moved = system.responses(periods) @ shock[..., None, :, :]
            response = (beta[..., None, :, :] * moved).sum(axis=-2)
        times = halving_time(response.swapaxes(-1, -2))
        if np.isfinite(times).all() or system.explosive.all():
            break
        if periods * system.n_series**2 > 2**20:  # the next would take too much memory
            break
    return times
