"""missing="omit", against the literal regression and against the complete data."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import close, gaussian_llf, residuals

import cointsel
from cointsel._models.base import data_of
from cointsel.simulation import VECMProcess

MONTHS = pd.period_range("2010-01", periods=160, freq="M")
WHOLE = VECMProcess([-0.4, 0.1, 0], [1, -1, 0]).simulate(160, rng=0)
WHOLE = WHOLE.set_axis(MONTHS).set_axis(list("abc"), axis=1)
DATA = WHOLE.copy()
DATA.iloc[40, 0] = DATA.iloc[90:92, 2] = np.nan
QUICK = {"reps": 19, "rng": 0}


def model(data=DATA, kind=cointsel.VECM, **options):
    return kind(
        data, **{"coint_rank": 1, "deterministic": "ci", "missing": "omit"} | options
    )


@pytest.mark.parametrize("lags", [0, 2])
def test_the_likelihood_is_that_of_the_complete_observations(lags):
    change = DATA.diff()
    seasons = pd.get_dummies(MONTHS.month, dtype=float).set_axis(MONTHS)
    x = pd.concat(
        [DATA.shift(), seasons, *(change.shift(i + 1) for i in range(lags))], axis=1
    )
    x["trend"] = np.arange(160)
    rows = x.notna().all(axis=1) & change.notna().all(axis=1)
    fit = model(k_ar_diff=lags, coint_rank=3, deterministic="colo", seasons=12).fit()
    want = residuals(change[rows].to_numpy(), x[rows].to_numpy())
    assert fit.llf == pytest.approx(gaussian_llf(want))
    close(fit.resid, want)
    assert fit.residuals.index.equals(MONTHS[rows])
    assert fit.omitted == list(MONTHS[~rows][lags + 1 :])


@pytest.mark.parametrize("freq", ["MS", "ME", "W-FRI", "D", "h"])
def test_absent_dates_count_as_holes(freq):
    dated = DATA.set_axis(pd.date_range("2010", periods=160, freq=freq))
    fit, full = model(dated.dropna()).fit(), model(dated).fit()
    assert (fit.llf, fit.omitted) == (pytest.approx(full.llf), full.omitted)


def everything(each):
    fit = each.fit()
    structural = fit.structural(**QUICK)
    return [
        each.rank_test(bootstrap="wild", **QUICK).table,
        each.find_breaks(**QUICK).table,
        each.rolling(60, 10).trace,
        fit.intervals(**QUICK).loadings,
        fit.diagnostics(bootstrap="iid", **QUICK).table,
        fit.stability(**QUICK).table,
        fit.test_granger_causality("a", bootstrap="iid", **QUICK).table["pvalue"],
        fit.test_weak_exogeneity(bootstrap="iid", **QUICK).table,
        fit.irf(2, method="kilian", **QUICK).conf_int(),
        fit.get_forecast(2, bootstrap="wild", **QUICK).conf_int(),
        fit.get_prediction().predicted_mean,
        fit.common_trends,
        fit.zscores,
        structural.shocks,
        structural.historical_decomposition().contributions,
    ]


def test_no_result_depends_on_what_stands_in_a_hole():
    plain = model()
    sample = data_of(plain).sample
    other = model(replace(sample, levels=sample.levels + 50 * sample.missing))
    for got, want in zip(everything(other), everything(plain), strict=True):
        close(got, want, 1e-6)


def test_breaks_outliers_and_windows_keep_their_dates():
    search = model().find_breaks(bootstrap=None)
    for date in MONTHS[[39, 60, 91]]:
        ratio = 2 * (model(breaks=date).fit().llf - model().fit().llf)
        assert search.profile[date] == pytest.approx(ratio, rel=1e-5)
    jumped = DATA.copy()
    jumped.iloc[120:] += 15
    assert model(jumped, outliers="auto").outliers == [MONTHS[120]]
    window = model(DATA[30:100]).rank_test().table["trace"][:3]
    close(model().rolling(70).trace.loc[MONTHS[99]], window)


@pytest.mark.parametrize("row", [-1, -2], ids=["edge", "hole"])
def test_a_forecast_uses_every_known_cell(row):
    data = WHOLE.copy()
    data.iloc[row, 0] = np.nan
    right = model(WHOLE[:row], k_ar_diff=2).fit().get_forecast(4, scenario=data[row:])
    fit = pickle.loads(pickle.dumps(model(data, k_ar_diff=2).fit()))
    appended = model(WHOLE[:row], k_ar_diff=2).fit().append(data[row:])
    for forecast in fit.get_forecast(2), appended.get_forecast(2):
        dates = forecast.predicted_mean.index
        assert dates[0] == MONTHS[-1] + int(row == -2)
        close(forecast.predicted_mean, right.predicted_mean.loc[dates])
        close(forecast.se_mean, right.se_mean.loc[dates])


def test_new_rows_revise_an_edge_or_follow_it():
    fit = model(DATA[:91]).fit()
    assert fit.append(WHOLE[90:]).omitted == list(MONTHS[40:43])
    for rows in DATA[91:], DATA[91:].dropna(), DATA[90:]:
        assert fit.append(rows, refit=True).llf == pytest.approx(model().fit().llf)
    close(fit.apply(DATA.dropna()).resid, fit.append(DATA[91:]).resid)


def test_selection_the_report_and_its_code_take_holes():
    assert cointsel.PICSelector(DATA, missing="omit").fit().order.coint_rank == 1
    assert model(kind=cointsel.ReducedRankVECM).fit().nobs == model().fit().nobs
    report, names = cointsel.analyze(DATA, **QUICK), {"data": DATA}
    exec(report.code, names)
    assert names["results"].llf == pytest.approx(report.results.llf)
    assert "2013-05" in " ".join(report.findings)


def test_what_cannot_be_omitted_is_refused_with_a_remedy_that_works():
    with pytest.raises(ValueError, match='missing="omit"'):
        model(missing="drop")
    with pytest.raises(ValueError, match="would not hold"):
        model(WHOLE.mask(np.random.default_rng(0).random(WHOLE.shape) < 0.1))
    with pytest.raises(ValueError, match="leave only"):
        model(k_ar_diff=30)
    with pytest.raises(ValueError, match=r"'a' ends at 2012-06, and 'b' starts"):
        model(WHOLE.assign(a=WHOLE["a"][:30], b=WHOLE["b"][60:]))
    for data in WHOLE, WHOLE.to_timestamp():
        data = data.assign(a=data["a"][::3])
        with pytest.raises(ValueError, match="quarterly") as refusal:
            model(data)
        remedy = str(refusal.value).split(" with ")[-1].removesuffix(".")
        assert model(eval(remedy, {"data": data})).fit().nobs == 52


def test_zscores_keep_the_scale_of_the_estimation_sample():
    fit = model(WHOLE[:100]).fit()
    errors = WHOLE @ fit.beta
    want = (errors - errors[:100].mean()) / errors[:100].std()
    close(fit.append(WHOLE[100:]).zscores, want)
