"""The variables in each irreducible relation."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cointsel._input.sample import labelled
from cointsel._procedures.irreducible import IrreducibleSearch
from cointsel._reporting.plots.canvas import Size, heat_map

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def coefficients(search: IrreducibleSearch, figsize: Size = None) -> Figure:
    """Draw a row of coefficients for each relation; structural ones are darker."""
    if not len(search.sets):
        raise ValueError(
            "No relation was found, so there is nothing to plot. See .tested."
        )
    words = np.where(np.logical_or(*search.theorems), "structural", "undetermined")
    words[search.sets.sum(axis=1) == 1] = "stationary"
    depth = np.where(words == "undetermined", 0.4, 0.9)[:, None]
    shade = pd.DataFrame(
        search.sets * depth,
        [f"{name} ({word})" for name, word in zip(search.names, words, strict=True)],
        labelled(search.data.sample.series),
    )
    cells = [
        [f"{value:.3g}" if value else "" for value in vector]
        for vector in search.estimates[1]
    ]
    title = "Coefficients of the irreducible relations"
    return heat_map(shade, cells, title, None, figsize)
