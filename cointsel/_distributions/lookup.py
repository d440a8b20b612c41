"""Critical values and p-values of the rank tests, from the bundled tables.

Under breaks the quantiles are simulated when they are first needed.

Between tabulated quantiles, and beyond them, the normal score of the p-value is a
monotone function of the cube root of the statistic. That is exact for no
distribution and nearly linear for every gamma, so the far tail is a straight line.
"""

from __future__ import annotations

import csv
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import resources
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special
from scipy.interpolate import PchipInterpolator

from cointsel._distributions.breaks import (
    MAX_SERIES_WITH_BREAKS,
    POWERS,
    simulated_quantiles,
)
from cointsel._distributions.limits import FORMS, Cell
from cointsel._messages import brief

CASES = ("n", "ci", "co", "coli", "colo")
MAX_SERIES = 100


@dataclass(frozen=True)
class _Gamma:
    mean: float
    variance: float

    def pvalue(self, statistic: NDArray[Any]) -> NDArray[Any]:
        rate = self.mean / self.variance
        return special.gammaincc(self.mean * rate, rate * statistic)

    def quantile(self, signif: float) -> float:
        rate = self.mean / self.variance
        return float(special.gammainccinv(self.mean * rate, signif) / rate)


class _Tabulated:
    def __init__(self, quantiles: NDArray[Any], tails: NDArray[Any]) -> None:
        x, z = np.cbrt(quantiles), -special.ndtri(tails)
        # The last quantiles rest on few draws, so the slope is taken from 1% outward.
        far = np.flatnonzero(tails <= 0.01)[0]
        self._slope = (z[-1] - z[far]) / (x[-1] - x[far])
        self._x, self._z = x, z
        self._score = PchipInterpolator(x, z)

    def pvalue(self, statistic: NDArray[Any]) -> NDArray[Any]:
        x, low, high = np.cbrt(statistic), self._x[0], self._x[-1]
        z = self._score(np.clip(x, low, high)) + self._slope * np.maximum(x - high, 0)
        below = 1 - special.ndtr(self._z[0]) * (np.minimum(x, low) / low) ** 3
        return np.where(x < low, below, special.ndtr(-z))

    def quantile(self, signif: float) -> float:
        z = -special.ndtri(signif)
        if z >= self._z[-1]:
            return float((self._x[-1] + (z - self._z[-1]) / self._slope) ** 3)
        if z <= self._z[0]:
            return float(self._x[0] ** 3 * (1 - signif) / special.ndtr(self._z[0]))
        root = optimize.brentq(lambda x: self._score(x) - z, self._x[0], self._x[-1])
        return float(root**3)


@cache
def _table(test: str) -> tuple[NDArray[Any], dict[Cell, NDArray[Any]]]:
    """Return the tail probabilities, and each row's mean, variance and quantiles."""
    file = resources.files("cointsel._distributions") / "tables" / f"{test}.csv"
    header, *rows = csv.reader(file.read_text().splitlines()[1:])
    return np.array(header[6:], float), {
        Cell(case, drift == "1", int(n), int(j)): np.array(numbers, float)
        for case, drift, n, j, *numbers in rows
    }


def _moment_terms(n: NDArray[Any], m: NDArray[Any], drift: bool) -> NDArray[Any]:
    """Return the regressors for the moments of one of ``n`` exchangeable terms."""
    terms = [np.ones_like(m), 1 / m, m] if drift else [np.ones_like(m), 1 / m, m, n]
    return np.stack(terms, axis=-1)


