"""The model for forecasting: shrunk coefficients, averaged over the ranks."""

from __future__ import annotations

from typing import Any

import numpy as np

from cointsel._input.arguments import MAX_COLUMNS, MAX_LAGS, integer
from cointsel._input.breaks import check_regimes
from cointsel._input.frames import build_sample
from cointsel._input.keywords import keywords_of
from cointsel._input.reduction import LaggedSample
from cointsel._input.sample import Sample
from cointsel._io.saved.registry import saved_as
from cointsel._messages import advice
from cointsel._models.base import SystemModel, as_sample
from cointsel._procedures.averaging import default_lags, fit_averaged, for_relations
from cointsel._procedures.outliers import with_found_outliers
from cointsel._results.averaged import AveragedVECMResults

_LEAST_DEGREES_OF_FREEDOM = 8


def _check_lags(data: LaggedSample) -> None:
    design, asked = data.design, advice(maxlags=data.k_ar_diff)
    check_regimes(data.sample, data.k_ar_diff, "maxlags")
    needed = design.terms.n_unrestricted + _LEAST_DEGREES_OF_FREEDOM
    if data.nobs < needed:
        raise ValueError(
            f"Too few rows: {asked} leaves {max(data.nobs, 0)} observations, and "
            f"{needed} are needed. Use more rows or fewer lags."
        )
    if design.width > MAX_COLUMNS:
        raise ValueError(
            f"With {asked} the model has {design.width} regressors, and the limit is "
            f"{MAX_COLUMNS}. Use fewer series or lags."
        )


@saved_as("averaged_vecm")
class AveragedVECM(SystemModel):
    """Forecast without choosing a model: shrink the lags, and average over the ranks.

    Parameters
    ----------
    endog : array_like or DataFrame
        The series, a column for each.
    maxlags : int, optional
        The number of lagged differences, of which the later ones are shrunk more. By
        default a year's worth, from 2 to 12, or 4 if the frequency is finer or unknown.
    deterministic : str, default "co"
        As in :class:`PartialVECM`, but with a drift by default, also in a formula. A
        drift that is not significant is shrunk. With ``breaks`` it means ``"coli"``.
    **kwargs
        The other data keywords of :class:`PartialVECM`.

    See Also
    --------
    PartialVECM : One model, with its tests and intervals.
    evaluate_forecasts : Compare the two on your data.

    Notes
    -----
    The method is our own. Each equation is a ridge regression on the lags, with
    Litterman's (1986) penalties, and on Johansen's canonical variates, which are shrunk
    unless they are significant. Outliers get less weight. The ranks from the lowest
    plausible one upwards get equal weights. The intervals allow for the choice of rank,
    for estimation and for recent volatility.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()[["lgdp", "lcons", "linv"]]
    >>> forecast = cointsel.AveragedVECM(data).fit().get_forecast(4)
    >>> forecast.predicted_mean["lgdp"].round(2).tolist()
    [9.48, 9.49, 9.5, 9.5]
    """

    @keywords_of(build_sample)
    def __init__(
        self,
        endog: Any,
        *,
        maxlags: int | None = None,
        deterministic: str = "co",
        **kwargs: Any,
    ) -> None:
        breaks = kwargs.get("breaks")
        if deterministic == "co" and breaks is not None and np.size(breaks):
            deterministic = "coli"
        sample = as_sample(endog, deterministic=deterministic, **kwargs)
        if maxlags is None:
            maxlags = default_lags(sample)
        maxlags = integer("maxlags", maxlags, 0, MAX_LAGS)
        # Data under applied parameters may be too short to estimate on.
        if sample.outlier_search == "asked" or not isinstance(endog, Sample):
            sample = with_found_outliers(for_relations(sample, maxlags)).sample
            _check_lags(LaggedSample(sample, maxlags))
        super().__init__(LaggedSample(sample, maxlags))

    @classmethod
    def _case_of_intercept(cls) -> str:
        return "co"

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"maxlags": self.maxlags}

    @property
    def maxlags(self) -> int:
        """The number of lagged differences."""
        return self._data.k_ar_diff

    def fit(self) -> AveragedVECMResults:
        """Estimate the model at each plausible rank.

        Returns
        -------
        AveragedVECMResults
            The weights, and the forecasts.
        """
        _check_lags(self._data)
        return AveragedVECMResults(self, fit_averaged(self._data))
