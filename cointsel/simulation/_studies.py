"""The built-in studies: each runs a family of rules on a batch of samples."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.dynamics.system import complete_system
from cointsel._core.estimation.estimates import (
    Specification,
    estimate,
    likelihood_ratio,
)
from cointsel._core.inference import irreducible
from cointsel._core.inference.bootstrap import (
    BootstrapOptions,
    bootstrap_rank,
    bootstrap_test,
    ratio_experiment,
)
from cointsel._core.inference.likelihood_ratio import ratio_pvalues
from cointsel._core.inference.subset import subset_test
from cointsel._core.inference.vector_tests import CointegratingSpace
from cointsel._core.linalg import Array
from cointsel._core.model.design import Design, ReducedData
from cointsel._core.model.restrictions import Restrictions
from cointsel._core.selection.search import Search
from cointsel._input import requests
from cointsel._input.arguments import choice, integer, probability, resampling
from cointsel._input.breaks import refuse_presample_outliers, refuse_residual_test
from cointsel._input.columns import positions
from cointsel._input.reduction import default_maxlags, reduce_sample
from cointsel._input.restrictions import check_feasible, read_restrictions
from cointsel._input.sample import Sample, labelled
from cointsel._procedures import residual_test as residual
from cointsel._procedures.rank import first_not_rejected
from cointsel._procedures.rules import (
    OrderEvidence,
    RankEvidence,
    choose_rank,
    rank_rules,
)
from cointsel.simulation._process import VECMProcess

# Each rule's outcome in each sample; None where it has none.
Outcomes = dict[Hashable, list[Any]]


@dataclass(frozen=True)
class Study:
    """A function of a batch of levels, ``(samples, rows, N)``, and its block size.

    A block holds at most ``most`` samples, each taking ``width`` numbers a row.
    """

    run: Callable[[Array, np.random.Generator], Outcomes]
    width: int
    most: int = 1000


def _design(sample: Sample, process: VECMProcess, k_ar_diff: int | None) -> Design:
    """Check the lag, by default the true one, on one sample."""
    if k_ar_diff is None:
        k_ar_diff = process.k_ar_diff
    design = reduce_sample(sample, k_ar_diff).design
    refuse_presample_outliers(sample, design.k_ar_diff)
    return design


def _rank(sample: Sample, process: VECMProcess, coint_rank: int | None) -> int:
    if coint_rank is None:
        return min(process.coint_rank, sample.n_modelled)
    return integer("coint_rank", coint_rank, 0, sample.n_modelled)


def _plan(bootstrap: str | None, reps: int, signif: float) -> BootstrapOptions | None:
    plan = resampling(bootstrap, integer("bootstrap_reps", reps, 1), 0, 1, False)
    if plan is not None:
        requests.check_power(reps, signif)
    return plan


def _each(
    reduced: ReducedData, x: Array, plan: BootstrapOptions, rng: np.random.Generator
) -> Iterator[tuple[ReducedData, Array, BootstrapOptions]]:
    """Go through a batch, for rules that batch their own resampling."""
    return ((reduced[i], x[i], replace(plan, rng=rng)) for i in range(len(x)))


def _bootstrap_rank(
    reduced: ReducedData, x: Array, plan: BootstrapOptions, signif: float
) -> int | None:
    nulls = range(reduced.design.n_modelled)
    pvalues = (bootstrap_rank(reduced, x, [rank], plan)[0].pvalue[0] for rank in nulls)
    return first_not_rejected(pvalues, signif)


def rank_study(
    sample: Sample,
    process: VECMProcess,
    *,
    k_ar_diff: int | None = None,
    signif: float = 0.05,
    drift: bool | None = None,
    df_correction: bool = False,
    bootstrap: str | None = None,
    bootstrap_reps: int = 199,
) -> Study:
    """Select the rank by every rule of ``rank_test``."""
    design, signif = _design(sample, process, k_ar_diff), probability("signif", signif)
    plan = _plan(bootstrap, bootstrap_reps, signif)

    def run(x: Array, rng: np.random.Generator) -> Outcomes:
        reduced = design.reduce(x, simulated=True)
        evidence = RankEvidence(reduced, signif, drift, df_correction)
        outcomes: Outcomes = {}
        for rule in rank_rules():
            if (ranks := choose_rank(rule, evidence)) is not None:
                outcomes[rule] = ranks.tolist()
        if plan is not None:
            outcomes["bootstrap"] = [
                _bootstrap_rank(*one, signif) for one in _each(reduced, x, plan, rng)
            ]
        return outcomes

    return Study(run, design.width, 1000 if plan is None else 20)


def order_study(
    sample: Sample,
    process: VECMProcess,
    *,
    maxlags: int | None = None,
    short_run: bool = False,
    criteria: Any = None,
) -> Study:
    """Select the lag and the ranks by every rule of ``PICSelector``."""
    if maxlags is None:
        maxlags = default_maxlags(sample.design(0), len(sample.levels), None)
    largest = reduce_sample(sample, maxlags, "maxlags")
    design, short_run = largest.design, bool(short_run)
    names = OrderEvidence(Search(largest, short_run), sample, sample.levels).rules()
    if criteria is not None:
        wanted = [criteria] if isinstance(criteria, str) else criteria
        names = [choice("criteria", name, names) for name in wanted]

    def run(x: Array, rng: np.random.Generator) -> Outcomes:
        search = Search(design.reduce(x, simulated=True), short_run)
        evidence = OrderEvidence(search, sample, x)
        return {
            rule: [evidence.label(rule, row) for row in evidence.choose(rule).tolist()]
            for rule in names
        }

    return Study(run, design.width, 250 if short_run else 1000)


def _ratio_study(
    design: Design,
    restrictions: Restrictions,
    maintained: Restrictions | None,
    *,
    signif: float = 0.05,
    bootstrap: str | None = None,
    bootstrap_reps: int = 199,
    subset: bool | str = False,
) -> Study:
    rank, signif = restrictions.rank, probability("signif", signif)
    both = check_feasible(
        restrictions if maintained is None else maintained & restrictions
    )
    null = Specification(rank, None, both)
    alternative = Specification(rank, None, maintained)
    df = alternative.n_params(design) - null.n_params(design)
    plan = _plan(bootstrap, bootstrap_reps, signif)
    if not df:
        raise ValueError(
            "These restrictions only normalise or identify, so there is nothing to "
            "test."
        )
    criterion = requests.subset_criterion(subset, restrictions, df) if subset else None

    def resampled(
        reduced: ReducedData, x: Array, plan: BootstrapOptions, statistic: float
    ) -> float:
        experiment = ratio_experiment(
            complete_system(reduced, estimate(reduced, null)), null, alternative
        )
        return bootstrap_test(
            reduced, x, [experiment], np.array([statistic]), plan
        ).pvalue[0]

    def run(x: Array, rng: np.random.Generator) -> Outcomes:
        reduced = design.reduce(x, simulated=True)
        statistic = likelihood_ratio(reduced, null, alternative)
        pvalues = ratio_pvalues(statistic, df, reduced, rank)
        if plan is not None:
            samples = zip(_each(reduced, x, plan, rng), statistic, strict=True)
            pvalues["bootstrap"] = np.array(
                [np.nan if np.isnan(lr) else resampled(*one, lr) for one, lr in samples]
            )
        if criterion:
            beta = estimate(reduced, alternative).beta
            pvalues["subset"] = subset_test(
                reduced, beta, restrictions.alpha_equations.rows, criterion
            )[1]
        return {
            name: [None if np.isnan(p) else p <= signif for p in values.tolist()]
            for name, values in pvalues.items()
        }

    return Study(run, design.width, 1000 if plan is None and both.common else 20)


def exogeneity_study(
    sample: Sample,
    process: VECMProcess,
    *,
    variables: Any,
    k_ar_diff: int | None = None,
    coint_rank: int | None = None,
    **test: Any,
) -> Study:
    """Test weak exogeneity by every test of ``WeakExogeneityTest``."""
    design = _design(sample, process, k_ar_diff)
    rank = _rank(sample, process, coint_rank)
    tested = np.array(positions(variables, sample.modelled, "variables"), int)
    requests.check_exogeneity(rank, design.n_modelled, len(tested))
    free = Restrictions.none(rank, design.n_modelled, design.n_levels)
    return _ratio_study(design, free.without_loadings(tested), None, **test)


def restriction_study(
    sample: Sample,
    process: VECMProcess,
    *,
    restrictions: Any,
    maintained: Any = None,
    k_ar_diff: int | None = None,
    coint_rank: int | None = None,
    **test: Any,
) -> Study:
    """Test restrictions by every test of ``test_restrictions``."""
    design = _design(sample, process, k_ar_diff)
    rank = _rank(sample, process, coint_rank)
    if maintained is not None:
        maintained = check_feasible(read_restrictions(maintained, sample, rank))
    return _ratio_study(
        design, read_restrictions(restrictions, sample, rank), maintained, **test
    )


def irreducible_study(
    sample: Sample,
    process: VECMProcess,
    *,
    k_ar_diff: int | None = None,
    coint_rank: int | None = None,
    test: str = "wald",
    signif: float = 0.01,
    rule_of_thumb: bool = False,
    max_size: int | None = None,
) -> Study:
    """Search for the irreducible sets as ``IrreducibleVectors`` does."""
    design = _design(sample, process, k_ar_diff)
    n = len(sample.series)
    signif = probability("signif", signif)
    rank = None if test == "residual" else _rank(sample, process, coint_rank)
    size = requests.search_size(n, rank, test, rule_of_thumb, max_size)
    trend = residual.trend_order(sample.terms)
    if test == "residual":
        refuse_residual_test(sample)

    def found(trials: list[irreducible.SubsetTest], *which: int) -> tuple[Any, ...]:
        rows = (
            row
            for trial in trials
            for row in trial.members[trial.accepted[which]].tolist()
        )
        return tuple(tuple(sample.series[i] for i in row) for row in rows)

    def by_residuals(levels: Array) -> tuple[Any, ...]:
        tester = residual.residual_test(levels, trend, signif)
        return found(irreducible.search(tester, n, size))

    def run(x: Array, rng: np.random.Generator) -> Outcomes:
        if rank is None:
            return {test: [by_residuals(levels) for levels in x]}
        reduced = design.reduce(x, simulated=True)
        space = CointegratingSpace(reduced.long_run, rank, reduced.scale, reduced.nobs)
        trials = irreducible.search(
            irreducible.system_test(space, test, signif, rule_of_thumb),
            n,
            size,
            (len(x),),
        )
        return {test: [found(trials, i) for i in range(len(x))]}

    return Study(run, design.width, {"wald": 250, "lr": 50, "residual": 5}[test])


def _own_rule(
    x: Array,
    rng: np.random.Generator,
    rule: Callable[[pd.DataFrame], Any],
    names: list[Hashable],
) -> Outcomes:
    outcomes: Outcomes = {}
    for i, sample in enumerate(x):
        result = rule(pd.DataFrame(sample, columns=labelled(names)))
        if not isinstance(result, Mapping):
            result = {getattr(rule, "__name__", "rule").strip("<>"): result}
        for name, value in result.items():
            if isinstance(value, np.generic):
                value = value.item()
            if not isinstance(value, Hashable):
                raise ValueError(
                    f"The rule returned a {type(value).__name__}, which cannot be "
                    "counted. Return a number, a bool, a string or a tuple, or a dict "
                    "of those."
                )
            values = outcomes.setdefault(name, [None] * len(x))
            if value == value:  # NaN is no outcome
                values[i] = value
    return outcomes


def own_study(rule: Callable[[pd.DataFrame], Any], process: VECMProcess) -> Study:
    """Apply a user's function to each sample."""
    return Study(
        partial(_own_rule, rule=rule, names=process.names), len(process.names), 20
    )


STUDIES: dict[str, Callable[..., Study]] = {
    "rank": rank_study,
    "order": order_study,
    "weak_exogeneity": exogeneity_study,
    "restrictions": restriction_study,
    "irreducible": irreducible_study,
}


def check_options(rule: str, options: Mapping[str, Any]) -> None:
    """Refuse a misspelt or missing option in the name of the rule."""
    known = dict(inspect.signature(STUDIES[rule]).parameters)
    if any(p.kind is p.VAR_KEYWORD for p in known.values()):
        known = {**inspect.signature(_ratio_study).parameters, **known}
    known = {name: p for name, p in known.items() if p.kind is p.KEYWORD_ONLY}
    for name in options:
        if name not in known:
            raise TypeError(
                f"The rule {rule!r} has no option {name!r}; it has {', '.join(known)}."
            )
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in options:
            raise TypeError(f"The rule {rule!r} needs the option {name}.")
