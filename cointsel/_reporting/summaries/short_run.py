"""The summary of the tests of the short-run rank."""

from __future__ import annotations

import numpy as np

from cointsel._core.selection.criteria import PENALISED
from cointsel._procedures.rules import RULES
from cointsel._procedures.short_run import ShortRunRankTest
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import (
    criteria_note,
    data_notes,
    heading,
    rank_row,
)


def _verdict(test: ShortRunRankTest) -> str:
    by_rank: dict[int | None, list[str]] = {}
    for rule, rank in test.selected.items():
        name = "the LR test" if rule == "test" else RULES[rule].title
        by_rank.setdefault(rank, []).append(name)
    if len(by_rank) == 1:
        return f"Every rule selects rank {test.selected['test']}."
    choices = "; ".join(f"{s} by {text.listing(by)}" for s, by in by_rank.items())
    return f'The rules disagree: {choices}. short_run_rank="auto" follows HQ.'


def summarize(test: ShortRunRankTest) -> Summary:
    """Set the tests beside the criteria."""
    columns, rows = test.columns, []
    for rank, df in enumerate(columns["df"]):
        cells = ["", "", "", ""]
        if not np.isnan(df):
            cells = [
                text.fixed(columns["eigenvalue"][rank], 4),
                text.fixed(columns["statistic"][rank]),
                text.fixed(df, 0),
                text.pvalue(columns["pvalue"][rank]),
            ]
        cells[-1] = text.marked(cells[-1], columns["pvalue"][rank] <= test.signif)
        cells += [text.fixed(columns[name][rank]) for name in PENALISED]
        rows.append([rank, *cells])
    header = ["s", "eigenvalue", "LR", "df", "p-value "]
    header += [RULES[name].title for name in PENALISED]
    title = "Null: the lag coefficients have rank s at most, against full rank"
    return Summary(
        [
            heading(test.data, "Short-run rank", rank_row(test.coint_rank, None)),
            Table(title, header, rows),
        ],
        [
            _verdict(test),
            f"{text.star_note(test.signif)} The likelihood-ratio (LR) test selects the "
            "first s that it does not reject.",
            criteria_note(PENALISED),
            "The tests take Johansen's beta as given; the criteria leave the levels "
            "unrestricted.",
            *data_notes(test.data),
        ],
    )
