"""Linear restrictions on alpha and beta, and what follows from their pattern alone.

``vec`` stacks the relations. The equations are solved by elimination, not by an SVD,
so that a zero stays exactly zero and variables in different units never mix.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cointsel._core.linalg import Array, join, kron, unvec, vec

_CANCELLED = 1e-10
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Echelon:
    """A reduced row echelon form: its non-zero rows, and the column of each pivot."""

    rows: Array
    pivots: Array

    @classmethod
    def of(cls, matrix: Array) -> Echelon:
        """Eliminate, dropping the rows that repeat others."""
        rows = np.array(matrix, float)
        pivots: list[int] = []
        for column in range(rows.shape[1]):
            done = len(pivots)
            if done == len(rows):
                break
            if not rows[done:, column].any():
                continue
            best = done + np.abs(rows[done:, column]).argmax()
            pivot = rows[best] / rows[best, column]
            rows[best] = rows[done]
            rows[done] = 0
            if (touched := rows[:, column].nonzero()[0]).size:
                old = rows[touched]
                new = old - old[:, [column]] * pivot
                rows[touched] = np.where(np.abs(new) > _CANCELLED * np.abs(old), new, 0)
            rows[done] = pivot
            pivots.append(column)
        return cls(rows[: len(pivots)], np.array(pivots, int))

    @cached_property
    def free(self) -> Array:
        """The columns without a pivot."""
        is_free = np.ones(self.rows.shape[1], bool)
        is_free[self.pivots] = False
        return is_free.nonzero()[0]

    @cached_property
    def null_space(self) -> Array:
        """A basis of the solutions, which is the identity on the free columns."""
        basis = np.eye(self.rows.shape[1])[:, self.free]
        basis[self.pivots] -= self.rows[:, self.free]
        return basis


def linked(touches: Array) -> Array:
    """Label the connected groups of rows, from 0 up.

    Two rows of the boolean matrix ``touches`` are connected if both are true in some
    column.
    """
    n = len(touches)
    reach = np.linalg.matrix_power(touches @ touches.T | np.eye(n, dtype=bool), n)
    first = reach.argmax(axis=1) if n else np.arange(0)
    return (first == np.arange(n)).cumsum()[first] - 1


def equilibrate(matrix: Array) -> tuple[Array, Array]:
    """Scale rows and columns to unit length; also return the column divisors."""
    rows = np.linalg.norm(matrix, axis=1, keepdims=True)
    matrix = matrix / np.where(rows > 0, rows, 1)
    columns = np.linalg.norm(matrix, axis=0)
    columns = np.where(columns > 0, columns, 1)
    return matrix / columns, columns


def _rank(matrix: Array) -> int:
    values = np.linalg.svd(equilibrate(matrix)[0], compute_uv=False)
    return int((values > _NEGLIGIBLE).sum())


def jacobians(alpha: Array, beta: Array, g: Array, h: Array) -> tuple[Array, Array]:
    """Differentiate ``vec(beta alpha')`` with respect to the free parameters.

    These are ``phi`` and ``gamma`` in ``vec(beta) = H phi``, ``vec(alpha) = G gamma``.

    Parameters
    ----------
    alpha, beta : ndarray
        Of shapes ``(..., K, r)`` and ``(..., M, r)``.
    g, h : ndarray
        Of shapes ``(..., r K, q)`` and ``(..., r M, p)``.

    Returns
    -------
    by_phi, by_gamma : ndarray
        Of shapes ``(..., K M, p)`` and ``(..., K M, q)``.
    """
    (n_modelled, rank), n_levels = alpha.shape[-2:], beta.shape[-2]
    size, n_g, n_h = n_modelled * n_levels, g.shape[-1], h.shape[-1]
    along_h = alpha @ h.reshape(*h.shape[:-2], rank, n_levels * n_h)
    by_equation = g.reshape(*g.shape[:-2], rank, n_modelled, n_g).swapaxes(-3, -2)
    along_g = beta[..., None, :, :] @ by_equation
    return (
        along_h.reshape(*along_h.shape[:-2], size, n_h),
        along_g.reshape(*along_g.shape[:-3], size, n_g),
    )


@dataclass(frozen=True)
class Restrictions:
    """Linear equations on beta and alpha.

    Attributes
    ----------
    on_beta : ndarray
        ``[R, q]`` of ``R vec(beta) = q``, ``(equations, r M + 1)``.
    on_alpha : ndarray
        R of ``R vec(alpha) = 0``, ``(equations, r K)``.
    rank, n_modelled, n_levels : int
        r, K and M.
    """

    on_beta: Array
    on_alpha: Array
    rank: int
    n_modelled: int
    n_levels: int

    @classmethod
    def none(cls, rank: int, n_modelled: int, n_levels: int) -> Restrictions:
        """Restrict nothing."""
        on_beta = np.empty((0, rank * n_levels + 1))
        return cls(
            on_beta, np.empty((0, rank * n_modelled)), rank, n_modelled, n_levels
        )

    def __and__(self, other: Restrictions) -> Restrictions:
        return replace(
            self,
            on_beta=np.vstack([self.on_beta, other.on_beta]),
            on_alpha=np.vstack([self.on_alpha, other.on_alpha]),
        )

    def fixing(self, positions: Array, values: Array) -> Restrictions:
        """Also fix these elements of ``vec(beta)``."""
        rows = np.zeros((len(positions), self.on_beta.shape[1]))
        rows[np.arange(len(positions)), positions] = 1
        rows[:, -1] = values
        return replace(self, on_beta=np.vstack([self.on_beta, rows]))

    def without_loadings(self, variables: Array) -> Restrictions:
        """Also make these modelled variables weakly exogenous."""
        rows = kron(np.eye(self.rank), np.eye(self.n_modelled)[variables])
        return replace(self, on_alpha=np.vstack([self.on_alpha, rows]))

    @cached_property
    def beta_equations(self) -> Echelon:
        """The solved equations on beta; the last column is the right-hand side."""
        return Echelon.of(self.on_beta)

    @cached_property
    def alpha_equations(self) -> Echelon:
        """The solved equations on alpha."""
        return Echelon.of(self.on_alpha)

    @property
    def contradictory(self) -> bool:
        """Whether no beta satisfies the equations."""
        return self.rank * self.n_levels in self.beta_equations.pivots

    @property
    def beta_basis(self) -> Array:
        """H in ``vec(beta) = H phi + h``."""
        return self.beta_equations.null_space[:-1, :-1]

    @property
    def beta_offset(self) -> Array:
        """``h`` in ``vec(beta) = H phi + h``."""
        return -self.beta_equations.null_space[:-1, -1]

    @property
    def alpha_basis(self) -> Array:
        """G in ``vec(alpha) = G gamma``."""
        return self.alpha_equations.null_space

    @cached_property
    def groups(self) -> Array:
        """A label for each relation; those that an equation ties share one scale."""
        touched = np.vstack(
            [
                rows.reshape(len(rows), self.rank, size).any(axis=-1)
                for rows, size in (
                    (self.beta_equations.rows[:, :-1], self.n_levels),
                    (self.alpha_equations.rows, self.n_modelled),
                )
            ]
        )
        return linked(touched.T)

    @cached_property
    def _offsets(self) -> Array:
        """``h`` cut into a column for each group."""
        group = np.repeat(self.groups, self.n_levels)
        member = group[:, None] == np.arange(self.groups.max() + 1)
        return np.where(member, self.beta_offset[:, None], 0.0)

    @cached_property
    def unscaled_groups(self) -> Array:
        """The groups whose scale no equation fixes."""
        return np.flatnonzero(~self._offsets.any(axis=0))

    @cached_property
    def beta_span(self) -> Array:
        """A basis of the betas that satisfy the equations up to each group's scale."""
        return join(self.beta_basis, self._offsets[:, self._offsets.any(axis=0)])

    def _common_space(self, basis: Array, size: int) -> Echelon:
        return Echelon.of(basis.T.reshape(-1, size))

    @cached_property
    def common_beta(self) -> Echelon:
        """The smallest space that holds every relation, as rows."""
        return self._common_space(self.beta_span, self.n_levels)

    @cached_property
    def common_alpha(self) -> Echelon:
        """The smallest space that holds every column of alpha, as rows."""
        return self._common_space(self.alpha_basis, self.n_modelled)

    @cached_property
    def common(self) -> bool:
        """Whether all relations are restricted alike, so that a closed form exists."""
        return (self.beta_span.shape[1], self.alpha_basis.shape[1]) == (
            self.rank * len(self.common_beta.rows),
            self.rank * len(self.common_alpha.rows),
        )

    @cached_property
    def lone_relation(self) -> int | None:
        """The only relation that is restricted beyond its scale, if alpha is free."""
        by_relation = self.beta_span.reshape(self.rank, self.n_levels, -1)
        sizes = np.count_nonzero(by_relation.any(axis=1), axis=1)
        (short,) = np.nonzero(sizes < self.n_levels)
        separate = self.groups.max() + 1 == self.rank and not self.on_alpha.size
        binding = sizes.min() + self.rank <= self.n_levels
        return int(short[0]) if separate and binding and len(short) == 1 else None

    @property
    def has_closed_form_likelihood(self) -> bool:
        """Whether the equations only identify, apart from those common to all."""
        return self.n_params == self._n_params_if_common

    @property
    def _n_params_if_common(self) -> int:
        sizes = len(self.common_beta.rows) + len(self.common_alpha.rows)
        return self.rank * (sizes - self.rank)

    def impose(self, alpha: Array, beta: Array) -> tuple[Array, Array]:
        """Rescale a solution so that the equations hold exactly.

        Parameters
        ----------
        alpha, beta : ndarray
            Of shapes ``(..., K, r)`` and ``(..., M, r)``. They satisfy the equations
            up to rounding and the scale of each group of relations.

        Returns
        -------
        alpha, beta : ndarray
            With the same product.
        """
        rows = self.beta_equations.rows
        scale = np.ones((*beta.shape[:-2], 1, self.rank))
        for row, pivot in zip(rows, self.beta_equations.pivots, strict=True):
            if row[-1]:
                tied = self.groups == self.groups[pivot // self.n_levels]
                scale[..., tied] = (vec(beta) @ row[:-1] / row[-1])[..., None, None]
        phi = vec(beta / scale)[..., self.beta_equations.free[:-1]]
        gamma = vec(alpha * scale)[..., self.alpha_equations.free]
        return (
            unvec(gamma @ self.alpha_basis.T, self.n_modelled, self.rank),
            unvec(phi @ self.beta_basis.T + self.beta_offset, self.n_levels, self.rank),
        )

    @cached_property
    def _generic(self) -> tuple[Array, Array]:
        """A random alpha and beta: a rank at that point holds almost everywhere."""
        rng = np.random.default_rng(0)
        alpha, beta = (
            basis @ rng.standard_normal(basis.shape[1])
            for basis in (self.alpha_basis, self.beta_basis)
        )
        return (
            unvec(alpha, self.n_modelled, self.rank),
            unvec(beta + self.beta_offset, self.n_levels, self.rank),
        )

    @property
    def ranks(self) -> tuple[int, int]:
        """The highest ranks that alpha and beta can reach."""
        if self.common:
            sizes = len(self.common_alpha.rows), len(self.common_beta.rows)
            return min(sizes[0], self.rank), min(sizes[1], self.rank)
        alpha, beta = self._generic
        return _rank(alpha), _rank(beta)

    @cached_property
    def _jacobian(self) -> Array:
        return join(*jacobians(*self._generic, self.alpha_basis, self.beta_basis))

    @cached_property
    def n_params(self) -> int:
        """The number of free parameters in ``alpha beta'``."""
        return self._n_params_if_common if self.common else _rank(self._jacobian)

    @property
    def n_undetermined(self) -> int:
        """The number of ways to move alpha and beta but not their product."""
        return self.beta_basis.shape[1] + self.alpha_basis.shape[1] - self.n_params

    @property
    def identified(self) -> bool:
        """Whether alpha and beta are unique once each free scale is normalised."""
        return self.n_undetermined == len(self.unscaled_groups)

    @cached_property
    def n_rotations(self) -> int:
        """The number of ways to mix the relations that the equations on beta allow."""
        mixing = kron(np.eye(self.rank), self._generic[1])
        rows = self.beta_equations.rows[:, :-1]
        moved = rows @ mixing
        moved[np.abs(moved) <= _CANCELLED * (np.abs(rows) @ np.abs(mixing))] = 0
        return self.rank**2 - _rank(moved)

    @property
    def undetermined(self) -> tuple[Array, Array]:
        """Which elements of ``vec(alpha)`` and ``vec(beta)`` are not identified."""
        null = np.linalg.svd(equilibrate(self._jacobian)[0])[2][self.n_params :].T
        null = np.where(np.abs(null) > _NEGLIGIBLE, null, 0)
        null /= equilibrate(self._jacobian)[1][:, None]
        phi, gamma = np.split(null, [self.beta_basis.shape[1]])
        alpha, beta = (
            (np.abs(basis @ move) > _NEGLIGIBLE * (np.abs(basis) @ np.abs(move))).any(1)
            for basis, move in ((self.alpha_basis, gamma), (self.beta_basis, phi))
        )
        return alpha, beta
