"""Impulse responses with their bands, and the variance decomposition."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cointsel._core.dynamics import responses
from cointsel._core.inference.bootstrap import Plan, bootstrap_responses
from cointsel._core.linalg import Array, diagonal, unvec
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.fit import Fit
from cointsel._procedures.parameters import normal_quantile


def _block_size(fit: Fit, periods: int) -> int:
    """Count the draws in a block of the bootstrap.

    Saved responses redraw their bands from a seed, and each block has its own stream of
    random numbers. So this rule is part of the saved format, and must never change.
    """
    design = fit.design
    numbers = fit.sample.levels.size + 4 * design.width**2
    numbers += (periods + 2) * design.n_series**2
    if fit.specification.switches:
        numbers += 4 * (design.n_levels * design.n_modelled) ** 2
    return int(np.clip(2**21 // numbers, 1, 1000))


@saved_as("responses_record")
@dataclass(frozen=True)
class Responses:
    """The responses up to a horizon. A kind is "plain", "orth" or "generalized"."""

    fit: Fit
    periods: int
    plan: Plan | None

    @property
    def order(self) -> Array:
        """The order in which the shocks are orthogonalised."""
        return responses.causal_order(self.fit.design)

    @cached_property
    def _plain(self) -> Array:
        return self.fit.system.responses(self.periods)

    def values(self, kind: str, cumulative: bool = False) -> Array:
        """Return the responses, as ``(horizon, response, shock)``."""
        sigma = self.fit.system.sigma
        return responses.shaped(self._plain, sigma, kind, self.order, cumulative)

    def covariance(self, orth: bool, cumulative: bool) -> Array:
        """Return the asymptotic covariance of the responses at each horizon."""
        fit, order = self.fit, self.order if orth else None
        return responses.response_covariance(
            fit.system,
            fit.var_covariance,
            fit.data.nobs,
            self.periods,
            order,
            cumulative,
        )

    def stderr(self, orth: bool, cumulative: bool) -> Array:
        """Return the asymptotic standard errors, shaped like the responses."""
        variance = np.maximum(diagonal(self.covariance(orth, cumulative)), 0)
        n_series = self.fit.design.n_series
        return unvec(np.sqrt(variance), n_series, n_series)

    @cached_property
    def _draws(self) -> tuple[Array, Array]:
        fit, plan = self.fit, self.plan
        assert plan is not None
        draws = bootstrap_responses(
            fit.design,
            fit.sample.levels,
            fit.system,
            fit.specification,
            self.periods,
            replace(plan, block=_block_size(fit, self.periods)),
        )
        failed = plan.reps - len(draws[0])
        if failed == plan.reps:
            raise ValueError(
                "Every bootstrap replication failed; check the model's roots."
            )
        if failed:
            warnings.warn(
                f"{failed} of {plan.reps} replications failed and are left out.",
                stacklevel=5,
            )
        if fit.system.explosive:
            warnings.warn(
                "The model has an explosive root, so the bands are unreliable.",
                stacklevel=5,
            )
        return draws

    def bands(self, alpha: float, kind: str, cumulative: bool) -> tuple[Array, Array]:
        """Return Hall's percentile bands, or asymptotic ones if there is no plan."""
        centre = self.values(kind, cumulative)
        if self.plan is None:
            if kind == "generalized":
                raise ValueError(
                    'Bands for generalised responses need bootstrap="iid" or "wild".'
                )
            half = normal_quantile(alpha) * self.stderr(kind == "orth", cumulative)
            return centre - half, centre + half
        sigma, plain = self._draws
        draws = responses.shaped(plain, sigma, kind, self.order, cumulative)
        # Reflecting the draws undoes the estimates' bias, which they would double.
        low, high = np.quantile(draws, [alpha / 2, 1 - alpha / 2], axis=0)
        return 2 * centre - high, 2 * centre - low


@saved_as("decomposition_record")
@dataclass(frozen=True)
class Decomposition:
    """The forecast error variance decomposition, up to a horizon."""

    fit: Fit
    periods: int

    @property
    def order(self) -> Array:
        """The order in which the shocks are orthogonalised."""
        return responses.causal_order(self.fit.design)

    @cached_property
    def shares(self) -> Array:
        """The shares, as ``(variable, horizon, shock)``."""
        return responses.variance_shares(self.fit.system, self.periods, self.order)
