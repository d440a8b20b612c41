"""The summaries of the bounds test and of the single-equation methods."""

from __future__ import annotations

import numpy as np

from cointsel._messages import advice
from cointsel._procedures.bounds import DOUBTS, SIGNIF, BoundsTest
from cointsel._procedures.rules import RULES
from cointsel._procedures.single_equation import SingleEquation
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Doubt, Gloss, Hint, Verdict
from cointsel._reporting.render.numbers import coefficient_format
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.render.tables import estimates_table
from cointsel._reporting.summaries.bootstrap import bootstrap_notes
from cointsel._reporting.summaries.common import data_notes, heading, volatility_doubts

_VERDICTS = {
    "relation": "At 5% the F and t tests find a long-run relation of {y} with {x}.",
    "relation_by_f": (
        "At 5% the F test finds a long-run relation of {y} with {x}. The t test, which "
        "would rule out a degenerate case, has no table here: use {bootstrap}."
    ),
    "none": "At 5% the bounds test finds no long-run relation of {y} with {x}.",
    "inconclusive": (
        "At 5% the bounds test is inconclusive: F lies between the bounds. It rejects "
        "if the regressors are all I(0), and not if they are all I(1)."
    ),
    "inconclusive_t": (
        "At 5% the bounds test is inconclusive: F rejects, but t lies between its "
        "bounds, so {y} may not adjust."
    ),
    "no_adjustment": (
        "At 5% F rejects but t does not, as in a degenerate case: {y} is not shown to "
        "adjust, and so no long-run relation is established."
    ),
    "no_regressors": (
        "At 5% F and t reject, but the levels of {x} are not significant, as in a "
        "degenerate case: {y} may be stationary by itself, without any long-run "
        "relation."
    ),
    "undecided": (
        "The bounds test has no verdict: no table covers this model, or the "
        "replications are too few. Use {bootstrap}, with at least 19."
    ),
}
_TESTS = {
    "engle_granger": "Engle-Granger, ADF t",
    "phillips_ouliaris": "Phillips-Ouliaris, Z_t",
    "bounds": "Bounds test, F",
}
_ESTIMATORS = {"ml": "ML", "ols": "OLS", "dols": "DOLS", "fmols": "FM-OLS"}


def verdict(test: BoundsTest) -> str:
    """Say what the F and t tests find together."""
    sample = test.data.sample
    return _VERDICTS[test.outcome].format(
        y=sample.modelled[0],
        x=text.listing(sample.conditioning),
        bootstrap=advice(bootstrap="iid"),
    )


def _doubts(test: BoundsTest) -> list[str]:
    notes: list[str] = [Doubt(DOUBTS[c.code].format(**c.values)) for c in test.caveats]
    if test.bootstrap is None or test.bootstrap.scheme != "wild":
        notes += volatility_doubts(test.data, "the tests may reject too often")
    return notes


def _method_notes(test: BoundsTest) -> list[str]:
    if test.bootstrap is None:
        return [
            "The bounds are asymptotic, and too low in short samples, above all after "
            "a search for the orders.",
            Hint('bootstrap="iid" gives a p-value that holds in them.'),
        ]
    note = "The bootstrap decides. It takes the regressors to be I(1)"
    if not test.orders.all():
        note += ", lets even those of order 0 have a short-run effect"
    if test.criterion is not None:
        note += (
            ", and repeats the search for the orders"
            if test.searched_again
            else ". It is too much work to repeat the search for the orders in it, so "
            "its p-values are too small; a lower max_order avoids that"
        )
    return [
        f"{note}.",
        *bootstrap_notes(test.bootstrap, ["F", "t"], errors_shown=False),
    ]


def summarize_bounds(test: BoundsTest) -> Summary:
    """Tabulate the tests, the bounds and the long-run coefficients."""
    model = f"ARDL({', '.join(map(str, test.orders))})"
    if test.criterion is not None:
        highest = test.data.k_ar_diff + 1
        model += f", by {RULES[test.criterion].title} among orders up to {highest}"
    header = ["", "statistic", "p if I(0)", "p if I(1)", "bootstrap p"]
    tests = [
        [name, text.fixed(statistic), *map(text.pvalue, pvalues)]
        for name, statistic, *pvalues in test.table.itertuples()
    ]
    bounds = [
        [text.percent(level), *map(text.fixed, row)]
        for level, *row in test.bounds.itertuples()
    ]
    long_run, name = test.long_run, test.data.sample.modelled[0]
    tables = [
        heading(test.data, "Bounds test", ("Model", model), lag=test.orders.max() - 1),
        Table("Null: no long-run relation", header[: len(tests[0])], tests),
        Table("Bounds", ["level", "F, I(0)", "F, I(1)", "t, I(0)", "t, I(1)"], bounds),
        estimates_table(
            "Long-run coefficients (standard errors)",
            long_run.index,
            [name],
            long_run[["estimate"]].to_numpy(),
            long_run[["stderr"]].to_numpy(),
        ),
    ]
    notes = [
        Verdict(verdict(test)),
        *_doubts(test),
        *_method_notes(test),
        "The long-run coefficients mean something only if there is a relation. Their "
        "standard errors are asymptotic, and too small in short samples.",
        Gloss(
            f"F tests that no level enters the equation of {name}, and t that its own "
            "does not (Pesaran, Shin and Smith 2001). The bounds hold if the "
            "regressors are all I(0) or all I(1); none may be I(2)."
        ),
    ]
    return Summary(tables, notes + data_notes(test.data))


