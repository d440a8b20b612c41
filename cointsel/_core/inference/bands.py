"""Kilian's (1998) bootstrap after bootstrap, adapted to keep the cointegrating rank.

A first bootstrap estimates the bias of the coefficients. A second draws from the
corrected system, and its refits are corrected in turn. Their percentiles are the bands.

Kilian corrects the VAR in levels, which would remove its unit roots. Here beta stays as
estimated, and alpha and the lag coefficients are corrected. So is the size of sigma,
which maximum likelihood underestimates.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from cointsel._core.dynamics.responses import variance_shares
from cointsel._core.dynamics.system import System, complete_system
from cointsel._core.estimation.estimates import Specification, estimate
from cointsel._core.inference.bootstrap import (
    BootstrapOptions,
    Experiment,
    check_storage,
    replicate,
)
from cointsel._core.linalg import (
    Array,
    diagonal,
    inverse,
    join,
    kron,
    transpose,
    unvec,
    vec,
)
from cointsel._core.model.design import Design, ReducedData
from cointsel._core.model.restrictions import Restrictions
from cointsel._parallel import block_size, seed_sequence

# The shares of the correction that are tried, until one leaves the system I(1).
_SHARES = np.linspace(1, 0.1, 10)


@dataclass(frozen=True)
class Bias:
    """The bias of ``alpha beta'``, of gamma, and of ``ln|sigma| / N``."""

    pi: Array
    gamma: Array
    log_variance: float


@dataclass(frozen=True)
class ShockDraws:
    """A batch of m refitted systems, and the impact matrix of each, ``(m, N, N)``."""

    systems: System
    impacts: Array

    def responses(self, periods: int, cumulative: bool = False) -> Array:
        """Return the responses of each draw, ``(m, periods + 1, N, N)``."""
        check_storage(len(self.impacts), (periods + 1) * self.impacts[0].size)
        responses = self.systems.responses(periods, self.impacts)
        return responses.cumsum(axis=1) if cumulative else responses

    def band(
        self, periods: int, alpha: float, cumulative: bool, method: Any = "weibull"
    ) -> tuple[Array, Array]:
        """Return the percentile band of the responses, holding one shock at a time."""
        bands = []
        for shock in range(self.impacts.shape[-1]):
            draws = self.systems.responses(periods, self.impacts[..., [shock]])
            bands.append(
                percentile_band(
                    draws.cumsum(axis=1) if cumulative else draws, alpha, method
                )
            )
        low, high = np.concatenate(bands, axis=-1)
        return low, high

    def keep(self, which: Array) -> ShockDraws:
        """Keep some of the draws."""
        return ShockDraws(_take(self.systems, which), self.impacts[which])


def _take(systems: System, which: Array) -> System:
    """Index a batch of systems that have no terms."""
    return System(
        systems.alpha[which],
        systems.beta[which],
        systems.gamma[which],
        systems.phi,
        systems.sigma[which],
    )


def _refit(reduced: ReducedData, specification: Specification, start: Array) -> Array:
    """Return ``[alpha, beta, sigma, gamma]`` without the terms; NaN if not found."""
    estimates = estimate(reduced, specification, start)
    system = complete_system(reduced, estimates)
    beta = system.beta[:, : system.n_series]
    packed = join(system.alpha, beta, system.sigma, system.gamma)
    return np.where(estimates.converged[:, None, None], packed, np.nan)


