"""Confidence sets, against the tests that they invert."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import FITS, close, each_fit, future, walks
from scipy import stats

import cointsel
from cointsel.simulation import VECMProcess

DANISH = cointsel.datasets.load_danish()
QUICK = {"reps": 39, "rng": 0}
PROCESS = VECMProcess(-0.4 * np.eye(4, 2), [[1, 0], [0, 1], [-1, 0.5], [2, -1]])
TWO = PROCESS.simulate(120, rng=0).set_axis(list("abcd"), axis=1)
IDENTITY = "beta[a, 1] = 1; beta[b, 1] = 0; beta[a, 2] = 0; beta[b, 2] = 1"
CROSSED = "beta[a, 1] = 1; beta[b, 1] = 0; beta[c, 2] + beta[d, 2] = 0; beta[b, 2] = 1"


def model(data=DANISH, **options):
    return cointsel.VECM(data, **{"coint_rank": 1, "deterministic": "ci"} | options)


@pytest.mark.parametrize(
    ("fit", "held", "name"),
    [
        (model(seasons=4).fit(), "beta[lrm] = 1", "ibo"),
        (model(conditioning=["ibo", "ide"]).fit(), "beta[lrm] = 1", "const"),
        (model(breaks="1983Q1").fit(normalize="ibo"), "beta[ibo] = 1", "lry"),
        (
            model().fit("beta[ibo] + beta[ide] = 0; alpha[ide] = 0"),
            "beta[lrm] = 1",
            "ibo",
        ),
        (model(TWO, coint_rank=2).fit(), IDENTITY, "c"),
        (model(TWO, coint_rank=2).fit(CROSSED), CROSSED, "d"),
    ],
)
def test_the_likelihood_ratio_is_critical_at_each_end(fit, held, name):
    ends = fit.intervals(0.1, bootstrap=None).long_run.loc["ec1", name]
    for end in ends[["lower", "upper"]]:
        test = fit.test_restrictions(f"{held}; beta[{name}, 1] = {end:.12f}")
        assert test.statistic == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-4)


def test_a_normalisation_on_an_outsider_is_unbounded_and_a_better_one_is_named():
    data = TWO.assign(a=walks(120, 1, seed=5))
    sets = model(data).fit().intervals()
    row = sets.long_run.loc["ec1", "b"]
    assert (row["lower"], row["upper"]) == (-np.inf, np.inf)
    assert row["gap_lower"] < 0 < row["gap_upper"]
    firm = model(data).fit(normalize=sets.supported_normalisation).intervals()
    assert np.isfinite(firm.long_run[["lower", "upper"]]).all(axis=None)
    assert "outside [" in str(sets)
    assert len(sets.plot().axes) == 4


@each_fit
def test_every_fit_has_intervals_about_its_estimates(fit):
    sets = pickle.loads(pickle.dumps(fit.intervals(bootstrap="wild", **QUICK)))
    close(sets.long_run["estimate"], fit.long_run.to_numpy().T.ravel())
    for table in sets.long_run, sets.loadings, sets.half_life:
        table = table.dropna(subset="lower")
        assert table["estimate"].between(table["lower"], table["upper"]).all()
    fixed = sets.loadings["lower"] == sets.loadings["upper"]
    assert fixed.tolist() == (fit.stderr_alpha.T.ravel() == 0).tolist()


def test_intervals_follow_the_units_and_an_applied_fit_keeps_them():
    fit = model().fit()
    plain = fit.intervals(**QUICK)
    scaled = model(DANISH * [1, 1, 1e6, 1]).fit().intervals(**QUICK)
    close(
        1e6 * scaled.long_run.loc["ec1", "ibo"], plain.long_run.loc["ec1", "ibo"], 1e-5
    )
    np.testing.assert_allclose(scaled.half_life, plain.half_life, 1e-5)
    close(fit.apply(DANISH[20:]).intervals(**QUICK).loadings, plain.loadings)


def test_a_slow_bootstrap_gives_way_to_the_chi_squared_quantile():
    fit = model(walks(200_000, 2)).fit()
    assert "chi-squared" in str(fit.summary())
    with pytest.raises(ValueError, match="at least 19"):
        model().fit().intervals(reps=9)


@each_fit
def test_bootstrap_forecasts_keep_their_path_and_are_saved_as_shown(fit):
    plain = fit.get_forecast(3, **future(fit, 3))
    wide = fit.get_forecast(3, **future(fit, 3), bootstrap="iid", **QUICK)
    close(wide.predicted_mean, plain.predicted_mean)
    close(pickle.loads(pickle.dumps(wide)).conf_int(0.13), wide.conf_int(0.13))
    assert (wide.conf_int(0.5).iloc[:, 0] > wide.conf_int(0.05).iloc[:, 0]).all()


@pytest.mark.parametrize("given", ["scenario", "conditioning"])
def test_in_a_long_sample_the_bootstrap_forecast_interval_is_the_normal_one(given):
    data = PROCESS.simulate(3000, rng=1)
    fit = model(data, coint_rank=2, conditioning="y4").fit()
    path = {given: {"y4": [data["y4"].iloc[-1]] * 4}}
    plain = fit.get_forecast(4, **path)
    wide = fit.get_forecast(4, **path, bootstrap="iid", reps=999, rng=0)
    upper = wide.conf_int().iloc[:, 3:].to_numpy() - plain.predicted_mean.to_numpy()
    close(upper / plain.se_mean, np.full((4, 3), 1.96), 0.12)


def test_price_discovery_intervals_hold_the_true_shares():
    data = VECMProcess([-0.3, 0.1], [1, -1]).simulate(2000, rng=0)
    shares = model(data).fit().price_discovery(0.01, bootstrap="iid", rng=0)
    for kind, truth in ("component", [0.25, 0.75]), ("information", [0.1, 0.9]):
        assert (shares[f"{kind}_lower"] < truth).all()
        assert (shares[f"{kind}_upper"] > truth).all()
        assert (shares[f"{kind}_upper"] - shares[f"{kind}_lower"] < 0.3).all()


def calmer(seed):
    shocks = np.random.default_rng(seed).standard_normal((200, 3))
    shocks[:40] *= 4
    return model(pd.DataFrame(shocks.cumsum(axis=0)), coint_rank=0)


def test_the_wild_bootstrap_keeps_its_size_when_the_series_grow_calmer():
    plain, wild = [], []
    for seed in range(60):
        fit, options = (
            calmer(seed).fit(),
            {"bootstrap": "wild", "reps": 39, "rng": seed},
        )
        for found, chosen in (plain, {}), (wild, options):
            tests = fit.diagnostics(**chosen)
            found.append(
                [
                    fit.model.rank_test(**chosen).selected["guarded"] > 0,
                    tests.table.iloc[0, -1] <= 0.05,
                    fit.test_granger_causality(0, **chosen).pvalue <= 0.05,
                ]
            )
        assert tests.volatility.loc["shift", "pvalue"] < 0.01
    assert (np.mean(plain, axis=0) > 0.3).all()
    assert (np.mean(wild, axis=0) < 0.18).all()


def test_changing_volatility_leads_the_summaries_unless_it_is_allowed_for():
    for run in calmer(0).rank_test, calmer(0).fit().diagnostics:
        assert 'bootstrap="wild"' in run().summary().notes[0]
        assert "errors changes" not in str(run(bootstrap="wild", **QUICK))


def test_the_tests_of_the_variance_keep_their_size_under_fat_tails():
    pvalues = []
    for seed in range(300):
        data = np.random.default_rng(seed).standard_t(3, (100, 2)).cumsum(axis=0)
        pvalues.append(model(data).fit().diagnostics().volatility["pvalue"])
    assert (np.mean(np.array(pvalues) <= 0.05, axis=0) < 0.08).all()


def test_a_bootstrap_of_the_residual_tests_agrees_with_them_in_a_long_sample():
    fit = model(PROCESS.simulate(600, rng=2), coint_rank=2).fit()
    table = fit.diagnostics(bootstrap="iid", reps=399, rng=0).table.dropna(
        subset="bootstrap_pvalue"
    )
    assert table["bootstrap_pvalue"].tolist() == pytest.approx(
        table["pvalue"].tolist(), abs=0.09
    )
    assert (
        FITS["reduced"]
        .diagnostics(bootstrap="wild", **QUICK)
        .table["bootstrap_pvalue"]
        .count()
        == 2
    )
