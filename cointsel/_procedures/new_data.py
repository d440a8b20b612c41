"""Use a fit on other observations, with its parameters or estimated afresh."""

from __future__ import annotations

from dataclasses import replace

from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import format_date
from cointsel._input.reduction import LaggedSample, at_lag
from cointsel._input.sample import Sample
from cointsel._procedures.fit import Fit, refit


def without_source(sample: Sample) -> Sample:
    """Drop the caveat that the parameters come from another sample."""
    caveats = tuple(caveat for caveat in sample.caveats if caveat.code != "applied")
    return replace(sample, caveats=caveats)


def apply_fit(fit: Fit, sample: Sample) -> Fit:
    """Keep the parameters, and put another sample under them."""
    source, lag = fit.estimation, fit.data.k_ar_diff
    if len(sample.levels) < lag + 2:
        raise ValueError(
            f"With k_ar_diff={lag} the data need at least {lag + 2} complete rows, and "
            f"there are {len(sample.levels)}."
        )
    dates = {"first": source.sample.date(lag + 1), "last": source.sample.date(-1)}
    caveats = (Caveat("applied", dates), *without_source(sample).caveats)
    data = LaggedSample(replace(sample, caveats=caveats), lag)
    return replace(source, data=data, source=source)


def estimate_again(fit: Fit, sample: Sample) -> Fit:
    """Estimate on another sample, at the same lag, ranks and restrictions."""
    lag = fit.data.k_ar_diff
    estimable = without_source(sample).estimable(lag)
    lost = [date for date in sample.breaks if date not in estimable.breaks]
    if lost and fit.specification.restrictions is not None:
        raise ValueError(
            f"These data cannot estimate the break at {format_date(lost[0])}, and the "
            "restrictions were written for a model with it. Fit a new model."
        )
    data = at_lag(estimable, lag)
    template = replace(fit, data=data, source=None, rule=None, short_run_rule=None)
    return refit(template, fit.specification.restrictions)
