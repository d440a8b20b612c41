"""Tests that the cointegrating space holds a vector of a given form (Davidson 1998).

Subsets are rows of ``members``, an integer array ``(subsets, size)``. They form the
last batch axis of every result.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointsel._core.inference.subset_likelihood import fit_in_spans
from cointsel._core.linalg import (
    Array,
    inverse,
    join,
    split_space,
    transpose,
    triangularize,
)
from cointsel._core.linalg.regression import Regression, regress


def on_first_member(
    vectors: Array, factors: Array, first: Array
) -> tuple[Array, Array]:
    """Normalise vectors, and find their standard errors by the delta method.

    Parameters
    ----------
    vectors : ndarray, (subsets, M)
        The vectors, at any scale.
    factors : ndarray, (subsets, M, columns)
        F, where ``FF'`` is the covariance of a vector.
    first : ndarray, (subsets,)
        The row of each that becomes 1.

    Returns
    -------
    vectors, stderr : ndarray, (subsets, M)
    """
    rows = np.arange(len(vectors))
    lead = vectors[rows, first][:, None]
    vectors = vectors / lead + 0.0  # adding 0 turns -0 into 0
    moves = factors - vectors[..., None] * factors[rows, first][:, None]
    return vectors, np.linalg.norm(moves, axis=-1) / np.abs(lead)


@dataclass(frozen=True)
class CointegratingSpace:
    """The estimated space of the cointegrating relations.

    Attributes
    ----------
    long_run : Regression
        The changes on the M lagged levels and restricted terms.
    rank : int
        The cointegrating rank r.
    scale : ndarray, (..., N)
        The innovation standard deviations, which free the series of their units.
    nobs : int
        T.
    """

    long_run: Regression
    rank: int
    scale: Array
    nobs: int

    @property
    def n_series(self) -> int:
        """N, the number of series."""
        return self.scale.shape[-1]

    @cached_property
    def eigenvectors(self) -> Array:
        """``V = (beta, v)``, all M of them, as ``(..., M, M)``."""
        return self.long_run.vectors(self.long_run.n_x)

    @cached_property
    def _unit_free(self) -> Array:
        return self.eigenvectors[..., : self.n_series, :] * self.scale[..., None]

    def excluded(self, members: Array) -> Array:
        """Return the series outside each subset, as ``(subsets, N - size)``."""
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
        """Test that ``H beta a = 0`` for some ``a``, from ``HV`` of (..., e, M)."""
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
        """Test for a vector that is zero outside each subset.

        H picks the excluded rows. In the singular value decomposition of ``H beta``,
        ``a`` is the last right vector and P holds the left ones from the r-th on.
        With ``h = P'H beta a`` and the eigenvalues ``l``,

            Wald = T h' [a' diag(1 / l - 1) a  P'H v v'H'P]^-1 h.

        Parameters
        ----------
        members : ndarray, (subsets, size)

        Returns
        -------
        ndarray, (..., subsets)
        """
        return self._wald(self._unit_free[..., self.excluded(members), :])

    def wald_for_vector(self, vector: Array) -> Array:
        """Test for a multiple of ``vector``, whose restricted terms are left free."""
        normal = split_space((vector * self.scale)[..., None])[1]
        hv = transpose(normal) @ self._unit_free
        return self._wald(hv[..., None, :, :])[..., 0]

    def _kept(self, members: Array) -> Array:
        """Return the 0-1 matrices that pick each subset and the restricted terms."""
        n_levels = self.long_run.n_x
        terms = np.tile(np.arange(self.n_series, n_levels), (len(members), 1))
        return transpose(np.eye(n_levels)[np.hstack([members, terms])])

    def weights(self, members: Array) -> Array:
        """Return the unit vectors ``a`` of :meth:`wald`, as ``(..., subsets, r)``."""
        excluded = self._unit_free[..., self.excluded(members), : self.rank]
        return np.asarray(np.linalg.svd(excluded)[2][..., -1, :])

    def wald_vectors(self, members: Array) -> tuple[Array, Array]:
        """Return Davidson's vectors: ``beta a``, with the excluded rows deleted.

        They are consistent, but not refitted under the zeros, and can be far from
        :meth:`ml_vectors`.

        Returns
        -------
        vectors : ndarray, (..., subsets, M)
        factors : ndarray, (..., subsets, M, M - r)
            F, where ``FF'`` is the covariance of a vector.
        """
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

    def likelihood_ratio(
        self, members: Array, thorough: bool = True
    ) -> tuple[Array, Array]:
        """Test by likelihood ratio for a vector that is zero outside each subset.

        Parameters
        ----------
        members : ndarray, (subsets, size)
        thorough : bool
            Whether to maximise from all starts, or from the two best.

        Returns
        -------
        statistic : ndarray, (..., subsets)
        vectors : ndarray, (..., subsets, M)
            The maximum-likelihood vectors, at an arbitrary scale.
        """
        if self.df(members.shape[1], "lr") == 0:
            vectors = self.wald_vectors(members)[0]
            return np.zeros(vectors.shape[:-1]), vectors
        bases = self._kept(members)
        loss, vectors = fit_in_spans(self.long_run, self.rank, bases, thorough)
        return self.nobs * loss, vectors

    def likelihood_ratio_for_vector(self, vector: Array) -> Array:
        """Test the null of :meth:`wald_for_vector` by likelihood ratio."""
        basis = np.eye(self.long_run.n_x)[:, self.n_series - 1 :]
        basis[: self.n_series, 0] = vector
        loss = fit_in_spans(self.long_run, self.rank, basis[None])[0]
        return self.nobs * loss[..., 0]

    def ml_vectors(self, members: Array) -> tuple[Array, Array]:
        """Estimate each subset's relation by maximum likelihood under its zeros.

        The other relations stay free, and the standard errors are those of a model
        fitted under the same restrictions. With H picking the free coefficients,

            cov = [(alpha' Sigma^-1 alpha)^-1]_11 (H'X'XH)^-1,

        where X are the lagged levels. At a rank above 1 the other relations are not
        identified, so the information is the joint one of alpha and beta, and
        ``X beta`` is partialled out of X.

        Parameters
        ----------
        members : ndarray, (subsets, size)
            Sets of at most ``N - r + 1`` series.

        Returns
        -------
        vectors, stderr : ndarray, (..., subsets, M)
            Normalised on the first member of each subset.
        """
        kept = self._kept(members)
        vectors = self.likelihood_ratio(members)[1][..., None]
        vectors = vectors / (transpose(kept[..., :1]) @ vectors) + 0.0
        x, y = self.long_run.x[..., None, :, :], self.long_run.y[..., None, :, :]
        free, relations = x @ kept[..., 1:], x @ vectors
        if self.rank > 1:
            xx = self.long_run.xx[..., None, :, :]
            rest = np.eye(*x.shape[-2:]) @ split_space(xx @ vectors)[1]
            others = rest @ regress(y, rest, relations).vectors(self.rank - 1)
            relations = join(others, relations)
            free = triangularize(join(relations, free))[..., self.rank :, self.rank :]
        fit = regress(y, relations)
        # The last pivot measures this relation's loadings, given the other relations'.
        loadings = transpose(inverse(fit.yy)) @ fit.coefficients
        precision = np.sqrt(self.nobs) * np.abs(triangularize(loadings)[..., -1:, -1:])
        spread = kept[..., 1:] @ inverse(triangularize(free)) / precision
        return vectors[..., 0], np.linalg.norm(spread, axis=-1)

    def ratio_vectors(self, members: Array) -> tuple[Array, Array]:
        """Return the ML vectors with Davidson's covariance, as release 0.1.0 did."""
        wald, factor = self.wald_vectors(members)
        vector = self.likelihood_ratio(members)[1]
        errors, reference = (b @ transpose(self.long_run.xx) for b in (vector, wald))
        size = (errors * reference).sum(axis=-1) / (errors**2).sum(axis=-1)
        return vector * size[..., None], factor
