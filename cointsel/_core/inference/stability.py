"""Recursive estimates and tests of constancy (Hansen and Johansen 1999).

The short run is partialled out once, on the whole sample, and the recursion uses the
first t of the remaining observations.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointsel._core.linalg import Array, batched, inverse, join, transpose
from cointsel._core.linalg.regression import Regression
from cointsel._core.model.design import Design

STATISTICS = ("beta_sup", "beta_mean", "eigenvalues")


def _long_run_variance(series: Array) -> Array:
    """Estimate it for ``(..., T)`` with Bartlett weights (Newey and West 1994)."""
    nobs = series.shape[-1]
    centred = series - series.mean(axis=-1, keepdims=True)
    lags, total = int(4 * (nobs / 100) ** (2 / 9)), (centred**2).sum(axis=-1)
    for lag in range(1, lags + 1):
        products = (centred[..., lag:] * centred[..., :-lag]).sum(axis=-1)
        total += 2 * (1 - lag / (lags + 1)) * products
    return total / nobs


@dataclass(frozen=True)
class CanonicalSample:
    """A batch of samples in canonical coordinates, given the short run.

    Equation i reads ``y_i = s_i v_i + e_i``, where all the columns of v and e are
    orthonormal and ``s_i^2 = l_i / (1 - l_i)`` for the eigenvalue ``l_i``.

    Attributes
    ----------
    v, e : ndarray
        The canonical variates of the levels ``(..., T, M)``, and the errors
        ``(..., T, K)``.
    s : ndarray
        The slopes, ``(..., K)``.
    vectors : ndarray
        The eigenvectors ``(..., M, M)``, which turn ``X*`` into v.
    """

    v: Array
    e: Array
    s: Array
    vectors: Array

    @classmethod
    def of(cls, design: Design, x: Array) -> CanonicalSample:
        """Transform levels of shape ``(..., rows, N)``."""
        q, r = np.linalg.qr(design.matrix(x, design.k_ar_diff + 1, x.shape[-2]))
        first = design.levels.start
        long_run = Regression(r[..., first:, first:], design.n_levels)
        left, s, right = np.linalg.svd(long_run.whitened)
        return cls(
            q[..., design.levels] @ left,
            q[..., design.changes] @ transpose(right),
            s,
            inverse(long_run.xx) @ left,
        )

    @cached_property
    def y(self) -> Array:
        """The changes, ``(..., T, K)``."""
        return self.v[..., : self.s.shape[-1]] * self.s[..., None, :] + self.e

    def recursion(self, sizes: Array) -> Regression:
        """Regress y on v in the first t observations, for each t in ``sizes``.

        The sizes form the last batch axis.
        """
        columns = join(self.v, self.y)
        *batch, _, width = columns.shape
        moments = np.empty((*batch, len(sizes), width, width))
        for i, (start, stop) in enumerate(zip([0, *sizes], sizes, strict=False)):
            part = columns[..., start:stop, :]
            moments[..., i, :, :] = transpose(part) @ part
        factor = batched.cholesky(moments.cumsum(axis=-3))
        return Regression(factor, self.v.shape[-1], simulated=True)

    def beta_scores(self, rank: int) -> Array:
        """Return Nyblom's ``Q_t`` for each t, ``(..., T)``.

        ``Q_t = tr[S_t (alpha' Omega^-1 alpha)^-1 S_t'] / T``, with ``S_t`` the running
        score of beta (Bruggeman, Donati and Warne 2003). In these coordinates it is T
        times the sum of the squared running sums of ``v_j e_i``, for ``i <= r < j``.
        """
        scores = self.v[..., rank:, None] * self.e[..., None, :rank]
        return self.v.shape[-2] * (scores.cumsum(axis=-3) ** 2).sum(axis=(-2, -1))

    def eigenvalue_fluctuations(self, rank: int, sizes: Array) -> Array:
        """Return ``(t / sqrt(T)) |xi(t) - xi(T)| / sigma`` for each t in ``sizes``.

        ``xi`` sums ``ln(l_i / (1 - l_i))`` over the r largest eigenvalues. ``sigma^2``
        is the long-run variance of the sum of ``[2 sqrt(l) w v - l (w^2 + v^2)] /
        [l (1 - l)]``, for the canonical variates w and v at unit variance.
        """
        nobs, ratio = self.v.shape[-2], self.s[..., None, :rank] ** 2
        eigenvalue = ratio / (1 + ratio)
        v = np.sqrt(nobs) * self.v[..., :rank]
        w = np.sqrt(nobs / (1 + ratio)) * self.y[..., :rank]
        influence = 2 * np.sqrt(eigenvalue) * w * v - eigenvalue * (w**2 + v**2)
        influence /= eigenvalue * (1 - eigenvalue)
        sigma = np.sqrt(_long_run_variance(influence.sum(axis=-1)))[..., None]
        path = np.log(self.recursion(sizes).eigenvalue_ratio[..., :rank]).sum(axis=-1)
        whole = np.log(ratio).sum(axis=-1)
        return sizes / np.sqrt(nobs) * np.abs(path - whole) / sigma


def stability_statistics(x: Array, design: Design, rank: int, sizes: Array) -> Array:
    """Return the ``(..., 3)`` ``STATISTICS`` of ``(..., rows, N)`` levels."""
    sample = CanonicalSample.of(design, x)
    scores = sample.beta_scores(rank)
    fluctuation = sample.eigenvalue_fluctuations(rank, sizes).max(axis=-1)
    return np.stack([scores.max(axis=-1), scores.mean(axis=-1), fluctuation], axis=-1)
