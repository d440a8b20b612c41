"""Fan charts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointsel._input.arguments import integer
from cointsel._input.sample import labelled
from cointsel._procedures.forecast_record import Forecast
from cointsel._reporting.plots.canvas import BLUE, Size, panels, tidy_axis, time_axis
from cointsel._reporting.render import text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _times(observed: pd.Index, predicted: pd.Index, offset: int) -> tuple[Any, Any]:
    """Place both on one axis; the predictions start ``offset`` rows after the data."""
    own, other = observed.dtype, predicted.dtype
    alike = own == other or own.kind == other.kind == "M"
    if alike and (isinstance(observed, pd.PeriodIndex) or own.kind in "iufM"):
        return time_axis(observed), time_axis(predicted)
    return pd.RangeIndex(len(observed)), offset + pd.RangeIndex(len(predicted))


def fan_chart(
    forecast: Forecast, alphas: Sequence[float], n_last_obs: int, figsize: Size = None
) -> Figure:
    """Draw the data and the predictions, with a band for each alpha, narrowest first.

    A conditioning variable gets a panel if its path was fixed.
    """
    sample, rows = forecast.data.sample, len(forecast.data.sample.levels)
    first = max(min(forecast.start, rows) - integer("n_last_obs", n_last_obs, 1), 0)
    kept = slice(first, forecast.start + len(forecast.predicted_mean))
    observed = forecast.shown(
        pd.DataFrame(sample.observed[kept], sample.index[kept], labelled(sample.series))
    )
    centre = forecast.moments()[0]
    values = np.hstack([centre, forecast.shown(forecast.conditioning)])
    fixed = (
        np.zeros(values.shape, bool)
        if forecast.fixed is None
        else forecast.fixed.copy()
    )
    if forecast.conditioning_given:
        fixed[max(rows - forecast.start, 0) :, sample.n_modelled :] = True
    drawn = [
        i for i in range(values.shape[1]) if i < sample.n_modelled or fixed[:, i].any()
    ]
    bands = {text.percent(1 - alpha): forecast.bounds(alpha) for alpha in alphas}

    past, ahead = _times(observed.index, centre.index, forecast.start - first)
    # A forecast from the end of the sample opens out from the last observation.
    joined = forecast.start == rows
    time = past[-1:].append(ahead) if joined else ahead
    label = "forecast" if forecast.first_row is None else "prediction"
    if forecast.centre:
        label += f" ({forecast.centre})"
    figure, axes = panels([observed.columns[i] for i in drawn], figsize)
    for ax, i in zip(axes, drawn, strict=True):
        history = observed.iloc[:, i].to_numpy()
        anchor = history[-1:] if joined else history[:0]
        ax.plot(past, history, color="0.15", linewidth=1.2, label="observed")
        ax.plot(time, np.r_[anchor, values[:, i]], color=BLUE, label=label)
        for depth, (name, bounds) in enumerate(
            bands.items() if i < sample.n_modelled else ()
        ):
            lower, upper = (np.r_[anchor, bound.iloc[:, i]] for bound in bounds)
            shade = 0.62 + 0.13 * min(depth, 2)
            color = (shade, 0.35 + 0.65 * shade, 0.97)
            ax.fill_between(
                time, lower, upper, color=color, linewidth=0, label=name, zorder=-depth
            )
        if fixed[:, i].any():
            cells = fixed[:, i]
            ax.plot(
                ahead[cells], values[cells, i], "o", color="C3", ms=4, label="fixed"
            )
        tidy_axis(ax, past)
    legend: dict[str, Any] = {}
    for ax in axes:
        handles, names = ax.get_legend_handles_labels()
        legend |= dict(zip(names, handles, strict=True))
    figure.legend(
        list(legend.values()),
        list(legend),
        loc="outside lower center",
        ncols=len(legend),
        frameon=False,
    )
    return figure
