"""How shocks move through a fitted model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.arguments import horizon, resampling
from cointsel._input.sample import labelled
from cointsel._input.structural import cholesky_order
from cointsel._parallel import Seed
from cointsel._procedures import dynamics
from cointsel._procedures.decomposition import Decomposition
from cointsel._procedures.fit import Fit
from cointsel._procedures.responses import CholeskyShocks
from cointsel._procedures.structural import identify
from cointsel._reporting.plots import fit as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._results.base import Results
from cointsel._results.decomposition import VarianceDecomposition
from cointsel._results.structural import StructuralResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Dynamics(Results[Fit]):
    """How shocks move through a fitted model."""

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
        record = Decomposition(
            shocks, horizon("periods", periods, 1, self._record.design.n_series)
        )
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
        effects = dynamics.multipliers(
            self._record, horizon("periods", periods, 0, self._record.design.n_series)
        )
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

    def plot_roots(self, figsize: Size = None) -> Figure:
        """Draw the companion roots; the estimated ones should lie inside the circle."""
        return plots.roots(self._record, figsize)
