"""The report's tests of constancy, and its search for a break."""

from __future__ import annotations

from typing import NamedTuple

from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._input.caveats import Caveat
from cointsel._input.reduction import at_lag
from cointsel._input.requests import can_reject
from cointsel._procedures.break_search import BreakSearch, find_breaks
from cointsel._procedures.budget import seconds_per_draw
from cointsel._procedures.fit import Fit
from cointsel._procedures.report import SIGNIF
from cointsel._procedures.stability import Stability, stability
from cointsel._workflows.specification import Budget

# One replication of either takes about as long as this many fits.
_FITS_PER_DRAW = 30


class Constancy(NamedTuple):
    """The two steps, each ``None`` if it was left out, and what to say about that."""

    tests: Stability | None
    search: BreakSearch | None
    caveats: list[Caveat]


def _search(fit: Fit, plan: BootstrapOptions, outliers: list[int]) -> BreakSearch:
    """Search in the nearest model that takes a break; one can hide a relation.

    Every outlier has a dummy here, since a break's own dummies would reward it.
    """
    terms = fit.sample.terms
    sample = fit.sample.with_terms(
        deterministic="coli" if terms.deterministic == "co" else terms.deterministic,
        outliers=tuple(sorted({*terms.outliers, *outliers})),
    )
    return find_breaks(at_lag(sample, fit.data.k_ar_diff), max(fit.rank, 1), plan=plan)


def check_constancy(
    fit: Fit, budget: Budget, outliers: list[int], search_too: bool
) -> Constancy:
    """Test for gradual change, and search for the large shift that such tests miss."""
    if budget.plan is None or not can_reject(budget.plan.reps, SIGNIF):
        return Constancy(None, None, [Caveat("stability_needs_bootstrap")])
    each = seconds_per_draw(fit.data) * _FITS_PER_DRAW
    plan = budget.plan_for(2, each)
    if plan is None:
        return Constancy(None, None, [Caveat("stability_slow", {"reps": None})])

    tests, search, caveats = None, None, []
    if not fit.rank:
        caveats.append(Caveat("no_constancy_at_rank_0"))
    else:
        try:
            tests = stability(fit, plan=plan)
        except ValueError:
            caveats.append(Caveat("too_short_for_constancy"))
    if not search_too:
        caveats.append(Caveat("data_come_first"))
    elif fit.sample.terms.deterministic not in ("ci", "co", "coli"):
        caveats.append(Caveat("no_breaks_in_case"))
    else:
        try:
            search = _search(fit, plan, outliers)
        except ValueError:
            caveats.append(Caveat("too_short_for_breaks"))
    return Constancy(tests, search, caveats)
