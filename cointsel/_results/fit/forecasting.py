"""Forecasting from a fitted model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointsel._core.dynamics.system import pass_through
from cointsel._core.linalg import diagonal
from cointsel._input.arguments import integer
from cointsel._input.future import forecast_index, future_terms, future_values
from cointsel._results.base import labelled
from cointsel._results.fit.estimates import FitEstimates
from cointsel._results.fit.inference import normal_quantile
from cointsel._results.forecast import ForecastResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class FitForecasting(FitEstimates):
    """The forecasts of a fitted model."""

    def get_forecast(
        self,
        steps: int,
        conditioning: Any = None,
        exog: Any = None,
        exog_coint: Any = None,
    ) -> ForecastResults:
        """Forecast the levels, on the continued index.

        Parameters
        ----------
        steps : int
            How many periods to forecast.
        conditioning : array_like, DataFrame or dict, optional
            A scenario: the future levels of the conditioning variables. Without it
            they are forecast by a regression on the relations, lags and terms.
        exog, exog_coint : array_like, DataFrame or dict, optional
            Future values, if the model has these regressors. Frames are matched by
            name and by date. A formula model also takes the raw columns.

        Returns
        -------
        ForecastResults
            Means, standard errors, intervals and a fan chart.
        """
        sample, steps, n = self._sample, integer("steps", steps, 1), self.neqs
        future = forecast_index(sample, steps, conditioning, exog, exog_coint)
        terms = future_terms(sample, future, exog, exog_coint)
        if conditioning is None:
            system = self._system
            path = self._system.forecast(terms, sample.levels, steps)
        else:
            given = future_values(sample, "conditioning", conditioning, future)
            changes = np.diff(given, axis=0, prepend=sample.levels[-1:, n:])
            shocks = changes @ pass_through(self._design, self._estimates).T
            system = self._conditional
            path = system.forecast(terms, sample.levels, steps, shocks)
        stderr = np.sqrt(diagonal(system.forecast_covariance(steps)))
        return ForecastResults(
            self.model,
            pd.DataFrame(path[:, :n], future, labelled(sample.modelled)),
            pd.DataFrame(stderr[:, :n], future, labelled(sample.modelled)),
            pd.DataFrame(path[:, n:], future, labelled(sample.conditioning)),
            conditioning is not None,
        )

    def predict(
        self,
        steps: int = 5,
        alpha: float | None = None,
        exog_fc: Any = None,
        exog_coint_fc: Any = None,
        *,
        conditioning: Any = None,
    ) -> Any:
        """Forecast as arrays, as statsmodels does.

        Parameters
        ----------
        steps : int, default 5
            How many periods to forecast.
        alpha : float, optional
            If given, also return ``1 - alpha`` intervals.
        exog_fc, exog_coint_fc, conditioning : array_like, optional
            Future values, as in :meth:`get_forecast`.

        Returns
        -------
        ndarray or tuple
            The forecasts, steps x K, or these with the lower and upper bounds.
        """
        forecast = self.get_forecast(steps, conditioning, exog_fc, exog_coint_fc)
        mean = forecast.predicted_mean.to_numpy(copy=True)
        if alpha is None:
            return mean
        half = normal_quantile(alpha) * forecast.se_mean.to_numpy()
        return mean, mean - half, mean + half

    def plot_forecast(
        self,
        steps: int,
        alpha: float = 0.05,
        plot_conf_int: bool = True,
        n_last_obs: int | None = None,
        **future: Any,
    ) -> Figure:
        """Draw the forecasts with one interval, as statsmodels does.

        Parameters
        ----------
        steps : int
            How many periods to forecast.
        alpha : float, default 0.05
            One minus the coverage.
        plot_conf_int : bool, default True
            Whether to draw the interval.
        n_last_obs : int, optional
            How many observations to show; by default all that were fitted.
        **future
            ``conditioning``, ``exog`` and ``exog_coint``, as in :meth:`get_forecast`.

        Returns
        -------
        Figure
            A panel for each modelled series.
        """
        shown = self.nobs if n_last_obs is None else n_last_obs
        return self.get_forecast(steps, **future)._fan(
            (alpha,) * plot_conf_int, shown, None
        )
