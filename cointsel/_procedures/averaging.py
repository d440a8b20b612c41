"""Fit the models that an averaged forecast combines, and combine their forecasts."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointsel._core.dynamics.forecast import Horizon, project
from cointsel._core.dynamics.system import System
from cointsel._core.estimation.averaging import (
    ShrunkEstimates,
    UsualChanges,
    shrunk_estimates,
)
from cointsel._core.linalg import Array
from cointsel._core.model.design import Design
from cointsel._core.selection.criteria import rank_statistics, reimers_factor
from cointsel._input.breaks import longest_lag_of_regimes
from cointsel._input.dates.calendar import periods_per_year
from cointsel._input.reduction import LaggedSample, at_lag, longest_lag
from cointsel._input.sample import Sample
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.plausible import nearest_critical_values, plausible_bounds

saved_as("usual_changes")(UsualChanges)
saved_as("shrunk_estimates")(ShrunkEstimates)


def default_lags(sample: Sample) -> int:
    """Return a year of lags, from 2 to 12, cut to keep most of the observations."""
    rows, per_year = len(sample.levels), periods_per_year(sample.index) or 4
    lags = min(
        max(per_year, 2), 12, rows // 8, longest_lag_of_regimes(sample.terms, rows)
    )
    while lags > 1 and len(sample.design(lags).observations(rows)) < 0.7 * rows:
        lags -= 1
    return max(lags, 0)


def for_relations(sample: Sample, maxlags: int) -> LaggedSample:
    """Return the sample at the lag of the relations: 1, or 0 if rows are scarce."""
    affordable = longest_lag(sample.design(0), len(sample.levels), 2)
    return at_lag(sample, max(min(1, maxlags, affordable), 0), "maxlags")


@saved_as("averaged_record")
@dataclass(frozen=True)
class Averaged:
    """Shrunk estimates at each rank; from the ``source`` if these are other data."""

    data: LaggedSample
    estimates: ShrunkEstimates
    source: Averaged | None = None

    @property
    def estimation(self) -> Averaged:
        """The fit on the sample that the parameters were estimated from."""
        return self if self.source is None else self.source

    @property
    def sample(self) -> Sample:
        """The data, with their labels."""
        return self.data.sample

    @property
    def design(self) -> Design:
        """The regressors."""
        return self.data.design

    @property
    def weights(self) -> Array:
        """The weight of each rank from 0 to K."""
        count = len(self.estimates.alpha)
        return np.r_[np.zeros(self.design.n_modelled + 1 - count), [1 / count] * count]

    @cached_property
    def system(self) -> System:
        """The batch of systems, one for each rank that has weight."""
        own = self.estimates
        return System(own.alpha, own.beta, own.gamma, own.phi, own.sigma)

    def project(
        self, horizon: Horizon, origin: int, values: Array
    ) -> tuple[Array, Array]:
        """Return the mean and the variance of the mixture, from the row ``origin``."""
        past, lags = self.sample.levels[:origin], self.data.k_ar_diff
        past = self.estimates.usual.tempered(horizon.terms, past, lags)
        paths, variances = project(
            self.system, self.design.n_modelled, horizon, past, values
        )
        factors = self.estimates.variance_factors(len(horizon.known))
        return paths.mean(axis=0), factors * variances.mean(axis=0) + paths.var(axis=0)


def fit_averaged(data: LaggedSample) -> Averaged:
    """Find the relations by Johansen's method, and estimate each plausible rank."""
    reduced = for_relations(data.sample, data.k_ar_diff).reduced
    design, long_run = reduced.design, reduced.long_run
    # Reimers' correction: in a wide system chance alone gives large roots.
    size = reduced.nobs * reimers_factor(reduced)
    statistics = rank_statistics(long_run.eigenvalue_ratio, size)["max_eig"]
    doubt = nearest_critical_values(design, 0.025) / np.maximum(statistics, 1e-8)
    estimates = shrunk_estimates(
        data.design,
        data.sample.levels,
        long_run.vectors(design.n_modelled),
        doubt,
        int(plausible_bounds(reduced)[0]),
    )
    return Averaged(data, estimates)
