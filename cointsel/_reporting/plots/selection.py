"""The grid of lags and ranks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cointsel._procedures.selection import Selection
from cointsel._reporting.plots.canvas import Size, heat_map
from cointsel._reporting.summaries.selection import grid_view, legend

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def criterion_grid(
    selection: Selection, criterion: str | None, figsize: Size = None
) -> Figure:
    """Draw a criterion by lag and rank, darker where it is better."""
    title, distances, cells = grid_view(selection, criterion)
    shade = 1 - np.log1p(distances) / np.log1p(distances.max(axis=None))
    shade = shade.rename_axis(index="cointegrating rank", columns="lagged differences")
    return heat_map(shade, cells, title, f"winners: {legend(selection)}", figsize)
