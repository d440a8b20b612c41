"""The summary of the search over lags and ranks."""

from __future__ import annotations

import pandas as pd

from cointsel._procedures.critical_values import missing_table, why_no_table
from cointsel._procedures.data_checks import is_thin
from cointsel._procedures.rank import RANK_CRITERIA
from cointsel._procedures.rules import RULES
from cointsel._procedures.selection import Selection
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import (
    criteria_note,
    data_notes,
    full_rank_notes,
    heading,
)


def grid_view(selection: Selection, criterion: str | None) -> tuple[str, pd.DataFrame]:
    """Return a title, and each model's distance from the best."""
    criterion, distances = selection.distances(criterion)
    title = f"{RULES[criterion].title} above its minimum"
    if selection.short_run:
        title += ", at the best short-run rank"
    return title, distances


def lag_notes(selection: Selection, k_ar_diff: int) -> list[str]:
    """Say if the longest lag that was tried is too long, or too short."""
    maxlags = selection.data.k_ar_diff
    if is_thin(selection.data):
        if not maxlags:
            return []
        return [
            f"With maxlags={maxlags} the largest model nearly uses up the sample, "
            "which draws every criterion toward it. Trust a smaller maxlags more."
        ]
    if k_ar_diff == maxlags:
        return [f"The lag is at maxlags={maxlags}; a longer one may be better still."]
    return []


def _notes(selection: Selection) -> list[str]:
    rule, selected = selection.evidence.automatic_rule, selection.selected
    order, data = selected[rule], selection.data
    chosen = [
        text.count(order.k_ar_diff, "lagged difference"),
        f"cointegrating rank {order.coint_rank}",
    ]
    if selection.short_run:
        chosen.append(f"short-run rank {order.short_run_rank}")
    notes = [
        f"{RULES[rule].title}, the default rule, selects {text.listing(chosen)}.",
        criteria_note(RANK_CRITERIA) + " Lags are lagged differences.",
    ]
    if selection.short_run:
        notes.append(
            "HQ-PIC and BIC-PIC choose the lag and the short-run rank by the first "
            "criterion, and then the cointegrating rank by PIC."
        )
    if (guarded := selected["guarded"].coint_rank) != order.coint_rank:
        notes.append(
            "At that lag, on the whole sample and within the plausible ranks, the rank "
            f'is {guarded}, not {order.coint_rank}. Prefer best_model("guarded").'
        )
    others = [RULES[r].title for r in ("pic", "bic", "hqic") if selected[r] != order]
    if others:
        notes.append(
            f"Of the consistent criteria, {text.listing(others)} would choose "
            "otherwise: check that your conclusions hold in that model too."
        )
    notes.append(
        "The PIC weights rank the models. They are not the chances that a model is "
        "right: a weight near 1 is often wrong in a short sample."
    )
    notes += lag_notes(selection, order.k_ar_diff)
    if cause := missing_table(data.design):
        notes.append(
            f"The routes through the trace test are unavailable: {why_no_table(cause)}."
        )
    if data.sample.conditioning:
        notes.append(
            "In a partial system PIC and BIC often miss a relation in short samples, "
            "so HQ decides."
        )
    notes += full_rank_notes(data.sample, order.coint_rank, "The selected rank")
    return notes + data_notes(data)


def summarize(selection: Selection, criterion: str | None = None) -> Summary:
    """Show the grid, each rule's choice and the runners-up."""
    title, distances = grid_view(selection, criterion)
    axes = ["lags", "rank"]
    if selection.short_run:
        axes.append("short-run rank")
    choices = []
    for rule, order in selection.selected.items():
        name = RULES[rule].title
        if rule == selection.evidence.automatic_rule:
            name += " (default)"
        numbers = ("-" if n is None else n for n in order[: len(axes)])
        choices.append([name, *numbers])
    leaders = selection.grid["weight"].nlargest(5).items()
    weights = [
        [place, *order, text.pvalue(weight)]
        for place, (order, weight) in enumerate(leaders, 1)
    ]
    lags = f"0 to {selection.data.k_ar_diff}"
    options = []
    if selection.normalization == "leading":
        options.append(("PIC", "normalised on the first series"))
    if selection.df_correction:
        options.append(("Trace test", "with Reimers' correction"))
    return Summary(
        [
            heading(selection.data, "Lag and rank selection", *options, lag=lags),
            Table(
                title,
                ["rank", *(text.count(k, "lag") for k in distances)],
                (
                    [rank, *(text.fixed(d, 1) for d in row)]
                    for rank, row in distances.iterrows()
                ),
            ),
            Table("Each rule's choice", ["rule", *axes], choices),
            Table("Leading models by PIC weight", ["place", *axes, "weight"], weights),
        ],
        _notes(selection),
    )
