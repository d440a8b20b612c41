"""Forecasts given part of the future, in memory that is linear in the horizon."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cointsel._core.dynamics.system import System
from cointsel._core.linalg import Array, diagonal, join, transpose
from cointsel._core.model.terms import Terms


def _one_step(system: System, covariance: Array) -> Array:
    """Carry the covariance of the last p forecast errors one period on."""
    n = system.n_series
    covariance = system.companion @ covariance @ transpose(system.companion)
    covariance[..., :n, :n] += system.sigma
    return covariance


def error_variances(stretches: Sequence[tuple[System, int]]) -> Array:
    """Return ``(..., steps, N)`` variances, if each system rules for so many steps."""
    covariance, variances = np.zeros_like(stretches[0][0].companion), []
    for system, steps in stretches:
        for _ in range(steps):
            covariance = _one_step(system, covariance)
            variances.append(diagonal(covariance)[..., : system.n_series].copy())
    return np.stack(variances, axis=-2)


def scenario_revision(
    system: System, surprises: Array, known: Array
) -> tuple[Array, Array]:
    """Revise forecasts on learning some of their errors.

    This is the Kalman smoother (Durbin and Koopman 2012, section 4.4). The state is
    the last p forecast errors, of which the known ones are observed without noise.

    Parameters
    ----------
    system : System
        All N equations, or a batch of such systems.
    surprises : ndarray, (..., steps, N)
        The values less their unconditional forecasts.
    known : ndarray of bool, (steps, N)
        Which of them are known.

    Returns
    -------
    revision, variance : ndarray, (..., steps, N)
        What to add to the forecasts, and the variance that remains.
    """
    n, step = system.n_series, system.companion
    covariance, state = np.zeros_like(step), np.zeros((*step.shape[:-1], 1))
    revision, variance = np.empty(surprises.shape), np.empty(surprises.shape)
    filtered = []
    for t, mask in enumerate(known):
        seen = np.flatnonzero(mask)
        covariance, state = _one_step(system, covariance), step @ state
        revision[..., t, :], rows = state[..., :n, 0], covariance[..., :n, :].copy()
        precision = np.linalg.inv(rows[..., seen, :][..., seen])
        news = surprises[..., t, :][..., seen, None] - state[..., seen, :]
        gain = covariance[..., seen] @ precision
        state, covariance = state + gain @ news, covariance - gain @ rows[..., seen, :]
        covariance = (covariance + transpose(covariance)) / 2
        filtered.append((seen, rows, precision, precision @ news))

    score, information = np.zeros_like(state), np.zeros_like(step)
    for t, (seen, rows, precision, weighted) in reversed(list(enumerate(filtered))):
        carry = step.copy()
        carry[..., seen] -= step @ transpose(rows[..., seen, :]) @ precision
        score = transpose(carry) @ score
        score[..., seen, :] += weighted
        information = transpose(carry) @ information @ carry
        information[..., seen[:, None], seen] += precision
        revision[..., t, :] += (rows @ score)[..., 0]
        explained = (rows @ information * rows).sum(axis=-1)
        variance[..., t, :] = diagonal(rows[..., :n]) - explained
    return revision, np.where(known, 0, np.maximum(variance, 0))


@dataclass(frozen=True)
class Horizon:
    """The periods to forecast, and what is known of them.

    Attributes
    ----------
    terms : Terms
        The deterministic terms, up to the last period.
    known : ndarray of bool, (steps, N)
        The cells that a scenario fixes.
    n_given : int
        The conditioning variables are fed into the partial model for so many periods,
        and follow their marginal model afterwards.
    """

    terms: Terms
    known: Array
    n_given: int = 0


def project(
    system: System, n_modelled: int, horizon: Horizon, past: Array, values: Array
) -> tuple[Array, Array]:
    """Return ``(..., steps, N)`` forecasts after ``past``, and their variances.

    Of the future ``values``, ``(..., steps, N)``, those are read that are known or
    given.
    """
    terms, given, steps = horizon.terms, horizon.n_given, len(horizon.known)
    levels, stretches = past[..., -system.order :, :], []
    if given:
        partial_model, effect = system.given_last(system.n_series - n_modelled)
        path = join(levels[..., -1:, :], values[..., :given, :], axis=-2)
        shocks = np.diff(path[..., n_modelled:], axis=-2) @ transpose(effect)
        later = partial_model.forecast(terms, levels, given, shocks, past.shape[-2])
        levels = join(levels, later, axis=-2)
        stretches.append((partial_model, given))
    if steps > given:
        later = system.forecast(
            terms, levels, steps - given, 0.0, past.shape[-2] + given
        )
        levels = join(levels, later, axis=-2)
        stretches.append((system, steps - given))
    path = levels[..., system.order :, :]
    if not horizon.known.any():
        return path, error_variances(stretches)
    revision, variance = scenario_revision(system, values - path, horizon.known)
    return np.where(horizon.known, values, path + revision), variance
