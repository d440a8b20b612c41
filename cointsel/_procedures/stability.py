"""Recursive estimates of a fit, and bootstrap tests of their constancy."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from numbers import Real

import numpy as np
import pandas as pd

from cointsel._core.estimation.estimates import Specification
from cointsel._core.estimation.normalization import with_identity
from cointsel._core.inference.bootstrap import (
    BootstrapOptions,
    BootstrapTest,
    compare_draws,
)
from cointsel._core.inference.sample_bootstrap import replicate_samples
from cointsel._core.inference.stability import (
    STATISTICS,
    CanonicalSample,
    stability_statistics,
)
from cointsel._core.linalg import Array
from cointsel._core.linalg.regression import Regression
from cointsel._io.saved.registry import saved_as
from cointsel._messages import brief
from cointsel._procedures.fit import Fit, refit
from cointsel._procedures.restrictions import require_relations

# A long sample is tested, and traced, at so many evenly spaced dates.
_TESTED_DATES, _TRACED_DATES = 200, 5000


def _sizes(first: int, nobs: int, most: int) -> Array:
    return np.linspace(first, nobs, min(nobs - first + 1, most)).round().astype(int)


@saved_as("stability_record")
@dataclass(frozen=True)
class Stability:
    """The tests of constancy, in the order of ``STATISTICS``, and the paths.

    Attributes
    ----------
    fit : Fit
        The model, without restrictions.
    restrictions_dropped : bool
        Whether the user's fit had restrictions or a short-run rank.
    first : int
        The number of observations in the first recursive estimate.
    statistics : ndarray
        NaN for beta where the rank leaves it nothing to estimate.
    bootstrap : BootstrapTest or None
        The p-values.
    """

    fit: Fit
    restrictions_dropped: bool
    first: int
    statistics: Array
    bootstrap: BootstrapTest | None

    @property
    def pvalues(self) -> Array:
        """The bootstrap p-values, or NaN."""
        if self.bootstrap is None:
            return np.full(len(STATISTICS), np.nan)
        return np.where(np.isnan(self.statistics), np.nan, self.bootstrap.pvalue)

    @cached_property
    def _canonical(self) -> CanonicalSample:
        return CanonicalSample.of(self.fit.design, self.fit.sample.levels)

    @cached_property
    def _recursion(self) -> Regression:
        sizes = _sizes(self.first, self.fit.data.nobs, _TRACED_DATES)
        return self._canonical.recursion(sizes)

    @property
    def dates(self) -> pd.Index:
        """The last date of each recursive sample."""
        return self.fit.index[_sizes(self.first, self.fit.data.nobs, _TRACED_DATES) - 1]

    @property
    def eigenvalues(self) -> Array:
        """The recursive eigenvalues, ``(dates, K)``."""
        ratio = self._recursion.eigenvalue_ratio
        return ratio / (1 + ratio)

    @property
    def beta(self) -> Array:
        """The recursive cointegrating vectors ``(dates, M, r)``, normalised alike."""
        beta = self._canonical.vectors @ self._recursion.vectors(self.fit.rank)
        return with_identity(beta, self.fit.normalized_on)


def _first_size(fit: Fit, trim: float) -> int:
    """Count the observations with which the recursion starts."""
    design, nobs, rows = fit.design, fit.data.nobs, len(fit.sample.levels)
    if not isinstance(trim, Real) or not 0 < float(trim) < 1:
        raise ValueError(f"trim must lie between 0 and 1, not {brief(trim)}.")
    terms = design.terms.restricted(0, rows)[fit.data.rows]
    # A step or a ramp cannot be estimated until it has begun.
    begun = (terms != terms[0]).argmax(axis=0).max(initial=0) + design.k_ar_diff + 3
    # Observations that a dummy fits exactly carry no information.
    informative = np.flatnonzero(~np.isin(fit.data.rows, design.terms.impulses))
    needed = design.n_levels + design.n_modelled + 3
    first = nobs
    if needed <= len(informative):
        first = max(math.ceil(trim * nobs), begun, informative[needed - 1] + 1)
    if first >= nobs:
        raise ValueError(
            f"Too few observations for recursive estimates: the first needs {needed}, "
            f"a share trim={trim} of all {nobs}, and a few after the last break."
        )
    return int(first)


def stability(
    fit: Fit, trim: float = 0.2, plan: BootstrapOptions | None = None
) -> Stability:
    """Test that beta and the eigenvalues are constant, at the fit's rank and lag."""
    require_relations(fit, "stability")
    dropped = fit.specification.restrictions is not None
    dropped |= fit.specification.iterates(fit.design)
    if dropped:
        fit = refit(replace(fit, specification=Specification(fit.rank)), None)
    design, levels, first = fit.design, fit.sample.levels, _first_size(fit, trim)
    sizes = _sizes(first, fit.data.nobs, _TESTED_DATES)
    compute = partial(stability_statistics, design=design, rank=fit.rank, sizes=sizes)
    statistics, bootstrap = compute(levels), None
    if plan is not None:
        width = design.n_levels + design.n_modelled
        cost = len(levels) * (4 * design.width + 2 * design.n_levels * fit.rank)
        cost += 3 * len(sizes) * width**2
        draws = replicate_samples(
            design, levels, fit.system, compute, len(STATISTICS), cost, plan
        )
        bootstrap = compare_draws(draws, statistics, [fit.system] * len(draws), plan)
    if fit.rank == design.n_levels:
        statistics[:2] = np.nan
    return Stability(fit, dropped, first, statistics, bootstrap)
