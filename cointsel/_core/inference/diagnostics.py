"""Tests on residuals ``(..., T, K)``: autocorrelation and ARCH."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from cointsel._core.estimation.estimates import Specification, estimate
from cointsel._core.inference.projection import (
    column_basis,
    dimension,
    partial_out,
)
from cointsel._core.linalg import (
    Array,
    diagonal,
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
from cointsel._core.model.design import Design, ReducedData


@dataclass(frozen=True)
class Diagnostic:
    """A chi-squared statistic, or an F statistic if it has a ``df_denom``."""

    statistic: Array
    df: Array | float
    df_denom: Array | float | None = None

    @property
    def pvalue(self) -> Array:
        """The upper tail."""
        if self.df_denom is None:
            return special.chdtrc(self.df, self.statistic)
        return special.fdtrc(self.df, self.df_denom, self.statistic)

    def critical_value(self, signif: float) -> Array:
        """Return the value above which the test rejects at this level."""
        if self.df_denom is None:
            return special.chdtri(self.df, signif)
        return special.fdtri(self.df, self.df_denom, 1 - signif)


def _lagged(u: Array, lags: int) -> Array:
    """Return lags 1 to ``lags`` side by side, with zeros before the sample."""
    nobs, n = u.shape[-2:]
    out = np.zeros((*u.shape[:-2], nobs, lags * n))
    for i in range(1, lags + 1):
        out[..., i:, (i - 1) * n : i * n] = u[..., :-i, :]
    return out


def whiten(u: Array) -> Array:
    """Make ``U'U / T`` the identity, by its Cholesky factor."""
    factor = triangularize(u)
    signs = np.sign(diagonal(factor))[..., None, :]
    return u @ inverse(factor) * signs * np.sqrt(u.shape[-2])


def dummied_out(terms: Array) -> Array:
    """Find the observations that impulse dummies fit exactly.

    Their residuals are zero whatever the errors were, so they say nothing about the
    errors' distribution.

    Parameters
    ----------
    terms : ndarray, (T, columns)
        The unrestricted deterministic and exogenous regressors.

    Returns
    -------
    ndarray of bool, (T,)
        Where the leverage is 1.
    """
    return (np.linalg.qr(terms)[0] ** 2).sum(axis=-1) > 1 - 1e-9


def induced_autocovariance(terms: Array, n_equations: int, lags: int) -> float:
    """Return what fitting fixed regressors adds to the portmanteau statistic's mean.

    With the projection P on q regressors, the residuals' autocorrelation at lag j has
    the mean ``b_j = -sum_t P[t, t - j] / (T - q)``. That is about ``-s / T`` at every
    s-th lag for s seasons.

    Parameters
    ----------
    terms : ndarray, (T, q)
        The unrestricted deterministic and exogenous regressors.
    n_equations, lags : int
        K, and the number of autocovariances tested.

    Returns
    -------
    float
        ``K T^2 sum_j b_j^2 / (T - j)``.
    """
    (nobs, n_terms), basis = terms.shape, np.linalg.qr(terms)[0]
    total = 0.0
    for j in range(1, lags + 1):
        bias = (basis[j:] * basis[:-j]).sum() / (nobs - n_terms)
        total += bias**2 / (nobs - j)
    return float(n_equations * nobs**2 * total)


