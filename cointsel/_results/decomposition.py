"""The forecast error variance decomposition."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from cointsel._core.linalg import Array
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.responses import Decomposition
from cointsel._reporting.plots import responses as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.responses import summarize_shares
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("variance_decomposition")
class VarianceDecomposition(Results[Decomposition]):
    """Each orthogonal shock's share of the forecast error variance, from ``fevd()``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> res = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
    >>> res.fevd(8).decomp[0, 0].tolist()
    [1.0, 0.0, 0.0, 0.0]
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.fit.data.nobs

    @property
    def periods(self) -> int:
        """The last horizon."""
        return self._record.periods

    @property
    def names(self) -> list[Any]:
        """The labels of the responses and shocks: modelled, then conditioning."""
        return list(self._record.fit.sample.series)

    @cached_property
    def decomp(self) -> Array:
        """The shares, as ``[variable, horizon, shock]`` for 1 to ``periods`` ahead."""
        return self._record.shares.copy()

    def summary(self) -> Summary:
        """Tabulate the shares.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        return summarize_shares(self._record)

    def plot(self, figsize: Size = None) -> Figure:
        """Draw the shares as stacked bars.

        Parameters
        ----------
        figsize : tuple, optional
            Width and height in inches.

        Returns
        -------
        Figure
            A panel for each series.
        """
        return plots.shares(self.decomp, self.names, figsize)
