"""Zeros on the effects of structural shocks, and whether they identify the shocks.

The residuals are ``u_t = B e_t``, where the shocks ``e_t`` have the identity as their
covariance. B is their effect on impact, and ``Xi B`` their effect in the long run.
All work is done on ``C = P^-1 B``, for the Cholesky factor P of sigma. That frees it
of the series' units, and ``BB' = sigma`` becomes ``CC' = I``.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from cointsel._core.dynamics.system import System
from cointsel._core.linalg import Array, diagonal, transpose

# Singular values of unit-free matrices count as zero below this.
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Zeros:
    """Where B and ``Xi B`` are zero.

    Attributes
    ----------
    impact, long_run : ndarray of bool, (N, N)
        A row for each series and a column for each shock.
    ranks : ndarray of int, (N,)
        The number of independent restrictions on each shock. It can be below the
        number of zeros, since ``Xi`` has rank N - r.
    """

    impact: Array
    long_run: Array
    ranks: Array

    @property
    def n_overidentifying(self) -> int:
        """The restrictions beyond the N(N - 1)/2 that identification takes."""
        n = len(self.ranks)
        return int(self.ranks.sum()) - n * (n - 1) // 2

    @property
    def recursive(self) -> bool:
        """Whether the ranks are N - 1, ..., 0 in some order, so B has a closed form."""
        return sorted(self.ranks) == list(range(len(self.ranks)))


@dataclass(frozen=True)
class Shortfall:
    """How many restrictions are too many or too few, and on which shocks."""

    count: int
    shocks: list[int]


def _effects(system: System) -> tuple[Array, Array]:
    """Return P and ``Xi P``, each ``(..., N, N)``, unit-free and of size about 1."""
    scale = np.sqrt(diagonal(system.sigma))[..., None]
    factor = np.linalg.cholesky(system.sigma)
    lasting = system.long_run_impact @ factor / scale
    size = np.linalg.norm(lasting, axis=(-2, -1), keepdims=True)
    return factor / scale, lasting / np.where(size > 0, size, 1)


def _constraints(system: System, impact: Array, long_run: Array) -> list[Array]:
    """Return for each shock j the ``(..., zeros, N)`` matrix R with ``R c_j = 0``."""
    now, lasting = _effects(system)
    return [
        np.concatenate([now[..., first, :], lasting[..., second, :]], axis=-2)
        for first, second in zip(impact.T, long_run.T, strict=True)
    ]


def _rank(matrix: Array) -> int:
    return int(np.linalg.matrix_rank(matrix, TOLERANCE)) if matrix.size else 0


def count_zeros(system: System, impact: Array, long_run: Array) -> Zeros:
    """Count the independent restrictions in two boolean ``(N, N)`` patterns."""
    ranks = [_rank(rows) for rows in _constraints(system, impact, long_run)]
    return Zeros(impact, long_run, np.array(ranks))


def _independent_rows(matrix: Array, order: Iterable[int]) -> list[int]:
    """Take rows in this order, passing over those that the earlier ones span."""
    rows: list[int] = []
    for row in order:
        if _rank(matrix[[*rows, row]]) > len(rows):
            rows.append(row)
    return rows


def permanent_and_transitory(system: System) -> Zeros:
    """Return the scheme of King, Plosser, Stock and Watson (1991).

    The first N - r shocks are permanent, and ``Xi B`` is lower triangular on the first
    series that do not cointegrate among themselves. The last r are transitory, and B
    is lower triangular on the last series that they can move independently.
    """
    n, rank = system.alpha.shape
    impact, long_run = np.zeros((2, n, n), bool)
    trending = _independent_rows(_effects(system)[1], range(n))
    for shock in range(n - rank):
        long_run[trending[:shock], shock] = True
    long_run[:, n - rank :] = True
    # On impact the transitory shocks span the columns of alpha.
    loadings = np.linalg.qr(system.alpha / np.sqrt(diagonal(system.sigma))[:, None])[0]
    adjusting = sorted(_independent_rows(loadings, reversed(range(n))))
    for shock in range(rank):
        impact[adjusting[:shock], n - rank + shock] = True
    return count_zeros(system, impact, long_run)


def trends(system: System) -> Array:
    """Tell for each series whether some shock has a lasting effect on it."""
    return np.linalg.norm(_effects(system)[1], axis=-1) > TOLERANCE


def transitory_shocks(system: System, zeros: Zeros) -> list[int]:
    """List the shocks whose long-run zeros leave them no lasting effect at all."""
    n, rank = system.alpha.shape
    ranks = count_zeros(system, np.zeros((n, n), bool), zeros.long_run).ranks
    return [shock for shock in range(n) if ranks[shock] == n - rank]


def _last_directions(rows: Array, count: int) -> Array:
    """Return the ``count`` orthonormal columns v that make ``rows @ v`` smallest."""
    *batch, n_rows, n = rows.shape
    if not n_rows:
        return np.broadcast_to(np.eye(n)[:, n - count :], (*batch, n, count))
    return transpose(np.linalg.svd(rows)[2])[..., n - count :]


def free_directions(system: System, zeros: Zeros) -> list[Array]:
    """Return for each shock j an orthonormal H, ``(..., N, N - rank_j)``.

    The zeros hold if and only if ``c_j = H theta_j`` for some ``theta_j``.
    """
    constraints = _constraints(system, zeros.impact, zeros.long_run)
    return [
        _last_directions(rows, system.n_series - rank)
        for rows, rank in zip(constraints, zeros.ranks, strict=True)
    ]


def column_by_column(bases: Sequence[Array]) -> Array:
    """Build C, ``(..., N, N)``, from the most restricted shock to the least.

    Each column is the unit vector among its free directions that is most nearly
    orthogonal to the earlier ones. Under a recursive scheme it is exactly so
    (Rubio-Ramírez, Waggoner and Zha 2010).
    """
    n = len(bases)
    order = sorted(range(n), key=lambda shock: bases[shock].shape[-1])
    columns = np.zeros((*bases[0].shape[:-2], n, n))
    for done, shock in enumerate(order):
        overlap = transpose(columns[..., order[:done]]) @ bases[shock]
        columns[..., [shock]] = bases[shock] @ _last_directions(overlap, 1)
    return columns


def project(bases: Sequence[Array], matrix: Array) -> Array:
    """Return the nearest ``(..., N, N)`` matrix that has the zeros."""
    columns = [
        basis @ (transpose(basis) @ matrix[..., [shock]])
        for shock, basis in enumerate(bases)
    ]
    return np.concatenate(columns, axis=-1)


def stacked(bases: Sequence[Array]) -> tuple[Array, Array]:
    """Return all n free directions, ``(..., N, n)``, and the shock of each."""
    widths = [basis.shape[-1] for basis in bases]
    return np.concatenate(bases, axis=-1), np.repeat(np.arange(len(bases)), widths)


def _generic_point(bases: Sequence[Array]) -> Array:
    """Return a C that has the zeros, is well conditioned, and is otherwise random."""
    n = len(bases)
    noise = np.random.default_rng(0).standard_normal((n, n)) / (3 * np.sqrt(n))
    return column_by_column(bases) + project(bases, noise)


def _null_space(matrix: Array) -> Array:
    return _last_directions(matrix, matrix.shape[1] - _rank(matrix))


def contradiction(bases: Sequence[Array]) -> Shortfall:
    """Find the shocks that the zeros force to be linearly dependent, if any."""
    null = _null_space(_generic_point(bases))
    involved = np.linalg.norm(null, axis=1) > np.sqrt(TOLERANCE)
    return Shortfall(null.shape[1], np.flatnonzero(involved).tolist())


def underidentification(bases: Sequence[Array]) -> Shortfall:
    """Find the shocks that can be rotated into each other, if any.

    They are those in the null space of the Jacobian of ``vech(CC')``. Its column for
    the free direction h of shock j is ``vech(h c_j' + c_j h')``.
    """
    directions, shock = stacked(bases)
    columns = _generic_point(bases)[:, shock]
    i, j = np.tril_indices(len(bases))
    null = _null_space(directions[i] * columns[j] + columns[i] * directions[j])
    involved = np.linalg.norm(null, axis=1) > np.sqrt(TOLERANCE)
    return Shortfall(null.shape[1], np.unique(shock[involved]).tolist())
