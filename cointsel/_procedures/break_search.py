"""Search for breaks at unknown dates, with a p-value that allows for the search."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, partial
from numbers import Real

import numpy as np

from cointsel._core.estimation.estimates import Specification
from cointsel._core.inference.bootstrap import (
    BootstrapOptions,
    BootstrapTest,
    compare_draws,
)
from cointsel._core.inference.break_search import break_ratios, candidate_rows
from cointsel._core.inference.sample_bootstrap import replicate_samples
from cointsel._core.linalg import Array
from cointsel._core.model.design import Design
from cointsel._input.arguments import integer
from cointsel._input.reduction import LaggedSample
from cointsel._io.saved.registry import saved_as
from cointsel._messages import brief
from cointsel._procedures.fit import fit_model
from cointsel._procedures.outliers import find_outliers
from cointsel._procedures.rank import resolve_rank

MAX_PAIRS = 200_000


@saved_as("break_search_record")
@dataclass(frozen=True)
class BreakSearch:
    """The likelihood ratio of each candidate, and the bootstrap of the largest.

    Attributes
    ----------
    data : LaggedSample
        The model without the breaks.
    rank, rule
        The cointegrating rank, and the rule that chose it if one did.
    raised_from_zero : bool
        Whether that rule chose rank 0, and the search was made at rank 1.
    trim : float
        The share of the observations that each regime has at least.
    candidates, ratios : ndarray
        The first rows of the new regimes ``(candidates, n_breaks)``, and their ratios.
    bootstrap : BootstrapTest or None
        The test of the largest ratio.
    critical : float
        The bootstrap's 5% critical value, or NaN.
    """

    data: LaggedSample
    rank: int
    rule: str | None
    raised_from_zero: bool
    trim: float
    candidates: Array
    ratios: Array
    bootstrap: BootstrapTest | None
    critical: float

    @property
    def rows(self) -> list[int]:
        """The first row of each new regime, at the largest ratio."""
        return self.candidates[self.ratios.argmax()].tolist()

    @property
    def dates(self) -> list[Hashable]:
        """The dates of those rows."""
        return [self.data.sample.index[row] for row in self.rows]

    @property
    def statistic(self) -> float:
        """The largest ratio."""
        return float(self.ratios.max())

    @property
    def pvalue(self) -> float:
        """Its bootstrap p-value, or NaN."""
        return np.nan if self.bootstrap is None else float(self.bootstrap.pvalue[0])

    @cached_property
    def untreated_rows(self) -> list[int]:
        """The outliers that have no dummy in the model without the breaks."""
        return [found.row for found in find_outliers(self.data)]

    @property
    def outlying_rows(self) -> list[int]:
        """The outliers that the best breaks' impulse dummies would absorb."""
        lags = range(self.data.k_ar_diff + 1)
        dummied = {row + lag for row in self.rows for lag in lags}
        return [row for row in self.untreated_rows if row in dummied]

    def profile(self) -> tuple[Array, Array]:
        """Return each row, and the largest ratio with a break there."""
        best = np.full(len(self.data.sample.levels), -np.inf)
        for rows in self.candidates.T:
            np.maximum.at(best, rows, self.ratios)
        (rows,) = np.nonzero(np.isfinite(best))
        return rows, best[rows]


def _candidates(data: LaggedSample, n_breaks: int, trim: float) -> Array:
    design, rows = data.design, len(data.sample.levels)
    if not isinstance(trim, Real) or not 0 < float(trim) < 0.5:
        raise ValueError(f"trim must lie between 0 and 0.5, not {brief(trim)}.")
    has_trend = design.terms.has("li")
    # A regime loses k + 1 observations, and needs some more for its level and trend.
    shortest = max(math.ceil(trim * rows - 1e-9), data.k_ar_diff + 2 + has_trend)
    added = n_breaks * (data.k_ar_diff + 2 + has_trend)
    if data.nobs <= design.width + added:
        raise ValueError(
            f"Too few observations to search for breaks: the model would need more "
            f"than {design.width + added}, and there are {data.nobs}. Use fewer lags."
        )
    starts, seconds = candidate_rows(design, rows, shortest)
    if n_breaks == 2 and (len(starts) - seconds).sum() > MAX_PAIRS:
        raise ValueError(
            f"With {rows:,} observations there are more than {MAX_PAIRS:,} pairs of "
            "dates to search. Search for one break, put it in breaks=, and search "
            "again."
        )
    candidates = starts[:, None]
    if n_breaks == 2:
        pairs = zip(starts, seconds, strict=True)
        candidates = np.array([(a, b) for a, second in pairs for b in starts[second:]])
    if not len(candidates):
        raise ValueError(
            f"With trim={trim} and {rows} observations each regime needs {shortest}, "
            "which leaves no date to search. Lower trim, n_breaks or the lag."
        )
    return candidates


def _largest_ratio(x: Array, design: Design, rank: int, candidates: Array) -> Array:
    return break_ratios(design, x, rank, candidates).max(axis=1, keepdims=True)


def find_breaks(
    data: LaggedSample,
    coint_rank: int | str,
    n_breaks: int = 1,
    trim: float = 0.15,
    plan: BootstrapOptions | None = None,
) -> BreakSearch:
    """Maximise the likelihood ratio of one or two breaks over their dates."""
    design, levels = data.design, data.sample.levels
    case = design.terms.deterministic
    if case not in ("ci", "coli"):
        raise ValueError(
            f'Breaks cannot be searched for with deterministic="{case}". Use "ci" for '
            'shifts in the level of series without a trend, or "coli" for shifts in '
            "level and trend."
        )
    candidates = _candidates(data, integer("n_breaks", n_breaks, 1, 2), trim)
    rank, rule = resolve_rank(data, coint_rank)
    # An omitted break can hide a relation, so search at rank 1 if a rule chose 0.
    raised = rank == 0 and rule is not None
    rank = 1 if raised else rank
    if rank == 0 and case == "ci":
        raise ValueError(
            "At coint_rank=0 there is no relation whose level could shift. Search at "
            'coint_rank=1, or use deterministic="coli" for a break in the drift.'
        )
    system = fit_model(data, Specification(rank)).system
    ratios = break_ratios(design, levels[None], rank, candidates)[0]
    bootstrap, critical = None, np.nan
    if plan is not None:
        largest = partial(
            _largest_ratio, design=design, rank=rank, candidates=candidates
        )
        cost = 6 * len(levels) * design.width + 50 * len(candidates)
        draws = replicate_samples(design, levels, system, largest, 1, cost, plan)
        bootstrap = compare_draws(draws, ratios.max(keepdims=True), [system], plan)
        if np.isfinite(draws).any():
            critical = float(np.nanquantile(draws, 0.95))
    return BreakSearch(
        data, rank, rule, raised, float(trim), candidates, ratios, bootstrap, critical
    )
