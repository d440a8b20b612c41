"""Run every step of a specification."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
import patsy

from cointsel._input.arguments import MAX_LAGS, integer, resampling
from cointsel._input.breaks import with_breaks_and_outliers
from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import format_date
from cointsel._input.frames import build_sample
from cointsel._input.keywords import keywords_of
from cointsel._input.reduction import LaggedSample, at_lag
from cointsel._input.sample import Sample
from cointsel._models.base import data_of
from cointsel._models.exogeneity import WeakExogeneityTest
from cointsel._models.irreducible import IrreducibleVectors
from cointsel._models.selector import PICSelector
from cointsel._models.vecm import PartialVECM
from cointsel._parallel import Seed, seed_sequence
from cointsel._procedures.integration import integration_orders
from cointsel._procedures.report import Analysis, neighbouring_ranks
from cointsel._results.base import record_of
from cointsel._results.report import Report
from cointsel._workflows import checks
from cointsel._workflows.pretests import Candidate, Request, choose_deterministic
from cointsel._workflows.stability import check_constancy


def _literal(name: str, value: Any) -> str:
    """Write an argument as code; data stand under the argument's own name."""
    value = value.item() if isinstance(value, np.generic) else value
    names = (
        isinstance(value, list | tuple)
        and (len(value) <= 100 or name == "outliers")
        and all(type(v) in (str, int) for v in value)
    )
    return repr(value) if names or type(value) in (str, int) else name


def _code(formula: str | None, keywords: dict[str, Any]) -> str:
    given = [
        f"{name}={_literal(name, value)}"
        for name, value in keywords.items()
        if value is not None
    ]
    call, first = (
        ("PartialVECM", ["data"])
        if formula is None
        else ("PartialVECM.from_formula", [repr(formula), "data"])
    )
    arguments = "".join(f"    {argument},\n" for argument in first + given)
    model = f"model = cointsel.{call}(\n{arguments})"
    return f"import cointsel\n\n{model}\nresults = model.fit()"


def _term_keywords(data: LaggedSample) -> dict[str, Any]:
    """Return the case and the dates; an outlier among the lags needs no dummy."""
    sample = data.sample
    fitted = [row for row in sample.terms.outliers if row > data.k_ar_diff]
    return {
        "deterministic": sample.terms.deterministic,
        "breaks": [format_date(date) for date in sample.breaks] or None,
        "outliers": [sample.date(row) for row in fitted] or None,
    }


def _specify(
    sample: Sample, request: Request, case_given: bool
) -> tuple[Candidate, dict[str, Caveat]]:
    """Return the model to report, and how its case, lag and rank were settled."""
    given = Caveat("given")
    choices = dict.fromkeys(["k_ar_diff", "coint_rank", "deterministic"], given)
    chosen = Candidate(sample, request)
    if not case_given:
        try:
            chosen, choices["deterministic"] = choose_deterministic(sample, request)
        except ValueError as error:
            # A mistake that the simplest case shares is reported as it is.
            PICSelector(sample, maxlags=request.maxlags)
            raise ValueError(
                f"{error} This arose in choosing the deterministic case; giving "
                "deterministic avoids that step."
            ) from None
    if request.k_ar_diff is None:
        choices["k_ar_diff"] = Caveat("rule", {"rule": chosen.selection.criterion})
    if isinstance(request.coint_rank, str):
        choices["coint_rank"] = Caveat("rule", {"rule": request.coint_rank})
    return chosen, choices


