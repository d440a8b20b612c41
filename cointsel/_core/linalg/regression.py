"""Least squares and reduced-rank regression, from a triangular factor."""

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
    """The regression ``y = x B A' + U``, at every rank of ``B A'``.

    It is held as the factor ``R = [[xx, xy], [0, yy]]`` with ``R'R = [x, y]'[x, y]``.
    The squared singular values of ``xy yy^-1`` are ``l / (1 - l)`` for the squared
    canonical correlations ``l``, which keeps both ``l`` and ``1 - l`` accurate. At
    rank r, ``ln|U'U| = ln|yy'yy| - sum_{i > r} ln(1 - l_i)``.

    Attributes
    ----------
    r : ndarray
        R, ``(..., n_x + n_y, n_x + n_y)``.
    n_x : int
        The number of regressors.
    simulated : bool
        Whether a few digits may be traded for speed, as in a bootstrap.
    """

    r: Array
    n_x: int
    simulated: bool = False

    @property
    def xx(self) -> Array:
        """The triangular factor of the cross-product of ``x``."""
        return self.r[..., : self.n_x, : self.n_x]

    @property
    def xy(self) -> Array:
        """The part of ``y`` that ``x`` explains."""
        return self.r[..., : self.n_x, self.n_x :]

    @property
    def yy(self) -> Array:
        """The triangular factor of the cross-product of the least-squares residuals."""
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
        """The least-squares coefficients, ``(..., n_y, n_x)``."""
        return transpose(inverse(self.xx) @ self.xy)

    @cached_property
    def whitened(self) -> Array:
        """The coefficients if ``x`` and ``U`` were orthonormal, ``(..., n_x, n_y)``."""
        return self.xy @ inverse(self.yy)

    @cached_property
    def eigenvalue_ratio(self) -> Array:
        """``l / (1 - l)``, descending, ``(..., min(n_x, n_y))``."""
        return squared_singular_values(self.whitened, self.simulated)

    @cached_property
    def log_dets(self) -> Array:
        """``ln|U'U|`` at every rank from 0 to ``min(n_x, n_y)``."""
        return log_det(self.yy)[..., None] + tail_sums(np.log1p(self.eigenvalue_ratio))

    def log_det(self, rank: int) -> Array:
        """Return one of :attr:`log_dets`; rank 1 needs a single eigenvalue."""
        if rank == 1 and self.simulated and batched.is_large_batch(self.xy, 6):
            whitened = batched.divide(self.xy, self.yy)
            return log_det(self.yy) + batched.log_det_past_first(whitened)
        return self.log_dets[..., rank]

    @cached_property
    def directions(self) -> Array:
        """All the canonical vectors if ``x`` were orthonormal, ``(..., n_x, n_x)``."""
        if self.simulated:
            return np.linalg.eigh(self.whitened @ transpose(self.whitened))[1][
                ..., ::-1
            ]
        return np.linalg.svd(self.whitened)[0]

    def vectors(self, rank: int) -> Array:
        """Return B, ``(..., n_x, rank)``, scaled so that ``x B`` is orthonormal."""
        return inverse(self.xx) @ self.directions[..., :rank]

    def loadings(self, rank: int) -> Array:
        """Return A, ``(..., n_y, rank)``: the coefficients of ``y`` on ``x B``."""
        return transpose(self.xy) @ self.directions[..., :rank]


def regress(
    y: Array, x: Array, given: Array | None = None, simulated: bool = False
) -> Regression:
    """Set up ``y`` on ``x``, with ``given`` partialled out of both.

    Parameters
    ----------
    y, x, given : ndarray
        Of shapes ``(..., m, n_y)``, ``(..., m, n_x)`` and ``(..., m, n)``. They may
        be data, or any columns with the same cross-products.
    simulated : bool
        As in :class:`Regression`.

    Returns
    -------
    Regression
        The regression at every rank.
    """
    skip = 0 if given is None else given.shape[-1]
    r = triangularize(join(x, y) if given is None else join(given, x, y), simulated)
    return Regression(r[..., skip:, skip:], x.shape[-1], simulated)
