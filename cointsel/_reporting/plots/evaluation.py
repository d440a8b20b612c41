"""The gains in a forecast comparison."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cointsel._procedures.evaluation import Evaluation
from cointsel._reporting.plots.canvas import GREY, Size, grid, plain, tidy_axis
from cointsel._reporting.summaries.evaluation import MEASURES

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def gains(evaluation: Evaluation, figsize: Size = None) -> Figure:
    """Draw each measure's gains against the horizon."""
    figure, (axes,) = grid(1, len(MEASURES), figsize, (3.4 * len(MEASURES), 3.8))
    names = list(evaluation.forecasts)
    rivals = [i for i, name in enumerate(names) if name != evaluation.baseline]
    horizons = np.arange(1, evaluation.errors.shape[2] + 1)
    for ax, (measure, title) in zip(axes, MEASURES.items(), strict=True):
        ax.axhline(0, color=GREY, linewidth=0.8)
        values = evaluation.gains[measure][rivals].T
        lines = ax.plot(horizons, values, marker="o", markersize=3)
        ax.set(title=title, xlabel="horizon")
        tidy_axis(ax, horizons)
    labels = [plain(names[i]) for i in rivals]
    figure.legend(lines, labels, loc="outside lower center", ncols=4, frameon=False)
    figure.suptitle(plain(f"Percentage gains over {evaluation.baseline}"))
    return figure
