import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import FITS, build, close, each_fit, future, gretl_cases
from statsmodels.tsa.api import VAR

from cointsel import Order, PartialVECM, PICSelector, evaluate_forecasts
from cointsel._results.base import record_of


@gretl_cases("fit")
def test_forecasts_and_responses_agree_with_gretl(case):
    want, res = case["expected"], build(case).fit()
    forecast = res.get_forecast(8, exog=np.zeros(8) if case["exog"] else None)
    if case["conditioning"]:  # gretl gives none, so the first step is checked by hand
        given = res.get_forecast(
            1, forecast.conditioning, np.zeros(1) if case["exog"] else None
        )
        close(given.predicted_mean, forecast.predicted_mean[:1])
        close(given.se_mean, [np.sqrt(np.diag(want["sigma_u"]))], 1e-6)
        return
    close(forecast.predicted_mean, want["forecast"], 1e-6)
    close(forecast.se_mean, want["forecast_se"], 1e-6)
    close(res.irf(8).orth_irfs, want["irf"], 1e-6)
    close(res.fevd(8).decomp, np.swapaxes(want["fevd"], 0, 1), 1e-6)


@each_fit
def test_intervals(fit):
    forecast = fit.get_forecast(3, **future(fit, 3))
    name = fit.names[0]
    frame = forecast.summary_frame(0.1, endog=name)
    close(frame["mean_ci_upper"] - frame["mean"], 1.6448536 * forecast.se_mean[name])
    close(forecast.conf_int(0.1)[f"lower {name}"], frame["mean_ci_lower"])
    assert "1988Q2" in str(forecast)


def test_a_scenario_runs_through_the_equations():
    fit = FITS["partial"]
    path = np.array([[0.1, 0.08], [0.12, 0.07], [0.13, 0.09]])
    x = np.vstack([record_of(fit).sample.levels, np.hstack([path, path])])
    for t in range(55, 58):
        error = fit.long_run.T @ [*x[t - 1], t]
        short = fit.gamma @ (x[t - 1] - x[t - 2]) + fit.omega @ (
            x[t, 2:] - x[t - 1, 2:]
        )
        x[t, :2] = x[t - 1, :2] + fit.alpha @ error + short + fit.const[:, 0]
    dated = pd.DataFrame(
        np.vstack([np.zeros(2), path]),
        pd.period_range("1987Q3", periods=4, freq="Q"),
        ["ibo", "ide"],
    )
    for form in (
        path,
        dated,
        dated.iloc[::-1, ::-1],
        dated.to_timestamp(),
        {"ide": path[:, 1], "ibo": path[:, 0]},
    ):
        close(fit.get_forecast(3, form).predicted_mean, x[55:, :2])
    close(fit.get_forecast(1, {"ibo": 0.1, "ide": 0.08}).predicted_mean, x[55:56, :2])


def test_raw_columns_go_through_the_formula_also_once_it_is_saved(danish):
    data = danish.assign(
        rate=np.exp(danish.ibo),
        total=danish.ide.cumsum(),
        q=danish.index.quarter.astype(str).map("q{}".format),
    )
    res = PartialVECM.from_formula(
        "lrm + lry ~ np.log(rate) + total.diff()", data[:-3], exog="C(q)", coint_rank=1
    ).fit()
    ready = danish[-3:].rename(columns={"ibo": "np.log(rate)", "ide": "total.diff()"})
    dummies = np.eye(4)[:3, 1:]
    want = res.get_forecast(3, ready, dummies).predicted_mean
    close(res.get_forecast(3, data[-3:], data[-3:]).predicted_mean, want)
    loaded = pickle.loads(pickle.dumps(res))
    close(loaded.get_forecast(3, ready, dummies).predicted_mean, want)
    close(loaded.get_forecast(3, data[-3:], data[-3:]).predicted_mean, want)


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2000", periods=57, freq="M"),
        pd.period_range("1900", periods=57, freq="Y"),
        pd.DatetimeIndex(pd.date_range("2000", periods=57, freq="QE").to_numpy()),
        pd.DatetimeIndex(pd.date_range("2000", periods=57, freq="MS").to_numpy())
        + pd.Timedelta(days=14),
        pd.date_range("2000", periods=57, freq="W"),
        pd.date_range("2000", periods=57, freq="h", tz="Asia/Tokyo"),
        pd.bdate_range("2020-01-02", periods=59).delete([3, 9]),
        pd.Index(range(1800, 2085, 5)),
        pd.RangeIndex(57),
    ],
    ids=lambda index: str(index[-1]),
)
def test_the_index_continues(danish, index):
    res = PartialVECM(danish.set_axis(index[:55]), coint_rank=1).fit()
    assert list(res.get_forecast(2).predicted_mean.index) == list(index[55:])


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("terms", {}, "needs future values of exog"),
        ("full", {"conditioning": np.ones(2)}, "has no conditioning"),
        ("partial", {"conditioning": np.ones((1, 2))}, "at least 2 rows"),
        ("partial", {"conditioning": {"ibo": 0.1}}, "the columns ibo, ide"),
        ("partial", {"conditioning": [[1, 1], [1, np.nan]]}, "'ide' at 1988Q1"),
        (
            "partial",
            {
                "conditioning": pd.DataFrame(
                    {"ibo": 1, "ide": 1}, pd.period_range("1980Q1", periods=4, freq="Q")
                )
            },
            "from 1987Q4",
        ),
    ],
)
def test_mistakes(name, keywords, message):
    with pytest.raises(ValueError, match=message):
        FITS[name].get_forecast(2, **keywords)


