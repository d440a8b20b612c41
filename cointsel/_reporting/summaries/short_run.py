"""The summary of the tests of the short-run rank."""

from __future__ import annotations

import numpy as np

from cointsel._core.selection.criteria import PENALISED
from cointsel._procedures.rules import RULES
from cointsel._procedures.short_run import ShortRunRankTest
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import data_notes, heading, rank_row


def summarize(test: ShortRunRankTest) -> Summary:
    """Set the tests beside the criteria."""
    columns, selected, rows = test.columns, test.selected, []
    for rank, df in enumerate(columns["df"]):
        cells = ["", "", "", ""]
        if not np.isnan(df):
            cells = [
                text.fixed(columns["eigenvalue"][rank], 4),
                text.fixed(columns["statistic"][rank]),
                text.fixed(df, 0),
                text.pvalue(columns["pvalue"][rank]),
            ]
        cells[-1] = text.marked(cells[-1], selected["test"] == rank)
        for name in PENALISED:
            value = text.fixed(columns[name][rank])
            cells.append(text.marked(value, selected[name] == rank))
        rows.append([rank, *cells])
    header = ["rank", "eigenvalue", "LR", "df", "p-value "]
    header += [f"{RULES[name].title} " for name in PENALISED]
    if len(set(selected.values())) == 1:
        verdict = f"Every rule selects rank {selected['test']} (*)."
    else:
        verdict = 'The rules disagree (*); short_run_rank="auto" follows HQ.'
    title = f"Tests of each rank against full rank, at {text.percent(test.signif)}"
    return Summary(
        [
            heading(test.data, "Short-run rank", rank_row(test.coint_rank, None)),
            Table(title, header, rows),
        ],
        [
            verdict,
            "The tests take Johansen's beta as given; the criteria leave the levels "
            "unrestricted.",
            *data_notes(test.data),
        ],
    )
