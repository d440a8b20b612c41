"""The iteration that finds a local maximum under restrictions on alpha and beta.

In coordinates in which the lagged levels and the least-squares residuals are
orthonormal, the problem is to minimise ``ln|I + E'E|``, with ``E = C - b a'``,
``vec(b) = H phi`` and ``vec(a) = G gamma``. Boswijk's (1995) algorithm switches
between ``phi``, ``gamma`` and the covariance. Here the step in ``phi`` also allows for
the response of ``gamma``, as a Gauss-Newton step does. A damping factor moves between
the two: at 1 it is Boswijk's step, which cannot fail, and it shrinks while steps
succeed. That carries the iteration along flat ridges, on which plain switching stalls.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cointsel._core.estimation.iteration import Minima, iterate
from cointsel._core.linalg import (
    Array,
    diagonal,
    inverse,
    join,
    kron,
    log_det,
    transpose,
    unvec,
    vec,
)
from cointsel._core.linalg.regression import Regression
from cointsel._core.model.restrictions import Restrictions, jacobians, linked

# A relation that is this much shorter than one that it is tied to is mostly rounding
# error, which satisfies no restriction.
_SHORTEST = 1e-8
# The relative length with which a fading relation starts again, its sign reversed.
_RESTART_LENGTH = 1e-4


@dataclass(frozen=True)
class BilinearProblem:
    """A restricted reduced-rank regression in orthonormal coordinates.

    Attributes
    ----------
    full : Regression
        The changes on the lagged levels; ``full.whitened`` is C, ``(..., M, K)``.
    h, g : ndarray
        Orthonormal bases, ``(..., r M, p)`` and ``(..., r K, q)``.
    tied : ndarray
        1 where two elements of ``phi`` share a scale and 0 elsewhere, ``(p, p)``.
    """

    full: Regression
    h: Array
    g: Array
    tied: Array

    @classmethod
    def of(cls, full: Regression, restrictions: Restrictions) -> BilinearProblem:
        """Express the restrictions in the coordinates of ``full``."""
        span = restrictions.beta_span
        group = restrictions.groups[span.astype(bool).argmax(axis=0) // full.n_x]
        return cls(
            full,
            _orthonormal(full.xx, span),
            _orthonormal(transpose(inverse(full.yy)), restrictions.alpha_basis),
            (group[:, None] == group).astype(float),
        )

    def phi(self, beta: Array) -> Array:
        """Return the coordinates ``(..., p, 1)`` of ``beta``, ``(..., M, r)``."""
        return transpose(self.h) @ vec(self.full.xx @ beta)[..., None]

    def beta(self, phi: Array) -> Array:
        """Undo :meth:`phi`."""
        return inverse(self.full.xx) @ _relations(phi, self.h, self.full.n_x)

    def alpha(self, a: Array) -> Array:
        """Return the loadings ``(..., K, r)`` in the units of the data."""
        return transpose(self.full.yy) @ a

    def faded(self, phi: Array) -> Array:
        """Tell whether a relation has all but vanished beside one it is tied to."""
        lengths = np.linalg.norm(_relations(phi, self.h, self.full.n_x), axis=-2)
        return lengths.min(axis=-1) < 10 * _SHORTEST

    def _reversed(self, phi: Array) -> Array:
        """Reverse the sign of each fading relation, and keep all the directions."""
        b = _relations(phi, self.h, self.full.n_x)
        lengths = np.linalg.norm(b, axis=-2, keepdims=True)
        wanted = np.where(lengths < _RESTART_LENGTH, -_RESTART_LENGTH, lengths)
        # Least squares in which each relation's error is relative to its own length.
        weights = vec(np.broadcast_to(1 / wanted, b.shape))[..., None]
        directions = vec(b / np.maximum(lengths, _SHORTEST))[..., None]
        q, r = np.linalg.qr(weights * self.h)
        return np.linalg.solve(r, transpose(q) @ directions)

    def minimize(self, phi: Array, tolerance: float, maxiter: int) -> Minima:
        """Iterate from each start.

        Of two relations that share a scale, one may shrink toward zero while its
        loadings grow. No step can take it through zero, although the likelihood may
        rise further on the other side, so the iteration is also continued from there.

        Parameters
        ----------
        phi : ndarray
            The starts, ``(..., p, 1)``.
        tolerance : float
            The iteration stops when it expects to gain less than this.
        maxiter : int
            The limit on the iterations.

        Returns
        -------
        Minima
            With the state ``ln|U'U|``, ``phi`` and ``a``.
        """
        found = self._descend(phi, tolerance, maxiter)
        faded = self.faded(found.parameters)
        if not faded.any():
            return found
        start = np.where(
            faded[..., None, None], self._reversed(found.parameters), found.parameters
        )
        return found.or_lower(self._descend(start, tolerance, maxiter))

    def _descend(self, phi: Array, tolerance: float, maxiter: int) -> Minima:
        data = (self.full.whitened, self.h, self.g)
        n_modelled = self.full.yy.shape[-1]
        # Every free scale is kept at unit length, so that no relation fades away.
        phi = phi / np.sqrt(self.tied @ phi**2)
        value, a, weight = _given_relations(phi, np.eye(n_modelled), *data)
        found = iterate(
            partial(_step, tied=self.tied, tolerance=tolerance),
            (value, phi, a, weight, np.full(value.shape, 0.1)),
            data,
            maxiter,
        )
        value, phi, a = found.state[:3]
        return Minima([value + log_det(self.full.yy), phi, a], found.converged)


def _orthonormal(factor: Array, basis: Array) -> Array:
    """Orthonormalise ``(I kron factor) basis``, keeping unlinked relations apart."""
    size = factor.shape[-1]
    touches = np.count_nonzero(basis.reshape(-1, size, basis.shape[1]), axis=1) > 0
    part = linked(touches)
    within = np.repeat(part, size)[:, None] == part[touches.argmax(axis=0)]
    return np.linalg.qr(kron(np.eye(len(part)), factor) @ basis)[0] * within


def _relations(phi: Array, h: Array, n_levels: int) -> Array:
    return unvec((h @ phi)[..., 0], n_levels, h.shape[-2] // n_levels)


def _solve(information: Array, score: Array) -> Array:
    """Solve normal equations that are singular where a relation is not identified."""
    size = np.sqrt(diagonal(information))[..., None] + 1e-150
    scaled = information / size / transpose(size) + 1e-14 * np.eye(size.shape[-2])
    return np.linalg.solve(scaled, score / size) / size


def _given_relations(
    phi: Array, weight: Array, c: Array, h: Array, g: Array
) -> tuple[Array, Array, Array]:
    """Update ``a`` by GLS, then the covariance, whose inverse is ``weight weight'``.

    Returns the objective, ``a`` and the new weight.
    """
    n_levels, n_modelled = c.shape[-2:]
    b = _relations(phi, h, n_levels)
    precision, moments = weight @ transpose(weight), transpose(b) @ b
    gamma = _solve(
        transpose(g) @ kron(moments, precision) @ g,
        transpose(g) @ vec(precision @ transpose(c) @ b)[..., None],
    )
    a = unvec((g @ gamma)[..., 0], n_modelled, b.shape[-1])
    error = c - b @ transpose(a)
    covariance = np.eye(n_modelled) + transpose(error) @ error
    factor = transpose(np.linalg.cholesky(covariance))
    faded = diagonal(moments).min(axis=-1) < _SHORTEST**2
    return np.where(faded, np.inf, log_det(factor)), a, inverse(factor)


def _step(
    state: Sequence[Array], data: Sequence[Array], tied: Array, tolerance: float
) -> tuple[Sequence[Array], Array]:
    """Try one damped Gauss-Newton step in ``phi``, and keep it where it gains."""
    value, phi, a, weight, damping = state
    c, h, g = data
    rank, n_phi = a.shape[-1], phi.shape[-2]
    b = _relations(phi, h, c.shape[-2])
    weighted_g = kron(np.eye(rank), transpose(weight)) @ g
    jacobian = join(*jacobians(transpose(weight) @ a, b, weighted_g, h))
    score = transpose(jacobian) @ vec((c - b @ transpose(a)) @ weight)[..., None]
    information = transpose(jacobian) @ jacobian
    information[:, :n_phi, n_phi:] *= 1 - damping[:, None, None]
    information[:, n_phi:, :n_phi] *= 1 - damping[:, None, None]
    move = _solve(information, score)

    new_phi = phi + move[:, :n_phi]
    new_phi /= np.sqrt(tied @ new_phi**2)
    new_value, new_a, new_weight = _given_relations(new_phi, weight, c, h, g)
    better = new_value < value
    # On a flat ridge a damped step gains little, even far from the maximum.
    expected_gain = (move * score).sum(axis=(1, 2))
    converged = (expected_gain < tolerance) & (~better | (damping < 1e-3))
    converged |= ~better & (damping == 1)
    keep = better[:, None, None]
    return (
        np.where(better, new_value, value),
        np.where(keep, new_phi, phi),
        np.where(keep, new_a, a),
        np.where(keep, new_weight, weight),
        np.clip(damping * np.where(better, 0.2, 8), 1e-13, 1),
    ), converged
