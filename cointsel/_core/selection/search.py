"""The search over lags and ranks, for one sample or a batch."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cointsel._core.linalg import Array
from cointsel._core.linalg.regression import Regression
from cointsel._core.model.design import ReducedData
from cointsel._core.selection.criteria import (
    Scores,
    first_accepted,
    grid_scores,
    lag_regressions,
    rank_statistics,
    short_run_criterion,
    short_run_scores,
)


@dataclass(frozen=True)
class Search:
    """All models nested in ``largest``, on its sample; each is scored only once.

    A choice is an integer array ``(..., 3)``: the number of lagged differences, the
    cointegrating rank and the short-run rank. The last is searched if ``short_run``.
    ``leading`` is as in :func:`short_run_scores`, and ``df_correction`` gives the trace
    test Reimers' (1992) factor.
    """

    largest: ReducedData
    short_run: bool
    leading: bool = False
    df_correction: bool = False
    _cells: dict[tuple[int, int], Scores] = field(default_factory=dict, init=False)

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
            self._cells[key] = short_run_scores(self.largest, *key, self.leading)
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

    def _choice(self, pair: Array, rank: Array) -> Array:
        return np.stack([self.pairs[pair, 0], rank, self.pairs[pair, 1]], axis=-1)

    def minimum(self, criterion: str) -> Array:
        """Choose the model with the lowest value of a criterion."""
        values = self.scores[criterion]
        best = values.reshape(*values.shape[:-2], -1).argmin(axis=-1)
        return self._choice(*np.divmod(best, values.shape[-1]))

    def lag_then_trace(self, criterion: str, critical: Array) -> Array:
        """Choose the lag of the VAR in levels by a criterion, then test for the rank.

        ``critical`` holds the trace test's ``(K,)`` critical values.
        """
        lag = self.plain[criterion][..., -1].argmin(axis=-1)
        statistics = rank_statistics(self.by_lag.eigenvalue_ratio, self.largest.nobs)
        trace, design = statistics["trace"], self.largest.design
        if self.df_correction:
            orders = np.arange(1, design.k_ar_diff + 2)[:, None]
            trace = trace * (1 - design.n_series * orders / self.largest.nobs)
        ranks = first_accepted(trace > critical)
        rank = np.take_along_axis(ranks, lag[..., None], axis=-1)[..., 0]
        short_run_rank = np.where(lag > 0, self.largest.design.n_modelled, 0)
        return np.stack([lag, rank, short_run_rank], axis=-1)

    def two_step(self, criterion: str) -> Array:
        """Choose the lag and short-run rank by a criterion, then the rank by PIC.

        The first step leaves the levels unrestricted (Athanasopoulos et al. 2009).
        """
        largest = self.largest
        values = [
            short_run_criterion(largest.shorten(k), criterion)[..., min(k, 1) :]
            for k in range(largest.design.k_ar_diff + 1)
        ]
        pair = np.concatenate(values, axis=-1).argmin(axis=-1)
        if pair.ndim == 0:
            return self._choice(pair, self.cell(*self.pairs[pair]).pic.argmin(axis=-1))
        rank = np.empty_like(pair)
        for i in np.unique(pair):
            lag, short_run_rank = self.pairs[i].tolist()
            scores = short_run_scores(
                largest[pair == i], lag, short_run_rank, self.leading
            )
            rank[pair == i] = scores.pic.argmin(axis=-1)
        return self._choice(pair, rank)
