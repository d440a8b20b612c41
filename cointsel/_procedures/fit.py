"""Estimate a model. ``Fit`` is the record that every view of a fitted model reads."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.dynamics.forecast import Horizon, project
from cointsel._core.dynamics.half_life import half_lives
from cointsel._core.dynamics.system import System, complete_system, conditional_system
from cointsel._core.estimation import normalization
from cointsel._core.estimation.estimates import (
    Estimates,
    Specification,
    estimate,
    log_likelihood,
)
from cointsel._core.estimation.short_run import level_regression
from cointsel._core.inference.covariance import (
    Covariance,
    equation_covariance,
    free_relation_stderr,
    relation_stderr,
    var_covariance,
)
from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._core.inference.vector_tests import CointegratingSpace
from cointsel._core.linalg import Array, inverse, log_det, unvec
from cointsel._core.model.design import Design
from cointsel._core.model.restrictions import Restrictions
from cointsel._core.selection.criteria import penalty
from cointsel._input.reduction import LaggedSample
from cointsel._input.restrictions import check_feasible
from cointsel._input.sample import Sample
from cointsel._io.saved.registry import saved_as
from cointsel._messages import ConvergenceWarning
from cointsel._procedures.normalization import normalise, rotatable
from cointsel._procedures.rules import RankEvidence


@saved_as("fit_record")
@dataclass(frozen=True)
class Fit:
    """A fitted model. Whatever follows from the estimates is computed on first use.

    Attributes
    ----------
    data : LaggedSample
        The sample and the lag.
    specification : Specification
        The ranks and the restrictions.
    estimates : Estimates
        The normalised maximum-likelihood estimates.
    normalized_on : list of int
        The series on which each cointegrating vector is normalised.
    rule, short_run_rule : str or None
        The rules that chose the two ranks; ``None`` where a rank was given.
    source : Fit or None
        The fit that the parameters come from, if they were applied to other data.
    """

    data: LaggedSample
    specification: Specification
    estimates: Estimates
    normalized_on: list[int]
    rule: str | None = None
    short_run_rule: str | None = None
    source: Fit | None = None

    @property
    def estimation(self) -> Fit:
        """The fit on the sample that the parameters were estimated from."""
        return self if self.source is None else self.source

    def estimated_here(self) -> Fit:
        """Return this fit, unless its parameters come from another sample."""
        if self.source is not None:
            raise ValueError(
                "This needs parameters that were estimated on these data, and these "
                "come from another sample. Use the original fit, or pass refit=True "
                "to apply or append."
            )
        return self

    @property
    def sample(self) -> Sample:
        """The data, with their labels."""
        return self.data.sample

    @property
    def design(self) -> Design:
        """The regressors."""
        return self.data.design

    @property
    def rank(self) -> int:
        """The cointegrating rank."""
        return self.specification.rank

    @property
    def index(self) -> pd.Index:
        """The dates of the fitted observations."""
        index = self.sample.index
        return (
            index[self.data.rows]
            if self.sample.terms.holes
            else index[self.data.k_ar_diff + 1 :]
        )

    @cached_property
    def relations(self) -> list[str]:
        """The labels of the cointegrating relations."""
        return [self.sample.unused(f"ec{i + 1}") for i in range(self.rank)]

    @property
    def equation_terms(self) -> list[Hashable]:
        """The labels of each equation's regressors: relations, then the short run."""
        return [*self.relations, *self.sample.short_run_labels(self.data.k_ar_diff)]

    @cached_property
    def plausible(self) -> range | None:
        """The plausible ranks, if a rule chose the rank."""
        if self.source is not None:
            return self.source.plausible
        if self.rule is None:
            return None
        return RankEvidence(self.data.reduced).plausible_range()

    # The restrictions.

    @cached_property
    def no_restrictions(self) -> Restrictions:
        """The empty set of restrictions on this model."""
        return Restrictions.none(
            self.rank, self.design.n_modelled, self.design.n_levels
        )

    @cached_property
    def normalised_restrictions(self) -> Restrictions:
        """The restrictions, with the normalisation among them."""
        own = self.specification.restrictions
        return normalization.pin(
            own or self.no_restrictions, self.normalized_on, rotatable(own)
        )

    @cached_property
    def fixed_beta(self) -> Array:
        """Which elements of beta, ``(M, r)``, are fixed and not estimated."""
        fixed = np.count_nonzero(self.normalised_restrictions.beta_basis, axis=1) == 0
        return unvec(fixed, self.design.n_levels, self.rank)

    @property
    def identified(self) -> bool:
        """Whether the restrictions, if there are any, identify the relations."""
        restrictions = self.specification.restrictions
        return restrictions is None or restrictions.identified

    @property
    def cointegrating_space(self) -> CointegratingSpace:
        """The estimated cointegrating space, without this fit's restrictions."""
        reduced = self.estimation.data.reduced
        long_run = level_regression(reduced, self.estimates.indices)
        return CointegratingSpace(long_run, self.rank, reduced.scale, reduced.nobs)

    @property
    def weakly_normalised(self) -> bool:
        """Whether some relation may do without all the series normalised on."""
        n_series = self.design.n_series
        if self.specification.restrictions is not None or self.rank in (0, n_series):
            return False
        others = np.delete(np.arange(n_series), self.normalized_on)[None]
        return bool(chi2_pvalue(self.cointegrating_space.wald(others)[0], 1) > 0.1)

    # The likelihood.

    @cached_property
    def llf(self) -> float:
        """The log-likelihood, given the conditioning variables."""
        if self.source is None:
            factor = self.estimates.factor
            return float(log_likelihood(self.data.reduced, log_det(factor)))
        factor = self.estimates.factor / np.sqrt(self.source.data.nobs)
        whitened = self.residuals @ inverse(factor)
        constant = self.design.n_modelled * np.log(2 * np.pi) + log_det(factor)
        return float(-(self.data.nobs * constant + (whitened**2).sum()) / 2)

    @property
    def n_params(self) -> int:
        """The number of free coefficients."""
        return self.specification.n_params(self.design)

    def criterion(self, name: str) -> float:
        """Return ``"aic"``, ``"bic"`` or ``"hqic"``."""
        return -2 * self.llf + float(penalty(name, self.data.nobs)) * self.n_params

    @property
    def sigma(self) -> Array:
        """The maximum-likelihood covariance of the residuals, ``(K, K)``."""
        return (
            self.estimates.factor.T @ self.estimates.factor / self.estimation.data.nobs
        )

    # The dynamics.

    @cached_property
    def system(self) -> System:
        """All N equations, with a marginal model of the conditioning variables."""
        return complete_system(self.estimation.data.reduced, self.estimates)

    @cached_property
    def conditional_system(self) -> System:
        """The system in which the conditioning variables' changes are given."""
        return conditional_system(self.estimation.data.reduced, self.estimates)

    @cached_property
    def residuals(self) -> Array:
        """The residuals, ``(T, K)``."""
        sample, n_modelled = self.sample, self.design.n_modelled
        shocks = self.conditional_system.residuals(sample.terms, sample.levels)
        shocks = shocks[self.data.rows - self.data.k_ar_diff - 1]
        omega = self.estimates.short_run[:, self.design.conditioning]
        return shocks[:, :n_modelled] - shocks[:, n_modelled:] @ omega.T

    def project(
        self, horizon: Horizon, origin: int, values: Array
    ) -> tuple[Array, Array]:
        """Return the forecasts from the row ``origin`` on, and their variances."""
        past = self.sample.levels[:origin]
        return project(self.system, self.design.n_modelled, horizon, past, values)

    @cached_property
    def completed_levels(self) -> Array:
        """The levels, with each missing value replaced by its expectation."""
        sample, order = self.sample, self.system.order
        if sample.missing is None:
            return sample.levels
        start, later = np.split(sample.levels, [order])
        horizon = Horizon(sample.terms, ~sample.missing[order:])
        return np.vstack(
            [start, project(self.system, sample.n_modelled, horizon, start, later)[0]]
        )

    @property
    def equilibrium_errors(self) -> Array:
        """``beta' X*`` at every row of the sample, ``(rows, r)``."""
        sample = self.sample
        terms = sample.terms.restricted(1, len(sample.levels) + 1)
        return np.hstack([sample.observed, terms]) @ self.estimates.beta

    @cached_property
    def half_lives(self) -> Array:
        """The periods in which each relation halves a shock to itself, ``(r,)``."""
        return half_lives(self.system)

    # The sampling uncertainty.

    @cached_property
    def shown_intervals(self) -> dict[float, Any]:
        """The confidence sets that summaries have found so far, by their level."""
        return {}

    @cached_property
    def covariance(self) -> Covariance:
        """The covariance of the equations' coefficients, given beta."""
        subset = self.specification.subset
        return equation_covariance(
            self.estimation.data.reduced,
            self.estimates,
            self.specification.restrictions,
            None if subset is None else subset.zeros,
        )

    @cached_property
    def _alpha_and_beta_stderr(self) -> tuple[Array | None, Array]:
        reduced, estimates = self.estimation.data.reduced, self.estimates
        if self.specification.restrictions is None and estimates.indices is None:
            return None, free_relation_stderr(reduced, estimates, self.normalized_on)
        return relation_stderr(reduced, estimates, self.normalised_restrictions)

    @property
    def beta_stderr(self) -> Array:
        """The standard errors of beta, ``(M, r)``: 0 if fixed, NaN if unidentified."""
        return self._alpha_and_beta_stderr[1]

    @cached_property
    def equation_stderr(self) -> Array:
        """The standard errors of ``[alpha, d, dZ, lags]``, a row for each equation."""
        stderr = self.covariance.stderr
        if self.specification.restrictions is not None:
            joint = self._alpha_and_beta_stderr[0]
            if joint is not None:
                stderr[:, : self.rank] = joint
        return stderr

    @cached_property
    def var_covariance(self) -> Array:
        """The covariance of the coefficients of the VAR in levels."""
        return var_covariance(
            self.estimation.data.reduced, self.estimates, self.covariance
        )


