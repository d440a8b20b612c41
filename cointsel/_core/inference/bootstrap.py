"""The bootstrap: rebuild the series from a fitted system, and refit in batches."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

import numpy as np

from cointsel._core.dynamics.system import System, complete_system
from cointsel._core.estimation.estimates import (
    Specification,
    estimate,
    likelihood_ratio,
)
from cointsel._core.linalg import Array, diagonal
from cointsel._core.model.design import Design, ReducedData
from cointsel._core.selection.criteria import rank_statistics
from cointsel._messages import advice
from cointsel._parallel import Seed, block_size, map_blocks, split

Statistic = Callable[[ReducedData], Array]
_Batch = TypeVar("_Batch", ReducedData, Array)

MAX_STORED = 100_000_000  # 0.8 GB, which joining the blocks doubles


@dataclass(frozen=True)
class BootstrapOptions:
    """How to resample: ``scheme`` is ``"iid"`` or ``"wild"``."""

    scheme: str
    reps: int
    rng: Seed = None
    n_jobs: int | None = 1
    progress: bool | None = None
    # The draws in a block, where that must not follow the usual rule.
    block: int | None = field(default=None, metadata={"saved": False})


@dataclass(frozen=True)
class Experiment:
    """A process to resample, and the statistic to compute from each sample.

    Attributes
    ----------
    system : System
        The fitted process.
    statistic : callable
        Maps a batch of samples to an array ``(draws, *shape)``.
    shape : tuple of int
        The shape of one draw's statistic.
    switches : bool
        Whether the statistic needs the switching algorithm, and so more memory.
    workspace : int
        How many further numbers it holds for each draw.
    """

    system: System
    statistic: Statistic
    shape: tuple[int, ...] = ()
    switches: bool = False
    workspace: int = 0


@dataclass(frozen=True)
class BootstrapTest:
    """The outcome of a bootstrap; each array has an element for each hypothesis.

    Attributes
    ----------
    scheme : str
        ``"iid"`` or ``"wild"``.
    reps : int
        The number of replications, with those that failed.
    pvalue, stderr : ndarray
        The p-value and its simulation error.
    failed : ndarray of int
        The replications that gave no statistic.
    explosive : ndarray of bool
        Whether the resampled process has an explosive root.
    critical : ndarray or None
        The 5% critical value; NaN with too few replications.
    """

    scheme: str
    reps: int
    pvalue: Array
    stderr: Array
    failed: Array
    explosive: Array
    critical: Array | None = None


def shock_pool(design: Design, x: Array, system: System) -> tuple[Array, Array]:
    """Return a residual for each row after the presample, and which to draw from."""
    residuals = system.residuals(design.terms, x)
    # An observation with an impulse dummy has a zero residual, which is no shock.
    pool = ~np.isin(np.arange(system.order, len(x)), design.terms.impulses)
    pool &= design.usable(system.order, len(x))
    residuals[pool] -= residuals[pool].mean(axis=0)
    return residuals, pool


def resample(
    design: Design,
    x: Array,
    system: System,
    scheme: str,
    size: int,
    rng: np.random.Generator,
) -> Array:
    """Rebuild the series from their observed start, with resampled residuals.

    Parameters
    ----------
    design : Design
        Gives the deterministic terms.
    x : ndarray
        The observed levels, ``(rows, N)``.
    system : System
        The process, whose centred residuals on ``x`` are resampled.
    scheme : {"iid", "wild"}
        Draw residual vectors with replacement, or flip their signs at random.
    size : int
        The number of samples.
    rng : Generator
        The source of the draws. Saved results redraw their bands from a seed, so the
        order in which it is used must not change.

    Returns
    -------
    ndarray
        The new levels, ``(size, rows, N)``.
    """
    order, rows = system.order, len(x)
    residuals, pool = shock_pool(design, x, system)
    paths = np.empty((*x.shape, size))
    paths[:order], shocks = x[:order, :, None], paths[order:]
    drift = system.drift(design.terms, order, rows)
    if scheme == "iid":
        # The constant part of the drift is added to the residuals once, not to each
        # draw.
        by_series, drift = (residuals[pool] + drift[0]).T.copy(), drift - drift[0]
        picks = rng.integers(pool.sum(), size=(len(residuals), size))
        for shock, pick in zip(shocks, picks, strict=True):
            by_series.take(pick, axis=1, out=shock, mode="clip")
    else:
        signs = 2.0 * rng.integers(2, size=(len(residuals), 1, size)) - 1
        np.multiply(residuals[..., None], signs, out=shocks)
        # The series run on through a hole, with shocks from the rest of the sample.
        for row in np.flatnonzero(~design.usable(order, rows)):
            shocks[row] = signs[row] * rng.choice(residuals[pool], size).T
    if drift.any():
        shocks += drift[..., None]
    return np.moveaxis(system.recurse(paths), -1, 0)


def evaluate_batch(
    statistic: Callable[[_Batch], Array],
    batch: _Batch,
    size: int,
    shape: tuple[int, ...],
) -> Array:
    """Compute ``(size, *shape)``, halving the batch to isolate draws LAPACK refuses."""
    try:
        return statistic(batch)
    except np.linalg.LinAlgError:
        if size <= 1:
            return np.full((size, *shape), np.nan)
    half = size // 2
    first = evaluate_batch(statistic, batch[:half], half, shape)
    second = evaluate_batch(statistic, batch[half:], size - half, shape)
    return np.concatenate([first, second])


def check_storage(reps: int, numbers_per_draw: int) -> None:
    """Refuse, before any is drawn, more replications than can be held in memory."""
    if reps * numbers_per_draw > MAX_STORED:
        most = MAX_STORED // numbers_per_draw
        raise ValueError(
            f"Each replication yields {numbers_per_draw:,} numbers, and a bootstrap "
            f"holds at most {MAX_STORED:,}. Use {advice(reps=most)} or fewer, a "
            "smaller model or a shorter horizon."
        )


def _block(
    size: int,
    rng: np.random.Generator,
    design: Design,
    x: Array,
    experiments: Sequence[Experiment],
    scheme: str,
) -> Array:
    out = np.full((len(experiments), size, *experiments[0].shape), np.nan)
    # An explosive process may overflow; such draws are counted, not warned about.
    with np.errstate(all="ignore"):
        for draws, experiment in zip(out, experiments, strict=True):
            samples = resample(design, x, experiment.system, scheme, size, rng)
            reduced = design.reduce(samples, simulated=True)
            del samples  # the refits reuse its memory, which spares page faults
            # A sample that overflowed, or that repeats a few residuals, has no fit.
            pivots = diagonal(reduced.r) ** 2
            sizes = np.einsum("bij,bij->bj", reduced.r, reduced.r)
            usable = (pivots > 1e-28 * sizes).all(axis=-1)
            if usable.any():
                batch = reduced if usable.all() else reduced[usable]
                draws[usable] = evaluate_batch(
                    experiment.statistic, batch, len(batch.r), experiment.shape
                )
    return out


def replicate(
    design: Design, x: Array, experiments: Sequence[Experiment], plan: BootstrapOptions
) -> Array:
    """Draw the statistic of each experiment, in seeded blocks of bounded memory.

    Parameters
    ----------
    design : Design
        The regressors of the refits.
    x : ndarray
        The observed levels, ``(rows, N)``.
    experiments : sequence of Experiment
        Their statistics must have one shape.
    plan : BootstrapOptions
        How to resample.

    Returns
    -------
    ndarray
        Of shape ``(experiments, reps, *shape)``, with NaN where a draw failed.
    """
    stored = int(np.prod(experiments[0].shape))
    check_storage(plan.reps, len(experiments) * stored)
    numbers = x.size + 4 * design.width**2 + stored + experiments[0].workspace
    if any(experiment.switches for experiment in experiments):
        # Switching holds a Jacobian for every draw, which can outweigh the sample.
        numbers += 4 * (design.n_levels * design.n_modelled) ** 2
    blocks = split(plan.reps, plan.block or block_size(numbers), plan.rng)
    work = partial(
        _block, design=design, x=x, experiments=experiments, scheme=plan.scheme
    )
    parts = map_blocks(
        work, blocks, n_jobs=plan.n_jobs, progress=plan.progress, label="bootstrap"
    )
    return np.concatenate(list(parts), axis=1)


def bootstrap_test(
    reduced: ReducedData,
    x: Array,
    experiments: Sequence[Experiment],
    observed: Array,
    plan: BootstrapOptions,
) -> BootstrapTest:
    """Return ``p = (1 + b) / (1 + B)``, where b of B valid draws reach the statistic.

    Parameters
    ----------
    reduced : ReducedData
        The observed sample.
    x, experiments, plan
        As in :func:`replicate`.
    observed : ndarray
        The observed statistic of each experiment.

    Returns
    -------
    BootstrapTest
        The outcome for each experiment.
    """
    draws = replicate(reduced.design, x, experiments, plan)
    systems = [experiment.system for experiment in experiments]
    return compare_draws(draws, observed, systems, plan)


def upper_quantile(draws: Array, signif: float) -> Array:
    """Return the critical value of a bootstrap test, along the first axis."""
    place = min(math.ceil((len(draws) + 1) * (1 - signif) - 1e-9), len(draws))
    return np.sort(draws, axis=0)[place - 1]


def compare_draws(
    draws: Array, observed: Array, systems: Sequence[System], plan: BootstrapOptions
) -> BootstrapTest:
    """Test each observed statistic by its row of ``(statistics, reps)`` draws."""
    valid = np.isfinite(draws).sum(axis=1)
    exceeding = (np.isfinite(draws) & (draws >= observed[:, None])).sum(axis=1)
    finite = [row[np.isfinite(row)] for row in draws]
    pvalue = np.where(valid, (1 + exceeding) / (1 + valid), np.nan)
    return BootstrapTest(
        plan.scheme,
        plan.reps,
        pvalue,
        np.sqrt(pvalue * (1 - pvalue) / np.maximum(valid, 1)),
        plan.reps - valid,
        np.array([system.explosive for system in systems]),
        np.array([upper_quantile(d, 0.05) if len(d) >= 19 else np.nan for d in finite]),
    )


def _rank_statistics(reduced: ReducedData, rank: int) -> Array:
    statistics = rank_statistics(reduced.long_run.eigenvalue_ratio, reduced.nobs)
    return np.stack([statistics[t][..., rank] for t in ("trace", "max_eig")], axis=-1)


def bootstrap_rank(
    reduced: ReducedData, x: Array, ranks: Sequence[int], plan: BootstrapOptions
) -> tuple[BootstrapTest, BootstrapTest]:
    """Bootstrap the trace and the maximum-eigenvalue test from the fit at each rank."""
    systems = [
        complete_system(reduced, estimate(reduced, Specification(r))) for r in ranks
    ]
    # Blocks as for one statistic, so that a seed gives the trace test the same draws.
    experiments = [
        Experiment(system, partial(_rank_statistics, rank=rank), (2,), workspace=-1)
        for system, rank in zip(systems, ranks, strict=True)
    ]
    draws = replicate(reduced.design, x, experiments, plan)
    observed = np.array([_rank_statistics(reduced, rank) for rank in ranks])
    return (
        compare_draws(draws[..., 0], observed[:, 0], systems, plan),
        compare_draws(draws[..., 1], observed[:, 1], systems, plan),
    )


def ratio_experiment(
    system: System, null: Specification, alternative: Specification
) -> Experiment:
    """Set up the LR test of ``null``, under which ``system`` was estimated."""
    statistic = partial(
        likelihood_ratio, null=null, alternative=alternative, start=system.beta
    )
    return Experiment(system, statistic, (), null.switches or alternative.switches)
