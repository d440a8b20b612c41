"""The summary of forecasts."""

from __future__ import annotations

from cointsel._input.calendar import show
from cointsel._procedures.forecast import Forecast
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.render.tables import estimates_table
from cointsel._reporting.summaries.common import data_notes, heading


def summarize(forecast: Forecast) -> Summary:
    """Tabulate the forecasts and their standard errors."""
    table = estimates_table(
        "Forecasts of the levels (standard errors)",
        map(show, forecast.predicted_mean.index),
        forecast.predicted_mean.columns,
        forecast.predicted_mean.to_numpy(),
        forecast.se_mean.to_numpy(),
    )
    notes = ["The standard errors leave out the uncertainty of the estimates."]
    if names := forecast.data.sample.conditioning:
        source = (
            "is given, and taken as certain"
            if forecast.conditioning_given
            else "is forecast by a marginal model"
        )
        notes.append(f"The path of {text.listing(names)} {source}.")
    return Summary(
        [heading(forecast.data, "Forecasts"), table], notes + data_notes(forecast.data)
    )
