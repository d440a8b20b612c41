"""The summary of the tests of the residuals."""

from __future__ import annotations

import numpy as np

from cointsel._messages import advice
from cointsel._procedures.data_checks import volatility
from cointsel._procedures.diagnostics import RESAMPLED, Diagnostics
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Gloss, Verdict
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.bootstrap import bootstrap_notes
from cointsel._reporting.summaries.common import data_notes, heading, volatility_doubts

_TESTS = {
    "lm": ("no autocorrelation, LM (F)", "autocorrelation"),
    "portmanteau": ("no autocorrelation, portmanteau", "autocorrelation"),
    "normality": ("normality, Doornik-Hansen", "non-normality"),
    "arch": ("no ARCH, LM", "ARCH"),
}

ABBREVIATIONS = Gloss(
    "LM is a Lagrange multiplier test, and ARCH is autoregressive conditional "
    "heteroskedasticity."
)


def _remedy(fault: str) -> str:
    return {
        "autocorrelation": "try more lags, or seasonal dummies",
        "non-normality": f"look for outliers, as {advice(outliers='auto')} does",
        "ARCH": f"prefer {advice(bootstrap='wild')} for tests",
    }[fault]


def _is_robust(tests: Diagnostics) -> bool:
    return tests.bootstrap is not None and tests.bootstrap.scheme == "wild"


def findings(tests: Diagnostics) -> list[str]:
    """Say what the tests reject, and what to do about it."""
    pvalues = tests.pvalues
    found = dict.fromkeys(_TESTS[name][1] for name in pvalues.index[pvalues <= 0.05])
    notes: list[str] = [
        Verdict(f"The residuals show {fault} at 5%: {_remedy(fault)}.")
        for fault in found
    ]
    variance = volatility(tests.data)
    if variance and min(variance.shift_pvalue, variance.clustering_pvalue) <= 0.05:
        notes.append(Verdict("The variance of the errors is not constant, at 5%."))
    if not notes:
        notes.append(Verdict("No test of the residuals rejects at 5%."))
    if pvalues.hasnans:
        names = text.listing(f'"{name}"' for name in pvalues.index[pvalues.isna()])
        notes.append(
            f"The sample is too short, for a system of this size, to run {names}."
        )
    return notes


def _starred(pvalue: float, decides: bool = True) -> str:
    return text.marked(text.pvalue(pvalue), decides and pvalue <= 0.05)


def _table(tests: Diagnostics) -> Table:
    rows = []
    for name, test in tests.table.iterrows():
        degrees = (f"{round(n, 1):g}" for n in test[["df", "df_denom"]].dropna())
        resampled = test.get("bootstrap_pvalue", np.nan)
        rows.append(
            [
                _TESTS[name][0],
                f"{test['lags']:g}" if test["lags"] else "",
                text.fixed(test["statistic"]),
                ", ".join(degrees),
                _starred(test["pvalue"], np.isnan(resampled)),
                "" if np.isnan(resampled) else _starred(resampled),
            ]
        )
    if (found := volatility(tests.data)) is not None:
        for null, (statistic, pvalue) in (
            ("shift in", found[:2]),
            ("clustering of", found[2:]),
        ):
            rows.append(
                [
                    f"no {null} variance",
                    "",
                    text.fixed(statistic),
                    "",
                    _starred(pvalue),
                    "",
                ]
            )
    header = ["null, and test", "lags", "statistic", "df", "p-value "]
    header += ["bootstrap p "] * (tests.bootstrap is not None)
    return Table("Tests of the residuals", header, [row[: len(header)] for row in rows])


def summarize(tests: Diagnostics) -> Summary:
    """Tabulate the tests."""
    notes = [*findings(tests), text.star_note(), ABBREVIATIONS]
    if not _is_robust(tests):
        notes += volatility_doubts(
            tests.data, "the tests of autocorrelation reject too often"
        )
    if tests.n_dummied_out:
        notes.append(
            "The tests of normality and ARCH leave out the observations that impulse "
            f"dummies fit exactly: {tests.n_dummied_out} of {tests.data.nobs}."
        )
    notes += bootstrap_notes(tests.bootstrap, RESAMPLED, errors_shown=False)
    return Summary(
        [heading(tests.data, "Diagnostics"), _table(tests)],
        notes + data_notes(tests.data),
    )