def fit_model(
    data: LaggedSample,
    specification: Specification,
    rule: str | None = None,
    short_run_rule: str | None = None,
    *,
    normalize: Any = None,
    start: Array | None = None,
) -> Fit:
    """Estimate and normalise; ``start`` is a beta near a restricted maximum."""
    estimates = estimate(data.reduced, specification, start)
    if not estimates.converged:
        warnings.warn(
            "The switching algorithm did not converge: the likelihood is nearly flat "
            "in some direction, or has no maximum. Treat the estimates as approximate.",
            ConvergenceWarning,
            stacklevel=3,
        )
    estimates, rows = normalise(data, estimates, specification.restrictions, normalize)
    return Fit(data, specification, estimates, rows, rule, short_run_rule)


def refit(
    fit: Fit, restrictions: Restrictions | None, start: Array | None = None
) -> Fit:
    """Fit the same model under other restrictions, with its normalisation if it can."""
    specification = replace(fit.specification, restrictions=restrictions)
    if specification.subset and restrictions is not fit.specification.restrictions:
        freed = replace(specification.subset, first_step=None)
        specification = replace(specification, subset=freed)
    new = fit_model(fit.data, specification, fit.rule, fit.short_run_rule, start=start)
    return renormalised(new, fit.normalized_on) if rotatable(restrictions) else new


