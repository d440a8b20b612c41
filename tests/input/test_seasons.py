"""Seasons across holidays, against dummies made from the dates."""

import io

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar
from statsmodels.tsa.vector_ar.vecm import VECM

import cointsel
from cointsel import PartialVECM
from cointsel._input.frames import build_sample

OPTIONS = {"deterministic": "co", "coint_rank": 1}
WEEKDAYS = pd.bdate_range("2022-01-05", "2022-11-30")
TRADING = WEEKDAYS.difference(USFederalHolidayCalendar().holidays("2022", "2023"))
HOURS = pd.date_range("2022-03-01", periods=1200, freq="h", tz="America/New_York")
BARS = HOURS[(HOURS.hour >= 10) & (HOURS.hour < 16) & (HOURS.day_of_week < 5)]
CASES = {
    "holidays": (TRADING, 5, "day_of_week"),
    "periods": (TRADING.to_period("D"), 5, "day_of_week"),
    "Sunday to Thursday": (TRADING - pd.Timedelta(days=1), 5, "day_of_week"),
    "every day": (pd.date_range("2022", periods=200).delete([9, -3]), 7, "day_of_week"),
    "half days": (BARS.delete([21, 22, 23, -3]), 6, "hour"),
}


def frame(index):
    values = np.random.default_rng(0).normal(size=(len(index), 2)).cumsum(axis=0)
    return pd.DataFrame(values, index, ["a", "b"])


def dummies(index, field):
    return pd.get_dummies(getattr(index, field), drop_first=True).set_axis(index) * 1.0


@pytest.mark.parametrize(("index", "seasons", "field"), CASES.values(), ids=list(CASES))
def test_seasons_follow_the_calendar(index, seasons, field):
    data, exog = frame(index), dummies(index, field)
    fit = PartialVECM(data, seasons=seasons, **OPTIONS).fit()
    other = VECM(data.to_numpy(), exog=exog.to_numpy(), **OPTIONS).fit()
    assert fit.llf == pytest.approx(other.llf)
    assert "The seasons follow" in " ".join(fit.summary().notes)

    options = {"conditioning": "b", **OPTIONS}
    got = PartialVECM(data[:-8], seasons=seasons, **options).fit()
    want = PartialVECM(data[:-8], exog=exog, **options).fit()
    pd.testing.assert_frame_equal(
        got.get_forecast(8, conditioning=data).predicted_mean,
        want.get_forecast(8, conditioning=data, exog=exog).predicted_mean,
    )


def test_a_first_holiday_may_come_in_the_forecast():
    data = frame(WEEKDAYS.delete(-4))
    exog, options = dummies(data.index, "day_of_week"), {"conditioning": "b", **OPTIONS}
    got = PartialVECM(data[:-8], seasons=5, **options).fit()
    want = PartialVECM(data[:-8], exog=exog, **options).fit()
    assert "season" not in " ".join(got.summary().notes)
    pd.testing.assert_frame_equal(
        got.get_forecast(8, conditioning=data).predicted_mean,
        want.get_forecast(8, conditioning=data, exog=exog).predicted_mean,
    )


def test_every_statistic_sees_the_calendar():
    data = frame(TRADING)
    models = [
        PartialVECM(data, seasons=5, **OPTIONS),
        PartialVECM(data, exog=dummies(TRADING, "day_of_week"), **OPTIONS),
    ]

    def statistics(model):
        file = io.BytesIO()
        model.fit().save(file)
        fit = cointsel.load(io.BytesIO(file.getvalue()))
        draws = model.rank_test(bootstrap="wild", reps=49, rng=0).bootstrap
        return [
            fit.llf,
            fit.test_granger_causality("a").test_statistic,
            fit.test_inst_causality("a").test_statistic,
            *np.ravel(draws),
        ]

    np.testing.assert_allclose(*map(statistics, models))


def test_first_season_is_that_of_the_first_row_given():
    data = frame(TRADING)
    data.iloc[:12, 0] = np.nan  # a holiday is among the trimmed rows
    terms = build_sample(data, seasons=5, first_season=TRADING[0].day_of_week).terms
    np.testing.assert_array_equal(terms.season_of_row, TRADING.day_of_week[12:])
    assert terms.first_season == TRADING[12].day_of_week


def test_a_special_session_does_not_shift_the_seasons():
    index = WEEKDAYS.union([pd.Timestamp("2022-03-12")])
    terms = build_sample(frame(index), seasons=5, first_season=2).terms
    np.testing.assert_array_equal(terms.season_of_row, np.minimum(index.day_of_week, 4))


@pytest.mark.parametrize(
    ("index", "seasons"),
    [(TRADING, 7), (pd.date_range("2020", periods=99, freq="W").delete(9), 4)],
)
def test_seasons_that_cannot_follow_the_calendar_are_noted(index, seasons):
    fit = PartialVECM(frame(index), seasons=seasons, **OPTIONS).fit()
    assert "each missing date shifts them" in " ".join(fit.summary().notes)


def test_evaluation_keeps_each_window_on_the_calendar():
    data, common = frame(TRADING), {"start": -12, "horizon": 3}
    got = cointsel.evaluate_forecasts(data, [(1, 1)], seasons=5, **common)
    exog = dummies(TRADING, "day_of_week")
    want = cointsel.evaluate_forecasts(data, [(1, 1)], exog=exog, **common)
    np.testing.assert_allclose(got.errors, want.errors, atol=1e-9)
