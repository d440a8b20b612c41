"""The forecast error variance decomposition."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from cointsel._core.dynamics import responses
from cointsel._core.linalg import Array
from cointsel._reporting.plots import canvas as plots
from cointsel._reporting.render.summary import Summary
from cointsel._results.horizons import ByHorizon

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False)
class VarianceDecomposition(ByHorizon, tag="variance_decomposition"):
    """Each orthogonal shock's share of the forecast error variance, from ``fevd()``.

    Attributes
    ----------
    periods : int
        The last horizon.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> res = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
    >>> res.fevd(8).decomp[0, 0].tolist()
    [1.0, 0.0, 0.0, 0.0]
    """

    @cached_property
    def decomp(self) -> Array:
        """The shares, as ``[variable, horizon, shock]`` for 1 to ``periods`` ahead."""
        return responses.variance_shares(self._fit._system, self.periods, self._order)

    def summary(self) -> Summary:
        """Tabulate the shares.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        return self._tables(
            "Forecast error variance decomposition",
            "Variance of",
            self.decomp,
            1,
            "{:.3f}".format,
        )

    def plot(self, figsize: plots.Size = None) -> Figure:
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
