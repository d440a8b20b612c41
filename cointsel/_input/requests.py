"""Refuse, before any work is done, a test or search that cannot give an answer."""

from __future__ import annotations

import itertools
import math

from cointsel._core.model.design import Design
from cointsel._core.model.restrictions import Restrictions
from cointsel._core.selection.criteria import PENALISED
from cointsel._input.arguments import choice, integer

MAX_SUBSETS = {"wald": 2_000_000, "lr": 100_000, "residual": 5_000}
MAX_JACOBIAN = 4_000_000
MAX_LAG_COEFFICIENTS = 5_000
_LARGEST_RESIDUAL_SET = 13  # where the tables of Z_t end


def can_reject(reps: int, signif: float) -> bool:
    """Tell whether a bootstrap's smallest p-value reaches the level."""
    return 1 / (reps + 1) <= signif


def check_power(reps: int, signif: float) -> None:
    """Refuse a bootstrap that can never reject."""
    if not can_reject(reps, signif):
        raise ValueError(
            f"With reps={reps} the bootstrap can never reject at signif={signif}. Use "
            f"at least {math.ceil(1 / signif) - 1}."
        )


def check_exogeneity(
    rank: int, n_modelled: int, n_tested: int, chosen_by: str = ""
) -> None:
    """Refuse a test of weak exogeneity that this rank leaves without meaning."""
    if not rank:
        raise ValueError(
            f"The cointegrating rank is 0{chosen_by}, so there are no loadings to "
            "test: every variable is trivially weakly exogenous. Set coint_rank to "
            "test at another rank."
        )
    if rank + n_tested > n_modelled:
        raise ValueError(
            f"At cointegrating rank {rank}{chosen_by}, at most {n_modelled - rank} of "
            f"{n_modelled} modelled variables can be weakly exogenous, because alpha "
            f"must keep rank {rank}. Test fewer variables, or set a lower coint_rank."
        )


def search_size(
    n_series: int,
    rank: int | None,
    test: str,
    rule_of_thumb: bool,
    max_size: int | None,
) -> int:
    """Return the largest set that a search for irreducible relations has to try."""
    limit = MAX_SUBSETS[choice("test", test, MAX_SUBSETS)]
    if rank is None:
        if rule_of_thumb:
            raise ValueError(
                'The rule of thumb is for test="wald" and "lr", not "residual".'
            )
        size = min(n_series, _LARGEST_RESIDUAL_SET)
    else:
        size = n_series - rank + 1 if rank else 0
    if max_size is not None:
        size = min(size, integer("max_size", max_size, 1))
    counts = list(itertools.accumulate(math.comb(n_series, i + 1) for i in range(size)))
    if counts and counts[-1] > limit:
        raise ValueError(
            f"The search could need {counts[-1]:,} subsets, and the limit for the "
            f"{test} test is {limit:,}. Pass "
            f"max_size={sum(count <= limit for count in counts)} or less, or use "
            "fewer series."
        )
    return size


def subset_criterion(subset: bool | str, null: Restrictions, df: int) -> str:
    """Return the criterion by which the subset test drops lags."""
    if null.on_beta.size or len(null.alpha_equations.rows) != df:
        raise ValueError(
            "The subset test is for restrictions on alpha alone, with beta fixed. "
            "Move those on beta to maintained=, where they must identify the "
            "relations tested."
        )
    return choice("subset", subset, PENALISED) if isinstance(subset, str) else "aic"


def check_short_run(design: Design, argument: str) -> None:
    """Refuse a short-run rank restriction on more coefficients than is workable."""
    per_lag = design.n_modelled * design.n_series
    if per_lag * design.k_ar_diff > MAX_LAG_COEFFICIENTS:
        raise ValueError(
            f"A short-run rank can restrict at most {MAX_LAG_COEFFICIENTS:,} lag "
            f"coefficients, and this model has {per_lag * design.k_ar_diff:,}. Use "
            f"fewer series, or {argument}={MAX_LAG_COEFFICIENTS // per_lag}."
        )
