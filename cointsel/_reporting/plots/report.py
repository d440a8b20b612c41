"""A report as one page, with its plots."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from typing import TYPE_CHECKING

import pandas as pd

from cointsel._input.sample import labelled
from cointsel._io.writing import whole_file
from cointsel._procedures.report import Analysis
from cointsel._reporting.plots import fit as fit_plots
from cointsel._reporting.plots import irreducible
from cointsel._reporting.plots.canvas import data_uri
from cointsel._reporting.render import text
from cointsel._reporting.render.document import Document
from cointsel._reporting.summaries.report import TITLES

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _figures(analysis: Analysis) -> Iterator[tuple[str, str, Figure]]:
    """Draw each figure in turn, with its step and its description."""
    fit, search = analysis.fit, analysis.irreducible
    yield "integration", "The series", fit_plots.data(fit.sample, 0)
    if fit.rank:
        yield "results", "The equilibrium errors", fit_plots.equilibrium_errors(fit)
    if search is not None and search.subsets:
        figure = irreducible.coefficients(search)
        yield "irreducible", "The variables in each relation", figure
    residuals = pd.DataFrame(fit.residuals, fit.index, labelled(fit.sample.modelled))
    yield "diagnostics", "The residuals", fit_plots.series(residuals, "Residuals")
    yield "diagnostics", "The companion roots", fit_plots.roots(fit)


def write_page(
    analysis: Analysis, document: Document, path: str | os.PathLike[str]
) -> None:
    """Write the document as a self-contained page, whole or not at all."""
    images: dict[str, dict[str, str]] = {}
    if find_spec("matplotlib") is None:
        warnings.warn(
            "The page has no plots: run `pip install matplotlib` to get them.",
            stacklevel=3,
        )
    else:
        for step, description, figure in _figures(analysis):
            images.setdefault(TITLES[step], {})[description] = data_uri(figure)
    title = f"Cointegration analysis of {text.listing(analysis.fit.sample.modelled)}"
    with whole_file(path) as file:
        file.write(document.as_page(title, images).encode())
