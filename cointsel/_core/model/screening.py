"""The regressors of many baskets, each on the rows that its series share.

A basket's cross-products are gathered from those of all the series, and factored by
Cholesky. Where that would lose digits, or the baskets are too few to repay it, each
basket is factored from its own columns.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import cointsel._core.linalg.batched as batched
from cointsel._core.linalg import Array, diagonal, join, transpose, triangularize
from cointsel._core.model.collinearity import collinear
from cointsel._core.model.design import Design
from cointsel._core.model.terms import Terms

# A squared pivot this small, beside the sums that it came from, keeps nine digits.
_SMALLEST_PIVOT = 1e-7
_CACHED_NUMBERS = 2**18
_LARGEST_MOMENT_MATRIX = 3000
# A product within one large matrix multiplication is so many times cheaper than one
# for a single basket, and than an addition to a running sum.
_SHARED_GAIN = 30


@dataclass(frozen=True)
class Baskets:
    """Sets of N series, of a panel in which each series has its own span.

    Attributes
    ----------
    levels : ndarray
        A row for each series, ``(series, rows)``, with zeros outside its span.
    spans : ndarray of int
        Each series' first row, and the row after its last, ``(series, 2)``.
    members : ndarray of int
        The series of each basket, ``(baskets, N)``.
    terms : Terms
        The constant and the trend.
    k_ar_diff : int
        k, the number of lagged changes.
    omitted : ndarray of bool, optional
        Each series' observations that need a value missing within its span.
    """

    levels: Array
    spans: Array
    members: Array
    terms: Terms
    k_ar_diff: int
    omitted: Array | None = None

    def __len__(self) -> int:
        return len(self.members)

    def __getitem__(self, chosen: slice | Array) -> Baskets:
        return replace(self, members=self.members[chosen])

    @cached_property
    def design(self) -> Design:
        """The regressors of one basket."""
        size = self.members.shape[1]
        return Design(self.terms, size, size, self.k_ar_diff)

    @cached_property
    def first(self) -> Array:
        """Each basket's first fitted observation; row k + 1 is observation 0."""
        return self.spans[:, 0][self.members.T].max(axis=0)

    @cached_property
    def last(self) -> Array:
        """The observation after each basket's last."""
        return self.spans[:, 1][self.members.T].min(axis=0) - self.k_ar_diff - 1

    @cached_property
    def with_holes(self) -> Array:
        """Whether each basket has a series with a missing value."""
        if self.omitted is None:
            return np.zeros(len(self), bool)
        return np.asarray((self.omitted.sum(axis=1) > 0)[self.members].any(axis=1))

    @cached_property
    def nobs(self) -> Array:
        """T of each basket."""
        nobs = np.maximum(self.last - self.first, 0)
        if self.omitted is not None:
            holed, rows = (
                np.flatnonzero(self.with_holes),
                np.arange(self.omitted.shape[1]),
            )
            for run in self[holed].blocks(len(rows)):
                some = self[holed[run]]
                inside = (rows >= some.first[:, None]) & (rows < some.last[:, None])
                lost = self.omitted[some.members].any(axis=1) & inside
                nobs[holed[run]] -= lost.sum(axis=1)
        return nobs

    def blocks(self, numbers_per_basket: int) -> Iterator[slice]:
        """Cut the baskets into runs that fit the processor's cache."""
        size = max(_CACHED_NUMBERS // numbers_per_basket, 1)
        return (slice(start, start + size) for start in range(0, len(self), size))

    def columns(self) -> Array:
        """Return the designs, ``(baskets, T, width)``, zero outside each one's rows."""
        presample, first, last = self.k_ar_diff + 1, self.first.min(), self.last.max()
        x = transpose(self.levels[self.members])
        out = self.design.matrix(x, first + presample, last + presample)
        for i in np.flatnonzero(self.last - self.first < last - first):
            out[i, : self.first[i] - first] = out[i, self.last[i] - first :] = 0
        if self.omitted is not None:
            out[self.omitted[self.members, first:last].any(axis=1)] = 0
        return out


def omitted_observations(values: Array, spans: Array, k_ar_diff: int) -> Array | None:
    """Mark each series' observations that need a NaN within its span; None if none."""
    missing = np.isnan(values)
    if np.array_equal(values.shape[1] - missing.sum(axis=1), spans[:, 1] - spans[:, 0]):
        return None
    rows = np.arange(values.shape[1])
    missing &= (rows >= spans[:, :1]) & (rows < spans[:, 1:])
    return np.asarray(sliding_window_view(missing, k_ar_diff + 2, axis=1).any(axis=-1))


def _own_and_shared(design: Design) -> tuple[Array, Array]:
    """Return the columns of each series, ``(N, k + 2)``, and those of the terms."""
    n = design.n_series
    lags = range(design.lags.start, design.lags.stop, n)
    starts = [*lags, design.levels.start, design.changes.start]
    shared = np.r_[: design.lags.start, design.levels.start + n : design.levels.stop]
    return np.add.outer(np.arange(n), starts), shared


def _own_columns(baskets: Baskets) -> Array:
    """Return each series' lags, level and change, ``(series, k + 2, T)``.

    They are zero on the observations that its span does not complete.
    """
    k, (n_series, rows) = baskets.k_ar_diff, baskets.levels.shape
    own = np.zeros((n_series, k + 2, rows - k - 1))
    for out, x, (start, stop) in zip(own, baskets.levels, baskets.spans, strict=True):
        fitted, change = slice(start, stop - k - 1), np.diff(x[start:stop])
        for i in range(k):
            out[i, fitted] = change[k - i - 1 : -i - 1]
        out[k, fitted], out[k + 1, fitted] = x[start + k : stop - 1], change[k:]
    return own


def _by_running_sum(baskets: Baskets) -> tuple[Array, Array]:
    """Sweep through time, reading each basket's sums where it starts and stops.

    Returns the cross-products, ``(width, width, baskets)``, and the diagonals of the
    sums whose differences they are, ``(width, baskets)``.
    """
    n_series, rows = baskets.levels.shape
    whole = replace(baskets.design, n_modelled=n_series, n_series=n_series)
    columns = whole.matrix(baskets.levels.T, baskets.k_ar_diff + 1, rows).T
    # Where each basket's columns stand among those of all the series.
    own, shared = _own_and_shared(baskets.design)
    of_series, of_terms = _own_and_shared(whole)
    numbers = np.empty((baskets.design.width, len(baskets)), np.intp)
    numbers[own] = of_series[baskets.members].transpose(1, 2, 0)
    numbers[shared] = of_terms[:, None]

    moments = np.zeros((len(baskets), len(numbers), len(numbers)))
    sizes = np.empty(numbers.shape)
    running, done = np.zeros((whole.width, whole.width)), baskets.first.min()
    for edge in np.union1d(baskets.first, baskets.last)[1:]:
        running += columns[:, done:edge] @ columns[:, done:edge].T
        done = edge
        starting = np.flatnonzero(baskets.first == edge)
        at = numbers[:, starting].T
        moments[starting] = -running[at[:, :, None], at[:, None]]
        stopping = np.flatnonzero(baskets.last == edge)
        at = numbers[:, stopping].T
        moments[stopping] += running[at[:, :, None], at[:, None]]
        sizes[:, stopping] = running.diagonal()[at.T]
    return moments.transpose(1, 2, 0), sizes


class _PairSums:
    """The cross-products of pairs, at a cost that hardly depends on their spans.

    With zeros outside each span, one matrix product sums the products of two series
    over the rows that they share. Only a series' products with itself and with the
    terms need running sums.
    """

    def __init__(self, baskets: Baskets) -> None:
        own = _own_columns(baskets)
        n_series, per_series, nobs = own.shape
        rows = baskets.k_ar_diff + 1, baskets.levels.shape[1]
        terms = baskets.terms
        shared = join(terms.unrestricted(*rows), terms.restricted(*rows)).T.copy()

        lowest, highest = baskets.members.min(axis=0), baskets.members.max(axis=0) + 1
        if highest[0] > lowest[1]:  # a symmetric product takes half the time
            lowest, highest = np.zeros(2, int), np.full(2, n_series)
        left, right = (
            own[a:b].reshape(-1, nobs) for a, b in zip(lowest, highest, strict=True)
        )
        self._lowest = lowest
        self._cross = (left @ right.T).reshape(
            highest[0] - lowest[0], per_series, -1, per_series
        )

        edges = np.union1d(baskets.first, baskets.last)
        self._edge_number = np.searchsorted(edges, np.arange(nobs + 1))
        factors = [*own.swapaxes(0, 1), *shared[:, None]]
        self._running = {}
        for i, j in combinations_with_replacement(range(len(factors)), 2):
            a, b = (factors[n][:, edges[0] : edges[-1]] for n in (i, j))
            sums = np.zeros((n_series, len(edges)))
            if len(edges) == 2:
                sums[:, 1] = np.einsum("...t,...t->...", a, b)
            else:
                parts = np.add.reduceat(a * b, edges[:-1] - edges[0], axis=1)
                sums[:, 1:] = parts.cumsum(axis=1)
            self._running[i, j] = sums

    def gather(self, pairs: Baskets) -> tuple[Array, Array]:
        """Return for some of the pairs what :func:`_by_running_sum` does."""
        own, shared = _own_and_shared(pairs.design)
        width, (left, right) = pairs.design.width, (pairs.members - self._lowest).T
        moments = np.empty((width, width, len(pairs)))
        sizes = np.empty((width, len(pairs)))
        cross = self._cross[left, :, right, :]
        moments[own[0][:, None], own[1]] = cross.transpose(1, 2, 0)
        moments[own[1][:, None], own[0]] = cross.transpose(2, 1, 0)
        for series, columns in zip(pairs.members.T, own, strict=True):
            place = [*columns, *shared]
            offset = series * self._running[0, 0].shape[1]
            first = offset + self._edge_number[pairs.first]
            last = offset + self._edge_number[pairs.last]
            for (i, j), sums in self._running.items():
                total = sums.take(last)
                if i == j:
                    sizes[place[i]] = total
                total -= sums.take(first)
                moments[place[i], place[j]] = moments[place[j], place[i]] = total
        return moments, sizes


def _cholesky(moments: Array, sizes: Array) -> tuple[Array, Array]:
    """Factor ``(width, width, baskets)``, and tell which factors are inaccurate."""
    r = batched.cholesky(moments.transpose(2, 0, 1))
    pivots = diagonal(r).T ** 2
    return r, np.asarray(~(pivots > _SMALLEST_PIVOT * sizes).all(axis=0))


def own_factors(columns: Array) -> Array:
    """Return R, ``(baskets, width, width)``, of ``(baskets, T, width)`` columns."""
    moments = transpose(columns) @ columns
    r, inaccurate = _cholesky(moments.transpose(1, 2, 0), diagonal(moments).T.copy())
    if inaccurate.any():
        r[inaccurate] = triangularize(columns[inaccurate])
    return r


def _shares_work(baskets: Baskets) -> bool:
    """Tell whether the cross-products of all the series are the cheaper way."""
    (n_series, rows), design = baskets.levels.shape, baskets.design
    if len(baskets) <= n_series:
        return False
    if design.n_series == 2:
        return n_series**2 < 16 * _SHARED_GAIN * len(baskets)
    width = n_series * (baskets.k_ar_diff + 2)
    edges = len(np.union1d(baskets.first, baskets.last))
    shared = width**2 * (rows / _SHARED_GAIN + edges)
    separate = len(baskets) * design.width**2 * rows
    return width <= _LARGEST_MOMENT_MATRIX and shared < separate


def basket_factors(baskets: Baskets) -> Iterator[tuple[slice, Array, Array]]:
    """Factor the design of every basket, a run of them at a time.

    Each basket must have at least as many observations as columns.

    Yields
    ------
    run : slice
        The baskets of this run.
    r : ndarray
        Their triangular factors, ``(run, width, width)``; the identity if singular.
    singular : ndarray of bool
        Which of them have collinear columns.
    """
    design, shared = baskets.design, _shares_work(baskets)
    width, rows = design.width, baskets.levels.shape[1]
    if shared and design.n_series == 2:
        sums = _PairSums(baskets)
    elif shared:
        moments, sizes = _by_running_sum(baskets)
    for run in baskets.blocks(width**2):
        some = baskets[run]
        if not shared:
            r, undone = np.empty((len(some), width, width)), np.ones(len(some), bool)
        elif design.n_series == 2:
            r, undone = _cholesky(*sums.gather(some))
        else:
            r, undone = _cholesky(moments[..., run].copy(), sizes[:, run])
        singular, rest = (
            np.zeros(len(some), bool),
            np.flatnonzero(undone | some.with_holes),
        )
        for part in some[rest].blocks(width * rows):
            r[rest[part]] = own = own_factors(some[rest[part]].columns())
            singular[rest[part]] = collinear(design, own)
        r[singular] = np.eye(width)
        yield run, r, singular
