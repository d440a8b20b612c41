"""Draw samples from a cointegrated process."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from cointsel._core.dynamics import shocks as draw
from cointsel._core.dynamics.system import System
from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._procedures.fit import Fit


@dataclass(frozen=True)
class Process:
    """A system, the rows that it starts from, and the distribution of its shocks."""

    system: System
    terms: Terms
    start: Array
    names: tuple[Hashable, ...]
    shocks: str
    df: float
    garch: tuple[float, ...]

    def draw(self, nobs: int, burn: int, size: int, rng: np.random.Generator) -> Array:
        """Draw ``(size, nobs, N)``."""
        system, steps = self.system, nobs + burn
        if self.shocks == "student":
            forcing = draw.student(system.sigma, steps, size, rng, self.df)
        elif self.shocks == "garch":
            forcing = draw.garch(system.sigma, steps, size, rng, *self.garch)
        else:
            forcing = draw.gaussian(system.sigma, steps, size, rng)
        forcing += system.drift(self.terms, system.order, system.order + steps)[
            ..., None
        ]
        start = np.repeat(self.start[..., None], size, axis=-1)
        with np.errstate(over="ignore", invalid="ignore"):
            x = system.recurse(np.concatenate([start, forcing]))[-nobs:]
        if not np.isfinite(x[-1]).all():
            raise ValueError(
                "The process explodes beyond the range of floating point. Draw fewer "
                "rows."
            )
        return np.moveaxis(x, -1, 0)


def with_terms_of(process: Process, fit: Fit) -> Process:
    """Give a process the constant, trend and seasonals of a fit.

    Every other regressor is held at its sample mean.
    """
    system, terms = fit.system, fit.sample.terms
    rows = len(fit.sample.levels)
    inside = system.alpha @ system.beta[system.n_series :].T
    level, slope = np.zeros((2, system.n_series))
    for restricted, coefficients, values in (
        (False, system.phi, terms.unrestricted(0, rows)),
        (True, inside, terms.restricted(1, rows + 1)),
    ):
        for name in terms.blocks(restricted):
            columns = terms.columns_of(name)
            if name in ("trend", "trend_coint"):
                # The process's trend is dated t, and one in the relations t - 1.
                offset = terms.trend_offset - 1 if restricted else terms.trend_offset
                slope += coefficients[:, columns.start]
                level += coefficients[:, columns.start] * offset
            elif name != "seasonal":
                level += coefficients[:, columns] @ values[:, columns].mean(axis=0)
    phi = np.column_stack([level, system.phi[:, terms.columns_of("seasonal")], slope])
    return replace(
        process,
        system=replace(process.system, phi=phi),
        terms=Terms("colo", terms.seasons, terms.first_season),
    )
