"""The search for irreducible cointegrating relations (Davidson 1998)."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from statsmodels.tsa.adfvalues import mackinnonp

from cointsel._core.inference import irreducible
from cointsel._core.inference.vector_tests import CointegratingSpace
from cointsel._core.linalg import Array
from cointsel._input.caveats import Caveat
from cointsel._input.reduction import LaggedSample
from cointsel._input.requests import search_size
from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._procedures import residual_test as residual
from cointsel._procedures.vector_tests import on_first_member


@saved_as("irreducible_record")
@dataclass(frozen=True)
class IrreducibleSearch:
    """Every subset that was tested, and the relations among those accepted."""

    data: LaggedSample
    test: str
    signif: float
    coint_rank: int | None
    rule: str | None
    rule_of_thumb: bool
    max_size: int
    trials: list[irreducible.SubsetTest]

    @cached_property
    def _space(self) -> CointegratingSpace:
        reduced = self.data.reduced
        return CointegratingSpace(
            reduced.long_run, self.coint_rank or 0, reduced.scale, self.data.nobs
        )

    @cached_property
    def _groups(self) -> list[Array]:
        """The accepted sets, in arrays of equal size."""
        return [
            trial.members[trial.accepted]
            for trial in self.trials
            if trial.accepted.any()
        ]

    @cached_property
    def sets(self) -> Array:
        """An entry for each accepted set."""
        n = len(self.data.sample.series)
        return np.vstack(
            [np.empty((0, n)), *(irreducible.membership(g, n) for g in self._groups)]
        )

    @cached_property
    def names(self) -> list[str]:
        """An entry for each accepted set."""
        return [f"ic{i + 1}" for i in range(len(self.sets))]

    def _labels(self, members: Array) -> list[tuple[Hashable, ...]]:
        series = self.data.sample.series
        return [tuple(series[i] for i in row) for row in members.tolist()]

    @property
    def subsets(self) -> list[tuple[Hashable, ...]]:
        """The irreducible sets, smallest first."""
        return [subset for group in self._groups for subset in self._labels(group)]

    @cached_property
    def tested(self) -> pd.DataFrame:
        """Every subset tried, with its size, statistic, df, p-value and verdict."""
        trials = self.trials
        sizes = np.array([t.members.shape[1] for t in trials for _ in t.members], int)
        df = [
            np.nan if self.test == "residual" else self._space.df(n, self.test)
            for n in range(self.max_size + 1)
        ]
        statistic, pvalue, accepted = (
            np.concatenate([np.empty(0, kind), *(getattr(t, name) for t in trials)])
            for name, kind in (
                ("statistic", float),
                ("pvalue", float),
                ("accepted", bool),
            )
        )
        subsets = [subset for t in trials for subset in self._labels(t.members)]
        return pd.DataFrame(
            {
                "subset": pd.Series(subsets, dtype=object),
                "size": sizes,
                "statistic": statistic,
                "df": np.array(df)[sizes],
                "pvalue": pvalue,
                "accepted": accepted,
            }
        )

    @cached_property
    def estimates(self) -> tuple[list[Hashable], Array, Array]:
        """The rows' labels, and each set's vector and standard errors."""
        sample, trend = self.data.sample, residual.trend_order(self.data.sample.terms)
        if self.test == "residual":
            rows = [*sample.series, *map(sample.unused, ("const", "trend")[:trend])]
            parts = [
                residual.fully_modified(sample.levels, members, trend)
                for g in self._groups
                for members in g
            ]
        else:
            rows = list(sample.level_labels)
            estimate = (
                self._space.wald_vectors
                if self.test == "wald"
                else self._space.ratio_vectors
            )
            parts = [on_first_member(*estimate(g), g[:, 0]) for g in self._groups]
        vectors, stderr = (
            np.vstack([np.empty((0, len(rows))), *(part[i] for part in parts)])
            for i in (0, 1)
        )
        return rows, vectors, stderr

    @property
    def vectors(self) -> pd.DataFrame:
        """A column for each relation, with a 1 on its first variable."""
        return pd.DataFrame(
            self.estimates[1].T.copy(), labelled(self.estimates[0]), self.names
        )

    @property
    def stderr(self) -> pd.DataFrame:
        """The standard errors of ``vectors``; 0 where a coefficient is fixed."""
        return pd.DataFrame(
            self.estimates[2].T.copy(), labelled(self.estimates[0]), self.names
        )

    @cached_property
    def drop_statistics(self) -> pd.DataFrame:
        """The statistic of each set without each of its variables; NaN elsewhere."""
        series = self.data.sample.series
        tried = dict(zip(self.tested["subset"], self.tested["statistic"], strict=True))
        columns = [
            [
                tried.get(tuple(n for n in subset if n != name), np.nan)
                if name in subset
                else np.nan
                for name in series
            ]
            for subset in self.subsets
        ]
        return pd.DataFrame(
            np.reshape(columns, (-1, len(series))).T, labelled(series), self.names
        )

    @cached_property
    def phillips_perron(self) -> Array:
        """The unit-root statistic of each relation."""
        sample, vectors = self.data.sample, self.estimates[1]
        errors = vectors[:, : len(sample.series)] @ sample.levels.T
        if sample.exog_coint and self.test != "residual":
            errors += vectors[:, -len(sample.exog_coint) :] @ sample.terms.exog_coint.T
        return irreducible.phillips_perron(errors, residual.trend_order(sample.terms))

    @property
    def theorems(self) -> tuple[Array, Array]:
        """Whether Theorem 4, and Theorem 5, shows each relation to be structural."""
        return irreducible.structural_theorems(self.sets)

    @property
    def with_unit_root(self) -> list[str]:
        """The relations in which a unit root is not rejected at 5%."""
        if self.test == "residual":
            return []
        trend = residual.TRENDS[residual.trend_order(self.data.sample.terms)]
        statistics = zip(self.names, self.phillips_perron, strict=True)
        return [name for name, z in statistics if mackinnonp(z, trend) > 0.05]

    @property
    def inconsistencies(self) -> list[Caveat]:
        """The reasons why the pattern of the sets cannot be trusted."""
        n, rank, causes = len(self.data.sample.series), self.coint_rank, []
        dimension = irreducible.spanned_dimension(self.sets)
        largest = n - (dimension if rank is None else rank) + 1
        sizes = {"dimension": dimension, "rank": rank}
        if rank is not None and dimension < rank:
            causes.append(Caveat("too_few_sets", sizes))
        elif rank is not None and dimension > rank:
            causes.append(Caveat("too_many_sets", sizes))
        elif irreducible.lacks_solved_sets(self.sets, min(largest, self.max_size + 1)):
            causes.append(Caveat("implied_set_missing"))
        if self.max_size < min(largest, n):
            causes.append(Caveat("cut_short", {"max_size": self.max_size}))
        return causes if len(self.sets) else []


def search_irreducible(
    data: LaggedSample,
    rank: int | None,
    rule: str | None,
    test: str = "wald",
    signif: float = 0.01,
    rule_of_thumb: bool = False,
    max_size: int | None = None,
) -> IrreducibleSearch:
    """Test subsets by increasing size; ``rank`` is ``None`` for the residual test."""
    sample, reduced = data.sample, data.reduced
    size = search_size(len(sample.series), rank, test, rule_of_thumb, max_size)
    if rank is None:
        trend = residual.trend_order(sample.terms)
        run = residual.residual_test(sample.levels, trend, signif)
    else:
        space = CointegratingSpace(reduced.long_run, rank, reduced.scale, reduced.nobs)
        run = irreducible.system_test(space, test, signif, rule_of_thumb)
    trials = irreducible.search(run, len(sample.series), size)
    return IrreducibleSearch(
        data, test, signif, rank, rule, rule_of_thumb, size, trials
    )
