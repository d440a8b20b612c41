"""Forecasts and predictions of a fitted model."""

from __future__ import annotations

from typing import Any

from cointsel._input.arguments import resampling
from cointsel._parallel import Seed
from cointsel._procedures.fit import Fit
from cointsel._procedures.forecast import forecast, predict
from cointsel._results.base import Results
from cointsel._results.forecast import ForecastResults


class Forecasts(Results[Fit]):
    """Forecasts and predictions of a fitted model."""

    def get_forecast(
        self,
        steps: int,
        conditioning: Any = None,
        exog: Any = None,
        exog_coint: Any = None,
        *,
        scenario: Any = None,
        bootstrap: str | None = None,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> ForecastResults:
        """Forecast the levels, on the continued index.

        Parameters
        ----------
        steps : int
            How many periods to forecast.
        conditioning : array_like, DataFrame or dict, optional
            The future levels of the conditioning variables, which are fed into the
            partial model period by period. Without them they are forecast by a
            regression on the relations, lags and terms.
        exog, exog_coint : array_like, DataFrame or dict, optional
            Future values, if the model has these regressors. Frames are matched by
            name and by date. A formula model also takes the raw columns.
        scenario : DataFrame, dict or array_like, optional
            Future values of any series in any periods, with NaN where they are free.
            The rest are forecast given all of these, so that a later value also revises
            earlier periods. A series that the formula logs may be given in its original
            units, under its own name.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`. The intervals then allow for the error
            of the estimates, which normal ones leave out. With ``"wild"`` the future
            has the variance of the latest quarter of the sample.

        Returns
        -------
        ForecastResults
            Means, standard errors, intervals and a fan chart.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> fit = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
        >>> forecast = fit.get_forecast(4, scenario={"ibo": {"1988Q3": 0.15}})
        >>> forecast.predicted_mean["ibo"].round(3).tolist()
        [0.124, 0.132, 0.142, 0.15]
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        record = forecast(
            self._record,
            steps,
            conditioning,
            exog,
            exog_coint,
            scenario=scenario,
            plan=plan,
        )
        return ForecastResults(self.model, record)

    def get_prediction(
        self,
        start: Any = None,
        end: Any = None,
        dynamic: Any = False,
        *,
        conditioning: Any = None,
        exog: Any = None,
        exog_coint: Any = None,
    ) -> ForecastResults:
        """Predict the levels within the sample and after it.

        Within the sample the conditioning variables and ``exog`` are as observed.

        Parameters
        ----------
        start, end : date or int, optional
            The first and last period; by default the fitted observations. An integer
            is a row number, or a label if the index holds integers.
        dynamic : bool, date or int, default False
            ``False`` predicts one period ahead for as long as there are data. ``True``
            builds on earlier predictions from ``start`` on; a date, or a number of
            periods after ``start``, does so from there.
        conditioning, exog, exog_coint : array_like, DataFrame or dict, optional
            Values after the sample, as in :meth:`get_forecast`.

        Returns
        -------
        ForecastResults
            Means, standard errors, intervals and a chart.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> fit = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
        >>> fit.get_prediction("1987Q2", "1988Q1").se_mean["lrm"].round(3).tolist()
        [0.026, 0.026, 0.026, 0.036]
        """
        record = predict(
            self._record, start, end, dynamic, conditioning, exog, exog_coint
        )
        return ForecastResults(self.model, record)
