"""How strong each series' seasonal pattern is, and whether it moves."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from cointsel._core.linalg import Array
from cointsel._input.dates.calendar import periods_per_year
from cointsel._input.sample import Sample

# A pattern is strong if it is significant, and explains this share of the variance of a
# series' changes. Significance alone also finds the faint pattern of interest rates.
_SIGNIF, _STRONG_SHARE = 0.01, 0.15
_FEWEST_YEARS = 4
# Series whose changes are correlated so much with those a year before are tested for
# seasonal unit roots, as are those with a strong pattern.
_SEASONAL_CORRELATION = 0.4
# The 5% critical values with seasonal dummies: of t squared at the half-yearly or
# two-month cycle, and of F at any other (Hylleberg, Engle, Granger and Yoo 1990).
_REAL_ROOT, _COMPLEX_ROOTS = 2.94**2, 6.6


def _explain(y: Array, x: Array) -> float:
    """Return the residual sum of squares."""
    return float(((y - x @ np.linalg.lstsq(x, y, rcond=None)[0]) ** 2).sum())


def _seasons(sample: Sample) -> int:
    seasons = periods_per_year(sample.index) or 1
    return seasons if len(sample.levels) > _FEWEST_YEARS * seasons else 1


def _dummies(rows: int, seasons: int) -> Array:
    return np.eye(seasons)[np.arange(rows) % seasons]


def _is_strong(changes: Array, seasons: int, given: Array) -> bool:
    """Test the seasonal means of the changes, beside the ``given`` regressors."""
    known = np.isfinite(changes)
    small = np.column_stack([np.ones(len(changes)), given])[known]
    large = np.column_stack([small, _dummies(len(changes), seasons)[known]])
    without, within = _explain(changes[known], small), _explain(changes[known], large)
    df = known.sum() - np.linalg.matrix_rank(large)
    if df < seasons or within <= 0:
        return False
    statistic = (without - within) / (seasons - 1) / (within / df)
    share = 1 - within / df / (without / (df + seasons - 1))
    return bool(
        special.fdtrc(seasons - 1, df, max(statistic, 0)) < _SIGNIF
        and share > _STRONG_SHARE
    )


def strong_seasons(sample: Sample) -> int:
    """Return the number of seasons if a series has a strong pattern, and else 0."""
    seasons, changes = _seasons(sample), np.diff(sample.observed, axis=0)
    if seasons == 1:
        return 0
    given = sample.terms.exog[1:].reshape(len(changes), -1)
    return seasons * any(_is_strong(column, seasons, given) for column in changes.T)


def _has_seasonal_unit_root(levels: Array, seasons: int) -> bool:
    """Run the HEGY test at each seasonal frequency, with its lag chosen by BIC."""
    windows = sliding_window_view(levels, 2 * seasons + 1)[:, ::-1]
    known = np.isfinite(windows).all(axis=1)
    terms = np.column_stack([_dummies(len(windows), seasons), np.arange(len(windows))])[
        known
    ]
    windows, nobs = windows[known], known.sum()
    annual = windows[:, : seasons + 1] - windows[:, seasons:]
    angles = np.outer(
        np.arange(1, seasons + 1), 2 * np.pi * np.arange(seasons // 2 + 1) / seasons
    )
    cosines, sines = (windows[:, 1 : seasons + 1] @ f(angles) for f in (np.cos, np.sin))
    cycles = [cosines[:, :1], *np.stack([cosines, sines]).T[1:-1], cosines[:, -1:]]

    def fit(lags: int, without: int | None = None) -> float:
        kept = [cycle for i, cycle in enumerate(cycles) if i != without]
        return _explain(
            annual[:, 0], np.hstack([terms, annual[:, 1 : lags + 1], *kept])
        )

    df = nobs - 2 * seasons - 1
    if df < 2 * seasons:
        return False
    lags = min(
        range(seasons + 1), key=lambda k: nobs * np.log(fit(k)) + k * np.log(nobs)
    )
    for i, cycle in enumerate(cycles[1:], 1):
        statistic = (fit(lags, i) / fit(lags) - 1) * (df - lags) / cycle.shape[1]
        if statistic < (_REAL_ROOT if cycle.shape[1] == 1 else _COMPLEX_ROOTS):
            return True
    return False


def seasonal_unit_roots(sample: Sample) -> list[Hashable]:
    """Name the seasonal series in which a seasonal unit root is not rejected."""
    seasons, found = _seasons(sample), []
    if seasons not in (4, 12):
        return []
    for name, levels in zip(sample.series, sample.observed.T, strict=True):
        changes = np.diff(levels)
        centred = np.nan_to_num(changes - np.nanmean(changes))
        correlation = centred[seasons:] @ centred[:-seasons] / (centred @ centred)
        previous = centred[1:] @ centred[:-1] / (centred @ centred)
        repeats = correlation > max(_SEASONAL_CORRELATION, previous)
        seasonal = repeats or _is_strong(changes, seasons, np.empty((len(changes), 0)))
        if seasonal and _has_seasonal_unit_root(levels, seasons):
            found.append(name)
    return found
