"""The search for irreducible cointegrating relations (Davidson 1998)."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from cointsel._core.inference import irreducible
from cointsel._core.inference.vector_tests import CointegratingSpace, on_first_member
from cointsel._core.linalg import Array
from cointsel._input.arguments import choice, integer
from cointsel._input.breaks import refuse_residual_test
from cointsel._input.caveats import Caveat
from cointsel._input.reduction import LaggedSample
from cointsel._input.requests import search_size
from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._parallel import progress_bar
from cointsel._procedures import residual_test as residual

ESTIMATORS = ("ml", "davidson", "fmols")


class Relations(NamedTuple):
    """The vectors and standard errors, ``(relations, rows)``, and the rows' labels."""

    rows: list[Hashable]
    vectors: Array
    stderr: Array


@saved_as("irreducible_record")
@dataclass(frozen=True)
class IrreducibleSearch:
    """Every subset that was tested, and the relations among those accepted.

    ``estimator`` is one of ``ESTIMATORS``, or
    ``"ml_delta"`` for an LR search that release 0.1.0 saved.
    """

    data: LaggedSample
    test: str
    signif: float
    coint_rank: int | None
    rule: str | None
    rule_of_thumb: bool
    max_size: int
    trials: list[irreducible.SubsetTest]
    estimator: str
    min_size: int = 1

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
        """The accepted sets as rows of zeros and ones, ``(relations, N)``."""
        n = len(self.data.sample.series)
        return np.vstack(
            [np.empty((0, n)), *(irreducible.membership(g, n) for g in self._groups)]
        )

    @cached_property
    def names(self) -> list[str]:
        """The labels of the relations."""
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
        statistic = np.concatenate([[], *(t.statistic for t in trials)])
        pvalue = np.concatenate([[], *(t.pvalue for t in trials)])
        accepted = np.concatenate([[], *(t.accepted for t in trials)]).astype(bool)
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

    def _estimate(self, members: Array) -> tuple[Array, Array]:
        """Return the vectors of sets of one size, and their standard errors."""
        space, sample = self._space, self.data.sample
        if self.estimator == "ml":
            return space.ml_vectors(members)
        if self.estimator == "davidson":
            return on_first_member(*space.wald_vectors(members), members[:, 0])
        if self.estimator == "ml_delta":
            return on_first_member(*space.ratio_vectors(members), members[:, 0])
        trend = residual.trend_order(sample.terms)
        each = [residual.fully_modified(sample.levels, row, trend) for row in members]
        vectors, stderr = map(np.array, zip(*each, strict=True))
        return vectors, stderr

    @cached_property
    def estimates(self) -> Relations:
        """Each set's vector and standard errors."""
        sample = self.data.sample
        rows = list(sample.level_labels)
        if self.estimator == "fmols":
            terms = ["const", "trend"][: residual.trend_order(sample.terms)]
            rows = [*sample.series, *map(sample.unused, terms)]
        none = np.empty((0, len(rows)))
        parts = [(none, none), *map(self._estimate, self._groups)]
        vectors, stderr = map(np.vstack, zip(*parts, strict=True))
        return Relations(rows, vectors, stderr)

    @property
    def vectors(self) -> pd.DataFrame:
        """A column for each relation, with a 1 on its first variable."""
        return pd.DataFrame(
            self.estimates.vectors.T.copy(), labelled(self.estimates.rows), self.names
        )

    @property
    def stderr(self) -> pd.DataFrame:
        """The standard errors of ``vectors``; 0 where a coefficient is fixed."""
        return pd.DataFrame(
            self.estimates.stderr.T.copy(), labelled(self.estimates.rows), self.names
        )

    def on_johansens_scale(self) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
        """Return Davidson's weights, his vectors and their standard errors.

        The vectors follow Johansen's own, which have ``beta' S_11 beta = I``. Each has
        a positive coefficient on its first series.
        """
        if self.coint_rank is None:
            raise ValueError(
                "The residual test has no rank, and so no Johansen vectors."
            )
        space, rank, size = self._space, self.coint_rank, np.sqrt(self.data.nobs)
        beta = size * space.eigenvectors[:, :rank]
        signs = np.where(beta[0] < 0, -1, 1)
        weights, vectors = [np.empty((0, rank))], [(beta * signs).T]
        stderr = [np.nan * beta.T]
        for members in self._groups:
            found, factors = space.wald_vectors(members)
            sign = np.sign(np.take_along_axis(found, members[:, :1], axis=1))
            weights.append(sign * space.weights(members) * signs)
            vectors.append(size * sign * found + 0.0)
            stderr.append(size * np.linalg.norm(factors, axis=-1))
        own = [f"beta{i + 1}" for i in range(rank)]
        rows, columns = labelled(self.data.sample.level_labels), [*own, *self.names]
        return (
            pd.DataFrame(np.vstack(weights).T, own, self.names),
            pd.DataFrame(np.vstack(vectors).T, rows, columns),
            pd.DataFrame(np.vstack(stderr).T, rows, columns),
        )

    @cached_property
    def drop_statistics(self) -> pd.DataFrame:
        """The statistic of each set without each of its variables; NaN elsewhere."""
        series = self.data.sample.series
        tried = dict(zip(self.tested["subset"], self.tested["statistic"], strict=True))
        statistics = np.full((len(series), len(self.names)), np.nan)
        for j, subset in enumerate(self.subsets):
            for name in subset:
                rest = tuple(other for other in subset if other != name)
                statistics[series.index(name), j] = tried.get(rest, np.nan)
        return pd.DataFrame(statistics, labelled(series), self.names)

    @cached_property
    def unit_root_tests(self) -> residual.UnitRootTests:
        """The Phillips-Perron test of each relation."""
        sample, vectors = self.data.sample, self.estimates.vectors
        if self.estimator == "fmols":  # the test allows for the constant and the trend
            no_terms = np.zeros((len(vectors), sample.terms.n_restricted))
            vectors = np.hstack([vectors[:, : len(sample.series)], no_terms])
        return residual.unit_root_tests(vectors, sample.levels, sample.terms)

    @property
    def theorems(self) -> tuple[Array, Array]:
        """Whether Theorem 4, and Theorem 5, shows each relation to be structural."""
        return irreducible.structural_theorems(self.sets)

    @property
    def with_unit_root(self) -> list[str]:
        """The relations in which a unit root is not rejected at 5%."""
        return [self.names[i] for i in np.flatnonzero(self.unit_root_tests.failed)]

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
    estimator: str = "ml",
    progress: bool | None = None,
    min_size: int = 1,
) -> IrreducibleSearch:
    """Test subsets by increasing size; ``rank`` is ``None`` for the residual test."""
    sample, reduced, n_series = data.sample, data.reduced, data.design.n_series
    size = search_size(n_series, rank, test, rule_of_thumb, max_size)
    estimator = choice("estimator", estimator, ESTIMATORS)
    min_size = integer("min_size", min_size, 1, 2)
    if rank is None or estimator == "fmols":
        refuse_residual_test(sample)
    if rank is None:
        trend = residual.trend_order(sample.terms)
        run = residual.residual_test(sample.levels, trend, signif)
        # These tests are slow, so small chunks let the progress bar advance.
        estimator, chunk = "fmols", 16
    else:
        space = CointegratingSpace(reduced.long_run, rank, reduced.scale, reduced.nobs)
        run, chunk = irreducible.system_test(space, test, signif, rule_of_thumb), 1024
    total = sum(math.comb(n_series, i + 1) for i in range(min_size - 1, size))
    with progress_bar(total, "irreducible sets", "subsets", progress) as bar:
        trials = irreducible.search(
            run, n_series, size, (), bar.update, chunk, min_size
        )
    return IrreducibleSearch(
        data, test, signif, rank, rule, rule_of_thumb, size, trials, estimator, min_size
    )
