"""The table of residual tests."""

from __future__ import annotations

import pandas as pd

from cointsel._io.saved.registry import saved_as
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
        and ``pvalue``.
        """
        return self._record.table

    def summary(self) -> Summary:
        """Summarise the tests, with rejections at 5% starred.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        return summarize(self._record)
