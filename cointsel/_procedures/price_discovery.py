"""Which of several prices with one common trend moves that trend."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointsel._core.dynamics.price_discovery import information_share_bounds
from cointsel._input.sample import labelled
from cointsel._procedures.dynamics import common_trend_weights
from cointsel._procedures.fit import Fit

# Time and memory double with each series.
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


def price_discovery(fit: Fit) -> pd.DataFrame:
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
    return pd.DataFrame(columns, labelled(fit.sample.series))
