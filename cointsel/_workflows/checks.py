"""The checks of a chosen model. Whatever they would advise has been tried first."""

from __future__ import annotations

import contextlib
import math

import numpy as np
import pandas as pd

from cointsel._core.estimation.estimates import Specification
from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._input.caveats import Caveat
from cointsel._input.reduction import LaggedSample, at_lag
from cointsel._input.sample import Sample
from cointsel._models.selector import PICSelector
from cointsel._procedures.fit import Fit, fit_model
from cointsel._procedures.outliers import find_outliers
from cointsel._procedures.report import Neighbour
from cointsel._procedures.restrictions import RestrictionTest, weak_exogeneity
from cointsel._procedures.rules import RankEvidence

# The multiplications that an optional step may take: about a second's worth.
_BUDGET = 1e9
# With fewer degrees of freedom, what is left after an outlier fits almost exactly.
_FEWEST_SPARE = 10
_MOST_SUBSETS = 20_000


def affordable(data: LaggedSample, fits: int) -> bool:
    """Tell whether so many fits of this size are quick."""
    return fits * data.nobs * data.design.width**2 <= _BUDGET


def outliers_affordable(data: LaggedSample) -> bool:
    """Tell whether a search for outliers has room, and is quick."""
    # With heavy tails the search refits for up to a tenth of the observations.
    return data.nobs - data.design.width >= _FEWEST_SPARE and affordable(
        data, data.nobs // 3
    )


def has_room(sample: Sample, maxlags: int | None) -> bool:
    """Tell whether the search over lags would accept this sample."""
    try:
        PICSelector(sample, maxlags=maxlags)
    except ValueError:
        return False
    return True


def why_no_exogeneity(fit: Fit) -> Caveat | None:
    """Return the reason why weak exogeneity cannot be tested, if there is one."""
    if not fit.rank:
        return Caveat("no_loadings")
    if fit.rank == fit.design.n_series:
        return Caveat("full_rank", {"rank": fit.rank})
    return None


def why_no_irreducible(fit: Fit) -> Caveat | None:
    """Return the reason why irreducible relations cannot be sought, if there is one."""
    if not fit.rank:
        return Caveat("no_relations")
    n = fit.design.n_series
    if sum(math.comb(n, size + 1) for size in range(n - fit.rank + 1)) > _MOST_SUBSETS:
        return Caveat("too_many_subsets", {"n_series": n})
    return None


def neighbour(
    fit: Fit, rank: int, plan: BootstrapOptions | None, tested_too: bool
) -> Neighbour:
    """Refit at another rank, and test weak exogeneity as the report does."""
    other = fit_model(fit.data, Specification(rank))
    sample, n_modelled = fit.sample, fit.design.n_modelled
    if why_no_exogeneity(other) or not tested_too:
        return Neighbour(other, None)
    if not sample.conditioning:
        return Neighbour(other, weak_exogeneity(other, None, plan))
    full = at_lag(sample.full_system(), fit.data.k_ar_diff)
    tested = range(n_modelled, len(sample.series))
    test = weak_exogeneity(fit_model(full, Specification(rank)), tested, plan)
    return Neighbour(other, test)


def joint_exogeneity(
    each: RestrictionTest, plan: BootstrapOptions | None
) -> list[Caveat]:
    """Test together the series whose own tests do not reject, if the rank allows."""
    fit = each.alternative
    passive = [i for i, pvalue in enumerate(each.pvalues) if pvalue > 0.05]
    if not each.several or not 1 < len(passive) <= fit.design.n_modelled - fit.rank:
        return []
    pvalue = float(weak_exogeneity(fit, passive, plan).pvalues[0])
    return [Caveat("joint_exogeneity", {"pvalue": pvalue})]


def compare_lags(
    fit: Fit, searched: LaggedSample, lm_pvalues: dict[int, float]
) -> pd.DataFrame:
    """Find the asymptotically plausible ranks at each lag that was scored or tested."""
    longest = max(searched.k_ar_diff, *lm_pvalues)
    lags = range(longest + 1) if affordable(searched, longest + 1) else lm_pvalues
    rows = {}
    for lag in lags:
        with contextlib.suppress(ValueError):  # an early impulse has dropped out
            plausible = RankEvidence(at_lag(fit.sample, lag).reduced).plausible_range()
            rows[lag] = [plausible[0], plausible[-1], lm_pvalues.get(lag, np.nan)]
    return pd.DataFrame(
        list(rows.values()), list(rows), ["lowest", "highest", "lm_pvalue"]
    )


def outliers(fit: Fit) -> list[Caveat]:
    """Find the outliers that have no dummy."""
    if fit.data.nobs - fit.design.width < _FEWEST_SPARE:
        return []
    if not outliers_affordable(fit.data):
        return [Caveat("outliers_not_sought")]
    found = find_outliers(fit.data)
    values = {"rows": [o.row for o in found], "distances": [o.distance for o in found]}
    return [Caveat("outliers", values)] if found else []
