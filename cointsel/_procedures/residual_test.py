"""Tests on the error of a relation, and its fully modified least-squares estimate.

This module alone uses ``arch``, including one function of it that is not public.
"""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np
from statsmodels.tsa.adfvalues import mackinnonp

from cointsel._core.inference.irreducible import (
    SubsetTester,
    phillips_perron,
    relation_errors,
)
from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._optional import optional_module

TRENDS = ("n", "c", "ct")


def trend_order(terms: Terms) -> int:
    """Count the powers of time that a static relation needs."""
    return 2 if terms.has("li", "lo") else terms.has("ci", "co")


class UnitRootTests(NamedTuple):
    """The Phillips-Perron statistics of some relations, and their p-values."""

    statistic: Array
    pvalue: Array

    @property
    def failed(self) -> Array:
        """Where a unit root is not rejected at 5%."""
        return self.pvalue > 0.05


def unit_root_tests(vectors: Array, x: Array, terms: Terms) -> UnitRootTests:
    """Test the errors of the vectors ``(relations, M)`` for a unit root.

    The p-values allow neither for the estimation of the vectors nor for breaks, and
    so are too small: a failure is telling, and a pass proves little.
    """
    trend = trend_order(terms)
    statistic = phillips_perron(relation_errors(vectors, x, terms), trend)
    pvalue = np.array([mackinnonp(z, TRENDS[trend]) for z in statistic])
    return UnitRootTests(statistic, pvalue)


def _arch(module: str) -> Any:
    return optional_module(f"arch.{module}", "arch", 'test="residual"')


def standardise(x: Array, trend: int) -> tuple[Array, Array, Array]:
    """Free the series of units and level, on which arch's bandwidths depend."""
    centre, scale = x.mean(axis=0) * (trend > 0), np.diff(x, axis=0).std(axis=0)
    return (x - centre) / scale, centre, scale


def in_own_units(
    params: Any, covariance: Any, centre: Array, scale: Array
) -> tuple[Array, Array]:
    """Undo :func:`standardise` in a regression of the first series on the rest.

    Returns the coefficients of those and of any terms, and their standard errors.
    """
    n, params = len(scale) - 1, np.asarray(params)
    back = scale[0] * np.diag(np.r_[1 / scale[1:], np.ones(len(params) - n)])
    shift = np.zeros(len(params))
    if len(params) > n:
        back[n, :n], shift[n] = -centre[1:] * scale[0] / scale[1:], centre[0]
    variances = (back @ np.asarray(covariance) @ back.T).diagonal()
    return back @ params + shift, np.sqrt(variances)


def residual_test(x: Array, trend: int, signif: float) -> SubsetTester:
    """Return the test by Z_t, which accepts a subset when it rejects a unit root."""
    x, name = standardise(x, trend)[0], TRENDS[trend]
    unitroot, tests = _arch("unitroot"), _arch("unitroot.cointegration")
    tail = _arch("unitroot._phillips_ouliaris").phillips_ouliaris_pval

    def one(members: Array) -> tuple[float, float]:
        if len(members) == 1:
            single = unitroot.PhillipsPerron(x[:, members[0]], trend=name)
            return single.stat, single.pvalue
        with warnings.catch_warnings():
            # The warning is about critical values, which are not used.
            warnings.filterwarnings("ignore", "The sample size")
            statistics = [
                tests.phillips_ouliaris(
                    x[:, i], x[:, members[members != i]], name, test_type="Zt"
                ).stat
                for i in members
            ]
        mean = float(np.mean(statistics))
        return mean, tail(mean, "Zt", name, len(members))

    def run(subsets: Array) -> tuple[Array, Array, Array]:
        statistic, pvalue = np.array([one(members) for members in subsets]).T
        return statistic, pvalue, pvalue < signif

    return run


def fully_modified(x: Array, members: Array, trend: int) -> tuple[Array, Array]:
    """Return the vector over all series and trend terms, with its standard errors."""
    standard, centre, scale = standardise(x, trend)
    first, rest, n = members[0], members[1:], x.shape[1]
    vector, stderr = np.eye(n + trend)[first], np.zeros(n + trend)
    if not len(rest):
        powers = np.arange(1.0, len(x) + 1)[:, None] ** np.arange(trend)
        vector[n:] = -np.linalg.lstsq(powers, x[:, first], rcond=None)[0]
        stderr[n:] = np.nan
        return vector, stderr
    estimator = _arch("unitroot.cointegration").FullyModifiedOLS
    fit = estimator(standard[:, first], standard[:, rest], trend=TRENDS[trend]).fit()
    slopes, errors = in_own_units(fit.params, fit.cov, centre[members], scale[members])
    rows = np.r_[rest, n : n + trend]
    vector[rows], stderr[rows] = -slopes, errors
    return vector, stderr
