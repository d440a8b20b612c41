"""What a report says about its model's residuals, and what to do about them."""

from __future__ import annotations

from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import describe_row
from cointsel._input.sample import Sample
from cointsel._messages import advice
from cointsel._procedures.report import Analysis
from cointsel._reporting.render import text
from cointsel._reporting.summaries.rank import rank_range

_MOST_DATES = 5
# In characters: a flag's value must fit on one line of the report.
_LONGEST_LIST = 80


def _outcome(rank: int, plausible: range) -> str:
    subject = "rank is" if len(plausible) == 1 else "ranks are"
    clause = f"the plausible {subject} {rank_range(plausible)}"
    return clause if rank in plausible else f"{clause}, not {rank}"


def _longer_lag(analysis: Analysis) -> str:
    """Name a lag that removes the autocorrelation, and say if the rank survives it."""
    fit, lag = analysis.fit, analysis.whitening_lag
    if analysis.lags is None:
        return ""
    if lag is None:
        longest = analysis.lags.index[-1]
        if longest == fit.data.k_ar_diff:
            return ""
        return f" No lag up to {longest} removes that."
    outcome = _outcome(fit.rank, analysis.plausible_at(lag))
    remedy = advice(k_ar_diff=lag, deterministic=fit.sample.terms.deterministic)
    change = text.count(lag, "lagged difference")
    if fit.sample.outlier_search is not None:
        change += " and the same dummies"
    return f" With {change} the LM test passes, and {outcome}: try {remedy}."


def _autocorrelation(analysis: Analysis) -> list[str]:
    pvalues = analysis.diagnostics.table["pvalue"]
    lm, portmanteau = pvalues["lm"], pvalues["portmanteau"]
    if lm <= 0.05:
        return [
            f"The residuals are autocorrelated (LM test, {text.stated(lm)}), which "
            f"distorts the tests above.{_longer_lag(analysis)}"
        ]
    if portmanteau <= 0.05:
        lags = analysis.diagnostics.table.loc["portmanteau", "lags"]
        return [
            f"The portmanteau test finds autocorrelation within {lags} lags "
            f"({text.stated(portmanteau)}), though the LM test of short lags passes."
        ]
    return []


def _all_outliers(sample: Sample, rows: list[int]) -> list[str] | str:
    """Return the model's outliers with these, or ask for a search if they are many."""
    own = sample.terms.outliers
    dates = [sample.date(row) for row in sorted({*rows, *own})]
    if len(",".join(dates)) <= _LONGEST_LIST or sample.outlier_search is not None:
        return dates
    return [*map(sample.date, own), "auto"] if own else "auto"


def _outlier_remedy(analysis: Analysis, found: Caveat) -> str:
    fit, plausible = analysis.fit, found.values["plausible"]
    if plausible is None:
        return "The sample has no room for a dummy for each."
    remedy = advice(outliers=_all_outliers(fit.sample, found.values["rows"]))
    dummies = "a dummy for it" if len(found.values["rows"]) == 1 else "a dummy for each"
    return (
        f"With {dummies}, at this lag, {_outcome(fit.rank, plausible)}: try {remedy}."
    )


def _outliers(analysis: Analysis) -> list[str]:
    if (found := analysis.caveat("outliers")) is None:
        return []
    sample = analysis.fit.sample
    distances = dict(zip(found.values["rows"], found.values["distances"], strict=True))
    largest = sorted(distances, key=distances.__getitem__, reverse=True)[:_MOST_DATES]
    dates = [describe_row(sample.index, row) for row in largest]
    dates[0] += f" ({distances[largest[0]]:.1f} standard deviations)"
    if len(distances) > len(dates):
        dates.append(f"{len(distances) - len(dates)} more")
    subject = "There is an outlier at"
    if len(dates) > 1:
        subject = "There are outliers, the largest first, at"
    return [f"{subject} {text.listing(dates)}. {_outlier_remedy(analysis, found)}"]


def _distribution(analysis: Analysis) -> list[str]:
    pvalues, faults = analysis.diagnostics.table["pvalue"], []
    if pvalues["normality"] <= 0.05:
        faults.append(f"are not normal ({text.stated(pvalues['normality'])})")
    if pvalues["arch"] <= 0.05:
        bootstrap = analysis.rank_test.bootstrap
        remedy = f"for tests that allow for ARCH, use {advice(bootstrap='wild')}"
        if bootstrap is not None and bootstrap.scheme == "wild":
            remedy = "the wild bootstrap's p-values allow for ARCH"
        faults.append(f"show ARCH ({text.stated(pvalues['arch'])}): {remedy}")
    return [f"The residuals {text.listing(faults)}."] if faults else []


def residual_findings(analysis: Analysis) -> list[str]:
    """Say which tests of the residuals reject, with a remedy where one is known."""
    found = _outliers(analysis) + _autocorrelation(analysis) + _distribution(analysis)
    if found or analysis.diagnostics.table["pvalue"].isna().all():
        return found
    return ["No test of the residuals rejects at 5%."]
