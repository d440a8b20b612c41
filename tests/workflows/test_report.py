"""What a report says holds in the model that it shows, and its advice runs."""

import copy
import pickle
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import walks
from scipy import stats

import cointsel
from cointsel import PartialVECM, datasets
from cointsel._reporting.render.text import stated
from cointsel._workflows import pretests
from cointsel.simulation import VECMProcess

DANISH, US = datasets.load_danish(), datasets.load_us_macro()
QUARTERS = pd.period_range("1980Q1", periods=160, freq="Q")
CALLS = {
    "danish": (DANISH, {"seasons": 4}),
    "partial": (DANISH, {"seasons": 4, "conditioning": ["ibo", "ide"]}),
    "seasonal": (datasets.load_german(), {}),
    "drifting": (US[["lcons", "linv", "lgdp"]], {}),
    "drifting partial": (US[["lcons", "linv", "lgdp"]], {"conditioning": ["lgdp"]}),
    "five series": (US, {}),
    "broken": (US[["lcons", "lgdp"]], {"breaks": "1980Q1"}),
}
each_call = pytest.mark.parametrize("name", CALLS)


def analyze(data, **keywords):
    return cointsel.analyze(
        data, **{"bootstrap": None, "reps": 19, "rng": 0} | keywords
    )


@cache
def report_of(name):
    data, keywords = CALLS[name]
    return analyze(data, **keywords)


def said(report):
    return " ".join(report.findings)


def told(report):
    return " ".join(str(report).split())


def followed(data, **keywords):
    """Take each next step, and return the last report and the keywords added."""
    report, steps = analyze(data, **keywords), []
    while (step := report.next_step) is not None:
        steps.append(
            {name: step[name] for name in step if step[name] != keywords.get(name)}
        )
        assert len(steps) <= 3
        report, keywords = cointsel.analyze(data, **step), step
    return report, steps


def pair(seed=0):
    process = VECMProcess([-0.4, 0.1], [1, -1])
    return pd.DataFrame(
        np.asarray(process.simulate(160, rng=seed)), QUARTERS, ["a", "b"]
    )


@each_call
def test_the_findings_are_short_and_say_what_is_unsettled(name):
    report = report_of(name)
    plausible, rank = report.rank_test.plausible, report.results.coint_rank
    assert len(said(report).split()) <= 250
    assert f"The model has rank {rank}" in said(report)
    assert rank in plausible
    below_full = [r for r in plausible if r < report.results.beta.shape[0]]
    assert ("do not settle it" in said(report)) == (len(below_full) > 1)


@pytest.mark.parametrize("name", ["danish", "partial", "drifting", "drifting partial"])
def test_the_terms_are_tested_in_the_model_that_is_shown(name):
    data, keywords = CALLS[name]
    report = analyze(data, extra_lags=0, **keywords)
    lag, rank = report.results.k_ar_diff, report.results.coint_rank

    def pvalue(cases, df, **changes):
        options = keywords | {"k_ar_diff": lag, "coint_rank": rank} | changes
        small, large = (
            PartialVECM(data, deterministic=case, **options).fit().llf for case in cases
        )
        return re.escape(stated(stats.chi2.sf(2 * (large - small), df)))

    drift = pvalue(("ci", "co"), data.shape[1] - rank, conditioning=None)
    assert re.search(rf"drift[a-z ]*\(?{drift}", told(report))
    trend = rf"trend[a-z ]*\({pvalue(('co', 'coli'), rank)}"
    assert re.search(trend if rank else "no relation to hold a trend", told(report))


@each_call
def test_following_the_advice_ends(name):
    data, keywords = CALLS[name]
    assert "Next step" not in said(followed(data, **keywords)[0])


def test_logarithms_are_advised_for_prices_and_not_for_rates():
    prices = 50 * np.exp(pair().add(np.arange(160) / 2, axis=0) / 20)
    report, steps = followed(prices)
    assert steps[0]["formula"] == "np.log(a) + np.log(b) ~ 1"
    assert report.results.coint_rank == 1
    assert "formula" not in (analyze(US[["tbilrate", "lrm"]]).next_step or {})


