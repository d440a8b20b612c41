"""The paths of rolling tests and estimates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cointsel._core.linalg import Array
from cointsel._procedures.critical_values import critical_values
from cointsel._procedures.rolling import Rolling
from cointsel._reporting.plots.canvas import (
    GREY,
    Size,
    grid,
    plain,
    tidy_axis,
    time_axis,
)
from cointsel._reporting.summaries.rolling import window_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Panel(NamedTuple):
    """Paths ``(windows, labels)``, and the height of a line to compare them with."""

    title: str
    values: Array
    labels: Sequence[Any]
    reference: float | None = None


def _panels(rolling: Rolling) -> list[_Panel]:
    sample = rolling.data.sample
    critical = critical_values(rolling.data.design, "trace")
    nulls = [f"rank {rank}" for rank in range(len(critical))]
    panels = [_Panel("Trace statistics", rolling.trace, nulls)]
    if not np.isnan(critical).any():
        title = "Trace statistics over their 5% critical values"
        panels = [_Panel(title, rolling.trace / critical, nulls, 1)]
    for j, name in enumerate(rolling.shown_relations):
        beta, alpha = rolling.beta[:, : len(sample.series), j], rolling.alpha[..., j]
        panels.append(_Panel(f"{name}: cointegrating vector", beta, sample.series))
        panels.append(_Panel(f"{name}: loadings", alpha, sample.modelled, 0))
    return panels


def _keep_in_view(ax: Any, values: Array) -> None:
    """Cut off the spikes of a vector whose normalising weight passes through zero."""
    known = values[:, ~np.isnan(values).all(axis=0)]
    if not known.size:
        return
    lows, highs = np.nanquantile(known, [0.05, 0.95], axis=0)
    room = highs.max() - lows.min()
    if 0 < 4 * room < np.nanmax(known) - np.nanmin(known):
        ax.set_ylim(lows.min() - room / 2, highs.max() + room / 2)
        ax.set_title("extremes cut off", loc="right", fontsize="small")


def paths(rolling: Rolling, figsize: Size = None) -> Figure:
    """Draw each path against the window's last date, from where the windows suffice."""
    shown = rolling.shown
    time = time_axis(rolling.data.sample.index)[rolling.stops[shown] - 1]
    panels = _panels(rolling)
    default = (8, 0.8 + 2.1 * len(panels))
    figure, axes = grid(len(panels), 1, figsize, default, sharex=True)
    for ax, panel in zip(axes.flat, panels, strict=True):
        values = panel.values[shown]
        # A line does not show a value that stands alone between gaps.
        known = np.pad(~np.isnan(values[:, 0]), 1)
        alone = known[1:-1] & ~known[:-2] & ~known[2:]
        lines = ax.plot(time, values, linewidth=1.2, marker=".", markevery=list(alone))
        if panel.reference is not None:
            ax.axhline(panel.reference, color=GREY, linewidth=0.8, linestyle="--")
        ax.set_title(panel.title, loc="left", fontsize="medium")
        # A legend leaves out a label that starts with an underscore.
        labels = [f" {plain(label)}" for label in panel.labels]
        ax.legend(
            lines, labels, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False
        )
        _keep_in_view(ax, values)
        tidy_axis(ax, time)
    figure.suptitle(f"{window_words(rolling).capitalize()}, by their last date")
    return figure
