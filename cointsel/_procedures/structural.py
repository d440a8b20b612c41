"""Structural shocks, identified by zeros on impact and in the long run."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cointsel._core.dynamics import identification
from cointsel._core.dynamics.identification import TOLERANCE, Zeros
from cointsel._core.dynamics.system import System
from cointsel._core.estimation.structural import (
    SAME_LOSS,
    estimate_impact,
    reestimate_impact,
)
from cointsel._core.inference.bands import ShockDraws, percentile_band
from cointsel._core.inference.bootstrap import BootstrapOptions, BootstrapTest
from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._core.inference.structural import (
    bootstrap_overidentification,
    likelihood_ratio,
)
from cointsel._core.linalg import Array, diagonal
from cointsel._input.sample import Labels
from cointsel._input.structural import shock_names, zero_pattern
from cointsel._io.saved.registry import saved_as
from cointsel._messages import CointselWarning
from cointsel._procedures import bands
from cointsel._procedures.dynamics import long_run_impact
from cointsel._procedures.fit import Fit
from cointsel._procedures.identification import check_identified, no_solution

saved_as("zeros")(Zeros)


def _without_rounding(effects: Array, system: System) -> Array:
    """Set to exactly 0 the effects that the zeros impose or imply."""
    size = np.abs(effects) / np.sqrt(diagonal(system.sigma))[:, None]
    return np.where(size > TOLERANCE * size.max(), effects, 0.0)


@saved_as("structure_record")
@dataclass(frozen=True)
class Structure:
    """A fit with ``u_t = B e_t``, for uncorrelated shocks e of unit variance.

    Attributes
    ----------
    fit : Fit
    zeros : Zeros
    names : tuple
        The labels of the shocks.
    impact : ndarray, (N, N)
        B.
    default_scheme : bool
        Whether the zeros are those of King et al. (1991), and not the user's.
    unique : bool
        Whether no other B with these zeros fits as well.
    plan : BootstrapOptions or None
        How the bands are drawn.
    """

    fit: Fit
    zeros: Zeros
    names: Labels
    impact: Array
    default_scheme: bool
    unique: bool
    plan: BootstrapOptions | None

    @cached_property
    def long_run(self) -> Array:
        """The lasting effects ``Xi B``, ``(N, N)``."""
        system = self.fit.system
        effects = _without_rounding(system.long_run_impact @ self.impact, system)
        return np.where(self.zeros.long_run, 0.0, effects)

    @property
    def transitory(self) -> list[int]:
        """The shocks that have no lasting effect."""
        return identification.transitory_shocks(self.fit.system, self.zeros)

    @cached_property
    def all_shocks(self) -> Array:
        """The shocks ``B^-1 u_t``, ``(T, N)``."""
        system, sample = self.fit.system, self.fit.sample
        residuals = system.residuals(sample.terms, self.fit.completed_levels)
        scale = np.sqrt(diagonal(system.sigma))[:, None]
        return np.linalg.solve(self.impact / scale, residuals.T / scale).T

    @property
    def shocks(self) -> Array:
        """The shocks of the fitted observations, ``(T, N)``."""
        return self.all_shocks[self.fit.data.rows - self.fit.system.order]

    @cached_property
    def draws(self) -> ShockDraws:
        """The bias-corrected refits, which all bands of this model share."""
        plan = bands.required(self.plan)
        systems = bands.corrected_systems(self.fit, plan)
        estimates = reestimate_impact(systems, self.zeros, self.impact)
        found = np.isfinite(estimates.loss)
        bands.check_draws(self.fit, plan, int(found.sum()))
        impacts = np.where(self.impact == 0, 0.0, estimates.impact)
        return ShockDraws(systems, impacts).keep(found)

    @property
    def share_near_unit_root(self) -> float:
        """The share of draws with an estimated root of modulus above ``1 - 1/T``."""
        roots = self.draws.systems.largest_free_root
        return float(np.mean(roots > 1 - 1 / self.fit.data.nobs))

    def bands(self, alpha: float, long_run: bool) -> tuple[Array, Array]:
        """Return the bands of B, or of ``Xi B``."""
        effects = self.draws.impacts
        if long_run:
            effects = self.draws.systems.long_run_impact @ effects
            effects = np.where(self.long_run == 0, 0.0, effects)
        return percentile_band(effects, alpha)


def _read_zeros(
    fit: Fit, impact: Any, long_run: Any, shocks: Any
) -> tuple[Zeros, Labels]:
    series = fit.sample.series
    if impact is None and long_run is None:
        if shocks is None:
            shocks = [f"permanent{i + 1}" for i in range(len(series) - fit.rank)]
            shocks += [f"transitory{i + 1}" for i in range(fit.rank)]
        zeros = identification.permanent_and_transitory(fit.system)
        return zeros, shock_names(shocks, [], len(series))
    names = shock_names(shocks, [impact, long_run], len(series))
    zeros = identification.count_zeros(
        fit.system,
        zero_pattern(impact, series, names, "impact"),
        zero_pattern(long_run, series, names, "long_run"),
    )
    return zeros, names


def identify(
    fit: Fit, impact: Any, long_run: Any, shocks: Any, plan: BootstrapOptions | None
) -> Structure:
    """Estimate the shocks under the user's zeros, or by King et al.'s (1991) scheme."""
    long_run_impact(fit)  # refuses a model that has none
    zeros, names = _read_zeros(fit, impact, long_run, shocks)
    check_identified(fit, zeros, names)
    estimate = estimate_impact(fit.system, zeros)
    misfit = not zeros.n_overidentifying and estimate.loss > SAME_LOSS
    if misfit or not np.isfinite(estimate.loss):
        raise no_solution(zeros, names)
    if not estimate.unique:
        warnings.warn(
            "The zeros identify the shocks only locally: other impact matrices fit "
            "exactly as well. This is the one with the largest diagonal.",
            CointselWarning,
            stacklevel=3,
        )
    if not fit.system.integrated_of_order_one:
        warnings.warn(
            "An estimated root lies on or outside the unit circle, so the responses "
            "never settle at the long-run effects. Check the rank and the lag.",
            CointselWarning,
            stacklevel=3,
        )
    matrix = np.where(zeros.impact, 0.0, _without_rounding(estimate.impact, fit.system))
    default_scheme = impact is None and long_run is None
    return Structure(fit, zeros, names, matrix, default_scheme, estimate.unique, plan)


@saved_as("overidentification_record")
@dataclass(frozen=True)
class Overidentification:
    """The likelihood-ratio test of the zeros beyond those that identify the shocks."""

    structure: Structure
    statistic: float
    bootstrap: BootstrapTest | None

    @property
    def df(self) -> int:
        """The number of over-identifying restrictions."""
        return self.structure.zeros.n_overidentifying

    @property
    def chi2_pvalue(self) -> float:
        """The p-value that takes the long-run effects of the residuals as known."""
        return float(chi2_pvalue(np.array(self.statistic), self.df))

    @property
    def pvalue(self) -> float:
        """The bootstrap's p-value, if there is one."""
        if self.bootstrap is None:
            return self.chi2_pvalue
        return float(self.bootstrap.pvalue[0])


def has_long_run_zeros(structure: Structure) -> bool:
    """Tell whether a long-run zero restricts anything; at full rank none does."""
    stationary = structure.fit.rank == len(structure.names)
    return bool(structure.zeros.long_run.any()) and not stationary


def overidentification(structure: Structure) -> Overidentification:
    """Test the over-identifying zeros, with the structure's own bootstrap plan."""
    fit, zeros, plan = structure.fit, structure.zeros, structure.plan
    if not zeros.n_overidentifying:
        raise ValueError(
            "The shocks are exactly identified, so the zeros fit any data and cannot "
            "be tested. Add a zero to test it."
        )
    statistic = likelihood_ratio(fit.system.sigma, structure.impact, fit.data.nobs)
    if plan is None:
        if has_long_run_zeros(structure):
            raise ValueError(
                'With long-run zeros the test needs bootstrap="iid" or "wild": the '
                "chi-squared distribution does not hold, even in large samples."
            )
        return Overidentification(structure, statistic, None)
    test = bootstrap_overidentification(
        fit.data.reduced,
        fit.sample.levels,
        fit.system,
        fit.specification,
        zeros,
        structure.impact,
        plan,
    )
    return Overidentification(structure, statistic, test)
