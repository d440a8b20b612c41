"""Tests on residuals ``(..., T, K)``: autocorrelation, normality and ARCH."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from cointsel._core.linalg import (
    Array,
    inverse,
    join,
    kron,
    log_det,
    transpose,
    triangularize,
    unvec,
    vec,
)
from cointsel._core.linalg.regression import regress


@dataclass(frozen=True)
class Diagnostic:
    """A chi-squared statistic, or an F statistic if it has a ``df_denom``."""

    statistic: Array
    df: Array | float
    df_denom: float | None = None

    @property
    def pvalue(self) -> Array:
        """The upper tail."""
        if self.df_denom is None:
            return special.chdtrc(self.df, self.statistic)
        return special.fdtrc(self.df, self.df_denom, self.statistic)


def _lagged(u: Array, lags: int) -> Array:
    """Return lags 1 to ``lags`` side by side, with zeros before the sample."""
    nobs, n = u.shape[-2:]
    out = np.zeros((*u.shape[:-2], nobs, lags * n))
    for i in range(1, lags + 1):
        out[..., i:, (i - 1) * n : i * n] = u[..., :-i, :]
    return out


def _whiten(u: Array) -> Array:
    """Make ``U'U / T`` the identity, by its Cholesky factor."""
    root = triangularize(u)
    signs = np.sign(root.diagonal(axis1=-2, axis2=-1))[..., None, :]
    return u @ inverse(root) * signs * np.sqrt(u.shape[-2])


@dataclass(frozen=True)
class Residuals:
    """Whitened residuals and regressors, with the constraints of a restricted fit.

    All three are in the coordinates of the fit's covariance: ``u'u = T I``, the
    regressors are orthonormal, and so are the constraints.
    """

    u: Array
    regressors: Array
    constraints: Array

    @property
    def n_free(self) -> float:
        """The mean number of free coefficients in an equation."""
        return self.regressors.shape[-1] - self.constraints.shape[-1] / self.u.shape[-1]

    def _constrained(self, loadings: Array) -> Array:
        """Return the part of regressors with these loadings that the fit cannot use."""
        return transpose(self.constraints) @ kron(loadings, np.eye(self.u.shape[-1]))

    def lm(self, lags: int) -> Diagnostic:
        """Test for autocorrelation by the score test, in Rao's F form.

        The auxiliary regression keeps the fit's restrictions.
        """
        (nobs, n), q = self.u.shape[-2:], self.regressors.shape[-1]
        m = lags * n
        r = triangularize(join(self.regressors, _lagged(self.u, lags), self.u))
        unexplained = r[..., q + m :, q + m :]
        if self.constraints.size:
            signs = np.sign(r.diagonal(axis1=-2, axis2=-1))[..., :q, None]
            inside, n_tied = signs * r[..., :q, q:], self.constraints.shape[-1]
            x = join(
                self._constrained(inside[..., :m]),
                kron(r[..., q : q + m, q : q + m], np.eye(n)),
                axis=-2,
            )
            y = join(
                transpose(self.constraints)
                @ vec(transpose(inside[..., m:]))[..., None],
                vec(transpose(r[..., q : q + m, q + m :]))[..., None],
                axis=-2,
            )
            basis = np.linalg.qr(x)[0]
            left = y - basis @ (transpose(basis) @ y)
            tied = unvec((self.constraints @ left[..., :n_tied, :])[..., 0], n, q)
            loose = unvec(left[..., n_tied:, 0], n, m)
            unexplained = triangularize(
                join(transpose(tied), transpose(loose), unexplained, axis=-2)
            )
        log_wilks = log_det(unexplained) - n * np.log(nobs)
        s = np.sqrt((n**2 * m**2 - 4) / (n**2 + m**2 - 5)) if n * m > 2 else 1.0
        df_denom = (nobs - self.n_free - m - (n - m + 1) / 2) * s - n * m / 2 + 1
        return Diagnostic(
            np.expm1(-log_wilks / s) * df_denom / (n * m), n * m, df_denom
        )

    def portmanteau(self, lags: int, adjusted: bool) -> Array:
        """Return the statistic of Hosking (1980), which statsmodels also uses."""
        u = self.u - self.u.mean(axis=-2, keepdims=True)
        nobs = u.shape[-2]
        return sum(
            ((transpose(u[..., i:, :]) @ u[..., :-i, :]) ** 2).sum(axis=(-2, -1))
            / (nobs - i * adjusted)
            for i in range(1, lags + 1)
        ) * np.ones(())

    def absorbed(self, lags: int) -> Array:
        """Count the autocovariances that fitting the regressors uses up.

        Where the regressors are the residuals' own past, this tends to their number.
        Conditioning variables are driven by other shocks too, and so use up less.
        """
        (nobs, n), past = self.u.shape[-2:], _lagged(self.u, lags)
        loadings = transpose(self.regressors) @ (
            past / np.linalg.norm(past, axis=-2, keepdims=True)
        )
        used = n * (loadings**2).sum(axis=(-2, -1))
        if self.constraints.size:
            used = used - (self._constrained(loadings) ** 2).sum(axis=(-2, -1))
        # Any regressor explains this share of the past by chance.
        chance = self.n_free / nobs
        return (used - chance * lags * n**2) / (1 - chance)


