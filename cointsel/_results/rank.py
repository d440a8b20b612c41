"""Rank tests and criteria, side by side."""

from __future__ import annotations

from functools import cached_property

import pandas as pd

from cointsel._io.saved.registry import saved_as
from cointsel._procedures.rank import RankTest
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.rank import summarize
from cointsel._results.base import Results, bootstrap_frame


@saved_as("rank_test")
class RankTestResults(Results[RankTest]):
    """The cointegrating rank by tests and by criteria, from ``rank_test()``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> test = cointsel.PartialVECM(data, deterministic="ci", seasons=4).rank_test()
    >>> test.table["trace"].round(2).tolist()
    [49.14, 19.06, 8.69, 2.35, nan]
    >>> list(test.plausible), test.selected["guarded"]
    ([0, 1], 1)
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.data.nobs

    @property
    def signif(self) -> float:
        """The size of each test in the sequence."""
        return self._record.signif

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each rank: the tests of that null, and that model's criteria."""
        table = pd.DataFrame(self._record.columns)
        return table.rename_axis("coint_rank")

    @cached_property
    def selected(self) -> dict[str, int | None]:
        """Each rule's rank; ``None`` for a test that cannot decide."""
        return dict(self._record.selected)

    @property
    def downward(self) -> dict[str, int | None]:
        """The ranks by ``"trace"`` and ``"max_eig"`` tests from the top downwards.

        Each is one above the highest null that is rejected, as in Davidson (1998).
        """
        found: dict[str, int | None] = {}
        for test in "trace", "max_eig":
            pvalues = self.table[f"{test}_pvalue"].iloc[:-1]
            highest = max(pvalues.index[pvalues < self.signif], default=-1)
            found[test] = None if pvalues.isna().any() else int(highest) + 1
        return found

    @property
    def plausible(self) -> range:
        """The ranks that the data leave plausible, whatever ``signif`` is.

        They run from the choice of a strict sequence of maximum-eigenvalue tests to
        that of a lenient one, both corrected for the size of the sample. A further
        relation that adjusts slowly enough can never be ruled out.
        """
        return self._record.plausible

    @property
    def bootstrap(self) -> pd.DataFrame | None:
        """Bootstrap p-values, Monte Carlo errors, failures and explosive flags."""
        return bootstrap_frame(self._record.bootstrap, self.table.index[:-1])

    def summary(self) -> Summary:
        return summarize(self._record)
