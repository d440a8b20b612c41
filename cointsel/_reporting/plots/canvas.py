"""Figures, drawn from labelled data. matplotlib is imported on use."""

from __future__ import annotations

import base64
import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointsel._optional import optional_module

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

Size = tuple[float, float] | None
_BLUE, _GREY = "#1f5fa8", "0.55"


def _pyplot() -> Any:
    return optional_module("matplotlib.pyplot", "plot", "Plotting")


def _plain(label: Any) -> str:
    """Keep matplotlib from reading a name as mathematics."""
    return str(label).replace("$", r"\$")


def _grid(
    rows: int, columns: int, figsize: Size, default: tuple[float, float], **options: Any
) -> tuple[Figure, Any]:
    figure, axes = _pyplot().subplots(
        rows,
        columns,
        figsize=figsize or default,
        squeeze=False,
        layout="constrained",
        **options,
    )
    for ax in axes.flat:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _panels(labels: Sequence[Any], figsize: Size, **options: Any) -> tuple[Figure, Any]:
    """Make a titled panel for each label."""
    columns = 1 if len(labels) < 4 else 2
    rows = -(-len(labels) // columns)
    figure, axes = _grid(
        rows, columns, figsize, (6 + 2 * columns, 0.8 + 2.1 * rows), **options
    )
    for ax in axes.flat[len(labels) :]:
        ax.remove()
    for ax, label in zip(axes.flat, labels, strict=False):
        ax.set_title(_plain(label), loc="left", fontsize="medium")
    return figure, axes.flat[: len(labels)]


def _time(index: pd.Index) -> Any:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    return index if index.dtype.kind in "iufM" else np.arange(len(index))


def _tidy_axis(ax: Any, time: Any) -> None:
    if time.dtype.kind == "M":
        dates = optional_module("matplotlib.dates", "plot", "Plotting")
        locator = dates.AutoDateLocator(minticks=3, maxticks=8)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    else:
        ax.xaxis.get_major_locator().set_params(integer=True)


def series(
    frame: pd.DataFrame, title: str, figsize: Size = None, mean: bool = False
) -> Figure:
    """Draw each column in its own panel."""
    figure, axes = _panels(list(frame.columns), figsize)
    time = _time(frame.index)
    for ax, (_, column) in zip(axes, frame.items(), strict=True):
        ax.plot(time, column.to_numpy(), color=_BLUE, linewidth=1.2)
        if mean:
            ax.axhline(column.mean(), color=_GREY, linewidth=0.8, linestyle="--")
        _tidy_axis(ax, time)
    figure.suptitle(title)
    return figure


def fan(
    past: pd.DataFrame,
    mean: pd.DataFrame,
    half_widths: Mapping[str, NDArray[Any]],
    figsize: Size = None,
) -> Figure:
    """Draw forecasts after their history, in bands from the narrowest to the widest."""
    figure, axes = _panels(list(mean.columns), figsize)
    same = (
        past.index.dtype == mean.index.dtype
        or past.index.dtype.kind == mean.index.dtype.kind == "M"
    )
    time = (
        _time(past.index.append(mean.index))
        if same
        else np.arange(len(past) + len(mean))
    )
    ahead = time[len(past) - 1 :]
    for i, ax in enumerate(axes):
        path = np.r_[past.iloc[-1, i], mean.iloc[:, i]]
        ax.plot(
            time[: len(past)],
            past.iloc[:, i].to_numpy(),
            color="0.15",
            linewidth=1.2,
            label="observed",
        )
        ax.plot(ahead, path, color=_BLUE, label="forecast")
        for depth, (label, half) in enumerate(half_widths.items()):
            width, shade = np.r_[0, half[:, i]], 0.62 + 0.13 * min(depth, 2)
            color = (shade, 0.35 + 0.65 * shade, 0.97)
            ax.fill_between(
                ahead,
                path - width,
                path + width,
                color=color,
                linewidth=0,
                label=label,
                zorder=-depth,
            )
        _tidy_axis(ax, time)
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside lower center", ncols=len(labels), frameon=False
    )
    return figure


def responses(
    values: NDArray[Any],
    band: Sequence[NDArray[Any]] | None,
    rows: Sequence[Any],
    columns: Sequence[Any],
    title: str,
    figsize: Size = None,
    line: Mapping[str, Any] | None = None,
    titles: Mapping[str, Any] | None = None,
) -> Figure:
    """Draw ``values[horizon, response, impulse]`` as a grid."""
    default = (max(2.5 * len(columns), 6.5), 0.9 + 1.9 * len(rows))
    figure, axes = _grid(len(rows), len(columns), figsize, default, sharex=True)
    horizon = np.arange(len(values))
    for (i, j), ax in np.ndenumerate(axes):
        ax.axhline(0, color=_GREY, linewidth=0.8)
        ax.plot(horizon, values[:, i, j], **{"color": _BLUE, **(line or {})})
        if band is not None:
            ax.fill_between(
                horizon,
                band[0][:, i, j],
                band[1][:, i, j],
                color=_BLUE,
                alpha=0.2,
                linewidth=0,
            )
        ax.set_title(
            _plain(f"{columns[j]} → {rows[i]}"),
            **{"fontsize": "medium", **(titles or {})},
        )
        _tidy_axis(ax, horizon)
    figure.suptitle(title)
    figure.supxlabel("periods after the shock", fontsize="medium")
    return figure


