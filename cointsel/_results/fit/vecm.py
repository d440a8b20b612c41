"""A fitted model: labelled estimates, and the way in to all that follows from them."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd
from statsmodels.stats.contrast import ContrastResults

from cointsel._core.linalg import Array
from cointsel._input.arguments import integer, resampling
from cointsel._input.new_data import extended_sample, other_sample
from cointsel._input.sample import Sample, labelled
from cointsel._input.structural import cholesky_order
from cointsel._io.saved.registry import saved_as, with_fields
from cointsel._parallel import Seed
from cointsel._procedures import dynamics, hypotheses, vector_tests
from cointsel._procedures import restrictions as ratio_tests
from cointsel._procedures.decomposition import Decomposition
from cointsel._procedures.diagnostics import diagnose
from cointsel._procedures.forecast import forecast, predict
from cointsel._procedures.new_data import apply_fit, estimate_again, without_source
from cointsel._procedures.parameters import (
    normal_pvalues,
    normal_quantile,
    relation_means,
    stack,
    t_values,
)
from cointsel._procedures.price_discovery import price_discovery
from cointsel._procedures.responses import CholeskyShocks
from cointsel._procedures.stability import stability
from cointsel._procedures.structural import identify
from cointsel._reporting.plots import fit as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._results.decomposition import VarianceDecomposition
from cointsel._results.diagnostics import DiagnosticsResults
from cointsel._results.fit.statsmodels_names import StatsmodelsNames
from cointsel._results.forecast import ForecastResults
from cointsel._results.restrictions import RestrictionTestResults
from cointsel._results.stability import StabilityResults
from cointsel._results.structural import StructuralResults
from cointsel._results.vector_tests import SpaceTestResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Fitted = TypeVar("_Fitted", bound="FittedVECM")


class FittedVECM(StatsmodelsNames):
    """What a fitted model can do beyond statsmodels' names."""

    # The specification and the fit.

    @property
    def k_ar_diff(self) -> int:
        """The number of lagged differences, k."""
        return self._record.design.k_ar_diff

    @property
    def converged(self) -> bool:
        """Whether the maximum was reached; a closed form always reaches it."""
        return bool(self._record.estimates.converged)

    @property
    def confirmed(self) -> bool:
        """False if few starting values reached this maximum: a higher may exist."""
        return bool(self._record.estimates.confirmed)

    @property
    def identified(self) -> bool:
        """Whether the restrictions, if there are any, identify the relations."""
        return self._record.identified

    @property
    def n_params(self) -> int:
        """The number of free coefficients, without those of ``sigma_u``."""
        return self._record.n_params

    @property
    def aic(self) -> float:
        """``-2 llf + 2 n_params``."""
        return self._record.criterion("aic")

    @property
    def bic(self) -> float:
        """``-2 llf + ln(T) n_params``."""
        return self._record.criterion("bic")

    @property
    def hqic(self) -> float:
        """``-2 llf + 2 ln(ln(T)) n_params``."""
        return self._record.criterion("hqic")

    # The estimates.

    @property
    def pi(self) -> Array:
        """``alpha @ beta.T``, K x N."""
        return self.alpha @ self.beta.T

    @property
    def omega(self) -> Array:
        """The coefficients of the conditioning variables' current changes."""
        return self._record.estimates.short_run[
            :, self._record.design.conditioning
        ].copy()

    @property
    def stderr_omega(self) -> Array:
        """The standard errors of ``omega``."""
        return self._short_run_stderr(self._record.design.conditioning)

    @property
    def breaks(self) -> list[Any]:
        """The first date of each new regime."""
        return self._record.sample.breaks

    @property
    def outliers(self) -> list[Any]:
        """The dates that have an impulse dummy as outliers, given or found."""
        return self._record.sample.outliers

    @property
    def long_run(self) -> pd.DataFrame:
        """Beta with its restricted terms, a column for each relation."""
        return pd.DataFrame(
            self._record.estimates.beta.copy(),
            labelled(self._record.sample.level_labels),
            self._record.relations,
        )

    @property
    def loadings(self) -> pd.DataFrame:
        """Alpha, a row for each equation and a column for each relation."""
        return pd.DataFrame(self.alpha, labelled(self.names), self._record.relations)

    @property
    def equilibrium_errors(self) -> pd.DataFrame:
        """``beta' X*`` at each date; it enters the next date's equations."""
        fit = self._record
        return pd.DataFrame(fit.equilibrium_errors, fit.sample.index, fit.relations)

    @property
    def equilibrium_mean(self) -> pd.Series:
        """The mean of each error-correction term over the estimation sample.

        Where the constant is outside the relations, minus this mean is the constant
        that centres a relation on zero.
        """
        fit = self._record
        return pd.Series(relation_means(fit), fit.relations, name="equilibrium_mean")

    @property
    def half_life(self) -> pd.Series:
        """The periods in which each relation undoes half of a shock to itself.

        It is infinite for a relation that never does. With several relations it
        depends on how they are identified.
        """
        fit = self._record
        return pd.Series(fit.half_lives.copy(), fit.relations, name="half_life")

    @property
    def residuals(self) -> pd.DataFrame:
        """``resid``, with its dates and names."""
        return pd.DataFrame(self.resid, self._record.index, labelled(self.names))

    @property
    def fitted(self) -> pd.DataFrame:
        """``fittedvalues``, the levels predicted one period ahead, with their dates."""
        return pd.DataFrame(self.fittedvalues, self._record.index, labelled(self.names))

    @cached_property
    def params(self) -> pd.Series:
        """The free elements of beta, then every equation, by equation and term."""
        estimates = self._record.estimates
        return stack(
            self._record,
            estimates.beta,
            np.hstack([estimates.alpha, estimates.short_run]),
        )

    @cached_property
    def bse(self) -> pd.Series:
        """The standard errors of ``params``."""
        return stack(self._record, self.stderr_coint, self._record.equation_stderr)

    @property
    def tvalues(self) -> pd.Series:
        """The t-values of ``params``."""
        return pd.Series(
            t_values(self.params.to_numpy(), self.bse.to_numpy()), self.params.index
        )

    @property
    def pvalues(self) -> pd.Series:
        """The two-sided normal p-values of ``params``."""
        return normal_pvalues(self.tvalues)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return normal confidence intervals for ``params``.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage.

        Returns
        -------
        DataFrame
            The columns ``lower`` and ``upper``.
        """
        half = normal_quantile(alpha) * self.bse
        return pd.DataFrame({"lower": self.params - half, "upper": self.params + half})

    def cov_params(self, r_matrix: Any = None, column: Any = None) -> Any:
        """Return the asymptotic covariance of ``params``.

        Beta is independent of the other coefficients, which are treated given beta.
        If it takes restrictions on alpha to identify beta, the two have a joint
        covariance, and NaN with the short run. What is not identified is NaN.

        Parameters
        ----------
        r_matrix : optional
            Linear combinations, as in :meth:`t_test`, whose covariance is wanted.
        column : label, int or list, optional
            One parameter, for its variance, or a list of them.

        Returns
        -------
        DataFrame, ndarray or float
            By default a frame with the index of ``params`` on both axes.
        """
        return hypotheses.parameter_covariance(
            self._record, self.params.index, r_matrix, column
        )

    # The tests.

    def t_test(self, r_matrix: Any, *, use_t: bool | None = None) -> ContrastResults:
        """Test linear hypotheses on ``params``, one at a time.

        Parameters
        ----------
        r_matrix : str, list of str, dict, array_like, DataFrame or tuple
            Equations such as ``"lrm:L1.D.lry = 0"`` or ``"beta[lry, 1] = -1"``, values
            by name, a matrix R for ``R params = 0``, or a pair ``(R, q)``. The columns
            of a frame are matched by label, and those left out are zero.
        use_t : bool, optional
            Must not be true: the p-values come from the normal distribution.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            With ``effect``, ``sd``, ``tvalue``, ``pvalue`` and ``conf_int()``.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> model = cointsel.PartialVECM(
        ...     data, coint_rank=1, deterministic="ci", seasons=4
        ... )
        >>> model.fit().t_test("beta[lry, 1] = -1").tvalue.round(2)
        array([-0.26])
        """
        return hypotheses.t_test(self._record, r_matrix, use_t)

    def wald_test(
        self, r_matrix: Any, *, use_f: bool | None = None, scalar: bool = True
    ) -> ContrastResults:
        """Test linear hypotheses on ``params`` jointly.

        For alpha and beta, :meth:`test_restrictions` is more reliable in short samples,
        and does not depend on the normalisation.

        Parameters
        ----------
        r_matrix : str, list of str, dict, array_like, DataFrame or tuple
            As in :meth:`t_test`.
        use_f : bool, optional
            Must not be true: the p-value comes from the chi-squared distribution.
        scalar : bool, default True
            Whether the statistic is a number, or a 1 x 1 array.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            With ``statistic``, ``pvalue`` and the degrees of freedom, ``df_denom``.
        """
        return hypotheses.wald_test(self._record, r_matrix, use_f, scalar)

    def test_restrictions(
        self,
        restrictions: Any,
        maintained: Any = None,
        bootstrap: str | None = None,
        subset: bool | str = False,
        *,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RestrictionTestResults:
        """Test linear restrictions on alpha and beta by likelihood ratio.

        Parameters
        ----------
        restrictions : str, list of str, tuple or dict
            The null, in any form that :meth:`PartialVECM.fit` takes.
        maintained : str, list of str, tuple or dict, optional
            Restrictions that hold under the null and the alternative, such as those
            that identify beta. This model's own restrictions are maintained too.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.
        subset : bool or {"aic", "bic", "hqic"}, default False
            Also run the subset test, for a null on alpha alone. It is oversized.

        Returns
        -------
        RestrictionTestResults
            The tests, and the model under the null.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        test = ratio_tests.linear_restrictions(
            self._record.estimated_here(),
            restrictions,
            maintained,
            plan,
            subset,
        )
        return RestrictionTestResults(self.model, test, self)

    def test_weak_exogeneity(
        self,
        variables: Any = None,
        bootstrap: str | None = None,
        *,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RestrictionTestResults:
        """Test that no cointegrating relation enters some variables' equations.

        The alternative has no restrictions on alpha and beta. To test conditioning
        variables, fit the full system.

        Parameters
        ----------
        variables : label or list, optional
            The modelled variables to test jointly; by default each in turn.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.

        Returns
        -------
        RestrictionTestResults
            The tests, with r degrees of freedom for each variable.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> model = cointsel.PartialVECM(
        ...     data, coint_rank=1, deterministic="ci", seasons=4
        ... )
        >>> round(model.fit().test_weak_exogeneity(["ibo", "ide"]).statistic, 2)
        2.65
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        tested = ratio_tests.tested_variables(self._record.sample, variables)
        test = ratio_tests.weak_exogeneity(self._record.estimated_here(), tested, plan)
        return RestrictionTestResults(self.model, test, self)

    def test_exclusion(
        self,
        bootstrap: str | None = None,
        *,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RestrictionTestResults:
        """Test, for each variable in turn, that it enters no relation.

        Restricted terms are tested too, and at full rank they alone. The alternative
        has no restrictions.

        Parameters
        ----------
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.

        Returns
        -------
        RestrictionTestResults
            A row for each row of ``long_run``, with r degrees of freedom.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        test = ratio_tests.exclusion(self._record.estimated_here(), plan)
        return RestrictionTestResults(self.model, test, self)

    def test_stationarity(
        self,
        bootstrap: str | None = None,
        *,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RestrictionTestResults:
        """Test, for each series in turn, that it is a relation by itself.

        The restricted terms stay in, so with a restricted trend the null is trend
        stationarity. The alternative has no restrictions.

        Parameters
        ----------
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.

        Returns
        -------
        RestrictionTestResults
            A row for each series, with N - r degrees of freedom.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        test = ratio_tests.stationarity(self._record.estimated_here(), plan)
        return RestrictionTestResults(self.model, test, self)

    def test_irreducible(self, names: Any, signif: float = 0.01) -> SpaceTestResults:
        """Test that some variables cointegrate, and that none can be left out.

        Parameters
        ----------
        names : label or list
            The candidate set. The relation is normalised on the first.
        signif : float, default 0.01
            The level of each test.

        Returns
        -------
        SpaceTestResults
            Davidson's (1998) Wald test and the LR test, of the set and of the set
            without each variable, and the maximum-likelihood relation.
        """
        test = vector_tests.irreducible_set(
            self._record.estimated_here(), names, signif
        )
        return SpaceTestResults(self.model, test)

    def test_vector(self, vector: Any, signif: float = 0.05) -> SpaceTestResults:
        """Test that a multiple of a given vector is a relation (Davidson 1998).

        Nothing is said about the other relations, and restricted terms stay free.

        Parameters
        ----------
        vector : dict, Series or array_like
            Coefficients by name, the rest being zero, or one for each series.
        signif : float, default 0.05
            The size of the test.

        Returns
        -------
        SpaceTestResults
            The Wald and the LR test, each with N - r degrees of freedom.
        """
        test = vector_tests.known_vector(self._record.estimated_here(), vector, signif)
        return SpaceTestResults(self.model, test)

    def diagnostics(
        self,
        lags: int | None = None,
        *,
        portmanteau_lags: int | None = None,
        arch_lags: int | None = None,
    ) -> DiagnosticsResults:
        """Test the residuals for autocorrelation, non-normality and ARCH.

        Parameters
        ----------
        lags : int, optional
            The order of the LM test; by default 4, or less in a short sample.
        portmanteau_lags : int, optional
            By default a quarter of the sample, and at most 16 more than the model has.
        arch_lags : int, optional
            The order of the multivariate ARCH test; by default 1.

        Returns
        -------
        DiagnosticsResults
            One table. A default test that the sample is too short for is left empty.
        """
        tests = diagnose(
            self._record.estimated_here(),
            lags,
            portmanteau_lags,
            arch_lags,
        )
        return DiagnosticsResults(self.model, tests)

    def stability(
        self,
        *,
        trim: float = 0.2,
        bootstrap: str | None = "iid",
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> StabilityResults:
        """Estimate recursively, and test that beta and the eigenvalues are constant.

        The short run is estimated once, on the whole sample (Hansen and Johansen 1999).
        The rank is the fit's, and any other restrictions are dropped. These tests miss
        large shifts, for which there is the model's ``find_breaks``.

        Parameters
        ----------
        trim : float, default 0.2
            The share of the observations in the first recursive estimate. It is raised
            where too few would be left, and to reach past the model's last break.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`, but with ``"iid"`` by default.

        Returns
        -------
        StabilityResults
            The tests, the paths and their plot.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> fit = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
        >>> fit.stability(reps=199, rng=0).table["statistic"].round(2).to_dict()
        {'beta_sup': 1.06, 'beta_mean': 0.41, 'eigenvalues': 1.41}
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        fit = self._record.estimated_here()
        return StabilityResults(self.model, stability(fit, trim, plan))

    # The forecasts.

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
        record = forecast(
            self._record, steps, conditioning, exog, exog_coint, scenario=scenario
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

    # New data.

    def _on_sample(self: _Fitted, sample: Sample, refit: bool) -> _Fitted:
        fit = (estimate_again if refit else apply_fit)(self._record, sample)
        ranks = {"coint_rank": fit.rank}
        if fit.specification.short_run_rank is not None:
            ranks["short_run_rank"] = fit.specification.short_run_rank
        model = with_fields(self.model, sample=without_source(fit.sample), **ranks)
        return type(self)(model, fit)

    def apply(
        self: _Fitted,
        data: Any,
        *,
        conditioning: Any = None,
        exog: Any = None,
        exog_coint: Any = None,
        refit: bool = False,
    ) -> _Fitted:
        """Apply the parameters to other observations of the same variables.

        Trends, seasons, breaks and outliers stay tied to their dates. The residuals,
        the likelihood and the forecasts are those of the new data.

        Parameters
        ----------
        data : DataFrame or array_like
            The variables, matched by name. A formula model takes the raw columns. An
            array holds the modelled and then the conditioning series, and will not do
            if a formula transforms them.
        conditioning, exog, exog_coint : DataFrame or array_like, optional
            Those variables, unless ``data`` has columns of their names.
        refit : bool, default False
            Estimate again, at the same lag, ranks and restrictions.

        Returns
        -------
        PartialVECMResults or ReducedRankVECMResults
            A new fit; this one is unchanged.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> early = data[:"1984"]
        >>> model = cointsel.PartialVECM(early, coint_rank=1, deterministic="ci")
        >>> later = model.fit().apply(data["1987":])
        >>> later.equilibrium_errors["ec1"].round(3).tolist()
        [-0.323, -0.335, -0.304]
        """
        others = {"conditioning": conditioning, "exog": exog, "exog_coint": exog_coint}
        fit = self._record
        sample = other_sample(fit.sample, data, others, fit.estimation.sample)
        return self._on_sample(sample, refit)

    def append(
        self: _Fitted,
        rows: Any,
        *,
        conditioning: Any = None,
        exog: Any = None,
        exog_coint: Any = None,
        refit: bool = False,
    ) -> _Fitted:
        """Add the observations that came next. A gap or an overlap is refused.

        Parameters
        ----------
        rows : DataFrame or array_like
            The new observations only, in any form that :meth:`apply` takes.
        conditioning, exog, exog_coint, refit
            As in :meth:`apply`.

        Returns
        -------
        PartialVECMResults or ReducedRankVECMResults
            A new fit on the longer sample, whose forecasts start after ``rows``.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> early = data[:"1986"]
        >>> model = cointsel.PartialVECM(early, coint_rank=1, deterministic="ci")
        >>> longer = model.fit().append(data["1987":])
        >>> longer.get_forecast(1).predicted_mean["lrm"].round(3).to_dict()
        {Period('1987Q4', 'Q-DEC'): 12.022}
        """
        others = {"conditioning": conditioning, "exog": exog, "exog_coint": exog_coint}
        fit = self._record
        sample = extended_sample(fit.sample, rows, others, fit.estimation.sample)
        return self._on_sample(sample, refit)

    # The dynamics. A marginal model of the conditioning variables completes the system.

    @property
    def roots(self) -> Array:
        """The companion matrix's eigenvalues, largest modulus first; N - r equal 1."""
        return self._record.system.roots.copy()

    def fevd(
        self,
        periods: int = 10,
        *,
        order: Any = None,
        bootstrap: str | None = "iid",
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> VarianceDecomposition:
        """Decompose the forecast error variance by orthogonal shock.

        Parameters
        ----------
        periods : int, default 10
            The last horizon.
        order, bootstrap, reps, rng, n_jobs, progress
            As in :meth:`irf`. The bands are corrected for bias.

        Returns
        -------
        VarianceDecomposition
            The shares, their bands and their plots.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        order = cholesky_order(order, self._record.sample.series)
        shocks = CholeskyShocks(self._record.estimation, order, plan)
        record = Decomposition(shocks, integer("periods", periods, 1))
        return VarianceDecomposition(self.model, record)

    def structural(
        self,
        impact: Any = None,
        long_run: Any = None,
        shocks: Any = None,
        *,
        bootstrap: str | None = "iid",
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> StructuralResults:
        """Identify N structural shocks by zeros on their effects.

        With no zeros given, the first N - r shocks are permanent and the last r
        transitory, each group recursive in the order of the series (King, Plosser,
        Stock and Watson 1991). Shock j is signed to raise series j on impact.

        Parameters
        ----------
        impact, long_run : list of pairs, array_like or DataFrame, optional
            The effects that are zero at once, and in the long run: (series, shock)
            pairs, or a matrix of series by shocks with 0, and NaN where an effect is
            free. A frame is matched by label, and what it leaves out is free.
        shocks : list, optional
            The names of all N shocks. By default the columns of a frame, or the
            numbers from 0.
        bootstrap, reps, rng, n_jobs, progress
            How the bands are drawn, when they are first asked for. See
            :meth:`PartialVECM.rank_test`.

        Returns
        -------
        StructuralResults
            The shocks and their effects, with responses, decompositions and a test.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        record = identify(
            self._record.estimated_here(),
            impact,
            long_run,
            shocks,
            plan,
        )
        return StructuralResults(self.model, record)

    def price_discovery(self) -> pd.DataFrame:
        """Measure which of several prices moves their one common trend.

        The rank must be N - 1. Component shares need prices in the same units.

        Returns
        -------
        DataFrame
            For each series, its ``component_share`` (Gonzalo and Granger 1995), and
            the extremes of its information share (Hasbrouck 1995) over all orderings,
            ``information_share_low`` and ``information_share_high``.
        """
        return price_discovery(self._record.estimation)

    def dynamic_multipliers(self, periods: int = 10) -> pd.DataFrame:
        """Trace the effect of a lasting unit rise in each conditioning variable.

        The other conditioning variables are held still.

        Parameters
        ----------
        periods : int, default 10
            The last horizon.

        Returns
        -------
        DataFrame
            The change in the levels at horizons 0 to ``periods``, with columns by
            conditioning variable and then by modelled series.
        """
        sample = self._record.sample
        effects = dynamics.multipliers(self._record, integer("periods", periods))
        columns = pd.MultiIndex.from_product(
            [labelled(sample.conditioning), labelled(sample.modelled)],
            names=["conditioning", "response"],
        )
        index = pd.RangeIndex(periods + 1, name="horizon")
        return pd.DataFrame(effects.reshape(periods + 1, -1), index, columns)

    @property
    def long_run_impact(self) -> pd.DataFrame:
        """The lasting effect on each series (rows) of a unit shock (columns)."""
        series, impact = (
            self._record.sample.series,
            dynamics.long_run_impact(self._record),
        )
        return pd.DataFrame(
            impact, labelled(series, "response"), labelled(series, "shock")
        )

    @property
    def common_trend_weights(self) -> pd.DataFrame:
        """The weights of the shocks in each of the N - r common trends.

        They span the complement of the loadings, and are the identity on the shocks
        that they are named after.
        """
        series = self._record.sample.series
        weights, rows = dynamics.common_trend_weights(self._record)
        names = [f"trend.{series[i]}" for i in rows]
        return pd.DataFrame(weights, labelled(series), names)

    @property
    def common_trends(self) -> pd.DataFrame:
        """The cumulated shocks that drive the system; there are none at full rank."""
        trends = dynamics.common_trends(self._record)
        return pd.DataFrame(
            trends, self._record.index, self.common_trend_weights.columns
        )

    def plot_equilibrium_errors(self, figsize: Size = None) -> Figure:
        """Draw each relation about its mean; it should keep returning there."""
        return plots.equilibrium_errors(self._record, figsize)

    def plot_roots(self, figsize: Size = None) -> Figure:
        """Draw the companion roots; the estimated ones should lie inside the circle."""
        return plots.roots(self._record, figsize)


@saved_as("vecm_results")
class PartialVECMResults(FittedVECM):
    """A fitted full or partial system, from ``PartialVECM.fit()``.

    It has every public name of statsmodels' ``VECMResults``, with the same shapes. In
    a partial system ``beta`` has N rows and ``gamma`` has N columns for each lag.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci", seasons=4)
    >>> res = model.fit()
    >>> res.long_run.round(2)
            ec1
    lrm    1.00
    lry   -1.03
    ibo    5.21
    ide   -4.22
    const -6.06
    """
