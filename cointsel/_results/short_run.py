"""Tests of the short-run rank."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cointsel._core.estimation.short_run import lag_regression
from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._core.selection.criteria import (
    first_accepted,
    rank_statistics,
    short_run_criterion,
)
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._results.base import RULE_NAMES, Result

_CRITERIA = ("aic", "bic", "hqic")


@dataclass(eq=False, repr=False)
class ShortRunRankTestResults(Result, tag="short_run_rank_test"):
    """The rank of the lag coefficients, from ``short_run_rank_test()``.

    Attributes
    ----------
    coint_rank : int
        The number of relations that the tests take as given, at Johansen's beta.
    signif : float
        The size of each test in the sequence.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.ReducedRankVECM(data, coint_rank=1, deterministic="ci")
    >>> model.short_run_rank_test().table["df"].tolist()
    [16.0, 9.0, 4.0, 1.0, nan]
    """

    coint_rank: int
    signif: float

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each rank: its test, and its criteria with unrestricted levels."""
        reduced = self._reduced
        lags = lag_regression(reduced, reduced.long_run.vectors(self.coint_rank))
        statistic = rank_statistics(lags.eigenvalue_ratio, self.nobs)["trace"]
        ranks = np.arange(len(lags.eigenvalue_ratio))
        df = (len(ranks) - ranks) * (lags.n_x - ranks)
        tests = {
            "eigenvalue": lags.eigenvalue_ratio / (1 + lags.eigenvalue_ratio),
            "statistic": statistic,
            "df": df,
            "pvalue": chi2_pvalue(statistic, df),
        }
        columns = {name: np.append(values, np.nan) for name, values in tests.items()}
        columns |= {name: short_run_criterion(reduced, name) for name in _CRITERIA}
        return pd.DataFrame(
            columns, pd.RangeIndex(len(ranks) + 1, name="short_run_rank")
        )

    @property
    def selected(self) -> dict[str, int]:
        """The rank by the sequence of tests (``"test"``) and by each criterion."""
        test = int(first_accepted(self.table["pvalue"].to_numpy() < self.signif))
        return {"test": test} | {
            name: int(self.table[name].argmin()) for name in _CRITERIA
        }

    def summary(self) -> Summary:
        """Summarise the tests and criteria, with the selected ranks starred.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        selected, rows = self.selected, []
        for rank, row in self.table.iterrows():
            test = [
                text.fixed(row["eigenvalue"], 4),
                text.fixed(row["statistic"]),
                text.fixed(row["df"], 0),
                text.pvalue(row["pvalue"]),
            ]
            test = [""] * 4 if np.isnan(row["df"]) else test
            test[-1] = text.marked(test[-1], selected["test"] == rank)
            rows.append(
                [
                    rank,
                    *test,
                    *(
                        text.marked(text.fixed(row[c]), selected[c] == rank)
                        for c in _CRITERIA
                    ),
                ]
            )
        header = [
            "rank",
            "eigenvalue",
            "LR",
            "df",
            "p-value ",
            *(f"{RULE_NAMES[c]} " for c in _CRITERIA),
        ]
        agree = len(set(selected.values())) == 1
        notes = [
            f"Every rule selects rank {selected['test']} (*)."
            if agree
            else 'The rules disagree (*); short_run_rank="auto" follows HQ.',
            "The tests take Johansen's beta as given; the criteria leave the levels "
            "unrestricted.",
        ]
        return Summary(
            [
                self._heading(
                    "Short-run rank", ("Cointegrating rank", self.coint_rank)
                ),
                Table(
                    "Tests of each rank against full rank, at "
                    f"{text.percent(self.signif)}",
                    header,
                    rows,
                ),
            ],
            notes + self._data_notes(),
        )
