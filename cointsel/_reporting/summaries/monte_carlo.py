"""The summary of a Monte Carlo study."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from cointsel._input.order import Order
from cointsel._procedures.monte_carlo import StudyOutcomes, is_sets
from cointsel._procedures.process import Process
from cointsel._procedures.rank import RANK_CRITERIA
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import criteria_note

_SHOWN = 8


def describe(process: Process) -> str:
    """Describe a process in one line."""
    system = process.system
    described = (
        f"{system.n_series} series, coint_rank={system.alpha.shape[1]}, "
        f"k_ar_diff={system.order - 1}, {process.shocks} shocks"
    )
    if breaks := process.drawn_rows(process.terms.breaks):
        described += f", breaks={breaks}"
    if outliers := process.drawn_rows(process.terms.outliers):
        described += f", outliers={outliers}"
    return described


def _written(outcome: Any) -> str:
    if isinstance(outcome, Order):
        return " ".join(
            f"{a}={n}" for a, n in zip("krs", outcome, strict=True) if n is not None
        )
    if is_sets(outcome):
        return (
            " ".join("{" + ",".join(map(str, part)) + "}" for part in outcome) or "none"
        )
    return str(outcome)


def commonest(study: StudyOutcomes) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the frequencies and errors of the commonest outcomes, in words."""
    shares = study.frequencies
    keep = np.sort(np.argsort(-shares.max().to_numpy(), kind="stable")[:_SHOWN])
    names = pd.Index([_written(v) for v in shares.columns[keep]], name="outcome")
    errors = study.stderr.iloc[:, keep].set_axis(names, axis=1)
    return shares.iloc[:, keep].set_axis(names, axis=1), errors


def summarize(study: StudyOutcomes, process: Process) -> Summary:
    """Tabulate the commonest outcomes."""
    shares, errors = commonest(study)
    heading = [
        ("Process", describe(process)),
        ("Study", study.title),
        ("Samples", f"{study.reps} of {study.nobs} observations"),
    ]
    rows = (
        [
            rule,
            *(
                f"{text.fixed(100 * p, 1)} ({text.fixed(100 * e, 1)})"
                for p, e in zip(row, spread, strict=True)
            ),
        ]
        for rule, row, spread in zip(
            shares.index, shares.to_numpy(), errors.to_numpy(), strict=True
        )
    )
    notes = []
    if len(criteria := [name for name in RANK_CRITERIA if name in shares.index]) > 1:
        notes.append(criteria_note(criteria, values_shown=False))
    if any(isinstance(v, Order) for v in study.counts.columns):
        notes.append(
            "k is the number of lagged differences, r the cointegrating rank and "
            "s the short-run rank."
        )
    if study.counts.shape[1] > _SHOWN:
        notes.append(
            f"The {_SHOWN} commonest of {study.counts.shape[1]} outcomes are "
            "shown; .table holds them all."
        )
    if study.failed.any():
        lost = (f"{n} for {rule}" for rule, n in study.failed.items() if n)
        notes.append(
            f"Samples without an outcome, which are left out: {text.listing(lost)}."
        )
    table = Table(
        "Percent of samples with each outcome (standard errors)",
        ["rule", *shares.columns],
        rows,
    )
    return Summary([Table("Monte Carlo study", None, heading, "l"), table], notes)
