"""Rank tests and estimates through time."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array, vec
from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.rolling import Rolling
from cointsel._reporting.plots import rolling as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.rolling import summarize
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("rolling")
class RollingResults(Results[Rolling]):
    """A fit to each window, dated by its last row, from ``rolling()``.

    A window whose columns are collinear has NaN throughout. Where a rule chooses the
    rank, a window has NaN for the relations beyond its own rank.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()[["lcons", "lgdp"]]
    >>> model = cointsel.PartialVECM(data, coint_rank=1, deterministic="co")
    >>> slope = model.rolling(120).long_run["ec1", "lgdp"]
    >>> len(slope), slope.iloc[[0, -1]].round(2).tolist()
    (84, [-1.08, -1.09])
    """

    @cached_property
    def _dates(self) -> pd.Index:
        return self._record.data.sample.index[self._record.stops - 1]

    def _by_null(self, values: Array) -> pd.DataFrame:
        nulls = pd.RangeIndex(values.shape[1], name="coint_rank")
        return pd.DataFrame(values.copy(), self._dates, nulls)

    def _by_relation(self, values: Array, labels: Sequence[Hashable]) -> pd.DataFrame:
        relations = self._record.relations
        columns = pd.MultiIndex(
            [relations, labelled(labels)],
            np.divmod(np.arange(len(relations) * len(labels)), len(labels)),
            names=["relation", "variable"],
        )
        return pd.DataFrame(vec(values).copy(), self._dates, columns)

    @property
    def trace(self) -> pd.DataFrame:
        """The trace statistics, a column for each null rank."""
        return self._by_null(self._record.trace)

    @property
    def trace_pvalue(self) -> pd.DataFrame:
        """Their asymptotic p-values, each for its own window alone."""
        return self._by_null(self._record.trace_pvalue)

    @property
    def coint_rank(self) -> pd.Series:
        """The rank at which each window was fitted."""
        return pd.Series(self._record.ranks.copy(), self._dates, name="coint_rank")

    @property
    def long_run(self) -> pd.DataFrame:
        """Beta with its restricted terms, in (relation, variable) columns."""
        record = self._record
        return self._by_relation(record.beta, record.data.sample.level_labels)

    @property
    def loadings(self) -> pd.DataFrame:
        """Alpha, in (relation, variable) columns."""
        record = self._record
        return self._by_relation(record.alpha, record.data.sample.modelled)

    def summary(self) -> Summary:
        return summarize(self._record)

    def plot(self, figsize: Size = None) -> Figure:
        """Draw the trace tests, the cointegrating vectors and the loadings.

        A panel for the tests, and two for each relation.
        """
        return plots.paths(self._record, figsize)
