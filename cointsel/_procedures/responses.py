"""Impulse responses, with their bands."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cointsel._core.dynamics import responses
from cointsel._core.dynamics.system import System
from cointsel._core.inference.bands import ShockDraws, refitted_systems
from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._core.linalg import Array, diagonal, unvec
from cointsel._input.sample import Labels
from cointsel._io.saved.registry import saved_as
from cointsel._procedures import bands
from cointsel._procedures.fit import Fit
from cointsel._procedures.parameters import normal_quantile
from cointsel._procedures.structural import Structure

BAND_METHODS = ("hall", "kilian")


def _block_size(fit: Fit, periods: int) -> int:
    """Count the draws in a block of Hall's bootstrap.

    Saved responses redraw their bands from a seed, and each block has its own stream of
    random numbers. So this rule is part of the saved format, and must never change.
    """
    design = fit.design
    numbers = fit.sample.levels.size + 4 * design.width**2
    numbers += (periods + 2) * design.n_series**2
    if fit.specification.switches:
        numbers += 4 * (design.n_levels * design.n_modelled) ** 2
    return int(np.clip(2**21 // numbers, 1, 1000))


@saved_as("cholesky_shocks")
@dataclass(frozen=True)
class CholeskyShocks:
    """The residuals of a fit, orthogonalised in ``chosen_order`` or the usual one.

    Like ``Structure``, it has ``names``, an ``impact`` matrix and bootstrap ``draws``.
    """

    fit: Fit
    chosen_order: list[int] | None
    plan: BootstrapOptions | None

    @property
    def names(self) -> Labels:
        """The labels of the shocks, which are those of the series."""
        return self.fit.sample.series

    @property
    def order(self) -> Array:
        """The positions of the series, from the first in the order to the last."""
        if self.chosen_order is None:
            return responses.causal_order(self.fit.design)
        return np.array(self.chosen_order)

    @property
    def impact(self) -> Array:
        """The Cholesky factor, ``(N, N)``."""
        return responses.impact_matrix(self.fit.system.sigma, "orth", self.order)

    @cached_property
    def draws(self) -> ShockDraws:
        """The bias-corrected refits."""
        plan = bands.required(self.plan)
        systems = bands.corrected_systems(self.fit, plan)
        bands.check_draws(self.fit, plan, len(systems.sigma))
        impacts = responses.impact_matrix(systems.sigma, "orth", self.order)
        return ShockDraws(systems, impacts)


@saved_as("responses_record")
@dataclass(frozen=True)
class Responses:
    """The responses up to a horizon. A kind is "plain", "orth" or "generalized".

    ``method`` is one of ``BAND_METHODS``.
    """

    shocks: CholeskyShocks
    periods: int
    method: str

    @property
    def fit(self) -> Fit:
        """The fitted model."""
        return self.shocks.fit

    @cached_property
    def _plain(self) -> Array:
        return self.fit.system.responses(self.periods)

    def values(self, kind: str, cumulative: bool = False) -> Array:
        """Return the responses, as ``(horizon, response, shock)``."""
        impact = responses.impact_matrix(self.fit.system.sigma, kind, self.shocks.order)
        return responses.to_shocks(self._plain, impact, cumulative)

    def covariance(self, orth: bool, cumulative: bool) -> Array:
        """Return the asymptotic covariance of the responses at each horizon."""
        fit, order = self.fit, self.shocks.order if orth else None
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
    def _uncorrected_draws(self) -> System:
        fit, plan = self.fit, bands.required(self.shocks.plan)
        plan = replace(plan, block=_block_size(fit, self.periods))
        systems = refitted_systems(
            fit.design, fit.sample.levels, fit.system, fit.specification, plan
        )
        bands.check_draws(fit, plan, len(systems.sigma))
        return systems

    def _draws_of_kind(self, systems: System, kind: str) -> ShockDraws:
        impacts = responses.impact_matrix(systems.sigma, kind, self.shocks.order)
        return ShockDraws(systems, np.broadcast_to(impacts, systems.sigma.shape))

    def bands(self, alpha: float, kind: str, cumulative: bool) -> tuple[Array, Array]:
        """Return bootstrap bands, or asymptotic ones if there is no plan."""
        if self.method == "kilian" and self.shocks.plan is not None:
            draws = self._draws_of_kind(self.shocks.draws.systems, kind)
            return draws.band(self.periods, alpha, cumulative)
        centre = self.values(kind, cumulative)
        if self.shocks.plan is None:
            if kind == "generalized":
                raise ValueError(
                    'Bands for generalised responses need bootstrap="iid" or "wild".'
                )
            half = normal_quantile(alpha) * self.stderr(kind == "orth", cumulative)
            return centre - half, centre + half
        draws = self._draws_of_kind(self._uncorrected_draws, kind)
        low, high = draws.band(self.periods, alpha, cumulative, "linear")
        # Reflecting the draws undoes the estimates' bias, which they would double.
        return 2 * centre - high, 2 * centre - low


@saved_as("structural_responses_record")
@dataclass(frozen=True)
class ResponsesToStructure:
    """The responses to structural shocks, up to a horizon."""

    shocks: Structure
    periods: int

    def values(self, cumulative: bool = False) -> Array:
        """Return the responses, as ``(horizon, response, shock)``."""
        plain = self.shocks.fit.system.responses(self.periods)
        return responses.to_shocks(plain, self.shocks.impact, cumulative)

    def bands(self, alpha: float, cumulative: bool) -> tuple[Array, Array]:
        """Return bias-corrected percentile bands, shaped like the responses."""
        return self.shocks.draws.band(self.periods, alpha, cumulative)
