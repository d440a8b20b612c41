"""Confidence sets for beta, alpha and the half-lives of a fit."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from cointsel._core.estimation.normalization import strongest_rows
from cointsel._core.inference.bands import fixed_block_size
from cointsel._core.inference.bootstrap import BootstrapOptions, upper_quantile
from cointsel._core.inference.intervals import (
    LongRunPivots,
    bootstrap_pivots,
    corrected_half_lives,
)
from cointsel._core.inference.profile import accepted_changes
from cointsel._core.linalg import Array, split_space, vec
from cointsel._input.requests import can_reject
from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._messages import advice
from cointsel._procedures.budget import affordable_reps, seconds_per_draw
from cointsel._procedures.data_checks import changing_volatility
from cointsel._procedures.fit import Fit
from cointsel._procedures.normalization import rotatable
from cointsel._procedures.parameters import normal_quantile

DEFAULT_SEED = 0
_MOST_WORK = 50_000  # normalisations that are all tried, times the squared size


@saved_as("intervals_record")
@dataclass(frozen=True)
class Intervals:
    """The sets of one fit, on the sample that it was estimated from.

    Attributes
    ----------
    fit, signif
        The fit, and one minus the coverage.
    scheme, reps, failed
        The bootstrap, with ``None`` and zeros if there was none.
    long_run, loadings, half_life : DataFrame
        The estimates and the ends of their sets.
    cutoffs : ndarray or None
        The largest likelihood ratio that each free coefficient of beta accepts.
        ``None`` if its intervals come from the t-ratio.
    """

    fit: Fit
    signif: float
    scheme: str | None
    reps: int
    failed: int
    long_run: pd.DataFrame
    loadings: pd.DataFrame
    half_life: pd.DataFrame
    cutoffs: Array | None

    @property
    def unbounded(self) -> bool:
        """Whether the set of some coefficient of beta is unbounded."""
        return bool(np.isinf(self.long_run["upper"]).any())

    def ratios(self, values: Array) -> Array:
        """Return the likelihood ratios of ``(m, n)`` values of free coefficients."""
        fit, pivots = self.fit, pivots_of(self.fit)
        assert pivots.coefficients is not None
        changes = values - vec(fit.estimates.beta)[pivots.free]
        return pivots.coefficients.ratios(
            pivots.profile(fit.data.reduced, fit.estimates), changes
        )

    @property
    def supported_normalisation(self) -> list[Any] | None:
        """The series on which the sets would be bounded, if there are such."""
        if self.cutoffs is None or not rotatable(self.fit.specification.restrictions):
            return None
        rows, ratio = firmest_normalisation(self.fit)
        if ratio <= self.cutoffs.max():
            return None
        return [self.fit.sample.series[i] for i in rows]


def excludes_zero(sets: pd.DataFrame) -> Array:
    """Tell which estimated coefficients differ significantly from zero."""
    outside = (sets["lower"] > 0) | (sets["upper"] < 0)
    if "gap_lower" in sets:
        outside |= (sets["gap_lower"] < 0) & (sets["gap_upper"] > 0)
    return (outside & (sets["lower"] < sets["upper"])).to_numpy()


def pivots_of(fit: Fit, profiled: bool = True) -> LongRunPivots:
    """Return the statistics behind a fit's intervals."""
    identity = fit.normalized_on if rotatable(fit.specification.restrictions) else None
    return LongRunPivots(
        fit.specification,
        fit.estimates,
        fit.normalised_restrictions,
        identity,
        profiled,
    )


def firmest_normalisation(fit: Fit) -> tuple[list[int], float]:
    """Find the r series that no relation can do without, and the ratio that says so."""
    n, own = fit.design.n_series, fit.specification.restrictions
    if math.comb(n, fit.rank) * n**2 <= _MOST_WORK:
        candidates = np.array(list(combinations(range(n), fit.rank)))
    else:
        unit_free = fit.estimates.beta[:n] * fit.data.reduced.scale[:, None]
        candidates = np.array([fit.normalized_on, strongest_rows(unit_free)])
    basis = np.eye(fit.design.n_levels) if own is None else own.common_beta.rows.T
    candidates = candidates[np.linalg.matrix_rank(basis[candidates]) == fit.rank]
    without = split_space(basis[candidates].swapaxes(1, 2))[1]
    ratios = pivots_of(fit).profile(fit.data.reduced, fit.estimates).ratios(without)
    return candidates[ratios.argmax()].tolist(), float(ratios.max())


def _frame(
    fit: Fit, labels: Any, values: Array, below: Array, above: Array, **more: Array
) -> pd.DataFrame:
    codes = np.divmod(np.arange(values.size), len(labels))
    index = pd.MultiIndex(
        [fit.relations, labelled(labels)],
        codes,
        names=["relation", "variable"],
        verify_integrity=False,
    )
    values = vec(values)
    return pd.DataFrame(
        {"estimate": values, "lower": values + below, "upper": values + above, **more},
        index,
    )


def _long_run(fit: Fit, pivots: LongRunPivots, critical: Array) -> pd.DataFrame:
    """Return beta's sets, from the critical likelihood ratios or t-ratios."""
    beta, free = fit.estimates.beta, pivots.free
    ends, gaps = np.zeros((2, beta.size)), np.full((2, beta.size), np.nan)
    if pivots.coefficients is None:
        ends[:, free] = np.outer([-1, 1], critical * vec(fit.beta_stderr)[free])
    else:
        profile = pivots.profile(fit.data.reduced, fit.estimates)
        changes = accepted_changes(profile, pivots.coefficients, critical)
        bounded = changes[0] > changes[1]
        ends[:, free] = np.where(bounded, changes[::-1], [[-np.inf], [np.inf]])
        gaps[:, free] = np.where(bounded, np.nan, changes)
    lower, upper = vec(beta) + gaps
    return _frame(
        fit, fit.sample.level_labels, beta, *ends, gap_lower=lower, gap_upper=upper
    )


