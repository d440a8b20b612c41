"""The record of a screen."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._input.caveats import Caveat
from cointsel._input.sample import labelled
from cointsel._input.screening import ScreenedData
from cointsel._io.saved.registry import saved_as


class Status(IntEnum):
    """What became of a basket. The numbers are part of the saved format."""

    SELECTED = 0
    REDUCIBLE = 1
    NOT_REVERTING = 2
    NOT_SIGNIFICANT = 3
    TOO_SHORT = 4
    COLLINEAR = 5
    SET_ASIDE = 6


@saved_as("screen_record")
@dataclass(frozen=True)
class Screen:
    """The tests and estimates of every basket, best first.

    Attributes
    ----------
    panel : ScreenedData
        The data.
    members : ndarray of int
        The series of each basket, ``(baskets, largest size)``, padded with -1.
    columns : dict of ndarray
        A value for each basket, under the names of the public table.
    status : ndarray of int
        Each basket's :class:`Status`.
    set_aside : dict
        The reason, by position, for each series that is in no test.
    caveats : tuple of Caveat
        What is doubtful about the series that are.
    """

    panel: ScreenedData
    k_ar_diff: int
    deterministic: str
    signif: float
    members: Array
    columns: dict[str, Array]
    status: Array
    set_aside: dict[int, Caveat]
    caveats: tuple[Caveat, ...]

    @cached_property
    def counts(self) -> dict[Status, int]:
        """The number of baskets with each status."""
        counts = np.bincount(self.status, minlength=len(Status))
        return {status: int(counts[status]) for status in Status}

    @property
    def n_tested(self) -> int:
        """The number of baskets that have a p-value."""
        return int(np.count_nonzero(self.status <= Status.NOT_SIGNIFICANT))

    @property
    def n_held_out(self) -> int:
        """The number of rows that played no part in the choice."""
        return len(self.panel.index) - self.panel.n_fitted

    def series_of(self, row: int) -> list[int]:
        """Return the positions of one basket's series."""
        return [i for i in self.members[row].tolist() if i >= 0]

    def names(self, row: int) -> tuple[Hashable, ...]:
        """Return the labels of one basket's series."""
        return tuple(self.panel.series[i] for i in self.series_of(row))

    def weights(self, row: int) -> list[float]:
        """Return the weights of one basket's series."""
        size = len(self.series_of(row))
        return [float(self.columns[f"weight{i + 1}"][row]) for i in range(size)]

    def fitted_rows(self, series: Sequence[int]) -> slice:
        """Return the rows, before those held out, that these series share."""
        start, stop = self.panel.spans[list(series)].T
        return slice(start.max(), max(stop.min(), start.max()))

    def data(self, series: Sequence[int]) -> pd.DataFrame:
        """Return these series on :meth:`fitted_rows`."""
        panel, rows = self.panel, self.fitted_rows(series)
        labels = labelled(panel.series[i] for i in series)
        return pd.DataFrame(
            panel.values[list(series), rows].T, panel.index[rows], labels
        )

    def spread(self, row: int) -> Array:
        """Return a basket's spread on all rows, standardised as in its own sample."""
        series, terms = self.series_of(row), Terms(self.deterministic)
        with np.errstate(invalid="ignore"):
            spread = self.weights(row) @ self.panel.values[series]
        rows = 0, len(spread)
        trend = np.hstack([terms.unrestricted(*rows), terms.restricted(*rows)])
        own = self.fitted_rows(series)
        known = sliding_window_view(np.isfinite(spread[own]), self.k_ar_diff + 2)
        lagged = own.start + self.k_ar_diff + np.flatnonzero(known.all(axis=1))
        spread -= trend @ np.linalg.lstsq(trend[lagged], spread[lagged], rcond=None)[0]
        return spread / np.sqrt(np.mean(spread[lagged] ** 2))


saved_as("panel")(ScreenedData)
