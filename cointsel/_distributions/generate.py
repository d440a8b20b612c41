"""Simulate the bundled tables: ``python -m cointsel._distributions.generate``.

Draws are kept as histograms in a checkpoint, so a stopped run resumes where it was
and ends with the same tables. ``--bounds`` simulates the bounds test's table instead.
"""

from __future__ import annotations

import argparse
import csv
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cointsel._distributions.bounds import MAX_T_REGRESSORS, T_CASES, t_ratios
from cointsel._distributions.limits import Cell, all_cells, paired_statistics
from cointsel._parallel import map_blocks, split

TAIL_PROBABILITIES = (
    *(0.9999, 0.999, 0.995, 0.99, 0.975, 0.95, 0.9, 0.85, 0.8, 0.7, 0.6, 0.5, 0.4),
    *(0.3, 0.25, 0.2, 0.15, 0.1, 0.075, 0.05, 0.025, 0.01, 0.005, 0.0025, 0.001),
    *(0.0003, 0.0001),
)
_COLUMNS = "deterministic", "drift", "n_trends", "n_conditioning", "mean", "variance"
_BLOCK, _T_BLOCK = 2000, 20
# Bins are even in the cube root, on which scale the statistics are nearly normal.
_BINS, _WIDTH = 6000, 0.002
_EDGES = (_WIDTH * np.arange(_BINS + 1)) ** 3


def _bin_numbers(
    draws: int, rng: np.random.Generator, cells: Sequence[Cell], steps: int
) -> NDArray[np.uint16]:
    root = np.cbrt(paired_statistics(draws, rng, cells, steps))
    return np.clip(root / _WIDTH, 0, _BINS - 1).astype(np.uint16)


def _describe(counts: NDArray[np.int32]) -> NDArray[np.float64]:
    """Return the mean, the variance and the quantiles of one histogram."""
    share = counts / counts.sum()
    middle = (_EDGES[1:] + _EDGES[:-1]) / 2
    mean = share @ middle
    quantiles = np.interp(
        1 - np.array(TAIL_PROBABILITIES), np.r_[0, share.cumsum()], _EDGES
    )
    return np.r_[mean, share @ (middle - mean) ** 2, quantiles]


def _count(
    checkpoint: Path, cells: list[Cell], draws: int, steps: int, seed: int, n_jobs: int
) -> NDArray[np.int32]:
    settings = [draws, steps, seed, len(cells)]
    counts, done = np.zeros((2, 2, len(cells), _BINS), np.int32), 0
    if checkpoint.exists():
        with np.load(checkpoint) as saved:
            if saved["settings"].tolist() != settings:
                raise ValueError(f"{checkpoint} is from a run with other settings.")
            counts, done = saved["counts"], int(saved["done"])
    blocks = split(draws, _BLOCK, seed)
    work = partial(_bin_numbers, cells=cells, steps=steps)
    for bins in map_blocks(work, blocks[done:], n_jobs=n_jobs, label="tables"):
        for index in np.ndindex(bins.shape[:-1]):
            counts[index] += np.bincount(bins[index], minlength=_BINS)
        done += 1
        partial_file = checkpoint.with_suffix(".part.npz")
        np.savez(partial_file, counts=counts, done=done, settings=settings)
        partial_file.replace(checkpoint)
    return counts


def _paired_t_ratios(
    draws: int, rng: np.random.Generator, steps: int
) -> NDArray[np.float64]:
    fine = rng.standard_normal((draws, MAX_T_REGRESSORS + 1, steps))
    coarse = (fine[..., ::2] + fine[..., 1::2]) / np.sqrt(2)
    return np.array([t_ratios(fine), t_ratios(coarse)])


def _write_bounds(args: argparse.Namespace) -> None:
    """Write ``bounds_t.csv``, extrapolated as in :func:`paired_statistics`."""
    work = partial(_paired_t_ratios, steps=args.steps)
    blocks = split(args.draws, _T_BLOCK, args.seed)
    parts = map_blocks(work, blocks, n_jobs=args.jobs, label="tables")
    probabilities = TAIL_PROBABILITIES[::-1]
    fine, coarse = np.moveaxis(
        np.quantile(np.concatenate(list(parts), axis=-1), probabilities, axis=-1), 0, -1
    )
    with (args.out / "bounds_t.csv").open("w", newline="") as file:
        file.write(_provenance("bounds_t: lower", args))
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["deterministic", "n_conditioning", *probabilities])
        for case, rows in zip(T_CASES, np.sort(2 * fine - coarse), strict=True):
            for j, row in enumerate(rows):
                writer.writerow([case, j, *(f"{x:.4f}" for x in row)])


def _provenance(tail: str, args: argparse.Namespace) -> str:
    return (
        f"# {tail}-tail quantiles; draws={args.draws}, seed={args.seed},"
        f" extrapolated from {args.steps} and {args.steps // 2} steps\n"
    )


def main(argv: Sequence[str] | None = None) -> None:
    """Write ``trace.csv`` and ``max_eig.csv``, or ``bounds_t.csv``."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=470_000)
    parser.add_argument("--steps", type=int, default=2400, help="an even number")
    parser.add_argument("--seed", type=int, default=1998)
    parser.add_argument("--trends", type=int, default=12, choices=range(1, 13))
    parser.add_argument("--conditioning", type=int, default=8, choices=range(9))
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--checkpoint", type=Path, default=Path("tables.npz"))
    parser.add_argument("--out", type=Path, default=Path(__file__).with_name("tables"))
    parser.add_argument("--bounds", action="store_true", help="write bounds_t.csv")
    args = parser.parse_args(argv)
    if args.bounds:
        _write_bounds(args)
        return

    cells = all_cells(args.trends, args.conditioning)
    fine, coarse = _count(
        args.checkpoint, cells, args.draws, args.steps, args.seed, args.jobs
    )
    for t, test in enumerate(("trace", "max_eig")):
        with (args.out / f"{test}.csv").open("w", newline="") as file:
            file.write(_provenance(f"{test}: upper", args))
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow([*_COLUMNS, *TAIL_PROBABILITIES])
            for i, (case, drift, n, j, _) in enumerate(cells):
                # Extrapolating the logarithm keeps the lowest quantiles positive.
                row = _describe(fine[t, i]) ** 2 / _describe(coarse[t, i])
                row[2:].sort()
                writer.writerow([case, int(drift), n, j, *(f"{x:.6g}" for x in row)])


if __name__ == "__main__":
    main()
