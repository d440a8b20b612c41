"""Predict the levels from a fit, in its sample and after it."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cointsel._core.dynamics.forecast import Horizon
from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._core.inference.forecast_bootstrap import (
    ForecastExperiment,
    forecast_ratios,
)
from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._input.arguments import horizon, integer
from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import format_date
from cointsel._input.dates.positions_in_time import (
    counts_periods,
    row_of,
    with_schedule_of,
)
from cointsel._input.future import forecast_index, future_terms, future_values
from cointsel._input.new_data import terms_by_date
from cointsel._input.sample import Sample, labelled
from cointsel._input.scenario import check_scenario_size, dated_paths, read_scenario
from cointsel._messages import ValueWarning
from cointsel._procedures.averaging import Averaged
from cointsel._procedures.bands import check_draws
from cointsel._procedures.fit import Fit
from cointsel._procedures.forecast_record import Forecast, ForecastBootstrap

Forecaster = Fit | Averaged

# In standard errors. Severe stress tests stay below it, and mistaken units do not.
ABSURD_DISTANCE = 10
ABSURD_SCENARIO = (
    "The given value of {name} at {date}, {value:.4g}, is {distance:,.0f} standard "
    "errors from the plain forecast of {forecast:.4g}. Check its units: the model "
    "cannot be trusted so far from its data."
)


# The levels at which a bootstrap's quantiles are kept.
_SIGNIF_GRID = np.r_[0.001, 0.002, np.arange(1, 20) / 200, np.arange(5, 51) / 50]


class Outlook(NamedTuple):
    """What a forecast starts from: the row ``origin``, and the later values it knows.

    The first ``lead`` periods are rows of the sample, from a hole onwards.
    """

    horizon: Horizon
    origin: int
    values: Array
    lead: int


def outlook(
    sample: Sample, order: int, terms: Terms, row: int, values: Array, n_given: int = 0
) -> Outlook:
    """Set up the forecast from ``row`` on, given ``(steps, N)`` values or NaN.

    It goes back to the last ``order`` complete rows, and takes all that was observed
    since, and at a ragged edge, as a scenario.
    """
    origin, holes = row, np.array(sample.terms.holes, int)
    while (recent := holes[(origin - order <= holes) & (holes < origin)]).size:
        origin = int(recent[0])
    if origin < order:
        raise ValueError(
            f"A forecast needs {order} complete rows in a row to start from."
        )
    edge = sample.edge if row == len(sample.levels) else None
    if edge is not None:
        values, shared = values.copy(), min(len(edge), len(values))
        values[:shared] = np.where(
            np.isnan(values[:shared]), edge[:shared], values[:shared]
        )
    if (
        origin < row
        or edge is not None
        or np.isnan(values[:n_given, sample.n_modelled :]).any()
    ):
        values, n_given = np.vstack([sample.observed[origin:row], values]), 0
    known = ~np.isnan(values) & (not n_given)
    return Outlook(Horizon(terms, known, n_given), origin, values, row - origin)


def _project(
    fit: Forecaster, terms: Terms, row: int, steps: int, given: Array
) -> tuple[Array, Array]:
    """Forecast from ``row`` on, with any ``given`` conditioning variables."""
    values = np.full((steps, fit.design.n_series), np.nan)
    values[: len(given), fit.design.n_modelled :] = given
    ahead = outlook(fit.sample, fit.system.order, terms, row, values, len(given))
    return _follow(fit, ahead)


def _follow(fit: Forecaster, ahead: Outlook) -> tuple[Array, Array]:
    """Return the ``(steps, N)`` forecasts of an outlook, and their variances."""
    path, variance = fit.project(ahead.horizon, ahead.origin, ahead.values)
    return path[ahead.lead :], variance[ahead.lead :]


def _bootstrap(fit: Fit, ahead: Outlook, plan: BootstrapOptions) -> ForecastBootstrap:
    source = fit.estimation
    experiment = ForecastExperiment(
        source.design,
        source.sample.levels,
        fit.system,
        fit.specification,
        ahead.horizon,
        ahead.origin,
        None if fit.source is None else fit.sample.levels[: ahead.origin],
    )
    ratios = forecast_ratios(experiment, plan)[:, ahead.lead :]
    check_draws(fit, plan, len(ratios))
    multiples = np.quantile(ratios, 1 - _SIGNIF_GRID, axis=0, method="weibull")
    return ForecastBootstrap(
        plan.scheme, plan.reps, plan.reps - len(ratios), _SIGNIF_GRID, multiples
    )


def _distance(
    fit: Forecaster, terms: Terms, future: pd.Index, values: Array
) -> Caveat | None:
    """Find the given value furthest from the plain forecast, and warn if absurd."""
    if np.isnan(values).all():
        return None
    path, variance = _project(
        fit,
        terms,
        len(fit.sample.levels),
        len(future),
        values[:0, fit.design.n_modelled :],
    )
    distances = np.abs(values - path) / np.sqrt(
        np.where(variance > 0, variance, np.inf)
    )
    step, series = np.unravel_index(np.nanargmax(distances), distances.shape)
    found = {
        "name": str(fit.sample.series[series]),
        "date": format_date(future[step]),
        "value": float(values[step, series]),
        "forecast": float(path[step, series]),
        "distance": float(distances[step, series]),
    }
    if distances[step, series] <= ABSURD_DISTANCE:
        return Caveat("distance", found)
    warnings.warn(ABSURD_SCENARIO.format(**found), ValueWarning, stacklevel=4)
    return Caveat("absurd_distance", found)


def _record(
    fit: Forecaster, index: pd.Index, path: Array, variance: Array, **details: Any
) -> Forecast:
    sample, n = fit.sample, fit.design.n_modelled
    return Forecast(
        fit.data,
        pd.DataFrame(path[:, :n], index, labelled(sample.modelled)),
        pd.DataFrame(np.sqrt(variance[:, :n]), index, labelled(sample.modelled)),
        pd.DataFrame(path[:, n:], index, labelled(sample.conditioning)),
        averaged=isinstance(fit, Averaged),
        **details,
    )


def _future_index(
    fit: Forecaster, steps: int, *given: Any, scenario: Any = None
) -> pd.Index:
    """Continue the dates; a few new rows keep the estimation sample's schedule."""
    index = with_schedule_of(fit.sample.index, fit.estimation.sample.index)
    sample, paths = replace(fit.sample, index=index), dated_paths(scenario, steps)
    return forecast_index(sample, steps, sample.edge, *given, scenario=paths)


