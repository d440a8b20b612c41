"""Causality tests in the unrestricted VAR of all series, as in statsmodels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cointsel._core.inference.diagnostics import Diagnostic
from cointsel._core.linalg import Array, inverse, join, triangularize
from cointsel._core.linalg.regression import regress
from cointsel._core.model.design import Design
from cointsel._core.model.terms import Terms


def levels_design(design: Design, extra_lags: int, rows: int) -> Design:
    """Return the design of the full VAR in which every term is unrestricted."""
    terms = design.terms
    # statsmodels starts this trend at 0, which matters if there is no constant.
    trend = np.arange(float(rows))[:, None] * np.ones(terms.has("li", "lo"))
    exog = np.hstack([trend, *(a for a in (terms.exog, terms.exog_coint) if a.size)])
    case = "co" if terms.has("ci", "co") else "n"
    free = Terms(case, terms.seasons, terms.first_season, exog)
    k_ar_diff = design.k_ar_diff + extra_lags
    return replace(design, terms=free, n_modelled=design.n_series, k_ar_diff=k_ar_diff)


def granger(
    design: Design, x: Array, caused: Sequence[int], causing: Sequence[int]
) -> Diagnostic:
    """Test the first p lags in a VAR(p + 1) (Dolado and Lütkepohl 1996)."""
    design = levels_design(design, 1, x.shape[-2])
    reduced, n, p = design.reduce(x), design.n_series, design.k_ar_diff
    lags, levels, changes = reduced.dynamics
    by_lag = lags.reshape(*lags.shape[:-1], p, n)
    # The lagged changes and the oldest level span the same as p + 1 lagged levels.
    oldest = levels - by_lag.sum(axis=-2)
    others = np.setdiff1d(np.arange(n), causing)
    tested, kept = (
        by_lag[..., i].reshape(*lags.shape[:-1], -1) for i in (causing, others)
    )
    fit = regress(changes[..., caused], tested, join(kept, oldest))
    df = p * len(caused) * len(causing)
    wald = reduced.nobs * (fit.whitened**2).sum(axis=(-2, -1))
    return Diagnostic(wald / df, df, n * (reduced.nobs - design.levels.stop))


def instantaneous(
    design: Design, x: Array, caused: Sequence[int], causing: Sequence[int]
) -> Diagnostic:
    """Test that two groups' shocks are uncorrelated (Lütkepohl 2005, 3.6.3)."""
    reduced = levels_design(design, 0, x.shape[-2]).reduce(x)
    root = reduced.innovations
    first, second = root[..., caused], root[..., causing]
    left, right = (a @ inverse(triangularize(a)) for a in (first, second))
    # In canonical form the Wald statistic separates: T rho^2 / (1 + rho^2) for each.
    rho = np.linalg.svd(left.swapaxes(-1, -2) @ right, compute_uv=False)
    statistic = reduced.nobs * (rho**2 / (1 + rho**2)).sum(axis=-1)
    return Diagnostic(statistic, len(caused) * len(causing))