def jarque_bera(u: Array) -> Diagnostic:
    """Test normality as Lütkepohl (2005, section 4.5) and statsmodels do."""
    nobs, n = u.shape[-2:]
    w = _whiten(u - u.mean(axis=-2, keepdims=True))
    skew, excess = (w**3).mean(axis=-2), (w**4).mean(axis=-2) - 3
    return Diagnostic(nobs * (skew**2 / 6 + excess**2 / 24).sum(axis=-1), 2 * n)


def doornik_hansen(u: Array) -> Diagnostic:
    """Test normality as Doornik and Hansen (2008) do, for any order of the series."""
    n, k = float(u.shape[-2]), u.shape[-1]
    u = u - u.mean(axis=-2, keepdims=True)
    left, _, right = np.linalg.svd(
        u / u.std(axis=-2, keepdims=True), full_matrices=False
    )
    w = left @ right * np.sqrt(n)
    skew, kurtosis = (w**3).mean(axis=-2), (w**4).mean(axis=-2)

    beta = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3)
    beta /= (n - 2) * (n + 5) * (n + 7) * (n + 9)
    omega2 = np.sqrt(2 * (beta - 1)) - 1
    y = skew * np.sqrt((omega2 - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    z_skew = np.arcsinh(y) / np.sqrt(np.log(omega2) / 2)

    shared = (n + 5) * (n + 7) / ((n - 3) * (n + 1) * (n**2 + 15 * n - 4))
    shape = (
        shared
        / 6
        * ((n - 2) * (n**2 + 27 * n - 70) + skew**2 * (n - 7) * (n**2 + 2 * n - 5))
    )
    chi = (kurtosis - 1 - skew**2) * shared * (n**3 + 37 * n**2 + 11 * n - 313) / 6
    z_kurtosis = (np.cbrt(chi / (2 * shape)) - 1 + 1 / (9 * shape)) * np.sqrt(9 * shape)
    return Diagnostic((z_skew**2 + z_kurtosis**2).sum(axis=-1), 2 * k)


def arch(u: Array, lags: int) -> Diagnostic:
    """Test for multivariate ARCH (Lütkepohl 2005, section 16.5).

    The products before the sample count as zero, as they do in gretl.
    """
    w, nobs = _whiten(u), u.shape[-2]
    rows, columns = np.tril_indices(u.shape[-1])
    products = w[..., rows] * w[..., columns]
    eigenvalue_ratio = regress(
        products, _lagged(products, lags), np.ones((nobs, 1))
    ).eigenvalue_ratio
    return Diagnostic(
        nobs * (eigenvalue_ratio / (1 + eigenvalue_ratio)).sum(axis=-1),
        lags * len(rows) ** 2,
    )
