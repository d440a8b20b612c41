"""The summary of the irreducible relations."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointsel._input.sample import Sample
from cointsel._procedures.irreducible import IrreducibleSearch
from cointsel._reporting.render import text
from cointsel._reporting.render.numbers import coefficient_format
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import data_notes, heading, rank_row

_STATISTICS = {"wald": "Wald", "lr": "LR", "residual": "Z_t"}

_ESTIMATORS = {
    "ml": "maximum likelihood under each set's zeros",
    "davidson": "Davidson's (1998), not refitted under the zeros",
    "ml_delta": "maximum likelihood, with Davidson's (1998) standard errors",
    "fmols": "fully modified least squares",
}

_THEOREMS = {
    (True, True): " (Theorems 4 and 5)",
    (True, False): " (Theorem 4)",
    (False, True): " (Theorem 5)",
}

UNIT_ROOT_WARNING = "unit root not rejected"

_SHOWN = 30

_INCONSISTENCIES = {
    "too_few_sets": (
        "the sets found span {dimension} of the {rank} dimensions of the cointegrating "
        "space"
    ),
    "too_many_sets": "the sets found would need rank {dimension}, not {rank}",
    "implied_set_missing": "two of the sets imply a third that the test did not accept",
    "cut_short": "sets of more than {max_size} variables were not searched",
}


def stationary(sample: Sample) -> str:
    """Say in what sense a series is stationary if it is a relation by itself."""
    about = []
    if sample.terms.has("li", "lo"):
        about.append("a broken trend" if sample.breaks else "a trend")
    elif sample.breaks:
        about.append("a shifting mean")
    about += map(str, sample.exog_coint)
    return f"stationary about {text.listing(about)}" if about else "stationary"


def equations(search: IrreducibleSearch) -> pd.Series:
    """Each relation, solved for its first variable."""
    rows, vectors, _ = search.estimates
    sample = search.data.sample
    constant, alone = sample.unused("const"), stationary(sample)
    written = [
        text.equation(rows, vector, constant) if others else f"{first} is {alone}"
        for vector, (first, *others) in zip(vectors, search.subsets, strict=True)
    ]
    return pd.Series(written, search.names, dtype=object)


def labels(search: IrreducibleSearch) -> list[str]:
    """Call each relation stationary, structural or undetermined."""
    words = np.where(np.logical_or(*search.theorems), "structural", "undetermined")
    words[search.sets.sum(axis=1) == 1] = "stationary"
    return words.tolist()


def with_warnings(search: IrreducibleSearch, words: list[str]) -> list[str]:
    """Add to each relation's label that it fails its unit-root test, if it does."""
    return [
        f"{word}; {UNIT_ROOT_WARNING}" if failed else word
        for word, failed in zip(words, search.unit_root_tests.failed, strict=True)
    ]


def relations_table(search: IrreducibleSearch) -> pd.DataFrame:
    """Return each relation's test, Phillips-Perron statistic and status."""
    status = labels(search)
    for i, both in enumerate(zip(*search.theorems, strict=True)):
        if status[i] == "structural":
            status[i] += _THEOREMS[both]
    found = search.tested.loc[search.tested["accepted"], ["statistic", "df", "pvalue"]]
    return found.set_axis(search.names).assign(
        phillips_perron=search.unit_root_tests.statistic,
        status=pd.Series(with_warnings(search, status), search.names, dtype=object),
    )


def _tests(search: IrreducibleSearch) -> Table:
    table, rows = relations_table(search).head(_SHOWN), []
    statuses = with_warnings(search, labels(search))
    for test, status in zip(table.itertuples(), statuses, strict=False):
        df = "" if np.isnan(test.df) else int(test.df)
        statistic, unit_root = map(text.fixed, (test.statistic, test.phillips_perron))
        pvalue = text.pvalue(test.pvalue)
        rows.append([test.Index, statistic, df, pvalue, unit_root, status])
    name = _STATISTICS[search.test]
    header = ["", name, "df", "p-value", "Phillips-Perron", "status"]
    null = "the variables of the relation cointegrate"
    if search.test == "residual":
        null = "the relation has a unit root"
    return Table(f"Tests of the relations. Null: {null}", header, rows, "lrrrrl")


