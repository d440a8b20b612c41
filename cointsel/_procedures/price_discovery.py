"""Which of several prices with one common trend moves that trend."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointsel._core.dynamics.price_discovery import information_share_bounds
from cointsel._core.inference.bands import percentile_band, refitted_systems
from cointsel._core.inference.bootstrap import BootstrapOptions, check_storage
from cointsel._core.linalg import Array, split_space
from cointsel._input.sample import labelled
from cointsel._procedures.bands import check_draws
from cointsel._procedures.dynamics import common_trend_weights
from cointsel._procedures.fit import Fit

# The bounds try every subset of the series, so their cost doubles with each.
_MOST_SERIES = 22


def _check_one_trend(fit: Fit) -> None:
    n = fit.design.n_series
    if n < 2:
        raise ValueError("Price discovery compares two or more series; there is one.")
    if fit.rank != n - 1:
        remedy = f"coint_rank={n - 1}"
        if fit.design.n_modelled < n - 1:
            remedy += " and no conditioning variables"
        raise ValueError(
            f"Price discovery needs exactly one common trend, but {n} series at "
            f"cointegrating rank {fit.rank} have {n - fit.rank}. If they are prices of "
            f"one asset, fit the model with {remedy}."
        )
    if n > _MOST_SERIES:
        raise ValueError(
            f"The bounds on information shares are limited to {_MOST_SERIES} series, "
            f"not {n}. The component shares are common_trend_weights over their sum."
        )


def _intervals(fit: Fit, signif: float, plan: BootstrapOptions) -> dict[str, Array]:
    design = fit.design
    check_storage(plan.reps, 2**design.n_series)
    draws = refitted_systems(
        design, fit.sample.levels, fit.system, fit.specification, plan
    )
    check_draws(fit, plan, len(draws.sigma))
    scale = fit.data.reduced.scale
    weights = split_space(draws.alpha / scale[:, None])[1][..., 0] / scale
    component = percentile_band(weights / weights.sum(axis=1, keepdims=True), signif)
    low, high = information_share_bounds(weights, draws.sigma)
    # A share is a square, so its draws are positive even if the truth is 0.
    matters = (component[0] > 0) | (component[1] < 0)
    others_matter = matters.sum() - matters > 0
    return {
        "component_lower": component[0],
        "component_upper": component[1],
        "information_lower": np.where(matters, percentile_band(low, signif)[0], 0),
        "information_upper": np.where(
            others_matter, percentile_band(high, signif)[1], 1
        ),
    }


def price_discovery(
    fit: Fit, signif: float, plan: BootstrapOptions | None
) -> pd.DataFrame:
    """Return the component shares and the bounds on the information shares."""
    _check_one_trend(fit)
    weights = common_trend_weights(fit)[0][:, 0]
    if abs(weights.sum()) < 1e-10 * np.abs(weights).sum():
        raise ValueError(
            "The weights of the common trend sum to zero, so they have no shares. "
            "Check the restrictions on alpha."
        )
    low, high = information_share_bounds(weights, fit.system.sigma)
    columns = {
        "component_share": weights / weights.sum(),
        "information_share_low": low,
        "information_share_high": high,
    }
    if plan is not None:
        columns |= _intervals(fit, signif, plan)
    return pd.DataFrame(columns, labelled(fit.sample.series))
