"""The summary of a screen."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from cointsel._core.inference.screening import adjusted_pvalues
from cointsel._core.model.terms import Terms
from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import describe_row
from cointsel._input.holes import MOST_HOLES
from cointsel._messages import advice, argument, listed
from cointsel._procedures.screening.blocks import half_life_within_reach
from cointsel._procedures.screening.record import Screen, Status
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import Row, deterministic_words
from cointsel._reporting.summaries.sample import caveat_notes

STATUS_NAMES = {status: status.name.lower().replace("_", " ") for status in Status}
_SHOWN, _SHOWN_IF_NONE, _MOST_NAMED = 20, 5, 200
# A spread has held up if its root mean square is below so many standard deviations.
_HELD_UP = 2

_REASONS = {
    "stationary": "Stationary",
    "duplicate": "Duplicate",
    "gap": "Too many gaps",
    "short": "Too few values",
    "empty": "Empty",
    "constant": "Constant",
    "deterministic": "Exactly predictable",
    "infinite": "Infinite",
    "extreme": "Too large or small",
}
_STATUS_SENTENCES = {
    Status.REDUCIBLE: (
        "Reducible: {baskets}. Such a basket cointegrates, but a smaller one within "
        "it, or one slowly mean-reverting series, may account for that."
    ),
    Status.NOT_REVERTING: (
        "Not reverting: {baskets}. The test rejects, but the spread does not return, "
        "as in a bubble."
    ),
    Status.TOO_SHORT: "Not tested, as their series share too few rows: {baskets}.",
    Status.COLLINEAR: (
        "Not tested, as their series are collinear or do not change on the rows that "
        "they share: {baskets}."
    ),
    Status.SET_ASIDE: "Not tested, as one of their series was set aside: {baskets}.",
}
_SERIES_SENTENCES = {
    "holes": "Observations that need a missing value of {names} are omitted.",
    "quotes": (
        "Beside closing prices, the series include {names}. Two quotes of one asset "
        "always cointegrate: read one kind, as with {close}."
    ),
    "drift": (
        "The model allows for no drift, yet there is one in {names}. That distorts "
        "the weights and the unadjusted p-values: use {co}."
    ),
    "no_constant": (
        "The model has no constant, yet the level of {names} is far from zero. One "
        "series can then stand in for the constant, and false discoveries are not "
        "controlled: use {ci}."
    ),
}


def basket_name(screen: Screen, row: int) -> str:
    """Write the names of a basket's series."""
    return ", ".join(map(str, screen.names(row)))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def _heading(screen: Screen) -> Table:
    index, n_fitted = screen.panel.index, screen.panel.n_fitted
    rows: list[Row] = [
        ("Sample", f"{describe_row(index, 0)} to {describe_row(index, n_fitted - 1)}"),
    ]
    if screen.n_held_out:
        span = f"{describe_row(index, n_fitted)} to {describe_row(index, -1)}"
        rows.append(("Held out", f"{span} ({_counted(screen.n_held_out, 'row')})"))
    selected, rate = screen.counts[Status.SELECTED], text.percent(screen.signif)
    rows += [
        ("Deterministic", deterministic_words(Terms(screen.deterministic))),
        ("Lagged differences", screen.k_ar_diff),
        ("Baskets tested", f"{screen.n_tested:,}"),
        ("Selected", f"{selected:,}, at a false-discovery rate of {rate}"),
    ]
    return Table("Screen for cointegrated baskets", None, rows, "l")


def _best_tables(screen: Screen) -> list[Table]:
    selected, columns = screen.counts[Status.SELECTED], screen.columns
    shown = range(min(selected, _SHOWN) or min(screen.n_tested, _SHOWN_IF_NONE))
    if not shown:
        return []
    title = "Selected baskets, best first"
    if not selected:
        title = "No basket was selected; these have the smallest p-values"
    elif selected > _SHOWN:
        title = f"The best {_SHOWN} of the selected baskets"
    rows = []
    for i in shown:
        half_life = columns["half_life"][i]
        rows.append(
            [
                basket_name(screen, i),
                columns["nobs"][i],
                text.fixed(columns["trace"][i]),
                text.pvalue(columns["adjusted_pvalue"][i]),
                "never" if math.isinf(half_life) else text.fixed(half_life, 1),
                text.fixed(columns["zscore"][i]) if "zscore" in columns else "",
                ", ".join(f"{weight:.4g}" for weight in screen.weights(i)),
            ]
        )
    header = ["", "rows", "trace", "adjusted p", "half-life", "latest z", "weights"]
    tables = [Table(title, header, rows)]
    if screen.n_held_out:
        rows = [
            [
                basket_name(screen, i),
                text.fixed(columns["holdout_nobs"][i], 0),
                text.fixed(columns["holdout_mean"][i]),
                text.fixed(columns["holdout_rms"][i]),
                text.fixed(columns["holdout_crossings"][i], 0),
            ]
            for i in shown
        ]
        title = "Their spreads out of sample, in standard deviations of the sample"
        header = ["", "rows", "mean", "root mean square", "crossings of zero"]
        tables.append(Table(title, header, rows))
    return tables


def _with_detail(name: object, reason: Caveat) -> str:
    if "of" in reason.values:
        return f"{name} (of {reason.values['of']})"
    return f"{name} ({reason.values['date']})" if reason.values else str(name)


