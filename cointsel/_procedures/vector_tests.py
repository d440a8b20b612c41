"""Tests that the cointegrating space holds a vector of a given form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._core.linalg import Array
from cointsel._input.arguments import probability
from cointsel._input.caveats import Caveat
from cointsel._input.columns import positions
from cointsel._input.reduction import LaggedSample
from cointsel._input.sample import Labels, labelled
from cointsel._io.saved.registry import saved_as
from cointsel._messages import brief, listed
from cointsel._procedures.fit import Fit, refit, unrestricted
from cointsel._procedures.residual_test import unit_root_tests
from cointsel._procedures.restrictions import require_relations


@saved_as("vector_test_record")
@dataclass(frozen=True)
class VectorTest:
    """The tests of a hypothesis, in the first row of ``table``, and of its subsets.

    A record saved by release 0.1.0 lacks the columns of the LR test.
    """

    data: LaggedSample
    table: pd.DataFrame
    vector: pd.Series | None
    stderr: pd.Series | None
    signif: float
    coint_rank: int
    rule: str | None
    caveats: tuple[Caveat, ...]

    def stands(self, column: str) -> bool:
        """Tell whether the hypothesis is not rejected by these p-values."""
        return bool(self.table[column].iloc[0] >= self.signif)

    def is_irreducible(self, column: str) -> bool:
        """Tell whether it stands, and falls when any one variable is left out."""
        smaller_sets = self.table[column].iloc[1:]
        return self.stands(column) and bool((smaller_sets < self.signif).all())


class _Row(NamedTuple):
    """The Wald and the LR test of one null."""

    statistic: float
    df: int
    lr_statistic: float
    lr_df: int


def _record(
    fit: Fit,
    rows: dict[str, _Row],
    signif: float,
    vector: pd.Series | None = None,
    stderr: pd.Series | None = None,
    unit_root: bool = False,
) -> VectorTest:
    table = pd.DataFrame(list(rows.values()), list(rows))
    table.insert(2, "pvalue", chi2_pvalue(table["statistic"], table["df"]))
    table["lr_pvalue"] = chi2_pvalue(table["lr_statistic"], table["lr_df"])
    caveats = []
    if unit_root:
        caveats.append(Caveat("unit_root"))
    if _is_restricted(fit):
        caveats.append(Caveat("own_restrictions_dropped"))
    if not table["df"].iloc[0]:
        caveats.append(Caveat("always_exists"))
    signif = probability("signif", signif)
    return VectorTest(
        fit.data, table, vector, stderr, signif, fit.rank, fit.rule, tuple(caveats)
    )


def _is_restricted(fit: Fit) -> bool:
    return bool(fit.specification.restrictions or fit.specification.subset)


def _unrestricted(fit: Fit) -> Fit:
    return unrestricted(fit) if _is_restricted(fit) else fit


def _must_refit(fit: Fit) -> bool:
    """Tell whether the lags have a reduced rank, and so move with the relations."""
    return fit.specification.reduces_lags(fit.design)


def _fit_with(free: Fit, rows: Array, values: Array) -> Fit:
    """Fit the model with these elements of the first cointegrating vector fixed."""
    return refit(free, free.no_restrictions.fixing(rows, values))


def _fit_on_set(free: Fit, members: Array) -> Fit:
    """Fit the model with a first relation among these series, the first being 1."""
    excluded = free.cointegrating_space.excluded(members[None])[0]
    rows = np.r_[members[0], excluded]
    return _fit_with(free, rows, np.r_[1, np.zeros(len(excluded))])


def _set_tests(free: Fit, members: Array) -> _Row:
    space, size = free.cointegrating_space, len(members)
    lr_df = space.df(size, "lr")
    if not lr_df:
        return _Row(0.0, 0, 0.0, 0)
    if _must_refit(free):
        lr = max(2 * (free.llf - _fit_on_set(free, members).llf), 0)
    else:
        lr = space.likelihood_ratio(members[None])[0].item()
    return _Row(space.wald(members[None]).item(), space.df(size, "wald"), lr, lr_df)


def _set_vector(free: Fit, members: Array) -> tuple[Array, Array]:
    """Return the ML vector among these series and its standard errors, each (M,)."""
    if _must_refit(free):
        restricted = _fit_on_set(free, members)
        return restricted.estimates.beta[:, 0], restricted.beta_stderr[:, 0]
    vectors, stderr = free.cointegrating_space.ml_vectors(members[None])
    return vectors[0], stderr[0]


def irreducible_set(fit: Fit, names: Any, signif: float) -> VectorTest:
    """Test a set of variables, and the set without each of them."""
    require_relations(fit, "test_irreducible")
    sample, series = fit.sample, fit.sample.series
    members = np.array(positions(names, series, "names"), int)
    if not len(members):
        raise ValueError("names must hold at least one variable.")
    free = _unrestricted(fit)
    rows = {", ".join(str(series[i]) for i in members): _set_tests(free, members)}
    if len(members) > 1:
        for i in members:
            rows[f"without {series[i]}"] = _set_tests(free, members[members != i])
    if len(members) > len(series) - fit.rank + 1:
        return _record(fit, rows, signif)

    vector, stderr = _set_vector(free, members)
    unit_root = unit_root_tests(vector[None], sample.levels, sample.terms).failed.item()
    order = [*members, *range(len(series), fit.design.n_levels)]
    index = labelled(sample.level_labels[i] for i in order)
    return _record(
        fit,
        rows,
        signif,
        pd.Series(vector[order], index),
        pd.Series(stderr[order], index),
        unit_root,
    )


def _vector_tests(free: Fit, vector: Array) -> _Row:
    space, df = free.cointegrating_space, len(vector) - free.rank
    if not df:
        return _Row(0.0, 0, 0.0, 0)
    if _must_refit(free):
        restricted = _fit_with(free, np.arange(len(vector)), vector)
        lr = max(2 * (free.llf - restricted.llf), 0)
    else:
        lr = space.likelihood_ratio_for_vector(vector).item()
    return _Row(space.wald_for_vector(vector).item(), df, lr, df)


def _coefficients(vector: Any, series: Labels) -> Array:
    """Read a vector that is given by name, or in the order of the series."""
    by_name = isinstance(vector, Mapping | pd.Series)
    places: Any = slice(None)
    if by_name:
        places = positions(list(vector.keys()), series, "vector")
    try:
        given = np.ravel(list(dict(vector).values()) if by_name else vector)
        given = given.astype(float)
    except (TypeError, ValueError):
        raise ValueError(
            f"vector takes numbers, as in {{{series[0]!r}: 1, ...}}, not "
            f"{brief(vector)}. To test a set of variables whose coefficients are "
            "unknown, use test_irreducible."
        ) from None
    values = np.zeros(len(series))
    if len(given) != len(values[places]) or not (
        np.isfinite(given).all() and given.any()
    ):
        raise ValueError(
            f"vector must hold a finite coefficient for each of {listed(series)}, not "
            "all zero."
        )
    values[places] = given
    return values


def known_vector(fit: Fit, vector: Any, signif: float) -> VectorTest:
    """Test that a multiple of a given vector is a cointegrating vector."""
    require_relations(fit, "test_vector")
    series = fit.sample.series
    values = _coefficients(vector, series)
    label = ", ".join(
        f"{name}: {value:g}"
        for name, value in zip(series, values, strict=True)
        if value
    )
    return _record(fit, {label: _vector_tests(_unrestricted(fit), values)}, signif)
