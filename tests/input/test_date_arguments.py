"""Every label that is printed or read leads back to its own row."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cointsel
from cointsel._input.dates.calendar import format_date

ROWS = 70
OFFSETS = pd.offsets
MONTHS = pd.period_range("2000-01", periods=ROWS, freq="M")
QUARTERS = pd.period_range("1990Q1", periods=ROWS, freq="Q")
DAYS = pd.bdate_range("2020-01-01", periods=ROWS)
PERIODS = ["Q-MAR", "Q-NOV", "Y-JUN", "Y", "M", "W-FRI", "W", "D", "h", "2M"]
STAMPS = [
    *["D", "B", "h", "250ms", "W-WED", "MS", "ME", "BME", "QS-FEB", "YE-JUN", "SME"],
    OFFSETS.FY5253(weekday=5, startingMonth=12, variation="nearest"),
    OFFSETS.FY5253Quarter(weekday=5, startingMonth=12, variation="nearest"),
]
INDEXES = {
    **{f"period {f}": pd.period_range("1950", periods=ROWS, freq=f) for f in PERIODS},
    **{f"stamp {f}": pd.date_range("1950", periods=ROWS, freq=f) for f in STAMPS},
    "summer time": pd.date_range("2020-10-24", periods=ROWS, freq="h", tz="CET"),
    "zoned days": DAYS.tz_localize("Asia/Tokyo"),
    "years": pd.Index(range(1950, 1950 + ROWS)),
    "year.month": pd.Index(MONTHS.strftime("%Y.%m")),
    "year.month as numbers": pd.Index(MONTHS.strftime("%Y.%m")).astype(float),
    "mid-month fractions": pd.Index((2000 + (np.arange(ROWS) + 0.5) / 12).round(3)),
    "fractions": pd.Index(1990 + np.arange(ROWS) / 4),
    "year.quarter": pd.Index(QUARTERS.strftime("%Y.%q")),
    "year:quarter": pd.Index(QUARTERS.strftime("%Y:%q")),
    "yyyymm": pd.Index(MONTHS.strftime("%Y%m")),
    "month names": pd.Index(MONTHS.strftime("%b %Y")),
    "day first": pd.Index(DAYS.strftime("%d/%m/%Y")),
    "month first": pd.Index(DAYS.strftime("%m/%d/%Y")),
    "iso weeks": pd.Index(
        pd.date_range("2020-01-06", periods=ROWS, freq="7D").strftime("%G-W%V")
    ),
    "fiscal years": pd.Index([f"{y}-{(y + 1) % 100:02}" for y in range(1940, 2010)]),
}


def frame(index):
    values = np.random.default_rng(0).standard_normal((len(index), 2)).cumsum(axis=0)
    return pd.DataFrame(values, index, ["a", "b"])


def model(data, **options):
    return cointsel.VECM(data, k_ar_diff=0, coint_rank=1, deterministic="ci", **options)


@pytest.mark.parametrize("name", INDEXES)
@settings(max_examples=6, deadline=None, derandomize=True)
@given(row=st.integers(5, ROWS - 5))
def test_a_label_leads_back_to_its_row(name, row):
    data = frame(INDEXES[name])
    fit = model(data).fit()
    date = fit.equilibrium_errors.index[row]
    for label in data.index[row], format_date(date), date:
        assert model(data, breaks=label).breaks == [date]
        assert model(data, outliers=label).outliers == [date]
        assert fit.get_prediction(label).predicted_mean.index[0] == date


@pytest.mark.parametrize("name", INDEXES)
def test_a_scenario_takes_the_labels_of_the_data(name):
    data = frame(INDEXES[name])
    fit = model(data.iloc[:-6]).fit()
    date = fit.get_forecast(6).predicted_mean.index[3]
    for label in data.index[-3], format_date(date):
        forecast = fit.get_forecast(6, scenario={"a": {label: data["a"].iloc[-3]}})
        assert np.flatnonzero(forecast.se_mean["a"] == 0).tolist() == [3]


@pytest.mark.parametrize("label", ["2003-Q2", "2003:2", "Q2 2003", "2003.2"])
def test_other_spellings_of_a_fiscal_quarter(label):
    data = frame(pd.period_range("1995Q1", periods=ROWS, freq="Q-MAR"))
    assert str(model(data, breaks=label).breaks[0]) == "2003Q2"


def test_a_date_that_could_be_two_months_is_refused_if_the_data_do_not_tell():
    assert str(model(frame(MONTHS), breaks="2003.04").breaks[0]) == "2003-04"
    with pytest.raises(ValueError, match="for certain"):
        model(frame(MONTHS), breaks="2003.08")


@pytest.mark.parametrize("offset", STAMPS[-2:], ids=["years", "quarters"])
def test_years_of_52_or_53_weeks_are_consecutive(offset):
    dates = pd.DatetimeIndex(list(pd.date_range("1950", periods=ROWS, freq=offset)))
    assert model(frame(dates)).fit().nobs == ROWS - 1
