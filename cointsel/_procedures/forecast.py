"""Forecast the levels from a fit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.dynamics.system import pass_through
from cointsel._core.linalg import diagonal
from cointsel._input.arguments import integer
from cointsel._input.future import forecast_index, future_terms, future_values
from cointsel._input.reduction import LaggedSample
from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.fit import Fit


@saved_as("forecast_record", scenario="conditioning_given")
@dataclass(frozen=True)
class Forecast:
    """The forecasts, their standard errors and the conditioning variables' path."""

    data: LaggedSample
    predicted_mean: pd.DataFrame
    se_mean: pd.DataFrame
    conditioning: pd.DataFrame
    conditioning_given: bool


def forecast(
    fit: Fit,
    steps: int,
    conditioning: Any = None,
    exog: Any = None,
    exog_coint: Any = None,
    future: pd.Index | None = None,
) -> Forecast:
    """Forecast from the end of the sample, given the future values that are known.

    ``future`` gives the dates, holidays and all, where the caller knows them.
    """
    sample, steps, n = fit.sample, integer("steps", steps, 1), fit.design.n_modelled
    if future is None:
        future = forecast_index(sample, steps, conditioning, exog, exog_coint)
    terms = future_terms(sample, future, exog, exog_coint)
    if conditioning is None:
        system = fit.system
        path = system.forecast(terms, sample.levels, steps)
    else:
        given = future_values(sample, "conditioning", conditioning, future)
        changes = np.diff(given, axis=0, prepend=sample.levels[-1:, n:])
        shocks = changes @ pass_through(fit.design, fit.estimates).T
        system = fit.conditional_system
        path = system.forecast(terms, sample.levels, steps, shocks)
    stderr = np.sqrt(diagonal(system.forecast_covariance(steps)))
    return Forecast(
        fit.data,
        pd.DataFrame(path[:, :n], future, labelled(sample.modelled)),
        pd.DataFrame(stderr[:, :n], future, labelled(sample.modelled)),
        pd.DataFrame(path[:, n:], future, labelled(sample.conditioning)),
        conditioning is not None,
    )
