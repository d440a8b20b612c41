"""Checks of simple arguments, and the package's limits."""

from __future__ import annotations

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._core.linalg import Array
from cointsel._messages import advice, brief, keyword
from cointsel._parallel import Seed, seed_sequence

MAX_LAGS = 100
MAX_COLUMNS = 5000
MAX_REPS = 1_000_000
MAX_STEPS = 100_000
# Of the moving-average matrices up to a horizon, or of a scenario's smoother: 0.2 GB.
MAX_NUMBERS = 25_000_000
_CODES = {"ci", "co", "li", "lo"}


def integer(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """Return ``value`` if it is an integer in range."""
    valid = isinstance(value, Integral) and not isinstance(value, bool)
    if not valid or value < least or (most is not None and value > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise ValueError(
            f"{keyword(name)} must be an integer {span}, not {brief(value)}."
        )
    return int(value)


def probability(name: str, value: Any) -> float:
    """Return ``value`` if it lies strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise ValueError(
            f"{keyword(name)} must lie between 0 and 1, as 0.05 does, "
            f"not {brief(value)}."
        )
    return float(value)


def horizon(name: str, value: Any, low: int, n_series: int) -> int:
    """Return a number of periods ahead, if their responses can be held in memory."""
    return integer(name, value, low, min(MAX_STEPS, MAX_NUMBERS // n_series**2))


def finite_matrix(name: str, value: Any, advice: str) -> Array:
    """Return finite numbers of at most two dimensions, or refuse with the advice."""
    try:
        matrix = np.array(value, float)
    except (TypeError, ValueError):
        matrix = np.array(np.nan)
    if not np.isfinite(matrix).all() or matrix.ndim > 2:
        raise ValueError(f"{name} must be finite numbers. {advice}")
    return matrix


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """Return ``value`` if it is one of the options; "hq" stands for "hqic"."""
    if isinstance(value, str) and value == "hq" and "hqic" in options:
        return "hqic"
    if not isinstance(value, str) or value not in options:
        names = ", ".join(f'"{option}"' for option in options)
        raise ValueError(f"{keyword(name)} must be one of {names}, not {brief(value)}.")
    return value


def _refuse_both_sides(case: str, codes: list[str]) -> None:
    for term, inside, outside in ("constant", "ci", "co"), ("trend", "li", "lo"):
        if inside in codes and outside in codes:
            raise ValueError(
                f"{advice(deterministic=case)} has a {term} both inside and outside "
                "the cointegrating relations, and the two are not identified: an "
                f'unrestricted {term} ("{outside}") already includes a restricted one '
                f'("{inside}"). Keep one of them.'
            )


def deterministic_case(value: Any) -> str:
    """Return statsmodels' string with the constant first."""
    if isinstance(value, str):
        if value in ("n", "nc"):
            return "n"
        codes = sorted(value[i : i + 2] for i in range(0, len(value), 2))
        if codes and set(codes) <= _CODES and len(set(codes)) == len(codes):
            _refuse_both_sides(value, codes)
            return "".join(codes)
    raise ValueError(
        f"{keyword('deterministic')} cannot be {brief(value)}, which is not a valid "
        'case. Use "n", or a constant '
        '("ci" inside or "co" outside the relations), a trend ("li" or "lo"), or one '
        'of each, as in "coli".'
    )


def resampling(
    bootstrap: str | None,
    reps: int,
    rng: Seed,
    n_jobs: int | None,
    progress: bool | None,
) -> BootstrapOptions | None:
    """Return the plan for a bootstrap, or ``None`` if none is asked for."""
    if bootstrap is None:
        return None
    scheme = choice("bootstrap", bootstrap, ("iid", "wild"))
    reps = integer("reps", reps, 1, MAX_REPS)
    return BootstrapOptions(scheme, reps, seed_sequence(rng), n_jobs, progress)
