"""The summary of a test on the cointegrating space."""

from __future__ import annotations

from typing import NamedTuple

from cointsel._procedures.vector_tests import VectorTest
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import data_notes, heading, rank_row

_SENTENCES = {
    "sentence": "{text}",  # as format 1 saved it
    "own_restrictions_dropped": (
        "The test uses the estimates without this fit's restrictions."
    ),
    "unit_root": (
        "The Phillips-Perron test does not reject a unit root at 5% in the relation "
        "among these variables."
    ),
    "always_exists": "At this rank such a vector always exists, so the statistic is 0.",
}


class _Columns(NamedTuple):
    """The name of a test, and its columns in the record's table."""

    name: str
    statistic: str
    df: str
    pvalue: str


_LR = _Columns("LR", "lr_statistic", "lr_df", "lr_pvalue")
_WALD = _Columns("Wald", "statistic", "df", "pvalue")


def _table(test: VectorTest, shown: list[_Columns]) -> Table:
    header, rows = [""], [[label] for label in test.table.index]
    for columns in shown:
        header += [columns.name, "df", "p-value "]
        for row, (_, values) in zip(rows, test.table.iterrows(), strict=True):
            pvalue = values[columns.pvalue]
            row += [
                text.fixed(values[columns.statistic]),
                int(values[columns.df]),
                text.marked(text.pvalue(pvalue), pvalue < test.signif),
            ]
    title = "Null: some cointegrating vector has this form"
    if len(rows) > 1:
        title = "Null: these variables cointegrate by themselves"
    return Table(title, header, rows, group=3)


def _verdict(test: VectorTest, column: str) -> str:
    if not test.stands(column):
        return "rejects the null"
    if len(test.table) == 1:
        return "does not reject the null"
    if test.is_irreducible(column):
        return "does not reject the null, and finds the set irreducible"
    return "does not reject the null, but finds that a smaller set also cointegrates"


def summarize(test: VectorTest) -> Summary:
    """Tabulate the tests, and give the verdict of the first."""
    shown = [columns for columns in (_LR, _WALD) if columns.pvalue in test.table]
    name, pvalue = shown[0].name, shown[0].pvalue
    verdict = _verdict(test, pvalue)
    notes = [
        f"At {text.percent(test.signif)} the {name} test {verdict}.",
        text.star_note(test.signif),
    ]
    if len(shown) > 1:
        notes.append(
            "The verdict rests on the likelihood-ratio (LR) test, since the Wald "
            "statistic is erratic where a relation is weak."
        )
        if any(
            rule(_WALD.pvalue) != rule(pvalue)
            for rule in (test.stands, test.is_irreducible)
        ):
            notes.append(
                "The Wald test, which .pvalue, .cointegrated and .irreducible report, "
                f"disagrees: it {_verdict(test, _WALD.pvalue)}."
            )
    if test.vector is not None and test.stands(pvalue) and len(test.table) > 1:
        constant = test.data.sample.unused("const")
        equation = text.equation(test.vector.index, test.vector, constant)
        notes.append(f"The relation is {equation}.")
    notes += [_SENTENCES[c.code].format(**c.values) for c in test.caveats]
    rank = rank_row(test.coint_rank, test.rule)
    title = heading(test.data, "Tests on the cointegrating space", rank)
    return Summary([title, _table(test, shown)], notes + data_notes(test.data))
