"""The summary of rolling estimates."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from cointsel._core.linalg import Array
from cointsel._input.dates.calendar import describe_row
from cointsel._procedures.critical_values import missing_table, why_no_table
from cointsel._procedures.rolling import Rolling
from cointsel._procedures.rules import RULES
from cointsel._reporting.render import text
from cointsel._reporting.render.numbers import coefficient_format
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import Row, data_notes, heading

_SIGNIF = 0.05
_SPREAD = ["5%", "median", "95%", "last"]


def window_words(rolling: Rolling) -> str:
    """Say how the windows move."""
    if rolling.window is None:
        return "expanding windows"
    return f"moving windows of {rolling.window} rows"


def _endings(rolling: Rolling, chosen: Array) -> str:
    """Count some of the windows, and say where they end."""
    index, ends = rolling.data.sample.index, rolling.stops[chosen] - 1
    if len(ends) == 1:
        return f"the window that ends at {describe_row(index, ends[0])}"
    span = f"{describe_row(index, ends[0])} and {describe_row(index, ends[-1])}"
    return f"{len(ends):,} windows that end between {span}"


def _heading(rolling: Rolling) -> Table:
    rows: list[Row] = [("Windows", f"{len(rolling.stops):,} {window_words(rolling)}")]
    if rolling.step > 1:
        rows.append(("Step", f"{rolling.step} rows"))
    rank = str(rolling.beta.shape[-1])
    if rolling.rule is not None:
        ranks, counts = np.unique(rolling.ranks[~rolling.singular], return_counts=True)
        shares = (f"{r:.0f} in {n:,}" for r, n in zip(ranks, counts, strict=True))
        title = RULES[rolling.rule].title
        rank = f"selected in each window by {title}: {', '.join(shares) or 'n/a'}"
    rows.append(("Cointegrating rank", rank))
    if isinstance(rolling.short_run_rank, str):
        rows.append(("Short-run rank", "selected in each window by HQ"))
    elif rolling.short_run_rank is not None:
        rows.append(("Short-run rank", rolling.short_run_rank))
    return heading(rolling.data, "Rolling estimates", *rows)


def _spread(path: Array) -> list[float]:
    known = path[~np.isnan(path)]
    quantiles = np.quantile(known, [0.05, 0.5, 0.95]) if known.size else [np.nan] * 3
    return [*quantiles, path[-1]]


def _tests_table(rolling: Rolling) -> Table:
    rows = []
    for rank, pvalues in enumerate(rolling.trace_pvalue.T):
        known = pvalues[~np.isnan(pvalues)]
        share = f"{np.mean(known <= _SIGNIF):.0%}" if known.size else "n/a"
        rows.append([rank, *map(text.fixed, _spread(rolling.trace[:, rank])), share])
    header = ["r", *_SPREAD, f"rejected at {text.percent(_SIGNIF)}"]
    return Table(
        "Trace statistics across the windows. Null: at most r cointegrating relations",
        header,
        rows,
    )


def _estimates_table(
    title: str, rolling: Rolling, values: Array, labels: Sequence[Hashable]
) -> Table:
    spreads = [
        (f"{relation}: {label}", _spread(values[rolling.shown, i, j]))
        for j, relation in enumerate(rolling.shown_relations)
        for i, label in enumerate(labels)
    ]
    write = coefficient_format([spread for _, spread in spreads])
    rows = ([name, *map(write, spread)] for name, spread in spreads)
    return Table(f"{title} across the windows", ["", *_SPREAD], rows)


def _notes(rolling: Rolling) -> list[str]:
    sample = rolling.data.sample
    notes = [
        "Each p-value is that of rank_test() on its own window, with the same "
        "assumptions. The windows overlap, and some will reject by chance; "
        "fit().stability() tests whether the relations change."
    ]
    if cause := missing_table(rolling.data.design):
        notes = [f"There are no p-values (n/a): {why_no_table(cause)}."]
    if rolling.singular.any():
        notes.append(
            f"The regressors are singular in {_endings(rolling, rolling.singular)}, so "
            "the results there are NaN. A series or an exogenous regressor does not "
            "vary there, or is collinear with others."
        )
    if rolling.thin.any():
        notes.append(
            "There are fewer than two observations for each regressor in "
            f"{_endings(rolling, rolling.thin)}, where the tests reject far too often."
        )
        if not rolling.thin.all():
            notes[-1] += " The plot and the tables of estimates leave them out."
    if not rolling.converged.all():
        notes.append(
            "The switching algorithm did not converge in "
            f"{_endings(rolling, ~rolling.converged)}."
        )
    if rolling.rule is not None and len(set(rolling.ranks[~rolling.singular])) > 1:
        notes.append(
            "The rank differs between windows, and with it the meaning of each "
            "relation. For paths that can be compared, give coint_rank a number."
        )
    if sample.terms.outliers:
        notes.append("Each window has dummies for those of the outliers that it holds.")
    if sample.terms.has("li", "lo") and not sample.terms.has("co") and rolling.window:
        notes.append("The trend starts anew in each window.")
    return notes + data_notes(rolling.data)


def summarize(rolling: Rolling) -> Summary:
    """Tabulate the range of each path."""
    sample, tables = rolling.data.sample, [_heading(rolling), _tests_table(rolling)]
    if rolling.shown_relations:
        tables += [
            _estimates_table(
                "Cointegrating vectors", rolling, rolling.beta, sample.level_labels
            ),
            _estimates_table("Loadings", rolling, rolling.alpha, sample.modelled),
        ]
    return Summary(tables, _notes(rolling))
