"""The profile likelihood of each coefficient of beta."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cointsel._core.linalg import vec
from cointsel._procedures.intervals import Intervals, pivots_of
from cointsel._reporting.plots.canvas import BLUE, GREY, Size, panels
from cointsel._reporting.render import text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS = 121


def profiles(sets: Intervals, figsize: Size = None) -> Figure:
    """Draw each likelihood ratio with its cut-off, and shade the values it accepts."""
    free = pivots_of(sets.fit).free
    if not free.size:
        raise ValueError("The model has no estimated coefficient of beta to draw.")
    rows, stderr = sets.long_run.iloc[free], vec(sets.fit.beta_stderr)[free]
    estimate, ends = (
        rows["estimate"].to_numpy(),
        rows.replace([-np.inf, np.inf], np.nan),
    )
    low, high = ends.min(axis=1).to_numpy(), ends.max(axis=1).to_numpy()
    margin = np.where(high > low, 0.4 * (high - low), 10 * stderr)
    values = np.linspace(low - margin, high + margin, _POINTS)
    if sets.cutoffs is None:
        name, curves = "squared t-ratio", ((values - estimate) / stderr) ** 2
        cutoffs = ((high - estimate) / stderr) ** 2
    else:
        name, curves, cutoffs = "likelihood ratio", sets.ratios(values), sets.cutoffs
    figure, axes = panels(
        [f"{label} in {relation}" for relation, label in rows.index], figsize
    )
    for ax, x, y, cutoff in zip(axes, values.T, curves.T, cutoffs, strict=True):
        ax.plot(x, y, color=BLUE)
        ax.axhline(cutoff, color=GREY, linestyle="--", linewidth=1)
        ax.fill_between(
            x,
            y,
            cutoff,
            where=y <= cutoff,
            interpolate=True,
            color=BLUE,
            alpha=0.2,
            linewidth=0,
        )
        ax.set_ylim(0, np.nan_to_num(2.2 * cutoff, nan=1))
    figure.suptitle(
        f"The {name} of each value; {text.percent(1 - sets.signif)} intervals lie "
        "below the dashed cut-off"
    )
    return figure
