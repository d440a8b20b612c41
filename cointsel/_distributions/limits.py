"""Draws from the limit distributions of the rank statistics.

With ``n`` common trends and ``j`` conditioning variables the statistics converge to
the trace and the largest eigenvalue of ``Q'Q``, where ``Q = L^-1 sum(F e')`` and
``LL' = sum(FF')``. Deterministic terms come first in ``F``, so every ``(n, j)`` is a
leading block of one ``Q``, and dropping its first rows demeans or detrends.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Cell(NamedTuple):
    """One limit distribution; ``breaks`` are fractions of the sample, in order."""

    deterministic: str
    drift: bool
    n_trends: int
    n_conditioning: int
    breaks: tuple[float, ...] = ()


# Powers of time in F, and how many of them are partialled out. A drift replaces the
# last Brownian coordinate by the highest power.
FORMS = {
    ("n", False): (0, 0),
    ("ci", False): (1, 0),
    ("co", False): (1, 1),
    ("coli", False): (2, 1),
    ("colo", False): (2, 2),
    ("co", True): (2, 1),
    ("colo", True): (3, 2),
}


def all_cells(max_trends: int, max_conditioning: int) -> list[Cell]:
    """List the distributions up to these sizes; drift forms are for full systems."""
    return [
        Cell(case, drift, n, j)
        for case, drift in FORMS
        for j in range(1 if drift else max_conditioning + 1)
        for n in range(1, max_trends + 1)
    ]


def limit_statistics(
    shocks: NDArray[np.float64], cells: Sequence[Cell]
) -> NDArray[np.float64]:
    """Map standard normal ``(draws, dimension, steps)`` to ``(2, cells, draws)``.

    The first axis holds the trace and the largest eigenvalue.
    """
    draws, dimension, steps = shocks.shape
    f = np.zeros((draws, 3 + dimension, steps))
    f[:, :3] = np.linspace(-1, 1, steps) ** np.arange(3)[:, None]
    np.cumsum(shocks[..., :-1], axis=-1, out=f[:, 3:, 1:])
    ff, fe = f @ f.swapaxes(1, 2), f @ shocks.swapaxes(1, 2)
    q = []
    for powers in range(4):
        keep = np.r_[:powers, 3 : 3 + dimension]
        factor = np.linalg.cholesky(ff[:, keep][:, :, keep])
        q.append(np.linalg.solve(factor, fe[:, keep]))

    out = np.empty((2, len(cells), draws))
    for i, (case, drift, n, j, _) in enumerate(cells):
        powers, removed = FORMS[case, drift]
        block = q[powers][:, removed : powers + n + j - drift, :n]
        roots = np.linalg.eigvalsh(block.swapaxes(1, 2) @ block)
        out[:, i] = roots.sum(axis=1), roots[:, -1]
    return out


def paired_statistics(
    draws: int, rng: np.random.Generator, cells: Sequence[Cell], steps: int
) -> NDArray[np.float64]:
    """Return ``(2, 2, cells, draws)``: at ``steps``, and with the shocks in pairs.

    The bias is linear in ``1 / steps``, so twice the first less the second is free
    of it, and sharing the shocks keeps that difference from adding noise.
    """
    dimension = max(cell.n_trends + cell.n_conditioning for cell in cells)
    parts = []
    for start in range(0, draws, 100):
        fine = rng.standard_normal((min(100, draws - start), dimension, steps))
        coarse = (fine[..., ::2] + fine[..., 1::2]) / np.sqrt(2)
        parts.append([limit_statistics(e, cells) for e in (fine, coarse)])
    return np.concatenate(parts, axis=-1)
