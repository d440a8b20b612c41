"""Run the steps that follow the choice of a model, and gather them in a report."""

from __future__ import annotations

from copy import deepcopy
from typing import Any

from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import periods_per_year
from cointsel._input.logarithms import logarithms
from cointsel._input.sample import Sample
from cointsel._models.averaged import AveragedVECM
from cointsel._models.exogeneity import WeakExogeneityTest
from cointsel._models.irreducible import IrreducibleVectors
from cointsel._models.vecm import PartialVECM
from cointsel._procedures.budget import seconds_per_draw
from cointsel._procedures.fit import Fit, renormalised
from cointsel._procedures.forecast import forecast
from cointsel._procedures.forecast_record import Forecast, in_original_units
from cointsel._procedures.intervals import (
    Intervals,
    affordable_intervals,
    with_default_seed,
)
from cointsel._procedures.report import SIGNIF, Analysis, neighbouring_ranks
from cointsel._procedures.seasonality import seasonal_unit_roots
from cointsel._procedures.single_equation import SingleEquation, single_equation
from cointsel._results.base import record_of
from cointsel._results.diagnostics import DiagnosticsResults
from cointsel._results.fit.vecm import PartialVECMResults
from cointsel._results.irreducible import IrreducibleResults
from cointsel._results.rank import RankTestResults
from cointsel._results.report import Report
from cointsel._results.restrictions import RestrictionTestResults
from cointsel._workflows import checks
from cointsel._workflows.call import Call
from cointsel._workflows.next_step import BREAK_SIGNIF, break_step, data_step
from cointsel._workflows.pretests import Candidate
from cointsel._workflows.specification import Budget, Search, has_unit_root
from cointsel._workflows.stability import Constancy, check_constancy


def _with_intervals(fit: Fit, budget: Budget) -> tuple[Intervals, list[Any] | None]:
    """Find the sets, in another normalisation if only that bounds them, and name it."""

    def plan_for(seconds_each: float) -> BootstrapOptions | None:
        plan = budget.plan_for(4, seconds_each)
        return plan and with_default_seed(plan, fit)

    sets = affordable_intervals(fit, SIGNIF, plan_for)
    names = sets.supported_normalisation if sets.unbounded else None
    if names is None:
        return sets, None
    fit = renormalised(fit, [fit.sample.series.index(name) for name in names])
    return affordable_intervals(fit, SIGNIF, plan_for), names


def _later_steps(
    model: PartialVECM, fit: Fit, budget: Budget, progress: bool | None
) -> tuple[RestrictionTestResults | None, IrreducibleResults | None, dict[str, Caveat]]:
    """Test weak exogeneity and search for irreducible relations, or say why not."""
    order: dict[str, Any] = {"k_ar_diff": model.k_ar_diff, "coint_rank": fit.rank}
    sample, skipped = fit.sample, {}
    exogeneity = irreducible = None
    if reason := checks.why_no_exogeneity(fit):
        skipped["weak_exogeneity"] = reason
    else:
        tested = list(sample.conditioning) or None
        test = WeakExogeneityTest(sample.full_system(), **order, variables=tested)
        plan = _exogeneity_plan(fit, budget)
        exogeneity = test.fit(**_keywords(plan))
    if reason := checks.why_no_irreducible(fit):
        skipped["irreducible"] = reason
    else:
        irreducible = IrreducibleVectors(sample, **order).fit(progress=progress)
    return exogeneity, irreducible, skipped


def _keywords(plan: BootstrapOptions | None) -> dict[str, Any]:
    if plan is None:
        return {"bootstrap": None}
    names = "reps", "rng", "n_jobs", "progress"
    return {"bootstrap": plan.scheme} | {name: getattr(plan, name) for name in names}


def _exogeneity_plan(fit: Fit, budget: Budget) -> BootstrapOptions | None:
    nulls = 1 if fit.sample.conditioning else fit.design.n_modelled
    return budget.plan_for(1, nulls * seconds_per_draw(fit.data))


def _advice(
    call: Call, first: Candidate, fit: Fit, budget: Budget
) -> tuple[list[Caveat], Constancy]:
    """Look for what the next step should treat; for a break, in clean data only."""
    without_constant = (
        fit.sample.terms.deterministic == "n" and "deterministic" not in call.keywords
    )
    maxlags = call.keywords.get("maxlags")
    step = data_step(first.data, call.trial, without_constant, maxlags)
    caveats = checks.outliers(fit)
    rows = caveats[0].values.get("rows", []) if caveats else []
    constancy = check_constancy(fit, budget, rows, search_too=step is None)
    search = constancy.search
    if step is None and search is not None and search.pvalue <= BREAK_SIGNIF:
        sample = search.data.sample
        broken = sample.with_terms(
            breaks=tuple(sorted({*sample.terms.breaks, *search.rows}))
        )
        step = break_step(
            broken, search.rows[0], call.trial, maxlags, fit.data.k_ar_diff
        )
    if names := seasonal_unit_roots(fit.sample):
        caveats.append(Caveat("seasonal_unit_roots", {"names": names}))
    return [*([step] if step else []), *caveats, *constancy.caveats], constancy


