"""Tests of a fit's residuals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from cointsel._core.inference import diagnostics
from cointsel._core.inference.diagnostics import Diagnostic
from cointsel._core.linalg import inverse
from cointsel._input.arguments import integer
from cointsel._input.reduction import LaggedSample
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.fit import Fit


@saved_as("diagnostics_record")
@dataclass(frozen=True)
class Diagnostics:
    """A row of ``table`` for each test."""

    data: LaggedSample
    table: pd.DataFrame


class _Test(NamedTuple):
    """A test, the argument that sets its order, and the orders that it can have."""

    run: Callable[[int], Diagnostic]
    argument: str
    asked: int | None
    default: int
    least: int
    most: int


def _whitened(fit: Fit) -> diagnostics.Residuals:
    design, levels, covariance = fit.design, fit.sample.levels, fit.covariance
    columns = design.matrix(levels, design.k_ar_diff + 1, len(levels))
    relations = columns[:, design.levels] @ fit.estimates.beta
    regressors = np.hstack([relations, columns[:, : design.lags.stop]])
    return diagnostics.Residuals(
        fit.residuals @ inverse(covariance.errors.T),
        regressors @ covariance.regressors,
        covariance.constraints,
    )


def _portmanteau(fit: Fit, lags: int, adjusted: bool) -> Diagnostic:
    design, residuals = fit.design, _whitened(fit)
    if design.n_conditioning:
        used = float(residuals.absorbed(lags))
    else:
        used = design.n_modelled * (fit.rank + design.n_series * design.k_ar_diff)
        used -= residuals.constraints.shape[1]
    statistic = residuals.portmanteau(lags, adjusted)
    return Diagnostic(statistic, design.n_modelled**2 * lags - used)


def whiteness(fit: Fit, nlags: int, adjusted: bool) -> Diagnostic:
    """Run the portmanteau test, as statsmodels defines it."""
    test = _portmanteau(fit, integer("nlags", nlags, 1, fit.data.nobs - 1), adjusted)
    if not test.df > 0:
        raise ValueError(
            f"nlags={nlags} leaves no degrees of freedom. Use at least "
            f"{fit.data.k_ar_diff + 2}."
        )
    return test


def normality(fit: Fit) -> Diagnostic:
    """Run the Jarque-Bera test, as statsmodels defines it."""
    return diagnostics.jarque_bera(fit.residuals)


def diagnose(
    fit: Fit,
    lags: int | None = None,
    portmanteau_lags: int | None = None,
    arch_lags: int | None = None,
) -> Diagnostics:
    """Test for autocorrelation, non-normality and ARCH."""
    (nobs, n), k, whitened = fit.residuals.shape, fit.data.k_ar_diff, _whitened(fit)
    spare = nobs - whitened.regressors.shape[1] - n
    products = n * (n + 1) // 2
    tests = {
        "lm": _Test(
            whitened.lm,
            "lags",
            lags,
            default=min(4, max(spare // (2 * n), 1)),
            least=1,
            most=spare // n,
        ),
        "portmanteau": _Test(
            lambda order: _portmanteau(fit, order, adjusted=True),
            "portmanteau_lags",
            portmanteau_lags,
            default=max(min(nobs // 4, k + 16), k + 2),
            least=k + 2,
            most=nobs - 2,
        ),
        "normality": _Test(
            lambda _: diagnostics.doornik_hansen(fit.residuals),
            "",
            None,
            default=0,
            least=0,
            most=0 if nobs > 7 else -1,
        ),
        "arch": _Test(
            lambda order: diagnostics.arch(fit.residuals, order),
            "arch_lags",
            arch_lags,
            default=1,
            least=1,
            most=(nobs - products - 2) // products,
        ),
    }
    rows = {}
    for name, test in tests.items():
        order = test.default
        if test.asked is not None:
            if test.most < test.least:
                raise ValueError(
                    f"The sample is too short for the {name} test at any "
                    f"{test.argument}."
                )
            order = integer(test.argument, test.asked, test.least, test.most)
        outcome = Diagnostic(np.array(np.nan), np.nan)
        if order <= test.most:
            outcome = test.run(order)
        df_denom = outcome.df_denom or np.nan
        rows[name] = [order, outcome.statistic, outcome.df, df_denom, outcome.pvalue]
    columns = ["lags", "statistic", "df", "df_denom", "pvalue"]
    table = pd.DataFrame(np.array(list(rows.values()), float), list(rows), columns)
    return Diagnostics(fit.data, table.astype({"lags": int}))
