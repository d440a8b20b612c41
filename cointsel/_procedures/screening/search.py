"""From series to selected baskets: set aside, test, check the candidates, adjust."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import combinations

import numpy as np

from cointsel._core.inference.screening import adjusted_pvalues
from cointsel._core.linalg import Array
from cointsel._core.model.design import Design
from cointsel._core.model.screening import Baskets, omitted_observations
from cointsel._core.model.terms import Terms
from cointsel._input.caveats import Caveat
from cointsel._input.screening import (
    ScreenedData,
    all_baskets,
    duplicated_series,
    unusable_series,
)
from cointsel._procedures.screening.blocks import Runner, Values, least_observations
from cointsel._procedures.screening.record import Screen, Status

# The chance that any random walk is set aside as stationary, however many there are.
_PRETEST_LEVEL = 0.01
# The chance that a basket with one relation is dropped for having a second.
_SECOND_RELATION_LEVEL = 0.001
# A mean change of so many standard errors is a drift.
_DRIFT = 4
_OTHER_QUOTE = re.compile(r"(?<![a-z])(open|high|low|adj.?close)(?![a-z])", re.I)


def least_rows(deterministic: str, k_ar_diff: int, size: int) -> int:
    """Count the rows that the series of a basket must share."""
    design = Design(Terms(deterministic), size, size, k_ar_diff)
    return k_ar_diff + 1 + least_observations(design)


def _pretest(runner: Runner, series: Array) -> dict[int, Caveat]:
    """Find the series that are stationary beyond doubt, or have no shocks at all.

    One that this misses is caught later, as the other series of its baskets get no
    significant weight. So the test can be strict, and spare the random walks.
    """
    case = "colo" if Terms(runner.deterministic).has("li", "lo") else "co"
    alone = replace(runner, deterministic=case, n_jobs=1, progress=False)
    values = alone.estimates(series[:, None], np.arange(len(series)))
    found = {
        i: Caveat("deterministic") for i in series[np.isnan(values["trace"])].tolist()
    }
    level = _PRETEST_LEVEL / len(series)
    suspects = series[(values["pvalue"] < level) & np.isfinite(values["half_life"])]
    if suspects.size:
        stationary = alone.checks(suspects[:, None])["max_eig"] < level
        found |= {i: Caveat("stationary") for i in suspects[stationary].tolist()}
    return found


def _set_aside(runner: Runner, series: Array) -> dict[int, Caveat]:
    panel = runner.panel
    least = least_rows(runner.deterministic, runner.k_ar_diff, 2)
    found = unusable_series(panel, series, least)
    if (series := np.setdiff1d(series, list(found))).size:
        found |= _pretest(runner, series)
    if (series := np.setdiff1d(series, list(found))).size:
        found |= duplicated_series(panel, series)
    return dict(sorted(found.items()))


def _series_caveats(
    panel: ScreenedData, series: Array, deterministic: str
) -> list[Caveat]:
    """Name the series that do not suit the deterministic case, or a screen."""
    drifting, far = [], []
    for i in series if deterministic in ("n", "ci") else ():
        x = panel.values[i, slice(*panel.spans[i])]
        x = x[~np.isnan(x)]
        changes = x[1:] - x[:-1]
        if (x[-1] - x[0]) ** 2 > _DRIFT**2 * (changes @ changes):
            drifting.append(str(panel.series[i]))
        if deterministic == "n" and abs(x.mean()) > 3 * x.std():
            far.append(str(panel.series[i]))
    known = (~np.isnan(panel.fitted[series])).sum(axis=1)
    holed = series[known < np.diff(panel.spans[series])[:, 0]]
    labels = [str(panel.series[i]) for i in series]
    quotes = [name for name in labels if _OTHER_QUOTE.search(name)]
    names = {
        "drift": drifting,
        "no_constant": far,
        "holes": [str(panel.series[i]) for i in holed],
        "quotes": quotes if any("close" in name.lower() for name in labels) else [],
    }
    return [Caveat(code, {"names": found}) for code, found in names.items() if found]


def _observations(runner: Runner, members: Array) -> tuple[Array, Array]:
    """Return each basket's T, and whether that is enough for its size."""
    # The padding, -1, picks a last span that holds every row.
    starts, stops = np.vstack([runner.panel.spans, [0, runner.panel.n_fitted]]).T
    rows = stops[members.T].min(axis=0) - starts[members.T].max(axis=0)
    least = [
        least_rows(runner.deterministic, runner.k_ar_diff, size)
        for size in range(members.shape[1] + 1)
    ]
    panel, k = runner.panel, runner.k_ar_diff
    nobs = np.maximum(rows - k - 1, 0)
    if (omitted := omitted_observations(panel.fitted, panel.spans, k)) is not None:
        own = np.where(members < 0, members[:, :1], members)
        nobs = Baskets(panel.fitted, panel.spans, own, Terms("n"), k, omitted).nobs
    return nobs, nobs + k + 1 >= np.array(least)[(members.T >= 0).sum(axis=0)]


