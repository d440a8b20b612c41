"""Impulse responses and variance shares."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cointsel._core.linalg import Array
from cointsel._reporting.plots.canvas import (
    BLUE,
    GREY,
    Size,
    grid,
    panels,
    plain,
    pyplot,
    tidy_axis,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def responses(
    values: Array,
    band: Sequence[Array] | None,
    rows: Sequence[Any],
    columns: Sequence[Any],
    title: str,
    figsize: Size = None,
    line: Mapping[str, Any] | None = None,
    titles: Mapping[str, Any] | None = None,
) -> Figure:
    """Draw ``values[horizon, response, impulse]`` as a grid."""
    default = (max(2.5 * len(columns), 6.5), 0.9 + 1.9 * len(rows))
    figure, axes = grid(len(rows), len(columns), figsize, default, sharex=True)
    horizon = np.arange(len(values))
    for (i, j), ax in np.ndenumerate(axes):
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.plot(horizon, values[:, i, j], **{"color": BLUE, **(line or {})})
        if band is not None:
            ax.fill_between(
                horizon,
                band[0][:, i, j],
                band[1][:, i, j],
                color=BLUE,
                alpha=0.2,
                linewidth=0,
            )
        ax.set_title(
            plain(f"{columns[j]} → {rows[i]}"),
            **{"fontsize": "medium", **(titles or {})},
        )
        tidy_axis(ax, horizon)
    figure.suptitle(title)
    figure.supxlabel("periods after the shock", fontsize="medium")
    return figure


def shares(decomp: Array, labels: Sequence[Any], figsize: Size = None) -> Figure:
    """Stack ``decomp[variable, horizon, shock]``."""
    figure, axes = panels(labels, figsize, sharey=True)
    horizon = np.arange(1, decomp.shape[1] + 1)
    colors = pyplot().get_cmap("tab10" if len(labels) <= 10 else "tab20")
    for ax, share in zip(axes, decomp, strict=True):
        bottom = share.cumsum(axis=1) - share
        bars = [
            ax.bar(
                horizon, share[:, j], bottom=bottom[:, j], color=colors(j % colors.N)
            )
            for j in range(len(labels))
        ]
        ax.set_ylim(0, 1)
        tidy_axis(ax, horizon)
    figure.legend(
        bars,
        [plain(n) for n in labels],
        title="shock",
        loc="outside right center",
        frameon=False,
    )
    figure.suptitle("Shares of the forecast error variance")
    figure.supxlabel("periods ahead", fontsize="medium")
    return figure
