"""The summary of a forecast comparison."""

from __future__ import annotations

from cointsel._input.dates.calendar import describe_row
from cointsel._procedures.evaluation import Evaluation
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.breaks import dated_rows
from cointsel._reporting.summaries.common import deterministic_words
from cointsel._reporting.summaries.sample import sample_notes

MEASURES = {"tmsfe": "TMSFE", "det_msfe": "|MSFE|", "gfesm": "GFESM"}


def _heading(contest: Evaluation) -> Table:
    sample, origins = contest.sample, contest.errors.shape[1]
    scored = "changes" if contest.differences else "levels"
    span = " to ".join(describe_row(sample.index, row) for row in (contest.first, -1))
    when = "at every origin" if contest.reselect else "once, before the first forecast"
    rows = [
        ("Scored", f"{scored} of {', '.join(map(str, sample.modelled))}"),
        ("Forecasts", f"{origins} at each horizon, {span}"),
        ("Deterministic", deterministic_words(sample.terms)),
        *dated_rows(sample),
        ("Rules choose", when),
    ]
    return Table("Recursive forecast comparison", None, rows, "l")


def _notes_on_the_unknown(contest: Evaluation) -> list[str]:
    """Say what the models did not know at their origins."""
    sample, notes = contest.sample, []
    if sample.breaks or sample.outliers:
        notes.append(
            "A break or an outlier enters a model only once its date has passed. "
            "Until a new regime is long enough to estimate, its observations have "
            "impulse dummies."
        )
    if sample.outlier_search == "asked":
        notes.append(
            "Outliers are searched for anew at each origin, in the past alone."
        )
    if left_out := contest.left_out_at_first:
        notes.append(
            f"The effect of {text.listing(map(str, left_out))} cannot be estimated at "
            "the first origin, and counts as zero until it can."
        )
    return notes


def _coverage(contest: Evaluation) -> list[Table]:
    if contest.stderr is None:
        return []
    shares = 100 * contest.coverage(0.05)
    shown = sorted({0, (shares.shape[1] - 1) // 2, shares.shape[1] - 1})
    rows = [
        [name, *(text.fixed(share, 1) for share in own[shown])]
        for name, own in zip(contest.forecasts, shares, strict=True)
    ]
    header = ["horizon", *(str(h + 1) for h in shown)]
    return [Table("Percentage of levels within the 95% intervals", header, rows)]


def summarize(contest: Evaluation) -> Summary:
    """Tabulate the gains over the baseline."""
    _, origins, horizon, n = contest.errors.shape
    orders = [
        [name, *("-" if i is None else i for i in contest.orders.get(name, [None] * 3))]
        for name in contest.forecasts
    ]
    rows = [
        [
            "" if h else name,
            h + 1,
            *(text.fixed(contest.gains[m][i, h], 1) for m in MEASURES),
            text.pvalue(contest.tests[1][i, h]),
        ]
        for i, name in enumerate(contest.forecasts)
        if name != contest.baseline
        for h in range(horizon)
    ]
    notes = [
        "A gain is 100 times the log of the baseline's loss over the model's, so "
        "higher is better.",
        "The p-value is that of the Diebold-Mariano test for no gain in TMSFE, with a "
        "small-sample correction. Between nested models it is conservative.",
        "TMSFE and |MSFE| are the trace and the determinant of the matrix of mean "
        "squared forecast errors. GFESM, the generalised forecast error second moment, "
        "is that determinant over all horizons up to this one. TMSFE depends on the "
        "units of the series; the two determinants do not.",
    ]
    if origins < 3 * n * horizon:
        notes.append(
            f"GFESM needs {n * horizon} forecasts to exist at horizon {horizon}, "
            f"and many more to be reliable; there are {origins}."
        )
    return Summary(
        [
            _heading(contest),
            Table(
                "Models at the first origin",
                ["", "lags", "rank", "short-run rank"],
                orders,
            ),
            Table(
                f"Percentage gains over {contest.baseline}",
                ["", "horizon", *MEASURES.values(), "p-value"],
                rows,
            ),
            *_coverage(contest),
        ],
        [*notes, *_notes_on_the_unknown(contest), *sample_notes(contest.sample)],
    )
