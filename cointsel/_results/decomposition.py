"""The forecast error variance decomposition."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.arguments import probability
from cointsel._input.columns import positions
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.decomposition import Decomposition
from cointsel._reporting.plots import responses as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.responses import shares_title, summarize_shares
from cointsel._results.bands import by_horizon, chosen, with_options
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("variance_decomposition")
class VarianceDecomposition(Results[Decomposition]):
    """Each shock's share of the forecast error variance, from ``fevd()``.

    The shocks are orthogonalised residuals, or those of a structural model.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> res = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
    >>> res.fevd(8).decomp[0, 7].round(2).tolist()  # money, two years ahead
    [0.39, 0.04, 0.5, 0.08]
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.shocks.fit.data.nobs

    @property
    def periods(self) -> int:
        """The last horizon."""
        return self._record.periods

    @property
    def names(self) -> list[Any]:
        """The labels of the series: modelled, then conditioning."""
        return list(self._record.shocks.fit.sample.series)

    @property
    def shock_names(self) -> list[Any]:
        """The labels of the shocks."""
        return list(self._record.shocks.names)

    @cached_property
    def decomp(self) -> Array:
        """The shares, as ``[variable, horizon, shock]`` for 1 to ``periods`` ahead."""
        return self._record.shares.copy()

    def to_frame(self) -> pd.DataFrame:
        """Return the shares by horizon, with columns by response and shock."""
        return by_horizon(self.decomp.swapaxes(0, 1), self.names, self.shock_names, 1)

    def conf_int(self, alpha: float = 0.05, **options: Any) -> tuple[Array, Array]:
        """Return pointwise bootstrap bands, corrected for bias (Kilian 1998).

        A band reaches 0 while none of the responses behind it is significant, and 1
        while none of those to the other shocks is.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage.
        **options
            ``bootstrap``, ``reps``, ``rng``, ``n_jobs`` and ``progress``, in place of
            those given before.

        Returns
        -------
        lower, upper : ndarray
            Shaped like ``decomp``.
        """
        record = Decomposition(with_options(self._record.shocks, options), self.periods)
        return record.bands(probability("alpha", alpha))

    def share_of(
        self, shocks: Any, alpha: float = 0.05, **options: Any
    ) -> pd.DataFrame:
        """Return the share of one shock, or of several together, with its band.

        The bounds of a sum are not the sums of the bounds.

        Parameters
        ----------
        shocks : label or sequence of labels
            Names or positions, as in ``shock_names``.
        alpha, **options
            As in :meth:`conf_int`.

        Returns
        -------
        DataFrame
            ``share``, ``lower`` and ``upper``, by series and horizon.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> res = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
        >>> rates = res.fevd(8).share_of(["ibo", "ide"], reps=199, rng=0)
        >>> print(rates.loc["lrm", "share"][8].round(2))
        0.58
        """
        members = positions(shocks, self.shock_names, "shocks")
        if not members:
            raise ValueError("shocks is empty. Name at least one shock.")
        group = np.zeros((len(self.shock_names), 1))
        group[members] = 1
        record = Decomposition(with_options(self._record.shocks, options), self.periods)
        lower, upper = record.bands(probability("alpha", alpha), group)
        columns = {"share": record.shares @ group, "lower": lower, "upper": upper}
        series = pd.Index(self.names, tupleize_cols=False)
        index = pd.MultiIndex.from_product(
            [series, range(1, self.periods + 1)], names=["series", "horizon"]
        )
        return pd.DataFrame({k: v.ravel() for k, v in columns.items()}, index)

    def summary(self) -> Summary:
        return summarize_shares(self._record)

    def plot(self, figsize: Size = None) -> Figure:
        """Draw the shares as stacked bars.

        A panel for each series.
        """
        return plots.shares(self.decomp, self.names, self.shock_names, figsize)

    def plot_bands(
        self,
        *,
        impulse: Any = None,
        response: Any = None,
        signif: float = 0.05,
        figsize: Size = None,
        **options: Any,
    ) -> Figure:
        """Draw each share with its band.

        Parameters
        ----------
        impulse, response, signif, figsize
            As in :meth:`ImpulseResponses.plot`.
        **options
            As in :meth:`conf_int`.

        Returns
        -------
        Figure
            A row for each series and a column for each shock.
        """
        rows = chosen(response, self.names, "response")
        columns = chosen(impulse, self.shock_names, "impulse")
        band = self.conf_int(probability("signif", signif), **options)
        title = shares_title(signif)
        return plots.share_bands(self.decomp, band, rows, columns, title, figsize)
