"""Forecasts with their intervals."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from cointsel._input.arguments import integer
from cointsel._input.calendar import show
from cointsel._input.columns import positions
from cointsel._reporting.plots import canvas as plots
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.render.tables import estimates_table
from cointsel._results.base import Result, labelled
from cointsel._results.fit.inference import normal_quantile

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False)
class ForecastResults(Result, tag="forecast"):
    """Forecasts of the levels, from ``get_forecast()``.

    The standard errors leave out the uncertainty of the estimates, as statsmodels'
    and gretl's do.

    Attributes
    ----------
    predicted_mean, se_mean : DataFrame
        A row for each period and a column for each modelled series.
    conditioning : DataFrame
        The path of the conditioning variables, as given or as forecast.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> res = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
    >>> res.get_forecast(2).summary_frame(endog="lrm").index.astype(str).tolist()
    ['1987Q4', '1988Q1']
    """

    predicted_mean: pd.DataFrame
    se_mean: pd.DataFrame
    conditioning: pd.DataFrame
    _scenario: bool

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return normal forecast intervals.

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
        half = normal_quantile(alpha) * self.se_mean
        lower, upper = self.predicted_mean - half, self.predicted_mean + half
        return pd.concat(
            [lower.add_prefix("lower "), upper.add_prefix("upper ")], axis=1
        )

    def summary_frame(self, alpha: float = 0.05, endog: Any = None) -> pd.DataFrame:
        """Return the means, standard errors and intervals together.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage.
        endog : label, optional
            One series; by default all, as the outer level of the columns.

        Returns
        -------
        DataFrame
            ``mean``, ``mean_se``, ``mean_ci_lower`` and ``mean_ci_upper``.
        """
        frames, z = [], normal_quantile(alpha)
        for (_, mean), (_, se) in zip(
            self.predicted_mean.items(), self.se_mean.items(), strict=True
        ):
            bounds = {"mean_ci_lower": mean - z * se, "mean_ci_upper": mean + z * se}
            frames.append(pd.DataFrame({"mean": mean, "mean_se": se} | bounds))
        if endog is not None:
            return frames[positions([endog], self._sample.modelled, "endog")[0]]
        columns = pd.MultiIndex.from_product(
            [self.predicted_mean.columns, frames[0].columns]
        )
        return pd.concat(frames, axis=1).set_axis(columns, axis=1)

    def summary(self) -> Summary:
        """Summarise the forecasts and their standard errors.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        table = estimates_table(
            "Forecasts of the levels (standard errors)",
            map(show, self.predicted_mean.index),
            self.predicted_mean.columns,
            self.predicted_mean.to_numpy(),
            self.se_mean.to_numpy(),
        )
        notes = ["The standard errors leave out the uncertainty of the estimates."]
        if names := self._sample.conditioning:
            source = (
                "is given, and taken as certain"
                if self._scenario
                else "is forecast by a marginal model"
            )
            notes.append(f"The path of {text.listing(names)} {source}.")
        return Summary([self._heading("Forecasts"), table], notes + self._data_notes())

    def _fan(
        self, alphas: tuple[float, ...], n_last_obs: int, figsize: plots.Size
    ) -> Figure:
        sample, last = self._sample, -integer("n_last_obs", n_last_obs, 1)
        past = pd.DataFrame(
            sample.levels[last:, : sample.n_modelled],
            sample.index[last:],
            labelled(sample.modelled),
        )
        widths = {
            text.percent(1 - a): normal_quantile(a) * self.se_mean.to_numpy()
            for a in alphas
        }
        return plots.fan(past, self.predicted_mean, widths, figsize)

    def plot(self, n_last_obs: int | None = None, figsize: plots.Size = None) -> Figure:
        """Draw a fan chart with 50%, 80% and 95% bands.

        Parameters
        ----------
        n_last_obs : int, optional
            How many observations to show; by default four times the horizon.
        figsize : tuple, optional
            Width and height in inches.

        Returns
        -------
        Figure
            A panel for each modelled series.
        """
        shown = max(4 * len(self.se_mean), 20) if n_last_obs is None else n_last_obs
        return self._fan((0.5, 0.2, 0.05), shown, figsize)
