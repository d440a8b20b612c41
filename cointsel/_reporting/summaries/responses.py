"""The summaries of impulse responses and variance shares."""

from __future__ import annotations

from collections.abc import Callable

from cointsel._core.linalg import Array
from cointsel._procedures.responses import Decomposition, Responses
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import data_notes, heading, rank_row

_TITLES = {
    "plain": "Impulse responses",
    "orth": "Orthogonal impulse responses",
    "generalized": "Generalised impulse responses",
}


def plot_title(
    responses: Responses, kind: str, cumulative: bool, signif: float | None
) -> str:
    """Name the responses, and their bands if there is a ``signif``."""
    title = _TITLES[kind]
    if cumulative:
        title += ", cumulated"
    if signif is not None:
        source = "asymptotic" if responses.plan is None else "bootstrap"
        title += f", with {text.percent(1 - signif)} {source} bands"
    return title


def _by_horizon(
    record: Responses | Decomposition,
    title: str,
    caption: str,
    values: Array,
    first: int,
    write: Callable[[float], str],
) -> Summary:
    """Make a table of horizons by shocks from ``values[variable]``."""
    fit, names = record.fit, record.fit.sample.series
    tables = [heading(fit.data, title, rank_row(fit.rank, fit.rule))]
    for name, block in zip(names, values, strict=True):
        rows = ([h, *map(write, row)] for h, row in enumerate(block, first))
        tables.append(Table(f"{caption} {name}, by shock", ["horizon", *names], rows))
    order = ", ".join(str(names[i]) for i in record.order)
    notes = [f"The shocks are orthogonalised in the order {order}."]
    if fit.sample.conditioning:
        notes.append(
            "The conditioning variables follow a marginal model: a regression on the "
            "relations, lags and terms."
        )
    return Summary(tables, notes + data_notes(fit.data))


def summarize_responses(responses: Responses) -> Summary:
    """Tabulate the orthogonal responses."""
    values = responses.values("orth").swapaxes(0, 1)
    return _by_horizon(
        responses, _TITLES["orth"], "Response of", values, 0, text.number
    )


def summarize_shares(decomposition: Decomposition) -> Summary:
    """Tabulate the shares of the forecast error variance."""
    title, shares = "Forecast error variance decomposition", decomposition.shares
    return _by_horizon(decomposition, title, "Variance of", shares, 1, "{:.3f}".format)
