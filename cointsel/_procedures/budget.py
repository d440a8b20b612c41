"""What an unasked bootstrap may cost.

The cost is predicted from the size of the model and never timed, so that the same data
give the same output on every machine. The constants are seconds on one core of 2025.
"""

from __future__ import annotations

from cointsel._core.estimation.estimates import Specification
from cointsel._input.reduction import LaggedSample

_REPS = (999, 499, 199)
# An iterative estimator costs about this much in each draw, for each series.
_SWITCHING_SECONDS = 2e-4


def seconds_per_draw(
    data: LaggedSample, specification: Specification | None = None
) -> float:
    """Predict the time that it takes to simulate one sample and fit the model to it."""
    design = data.design
    simulation = data.nobs * design.n_series * (1.5e-8 + 5e-10 * design.width)
    # In long samples few draws share a block, and the recursion's own steps count.
    simulation += 5e-12 * data.nobs**2 * design.n_series
    fitting = 1e-5 + 2e-8 * design.width**2 + 1e-10 * design.width**3
    if specification is not None and specification.iterates(design):
        fitting += _SWITCHING_SECONDS * design.n_series
    return simulation + fitting


def affordable_reps(seconds_each: float, budget: float = 1.0, most: int = 999) -> int:
    """Return the largest usual number of replications within the budget, or 0."""
    choices = [most, *(reps for reps in _REPS if reps < most)]
    return next((reps for reps in choices if reps * seconds_each <= budget), 0)
