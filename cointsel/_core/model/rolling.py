"""The triangular factors of many overlapping windows of one sample.

The rows that a run of windows covers are factored once, as ``Q R``. A window's
cross-product of the rows of Q is a difference of running sums, and with its Cholesky
factor C the window's own factor is ``C R``. As Q is orthonormal, large levels and
trends cost no digits. A window that this leaves inaccurate gets a QR of its own.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import qr

import cointsel._core.linalg.batched as batched
from cointsel._core.linalg import Array, diagonal, triangularize
from cointsel._core.model.collinearity import collinear
from cointsel._core.model.design import Design, ReducedData

# Running sums of Q are exact to about 1e-15, so this squared pivot keeps eight digits.
_SMALLEST_PIVOT = 1e-7
_MARGIN = 100


@dataclass(frozen=True)
class UnequalWindows(ReducedData):
    """Windows of any lengths, for the rank rules. T is ``(batch, 1)``."""

    nobs: Array  # type: ignore[assignment]

    @cached_property
    def innovations(self) -> Array:
        """The factor of each window's residual covariance."""
        unscaled = ReducedData(self.design, self.r, 1).innovations
        return unscaled / np.sqrt(self.nobs)[..., None]


def _sums_up_to(q: Array, edges: Array) -> Array:
    """Return ``q[:edge]'q[:edge]`` for evenly spaced edges, as ``(w, w, edges)``."""
    width, head = q.shape[1], q[: edges[0]]
    sums = np.empty((width, width, len(edges)))
    sums[..., 0] = head.T @ head
    if edges[0] == edges[-1]:
        return sums[..., :1]
    steps = q[edges[0] : edges[-1]].T.reshape(width, len(edges) - 1, -1)
    for i in range(width):
        sums[i, :i] = 0
        np.einsum("es,jes->je", steps[i], steps[i:], out=sums[i, i:, 1:])
        np.cumsum(sums[i, i:], axis=-1, out=sums[i, i:])
    return sums


def _from_running_sums(columns: Array, starts: Array, stops: Array) -> Array:
    """Factor ``columns[start:stop]`` for each window; NaN where that is inaccurate."""
    q, r = qr(columns, mode="economic", check_finite=False)
    moments = _sums_up_to(q, stops)
    moments -= _sums_up_to(q, starts)
    inner = batched.cholesky(moments.transpose(2, 0, 1))
    with np.errstate(all="ignore"):
        inner[~(diagonal(inner) ** 2 > _SMALLEST_PIVOT).all(axis=-1)] = np.nan
    return (r.T @ inner.transpose(1, 2, 0)).transpose(2, 0, 1)


def _trend_columns(design: Design) -> list[int]:
    terms, columns = design.terms, []
    if terms.has("lo"):
        columns.append(terms.columns_of("trend").start)
    if terms.has("li"):
        inside = design.levels.start + design.n_series
        columns.append(inside + terms.columns_of("trend_coint").start)
    return columns


def window_factors(
    design: Design, x: Array, starts: Array, stops: Array
) -> tuple[Array, Array]:
    """Return R of the model for each ``x[start:stop]``, as if that were all the data.

    Parameters
    ----------
    design : Design
        That of the whole sample.
    x : ndarray
        The levels, ``(rows, N)``.
    starts, stops : ndarray of int
        The windows, ``(windows,)``. Each of the two is evenly spaced, or constant.

    Returns
    -------
    r : ndarray
        Of shape ``(windows, width, width)``. A trend starts anew in each window,
        unless an unrestricted constant makes its origin immaterial.
    singular : ndarray of bool
        Which windows have collinear columns.
    """
    presample, trends = design.k_ar_diff + 1, _trend_columns(design)
    columns = design.matrix(x, starts[0] + presample, stops[-1], as_zeros=True)
    first, last = starts - starts[0], stops - starts[0] - presample
    origins = starts + design.terms.trend_offset
    if trends and origins.any() and not design.terms.has("co"):
        r = np.full((len(starts), design.width, design.width), np.nan)
    else:
        r = _from_running_sums(columns, first, last)
    singular = collinear(design, r, _MARGIN)
    doubtful = np.flatnonzero(singular)
    for i in doubtful:
        own = columns[first[i] : last[i]].copy()
        own[np.ix_(own.any(axis=1), np.array(trends, int))] -= origins[i]
        r[i] = triangularize(own)
    singular[doubtful] = collinear(design, r[doubtful])
    return r, singular
