"""No statistic depends on the units of the data, or on the order of the columns.

Each function below returns labelled statistics, with the units taken out again. What
rests on a Cholesky factor depends on the order by definition, and is put through the
change of units alone.
"""

import warnings
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import pytest

import cointsel
from cointsel import PartialVECM, ReducedRankVECM

SERIES = ["lrm", "lry", "ibo", "ide"]
DRAWS = {"reps": 19, "rng": 0, "progress": False}


@cache
def raw_data():
    data = cointsel.datasets.load_danish()[SERIES]
    noise = np.random.default_rng(0).standard_normal((len(data), 2))
    return data.assign(
        noise=noise[:, 0],
        walk=noise[:, 1].cumsum(),
        impulse=(data.index == "1983Q1") * 1.0,
        step=(data.index > "1980Q1") * 1.0,
    )


@dataclass(eq=False)
class Version:
    """The data in some units and some order."""

    units: pd.Series

    def columns(self, names):
        names = [name for name in self.units.index if name in names]
        return raw_data()[names] * self.units[names]

    def model(self, kind, conditioning=(), exog=(), exog_coint=(), **options):
        others = {"conditioning": conditioning, "exog": exog, "exog_coint": exog_coint}
        given = {role: self.columns(names) for role, names in others.items() if names}
        return kind(self.columns(set(SERIES) - set(conditioning)), **given, **options)


def versions():
    rng, names = np.random.default_rng(1), raw_data().columns
    plain = pd.Series(1.0, names)
    units = pd.Series(10 ** rng.uniform(-4, 4, len(names)), names)
    order = ["ide", "step", "lrm", "impulse", "ibo", "walk", "lry", "noise"]
    return {
        "plain": Version(plain),
        "units": Version(units),
        "order": Version(plain[order]),
    }


VERSIONS = versions()
TERMS = {"exog": ["noise", "impulse", "walk"], "exog_coint": ["walk", "step"]}
BREAKS = {"deterministic": "coli", "breaks": "1983Q1", "outliers": ["1977Q4"]}
SPECIFICATIONS = {
    "full": {"deterministic": "ci"},
    "partial": {"deterministic": "coli", "conditioning": ["ibo", "ide"]},
    "terms": {"deterministic": "co", "seasons": 4, **TERMS},
}
FULL, PARTIAL, WITH_TERMS = SPECIFICATIONS.values()
# The model, its options and its restrictions.
FITS = {
    "full": (PartialVECM, FULL | {"coint_rank": 2}, None),
    "partial": (PartialVECM, PARTIAL | {"coint_rank": 1}, None),
    "terms": (PartialVECM, WITH_TERMS | {"coint_rank": 1}, None),
    "breaks": (PartialVECM, BREAKS | {"coint_rank": 1}, None),
    "rank 0": (PartialVECM, {"coint_rank": 0, "k_ar_diff": 0}, None),
    "rank K": (PartialVECM, FULL | {"coint_rank": 4}, None),
    "restricted": (PartialVECM, FULL | {"coint_rank": 1}, "alpha[ide]; beta[lry]"),
    "switching": (
        PartialVECM,
        FULL | {"coint_rank": 2},
        "beta[lrm, 1] = 1; beta[ide, 1] = 0; alpha[ibo, 1] = 0;"
        "beta[ibo, 2] = 1; beta[lrm, 2] = 0; beta[lry, 2] = 0",
    ),
    "reduced": (ReducedRankVECM, FULL | {"coint_rank": 1, "short_run_rank": 1}, None),
    "reduced partial": (
        ReducedRankVECM,
        PARTIAL | {"coint_rank": 1, "short_run_rank": 1, "k_ar_diff": 2},
        None,
    ),
}


@cache
def fit_of(version, name):
    kind, options, restrictions = FITS[name]
    model = version.model(kind, **options)
    normalize = SERIES[: options["coint_rank"]] or None
    if name == "switching":
        return model.fit(restrictions)
    if restrictions:
        return model.fit(restrictions, normalize=normalize)
    return model.fit(normalize=normalize)


def reading(test):
    return [test.test_statistic, test.pvalue, *np.ravel(test.df)]


