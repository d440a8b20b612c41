"""Tables of irreducible relations; ``statistic`` names the test behind them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Table


def overview(equations: pd.Series, tests: pd.DataFrame, statistic: str) -> list[Table]:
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


def coefficients(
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
