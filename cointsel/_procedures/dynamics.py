"""The long run of a fit: multipliers, permanent effects and common trends."""

from __future__ import annotations

import numpy as np

from cointsel._core.dynamics.system import pass_through
from cointsel._core.estimation.normalization import strongest_rows, with_identity
from cointsel._core.linalg import Array, split_space
from cointsel._procedures.fit import Fit


def multipliers(fit: Fit, periods: int) -> Array:
    """Return the effects of a lasting rise in Z, as ``(horizon, N - K, K)``."""
    if not fit.sample.conditioning:
        raise ValueError(
            "A full system has no conditioning variables, and so no multipliers. "
            "Use irf()."
        )
    responses = fit.conditional_system.responses(periods)[:, : fit.design.n_modelled]
    return (responses @ pass_through(fit.design, fit.estimates)).swapaxes(1, 2)


def long_run_impact(fit: Fit) -> Array:
    """Return the lasting effect on each series of a unit shock, ``(N, N)``."""
    try:
        return fit.system.long_run_impact
    except np.linalg.LinAlgError:
        raise ValueError(
            "The model has more unit roots than its rank allows, so shocks have no "
            "finite long-run impact."
        ) from None


def common_trend_weights(fit: Fit) -> tuple[Array, list[int]]:
    """Return ``(N, N - r)`` weights, and the shocks on which they are the identity."""
    scale = fit.estimation.data.reduced.scale[:, None]
    unit_free = split_space(fit.system.alpha / scale)[1]
    rows = strongest_rows(unit_free) if unit_free.size else []
    return with_identity(unit_free / scale, rows), rows


def common_trends(fit: Fit) -> Array:
    """Return the cumulated shocks that drive the system, ``(T, N - r)``."""
    shocks = fit.system.residuals(fit.sample.terms, fit.completed_levels)
    return (
        shocks.cumsum(axis=0)[fit.data.rows - fit.system.order]
        @ common_trend_weights(fit)[0]
    )
