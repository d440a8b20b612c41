"""New rows and scenarios are placed by the sample's calendar, or refused."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from helpers import close

import cointsel

QUARTERS = pd.period_range("1990Q1", periods=120, freq="Q")
TRADING_DAYS = pd.bdate_range("2010", periods=1500).delete(np.arange(17, 1500, 41))


def prices(index):
    shocks = np.random.default_rng(0).standard_normal((len(index), 4))
    trend = shocks[:, :1].cumsum(axis=0)
    values = np.c_[trend + shocks[:, 1:3], shocks[:, 3].cumsum()]
    return pd.DataFrame(values + 50, index, list("abc"))


def model(data, **options):
    return cointsel.VECM(data, **{"coint_rank": 1, "deterministic": "ci"} | options)


@pytest.mark.parametrize("freq", ["D", "h", "B", None])
@pytest.mark.parametrize("rows", [[303, 304, 305], [300, 301, 306]])
def test_a_later_scenario_is_never_moved_forward(freq, rows):
    index = pd.date_range("2020", periods=320, freq=freq) if freq else TRADING_DAYS
    data = prices(index)
    with pytest.raises(ValueError, match="the forecast is for"):
        model(data[:300]).fit().get_forecast(3, scenario={"a": data["a"].iloc[rows]})


def test_a_list_goes_by_position_in_undated_data():
    data = prices(range(200)).to_numpy()
    fit = model(data).fit().apply(data[-5:])
    forecast = fit.get_forecast(12, scenario={"y1": [np.nan] * 11 + [50.0]})
    assert np.flatnonzero(forecast.se_mean["y1"] == 0).tolist() == [11]


def test_a_break_comes_on_its_date_after_apply_to_earlier_trading_days():
    data = prices(TRADING_DAYS)
    data.iloc[1100:, 0] += 30
    fit = model(data[1000:], breaks=data.index[1100]).fit()
    early = fit.apply(data[:300])
    for stop in 700, 1200:
        close(early.append(data[300:stop]).resid, fit.apply(data[:stop]).resid)
    path = early.get_forecast(900).predicted_mean["a"]
    assert path.diff().idxmax() == data.index[1100]


def test_row_numbers_are_not_taken_for_years():
    data = prices(pd.RangeIndex(2500))
    fit = model(data[:1500], deterministic="coli").fit()
    close(fit.apply(data[1700:2000]).resid, fit.apply(data).resid[1700:1998])


@pytest.mark.parametrize("freq", ["ME", "BME", "BMS", "QE"])
def test_a_few_rows_keep_the_calendar(freq):
    data = prices(pd.DatetimeIndex(list(pd.date_range("1990", periods=110, freq=freq))))
    fit = model(data[:80], k_ar_diff=0).fit()
    for start in range(90, 102):
        forecast = fit.apply(data[start : start + 2]).get_forecast(6)
        assert forecast.predicted_mean.index.equals(data.index[start + 2 : start + 8])


@pytest.mark.parametrize(("own", "other"), [("ME", "MS"), ("QS", "QE"), ("YE", "YS")])
def test_the_next_period_may_be_dated_at_its_other_end(own, other):
    data = prices(pd.date_range("1950", periods=64, freq=own))
    rows = data.set_axis(pd.date_range("1950", periods=64, freq=other))[60:]
    assert model(data[:60]).fit().append(rows).dates.equals(data.index)


@pytest.mark.parametrize("term", ["c / c.max()", "c - np.min(c)", "c / c['1995Q1']"])
def test_new_rows_keep_the_scale_of_the_sample(term, tmp_path):
    data = prices(QUARTERS)
    data.iloc[110:115, 2] += 40
    data.iloc[115:, 2] -= 40
    formula, c = f"a + b + I({term}) ~ 1", data["c"]
    fit = cointsel.VECM.from_formula(formula, data[:100], coint_rank=1).fit()
    fit.save(tmp_path / "fit.pickle")
    slope, level = np.polyfit(c[:100], fit.y_all[2], 1)
    for results in fit, cointsel.load(tmp_path / "fit.pickle"):
        close(results.append(data[100:]).y_all[2], level + slope * c)
        close(results.apply(data[105:]).y_all[2], level + slope * c[105:])


def test_a_function_that_rescales_the_past_is_refused():
    def share(x):
        return x / x.max()

    data = prices(QUARTERS)
    data.iloc[[10, 110], 2] = 70, 90
    fit = cointsel.VECM.from_formula("a + b + share(c) ~ 1", data[:100]).fit()
    with pytest.raises(ValueError, match="past values"):
        fit.append(data[100:])


@pytest.mark.parametrize("rows", [30, 41])
def test_dummies_return_once_a_refit_has_the_rows_for_them(rows):
    data = prices(QUARTERS)
    fit = model(data, breaks="2000Q1", outliers="2010Q1").fit()
    short = fit.apply(data[:rows], refit=True)
    assert "2000Q1, 2010Q1" in " ".join(short.summary().notes)
    again = short.append(data[rows:], refit=True)
    assert (again.breaks, again.outliers) == (fit.breaks, fit.outliers)
    assert again.llf == pytest.approx(fit.llf)


def test_a_refit_keeps_the_normalisation():
    data = cointsel.datasets.load_danish()
    zeros = ["beta[ibo, 1] = 0", "beta[lrm, 2] = 0"]
    fit = model(data, coint_rank=2).fit(zeros, normalize=["lry", "ide"])
    close(fit.apply(data, refit=True).beta, fit.beta, 1e-6)


def test_a_scenario_states_its_distance_and_warns_of_wrong_units():
    fit = model(cointsel.datasets.load_danish()).fit()
    plain = fit.get_forecast(1)
    value = (plain.predicted_mean + 2.5 * plain.se_mean)["ibo"].iloc[0]
    assert "2.5 standard" in str(fit.get_forecast(1, scenario={"ibo": value}))
    with pytest.warns(cointsel.CointselWarning, match="units"):
        fit.get_forecast(1, scenario={"ibo": 12})


def test_long_forecasts_need_little_memory_and_impossible_ones_are_refused():
    data = prices(range(1500))
    fit = model(data, conditioning=["c"]).fit()
    tracemalloc.start()
    fit.get_prediction(None, 2000, True)
    fit.get_forecast(1000, scenario={"a": data["a"].iloc[-1]})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**24
    for call in fit.get_forecast, fit.irf, fit.fevd, fit.ma_rep:
        with pytest.raises(ValueError, match=r"100,?000"):
            call(10**15)
    with pytest.raises(ValueError, match="pairs"):
        model(prices(range(100_000))).find_breaks(2, trim=0.3)
