"""The one reduced-rank regression."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

import cointsel._core.linalg.batched as batched
from cointsel._core.linalg.matrices import (
    Array,
    inverse,
    join,
    log_det,
    squared_singular_values,
    tail_sums,
    transpose,
    triangularize,
)


@dataclass(frozen=True)
class Regression:
    """``y`` on ``x``, held as the triangle ``[[xx, xy], [0, yy]]`` of ``[x, y]``.

    The squared singular values of ``xy yy^-1`` are ``l / (1 - l)`` for the squared
    canonical correlations ``l``, which keeps both ``l`` and ``1 - l`` accurate.
    """

    r: Array
    n_x: int
    simulated: bool = False

    @property
    def xx(self) -> Array:
        """The root of the cross-product of ``x``."""
        return self.r[..., : self.n_x, : self.n_x]

    @property
    def xy(self) -> Array:
        """The part of ``y`` that ``x`` explains."""
        return self.r[..., : self.n_x, self.n_x :]

    @property
    def yy(self) -> Array:
        """The root of the cross-product of the least-squares residuals."""
        return self.r[..., self.n_x :, self.n_x :]

    @property
    def x(self) -> Array:
        """Columns with the same cross-products as the regressors."""
        return self.r[..., : self.n_x]

    @property
    def y(self) -> Array:
        """Columns with the same cross-products as the responses."""
        return self.r[..., self.n_x :]

    @property
    def coefficients(self) -> Array:
        """Least-squares coefficients, a row for each column of ``y``."""
        return transpose(inverse(self.xx) @ self.xy)

    @cached_property
    def whitened(self) -> Array:
        """The coefficients once regressors and residuals are orthonormal."""
        return self.xy @ inverse(self.yy)

    @cached_property
    def eigenvalue_ratio(self) -> Array:
        """``l / (1 - l)``, descending."""
        return squared_singular_values(self.whitened, self.simulated)

    @cached_property
    def log_dets(self) -> Array:
        """``ln|U'U|`` of the residuals at every rank from 0 up."""
        return log_det(self.yy)[..., None] + tail_sums(np.log1p(self.eigenvalue_ratio))

    def log_det(self, rank: int) -> Array:
        """Return one of :attr:`log_dets`; rank 1 needs a single eigenvalue."""
        if rank == 1 and self.simulated and batched.many(self.whitened, 6):
            return log_det(self.yy) + batched.log_det_past_first(self.whitened)
        return self.log_dets[..., rank]

    @cached_property
    def _directions(self) -> Array:
        return np.linalg.svd(self.whitened)[0]

    def vectors(self, rank: int) -> Array:
        """Return the leading canonical vectors, with orthonormal ``x @ vectors``."""
        return inverse(self.xx) @ self._directions[..., :rank]

    def loadings(self, rank: int) -> Array:
        """Return the coefficients of ``y`` on ``x @ vectors(rank)``."""
        return transpose(self.xy) @ self._directions[..., :rank]


def regress(
    y: Array, x: Array, given: Array | None = None, simulated: bool = False
) -> Regression:
    """Set up ``y`` on ``x``, with ``given`` partialled out of both."""
    skip = 0 if given is None else given.shape[-1]
    r = triangularize(join(x, y) if given is None else join(given, x, y), simulated)
    return Regression(r[..., skip:, skip:], x.shape[-1], simulated)