def _second_opinions(
    fit: Fit, budget: Budget, skipped: dict[str, Caveat]
) -> SingleEquation | None:
    """Run the single-equation methods if they apply, or note why they cannot."""
    if fit.design.n_modelled > 1 or not fit.sample.conditioning:
        return None
    plan = budget.plan_for(1, seconds_per_draw(fit.data))
    try:
        return single_equation(fit.data, None, None, None, plan)
    except (ImportError, ValueError) as error:
        skipped["single_equation"] = Caveat("sentence", {"text": str(error)})
        return None


def _forecast(call: Call, sample: Sample, steps: int | None) -> Forecast | None:
    """Forecast with the report's terms, but a shrunk drift unless a case was given."""
    if steps == 0:
        return None
    if sample.exog or sample.exog_coint:
        if steps is None:
            return None
        raise ValueError(
            "A forecast needs the future values of the exogenous regressors. Give them "
            "to AveragedVECM(...).fit().get_forecast()."
        )
    case = sample.terms.deterministic
    if not ("deterministic" in call.keywords or sample.breaks or case == "n"):
        sample = sample.with_terms(deterministic="co")
    year = min(max(periods_per_year(sample.index) or 12, 4), 12)
    try:
        found = forecast(record_of(AveragedVECM(sample).fit()), steps or year)
    except ValueError:  # too few rows, or dates that cannot be continued
        if steps is None:
            return None
        raise
    logged = logarithms(sample).keys() & set(sample.modelled)
    return in_original_units(found, "median") if logged else found


def assemble(
    call: Call,
    search: Search,
    choices: dict[str, Caveat],
    extra_lags: int,
    caveats: list[Caveat],
    options: dict[str, Any],
    progress: bool | None,
) -> Report:
    """Choose the lag and the rank, check that model, and find the next step.

    ``options`` are the keywords that the next call should repeat besides the model's.
    """
    first, budget = search.first, search.budget
    attempt, lm_pvalues = search.run(extra_lags)
    test = attempt.rank_test
    assert test is not None
    sets, normalize = _with_intervals(attempt.fit, budget)
    fit, highest = sets.fit, sets.fit.design.n_modelled
    rank = call.keywords.get("coint_rank", fit.rank)
    model = PartialVECM(fit.sample, k_ar_diff=fit.data.k_ar_diff, coint_rank=rank)
    advice, constancy = _advice(call, first, fit, budget)
    caveats = [*advice, *caveats]
    if fit.rank < highest == fit.design.n_series and has_unit_root(
        fit.data, search.orders
    ):
        caveats.append(Caveat("unit_root", {"capped": attempt.capped}))
        highest -= 1
    exogeneity, irreducible, skipped = _later_steps(model, fit, budget, progress)
    second_opinions = _second_opinions(fit, budget, skipped)
    plan = _exogeneity_plan(fit, budget)
    if exogeneity is not None:
        caveats += checks.joint_exogeneity(record_of(exogeneity), plan)
    # The neighbours are tested only where that costs no replications.
    quick = budget.plan is None or (plan is not None and plan.reps == budget.plan.reps)
    changes = advice[0].values.get("changes") if advice else None
    analysis = Analysis(
        fit=fit,
        selection=record_of(first.selection),
        rank_test=test,
        exogeneity=None if exogeneity is None else record_of(exogeneity),
        irreducible=None if irreducible is None else record_of(irreducible),
        diagnostics=attempt.diagnostics,
        choices=choices,
        skipped=skipped,
        caveats=tuple(caveats),
        neighbours=tuple(
            checks.neighbour(fit, r, plan, quick)
            for r in neighbouring_ranks(test, fit.rank, highest)
        ),
        lags=checks.compare_lags(fit, record_of(first.selection).data, lm_pvalues),
        integration=search.orders,
        stability=constancy.tests,
        break_search=constancy.search,
        intervals=sets,
        single_equation=second_opinions,
        forecast=_forecast(call, fit.sample, options.get("forecast")),
        next_step=deepcopy(call.changed(changes).keywords | options)
        if changes
        else None,
    )
    return Report(
        model,
        analysis,
        selection=first.selection,
        rank_test=RankTestResults(model, test),
        results=PartialVECMResults(model, fit),
        weak_exogeneity=exogeneity,
        irreducible=irreducible,
        diagnostics=DiagnosticsResults(model, attempt.diagnostics),
        code=call.code(fit, normalize),
    )