@dataclass(frozen=True)
class Residuals:
    """A fit's residuals, regressors and restrictions, free of all units.

    Attributes
    ----------
    u : ndarray, (..., T, K)
        The residuals, with ``U'U = T I``.
    regressors : ndarray, (..., T, q)
        An orthonormal basis of the relations, the terms and the short-run regressors.
    constraints : ndarray, (..., qK, c)
        The orthonormal directions in which restrictions keep the stacked coefficients
        from moving. Empty for an unrestricted fit.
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

    def _restricted_regression(self, past: Array, added: Array) -> tuple[Array, Array]:
        """Regress ``u`` on the regressors and ``past``, keeping the restrictions.

        ``added`` is a basis of what ``past`` adds to the regressors. Returns the
        residuals, and how many coefficients more than the fit the regression has.
        """
        n, n_constraints = self.u.shape[-1], self.constraints.shape[-1]
        regressors = self.regressors
        # What the fit's own coefficients can absorb drops out. The rest of the stacked
        # equations lies along the constraints or along the added directions.
        x = join(
            self._constrained(transpose(regressors) @ past),
            kron(transpose(added) @ past, np.eye(n)),
            axis=-2,
        )
        on_regressors, on_added = (
            vec(transpose(self.u) @ basis)[..., None] for basis in (regressors, added)
        )
        y = join(transpose(self.constraints) @ on_regressors, on_added, axis=-2)
        basis = column_basis(x)
        left, left_on_added = np.split(partial_out(y, basis), [n_constraints], axis=-2)
        left_by_equation = join(
            unvec((self.constraints @ left)[..., 0], n, regressors.shape[-1]),
            unvec(left_on_added[..., 0], n, added.shape[-1]),
        )
        both = join(regressors, added)
        residuals = partial_out(self.u, both) + both @ transpose(left_by_equation)
        return residuals, dimension(basis)

    def lm(self, lags: int) -> Diagnostic:
        """Test for autocorrelation by the score test, in Rao's F form.

        The auxiliary regression adds lagged residuals, and keeps the fit's
        restrictions. With its residuals E,

            F = [(|U'U| / |E'E|)^(1 / s) - 1] df_denom / df,

        where ``s = sqrt((df^2 - 4) / (K^2 + m^2 - 5))`` and ``m = df / K``.

        Parameters
        ----------
        lags : int
            The order h.

        Returns
        -------
        Diagnostic
            ``df`` is ``h K^2``, less the lagged residuals that repeat a regressor, as
            some do when the short-run rank is reduced.
        """
        nobs, n = self.u.shape[-2:]
        past = _lagged(self.u, lags) / np.sqrt(nobs)
        added = column_basis(past, self.regressors)
        if self.constraints.size:
            residuals, df = self._restricted_regression(past, added)
        else:
            residuals = partial_out(self.u, join(self.regressors, added))
            df = n * dimension(added)
        log_wilks = log_det(triangularize(residuals)) - n * np.log(nobs)

        m = df / n
        # Rao's exponent is 1 for one equation or one regressor, where F is exact.
        s = np.sqrt(
            np.divide(
                df**2 - 4, n**2 + m**2 - 5, out=np.ones_like(m), where=(m > 1) & (n > 1)
            )
        )
        df_denom = (nobs - self.n_free - m - (n - m + 1) / 2) * s - df / 2 + 1
        return Diagnostic(np.expm1(-log_wilks / s) * df_denom / df, df, df_denom)

    def portmanteau(self, lags: int, adjusted: bool) -> Array:
        """Return the statistic of Hosking (1980), which statsmodels also uses.

        Parameters
        ----------
        lags : int
            The number h of autocorrelation matrices ``R_j``.
        adjusted : bool
            Whether to weight each by ``T / (T - j)``.

        Returns
        -------
        ndarray, (...)
            ``T sum_j tr(R_j'R_j)``.
        """
        u = self.u - self.u.mean(axis=-2, keepdims=True)
        nobs, statistic = u.shape[-2], np.zeros(u.shape[:-2])
        for j in range(1, lags + 1):
            products = transpose(u[..., j:, :]) @ u[..., :-j, :]
            divisor = nobs - j if adjusted else nobs
            statistic += (products**2).sum(axis=(-2, -1)) / divisor
        return statistic

    def absorbed(self, lags: int) -> Array:
        """Estimate how many autocovariances fitting the regressors uses up.

        It is the sum, over equations and lagged residuals, of the share that the
        regressors explain beyond chance. Where the regressors are driven by the
        residuals' own past alone, this tends to their number, which is the textbook
        count. Conditioning and exogenous variables drive them too, so that they use up
        less. Seasonal dummies explain less than chance would, and count negatively.

        Parameters
        ----------
        lags : int
            The number of autocorrelation matrices tested.

        Returns
        -------
        ndarray, (...)
        """
        nobs, n = self.u.shape[-2:]
        past = _lagged(self.u, lags)
        # One scale for each lag, since one for each column would depend on the order.
        squares = (past**2).sum(axis=-2).reshape(*past.shape[:-2], 1, lags, n)
        scale = np.sqrt(squares.mean(axis=-1)).repeat(n, axis=-1)
        loadings = transpose(self.regressors) @ (past / scale)
        used = n * (loadings**2).sum(axis=(-2, -1))
        if self.constraints.size:
            used = used - (self._constrained(loadings) ** 2).sum(axis=(-2, -1))
        chance = self.n_free / nobs
        return (used - chance * lags * n**2) / (1 - chance)


def arch(u: Array, lags: int, used: Array | slice = slice(None)) -> Diagnostic:
    """Test for multivariate ARCH (Lütkepohl 2005, section 16.5).

    The distinct elements of ``u_t u_t'`` are regressed on a constant and their lags.
    The statistic is T times the sum of the squared canonical correlations. Products
    before the sample count as zero, as they do in gretl.

    Parameters
    ----------
    u : ndarray, (..., T, K)
    lags : int
        The order h.
    used : ndarray of bool, (T,), optional
        The observations to explain; by default all.

    Returns
    -------
    Diagnostic
        Chi-squared with ``h [K(K + 1) / 2]^2`` degrees of freedom, or fewer if some
        products are collinear.
    """
    w = whiten(u)
    rows, columns = np.tril_indices(u.shape[-1])
    products = w[..., rows] * w[..., columns]
    y, x = products[..., used, :], _lagged(products, lags)[..., used, :]
    nobs = y.shape[-2]
    y, x = (
        column_basis((a - a.mean(axis=-2, keepdims=True)) / np.sqrt(nobs))
        for a in (y, x)
    )
    statistic = nobs * ((transpose(x) @ y) ** 2).sum(axis=(-2, -1))
    return Diagnostic(statistic, dimension(x) * dimension(y))


def residual_statistics(
    x: Array, design: Design, specification: Specification, start: Array, orders: Array
) -> Array:
    """Refit ``(draws, rows, N)`` levels, and return what a bootstrap compares.

    These are ``(draws, 3)`` statistics that rise with the LM, portmanteau and ARCH
    statistics of the three ``orders``, and are NaN where an order is 0.
    """
    columns = design.matrix(x, design.k_ar_diff + 1, x.shape[-2])
    reduced = ReducedData(design, triangularize(columns, True), columns.shape[-2], True)
    fit = estimate(reduced, specification, start)
    regressors = join(
        columns[..., design.levels] @ fit.beta, columns[..., : design.lags.stop]
    )
    u = columns[..., design.changes] - regressors @ transpose(
        join(fit.alpha, fit.short_run)
    )
    u = u @ inverse(fit.factor) * np.sqrt(reduced.nobs)
    out = np.full((len(x), 3), np.nan)
    if orders[0]:
        auxiliary = regress(u, _lagged(u, orders[0]), regressors, True)
        out[:, 0] = log_det(triangularize(auxiliary.y, True)) - log_det(auxiliary.yy)
    if orders[1]:
        out[:, 1] = Residuals(u, regressors, np.empty((0, 0))).portmanteau(
            orders[1], True
        )
    if orders[2]:
        used = ~dummied_out(columns[0, :, : design.conditioning.start])
        out[:, 2] = arch(u, orders[2], used).statistic
    return np.where(fit.converged[:, None], out, np.nan)
