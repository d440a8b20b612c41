"""The grid of lags and ranks, and what each rule picks from it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import pandas as pd

from cointsel._input.arguments import choice
from cointsel._input.order import Order
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.selection import Selection
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.plots.selection import criterion_grid
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.selection import summarize
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Selector(Protocol):
    def model_of(self, order: Order) -> object: ...


@saved_as("selection")
class SelectionResults(Results[Selection]):
    """Every lag and rank on one common sample, from ``PICSelector.fit()``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()
    >>> selection = cointsel.PICSelector(data, maxlags=3, deterministic="co").fit()
    >>> selection.grid.shape
    (24, 7)
    >>> selection.best_model("aic").k_ar_diff
    2
    """

    model: _Selector

    @property
    def nobs(self) -> int:
        """The number of observations that every model is fitted to."""
        return self._record.data.nobs

    @property
    def criterion(self) -> str:
        """The rule behind :attr:`order`."""
        return self._record.evidence.automatic_rule

    @cached_property
    def selected(self) -> Mapping[str, Order]:
        """Each rule's order.

        ``"guarded"`` takes the lag of :attr:`order`, and then a plausible rank on the
        whole sample. The routes through the trace test use 5% and the common sample.
        """
        selected = self._record.selected
        # With a short-run rank the whole grid is slow, so it waits until it is needed.
        return selected if self._record.short_run else dict(selected)

    @property
    def order(self) -> Order:
        """PIC's choice; HQ-PIC's if ``short_run``; HQ's in a partial system."""
        return self.selected[self.criterion]

    @cached_property
    def grid(self) -> pd.DataFrame:
        """A row for each model: its fit, its criteria and its PIC weight."""
        return self._record.grid.copy()

    def best_model(self, criterion: str | None = None) -> Any:
        """Return the chosen model, unfitted, on the whole sample.

        Parameters
        ----------
        criterion : str, optional
            A key of :attr:`selected`; by default the rule behind :attr:`order`.

        Returns
        -------
        PartialVECM or ReducedRankVECM
            The latter if the short-run rank was searched.
        """
        rule = self.criterion if criterion is None else criterion
        return self.model.model_of(
            self.selected[choice("criterion", rule, self.selected)]
        )

    def summary(self, criterion: str | None = None) -> Summary:
        """Summarise the grid, each rule's choice and the runners-up.

        Parameters
        ----------
        criterion : {"pic", "aic", "bic", "hqic"}, optional
            Whose values fill the grid; by default PIC's, or HQ's in a partial system.
        """
        return summarize(self._record, criterion)

    def plot(self, criterion: str | None = None, figsize: Size = None) -> Figure:
        """Draw the grid as a heat map.

        Parameters
        ----------
        criterion : {"pic", "aic", "bic", "hqic"}, optional
            As in :meth:`summary`.
        figsize : tuple, optional
            Width and height in inches.

        Returns
        -------
        Figure
            Better models are darker.
        """
        return criterion_grid(self._record, criterion, figsize)
