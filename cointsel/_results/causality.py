"""Our tests as the result objects that statsmodels returns."""

from __future__ import annotations

from typing import Any

from scipy import special
from statsmodels.tsa.vector_ar.hypothesis_test_results import (
    CausalityTestResults,
    NormalityTestResults,
    WhitenessTestResults,
)

from cointsel._core.inference.diagnostics import Diagnostic
from cointsel._input.arguments import probability
from cointsel._procedures.causality import Causality


def _reading(test: Diagnostic, signif: float) -> tuple[float, float, float, Any, float]:
    """Return the arguments that statsmodels' test results share."""
    signif = probability("signif", signif)
    df: Any
    if test.df_denom is None:
        critical, df = special.chdtri(test.df, signif), test.df
    else:
        critical = special.fdtri(test.df, test.df_denom, 1 - signif)
        df = (test.df, test.df_denom)
    return float(test.statistic), float(critical), float(test.pvalue), df, signif


def causality_results(record: Causality, signif: float) -> CausalityTestResults:
    """Wrap a causality test."""
    return CausalityTestResults(
        record.causing,
        record.caused,
        *_reading(record.test, signif),
        test=record.kind,
        method="f" if record.kind == "granger" else "wald",
    )


def whiteness_results(
    test: Diagnostic, signif: float, nlags: int, adjusted: bool
) -> WhitenessTestResults:
    """Wrap a portmanteau test."""
    return WhitenessTestResults(*_reading(test, signif), nlags, adjusted)


def normality_results(test: Diagnostic, signif: float) -> NormalityTestResults:
    """Wrap a test of normality."""
    return NormalityTestResults(*_reading(test, signif))
