"""Wald tests that the cointegrating space holds a vector of a given form."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._results.base import Result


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


@dataclass(eq=False, repr=False)
class SpaceTestResults(Result, tag="space_test"):
    """Davidson's Wald test, from ``test_irreducible()`` or ``test_vector()``.

    Attributes
    ----------
    table : DataFrame
        ``statistic``, ``df`` and ``pvalue`` of the hypothesis, in the first row, and
        for a set of variables a further row for leaving out each one.
    vector : Series or None
        The relation among a set of variables, if it is unique.
    stderr : Series or None
        Its standard errors.
    signif : float
        The level behind the verdicts.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci", seasons=4)
    >>> res = model.fit()
    >>> test = res.test_irreducible(["ibo", "ide"])
    >>> test.df, test.cointegrated
    (2, False)
    """

    table: pd.DataFrame
    vector: pd.Series | None
    stderr: pd.Series | None
    signif: float
    _rank: tuple[str, str]
    _notes: tuple[str, ...]

    @property
    def statistic(self) -> float:
        """The Wald statistic of the hypothesis."""
        return float(self.table["statistic"].iloc[0])

    @property
    def df(self) -> int:
        """Its degrees of freedom."""
        return int(self.table["df"].iloc[0])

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

    def summary(self) -> Summary:
        """Summarise the tests.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        rows = [
            [
                label,
                text.fixed(statistic),
                int(df),
                text.marked(text.pvalue(p), p < self.signif),
            ]
            for label, (statistic, df, p) in self.table.iterrows()
        ]
        verdict = "is not rejected" if self.cointegrated else "is rejected (*)"
        if self.cointegrated and len(rows) > 1:
            verdict += (
                ", and the set is irreducible"
                if self.irreducible
                else ", but a smaller set also cointegrates"
            )
        notes = [f"At {text.percent(self.signif)} the null {verdict}."]
        if self.vector is not None and self.cointegrated and len(rows) > 1:
            constant = self._sample.unused("const")
            notes.append(
                "The relation is "
                f"{text.equation(self.vector.index, self.vector, constant)}."
            )
        return Summary(
            [
                self._heading("Wald test on the cointegrating space", self._rank),
                Table(
                    "Null: the space holds such a vector",
                    ["", "Wald", "df", "p-value "],
                    rows,
                ),
            ],
            [*notes, *self._notes, *self._data_notes()],
        )
