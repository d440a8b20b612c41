"""Draw samples from a cointegrated process."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from cointsel._core.dynamics import shocks as draw
from cointsel._core.dynamics.system import System
from cointsel._core.linalg import Array
from cointsel._core.model.terms import BLOCKS, Terms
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

    def drawn_rows(self, rows: tuple[int, ...]) -> list[int]:
        """Number rows of the terms as a sample does, which lacks the starting rows."""
        return [row - self.system.order for row in rows if row >= self.system.order]

    def _drift(self, steps: int, burn: int) -> Array:
        """Return the deterministic part of each equation, ``(steps, N)``."""
        system, order = self.system, self.system.order
        drift = np.zeros((steps, system.n_series))
        for name in self.terms.blocks(restricted=False):
            delay = burn if name in ("step", "ramp", "impulse") else 0
            values = BLOCKS[name].values(self.terms, np.arange(steps) + order - delay)
            drift += values @ system.phi[:, self.terms.columns_of(name)].T
        return drift

    def draw(self, nobs: int, burn: int, size: int, rng: np.random.Generator) -> Array:
        """Draw ``(size, nobs, N)``; breaks and outliers come after the ``burn``."""
        system, steps = self.system, nobs + burn
        if self.shocks == "student":
            forcing = draw.student(system.sigma, steps, size, rng, self.df)
        elif self.shocks == "garch":
            forcing = draw.garch(system.sigma, steps, size, rng, *self.garch)
        else:
            forcing = draw.gaussian(system.sigma, steps, size, rng)
        forcing += self._drift(steps, burn)[..., None]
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
    """Give a process the deterministic terms of a fit, all outside the relations.

    ``exog`` and ``exog_coint`` are held at their sample means.
    """
    system, terms = fit.system, fit.sample.terms
    inside = system.alpha @ system.beta[system.n_series :].T
    # Simulated observations have no dates, so their seasons simply cycle.
    own = replace(
        terms,
        deterministic="colo",
        exog=np.empty((0, 0)),
        exog_coint=np.empty((0, 0)),
        season_of_row=None,
        holes=(),
    )
    phi = np.zeros((system.n_series, own.n_unrestricted))
    for restricted, coefficients in (False, system.phi), (True, inside):
        for name in terms.blocks(restricted):
            block = coefficients[:, terms.columns_of(name)]
            if name in ("exog", "exog_coint"):
                phi[:, 0] += block @ getattr(terms, name).mean(axis=0)
            else:
                phi[:, own.columns_of(name.removesuffix("_coint"))] += block
    # Inside the relations the trend and the steps are dated t - 1.
    if terms.has("li"):
        phi[:, 0] -= inside[:, terms.columns_of("trend_coint").start]
    steps = inside[:, terms.columns_of("step_coint")]
    for step, row in zip(steps.T, terms.breaks, strict=False):
        if row in own.impulses:
            phi[:, own.columns_of("impulse").start + own.impulses.index(row)] -= step
    return replace(process, system=replace(process.system, phi=phi), terms=own)
