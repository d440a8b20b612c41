"""Likelihood-ratio tests of restrictions on alpha and beta."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import pandas as pd

from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.fit import Fit
from cointsel._procedures.restrictions import RestrictionTest
from cointsel._procedures.subset import subset_of_lags
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.restrictions import summarize
from cointsel._results.base import Results, bootstrap_frame, record_of


@saved_as("restriction_test")
class RestrictionTestResults(Results[RestrictionTest]):
    """Tests of one hypothesis, or of several in turn.

    ``statistic``, ``df`` and ``pvalue`` are scalars for one hypothesis and Series
    for several.

    Attributes
    ----------
    unrestricted : PartialVECMResults or ReducedRankVECMResults
        The model under the alternative.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci", seasons=4)
    >>> res = model.fit()
    >>> test = res.test_restrictions("beta[lrm] + beta[lry] = 0")
    >>> round(test.statistic, 3), test.df
    (0.043, 1)
    """

    def __init__(
        self, model: object, record: RestrictionTest, unrestricted: Results[Fit]
    ) -> None:
        super().__init__(model, record)
        if record_of(unrestricted) is not record.alternative:
            # The test has added or dropped restrictions.
            unrestricted = type(unrestricted)(model, record.alternative)
        self.unrestricted = unrestricted

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"unrestricted": self.unrestricted}

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.alternative.data.nobs

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each hypothesis, with the p-value of every test that was run.

        ``pvalue`` repeats the one that decides. ``lr_modified``, ``f`` and any
        ``subset_statistic`` (Wald over df) are the statistics of the other tests, and
        ``bootstrap_critical`` is the bootstrap's 5% critical value.
        """
        columns = self._record.columns | {"pvalue": self._record.pvalues}
        return pd.DataFrame(columns, labelled(self._record.nulls))

    def _column(self, name: str) -> Any:
        if self._record.several:
            return self.table[name]
        return self._record.columns[name].item()

    @property
    def statistic(self) -> Any:
        """The likelihood ratio."""
        return self._column("statistic")

    @property
    def df(self) -> Any:
        """The degrees of freedom."""
        return self._column("df")

    @property
    def pvalue(self) -> Any:
        """The bootstrap's p-value if there is one, else the chi-squared one."""
        return self._column(self._record.deciding_column)

    @cached_property
    def restricted(self) -> Any:
        """The model fitted under the null; for several hypotheses, a dict by name."""
        view, nulls = type(self.unrestricted), self._record.nulls
        fits = {label: view(self.model, null) for label, null in nulls.items()}
        return fits if self._record.several else next(iter(fits.values()))

    @cached_property
    def subset(self) -> Any:
        """The model of the subset test, with beta held; ``None`` if it was not run."""
        record = self._record
        if record.subset_criterion is None:
            return None
        fit = subset_of_lags(record.alternative, record.subset_criterion)
        return type(self.unrestricted)(self.model, fit)

    @property
    def bootstrap(self) -> pd.DataFrame | None:
        """Bootstrap p-values, Monte Carlo errors, failures and explosive flags."""
        return bootstrap_frame(self._record.bootstrap, self.table.index)

    def summary(self) -> Summary:
        return summarize(self._record)
