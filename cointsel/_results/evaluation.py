"""The outcome of a forecast comparison."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cointsel._core.dynamics.accuracy import log_losses
from cointsel._core.linalg import Array
from cointsel._input.calendar import where
from cointsel._input.order import Order
from cointsel._reporting.plots import canvas as plots
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.sample import sample_notes
from cointsel._results.base import Displayed, deterministic_words, labelled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MEASURES = {"tmsfe": "TMSFE", "det_msfe": "|MSFE|", "gfesm": "GFESM"}


@dataclass(eq=False, repr=False)
class ForecastEvaluation(Displayed, tag="forecast_evaluation"):
    """Out-of-sample losses and gains, from ``evaluate_forecasts()``.

    ``tmsfe`` and ``det_msfe`` are the trace and the determinant of the mean squared
    error matrix at one horizon. ``gfesm`` is the determinant for all horizons up to it
    (Clements and Hendry 1993), and is NaN where there are too few forecasts for it.

    Attributes
    ----------
    baseline : label
        The specification that the gains are measured against.
    differences : bool
        Whether changes were scored, rather than levels.
    orders : dict
        Each specification's :class:`Order` at the first origin.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_german()
    >>> contest = cointsel.evaluate_forecasts(data, ["var", (3, 1)], seasons=4)
    >>> contest.gains.loc["var", "tmsfe"].tolist()
    [0.0, 0.0, 0.0, 0.0]
    """

    baseline: Hashable
    differences: bool
    orders: dict[Hashable, Order]
    _first: int
    _reselect: bool
    _forecasts: dict[Hashable, Array]

    @cached_property
    def _errors(self) -> Array:
        """Outcomes less forecasts, as ``(specifications, origins, horizons, K)``."""
        forecasts = np.array(list(self._forecasts.values()))
        _, origins, horizon, n = forecasts.shape
        rows = self._first + np.arange(origins)[:, None] + np.arange(horizon)
        errors = self.model.levels[rows, :n] - forecasts
        return np.diff(errors, axis=2, prepend=0) if self.differences else errors

    def _index(self, *middle: pd.Index) -> pd.MultiIndex:
        horizons = pd.RangeIndex(1, self._errors.shape[2] + 1, name="horizon")
        return pd.MultiIndex.from_product(
            [labelled(self._forecasts, "specification"), *middle, horizons]
        )

    @property
    def errors(self) -> pd.DataFrame:
        """The forecast errors, by specification, last observed date and horizon."""
        origins = self.model.index[self._first - 1 :][
            : self._errors.shape[1]
        ].to_flat_index()
        values = self._errors.reshape(-1, self._errors.shape[3])
        return pd.DataFrame(
            values.copy(),
            self._index(origins.rename("origin")),
            labelled(self.model.modelled),
        )

    @cached_property
    def _logs(self) -> dict[str, Array]:
        return log_losses(self._errors)

    @property
    def losses(self) -> pd.DataFrame:
        """The three measures, by specification and horizon."""
        return pd.DataFrame(
            {name: np.exp(a).ravel() for name, a in self._logs.items()}, self._index()
        )

    @cached_property
    def _gains(self) -> dict[str, Array]:
        base = list(self._forecasts).index(self.baseline)
        return {name: 100 * (a[base] - a) for name, a in self._logs.items()}

    @property
    def gains(self) -> pd.DataFrame:
        """``100 ln(baseline's loss / loss)``: positive where the baseline is beaten."""
        return pd.DataFrame(
            {name: a.ravel() for name, a in self._gains.items()}, self._index()
        )

    def summary(self) -> Summary:
        """Summarise the gains over the baseline.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        sample, (_, origins, horizon, n) = self.model, self._errors.shape
        heading = [
            (
                "Scored",
                f"{'changes' if self.differences else 'levels'} of "
                f"{', '.join(map(str, sample.modelled))}",
            ),
            (
                "Forecasts",
                f"{origins} at each horizon, {where(sample.index, self._first)} to "
                f"{where(sample.index, -1)}",
            ),
            ("Deterministic", deterministic_words(sample.terms)),
            (
                "Rules choose",
                "at every origin"
                if self._reselect
                else "once, before the first forecast",
            ),
        ]
        orders = [
            [name, *("-" if i is None else i for i in order)]
            for name, order in self.orders.items()
        ]
        rows = [
            [
                "" if h else name,
                h + 1,
                *(text.fixed(self._gains[m][i, h], 1) for m in _MEASURES),
            ]
            for i, name in enumerate(self._forecasts)
            for h in range(horizon * (name != self.baseline))
        ]
        notes = [
            "A gain is 100 times the log of the baseline's loss over the model's, so "
            "higher is better.",
            "TMSFE depends on the units of the series; the two determinants do not.",
        ]
        if origins < 3 * n * horizon:
            notes.append(
                f"GFESM needs {n * horizon} forecasts to exist at horizon {horizon}, "
                f"and many more to be reliable; there are {origins}."
            )
        return Summary(
            [
                Table("Recursive forecast comparison", None, heading, "l"),
                Table(
                    "Models at the first origin",
                    ["", "lags", "rank", "short-run rank"],
                    orders,
                ),
                Table(
                    f"Percentage gains over {self.baseline}",
                    ["", "horizon", *_MEASURES.values()],
                    rows,
                ),
            ],
            [*notes, *sample_notes(sample)],
        )

    def plot(self, figsize: plots.Size = None) -> Figure:
        """Draw the gains against the horizon.

        Parameters
        ----------
        figsize : tuple, optional
            Width and height in inches.

        Returns
        -------
        Figure
            A panel for each measure.
        """
        rivals = np.array([name != self.baseline for name in self._forecasts])
        horizons = pd.RangeIndex(1, self._errors.shape[2] + 1, name="horizon")
        panels = {
            title: pd.DataFrame(
                self._gains[name][rivals].T, horizons, labelled(self._forecasts)[rivals]
            )
            for name, title in _MEASURES.items()
        }
        return plots.lines(panels, f"Percentage gains over {self.baseline}", figsize)
