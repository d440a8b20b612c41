"""Settle the bootstrap, the lag and the rank of a report, within a budget of time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cointsel._core.estimation.estimates import Specification
from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._input.reduction import LaggedSample, at_lag, longest_lag
from cointsel._input.requests import can_reject
from cointsel._parallel import seed_sequence
from cointsel._procedures.budget import affordable_reps, seconds_per_draw
from cointsel._procedures.diagnostics import Diagnostics, diagnose, with_bootstrap
from cointsel._procedures.fit import Fit, fit_model
from cointsel._procedures.rank import RankTest, rank_test, resolve_rank
from cointsel._procedures.report import SIGNIF
from cointsel._workflows.pretests import Candidate

# A root above this leaves no room for calling every series stationary.
_NEAR_UNIT_ROOT = 0.99
# The seconds for the rank tests, which decide most. Any other step has one.
_RANK_SECONDS = 2.0
_LM_FITS = 9  # what a draw of the LM test costs, in plain fits


@dataclass(frozen=True)
class Budget:
    """Hands each step of a report its seed, and the replications that it can afford.

    ``binding`` says that the user asked for this bootstrap, so the rank tests get it
    all.
    """

    plan: BootstrapOptions | None
    binding: bool

    def plan_for(
        self, step: int, seconds_each: float, seconds: float = 1.0
    ) -> BootstrapOptions | None:
        """Return a step's bootstrap, unless there is none or no time for one."""
        if self.plan is None:
            return None
        reps = affordable_reps(seconds_each, seconds, self.plan.reps)
        seed = seed_sequence(self.plan.rng).spawn(step + 1)[step]
        return replace(self.plan, reps=reps, rng=seed) if reps else None


@dataclass(frozen=True)
class Attempt:
    """A model at one lag, with the tests that choose its rank and check its residuals.

    ``capped`` says that the rule chose full rank, and the model has one relation fewer.
    """

    fit: Fit
    rank_test: RankTest | None
    diagnostics: Diagnostics
    capped: bool

    @property
    def lm_pvalue(self) -> float:
        """The p-value of no autocorrelation."""
        return float(self.diagnostics.pvalues["lm"])


def has_unit_root(data: LaggedSample, orders: pd.DataFrame | None) -> bool:
    """Tell whether a full system's series are not all clearly stationary."""
    root = fit_model(data, Specification(data.design.n_series)).system.largest_free_root
    if root >= _NEAR_UNIT_ROOT:
        return True
    # Breaks pass for unit roots in the tests of single series.
    if orders is None or data.sample.breaks:
        return False
    return bool((orders["level_adf_pvalue"] > SIGNIF).any())


@dataclass(frozen=True)
class Search:
    """Raises the lag from the criterion's until the LM test passes."""

    first: Candidate
    budget: Budget
    orders: pd.DataFrame | None
    automatic_rank: bool

    def _rank_test(self, data: LaggedSample) -> RankTest:
        each = data.design.n_modelled * seconds_per_draw(data)
        seconds = np.inf if self.budget.binding else _RANK_SECONDS
        return rank_test(data, plan=self.budget.plan_for(0, each, seconds))

    def _attempt(
        self, data: LaggedSample, test: RankTest | None, earlier: Attempt | None = None
    ) -> Attempt:
        rank, rule = resolve_rank(data, self.first.request.coint_rank)
        capped = False
        if self.automatic_rank:
            if test is not None:
                rank = test.selected["guarded"] or 0
            capped = rank == data.design.n_series and has_unit_root(data, self.orders)
            rank, rule = rank - capped, None
        if earlier is not None and earlier.fit.rank == rank:
            return replace(earlier, rank_test=test, capped=capped)
        fit = fit_model(data, Specification(rank), rule)
        plan = self.budget.plan_for(3, _LM_FITS * seconds_per_draw(data))
        plan = plan if plan and can_reject(plan.reps, SIGNIF) else None
        return Attempt(
            fit, test, with_bootstrap(diagnose(fit), fit, plan, with_arch=False), capped
        )

    def _tested(self, attempt: Attempt) -> Attempt:
        """Run the rank tests, which are slow, and refit if they change the rank."""
        if attempt.rank_test is not None:
            return attempt
        return self._attempt(
            attempt.fit.data, self._rank_test(attempt.fit.data), attempt
        )

    def run(self, extra_lags: int) -> tuple[Attempt, dict[int, float]]:
        """Return the model to show, and the LM test's p-value at each lag tried."""
        data, tried = self.first.data, dict[int, Attempt]()
        longest = longest_lag(data.design, len(data.sample.levels), rows_per_column=2)
        for lag in range(data.k_ar_diff, data.k_ar_diff + extra_lags + 1):
            if tried:
                if lag > longest or (longer := _at_longer_lag(data, lag)) is None:
                    break
                data = longer
            attempt = self._attempt(data, None)
            if not (tried and attempt.lm_pvalue <= SIGNIF):
                attempt = self._tested(attempt)
            tried[lag] = attempt
            if not attempt.lm_pvalue <= SIGNIF:
                break
        passed = [each for each in tried.values() if not each.lm_pvalue <= SIGNIF]
        chosen = passed[0] if passed else tried[self.first.data.k_ar_diff]
        return chosen, {lag: each.lm_pvalue for lag, each in tried.items()}


def _at_longer_lag(data: LaggedSample, lag: int) -> LaggedSample | None:
    try:
        return at_lag(data.sample, lag)
    except ValueError:  # a regressor, such as an early impulse, has dropped out
        return None
