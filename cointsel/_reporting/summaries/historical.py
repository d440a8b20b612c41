"""The summary of a historical decomposition."""

from __future__ import annotations

from cointsel._procedures.historical import History
from cointsel._reporting.render.numbers import common_format
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.structural import (
    shock_headers,
    structural_heading,
    structural_notes,
)

_DATES_SHOWN = 8


def summarize(history: History) -> Summary:
    """Tabulate each series and its parts at the last dates."""
    structure, sample = history.structure, history.structure.fit.sample
    shown = min(_DATES_SHOWN, len(history.observed))
    header = ["", "data", "baseline", *shock_headers(structure)]
    tables = [structural_heading(structure, "Historical decomposition")]
    for i, name in enumerate(sample.series):
        rows, write = [], common_format(history.contributions[-shown:, i])
        for t in range(-shown, 0):
            levels = history.observed[t, i], history.baseline[t, i]
            numbers = [*levels, *history.contributions[t, i]]
            rows.append([sample.date(t), *map(write, numbers)])
        tables.append(Table(f"Parts of {name}", header, rows))
    notes = [
        "The baseline is the model's path from the observed start without shocks. With "
        "the shocks' contributions it adds up to the data.",
        f"These are the last {shown} dates; baseline and contributions hold them all.",
    ]
    if sample.breaks or sample.outliers or sample.exog or sample.exog_coint:
        notes.append(
            "The effects of breaks, outliers and exogenous regressors are part of the "
            "baseline: no shock is credited with what a dummy absorbs."
        )
    return Summary(tables, notes + structural_notes(structure))
