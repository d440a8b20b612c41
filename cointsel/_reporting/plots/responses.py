"""Impulse responses and variance shares."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from numbers import Integral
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


# The series or shocks to draw: their labels, by position.
Chosen = Mapping[int, Any]


def shock_label(name: Any) -> str:
    """Write a shock's name; a bare number would not read as one."""
    return f"shock {name}" if isinstance(name, Integral) else plain(name)


def shock_colors(count: int) -> list[Any]:
    """Give each shock a colour, the same in every figure."""
    colors = pyplot().get_cmap("tab10" if count <= 10 else "tab20")
    return [colors(j % colors.N) for j in range(count)]


def _curves(
    horizon: Array,
    values: Array,
    band: Sequence[Array] | None,
    rows: Chosen,
    columns: Chosen,
    figsize: Size,
    line: Mapping[str, Any] | None = None,
    titles: Mapping[str, Any] | None = None,
) -> Figure:
    """Draw ``values[horizon, series, shock]`` as a grid."""
    default = (max(2.5 * len(columns), 6.5), 0.9 + 1.9 * len(rows))
    figure, axes = grid(len(rows), len(columns), figsize, default, sharex=True)
    for ax, (i, j) in zip(axes.flat, product(rows, columns), strict=True):
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.plot(horizon, values[:, i, j], **{"color": BLUE, **(line or {})})
        if band is not None:
            lower, upper = (bound[:, i, j] for bound in band)
            ax.fill_between(horizon, lower, upper, color=BLUE, alpha=0.2, linewidth=0)
        ax.set_title(
            f"{shock_label(columns[j])} → {plain(rows[i])}",
            **{"fontsize": "medium", **(titles or {})},
        )
        tidy_axis(ax, horizon)
    return figure


def responses(
    values: Array,
    band: Sequence[Array] | None,
    rows: Chosen,
    columns: Chosen,
    title: str,
    figsize: Size = None,
    line: Mapping[str, Any] | None = None,
    titles: Mapping[str, Any] | None = None,
) -> Figure:
    """Draw ``values[horizon, response, shock]`` as a grid."""
    horizon = np.arange(len(values))
    figure = _curves(horizon, values, band, rows, columns, figsize, line, titles)
    figure.suptitle(title)
    figure.supxlabel("periods after the shock", fontsize="medium")
    return figure


def share_bands(
    decomp: Array,
    band: Sequence[Array],
    rows: Chosen,
    columns: Chosen,
    title: str,
    figsize: Size = None,
) -> Figure:
    """Draw ``decomp[variable, horizon, shock]`` as a grid."""
    horizon = np.arange(1, decomp.shape[1] + 1)
    band = [bound.swapaxes(0, 1) for bound in band]
    figure = _curves(horizon, decomp.swapaxes(0, 1), band, rows, columns, figsize)
    for ax in figure.axes:
        ax.set_ylim(-0.02, 1.02)
    figure.suptitle(title)
    figure.supxlabel("periods ahead", fontsize="medium")
    return figure


def shares(
    decomp: Array, series: Sequence[Any], shocks: Sequence[Any], figsize: Size = None
) -> Figure:
    """Stack ``decomp[variable, horizon, shock]``."""
    figure, axes = panels(series, figsize, sharey=True)
    horizon = np.arange(1, decomp.shape[1] + 1)
    for ax, share in zip(axes, decomp, strict=True):
        bottom = share.cumsum(axis=1) - share
        bars = [
            ax.bar(horizon, share[:, j], bottom=bottom[:, j], color=color)
            for j, color in enumerate(shock_colors(len(shocks)))
        ]
        ax.set_ylim(0, 1)
        tidy_axis(ax, horizon)
    figure.legend(
        bars,
        [plain(name) for name in shocks],
        title="shock",
        loc="outside right center",
        frameon=False,
    )
    figure.suptitle("Shares of the forecast error variance")
    figure.supxlabel("periods ahead", fontsize="medium")
    return figure
