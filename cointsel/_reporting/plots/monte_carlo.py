"""The frequencies that a study found."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cointsel._procedures.monte_carlo import StudyOutcomes
from cointsel._reporting.plots.canvas import Size, grid, plain
from cointsel._reporting.summaries.monte_carlo import commonest

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def bars(study: StudyOutcomes, figsize: Size = None) -> Figure:
    """Draw a group of bars for each rule, with two standard errors either side."""
    values, errors = commonest(study)
    title = f"{study.reps} samples of {study.nobs} observations"
    n_rows, n_columns = values.shape
    figure, ((ax,),) = grid(1, 1, figsize, (min(max(4 + 0.25 * values.size, 7), 14), 4))
    width = 0.8 / n_columns
    groups = [
        ax.bar(
            np.arange(n_rows) + (j - (n_columns - 1) / 2) * width,
            values.iloc[:, j],
            width,
            yerr=2 * errors.iloc[:, j],
        )
        for j in range(n_columns)
    ]
    ax.set_xticks(range(n_rows), [plain(n) for n in values.index])
    ax.set(title=title, ylabel="frequency", ylim=(0, 1.02))
    figure.legend(
        groups,
        [plain(n) for n in values.columns],
        title=values.columns.name,
        loc="outside right center",
        frameon=False,
    )
    return figure
