"""Forecast intervals that allow for estimation, by a studentised bootstrap.

Each draw simulates the sample and its future from the fit, refits on the sample alone,
and divides each forecast error by that refit's own standard error. Under a scenario a
draw is conditioned on its own simulated future.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from cointsel._core.dynamics.forecast import Horizon, project
from cointsel._core.dynamics.system import System, complete_system
from cointsel._core.estimation.estimates import Specification, estimate
from cointsel._core.inference.bootstrap import (
    BootstrapOptions,
    check_storage,
    evaluate_batch,
    resample,
    shock_pool,
)
from cointsel._core.linalg import Array, join
from cointsel._core.model.design import Design
from cointsel._parallel import block_size, map_blocks, split

# The wild bootstrap lets the variance change, so the future gets that of the latest
# residuals: this share of them, but at least so many.
_RECENT_SHARE, _FEWEST_RECENT = 0.25, 40


@dataclass(frozen=True)
class ForecastExperiment:
    """A fit on the levels ``x``, and a forecast that starts at row ``origin``.

    ``past`` holds the observed rows before that, if they are not those of ``x``.
    """

    design: Design
    x: Array
    system: System
    specification: Specification
    horizon: Horizon
    origin: int
    past: Array | None = None

    def _ratios(self, draws: Array) -> Array:
        samples, future = np.split(draws, [len(self.x)], axis=1)
        reduced = self.design.reduce(samples, simulated=True)
        fit = estimate(reduced, self.specification, self.system.beta)
        past = samples[:, : self.origin] if self.past is None else self.past
        n = self.design.n_modelled
        path, variance = project(
            complete_system(reduced, fit), n, self.horizon, past, future
        )
        ratios = np.where(
            self.horizon.known, 0, np.abs(future - path) / np.sqrt(variance)
        )
        return np.where(fit.converged[:, None, None], ratios[..., :n], np.nan)

    def block(self, size: int, rng: np.random.Generator, scheme: str) -> Array:
        """Draw absolute studentised errors, ``(size, steps, K)``."""
        steps, terms = len(self.horizon.known), self.horizon.terms
        residuals, usable = shock_pool(self.design, self.x, self.system)
        pool = residuals[usable]
        with np.errstate(all="ignore"):
            samples = resample(self.design, self.x, self.system, scheme, size, rng)
            if scheme == "wild":
                pool = pool[-max(int(_RECENT_SHARE * len(pool)), _FEWEST_RECENT) :]
                pool = np.vstack([pool, -pool])
            shocks = pool[rng.integers(len(pool), size=(size, steps))]
            past = samples[:, : self.origin] if self.past is None else self.past
            draws = join(
                samples, self.system.forecast(terms, past, steps, shocks), axis=-2
            )
            return evaluate_batch(
                self._ratios, draws, size, (steps, self.design.n_modelled)
            )


def forecast_ratios(experiment: ForecastExperiment, plan: BootstrapOptions) -> Array:
    """Return the absolute studentised errors of the usable draws, ``(B, steps, K)``."""
    design, cells = experiment.design, experiment.horizon.known.size
    check_storage(plan.reps, cells)
    state = design.n_series * experiment.system.order
    numbers = (
        2 * experiment.x.size + 4 * design.width**2 + 2 * cells * state + 6 * state**2
    )
    parts = map_blocks(
        partial(experiment.block, scheme=plan.scheme),
        split(plan.reps, block_size(numbers), plan.rng),
        n_jobs=plan.n_jobs,
        progress=plan.progress,
        label="bootstrap",
    )
    ratios = np.concatenate(list(parts))
    return ratios[np.isfinite(ratios).all(axis=(1, 2))]
