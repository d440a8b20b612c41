"""A fit on other and longer data."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import FITS, close, each_fit, future, walks
from scipy import stats

import cointsel
from cointsel import PartialVECM

DANISH = cointsel.datasets.load_danish()
DATED = {"deterministic": "coli", "coint_rank": 1, "seasons": 4}


def own_regressors(fit, rows):
    names = ("exog", "exog_coint")
    return {n: getattr(fit, n)[rows] for n in names if getattr(fit, n) is not None}


@each_fit
def test_applied_to_its_own_data_a_fit_is_unchanged(fit):
    same = fit.apply(DANISH.iloc[::-1, ::-1], **own_regressors(fit, np.s_[::-1]))
    assert same.llf == pytest.approx(fit.llf)
    close(same.resid, fit.resid)
    close(same.bse, fit.bse)
    loaded = pickle.loads(pickle.dumps(same))
    assert "come from another sample" in str(loaded)
    assert "come from another sample" in str(loaded.get_forecast(1, **future(fit, 1)))
    again = loaded.apply(DANISH, **own_regressors(fit, np.s_[:]), refit=True)
    assert again.llf == pytest.approx(fit.llf)
    assert "another sample" not in str(again)


@each_fit
def test_appending_its_forecasts_leaves_the_later_ones(fit):
    forecast = fit.get_forecast(6, **future(fit, 6))
    path = forecast.predicted_mean.join(forecast.conditioning)
    longer = fit.append(path[:2], **future(fit, 2)).append(
        path.iloc[2], **future(fit, 1)
    )
    later = longer.get_forecast(3, **future(fit, 3)).predicted_mean
    close(later, forecast.predicted_mean[3:], 1e-9)
    assert later.index.equals(path.index[3:])
    assert longer.model.endog.shape[0] == len(DANISH) + 3


@pytest.mark.parametrize(
    "index",
    [
        DANISH.index,
        DANISH.index.to_timestamp(),
        DANISH.index.to_timestamp(how="end").normalize(),
        pd.date_range("2020-01-03", periods=55, freq="W-FRI", tz="Europe/Paris"),
        pd.RangeIndex(55),
        pd.Index(range(1950, 2005), name="year"),
    ],
    ids=["periods", "starts", "ends", "weeks", "rows", "years"],
)
@pytest.mark.parametrize("rows", [np.s_[:3], np.s_[2:20], np.s_[21:], np.s_[50:53]])
def test_trend_and_seasons_stay_tied_to_their_dates(index, rows):
    data = DANISH.set_axis(index)
    fit = PartialVECM(data.iloc[6:47], **DATED).fit()
    # The equations written out, with the trend and seasons counted from row 6.
    x, t = data.to_numpy(), np.arange(2, 55)
    change = np.diff(x, axis=0)
    seasons = ((t - 6)[:, None] % 4 == np.arange(3)) - 0.25
    errors = x[1:-1] @ fit.beta + (t - 6)[:, None] * fit.lin_trend_coint
    predicted = errors @ fit.alpha.T + change[:-1] @ fit.gamma.T
    expected = change[1:] - predicted - fit.const.T - seasons @ fit.seasonal.T
    applied, kept = fit.apply(data.iloc[rows]), np.arange(55)[rows][2:]
    close(applied.residuals, expected[kept - 2], 1e-8)
    assert applied.residuals.index.equals(index[kept])
    density = stats.multivariate_normal(cov=fit.sigma_u).logpdf(applied.resid)
    assert applied.llf == pytest.approx(density.sum())


def test_weekday_seasons_follow_the_calendar_in_new_data():
    days = pd.bdate_range("2022-01-03", periods=320).delete([17, 90, 251, 280])
    data = pd.DataFrame(walks(316, 2), days, ["a", "b"])
    fit = PartialVECM(data[:240], deterministic="co", seasons=5, coint_rank=1).fit()
    longer = fit.append(data[240:])
    close(fit.apply(data[263:]).resid, longer.resid[263:], 1e-9)
    dummies = np.eye(5)[days.day_of_week][2:, :4] - 0.2
    change = data.diff().to_numpy()
    rest = data.to_numpy()[1:-1] @ fit.pi.T + change[1:-1] @ fit.gamma.T + fit.const.T
    close(longer.resid, change[2:] - rest - dummies @ fit.seasonal.T, 1e-9)


@pytest.mark.parametrize("saved", [False, True], ids=["fresh", "loaded"])
def test_a_formula_is_evaluated_again_with_what_it_learned(saved):
    raw = np.exp(DANISH).assign(shock=np.cos(np.arange(55.0)))
    formula = "np.log(lrm) + center(lry) ~ np.log(ibo)"
    old = PartialVECM.from_formula(
        formula, raw[:45], exog="shock.shift()", **DATED
    ).fit()
    fit = old
    for rows in raw[45:50], raw[50:]:
        fit = (pickle.loads(pickle.dumps(fit)) if saved else fit).append(rows)
    by_hand = {
        "np.log(lrm)": DANISH["lrm"],
        "center(lry)": raw["lry"] - raw["lry"][:45].mean(),
        "np.log(ibo)": DANISH["ibo"],
        "shock.shift()": raw["shock"].shift(),
    }
    close(fit.resid, old.apply(pd.DataFrame(by_hand)).resid, 1e-10)
    close(fit.apply(raw[30:]).resid, fit.resid[30:], 1e-10)


def test_a_loaded_formula_does_not_swap_the_callers_function_for_patsys():
    def center(x):
        return x - 1

    fit = PartialVECM.from_formula(
        "lrm + center(lry) ~ 1", DANISH[:50], coint_rank=1
    ).fit()
    assert fit.append(DANISH[50:]).y_all[1, -1] == DANISH["lry"].iloc[-1] - 1
    with pytest.raises(ValueError, match="Pass the transformed columns"):
        pickle.loads(pickle.dumps(fit)).append(DANISH[50:])


def test_refit_keeps_the_restrictions():
    restrictions = "beta[lrm, 1] = 1; beta[lry, 1] = -1"
    old, whole = (
        PartialVECM(x, **DATED).fit(restrictions) for x in (DANISH[:45], DANISH)
    )
    close(old.append(DANISH[45:], refit=True).params, whole.params)


EARLY = PartialVECM(DANISH[:45], **DATED).fit()
DAYS = pd.DataFrame(walks(60, 2), pd.bdate_range("2024-01-01", periods=60))
DAILY = PartialVECM(DAYS[:51], coint_rank=1).fit()
MEANS = PartialVECM.from_formula("lrm + I(lry.rank()) ~ 1", DANISH, coint_rank=1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: EARLY.append(DANISH[46:]), "gap between 1985Q1 and 1985Q3"),
        (
            lambda: EARLY.append(DANISH[45:].drop(DANISH.index[48])),
            "gap between 1985Q4",
        ),
        (lambda: DAILY.append(DAYS[52:]), "gap between 2024-03-11 and 2024-03-13"),
        (lambda: EARLY.append(DANISH[44:]), "overlap.*1985Q1"),
        (lambda: EARLY.append(DANISH[45:].drop(columns="ide")), "rows lacks ide"),
        (lambda: EARLY.append(DANISH[45:].assign(ibo=np.nan)), "'ibo'.*1985Q2"),
        (lambda: EARLY.append(DANISH[45:], exog=np.ones(10)), "has no exog"),
        (lambda: EARLY.apply(DANISH[:2]), "at least 3 complete rows"),
        (lambda: EARLY.apply(DANISH.to_numpy()), "tied to the periods"),
        (
            lambda: EARLY.apply(DANISH.to_timestamp().resample("MS").ffill()),
            "frequency",
        ),
        (lambda: EARLY.apply(DANISH).test_exclusion(), "refit=True"),
        (lambda: EARLY.apply(DANISH).diagnostics(), "refit=True"),
        (lambda: FITS["terms"].apply(DANISH), "lacks exog1.*pass exog="),
        (lambda: MEANS.fit().apply(DANISH[9:]), "center"),
    ],
)
def test_refusals_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("deterministic", ["ci", "coli"])
@pytest.mark.parametrize("rows", [np.s_[:20], np.s_[20:], np.s_[37:], np.s_[44:]])
def test_breaks_and_outliers_stay_tied_to_their_dates(deterministic, rows):
    options = {"deterministic": deterministic, "coint_rank": 1}
    fit = PartialVECM(DANISH, breaks="1983Q1", outliers="1976Q2", **options).fit()
    applied = pickle.loads(pickle.dumps(fit.apply(DANISH[rows])))
    expected = fit.residuals.loc[applied.residuals.index]
    np.testing.assert_allclose(applied.resid, expected, atol=1e-10)
    assert applied.params.index.equals(fit.params.index)


def test_refit_drops_the_break_that_the_data_do_not_hold():
    fit = PartialVECM(DANISH, breaks="1983Q1", **DATED).fit()
    early = fit.apply(DANISH[:34], refit=True)
    assert early.llf == pytest.approx(PartialVECM(DANISH[:34], **DATED).fit().llf)
    assert not early.breaks


# The holidays are Mondays; the last two fall after row 100.
TRADING = pd.bdate_range("2021-01-04", periods=135).delete([10, 35, 70, 105, 120])
PRICES = pd.DataFrame(np.asarray(walks(130, 3)), TRADING, list("abc"))
WITH_X = DANISH.assign(x=np.sin(np.arange(55)))


def formula_fit(data, formula="lrm + lry ~ ibo", **options):
    return PartialVECM.from_formula(formula, data, coint_rank=1, **options).fit()


@pytest.mark.parametrize("saved", [False, True])
@pytest.mark.parametrize("dtype", [object, "category"])
def test_dummies_keep_the_order_of_their_categories(saved, dtype):
    regime = pd.Categorical(
        np.resize(["low", "mid", "high"], 55), ["low", "mid", "high"]
    )
    data = DANISH.assign(regime=regime)
    fit = formula_fit(data[:44], exog="regime")
    dummies = pd.get_dummies(data["regime"], drop_first=True).to_numpy(float)
    plain = formula_fit(data[:44], exog=dummies[:44])
    expected = plain.append(data[44:], exog=dummies[44:]).resid
    if saved:
        fit = pickle.loads(pickle.dumps(fit))
    new = data.astype({"regime": object}).astype({"regime": dtype})
    close(fit.apply(new).resid, expected)
    close(fit.append(DANISH[44:], exog=new["regime"][::-1]).resid, expected)
    close(
        fit.get_forecast(3, exog=new[44:]).predicted_mean,
        plain.get_forecast(3, exog=dummies[44:]).predicted_mean,
    )


def test_a_formula_takes_one_raw_row_but_no_array():
    fit = formula_fit(DANISH[:44], "np.log(lrm) + lry ~ ibo")
    close(fit.append(DANISH.iloc[44]).resid, fit.apply(DANISH[:45]).resid)
    with pytest.raises(ValueError, match="An array does not tell"):
        fit.append(DANISH.to_numpy()[44:, :3])


@pytest.mark.parametrize("term", ["x.cumsum()", "I(np.arange(len(x)) > 20)"])
def test_terms_that_count_from_the_first_row_do_not_start_again(term):
    fit = formula_fit(WITH_X[:44], exog=term)
    close(fit.apply(WITH_X).resid, fit.append(WITH_X[44:]).resid)
    with pytest.raises(ValueError, match="Start the data at 1974Q1"):
        fit.apply(WITH_X[30:])


def test_a_column_of_dates_is_read_as_it_was_for_the_model():
    data = DANISH.to_timestamp().reset_index()
    fit = formula_fit(data[:44], dates=data["date"][:44], deterministic="coli")
    expected = fit.apply(DANISH).residuals
    pd.testing.assert_frame_equal(
        fit.append(data[44:]).residuals, expected, check_freq=False
    )
    close(fit.apply(data[20:]).resid, expected[20:])
    with pytest.raises(ValueError, match="gap"):
        fit.append(data[47:].reset_index(drop=True))


def test_years_may_come_as_text():
    data = DANISH.set_axis(range(1950, 2005))
    fit = PartialVECM(data[:44], coint_rank=1, deterministic="coli").fit()
    close(fit.append(data[44:].rename(str)).resid, fit.apply(data).resid)


def test_a_trimmed_first_row_is_not_taken_for_a_holiday():
    fit = formula_fit(PRICES[:99], "a + b ~ 1", exog="c.diff()", deterministic="coli")
    later = fit.apply(PRICES[99:]).residuals
    close(later, fit.apply(PRICES).residuals.loc[later.index])


def test_a_long_weekend_does_not_excuse_missing_weekdays():
    assert TRADING[97].day_name() == "Monday"
    fit = PartialVECM(PRICES[:98], coint_rank=1).fit()
    assert fit.append(PRICES[99:]).nobs == 127
    with pytest.raises(ValueError, match="gap"):
        fit.append(PRICES[101:])


@pytest.mark.parametrize(
    "other",
    [PRICES[::5], PRICES.set_axis(pd.date_range("2022", periods=130, freq="h"))],
)
def test_a_daily_model_refuses_weeks_and_hours(other):
    with pytest.raises(ValueError, match="frequency"):
        PartialVECM(PRICES, coint_rank=1).fit().apply(other)


def test_rows_that_restart_the_trend_earn_a_warning(recwarn):
    values = DANISH.to_numpy()
    fit = PartialVECM(values[:44], **DATED).fit()
    numbered = pd.DataFrame(values, columns=fit.names)
    close(fit.apply(numbered[30:]).resid, fit.apply(values).resid[30:])
    assert not recwarn
    with pytest.warns(UserWarning, match="numbered from 0"):
        fit.apply(values[30:])


@pytest.mark.parametrize("zone", [None, "Europe/London"])
def test_a_few_trading_days_keep_the_models_week_and_seasons(zone):
    data = PRICES.tz_localize(zone)
    fit = PartialVECM(data[:102], coint_rank=1, deterministic="ci", seasons=5).fit()
    whole, week = fit.apply(data), fit.apply(data[97:102])
    pd.testing.assert_frame_equal(
        week.get_forecast(3).predicted_mean,
        fit.get_forecast(3).predicted_mean,
        check_freq=False,
    )
    close(week.append(data[102:]).resid, whole.resid[97:])
    close(week.apply(data).resid, whole.resid)


def test_a_break_keeps_its_date_after_rows_that_were_placed_roughly():
    options = {"coint_rank": 1, "deterministic": "ci", "breaks": TRADING[70]}
    fit = PartialVECM(PRICES[40:100], **options).fit()
    expected = fit.apply(PRICES).resid
    close(fit.apply(PRICES[115:]).apply(PRICES).resid, expected)
    close(fit.apply(PRICES[:20]).append(PRICES[20:]).resid, expected)


@pytest.mark.parametrize("refit", [False, True])
def test_new_rows_are_not_said_to_have_been_searched_for_outliers(refit):
    fit = PartialVECM(DANISH[:44], outliers="auto", **DATED).fit()
    assert "after a search" in str(fit)
    assert "after a search" not in str(fit.append(DANISH[44:], refit=refit))
