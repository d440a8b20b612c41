"""A fit under the names, and in the shapes, of statsmodels' ``VECMResults``."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.hypothesis_test_results import (
    CausalityTestResults,
    NormalityTestResults,
    WhitenessTestResults,
)

from cointsel._core.linalg import Array
from cointsel._input.arguments import choice, horizon, probability, resampling
from cointsel._input.dates.calendar import is_dates
from cointsel._input.sample import read_only
from cointsel._input.structural import cholesky_order
from cointsel._parallel import Seed
from cointsel._procedures import causality, diagnostics
from cointsel._procedures.fit import Fit
from cointsel._procedures.forecast import forecast
from cointsel._procedures.parameters import (
    normal_pvalues,
    normal_quantile,
    stacked_covariance,
    t_values,
)
from cointsel._procedures.responses import BAND_METHODS, CholeskyShocks, Responses
from cointsel._reporting.plots import fit as plots
from cointsel._reporting.plots.forecast import fan_chart
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.fit import summarize
from cointsel._results.base import Results
from cointsel._results.causality import (
    causality_results,
    normality_results,
    whiteness_results,
)
from cointsel._results.responses import ImpulseResponses

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_ASYMPTOTIC = (
    "These are statsmodels' asymptotic numbers, which overstate the precision in "
    "samples of usual length. Use ``intervals()``."
)


def _views(name: str) -> tuple[property, property, Callable[..., Array]]:
    """Make the ``tvalues_``, ``pvalues_`` and ``conf_int_`` of one array."""

    def tvalues(self: StatsmodelsNames) -> Array:
        return t_values(getattr(self, name), getattr(self, f"stderr_{name}"))

    def pvalues(self: StatsmodelsNames) -> Array:
        values = normal_pvalues(tvalues(self))
        if name == "beta" and self._record.specification.restrictions is None:
            values[self._record.normalized_on] = 0  # as statsmodels marks the identity
        return values

    def conf_int(self: StatsmodelsNames, alpha: float = 0.05) -> Array:
        value = getattr(self, name)
        half = normal_quantile(alpha) * getattr(self, f"stderr_{name}")
        out = np.zeros(value.shape, [("lower", float), ("upper", float)])
        out["lower"], out["upper"] = value - half, value + half
        return out

    caution = "" if name in ("gamma", "det_coef") else f"\n\n{_ASYMPTOTIC}"
    conf_int.__doc__ = (
        f"Return intervals for ``{name}``, with the fields lower and upper.{caution}"
    )
    return (
        property(
            tvalues, doc=f"The t-values of ``{name}``; 0 where it is fixed.{caution}"
        ),
        property(pvalues, doc=f"The two-sided normal p-values of ``{name}``.{caution}"),
        conf_int,
    )


class StatsmodelsNames(Results[Fit]):
    """Every public name of ``VECMResults``. Each array is a copy, or read-only."""

    def __init__(self, model: object, record: Fit) -> None:
        super().__init__(model, record)
        del self.params  # statsmodels' None would hide the labelled parameters

    # The specification.

    @property
    def nobs(self) -> int:
        """The number of fitted observations, T."""
        return self._record.data.nobs

    @property
    def coint_rank(self) -> int:
        """The number of relations, r."""
        return self._record.specification.rank

    @property
    def k_ar(self) -> int:
        """The order of the VAR in levels, k + 1."""
        return self._record.data.k_ar_diff + 1

    @property
    def neqs(self) -> int:
        """The number of modelled series, K."""
        return self._record.sample.n_modelled

    @property
    def names(self) -> list[Any]:
        """The labels of the modelled series."""
        return list(self._record.sample.modelled)

    @property
    def deterministic(self) -> str:
        """The deterministic case."""
        return self._record.sample.terms.deterministic

    @property
    def seasons(self) -> int:
        """The number of seasons."""
        return self._record.sample.terms.seasons

    @property
    def first_season(self) -> int:
        """The season of the first observation that was kept."""
        return self._record.sample.terms.first_season

    @property
    def dates(self) -> pd.Index | None:
        """The dates of all rows, if the data had any."""
        index = self._record.sample.index
        return index if is_dates(index) else None

    @property
    def y_all(self) -> Array:
        """The modelled series, a row for each, with the presample."""
        return read_only(self._record.sample.observed[:, : self.neqs]).T

    @property
    def exog(self) -> Array | None:
        """The regressors outside the relations."""
        values = self._record.sample.terms.exog
        return read_only(values) if values.size else None

    @property
    def exog_coint(self) -> Array | None:
        """The regressors inside the relations."""
        values = self._record.sample.terms.exog_coint
        return read_only(values) if values.size else None

    # The fit.

    @cached_property
    def llf(self) -> float:
        """The log-likelihood; in a partial system, given the conditioning variables."""
        return self._record.llf

    @cached_property
    def resid(self) -> Array:
        """The residuals, T x K."""
        return self._record.residuals.copy()

    @cached_property
    def fittedvalues(self) -> Array:
        """The fitted levels, T x K."""
        levels = self._record.sample.levels[self._record.data.rows, : self.neqs]
        return levels - self._record.residuals

    @property
    def sigma_u(self) -> Array:
        """The ML covariance of the residuals, K x K."""
        return self._record.sigma

    # The coefficients.

    @property
    def alpha(self) -> Array:
        """The loadings, K x r."""
        return self._record.estimates.alpha.copy()

    @property
    def beta(self) -> Array:
        """The cointegrating vectors without their restricted terms, N x r."""
        return self._record.estimates.beta[: self._record.design.n_series].copy()

    @property
    def gamma(self) -> Array:
        """The coefficients of the lagged differences, K x Nk."""
        return self._record.estimates.short_run[:, self._record.design.lags].copy()

    @property
    def det_coef(self) -> Array:
        """The coefficients of the constant, seasonals, trend and ``exog``."""
        n_terms = self._record.sample.terms.n_unrestricted
        return self._record.estimates.short_run[:, :n_terms].copy()

    @property
    def det_coef_coint(self) -> Array:
        """The rows of beta for the constant, the trend and ``exog_coint``."""
        return self._record.estimates.beta[self._record.design.n_series :].copy()

    def _outside(self, block: str) -> Array:
        return self.det_coef[:, self._record.sample.terms.columns_of(block)]

    @property
    def const(self) -> Array:
        """The unrestricted constant."""
        return self._outside("const")

    @property
    def seasonal(self) -> Array:
        """The coefficients of the centred seasonal dummies."""
        return self._outside("seasonal")

    @property
    def lin_trend(self) -> Array:
        """The unrestricted trend."""
        return self._outside("trend")

    @property
    def exog_coefs(self) -> Array:
        """The coefficients of ``exog``."""
        return self._outside("exog")

    def _inside(self, block: str) -> Array:
        rows = self.det_coef_coint[self._record.sample.terms.columns_of(block)]
        return rows if len(rows) else np.zeros((1, self.coint_rank))

    @property
    def const_coint(self) -> Array:
        """The restricted constant, 1 x r; zero if there is none."""
        return self._inside("const_coint")

    @property
    def lin_trend_coint(self) -> Array:
        """The restricted trend, 1 x r; zero if there is none."""
        return self._inside("trend_coint")

    @property
    def exog_coint_coefs(self) -> Array | None:
        """The rows of beta for ``exog_coint``."""
        return None if self.exog_coint is None else self._inside("exog_coint")

    # Their sampling uncertainty.

    def _short_run_stderr(self, columns: slice) -> Array:
        return self._record.equation_stderr[:, self.coint_rank :][:, columns].copy()

    @property
    def stderr_alpha(self) -> Array:
        """The standard errors of ``alpha``: 0 where fixed, NaN where not identified.

        They are asymptotic, and too small in short samples. Use ``intervals()``.
        """
        return self._record.equation_stderr[:, : self.coint_rank].copy()

    @property
    def stderr_gamma(self) -> Array:
        """The standard errors of ``gamma``."""
        return self._short_run_stderr(self._record.design.lags)

    @property
    def stderr_det_coef(self) -> Array:
        """The standard errors of ``det_coef``."""
        return self._short_run_stderr(slice(self._record.design.conditioning.start))

    @property
    def stderr_coint(self) -> Array:
        """The standard errors of ``long_run``: 0 if fixed, NaN if not identified.

        They are asymptotic, and often far too small. Use ``intervals()``.
        """
        return self._record.beta_stderr.copy()

    @property
    def stderr_beta(self) -> Array:
        """The asymptotic standard errors of ``beta``, which are often far too small.

        Use ``intervals()``.
        """
        return self.stderr_coint[: self._record.design.n_series]

    @property
    def stderr_det_coef_coint(self) -> Array:
        """The standard errors of ``det_coef_coint``; see ``stderr_beta``."""
        return self.stderr_coint[self._record.design.n_series :]

    tvalues_alpha, pvalues_alpha, conf_int_alpha = _views("alpha")
    tvalues_beta, pvalues_beta, conf_int_beta = _views("beta")
    tvalues_gamma, pvalues_gamma, conf_int_gamma = _views("gamma")
    tvalues_det_coef, pvalues_det_coef, conf_int_det_coef = _views("det_coef")
    tvalues_det_coef_coint, pvalues_det_coef_coint, conf_int_det_coef_coint = _views(
        "det_coef_coint"
    )

    @cached_property
    def cov_params_default(self) -> Array:
        """The covariance of ``vec[alpha long_run', gamma, det_coef, omega]``."""
        design = self._record.design
        return stacked_covariance(
            self._record,
            self._record.estimates.beta,
            np.r_[design.lags, : design.lags.start],
        )

    @cached_property
    def cov_params_wo_det(self) -> Array:
        """The covariance of ``vec[pi, gamma]``, given beta."""
        return stacked_covariance(
            self._record, self.beta, np.r_[self._record.design.lags]
        )

    @property
    def stderr_params(self) -> Array:
        """The square roots of the diagonal of ``cov_params_default``."""
        return np.sqrt(np.maximum(self.cov_params_default.diagonal(), 0))

    @cached_property
    def cov_var_repr(self) -> Array:
        """The covariance of the coefficients in ``var_rep``, stacked by columns."""
        return self._record.var_covariance.copy()

    # The dynamics and forecasts.

    @property
    def var_rep(self) -> Array:
        """The coefficients of the VAR in levels, (k + 1) x N x N."""
        return self._record.system.var_rep.copy()

    def ma_rep(self, maxn: int = 10) -> Array:
        """Return the moving-average matrices for horizons 0 to ``maxn``."""
        return self._record.system.responses(
            horizon("maxn", maxn, 0, self._record.design.n_series)
        )

    def orth_ma_rep(self, maxn: int = 10, P: Array | None = None) -> Array:
        """Return ``ma_rep`` times ``P``, by default ``irf().P``."""
        return self.ma_rep(maxn) @ (self.irf(0).P if P is None else np.asarray(P))

    def irf(
        self,
        periods: int = 10,
        *,
        order: Any = None,
        method: str = "hall",
        bootstrap: str | None = "iid",
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> ImpulseResponses:
        """Return plain, orthogonal and generalised impulse responses.

        Parameters
        ----------
        periods : int, default 10
            The last horizon.
        order : list, optional
            All the series, in the order in which their shocks are orthogonalised. By
            default the conditioning variables, and then the modelled series.
        method : {"hall", "kilian"}, default "hall"
            The bootstrap bands. Hall's (1992) are too narrow in short samples.
            Kilian's (1998) correct the bias, and cover better.
        bootstrap, reps, rng, n_jobs, progress
            How the bands are drawn, when they are first asked for. See
            :meth:`PartialVECM.rank_test`.

        Returns
        -------
        ImpulseResponses
            The responses, their bands and their plot.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        order = cholesky_order(order, self._record.sample.series)
        record = Responses(
            CholeskyShocks(self._record.estimation, order, plan),
            horizon("periods", periods, 0, self._record.design.n_series),
            choice("method", method, BAND_METHODS),
        )
        return ImpulseResponses(self.model, record)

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
        record = forecast(self._record, steps, conditioning, exog_fc, exog_coint_fc)
        mean = record.predicted_mean.to_numpy(copy=True)
        if alpha is None:
            return mean
        half = normal_quantile(alpha) * record.se_mean.to_numpy()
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
            Future values and ``scenario``, as in :meth:`get_forecast`.

        Returns
        -------
        Figure
            A panel for each modelled series.
        """
        return fan_chart(
            forecast(self._record, steps, **future),
            [alpha] if plot_conf_int else [],
            self.nobs if n_last_obs is None else n_last_obs,
        )

    def plot_data(self, with_presample: bool = False) -> Figure:
        """Draw the series, with or without the rows before the fitted ones."""
        return plots.data(self._record.sample, 0 if with_presample else self.k_ar)

    # The tests.

    def test_whiteness(
        self, nlags: int = 10, signif: float = 0.05, adjusted: bool = False
    ) -> WhitenessTestResults:
        """Run the portmanteau test, with the degrees of freedom of this model.

        With conditioning or exogenous variables the textbook count, which statsmodels
        uses, is too low, and they are estimated. :meth:`diagnostics` also allows for
        seasonal dummies, which matter in short samples.

        Parameters
        ----------
        nlags : int, default 10
            How many autocovariances to test; more than the model has lags.
        signif : float, default 0.05
            The size of the test.
        adjusted : bool, default False
            Whether to weight each autocovariance by ``T / (T - lag)``.

        Returns
        -------
        statsmodels.tsa.vector_ar.hypothesis_test_results.WhitenessTestResults
            As statsmodels returns it.
        """
        test = diagnostics.whiteness(self._record.estimated_here(), nlags, adjusted)
        return whiteness_results(test, signif, nlags, adjusted)

    def test_normality(self, signif: float = 0.05) -> NormalityTestResults:
        """Run the Jarque-Bera test on the Cholesky-standardised residuals.

        Parameters
        ----------
        signif : float, default 0.05
            The size of the test.

        Returns
        -------
        statsmodels.tsa.vector_ar.hypothesis_test_results.NormalityTestResults
            As statsmodels returns it.
        """
        return normality_results(diagnostics.normality(self._record), signif)

    def test_granger_causality(
        self,
        caused: Any,
        causing: Any = None,
        signif: float = 0.05,
        *,
        bootstrap: str | None = None,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> CausalityTestResults:
        """Test Granger non-causality in the unrestricted VAR with one more lag.

        The test uses all N series, and neither the rank nor any restriction.

        Parameters
        ----------
        caused : label or list
            The series to be predicted.
        causing : label or list, optional
            The predictors; by default all the others.
        signif : float, default 0.05
            The size of the test.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`, from a VAR that obeys the null. If the
            variance changes, only ``"wild"`` keeps the test from rejecting too often.

        Returns
        -------
        statsmodels.tsa.vector_ar.hypothesis_test_results.CausalityTestResults
            As statsmodels returns it.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        test = causality.granger(self._record.data, caused, causing, plan)
        return causality_results(test, signif)

    def test_inst_causality(
        self, causing: Any, signif: float = 0.05
    ) -> CausalityTestResults:
        """Test that some series' shocks are uncorrelated with all the others'.

        Parameters
        ----------
        causing : label or list
            One of the two groups, in the unrestricted VAR of all N series.
        signif : float, default 0.05
            The size of the test.

        Returns
        -------
        statsmodels.tsa.vector_ar.hypothesis_test_results.CausalityTestResults
            As statsmodels returns it.
        """
        test = causality.instantaneous(self._record.data, causing)
        return causality_results(test, signif)

    def summary(self, alpha: float = 0.05) -> Summary:
        """Summarise the estimates, with intervals for beta, alpha and the half-lives.

        They are those of :meth:`intervals`, with the wild bootstrap if the variance
        changes. A bootstrap that would take over a second gets fewer replications, or
        gives way to asymptotic quantiles; a note says which.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage, and the level at which a coefficient is starred.
        """
        return summarize(self._record, probability("alpha", alpha))
