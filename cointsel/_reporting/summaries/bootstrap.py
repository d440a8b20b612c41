"""What is said about any bootstrap test."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from cointsel._core.inference.bootstrap import BootstrapTest
from cointsel._input.requests import can_reject
from cointsel._messages import keyword
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Gloss


def bootstrap_notes(
    test: BootstrapTest | None,
    labels: Iterable[Any],
    signif: float = 0.05,
    errors_shown: bool = True,
) -> list[str]:
    """Report the replications, the Monte Carlo error and what went wrong."""
    if test is None:
        return []
    names = np.array(list(map(str, labels)))
    method = f"Bootstrap: {test.reps} {test.scheme} replications under each null"
    if errors_shown:
        method += (
            "; the Monte Carlo standard errors of its p-values stand in parentheses"
        )
    notes: list[str] = [Gloss(f"{method}.")]
    if not can_reject(test.reps, signif):
        notes.append(
            f"So few replications can never reject at {text.percent(signif)}: raise "
            f"{keyword('reps')}."
        )
    elif (near := np.abs(test.pvalue - signif) < 2 * test.stderr).any():
        notes.append(
            f"For {text.listing(names[near])} the bootstrap p-value is within two "
            f"Monte Carlo errors of {text.percent(signif)}, so other draws may "
            f"reverse the verdict: raise {keyword('reps')}."
        )
    if test.failed.any():
        counts = (
            f"{n} for {name}" for name, n in zip(names, test.failed, strict=True) if n
        )
        notes.append(
            f"Replications that failed, and are left out: {text.listing(counts)}."
        )
    if test.explosive.any():
        notes.append(
            "The bootstrap process has an explosive root for "
            f"{text.listing(names[test.explosive])}, so the p-value there is "
            "unreliable."
        )
    return notes


def with_error(pvalue: float, stderr: float) -> str:
    """Write a bootstrap p-value and its Monte Carlo error."""
    return f"{text.pvalue(pvalue)} ({text.fixed(stderr, 3)})"
