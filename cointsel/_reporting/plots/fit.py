"""The data, the equilibrium errors and the companion roots of a fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cointsel._input.sample import Sample, labelled
from cointsel._procedures.fit import Fit
from cointsel._reporting.plots.canvas import (
    BLUE,
    GREY,
    Size,
    grid,
    panels,
    tidy_axis,
    time_axis,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def series(
    frame: pd.DataFrame, title: str, figsize: Size = None, mean: bool = False
) -> Figure:
    """Draw each column in its own panel."""
    figure, axes = panels(list(frame.columns), figsize)
    time = time_axis(frame.index)
    for ax, (_, column) in zip(axes, frame.items(), strict=True):
        ax.plot(time, column.to_numpy(), color=BLUE, linewidth=1.2)
        if mean:
            ax.axhline(column.mean(), color=GREY, linewidth=0.8, linestyle="--")
        tidy_axis(ax, time)
    figure.suptitle(title)
    return figure


def data(sample: Sample, first_row: int) -> Figure:
    """Draw the series from a row on."""
    frame = pd.DataFrame(sample.observed, sample.index, labelled(sample.series))
    return series(frame.iloc[first_row:], "Data")


def equilibrium_errors(fit: Fit, figsize: Size = None) -> Figure:
    """Draw each cointegrating relation about its mean."""
    if not fit.rank:
        raise ValueError(
            "At coint_rank=0 there are no relations, and so no equilibrium errors."
        )
    frame = pd.DataFrame(fit.equilibrium_errors, fit.sample.index, fit.relations)
    return series(frame, "Equilibrium errors", figsize, mean=True)


def roots(fit: Fit, figsize: Size = None) -> Figure:
    """Draw the companion roots and the unit circle."""
    values, n_unit = fit.system.roots, fit.design.n_series - fit.rank
    figure, ((ax,),) = grid(1, 1, figsize, (4.8, 4.8))
    angle = np.linspace(0, 2 * np.pi, 361)
    ax.plot(np.cos(angle), np.sin(angle), color=GREY, linewidth=0.8)
    free = values[np.argsort(np.abs(values - 1))[n_unit:]]
    if len(free):
        ax.plot(free.real, free.imag, "o", color=BLUE, label="estimated")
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
