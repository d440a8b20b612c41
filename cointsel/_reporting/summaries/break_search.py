"""The summary of a search for breaks."""

from __future__ import annotations

import numpy as np

from cointsel._procedures.break_search import BreakSearch
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.bootstrap import bootstrap_notes, with_error
from cointsel._reporting.summaries.common import data_notes, heading, rank_row


def _verdict(search: BreakSearch) -> str:
    dates = [search.data.sample.date(row) for row in search.rows]
    subject = "a break" if len(dates) == 1 else "two breaks"
    if np.isnan(search.pvalue):
        return (
            f"The best fit has {subject} at {text.listing(dates)}. Some date always "
            'fits best: only bootstrap="iid" or "wild" tells whether that is chance.'
        )
    if search.pvalue > 0.05 and search.untreated_rows:
        sample = search.data.sample
        rows = sorted({*sample.terms.outliers, *search.untreated_rows})
        return (
            "The search is inconclusive: it does not reject at 5%, but outliers raise "
            "its critical value and can hide a break. Search again with "
            f"outliers={[sample.date(row) for row in rows]!r}."
        )
    if search.pvalue > 0.05:
        return (
            f"At 5% the data do not show {subject}: the largest ratio, at "
            f"{text.listing(dates)}, is within what the search finds by chance."
        )
    known = [search.data.sample.date(row) for row in search.data.sample.terms.breaks]
    verdict = f"At 5% the data show {subject}, at {text.listing(dates)}."
    if search.outlying_rows:
        verdict = (
            f"At 5% the model without {subject} is rejected, with the best fit at "
            f"{text.listing(dates)}, but outliers may be the cause."
        )
    verdict += f" To model {subject} there, pass breaks={[*known, *dates]!r}."
    if len(dates) == 2:
        verdict += (
            " One break would be enough to reject: to test for a second, put the first "
            "in breaks= and search for one more."
        )
    return verdict


def _doubts(search: BreakSearch) -> list[str]:
    data, notes = search.data, []
    if search.raised_from_zero:
        notes.append(
            "Without a break the rule selects rank 0. Since a break can hide a "
            "relation, the search is made at rank 1."
        )
    if search.outlying_rows:
        dates = [data.sample.date(row) for row in search.outlying_rows]
        known = [data.sample.date(row) for row in data.sample.terms.outliers]
        notes.append(
            f"The residuals are extreme at {text.listing(dates)}. A sudden shift "
            "causes that, but so does a passing shock or a burst of volatility. To "
            f"tell them apart, search again with outliers={[*known, *dates]!r}."
        )
    ends = {search.candidates.min(), search.candidates.max()}
    if ends & set(search.rows):
        notes.append(
            "The best date lies at the edge of the range that was searched; a lower "
            "trim may find a better one."
        )
    return notes


def summarize(search: BreakSearch) -> Summary:
    """State the best dates, and whether they are more than chance."""
    data, sample, test = search.data, search.data.sample, search.bootstrap
    shift = "level and trend" if sample.terms.has("li") else "level"
    first, last = search.candidates.min(), search.candidates.max()
    span = f"{sample.date(first)} to {sample.date(last)}"
    rule = None if search.raised_from_zero else search.rule
    rows = [
        rank_row(search.rank, rule),
        ("Lag coefficients", "unrestricted"),
        (
            "Dates searched",
            f"{span}; each regime has at least {text.percent(search.trim)}",
        ),
    ]
    header = ["new regime from", "largest likelihood ratio"]
    cells = [", ".join(map(sample.date, search.rows)), text.fixed(search.statistic)]
    if test is not None:
        header += ["5% critical value", "bootstrap p-value"]
        cells += [
            text.fixed(search.critical),
            with_error(search.pvalue, test.stderr[0]),
        ]
    null = "no further break" if sample.terms.breaks else "no break"
    return Summary(
        [
            heading(data, "Search for breaks", *rows),
            Table(f"Null: {null}, against a shift in {shift}", header, [cells]),
        ],
        [
            _verdict(search),
            *_doubts(search),
            "The critical values of the rank tests under breaks= are for dates known "
            "in advance. They do not hold at a date found by this search, where they "
            "find too many relations.",
            *bootstrap_notes(test, ["the search"]),
            *data_notes(data),
        ],
    )
