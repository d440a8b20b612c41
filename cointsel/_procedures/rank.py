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
    """The tests and criteria of every rank."""

    data: LaggedSample
    signif: float
    drift: bool
    df_correction: bool
    bootstrap: BootstrapTest | None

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
        return selected

    @cached_property
    def plausible(self) -> range:
        """The ranks that the data leave plausible."""
        return self.evidence.plausible_range()


def rank_test(
    data: LaggedSample,
    signif: float = 0.05,
    drift: bool | None = None,
    df_correction: bool = False,
    plan: BootstrapOptions | None = None,
) -> RankTest:
    """Test every rank, with a bootstrap of the trace test if there is a plan."""
    design, bootstrap = data.design, None
    drift = resolve_drift(design.terms.deterministic, design.n_conditioning, drift)
    if plan is not None:
        nulls = range(design.n_modelled)
        bootstrap = bootstrap_rank(data.reduced, data.sample.levels, nulls, plan)
    return RankTest(data, signif, drift, df_correction, bootstrap)
