"""The summary of the tests of constancy."""

from __future__ import annotations

import numpy as np

from cointsel._input.dates.calendar import format_date
from cointsel._procedures.stability import Stability
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.bootstrap import bootstrap_notes, with_error
from cointsel._reporting.summaries.common import data_notes, heading, rank_row

_TESTS = (
    "cointegrating vectors, largest score",
    "cointegrating vectors, mean score",
    "eigenvalues, largest fluctuation",
)


def _verdict(record: Stability) -> str:
    if record.bootstrap is None:
        return (
            'There are no p-values without bootstrap="iid" or "wild": the asymptotic '
            "ones reject far too often."
        )
    rejected = record.pvalues <= 0.05
    parts = []
    if rejected[:2].any():
        parts.append("the cointegrating vectors")
    if rejected[2]:
        parts.append("the eigenvalues, which reflect the strength of adjustment")
    if parts:
        return f"At 5% constancy is rejected for {text.listing(parts)}."
    return "At 5% no test rejects constancy."


def summarize(record: Stability) -> Summary:
    """Tabulate the tests, and say what they cannot see."""
    fit, test = record.fit, record.bootstrap
    header, rows = ["", "statistic"], []
    if test is not None:
        header.append("bootstrap p-value")
    for i in np.flatnonzero(~np.isnan(record.statistics)):
        cells = [_TESTS[i], text.fixed(record.statistics[i])]
        if test is not None:
            cells.append(with_error(test.pvalue[i], test.stderr[i]))
        rows.append(cells)
    notes = [
        _verdict(record),
        "A pass is no proof of stability. These tests see gradual or moderate change, "
        "but hardly ever a large shift, because that wipes out the estimated "
        "adjustment; the model's find_breaks() looks for one. They also take the "
        "short-run dynamics as constant, and see little near the ends of the sample.",
        "Recursive eigenvalues are biased upward in short samples, so their paths "
        "tend to fall even if nothing changes. The bootstrap allows for that.",
    ]
    if np.isnan(record.statistics[0]):
        notes.append("At full rank there are no cointegrating vectors to test.")
    if record.restrictions_dropped:
        notes.append(
            "The estimates and tests are for the model without this fit's restrictions."
        )
    span = (
        f"ending in {format_date(record.dates[0])} to {format_date(record.dates[-1])}"
    )
    return Summary(
        [
            heading(
                fit.data,
                "Stability",
                rank_row(fit.rank, fit.rule),
                ("Recursive samples", span),
            ),
            Table("Null: the parameters are constant over the sample", header, rows),
        ],
        [*notes, *bootstrap_notes(test, _TESTS), *data_notes(fit.data)],
    )