def _holds_another(members: Array, chosen: Array) -> Array:
    """Tell which of the chosen baskets hold a smaller one that is chosen too."""
    out = np.zeros(len(members), bool)
    sizes = np.unique((members[chosen] >= 0).sum(axis=1)).tolist()
    if len(sizes) < 2:
        return out
    sets = [tuple(sorted(basket[basket >= 0].tolist())) for basket in members[chosen]]
    known = set(sets)
    out[chosen] = [
        any(
            part in known
            for size in sizes
            if size < len(basket)
            for part in combinations(basket, size)
        )
        for basket in sets
    ]
    return out


def _judge(
    runner: Runner, members: Array, values: Values, n_tests: int, signif: float
) -> tuple[Array, Array]:
    """Return the adjusted p-value and the status of each candidate.

    A discovery is false if the basket does not cointegrate, or if a part of it does.
    So its p-value is the largest of those for either null (Berger 1982). The trace
    test need only reject unadjusted: it fails far in the tail, and to ask more of it
    would only cost power.
    """

    def adjust(pvalues: Array) -> Array:
        return np.maximum(adjusted_pvalues(pvalues, n_tests), values["pvalue"])

    checks = runner.checks(members)
    cointegration = checks["max_eig"]
    reverts = np.isfinite(values["half_life"])
    pvalue = np.maximum(cointegration, checks["exclusion"])
    # Two relations can always be combined into one without some series.
    pvalue[(checks["further"] < _SECOND_RELATION_LEVEL) | ~reverts] = 1
    pvalue[_holds_another(members, adjust(pvalue) <= signif)] = 1
    adjusted = adjust(pvalue)

    status = np.full(len(members), Status.NOT_SIGNIFICANT)
    cointegrated = adjust(cointegration) <= signif
    status[cointegrated & (pvalue > cointegration)] = Status.REDUCIBLE
    status[cointegrated & ~reverts] = Status.NOT_REVERTING
    status[adjusted <= signif] = Status.SELECTED
    return adjusted, status


def _column_names(runner: Runner, size: int) -> list[str]:
    names = ["nobs", "trace", "pvalue", "adjusted_pvalue", "half_life"]
    names += [f"weight{i + 1}" for i in range(size)]
    names += {"ci": ["const"], "coli": ["trend"]}.get(runner.deterministic, [])
    if runner.panel.n_fitted < len(runner.panel.index):
        names += ["holdout_nobs", "holdout_mean", "holdout_rms", "holdout_crossings"]
    return [*names, "zscore"]


def screen_baskets(
    runner: Runner, size: int, given: Array | None, signif: float
) -> Screen:
    """Test the given baskets, or all of this size, and order them, best first."""
    panel = runner.panel
    series = np.arange(len(panel.series))
    if given is not None:
        series = np.intersect1d(series, given)
    set_aside = _set_aside(runner, series)
    series = np.setdiff1d(series, list(set_aside))
    members = all_baskets(series, size) if given is None else given

    nobs, enough = _observations(runner, members)
    aside = np.zeros(len(members), bool)
    if given is not None:
        aside[:] = np.isin(members, list(set_aside)).any(axis=1)
    values = runner.estimates(members, np.flatnonzero(enough & ~aside))
    names = _column_names(runner, members.shape[1])
    values["nobs"] = nobs
    values |= {n: np.full(len(members), np.nan) for n in names if n not in values}
    tested = ~np.isnan(values["pvalue"])
    values["adjusted_pvalue"][tested] = 1
    status = np.full(len(members), Status.NOT_SIGNIFICANT, np.int8)
    status[~tested] = Status.COLLINEAR
    status[~enough] = Status.TOO_SHORT
    status[aside] = Status.SET_ASIDE

    # The robust tests are slow, and a basket whose trace test adjusts to 1 gets none.
    order, n_tests = np.argsort(values["pvalue"]), int(tested.sum())
    plain = adjusted_pvalues(values["pvalue"][order[:n_tests]], n_tests)
    if (best := order[: np.count_nonzero(plain < 1)]).size:
        own = {name: values[name][best] for name in ("pvalue", "half_life", "trace")}
        adjusted, status[best] = _judge(runner, members[best], own, n_tests, signif)
        values["adjusted_pvalue"][best] = adjusted
        best[:] = best[np.lexsort([-own["trace"], own["pvalue"], adjusted])]
    return Screen(
        panel,
        runner.k_ar_diff,
        runner.deterministic,
        signif,
        members[order],
        {name: values.pop(name)[order] for name in names},
        status[order],
        set_aside,
        tuple(_series_caveats(panel, series, runner.deterministic)),
    )
