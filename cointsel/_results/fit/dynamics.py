"""The dynamics that a fitted model implies.

A partial system is completed by the marginal model of its conditioning variables.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cointsel._core.dynamics.system import pass_through
from cointsel._core.estimation.normalization import strongest_rows, with_identity
from cointsel._core.linalg import Array, split_space
from cointsel._input.arguments import integer, resampling
from cointsel._parallel import Seed
from cointsel._reporting.plots import canvas as plots
from cointsel._results.base import labelled
from cointsel._results.decomposition import VarianceDecomposition
from cointsel._results.fit.estimates import FitEstimates
from cointsel._results.responses import ImpulseResponses

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class FitDynamics(FitEstimates):
    """The dynamics of a fitted model."""

    @property
    def var_rep(self) -> Array:
        """The coefficients of the VAR in levels, (k + 1) x N x N."""
        return self._system.var_rep.copy()

    @property
    def roots(self) -> Array:
        """The companion matrix's eigenvalues, largest modulus first; N - r equal 1."""
        return self._system.roots.copy()

    def ma_rep(self, maxn: int = 10) -> Array:
        """Return the moving-average matrices for horizons 0 to ``maxn``."""
        return self._system.responses(integer("maxn", maxn))

    def orth_ma_rep(self, maxn: int = 10, P: Array | None = None) -> Array:
        """Return ``ma_rep`` times ``P``, by default ``irf().P``."""
        return self.ma_rep(maxn) @ (self.irf(0).P if P is None else np.asarray(P))

    def irf(
        self,
        periods: int = 10,
        *,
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
        bootstrap, reps, rng, n_jobs, progress
            How the bands are drawn, when they are first asked for. See
            :meth:`PartialVECM.rank_test`.

        Returns
        -------
        ImpulseResponses
            The responses, their bands and their plot.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        return ImpulseResponses(self.model, self, integer("periods", periods), plan)

    def fevd(self, periods: int = 10) -> VarianceDecomposition:
        """Decompose the forecast error variance by orthogonal shock.

        Parameters
        ----------
        periods : int, default 10
            The last horizon.

        Returns
        -------
        VarianceDecomposition
            The shares and their plot.
        """
        return VarianceDecomposition(self.model, self, integer("periods", periods, 1))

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
        sample = self._sample
        if not sample.conditioning:
            raise ValueError(
                "A full system has no conditioning variables, and so no multipliers. "
                "Use irf()."
            )
        plain = self._conditional.responses(integer("periods", periods))
        effects = plain[:, : self.neqs] @ pass_through(self._design, self._estimates)
        columns = pd.MultiIndex.from_product(
            [labelled(sample.conditioning), labelled(sample.modelled)],
            names=["conditioning", "response"],
        )
        index = pd.RangeIndex(periods + 1, name="horizon")
        return pd.DataFrame(
            effects.swapaxes(1, 2).reshape(periods + 1, -1), index, columns
        )

    @property
    def long_run_impact(self) -> pd.DataFrame:
        """The lasting effect on each series (rows) of a unit shock (columns)."""
        try:
            impact = self._system.long_run_impact
        except np.linalg.LinAlgError:
            raise ValueError(
                "The model has more unit roots than its rank allows, so shocks have "
                "no finite long-run impact."
            ) from None
        series = self._sample.series
        return pd.DataFrame(
            impact, labelled(series, "response"), labelled(series, "shock")
        )

    @property
    def common_trend_weights(self) -> pd.DataFrame:
        """The weights of the shocks in each of the N - r common trends.

        They span the complement of the loadings, and are the identity on the shocks
        that they are named after.
        """
        scale, series = self._reduced.scale[:, None], self._sample.series
        unit_free = split_space(self._system.alpha / scale)[1]
        rows = strongest_rows(unit_free) if unit_free.size else []
        weights = with_identity(unit_free / scale, rows)
        return pd.DataFrame(
            weights, labelled(series), [f"trend.{series[i]}" for i in rows]
        )

    @property
    def common_trends(self) -> pd.DataFrame:
        """The cumulated shocks that drive the system; there are none at full rank."""
        weights = self.common_trend_weights
        shocks = self._system.residuals(self._sample.terms, self._sample.levels)
        return pd.DataFrame(
            shocks.cumsum(axis=0) @ weights.to_numpy(),
            self._fitted_index,
            weights.columns,
        )

    def plot_data(self, with_presample: bool = False) -> Figure:
        """Draw the series, with or without the rows before the fitted ones."""
        sample = self._sample
        frame = pd.DataFrame(sample.levels, sample.index, labelled(sample.series))
        return plots.series(frame.iloc[0 if with_presample else self.k_ar :], "Data")

    def plot_equilibrium_errors(self, figsize: plots.Size = None) -> Figure:
        """Draw each relation about its mean; it should keep returning there."""
        if not self.coint_rank:
            raise ValueError(
                "At coint_rank=0 there are no relations, and so no equilibrium errors."
            )
        return plots.series(
            self.equilibrium_errors, "Equilibrium errors", figsize, mean=True
        )

    def plot_roots(self, figsize: plots.Size = None) -> Figure:
        """Draw the companion roots; the estimated ones should lie inside the circle."""
        return plots.roots(self.roots, self._design.n_series - self.coint_rank, figsize)
