"""Settle the deterministic case, the lag and the rank, each in view of the others."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cointsel._core.estimation.estimates import Specification, estimate, log_likelihood
from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._core.linalg import log_det
from cointsel._input.caveats import Caveat
from cointsel._input.reduction import LaggedSample, at_lag
from cointsel._input.sample import Sample
from cointsel._models.selector import PICSelector
from cointsel._procedures.integration import growth_pvalues
from cointsel._procedures.outliers import with_found_outliers
from cointsel._procedures.rank import resolve_rank
from cointsel._procedures.report import TERMS_SIGNIF
from cointsel._results.selection import SelectionResults


@dataclass(frozen=True)
class Request:
    """What the user has fixed. ``coint_rank`` is a rank or the name of a rule."""

    maxlags: int | None
    k_ar_diff: int | None
    coint_rank: int | str


def terms_pvalue(smaller: Sample, larger: Sample, k_ar_diff: int, rank: int) -> float:
    """Test the terms that ``larger`` adds, by likelihood ratio; NaN if it adds none."""
    specification, llf, n_params = Specification(rank), [], []
    for sample in smaller, larger:
        reduced = at_lag(sample, k_ar_diff).reduced
        factor = estimate(reduced, specification).factor
        llf.append(log_likelihood(reduced, log_det(factor)))
        n_params.append(specification.n_params(reduced.design))
    if n_params[1] == n_params[0]:
        return np.nan
    statistic = np.maximum(2 * (llf[1] - llf[0]), 0)
    return float(chi2_pvalue(statistic, n_params[1] - n_params[0]))


def _significant(pvalue: float | None) -> bool:
    return pvalue is not None and pvalue < TERMS_SIGNIF


@dataclass(frozen=True)
class Candidate:
    """A deterministic case, with the lag and the rank that are chosen under it."""

    sample: Sample
    request: Request

    @cached_property
    def selection(self) -> SelectionResults:
        """The grid of lags and ranks."""
        return PICSelector(self.sample, maxlags=self.request.maxlags).fit()

    @cached_property
    def data(self) -> LaggedSample:
        """The sample at the given lag, or at the best one on the grid."""
        lag, rank = self.request.k_ar_diff, self.request.coint_rank
        if lag is None and isinstance(rank, str):
            lag = self.selection.order.k_ar_diff
        elif lag is None:
            scores = self.selection.grid[self.selection.criterion]
            lag = int(scores.xs(rank, level="coint_rank").idxmin())
        return with_found_outliers(at_lag(self.sample, lag))

    @cached_property
    def rank(self) -> int:
        """The given rank, or the rule's on the whole sample."""
        return resolve_rank(self.data, self.request.coint_rank)[0]

    def _trend_pvalue(self, k_ar_diff: int) -> float | None:
        """Test a trend in the relations; ``None`` if the sample has no room for it."""
        if not self.rank:
            return np.nan
        sample = self.data.sample
        co, coli = (sample.with_terms(deterministic=case) for case in ("co", "coli"))
        try:
            return terms_pvalue(co, coli, k_ar_diff, self.rank)
        except ValueError:
            return None

    @cached_property
    def tests(self) -> dict[str, Any]:
        """The p-values of the deterministic terms, at this lag and rank.

        ``"trend"`` is NaN at rank 0, and ``"drift"`` at full rank. Too short a lag can
        imitate a trend, so ``"trend_longer"`` has one lag more, unless the lag was
        given. A relation with a constant can imitate a drift, so ``"growth"`` tests
        the series one by one, and ``"growing"`` names those in which it is significant.
        """
        lag, full = self.data.k_ar_diff, self.data.sample.full_system()
        trend = longer = self._trend_pvalue(lag)
        if _significant(trend) and self.request.k_ar_diff is None:
            longer = self._trend_pvalue(lag + 1)
        ci, co = (full.with_terms(deterministic=case) for case in ("ci", "co"))
        growth = growth_pvalues(full, lag)
        growing = np.flatnonzero(growth < TERMS_SIGNIF)
        return {
            "trend": trend,
            "trend_longer": trend if longer is None else longer,
            "drift": terms_pvalue(ci, co, lag, self.rank),
            "growth": float(growth.min()),
            "growing": [full.series[i] for i in growing],
        }

    @property
    def needs_trend(self) -> bool:
        """Whether a trend in the relations is significant, at a longer lag too."""
        return all(_significant(self.tests[t]) for t in ("trend", "trend_longer"))

    @property
    def needs_drift(self) -> bool:
        """Whether either test of a drift is significant."""
        return any(_significant(self.tests[t]) for t in ("drift", "growth"))


def choose_deterministic(sample: Sample, request: Request) -> tuple[Candidate, Caveat]:
    """Take the most general case whose own term is significant in its own model.

    Each case gets its own lag and rank. The reason holds the p-values in the chosen
    model. If they favour a case that its own model did not, ``rival`` describes that.
    """
    coli, co, ci = (
        Candidate(sample.with_terms(deterministic=case), request)
        for case in ("coli", "co", "ci")
    )
    if coli.needs_trend:
        return coli, Caveat("trend", coli.tests)
    # In a partial system the rank tests under "co" are invalid if the data drift, and
    # those under "coli" are not (Harbo et al. 1998). Under breaks "co" has no tests.
    drifting = coli if sample.conditioning or sample.breaks else co
    chosen = drifting if drifting.needs_drift else ci
    if chosen is coli and sample.breaks:
        return coli, Caveat("drift_under_breaks", coli.tests)
    if chosen is coli:
        return coli, Caveat("drift_in_partial_system", coli.tests)
    if chosen.needs_trend:
        term, rival = "trend", coli
    elif chosen is ci and ci.needs_drift:
        term, rival = "drift", drifting
    else:
        return chosen, Caveat("no_trend", chosen.tests)
    other = {
        "deterministic": rival.sample.terms.deterministic,
        "k_ar_diff": rival.data.k_ar_diff,
        "coint_rank": rival.rank,
        **rival.tests,
    }
    return chosen, Caveat("unsettled", chosen.tests | {"term": term, "rival": other})
