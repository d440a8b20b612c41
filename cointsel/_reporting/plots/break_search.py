"""The profile of a search for breaks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cointsel._procedures.break_search import BreakSearch
from cointsel._reporting.plots.canvas import (
    BLUE,
    GREY,
    Size,
    grid,
    plain,
    tidy_axis,
    time_axis,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def profile(search: BreakSearch, figsize: Size = None) -> Figure:
    """Draw the likelihood ratio against the date of the break."""
    figure, ((ax,),) = grid(1, 1, figsize, (8, 3.8))
    sample, (rows, ratios) = search.data.sample, search.profile()
    time = time_axis(sample.index)
    # The line stops at the dates that were not searched.
    line = np.full(len(time), np.nan)
    line[rows] = ratios
    ax.plot(time, line, color=BLUE, linewidth=1.2, label="likelihood ratio")
    best = plain("best: " + " and ".join(map(sample.date, search.rows)))
    ax.plot(time[search.rows], line[search.rows], "o", color="C3", label=best)
    if not np.isnan(search.critical):
        label = "5% critical value of the largest"
        ax.axhline(search.critical, color=GREY, linestyle="--", label=label)
    title = "Likelihood ratio of a break"
    if len(search.rows) == 2:
        title += ", with a second at its best date"
    ax.set(title=title, xlabel="first period of the new regime")
    tidy_axis(ax, time)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure
