"""The summaries of structural shocks and of their over-identification test."""

from __future__ import annotations

from numbers import Integral
from typing import Any

from cointsel._core.linalg import Array
from cointsel._procedures.fit import Fit
from cointsel._procedures.structural import (
    Overidentification,
    Structure,
    has_long_run_zeros,
)
from cointsel._reporting.render import text
from cointsel._reporting.render.numbers import coefficient_format
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.bootstrap import bootstrap_notes, with_error
from cointsel._reporting.summaries.common import (
    Row,
    data_notes,
    heading,
    rank_rows,
)


def with_bands(title: str, signif: float | None) -> str:
    """Add the bands to the title of a figure, if there is a ``signif``."""
    if signif is None:
        return title
    return f"{title}, with {text.percent(1 - signif)} bias-corrected bands"


def plot_title(structure: Structure, signif: float) -> str:
    """Name the figure of the impact matrices."""
    title = "Effects of the structural shocks"
    return title if structure.plan is None else with_bands(title, signif)


def shock_headers(structure: Structure) -> list[Any]:
    """Label columns by shock; a bare number would not read as one."""
    return [f"shock {n}" if isinstance(n, Integral) else n for n in structure.names]


def _zeros_row(structure: Structure, title: str, pattern: Array) -> Row:
    series, parts = structure.fit.sample.series, []
    for name, zeros in zip(shock_headers(structure), pattern.T, strict=True):
        unmoved = [series[i] for i in zeros.nonzero()[0]]
        if unmoved:
            parts.append(f"{name} on {'all' if zeros.all() else text.listing(unmoved)}")
    return title, "; ".join(parts) or "none"


def structural_heading(structure: Structure, title: str) -> Table:
    """State the model and the zeros."""
    fit, zeros = structure.fit, structure.zeros
    identification = "exact"
    if zeros.n_overidentifying:
        identification = text.count(
            zeros.n_overidentifying, "over-identifying restriction"
        )
    return heading(
        fit.data,
        title,
        *rank_rows(fit),
        _zeros_row(structure, "Zeros on impact", zeros.impact),
        _zeros_row(structure, "Zeros in the long run", zeros.long_run),
        ("Identification", identification),
    )


def fit_notes(fit: Fit) -> list[str]:
    """Say how a partial system is completed, and what is doubtful about the data."""
    notes = []
    if fit.sample.conditioning:
        notes.append(
            "The conditioning variables follow a marginal model: a regression on the "
            "relations, lags and terms."
        )
    return notes + data_notes(fit.data)


def _scheme_note(structure: Structure) -> str:
    n_transitory = structure.fit.rank
    n_permanent = len(structure.names) - n_transitory
    note = (
        f"By the scheme of King, Plosser, Stock and Watson (1991) there are "
        f"{n_permanent} permanent and {n_transitory} transitory shocks."
    )
    if max(n_permanent, n_transitory) > 1:
        note += " Those of one kind are told apart only by the order of the series."
    return note


def structural_notes(structure: Structure) -> list[str]:
    """Say what every result of a structural model depends on."""
    notes = []
    if structure.default_scheme:
        notes.append(_scheme_note(structure))
    if not structure.unique:
        notes.append(
            "The zeros identify the shocks only locally: other impact matrices fit "
            "exactly as well. This is the one with the largest diagonal."
        )
    if not structure.fit.system.integrated_of_order_one:
        notes.append(
            "An estimated root lies on or outside the unit circle, so the responses "
            "never settle at the long-run effects."
        )
    return notes + fit_notes(structure.fit)


def _effects(structure: Structure, alpha: float, long_run: bool) -> Table:
    """Tabulate an impact matrix, with each band under its estimate."""
    values = structure.long_run if long_run else structure.impact
    band = None if structure.plan is None else structure.bands(alpha, long_run)
    rows, write = [], coefficient_format(values)
    for i, name in enumerate(structure.fit.sample.series):
        rows.append([name, *(write(v) if v else "0" for v in values[i])])
        if band is not None and values[i].any():
            cells = [
                f"[{write(lower)}, {write(upper)}]" if value else ""
                for value, lower, upper in zip(
                    values[i], band[0][i], band[1][i], strict=True
                )
            ]
            rows.append(["", *cells])
    title = "Effects in the long run" if long_run else "Effects on impact"
    return Table(title, ["", *shock_headers(structure)], rows)


def summarize(structure: Structure, alpha: float) -> Summary:
    """Tabulate both impact matrices."""
    tables = [
        structural_heading(structure, "Structural shocks"),
        _effects(structure, alpha, long_run=False),
        _effects(structure, alpha, long_run=True),
    ]
    notes = ["Each shock is of one standard deviation."]
    if (plan := structure.plan) is not None:
        note = (
            f"In brackets: {text.percent(1 - alpha)} bands from {plan.reps} "
            f"{plan.scheme} bootstrap replications, corrected for bias (Kilian 1998)."
        )
        if failed := plan.reps - len(structure.draws.impacts):
            note += f" Of these, {failed} failed and are left out."
        notes.append(note)
        if (share := structure.share_near_unit_root) > 0.1:
            notes.append(
                f"{share:.0%} of the replications have almost one unit root more than "
                "the rank allows, so the data barely determine the long-run effects. "
                "Check whether the rank is too high."
            )
    if structure.zeros.n_overidentifying:
        notes.append("test_overidentification() tests the zeros.")
    return Summary(tables, notes + structural_notes(structure))


def _verdict(test: Overidentification) -> str:
    if not test.pvalue >= 0:
        return "Every replication failed, so there is no valid p-value."
    outcome = "rejected" if test.pvalue <= 0.05 else "not rejected"
    return f"The zeros are {outcome} at 5% ({text.stated(test.pvalue)})."


def summarize_test(test: Overidentification) -> Summary:
    """Show the statistic with its valid p-value, and that of other programs."""
    structure, bootstrap = test.structure, test.bootstrap
    cells = {"": "LR", "statistic": text.fixed(test.statistic), "df": str(test.df)}
    if bootstrap is not None:
        cells["bootstrap p"] = with_error(test.pvalue, bootstrap.stderr[0])
    notes = [_verdict(test)]
    if has_long_run_zeros(structure):
        notes.append(
            "Other programs print the chi-squared p-value, here "
            f"{text.pvalue(test.chi2_pvalue)}. It is invalid with long-run zeros: it "
            "takes the estimated long-run effects as known, and rejects far too often."
        )
    else:
        cells["chi-squared p"] = text.pvalue(test.chi2_pvalue)
    tables = [
        structural_heading(structure, "Test of over-identifying zeros"),
        Table("Likelihood ratio", list(cells), [list(cells.values())]),
    ]
    notes += bootstrap_notes(bootstrap, ["the zeros"])
    return Summary(tables, notes + structural_notes(structure))
