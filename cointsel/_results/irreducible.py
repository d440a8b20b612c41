"""The irreducible relations that the search found."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from statsmodels.tsa.adfvalues import mackinnonp

from cointsel._core.inference import irreducible
from cointsel._core.inference.vector_tests import CointegratingSpace
from cointsel._core.linalg import Array
from cointsel._procedures import residual_test as residual
from cointsel._reporting.plots import canvas as plots
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries import irreducible as relations
from cointsel._results.base import RULE_NAMES, Result, labelled
from cointsel._results.space import on_first_member

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STATISTICS = {"wald": "Wald", "lr": "LR", "residual": "Z_t"}
_STATUS = {
    (True, True): "structural (Theorems 4 and 5)",
    (True, False): "structural (Theorem 4)",
    (False, True): "structural (Theorem 5)",
    (False, False): "undetermined",
}
_SHOWN = 30


@dataclass(eq=False, repr=False)
class IrreducibleResults(Result, tag="irreducible"):
    """The irreducible cointegrating relations, from ``IrreducibleVectors.fit()``.

    Attributes
    ----------
    test : str
        The test behind the search.
    signif : float
        Its level.
    coint_rank : int or None
        The rank that it took as given; the residual test needs none.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.IrreducibleVectors(
    ...     data, coint_rank=1, deterministic="ci", seasons=4
    ... )
    >>> model.fit().subsets
    [('lrm', 'lry', 'ibo', 'ide')]
    """

    test: str
    signif: float
    coint_rank: int | None
    _rule: str | None
    _rule_of_thumb: bool
    _max_size: int
    _trials: list[irreducible.SubsetTest]

    @cached_property
    def _space(self) -> CointegratingSpace:
        reduced = self._reduced
        return CointegratingSpace(
            reduced.long_run, self.coint_rank or 0, reduced.scale, self.nobs
        )

    @cached_property
    def _groups(self) -> list[Array]:
        """The accepted sets, in arrays of equal size."""
        return [
            trial.members[trial.accepted]
            for trial in self._trials
            if trial.accepted.any()
        ]

    @cached_property
    def _sets(self) -> Array:
        n = len(self._sample.series)
        return np.vstack(
            [np.empty((0, n)), *(irreducible.membership(g, n) for g in self._groups)]
        )

    @cached_property
    def _names(self) -> list[str]:
        return [f"ic{i + 1}" for i in range(len(self._sets))]

    def _labels(self, members: Array) -> list[tuple[Hashable, ...]]:
        series = self._sample.series
        return [tuple(series[i] for i in row) for row in members.tolist()]

    @property
    def subsets(self) -> list[tuple[Hashable, ...]]:
        """The irreducible sets, smallest first."""
        return [subset for group in self._groups for subset in self._labels(group)]

    @cached_property
    def tested(self) -> pd.DataFrame:
        """Every subset tried, with its size, statistic, df, p-value and verdict."""
        trials = self._trials
        sizes = np.array([t.members.shape[1] for t in trials for _ in t.members], int)
        df = [
            np.nan if self.test == "residual" else self._space.df(n, self.test)
            for n in range(self._max_size + 1)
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
    def _estimates(self) -> tuple[list[Hashable], Array, Array]:
        """The rows' labels, and each set's vector and standard errors."""
        sample, trend = self._sample, residual.trend_order(self._sample.terms)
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
            self._estimates[1].T.copy(), labelled(self._estimates[0]), self._names
        )

    @property
    def stderr(self) -> pd.DataFrame:
        """The standard errors of ``vectors``; 0 where a coefficient is fixed."""
        return pd.DataFrame(
            self._estimates[2].T.copy(), labelled(self._estimates[0]), self._names
        )

    @property
    def equations(self) -> pd.Series:
        """Each relation, solved for its first variable."""
        rows, vectors, _ = self._estimates
        constant = self._sample.unused("const")
        written = [
            text.equation(rows, vector, constant)
            if others
            else f"{first} is stationary"
            for vector, (first, *others) in zip(vectors, self.subsets, strict=True)
        ]
        return pd.Series(written, self._names, dtype=object)

    @cached_property
    def drop_statistics(self) -> pd.DataFrame:
        """The statistic of each set without each of its variables; NaN elsewhere."""
        series = self._sample.series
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
            np.reshape(columns, (-1, len(series))).T, labelled(series), self._names
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each relation: its test, Phillips-Perron statistic and status."""
        sample, vectors = self._sample, self._estimates[1]
        n, trend = len(sample.series), residual.trend_order(sample.terms)
        errors = vectors[:, :n] @ sample.levels.T
        if sample.exog_coint and self.test != "residual":
            errors += vectors[:, -len(sample.exog_coint) :] @ sample.terms.exog_coint.T
        theorems = zip(*irreducible.structural_theorems(self._sets), strict=True)
        status = [
            _STATUS[both] if size > 1 else "stationary"
            for both, size in zip(theorems, self._sets.sum(axis=1), strict=True)
        ]
        found = self.tested.loc[self.tested["accepted"], ["statistic", "df", "pvalue"]]
        return found.set_axis(self._names).assign(
            phillips_perron=irreducible.phillips_perron(errors, trend),
            status=pd.Series(status, self._names, dtype=object),
        )

    def _doubts(self) -> list[str]:
        """Say when the sets, or their labels, cannot be trusted."""
        n, rank, causes = len(self._sample.series), self.coint_rank, []
        dimension = irreducible.spanned_dimension(self._sets)
        largest = n - (dimension if rank is None else rank) + 1
        if rank is not None and dimension < rank:
            causes.append(
                f"the sets found span {dimension} of the {rank} dimensions of the "
                "cointegrating space"
            )
        elif rank is not None and dimension > rank:
            causes.append(f"the sets found would need rank {dimension}, not {rank}")
        elif irreducible.lacks_solved_sets(
            self._sets, min(largest, self._max_size + 1)
        ):
            causes.append("two of the sets imply a third that the test did not accept")
        if self._max_size < min(largest, n):
            causes.append(
                f"sets of more than {self._max_size} variables were not searched"
            )
        notes = (
            [f"The structural labels cannot be trusted: {text.listing(causes)}."]
            if causes and len(self._sets)
            else []
        )
        trend = residual.TRENDS[residual.trend_order(self._sample.terms)]
        weak = [
            name
            for name, z in self.table["phillips_perron"].items()
            if mackinnonp(z, trend) > 0.05
        ]
        if weak and self.test != "residual":
            notes.append(
                "The Phillips-Perron test does not reject a unit root at 5% in "
                f"{text.listing(weak) if len(weak) < 9 else f'{len(weak)} relations'}: "
                "the evidence is weak, or the rank too high."
            )
        return notes

    def _notes(self) -> list[str]:
        if self.coint_rank == 0:
            return ["At rank 0 there are no relations to search for."]
        notes = [f"No set cointegrates among the {len(self.tested)} tried."] * (
            not len(self._sets)
        )
        notes += self._doubts()
        if self.table["status"].str.startswith("structural").any():
            notes.append(
                "A label of structural assumes that the data hold every relevant "
                "variable, and that only zeros restrict the true relations (Davidson "
                "1998)."
            )
        if self.test == "residual":
            notes.append(
                "The residual test accepts a set when it rejects a unit root. It has "
                "low power, and uses no lags, seasonals or exog."
            )
        elif len(self._sets):
            notes.append(
                "The standard errors come by the delta method and allow for the "
                "estimated loadings, so in short samples they exceed those of a "
                "fitted model."
            )
        if len(self._sets) > _SHOWN:
            notes.append(
                f"The first {_SHOWN} of {len(self._sets)} relations are shown; .table "
                "and .vectors hold them all."
            )
        return notes

    def _tables(self) -> list[Table]:
        if not len(self._sets):
            return []
        name, shown = _STATISTICS[self.test], self._names[:_SHOWN]
        vectors, stderr, drops = self.vectors, self.stderr, self.drop_statistics
        return [
            *relations.overview(self.equations[shown], self.table.loc[shown], name),
            *relations.coefficients(vectors[shown], stderr[shown], drops[shown], name),
        ]

    def summary(self) -> Summary:
        """Summarise each relation, and say how far its label can be trusted.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        thumb = ", with the rule of thumb" * self._rule_of_thumb
        rows = [
            (
                "Search",
                f"{_STATISTICS[self.test]} test at "
                f"{text.percent(self.signif)}{thumb}; {len(self.tested)} subsets tried",
            )
        ]
        if self.coint_rank is not None:
            rule = f", selected by {RULE_NAMES[self._rule]}" if self._rule else ""
            rows.insert(0, ("Cointegrating rank", f"{self.coint_rank}{rule}"))
        heading = self._heading("Irreducible cointegrating relations", *rows)
        return Summary(
            [heading, *self._tables()],
            self._notes() + self._data_notes(),
        )

    def plot(self, figsize: plots.Size = None) -> Figure:
        """Draw which variables enter which relation.

        Parameters
        ----------
        figsize : tuple, optional
            Width and height in inches.

        Returns
        -------
        Figure
            A row of coefficients for each relation; structural ones are darker.
        """
        if not len(self._sets):
            raise ValueError(
                "No relation was found, so there is nothing to plot. See .tested."
            )
        status = self.table["status"].str.split().str[0]
        depth = np.where(status == "undetermined", 0.4, 0.9)[:, None]
        shade = pd.DataFrame(
            self._sets * depth,
            [f"{name} ({word})" for name, word in status.items()],
            labelled(self._sample.series),
        )
        cells = [
            [f"{value:.3g}" if value else "" for value in vector]
            for vector in self._estimates[1]
        ]
        return plots.heat_map(
            shade, cells, "Coefficients of the irreducible relations", None, figsize
        )
