"""Each series by itself: its order of integration, and whether it grows."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats
from statsmodels.tsa.stattools import adfuller, kpss

from cointsel._core.linalg import Array
from cointsel._input.dates.calendar import periods_per_year
from cointsel._input.sample import Sample, labelled

SHORTEST = 20
_SIGNIF = 0.05
# The changes of a price level often pass for stationary at 5%, and I(2) does most harm.
_SIGNIF_AGAINST_I2 = 0.01
# In longer samples, use the longest lag: a search is slow and gains no power.
_LONGEST_SEARCH = 5_000


class _Tests(NamedTuple):
    """The augmented Dickey-Fuller p-value, and the KPSS test."""

    adf_pvalue: float
    kpss: float
    kpss_rejects: bool

    @property
    def stationary(self) -> bool:
        return self.adf_pvalue <= _SIGNIF and not self.kpss_rejects

    @property
    def unit_root(self) -> bool:
        return self.adf_pvalue > _SIGNIF and self.kpss_rejects


def _test(values: Array, regression: str) -> _Tests:
    values = (values - values.mean()) / values.std()
    lags = min(len(values) // 12, 12)
    search = "BIC" if len(values) <= _LONGEST_SEARCH else None
    with warnings.catch_warnings():
        # KPSS warns beyond its table of p-values, which is not used. statsmodels 0.15
        # announces new return types, whose items are the same.
        warnings.simplefilter("ignore")
        pvalue = adfuller(values, lags, regression, search)[1]
        stationarity = kpss(values, regression)
    statistic, critical = stationarity[0], stationarity[3]["5%"]
    return _Tests(float(pvalue), float(statistic), bool(statistic > critical))


def _without_seasons(sample: Sample) -> Array:
    """Remove a fixed seasonal pattern, which is estimated from the changes."""
    seasons = sample.terms.seasons or periods_per_year(sample.index) or 1
    rows = len(sample.levels)
    if not 1 < seasons <= rows // 3:
        return sample.levels
    terms = sample.with_terms(seasons=seasons).terms
    dummies = terms.unrestricted(0, rows)[:, terms.columns_of("seasonal")]
    regressors = np.column_stack([np.ones(rows - 1), np.diff(dummies, axis=0)])
    pattern = np.linalg.lstsq(regressors, np.diff(sample.levels, axis=0), rcond=None)[0]
    return sample.levels - dummies @ pattern[1:]


def growth_pvalues(sample: Sample, k_ar_diff: int) -> Array:
    """Test each series for a mean change of zero, with Bonferroni's bound.

    The variance of the mean comes from an autoregression of the changes, of order
    ``k_ar_diff`` but at least 1. The changes at breaks and outliers are left out.
    """
    lags, pvalues = max(k_ar_diff, 1), []
    dummied = [row - 1 for row in (*sample.terms.breaks, *sample.terms.outliers) if row]
    for changes in np.delete(np.diff(_without_seasons(sample), axis=0), dummied, 0).T:
        rows = sliding_window_view(changes - changes.mean(), lags + 1)
        weights = np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=None)[0]
        errors = rows[:, -1] - rows[:, :-1] @ weights
        df = max(len(rows) - lags - 1, 1)
        stderr = np.sqrt(errors @ errors / df / len(changes))
        # Least squares understates the persistence by about this much (Kendall 1954).
        persistence = weights.sum() + (1 + 3 * weights.sum()) / len(rows)
        statistic = changes.mean() * max(1 - persistence, 0) / stderr
        pvalues.append(2 * stats.t.sf(abs(statistic), df))
    return np.minimum(len(pvalues) * np.array(pvalues), 1)


def _orders(level: _Tests, change: _Tests) -> tuple[int, int]:
    """Return the lowest and the highest order that the four tests leave open."""
    if level.stationary:
        return 0, 0
    if change.unit_root:
        return 2, 2
    if change.kpss_rejects or change.adf_pvalue > _SIGNIF_AGAINST_I2:
        return 1, 2
    return (1, 1) if level.unit_root else (0, 1)


def integration_orders(sample: Sample) -> pd.DataFrame | None:
    """Test each series' level and change, by two tests with opposite nulls.

    The levels are tested about a trend if the model lets the series have one. The
    columns ``lowest`` and ``highest`` are equal where the two tests agree, and
    ``persistence`` is the first autocorrelation of the changes. ``None`` if the
    sample is too short.
    """
    if len(sample.levels) < SHORTEST:
        return None
    regression = "ct" if sample.terms.has("co", "li", "lo") else "c"
    rows = []
    for values in _without_seasons(sample).T:
        changes = np.diff(values)
        level, change = _test(values, regression), _test(changes, "c")
        persistence = np.corrcoef(changes[1:], changes[:-1])[0, 1]
        rows.append([*level, *change, persistence, *_orders(level, change)])
    tests = [
        f"{part}_{name}" for part in ("level", "change") for name in _Tests._fields
    ]
    columns = [*tests, "persistence", "lowest", "highest"]
    return pd.DataFrame(rows, labelled(sample.series), columns)
