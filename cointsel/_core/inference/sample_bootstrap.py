"""The bootstrap of statistics that need every observation, not only the moments."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from cointsel._core.dynamics.system import System
from cointsel._core.inference.bootstrap import (
    BootstrapOptions,
    check_storage,
    evaluate_batch,
    resample,
)
from cointsel._core.linalg import Array
from cointsel._core.model.design import Design
from cointsel._parallel import block_size, map_blocks, split

SampleStatistics = Callable[[Array], Array]


def _block(
    size: int,
    rng: np.random.Generator,
    draw: Callable[[int, np.random.Generator], Array],
    statistics: SampleStatistics,
    count: int,
) -> Array:
    # An explosive process may overflow; such draws are counted, not warned about.
    with np.errstate(all="ignore"):
        return evaluate_batch(statistics, draw(size, rng), size, (count,))


def replicate_samples(
    design: Design,
    x: Array,
    system: System,
    statistics: SampleStatistics,
    count: int,
    cost: int,
    plan: BootstrapOptions,
) -> Array:
    """Draw statistics of samples that are rebuilt from a fitted system.

    Parameters
    ----------
    design, x, system
        As in :func:`resample`.
    statistics : callable
        Maps levels ``(draws, rows, N)`` to ``(draws, count)``.
    count : int
        The number of statistics.
    cost : int
        About how many numbers one draw works through, which sizes the blocks.
    plan : BootstrapOptions
        How to resample.

    Returns
    -------
    ndarray
        Of shape ``(count, reps)``, with NaN where a draw failed.
    """
    check_storage(plan.reps, count)
    draw = partial(resample, design, x, system, plan.scheme)
    work = partial(_block, draw=draw, statistics=statistics, count=count)
    blocks = split(plan.reps, block_size(cost), plan.rng)
    parts = map_blocks(
        work, blocks, n_jobs=plan.n_jobs, progress=plan.progress, label="bootstrap"
    )
    return np.concatenate(list(parts)).T
