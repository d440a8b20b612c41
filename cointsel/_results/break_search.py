"""The outcome of a search for breaks."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import pandas as pd

from cointsel._io.saved.registry import saved_as
from cointsel._procedures.break_search import BreakSearch
from cointsel._reporting.plots import break_search as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.break_search import summarize
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("break_search")
class BreakSearchResults(Results[BreakSearch]):
    """The dates at which breaks fit best, from ``find_breaks()``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci", seasons=4)
    >>> found = model.find_breaks(rng=0)
    >>> found.dates, round(found.statistic, 1), found.pvalue > 0.05
    ([Period('1984Q4', 'Q-DEC')], 45.1, True)
    """

    @property
    def dates(self) -> list[Hashable]:
        """The first period of each new regime, as ``breaks=`` takes them."""
        return self._record.dates

    @property
    def statistic(self) -> float:
        """The largest likelihood ratio."""
        return self._record.statistic

    @property
    def pvalue(self) -> float:
        """Its bootstrap p-value, which allows for the search; NaN without one."""
        return self._record.pvalue

    @property
    def table(self) -> pd.DataFrame:
        """One row: the ``statistic``, its 5% ``critical`` value and the ``pvalue``."""
        row = self.statistic, self._record.critical, self.pvalue
        return pd.DataFrame([row], ["breaks"], ["statistic", "critical", "pvalue"])

    @property
    def profile(self) -> pd.Series:
        """The likelihood ratio by date; with two breaks, at the other's best date."""
        rows, ratios = self._record.profile()
        return pd.Series(ratios, self._record.data.sample.index[rows], name="lr")

    def summary(self) -> Summary:
        return summarize(self._record)

    def plot(self, figsize: Size = None) -> Figure:
        """Draw the profile, with the bootstrap's critical value.

        A sharp peak dates the break well, and a plateau does not.
        """
        return plots.profile(self._record, figsize)
