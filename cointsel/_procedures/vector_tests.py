"""Tests that the cointegrating space holds a vector of a given form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._core.linalg import Array
from cointsel._input.arguments import probability
from cointsel._input.caveats import Caveat
from cointsel._input.columns import positions
from cointsel._input.reduction import LaggedSample
from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.fit import Fit
from cointsel._procedures.restrictions import require_relations


def on_first_member(
    vectors: Array, factors: Array, first: Array
) -> tuple[Array, Array]:
    """Scale each vector to 1 on its ``first`` variable; return standard errors too."""
    rows = np.arange(len(vectors))
    lead = vectors[rows, first][:, None]
    vectors = vectors / lead + 0.0
    moves = (factors - vectors[..., None] * factors[rows, first][:, None]) / lead[
        ..., None
    ]
    return vectors, np.linalg.norm(moves, axis=-1)


@saved_as("vector_test_record")
@dataclass(frozen=True)
class VectorTest:
    """The test of a hypothesis, in the first row of ``table``, and of its subsets."""

    data: LaggedSample
    table: pd.DataFrame
    vector: pd.Series | None
    stderr: pd.Series | None
    signif: float
    coint_rank: int
    rule: str | None
    caveats: tuple[Caveat, ...]

    @property
    def pvalue(self) -> float:
        """Its p-value; a small one says that the space holds no such vector."""
        return float(self.table["pvalue"].iloc[0])

    @property
    def cointegrated(self) -> bool:
        """Whether the hypothesis stands at ``signif``."""
        return self.pvalue >= self.signif

    @property
    def irreducible(self) -> bool:
        """Whether it stands, and falls when any one variable is left out."""
        return self.cointegrated and bool(
            (self.table["pvalue"].iloc[1:] < self.signif).all()
        )


def _record(
    fit: Fit,
    rows: dict[str, tuple[Any, int]],
    signif: float,
    vector: pd.Series | None = None,
    stderr: pd.Series | None = None,
) -> VectorTest:
    statistic, df = (np.array(column) for column in zip(*rows.values(), strict=True))
    table = pd.DataFrame(
        {"statistic": statistic, "df": df, "pvalue": chi2_pvalue(statistic, df)},
        list(rows),
    )
    caveats = []
    if fit.specification.restrictions is not None:
        caveats.append(Caveat("own_restrictions_dropped"))
    if not df[0]:
        caveats.append(Caveat("always_exists"))
    signif = probability("signif", signif)
    return VectorTest(
        fit.data, table, vector, stderr, signif, fit.rank, fit.rule, tuple(caveats)
    )


def irreducible_set(fit: Fit, names: Any, signif: float) -> VectorTest:
    """Test a set of variables, and the set without each of them."""
    require_relations(fit, "test_irreducible")
    space, series = fit.cointegrating_space, fit.sample.series
    members = np.array([positions(names, series, "names")], int)
    size = members.shape[1]
    if not size:
        raise ValueError("names must hold at least one variable.")
    rows = {
        ", ".join(str(series[i]) for i in members[0]): (
            space.wald(members)[0],
            space.df(size, "wald"),
        )
    }
    for j, i in enumerate(members[0] if size > 1 else ()):
        rows[f"without {series[i]}"] = (
            space.wald(np.delete(members, j, axis=1))[0],
            space.df(size - 1, "wald"),
        )
    if size > len(series) - fit.rank + 1:
        return _record(fit, rows, signif)
    vector, stderr = on_first_member(*space.wald_vectors(members), members[:, 0])
    order = [*members[0], *range(len(series), fit.design.n_levels)]
    index = labelled(fit.sample.level_labels[i] for i in order)
    return _record(
        fit,
        rows,
        signif,
        pd.Series(vector[0, order], index),
        pd.Series(stderr[0, order], index),
    )


def known_vector(fit: Fit, vector: Any, signif: float) -> VectorTest:
    """Test that a multiple of a given vector is a cointegrating vector."""
    require_relations(fit, "test_vector")
    series = fit.sample.series
    if isinstance(vector, Mapping | pd.Series):
        given, values = dict(vector), np.zeros(len(series))
        values[positions(list(given), series, "vector")] = list(given.values())
    else:
        values = np.asarray(vector, float).ravel()
    if len(values) != len(series) or not np.isfinite(values).all() or not values.any():
        raise ValueError(
            "vector must hold a finite coefficient for each of "
            f"{', '.join(map(str, series))}, not all zero."
        )
    label = ", ".join(
        f"{name}: {value:g}"
        for name, value in zip(series, values, strict=True)
        if value
    )
    return _record(
        fit,
        {
            label: (
                fit.cointegrating_space.wald_for_vector(values)[()],
                len(series) - fit.rank,
            )
        },
        signif,
    )
