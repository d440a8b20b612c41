"""Recursive estimates."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cointsel._core.linalg import Array
from cointsel._procedures.stability import Stability
from cointsel._reporting.plots.canvas import (
    BLUE,
    GREY,
    Size,
    panels,
    tidy_axis,
    time_axis,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 24


def _keep_scale(ax: Axes, path: Array, stderr: float) -> None:
    """Let a few wild early estimates run off the panel, not flatten the rest."""
    low, high = np.quantile(path, [0.1, 0.9])
    low, high = min(low, path[-1] - 2 * stderr), max(high, path[-1] + 2 * stderr)
    bottom, top = ax.get_ylim()
    ax.set_ylim(max(bottom, 2 * low - high), min(top, 2 * high - low))


def paths(record: Stability, figsize: Size = None) -> Figure:
    """Draw each relation's eigenvalue, then each estimated coefficient of beta."""
    fit, time, beta = record.fit, time_axis(record.dates), record.beta
    labels = fit.sample.level_labels
    drawn = [
        (f"eigenvalue {j + 1}", record.eigenvalues[:, j], 0.0) for j in range(fit.rank)
    ]
    drawn += [
        (f"{fit.relations[j]}: {labels[i]}", beta[:, i, j], fit.beta_stderr[i, j])
        for j, i in np.argwhere(~fit.fixed_beta.T)
    ]
    title = "Recursive estimates, by the last date used"
    if len(drawn) > _MOST_PANELS:
        title += f" (the first {_MOST_PANELS} of {len(drawn)})"
    drawn = drawn[:_MOST_PANELS]
    figure, axes = panels([name for name, _, _ in drawn], figsize)
    for ax, (_, path, stderr) in zip(axes, drawn, strict=True):
        ax.plot(time, path, color=BLUE, linewidth=1.2, label="recursive")
        ax.axhline(path[-1], color=GREY, linestyle="--", label="whole sample")
        if stderr:
            band = path[-1] - 2 * stderr, path[-1] + 2 * stderr
            ax.axhspan(*band, color="0.9", zorder=0, label="± 2 standard errors")
            _keep_scale(ax, path, stderr)
        tidy_axis(ax, time)
    handles, names = axes[-1].get_legend_handles_labels()
    figure.legend(handles, names, loc="outside lower center", ncols=3, frameon=False)
    figure.suptitle(title)
    return figure
