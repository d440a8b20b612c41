"""Find the observations that a VAR's normal errors cannot explain.

An impulse dummy at one observation multiplies the determinant of the residual
cross-product by Wilks' statistic. Under normal errors that is Beta((d - K) / 2, K / 2),
with K equations and d residual degrees of freedom before the dummy.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from cointsel._core.linalg import Array
from cointsel._core.model.design import Design

# The search sets aside at most this share of the degrees of freedom.
_LARGEST_SHARE = 0.1
# How many steps it looks past the last observation that was significant.
_LOOK_AHEAD = 5
# Where dozens are significant at once, one step sets aside this share of them.
_SHARE_PER_STEP = 0.1
_EXACT, _COLLINEAR = 1e-9, 1e-6


class Outlier(NamedTuple):
    """A row, its distance in standard deviations, and the Bonferroni p-value."""

    row: int
    distance: float
    pvalue: float


class _Regression:
    """The regression of the changes on the observations that are not set aside.

    Parameters
    ----------
    columns : ndarray, (T, regressors + K)
        The regressors, then the changes.
    n_modelled : int
        K.
    aside : list of int
    """

    def __init__(self, columns: Array, n_modelled: int, aside: list[int]) -> None:
        self.kept = np.delete(np.arange(len(columns)), aside)
        self.n_modelled, self.n_regressors = n_modelled, columns.shape[1] - n_modelled
        self.df = len(self.kept) - self.n_regressors
        q, self.r = np.linalg.qr(columns[self.kept])
        self.leverage, self.size = self._split(q)
        # An observation that is fitted exactly has a dummy already.
        self.testable = self.leverage < 1 - _EXACT

    def _split(self, whitened: Array) -> tuple[Array, Array]:
        """Return the leverages h and the squared residuals ``u'(U'U)^-1 u``."""
        regressors, changes = np.hsplit(whitened**2, [self.n_regressors])
        return regressors.sum(axis=1), changes.sum(axis=1)

    def _pvalues(self, wilks: Array, added: int) -> Array:
        """Return Bonferroni p-values in a sample with ``added`` more observations."""
        n, df = self.n_modelled, self.df + added
        return (self.testable.sum() + added) * special.betainc(
            (df - n) / 2, n / 2, wilks
        )

    def test_kept(self) -> tuple[Array, Array]:
        """Return ``1 - u'(U'U)^-1 u / (1 - h)`` and its p-value for those kept."""
        share = self.size / np.maximum(1 - self.leverage, _EXACT)
        wilks = np.where(self.testable, np.clip(1 - share, 0, 1), 1)
        return wilks, self._pvalues(wilks, 0)

    def test_aside(self, columns: Array) -> tuple[Array, Array]:
        """Return the distance and the p-value of each of these others, by itself."""
        leverage, size = self._split(np.linalg.solve(self.r.T, columns.T).T)
        ratio = size / (1 + leverage)
        return np.sqrt(self.df * ratio), self._pvalues(1 / (1 + ratio), 1)


def _candidates(columns: Array, n_modelled: int, signif: float) -> list[int]:
    """Set aside the most distant observations, up to the last that is significant."""
    spare = len(columns) - columns.shape[1]
    most = min(max(int(_LARGEST_SHARE * spare), 2), spare - 1)
    aside: list[int] = []
    regression, count = _Regression(columns, n_modelled, aside), 0
    least = _COLLINEAR * np.linalg.norm(columns, axis=0)
    while len(aside) < min(most, count + _LOOK_AHEAD):
        wilks, pvalues = regression.test_kept()
        n_significant = int((pvalues < signif).sum())
        step = np.clip(int(_SHARE_PER_STEP * n_significant), 1, most - len(aside))
        aside += regression.kept[wilks.argsort()[:step]].tolist()
        regression = _Regression(columns, n_modelled, aside)
        # A series that moves only a few times must keep some variance.
        if (np.abs(regression.r.diagonal()) <= least)[-n_modelled:].any():
            break
        if n_significant:
            count = len(aside)
    return sorted(aside[:count])


def find_outliers(design: Design, x: Array, signif: float = 0.05) -> list[Outlier]:
    """Find the outliers of the unrestricted VAR of the modelled series.

    The most distant observation is set aside, the VAR is fitted again, and so on.
    Outliers inflate the covariance and so hide each other. Hence the search goes on
    for a while, and the last step that passes a Bonferroni bound decides how many
    there are. One that only looked distant because of another is then taken back.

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
    first = design.k_ar_diff + 1
    columns = design.matrix(x, first, len(x))
    aside = _candidates(columns, design.n_modelled, signif)
    while aside:
        regression = _Regression(columns, design.n_modelled, aside)
        distances, pvalues = regression.test_aside(columns[aside])
        if pvalues.max() < signif:
            found = zip(aside, distances.tolist(), pvalues.tolist(), strict=True)
            rows = design.observations(len(x)).tolist()
            return [Outlier(rows[t], distance, p) for t, distance, p in found]
        del aside[distances.argmin()]
    return []
