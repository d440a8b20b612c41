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


def _time_along(states: Array, relations: Array) -> Array:
    """Return the half-lives, ``(r, batch)``, from states ``(d, horizons, r, batch)``.

    Once the state shrinks by one factor in every element, the rest is a geometric
    decay. NaN stands for a response that has neither halved nor come to that.
    """
    response = states[relations, :, range(len(relations))]
    last, root = response[:, -1], response[:, -1] / response[:, -2]
    error = np.abs(states[:, -1] - root * states[:, -2])
    tolerance = 1e-9 * np.abs(1 - root) + 1e-13
    settled = (error <= tolerance * np.abs(states[:, -1])).all(axis=0)
    times = states.shape[1] - 1 - np.log(2 * last) / np.log(root)
    times[~settled] = np.nan
    times[(settled & (root > 1 - 1e-12)) | ~np.isfinite(last)] = np.inf
    halved = (response <= 0.5).any(axis=1)
    times[halved] = halving_time(response.swapaxes(1, 2)[halved])
    return times


def half_lives(system: System) -> Array:
    """Return the half-life of each relation, ``(..., r)``, in periods.

    The response of a relation b to its own shock is ``g_h = b' Phi_h Sigma b / b' Sigma
    b``, with ``Phi_h`` the moving-average matrices. The horizons are doubled, and then
    moved on, for those systems and relations that still need it.
    """
    *batch, _, rank = system.alpha.shape
    times = np.full((rank, math.prod(batch)), np.nan)
    if not times.size:
        return times.reshape(*batch, rank)
    relations, systems, passed = np.arange(rank), np.arange(times.shape[1]), 0
    with np.errstate(all="ignore"):  # an explosive system overflows
        power, start = _state_space(system)
        # The states are those of horizons passed to passed + L, and the power is A^L.
        states = np.stack([start, _product(power, start)], axis=1)
        while passed + states.shape[1] <= _LAST_HORIZON + 1:
            full = passed or states.size >= _MOST_NUMBERS
            if full or states.shape[1] >= _FIRST_HORIZONS:
                cells = np.ix_(relations, systems)
                known, found = times[cells], passed + _time_along(states, relations)
                times[cells] = np.where(np.isnan(known), found, known)
                unknown = np.isnan(times[cells])
                rows, columns = unknown.any(axis=1), unknown.any(axis=0)
                if not unknown.any():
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
    return np.where(np.isnan(times), np.inf, times).T.reshape(*batch, rank)
