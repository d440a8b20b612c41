"""Checked data, with their labels."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._core.model.design import Design
from cointsel._core.model.terms import BLOCKS, Terms
from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import format_date
from cointsel._input.dates.time_spans import as_written
from cointsel._input.formula import Formula

Labels = tuple[Hashable, ...]


@dataclass(frozen=True)
class Sample:
    """Consecutive rows, oldest first: the modelled series, then the conditioning ones.

    Under ``omits`` the cells marked ``missing`` hold stand-ins, which no estimate uses,
    and ``edge`` has the incomplete rows that follow the last complete one.

    ``term_dates`` remembers the dates of breaks and impulses, which a window may not
    hold, by their distance from the origin of the trend. ``outlier_search`` is
    ``"asked"`` until a model has looked for outliers at its lag, and then ``"done"``.
    ``written`` holds some labels as the user spelled them, if they were read as dates.
    """

    levels: Array
    n_modelled: int
    terms: Terms
    index: pd.Index
    series: Labels
    exog: Labels = ()
    exog_coint: Labels = ()
    caveats: tuple[Caveat, ...] = ()
    formula: Formula | None = None
    term_dates: dict[int, Hashable] = field(default_factory=dict)
    outlier_search: Literal["asked", "done"] | None = None
    written: tuple[str, ...] = ()
    omits: bool = False
    missing: Array | None = None
    edge: pd.DataFrame | None = None

    @property
    def observed(self) -> Array:
        """The levels, with NaN where a value is missing."""
        if self.missing is None:
            return self.levels
        return np.where(self.missing, np.nan, self.levels)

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
        terms, rows = self.terms.at_lag(k_ar_diff), len(self.levels)
        return Design(terms, self.n_modelled, len(self.series), k_ar_diff, rows)

    def at_lag(self, k_ar_diff: int) -> Sample:
        """Return the sample whose terms are those of the design at this lag."""
        terms = self.terms.at_lag(k_ar_diff)
        if not (terms.breaks or terms.outliers):
            return self
        dates = {
            row + terms.trend_offset: self.index[row]
            for row in (*terms.breaks, *terms.outliers, *terms.impulses)
            if 0 <= row < len(self.index)
        }
        return replace(self, terms=terms, term_dates=dates | self.term_dates)

    def estimable(self, k_ar_diff: int) -> Sample:
        """Drop the breaks and outliers that these rows cannot estimate at this lag."""
        return replace(self, terms=self.terms.estimable(len(self.levels), k_ar_diff))

    def term_date(self, row: int) -> Hashable:
        """Return the date of a break or an impulse, even outside this window."""
        position = row + self.terms.trend_offset
        if position in self.term_dates:
            return self.term_dates[position]
        return self.index[row]

    @property
    def breaks(self) -> list[Hashable]:
        """The first date of each new regime."""
        return [self.term_date(row) for row in self.terms.breaks]

    @property
    def outliers(self) -> list[Hashable]:
        """The dates of the outliers."""
        return [self.term_date(row) for row in self.terms.outliers]

    def unused(self, name: str) -> str:
        """Return a label for a built-in term that no column of the user's has."""
        taken = {str(label) for label in (*self.series, *self.exog, *self.exog_coint)}
        while name in taken:
            name += "_"
        return name

    def _term_labels(self, terms: Terms, restricted: bool) -> list[Hashable]:
        own = {"exog": self.exog, "exog_coint": self.exog_coint}
        labels: list[Hashable] = []
        for name in terms.blocks(restricted):
            block = BLOCKS[name]
            if block.label is None:
                labels += own[name]
                continue
            for column in range(block.width(terms)):
                name = block.label(
                    terms, column, lambda row: format_date(self.term_date(row))
                )
                labels.append(self.unused(name))
        return labels

    def as_written(self, date: Any) -> Any:
        """Read a date that is spelled as the data's were; return any other as it is."""
        return as_written(date, self.written, self.index)

    def date(self, row: int) -> str:
        """Write the date, or the label, of a row."""
        return format_date(self.index[row])

    @cached_property
    def level_labels(self) -> Labels:
        """The labels of ``X*``."""
        return (*self.series, *self._term_labels(self.terms, restricted=True))

    def short_run_labels(self, k_ar_diff: int) -> Labels:
        """Return the labels of ``[d, dZ, lags]``."""
        changes = [f"D.{name}" for name in self.conditioning]
        changes += [
            f"L{i + 1}.D.{name}" for i in range(k_ar_diff) for name in self.series
        ]
        terms = self._term_labels(self.terms.at_lag(k_ar_diff), restricted=False)
        return (*terms, *map(self.unused, changes))

    def with_terms(self, **changes: Any) -> Sample:
        """Replace some of the terms."""
        return replace(self, terms=replace(self.terms, **changes))

    def full_system(self) -> Sample:
        """Model the conditioning variables too."""
        return replace(self, n_modelled=len(self.series))

    def window(self, start: int, stop: int) -> Sample:
        """Keep rows ``start:stop``, with every term still tied to its date."""
        return replace(
            self.at_lag(self.terms.k_ar_diff),
            levels=self.levels[start:stop],
            terms=self.terms.window(start, stop),
            index=self.index[start:stop],
            missing=None if self.missing is None else self.missing[start:stop],
            edge=None,
        )


def labelled(labels: Iterable[Any], name: str | None = None) -> pd.Index:
    """Make an index that leaves tuples as single labels."""
    return pd.Index(list(labels), name=name, tupleize_cols=False)


def read_only(values: Array) -> Array:
    """Return a view that cannot be changed, for data that estimates depend on."""
    view = values.view()
    view.flags.writeable = False
    return view
