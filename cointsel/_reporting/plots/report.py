"""A report as one page, with its plots."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from cointsel._io.writing import whole_file
from cointsel._messages import CointselWarning
from cointsel._procedures.report import Analysis
from cointsel._reporting.plots import break_search, irreducible, stability
from cointsel._reporting.plots import fit as fit_plots
from cointsel._reporting.plots.canvas import (
    BLUE,
    data_uri,
    panels,
    tidy_axis,
    time_axis,
)
from cointsel._reporting.plots.forecast import fan_chart
from cointsel._reporting.render import text
from cointsel._reporting.render.document import Document
from cointsel._reporting.summaries.report import TITLES

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _residuals(analysis: Analysis) -> Figure:
    """Draw each equation's standardised residuals, with the outliers marked."""
    fit, found = analysis.fit, analysis.caveat("outliers")
    rows = np.searchsorted(fit.data.rows, found.values["rows"] if found else [])
    values = fit.residuals / np.sqrt(fit.sigma.diagonal())
    figure, axes = panels(fit.sample.modelled, None)
    time = time_axis(fit.index)
    for ax, column in zip(axes, values.T, strict=True):
        ax.axhspan(-2, 2, color="0.92", linewidth=0)
        ax.plot(time, column, color=BLUE, linewidth=1)
        ax.plot(time[rows], column[rows], "o", color="C3", markersize=4)
        tidy_axis(ax, time)
    title = "Residuals in standard deviations, with a band of 2"
    figure.suptitle(f"{title}; dots mark outliers" if found else title)
    return figure


def _figures(analysis: Analysis) -> Iterator[tuple[str, str, Figure]]:
    """Draw each figure in turn, with its step and its description."""
    fit, search = analysis.fit, analysis.irreducible
    yield "integration", "The series", fit_plots.data(fit.sample, 0)
    if fit.rank:
        yield "results", "The equilibrium errors", fit_plots.equilibrium_errors(fit)
    if search is not None and search.subsets:
        figure = irreducible.coefficients(search)
        yield "irreducible", "The variables in each relation", figure
    yield "diagnostics", "The residuals", _residuals(analysis)
    yield "diagnostics", "The companion roots", fit_plots.roots(fit)
    if analysis.stability is not None:
        yield "stability", "Recursive estimates", stability.paths(analysis.stability)
    if analysis.break_search is not None:
        figure = break_search.profile(analysis.break_search)
        yield "stability", "The likelihood ratio of a break, by date", figure
    if analysis.forecast is not None:
        history = 5 * len(analysis.forecast.se_mean)
        yield (
            "forecast",
            "The forecast",
            fan_chart(analysis.forecast, (0.5, 0.2, 0.05), history),
        )


def write_page(
    analysis: Analysis, document: Document, path: str | os.PathLike[str]
) -> None:
    """Write the document as a self-contained page, whole or not at all."""
    images: dict[str, dict[str, str]] = {}
    if find_spec("matplotlib") is None:
        warnings.warn(
            "The page has no plots: run `pip install matplotlib` to get them.",
            CointselWarning,
            stacklevel=3,
        )
    else:
        for step, description, figure in _figures(analysis):
            images.setdefault(TITLES[step], {})[description] = data_uri(figure)
    names = text.some(analysis.fit.sample.modelled, 8)
    title = f"Cointegration analysis of {names}: rank {analysis.fit.rank}"
    with whole_file(path) as file:
        file.write(document.as_page(title, images).encode())
