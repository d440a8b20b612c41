"""The summary of a forecast comparison."""

from __future__ import annotations

from cointsel._input.calendar import where
from cointsel._procedures.evaluation import Evaluation
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import deterministic_words
from cointsel._reporting.summaries.sample import sample_notes

MEASURES = {"tmsfe": "TMSFE", "det_msfe": "|MSFE|", "gfesm": "GFESM"}


def summarize(contest: Evaluation) -> Summary:
    """Tabulate the gains over the baseline."""
    sample, (_, origins, horizon, n) = contest.sample, contest.errors.shape
    heading = [
        (
            "Scored",
            f"{'changes' if contest.differences else 'levels'} of "
            f"{', '.join(map(str, sample.modelled))}",
        ),
        (
            "Forecasts",
            f"{origins} at each horizon, {where(sample.index, contest.first)} to "
            f"{where(sample.index, -1)}",
        ),
        ("Deterministic", deterministic_words(sample.terms)),
        (
            "Rules choose",
            "at every origin"
            if contest.reselect
            else "once, before the first forecast",
        ),
    ]
    orders = [
        [name, *("-" if i is None else i for i in order)]
        for name, order in contest.orders.items()
    ]
    rows = [
        [
            "" if h else name,
            h + 1,
            *(text.fixed(contest.gains[m][i, h], 1) for m in MEASURES),
        ]
        for i, name in enumerate(contest.forecasts)
        if name != contest.baseline
        for h in range(horizon)
    ]
    notes = [
        "A gain is 100 times the log of the baseline's loss over the model's, so "
        "higher is better.",
        "TMSFE depends on the units of the series; the two determinants do not.",
    ]
    if origins < 3 * n * horizon:
        notes.append(
            f"GFESM needs {n * horizon} forecasts to exist at horizon {horizon}, "
            f"and many more to be reliable; there are {origins}."
        )
    return Summary(
        [
            Table("Recursive forecast comparison", None, heading, "l"),
            Table(
                "Models at the first origin",
                ["", "lags", "rank", "short-run rank"],
                orders,
            ),
            Table(
                f"Percentage gains over {contest.baseline}",
                ["", "horizon", *MEASURES.values()],
                rows,
            ),
        ],
        [*notes, *sample_notes(sample)],
    )
