"""The estimates, as statsmodels' arrays and as labelled tables."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from cointsel._core.dynamics.system import System, complete_system, conditional_system
from cointsel._core.estimation import normalization
from cointsel._core.estimation.estimates import (
    Estimates,
    Specification,
    estimate,
    log_likelihood,
)
from cointsel._core.linalg import Array, log_det, unvec
from cointsel._core.model.design import Design
from cointsel._core.model.restrictions import Restrictions
from cointsel._core.selection.criteria import penalty
from cointsel._input.calendar import is_dates
from cointsel._input.columns import positions
from cointsel._input.restrictions import check_feasible
from cointsel._results.base import RULE_NAMES, Result, labelled

_Fit = TypeVar("_Fit", bound="FitEstimates")


def _rotatable(restrictions: Restrictions | None) -> bool:
    """Tell whether any recombination of the relations keeps the restrictions."""
    return restrictions is None or (
        restrictions.common and len(restrictions.unscaled_groups) == restrictions.rank
    )


def _normalised(
    model: Any, estimates: Estimates, restrictions: Restrictions | None, normalize: Any
) -> tuple[Estimates, list[int]]:
    """Normalise, and return the variable that each relation is normalised on."""
    series, rank = model._sample.series, estimates.beta.shape[1]
    rows = None if normalize is None else positions(normalize, series, "normalize")
    if rows is not None and len(rows) != rank:
        raise ValueError(
            f"normalize must name {rank} variables, one for each relation, not "
            f"{len(rows)}."
        )
    unit_free = estimates.beta[: len(series)] * model._reduced.scale[:, None]
    size = np.abs(unit_free).max(axis=0, initial=0)
    if not size.all():
        raise ValueError("The restrictions leave a relation without any series in it.")
    if restrictions is None or _rotatable(restrictions):
        singular = rows is not None and normalization.is_singular(unit_free, rows)
        rows = normalization.leading_rows(unit_free) if rows is None else rows
    else:
        present = np.abs(unit_free) > 1e-8 * size
        rows = present.argmax(axis=0).tolist() if rows is None else rows
        singular = not present[rows, range(rank)].all()
    if singular:
        raise ValueError(
            f"beta cannot be normalised on {', '.join(str(series[i]) for i in rows)}: "
            "their coefficients are zero or linearly dependent. Name other variables."
        )
    if _rotatable(restrictions):
        estimates = normalization.rotate(estimates, rows)
    if restrictions is not None:
        pinned = normalization.pin(restrictions, rows, _rotatable(restrictions))
        alpha, beta = pinned.impose(estimates.alpha, estimates.beta)
        estimates = replace(estimates, alpha=alpha, beta=beta)
        if normalize is not None and (beta[rows, range(rank)] != 1).any():
            raise ValueError(
                "The restrictions already fix the scale of a relation on another "
                "variable. Drop normalize, and set any remaining scale by a "
                "restriction."
            )
    return estimates, rows


@dataclass(eq=False, repr=False)
class FitEstimates(Result):
    """The point estimates of a fitted model."""

    _specification: Specification
    _estimates: Estimates
    _normalized_on: list[int]
    _rule: str | None

    def __post_init__(self) -> None:
        super().__post_init__()
        del self.__dict__["params"]  # it is built on first use

    @classmethod
    def _fit(
        cls: type[_Fit],
        model: Any,
        specification: Specification,
        rule: str | None = None,
        normalize: Any = None,
        start: Array | None = None,
    ) -> _Fit:
        estimates = estimate(model._reduced, specification, start)
        if not estimates.converged:
            warnings.warn(
                "The switching algorithm did not converge: the likelihood is nearly "
                "flat in some direction, or has no maximum. Treat the estimates as "
                "approximate.",
                ConvergenceWarning,
                stacklevel=3,
            )
        estimates, rows = _normalised(
            model, estimates, specification.restrictions, normalize
        )
        return cls(model, specification, estimates, rows, rule)

    def _restrict(
        self: _Fit, more: Restrictions | None, start: Array | None = None
    ) -> _Fit:
        """Fit the same model with further restrictions, keeping its normalisation."""
        own = self._specification.restrictions
        both = (
            own if more is None else check_feasible(more if own is None else own & more)
        )
        specification = replace(self._specification, restrictions=both)
        fit = self._fit(self.model, specification, self._rule, None, start)
        if _rotatable(both) and fit._normalized_on != self._normalized_on:
            unit_free = fit.beta * self._reduced.scale[:, None]
            if not normalization.is_singular(unit_free, self._normalized_on):
                names = [self._sample.series[i] for i in self._normalized_on]
                estimates, rows = _normalised(self.model, fit._estimates, both, names)
                return replace(fit, _estimates=estimates, _normalized_on=rows)
        return fit

    @property
    def _design(self) -> Design:
        return self._reduced.design

    @cached_property
    def _unrestricted(self) -> Restrictions:
        return Restrictions.none(self.coint_rank, self.neqs, self._design.n_levels)

    @cached_property
    def _pinned(self) -> Restrictions:
        """The restrictions, with the normalisation among them."""
        own = self._specification.restrictions
        return normalization.pin(
            own or self._unrestricted, self._normalized_on, _rotatable(own)
        )

    @cached_property
    def _fixed_beta(self) -> Array:
        fixed = np.count_nonzero(self._pinned.beta_basis, axis=1) == 0
        return unvec(fixed, self._design.n_levels, self.coint_rank)

    @cached_property
    def _system(self) -> System:
        return complete_system(self._reduced, self._estimates)

    @cached_property
    def _conditional(self) -> System:
        return conditional_system(self._reduced, self._estimates)

    @cached_property
    def _relations(self) -> list[str]:
        return [self._sample.unused(f"ec{i + 1}") for i in range(self.coint_rank)]

    @property
    def _fitted_index(self) -> pd.Index:
        return self._sample.index[self.k_ar :]

    def _rank_row(self) -> tuple[str, str]:
        rule = f", selected by {RULE_NAMES[self._rule]}" if self._rule else ""
        return "Cointegrating rank", f"{self.coint_rank}{rule}"

    # The specification.

    @property
    def coint_rank(self) -> int:
        """The number of relations, r."""
        return self._specification.rank

    @property
    def k_ar_diff(self) -> int:
        """The number of lagged differences, k."""
        return self._design.k_ar_diff

    @property
    def k_ar(self) -> int:
        """The order of the VAR in levels, k + 1."""
        return self.k_ar_diff + 1

    @property
    def neqs(self) -> int:
        """The number of modelled series, K."""
        return self._sample.n_modelled

    @property
    def names(self) -> list[Any]:
        """The labels of the modelled series."""
        return list(self._sample.modelled)

    @property
    def deterministic(self) -> str:
        """The deterministic case."""
        return self._sample.terms.deterministic

    @property
    def seasons(self) -> int:
        """The number of seasons."""
        return self._sample.terms.seasons

    @property
    def first_season(self) -> int:
        """The season of the first row that was kept."""
        return self._sample.terms.first_season

    @property
    def dates(self) -> pd.Index | None:
        """The dates of all rows, if the data had any."""
        return self._sample.index if is_dates(self._sample.index) else None

    @property
    def y_all(self) -> Array:
        """The modelled series, a row for each, with the presample."""
        return self.model.endog.T

    @property
    def exog(self) -> Array | None:
        """The regressors outside the relations."""
        return self.model.exog

    @property
    def exog_coint(self) -> Array | None:
        """The regressors inside the relations."""
        return self.model.exog_coint

    @property
    def converged(self) -> bool:
        """Whether the maximum was reached; a closed form always reaches it."""
        return bool(self._estimates.converged)

    @property
    def identified(self) -> bool:
        """Whether the restrictions, if there are any, identify the relations."""
        restrictions = self._specification.restrictions
        return restrictions is None or restrictions.identified

    # The fit.

    @cached_property
    def llf(self) -> float:
        """The log-likelihood; in a partial system, given the conditioning variables."""
        return float(log_likelihood(self._reduced, log_det(self._estimates.root)))

    @property
    def n_params(self) -> int:
        """The number of free coefficients, without those of ``sigma_u``."""
        return self._specification.n_params(self._design)

    def _criterion(self, name: str) -> float:
        return -2 * self.llf + penalty(name, self.nobs) * self.n_params

    @property
    def aic(self) -> float:
        """``-2 llf + 2 n_params``."""
        return self._criterion("aic")

    @property
    def bic(self) -> float:
        """``-2 llf + ln(T) n_params``."""
        return self._criterion("bic")

    @property
    def hqic(self) -> float:
        """``-2 llf + 2 ln(ln(T)) n_params``."""
        return self._criterion("hqic")

    @cached_property
    def resid(self) -> Array:
        """The residuals, T x K."""
        shocks = self._conditional.residuals(self._sample.terms, self._sample.levels)
        return shocks[:, : self.neqs] - shocks[:, self.neqs :] @ self.omega.T

    @cached_property
    def fittedvalues(self) -> Array:
        """The fitted levels, T x K."""
        return self._sample.levels[self.k_ar :, : self.neqs] - self.resid

    @property
    def sigma_u(self) -> Array:
        """The ML covariance of the residuals, K x K."""
        return self._estimates.root.T @ self._estimates.root / self.nobs

    # The coefficients. Each is a copy, so that changing it changes nothing else.

    @property
    def alpha(self) -> Array:
        """The loadings, K x r."""
        return self._estimates.alpha.copy()

    @property
    def beta(self) -> Array:
        """The cointegrating vectors without their restricted terms, N x r."""
        return self._estimates.beta[: self._design.n_series].copy()

    @property
    def pi(self) -> Array:
        """``alpha @ beta.T``, K x N."""
        return self.alpha @ self.beta.T

    @property
    def gamma(self) -> Array:
        """The coefficients of the lagged differences, K x Nk."""
        return self._estimates.short_run[:, self._design.lags].copy()

    @property
    def omega(self) -> Array:
        """The coefficients of the conditioning variables' current changes."""
        return self._estimates.short_run[:, self._design.conditioning].copy()

    @property
    def det_coef(self) -> Array:
        """The coefficients of the constant, seasonals, trend and ``exog``."""
        return self._estimates.short_run[:, : self._design.conditioning.start].copy()

    @property
    def det_coef_coint(self) -> Array:
        """The rows of beta for the constant, the trend and ``exog_coint``."""
        return self._estimates.beta[self._design.n_series :].copy()

    def _outside(self, part: int) -> Array:
        terms = self._sample.terms
        widths = [terms.has("co"), max(terms.seasons - 1, 0), terms.has("lo")]
        return np.hsplit(self.det_coef, np.cumsum(widths))[part]

    @property
    def const(self) -> Array:
        """The unrestricted constant."""
        return self._outside(0)

    @property
    def seasonal(self) -> Array:
        """The coefficients of the centred seasonal dummies."""
        return self._outside(1)

    @property
    def lin_trend(self) -> Array:
        """The unrestricted trend."""
        return self._outside(2)

    @property
    def exog_coefs(self) -> Array:
        """The coefficients of ``exog``."""
        return self._outside(3)

    def _inside(self, code: str, row: int) -> Array:
        present = self._sample.terms.has(code)
        return self.det_coef_coint[[row]] if present else np.zeros((1, self.coint_rank))

    @property
    def const_coint(self) -> Array:
        """The restricted constant, 1 x r; zero if there is none."""
        return self._inside("ci", 0)

    @property
    def lin_trend_coint(self) -> Array:
        """The restricted trend, 1 x r; zero if there is none."""
        return self._inside("li", self._sample.terms.has("ci"))

    @property
    def exog_coint_coefs(self) -> Array | None:
        """The rows of beta for ``exog_coint``."""
        first = self._sample.terms.has("ci", "li")
        return None if self.exog_coint is None else self.det_coef_coint[first:]

    @property
    def long_run(self) -> pd.DataFrame:
        """Beta with its restricted terms, a column for each relation."""
        return pd.DataFrame(
            self._estimates.beta.copy(),
            labelled(self._sample.level_labels),
            self._relations,
        )

    @property
    def loadings(self) -> pd.DataFrame:
        """Alpha, a row for each equation and a column for each relation."""
        return pd.DataFrame(self.alpha, labelled(self.names), self._relations)

    @property
    def equilibrium_errors(self) -> pd.DataFrame:
        """``beta' X*`` at each date; it enters the next date's equations."""
        sample = self._sample
        levels = np.hstack(
            [sample.levels, sample.terms.restricted(1, len(sample.levels) + 1)]
        )
        return pd.DataFrame(
            levels @ self._estimates.beta, sample.index, self._relations
        )
