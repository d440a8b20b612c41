"""Tests of the short-run rank."""

from __future__ import annotations

from functools import cached_property

import pandas as pd

from cointsel._io.saved.registry import saved_as
from cointsel._procedures.short_run import ShortRunRankTest
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.short_run import summarize
from cointsel._results.base import Results


@saved_as("short_run_rank_test")
class ShortRunRankTestResults(Results[ShortRunRankTest]):
    """The rank of the lag coefficients, from ``short_run_rank_test()``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.ReducedRankVECM(data, coint_rank=1, deterministic="ci")
    >>> model.short_run_rank_test().table["df"].tolist()
    [16.0, 9.0, 4.0, 1.0, nan]
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.data.nobs

    @property
    def coint_rank(self) -> int:
        """The number of relations that the tests take as given, at Johansen's beta."""
        return self._record.coint_rank

    @property
    def signif(self) -> float:
        """The size of each test in the sequence."""
        return self._record.signif

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each rank: its test, and its criteria with unrestricted levels."""
        return pd.DataFrame(self._record.columns).rename_axis("short_run_rank")

    @property
    def selected(self) -> dict[str, int]:
        """The rank by the sequence of tests (``"test"``) and by each criterion."""
        return self._record.selected

    def summary(self) -> Summary:
        return summarize(self._record)
