"""The table of residual tests."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointsel._io.saved.registry import saved_as
from cointsel._procedures.data_checks import volatility
from cointsel._procedures.diagnostics import Diagnostics
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.diagnostics import summarize
from cointsel._results.base import Results


@saved_as("diagnostics")
class DiagnosticsResults(Results[Diagnostics]):
    """Tests of a fitted model's residuals, from ``diagnostics()``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> res = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
    >>> res.diagnostics(lags=2).table["df"].tolist()
    [32.0, 188.0, 8.0, 100.0]
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.data.nobs

    @property
    def table(self) -> pd.DataFrame:
        """The rows ``lm``, ``portmanteau``, ``normality`` and ``arch``.

        The columns are ``lags``, ``statistic``, ``df``, ``df_denom`` (for the F test)
        and ``pvalue``, and after a bootstrap ``bootstrap_pvalue``.
        """
        return self._record.table

    @property
    def volatility(self) -> pd.DataFrame:
        """Tests of a constant variance that hold under fat tails too.

        The rows are ``shift`` and ``clustering``, and the columns ``statistic`` and
        ``pvalue``. They use the residuals of the unrestricted VAR.
        """
        values = np.reshape(volatility(self._record.data) or [np.nan] * 4, (2, 2))
        return pd.DataFrame(values, ["shift", "clustering"], ["statistic", "pvalue"])

    def summary(self) -> Summary:
        return summarize(self._record)
