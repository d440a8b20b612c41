"""The part that each structural shock played in the observed series."""

from __future__ import annotations

import numpy as np

from cointsel._core.dynamics.system import System
from cointsel._core.linalg import Array


def contributions(system: System, impact: Array, shocks: Array) -> Array:
    """Return ``sum_s Theta_s[i, j] e_{j, t-s}`` for each date t, series i and shock j.

    Parameters
    ----------
    system : System
    impact : ndarray, (..., N, N)
        B, so that the responses are ``Theta_s = Phi_s B``.
    shocks : ndarray, (..., T, N)

    Returns
    -------
    ndarray, (..., T, N, N)
    """
    *batch, nobs, n = shocks.shape
    # Each shock drives a path of its own from zero, which avoids a sum over s.
    paths = np.zeros((*batch, system.order + nobs, n, n))
    paths[..., system.order :, :, :] = impact[..., None, :, :] * shocks[..., None, :]
    return system.recurse(paths)[..., system.order :, :, :]
