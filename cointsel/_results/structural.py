"""Structural shocks, and the test of their over-identifying zeros."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.arguments import horizon, probability
from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.decomposition import Decomposition
from cointsel._procedures.historical import History
from cointsel._procedures.responses import ResponsesToStructure
from cointsel._procedures.structural import (
    Overidentification,
    Structure,
    overidentification,
)
from cointsel._reporting.plots import structural as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries import structural as summaries
from cointsel._results.bands import with_options
from cointsel._results.base import Results, bootstrap_frame
from cointsel._results.decomposition import VarianceDecomposition
from cointsel._results.historical import HistoricalDecomposition
from cointsel._results.structural_responses import StructuralResponses

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("structural_results")
class StructuralResults(Results[Structure]):
    """Uncorrelated shocks of unit variance behind the residuals, from ``structural()``.

    Every method with ``**options`` takes ``bootstrap``, ``reps``, ``rng``, ``n_jobs``
    and ``progress``, in place of those given to ``structural()``. Without them, all
    bands come from one set of draws, made when they are first needed.

    Examples
    --------
    >>> import cointsel
    >>> data = 100 * cointsel.datasets.load_us_macro()[["lgdp", "lcons", "linv"]]
    >>> res = cointsel.PartialVECM(data, coint_rank=2, deterministic="co").fit()
    >>> res.structural().long_run_impact.round(2)
    shock     permanent1  transitory1  transitory2
    variable
    lgdp            1.07          0.0          0.0
    lcons           1.17          0.0          0.0
    linv            1.43          0.0          0.0
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.fit.data.nobs

    def _frame(self, effects: Array) -> pd.DataFrame:
        series = labelled(self._record.fit.sample.series, "variable")
        shocks = labelled(self._record.names, "shock")
        return pd.DataFrame(effects.copy(), series, shocks)

    @property
    def impact(self) -> pd.DataFrame:
        """B, the immediate effect on each series (rows) of each shock (columns)."""
        return self._frame(self._record.impact)

    @property
    def long_run_impact(self) -> pd.DataFrame:
        """The lasting effect on each series (rows) of each shock (columns)."""
        return self._frame(self._record.long_run)

    @property
    def shocks(self) -> pd.DataFrame:
        """The estimated shocks at each fitted date."""
        record = self._record
        names = labelled(record.names, "shock")
        return pd.DataFrame(record.shocks.copy(), record.fit.index, names)

    def conf_int(
        self, alpha: float = 0.05, *, long_run: bool = False, **options: Any
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return bootstrap bands for an impact matrix, corrected for bias.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage.
        long_run : bool, default False
            Whether the bands are for ``long_run_impact``, and not for ``impact``.
        **options
            The bootstrap's settings.

        Returns
        -------
        lower, upper : DataFrame
        """
        record = with_options(self._record, options)
        lower, upper = record.bands(probability("alpha", alpha), long_run)
        return self._frame(lower), self._frame(upper)

    def irf(self, periods: int = 10, **options: Any) -> StructuralResponses:
        """Return the responses of the levels to each shock.

        Parameters
        ----------
        periods : int, default 10
            The last horizon.
        **options
            The bootstrap's settings.

        Returns
        -------
        StructuralResponses
            The responses, their bands and their plot.
        """
        shocks = with_options(self._record, options)
        record = ResponsesToStructure(
            shocks, horizon("periods", periods, 0, self._record.fit.design.n_series)
        )
        return StructuralResponses(self.model, record)

    def fevd(self, periods: int = 10, **options: Any) -> VarianceDecomposition:
        """Decompose the forecast error variance by shock.

        Parameters
        ----------
        periods : int, default 10
            The last horizon.
        **options
            The bootstrap's settings.

        Returns
        -------
        VarianceDecomposition
            The shares, their bands and their plots.
        """
        shocks = with_options(self._record, options)
        record = Decomposition(
            shocks, horizon("periods", periods, 1, self._record.fit.design.n_series)
        )
        return VarianceDecomposition(self.model, record)

    def historical_decomposition(self) -> HistoricalDecomposition:
        """Split the data into a baseline and the contribution of each shock.

        Returns
        -------
        HistoricalDecomposition
            The parts and their plot.
        """
        return HistoricalDecomposition(self.model, History(self._record))

    def test_overidentification(self, **options: Any) -> OveridentificationResults:
        """Test the zeros beyond those that identify the shocks, by likelihood ratio.

        The bootstrap draws from the fitted model with residuals that meet the zeros.

        Parameters
        ----------
        **options
            The bootstrap's settings. ``bootstrap=None`` gives the chi-squared test,
            and is refused if there are long-run zeros, for which that is invalid.

        Returns
        -------
        OveridentificationResults
        """
        test = overidentification(with_options(self._record, options))
        return OveridentificationResults(self.model, test)

    def plot(
        self, signif: float = 0.05, figsize: Size = None, **options: Any
    ) -> Figure:
        """Draw both impact matrices, with bands unless ``bootstrap`` is ``None``.

        Parameters
        ----------
        signif : float, default 0.05
            One minus the coverage of the bands.
        figsize : tuple, optional
            Width and height in inches.
        **options
            The bootstrap's settings.

        Returns
        -------
        Figure
            A row for each series. Hollow dots are fixed at zero.
        """
        record = with_options(self._record, options)
        signif = probability("signif", signif)
        title = summaries.plot_title(record, signif)
        return plots.effects(record, signif, title, figsize)

    def summary(self, alpha: float = 0.05) -> Summary:
        """Tabulate both impact matrices, with bands unless ``bootstrap`` was ``None``.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage of the bands.
        """
        return summaries.summarize(self._record, probability("alpha", alpha))


@saved_as("overidentification_test")
class OveridentificationResults(Results[Overidentification]):
    """The test of over-identifying zeros, from ``test_overidentification()``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()[["lgdp", "lcons", "linv"]]
    >>> res = cointsel.PartialVECM(data, coint_rank=2, deterministic="co").fit()
    >>> model = res.structural(
    ...     impact=[("lcons", 1), ("lgdp", 2)],
    ...     long_run=[("lgdp", 1), ("lgdp", 2)],
    ... )
    >>> test = model.test_overidentification(reps=199, rng=0)
    >>> round(test.statistic, 2), test.df, round(test.pvalue, 1)
    (228.39, 1, 0.2)
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.structure.fit.data.nobs

    @property
    def statistic(self) -> float:
        """``T (ln|BB'| - ln|sigma_u|)``, as other programs print it."""
        return self._record.statistic

    @property
    def df(self) -> int:
        """The number of over-identifying restrictions."""
        return self._record.df

    @property
    def pvalue(self) -> float:
        """The bootstrap's p-value if there is one, else the chi-squared one."""
        return self._record.pvalue

    @property
    def table(self) -> pd.DataFrame:
        """One row: the ``statistic``, ``df`` and ``pvalue``."""
        row = self.statistic, self.df, self.pvalue
        return pd.DataFrame([row], ["zeros"], ["statistic", "df", "pvalue"])

    @property
    def chi2_pvalue(self) -> float:
        """The p-value that other programs print; invalid with long-run zeros."""
        return self._record.chi2_pvalue

    @property
    def bootstrap(self) -> pd.DataFrame | None:
        """The bootstrap's p-value, Monte Carlo error, failures and explosive flag."""
        return bootstrap_frame(self._record.bootstrap, labelled(["zeros"]))

    def summary(self) -> Summary:
        return summaries.summarize_test(self._record)
