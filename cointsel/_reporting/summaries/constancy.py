"""What a report says about its model's stability, and about a break."""

from __future__ import annotations

from cointsel._messages import advice
from cointsel._procedures.break_search import BreakSearch
from cointsel._procedures.report import SIGNIF, Analysis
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
    "data_come_first": "No break is sought until the fault in the findings is treated.",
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


def summarize(analysis: Analysis) -> Summary | None:
    """Set the tests of constancy beside the search for a break."""
    tests, search, tables = analysis.stability, analysis.break_search, []
    notes = [
        _LEFT_OUT[caveat.code].format(bootstrap=advice(bootstrap="iid", reps=999))
        for caveat in analysis.caveats
        if caveat.code in _LEFT_OUT
    ]
    if analysis.caveat("stability_slow"):
        notes.append(
            "The tests of stability would be slow at this size. In Python, stability() "
            "of a fit and find_breaks() of a model run them."
        )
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
        if search.pvalue <= SIGNIF and analysis.caveat("break") is None:
            notes.append("A break is advised only at 1%, as searches often mislead.")
        if len(search.data.sample.outliers) > len(analysis.fit.sample.outliers):
            notes.append(
                "In the search every outlier has a dummy, lest it pass for a break."
            )
        notes += bootstrap_notes(search.bootstrap, ["the search"])
    return Summary(tables, notes) if notes else None
