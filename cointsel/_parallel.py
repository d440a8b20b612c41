"""The one parallel map: seeded blocks of work, run by joblib."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Callable, Iterator, Sequence
from numbers import Integral
from typing import TypeAlias, TypeVar

import joblib
import numpy as np
from tqdm import tqdm

from cointsel._messages import keyword

Seed: TypeAlias = (
    int
    | Sequence[int]
    | np.ndarray
    | np.random.Generator
    | np.random.BitGenerator
    | np.random.RandomState
    | np.random.SeedSequence
    | None
)
Block: TypeAlias = tuple[int, np.random.SeedSequence]
_Result = TypeVar("_Result")

_BLOCK_BYTES = 2**24
_QUIET_SECONDS = 2.0
_LOG_SECONDS = 10.0  # between the lines of a bar that was asked for in a log


def seed_sequence(rng: Seed) -> np.random.SeedSequence:
    """Turn anything that seeds numpy into a fresh root to spawn from."""
    if isinstance(rng, np.random.SeedSequence):
        # Copy it, since spawning would change the caller's seed sequence.
        return np.random.SeedSequence(rng.entropy, spawn_key=rng.spawn_key)
    if isinstance(rng, np.random.BitGenerator):
        rng = np.random.Generator(rng)
    if isinstance(rng, np.random.Generator | np.random.RandomState):
        return np.random.SeedSequence(int.from_bytes(rng.bytes(16), "little"))
    try:
        entropy = np.random.SeedSequence(rng).entropy
    except (TypeError, ValueError):
        raise ValueError(
            "rng must be None, a non-negative integer or a list of them, or a numpy "
            f"Generator, not {_described(rng)}."
        ) from None
    # Plain integers can be saved, and do not change with the caller's list.
    return np.random.SeedSequence(np.array(entropy, object).tolist())


def _described(value: object) -> str:
    return repr(value) if np.isscalar(value) else f"this {type(value).__name__}"


def block_size(numbers_per_draw: int, most: int = 1000) -> int:
    """Count the draws that fit a block. It must not depend on the workers."""
    return int(np.clip(_BLOCK_BYTES // (8 * numbers_per_draw), 1, most))


def split(reps: int, size: int, rng: Seed) -> list[Block]:
    """Cut ``reps`` draws into blocks of at most ``size``, each with its own seed."""
    sizes = [min(size, reps - start) for start in range(0, reps, size)]
    return list(zip(sizes, seed_sequence(rng).spawn(len(sizes)), strict=True))


def _in_parallel(
    work: Callable[..., _Result],
    tasks: Iterator[tuple[object, ...]],
    n_jobs: int | None,
) -> Iterator[_Result]:
    backend, _ = joblib.parallel.get_active_backend()
    if getattr(backend, "supports_return_generator", False):
        run = joblib.Parallel(n_jobs=n_jobs, return_as="generator", batch_size=1)
        yield from run(itertools.starmap(joblib.delayed(work), tasks))
        return
    # The multiprocessing back end returns only whole lists, and pickles no closures.
    task = joblib.delayed(joblib.wrap_non_picklable_objects(work, keep_wrapper=False))
    at_once = 4 * joblib.effective_n_jobs(n_jobs)
    with joblib.Parallel(n_jobs=n_jobs, batch_size=1) as run:
        while some := list(itertools.islice(tasks, at_once)):
            yield from run(itertools.starmap(task, some))


def _is_watched() -> bool:
    """Tell whether standard error goes to a terminal or a notebook, not to a log."""
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


def progress_bar(total: int, label: str, unit: str, progress: bool | None) -> tqdm:
    """Return a bar; by default it appears after two seconds, and never in a log."""
    return tqdm(
        total=total,
        desc=label,
        unit=f" {unit}",
        leave=False,
        delay=0 if progress else _QUIET_SECONDS,
        mininterval=0.1 if _is_watched() else _LOG_SECONDS,
        disable=not (_is_watched() if progress is None else progress),
    )


def map_blocks(
    work: Callable[[int, np.random.Generator], _Result],
    blocks: Sequence[Block],
    *,
    n_jobs: int | None = 1,
    progress: bool | None = None,
    label: str = "",
) -> Iterator[_Result]:
    """Yield ``work(size, generator)`` for every block, in order.

    With ``progress=None`` a bar appears once the run has taken two seconds.
    """
    tasks = ((size, np.random.default_rng(seed)) for size, seed in blocks)
    sizes = [size for size, _ in blocks]
    return map_tasks(work, tasks, sizes, n_jobs=n_jobs, progress=progress, label=label)


def map_tasks(
    work: Callable[..., _Result],
    tasks: Iterator[tuple[object, ...]],
    sizes: Sequence[int],
    *,
    n_jobs: int | None = 1,
    progress: bool | None = None,
    label: str = "",
    unit: str = "draws",
) -> Iterator[_Result]:
    """Yield ``work(*task)`` for every task, in order; the bar counts their sizes."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(
            f"{keyword('n_jobs')} must be a number of workers, or -1 for all, not "
            f"{_described(n_jobs)}."
        )
    results: Iterator[_Result]
    if n_jobs == 1:
        results = itertools.starmap(work, tasks)
    else:
        results = _in_parallel(work, tasks, n_jobs)
    if progress is False or (progress is None and len(sizes) <= 1):
        yield from results
        return
    with progress_bar(sum(sizes), label, unit, progress) as bar:
        for result, size in zip(results, sizes, strict=True):
            bar.update(size)
            yield result
