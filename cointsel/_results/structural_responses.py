"""Responses to structural shocks, and their bands."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.arguments import probability
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.responses import ResponsesToStructure
from cointsel._reporting.plots import responses as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.responses import (
    structural_title,
    summarize_structural_responses,
)
from cointsel._results.bands import by_horizon, chosen, with_options
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("structural_responses")
class StructuralResponses(Results[ResponsesToStructure]):
    """Responses of the levels to structural shocks, as ``[horizon, response, shock]``.

    They come from ``StructuralResults.irf()``. Each shock is of one standard deviation.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()[["lgdp", "lcons", "linv"]]
    >>> res = cointsel.PartialVECM(data, coint_rank=2, deterministic="co").fit()
    >>> irf = res.structural().irf(40)
    >>> (100 * irf.irfs[[0, 40], 0, 0]).round(2).tolist()  # output, permanent shock
    [0.23, 0.96]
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
        """The labels of the responses: modelled, then conditioning."""
        return list(self._record.shocks.fit.sample.series)

    @property
    def shock_names(self) -> list[Any]:
        """The labels of the shocks."""
        return list(self._record.shocks.names)

    @property
    def irfs(self) -> Array:
        """The responses."""
        return self._record.values()

    @property
    def cum_effects(self) -> Array:
        """The running sums of ``irfs``."""
        return self._record.values(cumulative=True)

    def to_frame(self, *, cumulative: bool = False) -> pd.DataFrame:
        """Return the responses by horizon, with columns by response and shock."""
        return by_horizon(self._record.values(cumulative), self.names, self.shock_names)

    def _with_options(self, options: dict[str, Any]) -> ResponsesToStructure:
        shocks = with_options(self._record.shocks, options)
        return ResponsesToStructure(shocks, self.periods)

    def conf_int(
        self, alpha: float = 0.05, *, cumulative: bool = False, **options: Any
    ) -> tuple[Array, Array]:
        """Return pointwise bootstrap bands, corrected for bias (Kilian 1998).

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage.
        cumulative : bool, default False
            Whether the bands are for ``cum_effects``.
        **options
            ``bootstrap``, ``reps``, ``rng``, ``n_jobs`` and ``progress``, in place of
            those given before.

        Returns
        -------
        lower, upper : ndarray
            Shaped like ``irfs``.
        """
        record = self._with_options(options)
        return record.bands(probability("alpha", alpha), cumulative)

    def plot(
        self,
        *,
        cumulative: bool = False,
        impulse: Any = None,
        response: Any = None,
        signif: float = 0.05,
        plot_stderr: bool = True,
        figsize: Size = None,
        **options: Any,
    ) -> Figure:
        """Draw the responses, with their bands unless ``bootstrap`` is ``None``.

        Parameters
        ----------
        cumulative, impulse, response, signif, plot_stderr, figsize
            As in :meth:`ImpulseResponses.plot`.
        **options
            As in :meth:`conf_int`.

        Returns
        -------
        Figure
            A row for each response and a column for each shock.
        """
        record, band = self._with_options(options), None
        rows = chosen(response, self.names, "response")
        columns = chosen(impulse, self.shock_names, "impulse")
        if plot_stderr and record.shocks.plan is not None:
            band = record.bands(probability("signif", signif), cumulative)
        title = structural_title(cumulative, None if band is None else signif)
        values = record.values(cumulative)
        return plots.responses(values, band, rows, columns, title, figsize)

    def summary(self) -> Summary:
        return summarize_structural_responses(self._record)
