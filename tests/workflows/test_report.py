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
KEYWORD = r'(?!drift)\b\w+=(?:\d+|"[^"]*"|\[[^\]]*\])'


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


def advice_in(sentence):
    runs = re.findall(f"{KEYWORD}(?:, {KEYWORD})*", sentence)
    return [eval(f"dict({run})") for run in runs]


def pair(seed=0):
    process = VECMProcess([-0.4, 0.1], [1, -1])
    return pd.DataFrame(
        np.asarray(process.simulate(160, rng=seed)), QUARTERS, ["a", "b"]
    )


@each_call
def test_the_report_leads_with_the_plausible_ranks_and_keeps_to_them(name):
    report = report_of(name)
    plausible, rank = report.rank_test.plausible, report.results.coint_rank
    assert rank == report.rank_test.selected["guarded"]
    ends = re.match(r"The .*?plausible\D*(\d)(?: (?:or|to) (\d))?", report.findings[0])
    assert (int(ends[1]), int(ends[2] or ends[1])) == (plausible[0], plausible[-1])
    for other in {rank - 1, rank + 1} & set(plausible):
        assert "do not settle the rank" in report.findings[0]
        assert f"At rank {other} " in said(report)


@pytest.mark.parametrize("name", [name for name in CALLS if name != "broken"])
def test_the_terms_are_tested_in_the_model_that_is_shown(name):
    (data, keywords), report = CALLS[name], report_of(name)
    lag, rank = report.results.k_ar_diff, report.results.coint_rank

    def pvalue(cases, df, **changes):
        options = keywords | {"k_ar_diff": lag, "coint_rank": rank} | changes
        small, large = (
            PartialVECM(data, deterministic=case, **options).fit().llf for case in cases
        )
        return re.escape(stated(stats.chi2.sf(2 * (large - small), df)))

    drift = pvalue(("ci", "co"), data.shape[1] - rank, conditioning=None)
    assert re.search(rf"drift[a-z ]*\(?{drift}", said(report))
    trend = rf"trend[a-z ]*\({pvalue(('co', 'coli'), rank)}"
    assert re.search(trend if rank else "no relation to hold a trend", said(report))


@each_call
def test_all_advice_runs_and_does_what_it_says(name):
    (data, keywords), report = CALLS[name], report_of(name)
    for finding in report.findings:
        for advice in advice_in(finding):
            followed = analyze(data, **keywords | advice)
            if "LM test passes" in finding:
                assert followed.diagnostics.table.loc["lm", "pvalue"] > 0.05
            if "seasons" in advice:
                assert "Seasonal dummies" not in said(followed)
            if finding.startswith("At rank") and advice["coint_rank"] == 1:
                assert not (
                    equation := re.search(r"one relation, (.*?),", finding)
                ) or (equation[1] in said(followed))


def test_the_calls_give_every_kind_of_advice():
    given = {
        keyword
        for name in CALLS
        for advice in advice_in(said(report_of(name)))
        for keyword in advice
    }
    kinds = {"k_ar_diff", "coint_rank", "seasons", "outliers", "bootstrap"}
    assert kinds <= given


def test_a_slow_spread_is_found_where_pic_misses_it():
    speed = (1 - 0.5 ** (1 / 20)) / 2
    samples = VECMProcess([-speed, speed], [1, -1]).simulate(1000, reps=6, rng=0)
    options = {"deterministic": "ci", "maxlags": 1}
    found = [analyze(x, **options).results.coint_rank for x in samples]
    by_pic = [
        analyze(x, **options, coint_rank="pic").results.coint_rank for x in samples
    ]
    assert found.count(1) > 3 > by_pic.count(1)


def test_a_joint_test_is_run_where_the_rank_allows_it():
    fit = report_of("danish").results
    passive = [
        n
        for n, p in fit.test_weak_exogeneity(bootstrap=None).pvalue.items()
        if p > 0.05
    ]
    joint = fit.test_weak_exogeneity(passive, bootstrap=None)
    assert f"jointly ({stated(joint.pvalue)})" in said(report_of("danish"))
    # A bootstrap this small rejects nothing, which leaves too many series to test.
    report = analyze(DANISH, coint_rank=2, bootstrap="iid", reps=9)
    assert (report.weak_exogeneity.pvalue > 0.05).all()
    assert "jointly" not in said(report)


def test_a_weak_normalisation_is_not_quoted():
    data = pair().assign(idle=walks(160, 1, seed=1))[["idle", "a", "b"]]
    findings = said(analyze(data, coint_rank=1, deterministic="ci"))
    assert re.search(r"stationary error, [ab] = ", findings)
    assert "normalised on idle" in findings


def test_a_drifting_partial_system_gets_valid_rank_tests():
    report = report_of("drifting partial")
    assert report.results.deterministic == "coli"
    assert "do not apply" not in str(report)


def test_outliers_are_named_and_the_model_is_left_alone():
    data = pair()
    data.loc["2001Q3":] += 12
    report = analyze(data)
    (finding,) = (each for each in report.findings if "outlier" in each)
    assert (report.results.outliers, advice_in(finding)) == (
        [],
        [{"outliers": ["2001Q3"]}],
    )
    for outliers in "2001Q3", "auto":
        treated = analyze(data, outliers=outliers)
        assert treated.results.outliers == [pd.Period("2001Q3")]
        assert "There is an outlier" not in said(treated)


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
    assert str(loaded).endswith("results.summary()")


