"""The estimates of a fitted model, with their labels and their precision."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.stats.contrast import ContrastResults

from cointsel._core.linalg import Array
from cointsel._input.arguments import probability, resampling
from cointsel._input.sample import labelled
from cointsel._parallel import Seed
from cointsel._procedures import hypotheses
from cointsel._procedures.intervals import DEFAULT_SEED, intervals
from cointsel._procedures.parameters import (
    normal_pvalues,
    normal_quantile,
    relation_means,
    stack,
    t_values,
)
from cointsel._procedures.price_discovery import price_discovery
from cointsel._reporting.plots import fit as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._results.fit.statsmodels_names import StatsmodelsNames
from cointsel._results.intervals import IntervalResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class LabelledEstimates(StatsmodelsNames):
    """The estimates of a fitted model, with their labels and their precision."""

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
    def omitted(self) -> list[Any]:
        """The dates of the observations that ``missing="omit"`` left out."""
        index, first = self._record.sample.index, self.k_ar
        return list(index[first:][~self._record.design.usable(first, len(index))])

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
    def zscores(self) -> pd.DataFrame:
        """The equilibrium errors in standard deviations from their mean.

        Both are those of the estimation sample, also after ``append`` and ``apply``.
        """
        errors = self._record.estimation.equilibrium_errors
        mean, spread = np.nanmean(errors, axis=0), np.nanstd(errors, axis=0, ddof=1)
        return (self.equilibrium_errors - mean) / spread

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

        From then on the deviation stays below half its size, on either side of
        equilibrium. It is infinite for a relation that never gets there. With several
        relations it depends on how they are identified.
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

    def intervals(
        self,
        signif: float = 0.05,
        *,
        bootstrap: str | None = "iid",
        reps: int = 999,
        rng: Seed = DEFAULT_SEED,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> IntervalResults:
        """Find intervals for beta, alpha and the half-lives that hold in short samples.

        Those for beta invert the likelihood ratio, with a cut-off from the bootstrap,
        and may be unbounded. Those for alpha come from the bootstrap of the t-ratio, as
        do beta's under restrictions that have no closed form. The half-lives are
        corrected for bias. The lag and the rank are taken as known.

        Parameters
        ----------
        signif : float, default 0.05
            One minus the coverage.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`, but ``"iid"`` and seeded by default.
            Use ``"wild"`` if the variance changes. ``None`` takes chi-squared and
            normal quantiles, which is quick and covers less.

        Returns
        -------
        IntervalResults
            The three tables, and a plot of the profile likelihoods.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> fit = cointsel.VECM(data, coint_rank=1, deterministic="ci", seasons=4).fit()
        >>> fit.intervals(bootstrap=None).loadings.loc[("ec1", "lrm")].round(2).tolist()
        [-0.21, -0.33, -0.1]
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        sets = intervals(self._record, probability("signif", signif), plan)
        return IntervalResults(self.model, sets)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return normal confidence intervals for ``params``.

        For beta and alpha they are often far too narrow: use :meth:`intervals`.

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

    def t_test(self, r_matrix: Any, *, use_t: bool | None = None) -> ContrastResults:
        """Test linear hypotheses on ``params``, one at a time.

        The test is asymptotic. For beta and alpha it rejects far too often in samples
        of usual length: use :meth:`intervals`, or :meth:`test_restrictions` with a
        bootstrap.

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

        The test is asymptotic. For beta and alpha it rejects far too often in samples
        of usual length, and depends on the normalisation: use :meth:`test_restrictions`
        with a bootstrap.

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

    def price_discovery(
        self,
        signif: float = 0.05,
        *,
        bootstrap: str | None = None,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Measure which of several prices moves their one common trend.

        The rank must be N - 1. Component shares need prices in the same units.

        Parameters
        ----------
        signif : float, default 0.05
            One minus the coverage of the intervals.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`. A bootstrap adds percentile intervals,
            which are often wide.

        Returns
        -------
        DataFrame
            For each series, its ``component_share`` (Gonzalo and Granger 1995), and
            the extremes of its information share (Hasbrouck 1995) over all orderings,
            ``information_share_low`` and ``information_share_high``. The intervals are
            ``component_lower`` to ``component_upper``, and ``information_lower`` to
            ``information_upper``, which holds the share in any ordering.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        return price_discovery(
            self._record.estimation, probability("signif", signif), plan
        )

    def plot_equilibrium_errors(self, figsize: Size = None) -> Figure:
        """Draw each relation about its mean; it should keep returning there."""
        return plots.equilibrium_errors(self._record, figsize)
