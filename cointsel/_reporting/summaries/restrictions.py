"""The summary of likelihood-ratio tests on alpha and beta."""

from __future__ import annotations

import numpy as np

from cointsel._input.caveats import Caveat
from cointsel._procedures.restrictions import RestrictionTest
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Doubt, Gloss, Hint, Verdict
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.bootstrap import bootstrap_notes, with_error
from cointsel._reporting.summaries.common import (
    Row,
    data_notes,
    heading,
    rank_rows,
    volatility_doubts,
)
from cointsel._reporting.summaries.rank import implausible_notes

_SUBJECTS = {
    "exogeneity": (
        "Weak exogeneity",
        "no cointegrating relation enters the variable's equation",
    ),
    "exclusion": (
        "Exclusion from the cointegrating relations",
        "the variable enters no cointegrating relation",
    ),
    "stationarity": (
        "Stationarity",
        "the variable is stationary by itself, about any terms in the relations",
    ),
    "restrictions": ("Restrictions on alpha and beta", "the restrictions hold"),
}

_HEADERS = {
    "lr_pvalue": "chi2 p",
    "lr_modified_pvalue": "modified p",
    "f_pvalue": "F p",
    "subset_pvalue": "subset p",
}
_FIXED_ROWS = {
    "own_restrictions_kept": ("Maintained", "the restrictions of the fitted model"),
    "own_restrictions_dropped": (
        "Alternative",
        "the model without this fit's restrictions",
    ),
}


def _statement_rows(part: Caveat) -> list[Row]:
    if part.code in _FIXED_ROWS:
        return [_FIXED_ROWS[part.code]]
    if part.code == "row":  # as format 1 saved it
        return [(part.values["name"], part.values["text"])]
    first, *rest = part.values["lines"] or ["given as matrices"]
    return [(part.code.capitalize(), first), *(("", line) for line in rest)]


def _verdict(test: RestrictionTest) -> str:
    name = "chi-squared" if test.bootstrap is None else "bootstrap"
    pairs = zip(test.nulls, test.pvalues, strict=True)
    rejected = [label for label, pvalue in pairs if pvalue <= 0.05]
    if not test.several:
        verdict = "rejects the null" if rejected else "does not reject the null"
    elif rejected:
        verdict = f"rejects the null for {text.listing(rejected)}"
    else:
        verdict = "rejects none of the nulls"
    return Verdict(f"At 5% the {name} test {verdict}.")


def columns_note(test: RestrictionTest) -> str:
    """Say how to read the table of tests."""
    note = (
        f"{text.star_note()} LR is the likelihood-ratio statistic, and chi2 p its "
        "asymptotic p-value."
    )
    if "f_pvalue" in test.columns:
        note += (
            " The modified LR test and the F test correct it for the sample size "
            "(Brüggemann 2002)."
        )
    return Gloss(note)


def _notes(test: RestrictionTest) -> list[str]:
    fit, df, notes = test.alternative, test.columns["df"], []
    if df.any():
        notes += [_verdict(test), columns_note(test)]
    if not df.all():
        notes.append(
            "With 0 degrees of freedom there is nothing to test: such restrictions "
            "only normalise or identify. To test one loading or coefficient, identify "
            "the relations with maintained=."
        )
    elif test.bootstrap is None:
        notes.append("The chi-squared test rejects too often in short samples.")
        notes.append(Hint('bootstrap="iid" corrects much of that.'))
    if freed := test.freed_normalisations:
        equations = (f"beta[{fit.sample.series[i]}, {j + 1}] = 1" for i, j in freed)
        notes.append(
            "An equation of the null only sets a relation's scale, because the fit's "
            "normalisation is not part of the null. To keep it, add "
            f"{'; '.join(equations)}."
        )
    if test.too_short_for_correction:
        notes.append(
            "The sample is too short for the usual small-sample factor, so the "
            "modified LR and F tests count fewer parameters (Brüggemann 2002, "
            "eq. 2.15)."
        )
    if test.subset is not None:
        notes.append(
            "The subset test rejects a true null far too often, even in long samples "
            "(Brüggemann 2002). Decide by the bootstrap."
        )
    estimates = [each.estimates for each in (fit, *test.nulls.values())]
    if not all(each.converged for each in estimates):
        notes.append(
            "The switching algorithm did not converge, so a statistic may be off."
        )
    elif not all(np.all(each.confirmed) for each in estimates):
        notes.append(
            "A restricted likelihood has several maxima, and few starting values "
            "reached the highest that was found. If a higher one exists, a statistic "
            "is off."
        )
    if fit.sample.conditioning:
        notes.append(
            "The asymptotic p-values assume that the conditioning variables are weakly "
            "exogenous."
        )
    notes += map(Doubt, implausible_notes(fit.rank, fit.rule, fit.plausible))
    if test.bootstrap is None or test.bootstrap.scheme != "wild":
        notes += volatility_doubts(fit.data, "the test may reject too often")
    return notes + bootstrap_notes(test.bootstrap, test.nulls) + data_notes(fit.data)


def summarize(test: RestrictionTest) -> Summary:
    """Tabulate each null's statistic and p-values."""
    fit, columns, bootstrap = test.alternative, test.columns, test.bootstrap
    cells = {
        "LR": list(map(text.fixed, columns["statistic"])),
        "df": list(map(str, columns["df"])),
    }
    for name, header in _HEADERS.items():
        if name in columns:
            cells[header] = list(map(text.pvalue, columns[name]))
    deciding = "chi2 p"
    if bootstrap is not None:
        deciding = "bootstrap p"
        cells[deciding] = list(map(with_error, bootstrap.pvalue, bootstrap.stderr))
    cells[deciding] = list(map(text.marked, cells[deciding], test.pvalues <= 0.05))
    headers = ["", *(f"{name} " if name == deciding else name for name in cells)]
    title, null = _SUBJECTS[test.subject]
    statement = [row for part in test.statement for row in _statement_rows(part)]
    return Summary(
        [
            heading(fit.data, title, *rank_rows(fit), *statement),
            Table(
                f"Null: {null}", headers, zip(test.nulls, *cells.values(), strict=True)
            ),
        ],
        _notes(test),
    )