@keywords_of(build_sample)
def analyze(
    data: Any,
    formula: str | None = None,
    *,
    deterministic: str | None = None,
    maxlags: int | None = None,
    k_ar_diff: int | None = None,
    coint_rank: int | str = "auto",
    breaks: Any = None,
    outliers: Any = None,
    bootstrap: Literal["iid", "wild"] | None = "iid",
    reps: int = 999,
    rng: Seed = None,
    n_jobs: int = 1,
    progress: bool | None = None,
    eval_env: Any = 0,
    **kwargs: Any,
) -> Report:
    """Specify, fit and check a cointegrated VAR, and report on it.

    The lag follows PIC in a full system and HQ in a partial one, and the rank the
    guarded rule. Then come the rank tests, the fit, weak exogeneity, the irreducible
    relations, the diagnostics, outliers, stability and each series' order of
    integration. A step that does not apply, or would be slow, is skipped with its
    reason.

    Parameters
    ----------
    data : array_like or DataFrame
        The series, a column for each.
    formula : str, optional
        As in :meth:`PartialVECM.from_formula`; by default all columns are modelled.
    deterministic : str, optional
        By default ``"coli"`` if a trend in the relations is significant at 1%, else
        ``"co"`` if a drift is, else ``"ci"``; each at its own lag and rank. A partial
        system that drifts gets ``"coli"``. A formula with ``- 1`` means ``"n"``.
    maxlags : int, optional
        As in :class:`PICSelector`.
    k_ar_diff : int, optional
        The lag, in place of the selected one.
    coint_rank : int or str, default "auto"
        The rank or its rule, as in :class:`PartialVECM`, except that ``"auto"`` here
        means ``"guarded"``.
    breaks, outliers : date or list of dates, optional
        As in :class:`PartialVECM`; ``outliers`` may be ``"auto"``. Under breaks the
        deterministic case is ``"ci"`` or ``"coli"``. The report adds neither unasked.
    bootstrap, reps, rng, n_jobs, progress
        As in :meth:`PartialVECM.rank_test`, but with ``"iid"`` by default.
    eval_env : int or patsy.EvalEnvironment, default 0
        Where the formula's other names are looked up; 0 is the caller.
    **kwargs
        ``seasons``, ``conditioning``, ``exog`` and the other data keywords of
        :class:`PartialVECM`.

    Returns
    -------
    Report
        It displays itself in Jupyter, and ``to_html`` writes it as a page.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> report = cointsel.analyze(data, seasons=4, rng=0)
    >>> report.results.deterministic, report.results.coint_rank
    ('ci', 1)
    """
    plan = resampling(bootstrap, reps, rng, n_jobs, progress)
    k_ar_diff = (
        None if k_ar_diff is None else integer("k_ar_diff", k_ar_diff, 0, MAX_LAGS)
    )
    # The smallest model runs the data and the arguments through the input rules.
    first = {**kwargs, "k_ar_diff": k_ar_diff or 0, "coint_rank": coint_rank}
    if formula is None:
        sample = data_of(
            PartialVECM(data, deterministic=deterministic or "ci", **first)
        ).sample
    else:
        env = patsy.EvalEnvironment.capture(eval_env, reference=2)
        first |= {} if deterministic is None else {"deterministic": deterministic}
        sample = data_of(
            PartialVECM.from_formula(formula, data, eval_env=env, **first)
        ).sample

    sample = with_breaks_and_outliers(sample, breaks, outliers)
    at_lag(sample, k_ar_diff or 0)
    request = Request(
        maxlags, k_ar_diff, "guarded" if coint_rank == "auto" else coint_rank
    )
    case_given = deterministic is not None or sample.terms.deterministic == "n"
    chosen, choices = _specify(sample, request, case_given)
    sample = chosen.data.sample
    order: dict[str, Any] = {
        "k_ar_diff": chosen.data.k_ar_diff,
        "coint_rank": chosen.rank,
    }
    named: dict[str, Any] = {} if coint_rank == "auto" else {"coint_rank": coint_rank}
    model = PartialVECM(sample, **order | named)
    results = model.fit()
    fit = record_of(results)

    options: dict[str, Any] = {
        "bootstrap": bootstrap,
        "reps": reps,
        "n_jobs": n_jobs,
        "progress": progress,
    }
    seeds = seed_sequence(plan.rng if plan else None).spawn(3)
    further = resampling(rng=seeds[2], **options)
    rank_test = model.rank_test(rng=seeds[0], **options)
    diagnostics = results.diagnostics()
    caveats = checks.missing_seasons(fit, maxlags) + checks.outliers(fit)
    constancy = check_constancy(fit, further, maxlags)
    skipped: dict[str, Caveat] = {}

    exogeneity = irreducible = None
    if reason := checks.why_no_exogeneity(fit):
        skipped["weak_exogeneity"] = reason
    else:
        tested = list(sample.conditioning) or None
        test = WeakExogeneityTest(sample.full_system(), **order, variables=tested)
        exogeneity = test.fit(rng=seeds[1], **options)
        caveats += checks.joint_exogeneity(record_of(exogeneity), further)
    if reason := checks.why_no_irreducible(fit):
        skipped["irreducible"] = reason
    else:
        irreducible = IrreducibleVectors(sample, **order).fit(progress=progress)

    selection = record_of(chosen.selection)
    neighbours = neighbouring_ranks(record_of(rank_test), fit.rank)
    analysis = Analysis(
        fit=fit,
        selection=selection,
        rank_test=record_of(rank_test),
        exogeneity=None if exogeneity is None else record_of(exogeneity),
        irreducible=None if irreducible is None else record_of(irreducible),
        diagnostics=record_of(diagnostics),
        choices=choices,
        skipped=skipped,
        caveats=(*caveats, *constancy.caveats),
        neighbours=tuple(checks.neighbour(fit, rank, further) for rank in neighbours),
        lags=checks.compare_lags(fit, selection.data),
        integration=integration_orders(sample),
        stability=constancy.tests,
        break_search=constancy.search,
    )
    return Report(
        model,
        analysis,
        selection=chosen.selection,
        rank_test=rank_test,
        results=results,
        weak_exogeneity=exogeneity,
        irreducible=irreducible,
        diagnostics=diagnostics,
        code=_code(formula, order | _term_keywords(chosen.data) | kwargs),
    )
