"""Tests that residuals ``(..., T, K)`` are normal."""

from __future__ import annotations

import numpy as np

from cointsel._core.inference.diagnostics import Diagnostic, whiten
from cointsel._core.linalg import Array


def jarque_bera(u: Array) -> Diagnostic:
    """Test normality as Lütkepohl (2005, section 4.5) and statsmodels do.

    The statistic is ``T sum(skewness^2 / 6 + excess kurtosis^2 / 24)``. The residuals
    are standardised by a Cholesky factor, so it depends on the order of the series.

    Parameters
    ----------
    u : ndarray, (..., T, K)

    Returns
    -------
    Diagnostic
        Chi-squared with 2K degrees of freedom.
    """
    nobs, n = u.shape[-2:]
    w = whiten(u - u.mean(axis=-2, keepdims=True))
    skew, excess = (w**3).mean(axis=-2), (w**4).mean(axis=-2) - 3
    return Diagnostic(nobs * (skew**2 / 6 + excess**2 / 24).sum(axis=-1), 2 * n)


def doornik_hansen(u: Array) -> Diagnostic:
    """Test normality as Doornik and Hansen (2008) do, for any order of the series.

    The residuals are standardised by the symmetric root of their correlations. Each
    skewness and kurtosis is turned into a standard normal, and the squares are summed.

    Parameters
    ----------
    u : ndarray, (..., T, K)

    Returns
    -------
    Diagnostic
        Chi-squared with 2K degrees of freedom.
    """
    n, k = float(u.shape[-2]), u.shape[-1]
    u = u - u.mean(axis=-2, keepdims=True)
    left, _, right = np.linalg.svd(
        u / u.std(axis=-2, keepdims=True), full_matrices=False
    )
    w = left @ right * np.sqrt(n)
    skew, kurtosis = (w**3).mean(axis=-2), (w**4).mean(axis=-2)

    # D'Agostino's transformation of the skewness.
    beta = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3)
    beta /= (n - 2) * (n + 5) * (n + 7) * (n + 9)
    omega2 = np.sqrt(2 * (beta - 1)) - 1
    y = skew * np.sqrt((omega2 - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    z_skew = np.arcsinh(y) / np.sqrt(np.log(omega2) / 2)

    # The kurtosis as a gamma variate, then Wilson and Hilferty's cube root.
    shared = (n + 5) * (n + 7) / ((n - 3) * (n + 1) * (n**2 + 15 * n - 4))
    if_symmetric = (n - 2) * (n**2 + 27 * n - 70)
    shape = shared / 6 * (if_symmetric + skew**2 * (n - 7) * (n**2 + 2 * n - 5))
    chi = (kurtosis - 1 - skew**2) * shared * (n**3 + 37 * n**2 + 11 * n - 313) / 6
    z_kurtosis = (np.cbrt(chi / (2 * shape)) - 1 + 1 / (9 * shape)) * np.sqrt(9 * shape)
    return Diagnostic((z_skew**2 + z_kurtosis**2).sum(axis=-1), 2 * k)
