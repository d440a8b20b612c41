"""A complete system of N equations: its VAR form, its recursion and its long run."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointsel._core.estimation.estimates import Estimates
from cointsel._core.linalg import Array, diagonal, join, transpose
from cointsel._core.linalg.regression import Regression, regress
from cointsel._core.model.design import Design, ReducedData
from cointsel._core.model.terms import Terms

# Computed unit roots miss 1 by about the square root of the machine precision.
_ON_THE_CIRCLE = 1e-6


@dataclass(frozen=True)
class System:
    """``dX_t = alpha beta' X*_{t-1} + gamma [lagged dX] + phi d_t + e_t``.

    Attributes
    ----------
    alpha, beta : ndarray
        Of shapes ``(..., N, r)`` and ``(..., M, r)``.
    gamma : ndarray
        The lag coefficients side by side, ``(..., N, N k)``.
    phi : ndarray
        The coefficients of the unrestricted terms, ``(..., N, terms)``.
    sigma : ndarray
        The covariance of ``e_t``, ``(..., N, N)``.
    """

    alpha: Array
    beta: Array
    gamma: Array
    phi: Array
    sigma: Array

    @property
    def n_series(self) -> int:
        """N, the number of series."""
        return self.alpha.shape[-2]

    @property
    def order(self) -> int:
        """The order of the VAR in levels."""
        return self.gamma.shape[-1] // self.n_series + 1

    @cached_property
    def var_rep(self) -> Array:
        """The coefficients ``A_i`` of the VAR in levels, ``(..., order, N, N)``."""
        n = self.n_series
        first = -np.eye(n) - self.alpha @ transpose(self.beta[..., :n, :])
        steps = join(first, self.gamma, np.zeros((n, n)))
        by_lag = steps.reshape(*steps.shape[:-1], self.order + 1, n).swapaxes(-3, -2)
        return np.diff(by_lag, axis=-3)

    def drift(self, terms: Terms, start: int, stop: int) -> Array:
        """Return what the terms add to rows ``start:stop``, as ``(..., rows, N)``."""
        inside = terms.restricted(start, stop) @ self.beta[..., self.n_series :, :]
        outside = terms.unrestricted(start, stop) @ transpose(self.phi)
        return inside @ transpose(self.alpha) + outside

    def recurse(self, x: Array) -> Array:
        """Run ``X_t = A_1 X_{t-1} + ... + A_p X_{t-p} + v_t`` in place.

        Parameters
        ----------
        x : ndarray
            C-contiguous, ``(..., rows, N, paths)``: p starting rows, then ``v_t``.
            The paths share their coefficients, so a step is one matrix product.

        Returns
        -------
        ndarray
            ``x``, which now holds the levels.
        """
        p, (*batch, rows, n, paths) = self.order, x.shape
        oldest_first = self.var_rep[..., ::-1, :, :].swapaxes(-3, -2)
        coefficients = oldest_first.reshape(*oldest_first.shape[:-2], p * n)
        flat = x.reshape(*batch, rows * n, paths)
        for row in range(p * n, rows * n, n):
            current = flat[..., row : row + n, :]
            current += coefficients @ flat[..., row - p * n : row, :]
        return x

    def responses(self, periods: int, impact: Array | None = None) -> Array:
        """Return the moving-average matrices, as ``(..., periods + 1, N, N)``.

        With an ``impact`` matrix, ``(..., N, shocks)``, they are multiplied by it.
        """
        *batch, p, n, _ = self.var_rep.shape
        impact = np.eye(n) if impact is None else impact
        x = np.zeros((*batch, p + periods + 1, n, impact.shape[-1]))
        x[..., p, :, :] = impact
        return self.recurse(x)[..., p:, :, :]

    def forecast(
        self,
        terms: Terms,
        x: Array,
        steps: int,
        shocks: Array | float = 0.0,
        start: int | None = None,
    ) -> Array:
        """Continue the series by the recursion.

        Parameters
        ----------
        terms : Terms
            The deterministic terms, which must reach to the last step.
        x : ndarray
            The levels so far, ``(..., rows, N)``.
        steps : int
            The number of periods ahead.
        shocks : ndarray or float
            The future ``e_t``, ``(..., steps, N)``.
        start : int, optional
            The row of the first forecast, if ``x`` holds only the latest rows.

        Returns
        -------
        ndarray
            The future levels, ``(..., steps, N)``.
        """
        rows = x.shape[-2] if start is None else start
        forcing = self.drift(terms, rows, rows + steps) + shocks
        path = np.ascontiguousarray(join(x[..., -self.order :, :], forcing, axis=-2))
        return self.recurse(path[..., None])[..., self.order :, :, 0]

    def given_last(self, count: int) -> tuple[System, Array]:
        """Condition on the changes of the last series.

        Returns the system in which they are zero, and their effect on all changes,
        ``(..., N, count)``.
        """
        cut, sigma = self.n_series - count, self.sigma
        omega = np.linalg.solve(sigma[..., cut:, cut:], sigma[..., cut:, :cut])
        effect = join(transpose(omega), np.eye(count), axis=-2)
        remove = np.eye(self.n_series) - effect @ np.eye(self.n_series)[cut:]
        alpha, gamma, phi = (remove @ a for a in (self.alpha, self.gamma, self.phi))
        return System(
            alpha, self.beta, gamma, phi, remove @ sigma @ transpose(remove)
        ), effect

    def residuals(self, terms: Terms, x: Array) -> Array:
        """Return ``e_t``, ``(..., rows - order, N)``, for levels ``(..., rows, N)``."""
        p, rows = self.order, x.shape[-2]
        out = x[..., p:, :] - self.drift(terms, p, rows)
        for i in range(p):
            lagged = x[..., p - i - 1 : rows - i - 1, :]
            out -= lagged @ transpose(self.var_rep[..., i, :, :])
        return out

    @cached_property
    def companion(self) -> Array:
        """The matrix that carries the last p levels, newest first, one period on."""
        size, n = self.order * self.n_series, self.n_series
        top = self.var_rep.swapaxes(-3, -2).reshape(*self.var_rep.shape[:-3], n, size)
        return join(top, np.eye(size - n, size), axis=-2)

    @cached_property
    def roots(self) -> Array:
        """The eigenvalues of the companion matrix, largest modulus first."""
        roots = np.linalg.eigvals(self.companion)
        order = np.argsort(-np.abs(roots), axis=-1, kind="stable")
        return np.take_along_axis(roots, order, axis=-1).astype(complex)

    @property
    def largest_free_root(self) -> Array:
        """The largest modulus apart from the N - r unit roots that the rank imposes."""
        nearest = np.argsort(np.abs(self.roots - 1), axis=-1)
        free = nearest[..., self.n_series - self.alpha.shape[-1] :]
        return np.abs(np.take_along_axis(self.roots, free, -1)).max(axis=-1, initial=0)

    @property
    def explosive(self) -> Array:
        """Whether a root lies outside the unit circle."""
        return self.largest_free_root > 1 + _ON_THE_CIRCLE

    @property
    def integrated_of_order_one(self) -> Array:
        """Whether the I(1) conditions hold: all free roots lie inside the circle."""
        return self.largest_free_root < 1 - _ON_THE_CIRCLE

    @property
    def long_run_impact(self) -> Array:
        """The matrix C of Granger's representation, ``(..., N, N)``.

        ``C = beta_perp (alpha_perp' G beta_perp)^-1 alpha_perp'``, where G is the
        identity less the sum of the lag coefficients. It is the upper left block of
        the inverse of ``[[G, alpha], [beta', 0]]``, here taken free of units.
        """
        n, rank = self.alpha.shape[-2:]
        scale = np.sqrt(diagonal(self.sigma))[..., None]
        by_lag = self.gamma.reshape(*self.gamma.shape[:-1], self.order - 1, n)
        total = (np.eye(n) - by_lag.sum(axis=-2)) / scale * transpose(scale)
        alpha = np.linalg.qr(self.alpha / scale)[0]
        beta = np.linalg.qr(self.beta[..., :n, :] * scale)[0]
        bordered = join(
            join(total, alpha), join(transpose(beta), np.zeros((rank, rank))), axis=-2
        )
        impact = np.linalg.inv(bordered)[..., :n, :n] * scale / transpose(scale)
        return impact if rank < n else np.zeros_like(impact)


def marginal_regression(reduced: ReducedData, beta: Array) -> Regression:
    """Set up ``dZ`` on ``[beta'X*, d, lags]``, without assuming weak exogeneity."""
    design, r = reduced.design, reduced.r
    regressors = join(
        r[..., design.levels] @ beta,
        r[..., : design.conditioning.start],
        r[..., design.lags],
    )
    return regress(r[..., design.conditioning], regressors, None, reduced.simulated)


def pass_through(design: Design, estimates: Estimates) -> Array:
    """Return ``[omega; I]``, ``(..., N, N - K)``: the immediate effect of ``dZ``."""
    omega = estimates.short_run[..., design.conditioning]
    return join(omega, np.eye(design.n_conditioning), axis=-2)


def conditional_system(reduced: ReducedData, estimates: Estimates) -> System:
    """Return the system with ``dZ`` held at zero: its N - K equations are empty."""
    design = reduced.design
    pad = np.eye(design.n_series, design.n_modelled)
    factor = estimates.factor @ pad.T
    return System(
        pad @ estimates.alpha,
        estimates.beta,
        pad @ estimates.short_run[..., design.lags],
        pad @ estimates.short_run[..., : design.conditioning.start],
        transpose(factor) @ factor / reduced.nobs,
    )


def complete_system(reduced: ReducedData, estimates: Estimates) -> System:
    """Substitute the marginal model of ``dZ`` into the conditional model of ``dY``.

    Parameters
    ----------
    reduced : ReducedData
        The sample, or a batch of samples.
    estimates : Estimates
        The conditional model, ``dY = omega dZ + alpha beta' X* + ... + u``.

    Returns
    -------
    System
        All N equations. With no conditioning variables, the model itself.
    """
    design, given = reduced.design, conditional_system(reduced, estimates)
    if not design.n_conditioning:
        return given
    marginal = marginal_regression(reduced, estimates.beta)
    effect, rank = pass_through(design, estimates), estimates.beta.shape[-1]
    alpha, phi, gamma = np.split(
        effect @ marginal.coefficients,
        [rank, rank + design.conditioning.start],
        axis=-1,
    )
    factor = marginal.yy @ transpose(effect)
    return System(
        given.alpha + alpha,
        given.beta,
        given.gamma + gamma,
        given.phi + phi,
        given.sigma + transpose(factor) @ factor / reduced.nobs,
    )
