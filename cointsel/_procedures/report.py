"""What an analysis has found, as numbers and codes. The summaries word it."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from cointsel._input.caveats import Caveat
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.break_search import BreakSearch
from cointsel._procedures.diagnostics import Diagnostics
from cointsel._procedures.fit import Fit, fit_model
from cointsel._procedures.irreducible import IrreducibleSearch
from cointsel._procedures.rank import RankTest
from cointsel._procedures.restrictions import RestrictionTest
from cointsel._procedures.selection import Selection
from cointsel._procedures.stability import Stability

# The level of the tests that choose or question the deterministic terms.
TERMS_SIGNIF = 0.01
_MOST_NORMALISATIONS = 1_000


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
        By lag: the ``lowest`` and ``highest`` plausible rank, and the ``lm_pvalue``
        of autocorrelation at the rank of ``fit``.
    integration : DataFrame or None
        The tests of each series' order of integration.
    stability, break_search
        The tests of constancy and the search for a break. If one is ``None``, a
        caveat says why.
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

    def caveat(self, code: str) -> Caveat | None:
        """Return the caveat with this code, if there is one."""
        return next((each for each in self.caveats if each.code == code), None)

    @property
    def whitening_lag(self) -> int | None:
        """The next lag at which the LM test passes at 5%, if it fails at this one."""
        if self.lags is None or not self.diagnostics.table.loc["lm", "pvalue"] <= 0.05:
            return None
        longer = self.lags.loc[self.fit.data.k_ar_diff + 1 :, "lm_pvalue"]
        passing = longer.index[longer > 0.05]
        return int(passing[0]) if len(passing) else None

    @property
    def not_stationary(self) -> list[Hashable]:
        """The series in which both unit-root tests find a unit root.

        None under breaks, which pass for unit roots in these tests.
        """
        if self.integration is None or self.fit.sample.breaks:
            return []
        return list(self.integration.index[self.integration["lowest"] > 0])

    def plausible_at(self, k_ar_diff: int) -> range:
        """Return the plausible ranks at one of the lags of ``lags``."""
        assert self.lags is not None
        lowest, highest = self.lags.loc[k_ar_diff, ["lowest", "highest"]]
        return range(int(lowest), int(highest) + 1)


def dissenting_tests(test: RankTest) -> dict[str, int]:
    """Return the ranks of the trace test and its bootstrap, where not plausible."""
    ranks = {rule: test.selected.get(rule) for rule in ("bootstrap", "trace")}
    return {
        rule: rank
        for rule, rank in ranks.items()
        if rank is not None and rank not in test.plausible
    }


def neighbouring_ranks(test: RankTest, rank: int) -> list[int]:
    """Return the ranks next to ``rank`` that are plausible or that a test favours."""
    supported = [rank, *test.plausible, *dissenting_tests(test).values()]
    adjacent = (rank - 1, rank + 1)
    return [other for other in adjacent if min(supported) <= other <= max(supported)]


def firmly_normalised(fit: Fit) -> Fit:
    """Replace a weak normalisation by the one that the relations need most clearly."""
    n_series = fit.design.n_series
    if (
        not fit.weakly_normalised
        or math.comb(n_series, fit.rank) > _MOST_NORMALISATIONS
    ):
        return fit
    others = np.array(list(combinations(range(n_series), n_series - fit.rank)))
    best = others[fit.cointegrating_space.wald(others).argmax()]
    names = [name for i, name in enumerate(fit.sample.series) if i not in best]
    return fit_model(fit.data, fit.specification, normalize=names)