@cache
def _moment_surfaces(
    deterministic: str, drift: bool
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Fit the trace's mean and variance per trend to the larger tabulated systems.

    The trace sums ``n`` exchangeable terms whose law depends on ``m = n + j`` alone.
    Each has a mean that grows like ``2m``.
    """
    n, m, mean, variance = np.array(
        [
            (cell.n_trends, cell.n_trends + cell.n_conditioning, *row[:2])
            for cell, row in _table("trace")[1].items()
            if cell[:2] == (deterministic, drift) and cell.n_trends >= 4
        ]
    ).T
    terms = _moment_terms(n, m, drift)
    return (
        np.linalg.lstsq(terms[:, :2], mean / n - 2 * m, rcond=None)[0],
        np.linalg.lstsq(terms, variance / n, rcond=None)[0],
    )


@lru_cache(maxsize=4096)
def _distribution(cell: Cell, test: str) -> _Gamma | _Tabulated | None:
    deterministic, drift, n, j, breaks = cell
    if breaks:
        if deterministic not in POWERS or n + j > MAX_SERIES_WITH_BREAKS:
            return None
        tails = _table(test)[0]
        return _Tabulated(simulated_quantiles(cell, test, tails), tails)
    if (deterministic, drift) not in FORMS or n + j > MAX_SERIES:
        return None
    if drift and n == 1:
        return _Gamma(1, 2)  # F is deterministic, so this limit is chi-squared(1).
    # With one trend the two statistics are the same.
    test = "trace" if n == 1 else test
    tails, rows = _table(test)
    if cell in rows:
        return _Tabulated(rows[cell][2:], tails)
    if test != "trace":
        return None
    mean, variance = _moment_surfaces(deterministic, drift)
    terms = _moment_terms(np.float64(n), np.float64(n + j), drift)  # type: ignore[arg-type]
    return _Gamma(n * (2 * (n + j) + terms[:2] @ mean), n * (terms @ variance))


def resolve_drift(deterministic: str, n_conditioning: int, drift: bool | None) -> bool:
    """Tell whether the table with drift is the one to use."""
    possible = deterministic in ("co", "colo") and not n_conditioning
    if drift is None:
        return possible
    if drift not in (True, False):
        raise ValueError(f"drift must be True, False or None, not {brief(drift)}.")
    if drift and not possible:
        raise ValueError(
            'drift=True needs a full system with deterministic="co" or "colo". With '
            'trending data and conditioning variables use "coli" or the bootstrap.'
        )
    return bool(drift)


@lru_cache(maxsize=16384)
def quantile(cell: Cell, test: str, signif: float) -> float:
    """Return a critical value, or NaN where there is none."""
    distribution = _distribution(cell, test)
    return np.nan if distribution is None else distribution.quantile(signif)


def upper_tail(cell: Cell, test: str, statistic: ArrayLike) -> NDArray[Any]:
    """Return p-values, or NaN where there are none."""
    distribution, values = _distribution(cell, test), np.asarray(statistic, float)
    return (
        np.full(values.shape, np.nan)
        if distribution is None
        else distribution.pvalue(values)
    )


def _checked_breaks(
    breaks: Any, deterministic: str, n_series: int
) -> tuple[float, ...]:
    try:
        fractions = np.sort(
            np.array(() if breaks is None else breaks, float), axis=None
        )
    except (TypeError, ValueError):
        fractions = np.array([np.nan])
    if not (np.diff([0, *fractions, 1]) > 0).all():
        raise ValueError(
            "breaks must be different fractions between 0 and 1, each the share of "
            f"the sample that lies before a break, not {brief(breaks)}."
        )
    if len(fractions) and deterministic not in POWERS:
        raise ValueError(
            f'breaks cannot be used with deterministic="{deterministic}". Use "ci" '
            'for shifts in level, or "coli" for shifts in level and trend.'
        )
    if len(fractions) and n_series > MAX_SERIES_WITH_BREAKS:
        raise ValueError(
            "With breaks, n_trends and n_conditioning may add up to "
            f"{MAX_SERIES_WITH_BREAKS}, not {n_series}. Use rank_test(bootstrap=...)."
        )
    return tuple(fractions.tolist())


def _checked_cell(
    n_trends: int,
    n_conditioning: int,
    deterministic: str,
    test: str,
    drift: bool | None,
    breaks: Any,
) -> Cell:
    for name, value, least in (
        ("n_trends", n_trends, 1),
        ("n_conditioning", n_conditioning, 0),
    ):
        if not isinstance(value, Integral) or value < least:
            raise ValueError(
                f"{name} must be an integer of at least {least}, not {brief(value)}."
            )
    if deterministic not in CASES:
        raise ValueError(
            f"There is no table for deterministic={brief(deterministic)}. Choose "
            f"one of {', '.join(CASES)}, or use rank_test(bootstrap=...)."
        )
    if test not in ("trace", "max_eig"):
        raise ValueError(f'test must be "trace" or "max_eig", not {brief(test)}.')
    drift = resolve_drift(deterministic, n_conditioning, drift)
    fractions = _checked_breaks(breaks, deterministic, n_trends + n_conditioning)
    cell = Cell(deterministic, drift, int(n_trends), int(n_conditioning), fractions)
    if _distribution(cell, test) is None:
        raise ValueError(
            f"No {test} values exist for n_trends={n_trends} and n_conditioning="
            f"{n_conditioning}. The max_eig tables end at 12 and 8; the trace test "
            f"continues to {MAX_SERIES} series."
        )
    return cell


def critical_value(
    n_trends: int,
    n_conditioning: int = 0,
    *,
    deterministic: str,
    test: Literal["trace", "max_eig"] = "trace",
    signif: float = 0.05,
    drift: bool | None = None,
    breaks: ArrayLike | None = None,
) -> float:
    """Return an asymptotic critical value of a cointegration rank test.

    Parameters
    ----------
    n_trends : int
        The number of modelled series less the rank under the null.
    n_conditioning : int, default 0
        The number of weakly exogenous I(1) series (Harbo et al. 1998).
    deterministic : {"n", "ci", "co", "coli", "colo"}
        The deterministic case, in statsmodels' codes.
    test : {"trace", "max_eig"}, default "trace"
        The statistic.
    signif : float, default 0.05
        The size of the test, anywhere between 0 and 1.
    drift : bool, optional
        Whether the unrestricted term makes the data trend. By default it does in a
        full system with ``"co"`` or ``"colo"``, the only cases that allow it.
    breaks : float or list of float, optional
        For each break, the share of the sample that lies before it. The level shifts
        with ``"ci"``, and level and trend with ``"coli"`` (Johansen, Mosconi and
        Nielsen 2000). The limit is simulated from a fixed seed, for up to 20 series.

    Returns
    -------
    float
        The value above which the null is rejected.

    Examples
    --------
    >>> from cointsel import critical_value
    >>> round(critical_value(2, deterministic="co"), 1)
    15.5
    >>> round(critical_value(2, deterministic="ci", breaks=0.5))
    27
    """
    cell = _checked_cell(n_trends, n_conditioning, deterministic, test, drift, breaks)
    if not isinstance(signif, Real) or not 0 < signif < 1:
        raise ValueError(f"signif must lie between 0 and 1, not {brief(signif)}.")
    return quantile(cell, test, float(signif))


def rank_pvalue(
    statistic: ArrayLike,
    n_trends: int,
    n_conditioning: int = 0,
    *,
    deterministic: str,
    test: Literal["trace", "max_eig"] = "trace",
    drift: bool | None = None,
    breaks: ArrayLike | None = None,
) -> Any:
    """Return the asymptotic p-value of a cointegration rank statistic.

    Parameters
    ----------
    statistic : float or array_like
        The statistic, or several from the same distribution.
    n_trends, n_conditioning, deterministic, test, drift, breaks
        As in :func:`critical_value`.

    Returns
    -------
    float or ndarray
        The upper-tail probability. Values below 0.0001 are extrapolated.

    Examples
    --------
    >>> from cointsel import rank_pvalue
    >>> round(rank_pvalue(49.14, 4, deterministic="ci"), 2)
    0.13
    """
    cell = _checked_cell(n_trends, n_conditioning, deterministic, test, drift, breaks)
    if not np.all(np.asarray(statistic, float) >= 0):
        raise ValueError("statistic must not be negative or NaN.")
    pvalue = upper_tail(cell, test, statistic)
    return pvalue if np.ndim(pvalue) else float(pvalue)
