"""Fan charts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.arguments import integer
from cointsel._input.sample import labelled
from cointsel._procedures.forecast import Forecast
from cointsel._procedures.parameters import normal_quantile
from cointsel._reporting.plots.canvas import BLUE, Size, panels, tidy_axis, time_axis
from cointsel._reporting.render import text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _fan(
    past: pd.DataFrame,
    mean: pd.DataFrame,
    half_widths: Mapping[str, Array],
    figsize: Size = None,
) -> Figure:
    """Draw forecasts after their history, in bands from the narrowest to the widest."""
    figure, axes = panels(list(mean.columns), figsize)
    same = (
        past.index.dtype == mean.index.dtype
        or past.index.dtype.kind == mean.index.dtype.kind == "M"
    )
    time = (
        time_axis(past.index.append(mean.index))
        if same
        else np.arange(len(past) + len(mean))
    )
    ahead = time[len(past) - 1 :]
    for i, ax in enumerate(axes):
        path = np.r_[past.iloc[-1, i], mean.iloc[:, i]]
        ax.plot(
            time[: len(past)],
            past.iloc[:, i].to_numpy(),
            color="0.15",
            linewidth=1.2,
            label="observed",
        )
        ax.plot(ahead, path, color=BLUE, label="forecast")
        for depth, (label, half) in enumerate(half_widths.items()):
            width, shade = np.r_[0, half[:, i]], 0.62 + 0.13 * min(depth, 2)
            color = (shade, 0.35 + 0.65 * shade, 0.97)
            ax.fill_between(
                ahead,
                path - width,
                path + width,
                color=color,
                linewidth=0,
                label=label,
                zorder=-depth,
            )
        tidy_axis(ax, time)
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside lower center", ncols=len(labels), frameon=False
    )
    return figure


def fan_chart(
    forecast: Forecast, alphas: Sequence[float], n_last_obs: int, figsize: Size = None
) -> Figure:
    """Draw the last observations, and the forecasts with a band for each alpha."""
    sample, first = forecast.data.sample, -integer("n_last_obs", n_last_obs, 1)
    past = pd.DataFrame(
        sample.levels[first:, : sample.n_modelled],
        sample.index[first:],
        labelled(sample.modelled),
    )
    half_widths = {
        text.percent(1 - alpha): normal_quantile(alpha) * forecast.se_mean.to_numpy()
        for alpha in alphas
    }
    return _fan(past, forecast.predicted_mean, half_widths, figsize)
