"""Which columns of a design the earlier ones explain to within rounding."""

from __future__ import annotations

import numpy as np

from cointsel._core.linalg import Array, diagonal
from cointsel._core.model.design import Design

# A change, or any column, is collinear if less than this share is unexplained.
_CHANGE_FLOOR, _FLOOR = 1e-7, 1e-13


def series_of_columns(design: Design) -> Array:
    """Return the series whose change each column holds, or -1."""
    out = np.full(design.width, -1)
    out[design.conditioning] = range(design.n_modelled, design.n_series)
    out[design.lags] = np.arange(design.n_series * design.k_ar_diff) % design.n_series
    out[design.changes] = range(design.n_modelled)
    return out


def pivot_floors(design: Design, r: Array) -> Array:
    """Return the ``|R_ii|``, ``(..., width)``, at which a column is dependent."""
    sizes = np.sqrt(np.einsum("...ij,...ij->...j", r, r))
    series = series_of_columns(design)
    # A first difference has the rounding error of the level, which may be large.
    rounding = 16 * np.finfo(float).eps * sizes[..., design.levels][..., series]
    return np.where(series < 0, _FLOOR * sizes, _CHANGE_FLOOR * sizes + rounding)


def collinear(design: Design, r: Array, margin: float = 1) -> Array:
    """Tell which factors ``(..., width, width)`` are singular, or within a margin."""
    regular = np.abs(diagonal(r)) > margin * pivot_floors(design, r)
    return np.asarray(~regular.all(axis=-1))