def _reasons(search: IrreducibleSearch) -> list[Table]:
    """Say why each structural relation is one."""
    series, sets, rows = search.data.sample.series, search.sets, []
    for i, label in enumerate(labels(search)[:_SHOWN]):
        if label != "structural":
            continue
        own = np.flatnonzero((sets[i] > 0) & (sets.sum(axis=0) == 1))
        if len(sets) == 1:
            reason = "it is the only relation (Davidson 1998, Theorem 5)"
        elif len(own):
            names = " or ".join(str(series[j]) for j in own)
            reason = f"no other relation contains {names} (Davidson 1998, Theorem 5)"
        else:
            reason = "smaller than any that overlaps it (Davidson 1998, Theorem 4)"
        rows.append([search.names[i], f"structural: {reason}"])
    title = "Why a relation is called structural"
    return [Table(title, None, rows, "l")] if rows else []


def _coefficients(search: IrreducibleSearch) -> list[Table]:
    """List the coefficients of each relation that has several variables."""
    variables, vectors, stderr = search.estimates
    drops, rows = search.drop_statistics.to_numpy(), []
    write = coefficient_format(vectors[:_SHOWN], stderr[:_SHOWN])
    for j, name in enumerate(search.names[:_SHOWN]):
        if search.sets[j].sum() == 1:
            continue
        for n, i in enumerate(np.flatnonzero(vectors[j])):
            error = write(stderr[j, i]) if stderr[j, i] else ""
            without = text.fixed(drops[i, j]) if i < len(drops) else ""
            value = write(vectors[j, i])
            rows.append(["" if n else name, variables[i], value, error, without])
    last = f"{_STATISTICS[search.test]} without it"
    header = ["", "variable", "coefficient", "std. error", last]
    return [Table("Cointegrating vectors", header, rows, "llr")] if rows else []


def doubts(search: IrreducibleSearch) -> list[str]:
    """Say when the sets, or their labels, cannot be trusted."""
    notes = []
    causes = [
        _INCONSISTENCIES[c.code].format(**c.values) for c in search.inconsistencies
    ]
    if causes:
        notes.append(
            f"The structural labels cannot be trusted: {text.listing(causes)}."
        )
    if weak := search.with_unit_root:
        where = text.listing(weak) if len(weak) < 9 else f"{len(weak)} relations"
        notes.append(
            f"The Phillips-Perron test does not reject a unit root at 5% in {where}: "
            "the evidence is weak, or the rank too high."
        )
    return notes


def search_notes(search: IrreducibleSearch) -> list[str]:
    """Say how to read the relations that were found."""
    if search.coint_rank == 0:
        return ["At rank 0 there are no relations to search for."]
    n_found, notes = len(search.sets), doubts(search)
    if not n_found:
        notes.append(f"No set cointegrates among the {len(search.tested)} tried.")
    else:
        notes.append(
            "A relation is irreducible if it stops cointegrating when any variable is "
            f'dropped; "{_STATISTICS[search.test]} without it" tests the variables '
            "that then remain. The null of the Phillips-Perron test is a unit root in "
            "the relation."
        )
        notes.append(
            "The standard errors are asymptotic, and often far too small. For "
            "intervals that hold, fit the relation by restrictions and use intervals()."
        )
    if "undetermined" in labels(search):
        notes.append(
            "An undetermined relation may be structural, or a combination of others."
        )
    if "structural" in labels(search):
        notes.append(
            "A label of structural assumes that the data hold every relevant variable, "
            "and that only zeros restrict the true relations (Davidson 1998)."
        )
    if search.test == "residual":
        notes.append(
            "The residual test accepts a set when it rejects a unit root. It has low "
            "power, and uses no lags, seasonals or exog."
        )
    elif n_found and search.estimator not in ("ml", "fmols"):
        notes.append(
            "Davidson's estimator and its standard errors can be far from those of a "
            'model fitted under the same zeros, which estimator="ml" gives.'
        )
    if n_found > _SHOWN:
        notes.append(
            f"The first {_SHOWN} of {n_found} relations are shown; .table and .vectors "
            "hold them all."
        )
    return notes


def summarize(search: IrreducibleSearch) -> Summary:
    """List each relation, and say how far its label can be trusted."""
    method = f"{_STATISTICS[search.test]} test at {text.percent(search.signif)}"
    if search.rule_of_thumb:
        method += ", with the rule of thumb"
    rows = [("Search", f"{method}; {len(search.tested)} subsets tried")]
    if search.names:
        rows.append(("Estimator", _ESTIMATORS[search.estimator]))
    if search.coint_rank is not None:
        rows.insert(0, rank_row(search.coint_rank, search.rule))
    tables = [heading(search.data, "Irreducible cointegrating relations", *rows)]
    if search.names:
        title = "Irreducible relations, up to a stationary error"
        tables.append(Table(title, None, equations(search).head(_SHOWN).items(), "l"))
        tables += [_tests(search), *_reasons(search), *_coefficients(search)]
    return Summary(tables, search_notes(search) + data_notes(search.data))
