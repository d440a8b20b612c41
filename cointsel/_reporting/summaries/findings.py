"""The findings of a report: a verdict on the model, the rank, the relations, a step."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from cointsel._input.caveats import Caveat
from cointsel._messages import advice, either
from cointsel._procedures.report import SIGNIF, Analysis, dissenting_tests
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Verdict
from cointsel._reporting.summaries import integration
from cointsel._reporting.summaries.choices import model_in_brief
from cointsel._reporting.summaries.common import SINGLE_SERIES, data_doubts
from cointsel._reporting.summaries.irreducible import stationary
from cointsel._reporting.summaries.rank import rank_range
from cointsel._reporting.summaries.relations import adjusting, adjustment, relations

MOST_WORDS = 250
_WIDE = 12  # series
_STEPS = ("logarithms", "gross_outliers", "break")
_TRACE_TESTS = {
    "trace": "the asymptotic trace test",
    "bootstrap": "the bootstrap trace test",
}


def _step(analysis: Analysis) -> Caveat | None:
    return next((c for c in analysis.caveats if c.code in _STEPS), None)


def _step_fault(step: Caveat) -> str:
    names = step.values["names"]
    if step.code == "logarithms":
        return f"the changes of {text.some(names)} grow with the level, so take logs"
    if step.code == "break":
        return f"the relations shift at {names[0]}"
    subject = "a gross outlier" if len(names) == 1 else "gross outliers"
    return f"{subject} at {text.some(names)} can distort every result"


def _autocorrelation(analysis: Analysis) -> list[str]:
    tests, lags = analysis.diagnostics, analysis.lags
    pvalue = tests.pvalues["lm"]
    if not pvalue <= SIGNIF:
        return []
    if analysis.caveat("volatility") and (
        tests.bootstrap is None or tests.bootstrap.scheme != "wild"
    ):
        return [
            f"the LM test of autocorrelation rejects ({text.stated(pvalue)}), perhaps "
            "because the variance changes"
        ]
    fault = f"the residuals are autocorrelated ({text.stated(pvalue)})"
    tried = None if lags is None else lags["lm_pvalue"].dropna()
    if tried is not None and len(tried) > 1 and tried.max() <= SIGNIF:
        fault += f", also with up to {tried.index[-1]} lagged differences"
    return [fault]


def _failed_checks(analysis: Analysis) -> list[str]:
    """List what speaks against the model, the most important first."""
    fit, step = analysis.fit, _step(analysis)
    faults = _autocorrelation(analysis)
    if step is not None:
        faults.insert(len(faults) if step.code == "break" else 0, _step_fault(step))
    if np.any(fit.system.explosive):
        faults.append(f"it has an explosive root ({fit.system.largest_free_root:.3f})")
    test = analysis.exogeneity
    if test is not None and fit.sample.conditioning and adjusting(test):
        faults.append(
            f"weak exogeneity of {text.some(fit.sample.conditioning)} is rejected "
            f"({text.stated(test.pvalues[0])}), so model every series"
        )
    tests = analysis.stability if step is None else None
    # There are three tests of constancy, so Bonferroni's bound applies.
    if tests is not None and (pvalue := 3 * np.nanmin(tests.pvalues)) <= SIGNIF:
        faults.append(f"the long run is not constant ({text.stated(pvalue)})")
    return faults


def _cautions(analysis: Analysis) -> list[str]:
    """Say which assumptions about the series themselves are in doubt."""
    step = _step(analysis)
    notes = [str(doubt) for doubt in data_doubts(analysis.fit.data)]
    if step is None or step.code != "logarithms":  # raw levels look I(2) too
        notes += integration.doubts_about_i2(analysis.integration)
    if found := analysis.caveat("seasonal_unit_roots"):
        notes.append(
            f"{text.some(found.values['names'])} may have a seasonal unit root, which "
            "dummies do not remove: consider seasonally adjusted data."
        )
    if analysis.caveat("volatility") and not analysis.rank_test.is_robust:
        notes.append(
            "The variance changes, and these rank tests do not allow for that, so the "
            f"rank may be too high: use {advice(bootstrap='wild')}."
        )
    return notes


def _verdict(analysis: Analysis, faults: Sequence[str], cautions: Sequence[str]) -> str:
    if faults:
        return f"Do not quote this model yet: {'; '.join(faults)}."
    passed = []
    if analysis.diagnostics.pvalues["lm"] > SIGNIF:
        passed.append("the LM test of autocorrelation")
    if analysis.stability is not None:
        passed.append("the tests of constancy")
    if not passed:
        return "The sample is too short to check this model."
    verdict = f"The model passes {text.listing(passed)}"
    if analysis.break_search is not None:
        verdict += ", with no clear break"
    return f"{verdict}, but the data raise a doubt." if cautions else f"{verdict}."


def _rank_shown(analysis: Analysis, doubted: bool) -> str:
    fit, plausible = analysis.fit, analysis.plausible
    sentence = f"The model has rank {fit.rank}"
    if analysis.choices["coint_rank"].code == "given":
        sentence += " (given)"
    if fit.rank == fit.design.n_series:
        sentence += f", so every series is {stationary(fit.sample)}"
    elif fit.rank == fit.design.n_modelled:
        sentence += ", the most that this partial system can show"
    if fit.rank not in plausible:
        return f"{sentence}, but the tests point to rank {rank_range(plausible)}."
    if len(plausible) > 1:
        ranks = rank_range(plausible).replace(" or ", " and ")
        return f"{sentence}, but the data do not settle it: {ranks} are plausible."
    if doubted or fit.sample.breaks or plausible != analysis.rank_test.plausible:
        return f"{sentence}."
    if fit.rank or fit.design.n_series == 1:
        return f"{sentence}, the only plausible rank."
    return (
        f"{sentence}: no cointegration, unless it is too slow to show in "
        f"{fit.data.nobs} observations."
    )


def _rank(analysis: Analysis, doubted: bool) -> str:
    fit = analysis.fit
    n, dissent = fit.design.n_series, dissenting_tests(analysis.rank_test, fit.rank)
    sentence = _rank_shown(analysis, doubted or bool(dissent))
    if dissent:
        by_rank = {
            r: [_TRACE_TESTS[t] for t in dissent if dissent[t] == r]
            for r in dissent.values()
        }
        clauses = [
            f"{by[0]} selects {r}"
            if len(by) == 1
            else f"the asymptotic and the bootstrap trace test select {r}"
            for r, by in by_rank.items()
        ]
        sentence += f" {text.listing(clauses).capitalize()}."
    if analysis.caveat("unit_root") and n in (
        *analysis.rank_test.plausible,
        *dissent.values(),
    ):
        sentence += f" Rank {n} is ruled out, since the series are not all stationary."
    if fit.sample.breaks:
        sentence += (
            " If a break was dated from these data, the tests overstate the rank."
        )
    return f"{sentence} {SINGLE_SERIES}" if n == 1 else sentence


def _next_step(analysis: Analysis) -> list[str]:
    step = _step(analysis)
    changes: dict[str, Any] | None = step.values["changes"] if step else None
    notes = []
    if (n := analysis.fit.design.n_series) > _WIDE:
        notes.append(
            f"{n} series are too many to tell the rank or the relations reliably. "
            + either(
                "Choose a few, or search for pairs with screen.",
                "Choose a few with --series, or search for pairs with --screen.",
            )
        )
    if changes:
        notes.append(f"Next step: run again with {advice(**changes)}.")
    return notes


def _words(notes: Sequence[str]) -> int:
    return len(" ".join(notes).split())


def findings(analysis: Analysis) -> list[str]:
    """Say what was found and what is in doubt, in at most ``MOST_WORDS`` words."""
    fit, faults, cautions = analysis.fit, _failed_checks(analysis), _cautions(analysis)
    step = _step(analysis)
    wrong_units = step is not None and step.code == "logarithms"
    verdict = Verdict(_verdict(analysis, faults, cautions))
    # The parts in the order of reading, and the order in which they claim the words.
    parts: dict[str, list[str]] = {
        "verdict": [verdict],
        "cautions": cautions,
        "rank": [_rank(analysis, bool(faults or cautions))],
        "relations": [] if wrong_units else relations(analysis),
        "adjustment": [] if wrong_units else adjustment(analysis),
        "stationary": integration.doubts_about_i0(
            analysis.integration, fit.sample, fit.rank
        ),
        "model": [model_in_brief(analysis)],
        "step": _next_step(analysis),
    }
    claims = (
        "verdict",
        "rank",
        "step",
        "cautions",
        "relations",
        "model",
        "stationary",
        "adjustment",
    )
    kept: dict[str, list[str]] = {}
    for name in claims:
        room = MOST_WORDS - sum(map(_words, kept.values()))
        notes = parts[name]
        while name == "cautions" and _words(notes) > room:
            notes = notes[:-1]
        if _words(notes) <= room or name in claims[:3]:
            kept[name] = notes
    return [note for name in parts for note in kept.get(name, [])]
