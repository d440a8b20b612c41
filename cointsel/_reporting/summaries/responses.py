"""The summaries of impulse responses and variance shares."""

from __future__ import annotations

from cointsel._core.linalg import Array
from cointsel._procedures.decomposition import Decomposition
from cointsel._procedures.responses import (
    CholeskyShocks,
    Responses,
    ResponsesToStructure,
)
from cointsel._procedures.structural import Structure
from cointsel._reporting.render import text
from cointsel._reporting.render.numbers import Writer, common_format
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import heading, rank_rows
from cointsel._reporting.summaries.structural import (
    fit_notes,
    shock_headers,
    structural_heading,
    structural_notes,
    with_bands,
)

_TITLES = {
    "plain": "Responses to unit shocks (not orthogonal)",
    "orth": "Orthogonal impulse responses",
    "generalized": "Generalised impulse responses",
    "structural": "Structural impulse responses",
}


def _title(kind: str, cumulative: bool) -> str:
    return f"{_TITLES[kind]}, cumulated" if cumulative else _TITLES[kind]


def plot_title(
    responses: Responses, kind: str, cumulative: bool, signif: float | None
) -> str:
    """Name the responses, and their bands if there is a ``signif``."""
    title, asymptotic = _title(kind, cumulative), responses.shocks.plan is None
    if signif is None or (responses.method == "kilian" and not asymptotic):
        return with_bands(title, signif)
    source = "asymptotic" if asymptotic else "bootstrap"
    return f"{title}, with {text.percent(1 - signif)} {source} bands"


def structural_title(cumulative: bool, signif: float | None) -> str:
    """Name structural responses, and their bands if there is a ``signif``."""
    return with_bands(_title("structural", cumulative), signif)


def shares_title(signif: float) -> str:
    """Name the variance shares and their bands."""
    return with_bands("Variance shares", signif)


def _by_horizon(
    shocks: CholeskyShocks | Structure,
    title: str,
    caption: str,
    values: Array,
    first: int,
    write: Writer | None = None,
) -> Summary:
    """Make a table of horizons by shocks from ``values[variable]``."""
    fit, series = shocks.fit, shocks.fit.sample.series
    if isinstance(shocks, Structure):
        tables, names = [structural_heading(shocks, title)], shock_headers(shocks)
        notes = structural_notes(shocks)
    else:
        tables = [heading(fit.data, title, *rank_rows(fit))]
        names, order = list(series), ", ".join(str(series[i]) for i in shocks.order)
        notes = [
            f"The shocks are orthogonalised in the order {order}.",
            *fit_notes(fit),
        ]
    for name, block in zip(series, values, strict=True):
        rows = (
            [h, *map(write or common_format(block), row)]
            for h, row in enumerate(block, first)
        )
        tables.append(Table(f"{caption} {name}, by shock", ["horizon", *names], rows))
    return Summary(tables, notes)


def summarize_responses(responses: Responses) -> Summary:
    """Tabulate the orthogonal responses."""
    title, values = _TITLES["orth"], responses.values("orth").swapaxes(0, 1)
    return _by_horizon(responses.shocks, title, "Response of", values, 0)


def summarize_structural_responses(responses: ResponsesToStructure) -> Summary:
    """Tabulate the responses to structural shocks."""
    title, values = _TITLES["structural"], responses.values().swapaxes(0, 1)
    return _by_horizon(responses.shocks, title, "Response of", values, 0)


def summarize_shares(record: Decomposition) -> Summary:
    """Tabulate the shares of the forecast error variance."""
    title, write = "Forecast error variance decomposition", "{:.3f}".format
    return _by_horizon(record.shocks, title, "Variance of", record.shares, 1, write)
