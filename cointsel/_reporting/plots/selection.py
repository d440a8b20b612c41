"""The grid of lags and ranks."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from cointsel._procedures.rules import RULES
from cointsel._procedures.selection import Selection
from cointsel._reporting.plots.canvas import Size, heat_map
from cointsel._reporting.render import text
from cointsel._reporting.summaries.selection import grid_view

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NAMED = ("hq-pic", "pic", "aic", "bic", "hqic")


def _cell(selection: Selection, lag: int, rank: int, distance: float) -> str:
    """Write a distance, and under it the criteria that select this model."""
    names = [
        RULES[rule].title
        for rule, order in selection.selected.items()
        if rule in _NAMED and order[:2] == (lag, rank)
    ]
    return "\n".join(
        [
            text.fixed(distance, 1),
            *textwrap.wrap(", ".join(names), 12, break_on_hyphens=False),
        ]
    )


def criterion_grid(
    selection: Selection, criterion: str | None, figsize: Size = None
) -> Figure:
    """Draw a criterion by lag and rank, darker where it is better."""
    title, distances = grid_view(selection, criterion)
    cells = [
        [_cell(selection, lag, rank, distance) for lag, distance in row.items()]
        for rank, row in distances.iterrows()
    ]
    shade = 1 - np.log1p(distances) / np.log1p(distances.max(axis=None))
    shade = shade.rename_axis(index="cointegrating rank", columns="lagged differences")
    return heat_map(
        shade,
        cells,
        title,
        "each criterion is named at the model that it selects",
        figsize,
    )
