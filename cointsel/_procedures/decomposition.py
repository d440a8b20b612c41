"""The forecast error variance decomposition, by Cholesky or structural shock."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from cointsel._core.dynamics.responses import to_shocks, variance_shares
from cointsel._core.inference.bands import share_band
from cointsel._core.linalg import Array
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.responses import CholeskyShocks
from cointsel._procedures.structural import Structure


@saved_as("decomposition_record")
@dataclass(frozen=True)
class Decomposition:
    """The variance shares of some shocks, up to a horizon."""

    shocks: CholeskyShocks | Structure
    periods: int

    @cached_property
    def shares(self) -> Array:
        """The shares, as ``(variable, horizon, shock)``."""
        plain = self.shocks.fit.system.responses(self.periods - 1)
        return variance_shares(to_shocks(plain, self.shocks.impact))

    def bands(self, alpha: float, groups: Array | None = None) -> tuple[Array, Array]:
        """Return bias-corrected percentile bands for each shock, or each group."""
        return share_band(self.shocks.draws.responses(self.periods - 1), alpha, groups)
