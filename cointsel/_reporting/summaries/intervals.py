"""The confidence sets of a fit, as every summary shows them."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._messages import advice
from cointsel._procedures.fit import Fit
from cointsel._procedures.intervals import Intervals, excludes_zero
from cointsel._procedures.parameters import relation_means
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Doubt, Gloss, Hint
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.render.tables import interval_text, intervals_table
from cointsel._reporting.summaries.common import (
    data_notes,
    heading,
    rank_rows,
    volatility_doubts,
)

MEAN_ROW = "mean of relation"


def shows_means(fit: Fit) -> bool:
    """Tell whether there are relations, and the constant stands outside them."""
    return bool(fit.rank and fit.sample.terms.has("co"))


def mean_notes(fit: Fit) -> list[str]:
    """Explain the row of means."""
    if not shows_means(fit):
        return []
    note = (
        "Where the constant is outside the cointegrating relations, each relation's "
        "sample mean is shown. Written with a constant, it would have minus that mean."
    )
    if fit.sample.terms.has("lo"):
        note += " With an unrestricted trend, a relation may trend through its mean."
    elif fit.sample.terms.breaks:
        note += " The mean is over all regimes."
    return [Gloss(note)]


def by_relation(sets: pd.DataFrame, rank: int) -> tuple[Array, Array]:
    """Return the sets as ``(variables, relations, columns)``, and which to star."""
    values = sets.to_numpy().reshape(rank, -1, sets.shape[1]).swapaxes(0, 1)
    return values, excludes_zero(sets).reshape(rank, -1).T


def _half_life_table(sets: Intervals, coverage: str) -> Table:
    cells, write = ["periods"], partial(text.fixed, decimals=1)
    for estimate, lower, upper in sets.half_life.to_numpy():
        cells.append("never" if np.isinf(estimate) else write(estimate))
        cells.append(interval_text(write, lower, upper) if sets.scheme else "")
    header = ["", *(cell for name in sets.fit.relations for cell in (name, ""))]
    title = "Half-life of a deviation" + (coverage if sets.scheme else "")
    return Table(title, header, [cells], group=2)


def interval_tables(sets: Intervals) -> list[Table]:
    """Tabulate beta, alpha and the half-lives."""
    fit, coverage = sets.fit, f", with {text.percent(1 - sets.signif)} intervals"
    if not fit.rank:
        return []
    labels, (beta, marks) = (
        list(fit.sample.level_labels),
        by_relation(sets.long_run, fit.rank),
    )
    if shows_means(fit):
        labels.append(MEAN_ROW)
        beta = np.vstack([beta, np.tile(relation_means(fit)[:, None], (1, 1, 5))])
    return [
        intervals_table(
            f"Cointegrating relations, beta{coverage}",
            labels,
            fit.relations,
            beta,
            marks,
        ),
        intervals_table(
            f"Loadings (adjustment coefficients), alpha{coverage}",
            fit.sample.modelled,
            fit.relations,
            *by_relation(sets.loadings, fit.rank),
        ),
        _half_life_table(sets, coverage),
    ]


def unbounded_notes(sets: Intervals) -> list[str]:
    """Say what an unbounded set means, and which normalisation would avoid it."""
    if not sets.unbounded:
        return []
    fit = sets.fit
    names = text.listing(fit.sample.series[i] for i in fit.normalized_on)
    claim = (
        f"{names} belongs in the relation"
        if fit.rank == 1
        else f"the relations can be solved for {names}"
    )
    note = f"Some intervals for beta are unbounded: the data do not show that {claim}."
    better = sets.supported_normalisation
    if better is not None and better != [
        fit.sample.series[i] for i in fit.normalized_on
    ]:
        return [
            Doubt(f"{note} They do support a normalisation on {text.listing(better)}."),
            Hint(f"For that normalisation, fit with {advice(normalize=better)}."),
        ]
    if better is None and fit.specification.restrictions is None:
        note += (
            " No other normalisation is clearly supported, so the rank may be too high."
        )
    return [Doubt(note)]


def method_notes(sets: Intervals) -> list[str]:
    """Say where the intervals come from, and how far they can be trusted."""
    fit, by_ratio = sets.fit, sets.cutoffs is not None
    if not fit.rank:
        return []
    if sets.scheme is None:
        beta = (
            "invert the likelihood ratio at its chi-squared quantile"
            if by_ratio
            else "are normal ones"
        )
        return [
            f"The intervals are asymptotic: those for beta {beta}, and those for alpha "
            f"are normal. In short samples they are {'' if by_ratio else 'far '}too "
            "narrow.",
            Hint('intervals(bootstrap="iid") gives better ones, but takes longer.'),
        ]
    method = "the t-ratio, which covers less well than the likelihood ratio would"
    if by_ratio:
        given = "" if fit.estimates.indices is None else " given the short-run indices"
        method = f"the likelihood ratio{given}"
    notes: list[str] = [
        Gloss(
            f"The intervals come from {sets.reps} {sets.scheme} bootstrap "
            f"replications, at the given lag and rank. Those for beta invert {method}."
        )
    ]
    if sets.failed:
        notes.append(
            f"{sets.failed} of {sets.reps} replications failed, and are left out."
        )
    return notes


def summarize(sets: Intervals) -> Summary:
    """Tabulate the sets."""
    fit = sets.fit
    notes = [*unbounded_notes(sets), *method_notes(sets), *mean_notes(fit)]
    if not fit.rank:
        notes.append("At rank 0 there is no relation, and so there are no intervals.")
    elif sets.scheme != "wild":
        notes += volatility_doubts(fit.data, "these intervals may be too narrow")
    if fit.system.explosive:
        notes.append(
            Doubt("The model has an explosive root, so the intervals are unreliable.")
        )
    notes.append(Gloss("* marks an interval that excludes zero."))
    title = heading(fit.data, "Confidence intervals", *rank_rows(fit))
    return Summary([title, *interval_tables(sets)], notes + data_notes(fit.data))
