"""Tests of a fitted model's residuals, and causality tests."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.tsa.vector_ar.hypothesis_test_results import (
    CausalityTestResults,
    NormalityTestResults,
    WhitenessTestResults,
)

from cointsel._core.inference import causality, diagnostics
from cointsel._core.inference.diagnostics import Diagnostic
from cointsel._core.linalg import inverse
from cointsel._input.arguments import integer, probability
from cointsel._input.columns import positions
from cointsel._input.reduction import rows_needed
from cointsel._results.diagnostics import DiagnosticsResults
from cointsel._results.fit.inference import FitInference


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


class FitChecking(FitInference):
    """The misspecification and causality tests of a fitted model."""

    @cached_property
    def _whitened(self) -> diagnostics.Residuals:
        design, levels, covariance = self._design, self._sample.levels, self._covariance
        columns = design.matrix(levels, self.k_ar, len(levels))
        regressors = np.hstack(
            [
                columns[:, design.levels] @ self._estimates.beta,
                columns[:, : design.lags.stop],
            ]
        )
        return diagnostics.Residuals(
            self.resid @ inverse(covariance.errors.T),
            regressors @ covariance.regressors,
            covariance.constraints,
        )

    def _portmanteau(self, lags: int, adjusted: bool) -> Diagnostic:
        design, residuals = self._design, self._whitened
        if design.n_conditioning:
            used = float(residuals.absorbed(lags))
        else:
            used = self.neqs * (self.coint_rank + design.n_series * self.k_ar_diff)
            used -= residuals.constraints.shape[1]
        return Diagnostic(
            residuals.portmanteau(lags, adjusted), self.neqs**2 * lags - used
        )

    def diagnostics(
        self,
        lags: int | None = None,
        *,
        portmanteau_lags: int | None = None,
        arch_lags: int | None = None,
    ) -> DiagnosticsResults:
        """Test the residuals for autocorrelation, non-normality and ARCH.

        Parameters
        ----------
        lags : int, optional
            The order of the LM test; by default 4, or less in a short sample.
        portmanteau_lags : int, optional
            By default a quarter of the sample, and at most 16 more than the model has.
        arch_lags : int, optional
            The order of the multivariate ARCH test; by default 1.

        Returns
        -------
        DiagnosticsResults
            One table. A default test that the sample is too short for is left empty.
        """
        n, nobs, resid = self.neqs, self.nobs, self.resid
        spare = nobs - self._whitened.regressors.shape[1] - n
        products = n * (n + 1) // 2
        long_lags = max(min(nobs // 4, self.k_ar_diff + 16), self.k_ar + 1)
        tests: dict[
            str, tuple[str, int | None, int, int, int, Callable[[int], Diagnostic]]
        ] = {
            "lm": (
                "lags",
                lags,
                min(4, max(spare // (2 * n), 1)),
                1,
                spare // n,
                self._whitened.lm,
            ),
            "portmanteau": (
                "portmanteau_lags",
                portmanteau_lags,
                long_lags,
                self.k_ar + 1,
                nobs - 2,
                lambda h: self._portmanteau(h, True),
            ),
            "normality": (
                "",
                None,
                0,
                0,
                0 if nobs > 7 else -1,
                lambda _: diagnostics.doornik_hansen(resid),
            ),
            "arch": (
                "arch_lags",
                arch_lags,
                1,
                1,
                (nobs - products - 2) // products,
                lambda h: diagnostics.arch(resid, h),
            ),
        }
        rows = {}
        for name, (argument, asked, default, least, most, run) in tests.items():
            if asked is not None and most < least:
                raise ValueError(
                    f"The sample is too short for the {name} test at any {argument}."
                )
            order = default if asked is None else integer(argument, asked, least, most)
            test = run(order) if order <= most else Diagnostic(np.array(np.nan), np.nan)
            rows[name] = [
                order,
                test.statistic,
                test.df,
                test.df_denom or np.nan,
                test.pvalue,
            ]
        columns = ["lags", "statistic", "df", "df_denom", "pvalue"]
        table = pd.DataFrame(np.array(list(rows.values()), float), list(rows), columns)
        return DiagnosticsResults(self.model, table.astype({"lags": int}))

    def test_whiteness(
        self, nlags: int = 10, signif: float = 0.05, adjusted: bool = False
    ) -> WhitenessTestResults:
        """Run the portmanteau test, with the degrees of freedom of this model.

        Parameters
        ----------
        nlags : int, default 10
            How many autocovariances to test; more than the model has lags.
        signif : float, default 0.05
            The size of the test.
        adjusted : bool, default False
            Whether to weight each autocovariance by ``T / (T - lag)``.

        Returns
        -------
        statsmodels.tsa.vector_ar.hypothesis_test_results.WhitenessTestResults
            As statsmodels returns it.
        """
        test = self._portmanteau(integer("nlags", nlags, 1, self.nobs - 1), adjusted)
        if not test.df > 0:
            raise ValueError(
                f"nlags={nlags} leaves no degrees of freedom. Use at least "
                f"{self.k_ar + 1}."
            )
        return WhitenessTestResults(*_reading(test, signif), nlags, adjusted)

    def test_normality(self, signif: float = 0.05) -> NormalityTestResults:
        """Run the Jarque-Bera test on the Cholesky-standardised residuals.

        Parameters
        ----------
        signif : float, default 0.05
            The size of the test.

        Returns
        -------
        statsmodels.tsa.vector_ar.hypothesis_test_results.NormalityTestResults
            As statsmodels returns it.
        """
        return NormalityTestResults(
            *_reading(diagnostics.jarque_bera(self.resid), signif)
        )

    def _causality(
        self, kind: str, caused: list[int], causing: list[int], signif: float
    ) -> CausalityTestResults:
        sample, granger = self._sample, kind == "granger"
        if not caused or not causing or set(caused) & set(causing):
            raise ValueError(
                "A causality test needs two groups of series that share none."
            )
        needed = rows_needed(
            causality.levels_design(self._design, granger, len(sample.levels))
        )
        if len(sample.levels) < needed:
            raise ValueError(
                f"The VAR behind this test needs {needed} rows, and there are "
                f"{len(sample.levels)}."
            )
        test = (causality.granger if granger else causality.instantaneous)(
            self._design, sample.levels, caused, causing
        )
        names = [[str(sample.series[i]) for i in group] for group in (causing, caused)]
        return CausalityTestResults(
            *names,
            *_reading(test, signif),
            test=kind,
            method="f" if granger else "wald",
        )

    def _others(self, group: list[int]) -> list[int]:
        return [i for i in range(self._design.n_series) if i not in group]

    def test_granger_causality(
        self, caused: Any, causing: Any = None, signif: float = 0.05
    ) -> CausalityTestResults:
        """Test Granger non-causality in the unrestricted VAR with one more lag.

        The test uses all N series, and neither the rank nor any restriction.

        Parameters
        ----------
        caused : label or list
            The series to be predicted.
        causing : label or list, optional
            The predictors; by default all the others.
        signif : float, default 0.05
            The size of the test.

        Returns
        -------
        statsmodels.tsa.vector_ar.hypothesis_test_results.CausalityTestResults
            As statsmodels returns it.
        """
        targets = positions(caused, self._sample.series, "caused")
        sources = (
            self._others(targets)
            if causing is None
            else positions(causing, self._sample.series, "causing")
        )
        return self._causality("granger", targets, sources, signif)

    def test_inst_causality(
        self, causing: Any, signif: float = 0.05
    ) -> CausalityTestResults:
        """Test that some series' shocks are uncorrelated with all the others'.

        Parameters
        ----------
        causing : label or list
            One of the two groups, in the unrestricted VAR of all N series.
        signif : float, default 0.05
            The size of the test.

        Returns
        -------
        statsmodels.tsa.vector_ar.hypothesis_test_results.CausalityTestResults
            As statsmodels returns it.
        """
        sources = positions(causing, self._sample.series, "causing")
        return self._causality("inst", self._others(sources), sources, signif)
