"""One number format for a whole column, chosen from what the column holds."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from cointsel._core.linalg import Array
from cointsel._reporting.render import text

Writer = Callable[[float], str]

# Past these a column is easier to read with exponents.
_MOST_DECIMALS, _MOST_DIGITS = 8, 12


def _sizes(values: ArrayLike) -> Array:
    sizes = np.abs(np.asarray(values, float)).ravel()
    return sizes[np.isfinite(sizes) & (sizes > 0)]


def _decimals_for(size: float, significant: int) -> int:
    """Count the decimals that show so many significant digits of ``size``."""
    return significant - 1 - math.floor(math.log10(size))


def _with_exponent(value: float, decimals: int) -> str:
    return "n/a" if math.isnan(value) else f"{value + 0.0:.{decimals}e}"


def _writer(largest: float, needed: int, digits: int) -> Writer:
    whole = max(math.floor(math.log10(largest)) + 1, 1)
    decimals = max(needed, min(digits, 8 - whole), 0)
    if decimals > max(_MOST_DECIMALS, digits) or whole + decimals > max(
        _MOST_DIGITS, digits + 1
    ):
        return partial(_with_exponent, decimals=max(digits - 1, 1))
    return partial(text.fixed, decimals=decimals)


def coefficient_format(
    values: ArrayLike, stderr: ArrayLike = 0, digits: int = 4
) -> Writer:
    """Choose the format of numbers in different units, such as coefficients.

    It has ``digits`` decimals, and more if needed: nothing reads as zero that is not,
    and each value or else its standard error shows two significant digits.
    """
    values, stderr = np.broadcast_arrays(np.asarray(values, float), stderr)
    # Beside its standard error, or else the largest, this is zero but for rounding.
    noise = np.where(stderr > 0, 1e-6 * stderr, 1e-14 * _sizes(values).max(initial=0))
    values = np.where(np.abs(values) < noise, 0, values)
    sizes = np.r_[_sizes(values), _sizes(stderr)]
    if not sizes.size:
        return partial(text.fixed, decimals=digits)
    typical = _sizes(np.fmax(np.abs(values), stderr))
    needed = max(_decimals_for(sizes.min(), 1), _decimals_for(typical.min(), 2))
    return _writer(sizes.max(), needed, digits)


def common_format(values: ArrayLike) -> Writer:
    """Choose the format of numbers in one unit, such as a path, by the largest."""
    largest = _sizes(values).max(initial=0) or 1.0
    return _writer(largest, _decimals_for(largest, 3), 4)
