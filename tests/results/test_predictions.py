"""Scenarios, predictions within the sample, original units and half-lives."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import FITS, close, each_fit, future, walks
from scipy import stats

import cointsel
from cointsel import PartialVECM
from cointsel._core.dynamics.half_life import halving_time
from cointsel._results.base import record_of

DANISH = cointsel.datasets.load_danish()
LOGGED = PartialVECM.from_formula(
    "np.log(lrm) + I(100 * np.log(lry)) + ide ~ np.log10(ibo)",
    np.exp(DANISH),
    coint_rank=1,
).fit()


def stacked_covariance(fit, steps):
    phi, sigma = fit.ma_rep(steps), record_of(fit).system.sigma
    blocks = [[phi[h - s] * (s <= h) for s in range(steps)] for h in range(steps)]
    return np.block(blocks) @ np.kron(np.eye(steps), sigma) @ np.block(blocks).T


@each_fit
def test_a_scenario_is_the_conditional_normal(fit):
    plain = fit.get_forecast(4, **future(fit, 4))
    mean = plain.predicted_mean.join(plain.conditioning)
    scenario = mean * np.nan
    scenario.iloc[2, 0] = mean.iloc[2, 0] + 0.02
    scenario.iloc[[0, 3], -1] = mean.iloc[[0, 3], -1] - 0.01
    fixed, cov = scenario.notna().to_numpy().ravel(), stacked_covariance(fit, 4)
    gain = cov[:, fixed] @ np.linalg.inv(cov[np.ix_(fixed, fixed)])
    revision = gain @ (scenario - mean).to_numpy().ravel()[fixed]
    variance = np.diag(cov - gain @ cov[fixed]).clip(0).reshape(4, -1)

    shuffled = scenario.dropna(how="all").iloc[::-1, ::-1]
    got = fit.get_forecast(4, scenario=shuffled, **future(fit, 4))
    got = pickle.loads(pickle.dumps(got))
    close(got.predicted_mean.join(got.conditioning) - mean, revision.reshape(4, -1))
    close(got.se_mean**2, variance[:, : fit.neqs])
    assert "The scenario fixes" in str(got)


def test_the_chart_shows_the_fixed_path_of_a_conditioning_variable():
    figure = FITS["partial"].get_forecast(4, scenario={"ide": [0.08, 0.09]}).plot()
    assert [ax.get_title("left") for ax in figure.axes] == ["lrm", "lry", "ide"]
    assert figure.axes[-1].lines[-1].get_ydata().tolist() == [0.08, 0.09]


def test_one_fixed_trading_day_is_not_taken_for_the_next():
    days = pd.bdate_range("2024-01-01", periods=85).delete(20)
    data = pd.DataFrame(walks(84, 2), days, ["a", "b"])
    fit = PartialVECM(data[:80], coint_rank=1).fit()
    got = fit.get_forecast(4, scenario=data[["b"]].iloc[[82]])
    assert got.se_mean["b"].eq(0).tolist() == [False, False, True, False]
    after_holiday = data[["b"]].iloc[[80, 82, 83]]
    assert fit.get_forecast(3, scenario=after_holiday).se_mean.index.equals(
        after_holiday.index
    )


@each_fit
def test_static_predictions_run_on_into_the_forecasts(fit):
    got = fit.get_prediction(end="1988Q2", **future(fit, 3))
    forecast = fit.get_forecast(3, **future(fit, 3))
    close(got.predicted_mean, pd.concat([fit.fitted, forecast.predicted_mean]))
    close(got.se_mean[-3:], forecast.se_mean)
    close(got.se_mean.iloc[0] ** 2, fit.sigma_u.diagonal())
    assert len(got.plot().axes) == fit.neqs


@pytest.mark.parametrize("dynamic", ["1985Q1", 4, pd.Timestamp("1985-02-15")])
def test_dynamic_predictions_are_forecasts_from_an_earlier_origin(dynamic):
    fit = FITS["partial"]
    got = fit.get_prediction("1984", "1986", dynamic=dynamic)
    early = fit.apply(DANISH[:"1984"]).get_forecast(8, conditioning=DANISH)
    close(got.predicted_mean[:4], fit.fitted["1984":"1984"])
    close(got.predicted_mean[4:], early.predicted_mean)
    close(got.se_mean[4:], early.se_mean)


def test_errors_made_given_the_conditioning_variables_carry_on_past_the_sample():
    fit, rng = FITS["partial"], np.random.default_rng(0)
    systems = [record_of(fit).conditional_system] * 3 + [record_of(fit).system] * 4
    errors = [np.zeros((200_000, 4))] * 2
    for system in systems:
        shocks = rng.multivariate_normal(np.zeros(4), system.sigma, 200_000)
        first, second = system.var_rep
        errors.append(errors[-1] @ first.T + errors[-2] @ second.T + shocks)
    got = fit.get_prediction("1987Q1", "1988Q3", dynamic=True)
    np.testing.assert_allclose(
        got.se_mean, np.std(errors[2:], axis=1)[:, :2], rtol=0.01
    )


@pytest.mark.parametrize("centre", ["median", "mean"])
def test_original_units_are_lognormal(centre):
    logs = LOGGED.get_forecast(5)
    got = pickle.loads(pickle.dumps(logs.in_original_units(centre)))
    assert [*got.predicted_mean, *got.conditioning] == ["lrm", "lry", "ide", "ibo"]
    for i, scale in enumerate([1, 100]):
        mean, stderr = logs.predicted_mean.iloc[:, i], logs.se_mean.iloc[:, i]
        law = stats.lognorm(stderr / scale, scale=np.exp(mean / scale))
        expected = [getattr(law, centre)(), law.std(), *law.interval(0.9)]
        close(got.summary_frame(0.1, endog=i), np.transpose(expected))
    close(got.predicted_mean["ide"], logs.predicted_mean["ide"])
    assert f"the {centre} in the original units" in " ".join(got.summary().notes)
    observed, predicted = got.plot().axes[0].lines
    assert observed.get_ydata()[-1] == pytest.approx(np.exp(DANISH["lrm"].iloc[-1]))
    assert predicted.get_label() == f"forecast ({centre})"


def test_a_scenario_may_be_in_the_original_units():
    got = LOGGED.get_forecast(2, scenario={"lry": 450.0, "ibo": [1.1]})
    close(got.predicted_mean.iloc[:, 1], 100 * np.log([450, 450]))
    assert got.conditioning.iloc[0, 0] == pytest.approx(np.log10(1.1))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda f: f.get_forecast(2, scenario={"x": 1}), "'x', which is not among"),
        (lambda f: f.get_forecast(2, scenario={"ibo": [1, 2, 3]}), "Raise steps"),
        (lambda f: f.get_forecast(2, scenario=DANISH), "'lrm' at 1974Q1"),
        (lambda f: f.get_forecast(2, scenario={"ibo": np.inf}), "1987Q4"),
        (lambda f: f.get_forecast(2, scenario=np.ones((2, 3))), "a column for each"),
        (lambda f: f.get_forecast(2, conditioning={"ibo": 1}), "use scenario="),
        (lambda f: f.get_forecast(2).in_original_units(), "logarithm"),
        (lambda f: f.get_prediction("1974Q2"), "1974Q3"),
        (lambda f: f.get_prediction("1960"), "before the data"),
        (lambda f: f.get_prediction("1980", "1979"), "before the first"),
        (lambda f: f.get_prediction("soon"), "neither a row number nor a date"),
    ],
)
def test_refusals_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(FITS["full"])


def test_the_half_life_of_a_first_order_relation():
    fit = FITS["one equation"]
    first_order = PartialVECM(
        DANISH, k_ar_diff=0, coint_rank=1, deterministic="ci"
    ).fit()
    root = 1 + (first_order.beta.T @ first_order.alpha).item()
    assert first_order.half_life["ec1"] == pytest.approx(np.log(0.5) / np.log(root))
    assert f"{fit.half_life['ec1']:.1f}" in fit.summary().tables[3].as_text()
    responses = np.array([[1, 0.8, 0.5], [1, -1, 1], [1, 1.1, 1.2]])
    assert halving_time(responses).tolist() == [2, np.inf, np.inf]


STAMPS = {
    "periods": DANISH.index,
    "starts": DANISH.index.to_timestamp(),
    "inferred": pd.DatetimeIndex(DANISH.index.to_timestamp(), freq="infer"),
    "ends": DANISH.index.to_timestamp(how="end").normalize(),
}


@pytest.mark.parametrize("index", STAMPS.values(), ids=STAMPS)
@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("1984Q1", "1984Q4"),
        (1984, 1984),
        (pd.Period("1984"), pd.Period("1984")),
        ("1984-03-31", pd.Timestamp("1984-10-01")),
        ((1984, 1), 1984.75),
        (40, -12),
    ],
)
def test_every_spelling_of_a_date_names_the_same_quarters(index, start, end):
    fit = PartialVECM(DANISH.set_axis(index), coint_rank=1).fit()
    assert fit.get_prediction(start, end).predicted_mean.index.equals(index[40:44])


@pytest.mark.parametrize("index", STAMPS.values(), ids=STAMPS)
def test_a_scenario_names_one_period_by_any_of_its_dates(index):
    fit = PartialVECM(DANISH.set_axis(index), coint_rank=1).fit()
    for date in "1988Q1", "1988-01-01", "1988-03-31":
        path = fit.get_forecast(5, scenario={"ibo": {date: 0.5}}).predicted_mean["ibo"]
        assert (path == 0.5).tolist() == [False, True, False, False, False]
    with pytest.raises(ValueError, match="covers several periods"):
        fit.get_forecast(5, scenario={"ibo": {pd.Period("1988"): 0.5}})


def test_integer_labels_are_not_taken_for_positions():
    fit = PartialVECM(DANISH.set_axis(range(1, 56)), coint_rank=1).fit()
    assert fit.get_prediction(54, 57).predicted_mean.index.tolist() == [54, 55, 56, 57]


def test_a_prediction_ends_at_its_date_across_a_holiday():
    days = pd.bdate_range("2021-01-04", periods=56).delete(47)
    data = DANISH.set_axis(days)
    fit = PartialVECM(data.iloc[:44, :3], exog=data["ide"][:44], coint_rank=1).fit()
    found = fit.get_prediction(days[44], days[50], exog=data["ide"]).predicted_mean
    assert found.index.equals(days[44:51])
    close(found, fit.get_forecast(7, exog=data["ide"]).predicted_mean)
