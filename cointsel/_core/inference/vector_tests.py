"""Tests that the cointegrating space holds a vector of a given form (Davidson 1998).

Subsets are rows of ``members``, an integer array ``(subsets, size)``. They form the
last batch axis of every result.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointsel._core.estimation.one_relation import fit_one_relation
from cointsel._core.linalg import (
    Array,
    join,
    split_space,
    transpose,
    triangularize,
)
from cointsel._core.linalg.regression import Regression, regress


@dataclass(frozen=True)
class CointegratingSpace:
    """The estimated space of ``rank`` relations; ``scale`` takes out the units."""

    long_run: Regression
    rank: int
    scale: Array
    nobs: int

    @property
    def n_series(self) -> int:
        """N."""
        return self.scale.shape[-1]

    @cached_property
    def eigenvectors(self) -> Array:
        """All M of them: beta, then the rest."""
        return self.long_run.vectors(self.long_run.n_x)

    @cached_property
    def _unit_free(self) -> Array:
        return self.eigenvectors[..., : self.n_series, :] * self.scale[..., None]

    def excluded(self, members: Array) -> Array:
        """Return the series outside each subset."""
        outside = np.ones((len(members), self.n_series), bool)
        np.put_along_axis(outside, members, False, axis=1)
        return np.nonzero(outside)[1].reshape(
            len(members), self.n_series - members.shape[1]
        )

    def df(self, size: int, test: str) -> int:
        """Return the degrees of freedom: Davidson's for Wald, the limit's for LR."""
        n_excluded = self.n_series - size
        if n_excluded < self.rank:
            return 0
        if test == "wald":
            return min(n_excluded, self.n_series - self.rank)
        return n_excluded - self.rank + 1

    def _variance(self, a: Array) -> Array:
        """Return ``a' diag(1 / l - 1) a / T``, for ``a`` of shape (..., subsets, r)."""
        return (a**2 / self.long_run.eigenvalue_ratio[..., None, : self.rank]).sum(
            axis=-1
        ) / self.nobs

    def _wald(self, hv: Array) -> Array:
        r = self.rank
        if hv.shape[-2] < r:
            return np.zeros(hv.shape[:-2])
        left, values, right = np.linalg.svd(hv[..., :r])
        noise = transpose(left[..., r - 1 :]) @ hv[..., r:]
        # P'H beta a is the last singular value followed by zeros, so only the part
        # of the first row of the noise that the other rows do not share matters.
        own = triangularize(transpose(noise[..., ::-1, :]))[..., -1, -1]
        return (values[..., -1] / own) ** 2 / self._variance(right[..., -1, :])

    def wald(self, members: Array) -> Array:
        """Test for a vector that is zero outside each subset."""
        return self._wald(self._unit_free[..., self.excluded(members), :])

    def wald_for_vector(self, vector: Array) -> Array:
        """Test for a multiple of ``vector``, whose restricted terms are left free."""
        normal = split_space((vector * self.scale)[..., None])[1]
        return self._wald((transpose(normal) @ self._unit_free)[..., None, :, :])[
            ..., 0
        ]

    def _kept(self, members: Array) -> Array:
        """Return the 0-1 matrices that pick each subset and the restricted terms."""
        n_levels = self.long_run.n_x
        terms = np.tile(np.arange(self.n_series, n_levels), (len(members), 1))
        return transpose(np.eye(n_levels)[np.hstack([members, terms])])

    def wald_vectors(self, members: Array) -> tuple[Array, Array]:
        """Return the vectors ``(..., subsets, M)`` and factors of their covariances."""
        r, n, excluded = self.rank, self.n_series, self.excluded(members)
        hv = self._unit_free[..., excluded, :]
        left, values, right = np.linalg.svd(hv[..., :r])
        a, v = right[..., -1, :], self.eigenvectors[..., None, :, :]
        # The delta method: a moves so as to keep the excluded rows nearest to zero.
        pull = transpose(
            right[..., : r - 1, :] / values[..., : r - 1, None]
        ) @ transpose(left[..., : r - 1])
        moves = v[..., r:] - v[..., :r] @ pull @ hv[..., r:]
        both = join(
            v[..., :r] @ a[..., None],
            moves * np.sqrt(self._variance(a))[..., None, None],
        )

        kept = self._kept(members)
        inside = kept @ transpose(kept) @ both
        if self.long_run.n_x > n:
            # The restricted terms take over the mean and trend of what is dropped;
            # otherwise the constant would depend on the level of an excluded series.
            x = self.long_run.xx
            on_terms = regress(x[..., :n], x[..., n:], None)
            inside[..., n:, :] += (
                transpose(on_terms.coefficients)[..., None, :, :]
                @ (both - inside)[..., :n, :]
            )
        return inside[..., 0], inside[..., 1:]

    def likelihood_ratio(self, members: Array) -> tuple[Array, Array]:
        """Test by likelihood ratio.

        Returns the statistics and the vectors, ``(..., subsets, M)``.
        """
        full, r, kept = self.long_run, self.rank, self._kept(members)
        if self.df(members.shape[1], "lr") == 0:
            vectors = self.wald_vectors(members)[0]
            return np.zeros(vectors.shape[:-1]), vectors
        each = Regression(full.r[..., None, :, :], full.n_x, full.simulated)
        if r == 1:
            alone = regress(each.y, each.x @ kept, None, full.simulated)
            value, beta = alone.log_dets[..., 1], kept @ alone.vectors(1)
        else:
            value, beta, _ = fit_one_relation(each, r, kept)
        statistic = self.nobs * np.maximum(value - full.log_dets[..., r, None], 0)
        return statistic, (kept @ transpose(kept) @ beta)[..., 0]

    def ratio_vectors(self, members: Array) -> tuple[Array, Array]:
        """Return the LR test's vectors, with the Wald ones' covariance factors."""
        wald, factor = self.wald_vectors(members)
        vector = self.likelihood_ratio(members)[1]
        errors, reference = (b @ transpose(self.long_run.xx) for b in (vector, wald))
        size = (errors * reference).sum(axis=-1) / (errors**2).sum(axis=-1)
        return vector * size[..., None], factor