def _estimates(found: SingleEquation) -> Table:
    """Set each standard error under its estimate, but for those of OLS."""
    values, stderr = (
        found.long_run.to_numpy(),
        found.stderr.assign(ols=np.nan).to_numpy(),
    )
    rows = []
    for label, row, errors in zip(found.long_run.index, values, stderr, strict=True):
        write = coefficient_format(np.nan_to_num(row), np.nan_to_num(errors), digits=3)
        rows.append([label, *(f"{write(x)} " if np.isfinite(x) else "" for x in row)])
        rows.append(["", *(f"({write(x)})" if np.isfinite(x) else "" for x in errors)])
    title = (
        f"Long-run coefficients for {found.data.sample.modelled[0]} (standard errors)"
    )
    return Table(title, ["", *_ESTIMATORS.values()], rows)


def _agreement(found: SingleEquation) -> str:
    rejected = found.tests["pvalue"] <= SIGNIF
    names = [
        _TESTS[name].split(",")[0]
        for name in rejected.index[rejected][:2]
        if name != "bounds"
    ]
    if len(names) == 1:
        residual = f"Of the residual-based tests only {names[0]} finds cointegration."
    elif names:
        residual = "Both residual-based tests find cointegration."
    else:
        residual = "Neither residual-based test finds cointegration."
    return Verdict(f"{verdict(found.bounds)} {residual}")


def _ignored(found: SingleEquation) -> list[str]:
    """Say what of the model the methods from arch do not know."""
    sample, settings, notes = found.data.sample, found.settings, []
    methods = "Engle-Granger, Phillips-Ouliaris, OLS, DOLS and FM-OLS"
    terms = {
        "the breaks": sample.breaks,
        "the outliers": sample.outliers,
        "the seasons": sample.terms.seasons > 1,
        "the exogenous regressors": sample.exog or sample.exog_coint,
    }
    if names := [name for name, present in terms.items() if present]:
        notes.append(f"{methods} ignore {text.listing(names)}.")
    if sample.terms.holes:
        span = f"{sample.date(settings['first'])} to {sample.date(settings['last'])}"
        notes.append(f"{methods} use the longest span without a missing value, {span}.")
    return notes


def _left_side(found: SingleEquation) -> str:
    pvalues, series = found.by_left_side, found.data.sample.series
    span = f"{text.pvalue(pvalues.min())} to {text.pvalue(pvalues.max())}"
    rejected = [series[i] for i in np.flatnonzero(pvalues <= SIGNIF)]
    if 0 < len(rejected) < len(series):
        return Doubt(
            "The verdict of Engle-Granger depends on the series on the left: it "
            f"rejects only with {text.listing(rejected)} there (p-values from {span})."
        )
    return f"With each series on the left in turn, Engle-Granger's p-value is {span}."


def single_equation_parts(found: SingleEquation) -> Summary:
    """Tabulate the tests and the estimates, without a heading."""
    settings, bootstrap = found.settings, found.bounds.bootstrap
    tests = [
        [_TESTS[name], text.fixed(statistic), text.marked(text.pvalue(p), p <= SIGNIF)]
        for name, statistic, p in found.tests.itertuples()
    ]
    source = "is that of the upper bound"
    if bootstrap is not None:
        source = (
            f"comes from {bootstrap.reps} {bootstrap.scheme} bootstrap replications"
        )
    notes = [
        _agreement(found),
        *_doubts(found.bounds),
        _left_side(found),
        *_ignored(found),
        "The standard errors of OLS are not valid, and are left out. The others are "
        "asymptotic, assume cointegration, and are too small in short samples.",
        Hint("For ML, fit().intervals() at coint_rank=1 gives intervals that hold."),
        Gloss(
            f"{text.star_note()} The p-value of the bounds test {source}; the others "
            "are asymptotic. ML is maximum likelihood at rank 1, DOLS dynamic and "
            "FM-OLS fully modified least squares. The ADF test has "
            f"{text.count(settings['adf_lags'], 'lag')}, DOLS "
            f"{text.count(settings['lags'], 'lag')} and "
            f"{text.count(settings['leads'], 'lead')}, and Bartlett's kernel a "
            f"bandwidth of {settings['bandwidth']}."
        ),
    ]
    header = ["", "statistic", "p-value "]
    return Summary(
        [Table("Null: no cointegration", header, tests), _estimates(found)], notes
    )


def summarize(found: SingleEquation) -> Summary:
    """Tabulate the tests and the estimates of every method."""
    parts = single_equation_parts(found)
    return Summary(
        [heading(found.data, "Single-equation methods"), *parts.tables],
        [*parts.notes, *data_notes(found.data)],
    )
