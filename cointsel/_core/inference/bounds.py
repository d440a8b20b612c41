"""ARDL regressions in error-correction form (Pesaran, Shin and Smith 2001).

They are partial systems of one equation, in which each series has its own order.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from cointsel._core.linalg import Array, inverse, transpose
from cointsel._core.linalg.regression import Regression, regress
from cointsel._core.model.design import Design, ReducedData
from cointsel._core.selection.criteria import penalty


def _columns(design: Design, orders: Array) -> tuple[Array, Array]:
    """Return the short-run columns that are used, and the matrix that makes the levels.

    A regressor of order 0 has no change of its own, and enters at its current level.
    """
    lag = np.repeat(np.arange(1, design.k_ar_diff + 1), design.n_series)
    used = np.r_[
        np.ones(design.conditioning.start, bool),
        orders[1:] > 0,
        lag < np.tile(orders, design.k_ar_diff),
    ]
    levels = np.eye(design.width)[:, design.levels]
    static = np.flatnonzero(orders[1:] == 0)
    levels[design.conditioning.start + static, 1 + static] = 1
    return np.flatnonzero(used), levels


def ardl(reduced: ReducedData, orders: Array) -> tuple[Regression, int]:
    """Return the change on the levels, given the rest, and its degrees of freedom."""
    design, r = reduced.design, reduced.r
    used, levels = _columns(design, orders)
    fit = regress(r[..., design.changes], r @ levels, r[..., used], reduced.simulated)
    return fit, reduced.nobs - len(used) - design.n_levels


def covariance(fit: Regression, df: int) -> Array:
    """Return the least-squares covariance of the levels' coefficients."""
    factor = inverse(fit.xx) * fit.yy
    return factor @ transpose(factor) / df


def statistics(reduced: ReducedData, orders: Array) -> Array:
    """Return F for all levels and t for the modelled one, as ``(..., 2)``."""
    fit, df = ardl(reduced, orders)
    f = (fit.whitened**2).sum(axis=(-2, -1)) * df / fit.n_x
    t = fit.coefficients[..., 0, 0] / np.sqrt(covariance(fit, df)[..., 0, 0])
    return np.stack([f, t], axis=-1)


def count_orders(design: Design) -> int:
    """Count the ARDL models within a design."""
    highest = design.k_ar_diff + 1
    return int(highest * (highest + 1) ** design.n_conditioning)


def best_orders(reduced: ReducedData, criterion: str) -> Array:
    """Choose the orders, ``(..., N)``, among all within the design, on its sample."""
    design, highest = reduced.design, reduced.design.k_ar_diff + 1
    ranges = [range(1, highest + 1), *[range(highest + 1)] * design.n_conditioning]
    grid, values = np.array(list(product(*ranges))), []
    for orders in grid:
        fit, df = ardl(reduced, orders)
        count = reduced.nobs - df
        log_rss = np.log(fit.yy[..., 0, 0] ** 2)
        values.append(reduced.nobs * log_rss + penalty(criterion, reduced.nobs) * count)
    return grid[np.argmin(values, axis=0)]


def statistics_after_search(reduced: ReducedData, criterion: str) -> Array:
    """Return :func:`statistics` of a batch, each sample at its own best orders."""
    chosen, out = best_orders(reduced, criterion), np.empty((len(reduced.r), 2))
    for orders in np.unique(chosen, axis=0):
        alike = (chosen == orders).all(axis=1)
        out[alike] = statistics(reduced[alike], orders)
    return out