def test_a_released_report_keeps_its_choices_and_reasons():
    report = cointsel.load(Path(__file__).parents[1] / "released/0.1.0/report.pickle")
    assert "rank 1 (by PIC on the grid)" in said(report)
    assert "neither a trend nor a drift (p = 0.394)" in said(report)


def test_a_sample_too_short_for_a_trend_still_gets_a_report():
    windows = (DANISH.iloc[first : first + 9, :2] for first in range(8))
    reports = [analyze(window, coint_rank=1) for window in windows]
    assert any("no room for a trend" in said(report) for report in reports)
    assert "Unit-root tests are left out" in str(reports[0])
    assert not any("outlier" in said(report) for report in reports)


@pytest.mark.parametrize(("drift", "case"), [(0, "ci"), (1, "coli")])
def test_a_break_is_found_and_the_advice_treats_it(drift, case):
    data = pair().add(drift * np.arange(160), axis=0)
    data.loc["1995Q1":, "a"] += 15
    report = analyze(data, bootstrap="iid")
    (finding,) = (each for each in report.findings if "finds a shift" in each)
    assert report.model.breaks == []
    (advice,) = advice_in(finding)
    assert advice == {"breaks": ["1995Q1"], "deterministic": case}
    treated = analyze(data, **advice)
    assert treated.results.coint_rank == 1
    assert "outlier" not in said(treated)


def test_advice_on_a_break_shortens_a_search_that_would_not_fit():
    data = pair()
    data.loc["1986Q2":, "a"] += 15
    options = {"maxlags": 25, "deterministic": "ci"}
    report = analyze(data, bootstrap="iid", **options)
    (finding,) = (each for each in report.findings if "finds a shift" in each)
    (advice,) = advice_in(finding)
    assert advice["maxlags"] < 25
    assert analyze(data, **options | advice).model.breaks == [pd.Period("1986Q2")]


def test_a_changed_slope_is_reported():
    noise, steps = np.random.default_rng(0).standard_normal((2, 160))
    slope = np.linspace(1, 1.5, 160)
    data = np.column_stack([slope * steps.cumsum() + noise, steps.cumsum()])
    options = {"k_ar_diff": 0, "coint_rank": 1, "deterministic": "ci"}
    report = analyze(data, bootstrap="iid", reps=99, **options)
    assert "Constancy over the sample is rejected for beta" in said(report)


def test_stability_is_left_out_with_its_reason():
    assert "stability need a bootstrap" in str(report_of("danish"))
    options = {"maxlags": 0, "deterministic": "ci", "bootstrap": "iid", "reps": 499}
    text = " ".join(str(analyze(walks(1000, 10), coint_rank=0, **options)).split())
    assert "slow at this size. They are run with reps=199." in text


def test_a_case_that_flips_with_its_own_rank_is_called_unsettled(monkeypatch):
    def no_relation_under_a_trend(data, rule):
        return int(data.sample.terms.deterministic != "coli"), rule

    # Real samples seldom do this, so the rule is made to.
    monkeypatch.setattr(pretests, "resolve_rank", no_relation_under_a_trend)
    data = pair().add(np.arange(160), axis=0)
    data["a"] += 0.5 * np.arange(160)
    report = analyze(data)
    assert report.results.deterministic == "co"
    assert "do not settle that case" in said(report)
    assert "need no trend" not in said(report)


def test_the_lead_warns_of_a_rank_that_rests_on_an_outlier():
    data = pd.DataFrame(walks(160, 2), QUARTERS)
    data.iloc[80, 0] += 100  # so large a spike makes a random walk look stationary
    report = analyze(data, k_ar_diff=0, deterministic="ci")
    assert report.results.coint_rank > 0
    assert "with dummies for the outliers" in report.findings[0]


def test_no_break_is_ruled_out_while_an_outlier_hides_it():
    data = pair()
    data.loc["1995Q1":, "a"] += 8
    options = {"k_ar_diff": 0, "coint_rank": 1, "deterministic": "ci"}
    options |= {"bootstrap": "iid", "reps": 99}
    data.loc["2018Q1":] -= 400  # too late to be tried as a break
    hidden = said(analyze(data, **options))
    assert "search for a break is inconclusive" in hidden
    assert "no break" not in hidden
    treated = said(analyze(data, outliers="2018Q1", **options))
    assert "finds a shift in the level of the relations at 1995Q1" in treated
    assert "finds no break" in said(analyze(pair(), **options))


def test_a_trending_series_is_not_called_stationary():
    data = pd.DataFrame(walks(160, 3), QUARTERS, ["a", "b", "c"])
    data["c"] = np.arange(160) + np.random.default_rng(1).standard_normal(160)
    report = analyze(data, k_ar_diff=0, coint_rank=1, deterministic="coli")
    assert report.irreducible.equations.tolist() == ["c is stationary about a trend"]
    assert "stationary about a trend in just {c}" in said(report)
    full = analyze(data, coint_rank=3, deterministic="ci", breaks="2000Q1")
    assert "every series stationary about a shifting mean" in said(full)


@pytest.mark.parametrize("progress", [True, False])
def test_progress_reaches_the_search_for_irreducible_relations(progress, capsys):
    analyze(pair(), coint_rank=1, deterministic="ci", progress=progress)
    assert ("subsets" in capsys.readouterr().err) == progress