def _at_length(names: Sequence[str]) -> str:
    written = ", ".join(names[:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        written += f" and {len(names) - _MOST_NAMED} more, which set_aside lists"
    return written


def _set_aside_tables(screen: Screen) -> list[Table]:
    names: dict[str, list[str]] = {}
    for i, reason in screen.set_aside.items():
        name = _with_detail(screen.panel.series[i], reason)
        names.setdefault(reason.code, []).append(name)
    rows = [(_REASONS[code], _at_length(found)) for code, found in names.items()]
    return [Table("Series set aside", None, rows, "l")] if rows else []


def _power_note(screen: Screen) -> str:
    """Say what the screen misses, for a tested basket of the usual length."""
    tested = screen.status <= Status.NOT_SIGNIFICANT
    nobs = float(np.median(screen.columns["nobs"][tested]))
    size = len(screen.series_of(int(tested.argmax())))
    reach = half_life_within_reach(
        screen.deterministic, size, nobs, screen.n_tested, screen.signif
    )
    missed = "even a spread that reverts at once"
    if reach >= 1:
        periods = _counted(round(reach), "period")
        missed = f"a spread with a half-life above roughly {periods}"
    elif reach > 0:
        missed = "a spread with a half-life of a period or more"
    return (
        f"A basket that is not selected may still cointegrate: with {nobs:,.0f} "
        f"observations and {_counted(screen.n_tested, 'basket')}, {missed} is easily "
        "missed. Fewer baskets or a longer sample find more."
    )


def _selection_notes(screen: Screen) -> list[str]:
    if not screen.n_tested:
        return ["No basket could be tested."]
    passed = np.count_nonzero(screen.columns["pvalue"] <= screen.signif)
    notes = [
        f"Unadjusted, the trace test at {text.percent(screen.signif)} would pass "
        f"{_counted(int(passed), 'basket')}. The adjusted p-values allow for the "
        "number of baskets and their dependence (Benjamini and Yekutieli 2001) and "
        "for changing volatility and jumps, and ask that every series be needed.",
        "They are asymptotic, and assume that the lags capture the short-run dynamics. "
        "Noise that reverses quickly, such as a bid-ask bounce, needs more lags.",
        _power_note(screen),
    ]
    selected = screen.status == Status.SELECTED
    if screen.n_held_out and selected.any():
        size = screen.columns["holdout_rms"][selected]
        notes.append(
            f"Of {_counted(int(np.isfinite(size).sum()), 'selected spread')} with "
            f"values in the rows held out, {int((size < _HELD_UP).sum()):,} kept a "
            f"root mean square below {_HELD_UP}. One that holds up is near 1."
        )
    elif selected.any():
        notes.append(
            "The best of many baskets look better in the sample than they will later. "
            f"Keep some rows out of the search with {argument('holdout')}."
        )
    return notes


def _recurring(screen: Screen) -> list[object]:
    """Name the series that are in far more of the reducible baskets than is usual."""
    members = screen.members[screen.status == Status.REDUCIBLE]
    counts = np.bincount(members[members >= 0], minlength=len(screen.panel.series))
    often = np.flatnonzero(counts > 2 * np.median(counts) + 3)
    return [screen.panel.series[i] for i in often[np.argsort(-counts[often])]]


def _status_notes(screen: Screen) -> list[str]:
    notes = []
    for status, sentence in _STATUS_SENTENCES.items():
        if count := screen.counts[status]:
            example = basket_name(screen, int((screen.status == status).argmax()))
            baskets = f"({example})"
            if count > 1:
                baskets = f"{count:,} baskets, such as {baskets}"
            notes.append(sentence.format(baskets=baskets))
        if status is Status.REDUCIBLE and (names := _recurring(screen)):
            notes.append(
                f"Many of the reducible baskets hold {listed(names)}. Such a series "
                "may be stationary, or belong to a smaller basket that cointegrates."
            )
    return notes


def _refusal_notes(screen: Screen) -> list[str]:
    """Name baskets that the trace test would select, and the robust one refuses."""
    tested = np.flatnonzero(screen.columns["pvalue"] <= screen.signif)
    plain = adjusted_pvalues(screen.columns["pvalue"][tested], screen.n_tested)
    refused = tested[
        (plain <= screen.signif) & (screen.status[tested] == Status.NOT_SIGNIFICANT)
    ]
    examples = []
    for row in refused[:3].tolist():
        changes = np.abs(np.diff(screen.spread(row)[: screen.panel.n_fitted]))
        day = describe_row(screen.panel.index, int(np.nanargmax(changes)) + 1)
        examples.append(f"({basket_name(screen, row)}) on {day}")
    if not examples:
        return []
    return [
        f"The robust test refused {_counted(len(refused), 'basket')} that the adjusted "
        "trace test would pass. It gives less weight to turbulent spells and to jumps, "
        "such as an unadjusted dividend. The largest jump in the spread is that of "
        f"{'; '.join(examples)}."
    ]


def _data_notes(screen: Screen) -> list[str]:
    notes = [
        _SERIES_SENTENCES[caveat.code].format(
            names=listed(caveat.values["names"]),
            close=advice(value_column="close"),
            ci=advice(deterministic="ci"),
            co=advice(deterministic="co"),
        )
        for caveat in screen.caveats
    ]
    if any(reason.code == "gap" for reason in screen.set_aside.values()):
        notes.append(
            f"A series may lack up to {MOST_HOLES:.0%} of its values. To screen one "
            "that lacks more, keep only the dates on which it has a value."
        )
    return notes + caveat_notes(screen.panel.caveats)


def summarize(screen: Screen) -> Summary:
    """Tabulate the best baskets, and account for the others."""
    return Summary(
        [_heading(screen), *_best_tables(screen), *_set_aside_tables(screen)],
        [
            *_selection_notes(screen),
            *_refusal_notes(screen),
            *_status_notes(screen),
            *_data_notes(screen),
        ],
    )
