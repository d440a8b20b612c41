"""The rules that choose the rank, or the lag and the rank, for a sample or a batch.

``RULES`` is the one table of them. Models, summaries, studies, forecast comparisons
and the command line all take their lists from it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from cointsel._core.linalg import Array
from cointsel._core.model.design import Design, ReducedData
from cointsel._core.selection.criteria import (
    Scores,
    first_accepted,
    rank_scores,
    rank_statistics,
    reimers_factor,
    short_run_scores,
)
from cointsel._core.selection.search import Search
from cointsel._input.order import Order
from cointsel._input.sample import Sample
from cointsel._procedures.critical_values import critical_values, missing_table
from cointsel._procedures.plausible import plausible_bounds


@dataclass(frozen=True)
class RankEvidence:
    """What the rules may look at when the lag is given; each part is computed once.

    The criteria score the models at ``short_run_rank``, if there is one. The tests
    always leave the lags unrestricted.
    """

    reduced: ReducedData
    signif: float = 0.05
    drift: bool | None = None
    df_correction: bool = False
    short_run_rank: int | None = None

    @cached_property
    def statistics(self) -> dict[str, Array]:
        """``"trace"`` and ``"max_eig"``, each ``(..., K)`` for null ranks from 0."""
        reduced = self.reduced
        factor = reimers_factor(reduced) if self.df_correction else 1
        return rank_statistics(reduced.long_run.eigenvalue_ratio, reduced.nobs * factor)

    def critical(self, test: str, signif: float) -> Array:
        """Return a test's ``(K,)`` critical values, NaN where there is no table."""
        return critical_values(self.reduced.design, test, signif, self.drift)

    @cached_property
    def scores(self) -> Scores:
        """The criteria, ``scores["bic"]`` being ``(..., K + 1)`` for ranks from 0."""
        if self.short_run_rank is None:
            return rank_scores(self.reduced)
        lag = self.reduced.design.k_ar_diff
        return short_run_scores(self.reduced, lag, self.short_run_rank)

    @cached_property
    def plausible(self) -> tuple[Array, Array]:
        """The lowest and the highest plausible rank."""
        return plausible_bounds(self.reduced, self.drift)

    def plausible_range(self) -> range:
        """Return the plausible ranks of a single sample."""
        lowest, highest = self.plausible
        return range(int(lowest), int(highest) + 1)


@dataclass(frozen=True)
class OrderEvidence:
    """What the rules may look at when the lag is searched too.

    ``levels`` is ``(..., rows, N)``: the data of ``sample``, or a batch like them.
    """

    search: Search
    sample: Sample
    levels: Array

    @cached_property
    def trace_critical(self) -> Array:
        """The trace test's 5% critical values, NaN where there is no table."""
        return critical_values(self.search.largest.design, "trace")

    @property
    def automatic_rule(self) -> str:
        """The rule behind ``SelectionResults.order``."""
        rule = automatic_rule(self.search.largest.design)
        return "hq-pic" if self.search.short_run and rule == "pic" else rule

    def rules(self) -> list[str]:
        """Name the rules that apply here."""
        has_table = missing_table(self.search.largest.design) is None
        return [
            name
            for name in order_rules()
            if (self.search.short_run or not RULES[name].needs_short_run)
            and (has_table or not RULES[name].tests_on_grid)
        ]

    def choose(self, name: str) -> Array:
        """Return a rule's lag, rank and short-run rank, as ``(..., 3)``."""
        choose = RULES[name].order
        assert choose is not None
        return choose(self)

    def label(self, name: str, chosen: Array) -> Order:
        """Turn one row of :meth:`choose` into an order."""
        lag, rank, short_run_rank = map(int, chosen)
        searched = self.search.short_run and not RULES[name].tests_on_grid
        return Order(lag, rank, short_run_rank if searched else None)


@dataclass(frozen=True)
class Rule:
    """One way to choose a model.

    Attributes
    ----------
    title : str
        Its name in summaries.
    rank : callable, optional
        From the evidence at a given lag to the ranks, ``(...)``, or to ``None`` if it
        cannot decide. A rule that has one is a value of ``coint_rank=``.
    order : callable, optional
        From the evidence on the grid to the lag and both ranks, ``(..., 3)``. A rule
        that has one is a key of ``PICSelector.fit().selected``.
    uses_tables : bool
        Whether its choice depends on critical values, and so is kept in a saved file.
    needs_short_run : bool
        Whether it applies only where the short-run rank is searched.
    tests_on_grid : bool
        Whether it runs the trace test on the grid, with unrestricted lags.
    """

    title: str
    rank: Callable[[RankEvidence], Array | None] | None = None
    order: Callable[[OrderEvidence], Array] | None = None
    uses_tables: bool = False
    needs_short_run: bool = False
    tests_on_grid: bool = False


