"""The bootstrap draws behind the bands of responses, variance shares and impacts."""

from __future__ import annotations

import warnings

from cointsel._core.dynamics.system import System
from cointsel._core.inference.bands import bias_corrected_draws
from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._messages import CointselWarning
from cointsel._procedures.fit import Fit

_ALL_FAILED = (
    "Every bootstrap replication failed. Check the model's roots, or pass "
    "bootstrap=None to do without bands."
)


def check_draws(fit: Fit, plan: BootstrapOptions, n_usable: int) -> None:
    """Warn of failed replications and of an explosive process."""
    if not n_usable:
        raise ValueError(_ALL_FAILED)
    if failed := plan.reps - n_usable:
        warnings.warn(
            f"{failed} of {plan.reps} replications failed and are left out.",
            CointselWarning,
            stacklevel=6,
        )
    if fit.system.explosive:
        warnings.warn(
            "The model has an explosive root, so the bands are unreliable.",
            CointselWarning,
            stacklevel=6,
        )


def required(plan: BootstrapOptions | None) -> BootstrapOptions:
    """Return the plan of a result whose bands can only come from a bootstrap."""
    if plan is None:
        raise ValueError('These bands need bootstrap="iid" or "wild".')
    return plan


def corrected_systems(fit: Fit, plan: BootstrapOptions) -> System:
    """Return a batch of bias-corrected refits."""
    draws = bias_corrected_draws(
        fit.design, fit.sample.levels, fit.system, fit.specification, plan
    )
    if draws is None:
        raise ValueError(_ALL_FAILED)
    return draws
