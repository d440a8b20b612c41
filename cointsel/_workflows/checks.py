"""The checks of a chosen model. Whatever they would advise has been tried first."""

from __future__ import annotations

import pandas as pd

from cointsel._core.estimation.estimates import Specification
from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import periods_per_year
from cointsel._input.reduction import LaggedSample, at_lag, longest_lag
from cointsel._input.requests import search_size
from cointsel._input.sample import Sample
from cointsel._models.selector import PICSelector
from cointsel._procedures.diagnostics import diagnose
from cointsel._procedures.fit import Fit, fit_model
from cointsel._procedures.outliers import find_outliers
from cointsel._procedures.report import TERMS_SIGNIF, Neighbour
from cointsel._procedures.restrictions import RestrictionTest, weak_exogeneity
from cointsel._procedures.rules import RankEvidence
from cointsel._workflows.pretests import terms_pvalue

# The multiplications that an optional step may take: about a second's worth.
_BUDGET = 1e9
# With fewer degrees of freedom, what is left after an outlier fits almost exactly.
_FEWEST_SPARE = 10


def affordable(data: LaggedSample, fits: int) -> bool:
    """Tell whether so many fits of this size are quick."""
    return fits * data.nobs * data.design.width**2 <= _BUDGET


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
    try:
        search_size(fit.design.n_series, fit.rank, "wald", False, None)
    except ValueError:
        return Caveat("too_many_subsets", {"n_series": fit.design.n_series})
    return None


def neighbour(fit: Fit, rank: int, plan: BootstrapOptions | None) -> Neighbour:
    """Refit at another rank, and test weak exogeneity as the report does."""
    other = fit_model(fit.data, Specification(rank))
    sample, n_modelled = fit.sample, fit.design.n_modelled
    fits = n_modelled * (plan.reps if plan else 1)
    if why_no_exogeneity(other) or not affordable(fit.data, fits):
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


def compare_lags(fit: Fit, searched: LaggedSample) -> pd.DataFrame | None:
    """Find the plausible ranks and test for autocorrelation at each lag.

    The lags run to the longest that was searched. If autocorrelation remains, they go
    on until it does not, for at most as many again. ``None`` if that would be slow.
    """
    sample, own = fit.sample, fit.data.k_ar_diff
    usual = max(searched.k_ar_diff, own)
    if not affordable(searched, usual + 1):
        return None
    longest = longest_lag(fit.design, len(sample.levels), rows_per_column=2)
    rows, uncorrelated = {}, False
    for lag in range(max(usual, min(2 * usual, longest)) + 1):
        if lag > usual and uncorrelated:
            break
        try:
            data = at_lag(sample, lag)
        except ValueError:  # a regressor, such as an early impulse, has dropped out
            break
        plausible = RankEvidence(data.reduced).plausible_range()
        tests = diagnose(fit_model(data, Specification(fit.rank))).table
        pvalue = tests.loc["lm", "pvalue"]
        rows[lag] = [plausible[0], plausible[-1], pvalue]
        uncorrelated |= lag >= own and pvalue > 0.05
    columns = ["lowest", "highest", "lm_pvalue"]
    return pd.DataFrame(list(rows.values()), list(rows), columns)


def outliers(fit: Fit) -> list[Caveat]:
    """Find the outliers that have no dummy, and the plausible ranks with dummies."""
    if fit.data.nobs - fit.design.width < _FEWEST_SPARE:
        return []
    # With heavy tails the search refits for up to a tenth of the observations.
    if not affordable(fit.data, fit.data.nobs // 3):
        return [Caveat("outliers_not_sought")]
    found = find_outliers(fit.data)
    if not found:
        return []
    rows = [outlier.row for outlier in found]
    values = {"rows": rows, "distances": [outlier.distance for outlier in found]}
    dummied = tuple(sorted({*rows, *fit.sample.terms.outliers}))
    try:
        treated = at_lag(fit.sample.with_terms(outliers=dummied), fit.data.k_ar_diff)
    except ValueError:  # the dummies leave a regime, or a regressor, no observations
        return [Caveat("outliers", values | {"plausible": None})]
    plausible = RankEvidence(treated.reduced).plausible_range()
    return [Caveat("outliers", values | {"plausible": plausible})]


def missing_seasons(fit: Fit, maxlags: int | None) -> list[Caveat]:
    """Test seasonal dummies, in quarterly or monthly data that have none."""
    sample = fit.sample
    seasons = periods_per_year(sample.index) or 1
    if seasons == 1 or sample.terms.seasons:
        return []
    seasonal = sample.with_terms(seasons=seasons)
    try:
        pvalue = terms_pvalue(sample, seasonal, fit.data.k_ar_diff, fit.rank)
    except ValueError:  # too few observations, or exog holds the dummies already
        return []
    if not (pvalue < TERMS_SIGNIF and has_room(seasonal, maxlags)):
        return []
    return [Caveat("seasonal", {"seasons": seasons, "pvalue": pvalue})]