def automatic_rule(design: Design) -> str:
    """Return the rule behind ``"auto"``: PIC, or HQ in a partial system."""
    return "hqic" if design.n_conditioning else "pic"


def _sequential_test(test: str, evidence: RankEvidence) -> Array | None:
    critical = evidence.critical(test, evidence.signif)
    if np.isnan(critical).any():
        return None
    return first_accepted(evidence.statistics[test] > critical)


def _guarded_rank(evidence: RankEvidence) -> Array:
    """Move the rank of ``"auto"`` to the nearest plausible one."""
    criterion = automatic_rule(evidence.reduced.design)
    return np.clip(evidence.scores[criterion].argmin(axis=-1), *evidence.plausible)


def _guarded_order(evidence: OrderEvidence) -> Array:
    """Take the lags from the grid, then the guarded rank on the whole sample."""
    search, chosen = evidence.search, evidence.choose(evidence.automatic_rule)
    orders = chosen.reshape(-1, 3).copy()
    levels = evidence.levels.reshape(-1, *evidence.levels.shape[-2:])
    for lag, short_run_rank in np.unique(orders[:, [0, 2]], axis=0).tolist():
        alike = (orders[:, 0] == lag) & (orders[:, 2] == short_run_rank)
        design = evidence.sample.design(lag)
        reduced = design.reduce(levels[alike], search.largest.simulated)
        binding = short_run_rank if search.short_run else None
        orders[alike, 1] = _guarded_rank(RankEvidence(reduced, short_run_rank=binding))
    return orders.reshape(chosen.shape)


def _test(title: str, test: str) -> Rule:
    return Rule(title, rank=partial(_sequential_test, test), uses_tables=True)


def _criterion(title: str, criterion: str) -> Rule:
    return Rule(
        title,
        rank=lambda evidence: evidence.scores[criterion].argmin(axis=-1),
        order=lambda evidence: evidence.search.minimum(criterion),
    )


def _two_step(title: str, criterion: str) -> Rule:
    return Rule(
        title,
        order=lambda evidence: evidence.search.two_step(criterion),
        needs_short_run=True,
    )


def _lag_then_trace(title: str, criterion: str) -> Rule:
    def order(evidence: OrderEvidence) -> Array:
        return evidence.search.lag_then_trace(criterion, evidence.trace_critical)

    return Rule(title, order=order, uses_tables=True, tests_on_grid=True)


RULES = {
    "trace": _test("the trace test", "trace"),
    "max_eig": _test("the maximum-eigenvalue test", "max_eig"),
    "hq-pic": _two_step("HQ-PIC", "hqic"),
    "bic-pic": _two_step("BIC-PIC", "bic"),
    "aic": _criterion("AIC", "aic"),
    "bic": _criterion("BIC", "bic"),
    "hqic": _criterion("HQ", "hqic"),
    "pic": _criterion("PIC", "pic"),
    "aic-trace": _lag_then_trace("AIC, then trace", "aic"),
    "hq-trace": _lag_then_trace("HQ, then trace", "hqic"),
    "bic-trace": _lag_then_trace("BIC, then trace", "bic"),
    "guarded": Rule(
        "the guarded rule", _guarded_rank, _guarded_order, uses_tables=True
    ),
    # It needs resampling, which rank_test and monte_carlo do on request.
    "bootstrap": Rule("the bootstrap"),
}


def rank_rules() -> list[str]:
    """Name the rules that choose the rank at a given lag."""
    return [name for name, rule in RULES.items() if rule.rank is not None]


def order_rules() -> list[str]:
    """Name the rules that choose the lag too, the two-step ones and PIC first."""
    names = [name for name, rule in RULES.items() if rule.order is not None]
    return sorted(
        names, key=lambda name: not (RULES[name].needs_short_run or name == "pic")
    )


def choose_rank(name: str, evidence: RankEvidence) -> Array | None:
    """Apply one of :func:`rank_rules`."""
    choose = RULES[name].rank
    assert choose is not None
    return choose(evidence)
