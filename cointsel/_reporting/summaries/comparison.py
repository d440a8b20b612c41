"""Several fitted models in one table."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from cointsel._core.linalg import Array
from cointsel._core.selection.criteria import PENALISED
from cointsel._input.dates.calendar import format_date
from cointsel._procedures.comparison import Comparison
from cointsel._procedures.fit import Fit
from cointsel._procedures.intervals import default_intervals
from cointsel._procedures.parameters import relation_means
from cointsel._procedures.rules import RULES
from cointsel._procedures.subset import zero_labels
from cointsel._reporting.render import text
from cointsel._reporting.render.comparison import (
    Entry,
    PanelTable,
    PaperSummary,
    TableSection,
)
from cointsel._reporting.render.notes import Hint
from cointsel._reporting.render.numbers import Writer, coefficient_format
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.render.tables import interval_text
from cointsel._reporting.summaries.common import criteria_note, data_doubts, sample_span
from cointsel._reporting.summaries.fit import model_doubts
from cointsel._reporting.summaries.intervals import (
    MEAN_ROW,
    by_relation,
    mean_notes,
    shows_means,
    unbounded_notes,
)

BLOCKS = ("beta", "alpha", "tests", "model", "fit")
_DETAILS = ("s.e.", "lower", "upper", "gap lower", "gap upper")
# An estimate, its interval and its details, as text, by the label of their row.
_Column = dict[Hashable, list[str]]


def _joined(labels: Iterable[Any]) -> str:
    return ", ".join(map(str, labels))


def _term(fit: Fit, letter: str) -> str:
    if fit.sample.terms.has(f"{letter}i"):
        return "restricted"
    return "unrestricted" if fit.sample.terms.has(f"{letter}o") else ""


def _seasons(fit: Fit) -> str:
    seasons = fit.sample.terms.seasons
    return f"{seasons} seasons" if seasons > 1 else ""


def _subset(fit: Fit) -> str:
    return "" if fit.specification.subset is None else str(len(zero_labels(fit)))


def _short_run_rank(fit: Fit) -> str:
    rank = fit.specification.short_run_rank
    return "" if rank is None else str(rank)


# Each row's label, its cell, and what stands for an empty cell if others have one.
_SPECIFICATION: list[tuple[str, Callable[[Fit], Any], str]] = [
    ("Modelled", lambda fit: _joined(fit.sample.modelled), ""),
    ("Conditioning", lambda fit: _joined(fit.sample.conditioning), "none"),
    ("Exogenous", lambda fit: _joined(fit.sample.exog), "none"),
    ("Exogenous, in relations", lambda fit: _joined(fit.sample.exog_coint), "none"),
    ("Constant", lambda fit: _term(fit, "c") or "none", ""),
    ("Trend", lambda fit: _term(fit, "l"), "none"),
    ("Seasonal dummies", _seasons, "none"),
    ("Breaks", lambda fit: _joined(map(format_date, fit.sample.breaks)), "none"),
    ("Outliers", lambda fit: _joined(map(format_date, fit.sample.outliers)), "none"),
    ("Lagged differences", lambda fit: fit.data.k_ar_diff, ""),
    ("Cointegrating rank", lambda fit: fit.rank, ""),
    ("Short-run rank", _short_run_rank, "full"),
    ("Zeros of the subset", _subset, "none"),
    ("First observation", lambda fit: fit.sample.date(fit.data.k_ar_diff + 1), ""),
    ("Last observation", lambda fit: fit.sample.date(-1), ""),
    ("Observations", lambda fit: fit.data.nobs, ""),
]


def _long_run(fit: Fit) -> tuple[Array, Array]:
    """Return all of beta and alpha, and their standard errors."""
    values = np.vstack([fit.estimates.beta, fit.estimates.alpha])
    return values, np.vstack([fit.beta_stderr, fit.equation_stderr[:, : fit.rank]])


def _writer(fit: Fit, digits: int | None) -> Writer:
    if digits is None:
        return coefficient_format(*_long_run(fit), digits=3)
    return partial(text.fixed, decimals=digits)


def _column(
    labels: Iterable[Hashable], sets: Array, marks: Array, stderr: Array, write: Writer
) -> _Column:
    column = {}
    for label, (value, *ends), mark, error in zip(
        labels, sets, marks, stderr, strict=True
    ):
        interval = interval_text(write, *ends)
        details = [
            "" if np.isnan(end) else write(end) if np.isfinite(end) else str(end)
            for end in ends
        ]
        column[label] = [write(value)]
        if interval:
            column[label] += [text.marked(interval, mark), write(error), *details]
    return column


def _entries(columns: list[_Column], order: list[Hashable]) -> list[Entry]:
    entries = []
    for label in dict.fromkeys(order):
        if any(label in column for column in columns):
            parts = (column.get(label, []) for column in columns)
            padded = (part + [""] * (2 + len(_DETAILS) - len(part)) for part in parts)
            cells, intervals, *details = zip(*padded, strict=True)
            entries.append(
                Entry(
                    label, cells, intervals, dict(zip(_DETAILS, details, strict=True))
                )
            )
    return entries


def _estimate_panels(fits: list[Fit], digits: int | None) -> Iterator[TableSection]:
    order = [name for fit in fits for name in fit.sample.series]
    order += [name for fit in fits for name in fit.sample.level_labels]
    highest, writers = max(fit.rank for fit in fits), [_writer(f, digits) for f in fits]
    for j in range(highest):
        betas: list[_Column] = [{} for _ in fits]
        alphas: list[_Column] = [{} for _ in fits]
        means = [""] * len(fits)
        for i, (fit, write) in enumerate(zip(fits, writers, strict=True)):
            if j >= fit.rank:
                continue
            sets = default_intervals(fit)
            for columns, labels, table, stderr in (
                (betas, fit.sample.level_labels, sets.long_run, fit.beta_stderr),
                (alphas, fit.sample.modelled, sets.loadings, fit.equation_stderr),
            ):
                values, marks = by_relation(table, fit.rank)
                columns[i] = _column(
                    labels, values[:, j], marks[:, j], stderr[:, j], write
                )
            if shows_means(fit):
                means[i] = write(relation_means(fit)[j])
        number = f" {j + 1}" if highest > 1 else ""
        entries = _entries(betas, order)
        if any(means):
            entries.append(Entry(MEAN_ROW, means))
        yield TableSection(f"Cointegrating vector{number}", entries, "beta")
        yield TableSection(f"Loadings{number}", _entries(alphas, order), "alpha")


def _test_panels(comparison: Comparison) -> Iterator[TableSection]:
    if not comparison.tests:
        return
    columns = []
    for title in comparison.fits:
        cells = ["", "", ""]
        if (test := comparison.tests.get(title)) is not None:
            df = test.columns["df"][0]
            cells[1] = str(df)
            if df:
                cells[0] = text.fixed(test.columns["statistic"][0])
                cells[2] = text.pvalue(test.pvalues[0])
        columns.append(cells)
    labels = "Likelihood ratio", "Degrees of freedom", "p-value"
    rows = zip(labels, zip(*columns, strict=True), strict=True)
    yield TableSection(
        "Test of the restrictions", [Entry(*row) for row in rows if any(row[1])]
    )


def _specification_panel(fits: list[Fit]) -> TableSection:
    entries = []
    for label, cell, absent in _SPECIFICATION:
        cells = [str(cell(fit)) for fit in fits]
        if any(cells):
            entries.append(Entry(label, [cell or absent for cell in cells]))
    return TableSection("Model and sample", entries)


def _likelihood_panel(fits: list[Fit]) -> TableSection:
    entries = [
        Entry("Log-likelihood", [text.fixed(fit.llf) for fit in fits]),
        Entry("Free coefficients", [str(fit.n_params) for fit in fits]),
    ]
    for name in PENALISED:
        cells = [
            text.fixed(fit.criterion(name)) if fit.source is None else "n/a"
            for fit in fits
        ]
        entries.append(Entry(RULES[name].title, cells))
    return TableSection("Fit", entries)


def _rounds_to_zero(fit: Fit, digits: int) -> bool:
    sizes = np.abs(_long_run(fit))
    return bool(((sizes > 0) & (sizes.round(digits) == 0)).any())


def _reading_notes(comparison: Comparison, digits: int | None) -> Iterator[str]:
    fits = comparison.fits.values()
    if any(fit.rank for fit in fits):
        yield (
            "Brackets hold 95% bootstrap intervals, and * marks those that exclude "
            "zero. A coefficient without one is fixed."
        )
    if digits is not None and any(_rounds_to_zero(fit, digits) for fit in fits):
        yield f"Some entries round to zero at {text.count(digits, 'decimal')}."
    if notes := [note for fit in fits for note in mean_notes(fit)]:
        yield max(notes, key=len)
    if comparison.tests:
        yield (
            "The null of each likelihood-ratio test is that the model's restrictions "
            "hold, against the same model without them. The p-value is asymptotic "
            "(chi-squared), and tends to be too small in short samples."
        )
    if not all(test.columns["df"][0] for test in comparison.tests.values()):
        yield "Restrictions with 0 degrees of freedom only normalise or identify."
    if any(fit.rank and fit.sample.conditioning for fit in fits):
        yield "Inference assumes that conditioning variables are weakly exogenous."
    yield criteria_note(PENALISED)


def _comparability_notes(comparison: Comparison) -> Iterator[str]:
    groups = comparison.comparable
    if len(groups) < 2:
        return
    cause = (
        "the models differ in their observations, or in which series they model or "
        "condition on"
    )
    if alike := [text.listing(group) for group in groups if len(group) > 1]:
        yield (
            "Log-likelihoods and criteria are comparable only among "
            f"{', and among '.join(alike)}. Otherwise {cause}."
        )
    else:
        yield f"Log-likelihoods and criteria are not comparable: {cause}."


def _doubts(comparison: Comparison) -> Iterator[str]:
    """Pass on what each fit's own summary warns of, once for all that share it."""
    titles: dict[str, list[str]] = {}
    for title, fit in comparison.fits.items():
        notes = [*model_doubts(fit), *data_doubts(fit.estimation.data)]
        if fit.rank:
            sets = default_intervals(fit)
            notes += unbounded_notes(sets)
            if sets.scheme is None:
                notes.append(
                    "The intervals are asymptotic, as a bootstrap would be slow."
                )
            elif sets.scheme == "wild":
                notes.append("The variance changes, so the bootstrap is wild.")
        if fit.source is not None:
            notes.append(
                f"The estimates and any test come from {sample_span(fit.source.data)}. "
                "The log-likelihood is that of these estimates on the sample shown. It "
                "is no maximum, so it is not comparable with one and has no criteria."
            )
        test = comparison.tests.get(title)
        if test is not None and not test.alternative.estimates.converged:
            notes.append(
                "The unrestricted fit did not converge, so the test may be off."
            )
        for note in notes:
            titles.setdefault(note, []).append(title)
    for note, names in titles.items():
        yield (Hint if isinstance(note, Hint) else str)(
            f"{text.listing(names)}: {note}"
        )


def summarize(
    comparison: Comparison, digits: int | None, blocks: Collection[str]
) -> Summary:
    """Give each fit a column."""
    fits = list(comparison.fits.values())
    panels = [
        *(panel for panel in _estimate_panels(fits, digits) if panel.letter in blocks),
        *(_test_panels(comparison) if "tests" in blocks else []),
        *[_specification_panel(fits)] * ("model" in blocks),
        *[_likelihood_panel(fits)] * ("fit" in blocks),
    ]
    if not panels:
        raise ValueError(
            "These models have nothing to show in the blocks that were chosen."
        )
    table = PanelTable("Vector error-correction models", list(comparison.fits), panels)
    notes = [
        *_reading_notes(comparison, digits),
        *_comparability_notes(comparison),
        *_doubts(comparison),
    ]
    return PaperSummary([table], notes)
