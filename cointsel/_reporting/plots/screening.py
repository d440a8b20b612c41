"""The spreads of the best baskets of a screen."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cointsel._procedures.screening.record import Screen, Status
from cointsel._reporting.plots.canvas import (
    BLUE,
    GREY,
    Size,
    panels,
    tidy_axis,
    time_axis,
)
from cointsel._reporting.summaries.screening import basket_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def spreads(screen: Screen, n_baskets: int, figsize: Size = None) -> Figure:
    """Draw each spread between lines at two standard deviations."""
    if not screen.n_tested:
        raise ValueError("No basket could be tested; the summary says why.")
    selected = screen.counts[Status.SELECTED]
    rows = range(min(n_baskets, selected or screen.n_tested))
    figure, axes = panels([basket_name(screen, row) for row in rows], figsize)
    time = time_axis(screen.panel.index)
    for ax, row in zip(axes, rows, strict=True):
        ax.plot(time, screen.spread(row), color=BLUE, linewidth=0.9)
        ax.axhline(0, color=GREY, linewidth=0.8)
        for bound in -2, 2:
            ax.axhline(bound, color=GREY, linewidth=0.8, linestyle="--")
        if screen.n_held_out:
            ax.axvspan(time[screen.panel.n_fitted], time[-1], color="0.9", zorder=0)
        half_life = screen.columns["half_life"][row]
        speed = f"half-life {half_life:.1f}" if np.isfinite(half_life) else "no return"
        ax.set_title(speed, loc="right", fontsize="small")
        tidy_axis(ax, time)
    title = "Spreads of the best baskets, in standard deviations"
    if not selected:
        title = "No basket was selected; these spreads have the smallest p-values"
    if screen.n_held_out:
        title += " (shaded: held out)"
    figure.suptitle(title)
    return figure
