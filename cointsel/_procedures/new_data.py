"""Use a fit on other observations, with its parameters or estimated afresh."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from cointsel._core.estimation.estimates import Specification, Subset
from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import format_date
from cointsel._input.reduction import LaggedSample, at_lag
from cointsel._input.sample import Sample
from cointsel._messages import listed
from cointsel._procedures.fit import Fit, refit, renormalised

_SET_ASIDE = "dummies_set_aside"


def without_source(sample: Sample) -> Sample:
    """Drop the caveat that the parameters come from another sample."""
    caveats = tuple(caveat for caveat in sample.caveats if caveat.code != "applied")
    return replace(sample, caveats=caveats)


def applied(sample: Sample, source: LaggedSample) -> LaggedSample:
    """Mark a sample as being under parameters that come from ``source``."""
    lag = source.k_ar_diff
    if len(sample.levels) < lag + 2:
        raise ValueError(
            f"With k_ar_diff={lag} the data need at least {lag + 2} complete rows, and "
            f"there are {len(sample.levels)}."
        )
    dates = {"first": source.sample.date(lag + 1), "last": source.sample.date(-1)}
    caveats = (Caveat("applied", dates), *without_source(sample).caveats)
    return LaggedSample(replace(sample, caveats=caveats), lag)


def apply_fit(fit: Fit, sample: Sample) -> Fit:
    """Keep the parameters, and put another sample under them."""
    source = fit.estimation
    return replace(source, data=applied(sample, source.data), source=source)


def _with_requested_dummies(sample: Sample, source: Sample) -> tuple[Sample, Caveat]:
    """Bring back the breaks and outliers that an earlier refit had no rows for."""
    caveats = tuple(c for c in sample.caveats if c.code != _SET_ASIDE)
    sample = replace(sample, caveats=caveats)
    requested = next((c for c in source.caveats if c.code == _SET_ASIDE), None)
    if requested is None:
        dates = {"breaks": source.breaks, "outliers": source.outliers}
        return sample, Caveat(_SET_ASIDE, dates)
    index, values = sample.index, requested.values
    within = [date for date in values["breaks"] if index[0] < date <= index[-1]]
    breaks = tuple(int(index.searchsorted(date)) for date in within)
    outliers = tuple(np.flatnonzero(index.isin(values["outliers"])).tolist())
    sample = replace(sample, term_dates={})
    return sample.with_terms(breaks=breaks, outliers=outliers), requested


def estimable_again(sample: Sample, source: LaggedSample) -> tuple[Sample, list[Any]]:
    """Keep the dummies that a sample can estimate, and return the breaks it cannot."""
    sample, requested = _with_requested_dummies(without_source(sample), source.sample)
    sample = sample.estimable(source.k_ar_diff)
    kept = {*sample.breaks, *sample.outliers}
    breaks = [date for date in requested.values["breaks"] if date not in sample.breaks]
    if lost := breaks + [d for d in requested.values["outliers"] if d not in kept]:
        values = requested.values | {"lost": listed(list(map(format_date, lost)))}
        sample = replace(sample, caveats=(*sample.caveats, Caveat(_SET_ASIDE, values)))
    return sample, breaks


def _relabelled(
    specification: Specification, fit: Fit, data: LaggedSample
) -> Specification:
    """Move any zeros to the same terms of a sample that may have other dummies."""
    if (subset := specification.subset) is None:
        return specification
    labels = fit.estimation.sample.short_run_labels(data.k_ar_diff)
    by_label = dict(zip(labels, subset.zeros.T, strict=True))
    zeros = np.zeros((data.sample.n_modelled, data.design.lags.stop), bool)
    for j, label in enumerate(data.sample.short_run_labels(data.k_ar_diff)):
        zeros[:, j] = by_label.get(label, False)
    first_step = subset.first_step and _relabelled(subset.first_step, fit, data)
    return replace(specification, subset=Subset(zeros, subset.criterion, first_step))


def estimate_again(fit: Fit, sample: Sample) -> Fit:
    """Estimate on another sample, at the same lag, ranks and restrictions."""
    restrictions = fit.specification.restrictions
    sample, lost = estimable_again(sample, fit.estimation.data)
    if lost and (restrictions is not None or fit.specification.subset):
        raise ValueError(
            f"These data cannot estimate the break at {format_date(lost[0])}, and the "
            "restrictions were written for a model with it. Fit a new model."
        )
    data = at_lag(sample, fit.data.k_ar_diff)
    template = replace(fit, data=data, source=None, rule=None, short_run_rule=None)
    template = replace(
        template, specification=_relabelled(fit.specification, fit, data)
    )
    return renormalised(refit(template, restrictions), fit.normalized_on)
