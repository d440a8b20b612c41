"""One bootstrap for the intervals of beta, alpha and the half-lives (our own method).

Beta's sets invert the likelihood ratio, with a cut-off from the bootstrap. Where the
restrictions leave no closed form, and for alpha, the t-ratio is bootstrapped instead.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from cointsel._core.dynamics.half_life import half_lives
from cointsel._core.dynamics.system import System, complete_system
from cointsel._core.estimation import normalization
from cointsel._core.estimation.estimates import Estimates, Specification, estimate
from cointsel._core.estimation.short_run import level_regression
from cointsel._core.estimation.switching import under_common_restrictions
from cointsel._core.inference.bands import alpha_bias, estimate_bias
from cointsel._core.inference.bootstrap import BootstrapOptions, Experiment, replicate
from cointsel._core.inference.covariance import free_relation_stderr, relation_stderr
from cointsel._core.inference.profile import Coefficients, Profile
from cointsel._core.linalg import Array, inverse, join, triangularize, unvec, vec
from cointsel._core.model.design import ReducedData
from cointsel._core.model.restrictions import Restrictions


@dataclass(frozen=True)
class LongRunPivots:
    """The statistics whose bootstrap quantiles set the intervals of one fit.

    Attributes
    ----------
    specification, estimates
        The model, and its normalised estimates.
    normalised : Restrictions
        Its restrictions, with the normalisation among them.
    identity : list of int or None
        The rows on which beta is the identity, if the relations may be recombined.
    profiled : bool
        Whether beta's likelihood ratio is used where it can be, and not its t-ratio.
    """

    specification: Specification
    estimates: Estimates
    normalised: Restrictions
    identity: list[int] | None
    profiled: bool = True

    @cached_property
    def free(self) -> Array:
        """The positions in ``vec(beta)`` that are estimated."""
        return np.flatnonzero(self.normalised.beta_basis.any(axis=1))

    @cached_property
    def coefficients(self) -> Coefficients | None:
        """The free coefficients, if their profile likelihood can be used."""
        normalised, own = self.normalised, self.specification.restrictions
        rank, n_levels = normalised.rank, normalised.n_levels
        if not (self.free.size and self.profiled) or self.specification.subset:
            return None
        # Within the space that all relations share, these rows are coordinates.
        rows = np.arange(n_levels) if own is None else own.common_beta.pivots
        by_relation = normalised.beta_basis.reshape(rank, n_levels, -1)
        moves = [block[:, block.any(axis=0)] for block in by_relation]
        exactly_identified = own is None or (
            own.has_closed_form_likelihood
            and own.alpha_basis.shape[1] == rank * len(own.common_alpha.rows)
            and normalised.identified
            and normalised.beta_basis.shape[1] == rank * (len(rows) - rank)
            and all(block.shape[1] == len(rows) - rank for block in moves)
        )
        if not exactly_identified:
            return None
        parts = []
        for relation, row in zip(*np.divmod(self.free, n_levels), strict=True):
            block = moves[relation]
            lead = np.abs(block[row]).argmax()
            direction = block[:, [lead]] / block[row, lead]
            others = np.delete(block - direction * block[row], lead, axis=1)
            parts.append(join(self.estimates.beta[:, [relation]], direction, others))
        return Coefficients(*np.split(np.array(parts)[:, rows], [1, 2], axis=-1))

    def profile(self, reduced: ReducedData, estimates: Estimates) -> Profile:
        """Return the likelihood of beta, given any short-run indices."""
        full = level_regression(reduced, estimates.indices)
        if self.specification.restrictions is not None:
            full = under_common_restrictions(full, self.specification.restrictions)[0]
        return Profile(full, self.specification.rank, reduced.nobs)

    def stderr(self, reduced: ReducedData, estimates: Estimates) -> tuple[Array, Array]:
        """Return what divides the errors of ``vec(alpha)`` and the free beta.

        Alpha's ignores the restrictions, which its bootstrap quantile makes up for.
        """
        relations = triangularize(
            reduced.long_run.xx @ estimates.beta, reduced.simulated
        )
        by_relation = np.linalg.norm(inverse(relations), axis=-1)[..., None, :]
        by_equation = np.linalg.norm(estimates.factor, axis=-2)[..., None]
        alpha = vec(by_equation * by_relation) / np.sqrt(reduced.nobs)
        if self.coefficients is not None or not self.free.size:
            return alpha, np.ones(len(self.free))
        if self.specification.restrictions is None and self.identity is not None:
            beta = free_relation_stderr(reduced, estimates, self.identity)
        else:
            beta = relation_stderr(reduced, estimates, self.normalised)[1]
        return alpha, vec(beta)[..., self.free]

    def _refit(self, reduced: ReducedData) -> Estimates:
        found = estimate(reduced, self.specification, self.estimates.beta)
        if self.identity is not None:
            found = normalization.rotate(found, self.identity)
        if self.specification.restrictions is None:
            return found
        alpha, beta = self.normalised.impose(found.alpha, found.beta)
        return replace(found, alpha=alpha, beta=beta)

    def draw(self, reduced: ReducedData, exact_above: float) -> Array:
        """Return beta's statistics, alpha's and the system, in a row for each draw."""
        found, truth = self._refit(reduced), self.estimates
        alpha_stderr, beta_stderr = self.stderr(reduced, found)
        if self.coefficients is None:
            beta = np.abs(vec(found.beta - truth.beta)[:, self.free]) / beta_stderr
        else:
            spans = self.coefficients.spans(np.zeros((1, len(self.free))))
            beta = self.profile(reduced, found).ratios(spans, exact_above)
        alpha = np.abs(vec(found.alpha - truth.alpha)) / alpha_stderr
        system = complete_system(reduced, found)
        series = system.beta[:, : system.n_series]
        dynamics = vec(join(system.alpha, series, system.sigma, system.gamma))
        row = np.hstack([np.nan_to_num(beta), alpha, dynamics])
        return np.where(found.converged[:, None], row, np.nan)


def bootstrap_pivots(
    pivots: LongRunPivots,
    reduced: ReducedData,
    x: Array,
    system: System,
    exact_above: float,
    plan: BootstrapOptions,
) -> tuple[Array, Array, System]:
    """Return beta's and alpha's statistics, and the systems, of the usable draws."""
    (n, rank), n_free = system.alpha.shape, len(pivots.free)
    n_pivots, width = n_free + pivots.estimates.alpha.size, 2 * rank + n * system.order
    experiment = Experiment(
        system,
        partial(pivots.draw, exact_above=exact_above),
        (n_pivots + n * width,),
        pivots.specification.switches,
        workspace=8 * (n_free if pivots.profiled else 1) * reduced.design.n_levels**2,
    )
    draws = replicate(reduced.design, x, [experiment], plan)[0]
    draws = draws[np.isfinite(draws).all(axis=1)]
    on_beta, on_alpha, packed = np.split(draws, [n_free, n_pivots], axis=1)
    alpha, beta, sigma, gamma = np.split(
        unvec(packed, n, width), [rank, 2 * rank, 2 * rank + n], axis=-1
    )
    return on_beta, on_alpha, System(alpha, beta, gamma, np.empty((n, 0)), sigma)


def corrected_half_lives(
    system: System, draws: System, restrictions: Restrictions | None, nobs: int
) -> Array:
    """Return ``(draws, r)`` half-lives that are centred on the bias-corrected one.

    Adjustment is overestimated, in the fit and once more in each draw. So twice the
    bias is removed. A draw that then fails to adjust has an infinite half-life.
    """
    bias = estimate_bias(system, draws)
    alpha = draws.alpha - 2 * alpha_bias(draws, bias, restrictions)
    corrected = replace(draws, alpha=alpha, gamma=draws.gamma - 2 * bias.gamma)
    # A sample cannot tell a half-life of many times its length from none.
    return half_lives(corrected, 16 * nobs)
