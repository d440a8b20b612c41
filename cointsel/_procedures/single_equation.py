"""The usual single-equation tests and estimates, from arch, beside our own."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.tsatools import add_trend

from cointsel._core.estimation.estimates import Specification
from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._core.linalg import Array
from cointsel._input.arguments import MAX_LAGS, integer
from cointsel._input.reduction import LaggedSample
from cointsel._input.sample import Sample, labelled
from cointsel._io.saved.registry import saved_as
from cointsel._optional import optional_module
from cointsel._procedures.bounds import BoundsTest, bounds_test, require_one_equation
from cointsel._procedures.fit import fit_model
from cointsel._procedures.residual_test import (
    TRENDS,
    in_own_units,
    standardise,
    trend_order,
)

# MacKinnon's and arch's tables end here.
MOST_SERIES = 12


@saved_as("single_equation_record")
@dataclass(frozen=True)
class SingleEquation:
    """Three tests of no cointegration, and four estimates of the relation.

    ``settings`` has the ``adf_lags``, ``lags``, ``leads`` and ``bandwidth``, and the
    ``first`` and ``last`` row that arch was given. ``by_left_side`` has the p-value of
    the Engle-Granger test with each series on the left.
    """

    data: LaggedSample
    tests: pd.DataFrame
    long_run: pd.DataFrame
    stderr: pd.DataFrame
    bounds: BoundsTest
    by_left_side: Array
    settings: dict[str, int]


def _settings(
    data: LaggedSample, lags: Any, leads: Any, bandwidth: Any
) -> dict[str, int]:
    """Choose by the length of the sample alone: a search overfits in short ones."""
    sample = data.sample
    edges = np.array([-1, *sample.terms.holes, len(sample.levels)])
    longest = int(np.diff(edges).argmax())
    first, last = int(edges[longest]) + 1, int(edges[longest + 1]) - 1
    rows = last + 1 - first
    usual = max(int(rows ** (1 / 3) / 2.5), 1)
    asked = {"lags": lags, "leads": leads, "bandwidth": bandwidth, "adf_lags": lags}
    defaults = usual, usual, int(4 * (rows / 100) ** (2 / 9)), data.k_ar_diff
    settings = {
        name: default
        if value is None
        else integer(name, value, 0, min(MAX_LAGS, rows - 2))
        for (name, value), default in zip(asked.items(), defaults, strict=True)
    }
    shifts = settings["lags"] + settings["leads"] + 1
    needed = (
        shifts + (shifts + 1) * len(sample.conditioning) + trend_order(sample.terms) + 2
    )
    if rows < max(needed, 2 * settings["adf_lags"] + 5):
        raise ValueError(
            f"With lags={settings['lags']} and leads={settings['leads']}, the {rows} "
            "consecutive complete rows are too few for DOLS. Use fewer of them."
        )
    return settings | {"first": first, "last": last}


def _static_fits(
    arch: Any, y: Array, x: Array, trend: str, settings: dict[str, int]
) -> dict[str, tuple[Any, Any]]:
    """Return the coefficients of x and the terms, with their covariance."""
    kernel = {"bandwidth": settings["bandwidth"], "df_adjust": True}
    static = OLS(y, add_trend(x, trend)).fit()
    dynamic = arch.DynamicOLS(y, x, trend, settings["lags"], settings["leads"]).fit(
        **kernel
    )
    modified = arch.FullyModifiedOLS(y, x, trend).fit(**kernel)
    return {
        "ols": (static.params, static.cov_params()),
        "dols": (dynamic.params, dynamic.cov),
        "fmols": (modified.params, modified.cov),
    }


def _term_names(sample: Sample) -> list[str]:
    return [
        sample.unused(name) for name in ["const", "trend"][: trend_order(sample.terms)]
    ]


def single_equation(
    data: LaggedSample,
    lags: Any,
    leads: Any,
    bandwidth: Any,
    plan: BootstrapOptions | None,
) -> SingleEquation:
    """Run every method on the model's series."""
    sample = data.sample
    require_one_equation(sample, "single_equation")
    if len(sample.series) > MOST_SERIES:
        raise ValueError(
            f"The residual-based tests have tables for up to {MOST_SERIES} series. Use "
            "bounds_test, which has no such limit."
        )
    arch = optional_module("arch.unitroot.cointegration", "arch", "single_equation")
    settings = _settings(data, lags, leads, bandwidth)
    span = sample.levels[settings["first"] : settings["last"] + 1]
    if not np.diff(span, axis=0).std(axis=0).all():
        raise ValueError("A series does not change in the longest span without holes.")
    x, centre, scale = standardise(span, trend_order(sample.terms))
    trend = TRENDS[trend_order(sample.terms)]
    with warnings.catch_warnings():
        # The warning is about critical values, which are not used.
        warnings.filterwarnings("ignore", "The sample size")
        each = [
            arch.engle_granger(
                x[:, i], np.delete(x, i, 1), trend, lags=settings["adf_lags"]
            )
            for i in range(x.shape[1])
        ]
        z = arch.phillips_ouliaris(
            x[:, 0], x[:, 1:], trend, test_type="Zt", bandwidth=settings["bandwidth"]
        )
        rows = [(test.stat, test.pvalue) for test in (each[0], z)]
        by_left_side = np.array([test.pvalue for test in each])
    bounds = bounds_test(data, None, None, plan)
    rows.append((bounds.table.loc["F", "statistic"], bounds.pvalues[0, 1]))
    names = ["engle_granger", "phillips_ouliaris", "bounds"]

    fit = fit_model(data, Specification(1))
    own = labelled(sample.level_labels[1:])
    static = labelled([*sample.conditioning, *_term_names(sample)])
    index = own.append(static).unique()
    long_run = {"ml": pd.Series(-fit.estimates.beta[1:, 0], own)}
    stderr = {"ml": pd.Series(fit.beta_stderr[1:, 0], own)}
    for name, pair in _static_fits(arch, x[:, 0], x[:, 1:], trend, settings).items():
        values, errors = in_own_units(*pair, centre, scale)
        long_run[name], stderr[name] = (
            pd.Series(values, static),
            pd.Series(errors, static),
        )
    return SingleEquation(
        data,
        pd.DataFrame(rows, names, ["statistic", "pvalue"]),
        pd.DataFrame(long_run, index),
        pd.DataFrame(stderr, index),
        bounds,
        by_left_side,
        settings,
    )
