from datetime import date

import numpy as np
import pandas as pd
import pytest

from cointsel._input.dates import parse_dates

QUARTERS = pd.period_range("1974Q3", periods=7, freq="Q")
MONTHS = pd.period_range("1994-08", periods=15, freq="M")
DAYS = pd.bdate_range("2024-01-25", periods=12)


@pytest.mark.parametrize(
    "spelling",
    [
        "{y}Q{q}",
        "{y}-Q{q}",
        " {y} q{q} ",
        "Q{q} {y}",
        "{q}Q{y}",
        "{y}:{q}",
        "{y}:0{q}",
        "{y}.{q}",
        "{y}{q}",
        "{y}:{roman}",
        "{fraction}",
        "{y}-{m:02}",
        "{y}-{m:02}-01",
        "{m}/1/{y}",
        "01.{m:02}.{y}",
    ],
)
def test_quarters(spelling):
    texts = [
        spelling.format(
            y=p.year,
            q=p.quarter,
            m=p.month,
            roman=["I", "II", "III", "IV"][p.quarter - 1],
            fraction=p.year + (p.quarter - 1) / 4,
        )
        for p in QUARTERS
    ]
    assert parse_dates(texts).equals(QUARTERS)
    assert parse_dates(texts[::-1]).equals(QUARTERS[::-1])


@pytest.mark.parametrize(
    "spelling",
    ["%YM%m", "%Y-%m", "%Y:%m", "%Y%m", "%Y.%m", "%m/%Y", "%b %Y", "%Y %B", "%d/%m/%Y"],
)
def test_months(spelling):
    assert parse_dates(list(MONTHS.strftime(spelling))).equals(MONTHS)


def test_months_held_as_numbers():
    assert parse_dates([float(p.strftime("%Y.%m")) for p in MONTHS]).equals(MONTHS)
    fractions = [round(p.year + (p.month - 1) / 12, 3) for p in MONTHS]
    assert parse_dates(fractions).equals(MONTHS)


def test_last_trading_days_are_months():
    days = pd.date_range("1994-08-01", periods=15, freq="BME")
    assert parse_dates(list(days)).equals(MONTHS)


@pytest.mark.parametrize(
    "values",
    [
        [1990, 1991],
        ["1990", "1991.0"],
        np.array([1990.0, 1991.0]),
        ["01/07/1990", "01/07/1991"],
        [date(1990, 12, 31), date(1991, 12, 31)],
    ],
)
def test_years(values):
    assert parse_dates(values).equals(pd.period_range("1990", "1991", freq="Y"))


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y", "%d%b%Y"],
)
def test_days(spelling):
    assert list(parse_dates(list(DAYS.strftime(spelling)))) == list(DAYS)


def test_summer_time_keeps_the_local_day():
    index = parse_dates(["2024-03-29 00:00:00+01:00", "2024-04-02 00:00:00+02:00"])
    assert list(index) == [pd.Timestamp("2024-03-29"), pd.Timestamp("2024-04-02")]


def test_times_of_day_are_kept():
    index = parse_dates(["2024-03-29T09:30", "2024-03-29 1:00 PM"])
    assert list(index.strftime("%H:%M")) == ["09:30", "13:00"]


def test_a_missing_period_stays_missing():
    index = parse_dates(["2000-01-01", "2000-04-01", "2000-10-01"])
    assert list(index.astype(str)) == ["2000Q1", "2000Q2", "2000Q4"]


def test_two_digit_years_stay_in_one_piece():
    quarters = pd.period_range("1947Q1", "2023Q4", freq="Q")
    with pytest.warns(UserWarning, match="1947 to 2023"):
        assert parse_dates(list(quarters.strftime("%m/1/%y"))).equals(quarters)


def test_dayfirst_settles_the_order():
    texts = ["01/02/2024", "01/03/2024", "01/04/2024"]
    with pytest.raises(ValueError, match=r"'01/02/2024'.*dayfirst=True"):
        parse_dates(texts)
    assert str(parse_dates(texts, dayfirst=True)[0]) == "2024-02"
    assert parse_dates(texts, dayfirst=False)[0] == pd.Timestamp("2024-01-02")
    with pytest.raises(ValueError, match="dayfirst=False"):
        parse_dates(["13/01/2024"], dayfirst=False)


@pytest.mark.parametrize(
    "values",
    [[], ["a", "b"], [0, 1, 2], [999, 1000, 1001], [1500.37, 1612.81], ["May", "June"]],
)
def test_other_values_are_not_dates(values):
    assert parse_dates(values) is None


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["1974Q1", "1974Q2", "Total"], "'Total' is not a date"),
        (["1974Q1", None, "1974Q3"], "missing"),
        (["1974Q4", "1974Q5"], "'1974Q5' is not a valid quarter"),
        (["1974:4", "1975:1", "1975:5"], "'1975:5' is not a valid quarter"),
        (["2023-02-28", "2023-02-29"], "'2023-02-29' is not a valid date"),
        (["13/01/2024", "01/14/2024"], "order of day and month"),
        (["2024-12-01", "13/01/2024"], "different kinds"),
        (["1974", "1974Q1", "1974Q2"], "different kinds"),
        (["1974:1", "1974:2", "1975:1"], "quarter or a month"),
        (["24-01-29", "24-01-30", "24-01-31"], "four digits"),
    ],
)
def test_broken_dates_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        parse_dates(values)
