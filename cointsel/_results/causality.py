"""Our tests as the result objects that statsmodels returns."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar import hypothesis_test_results as statsmodels_tests

from cointsel._core.inference.bootstrap import upper_quantile
from cointsel._core.inference.diagnostics import Diagnostic
from cointsel._input.arguments import probability
from cointsel._input.requests import can_reject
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

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    @property
    def table(self) -> pd.DataFrame:
        """One row: the ``statistic``, its ``critical`` value, ``pvalue`` and ``df``."""
        test = self._plain()
        row = test.test_statistic, test.crit_value, test.pvalue, test.df
        return pd.DataFrame([row], columns=["statistic", "critical", "pvalue", "df"])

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
    reading, draws = _reading(record.test, signif), record.draws
    if draws is not None:
        reading = reading._replace(
            pvalue=(1 + int((draws >= reading.test_statistic).sum()))
            / (1 + len(draws)),
            crit_value=float(upper_quantile(draws, signif))
            if can_reject(len(draws), signif)
            else np.inf,
        )
    results = CausalityTestResults(
        record.causing,
        record.caused,
        *reading,
        test=record.kind,
        method="f" if record.kind == "granger" else "wald",
    )
    if draws is not None:
        results.title += f", by {len(draws)} {record.scheme} bootstrap replications"
    return results


def whiteness_results(
    test: Diagnostic, signif: float, nlags: int, adjusted: bool
) -> WhitenessTestResults:
    """Wrap a portmanteau test."""
    return WhitenessTestResults(*_reading(test, signif), nlags, adjusted)


def normality_results(test: Diagnostic, signif: float) -> NormalityTestResults:
    """Wrap a test of normality."""
    return NormalityTestResults(*_reading(test, signif))
