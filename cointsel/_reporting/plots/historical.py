"""The historical decomposition."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from cointsel._core.linalg import Array
from cointsel._procedures.historical import History
from cointsel._reporting.plots.canvas import GREY, Size, panels, tidy_axis, time_axis
from cointsel._reporting.plots.responses import Chosen, shock_colors, shock_label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# More bars than this are slow to draw and thinner than a pixel, so they are joined.
_MOST_BARS = 300


def _stack(ax: Any, time: Any, parts: Array) -> list[Any]:
    """Stack ``parts[date, shock]``: the positive upwards, the negative downwards."""
    up, down = np.maximum(parts, 0), np.minimum(parts, 0)
    above, below = up.cumsum(axis=1) - up, down.cumsum(axis=1) - down
    steps = np.abs(np.diff(time))
    # Gaps between many thin bars would show as stripes.
    width = 0.85 * steps.min() if len(time) <= 100 else 1.04 * steps.min()
    handles = []
    for j, color in enumerate(shock_colors(parts.shape[1])):
        style = {"color": color, "linewidth": 0}
        if len(time) <= _MOST_BARS:
            bottom = np.where(parts[:, j] >= 0, above[:, j], below[:, j])
            handles.append(ax.bar(time, parts[:, j], width, bottom, **style))
            continue
        for base, size in (above[:, j], up[:, j]), (below[:, j], down[:, j]):
            area = ax.fill_between(time, base, base + size, step="mid", **style)
        handles.append(area)
    return handles


def history(record: History, rows: Chosen, figsize: Size) -> Figure:
    """Draw the contributions to some series, under the line of their sum."""
    time = time_axis(record.structure.fit.index)
    figure, axes = panels(list(rows.values()), figsize)
    for ax, i in zip(axes, rows, strict=True):
        ax.use_sticky_edges = False
        handles = _stack(ax, time, record.contributions[:, i])
        ax.axhline(0, color=GREY, linewidth=0.8)
        total = record.observed[:, i] - record.baseline[:, i]
        handles += ax.plot(time, total, color="black", linewidth=1)
        tidy_axis(ax, time)
    labels = [*map(shock_label, record.structure.names), "data less baseline"]
    figure.legend(
        handles,
        labels,
        loc="outside lower center",
        ncols=min(len(labels), 5),
        frameon=False,
    )
    figure.suptitle("Historical decomposition")
    return figure