def _future_terms(
    fit: Forecaster, future: pd.Index, exog: Any, exog_coint: Any
) -> Terms:
    """Extend the terms, by the estimation sample's calendar."""
    terms = future_terms(fit.sample, future, exog, exog_coint)
    if fit.source is None:
        return terms
    return terms_by_date(terms, fit.source.sample, fit.sample.index.append(future))


def _future_conditioning(fit: Forecaster, conditioning: Any, future: pd.Index) -> Array:
    if conditioning is None:
        return np.empty((0, fit.design.n_conditioning))
    if not fit.sample.conditioning:
        raise ValueError(
            "The model has no conditioning variables. To fix the future of modelled "
            "series, use scenario= in get_forecast."
        )
    return future_values(fit.sample, "conditioning", conditioning, future)


def forecast(
    fit: Forecaster,
    steps: int,
    conditioning: Any = None,
    exog: Any = None,
    exog_coint: Any = None,
    future: pd.Index | None = None,
    *,
    scenario: Any = None,
    plan: BootstrapOptions | None = None,
) -> Forecast:
    """Forecast from the end of the sample, given the future values that are known.

    ``future`` holds the dates to come, if the caller knows them.
    """
    sample, steps = fit.sample, horizon("steps", steps, 1, fit.design.n_series)
    if conditioning is not None and scenario is not None:
        raise ValueError(
            "Give conditioning or scenario, not both. A scenario can fix the "
            "conditioning variables too."
        )
    if scenario is not None:
        check_scenario_size(steps, fit.design.n_series, fit.system.order)
    if future is None:
        regressors = conditioning, exog, exog_coint
        future = _future_index(fit, steps, *regressors, scenario=scenario)
    terms = _future_terms(fit, future, exog, exog_coint)
    given = _future_conditioning(fit, conditioning, future)
    fixed, values = None, np.full((steps, fit.design.n_series), np.nan)
    values[: len(given), fit.design.n_modelled :] = given
    if scenario is not None:
        values = read_scenario(scenario, sample, future)
        fixed = ~np.isnan(values)
    ahead = outlook(
        sample, fit.system.order, terms, len(sample.levels), values, len(given)
    )
    path, variance = _follow(fit, ahead)
    return _record(
        fit,
        future,
        path,
        variance,
        conditioning_given=conditioning is not None,
        fixed=fixed,
        distance=_distance(fit, terms, future, values),
        bootstrap=_bootstrap(fit, ahead, plan)
        if plan and isinstance(fit, Fit)
        else None,
    )


