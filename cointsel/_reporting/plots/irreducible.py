"""The variables in each irreducible relation."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cointsel._input.sample import labelled
from cointsel._procedures.irreducible import IrreducibleSearch
from cointsel._reporting.plots.canvas import Size, heat_map
from cointsel._reporting.summaries.irreducible import UNIT_ROOT_WARNING, labels

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def coefficients(search: IrreducibleSearch, figsize: Size = None) -> Figure:
    """Draw a row of coefficients for each relation; doubtful ones are paler."""
    if not len(search.sets):
        raise ValueError(
            "No relation was found, so there is nothing to plot. See .tested."
        )
    rows, depth = [], np.full(len(search.sets), 0.4)
    for i, word in enumerate(labels(search)):
        rows.append(f"{search.names[i]} ({word})")
        if search.unit_root_tests.failed[i]:
            rows[i] += f"\n{UNIT_ROOT_WARNING}"
        elif word != "undetermined":
            depth[i] = 0.9
    series = labelled(search.data.sample.series)
    shade = pd.DataFrame(search.sets * depth[:, None], rows, series)
    cells = [
        [f"{value:.3g}" if value else "" for value in vector]
        for vector in search.estimates.vectors
    ]
    title = "Coefficients of the irreducible relations"
    return heat_map(shade, cells, title, None, figsize)
