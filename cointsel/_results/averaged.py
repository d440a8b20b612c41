"""The fit of an averaged model."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pandas as pd

from cointsel._input.new_data import extended_sample, other_sample
from cointsel._input.sample import Sample
from cointsel._io.saved.registry import saved_as, with_fields
from cointsel._procedures.averaging import Averaged
from cointsel._procedures.forecast import forecast
from cointsel._procedures.new_data import applied, estimable_again, without_source
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.averaged import summarize
from cointsel._results.base import Results
from cointsel._results.fit.vecm import PartialVECMResults
from cointsel._results.forecast import ForecastResults


@saved_as("averaged_results")
class AveragedVECMResults(Results[Averaged]):
    """Shrunk models of several ranks, from ``AveragedVECM.fit()``.

    They serve for forecasts alone. For tests and relations, use :class:`PartialVECM`.

    Examples
    --------
    >>> import cointsel
    >>> fit = cointsel.AveragedVECM(cointsel.datasets.load_german(), seasons=4).fit()
    >>> fit.weights.round(2).to_dict()
    {0: 0.0, 1: 0.5, 2: 0.5}
    """

    def __getattr__(self, name: str) -> Any:
        problem = f"{type(self).__name__} has no attribute {name!r}."
        if not name.startswith("_") and hasattr(PartialVECMResults, name):
            problem += " It offers get_forecast; for the rest, fit a PartialVECM."
        raise AttributeError(problem)

    @property
    def weights(self) -> pd.Series:
        """The weight of each cointegrating rank in the forecast."""
        return pd.Series(self._record.weights, name="weight").rename_axis("rank")

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.data.nobs

    def get_forecast(
        self,
        steps: int,
        conditioning: Any = None,
        exog: Any = None,
        exog_coint: Any = None,
        *,
        scenario: Any = None,
    ) -> ForecastResults:
        """Forecast the levels, on the continued index.

        Parameters
        ----------
        steps, conditioning, exog, exog_coint, scenario
            As in :meth:`PartialVECMResults.get_forecast`.

        Returns
        -------
        ForecastResults
            Means, standard errors, intervals and a fan chart. They need no bootstrap.
        """
        record = forecast(
            self._record, steps, conditioning, exog, exog_coint, scenario=scenario
        )
        return ForecastResults(self.model, record)

    def _on_sample(self, sample: Sample, refit: bool) -> AveragedVECMResults:
        source = self._record.estimation
        if refit:
            sample = estimable_again(sample, source.data)[0]
            return with_fields(self.model, sample=sample).fit()
        record = replace(source, data=applied(sample, source.data), source=source)
        model = with_fields(self.model, sample=without_source(record.sample))
        return type(self)(model, record)

    def apply(
        self,
        data: Any,
        *,
        conditioning: Any = None,
        exog: Any = None,
        exog_coint: Any = None,
        refit: bool = False,
    ) -> AveragedVECMResults:
        """Apply the parameters to other observations of the same variables.

        Parameters
        ----------
        data, conditioning, exog, exog_coint, refit
            As in :meth:`PartialVECMResults.apply`. Only a refit updates the drift and
            the volatility.

        Returns
        -------
        AveragedVECMResults
            A new fit; this one is unchanged.
        """
        others = {"conditioning": conditioning, "exog": exog, "exog_coint": exog_coint}
        fit = self._record
        sample = other_sample(fit.sample, data, others, fit.estimation.sample)
        return self._on_sample(sample, refit)

    def append(
        self,
        rows: Any,
        *,
        conditioning: Any = None,
        exog: Any = None,
        exog_coint: Any = None,
        refit: bool = False,
    ) -> AveragedVECMResults:
        """Add the observations that came next.

        Parameters
        ----------
        rows, conditioning, exog, exog_coint, refit
            As in :meth:`PartialVECMResults.append`. Only a refit updates the drift and
            the volatility.

        Returns
        -------
        AveragedVECMResults
            A new fit on the longer sample, whose forecasts start after ``rows``.
        """
        others = {"conditioning": conditioning, "exog": exog, "exog_coint": exog_coint}
        fit = self._record
        sample = extended_sample(fit.sample, rows, others, fit.estimation.sample)
        return self._on_sample(sample, refit)

    def summary(self) -> Summary:
        return summarize(self._record)
