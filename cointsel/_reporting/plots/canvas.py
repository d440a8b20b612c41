"""What all figures share: grids of panels, date axes and colours."""

from __future__ import annotations

import base64
import io
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointsel._optional import optional_module

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Size = tuple[float, float] | None
BLUE, GREY = "#1f5fa8", "0.55"


def pyplot() -> Any:
    """Import matplotlib, or say how to get it."""
    return optional_module("matplotlib.pyplot", "plot", "Plotting")


def plain(label: Any) -> str:
    """Keep matplotlib from reading a name as mathematics."""
    return str(label).replace("$", r"\$")


def _close_if_inline(figure: Figure, **_: Any) -> None:
    """Keep a notebook from drawing again, as its cell ends, a figure it has shown."""
    if "inline" in pyplot().get_backend():
        pyplot().close(figure)


def grid(
    rows: int, columns: int, figsize: Size, default: tuple[float, float], **options: Any
) -> tuple[Figure, Any]:
    """Make a figure with a two-dimensional array of axes."""
    figure, axes = pyplot().subplots(
        rows,
        columns,
        figsize=figsize or default,
        squeeze=False,
        layout="constrained",
        **options,
    )
    # IPython calls this before it displays a figure, and then displays it as usual.
    figure._repr_mimebundle_ = partial(_close_if_inline, figure)
    for ax in axes.flat:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def panels(labels: Sequence[Any], figsize: Size, **options: Any) -> tuple[Figure, Any]:
    """Make a titled panel for each label."""
    columns = 1 if len(labels) < 4 else 2
    rows = -(-len(labels) // columns)
    figure, axes = grid(
        rows, columns, figsize, (6 + 2 * columns, 0.8 + 2.1 * rows), **options
    )
    for ax in axes.flat[len(labels) :]:
        ax.remove()
    for ax, label in zip(axes.flat, labels, strict=False):
        ax.set_title(plain(label), loc="left", fontsize="medium")
    return figure, axes.flat[: len(labels)]


def time_axis(index: pd.Index) -> Any:
    """Return the positions at which rows with these labels are drawn."""
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    return index if index.dtype.kind in "iufM" else np.arange(len(index))


def tidy_axis(ax: Any, time: Any) -> None:
    """Mark dates concisely, and any other positions at whole numbers."""
    if time.dtype.kind == "M":
        dates = optional_module("matplotlib.dates", "plot", "Plotting")
        locator = dates.AutoDateLocator(minticks=3, maxticks=8)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    else:
        ax.xaxis.get_major_locator().set_params(integer=True)


def heat_map(
    shade: pd.DataFrame,
    cells: Sequence[Sequence[str]],
    title: str,
    scale: str | None = None,
    figsize: Size = None,
) -> Figure:
    """Draw a labelled matrix, darker where ``shade`` (0 to 1) is higher."""
    n_rows, n_columns = shade.shape
    lines = max((cell.count("\n") + 1 for row in cells for cell in row), default=1)
    height = max(0.42, 0.17 * lines)
    default = (max(2.4 + 0.85 * n_columns, 6), 1.7 + height * min(n_rows, 60))
    figure, ((ax,),) = grid(1, 1, figsize, default)
    ax.imshow(shade.to_numpy(), cmap="Blues", vmin=0, vmax=1.15, aspect="auto")
    if n_rows <= 60:
        for (i, j), value in np.ndenumerate(shade.to_numpy()):
            color = "white" if value > 0.65 else "black"
            ax.text(
                j,
                i,
                cells[i][j],
                ha="center",
                va="center",
                color=color,
                fontsize="small",
            )
        ax.set_yticks(range(n_rows), [plain(n) for n in shade.index])
    long = max(len(str(n)) for n in shade.columns) > 8
    ax.set_xticks(
        range(n_columns),
        [plain(n) for n in shade.columns],
        rotation=40 if long else 0,
        ha="right" if long else "center",
    )
    ax.set(xlabel=shade.columns.name, ylabel=shade.index.name)
    ax.set_title(title if scale is None else f"{title}\n{scale}", fontsize="medium")
    return figure


def data_uri(figure: Figure) -> str:
    """Close a figure and return it as an image that a page can embed."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110, metadata={"Software": None})
    pyplot().close(figure)
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