def _prediction_rows(
    fit: Fit, start: Any, end: Any, dynamic: Any, continued: Callable[[int], pd.Index]
) -> tuple[int, int, int]:
    """Return the first and last row, and the first that is predicted dynamically."""
    index, earliest = fit.sample.index, fit.data.k_ar_diff + 1
    start, end, dynamic = map(fit.sample.as_written, (start, end, dynamic))
    first = earliest if start is None else row_of(index, start, "start", continued)
    last = max(first, len(index) - 1)
    if end is not None:
        last = row_of(index, end, "end", continued, end=True)
    if first < earliest:
        raise ValueError(
            f"start must be {fit.sample.date(earliest)} or later: the "
            "rows before it are needed for the lags."
        )
    horizon("The horizon", max(last + 1 - len(index), 0), 0, fit.design.n_series)
    if last < first:
        raise ValueError(f"end={end!r} lies before the first prediction.")
    if dynamic is None or isinstance(dynamic, bool | np.bool_):
        origin = first if dynamic else len(index)
    elif counts_periods(index, dynamic):
        origin = first + integer("dynamic", dynamic)
    else:
        origin = row_of(index, dynamic, "dynamic", continued)
    if origin < earliest:
        raise ValueError(f"dynamic must be {fit.sample.date(earliest)} or later.")
    return first, last, min(origin, len(index), last + 1)


def predict(
    fit: Fit,
    start: Any,
    end: Any,
    dynamic: Any,
    conditioning: Any = None,
    exog: Any = None,
    exog_coint: Any = None,
) -> Forecast:
    """Predict one step ahead up to the dynamic origin, and recursively from there.

    Within the sample the conditioning variables and ``exog`` are as observed.
    """
    sample, n = fit.sample, fit.design.n_modelled
    rows, earliest = len(sample.levels), fit.data.k_ar_diff + 1

    def continued(steps: int) -> pd.Index:
        return _future_index(fit, steps, conditioning, exog, exog_coint)

    first, last, origin = _prediction_rows(fit, start, end, dynamic, continued)
    index, terms = sample.index, sample.terms
    given = sample.observed[origin : last + 1, n:]
    if last >= rows:
        future = continued(last + 1 - rows)
        index, terms = (
            index.append(future),
            _future_terms(fit, future, exog, exog_coint),
        )
        given = np.vstack([given, _future_conditioning(fit, conditioning, future)])
    elif any(values is not None for values in (conditioning, exog, exog_coint)):
        raise ValueError(
            "Future values are for periods after the sample, and end lies within it. "
            "To predict from other data, use apply."
        )
    residuals = np.full((rows, n), np.nan)
    residuals[fit.data.rows] = fit.residuals
    path = sample.observed[earliest:origin].copy()
    path[:, :n] -= residuals[earliest:origin]
    variance = np.where(np.isnan(path), np.nan, fit.conditional_system.sigma.diagonal())
    if origin <= last:
        given = given if sample.conditioning else given[:0]
        later, later_variance = _project(fit, terms, origin, last + 1 - origin, given)
        path, variance = np.vstack([path, later]), np.vstack([variance, later_variance])
    return _record(
        fit,
        index[first : last + 1],
        path[first - earliest :],
        variance[first - earliest :],
        conditioning_given=conditioning is not None,
        first_row=first,
        dynamic_from=origin if origin < min(rows, last + 1) else None,
    )
