"""Recursive estimates, and tests of their constancy."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from cointsel._core.inference.stability import STATISTICS
from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.stability import Stability
from cointsel._reporting.plots import stability as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.stability import summarize
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("stability")
class StabilityResults(Results[Stability]):
    """Recursive estimates and tests of constancy, from ``stability()``.

    The paths are dated by the last observation used. Past 5,000 of those, they are
    computed at evenly spaced dates.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> fit = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
    >>> fit.stability(bootstrap=None).long_run["ec1", "ibo"].round(2).tolist()[-3:]
    [5.5, 5.44, 5.4]
    """

    @property
    def table(self) -> pd.DataFrame:
        """The ``statistic`` and bootstrap ``pvalue`` of each test.

        ``beta_sup`` and ``beta_mean`` are the largest and the mean running score of
        beta. ``eigenvalues`` is the largest fluctuation of the first r eigenvalues.
        """
        record = self._record
        columns = {"statistic": record.statistics, "pvalue": record.pvalues}
        return pd.DataFrame(columns, list(STATISTICS))

    @property
    def eigenvalues(self) -> pd.DataFrame:
        """The recursive eigenvalues, the largest in column 1."""
        values = self._record.eigenvalues
        columns = pd.RangeIndex(1, values.shape[1] + 1, name="eigenvalue")
        return pd.DataFrame(values, self._record.dates, columns)

    @property
    def long_run(self) -> pd.DataFrame:
        """The recursive cointegrating vectors, with (relation, variable) columns."""
        fit, beta = self._record.fit, self._record.beta
        columns = pd.MultiIndex.from_product(
            [fit.relations, labelled(fit.sample.level_labels)],
            names=["relation", "variable"],
        )
        values = beta.swapaxes(1, 2).reshape(len(beta), -1)
        return pd.DataFrame(values, self._record.dates, columns)

    def summary(self) -> Summary:
        return summarize(self._record)

    def plot(self, figsize: Size = None) -> Figure:
        """Draw the recursive estimates about those of the whole sample.

        A panel for each of the first r eigenvalues, and each free element of beta.
        """
        return plots.paths(self._record, figsize)
