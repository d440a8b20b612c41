"""The outcome of a forecast comparison."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cointsel._input.order import Order
from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.evaluation import Evaluation
from cointsel._reporting.plots import evaluation as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.evaluation import summarize
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("forecast_evaluation")
class ForecastEvaluation(Results[Evaluation]):
    """Out-of-sample losses and gains, from ``evaluate_forecasts()``.

    ``tmsfe`` and ``det_msfe`` are the trace and the determinant of the mean squared
    error matrix at one horizon. ``gfesm`` is the determinant for all horizons up to it
    (Clements and Hendry 1993), and is NaN where there are too few forecasts for it.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_german()
    >>> contest = cointsel.evaluate_forecasts(data, ["var", (3, 1)], seasons=4)
    >>> contest.gains.loc["(3, 1)", "tmsfe"].round(1).tolist()
    [5.0, 1.9, 3.2, 5.1]
    """

    @property
    def baseline(self) -> Hashable:
        """The specification that the gains are measured against."""
        return self._record.baseline

    @property
    def differences(self) -> bool:
        """Whether changes were scored, rather than levels."""
        return self._record.differences

    @property
    def orders(self) -> dict[Hashable, Order]:
        """Each specification's :class:`Order` at the first origin, if it has one."""
        return dict(self._record.orders)

    def _index(self, *middle: pd.Index) -> pd.MultiIndex:
        horizons = pd.RangeIndex(1, self._record.errors.shape[2] + 1, name="horizon")
        return pd.MultiIndex.from_product(
            [labelled(self._record.forecasts, "specification"), *middle, horizons]
        )

    @property
    def errors(self) -> pd.DataFrame:
        """The forecast errors, by specification, last observed date and horizon."""
        record = self._record
        n_modelled = record.sample.n_modelled
        origins = record.sample.index[record.first - 1 + record.origins].to_flat_index()
        return pd.DataFrame(
            record.errors.reshape(-1, n_modelled).copy(),
            self._index(origins.rename("origin")),
            labelled(record.sample.modelled),
        )

    @property
    def losses(self) -> pd.DataFrame:
        """The three measures, by specification and horizon."""
        return pd.DataFrame(
            {name: np.exp(a).ravel() for name, a in self._record.log_losses.items()},
            self._index(),
        )

    @property
    def gains(self) -> pd.DataFrame:
        """``100 ln(baseline's loss / loss)``: positive where the baseline is beaten."""
        return pd.DataFrame(
            {name: a.ravel() for name, a in self._record.gains.items()}, self._index()
        )

    @property
    def diebold_mariano(self) -> pd.DataFrame:
        """The ``statistic`` and two-sided ``pvalue`` of each gain in TMSFE.

        A positive statistic favours the specification over the baseline. It has the
        small-sample correction of Harvey, Leybourne and Newbold (1997).
        """
        statistic, pvalue = self._record.tests
        columns = {"statistic": statistic.ravel(), "pvalue": pvalue.ravel()}
        return pd.DataFrame(columns, self._index(), copy=True)

    @property
    def coverage(self) -> pd.Series:
        """The share of the levels that fell within the normal 95% intervals."""
        shares = self._record.coverage(0.05).ravel()
        return pd.Series(shares, self._index(), name="coverage")

    def summary(self) -> Summary:
        return summarize(self._record)

    def plot(self, figsize: Size = None) -> Figure:
        """Draw the gains against the horizon.

        A panel for each measure.
        """
        return plots.gains(self._record, figsize)
