"""What is said about each series' order of integration."""

from __future__ import annotations

import pandas as pd

from cointsel._input.sample import Sample
from cointsel._procedures.integration import SHORTEST
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table

# Changes less autocorrelated than this are far from a unit root, whatever KPSS says.
_PERSISTENT = 0.4


def _subject(names: pd.Index, singular: str, plural: str) -> str:
    return f"{text.some(names)} {singular if len(names) == 1 else plural}"


def doubts_about_i2(orders: pd.DataFrame | None) -> list[str]:
    """Name the series that look I(2), and those that may be."""
    if orders is None:
        return []
    clear = orders["lowest"] == 2
    unclear = (orders["highest"] == 2) & (orders["persistence"] > _PERSISTENT) & ~clear
    clauses = []
    if clear.any():
        clauses.append(f"{_subject(orders.index[clear], 'looks', 'look')} I(2)")
    if unclear.any():
        clauses.append(f"{text.some(orders.index[unclear])} may be I(2)")
    if not clauses:
        return []
    return [
        f"By the unit-root tests {', and '.join(clauses)}, while the methods assume "
        "I(1) at most: consider growth rates, ratios or real values."
    ]


def doubts_about_i0(
    orders: pd.DataFrame | None, sample: Sample, rank: int
) -> list[str]:
    """Name the series that look stationary, and say what that means for the rank."""
    if orders is None or rank == len(sample.series):
        return []
    # Among many series some pass at 5% by chance.
    names = orders.index[(orders["highest"] == 0) & (orders["level_adf_pvalue"] < 0.01)]
    if names.empty:
        return []
    about = " about a trend" if sample.terms.has("co", "li", "lo") else ""
    meaning = (
        "A stationary series is a relation by itself, which raises the rank without "
        "linking any series."
    )
    if len(names) > rank and not sample.conditioning:
        meaning = f"That would need a rank of at least {len(names)}, not {rank}."
    return [
        f"By the unit-root tests {_subject(names, 'looks', 'look')} stationary{about}. "
        f"{meaning}"
    ]


def _row(name: object, tests: pd.Series) -> list[object]:
    cells: list[object] = [name]
    for part in "level", "change":
        pvalue = tests[f"{part}_adf_pvalue"]
        kpss = text.fixed(tests[f"{part}_kpss"])
        cells.append(text.marked(text.pvalue(pvalue), pvalue <= 0.05))
        cells.append(text.marked(kpss, tests[f"{part}_kpss_rejects"]))
    lowest, highest = tests["lowest"], tests["highest"]
    if lowest == highest:
        return [*cells, f"I({lowest})"]
    return [*cells, f"unclear: I({lowest}) or I({highest})"]


def summarize(orders: pd.DataFrame | None, sample: Sample) -> Summary:
    """Tabulate the tests of each series' level and change."""
    if orders is None:
        reason = f"Unit-root tests are left out: they need {SHORTEST} observations."
        if len(sample.levels) >= SHORTEST:
            reason = "This report was saved without a table of unit-root tests."
        return Summary([], [reason])
    header = ["", "level ADF p ", "KPSS ", "change ADF p ", "KPSS ", "order"]
    rows = (_row(name, tests) for name, tests in orders.iterrows())
    about = "a trend" if sample.terms.has("co", "li", "lo") else "a constant"
    notes = [
        "The augmented Dickey-Fuller (ADF) test has the null of a unit root, and KPSS "
        f"that of stationarity; * marks a rejection at 5%. Levels are tested about "
        f"{about}. An order is unclear unless the tests agree, and ruling out I(2) "
        "takes an ADF p-value below 0.01.",
        "The tests allow for a seasonal pattern, but not for breaks: a shift in mean "
        "growth is enough to make KPSS reject for the changes.",
    ]
    return Summary([Table("Unit-root tests", header, rows, "lrrrrl")], notes)