def _check_reps(usable: int, plan: BootstrapOptions, signif: float) -> None:
    if can_reject(usable, signif):
        return
    cause = (
        f"only {usable} of {plan.reps} could be fitted"
        if usable < plan.reps
        else f"there are {usable}"
    )
    raise ValueError(
        f"Intervals at this level need at least {math.ceil(1 / signif) - 1} "
        f"replications, and {cause}. Ask for more, or use {advice(bootstrap=None)}."
    )


def intervals(
    fit: Fit, signif: float, plan: BootstrapOptions | None, profiled: bool = True
) -> Intervals:
    """Find the sets from one bootstrap, or from asymptotic quantiles without a plan."""
    fit = fit.estimation
    pivots, reduced, z = (
        pivots_of(fit, profiled),
        fit.data.reduced,
        normal_quantile(signif),
    )
    by_ratio = pivots.coefficients is not None
    critical = np.full(len(pivots.free), z**2 if by_ratio else z)
    half = z * vec(fit.equation_stderr[:, : fit.rank])
    lives, failed = np.full((2, fit.rank), np.nan), 0
    if plan is not None and fit.rank:
        _check_reps(plan.reps, plan, signif)
        # A bootstrap cut-off is hardly ever below half the asymptotic one.
        floor = float(special.chdtri(1, signif)) / 2
        on_beta, on_alpha, draws = bootstrap_pivots(
            pivots, reduced, fit.sample.levels, fit.system, floor, plan
        )
        _check_reps(len(on_beta), plan, signif)
        critical, failed = upper_quantile(on_beta, signif), plan.reps - len(on_beta)
        stderr = pivots.stderr(reduced, fit.estimates)[0]
        half = np.where(half > 0, upper_quantile(on_alpha, signif) * stderr, half)
        drawn = corrected_half_lives(
            fit.system, draws, fit.specification.restrictions, reduced.nobs
        )
        lives = np.array(
            [-upper_quantile(-drawn, signif / 2), upper_quantile(drawn, signif / 2)]
        )
        # The correction may carry the whole interval past the estimate.
        lives[0], lives[1] = (
            np.fmin(lives[0], fit.half_lives),
            np.fmax(lives[1], fit.half_lives),
        )
        lives[0, lives[0] < 1] = 0  # the data cannot resolve a fraction of a period
        lives[:, np.isnan(fit.beta_stderr).any(axis=0)] = np.nan
    columns = {"estimate": fit.half_lives, "lower": lives[0], "upper": lives[1]}
    return Intervals(
        fit,
        signif,
        None if plan is None else plan.scheme,
        0 if plan is None else plan.reps,
        failed,
        _long_run(fit, pivots, critical),
        _frame(fit, fit.sample.modelled, fit.estimates.alpha, -half, half),
        pd.DataFrame(columns, pd.Index(fit.relations, name="relation")),
        critical if by_ratio else None,
    )


def affordable_intervals(
    fit: Fit, signif: float, plan_for: Callable[[float], BootstrapOptions | None]
) -> Intervals:
    """Find the best sets that take about a second.

    ``plan_for`` gives the bootstrap, if any, that is affordable at so many seconds a
    draw. Where even one inversion of the likelihood ratio is slow, the t-ratio stands
    in.
    """
    n_levels = fit.design.n_levels
    ratios = fit.rank * (n_levels - fit.rank) * 1e-7 * (20 + n_levels**2)
    inversion = ratios * (100 if fit.rank == 1 else 1500)
    profiled = inversion <= 1
    each = 3 * seconds_per_draw(fit.data, fit.specification)
    plan = (
        plan_for(each + profiled * ratios * (1 if fit.rank == 1 else 8))
        if fit.rank
        else None
    )
    if plan is not None and can_reject(plan.reps, signif):
        with contextlib.suppress(ValueError):  # too few draws could be fitted
            return intervals(fit, signif, plan, profiled)
    return intervals(fit, signif, None, profiled)


def with_default_seed(plan: BootstrapOptions, fit: Fit) -> BootstrapOptions:
    """Fix the draws, so that a fit shows the same sets everywhere and once loaded."""
    block = fixed_block_size(fit.design, fit.sample.levels, fit.specification)
    return replace(plan, rng=DEFAULT_SEED, block=block)


def default_intervals(fit: Fit, signif: float = 0.05) -> Intervals:
    """Return the sets that summaries show: seeded, and found within about a second.

    The bootstrap is wild if the variance changes, and left out if it would be slow.
    """
    fit = fit.estimation

    def plan_for(seconds_each: float) -> BootstrapOptions | None:
        if not (reps := affordable_reps(seconds_each)):
            return None
        scheme = "wild" if changing_volatility(fit.data) else "iid"
        return with_default_seed(BootstrapOptions(scheme, reps, progress=False), fit)

    if signif not in fit.shown_intervals:
        fit.shown_intervals[signif] = affordable_intervals(fit, signif, plan_for)
    return fit.shown_intervals[signif]
