"""Standard errors, t-values, p-values and intervals, at the ML covariance."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from scipy.linalg import block_diag

from cointsel._core.inference.covariance import (
    Covariance,
    equation_covariance,
    free_relation_stderr,
    relation_stderr,
    var_covariance,
)
from cointsel._core.linalg import Array
from cointsel._input.arguments import probability
from cointsel._results.base import labelled
from cointsel._results.fit.estimates import FitEstimates


def normal_quantile(alpha: float) -> float:
    """Return the half-width, in standard errors, of a ``1 - alpha`` interval."""
    return float(-special.ndtri(probability("alpha", alpha) / 2))


def _ratio(value: Array, stderr: Array) -> Array:
    """Return t-values, with 0 for what is fixed, as statsmodels has it."""
    return np.divide(value, stderr, out=np.zeros_like(value), where=stderr != 0)


def _views(name: str) -> tuple[property, property, Callable[..., Array]]:
    """Make statsmodels' ``tvalues_``, ``pvalues_`` and ``conf_int_`` of one array."""

    def tvalues(self: Any) -> Array:
        return _ratio(getattr(self, name), getattr(self, f"stderr_{name}"))

    def pvalues(self: Any) -> Array:
        values = 2 * special.ndtr(-np.abs(tvalues(self)))
        if name == "beta" and self._specification.restrictions is None:
            values[self._normalized_on] = 0  # statsmodels' mark for the identity block
        return values

    def conf_int(self: Any, alpha: float = 0.05) -> Array:
        value = getattr(self, name)
        half = normal_quantile(alpha) * getattr(self, f"stderr_{name}")
        out = np.zeros(value.shape, [("lower", float), ("upper", float)])
        out["lower"], out["upper"] = value - half, value + half
        return out

    conf_int.__doc__ = (
        f"Return intervals for ``{name}``, with the fields lower and upper."
    )
    return (
        property(tvalues, doc=f"The t-values of ``{name}``; 0 where it is fixed."),
        property(pvalues, doc=f"The two-sided normal p-values of ``{name}``."),
        conf_int,
    )


class FitInference(FitEstimates):
    """The sampling uncertainty of a fitted model."""

    @cached_property
    def _covariance(self) -> Covariance:
        return equation_covariance(
            self._reduced, self._estimates, self._specification.restrictions
        )

    @cached_property
    def _relation_stderr(self) -> tuple[Array | None, Array]:
        reduced, estimates = self._reduced, self._estimates
        if self._specification.restrictions is None and estimates.indices is None:
            return None, free_relation_stderr(reduced, estimates, self._normalized_on)
        return relation_stderr(reduced, estimates, self._pinned)

    @cached_property
    def _equation_stderr(self) -> Array:
        """Those of ``[alpha, d, dZ, lags]``."""
        stderr = self._covariance.stderr
        if self._specification.restrictions and self._relation_stderr[0] is not None:
            stderr[:, : self.coint_rank] = self._relation_stderr[0]
        return stderr

    def _short_run_stderr(self, columns: slice) -> Array:
        return self._equation_stderr[:, self.coint_rank :][:, columns].copy()

    @property
    def stderr_alpha(self) -> Array:
        """The standard errors of ``alpha``: 0 where fixed, NaN where not identified."""
        return self._equation_stderr[:, : self.coint_rank].copy()

    @property
    def stderr_gamma(self) -> Array:
        """The standard errors of ``gamma``."""
        return self._short_run_stderr(self._design.lags)

    @property
    def stderr_omega(self) -> Array:
        """The standard errors of ``omega``."""
        return self._short_run_stderr(self._design.conditioning)

    @property
    def stderr_det_coef(self) -> Array:
        """The standard errors of ``det_coef``."""
        return self._short_run_stderr(slice(self._design.conditioning.start))

    @property
    def stderr_coint(self) -> Array:
        """The standard errors of ``long_run``: 0 if fixed, NaN if not identified."""
        return self._relation_stderr[1].copy()

    @property
    def stderr_beta(self) -> Array:
        """The standard errors of ``beta``."""
        return self.stderr_coint[: self._design.n_series]

    @property
    def stderr_det_coef_coint(self) -> Array:
        """The standard errors of ``det_coef_coint``."""
        return self.stderr_coint[self._design.n_series :]

    tvalues_alpha, pvalues_alpha, conf_int_alpha = _views("alpha")
    tvalues_beta, pvalues_beta, conf_int_beta = _views("beta")
    tvalues_gamma, pvalues_gamma, conf_int_gamma = _views("gamma")
    tvalues_det_coef, pvalues_det_coef, conf_int_det_coef = _views("det_coef")
    tvalues_det_coef_coint, pvalues_det_coef_coint, conf_int_det_coef_coint = _views(
        "det_coef_coint"
    )

    def _stacked_covariance(self, beta: Array, columns: Array) -> Array:
        """Return the covariance of ``vec[alpha beta', some short-run columns]``."""
        pick = np.eye(self._design.lags.stop)[:, columns]
        combination = block_diag(beta.T, pick)
        return self._covariance.of(combination)

    @cached_property
    def cov_params_default(self) -> Array:
        """The covariance of ``vec[alpha long_run', gamma, det_coef, omega]``."""
        design = self._design
        return self._stacked_covariance(
            self._estimates.beta, np.r_[design.lags, : design.lags.start]
        )

    @cached_property
    def cov_params_wo_det(self) -> Array:
        """The covariance of ``vec[pi, gamma]``, given beta."""
        return self._stacked_covariance(self.beta, np.r_[self._design.lags])

    @property
    def stderr_params(self) -> Array:
        """The square roots of the diagonal of ``cov_params_default``."""
        return np.sqrt(np.maximum(self.cov_params_default.diagonal(), 0))

    @cached_property
    def cov_var_repr(self) -> Array:
        """The covariance of the coefficients in ``var_rep``, stacked by columns."""
        return var_covariance(self._reduced, self._estimates, self._covariance)

    def _flat(self, beta: Array, equations: Array) -> pd.Series:
        """Stack the free elements of beta and then each equation."""
        sample, free = self._sample, ~self._fixed_beta.T
        terms = [*self._relations, *sample.short_run_labels(self.k_ar_diff)]
        keys = [
            (self._relations[j], sample.level_labels[i]) for j, i in np.argwhere(free)
        ]
        keys += [(name, term) for name in self.names for term in terms]
        codes, levels = (
            zip(
                *(labelled(part).factorize() for part in zip(*keys, strict=True)),
                strict=True,
            )
            if keys
            else ([[], []], [[], []])
        )
        index = pd.MultiIndex(levels, codes, names=["equation", "term"])
        return pd.Series(np.r_[beta.T[free], equations.ravel()], index)

    @cached_property
    def params(self) -> pd.Series:
        """The free elements of beta, then every equation, by equation and term."""
        estimates = self._estimates
        return self._flat(
            estimates.beta, np.hstack([estimates.alpha, estimates.short_run])
        )

    @cached_property
    def bse(self) -> pd.Series:
        """The standard errors of ``params``."""
        return self._flat(self.stderr_coint, self._equation_stderr)

    @property
    def tvalues(self) -> pd.Series:
        """The t-values of ``params``."""
        return pd.Series(
            _ratio(self.params.to_numpy(), self.bse.to_numpy()), self.params.index
        )

    @property
    def pvalues(self) -> pd.Series:
        """The two-sided normal p-values of ``params``."""
        return 2 * special.ndtr(-self.tvalues.abs())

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
