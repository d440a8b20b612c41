"""The record of a forecast, and its intervals in the units that are shown."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline

from cointsel._core.linalg import Array
from cointsel._input.arguments import choice
from cointsel._input.caveats import Caveat
from cointsel._input.logarithms import Logarithm, logarithms
from cointsel._input.reduction import LaggedSample
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.parameters import normal_quantile


@saved_as("forecast_bootstrap")
@dataclass(frozen=True)
class ForecastBootstrap:
    """Half-widths in standard errors, ``(levels, steps, K)``, at each ``signif``."""

    scheme: str
    reps: int
    failed: int
    signif: Array
    multiples: Array

    def multiple(self, alpha: float) -> Array:
        """Interpolate the half-widths of ``1 - alpha`` intervals."""
        smallest = max(self.signif[0], 1 / (self.reps - self.failed + 1))
        if alpha < smallest * (1 - 1e-9):
            raise ValueError(
                f"With {self.reps} replications the level must be at least "
                f"{smallest:.3g}, not {alpha:g}. The limit for any number is 0.001."
            )
        return make_interp_spline(self.signif, self.multiples, 1)(alpha)


@saved_as("forecast_record", scenario="conditioning_given")
@dataclass(frozen=True)
class Forecast:
    """Predictions of the modelled series, in the units of the model.

    Attributes
    ----------
    data : LaggedSample
        The observed sample.
    predicted_mean, se_mean, conditioning : DataFrame
        The predictions, their standard errors and the conditioning variables' path.
    conditioning_given : bool
        Whether that path, after the sample, was fed into the partial model.
    fixed : ndarray, (periods, N), optional
        The cells that a scenario has fixed.
    first_row : int, optional
        The row of the first prediction; ``None`` if it is the one after the sample.
    dynamic_from : int, optional
        The row of the sample from which predictions stand in for the observed values.
    centre : {"median", "mean"}, optional
        If given, logged series are shown in their original units, by this value.
    distance : Caveat, optional
        The given future value that lies furthest from the plain forecast.
    bootstrap : ForecastBootstrap, optional
        What sets the intervals, in place of normal quantiles.
    averaged : bool
        Whether it is that of an averaged model.
    """

    data: LaggedSample
    predicted_mean: pd.DataFrame
    se_mean: pd.DataFrame
    conditioning: pd.DataFrame
    conditioning_given: bool
    fixed: Array | None = None
    first_row: int | None = None
    dynamic_from: int | None = None
    centre: str | None = None
    distance: Caveat | None = None
    bootstrap: ForecastBootstrap | None = None
    averaged: bool = False

    @property
    def start(self) -> int:
        """The row of the first prediction."""
        return (
            len(self.data.sample.levels) if self.first_row is None else self.first_row
        )

    @property
    def logs(self) -> dict[Any, Logarithm]:
        """The series that are shown in their original units."""
        return logarithms(self.data.sample) if self.centre else {}

    def shown(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Express values, or quantiles, in the units that are shown."""
        frame, logs = frame.copy(), self.logs
        if not logs:
            return frame
        for label in logs.keys() & set(frame.columns):
            frame[label] = logs[label].undo(frame[label])
        return frame.rename(
            columns={label: log.original for label, log in logs.items()}
        )

    def moments(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the central values and standard errors, in the units that are shown.

        If ``ln x ~ N(m, s^2)``, x has the median ``exp(m)``, the mean
        ``exp(m + s^2 / 2)``, and that mean times ``sqrt(exp(s^2) - 1)`` as its standard
        deviation.
        """
        centre, stderr = self.shown(self.predicted_mean), self.se_mean.copy()
        for i, label in enumerate(self.predicted_mean.columns):
            if (log := self.logs.get(label)) is None:
                continue
            variance = (log.scale * self.se_mean[label]) ** 2
            mean = np.exp(log.scale * self.predicted_mean[label] + variance / 2)
            stderr[label] = mean * np.sqrt(np.expm1(variance))
            if self.centre == "mean":
                centre.iloc[:, i] = mean - log.shift
        return centre, stderr.set_axis(centre.columns, axis=1)

    def bounds(self, alpha: float) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return ``1 - alpha`` intervals, in the units that are shown."""
        multiple: Array | float = normal_quantile(alpha)
        if self.bootstrap:
            multiple = self.bootstrap.multiple(alpha)
        mean, half = self.predicted_mean, self.se_mean.to_numpy() * multiple
        lower, upper = (
            self.shown(pd.DataFrame(mean.to_numpy() + side, mean.index, mean.columns))
            for side in (-half, half)
        )
        return lower, upper


def in_original_units(forecast: Forecast, centre: str) -> Forecast:
    """Show the series that the formula logs in their original units."""
    sample = forecast.data.sample
    if not logarithms(sample).keys() & set(sample.modelled):
        raise ValueError(
            "No modelled series is a logarithm taken by the formula, as in "
            '"np.log(y1) + np.log(y2) ~ 1", so the forecasts are in the original units '
            "already."
        )
    return replace(forecast, centre=choice("centre", centre, ("median", "mean")))
