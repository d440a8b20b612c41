"""Run every step of a specification."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
import patsy

from cointsel._input import requests
from cointsel._input.arguments import MAX_LAGS, integer, resampling
from cointsel._input.frames import check_keywords
from cointsel._input.sample import Sample
from cointsel._models.base import data_of
from cointsel._models.exogeneity import WeakExogeneityTest
from cointsel._models.irreducible import IrreducibleVectors
from cointsel._models.selector import PICSelector
from cointsel._models.vecm import PartialVECM
from cointsel._parallel import Seed, seed_sequence
from cointsel._procedures.rules import RULES
from cointsel._results.base import record_of
from cointsel._results.irreducible import IrreducibleResults
from cointsel._results.restrictions import RestrictionTestResults
from cointsel._results.selection import SelectionResults
from cointsel._workflows import pretests as screening
from cointsel._workflows.report import Report


def _literal(name: str, value: Any) -> str:
    """Write an argument as code; data stand under the argument's own name."""
    value = value.item() if isinstance(value, np.generic) else value
    names = (
        isinstance(value, list | tuple)
        and len(value) <= 100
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


def _order(
    selection: SelectionResults, k_ar_diff: int | None, coint_rank: Any
) -> tuple[int, Any, dict[str, str]]:
    """Return the lag, the rank or its rule, and where each came from."""
    rule = selection.criterion
    by = f"by {RULES[rule].title} on the grid"
    reasons = {
        "k_ar_diff": by if k_ar_diff is None else "given",
        "coint_rank": by if coint_rank == "auto" else "given",
    }
    if k_ar_diff is not None:
        return k_ar_diff, coint_rank, reasons
    if isinstance(coint_rank, str):
        return (
            selection.order.k_ar_diff,
            selection.order.coint_rank if coint_rank == "auto" else coint_rank,
            reasons,
        )
    return (
        int(selection.grid[rule].xs(coint_rank, level=1).idxmin()),
        coint_rank,
        reasons,
    )


def _exogeneity(
    sample: Sample, order: dict[str, int], options: dict[str, Any]
) -> RestrictionTestResults | str:
    tested = list(sample.conditioning) or None
    try:
        requests.check_exogeneity(
            order["coint_rank"], len(sample.series), len(sample.conditioning) or 1
        )
    except ValueError as error:
        return str(error)
    return WeakExogeneityTest(
        screening.full_system(sample), **order, variables=tested
    ).fit(**options)


def _irreducible(sample: Sample, order: dict[str, Any]) -> IrreducibleResults | str:
    if not order["coint_rank"]:
        return "At rank 0 there are no relations to search for."
    try:
        requests.search_size(
            len(sample.series), order["coint_rank"], "wald", False, None
        )
    except ValueError as error:
        return f"{error} IrreducibleVectors takes that option."
    return IrreducibleVectors(sample, **order).fit()


def analyze(
    data: Any,
    formula: str | None = None,
    *,
    deterministic: str | None = None,
    maxlags: int | None = None,
    k_ar_diff: int | None = None,
    coint_rank: int | str = "auto",
    bootstrap: Literal["iid", "wild"] | None = "iid",
    reps: int = 999,
    rng: Seed = None,
    n_jobs: int = 1,
    progress: bool | None = None,
    eval_env: Any = 0,
    **kwargs: Any,
) -> Report:
    """Specify, fit and check a cointegrated VAR, and report on it.

    The lag and the rank follow PIC in a full system and HQ in a partial one. Then come
    the rank tests, the fit, weak exogeneity, the irreducible relations and the
    diagnostics. A step that does not apply is skipped, with its reason.

    Parameters
    ----------
    data : array_like or DataFrame
        The series, a column for each.
    formula : str, optional
        As in :meth:`PartialVECM.from_formula`; by default all columns are modelled.
    deterministic : str, optional
        By default ``"coli"`` if a trend in the relations is significant at 1%, else
        ``"co"`` if a drift is, else ``"ci"``. A formula with ``- 1`` means ``"n"``.
    maxlags : int, optional
        As in :class:`PICSelector`.
    k_ar_diff : int, optional
        The lag, in place of the selected one.
    coint_rank : int or str, default "auto"
        The rank or its rule, as in :class:`PartialVECM`.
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
    check_keywords("analyze", kwargs)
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
        env = patsy.EvalEnvironment.capture(eval_env, reference=1)
        first |= {} if deterministic is None else {"deterministic": deterministic}
        sample = data_of(
            PartialVECM.from_formula(formula, data, eval_env=env, **first)
        ).sample

    why = "it was given"
    if deterministic is None and sample.terms.deterministic != "n":
        try:
            deterministic, why = screening.choose_deterministic(
                sample, maxlags, k_ar_diff
            )
        except ValueError as error:
            raise ValueError(
                f"{error} This arose in choosing the deterministic case; giving "
                "deterministic avoids that step."
            ) from None
        sample = sample.with_terms(deterministic=deterministic)

    selection = PICSelector(sample, maxlags=maxlags, short_run=False).fit()
    lag, rank, reasons = _order(selection, k_ar_diff, coint_rank)
    model = PartialVECM(sample, k_ar_diff=lag, coint_rank=rank)
    results = model.fit()
    if rule := record_of(results).rule:
        reasons["coint_rank"] = f"by {RULES[rule].title}"
    order = {"k_ar_diff": lag, "coint_rank": results.coint_rank}

    options: dict[str, Any] = {
        "bootstrap": bootstrap,
        "reps": reps,
        "n_jobs": n_jobs,
        "progress": progress,
    }
    seeds = seed_sequence(plan.rng if plan else None).spawn(2)
    rank_test = model.rank_test(rng=seeds[0], **options)
    exogeneity = _exogeneity(sample, order, options | {"rng": seeds[1]})
    irreducible = _irreducible(sample, order)
    steps = {"weak_exogeneity": exogeneity, "irreducible": irreducible}
    return Report(
        model,
        selection,
        rank_test,
        results,
        None if isinstance(exogeneity, str) else exogeneity,
        None if isinstance(irreducible, str) else irreducible,
        results.diagnostics(),
        {name: step for name, step in steps.items() if isinstance(step, str)},
        _code(formula, order | {"deterministic": sample.terms.deterministic} | kwargs),
        reasons | {"deterministic": why},
        screening.integration_doubts(sample)
        + screening.seasonal_doubts(sample, lag, results.coint_rank),
    )
