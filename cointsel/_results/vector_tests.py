"""Tests that the cointegrating space holds a vector of a given form."""

from __future__ import annotations

import pandas as pd

from cointsel._io.saved.registry import saved_as
from cointsel._procedures.vector_tests import VectorTest
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.vector_tests import summarize
from cointsel._results.base import Results


@saved_as("space_test")
class SpaceTestResults(Results[VectorTest]):
    """Wald and LR tests, from ``test_irreducible()`` or ``test_vector()``.

    The attributes give Davidson's (1998) Wald test. The likelihood-ratio test of the
    same null is steadier: it stands in ``table``, and decides the summary's verdict.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci", seasons=4)
    >>> res = model.fit()
    >>> test = res.test_irreducible(["ibo", "ide"])
    >>> test.df, test.cointegrated
    (2, False)
    >>> round(float(test.table["lr_statistic"].iloc[0]), 1)
    14.7
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.data.nobs

    @property
    def table(self) -> pd.DataFrame:
        """The tests of the hypothesis, in the first row.

        ``statistic``, ``df`` and ``pvalue`` are the Wald test's, and ``lr_statistic``,
        ``lr_df`` and ``lr_pvalue`` the likelihood-ratio test's.

        For a set of variables there is a further row for leaving out each one.
        """
        return self._record.table

    @property
    def vector(self) -> pd.Series | None:
        """The maximum-likelihood relation among a set of variables, if it is unique."""
        return self._record.vector

    @property
    def stderr(self) -> pd.Series | None:
        """The standard errors of ``vector``."""
        return self._record.stderr

    @property
    def signif(self) -> float:
        """The level behind the verdicts."""
        return self._record.signif

    @property
    def statistic(self) -> float:
        """The Wald statistic of the hypothesis."""
        return float(self.table["statistic"].iloc[0])

    @property
    def df(self) -> int:
        """Its degrees of freedom."""
        return int(self.table["df"].iloc[0])

    @property
    def pvalue(self) -> float:
        """Its p-value; a small one says that the space holds no such vector."""
        return float(self.table["pvalue"].iloc[0])

    @property
    def cointegrated(self) -> bool:
        """Whether the hypothesis stands at ``signif``, by the Wald test."""
        return self._record.stands("pvalue")

    @property
    def irreducible(self) -> bool:
        """Whether it stands, and falls when any one variable is left out."""
        return self._record.is_irreducible("pvalue")

    def summary(self) -> Summary:
        return summarize(self._record)