def shares(decomp: NDArray[Any], labels: Sequence[Any], figsize: Size = None) -> Figure:
    """Stack ``decomp[variable, horizon, shock]``."""
    figure, axes = _panels(labels, figsize, sharey=True)
    horizon = np.arange(1, decomp.shape[1] + 1)
    colors = _pyplot().get_cmap("tab10" if len(labels) <= 10 else "tab20")
    for ax, share in zip(axes, decomp, strict=True):
        bottom = share.cumsum(axis=1) - share
        bars = [
            ax.bar(
                horizon, share[:, j], bottom=bottom[:, j], color=colors(j % colors.N)
            )
            for j in range(len(labels))
        ]
        ax.set_ylim(0, 1)
        _tidy_axis(ax, horizon)
    figure.legend(
        bars,
        [_plain(n) for n in labels],
        title="shock",
        loc="outside right center",
        frameon=False,
    )
    figure.suptitle("Shares of the forecast error variance")
    figure.supxlabel("periods ahead", fontsize="medium")
    return figure


def roots(values: NDArray[Any], n_unit: int, figsize: Size = None) -> Figure:
    """Draw the companion roots and the unit circle."""
    figure, ((ax,),) = _grid(1, 1, figsize, (4.8, 4.8))
    angle = np.linspace(0, 2 * np.pi, 361)
    ax.plot(np.cos(angle), np.sin(angle), color=_GREY, linewidth=0.8)
    free = values[np.argsort(np.abs(values - 1))[n_unit:]]
    if len(free):
        ax.plot(free.real, free.imag, "o", color=_BLUE, label="estimated")
    if n_unit:
        ax.plot(1, 0, "x", color="C3", markersize=9, label=f"imposed at 1 ({n_unit})")
    ax.set(
        aspect="equal",
        title="Companion roots",
        xlabel="real part",
        ylabel="imaginary part",
    )
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def heat_map(
    shade: pd.DataFrame,
    cells: Sequence[Sequence[str]],
    title: str,
    scale: str | None = None,
    figsize: Size = None,
) -> Figure:
    """Draw a labelled matrix, darker where ``shade`` (0 to 1) is higher."""
    n_rows, n_columns = shade.shape
    default = (max(2.4 + 0.85 * n_columns, 6), 1.7 + 0.42 * min(n_rows, 60))
    figure, ((ax,),) = _grid(1, 1, figsize, default)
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
        ax.set_yticks(range(n_rows), [_plain(n) for n in shade.index])
    long = max(len(str(n)) for n in shade.columns) > 8
    ax.set_xticks(
        range(n_columns),
        [_plain(n) for n in shade.columns],
        rotation=40 * long,
        ha="right" if long else "center",
    )
    ax.set(xlabel=shade.columns.name, ylabel=shade.index.name)
    ax.set_title(title if scale is None else f"{title}\n{scale}", fontsize="medium")
    return figure


def bars(
    values: pd.DataFrame, errors: pd.DataFrame, title: str, figsize: Size = None
) -> Figure:
    """Draw a group of bars for each row, with two standard errors either side."""
    n_rows, n_columns = values.shape
    figure, ((ax,),) = _grid(
        1, 1, figsize, (min(max(4 + 0.25 * values.size, 7), 14), 4)
    )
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
    ax.set_xticks(range(n_rows), [_plain(n) for n in values.index])
    ax.set(title=title, ylabel="frequency", ylim=(0, 1.02))
    figure.legend(
        groups,
        [_plain(n) for n in values.columns],
        title=values.columns.name,
        loc="outside right center",
        frameon=False,
    )
    return figure


def lines(
    panels: Mapping[str, pd.DataFrame], title: str, figsize: Size = None
) -> Figure:
    """Draw the columns of each frame against its index, side by side."""
    figure, (axes,) = _grid(1, len(panels), figsize, (3.4 * len(panels), 3.8))
    for ax, (name, frame) in zip(axes, panels.items(), strict=True):
        ax.axhline(0, color=_GREY, linewidth=0.8)
        drawn = ax.plot(frame.index, frame.to_numpy(), marker="o", markersize=3)
        ax.set(title=name, xlabel=frame.index.name)
        _tidy_axis(ax, frame.index)
    figure.legend(
        drawn,
        [_plain(n) for n in frame.columns],
        loc="outside lower center",
        ncols=4,
        frameon=False,
    )
    figure.suptitle(_plain(title))
    return figure


def data_uri(figure: Figure) -> str:
    """Close a figure and return it as an image that a page can embed."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110, metadata={"Software": None})
    _pyplot().close(figure)
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
