"""What a report says about the relations, and about the adjustment to them."""

from __future__ import annotations

import numpy as np

from cointsel._procedures.fit import Fit
from cointsel._procedures.intervals import Intervals
from cointsel._procedures.report import SIGNIF, Analysis
from cointsel._procedures.restrictions import RestrictionTest
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Equation
from cointsel._reporting.render.tables import interval_text

_MOST_TERMS = 16  # in all the equations together


def equations(fit: Fit) -> list[str]:
    """Write each relation, solved for the series on which it is normalised."""
    labels, constant = fit.sample.level_labels, fit.sample.unused("const")
    written = []
    for first, vector in zip(fit.normalized_on, fit.estimates.beta.T, strict=True):
        order = [first, *(i for i in range(len(labels)) if i != first)]
        written.append(
            text.equation([labels[i] for i in order], vector[order], constant)
        )
    return written


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.3g}"


def _with_intervals(sets: Intervals, relation: int) -> Equation:
    """Solve a relation for its own series, with each coefficient's set beside it."""
    fit, terms = sets.fit, ""
    rows = sets.long_run.loc[fit.relations[relation]].to_numpy()
    for label, (value, lower, upper, first, last) in zip(
        fit.sample.level_labels, -rows, strict=True
    ):
        if interval := interval_text(_rounded, upper, lower, last, first):
            name = "" if label == fit.sample.unused("const") else f" {label}"
            sign = (" + ", " - ")[int(value < 0)] if terms else "-" * int(value < 0)
            shown = interval if interval.startswith("[") else f"({interval})"
            terms += f"{sign}{_rounded(abs(value))}{name} {shown}"
    return Equation(f"{fit.sample.series[fit.normalized_on[relation]]} = {terms or 0}")


def relations(analysis: Analysis) -> list[str]:
    """State the relations, if they are few and the data pin them down."""
    fit, sets = analysis.fit, analysis.sets
    if fit.rank in (0, fit.design.n_series):
        return []
    subject = "relation" if fit.rank == 1 else "relations"
    if fit.rank * (fit.design.n_levels - fit.rank) > _MOST_TERMS:
        return [f"See Estimates for the {subject}."]
    written = [_with_intervals(sets, j) for j in range(fit.rank)]
    if sets.unbounded and sets.supported_normalisation is None:
        return [
            f"The data do not pin down the {subject}: in any normalisation some 95% "
            "intervals are unbounded.",
            *written,
        ]
    error = "a constant and " * fit.sample.terms.has("co") + "a stationary error"
    kind = "95% intervals" if sets.scheme else "asymptotic 95% intervals"
    return [f"In the long run, up to {error}, and with {kind}:", *written]


def adjusting(test: RestrictionTest) -> list[object]:
    """Name the series for which weak exogeneity is rejected at 5%."""
    pairs = zip(test.nulls, test.pvalues, strict=True)
    return [name for name, pvalue in pairs if pvalue <= SIGNIF]


def adjustment(analysis: Analysis) -> list[str]:
    """Say which series adjust, and with one relation how fast."""
    fit, test, sentences = analysis.fit, analysis.exogeneity, []
    if test is None:
        return []
    active, joint = adjusting(test), analysis.caveat("joint_exogeneity")
    if fit.sample.conditioning:
        if not active:
            names = text.some(fit.sample.conditioning)
            sentences.append(
                f"Weak exogeneity of {names} is not rejected "
                f"({text.stated(test.pvalues[0])})."
            )
    elif len(active) == len(test.nulls):
        sentences.append("Every series adjusts (by LR tests at 5%).")
    elif not active:
        sentences.append("The data do not show which series adjust.")
    else:
        verb = "adjusts" if len(active) == 1 else "adjust"
        sentence = f"Only {text.some(active)} {verb} (by LR tests at 5%)"
        if (
            len(passive := [name for name in test.nulls if name not in active])
            == 1
            < len(active)
        ):
            sentence = f"All series but {passive[0]} adjust (by LR tests at 5%)"
        if len(active) < fit.rank or (joint and joint.values["pvalue"] <= SIGNIF):
            sentence += ", though the others cannot all be weakly exogenous"
        sentences.append(f"{sentence}.")
    estimate, lower, upper = analysis.sets.half_life.iloc[0]
    if fit.rank == 1 and upper < 1:
        sentences.append("A deviation halves within a period.")
    elif fit.rank == 1 and np.isfinite(estimate):
        interval = (
            "" if np.isnan(lower) else f" {interval_text(_rounded, lower, upper)}"
        )
        sentences.append(
            f"A deviation halves in {_rounded(estimate)} periods{interval}."
        )
    return [" ".join(sentences)] if sentences else []
