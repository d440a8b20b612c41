"""What a report says about its model's residuals, and what to do about them."""

from __future__ import annotations

from cointsel._procedures.report import Analysis
from cointsel._reporting.render import text
from cointsel._reporting.summaries.advice import keywords
from cointsel._reporting.summaries.rank import rank_range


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
    plausible = analysis.plausible_at(lag)
    outcome = f"rank {fit.rank} is still plausible"
    if fit.rank not in plausible:
        outcome = f"the plausible rank is {rank_range(plausible)}, not {fit.rank}"
    advice = keywords(k_ar_diff=lag, deterministic=fit.sample.terms.deterministic)
    return (
        f" With {text.count(lag, 'lagged difference')} the LM test passes, and "
        f"{outcome}: try {advice}."
    )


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


def _distribution(analysis: Analysis) -> list[str]:
    pvalues, sentences = analysis.diagnostics.table["pvalue"], []
    if pvalues["normality"] <= 0.05:
        sentences.append(
            f"The residuals are not normal ({text.stated(pvalues['normality'])})."
        )
    if pvalues["arch"] <= 0.05:
        bootstrap = analysis.rank_test.bootstrap
        remedy = f"for tests that allow for that, use {keywords(bootstrap='wild')}"
        if bootstrap is not None and bootstrap.scheme == "wild":
            remedy = "the wild bootstrap's p-values allow for that"
        sentences.append(
            f"The residuals' variance changes over time (ARCH test, "
            f"{text.stated(pvalues['arch'])}): {remedy}."
        )
    return [" ".join(sentences)] if sentences else []


def residual_findings(analysis: Analysis) -> list[str]:
    """Say which tests of the residuals reject, with a remedy where one is known."""
    found = _autocorrelation(analysis) + _distribution(analysis)
    if found or analysis.diagnostics.table["pvalue"].isna().all():
        return found
    return ["No test of the residuals rejects at 5%."]
