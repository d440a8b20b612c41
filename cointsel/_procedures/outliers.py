"""The outlying dates of a sample."""

from __future__ import annotations

from dataclasses import replace

from cointsel._core.inference import outliers
from cointsel._core.inference.outliers import Outlier
from cointsel._input.reduction import LaggedSample, at_lag


def find_outliers(data: LaggedSample, signif: float = 0.05) -> list[Outlier]:
    """Return the outliers that have no dummy yet, oldest first. Nothing is changed.

    ``data.sample.date(outlier.row)`` writes the date of one.
    """
    return outliers.find_outliers(data.design, data.sample.levels, signif)


def with_found_outliers(data: LaggedSample) -> LaggedSample:
    """Carry out ``outliers="auto"``, if it was asked for and is not yet done."""
    sample = data.sample
    if sample.outlier_search != "asked":
        return data
    rows = {*sample.terms.outliers, *(outlier.row for outlier in find_outliers(data))}
    sample = sample.with_terms(outliers=tuple(sorted(rows)))
    return at_lag(replace(sample, outlier_search="done"), data.k_ar_diff)