def test_a_strong_seasonal_pattern_is_treated_and_lags_are_added():
    report = report_of("seasonal")
    assert (report.results.seasons, report.results.coint_rank) == (4, 1)
    assert report.diagnostics.table.loc["lm", "pvalue"] > 0.05
    process = VECMProcess([-0.4, 0.1], [1, -1], 0.4 * np.eye(2))
    persistent = process.simulate(200, rng=0)
    raised, former = (analyze(persistent, maxlags=0, extra_lags=n) for n in (3, 0))
    assert former.results.k_ar_diff < raised.results.k_ar_diff
    assert former.diagnostics.table.loc["lm", "pvalue"] <= 0.05
    assert analyze(datasets.load_german(), seasons=0).results.seasons == 0
    assert analyze(pair()).results.seasons == 0


def test_a_seasonal_unit_root_is_pointed_out():
    data = pair()
    data["a"] = walks(40, 4, seed=2).ravel()
    assert "a may have a seasonal unit root" in said(analyze(data))


def test_changing_volatility_makes_every_bootstrap_wild_unless_one_is_given():
    changes = np.diff(walks(201, 2, seed=3), axis=0)
    changes[:40] *= 5
    data, options = changes.cumsum(axis=0), {"reps": 99, "rng": 0}
    assert "99 iid" not in told(cointsel.analyze(data, **options))
    assert "99 wild" not in told(cointsel.analyze(data, bootstrap="iid", **options))


def test_a_slow_spread_is_found_where_pic_misses_it():
    speed = (1 - 0.5 ** (1 / 20)) / 2
    samples = VECMProcess([-speed, speed], [1, -1]).simulate(1000, reps=6, rng=0)
    options = {"deterministic": "ci", "maxlags": 1}
    found = [analyze(x, **options).results.coint_rank for x in samples]
    by_pic = [
        analyze(x, **options, coint_rank="pic").results.coint_rank for x in samples
    ]
    assert found.count(1) > 3 > by_pic.count(1)


def test_a_weak_normalisation_is_not_quoted():
    data = pair().assign(idle=walks(160, 1, seed=1))[["idle", "a", "b"]]
    report = analyze(data, coint_rank=1, deterministic="ci")
    assert re.search(r"intervals: [ab] = ", said(report))
    assert "normalize=" in report.code


def test_a_drifting_partial_system_gets_valid_rank_tests():
    report = report_of("drifting partial")
    assert report.results.deterministic == "coli"
    assert "do not apply" not in str(report)


def test_outliers_are_named_and_the_model_is_left_alone():
    data = pair()
    data.loc["2001Q3":] += 12
    report = analyze(data)
    assert (report.results.outliers, report.next_step["outliers"]) == ([], ["2001Q3"])
    for outliers in "2001Q3", "auto":
        treated = analyze(data, outliers=outliers)
        assert treated.results.outliers == [pd.Period("2001Q3")]
        assert "outlier at" not in said(treated)


@pytest.mark.parametrize(("drift", "case"), [(0, "ci"), (1, "coli")])
def test_under_a_break_the_case_is_one_that_has_tests(drift, case):
    data = pair().add(drift * np.arange(160), axis=0)
    data.loc["1995Q1":, "a"] += 30
    fit = analyze(data, breaks="1995Q1").results
    assert (fit.deterministic, fit.coint_rank) == (case, 1)


def test_a_mistake_is_not_blamed_on_the_choice_of_the_case():
    for mistake in {"maxlags": 30}, {"breaks": "1974Q2"}:
        with pytest.raises(ValueError, match=r"Too few|too short") as refusal:
            analyze(DANISH, **mistake)
        assert "deterministic case" not in str(refusal.value)


@each_call
def test_a_saved_report_reads_the_same(name):
    report = copy.copy(report_of(name))
    report.code += "\nresults.summary()"
    loaded = pickle.loads(pickle.dumps(report))
    assert (str(loaded), loaded.skipped) == (str(report), report.skipped)
    assert "results.summary()" in str(loaded)


def test_a_released_report_keeps_its_choices_and_reasons():
    report = cointsel.load(Path(__file__).parents[1] / "released/0.1.0/report.pickle")
    assert "rank 1 (by PIC on the grid)" in told(report)
    assert "neither a trend nor a drift (p = 0.394)" in told(report)


def test_a_sample_too_short_for_a_trend_still_gets_a_report():
    windows = (DANISH.iloc[first : first + 9, :2] for first in range(8))
    reports = [analyze(window, coint_rank=1) for window in windows]
    assert any("no room for a trend" in told(report) for report in reports)
    assert "Unit-root tests are left out" in str(reports[0])
    assert not any("outlier" in said(report) for report in reports)


