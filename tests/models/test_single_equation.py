"""The bounds test, against R and literal regressions, and the methods from arch."""

import itertools
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import close, walks
from scipy.signal import lfilter

import cointsel
from cointsel import VECM
from cointsel._distributions.bounds import t_ratios
from cointsel.datasets import load_danish

CASES = json.loads((Path(__file__).parents[1] / "reference/bounds.json").read_text())
OTHERS = ["lry", "ibo", "ide"]
pytestmark = pytest.mark.filterwarnings("ignore:.*full system")


def danish(n_others=3, data=None, **options):
    data = load_danish() if data is None else data
    return VECM(data.iloc[:, : n_others + 1], conditioning=OTHERS[:n_others], **options)


def of(y, *others, **options):
    data = pd.DataFrame(np.column_stack([y, *others])).add_prefix("v")
    return VECM(data, conditioning=list(data)[1:], deterministic="co", **options)


def stationary(root, seed, rows=300):
    return lfilter([1], [1, -root], np.random.default_rng(seed).standard_normal(rows))


@pytest.mark.parametrize("case", CASES)
def test_it_equals_r(case):
    model = danish(deterministic=case["deterministic"], seasons=case["seasons"])
    test = model.bounds_test(dict(zip(load_danish(), case["order"], strict=True)))
    assert test.nobs == case["nobs"]
    close([test.statistic, test.t_statistic], [case["F"], case["t"]])
    close(
        test.long_run.loc[OTHERS].T, [case["long_run"][-3:], case["long_run_se"][-3:]]
    )


# Pesaran, Shin and Smith (2001), Tables CI and CII, at 5%.
@pytest.mark.parametrize(
    ("deterministic", "n_others", "printed"),
    [
        ("n", 2, (2.72, 3.83, -1.95, -3.02)),
        ("ci", 3, (2.79, 3.67, -2.86, -3.78)),
        ("co", 1, (4.94, 5.73, -2.86, -3.22)),
        ("coli", 3, (3.38, 4.23, -3.41, -4.16)),
        ("colo", 2, (4.87, 5.85, -3.41, -3.95)),
    ],
)
def test_the_bounds_are_the_printed_ones(deterministic, n_others, printed):
    bounds = danish(n_others, deterministic=deterministic).bounds_test().bounds
    np.testing.assert_allclose(bounds.loc[0.05], printed, rtol=0.03)


def test_the_simulated_t_ratio_is_that_of_a_regression():
    shocks = np.random.default_rng(0).standard_normal((1, 3, 50))
    levels = (shocks[0].cumsum(axis=1) - shocks[0]).T
    fit = sm.OLS(shocks[0, -1], sm.add_constant(levels[:, [2, 0]])).fit()
    close(t_ratios(shocks)[1, 1, 0], fit.tvalues[1] * np.sqrt(fit.scale))


def literal(data, orders, first):
    y, x = data.columns
    short = [data[y].diff().shift(i) for i in range(1, orders[0])]
    short += [data[x].diff().shift(i) for i in range(orders[1])]
    levels = [data[y].shift(), data[x].shift(min(orders[1], 1))]
    regressors = sm.add_constant(np.column_stack(levels + short))
    usable = data.notna().all(axis=1).rolling(first + 1).min() == 1
    return sm.OLS(data[y].diff()[usable], regressors[usable]).fit()


@pytest.mark.parametrize("orders", [(1, 0), (3, 0), (1, 2)])
def test_order_0_and_holes(orders):
    data = load_danish()[["lrm", "lry"]]
    data.iloc[20, 1] = np.nan
    model = danish(1, data, deterministic="co", missing="omit")
    test, want = (
        model.bounds_test(dict(zip(data, orders, strict=True))),
        literal(data, orders, max(orders)),
    )
    assert test.nobs == want.nobs
    close(test.statistic, want.f_test("x1 = 0, x2 = 0").fvalue)
    close(test.t_statistic, want.tvalues["x1"])


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_the_search_compares_all_orders_on_one_sample(criterion):
    data = load_danish()[["lrm", "lry"]]
    fits = {o: literal(data, o, 3) for o in itertools.product(range(1, 4), range(4))}
    best = min(fits, key=lambda orders: getattr(fits[orders], criterion))
    test = danish(1, deterministic="co").bounds_test(criterion, max_order=3)
    assert tuple(test.order.values()) == best
    close(test.t_statistic, fits[best].tvalues["x1"])


def test_the_bootstrap_holds_its_size_after_a_search_where_the_bounds_do_not():
    pvalues = []
    for seed in range(200):
        y, x = walks(35, 2, seed).T
        test = of(y + x, x).bounds_test(
            "aic", max_order=2, bootstrap="iid", reps=39, rng=seed
        )
        pvalues.append(test.table.loc["F", ["bootstrap_pvalue", "upper_pvalue"]])
    bootstrap, asymptotic = (np.array(pvalues) <= 0.05).mean(axis=0)
    assert bootstrap < 0.09 < asymptotic


