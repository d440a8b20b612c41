"""The summary of the tests of the residuals."""

from __future__ import annotations

import numpy as np

from cointsel._procedures.diagnostics import Diagnostics
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import data_notes, heading

_TESTS = {
    "lm": ("no autocorrelation, LM (F)", "autocorrelation"),
    "portmanteau": ("no autocorrelation, portmanteau", "autocorrelation"),
    "normality": ("normality, Doornik-Hansen", "non-normality"),
    "arch": ("no ARCH, LM", "ARCH"),
}

_ADVICE = {
    "autocorrelation": "try more lags, or seasonal dummies",
    "non-normality": 'look for outliers, for example with outliers="auto"',
    "ARCH": 'prefer bootstrap="wild" for tests',
}

ABBREVIATIONS = (
    "LM is a Lagrange multiplier test, and ARCH is autoregressive conditional "
    "heteroskedasticity."
)


def findings(tests: Diagnostics) -> list[str]:
    """Say what the tests reject, and what to do about it."""
    pvalues = tests.table["pvalue"]
    found = dict.fromkeys(_TESTS[name][1] for name in pvalues.index[pvalues <= 0.05])
    notes = [f"The residuals show {fault} at 5%: {_ADVICE[fault]}." for fault in found]
    if pvalues.hasnans:
        names = text.listing(f'"{name}"' for name in pvalues.index[pvalues.isna()])
        notes.append(
            f"The sample is too short, for a system of this size, to run {names}."
        )
    return notes if found else ["No test of the residuals rejects at 5%.", *notes]


def _table(tests: Diagnostics) -> Table:
    rows = []
    for name, (lags, statistic, df, denominator, pvalue) in tests.table.iterrows():
        degrees = ", ".join(
            f"{round(n, 1):g}" for n in (df, denominator) if not np.isnan(n)
        )
        cell = text.marked(text.pvalue(pvalue), pvalue <= 0.05)
        rows.append(
            [
                _TESTS[name][0],
                f"{lags:g}" if lags else "",
                text.fixed(statistic),
                degrees,
                cell,
            ]
        )
    return Table(
        "Tests of the residuals",
        ["null, and test", "lags", "statistic", "df", "p-value "],
        rows,
    )


def summarize(tests: Diagnostics) -> Summary:
    """Tabulate the tests."""
    notes = [*findings(tests), text.star_note(), ABBREVIATIONS]
    if tests.n_dummied_out:
        notes.append(
            "The tests of normality and ARCH leave out the observations that impulse "
            f"dummies fit exactly: {tests.n_dummied_out} of {tests.data.nobs}."
        )
    return Summary(
        [heading(tests.data, "Diagnostics"), _table(tests)],
        notes + data_notes(tests.data),
    )
