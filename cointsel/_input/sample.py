"""Checked data, with their labels."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from cointsel._core.linalg.matrices import Array
from cointsel._core.model.design import Design, Terms
from cointsel._input.formula import Formula

Labels = tuple[Hashable, ...]


@dataclass(frozen=True)
class Sample:
    """Complete rows, oldest first: the modelled series, then the conditioning ones."""

    levels: Array
    n_modelled: int
    terms: Terms
    index: pd.Index
    series: Labels
    exog: Labels = ()
    exog_coint: Labels = ()
    notes: tuple[str, ...] = ()
    formula: Formula | None = None

    @property
    def modelled(self) -> Labels:
        """The labels of Y."""
        return self.series[: self.n_modelled]

    @property
    def conditioning(self) -> Labels:
        """The labels of Z."""
        return self.series[self.n_modelled :]

    def design(self, k_ar_diff: int) -> Design:
        """Return the design at this lag."""
        return Design(self.terms, self.n_modelled, len(self.series), k_ar_diff)

    def unused(self, name: str) -> str:
        """Return a label for a built-in term that no column of the user's has."""
        taken = {str(label) for label in (*self.series, *self.exog, *self.exog_coint)}
        while name in taken:
            name += "_"
        return name

    @cached_property
    def level_labels(self) -> Labels:
        """The labels of ``X*``."""
        names = ["const"] * self.terms.has("ci") + ["trend"] * self.terms.has("li")
        return (*self.series, *map(self.unused, names), *self.exog_coint)

    def short_run_labels(self, k_ar_diff: int) -> Labels:
        """Return the labels of ``[d, dZ, lags]``."""
        terms = self.terms
        names = ["const"] * terms.has("co")
        names += [f"season{i}" for i in range(1, terms.seasons)]
        names += ["trend"] * terms.has("lo")
        changes = [f"D.{name}" for name in self.conditioning]
        changes += [
            f"L{i + 1}.D.{name}" for i in range(k_ar_diff) for name in self.series
        ]
        return (*map(self.unused, names), *self.exog, *map(self.unused, changes))

    def with_terms(self, **changes: Any) -> Sample:
        """Replace some of the terms."""
        return replace(self, terms=replace(self.terms, **changes))

    def head(self, rows: int) -> Sample:
        """Keep the first rows."""
        terms = self.terms
        terms = replace(
            terms, exog=terms.exog[:rows], exog_coint=terms.exog_coint[:rows]
        )
        return replace(
            self, levels=self.levels[:rows], terms=terms, index=self.index[:rows]
        )
