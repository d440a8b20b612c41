"""What a report says about its model's stability, and about a break."""

from __future__ import annotations

from typing import Any

import numpy as np

from cointsel._input.dates.calendar import describe_row
from cointsel._messages import advice
from cointsel._procedures.break_search import BreakSearch
from cointsel._procedures.report import Analysis
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries import break_search, stability
from cointsel._reporting.summaries.bootstrap import bootstrap_notes

_LEFT_OUT = {
    "stability_needs_bootstrap": (
        "The tests of stability need a bootstrap: use {bootstrap}."
    ),
    "no_constancy_at_rank_0": "At rank 0 there are no relations to test for constancy.",
    "too_short_for_constancy": "The sample is too short for recursive estimates.",
    "no_breaks_in_case": "This deterministic case takes no break, so none was sought.",
    "too_short_for_breaks": "The sample is too short to search for a break.",
}


def _other_model(analysis: Analysis, search: BreakSearch) -> list[str]:
    """Name what the search had to change in the model that is shown."""
    changes = []
    if search.rank != analysis.fit.rank:
        changes.append(f"at rank {search.rank}")
    if (
        search.data.sample.terms.deterministic
        != analysis.fit.sample.terms.deterministic
    ):
        changes.append('under "coli"')
    return changes


def _break_advice(analysis: Analysis, search: BreakSearch) -> str:
    sample = search.data.sample
    rows = sorted({*sample.terms.breaks, *search.rows})
    keywords: dict[str, Any] = {
        "breaks": [sample.date(row) for row in rows],
        "deterministic": sample.terms.deterministic,
    }
    if analysis.caveat("break_limits_maxlags"):
        keywords["maxlags"] = search.data.k_ar_diff
    return advice(**keywords)


def _outlier_at_break(analysis: Analysis, search: BreakSearch) -> bool:
    """Tell whether the break's dummies would absorb an outlier, of either model."""
    found = analysis.caveat("outliers")
    since = np.array(found.values["rows"] if found else []) - search.rows[0]
    absorbed = (since >= 0) & (since <= search.data.k_ar_diff)
    return bool(search.outlying_rows or absorbed.any())


def break_findings(analysis: Analysis) -> list[str]:
    """Name a significant break, and the keywords that would model it."""
    search = analysis.break_search
    if search is None or not search.pvalue <= 0.05:
        return []
    sample = search.data.sample
    shift = "level and trend" if sample.terms.has("li") else "level"
    evidence = ", ".join([text.stated(search.pvalue), *_other_model(analysis, search)])
    sentence = (
        f"A search finds a shift in the {shift} of the relations at "
        f"{describe_row(sample.index, search.rows[0])} ({evidence})"
    )
    if _outlier_at_break(analysis, search):
        sentence += ", though an outlier there may be the cause"
    return [
        f"{sentence}. To model it, use {_break_advice(analysis, search)}; at a date "
        "so found the rank tests overstate the rank."
    ]


def _no_break(analysis: Analysis) -> str:
    """Claim that there is no break only if the search could have seen one."""
    further = "further " if analysis.fit.sample.breaks else ""
    if analysis.caveat("outliers"):
        return (
            f"The search for a {further}break is inconclusive: outliers raise its "
            "critical value and can hide one, so treat them first."
        )
    return f"A search finds no {further}break at 5%."


def constancy_findings(analysis: Analysis) -> list[str]:
    """Say what the tests of constancy reject, or that nothing shows a change."""
    tests, search = analysis.stability, analysis.break_search
    clauses, no_break = [], search is not None and search.pvalue > 0.05
    if tests is not None:
        for name, pvalues in (
            ("beta", tests.pvalues[:2]),
            ("the strength of adjustment", tests.pvalues[2:]),
        ):
            if (pvalues <= 0.05).any():
                clauses.append(f"{name} ({text.stated(np.nanmin(pvalues))})")
    sentences = []
    if clauses:
        rejected = text.listing(clauses)
        sentences.append(f"Constancy over the sample is rejected for {rejected}.")
    elif tests is not None and no_break:
        sentences.append("At 5% no test rejects constancy.")
    if no_break:
        sentences.append(_no_break(analysis))
    return [" ".join(sentences)] if sentences else []


def summarize(analysis: Analysis) -> Summary | None:
    """Set the tests of constancy beside the search for a break."""
    tests, search, tables = analysis.stability, analysis.break_search, []
    notes = [
        _LEFT_OUT[caveat.code].format(bootstrap=advice(bootstrap="iid", reps=999))
        for caveat in analysis.caveats
        if caveat.code in _LEFT_OUT
    ]
    if slow := analysis.caveat("stability_slow"):
        remedy = "In Python, stability() of a fit and find_breaks() of a model run them"
        if slow.values["reps"]:
            remedy = f"They are run with {advice(reps=slow.values['reps'])}"
        notes.append(f"The tests of stability would be slow at this size. {remedy}.")
    if tests is not None:
        tables += stability.summarize(tests).tables[1:]
        notes.append(
            "The tests of constancy see gradual or moderate change, but hardly ever a "
            "large shift, which the search looks for. Neither sees much near the ends "
            "of the sample, so a pass is no proof of stability."
        )
        notes.append(
            "Recursive eigenvalues tend to fall even if nothing changes. The bootstrap "
            "allows for that."
        )
    if search is not None:
        tables += break_search.summarize(search).tables[1:]
        ends = search.candidates.min(), search.candidates.max()
        first, last = map(search.data.sample.date, ends)
        note = f"The search tries one break from {first} to {last}"
        if changes := _other_model(analysis, search):
            note += f", {text.listing(changes)}, the nearest model that can show one"
        notes.append(f"{note}. Its p-value allows for the search.")
        if analysis.caveat("outliers"):
            notes.append(
                "A break brings impulse dummies, which can absorb an outlier in the "
                "bootstrap samples too. Outliers without a dummy thus raise the "
                "critical value, and a large one leaves the search with no power."
            )
        notes += bootstrap_notes(search.bootstrap, ["the search"])
    return Summary(tables, notes) if notes else None