@pytest.mark.parametrize(("drift", "case"), [(0, "ci"), (1, "coli")])
def test_a_break_is_found_and_the_advice_treats_it(drift, case):
    data = pair().add(drift * np.arange(160), axis=0)
    data.loc["1995Q1":, "a"] += 15
    report, steps = followed(data, bootstrap="iid", reps=199)
    assert steps[-1]["breaks"] == ["1995Q1"]
    assert (report.results.deterministic, report.results.coint_rank) == (case, 1)


def test_advice_on_a_break_shortens_a_search_that_would_not_fit():
    data = pair()
    data.loc["1986Q2":, "a"] += 15
    report, steps = followed(
        data, bootstrap="iid", reps=199, maxlags=25, deterministic="ci"
    )
    assert steps[-1]["maxlags"] < 25
    assert report.model.breaks == [pd.Period("1986Q2")]


def test_a_changed_slope_is_reported():
    noise, steps = np.random.default_rng(0).standard_normal((2, 160))
    slope = np.linspace(1, 1.5, 160)
    data = np.column_stack([slope * steps.cumsum() + noise, steps.cumsum()])
    options = {"k_ar_diff": 0, "coint_rank": 1, "deterministic": "ci"}
    report = analyze(data, bootstrap="iid", reps=99, **options)
    assert re.search(
        "quote this model yet.*(relations shift|not constant)", said(report)
    )


def test_stability_is_left_out_with_its_reason():
    assert "stability need a bootstrap" in str(report_of("danish"))
    options = {"maxlags": 0, "deterministic": "ci", "bootstrap": "iid", "reps": 499}
    text = " ".join(str(analyze(walks(1000, 10), coint_rank=0, **options)).split())
    assert "stability would be slow at this size" in text


def test_a_case_that_flips_with_its_own_rank_is_called_unsettled(monkeypatch):
    def no_relation_under_a_trend(data, rule):
        return int(data.sample.terms.deterministic != "coli"), rule

    # Real samples seldom do this, so the rule is made to.
    monkeypatch.setattr(pretests, "resolve_rank", no_relation_under_a_trend)
    data = pair().add(np.arange(160), axis=0)
    data["a"] += 0.5 * np.arange(160)
    report = analyze(data)
    assert report.results.deterministic == "co"
    assert "do not settle that case" in told(report)
    assert "need no trend" not in told(report)


def test_the_lead_warns_of_a_rank_that_rests_on_an_outlier():
    data = pd.DataFrame(walks(160, 2), QUARTERS)
    data.iloc[80, 0] += 100  # so large a spike makes a random walk look stationary
    report = analyze(data, k_ar_diff=0, deterministic="ci")
    assert report.results.coint_rank > 0
    assert "gross outliers at 2000Q1 and 2000Q2" in report.findings[0]


def test_no_break_is_ruled_out_while_an_outlier_hides_it():
    data = pair()
    data.loc["1995Q1":, "a"] += 8
    options = {"k_ar_diff": 0, "coint_rank": 1, "deterministic": "ci"}
    options |= {"bootstrap": "iid", "reps": 99}
    data.loc["2018Q1":] -= 400  # too late to be tried as a break
    hidden = said(analyze(data, **options))
    assert "no clear break" not in hidden
    treated = said(analyze(data, outliers="2018Q1", **options | {"reps": 199}))
    assert "1995Q1" in treated
    assert "no clear break" in said(analyze(pair(), **options))


def test_a_trending_series_is_not_called_stationary():
    data = pd.DataFrame(walks(160, 3), QUARTERS, ["a", "b", "c"])
    data["c"] = np.arange(160) + np.random.default_rng(1).standard_normal(160)
    report = analyze(data, k_ar_diff=0, coint_rank=1, deterministic="coli")
    assert report.irreducible.equations.tolist() == ["c is stationary about a trend"]
    assert "c looks stationary about a trend" in said(report)
    full = analyze(data, coint_rank=3, deterministic="ci", breaks="2000Q1")
    assert "every series is stationary about a shifting mean" in said(full)


@pytest.mark.parametrize("progress", [True, False])
def test_progress_reaches_the_search_for_irreducible_relations(progress, capsys):
    analyze(pair(), coint_rank=1, deterministic="ci", progress=progress)
    assert ("subsets" in capsys.readouterr().err) == progress


def test_the_report_and_its_model_show_the_same_intervals():
    report, names = cointsel.analyze(DANISH), {"data": DANISH}
    exec(report.code, names)
    assert f"{report.intervals.long_run['upper'].iloc[1]:.4f}]" in str(names["results"])