def unrestricted(fit: Fit, start: Array | None = None) -> Fit:
    """Fit the same model without its restrictions and its zeros."""
    specification = replace(fit.specification, subset=None)
    return refit(replace(fit, specification=specification), None, start)


def at_maximum(fit: Fit) -> Fit:
    """Free a beta that was held, so that likelihood ratios start from a maximum."""
    subset = fit.specification.subset
    if subset is None or subset.first_step is None:
        return fit
    specification = replace(fit.specification, subset=replace(subset, first_step=None))
    return refit(replace(fit, specification=specification), specification.restrictions)


def renormalised(fit: Fit, rows: list[int]) -> Fit:
    """Normalise on these series, unless the estimates or restrictions rule that out."""
    if fit.normalized_on == rows:
        return fit
    names, restrictions = (
        [fit.sample.series[i] for i in rows],
        fit.specification.restrictions,
    )
    try:
        estimates, rows = normalise(fit.data, fit.estimates, restrictions, names)
    except ValueError:
        return fit
    return replace(fit, estimates=estimates, normalized_on=rows)


def restrict(fit: Fit, more: Restrictions) -> Fit:
    """Fit the same model with further restrictions."""
    own = fit.specification.restrictions
    return refit(fit, check_feasible(more if own is None else own & more))