def estimates(fit, units):
    series = list(fit.long_run.index[: len(fit.beta)])
    modelled = series[: fit.neqs]
    size, own = units[series].to_numpy(), units[modelled].to_numpy()
    shift = 2 * fit.nobs * np.log(own).sum()
    pi = fit.alpha @ fit.beta.T * size / own[:, None]
    return {
        "criteria": np.array([-2 * fit.llf, fit.aic, fit.bic, fit.hqic]) - shift,
        "count": fit.n_params,
        "tvalues": fit.tvalues[fit.bse > 0],
        "pvalues": fit.pvalues[fit.bse > 0],
        "pi": pd.DataFrame(pi, modelled, series),
        "sigma": pd.DataFrame(fit.sigma_u / np.outer(own, own), modelled, modelled),
        "resid": pd.DataFrame(fit.resid / own, columns=modelled),
        "roots": np.sort(np.abs(fit.roots)),
    }


def residual_tests(fit, units):
    return {
        "diagnostics": fit.diagnostics().table,
        "whiteness": reading(fit.test_whiteness()),
        "granger": reading(fit.test_granger_causality("lrm", ["ibo", "lry"])),
        "instantaneous": reading(fit.test_inst_causality(["lrm", "ibo"])),
    }


def relation_tests(fit, units):
    if not fit.coint_rank:
        return {}
    found = {"exclusion": fit.test_exclusion().table}
    if fit.coint_rank == len(SERIES):
        return found
    vector = {"ibo": 1 / units["ibo"], "ide": -1 / units["ide"]}
    subset = fit.test_irreducible(["ibo", "ide"])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The subset test")
        loading = fit.test_restrictions("alpha[lry] = 0", subset=True)
    if fit.coint_rank < fit.neqs:
        found["exogeneity"] = fit.test_weak_exogeneity(bootstrap=None).table
    return found | {
        "half-lives": fit.half_life,
        "stationarity": fit.test_stationarity().table,
        "loading": loading.table,
        "vector": fit.test_vector(vector).table.to_numpy(),
        "irreducible": subset.table,
        "its t-values": (subset.vector / subset.stderr)[subset.stderr > 0],
    }


def dynamics(fit, units):
    series = list(fit.long_run.index[: len(fit.beta)])
    size = units[series].to_numpy()
    future = {}
    for role, names in TERMS.items():
        if getattr(fit, role) is not None:
            future[role] = pd.DataFrame([units[names]] * 3).reset_index(drop=True)
    forecast = fit.get_forecast(3, **future)
    predicted = fit.get_prediction("1985Q1", "1986Q4", dynamic=True).predicted_mean
    irf = fit.irf(3, bootstrap=None)
    per_unit = size / size[:, None]
    responses = {
        "irf": irf.irfs[3] * per_unit,
        "its errors": irf.stderr()[3] * per_unit,
        "generalised": irf.generalized_irfs[3] / size[:, None],
        "long run": np.asarray(fit.long_run_impact) * per_unit,
    }
    return {
        "predictions": predicted / units[predicted.columns],
        "forecast": forecast.predicted_mean / units[forecast.predicted_mean.columns],
        "forecast errors": forecast.se_mean / units[forecast.se_mean.columns],
        **{name: pd.DataFrame(a, series, series) for name, a in responses.items()},
    }


def covariances(fit, units):
    free = fit.bse[fit.bse > 0]
    covariance = fit.cov_params().loc[free.index, free.index]
    return {"correlations": covariance / np.outer(free, free)}


def shocks(fit, units):
    series = list(fit.long_run.index[: len(fit.beta)])
    # A recursive scheme by name, which does not follow the order of the columns.
    zeros = [
        (name, later) for i, name in enumerate(SERIES) for later in SERIES[i + 1 :]
    ]
    model = fit.structural(zeros, shocks=series, bootstrap=None)
    parts = model.historical_decomposition().contributions
    return {
        "impact": model.impact.div(units[series], axis=0),
        "long run": model.long_run_impact.div(units[series], axis=0),
        "shocks": model.shocks,
        "history": parts / units[parts.columns.get_level_values(0)].to_numpy(),
    }


def by_cholesky(fit, units):
    size = units[list(fit.long_run.index[: len(fit.beta)])].to_numpy()
    return {
        "normality": reading(fit.test_normality()),
        "orthogonal": fit.irf(3, bootstrap=None).orth_irfs / size[:, None],
        "fevd": fit.fevd(3).decomp,
        "permanent and transitory": fit.structural(bootstrap=None).shocks,
    }


