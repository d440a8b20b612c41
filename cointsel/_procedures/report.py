"""What an analysis has found, as numbers and codes. The summaries word it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from cointsel._input.caveats import Caveat
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.break_search import BreakSearch
from cointsel._procedures.diagnostics import Diagnostics
from cointsel._procedures.fit import Fit, renormalised
from cointsel._procedures.forecast_record import Forecast
from cointsel._procedures.intervals import (
    Intervals,
    default_intervals,
    firmest_normalisation,
)
from cointsel._procedures.irreducible import IrreducibleSearch
from cointsel._procedures.rank import RankTest
from cointsel._procedures.restrictions import RestrictionTest
from cointsel._procedures.selection import Selection
from cointsel._procedures.single_equation import SingleEquation
from cointsel._procedures.stability import Stability

# The level of the tests that choose or question the deterministic terms.
TERMS_SIGNIF = 0.01
SIGNIF = 0.05  # of every other test


@saved_as("neighbour_record")
@dataclass(frozen=True)
class Neighbour:
    """The reported model at the next rank up or down, and its weak exogeneity."""

    fit: Fit
    exogeneity: RestrictionTest | None


@saved_as("report_record")
@dataclass(frozen=True)
class Analysis:
    """Every step of a specification. All tests are at the lag and rank of ``fit``.

    Attributes
    ----------
    fit, selection, rank_test, exogeneity, irreducible, diagnostics
        The steps, ``None`` where one is in ``skipped``.
    choices : dict
        How ``"k_ar_diff"``, ``"coint_rank"`` and ``"deterministic"`` were settled.
    skipped : dict
        Why a step was left out, by the name that the report gives it.
    caveats : tuple
        What the further checks of the model have found.
    neighbours : tuple
        The adjacent ranks that the data do not rule out.
    lags : DataFrame or None
        By lag: the ``lowest`` and ``highest`` plausible rank by the asymptotic
        tests, and the ``lm_pvalue`` of autocorrelation if that lag was tried.
    integration : DataFrame or None
        The tests of each series' order of integration.
    stability, break_search
        The tests of constancy and the search for a break. If one is ``None``, a
        caveat says why.
    intervals : Intervals or None
        The confidence sets of ``fit``; ``None`` in files of formats 1 and 2.
    next_step : dict or None
        All the keywords of the call that is advised.
    forecast : Forecast or None
        A forecast of the same series.
    single_equation : SingleEquation or None
        The usual other methods, if one series is modelled given others.
    """

    fit: Fit
    selection: Selection
    rank_test: RankTest
    exogeneity: RestrictionTest | None
    irreducible: IrreducibleSearch | None
    diagnostics: Diagnostics
    choices: dict[str, Caveat]
    skipped: dict[str, Caveat]
    caveats: tuple[Caveat, ...]
    neighbours: tuple[Neighbour, ...]
    lags: pd.DataFrame | None
    integration: pd.DataFrame | None
    stability: Stability | None
    break_search: BreakSearch | None
    intervals: Intervals | None = None
    next_step: dict[str, Any] | None = None
    forecast: Forecast | None = None
    single_equation: SingleEquation | None = None

    def caveat(self, code: str) -> Caveat | None:
        """Return the caveat with this code, if there is one."""
        return next((each for each in self.caveats if each.code == code), None)

    @property
    def sets(self) -> Intervals:
        """The confidence sets to show."""
        return self.intervals or default_intervals(self.fit)

    @property
    def plausible(self) -> range:
        """The plausible ranks, without full rank where the series have a unit root."""
        ranks = self.rank_test.plausible
        if self.caveat("unit_root") is None:
            return ranks
        top = self.fit.design.n_series - 1
        return range(min(ranks[0], top), min(ranks[-1], top) + 1)

    def plausible_at(self, k_ar_diff: int) -> range:
        """Return the plausible ranks at one of the lags of ``lags``."""
        assert self.lags is not None
        lowest, highest = self.lags.loc[k_ar_diff, ["lowest", "highest"]]
        return range(int(lowest), int(highest) + 1)


def dissenting_tests(test: RankTest, rank: int) -> dict[str, int]:
    """Return the ranks of the trace test and its bootstrap, if not ``rank``."""
    ranks = {rule: test.selected.get(rule) for rule in ("trace", "bootstrap")}
    return {rule: r for rule, r in ranks.items() if r is not None and r != rank}


def neighbouring_ranks(test: RankTest, rank: int, highest: int) -> list[int]:
    """Return the ranks next to ``rank`` that are plausible or that a test favours."""
    supported = [rank, *test.plausible, *dissenting_tests(test, rank).values()]
    adjacent = (rank - 1, rank + 1)
    return [r for r in adjacent if min(supported) <= r <= min(max(supported), highest)]


def firmly_normalised(fit: Fit) -> Fit:
    """Replace a weak normalisation by the one that the relations need most clearly."""
    if not fit.weakly_normalised:
        return fit
    return renormalised(fit, firmest_normalisation(fit)[0])
