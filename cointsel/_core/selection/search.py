"""The rules that choose the lag and the ranks, for one sample or a batch."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cointsel._core.linalg import Array
from cointsel._core.linalg.regression import Regression
from cointsel._core.model.design import ReducedData
from cointsel._core.selection.criteria import (
    CRITERIA,
    Scores,
    first_accepted,
    grid_scores,
    lag_regressions,
    rank_statistics,
    short_run_criterion,
    short_run_scores,
)

TRACE_ROUTES = {"aic-trace": "aic", "hq-trace": "hqic", "bic-trace": "bic"}
TWO_STEP = {"hq-pic": "hqic", "bic-pic": "bic"}


@dataclass(frozen=True)
class Search:
    """A search over all models nested in ``largest``; each part is computed once.

    ``trace_critical`` holds the critical values for null ranks 0 to K - 1, or NaN.
    """

    largest: ReducedData
    short_run: bool
    trace_critical: Array
    _cells: dict[tuple[int, int], Scores] = field(default_factory=dict, init=False)

    @property
    def rules(self) -> tuple[str, ...]:
        """The rules that apply."""
        routes = () if np.isnan(self.trace_critical).any() else TRACE_ROUTES
        return (*(TWO_STEP if self.short_run else ()), *CRITERIA, *routes)

    @cached_property
    def by_lag(self) -> Regression:
        """The long-run regression at every lag."""
        return lag_regressions(self.largest)

    @cached_property
    def pairs(self) -> Array:
        """The lags and short-run ranks searched: rank 0 goes with no lags only."""
        design = self.largest.design
        ranks = (
            range(1, design.n_modelled + 1) if self.short_run else [design.n_modelled]
        )
        lags = range(1, design.k_ar_diff + 1)
        return np.array([(0, 0), *((k, s) for k in lags for s in ranks)])

    @property
    def converged(self) -> bool:
        """Whether every fit made so far has settled."""
        return all(scores.converged for scores in self._cells.values())

    def cell(self, k_ar_diff: int, short_run_rank: int) -> Scores:
        """Score the K + 1 ranks of one pair."""
        key = int(k_ar_diff), int(short_run_rank)
        if key not in self._cells:
            self._cells[key] = short_run_scores(self.largest, *key)
        return self._cells[key]

    @cached_property
    def plain(self) -> Scores:
        """The scores of every lag and rank at full short-run rank."""
        return grid_scores(self.largest, self.by_lag)

    @cached_property
    def scores(self) -> Scores:
        """The whole grid, as ``(..., pairs, K + 1)``."""
        if not self.short_run:
            return self.plain
        cells = [self.cell(*pair) for pair in self.pairs]
        llf, n_params, pic = (
            np.stack([getattr(cell, name) for cell in cells], axis=-2)
            for name in ("llf", "n_params", "pic")
        )
        return Scores(llf, n_params, pic, self.largest.nobs)

    def choose(self, rule: str) -> Array:
        """Return the lag, the rank and the short-run rank, as ``(..., 3)``."""
        if rule in TRACE_ROUTES:
            return self._lag_then_trace(TRACE_ROUTES[rule])
        if rule in TWO_STEP:
            pair, rank = self._pair_then_pic(TWO_STEP[rule])
        else:
            values = self.scores[rule]
            best = values.reshape(*values.shape[:-2], -1).argmin(axis=-1)
            pair, rank = np.divmod(best, values.shape[-1])
        return np.stack([self.pairs[pair, 0], rank, self.pairs[pair, 1]], axis=-1)

    def _lag_then_trace(self, criterion: str) -> Array:
        lag = self.plain[criterion][..., -1].argmin(axis=-1)
        trace = rank_statistics(self.by_lag.eigenvalue_ratio, self.largest.nobs)[
            "trace"
        ]
        ranks = first_accepted(trace > self.trace_critical)
        rank = np.take_along_axis(ranks, lag[..., None], axis=-1)[..., 0]
        return np.stack(
            [lag, rank, self.largest.design.n_modelled * (lag > 0)], axis=-1
        )

    def _pair_then_pic(self, criterion: str) -> tuple[Array, Array]:
        largest = self.largest
        values = [
            short_run_criterion(largest.shorten(k), criterion)[..., min(k, 1) :]
            for k in range(largest.design.k_ar_diff + 1)
        ]
        pair = np.concatenate(values, axis=-1).argmin(axis=-1)
        if pair.ndim == 0:
            return pair, self.cell(*self.pairs[pair]).pic.argmin(axis=-1)
        rank = np.empty_like(pair)
        for i in np.unique(pair):
            k, s = self.pairs[i].tolist()
            rank[pair == i] = short_run_scores(largest[pair == i], k, s).pic.argmin(
                axis=-1
            )
        return pair, rank