def fixed_block_size(design: Design, x: Array, specification: Specification) -> int:
    """Count the draws in a block of these bootstraps.

    Saved results redraw their bands from a seed, and each block has its own stream of
    random numbers. So this rule is part of the saved format, and must never change.
    """
    numbers = x.size + 5 * design.width**2
    if specification.switches:
        numbers += 4 * (design.n_levels * design.n_modelled) ** 2
    return int(np.clip(2**21 // numbers, 1, 1000))


def refitted_systems(
    design: Design,
    x: Array,
    system: System,
    specification: Specification,
    plan: BootstrapOptions,
) -> System:
    """Resample the levels ``x``, ``(rows, N)``, from a system and refit each sample.

    The result has a batch axis for the refits that succeeded, and no terms.
    """
    n, rank = system.alpha.shape
    refit = partial(_refit, specification=specification, start=system.beta)
    shape = (n, 2 * rank + n * system.order)
    experiment = Experiment(system, refit, shape, specification.switches)
    plan = replace(plan, block=plan.block or fixed_block_size(design, x, specification))
    packed = replicate(design, x, [experiment], plan)[0]
    packed = packed[np.isfinite(packed).all(axis=(1, 2))]
    alpha, beta, sigma, gamma = np.split(packed, [rank, 2 * rank, 2 * rank + n], -1)
    # A short sample can repeat so few residuals that their covariance is singular.
    scale = np.sqrt(diagonal(sigma))[..., None]
    keep = np.linalg.eigvalsh(sigma / scale / transpose(scale))[:, 0] > 1e-14
    return _take(System(alpha, beta, gamma, np.empty((n, 0)), sigma), keep)


def with_residuals(design: Design, x: Array, system: System, residuals: Array) -> Array:
    """Return the levels that start like ``x`` and have these ``(T, N)`` residuals.

    The resampler draws from the residuals of the levels that it is given.
    """
    start = x[: system.order]
    path = system.forecast(design.terms, start, len(residuals), residuals)
    return np.concatenate([start, path])


def _pi(system: System) -> Array:
    return system.alpha @ transpose(system.beta[..., : system.n_series, :])


def estimate_bias(system: System, draws: System) -> Bias:
    """Compare the mean of the refits with the system that they were drawn from."""
    log_ratio = np.linalg.slogdet(draws.sigma)[1] - np.linalg.slogdet(system.sigma)[1]
    return Bias(
        _pi(draws).mean(axis=0) - _pi(system),
        draws.gamma.mean(axis=0) - system.gamma,
        float(log_ratio.mean()) / system.n_series,
    )


def _within_restrictions(
    change: Array, systems: System, restrictions: Restrictions | None
) -> Array:
    """Project a change of alpha, ``(m, N, r)``, on those that keep its restrictions.

    They hold in the conditional model, whose loadings are ``[I, -omega] alpha``. The
    metric is that of generalised least squares, and so free of units.
    """
    if restrictions is None or not len(restrictions.alpha_equations.rows):
        return change
    (n, rank), k, sigma = change.shape[1:], restrictions.n_modelled, systems.sigma
    omega = transpose(np.linalg.solve(sigma[:, k:, k:], sigma[:, k:, :k]))
    rows = restrictions.alpha_equations.rows @ kron(
        np.eye(rank), join(np.eye(k), -omega)
    )
    beta = systems.beta[:, :n]
    spread = kron(np.linalg.inv(transpose(beta) @ sigma @ beta), sigma) @ transpose(
        rows
    )
    excess = np.linalg.solve(rows @ spread, rows @ vec(change)[..., None])
    return change - unvec((spread @ excess)[..., 0], n, rank)


def _are_stable(systems: System) -> Array:
    """Check the I(1) conditions in blocks, since companion matrices can be large."""
    step = block_size(3 * (systems.n_series * systems.order) ** 2)
    blocks = np.split(
        np.arange(len(systems.alpha)), range(step, len(systems.alpha), step)
    )
    return np.concatenate([_take(systems, i).integrated_of_order_one for i in blocks])


def alpha_bias(systems: System, bias: Bias, restrictions: Restrictions | None) -> Array:
    """Return ``bias.pi sigma beta (beta' sigma beta)^-1`` for a batch of systems.

    That is the part of the bias of ``alpha beta'`` that lies in each system's own
    cointegrating space. It depends neither on the normalisation nor on the units.
    """
    factor = np.linalg.cholesky(systems.sigma)
    q, r = np.linalg.qr(transpose(factor) @ systems.beta[:, : systems.n_series])
    change = bias.pi @ factor @ q @ transpose(inverse(r))
    return _within_restrictions(change, systems, restrictions)


def remove_bias(
    systems: System, bias: Bias, restrictions: Restrictions | None = None
) -> System:
    """Correct a batch of systems, ``(m, ...)``, as far as each stays I(1)."""
    excess = alpha_bias(systems, bias, restrictions)
    alpha, gamma = systems.alpha.copy(), systems.gamma.copy()
    pending = np.arange(len(alpha))
    for share in _SHARES:
        trial = replace(
            _take(systems, pending),
            alpha=alpha[pending] - share * excess[pending],
            gamma=gamma[pending] - share * bias.gamma,
        )
        stable = _are_stable(trial)
        alpha[pending[stable]] = trial.alpha[stable]
        gamma[pending[stable]] = trial.gamma[stable]
        pending = pending[~stable]
        if not pending.size:
            break
    sigma = systems.sigma * np.exp(-bias.log_variance)
    return replace(systems, alpha=alpha, gamma=gamma, sigma=sigma)


def _corrected_process(
    design: Design,
    x: Array,
    system: System,
    bias: Bias,
    restrictions: Restrictions | None,
) -> System:
    """Correct the fitted system, and fit its unrestricted terms anew.

    With the old terms the series would head for other means than those of the data.
    """
    parts = system.alpha, system.beta, system.gamma, system.phi, system.sigma
    one = remove_bias(System(*(part[None] for part in parts)), bias, restrictions)
    process = replace(
        system, alpha=one.alpha[0], gamma=one.gamma[0], sigma=one.sigma[0]
    )
    terms = design.terms.unrestricted(system.order, len(x))
    basis, factor = np.linalg.qr(terms)
    shift = np.linalg.solve(factor, basis.T @ process.residuals(design.terms, x))
    return replace(process, phi=process.phi + shift.T)


def bias_corrected_draws(
    design: Design,
    x: Array,
    system: System,
    specification: Specification,
    plan: BootstrapOptions,
) -> System | None:
    """Return the corrected refits of the second bootstrap; ``None`` if all failed.

    Parameters
    ----------
    design : Design
    x : ndarray, (rows, N)
        The observed levels.
    system : System
        The fit to them.
    specification : Specification
        The ranks and restrictions of every refit.
    plan : BootstrapOptions
        Each of the two bootstraps has its number of replications.
    """
    first, second = (replace(plan, rng=s) for s in seed_sequence(plan.rng).spawn(2))
    draws = refitted_systems(design, x, system, specification, first)
    if not len(draws.sigma):
        return None
    bias = estimate_bias(system, draws)
    process = _corrected_process(design, x, system, bias, specification.restrictions)
    residuals = system.residuals(design.terms, x) * np.exp(-bias.log_variance / 2)
    levels = with_residuals(design, x, process, residuals)
    draws = refitted_systems(design, levels, process, specification, second)
    if not len(draws.sigma):
        return None
    return remove_bias(draws, bias, specification.restrictions)


def percentile_band(
    draws: Array, alpha: float, method: Any = "weibull"
) -> tuple[Array, Array]:
    """Return the order statistics ``(m + 1) alpha / 2`` from each end of m draws."""
    low, high = np.quantile(draws, [alpha / 2, 1 - alpha / 2], axis=0, method=method)
    return low, high


def share_band(
    responses: Array, alpha: float, groups: Array | None = None
) -> tuple[Array, Array]:
    """Return bands for the variance shares, ``(N, horizons, groups)``.

    A share is a sum of squares, so its draws are positive even if the truth is 0. Its
    percentile band is therefore extended to 0 while the bands of all its responses
    hold 0, and to 1 while those of all other shocks do.

    Parameters
    ----------
    responses : ndarray, (m, horizons, N, N)
        The responses of the draws.
    alpha : float
        One minus the coverage.
    groups : ndarray, (N, groups), optional
        Each column has ones for the shocks whose shares are added up. By default
        each shock is a group.
    """
    if groups is None:
        groups = np.eye(responses.shape[-1])
    low, high = percentile_band(responses, alpha)
    significant = (low > 0) | (high < 0)
    so_far = np.logical_or.accumulate(significant, axis=0).swapaxes(0, 1)
    matters = so_far @ groups > 0
    others_matter = so_far @ (1 - groups) > 0
    low, high = percentile_band(variance_shares(responses) @ groups, alpha)
    # A share that the zeros fix at 0 or 1 stays there.
    fixed = low == high
    return np.where(matters | fixed, low, 0), np.where(others_matter | fixed, high, 1)
