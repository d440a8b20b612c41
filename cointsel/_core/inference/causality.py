"""Causality tests in the unrestricted VAR of all series, as in statsmodels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cointsel._core.dynamics.system import System
from cointsel._core.inference.diagnostics import Diagnostic
from cointsel._core.inference.projection import (
    column_basis,
    dimension,
    partial_out,
    unit_columns,
)
from cointsel._core.linalg import Array, inverse, join, transpose, triangularize
from cointsel._core.model.design import Design, ReducedData
from cointsel._core.model.terms import Terms

# Smaller, since a series far from zero is nearly collinear with the constant.
_LEVEL_TOLERANCE = 1e-13
_TERM_TOLERANCE = 1e-11


def levels_design(design: Design, extra_lags: int, rows: int) -> Design:
    """Return the design of the VAR of all series in which every term is unrestricted.

    Parameters
    ----------
    design : Design
        The error-correction model.
    extra_lags : int
        How many lags to add to it.
    rows : int
        The number of observations, with the presample.

    Returns
    -------
    Design
        Its ``exog`` holds every term of the model. They may be collinear, as when a
        variable stands both inside and outside the cointegrating relations.
    """
    # An extra lag carries a break one period further, which takes one more impulse.
    terms = design.terms.at_lag(design.k_ar_diff + extra_lags)
    outside, inside = terms.unrestricted(0, rows), terms.restricted(0, rows)
    # Two conventions of statsmodels: this trend starts at 0, which matters if there
    # is no constant, and exog_coint enters at its own date.
    outside[:, terms.columns_of("trend")] -= 1
    if terms.exog_coint.size:
        inside[:, terms.columns_of("exog_coint")] = terms.exog_coint[:rows]
    return replace(
        design,
        terms=Terms(exog=np.hstack([outside, inside]), holes=terms.holes),
        n_modelled=design.n_series,
        k_ar_diff=design.k_ar_diff + extra_lags,
    )


def _regressor_basis(reduced: ReducedData, lags: Array, levels: Array) -> Array:
    """Return an orthonormal basis of the terms, these lags and these levels."""
    terms = reduced.r[..., : reduced.design.lags.start]
    basis = column_basis(unit_columns(terms), None, _TERM_TOLERANCE)
    basis = join(basis, column_basis(unit_columns(lags), basis))
    return join(basis, column_basis(unit_columns(levels), basis, _LEVEL_TOLERANCE))


def granger(
    design: Design, x: Array, caused: Sequence[int], causing: Sequence[int]
) -> Diagnostic:
    """Test the first p lags in a VAR(p + 1), as Dolado and Lütkepohl (1996) do.

    With ``U0`` and ``U1`` the residuals of the caused series without and with the
    tested lags, ``F = T tr[(U1'U1)^-1 (U0'U0 - U1'U1)] / df``.

    Parameters
    ----------
    design : Design
        The error-correction model, a VAR(p) in levels.
    x : ndarray, (..., rows, N)
        The levels.
    caused, causing : sequence of int
        The positions of the two groups of series.

    Returns
    -------
    Diagnostic
        The F test. Both degrees of freedom count independent regressors only.
    """
    design = levels_design(design, 1, x.shape[-2])
    reduced, n_series, p = design.reduce(x), design.n_series, design.k_ar_diff
    r = reduced.r
    by_lag = r[..., design.lags].reshape(*r.shape[:-1], p, n_series)
    others = np.setdiff1d(np.arange(n_series), causing)
    tested = by_lag[..., causing].reshape(*r.shape[:-1], -1)
    kept = by_lag[..., others].reshape(*r.shape[:-1], -1)
    # The lagged changes and the oldest level span the same as p + 1 lagged levels.
    oldest = r[..., design.levels] - by_lag.sum(axis=-2)

    under_null = _regressor_basis(reduced, kept, oldest)
    added = column_basis(unit_columns(tested), under_null)
    changes = partial_out(r[..., design.changes][..., caused], under_null)
    whiten = inverse(triangularize(partial_out(changes, added)))
    explained = transpose(added) @ changes @ whiten
    wald = reduced.nobs * (explained**2).sum(axis=(-2, -1))

    df = len(caused) * dimension(added)
    df_resid = reduced.nobs - dimension(under_null) - dimension(added)
    return Diagnostic(wald / np.maximum(df, 1), df, n_series * df_resid)


def instantaneous(
    design: Design, x: Array, caused: Sequence[int], causing: Sequence[int]
) -> Diagnostic:
    """Test that two groups' shocks are uncorrelated (Lütkepohl 2005, section 3.6.3).

    In the canonical correlations ``rho`` between the two groups' residuals, the Wald
    statistic is ``T sum(rho^2 / (1 + rho^2))``.

    Parameters
    ----------
    design, x, caused, causing
        As in :func:`granger`.

    Returns
    -------
    Diagnostic
        The chi-squared test, with a degree of freedom for each covariance.
    """
    design = levels_design(design, 0, x.shape[-2])
    reduced = design.reduce(x)
    r = reduced.r
    regressors = _regressor_basis(reduced, r[..., design.lags], r[..., design.levels])
    residuals = partial_out(r[..., design.changes], regressors)
    first, second = (np.linalg.qr(residuals[..., i])[0] for i in (caused, causing))
    rho = np.linalg.svd(transpose(first) @ second, compute_uv=False)
    statistic = reduced.nobs * (rho**2 / (1 + rho**2)).sum(axis=-1)
    return Diagnostic(statistic, len(caused) * len(causing))


def granger_null(
    design: Design, x: Array, caused: Sequence[int], causing: Sequence[int]
) -> tuple[Design, System]:
    """Fit the VAR in levels by least squares, without the lags that the test is of."""
    design = levels_design(design, 0, len(x))
    r, n = design.reduce(x).r, design.n_series
    regressors, changes = r[:, : design.levels.stop], r[:, design.changes]
    sizes = np.maximum(np.linalg.norm(regressors, axis=0), np.finfo(float).tiny)
    tested = np.zeros(len(sizes), bool)
    tested[design.lags.start :] = np.tile(
        np.isin(np.arange(n), causing), design.k_ar_diff + 1
    )
    slopes = np.zeros((len(sizes), n))
    for equation in range(n):
        kept = ~(tested & (equation in caused))
        scaled = np.linalg.lstsq(
            (regressors / sizes)[:, kept], changes[:, equation], _LEVEL_TOLERANCE
        )[0]
        slopes[kept, equation] = scaled / sizes[kept]
    phi, gamma, pi = np.split(slopes.T, [design.lags.start, design.lags.stop], axis=1)
    return design, System(pi, np.eye(n), gamma, phi, np.eye(n))
