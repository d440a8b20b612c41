"""The effects of structural shocks on impact and in the long run."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cointsel._procedures.structural import Structure
from cointsel._reporting.plots.canvas import BLUE, GREY, Size, grid, plain
from cointsel._reporting.plots.responses import shock_label

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def effects(structure: Structure, signif: float, title: str, figsize: Size) -> Figure:
    """Draw each effect as a dot on its band; the dot of a fixed zero is hollow."""
    series, shocks = structure.fit.sample.series, np.arange(len(structure.names))
    default = (8, 0.6 + len(series) * (0.7 + 0.22 * len(shocks)))
    figure, axes = grid(len(series), 2, figsize, default, sharey=True)
    for column, long_run in zip(axes.T, (False, True), strict=True):
        values = structure.long_run if long_run else structure.impact
        when = "in the long run" if long_run else "on impact"
        for ax, name, row in zip(column, series, values, strict=True):
            fill = np.where(row == 0, "white", BLUE)
            ax.scatter(row, shocks, 22, fill, edgecolors=BLUE, zorder=3)
            ax.axvline(0, color=GREY, linewidth=0.8)
            ax.set_title(f"{plain(name)}, {when}", loc="left", fontsize="medium")
        if structure.plan is not None:
            bounds = structure.bands(signif, long_run)
            for ax, lower, upper in zip(column, *bounds, strict=True):
                ax.hlines(shocks, lower, upper, color=BLUE)
    axes[0, 0].set_yticks(shocks, [shock_label(name) for name in structure.names])
    axes[0, 0].set_ylim(len(shocks) - 0.5, -0.5)
    figure.suptitle(title)
    return figure
