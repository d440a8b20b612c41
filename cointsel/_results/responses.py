"""Impulse responses, and their bands."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cointsel._core.dynamics import responses
from cointsel._core.inference.bootstrap import Plan, bootstrap_responses
from cointsel._core.linalg import Array, diagonal, unvec
from cointsel._input.arguments import choice, probability, resampling
from cointsel._input.columns import positions
from cointsel._reporting.plots import canvas as plots
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary
from cointsel._results.fit.inference import normal_quantile
from cointsel._results.horizons import ByHorizon

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLES = {
    "plain": "Impulse responses",
    "orth": "Orthogonal impulse responses",
    "generalized": "Generalised impulse responses",
}


def _kind(orth: bool, generalized: bool) -> str:
    if orth and generalized:
        raise ValueError(
            "Responses are orthogonal or generalised; ask for one of the two."
        )
    return "orth" if orth else "generalized" if generalized else "plain"


@dataclass(eq=False, repr=False)
class ImpulseResponses(ByHorizon, tag="impulse_responses"):
    """Responses of the levels, as ``[horizon, response, shock]``, from ``irf()``.

    A partial system is completed by its marginal model, so all N series respond, and
    the conditioning variables come first when the shocks are orthogonalised.

    Attributes
    ----------
    periods : int
        The last horizon.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> res = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
    >>> irf = res.irf(8, reps=199, rng=0)
    >>> lower, upper = irf.conf_int(orth=True)
    >>> irf.orth_irfs.shape == lower.shape == (9, 4, 4)
    True
    """

    _plan: Plan | None
    _draws: tuple[Array, Array] | None = field(default=None, metadata={"saved": False})

    def _responses(self, kind: str, cumulative: bool = False) -> Array:
        return responses.shaped(
            self._plain, self._fit._system.sigma, kind, self._order, cumulative
        )

    @cached_property
    def _plain(self) -> Array:
        return self._fit._system.responses(self.periods)

    @property
    def irfs(self) -> Array:
        """The responses to a unit shock in each equation."""
        return self._responses("plain")

    @property
    def orth_irfs(self) -> Array:
        """The responses to orthogonal shocks of one standard deviation."""
        return self._responses("orth")

    @property
    def generalized_irfs(self) -> Array:
        """Pesaran and Shin's (1998) responses, which need no ordering."""
        return self._responses("generalized")

    @property
    def cum_effects(self) -> Array:
        """The running sums of ``irfs``."""
        return self._responses("plain", cumulative=True)

    @property
    def orth_cum_effects(self) -> Array:
        """The running sums of ``orth_irfs``."""
        return self._responses("orth", cumulative=True)

    @property
    def P(self) -> Array:
        """The orthogonal shocks' effect on impact."""
        return self.orth_irfs[0]

    def _covariance(self, orth: bool, cumulative: bool) -> Array:
        order = self._order if orth else None
        return responses.response_covariance(
            self._fit._system,
            self._fit.cov_var_repr,
            self.nobs,
            self.periods,
            order,
            cumulative,
        )

    def _stderr(self, orth: bool, cumulative: bool) -> Array:
        variance = np.maximum(diagonal(self._covariance(orth, cumulative)), 0)
        return unvec(np.sqrt(variance), len(self.names), len(self.names))

    def cov(self, orth: bool = False) -> Array:
        """Return the asymptotic covariance of the responses at each horizon."""
        return self._covariance(orth, False)

    def cum_effect_cov(self, orth: bool = False) -> Array:
        """Return the asymptotic covariance of the running sums at each horizon."""
        return self._covariance(orth, True)

    def stderr(self, orth: bool = False) -> Array:
        """Return the asymptotic standard errors of the responses."""
        return self._stderr(orth, False)

    def cum_effect_stderr(self, orth: bool = False) -> Array:
        """Return the asymptotic standard errors of the running sums."""
        return self._stderr(orth, True)

    def _replicate(self, plan: Plan) -> tuple[Array, Array]:
        if plan is self._plan and self._draws is not None:
            return self._draws
        fit = self._fit
        draws = bootstrap_responses(
            fit._design,
            self._sample.levels,
            fit._system,
            fit._specification,
            self.periods,
            plan,
        )
        failed = plan.reps - len(draws[0])
        if failed == plan.reps:
            raise ValueError(
                "Every bootstrap replication failed; check the model's roots."
            )
        if failed:
            warnings.warn(
                f"{failed} of {plan.reps} replications failed and are left out.",
                stacklevel=3,
            )
        if fit._system.explosive:
            warnings.warn(
                "The model has an explosive root, so the bands are unreliable.",
                stacklevel=3,
            )
        if plan is self._plan:
            self._draws = draws
        return draws

    def _with(self, options: dict[str, Any]) -> Plan | None:
        """Return this object's plan, with some of its settings replaced."""
        if not options:
            return self._plan
        own = self._plan or Plan("iid", 999)
        settings: dict[str, Any] = {
            "bootstrap": own.scheme,
            "reps": own.reps,
            "rng": own.rng,
            "n_jobs": own.n_jobs,
            "progress": own.progress,
        }
        return resampling(**settings | options)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        orth: bool = False,
        generalized: bool = False,
        cumulative: bool = False,
        **options: Any,
    ) -> tuple[Array, Array]:
        """Return pointwise bootstrap bands, by Hall's (1992) percentile method.

        Each replication refits the model at the same lag, ranks and restrictions.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the coverage.
        orth, generalized, cumulative : bool, default False
            Which responses the bands are for.
        **options
            ``bootstrap``, ``reps``, ``rng``, ``n_jobs`` and ``progress``, in place of
            those given to ``irf()``. With ``bootstrap=None`` the bands are asymptotic.

        Returns
        -------
        lower, upper : ndarray
            Shaped like ``irfs``.
        """
        kind = _kind(orth, generalized)
        plan = self._with(options)
        alpha = probability("alpha", alpha)
        centre = self._responses(kind, cumulative)
        if plan is None:
            if generalized:
                raise ValueError(
                    'Bands for generalised responses need bootstrap="iid" or "wild".'
                )
            half = normal_quantile(alpha) * self._stderr(orth, cumulative)
            return centre - half, centre + half
        sigma, plain = self._replicate(plan)
        draws = responses.shaped(plain, sigma, kind, self._order, cumulative)
        # Reflecting the draws undoes the estimates' bias, which they would double.
        low, high = np.quantile(draws, [alpha / 2, 1 - alpha / 2], axis=0)
        return 2 * centre - high, 2 * centre - low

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
        figsize: plots.Size = None,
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
            As in :meth:`conf_int`.

        Returns
        -------
        Figure
            A row for each response and a column for each shock.
        """
        rows, columns = (
            list(range(len(self.names)))
            if names is None
            else positions(names, self.names, argument)
            for argument, names in (("response", response), ("impulse", impulse))
        )
        kind, band = _kind(orth, generalized), None
        title = _TITLES[kind] + ", cumulated" * cumulative
        if choice("stderr_type", stderr_type, ("mc", "asym")) == "asym":
            options["bootstrap"] = None
        if plot_stderr:
            bounds = self.conf_int(
                signif,
                orth=orth,
                generalized=generalized,
                cumulative=cumulative,
                **options,
            )
            band = [bound[:, rows][:, :, columns] for bound in bounds]
            source = "asymptotic" if self._with(options) is None else "bootstrap"
            title += f", with {text.percent(1 - signif)} {source} bands"
        values = self._responses(kind, cumulative)[:, rows][:, :, columns]
        labels = [[self.names[i] for i in part] for part in (rows, columns)]
        return plots.responses(
            values,
            band,
            labels[0],
            labels[1],
            title,
            figsize,
            plot_params,
            subplot_params,
        )

    def plot_cum_effects(self, orth: bool = False, **options: Any) -> Figure:
        """Draw the running sums; the keywords are those of :meth:`plot`."""
        return self.plot(orth, cumulative=True, **options)

    def summary(self) -> Summary:
        """Tabulate the orthogonal responses.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        return self._tables(
            _TITLES["orth"],
            "Response of",
            self.orth_irfs.swapaxes(0, 1),
            0,
            text.number,
        )
