"""The historical decomposition."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.historical import History
from cointsel._reporting.plots import historical as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.historical import summarize
from cointsel._results.bands import chosen
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("historical_decomposition")
class HistoricalDecomposition(Results[History]):
    """The data as a baseline plus the contribution of each structural shock.

    It comes from ``StructuralResults.historical_decomposition()``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()[["lgdp", "lcons", "linv"]]
    >>> res = cointsel.PartialVECM(data, coint_rank=2, deterministic="co").fit()
    >>> history = res.structural().historical_decomposition()
    >>> history.contributions.loc["2009Q2", "linv"].round(2).tolist()
    [-0.12, 0.01, -0.25]
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.structure.fit.data.nobs

    @property
    def baseline(self) -> pd.DataFrame:
        """The model's path from the observed start, had there been no shocks.

        It includes the effects of all deterministic terms and exogenous regressors.
        """
        fit = self._record.structure.fit
        series = labelled(fit.sample.series)
        return pd.DataFrame(self._record.baseline.copy(), fit.index, series)

    @property
    def contributions(self) -> pd.DataFrame:
        """What each shock has added up to each date, by (variable, shock)."""
        structure = self._record.structure
        series, shocks = (
            labelled(structure.fit.sample.series),
            labelled(structure.names),
        )
        # Built from codes, since pandas would sort the labels and split tuples.
        codes = pd.MultiIndex.from_product([range(len(series))] * 2).codes
        columns = pd.MultiIndex([series, shocks], codes, names=["variable", "shock"])
        values = self._record.contributions.reshape(self.nobs, -1).copy()
        return pd.DataFrame(values, structure.fit.index, columns)

    def plot(self, variables: Any = None, figsize: Size = None) -> Figure:
        """Draw the contributions as stacked bars, and their sum as a line.

        Parameters
        ----------
        variables : label or list, optional
            The series to draw; by default all.
        figsize : tuple, optional
            Width and height in inches.

        Returns
        -------
        Figure
            A panel for each series.
        """
        series = self._record.structure.fit.sample.series
        rows = chosen(variables, series, "variables")
        return plots.history(self._record, rows, figsize)

    def summary(self) -> Summary:
        return summarize(self._record)
