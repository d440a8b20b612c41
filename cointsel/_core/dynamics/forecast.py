"""Forecasts given part of the future."""

from __future__ import annotations

import numpy as np

from cointsel._core.dynamics.system import System
from cointsel._core.linalg import Array, inverse


def _propagate(system: System, past: Array, shocks: Array) -> Array:
    """Continue ``(p, N, paths)`` deviations under ``(steps, N, paths)`` shocks."""
    return system.recurse(np.concatenate([past, shocks]))[system.order :]


def scenario_revision(system: System, surprises: Array) -> tuple[Array, Array]:
    """Revise forecasts on learning some of their errors.

    The errors are ``e = L z``, where z stacks the future shocks, standardised, and L
    holds the moving-average matrices. Let F be the rows of L for the known errors f,
    and ``F' = QR``. Then ``E[z | f] = Q R'^-1 f`` and ``Var[z | f] = I - QQ'``.

    Parameters
    ----------
    system : System
        All N equations.
    surprises : ndarray, (steps, N)
        The known values less their unconditional forecasts, and NaN elsewhere.

    Returns
    -------
    revision, explained : ndarray, (steps, N)
        What to add to the forecasts, and to take from their variances.
    """
    steps, n_series = surprises.shape
    factor = np.linalg.cholesky(system.sigma)
    responses = system.responses(steps - 1) @ factor
    known = np.argwhere(~np.isnan(surprises))
    loadings = np.zeros((steps, n_series, len(known)))
    for column, (step, series) in enumerate(known):
        loadings[: step + 1, :, column] = responses[step::-1, series]
    q, r = np.linalg.qr(loadings.reshape(steps * n_series, -1))
    at_rest = np.zeros((system.order, n_series, len(known)))
    effects = _propagate(system, at_rest, factor @ q.reshape(loadings.shape))
    weights = inverse(r).T @ surprises[~np.isnan(surprises)]
    return effects @ weights, (effects**2).sum(axis=-1)


def inherited_variance(first: System, steps: int, second: System, more: int) -> Array:
    """Return what the shocks of ``steps`` periods add to the variance in ``more``.

    The errors follow ``first`` in the former periods and ``second`` in the latter. The
    result is ``(more, N)``.
    """
    p, n_series = first.order, first.n_series
    at_rest = np.zeros((p - 1, n_series, n_series))
    responses = np.concatenate([at_rest, first.responses(steps - 1)])
    # The last p errors of the first stretch, as they respond to each of its shocks.
    states = np.hstack([np.vstack(list(responses[s : s + p])) for s in range(steps)])
    no_shocks = np.zeros((more, n_series, states.shape[1]))
    effects = _propagate(second, states.reshape(p, n_series, -1), no_shocks)
    effects = effects.reshape(more, n_series, steps, n_series)
    return ((effects @ first.sigma) * effects).sum(axis=(-2, -1))
