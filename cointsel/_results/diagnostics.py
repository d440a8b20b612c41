"""The table of residual tests."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._results.base import Result

_TESTS = {
    "lm": ("autocorrelation, LM (F)", "autocorrelation"),
    "portmanteau": ("autocorrelation, portmanteau", "autocorrelation"),
    "normality": ("normality, Doornik-Hansen", "non-normality"),
    "arch": ("ARCH, LM", "ARCH"),
}
_ADVICE = {
    "autocorrelation": "try more lags, or seasonal dummies",
    "non-normality": "look for outliers, which impulse dummies in exog absorb",
    "ARCH": 'prefer bootstrap="wild" for tests',
}


@dataclass(eq=False, repr=False)
class DiagnosticsResults(Result, tag="diagnostics"):
    """Tests of a fitted model's residuals, from ``diagnostics()``.

    Attributes
    ----------
    table : DataFrame
        The rows ``lm``, ``portmanteau``, ``normality`` and ``arch``, with the columns
        ``lags``, ``statistic``, ``df``, ``df_denom`` (for the F test) and ``pvalue``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> res = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
    >>> res.diagnostics(lags=2).table["df"].tolist()
    [32.0, 188.0, 8.0, 100.0]
    """

    table: pd.DataFrame

    def _findings(self) -> list[str]:
        pvalues = self.table["pvalue"]
        found = dict.fromkeys(
            _TESTS[name][1] for name in pvalues.index[pvalues <= 0.05]
        )
        notes = [
            f"The residuals show {fault} at 5%: {_ADVICE[fault]}." for fault in found
        ]
        if pvalues.hasnans:
            names = text.listing(f'"{name}"' for name in pvalues.index[pvalues.isna()])
            notes.append(
                f"The sample is too short, for a system of this size, to run {names}."
            )
        return notes if found else ["No test of the residuals rejects at 5%.", *notes]

    def _rows(self) -> Table:
        rows = []
        for name, (lags, statistic, df, denominator, pvalue) in self.table.iterrows():
            degrees = ", ".join(
                f"{round(n, 1):g}" for n in (df, denominator) if not np.isnan(n)
            )
            cell = text.marked(text.pvalue(pvalue), pvalue <= 0.05)
            rows.append(
                [
                    _TESTS[name][0],
                    f"{lags:g}" if lags else "",
                    text.fixed(statistic),
                    degrees,
                    cell,
                ]
            )
        return Table(
            "Tests of the residuals", ["", "lags", "statistic", "df", "p-value "], rows
        )

    def summary(self) -> Summary:
        """Summarise the tests, with rejections at 5% starred.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        return Summary(
            [self._heading("Diagnostics"), self._rows()],
            self._findings() + self._data_notes(),
        )
