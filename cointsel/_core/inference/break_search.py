"""The likelihood ratio of a break, at every candidate date at once.

A break adds a few columns to the regressors, each a straight line over a stretch of
observations and zero elsewhere. Their cross-products with the data are differences of
running sums, so no candidate needs a pass over the data.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cointsel._core.linalg import Array, batched, inverse, join, transpose
from cointsel._core.linalg.regression import Regression
from cointsel._core.model.design import Design

# So many small matrices are factored at a time, which keeps them in the cache.
_CHUNK = 4096
# This ridge keeps the moments regular where a break's column repeats one of the
# model's, such as an outlier's dummy.
_RIDGE = 1e-11


def candidate_rows(design: Design, rows: int, shortest: int) -> tuple[Array, Array]:
    """List the rows at which a break leaves no regime too short.

    Also returns, for each, the position of the first that could be a second break.
    """
    starts = np.arange(rows)
    bounds = np.array([0, *design.terms.breaks, rows])
    starts = starts[np.abs(starts[:, None] - bounds).min(axis=1) >= shortest]
    return starts, np.searchsorted(starts, starts + shortest)


@dataclass(frozen=True)
class _Lines:
    """b columns, each ``level + slope * t`` on ``start <= t < stop`` and else zero.

    Every array is ``(b, candidates)``, or ``(candidates,)`` for a single column.
    """

    start: Array
    stop: Array
    level: Array
    slope: Array

    def products_with(self, sums: Array, weighted_sums: Array) -> Array:
        """Return ``(b, columns, samples, candidates)`` cross-products with the data.

        The arguments are the running sums of ``x_t`` and of ``t x_t``, each of shape
        ``(columns, samples, T + 1)``.
        """
        out = np.empty((len(self.start), *sums.shape[:2], self.start.shape[1]))
        for i, (start, stop) in enumerate(zip(self.start, self.stop, strict=True)):
            out[i] = self.level[i] * (sums[..., stop] - sums[..., start])
            if self.slope[i].any():
                weighted = weighted_sums[..., stop] - weighted_sums[..., start]
                out[i] += self.slope[i] * weighted
        return out

    def products_at(self, times: Array) -> Array:
        """Return what some observations add to :meth:`own_products`."""
        t = times[:, None, None]
        values = (self.level + self.slope * t) * ((self.start <= t) & (t < self.stop))
        return np.einsum("tic,tjc->ijc", values, values)

    def own_products(self) -> Array:
        """Return the ``(b, b, candidates)`` cross-products of the columns."""
        start = np.maximum(self.start[:, None], self.start)
        length = np.maximum(np.minimum(self.stop[:, None], self.stop) - start, 0.0)
        middle = start + (length - 1) / 2
        left = self.level[:, None] + self.slope[:, None] * middle
        right = self.level + self.slope * middle
        # The variance of n consecutive integers is (n^2 - 1) / 12.
        spread = self.slope[:, None] * self.slope * (length**2 - 1) / 12
        return length * (left * right + spread)


def _break_columns(design: Design, nobs: int, candidates: Array) -> _Lines:
    """Write the terms of the breaks as lines, those inside the relations last."""
    k, has_trend = design.k_ar_diff, design.terms.has("li")
    outside, inside = [], []
    for t in (candidates - k - 1).T:
        end, one, zero = np.full(len(t), nobs), np.ones(len(t)), np.zeros(len(t))
        for lag in range(k + 1):  # the impulses
            outside.append(_Lines(t + lag, t + lag + 1, level=one, slope=zero))
        if has_trend:  # a step outside the relations, and a ramp inside
            outside.append(_Lines(t, end, level=one, slope=zero))
            inside.append(_Lines(t, end, level=-t * one, slope=one))
        else:  # a step inside, lagged once like the levels
            inside.append(_Lines(t + 1, end, level=one, slope=zero))
    columns = outside + inside
    return _Lines(
        start=np.array([column.start for column in columns]),
        stop=np.array([column.stop for column in columns]),
        level=np.array([column.level for column in columns]),
        slope=np.array([column.slope for column in columns]),
    )


def _running_sums(columns: Array) -> Array:
    out = np.zeros((*columns.shape[:-1], columns.shape[-1] + 1))
    np.cumsum(columns, axis=-1, out=out[..., 1:])
    return out


def break_ratios(design: Design, x: Array, rank: int, candidates: Array) -> Array:
    """Return ``2 (llf with the breaks - llf without)`` for each candidate.

    Parameters
    ----------
    design : Design
        The model without the breaks, in the case ``"ci"`` or ``"coli"``.
    x : ndarray
        The levels, ``(samples, rows, N)``.
    rank : int
        The cointegrating rank of both models.
    candidates : ndarray of int
        The first row of each new regime, ``(candidates, n_breaks)``.

    Returns
    -------
    ndarray
        Of shape ``(samples, candidates)``.
    """
    n_short, n_breaks = design.levels.start, candidates.shape[1]
    q, r = np.linalg.qr(
        design.matrix(x, design.k_ar_diff + 1, x.shape[1], as_zeros=True)
    )
    omitted = np.flatnonzero(~design.usable(design.k_ar_diff + 1, x.shape[1]))
    nobs, long_run = q.shape[1], Regression(r[:, n_short:, n_short:], design.n_levels)
    # The ratio is the same in any basis; in this one, moments lose no accuracy.
    basis = join(np.eye(*long_run.x.shape[1:]), long_run.y @ inverse(long_run.yy))
    null_log_det = Regression(basis, design.n_levels).log_det(rank)
    columns = join(q[..., :n_short], q[..., n_short:] @ basis).transpose(2, 0, 1)
    sums = _running_sums(columns), _running_sums(columns * np.arange(nobs))
    data_moments = (transpose(basis) @ basis).transpose(1, 2, 0)[..., None]

    out, step = np.empty((len(x), len(candidates))), max(_CHUNK // len(x), 1)
    for first in range(0, len(candidates), step):
        lines = _break_columns(design, nobs, candidates[first : first + step])
        products, own = lines.products_with(*sums), lines.own_products()
        b, short = len(own), products[:, :n_short]
        own *= 1 + _RIDGE * np.eye(b)[..., None]
        if omitted.size:
            own -= lines.products_at(omitted)
        # The cross-products of [break terms, X*, dY], given the short-run regressors.
        size = b + basis.shape[-1]
        moments = np.zeros((size, size, *products.shape[2:]))
        moments[:b, :b] = own[:, :, None] - np.einsum(
            "ik...,jk...->ij...", short, short
        )
        moments[:b, b:], moments[b:, b:] = products[:, n_short:], data_moments
        factor = batched.cholesky(moments.transpose(2, 3, 0, 1))
        # Dropping the leading rows partials out the terms outside the relations.
        kept = factor[..., b - n_breaks :, b - n_breaks :]
        # The basis is well conditioned, so the faster eigenvalue route is accurate.
        fit = Regression(kept, design.n_levels + n_breaks, simulated=True)
        out[:, first : first + step] = (nobs - len(omitted)) * (
            null_log_det[:, None] - fit.log_det(rank)
        )
    return out
