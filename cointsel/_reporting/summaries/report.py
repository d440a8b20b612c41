"""The sections of a report.

Each takes its tables from the step's own summary. The notes are the report's, since a
step's advice is for those who ran that step by itself.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from cointsel._input.caveats import Caveat
from cointsel._messages import advice
from cointsel._procedures.data_checks import is_thin
from cointsel._procedures.diagnostics import RESAMPLED
from cointsel._procedures.fit import Fit
from cointsel._procedures.rank import RANK_CRITERIA
from cointsel._procedures.report import Analysis, firmly_normalised
from cointsel._procedures.restrictions import RestrictionTest
from cointsel._procedures.rules import RULES, automatic_rule
from cointsel._reporting.render import text
from cointsel._reporting.render.document import Document
from cointsel._reporting.render.notes import Gloss, Hint
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries import (
    constancy,
    diagnostics,
    forecast,
    integration,
    irreducible,
    rank,
    restrictions,
)
from cointsel._reporting.summaries import fit as estimates
from cointsel._reporting.summaries.bootstrap import bootstrap_notes
from cointsel._reporting.summaries.choices import how_chosen, specification
from cointsel._reporting.summaries.common import criteria_note, heading, sample_span
from cointsel._reporting.summaries.findings import findings
from cointsel._reporting.summaries.intervals import method_notes, unbounded_notes
from cointsel._reporting.summaries.relations import adjusting, equations
from cointsel._reporting.summaries.sample import sample_notes
from cointsel._reporting.summaries.single_equation import single_equation_parts

TITLES = {
    "findings": "Findings",
    "integration": "The series",
    "selection": "The lag",
    "rank_test": "The rank",
    "results": "Estimates",
    "neighbours": "Neighbouring ranks",
    "weak_exogeneity": "Weak exogeneity",
    "irreducible": "Irreducible relations",
    "single_equation": "Single-equation methods",
    "diagnostics": "Diagnostics",
    "stability": "Stability",
    "forecast": "Forecast",
}
_MOST_OUTLIERS = 12
_SKIPPED = {
    "sentence": "{text}",
    "no_loadings": "At rank 0 there are no loadings to test.",
    "no_relations": "At rank 0 there are no relations to search for.",
    "full_rank": "At the full rank of {rank} no series can be weakly exogenous.",
    "too_many_subsets": (
        "There are too many subsets of {n_series} series to search them all. In "
        "Python, IrreducibleVectors can stop at a max_size."
    ),
}


def skipped_steps(analysis: Analysis) -> dict[str, str]:
    """Word the reason for each step that was left out."""
    return {
        step: _SKIPPED[reason.code].format(**reason.values)
        for step, reason in analysis.skipped.items()
    }


def brief(analysis: Analysis) -> Summary:
    """Return the findings, under the model that they are about."""
    return Summary(
        [
            heading(
                analysis.fit.data,
                "The model shown",
                ("Cointegrating rank", analysis.fit.rank),
            )
        ],
        findings(analysis),
    )


def _series(analysis: Analysis) -> Summary:
    sample = analysis.fit.sample
    tests = integration.summarize(analysis.integration, sample)
    return Summary(tests.tables, tests.notes + sample_notes(sample))


def _lag_table(analysis: Analysis) -> Table:
    grid, checked = analysis.selection.grid, analysis.lags
    if analysis.choices["coint_rank"].code == "given":
        grid = grid.xs(analysis.fit.rank, level="coint_rank", drop_level=False)
    best = grid[list(RANK_CRITERIA)].groupby(level="k_ar_diff").min()
    excess = best - best.min()
    header = ["lags", *(RULES[name].title for name in RANK_CRITERIA)]
    if checked is not None:
        header += ["asymptotic ranks", "LM p-value "]
        excess = excess.reindex(excess.index.union(checked.index))
    rows = []
    for lag, values in excess.iterrows():
        cells = ["" if np.isnan(value) else text.fixed(value, 1) for value in values]
        if checked is not None and lag in checked.index:
            pvalue = checked.loc[lag, "lm_pvalue"]
            cells.append(rank.rank_range(analysis.plausible_at(lag)))
            cells.append(
                ""
                if np.isnan(pvalue)
                else text.marked(text.pvalue(pvalue), pvalue <= 0.05)
            )
        elif checked is not None:
            cells += ["", ""]
        rows.append([lag, *cells])
    return Table("Criteria above their minimum, and checks, by lag", header, rows)


def _lag(analysis: Analysis) -> Summary:
    searched, fit = analysis.selection.data, analysis.fit
    at_rank = "its best rank"
    if analysis.choices["coint_rank"].code == "given":
        at_rank = f"rank {fit.rank}"
    notes = [
        specification(analysis),
        f"The criteria score each lag at {at_rank}, on the sample that the longest "
        f"leaves: {sample_span(searched)}.",
        criteria_note(RANK_CRITERIA),
    ]
    if analysis.lags is not None:
        notes.append(
            Gloss(
                "The checks use every observation. The asymptotic ranks are those that "
                "are plausible without a bootstrap. The lag is raised until the "
                "Lagrange multiplier (LM) test of no autocorrelation passes, as under "
                f"Diagnostics. {text.star_note()}"
            )
        )
    if searched.k_ar_diff and is_thin(searched):
        notes.append(
            "The longest lag nearly uses up the sample, which draws every criterion "
            "toward it."
        )
    return Summary([_lag_table(analysis)], notes)


def _rank(analysis: Analysis) -> Summary:
    test = analysis.rank_test
    votes = (f"{r} by {text.listing(by)}" for r, by in rank.votes(test).items())
    nulls = (f"rank {r}" for r in range(test.data.design.n_modelled))
    how, found = (
        how_chosen(analysis.choices["coint_rank"]),
        analysis.caveat("unit_root"),
    )
    if found and found.values["capped"]:
        how = "not full rank, since the series are not all stationary"
    guarded = (
        "The guarded rule takes the plausible rank nearest to the choice of "
        f"{RULES[automatic_rule(test.data.design)].title}."
    )
    if test.is_robust:
        guarded = (
            "They, and the guarded rule, use the wild bootstrap of the max-eig test."
        )
    notes = [
        rank.tests_note(test),
        f"At this lag the rank is {'; '.join(votes)}.",
        f"The model shown has rank {analysis.fit.rank} ({how}).",
        Gloss(
            "The plausible ranks run from the choice of a strict sequence of tests to "
            f"that of a lenient one. {guarded} No range can rule out a further "
            "relation that adjusts slowly enough."
        ),
        *rank.table_notes(test),
        *bootstrap_notes(test.bootstrap, nulls, test.signif),
    ]
    return Summary(rank.summarize(test).tables[1:], notes)


def _estimates(analysis: Analysis) -> Summary:
    fit = analysis.fit
    sets = analysis.sets
    notes = [*estimates.reading_notes(fit), *method_notes(sets), *unbounded_notes(sets)]
    notes = [note for note in notes if not isinstance(note, Hint)]
    return Summary(estimates.summarize(fit, sets=sets).tables, notes)


def _at_rank(fit: Fit, test: RestrictionTest | None, title: str) -> Table:
    fit, rows = firmly_normalised(fit), []
    if not fit.rank:
        rows.append(("Relations", "none"))
    elif fit.rank == fit.design.n_series:
        rows.append(
            ("Relations", f"each series is {irreducible.stationary(fit.sample)}")
        )
    else:
        rows += zip(fit.relations, equations(fit), strict=True)
    if fit.weakly_normalised:
        rows.append(("Normalisation", "weak, which inflates these coefficients"))
    if test is not None and fit.sample.conditioning:
        rows.append(("Weak exogeneity", text.stated(test.pvalues[0])))
    elif test is not None:
        rows.append(
            ("Adjusting, at 5%", ", ".join(map(str, adjusting(test))) or "none")
        )
    rows.append(
        ("Largest free root", text.fixed(float(fit.system.largest_free_root), 3))
    )
    return Table(title, None, rows, align="l")


def _neighbours(analysis: Analysis) -> Summary | None:
    if not analysis.neighbours:
        return None
    fit = analysis.fit
    tables = {
        fit.rank: _at_rank(fit, analysis.exogeneity, f"Rank {fit.rank}, as shown")
    }
    for other in analysis.neighbours:
        title = f"Rank {other.fit.rank}"
        tables[other.fit.rank] = _at_rank(other.fit, other.exogeneity, title)
    note = (
        "The free roots are the companion roots that the rank does not fix at 1. One "
        "near 1 means slow adjustment, or a rank that is too high."
    )
    return Summary([tables[r] for r in sorted(tables)], [note])


def _exogeneity(analysis: Analysis) -> Summary | None:
    if (test := analysis.exogeneity) is None:
        return None
    notes = [restrictions.columns_note(test)]
    if analysis.fit.sample.conditioning:
        notes.append("The test is in the full system, at the same lag and rank.")
    if test.bootstrap is None:
        notes.append(
            "The chi-squared test rejects too often in short samples; "
            f"{advice(bootstrap='iid')} corrects much of that."
        )
    notes += bootstrap_notes(test.bootstrap, test.nulls)
    return Summary(restrictions.summarize(test).tables[1:], notes)


def _irreducible(analysis: Analysis) -> Summary | None:
    if (search := analysis.irreducible) is None:
        return None
    notes = irreducible.search_notes(search)
    return Summary(irreducible.summarize(search).tables[1:], notes)


def _outlier_table(fit: Fit, found: Caveat) -> Table:
    pairs = zip(found.values["distances"], found.values["rows"], strict=True)
    largest = sorted(pairs, reverse=True)[:_MOST_OUTLIERS]
    title = "Outliers without a dummy"
    if len(largest) < len(found.values["rows"]):
        title += f", the largest {len(largest)} of {len(found.values['rows'])}"
    rows = ([fit.sample.date(row), text.fixed(size, 1)] for size, row in largest)
    return Table(title, ["", "distance"], rows)


def _diagnostics(analysis: Analysis) -> Summary:
    notes = [text.star_note(), diagnostics.ABBREVIATIONS]
    if analysis.diagnostics.table["pvalue"].hasnans:
        notes.append("Where n/a stands, the sample is too short for the test.")
    notes += bootstrap_notes(
        analysis.diagnostics.bootstrap, RESAMPLED, errors_shown=False
    )
    if analysis.caveat("volatility"):
        notes.append(
            "The variance changes, so only a wild bootstrap's p-value tells "
            "autocorrelation."
        )
    notes += [c.values["text"] for c in analysis.caveats if c.code == "sentence"]
    tables = diagnostics.summarize(analysis.diagnostics).tables[1:]
    if analysis.caveat("outliers_not_sought"):
        notes.append(
            "Outliers were not sought, as that is slow here: "
            f"{advice(outliers='auto')} does it."
        )
    if found := analysis.caveat("outliers"):
        tables.append(_outlier_table(analysis.fit, found))
        notes.append(
            "An outlier's distance is in standard deviations, over all equations of "
            "the unrestricted VAR. The threshold allows for the number of dates: with "
            "normal errors, only 5% of samples would have an outlier at all. Fat tails "
            "need no dummies, so the findings name gross outliers only."
        )
    return Summary(tables, notes)


def _single_equation(analysis: Analysis) -> Summary | None:
    found = analysis.single_equation
    return None if found is None else single_equation_parts(found)


def _forecast(analysis: Analysis) -> Summary | None:
    if analysis.forecast is None:
        return None
    return Summary(
        forecast.summarize(analysis.forecast).tables[1:],
        forecast.method_notes(analysis.forecast),
    )


_SECTIONS: dict[str, Callable[[Analysis], Summary | None]] = {
    "findings": brief,
    "integration": _series,
    "selection": _lag,
    "rank_test": _rank,
    "results": _estimates,
    "neighbours": _neighbours,
    "weak_exogeneity": _exogeneity,
    "irreducible": _irreducible,
    "single_equation": _single_equation,
    "diagnostics": _diagnostics,
    "stability": constancy.summarize,
    "forecast": _forecast,
}


def summarize(analysis: Analysis, code: str) -> Document:
    """Lay out every section."""
    sections, skipped = {}, skipped_steps(analysis)
    for step, write in _SECTIONS.items():
        if step in skipped:
            sections[TITLES[step]] = Summary([], [f"Skipped. {skipped[step]}"])
        elif (section := write(analysis)) is not None:
            sections[TITLES[step]] = section
    return Document(sections, code, closing=TITLES["findings"])
