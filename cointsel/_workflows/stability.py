"""The report's tests of constancy, and its search for a break."""

from __future__ import annotations

from typing import NamedTuple

from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._input.caveats import Caveat
from cointsel._input.reduction import at_lag
from cointsel._input.requests import can_reject
from cointsel._procedures.break_search import BreakSearch, find_breaks
from cointsel._procedures.fit import Fit
from cointsel._procedures.stability import Stability, stability
from cointsel._workflows.checks import affordable, has_room

# One replication of both takes about as long as this many fits.
_FITS_PER_DRAW = 5
_FEWER_REPS = (499, 199, 99)


class Constancy(NamedTuple):
    """The two steps, each ``None`` if it was left out, and what to say about that."""

    tests: Stability | None
    search: BreakSearch | None
    caveats: list[Caveat]


def _search(fit: Fit, plan: BootstrapOptions) -> BreakSearch:
    """Search in the nearest model that takes a break; one can hide a relation."""
    data = fit.data
    if fit.sample.terms.deterministic == "co":
        data = at_lag(fit.sample.with_terms(deterministic="coli"), data.k_ar_diff)
    return find_breaks(data, max(fit.rank, 1), plan=plan)


def _limit_on_lags(search: BreakSearch, maxlags: int | None) -> list[Caveat]:
    """Say so if the user's longest lag would be refused under the break."""
    sample = search.data.sample
    breaks = tuple(sorted({*sample.terms.breaks, *search.rows}))
    if has_room(sample.with_terms(breaks=breaks), maxlags):
        return []
    return [Caveat("break_limits_maxlags")]


def check_constancy(
    fit: Fit, plan: BootstrapOptions | None, maxlags: int | None
) -> Constancy:
    """Test for gradual change, and search for the large shift that such tests miss."""
    if plan is None or not can_reject(plan.reps, 0.05):
        return Constancy(None, None, [Caveat("stability_needs_bootstrap")])
    if not affordable(fit.data, _FITS_PER_DRAW * plan.reps):
        quick = (n for n in _FEWER_REPS if affordable(fit.data, _FITS_PER_DRAW * n))
        slow = Caveat("stability_slow", {"reps": next(quick, None)})
        return Constancy(None, None, [slow])

    tests, search, caveats = None, None, []
    if not fit.rank:
        caveats.append(Caveat("no_constancy_at_rank_0"))
    else:
        try:
            tests = stability(fit, plan=plan)
        except ValueError:
            caveats.append(Caveat("too_short_for_constancy"))
    if fit.sample.terms.deterministic not in ("ci", "co", "coli"):
        caveats.append(Caveat("no_breaks_in_case"))
    else:
        try:
            search = _search(fit, plan)
            caveats += _limit_on_lags(search, maxlags)
        except ValueError:
            caveats.append(Caveat("too_short_for_breaks"))
    return Constancy(tests, search, caveats)
