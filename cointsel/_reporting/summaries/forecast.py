"""The summary of forecasts and predictions."""

from __future__ import annotations

import numpy as np

from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import format_date
from cointsel._input.logarithms import logarithms
from cointsel._input.requests import can_reject
from cointsel._procedures.forecast import ABSURD_SCENARIO
from cointsel._procedures.forecast_record import Forecast
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Doubt, Hint
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.render.tables import estimates_table, intervals_table
from cointsel._reporting.summaries.common import data_doubts, heading
from cointsel._reporting.summaries.sample import sample_notes


def _in_sample_notes(forecast: Forecast) -> list[str]:
    sample, origin = forecast.data.sample, forecast.dynamic_from
    if origin is not None:
        notes = [
            f"From {sample.date(origin)} on, the predictions build on earlier "
            "predictions, and not on the observed values."
        ]
    elif forecast.start < len(sample.levels):
        notes = ["Within the sample each prediction is one period ahead."]
    else:
        return []
    if sample.conditioning:
        names = text.listing(sample.conditioning)
        notes.append(f"Within the sample, the observed values of {names} are used.")
    return notes


def _future_notes(forecast: Forecast) -> list[str]:
    sample = forecast.data.sample
    if forecast.fixed is not None and forecast.fixed.any():
        counts = forecast.fixed.sum(axis=0)
        fixed = (
            f"{sample.series[i]} in {text.count(counts[i], 'period')}"
            for i in np.flatnonzero(counts)
        )
        return [
            f"The scenario fixes {text.listing(fixed)}. The rest are expectations "
            "given all of those values, so a later value also revises earlier "
            "periods. They say what would probably accompany the scenario, not what it "
            "would cause."
        ]
    if not sample.conditioning or forecast.start + len(forecast.predicted_mean) <= len(
        sample.levels
    ):
        return []
    names = text.listing(sample.conditioning)
    if forecast.conditioning_given:
        return [
            f"The path of {names} is given, and taken as certain. It is fed into the "
            "partial model period by period; scenario= would also use what its later "
            "values reveal about earlier shocks."
        ]
    return [f"The path of {names} is forecast by a marginal model."]


def _distance_notes(distance: Caveat | None) -> list[str]:
    if distance is None:
        return []
    if distance.code == "absurd_distance":
        return [Doubt(ABSURD_SCENARIO.format(**distance.values))]
    return [
        "The given values lie at most {distance:.1f} standard errors from the plain "
        "forecast ({name} at {date}).".format(**distance.values)
    ]


def _unit_notes(forecast: Forecast) -> list[str]:
    names = [
        log.original
        for label, log in forecast.logs.items()
        if label in forecast.predicted_mean
    ]
    if not names:
        logs = logarithms(forecast.data.sample).keys() & set(forecast.predicted_mean)
        hint = Hint("The table is in logarithms; in_original_units() undoes them.")
        return [hint] if logs else []
    return [
        f"For {text.listing(names)} the table shows the {forecast.centre} in the "
        "original units, assuming normal errors in the logarithms. The intervals are "
        "then not symmetric: use conf_int(), not the standard errors."
    ]


def method_notes(forecast: Forecast) -> list[str]:
    """Say what the standard errors or the intervals allow for."""
    if forecast.averaged:
        return [
            "The forecast averages shrunk models of several ranks (AveragedVECM). Its "
            "intervals allow for the rank, the estimates and recent volatility."
        ]
    if (bootstrap := forecast.bootstrap) is not None:
        return [
            f"The intervals allow for the error of the estimates, by {bootstrap.reps} "
            f"{bootstrap.scheme} bootstrap replications. They take the lag and the "
            "rank as known."
        ]
    return [
        "The standard errors leave out the uncertainty of the estimates, so normal "
        "intervals are too narrow.",
        Hint('For intervals that allow for it, use get_forecast(bootstrap="iid").'),
    ]


def summarize(forecast: Forecast) -> Summary:
    """Tabulate the predictions and their standard errors."""
    centre, stderr = forecast.moments()
    title = "Forecasts" if forecast.first_row is None else "Predictions"
    dates = list(map(format_date, centre.index))
    draws = (
        forecast.bootstrap.reps - forecast.bootstrap.failed if forecast.bootstrap else 0
    )
    if not (forecast.averaged or can_reject(draws, 0.05)):
        caption = f"{title} of the levels (standard errors)"
        table = estimates_table(
            caption, dates, centre.columns, centre.to_numpy(), stderr.to_numpy()
        )
    else:
        caption, ends = (
            f"{title} of the levels, with 95% intervals",
            forecast.bounds(0.05),
        )
        table = intervals_table(
            caption, dates, centre.columns, np.stack([centre, *ends], axis=-1)
        )
    notes = [
        *method_notes(forecast),
        *_in_sample_notes(forecast),
        *_future_notes(forecast),
        *_distance_notes(forecast.distance),
        *_unit_notes(forecast),
        *sample_notes(forecast.data.sample),
        *([] if forecast.averaged else data_doubts(forecast.data)),
    ]
    return Summary([heading(forecast.data, title), table], notes)