def model_statistics(version, options):
    def build(kind, **more):
        return version.model(kind, **options, **more)

    rank = build(PartialVECM).rank_test(bootstrap="wild", **DRAWS)
    grid = build(cointsel.PICSelector, maxlags=2).fit()
    short_run = build(cointsel.PICSelector, maxlags=1, short_run=True).fit()
    # Hypotheses take their bootstrap draws in turn, so only the first gets the same.
    exogeneity = build(cointsel.WeakExogeneityTest, coint_rank=1).fit(bootstrap=None)
    fit = build(PartialVECM, coint_rank=1).fit()
    found = {
        "rank": rank.table.drop(columns=["llf", "aic", "bic", "hqic"], errors="ignore"),
        "ranks chosen": pd.Series(rank.selected),
        "short-run rank": build(ReducedRankVECM, coint_rank=1)
        .short_run_rank_test()
        .table[["statistic", "df", "pvalue"]],
        "exogeneity": exogeneity.table,
        "bootstrap": fit.test_restrictions("alpha[lry]", None, "iid", **DRAWS).table,
    }
    found["stability"] = fit.stability(**DRAWS).table
    if options["deterministic"] != "co":
        search = build(PartialVECM, coint_rank=1).find_breaks(**DRAWS)
        found |= {"break profile": search.profile, "break p-value": search.pvalue}
    if "conditioning" not in options:
        # The component shares need prices in the same units.
        shares = build(PartialVECM, coint_rank=3).fit().price_discovery()
        found["information shares"] = shares.drop(columns="component_share")
    contest = build(
        cointsel.evaluate_forecasts,
        specifications=[(1, 1), "var"],
        start="1986Q4",
        horizon=2,
        maxlags=1,
    )
    found["forecast errors"] = contest.errors / version.units[contest.errors.columns]
    for name, selection in {"grid": grid, "short-run grid": short_run}.items():
        scores = selection.grid[["pic", "aic", "bic", "hqic"]]
        found[name] = scores - scores.min()
        found[f"{name} choices"] = [
            (order.k_ar_diff, order.coint_rank) for order in selection.selected.values()
        ]
    # The residual test is slow, and uses none of the options.
    for test in ["wald", "lr", "residual"] if options is FULL else ["wald", "lr"]:
        search = build(cointsel.IrreducibleVectors, coint_rank=2).fit(test, 0.05)
        labels = [" ".join(sorted(subset)) for subset in search.tested["subset"]]
        found[test] = search.tested.drop(columns="subset").set_axis(labels)
        if test != "residual":  # fully modified OLS depends on its left-hand side
            labels = [" ".join(sorted(subset)) for subset in search.subsets]
            found[f"{test} unit roots"] = search.table["phillips_perron"].set_axis(
                labels
            )
    return found


def assert_same(got, want):
    assert got.keys() == want.keys()
    for name, value in want.items():
        other = got[name]
        if isinstance(value, pd.Series | pd.DataFrame):
            assert other.shape == value.shape, name
            other = other.reindex_like(value)
        other, value = np.asarray(other, float), np.asarray(value, float)
        size = np.abs(value[np.isfinite(value)]).max(initial=0)
        np.testing.assert_allclose(
            other, value, rtol=1e-4, atol=1e-6 * size + 1e-10, err_msg=name
        )


@pytest.mark.parametrize("name", FITS)
@pytest.mark.parametrize(
    "statistics",
    [
        estimates,
        covariances,
        residual_tests,
        relation_tests,
        dynamics,
        shocks,
        by_cholesky,
    ],
)
def test_statistics_of_a_fit(name, statistics):
    found = {
        change: statistics(fit_of(version, name), version.units)
        for change, version in VERSIONS.items()
    }
    assert_same(found["units"], found["plain"])
    if statistics is not by_cholesky:
        assert_same(found["order"], found["plain"])


@pytest.mark.parametrize("name", SPECIFICATIONS)
def test_statistics_of_a_model(name):
    plain, *others = (
        model_statistics(version, SPECIFICATIONS[name]) for version in VERSIONS.values()
    )
    for other in others:
        assert_same(other, plain)
