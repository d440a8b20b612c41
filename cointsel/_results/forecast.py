"""Forecasts with their intervals."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from cointsel._input.columns import positions
from cointsel._input.logarithms import logarithms
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.forecast_record import Forecast, in_original_units
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.plots.forecast import fan_chart
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.forecast import summarize
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("forecast")
class ForecastResults(Results[Forecast]):
    """Forecasts of the levels, from ``get_forecast()`` or ``get_prediction()``.

    A single model's standard errors leave out the uncertainty of the estimates, as
    statsmodels' and gretl's do. So do its intervals, unless it had a ``bootstrap``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> res = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
    >>> res.get_forecast(2).summary_frame(endog="lrm").index.astype(str).tolist()
    ['1987Q4', '1988Q1']
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.data.nobs

    @cached_property
    def predicted_mean(self) -> pd.DataFrame:
        """The forecasts: a row for each period, a column for each modelled series."""
        return self._record.moments()[0]

    @cached_property
    def se_mean(self) -> pd.DataFrame:
        """The standard errors of the forecasts."""
        return self._record.moments()[1]

    @property
    def conditioning(self) -> pd.DataFrame:
        """The path of the conditioning variables, as given or as forecast."""
        return self._record.shown(self._record.conditioning)

    def in_original_units(
        self, centre: Literal["median", "mean"] = "median"
    ) -> ForecastResults:
        """Undo the logarithms that the formula takes, in the tables and the chart.

        Parameters
        ----------
        centre : {"median", "mean"}, default "median"
            What ``predicted_mean`` then holds. The median is the exponential of the
            forecast. The mean lies above it, and assumes normal errors.

        Returns
        -------
        ForecastResults
            With the original names. The intervals are no longer symmetric.

        Examples
        --------
        >>> import cointsel, numpy as np
        >>> data = np.exp(cointsel.datasets.load_us_macro()[["lcons", "lgdp"]])
        >>> model = cointsel.PartialVECM.from_formula(
        ...     "np.log(c) + np.log(y) ~ 1",
        ...     data.set_axis(["c", "y"], axis=1),
        ...     deterministic="co",
        ...     coint_rank=1,
        ... )
        >>> forecast = model.fit().get_forecast(2).in_original_units()
        >>> forecast.predicted_mean["y"].round().tolist()
        [13115.0, 13248.0]
        """
        return ForecastResults(self.model, in_original_units(self._record, centre))

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return forecast intervals: normal ones, or those of the bootstrap.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage.

        Returns
        -------
        DataFrame
            ``lower <name>`` for each series, then ``upper <name>``, as statsmodels'
            state-space forecasts have them.
        """
        lower, upper = self._record.bounds(alpha)
        names = [f"{end} {name}" for end in ("lower", "upper") for name in lower]
        values = np.hstack([lower.to_numpy(), upper.to_numpy()])
        return pd.DataFrame(values, lower.index, names)

    def _position(self, name: Any) -> int:
        """Find a series, a logged one by either of its names."""
        record = self._record
        labels = list(record.predicted_mean.columns)
        originals = {
            log.original: label for label, log in logarithms(record.data.sample).items()
        }
        known = name in labels or not isinstance(name, str)
        return positions(
            [name if known else originals.get(name, name)], labels, "endog"
        )[0]

    def summary_frame(self, alpha: float = 0.05, endog: Any = None) -> pd.DataFrame:
        """Return the means, standard errors and intervals together.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage.
        endog : label, optional
            One series, a logged one by either name; by default all, as the outer level
            of the columns.

        Returns
        -------
        DataFrame
            ``mean``, ``mean_se``, ``mean_ci_lower`` and ``mean_ci_upper``.
        """
        lower, upper = self._record.bounds(alpha)
        parts = {
            "mean": self.predicted_mean,
            "mean_se": self.se_mean,
            "mean_ci_lower": lower,
            "mean_ci_upper": upper,
        }
        frames = [
            pd.DataFrame({name: part.iloc[:, i] for name, part in parts.items()})
            for i in range(lower.shape[1])
        ]
        if endog is not None:
            return frames[self._position(endog)]
        columns = pd.MultiIndex.from_product(
            [self.predicted_mean.columns, frames[0].columns]
        )
        return pd.concat(frames, axis=1).set_axis(columns, axis=1)

    def summary(self) -> Summary:
        return summarize(self._record)

    def plot(self, n_last_obs: int | None = None, figsize: Size = None) -> Figure:
        """Draw a fan chart with 50%, 80% and 95% bands.

        Parameters
        ----------
        n_last_obs : int, optional
            How many observations to show; by default four times the horizon, or 20
            before predictions that start within the sample.
        figsize : tuple, optional
            Width and height in inches.

        Returns
        -------
        Figure
            A panel for each modelled series, and for any other whose path was fixed.
        """
        shown = n_last_obs
        if shown is None:
            forecasts = self._record.first_row is None
            shown = max(4 * len(self.se_mean), 20) if forecasts else 20
        return fan_chart(self._record, (0.5, 0.2, 0.05), shown, figsize)
