"""The summary of a test on the cointegrating space."""

from __future__ import annotations

from cointsel._procedures.vector_tests import VectorTest
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import data_notes, heading, rank_row

_SENTENCES = {
    "sentence": "{text}",  # as format 1 saved it
    "own_restrictions_dropped": (
        "The test uses the estimates without this fit's restrictions."
    ),
    "always_exists": "At this rank such a vector always exists, so the statistic is 0.",
}


def summarize(test: VectorTest) -> Summary:
    """Tabulate the tests, and give the verdict."""
    rows = [
        [
            label,
            text.fixed(statistic),
            int(df),
            text.marked(text.pvalue(p), p < test.signif),
        ]
        for label, (statistic, df, p) in test.table.iterrows()
    ]
    verdict = "is not rejected" if test.cointegrated else "is rejected (*)"
    if test.cointegrated and len(rows) > 1:
        verdict += (
            ", and the set is irreducible"
            if test.irreducible
            else ", but a smaller set also cointegrates"
        )
    notes = [f"At {text.percent(test.signif)} the null {verdict}."]
    if test.vector is not None and test.cointegrated and len(rows) > 1:
        constant = test.data.sample.unused("const")
        notes.append(
            "The relation is "
            f"{text.equation(test.vector.index, test.vector, constant)}."
        )
    return Summary(
        [
            heading(
                test.data,
                "Wald test on the cointegrating space",
                rank_row(test.coint_rank, test.rule),
            ),
            Table(
                "Null: the space holds such a vector",
                ["", "Wald", "df", "p-value "],
                rows,
            ),
        ],
        [
            *notes,
            *(_SENTENCES[c.code].format(**c.values) for c in test.caveats),
            *data_notes(test.data),
        ],
    )
