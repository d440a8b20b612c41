"""Our tests as the result objects that statsmodels returns."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from statsmodels.tsa.vector_ar import hypothesis_test_results as statsmodels_tests

from cointsel._core.inference.diagnostics import Diagnostic
from cointsel._input.arguments import probability
from cointsel._procedures.causality import Causality
from cointsel._reporting.render.hypothesis_table import HypothesisTable


class _Escaped:
    """Escapes the summary of the statsmodels class that follows it among the bases."""

    def _plain(self) -> Any:
        plain: Any = object.__new__(type(self).__bases__[-1])
        vars(plain).update(vars(self))
        return plain

    def summary(self) -> HypothesisTable:
        """Return statsmodels' table, in which names stay text in every format."""
        return HypothesisTable(self._plain().summary())

    def __str__(self) -> str:
        return str(self._plain())

    def __eq__(self, other: object) -> bool:
        # statsmodels would call its own results unequal to those of a subclass.
        return bool(self._plain().__eq__(other))


class CausalityTestResults(_Escaped, statsmodels_tests.CausalityTestResults):
    """A Granger or instantaneous causality test."""


class WhitenessTestResults(_Escaped, statsmodels_tests.WhitenessTestResults):
    """A portmanteau test."""


class NormalityTestResults(_Escaped, statsmodels_tests.NormalityTestResults):
    """A Jarque-Bera test."""


class _Reading(NamedTuple):
    """The arguments that statsmodels' test results share."""

    test_statistic: float
    crit_value: float
    pvalue: float
    df: float | tuple[float, float]
    signif: float


def _reading(test: Diagnostic, signif: float) -> _Reading:
    signif = probability("signif", signif)
    df = np.asarray(test.df).item()
    if test.df_denom is not None:
        df = (df, np.asarray(test.df_denom).item())
    critical = test.critical_value(signif)
    return _Reading(
        float(test.statistic), float(critical), float(test.pvalue), df, signif
    )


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
