"""The limits of the rank statistics under breaks, simulated at any break dates.

The limit is that of ``limits``, with a constant (``"ci"``), or a constant and a trend
(``"coli"``), of its own in each regime (Johansen, Mosconi and Nielsen 2000; Kurita and
Nielsen 2019). Random walks would need hundreds of steps to approach it. Instead, dB is
expanded in each regime's orthonormal Legendre polynomials, whose coefficients e_i are
independent standard normal vectors. In a regime of length l, B has the coefficients

    c_i = l (a_{i-1} e_{i-1} - a_i e_{i+1}),    a_i = 1 / (2 sqrt((2i + 1)(2i + 3))),

for i >= 1. Demeaning, or detrending, drops those below p = 1, or p = 2, which leaves

    int BB'   = sum_{i >= p} c_i c_i',
    int B dB' = sum_{i >= p} c_i e_i' - l I / 2.

The restricted constant, or trend, adds ``e_{p-1} e_{p-1}'`` to ``Q'Q``. A few dozen
terms are drawn. The rest of the first sum is replaced by its mean, and the rest of the
second, which is antisymmetric, by a normal matrix of the same variance.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray
from scipy import special

from cointsel._distributions.limits import Cell

Array = NDArray[np.float64]

# p: the powers of time that each regime has.
POWERS = {"ci": 1, "coli": 2}
MAX_SERIES_WITH_BREAKS = 20
_SEED = 2000
# Larger systems have more concentrated limits, and need fewer draws.
_DRAWS_TIMES_SERIES, _LEAST_DRAWS = 42_000, 3_000
_CACHED_NUMBERS = 2**16


def _n_terms(length: float, cell: Cell) -> int:
    """Count the terms that are drawn in a regime of this length."""
    return 5 + int(length * (7 * (cell.n_trends + cell.n_conditioning) + 18))


def draw_statistics(cell: Cell, draws: int, rng: np.random.Generator) -> Array:
    """Return ``(2, draws)``: the trace and the largest eigenvalue of ``Q'Q``."""
    n, size = cell.n_trends, cell.n_trends + cell.n_conditioning
    p = POWERS[cell.deterministic]
    bb, bdb = np.zeros((draws, size, size)), np.zeros((draws, size, n))
    qq, rest_of_bb, rest_of_bdb = np.zeros((draws, n, n)), 0.0, 0.0
    # The order of the regimes does not matter, so neither does it to the draws.
    for length in np.sort(np.diff([0, *cell.breaks, 1]).round(12)):
        # These hold a_i and e_i from i = p - 1 on, and c_i from i = p on.
        i = np.arange(p - 1, p + _n_terms(length, cell))
        a = length / (2 * np.sqrt((2 * i + 1) * (2 * i + 3)))
        e = rng.standard_normal((len(i), draws, size))
        c = a[:, None, None] * e
        c[:-2] -= a[1:-1, None, None] * e[2:]
        # A copy spares numpy the route for A'A, which is slow for small matrices.
        bb += c.transpose(1, 2, 0) @ c.transpose(1, 0, 2).copy()
        bdb += c[:-1].transpose(1, 2, 0) @ e[1:, :, :n].transpose(1, 0, 2)
        qq += e[0, :, :n, None] * e[0, :, None, :n]
        # The sum of a_i^2 from the last i on.
        rest = length**2 / (8 * (2 * i[-1] + 1))
        rest_of_bb += 2 * rest - a[-1] ** 2
        rest_of_bdb += rest
    noise = np.sqrt(rest_of_bdb) * rng.standard_normal((draws, size, size))
    bdb += (noise - noise.swapaxes(1, 2) - np.eye(size) / 2)[..., :n]
    bb += rest_of_bb * np.eye(size)
    qq += bdb.swapaxes(1, 2) @ np.linalg.solve(bb, bdb)
    roots = np.linalg.eigvalsh(qq)
    return np.array([roots.sum(axis=1), roots[:, -1]])


@lru_cache(maxsize=4096)
def _quantile_curves(cell: Cell) -> dict[str, Array]:
    """Fit the cube root of each statistic by a cubic in its normal score.

    The curve is nearly straight. It is less noisy than the empirical quantiles, and
    reaches further into the tail.
    """
    size = cell.n_trends + cell.n_conditioning
    draws = max(_DRAWS_TIMES_SERIES // size, _LEAST_DRAWS)
    block = max(_CACHED_NUMBERS // (size * _n_terms(1, cell)), 1)
    rng = np.random.default_rng([_SEED, cell.n_trends, cell.n_conditioning])
    blocks = [
        draw_statistics(cell, min(block, draws - done), rng)
        for done in range(0, draws, block)
    ]
    roots = np.sort(np.cbrt(np.hstack(blocks)))
    scores = special.ndtri((np.arange(draws) + 0.5) / draws)
    trace, max_eig = polynomial.polyfit(scores, roots.T, 3).T
    return {"trace": trace, "max_eig": max_eig}


def simulated_quantiles(cell: Cell, test: str, tails: Array) -> Array:
    """Return the quantiles with these upper-tail probabilities, the same every run."""
    return polynomial.polyval(-special.ndtri(tails), _quantile_curves(cell)[test]) ** 3
