"""The losses of competing forecasts."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointsel._core.dynamics.accuracy import log_losses
from cointsel._core.linalg import Array
from cointsel._input.order import Order
from cointsel._input.sample import Sample
from cointsel._io.saved.registry import saved_as


@saved_as("evaluation_record")
@dataclass(frozen=True)
class Evaluation:
    """Each specification's ``(origins, horizons, K)`` forecasts, from row ``first``."""

    sample: Sample
    baseline: Hashable
    differences: bool
    orders: dict[Hashable, Order]
    first: int
    reselect: bool
    forecasts: dict[Hashable, Array]

    @cached_property
    def errors(self) -> Array:
        """Outcomes less forecasts, as ``(specifications, origins, horizons, K)``."""
        forecasts = np.array(list(self.forecasts.values()))
        _, origins, horizon, n = forecasts.shape
        rows = self.first + np.arange(origins)[:, None] + np.arange(horizon)
        errors = self.sample.levels[rows, :n] - forecasts
        return np.diff(errors, axis=2, prepend=0) if self.differences else errors

    @cached_property
    def log_losses(self) -> dict[str, Array]:
        """The log of each measure, as ``(specifications, horizons)``."""
        return log_losses(self.errors)

    @cached_property
    def gains(self) -> dict[str, Array]:
        """``100 ln(baseline's loss / loss)``, shaped like the losses."""
        base = list(self.forecasts).index(self.baseline)
        return {name: 100 * (a[base] - a) for name, a in self.log_losses.items()}
