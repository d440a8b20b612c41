"""The summary of a fitted model."""

from __future__ import annotations

import numpy as np

from cointsel._core.estimation.estimates import Subset
from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._core.selection.criteria import PENALISED
from cointsel._procedures.fit import Fit, unrestricted
from cointsel._procedures.intervals import Intervals, default_intervals
from cointsel._procedures.parameters import normal_quantile
from cointsel._procedures.rules import RULES
from cointsel._procedures.short_run import short_run_factors
from cointsel._procedures.subset import zero_labels
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Doubt, Gloss
from cointsel._reporting.render.numbers import coefficient_format
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.render.tables import estimates_table
from cointsel._reporting.summaries.common import (
    SINGLE_SERIES,
    Row,
    criteria_note,
    data_notes,
    full_rank_notes,
    heading,
    rank_rows,
    volatility_doubts,
)
from cointsel._reporting.summaries.intervals import (
    interval_tables,
    mean_notes,
    method_notes,
    unbounded_notes,
)
from cointsel._reporting.summaries.rank import implausible_notes


def _subset_rows(fit: Fit, subset: Subset) -> list[Row]:
    zeros = text.count(len(zero_labels(fit)), "zero")
    if subset.criterion:
        zeros += f", searched by {RULES[subset.criterion].title}"
    if subset.first_step:
        zeros += "; beta held"
    own = fit.estimation
    full = unrestricted(own)
    ratio, df = max(2 * (full.llf - own.llf), 0), full.n_params - own.n_params
    pvalue = float(chi2_pvalue(np.array(ratio), df))
    test = f"LR {ratio:.2f}, df {df}, {text.stated(pvalue)}"
    return [("Subset", zeros), ("Against the full model", test)]


def _heading(fit: Fit) -> Table:
    specification, rows = fit.specification, rank_rows(fit)
    if specification.restrictions is not None:
        binding = fit.no_restrictions.n_params - specification.restrictions.n_params
        rows.append(("Restrictions", f"{binding} binding on alpha and beta"))
    if specification.subset is not None:
        rows += _subset_rows(fit, specification.subset)
    criteria = ", ".join(text.fixed(fit.criterion(name)) for name in PENALISED)
    likelihood: list[Row] = [
        ("Log-likelihood", f"{fit.llf:.3f} ({fit.n_params} free coefficients)"),
        ("AIC, BIC, HQ", criteria),
    ]
    title = "Vector error-correction model"
    if fit.sample.conditioning:
        title = "Partial vector error-correction model"
    return heading(fit.data, title, *rows, *likelihood)


def _cofeature_tables(fit: Fit) -> list[Table]:
    if not 0 < (fit.specification.short_run_rank or 0) < fit.design.n_modelled:
        return []
    cofeatures = short_run_factors(fit).cofeatures
    header = ["", *(f"cofeature{i + 1}" for i in range(cofeatures.shape[1]))]
    columns = (map(coefficient_format(column), column) for column in cofeatures.T)
    rows = zip(fit.sample.modelled, *columns, strict=True)
    return [Table("Cofeatures: changes that the lags do not predict", header, rows)]


def _short_run_table(fit: Fit, critical: float) -> Table:
    sample = fit.sample
    values = np.vstack([fit.estimates.short_run.T, np.sqrt(fit.sigma.diagonal())])
    stderr = fit.equation_stderr[:, fit.rank :].T
    return estimates_table(
        "Short run, by equation",
        [*sample.short_run_labels(fit.data.k_ar_diff), "residual s.d."],
        [f"D.{name}" for name in sample.modelled],
        values,
        np.vstack([stderr, np.zeros(sample.n_modelled)]),
        critical,
    )


def _normalisation_notes(fit: Fit) -> list[str]:
    if not fit.rank:
        return []
    names = text.listing(fit.sample.series[i] for i in fit.normalized_on)
    if not fit.identified and fit.normalised_restrictions.identified:
        return [
            "The restrictions do not identify the relations; beta is shown as the "
            f"identity on {names}."
        ]
    if not fit.identified:
        return [
            "The restrictions do not identify every relation. Where the "
            "interval is n/a, the coefficient is one of many that fit equally well."
        ]
    unrestricted = fit.specification.restrictions is None
    if unrestricted and fit.normalized_on != list(range(fit.rank)):
        return [f"beta is normalised on {names}."]
    return []


def model_doubts(fit: Fit) -> list[str]:
    """Say what is doubtful about the rank, the normalisation and the estimates."""
    notes: list[str] = [
        *map(Doubt, implausible_notes(fit.rank, fit.rule, fit.plausible)),
        *_normalisation_notes(fit),
        *full_rank_notes(fit.sample, fit.rank, "The rank"),
    ]
    if fit.specification.subset and fit.specification.subset.criterion:
        notes.append(
            Doubt(
                "The zeros were searched for in these data. So the remaining t-ratios "
                "are too large, the intervals too narrow, and the p-value against the "
                "full model too high."
            )
        )
    if fit.design.n_series == 1:
        notes.append(SINGLE_SERIES)
    elif not fit.rank:
        notes.append(
            "At rank 0 there is no cointegration: this is a VAR in differences."
        )
    if not fit.estimates.converged:
        notes.append(
            Doubt(
                "The switching algorithm did not converge; the estimates are "
                "approximate."
            )
        )
    elif not np.all(fit.estimates.confirmed):
        notes.append(
            "The likelihood has several maxima, and few starting values reached the "
            "highest that was found. A higher one may exist."
        )
    if fit.system.explosive:
        notes.append(
            Doubt(
                "The system has an explosive root of modulus "
                f"{fit.system.largest_free_root:.3f}, so standard errors and forecasts "
                "are unreliable. Reconsider the rank."
            )
        )
    return notes


def reading_notes(fit: Fit, alpha: float = 0.05) -> list[str]:
    """Say how to read the tables."""
    labels = "D.x is the change in x"
    if fit.data.k_ar_diff:
        labels += ", and L1.D.x that change one period earlier"
    if fit.rank:
        labels += f"; {fit.relations[0]} is the first error-correction term"
    marks = (
        "Intervals stand in brackets, and standard errors in parentheses. * marks a "
        f"coefficient for which the null of zero is rejected at {text.percent(alpha)}."
    )
    return [Gloss(marks), Gloss(f"{labels}."), *mean_notes(fit)]


def summarize(fit: Fit, alpha: float = 0.05, sets: Intervals | None = None) -> Summary:
    """Tabulate the estimates, starring those that are significant at ``alpha``."""
    sets = sets or default_intervals(fit, alpha)
    tables = [
        _heading(fit),
        *interval_tables(sets),
        *_cofeature_tables(fit),
        _short_run_table(fit, normal_quantile(alpha)),
    ]
    notes = [
        *reading_notes(fit, alpha),
        *method_notes(sets),
        criteria_note(PENALISED),
        *model_doubts(fit),
        *unbounded_notes(sets),
    ]
    if fit.sample.conditioning and fit.rank:
        notes.append(
            "The estimates of beta are efficient only if the conditioning variables "
            "are weakly exogenous."
        )
    if fit.rule is not None and fit.rank:
        notes += volatility_doubts(
            fit.estimation.data,
            "the selected rank may be too high",
            'rank_test(bootstrap="wild")',
        )
    return Summary(tables, notes + data_notes(fit.data))
