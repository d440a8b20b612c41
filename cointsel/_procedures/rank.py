"""The cointegrating rank at a given lag, by tests and by criteria."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointsel._core.inference.bootstrap import (
    BootstrapOptions,
    BootstrapTest,
    bootstrap_rank,
)
from cointsel._core.linalg import Array
from cointsel._core.selection.criteria import PENALISED
from cointsel._distributions.lookup import resolve_drift
from cointsel._input.caveats import Caveat
from cointsel._input.reduction import LaggedSample
from cointsel._input.requests import can_reject
from cointsel._io.saved.registry import saved_as
from cointsel._messages import advice
from cointsel._procedures.critical_values import missing_table, pvalues, why_no_table
from cointsel._procedures.plausible import LENIENT, STRICT
from cointsel._procedures.rules import (
    RankEvidence,
    automatic_rule,
    choose_rank,
    rank_rules,
)

RANK_CRITERIA = (*PENALISED, "pic")


def first_not_rejected(pvalues: Iterable[float], signif: float) -> int | None:
    """Run a sequence of tests, reading no more p-values than it needs.

    Returns ``None`` if it stops at a test that has no p-value.
    """
    rank = 0
    for pvalue in pvalues:
        if np.isnan(pvalue):
            return None
        if pvalue > signif:
            break
        rank += 1
    return rank


def resolve_rank(
    data: LaggedSample, coint_rank: int | str, short_run_rank: int | None = None
) -> tuple[int, str | None]:
    """Return the rank, and the rule that chose it if one did."""
    if not isinstance(coint_rank, str):
        return coint_rank, None
    rule = automatic_rule(data.design) if coint_rank == "auto" else coint_rank
    rank = choose_rank(rule, RankEvidence(data.reduced, short_run_rank=short_run_rank))
    if rank is None:
        raise ValueError(
            f"{advice(coint_rank=rule)} needs critical values, but "
            f"{why_no_table(missing_table(data.design) or Caveat('size'))}. Use "
            '"guarded", a criterion such as "hqic", or the rank from '
            'rank_test(bootstrap="iid").'
        )
    return int(rank), rule


@saved_as("rank_record")
@dataclass(frozen=True)
class RankTest:
    """The tests and criteria of every rank. ``bootstrap`` is that of the trace test."""

    data: LaggedSample
    signif: float
    drift: bool
    df_correction: bool
    bootstrap: BootstrapTest | None
    max_eig_bootstrap: BootstrapTest | None = None

    def _robust_rank(self, signif: float) -> int | None:
        """Run the wild bootstrap's maximum-eigenvalue tests, if there are any."""
        test = self.max_eig_bootstrap
        if test is None or test.scheme != "wild" or not can_reject(test.reps, 0.05):
            return None
        return first_not_rejected(test.pvalue, signif)

    @property
    def is_robust(self) -> bool:
        """Whether the plausible and the guarded rank allow for changing volatility."""
        return self._robust_rank(LENIENT) is not None

    @cached_property
    def evidence(self) -> RankEvidence:
        """The statistics that the rules look at."""
        return RankEvidence(
            self.data.reduced, self.signif, self.drift, self.df_correction
        )

    @cached_property
    def columns(self) -> dict[str, Array]:
        """Values for ranks 0 to K; the tests have NaN at K, which is no null."""
        evidence, design = self.evidence, self.data.design
        ratio = self.data.reduced.long_run.eigenvalue_ratio
        tests = {"eigenvalue": ratio / (1 + ratio)}
        for name, values in evidence.statistics.items():
            tests[name] = values
            tests[f"{name}_crit"] = evidence.critical(name, self.signif)
            tests[f"{name}_pvalue"] = pvalues(design, name, values, self.drift)
        columns = {name: np.append(values, np.nan) for name, values in tests.items()}
        columns |= {name: evidence.scores[name] for name in RANK_CRITERIA}
        if self.bootstrap is not None:
            columns["bootstrap_pvalue"] = np.append(self.bootstrap.pvalue, np.nan)
        if (test := self.max_eig_bootstrap) is not None and test.scheme == "wild":
            columns["max_eig_bootstrap_pvalue"] = np.append(test.pvalue, np.nan)
        return columns

    @cached_property
    def selected(self) -> dict[str, int | None]:
        """Each rule's rank, or ``None`` where it cannot decide."""
        selected = {}
        for rule in rank_rules():
            rank = choose_rank(rule, self.evidence)
            selected[rule] = None if rank is None else int(rank)
        if (test := self.bootstrap) is not None:
            selected["bootstrap"] = None
            if can_reject(test.reps, self.signif):
                selected["bootstrap"] = first_not_rejected(test.pvalue, self.signif)
        if self.is_robust:  # changing volatility misleads the criteria too
            selected["guarded"] = self._robust_rank(0.05)
        return selected

    @cached_property
    def plausible(self) -> range:
        """The ranks that the data leave plausible."""
        lowest, highest = self._robust_rank(STRICT), self._robust_rank(LENIENT)
        if lowest is None or highest is None:
            return self.evidence.plausible_range()
        return range(lowest, highest + 1)


def rank_test(
    data: LaggedSample,
    signif: float = 0.05,
    drift: bool | None = None,
    df_correction: bool = False,
    plan: BootstrapOptions | None = None,
) -> RankTest:
    """Test every rank, with a bootstrap if there is a plan."""
    design = data.design
    drift = resolve_drift(design.terms.deterministic, design.n_conditioning, drift)
    if plan is None:
        return RankTest(data, signif, drift, df_correction, None)
    nulls = range(design.n_modelled)
    tests = bootstrap_rank(data.reduced, data.sample.levels, nulls, plan)
    return RankTest(data, signif, drift, df_correction, *tests)
