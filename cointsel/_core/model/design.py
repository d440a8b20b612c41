"""The regressors of an error-correction model, and their triangular factor.

The columns are ``[d, dZ, lag 1, ..., lag k, X*, dY]``: unrestricted deterministic
terms, changes of the conditioning variables, lagged changes of all series, lagged
levels with the restricted terms, and the changes to be explained.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dtpqrt

from cointsel._core.linalg import (
    Array,
    cholesky_if_accurate,
    join,
    transpose,
    triangularize,
)
from cointsel._core.linalg.regression import Regression, regress
from cointsel._core.model.moments import lag_moments
from cointsel._core.model.terms import Terms

_BLOCK_ROWS = 1024


@dataclass(frozen=True)
class Design:
    """Which regressors there are, and where they stand.

    Attributes
    ----------
    terms : Terms
        The deterministic and exogenous terms.
    n_modelled, n_series : int
        K and N. The K modelled series come first, then the conditioning variables.
    k_ar_diff : int
        k, the number of lagged changes.
    """

    terms: Terms
    n_modelled: int
    n_series: int
    k_ar_diff: int
    # The sample's length; critical values need the breaks as fractions of it.
    rows: int | None = None

    @property
    def n_conditioning(self) -> int:
        """N - K, the number of conditioning variables."""
        return self.n_series - self.n_modelled

    @property
    def n_levels(self) -> int:
        """M, the number of columns of ``X*``."""
        return self.n_series + self.terms.n_restricted

    @cached_property
    def conditioning(self) -> slice:
        """The columns of ``dZ``; those of ``d`` come before."""
        start = self.terms.n_unrestricted
        return slice(start, start + self.n_conditioning)

    @cached_property
    def lags(self) -> slice:
        """The columns of the lagged changes."""
        start = self.conditioning.stop
        return slice(start, start + self.n_series * self.k_ar_diff)

    @cached_property
    def levels(self) -> slice:
        """The columns of ``X*``."""
        return slice(self.lags.stop, self.lags.stop + self.n_levels)

    @cached_property
    def changes(self) -> slice:
        """The columns of ``dY``."""
        return slice(self.levels.stop, self.levels.stop + self.n_modelled)

    @property
    def width(self) -> int:
        """The number of columns, and so the fewest observations that a fit needs."""
        return self.changes.stop

    def usable(self, start: int, stop: int) -> Array:
        """Tell which of the rows ``start:stop`` need no missing value."""
        if not self.terms.holes:
            return np.ones(stop - start, bool)
        return ~np.isin(np.arange(start, stop), self.terms.omitted(self.k_ar_diff))

    def observations(self, rows: int) -> Array:
        """Return the rows that are fitted, in a sample of so many."""
        first = min(self.k_ar_diff + 1, rows)
        return first + np.flatnonzero(self.usable(first, rows))

    def matrix(self, x: Array, start: int, stop: int, as_zeros: bool = False) -> Array:
        """Build the columns for observations ``start:stop``.

        Parameters
        ----------
        x : ndarray
            The levels, ``(..., rows, N)``.
        start, stop : int
            Rows of ``x``; ``start`` is at least ``k + 1``.
        as_zeros : bool
            Whether observations that need a missing value stay, as rows of zeros.

        Returns
        -------
        ndarray
            Of shape ``(..., observations, width)``.
        """
        k, n = self.k_ar_diff, self.n_series
        # With time as the last axis, each column is copied in one contiguous piece.
        out = np.empty((*x.shape[:-2], self.width, stop - start))
        level = np.ascontiguousarray(transpose(x[..., start - k - 1 : stop, :]))
        change = np.empty_like(level)
        np.subtract(level.ravel()[1:], level.ravel()[:-1], out=change.ravel()[1:])
        out[..., : self.conditioning.start, :] = self.terms.unrestricted(start, stop).T
        out[..., self.conditioning, :] = change[..., self.n_modelled :, k + 1 :]
        for i in range(k):
            first = self.lags.start + i * n
            out[..., first : first + n, :] = change[..., k - i : -i - 1]
        out[..., self.levels, :][..., :n, :] = level[..., k:-1]
        out[..., self.levels, :][..., n:, :] = self.terms.restricted(start, stop).T
        out[..., self.changes, :] = change[..., : self.n_modelled, k + 1 :]
        if self.terms.holes:
            usable = self.usable(start, stop)
            out = out * usable if as_zeros else out[..., usable]
        return transpose(out)

    def _moments(self, x: Array) -> Array:
        """Return the cross-products of the columns, for ``(samples, rows, N)``."""
        fitted = self.k_ar_diff + 1, x.shape[1]
        terms = join(self.terms.restricted(*fitted), self.terms.unrestricted(*fitted))
        n_unrestricted = self.conditioning.start
        # From [dY, dZ, lags, X*, d] to the order of the design.
        position = np.r_[
            self.changes, n_unrestricted : self.levels.stop, :n_unrestricted
        ]
        return lag_moments(np.moveaxis(x, 0, -1), terms, self.k_ar_diff, position).T

    def reduce(self, x: Array, simulated: bool = False) -> ReducedData:
        """Compute the triangular factor of the columns, in one pass over the data.

        Parameters
        ----------
        x : ndarray
            The levels, ``(..., k + 1 + T, N)``.
        simulated : bool
            Whether a few digits may be traded for speed, as in a bootstrap.

        Returns
        -------
        ReducedData
            With R of shape ``(..., width, width)``.
        """
        first, rows = self.k_ar_diff + 1, x.shape[-2]
        nobs = len(self.observations(rows)) if self.terms.holes else rows - first
        if simulated and x.ndim == 3 and not self.terms.holes:
            factor = cholesky_if_accurate(self._moments(x))
            if factor is not None:
                return ReducedData(self, factor, nobs, simulated)
        step = max(_BLOCK_ROWS, self.width)
        block = self.matrix(x, first, min(first + step, rows), as_zeros=True)
        r = triangularize(block, simulated and bool(self.terms.holes))
        for start in range(first + step, rows, step):
            block = self.matrix(x, start, min(start + step, rows), as_zeros=True)
            if x.ndim == 2:
                r = dtpqrt(0, min(8, self.width), r, block, overwrite_b=True)[0]
            else:
                r = triangularize(join(r, block, axis=-2))
        return ReducedData(self, r, nobs, simulated)


@dataclass(frozen=True)
class ReducedData:
    """All that the likelihood needs of a sample, whatever its length.

    Attributes
    ----------
    design : Design
        The meaning of the columns.
    r : ndarray
        Upper triangular R, ``(..., width, width)``, where ``R'R`` is the cross-product
        of the columns. A regression among its columns equals that on the data.
    nobs : int
        T, the number of fitted observations.
    simulated : bool
        Whether a few digits may be traded for speed, as in a bootstrap.
    """

    design: Design
    r: Array
    nobs: int
    simulated: bool = False

    def __getitem__(self, batch: int | slice | Array) -> ReducedData:
        return replace(self, r=self.r[batch])

    @cached_property
    def long_run(self) -> Regression:
        """``dY`` on ``X*``, given everything else."""
        first = self.design.levels.start
        block = self.r[..., first:, first:]
        return Regression(block, self.design.n_levels, self.simulated)

    @property
    def dynamics(self) -> tuple[Array, Array, Array]:
        """The lags, ``X*`` and ``dY``, given ``d`` and ``dZ``."""
        design = self.design
        rows = self.r[..., design.lags.start :, :]
        return (
            rows[..., design.lags],
            rows[..., design.levels],
            rows[..., design.changes],
        )

    @cached_property
    def innovations(self) -> Array:
        """The factor of the residual covariance of the VAR in all N series."""
        design, r = self.design, self.r
        if not design.n_conditioning:
            return self.long_run.yy / np.sqrt(self.nobs)
        regressors = join(
            r[..., : design.conditioning.start],
            r[..., design.lags.start : design.levels.stop],
        )
        changes = join(r[..., design.changes], r[..., design.conditioning])
        fit = regress(changes, regressors, None, self.simulated)
        return fit.yy / np.sqrt(self.nobs)

    @property
    def scale(self) -> Array:
        """The innovation standard deviations, which free the series of their units."""
        return np.linalg.norm(self.innovations, axis=-2)

    def shorten(self, k_ar_diff: int) -> ReducedData:
        """Drop the lags beyond ``k_ar_diff``, keeping the same observations."""
        if k_ar_diff == self.design.k_ar_diff:
            return self
        design = replace(self.design, k_ar_diff=k_ar_diff)
        keep = np.r_[: design.lags.stop, self.design.levels.start : self.design.width]
        r = triangularize(self.r[..., keep], self.simulated)
        return ReducedData(design, r, self.nobs, self.simulated)