def test_the_verdicts():
    x, other = walks(300, 2, 1).T
    noise = stationary(0.5, 2)
    cases = {
        "find a long-run relation": of(x + noise, x),
        "finds no long-run relation": of(other, x),
        "may be stationary by itself": of(noise, x),
        "not shown to adjust": of(np.r_[0, noise[:-1]].cumsum() + other, noise),
    }
    for words, model in cases.items():
        assert words in model.bounds_test().verdict
    tests = [
        of(x[:n] + stationary(0.9, 3, n), x[:n]).bounds_test()
        for n in range(20, 300, 3)
    ]
    between = [
        test.bounds.at[0.05, "lower"] < test.statistic < test.bounds.at[0.05, "upper"]
        for test in tests
    ]
    assert any(between)
    assert between == ["F lies between" in test.verdict for test in tests]


def test_it_warns_of_what_the_full_system_shows():
    x = walks(300, 1, 1)[:, 0]
    with pytest.warns(cointsel.CointselWarning, match="exogeneity is rejected for v1"):
        of(x, x + stationary(0.5, 2)).bounds_test()
    with pytest.warns(cointsel.CointselWarning, match="at least 2 cointegrating"):
        of(x + stationary(0.5, 3), x + stationary(0.5, 2), x).bounds_test()


def test_breaks_have_bounds_and_other_terms_the_bootstrap():
    plain = danish(deterministic="ci").bounds_test()
    broken = danish(deterministic="ci", breaks="1983Q1").bounds_test()
    assert 6 * broken.bounds.loc[0.05, "upper"] > 5 * plain.bounds.loc[0.05, "upper"]
    model = danish(deterministic="ci", exog_coint=np.sqrt(np.arange(55)))
    assert "no verdict" in model.bounds_test().verdict
    assert "no verdict" not in str(model.bounds_test(bootstrap="wild", reps=99, rng=0))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: VECM(load_danish()).bounds_test(), "one modelled series"),
        (lambda: danish().bounds_test({"lrm": 0}), "order of lrm"),
        (lambda: danish().bounds_test({"gdp": 1}), "gdp"),
        (lambda: danish().bounds_test([1, 1, 1, 1]), "dict of ARDL orders"),
        (lambda: danish().bounds_test({"lrm": 30}), "Too few rows"),
        (lambda: danish().bounds_test(max_order=2), "limits a search"),
        (lambda: danish().single_equation(10, 10), "too few for DOLS"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_table_equals_urca_and_cointreg():
    found = danish(deterministic="ci").single_equation(1, 1, 3, bootstrap=None)
    close(found.tests["statistic"][:2], [-2.418186, -3.929956], 1e-6)
    close(found.long_run.loc[OTHERS, "dols"], [1.218082, -3.412798, 1.735794], 1e-5)
    close(found.long_run.loc[OTHERS, "fmols"], [1.282849, -3.038607, 1.076894], 1e-5)
    fit = danish(deterministic="ci", coint_rank=1).fit()
    close(found.long_run["ml"], -fit.long_run["ec1"][1:])
    assert "DOLS" in found.summary().as_latex()


@pytest.mark.parametrize("deterministic", ["n", "ci", "co", "coli", "colo"])
def test_every_method_finds_a_clear_relation(deterministic):
    x = walks(300, 1, 1)[:, 0]
    data = pd.DataFrame({"y": 2 * x + stationary(0.3, 2), "x": x})
    data.iloc[40, 0] = np.nan
    model = VECM.from_formula(
        "y ~ x", data, deterministic=deterministic, missing="omit", seasons=4
    )
    found = model.single_equation(reps=99)
    assert (found.tests["pvalue"] <= 0.01).all()
    np.testing.assert_allclose(found.long_run.loc["x"], 2, atol=0.06)
    assert "without a missing value, 41 to 299" in " ".join(str(found).split())
    assert "ignore the seasons" in " ".join(str(found).split())


def test_the_report_has_the_table_or_names_the_extra(monkeypatch):
    def report():
        return cointsel.analyze(load_danish(), "lrm ~ lry + ibo + ide", bootstrap=None)

    assert "Phillips-Ouliaris" in str(report())
    monkeypatch.setitem(sys.modules, "arch.unitroot.cointegration", None)
    assert "[arch]" in str(report())


def test_units_and_level_do_not_matter_and_ols_is_statsmodels():
    data = load_danish()
    plain = danish(deterministic="coli").single_equation(bootstrap=None)
    moved = danish(data=1e12 + 1e8 * data, deterministic="coli").single_equation(
        bootstrap=None
    )
    close(moved.tests, plain.tests, 1e-6)
    close(moved.long_run.loc[OTHERS], plain.long_run.loc[OTHERS], 1e-6)
    want = sm.OLS(data["lrm"], sm.tsa.add_trend(data[OTHERS], "ct")).fit()
    close(plain.long_run["ols"][want.params.index], want.params)
    close(plain.stderr["ols"][want.params.index], want.bse)
