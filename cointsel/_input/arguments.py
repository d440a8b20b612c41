"""Checks of scalar arguments, and the package's limits."""

from __future__ import annotations

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from cointsel._core.inference.bootstrap import Plan
from cointsel._parallel import Seed, seed_sequence

MAX_LAGS = 100
MAX_COLUMNS = 5000


def integer(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """Return ``value`` if it is an integer in range."""
    valid = isinstance(value, Integral) and not isinstance(value, bool)
    if not valid or value < least or (most is not None and value > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise ValueError(f"{name} must be an integer {span}, not {value!r}.")
    return int(value)


def probability(name: str, value: Any) -> float:
    """Return ``value`` if it lies strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise ValueError(
            f"{name} must lie between 0 and 1, as 0.05 does, not {value!r}."
        )
    return float(value)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """Return ``value`` if it is one of the options."""
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(f'"{option}"' for option in options)
        raise ValueError(f"{name} must be one of {listed}, not {value!r}.")
    return value


def deterministic_case(value: Any) -> str:
    """Return statsmodels' string with the constant first."""
    if isinstance(value, str):
        if value in ("n", "nc"):
            return "n"
        codes = sorted(value[i : i + 2] for i in range(0, len(value), 2))
        kinds = {code[0] for code in codes}
        if (
            codes
            and set(codes) <= {"ci", "co", "li", "lo"}
            and len(kinds) == len(codes)
        ):
            return "".join(codes)
    raise ValueError(
        f'deterministic={value!r} is not a valid case. Use "n", or a constant ("ci" '
        'inside or "co" outside the relations), a trend ("li" or "lo"), or one of '
        'each, as in "coli".'
    )


def resampling(
    bootstrap: str | None,
    reps: int,
    rng: Seed,
    n_jobs: int | None,
    progress: bool | None,
) -> Plan | None:
    """Return the plan for a bootstrap, or ``None`` if none is asked for."""
    if bootstrap is None:
        return None
    scheme = choice("bootstrap", bootstrap, ("iid", "wild"))
    return Plan(scheme, integer("reps", reps, 1), seed_sequence(rng), n_jobs, progress)
