"""Covariances of the estimates, from the information matrix at the ML ``sigma``.

Beta converges faster than everything else, so the information is block diagonal in
the limit: the equations are treated given beta, and beta given alpha.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cointsel._core.dynamics.system import marginal_regression, pass_through
from cointsel._core.estimation.estimates import Estimates
from cointsel._core.linalg import (
    Array,
    inverse,
    join,
    kron,
    split_space,
    transpose,
    triangularize,
    unvec,
)
from cointsel._core.model.design import ReducedData
from cointsel._core.model.restrictions import Restrictions, equilibrate, jacobians
from cointsel._core.selection.criteria import equation_blocks


@dataclass(frozen=True)
class Covariance:
    """The covariance of the equations' coefficients, ``cov(vec(B)) = F (I - QQ') F'``.

    B has a row for each of K equations, and the q columns ``[beta'X*, d, dZ, lags]``.
    F is the Kronecker product of ``regressors`` and ``errors``.

    Attributes
    ----------
    regressors : ndarray, (..., q, q)
        A factor of ``(W'W)^-1``, for the regressors W.
    errors : ndarray, (..., K, K)
        A factor of the error covariance.
    constraints : ndarray, (..., qK, c)
        Q, the orthonormal whitened directions in which restrictions hold B still.
        Empty for an unrestricted fit.
    """

    regressors: Array
    errors: Array
    constraints: Array

    @property
    def stderr(self) -> Array:
        """The standard errors, shaped like B."""
        by_column, by_row = (
            np.linalg.norm(a, axis=-1) for a in (self.regressors, self.errors)
        )
        free = by_row[..., None] * by_column[..., None, :]
        if not self.constraints.size:
            return free
        unit = kron(
            self.regressors / by_column[..., None], self.errors / by_row[..., None]
        )
        share = 1 - ((unit @ self.constraints) ** 2).sum(axis=-1)
        return free * unvec(
            np.sqrt(np.where(share > 1e-12, share, 0)), *free.shape[-2:]
        )

    def of(self, combination: Array) -> Array:
        """Return the covariance of ``vec(B @ combination)``."""
        left = transpose(combination) @ self.regressors
        covariance = kron(left @ transpose(left), self.errors @ transpose(self.errors))
        if not self.constraints.size:
            return covariance
        lost = kron(left, self.errors) @ self.constraints
        return covariance - lost @ transpose(lost)

    def among(self, rows: Array, columns: Array) -> Array:
        """Return the covariance of n elements ``B[rows, columns]``, ``(..., n, n)``."""
        left, right = self.regressors[..., columns, :], self.errors[..., rows, :]
        covariance = (left @ transpose(left)) * (right @ transpose(right))
        if not self.constraints.size:
            return covariance
        factor = left[..., :, None] * right[..., None, :]
        lost = factor.reshape(*left.shape[:-1], self.constraints.shape[-2])
        lost = lost @ self.constraints
        return covariance - lost @ transpose(lost)


def _binding_on_alpha(
    estimates: Estimates, restrictions: Restrictions, errors: Array
) -> Array:
    """Return the whitened constraints on alpha that no rotation of beta can undo."""
    rank = restrictions.rank
    constraints = (
        kron(np.eye(rank), transpose(errors)) @ restrictions.alpha_equations.rows.T
    )
    n_binding = constraints.shape[1] - (
        restrictions.n_rotations - restrictions.n_undetermined
    )
    if n_binding == constraints.shape[1]:
        return constraints
    mixing = restrictions.beta_equations.rows[:, :-1] @ kron(
        np.eye(rank), estimates.beta
    )
    mixing, size = equilibrate(mixing)
    rotations = np.linalg.svd(mixing)[2][-restrictions.n_rotations :] / size
    moves = (estimates.alpha @ rotations.reshape(-1, rank, rank)).swapaxes(1, 2)
    violated = moves.reshape(len(moves), -1) @ restrictions.alpha_equations.rows.T
    violated, size = equilibrate(violated)
    unmoved = np.linalg.svd(violated)[2][constraints.shape[1] - n_binding :] / size
    return constraints @ unmoved.T


def equation_covariance(
    reduced: ReducedData,
    estimates: Estimates,
    restrictions: Restrictions | None = None,
    zeros: Array | None = None,
) -> Covariance:
    """Return the covariance of the equations' coefficients, given beta.

    Without restrictions it is ``(W'W)^-1 (x) Sigma``. Restrictions on alpha, zeros
    and a reduced short-run rank take directions out of it.

    Parameters
    ----------
    reduced : ReducedData
    estimates : Estimates
    restrictions : Restrictions, optional
        Those under which the estimates were made.
    zeros : ndarray of bool, (K, q), optional
        The short-run coefficients that are fixed at zero.

    Returns
    -------
    Covariance
    """
    design, r, rank = reduced.design, reduced.r, estimates.beta.shape[-1]
    columns = join(r[..., design.levels] @ estimates.beta, r[..., : design.lags.stop])
    regressors = inverse(triangularize(columns))
    errors = transpose(estimates.factor) / np.sqrt(reduced.nobs)
    parts = []
    if restrictions is not None and restrictions.on_alpha.size:
        spread = kron(transpose(regressors[..., :rank, :]), np.eye(design.n_modelled))
        parts.append(spread @ _binding_on_alpha(estimates, restrictions, errors))
    if estimates.indices is not None:
        # Reduced rank fixes the block of Gamma = C D' that is orthogonal to C and D.
        lags, size = r[..., design.lags, design.lags], regressors.shape[-1]
        unused = transpose(lags) @ split_space(lags @ estimates.indices)[1]
        whiten = inverse(transpose(errors))
        _, (cofeatures, _) = equation_blocks(reduced, estimates, whiten)
        rows = regressors[..., size - lags.shape[-1] :, :]
        parts.append(kron(transpose(rows) @ unused, cofeatures))
    if zeros is not None and zeros.any():
        equations, terms = np.nonzero(zeros)
        cells = regressors[rank + terms, :, None] * errors[equations, None, :]
        cells = cells.reshape(len(terms), -1)
        parts.append(cells.T / np.linalg.norm(cells, axis=1))
    if not parts:
        return Covariance(regressors, errors, np.empty((0, 0)))
    return Covariance(regressors, errors, np.linalg.qr(join(*parts))[0])


def free_relation_covariance(
    reduced: ReducedData, estimates: Estimates, identity: list[int]
) -> Covariance:
    """Return the covariance of a beta that is only normalised.

    The free rows have the covariance ``(alpha' Sigma^-1 alpha)^-1 (x) (X'X)^-1``.
    Here X are those rows' lagged levels, given the short-run regressors.

    Parameters
    ----------
    reduced : ReducedData
    estimates : Estimates
    identity : list of int
        The r rows on which beta is the identity.

    Returns
    -------
    Covariance
        With beta, ``(..., M, r)``, for B. It is zero on the rows of the identity.
    """
    free = np.delete(np.arange(reduced.design.n_levels), identity)
    whitened = (
        transpose(inverse(estimates.factor)) @ estimates.alpha * np.sqrt(reduced.nobs)
    )
    by_row = np.zeros((*estimates.beta.shape[:-1], len(free)))
    by_row[..., free, :] = inverse(triangularize(reduced.long_run.xx[..., free]))
    return Covariance(inverse(triangularize(whitened)), by_row, np.empty((0, 0)))


def free_relation_stderr(
    reduced: ReducedData, estimates: Estimates, identity: list[int]
) -> Array:
    """Return that beta's standard errors, ``(..., M, r)``."""
    return free_relation_covariance(reduced, estimates, identity).stderr


def relation_factors(
    reduced: ReducedData, estimates: Estimates, normalised: Restrictions
) -> tuple[Array | None, Array]:
    """Factor the covariance of restricted alpha and beta, as ``F F'``.

    With ``vec(beta) = H phi + h``, the information on phi is
    ``H' (alpha' Sigma^-1 alpha (x) X'X) H``. If the equations on beta do not identify
    it, alpha and beta move together and their joint information is used.

    Parameters
    ----------
    reduced : ReducedData
    estimates : Estimates
    normalised : Restrictions
        The restrictions, with the normalisation written among them.

    Returns
    -------
    alpha : ndarray, (..., r K, n), or None
        The rows of F for ``vec(alpha)``, NaN where it is not identified. ``None``
        unless the information is joint, since :func:`equation_covariance` then holds.
    beta : ndarray, (..., r M, n)
        The rows for ``vec(beta)``, likewise.
    """
    rank = normalised.rank
    whiten = inverse(estimates.factor) * np.sqrt(reduced.nobs)
    eye, h, g = np.eye(rank), normalised.beta_basis, normalised.alpha_basis
    joint = normalised.n_rotations > 0
    alpha_moves = g if joint else g[:, :0]
    blocks = []
    for basis, levels in equation_blocks(reduced, estimates, whiten):
        project = transpose(whiten @ basis)
        parts = jacobians(
            project @ estimates.alpha,
            levels @ estimates.beta,
            kron(eye, project) @ alpha_moves,
            kron(eye, levels) @ h,
        )
        blocks.append(join(*parts))
    jacobian = join(*blocks, axis=-2)
    if not joint:
        return None, h @ inverse(triangularize(jacobian))

    size, n = np.linalg.norm(jacobian, axis=-2)[..., None], normalised.n_params
    _, values, right = np.linalg.svd(jacobian / transpose(size), full_matrices=False)
    factor = transpose(right[..., :n, :] / values[..., :n, None]) / size
    phi, gamma = np.split(factor, [h.shape[1]], axis=-2)
    loose_alpha, loose_beta = normalised.undetermined
    return (
        np.where(loose_alpha[:, None], np.nan, g @ gamma),
        np.where(loose_beta[:, None], np.nan, h @ phi),
    )


def relation_stderr(
    reduced: ReducedData, estimates: Estimates, normalised: Restrictions
) -> tuple[Array | None, Array]:
    """Return the standard errors that follow from :func:`relation_factors`.

    They have the shapes ``(..., K, r)`` for alpha and ``(..., M, r)`` for beta.
    """
    alpha, beta = relation_factors(reduced, estimates, normalised)
    rank = normalised.rank
    if alpha is not None:
        alpha = unvec(np.linalg.norm(alpha, axis=-1), normalised.n_modelled, rank)
    return alpha, unvec(np.linalg.norm(beta, axis=-1), normalised.n_levels, rank)


def var_covariance(
    reduced: ReducedData, estimates: Estimates, given: Covariance
) -> Array:
    """Return the covariance of the coefficients of the VAR in levels of all N series.

    They are linear in the equations' coefficients, given beta. In a partial system
    the marginal model of the conditioning variables adds an independent part.

    Parameters
    ----------
    reduced : ReducedData
    estimates : Estimates
    given : Covariance
        From :func:`equation_covariance`.

    Returns
    -------
    ndarray, (N^2 p, N^2 p)
        Of ``vec[A_1, ..., A_p]``.
    """
    design, rank = reduced.design, estimates.beta.shape[-1]
    n, p, n_terms = design.n_series, design.k_ar_diff + 1, design.conditioning.start
    # From the columns [beta'X*, d, lags] to [Pi, Gamma], and from there to the VAR.
    to_vecm = np.zeros((rank + n_terms + n * (p - 1), n * p))
    to_vecm[:rank, :n] = estimates.beta[:n].T
    to_vecm[rank + n_terms :, n:] = np.eye(n * (p - 1))
    differences = np.eye(p, k=-1) - np.eye(p)
    differences[0, 0] = 1
    to_var = to_vecm @ kron(differences, np.eye(n))
    if not design.n_conditioning:
        return given.of(to_var)

    marginal, cut = marginal_regression(reduced, estimates.beta), rank + n_terms
    through_omega = marginal.coefficients @ to_var
    own = given.of(np.vstack([to_var[:cut], through_omega, to_var[cut:]]))
    pad = kron(np.eye(n * p), np.eye(n, design.n_modelled))
    left = to_var.T @ inverse(marginal.xx)
    errors = pass_through(design, estimates) @ marginal.yy.T
    return pad @ own @ pad.T + kron(left @ left.T, errors @ errors.T / reduced.nobs)
