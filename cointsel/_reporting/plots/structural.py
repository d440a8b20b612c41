"""The effects of structural shocks on impact and in the long run."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cointsel._procedures.structural import Structure
from cointsel._reporting.plots.canvas import BLUE, GREY, Size, panels
from cointsel._reporting.plots.responses import shock_label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ORANGE = "#d9731a"


def effects(structure: Structure, signif: float, title: str, figsize: Size) -> Figure:
    """Draw each effect as a dot on its band; the dot of a fixed zero is hollow."""
    figure, axes = panels(structure.fit.sample.series, figsize, sharey=True)
    rows = np.arange(len(structure.names))
    dots = []
    for long_run, color, shift in (False, BLUE, -0.15), (True, _ORANGE, 0.15):
        values = structure.long_run if long_run else structure.impact
        for ax, row in zip(axes, values, strict=True):
            fill = np.where(row == 0, "white", color)
            ax.scatter(row, rows + shift, 22, fill, edgecolors=color, zorder=3)
        if structure.plan is not None:
            bounds = structure.bands(signif, long_run)
            for ax, lower, upper in zip(axes, *bounds, strict=True):
                ax.hlines(rows + shift, lower, upper, color=color)
        dots += axes[0].plot([], [], "o", color=color, markersize=5)
    for ax in axes:
        ax.axvline(0, color=GREY, linewidth=0.8)
        ax.set_yticks(rows, [shock_label(name) for name in structure.names])
        ax.set_ylim(len(rows) - 0.5, -0.5)
    dots += axes[0].plot([], [], "o", color=GREY, markersize=5, markerfacecolor="white")
    labels = ["on impact", "in the long run", "fixed at zero"]
    figure.legend(dots, labels, loc="outside lower center", ncols=3, frameon=False)
    figure.suptitle(title)
    return figure
