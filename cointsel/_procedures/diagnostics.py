"""Tests of a fit's residuals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from cointsel._core.inference import diagnostics
from cointsel._core.inference.bootstrap import (
    BootstrapOptions,
    BootstrapTest,
    compare_draws,
)
from cointsel._core.inference.diagnostics import Diagnostic
from cointsel._core.inference.normality import doornik_hansen, jarque_bera
from cointsel._core.inference.sample_bootstrap import replicate_samples
from cointsel._core.linalg import Array, inverse
from cointsel._input.arguments import integer
from cointsel._input.reduction import LaggedSample
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.fit import Fit

# The textbook degrees of freedom of the portmanteau test hold with these terms.
_PLAIN_TERMS = frozenset({"const", "const_coint", "trend_coint"})
# With these too they hold in the limit, so there we keep statsmodels' p-value.
_CLASSICAL_TERMS = _PLAIN_TERMS | {"seasonal", "trend"}
RESAMPLED = ["lm", "portmanteau", "arch"]


@saved_as("diagnostics_record")
@dataclass(frozen=True)
class Diagnostics:
    """A row of ``table`` for each test.

    ``n_dummied_out`` counts the observations that impulse dummies fit exactly, which
    the tests of normality and ARCH leave out. ``bootstrap`` has the tests in
    ``RESAMPLED``.
    """

    data: LaggedSample
    table: pd.DataFrame
    n_dummied_out: int
    bootstrap: BootstrapTest | None = None

    @property
    def pvalues(self) -> pd.Series:
        """The p-value of each test, from the bootstrap where there is one."""
        if self.bootstrap is None:
            return self.table["pvalue"]
        return self.table["bootstrap_pvalue"].fillna(self.table["pvalue"])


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


def _unrestricted_terms(fit: Fit) -> Array:
    return fit.design.terms.unrestricted(0, len(fit.sample.levels))[fit.data.rows]


def _portmanteau(
    fit: Fit, lags: int, adjusted: bool, textbook_terms: frozenset[str]
) -> Diagnostic:
    """Run the test, with the textbook's count if the model has only these terms."""
    design, residuals, n = fit.design, _whitened(fit), fit.design.n_modelled
    outside = set(design.terms.blocks(restricted=False))
    present = outside.union(design.terms.blocks(restricted=True))
    df: float = n**2 * lags
    if design.n_conditioning or not present <= textbook_terms:
        df -= float(residuals.absorbed(lags))
        if not outside <= textbook_terms:
            df += diagnostics.induced_autocovariance(_unrestricted_terms(fit), n, lags)
    else:
        n_coefficients = n * (fit.rank + design.n_series * design.k_ar_diff)
        df -= n_coefficients - residuals.constraints.shape[1]
    return Diagnostic(residuals.portmanteau(lags, adjusted), df)


def whiteness(fit: Fit, nlags: int, adjusted: bool) -> Diagnostic:
    """Run the portmanteau test, as statsmodels defines it."""
    lags = integer("nlags", nlags, 1, fit.data.nobs - 1)
    test = _portmanteau(fit, lags, adjusted, _CLASSICAL_TERMS)
    if not test.df > 0:
        raise ValueError(
            f"nlags={nlags} leaves no degrees of freedom. Use at least "
            f"{fit.data.k_ar_diff + 2}."
        )
    return test


def normality(fit: Fit) -> Diagnostic:
    """Run statsmodels' Jarque-Bera test, without the dummied breaks and outliers."""
    dummied = np.isin(fit.data.rows, fit.design.terms.impulses)
    return jarque_bera(fit.residuals[~dummied])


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
    used = ~diagnostics.dummied_out(_unrestricted_terms(fit))
    n_used = int(used.sum())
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
            lambda order: _portmanteau(fit, order, True, _PLAIN_TERMS),
            "portmanteau_lags",
            portmanteau_lags,
            default=max(min(nobs // 4, k + 16), k + 2),
            least=k + 2,
            most=nobs - 2,
        ),
        "normality": _Test(
            lambda _: doornik_hansen(fit.residuals[used]),
            "",
            None,
            default=0,
            least=0,
            most=0 if n_used > 7 else -1,
        ),
        "arch": _Test(
            lambda order: diagnostics.arch(fit.residuals, order, used),
            "arch_lags",
            arch_lags,
            default=1,
            least=1,
            most=(n_used - products - 2) // products,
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
    return Diagnostics(fit.data, table.astype({"lags": int}), nobs - n_used)


def with_bootstrap(
    tests: Diagnostics, fit: Fit, plan: BootstrapOptions | None, with_arch: bool = True
) -> Diagnostics:
    """Add bootstrap p-values. Flipped signs keep any ARCH, so cannot test for it."""
    if plan is None:
        return tests
    table, levels = tests.table, fit.sample.levels
    orders = (
        table["lags"].where(table["pvalue"].notna(), 0)[RESAMPLED].to_numpy(copy=True)
    )
    orders[2] *= with_arch and plan.scheme != "wild"
    statistics = partial(
        diagnostics.residual_statistics,
        design=fit.design,
        specification=fit.specification,
        start=fit.estimates.beta,
        orders=orders,
    )
    cost = 4 * len(levels) * (fit.design.width + orders[0] * fit.design.n_modelled)
    draws = replicate_samples(fit.design, levels, fit.system, statistics, 3, cost, plan)
    observed = statistics(levels[None])[0]
    draws[np.isnan(observed)] = np.nan
    test = compare_draws(draws, observed, [fit.system] * 3, plan)
    test = replace(test, failed=np.where(orders > 0, test.failed, 0))
    table = table.assign(bootstrap_pvalue=pd.Series(test.pvalue, RESAMPLED))
    return replace(tests, table=table, bootstrap=test)
