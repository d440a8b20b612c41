"""Apply the rank rules to one triangle or a batch."""

from __future__ import annotations

from functools import cache

import numpy as np

from cointsel._core.linalg import Array
from cointsel._core.model.design import Design, ReducedData
from cointsel._core.selection.criteria import (
    first_accepted,
    rank_scores,
    rank_statistics,
    reimers_factor,
)
from cointsel._distributions.limits import Cell
from cointsel._distributions.lookup import CASES, quantile, resolve_drift

TESTS = ("trace", "max_eig")
RANK_RULES = (*TESTS, "aic", "bic", "hqic", "pic")


def automatic_rule(design: Design) -> str:
    """Return the rule behind ``"auto"``: PIC understates a partial system's rank."""
    return "hqic" if design.n_conditioning else "pic"


def missing_table(design: Design) -> str | None:
    """Say why no table of critical values applies, if none does."""
    if design.terms.exog_coint.size:
        return "exog_coint changes the limit distribution"
    if design.terms.deterministic not in CASES:
        return f'no table covers deterministic="{design.terms.deterministic}"'
    return None


@cache
def _cells(
    case: str, drift: bool, n_modelled: int, n_conditioning: int
) -> tuple[Cell, ...]:
    return tuple(Cell(case, drift, n, n_conditioning) for n in range(n_modelled, 0, -1))


def null_distributions(design: Design, drift: bool | None) -> tuple[Cell, ...]:
    """Return the limit for each null rank; one that has no table looks up as NaN."""
    case = design.terms.deterministic
    drift = resolve_drift(case, design.n_conditioning, drift)
    case = "" if missing_table(design) else case
    return _cells(case, drift, design.n_modelled, design.n_conditioning)


def critical_values(
    design: Design, test: str, signif: float = 0.05, drift: bool | None = None
) -> Array:
    """Return the critical values for null ranks 0 to K - 1."""
    return np.array(
        [quantile(cell, test, signif) for cell in null_distributions(design, drift)]
    )


def statistics(reduced: ReducedData, df_correction: bool = False) -> dict[str, Array]:
    """Return both rank statistics, with or without Reimers' correction."""
    factor = reimers_factor(reduced) if df_correction else 1
    return rank_statistics(reduced.long_run.eigenvalue_ratio, reduced.nobs * factor)


def select_ranks(
    reduced: ReducedData,
    signif: float = 0.05,
    drift: bool | None = None,
    df_correction: bool = False,
) -> dict[str, Array]:
    """Return each rule's rank, leaving out a test that lacks a critical value."""
    selected = {}
    for test, values in statistics(reduced, df_correction).items():
        critical = critical_values(reduced.design, test, signif, drift)
        if not np.isnan(critical).any():
            selected[test] = first_accepted(values > critical)
    scores = rank_scores(reduced)
    return selected | {rule: scores[rule].argmin(axis=-1) for rule in RANK_RULES[2:]}


def resolve_rank(reduced: ReducedData, coint_rank: int | str) -> tuple[int, str | None]:
    """Return the rank, and the rule that chose it if one did."""
    if not isinstance(coint_rank, str):
        return coint_rank, None
    rule = automatic_rule(reduced.design) if coint_rank == "auto" else coint_rank
    selected = select_ranks(reduced)
    if rule not in selected:
        cause = missing_table(reduced.design) or "the system is larger than its tables"
        raise ValueError(
            f'coint_rank="{rule}" needs critical values, but {cause}. Use a criterion '
            'such as "hqic", or the rank from rank_test(bootstrap="iid").'
        )
    return int(selected[rule]), rule
