"""The summary of the irreducible relations."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointsel._procedures.irreducible import IrreducibleSearch
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.common import data_notes, heading, rank_row

_STATISTICS = {"wald": "Wald", "lr": "LR", "residual": "Z_t"}

_STATUS = {
    (True, True): "structural (Theorems 4 and 5)",
    (True, False): "structural (Theorem 4)",
    (False, True): "structural (Theorem 5)",
    (False, False): "undetermined",
}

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


def equations(search: IrreducibleSearch) -> pd.Series:
    """Each relation, solved for its first variable."""
    rows, vectors, _ = search.estimates
    constant = search.data.sample.unused("const")
    written = [
        text.equation(rows, vector, constant) if others else f"{first} is stationary"
        for vector, (first, *others) in zip(vectors, search.subsets, strict=True)
    ]
    return pd.Series(written, search.names, dtype=object)


def relations_table(search: IrreducibleSearch) -> pd.DataFrame:
    """Return each relation's test, Phillips-Perron statistic and status."""
    theorems = zip(*search.theorems, strict=True)
    status = [
        _STATUS[both] if size > 1 else "stationary"
        for both, size in zip(theorems, search.sets.sum(axis=1), strict=True)
    ]
    found = search.tested.loc[search.tested["accepted"], ["statistic", "df", "pvalue"]]
    return found.set_axis(search.names).assign(
        phillips_perron=search.phillips_perron,
        status=pd.Series(status, search.names, dtype=object),
    )


def _overview(equations: pd.Series, tests: pd.DataFrame, statistic: str) -> list[Table]:
    """List the relations, then their tests."""
    rows = [
        [
            name,
            text.fixed(value),
            "" if np.isnan(df) else int(df),
            text.pvalue(p),
            text.fixed(z),
            status,
        ]
        for name, (value, df, p, z, status) in tests.iterrows()
    ]
    header = ["", statistic, "df", "p-value", "Phillips-Perron", "status"]
    title = "Irreducible relations, up to a stationary error"
    return [
        Table(title, None, equations.items(), "l"),
        Table("Tests of the relations", header, rows, "lrrrrl"),
    ]


def _coefficients(
    vectors: pd.DataFrame, stderr: pd.DataFrame, drops: pd.DataFrame, statistic: str
) -> list[Table]:
    """List the coefficients of each relation that has several variables."""
    rows = []
    for name in vectors:
        vector, errors, drop = (f[name].to_numpy() for f in (vectors, stderr, drops))
        for n, i in enumerate(
            np.flatnonzero(vector) if np.isfinite(drop).any() else ()
        ):
            error = text.number(errors[i]) if errors[i] else ""
            without = text.fixed(drop[i]) if i < len(drop) else ""
            label, value = vectors.index[i], text.number(vector[i])
            rows.append(["" if n else name, label, value, error, without])
    header = ["", "variable", "coefficient", "std. error", f"{statistic} without it"]
    return [Table("Vectors", header, rows, "llr")] if rows else []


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


def _notes(search: IrreducibleSearch) -> list[str]:
    if search.coint_rank == 0:
        return ["At rank 0 there are no relations to search for."]
    n_found, notes = len(search.sets), doubts(search)
    if not n_found:
        notes.append(f"No set cointegrates among the {len(search.tested)} tried.")
    if (np.logical_or(*search.theorems) & (search.sets.sum(axis=1) > 1)).any():
        notes.append(
            "A label of structural assumes that the data hold every relevant variable, "
            "and that only zeros restrict the true relations (Davidson 1998)."
        )
    if search.test == "residual":
        notes.append(
            "The residual test accepts a set when it rejects a unit root. It has low "
            "power, and uses no lags, seasonals or exog."
        )
    elif n_found:
        notes.append(
            "The standard errors come by the delta method and allow for the estimated "
            "loadings, so in short samples they exceed those of a fitted model."
        )
    if n_found > _SHOWN:
        notes.append(
            f"The first {_SHOWN} of {n_found} relations are shown; .table and .vectors "
            "hold them all."
        )
    return notes


def summarize(search: IrreducibleSearch) -> Summary:
    """List each relation, and say how far its label can be trusted."""
    name, shown = _STATISTICS[search.test], search.names[:_SHOWN]
    method = f"{name} test at {text.percent(search.signif)}"
    if search.rule_of_thumb:
        method += ", with the rule of thumb"
    rows = [("Search", f"{method}; {len(search.tested)} subsets tried")]
    if search.coint_rank is not None:
        rows.insert(0, rank_row(search.coint_rank, search.rule))
    tables = [heading(search.data, "Irreducible cointegrating relations", *rows)]
    if shown:
        tests = relations_table(search).loc[shown]
        tables += _overview(equations(search)[shown], tests, name)
        drops = search.drop_statistics[shown]
        tables += _coefficients(
            search.vectors[shown], search.stderr[shown], drops, name
        )
    return Summary(tables, _notes(search) + data_notes(search.data))
