"""The bounds test, and the table of single-equation methods."""

from __future__ import annotations

from collections.abc import Hashable

import pandas as pd

from cointsel._io.saved.registry import saved_as
from cointsel._procedures.bounds import BoundsTest
from cointsel._procedures.single_equation import SingleEquation
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries import single_equation as summaries
from cointsel._results.base import Results


@saved_as("bounds_test")
class BoundsTestResults(Results[BoundsTest]):
    """The tests of a long-run relation in an ARDL model, from ``bounds_test()``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.VECM.from_formula("lrm ~ lry + ibo + ide", data)
    >>> test = model.bounds_test({"lrm": 3, "lry": 1, "ibo": 3, "ide": 2})
    >>> round(test.statistic, 2), test.nobs
    (5.12, 52)
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.data.nobs

    @property
    def order(self) -> dict[Hashable, int]:
        """The ARDL order of each series."""
        record = self._record
        return dict(zip(record.data.sample.series, record.orders.tolist(), strict=True))

    @property
    def table(self) -> pd.DataFrame:
        """For F and t, the statistic and its p-values: at each bound, by bootstrap."""
        return self._record.table.copy()

    @property
    def statistic(self) -> float:
        """F, for the null that no level enters the equation."""
        return float(self._record.table.loc["F", "statistic"])

    @property
    def t_statistic(self) -> float:
        """The t-ratio of the modelled series' own lagged level."""
        return float(self._record.table.loc["t", "statistic"])

    @property
    def pvalue(self) -> float:
        """F's bootstrap p-value if there is one, else that at the upper bound."""
        return float(self._record.pvalues[0, 1])

    @property
    def bounds(self) -> pd.DataFrame:
        """By level, F's ``lower`` and ``upper`` bound, and ``t_lower``, ``t_upper``.

        The lower bounds hold if all regressors are I(0), and the upper if all are I(1).
        """
        return self._record.bounds.copy()

    @property
    def long_run(self) -> pd.DataFrame:
        """The long-run coefficients of the regressors: ``estimate`` and ``stderr``."""
        return self._record.long_run.copy()

    @property
    def verdict(self) -> str:
        """What the F and t tests find together at 5%, in words."""
        return summaries.verdict(self._record)

    def summary(self) -> Summary:
        return summaries.summarize_bounds(self._record)


@saved_as("single_equation")
class SingleEquationResults(Results[SingleEquation]):
    """Three tests and four estimates of one relation, from ``single_equation()``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.VECM.from_formula("lrm ~ lry + ibo + ide", data)
    >>> model.single_equation().long_run.loc["lry"].round(2).to_dict()
    {'ml': 0.98, 'ols': 1.3, 'dols': 1.22, 'fmols': 1.28}
    """

    @property
    def tests(self) -> pd.DataFrame:
        """The ``statistic`` and ``pvalue`` of each test of no cointegration."""
        return self._record.tests.copy()

    @property
    def long_run(self) -> pd.DataFrame:
        """The relation by each method, solved for the modelled series."""
        return self._record.long_run.copy()

    @property
    def stderr(self) -> pd.DataFrame:
        """The asymptotic standard errors of ``long_run``; OLS's are not valid."""
        return self._record.stderr.copy()

    @property
    def bounds_test(self) -> BoundsTestResults:
        """The bounds test in full."""
        return BoundsTestResults(self.model, self._record.bounds)

    def summary(self) -> Summary:
        return summaries.summarize(self._record)
