"""How fast a cointegrating relation returns to equilibrium."""

from __future__ import annotations

import math

import numpy as np

from cointsel._core.dynamics.system import System
from cointsel._core.linalg import Array

# A response that has neither halved nor settled by then counts as never halving.
_LAST_HORIZON = 131_072
_FIRST_HORIZONS, _MOST_NUMBERS = 16, 2**21
_MANY = 64


def halving_time(response: Array) -> Array:
    """Return when ``(..., horizons)`` responses last fall to 1/2 in absolute value.

    Between two horizons the logarithm is interpolated, which is exact for geometric
    decay. The result is infinite for a response that ends above 1/2, and NaN for one
    that is never above it.
    """
    size = np.abs(response)
    large, length = size > 0.5, response.shape[-1]
    horizon = length - 1 - large[..., ::-1].argmax(axis=-1)[..., None]
    before = np.take_along_axis(size, horizon, axis=-1)[..., 0]
    after = np.take_along_axis(size, np.minimum(horizon + 1, length - 1), -1)[..., 0]
    with np.errstate(all="ignore"):
        time = horizon[..., 0] + np.log(2 * before) / np.log(before / after)
    return np.where(large[..., -1], np.inf, np.where(before > 0.5, time, np.nan))


def _product(a: Array, b: Array) -> Array:
    """Multiply matrices whose batch axis is the last."""
    if a.shape[-1] >= _MANY:
        return np.einsum("ijb,j...b->i...b", a, b)
    columns = b.reshape(len(b), -1, b.shape[-1]).transpose(2, 0, 1)
    product = np.ascontiguousarray(a.transpose(2, 0, 1)) @ np.ascontiguousarray(columns)
    return product.transpose(1, 2, 0).reshape(len(a), *b.shape[1:])


def _state_space(system: System) -> tuple[Array, Array]:
    """Write the responses as ``s_h = A s_{h-1}``, for ``s = [beta'X, last k dX]``.

    Returns A, ``(d, d, batch)``, and each relation's ``s_0``, ``(d, r, batch)``.
    """
    n, count = system.n_series, math.prod(system.alpha.shape[:-2])
    alpha, beta, gamma, sigma = (
        np.ascontiguousarray(a.reshape(count, *a.shape[-2:]).transpose(1, 2, 0))
        for a in (system.alpha, system.beta[..., :n, :], system.gamma, system.sigma)
    )
    rank, size = alpha.shape[1], alpha.shape[1] + gamma.shape[1]
    shock = _product(sigma, beta)
    shock /= (beta * shock).sum(axis=0)
    change = np.concatenate([alpha, gamma], axis=1)
    step, start = np.zeros((size, size, count)), np.zeros((size, rank, count))
    step[:rank] = _product(beta.swapaxes(0, 1), change)
    step[range(rank), range(rank)] += 1
    start[:rank] = _product(beta.swapaxes(0, 1), shock)
    if size > rank:
        step[rank : rank + n], start[rank : rank + n] = change, shock
        step[range(rank + n, size), range(rank, size - n)] = 1
    return step, start


def _follow(states: Array, relations: Array, passed: int) -> tuple[Array, Array, Array]:
    """Look at the states ``(d, horizons, r, batch)`` from horizon ``passed`` on.

    Returns three ``(r, batch)`` arrays: the halving time, NaN if it came earlier; the
    last horizon with a response above 1/4, or 0; and whether the state has come to
    change by one factor in every element, so that the rest is geometric and known.
    """
    response = states[relations, :, range(len(relations))].swapaxes(1, 2)
    last, root = np.abs(response[..., -1]), response[..., -1] / response[..., -2]
    error = np.abs(states[:, -1] - root * states[:, -2])
    tolerance = 1e-9 * np.abs(1 - np.abs(root)) + 1e-13
    settled = (error <= tolerance * np.abs(states[:, -1])).all(axis=0)
    root, length = np.abs(root), response.shape[-1]
    times = halving_time(response)
    decaying = settled & (last > 0.5) & (root < 1 - 1e-12)
    times[decaying] = (length - 1 - np.log(2 * last) / np.log(root))[decaying]
    growing = (settled & (root > 1 + 1e-12)) | ~np.isfinite(last)
    times[growing] = np.inf
    sizeable = ((np.abs(response) > 0.25) * (passed + np.arange(length))).max(axis=-1)
    return passed + times, sizeable, settled | growing


def half_lives(system: System, last_horizon: int = _LAST_HORIZON) -> Array:
    """Return the half-life of each relation, ``(..., r)``, in periods.

    The response of a relation b to its own shock is ``g_h = b' Phi_h Sigma b / b' Sigma
    b``, with ``Phi_h`` the moving-average matrices. The half-life is the time from
    which ``|g_h|`` stays below 1/2, so an oscillation must have died down too. The
    horizons are doubled, and then moved on, until ``|g_h|`` has stayed below 1/4 for
    the later half of them.
    """
    *batch, _, rank = system.alpha.shape
    times = np.full((rank, math.prod(batch)), np.inf)
    if not times.size:
        return times.reshape(*batch, rank)
    sizeable, done = np.zeros(times.shape), np.zeros(times.shape, bool)
    relations, systems, passed = np.arange(rank), np.arange(times.shape[1]), 0
    with np.errstate(all="ignore"):  # an explosive system overflows
        power, start = _state_space(system)
        # The states are those of horizons passed to passed + L, and the power is A^L.
        states = np.stack([start, _product(power, start)], axis=1)
        while (reached := passed + states.shape[1] - 1) <= last_horizon:
            if passed or states.size >= _MOST_NUMBERS or reached >= _FIRST_HORIZONS:
                cells = np.ix_(relations, systems)
                found, latest, settled = _follow(states, relations, passed)
                keep = done[cells] | np.isnan(found)
                times[cells] = np.where(keep, times[cells], found)
                sizeable[cells] = np.maximum(sizeable[cells], latest)
                faded = reached >= np.maximum(2 * sizeable[cells], _FIRST_HORIZONS)
                done[cells] |= settled | faded
                rows, columns = ~done[cells].all(axis=1), ~done[cells].all(axis=0)
                if not rows.any():
                    break
                relations, systems = relations[rows], systems[columns]
                states = states.compress(columns, axis=-1).compress(rows, axis=2)
                power = power.compress(columns, axis=-1)
            later = _product(power, states[:, 1:])
            if states.size < _MOST_NUMBERS:
                states = np.concatenate([states, later], axis=1)
                power = _product(power, power)
            else:
                states = np.concatenate([states[:, -1:], later], axis=1)
                passed += later.shape[1]
    return times.T.reshape(*batch, rank)
