"""The limits of the bounds test's F and t statistics (Pesaran, Shin and Smith 2001).

The upper bound holds if all j regressors are I(1), and the lower if all are I(0). For
M tested coefficients, ``M F`` has at the upper bound the limit of the trace statistic
with one trend and j conditioning variables. At the lower it has that without them, plus
an independent chi-squared(j). So only t needs a table of its own; its lower bound is
the Dickey-Fuller distribution, which is the upper one for j = 0.
"""

from __future__ import annotations

import csv
from functools import cache
from importlib import resources

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special, stats
from scipy.interpolate import make_interp_spline

from cointsel._distributions.limits import Cell
from cointsel._distributions.lookup import quantile, upper_tail

# The cases in which t has a table, and the powers of time that each partials out.
T_CASES = {"n": 0, "co": 1, "colo": 2}
MAX_T_REGRESSORS = 12
_NODES, _WEIGHTS = special.roots_sh_legendre(200)


def t_ratios(shocks: NDArray[np.float64]) -> NDArray[np.float64]:
    """Map standard normal ``(draws, J + 1, steps)`` to t at ``(cases, J + 1, draws)``.

    The last random walk is modelled, with the first 0, 1, ..., J as regressors.
    """
    draws, dimension, steps = shocks.shape
    f = np.zeros((draws, 2 + dimension, steps))
    f[:, :2] = np.linspace(-1, 1, steps) ** np.arange(2)[:, None]
    np.cumsum(shocks[..., :-1], axis=-1, out=f[:, 2:, 1:])
    ff, fe = f @ f.swapaxes(1, 2), f @ shocks[:, -1, :, None]
    out = []
    for powers in T_CASES.values():
        keep = np.r_[:powers, 2 : 2 + dimension]
        factor = np.linalg.cholesky(ff[:, keep][:, :, keep])
        # The modelled level and its shock, in an orthonormal basis of the regressors.
        # Partialling out the first j of them drops the first j coordinates.
        level = factor[:, -1, powers:]
        shock = np.linalg.solve(factor, fe[:, keep])[:, powers:, 0]
        products, squares = (
            np.cumsum(terms[:, ::-1], axis=1)[:, ::-1]
            for terms in (level * shock, level**2)
        )
        out.append((products / np.sqrt(squares)).T)
    return np.array(out)


def _lower_tail_area(cell: Cell, wald: float) -> float:
    """Return ``P(trace + chi2(j) > wald)``, by quadrature over the root of chi2."""
    j, root = cell.n_conditioning, np.sqrt(wald) * _NODES
    exceeds = upper_tail(cell._replace(n_conditioning=0), "trace", wald - root**2)
    inside = np.sqrt(wald) * _WEIGHTS @ (stats.chi.pdf(root, j) * exceeds)
    return float(np.minimum(inside + special.chdtrc(j, wald), 1))


def wald_pvalues(cell: Cell, wald: float) -> tuple[float, float]:
    """Return the p-values of ``M F`` at the lower and the upper bound, or NaN."""
    return _lower_tail_area(cell, wald), float(upper_tail(cell, "trace", wald))


@cache
def wald_bounds(cell: Cell, signif: float) -> tuple[float, float]:
    """Return the lower and the upper critical value of ``M F``, or NaN."""
    upper = quantile(cell, "trace", signif)
    if np.isnan(upper):
        return np.nan, np.nan
    return optimize.brentq(
        lambda x: _lower_tail_area(cell, x) - signif, 0, upper
    ), upper


@cache
def _t_table() -> tuple[NDArray[np.float64], dict[tuple[str, int], list[float]]]:
    """Return the probabilities as normal scores, and the quantiles by case and j."""
    file = resources.files("cointsel._distributions") / "tables" / "bounds_t.csv"
    header, *rows = csv.reader(file.read_text().splitlines()[1:])
    quantiles = {(case, int(j)): list(map(float, row)) for case, j, *row in rows}
    return special.ndtri(np.array(header[2:], float)), quantiles


def _t_quantiles(cell: Cell) -> list[list[float]]:
    """Return the rows of the lower and the upper bound; none if there is no table."""
    rows, case = _t_table()[1], cell.deterministic
    if cell.breaks or (case, cell.n_conditioning) not in rows:
        return []
    return [rows[case, 0], rows[case, cell.n_conditioning]]


def t_pvalues(cell: Cell, t: float) -> list[float]:
    """Return the p-values of t at the lower and the upper bound, or NaN."""
    # t is nearly normal, so its normal score is nearly linear, also past the table.
    scores = (make_interp_spline(row, _t_table()[0], 1) for row in _t_quantiles(cell))
    return [float(special.ndtr(score(t))) for score in scores] or [np.nan, np.nan]


def t_bounds(cell: Cell, signif: float) -> list[float]:
    """Return the lower and the upper critical value of t, or NaN."""
    score, scores = special.ndtri(signif), _t_table()[0]
    values = [float(np.interp(score, scores, row)) for row in _t_quantiles(cell)]
    return values or [np.nan, np.nan]
