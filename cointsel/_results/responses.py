"""Impulse responses, and their bands."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.arguments import choice, probability
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.responses import BAND_METHODS, Responses
from cointsel._reporting.plots import responses as plots
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.responses import (
    plot_title,
    summarize_responses,
)
from cointsel._results.bands import by_horizon, chosen, with_options
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _kind(orth: bool, generalized: bool) -> str:
    if orth and generalized:
        raise ValueError(
            "Responses are orthogonal or generalised; ask for one of the two."
        )
    if orth:
        return "orth"
    return "generalized" if generalized else "plain"


def _with_options(record: Responses, options: dict[str, Any]) -> Responses:
    """Replace the method of the bands, or some of the bootstrap's settings."""
    if not options:
        return record
    options = dict(options)
    method = choice("method", options.pop("method", record.method), BAND_METHODS)
    return Responses(with_options(record.shocks, options), record.periods, method)


@saved_as("impulse_responses")
class ImpulseResponses(Results[Responses]):
    """Responses of the levels, as ``[horizon, response, shock]``, from ``irf()``.

    A partial system is completed by its marginal model, so all N series respond, and
    by default the conditioning variables come first when the shocks are
    orthogonalised. In any Cholesky order, rows and columns follow ``names``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> res = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
    >>> irf = res.irf(8, reps=199, rng=0)
    >>> lower, upper = irf.conf_int(orth=True)
    >>> irf.orth_irfs[8, 0].round(3).tolist()  # money, after two years
    [0.023, -0.011, -0.036, 0.017]
    >>> (upper[8, 0] < 0).tolist()  # which shocks significantly lower it
    [False, False, True, False]
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.fit.data.nobs

    @property
    def periods(self) -> int:
        """The last horizon."""
        return self._record.periods

    @property
    def names(self) -> list[Any]:
        """The labels of the responses and shocks: modelled, then conditioning."""
        return list(self._record.fit.sample.series)

    @property
    def irfs(self) -> Array:
        """The responses to a unit shock in each equation."""
        return self._record.values("plain")

    @property
    def orth_irfs(self) -> Array:
        """The responses to orthogonal shocks of one standard deviation."""
        return self._record.values("orth")

    @property
    def generalized_irfs(self) -> Array:
        """Pesaran and Shin's (1998) responses, which need no ordering."""
        return self._record.values("generalized")

    @property
    def cum_effects(self) -> Array:
        """The running sums of ``irfs``."""
        return self._record.values("plain", cumulative=True)

    @property
    def orth_cum_effects(self) -> Array:
        """The running sums of ``orth_irfs``."""
        return self._record.values("orth", cumulative=True)

    @property
    def P(self) -> Array:
        """The orthogonal shocks' effect on impact."""
        return self.orth_irfs[0]

    def to_frame(
        self, orth: bool = False, *, generalized: bool = False, cumulative: bool = False
    ) -> pd.DataFrame:
        """Return the responses by horizon, with columns by response and shock."""
        values = self._record.values(_kind(orth, generalized), cumulative)
        return by_horizon(values, self.names, self.names)

    def cov(self, orth: bool = False) -> Array:
        """Return the asymptotic covariance of the responses at each horizon."""
        return self._record.covariance(orth, False)

    def cum_effect_cov(self, orth: bool = False) -> Array:
        """Return the asymptotic covariance of the running sums at each horizon."""
        return self._record.covariance(orth, True)

    def stderr(self, orth: bool = False) -> Array:
        """Return the asymptotic standard errors of the responses."""
        return self._record.stderr(orth, False)

    def cum_effect_stderr(self, orth: bool = False) -> Array:
        """Return the asymptotic standard errors of the running sums."""
        return self._record.stderr(orth, True)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        orth: bool = False,
        generalized: bool = False,
        cumulative: bool = False,
        **options: Any,
    ) -> tuple[Array, Array]:
        """Return pointwise bootstrap bands.

        Each replication refits the model at the same lag, ranks and restrictions.
        Hall's (1992) bands, the default, are too narrow in short samples;
        ``method="kilian"`` corrects the bias (Kilian 1998) and covers better.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage.
        orth, generalized, cumulative : bool, default False
            Which responses the bands are for.
        **options
            ``method``, ``bootstrap``, ``reps``, ``rng``, ``n_jobs`` and ``progress``,
            in place of those given to ``irf()``. With ``bootstrap=None`` the bands
            are asymptotic.

        Returns
        -------
        lower, upper : ndarray
            Shaped like ``irfs``.
        """
        record, kind = _with_options(self._record, options), _kind(orth, generalized)
        return record.bands(probability("alpha", alpha), kind, cumulative)

    def plot(
        self,
        orth: bool = False,
        *,
        generalized: bool = False,
        cumulative: bool = False,
        impulse: Any = None,
        response: Any = None,
        signif: float = 0.05,
        plot_stderr: bool = True,
        stderr_type: str = "mc",
        figsize: Size = None,
        plot_params: dict[str, Any] | None = None,
        subplot_params: dict[str, Any] | None = None,
        **options: Any,
    ) -> Figure:
        """Draw the responses with their bands.

        Parameters
        ----------
        orth, generalized, cumulative : bool, default False
            Which responses to draw.
        impulse, response : label or list, optional
            The shocks and the series to draw; by default all.
        signif : float, default 0.05
            One minus the coverage of the bands.
        plot_stderr : bool, default True
            Whether to draw bands.
        stderr_type : {"mc", "asym"}, default "mc"
            Bootstrap bands, or the asymptotic ones that statsmodels draws.
        figsize : tuple, optional
            Width and height in inches.
        plot_params, subplot_params : dict, optional
            matplotlib's keywords for the lines and for the titles.
        **options
            As in :meth:`conf_int`. statsmodels' ``repl`` and ``seed`` stand for
            ``reps`` and ``rng``.

        Returns
        -------
        Figure
            A row for each response and a column for each shock.
        """
        kind = _kind(orth, generalized)
        rows = chosen(response, self.names, "response")
        columns = chosen(impulse, self.names, "impulse")
        # statsmodels' component= belongs to the Sims-Zha bands, which are refused here.
        options.pop("component", None)
        if choice("stderr_type", stderr_type, ("mc", "asym")) == "asym":
            options["bootstrap"] = None
        record, band = _with_options(self._record, options), None
        if plot_stderr:
            band = record.bands(probability("signif", signif), kind, cumulative)
        return plots.responses(
            record.values(kind, cumulative),
            band,
            rows,
            columns,
            plot_title(record, kind, cumulative, signif if plot_stderr else None),
            figsize,
            plot_params,
            subplot_params,
        )

    def plot_cum_effects(self, orth: bool = False, **options: Any) -> Figure:
        """Draw the running sums; the keywords are those of :meth:`plot`."""
        return self.plot(orth, cumulative=True, **options)

    def summary(self) -> Summary:
        return summarize_responses(self._record)
