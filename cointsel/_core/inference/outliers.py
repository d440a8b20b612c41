"""Find the observations that a VAR's normal errors cannot explain."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from cointsel._core.linalg import Array
from cointsel._core.model.design import Design

# The search ends before it has set aside this share of the degrees of freedom.
_LARGEST_SHARE = 0.1
# How many steps it looks past an observation that is not significant.
_LOOK_AHEAD = 5
_EXACT = 1e-9


class Outlier(NamedTuple):
    """A row, its distance in standard deviations, and the Bonferroni p-value."""

    row: int
    distance: float
    pvalue: float


def _distances(
    columns: Array, n_regressors: int, kept: Array
) -> tuple[Array, Array, int]:
    """Measure each observation against the regression on the others that are kept.

    With residuals u, leverages h and ``b = u_t'(U'U)^-1 u_t / (1 - h_t)``, Wilks'
    statistic for an impulse at t is ``1 - b``. It is Beta((d - K) / 2, K / 2) with d
    residual degrees of freedom.

    Parameters
    ----------
    columns : ndarray, (T, regressors + K)
        The regressors, then the changes.
    n_regressors : int
    kept : ndarray of bool, (T,)

    Returns
    -------
    wilks : ndarray, (T,)
        1 where the observation is left out, or fitted exactly.
    testable : ndarray of bool, (T,)
    df : int
    """
    squares = np.linalg.qr(columns[kept])[0] ** 2
    free = 1 - squares[:, :n_regressors].sum(axis=1)
    share = squares[:, n_regressors:].sum(axis=1) / np.maximum(free, _EXACT)
    wilks, testable = np.ones(len(columns)), np.zeros(len(columns), bool)
    testable[kept] = free > _EXACT
    wilks[kept] = np.where(free > _EXACT, np.clip(1 - share, 1e-300, 1), 1)
    return wilks, testable, int(kept.sum()) - n_regressors


def find_outliers(design: Design, x: Array, signif: float = 0.05) -> list[Outlier]:
    """Find the outliers of the unrestricted VAR of the modelled series.

    The most distant observation is set aside, the VAR is fitted again, and so on.
    Outliers inflate the covariance and so hide each other. Hence, as in Rosner (1983),
    the last step that passes a Bonferroni bound decides how many there are. One that
    only looked distant because of another is then taken back.

    Parameters
    ----------
    design : Design
    x : ndarray, (rows, N)
        The levels.
    signif : float
        The chance of finding any outlier under normal errors.

    Returns
    -------
    list of Outlier
        In the order of time, each measured with the others set aside.
    """
    first, n, n_regressors = design.k_ar_diff + 1, design.n_modelled, design.levels.stop
    columns = design.matrix(x, first, len(x))

    def most_distant(aside: list[int], among: int | None = None) -> Outlier:
        kept = np.ones(len(columns), bool)
        kept[np.array(aside, int) - first] = False
        wilks, testable, df = _distances(columns, n_regressors, kept)
        t = int(wilks.argmin()) if among is None else among - first
        pvalue = testable.sum() * special.betainc((df - n) / 2, n / 2, wilks[t])
        distance = np.sqrt((df - 1) * (1 - wilks[t]) / wilks[t])
        return Outlier(t + first, float(distance), min(float(pvalue), 1.0))

    spare = len(columns) - design.width
    most = min(max(int(_LARGEST_SHARE * spare), 2), spare - 1)
    aside: list[int] = []
    count = 0
    while len(aside) < min(most, count + _LOOK_AHEAD):
        candidate = most_distant(aside)
        if candidate.distance == 0:
            break
        aside.append(candidate.row)
        if candidate.pvalue < signif:
            count = len(aside)

    rows = sorted(aside[:count])
    while True:
        found = [most_distant([r for r in rows if r != row], row) for row in rows]
        weakest = min(found, key=lambda outlier: outlier.distance, default=None)
        if weakest is None or weakest.pvalue < signif:
            return found
        rows.remove(weakest.row)
