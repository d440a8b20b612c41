"""The observed series, split into a baseline and the work of each structural shock."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from cointsel._core.dynamics.historical import contributions
from cointsel._core.linalg import Array
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.structural import Structure


@saved_as("history_record")
@dataclass(frozen=True)
class History:
    """The historical decomposition over the T fitted observations."""

    structure: Structure

    @property
    def observed(self) -> Array:
        """The levels, ``(T, N)``."""
        fit = self.structure.fit
        return fit.sample.levels[fit.data.rows]

    @cached_property
    def baseline(self) -> Array:
        """The path from the observed start without any shock, ``(T, N)``."""
        fit = self.structure.fit
        start = fit.sample.levels[: fit.system.order]
        steps = len(fit.sample.levels) - len(start)
        return fit.system.forecast(fit.sample.terms, start, steps)[
            fit.data.rows - len(start)
        ]

    @cached_property
    def contributions(self) -> Array:
        """What the shocks so far add to the baseline, by date, series and shock."""
        structure = self.structure
        system = structure.fit.system
        parts = contributions(system, structure.impact, structure.all_shocks)
        return parts[structure.fit.data.rows - system.order]