@pytest.mark.parametrize("differences", [False, True])
def test_evaluation_equals_a_literal_loop(us, differences):
    data = us.iloc[:, :3]
    x = data.to_numpy()
    contest = evaluate_forecasts(
        data,
        ["var", (1, 1)],
        start="2002Q1",
        horizon=2,
        maxlags=3,
        differences=differences,
    )
    order = VAR(x[:172]).select_order(4).selected_orders["bic"]
    errors = []
    for t in range(172, 202):
        path = np.vstack([x[t - 1], VAR(x[:t]).fit(order).forecast(x[:t], 2)])
        truth = x[t - 1 : t + 2]
        errors.append(
            np.diff(truth - path, axis=0) if differences else (truth - path)[1:]
        )
    e = np.array(errors)
    msfe, stacked = e[:, 1].T @ e[:, 1] / 30, e.reshape(30, 6)
    want = [
        np.trace(msfe),
        np.linalg.det(msfe),
        np.linalg.det(stacked.T @ stacked / 30),
    ]
    np.testing.assert_allclose(contest.losses.loc["var", 2], want, rtol=1e-6)
    close(
        contest.gains.loc["(1, 1)"],
        100 * np.log(contest.losses.loc["var"] / contest.losses.loc["(1, 1)"]),
    )
    close(contest.errors.loc["var"], e.reshape(-1, 3), 1e-6)
    assert len(contest.plot().axes) == 3


def test_rules_see_only_the_past(danish):
    def own(past):
        return (
            PICSelector(past, maxlags=1, deterministic="co", short_run=True)
            .fit()
            .best_model()
        )

    contest = evaluate_forecasts(
        danish, ["hq-pic", own], start=-6, horizon=2, maxlags=1, reselect=True
    )
    close(contest.errors.loc["own"], contest.errors.loc["hq-pic"])
    assert isinstance(contest.orders["own"], Order)
    assert contest.gains["gfesm"].isna().tolist() == [False, True] * 2
    assert "GFESM needs" in str(contest)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"start": "1987Q3"}, "horizon=4"),
        ({"start": "soon"}, "start='soon'"),
        ({"baseline": "x"}, "baseline"),
        ({"specifications": ["best"]}, "must be one of"),
    ],
)
def test_evaluation_mistakes(danish, keywords, message):
    with pytest.raises(ValueError, match=message):
        evaluate_forecasts(danish, **keywords)


def scenario_fit(data, right="ibo"):
    return PartialVECM.from_formula(f"lrm + lry ~ {right}", data, coint_rank=1).fit()


def test_a_scenario_goes_through_terms_that_use_the_index(danish):
    fit = scenario_fit(danish, "I(ibo + ibo.index.quarter / 100)")
    forecast = fit.get_forecast(2, {"ibo": [0.1, 0.1]})
    close(forecast.conditioning, [[0.14], [0.11]])


def test_a_scenario_may_not_change_the_past(danish):
    with pytest.raises(ValueError, match="past values"):
        scenario_fit(danish, "I(ibo.rank())").get_forecast(2, {"ibo": [0, 0]})
    forecast = scenario_fit(danish, "center(ibo)").get_forecast(1, {"ibo": [1]})
    close(forecast.conditioning, [[1 - danish["ibo"].mean()]])


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_keeps_the_formula(danish, duplicate):
    fit = duplicate(scenario_fit(danish, "np.log(ibo)"))
    close(fit.get_forecast(1, {"ibo": [0.1]}).conditioning, [[np.log(0.1)]])


@pytest.mark.parametrize("rows", [slice(None), slice(50, None)])
def test_numbered_rows_must_cover_the_forecast(danish, rows):
    data = danish.reset_index(drop=True)
    fit, path = scenario_fit(data[:50]), data[["ibo"]][rows]
    close(fit.get_forecast(5, path).conditioning, data[["ibo"]][50:])
    with pytest.raises(ValueError, match="from 50 to 55"):
        fit.get_forecast(6, path)


def test_a_daily_scenario_brings_its_holidays(danish):
    data = danish.set_axis(pd.bdate_range("2020-01-01", periods=56).delete(52))
    forecast = scenario_fit(data[:50]).get_forecast(5, data[["ibo"]])
    assert forecast.predicted_mean.index.equals(data.index[50:])
    close(forecast.conditioning, data[["ibo"]][50:])


def test_a_function_must_fit_up_to_the_origin(danish):
    def peeks(data):
        return PartialVECM(danish, coint_rank=1)

    def lags_behind(data):
        return PartialVECM(data[:-1], coint_rank=1)

    for build_model in peeks, lags_behind:
        with pytest.raises(ValueError, match="must end with the last row"):
            evaluate_forecasts(danish, ["var", build_model], start=50, horizon=1)


def test_one_specification_needs_no_list(danish):
    one, listed = (
        evaluate_forecasts(danish, given, start=50, horizon=1)
        for given in ((1, 1), [(1, 1)])
    )
    close(one.errors, listed.errors)
