"""Forecast dates, scenarios, holes and panels, on the calendars that markets keep."""

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar

from cointsel import PartialVECM
from cointsel._input.dates.schedule import continuation
from cointsel._input.frames import build_sample
from cointsel._input.future import forecast_index, future_values

HOLIDAYS = USFederalHolidayCalendar().holidays("2014", "2025")
HOURS = [f"{hour}:00" for hour in range(9, 17)]


def frame(index):
    values = np.random.default_rng(0).normal(size=(len(index), 2)).cumsum(axis=0)
    return pd.DataFrame(values, index, ["a", "b"])


def days(start, end, week="Mon Tue Wed Thu Fri"):
    return pd.DatetimeIndex(pd.bdate_range(start, end, freq="C", weekmask=week).values)


def trading(start, end):
    return days(start, end).difference(HOLIDAYS)


def bars(dates, times, zone=None):
    stamps = [day + pd.Timedelta(f"{time}:00") for day in dates for time in times]
    return pd.DatetimeIndex(stamps).tz_localize(zone)


def last_of_each(dates, freq):
    return pd.DatetimeIndex(dates.to_series().groupby(dates.to_period(freq)).max())


def currency_hours():
    hours = pd.date_range("2023-02-05", "2023-04-01", freq="h", tz="America/New_York")
    since_monday = 24 * hours.day_of_week + hours.hour
    return hours[(since_monday < 4 * 24 + 17) | (since_monday >= 6 * 24 + 17)]


def round_the_clock(start, freq="h"):
    hours = pd.date_range(start, periods=400, freq=freq, tz="Europe/Paris")
    return hours.delete(30)


REGULAR = {
    "Sunday to Thursday": days("2022", "2022-06", "Sun Mon Tue Wed Thu").delete(40),
    "six days": days("2022", "2022-06", "Mon Tue Wed Thu Fri Sat").delete(40),
    "every day": pd.date_range("2022", periods=150).delete(40),
    "twice a week": days("2022", "2023", "Tue Fri").delete(40),
    "one Saturday": days("2022", "2022-06").union([pd.Timestamp("2022-03-12")]),
    "daily periods": days("2022", "2022-06", "Sun Mon Tue Wed Thu").to_period("D"),
    "summer time": days("2021-11", "2022-04").delete(9).tz_localize("Europe/Paris"),
    "lunch break": bars(
        days("2023-02", "2023-03-14"),
        ["09:30", "10:30", "13:00", "14:00"],
        "US/Eastern",
    ),
    "three days of bars": bars(days("2023-03-07", "2023-03-16"), HOURS),
    "currencies": currency_hours(),
    "clocks go forward": round_the_clock("2023-03-10"),
    "clocks go back": round_the_clock("2023-10-13"),
    "last weekdays": pd.date_range("2015", periods=90, freq="BME").map(
        lambda day: (
            day - pd.Timedelta(days=3) if day == pd.Timestamp("2016-02-29") else day
        )
    ),
    "the 30th": pd.DatetimeIndex(
        [pd.Timestamp("2015-01-30") + pd.DateOffset(months=i) for i in range(90)]
    ),
}


@pytest.mark.parametrize("index", REGULAR.values(), ids=list(REGULAR))
def test_forecast_dates_are_those_that_came_next(index):
    for held_out in 40, 37, 28:
        got = continuation(index[:-held_out], held_out)
        assert list(got) == list(index[-held_out:])


def test_a_holiday_does_not_move_a_weekly_series_off_its_day():
    weeks = last_of_each(trading("2020", "2021-12-26"), "W")
    assert weeks[-1].day_name() == "Thursday"
    assert list(continuation(weeks, 2).strftime("%F")) == ["2021-12-31", "2022-01-07"]


@pytest.mark.parametrize("freq", ["SMS", "SMS-16", "SME"])
@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_dates_twice_a_month_stay_on_their_days(freq, zone):
    index = pd.date_range("2015", periods=110, freq=freq, tz=zone)
    got = continuation(pd.DatetimeIndex(list(index[:-10])), 10)
    assert list(got) == list(index[-10:])


def test_dates_twice_a_month_carry_a_trend_to_later_rows():
    index = pd.date_range("2015", periods=110, freq="SMS")
    named, bare = (
        PartialVECM(data[:100], coint_rank=1, deterministic="coli")
        .fit()
        .apply(data[103:])
        for data in (frame(index), frame(pd.DatetimeIndex(list(index))))
    )
    np.testing.assert_allclose(bare.resid, named.resid, rtol=1e-12)


UNEVEN = {
    "holidays": trading("2022-06", "2023-01-20"),
    "zoned": trading("2022-06", "2023-01-20").tz_localize("Asia/Tokyo"),
    "periods": trading("2022-06", "2023-01-20").to_period("D"),
    "weeks": last_of_each(trading("2020", "2022-01-20"), "W").delete([30, 100]),
    "months": last_of_each(trading("2015", "2021-12-31"), "M"),
    "bars": bars(trading("2022-11", "2022-11-28"), HOURS).delete([-8, -7]),
    "ticks": pd.to_datetime(
        np.random.default_rng(0).integers(1, 4000, 200).cumsum(), unit="ms"
    ),
    "row numbers": pd.RangeIndex(100).delete([20, 85, 93]),
    "numbered months": pd.period_range("2015", "2021-06", freq="M")
    .strftime("%Y%m")
    .astype(int),
    "labels": pd.Index([f"obs {i}" for i in range(100)]),
}


@pytest.mark.parametrize("index", UNEVEN.values(), ids=list(UNEVEN))
def test_the_rows_that_came_next_are_a_scenario(index):
    data = frame(index)
    for stop in range(len(data) - 20, len(data) - 4, 2):
        sample = build_sample(data.iloc[:stop], conditioning="b")
        for given in data.iloc[stop : stop + 5], data:
            future = forecast_index(sample, 5, given)
            got = future_values(sample, "conditioning", given, future)
            np.testing.assert_array_equal(got[:, 0], data.b.iloc[stop : stop + 5])


@pytest.mark.parametrize(
    ("index", "ahead"),
    [
        (trading("2022", "2022-06"), pd.date_range("2022-06-03", periods=5, freq="7D")),
        (trading("2022", "2022-06"), days("2022-07", "2022-08")),
        (
            pd.date_range(end="2022-06-03", periods=60, freq="W-FRI"),
            pd.date_range("2022-06-04", periods=9),
        ),
        (
            pd.date_range(end="2022-06-01", periods=60, freq="MS"),
            pd.date_range("2022-08-01", periods=9, freq="MS"),
        ),
    ],
    ids=["coarser", "late", "finer", "a month late"],
)
def test_other_rows_are_not(index, ahead):
    fit = PartialVECM(frame(index), conditioning="b", coint_rank=1).fit()
    with pytest.raises(ValueError, match="one row for each label"):
        fit.get_forecast(5, conditioning=frame(ahead)[["b"]])


def test_exog_coint_shows_the_holidays_though_it_ends_a_period_early():
    data = frame(trading("2022", "2022-07-06"))
    sample = build_sample(data[["a"]][:-3], exog_coint=data.b)
    assert list(forecast_index(sample, 3, None, data.b[:-1])) == list(data.index[-3:])


def codes(index):
    return [caveat.code for caveat in build_sample(frame(index)).caveats]


@pytest.mark.parametrize("freq", ["min", "h", "B", "W-FRI", "2W", "42D"])
def test_a_long_hole_is_mentioned_at_every_frequency(freq):
    index = pd.date_range("1990", periods=400, freq=freq)
    assert codes(index[:200].append(index[300:])) == ["long_gap"]
    assert codes(index.delete(200)) == []


def test_summer_time_leaves_no_hole():
    assert codes(round_the_clock("2023-03-26", "min")) == []


@pytest.mark.parametrize("name", ["holidays", "weeks", "bars"])
def test_nights_and_holidays_are_no_holes(name):
    assert codes(UNEVEN[name]) == []


@pytest.mark.parametrize(
    "time",
    [
        pd.period_range("2000Q1", periods=40, freq="Q"),
        pd.period_range("2000Q1", periods=40, freq="Q").astype(str),
        pd.RangeIndex(1980, 2020),
    ],
    ids=["periods", "text", "years"],
)
def test_a_stacked_panel_is_refused_and_the_advice_works(time):
    panel = pd.concat({"DK": frame(time), "SE": frame(time) ** 2})
    for stacked in panel, panel.swaplevel().sort_index(), panel.droplevel(0):
        with pytest.raises(ValueError, match="stacked panel"):
            build_sample(stacked)
    with pytest.raises(ValueError, match=r"xs\('DK', level=0\).*unstack\(\[0\]\)"):
        build_sample(panel)
    assert build_sample(panel.unstack([0])).levels.shape == (40, 4)
    one = build_sample(panel.loc[["DK"]][::-1])
    np.testing.assert_array_equal(one.levels, panel.xs("DK", level=0))


@pytest.mark.parametrize("per_year", [4, 12])
def test_a_short_scenario_takes_the_frequency_of_the_sample(per_year):
    levels = [range(2000, 2012), range(1, per_year + 1)]
    pairs = pd.MultiIndex.from_product(levels, names=["year", "part"])
    for index in pairs, [100 * year + part for year, part in pairs]:
        data = frame(index)
        sample = build_sample(data.iloc[:-per_year], conditioning="b")
        given = data.iloc[-per_year:].iloc[:3]
        future = forecast_index(sample, 3, given[::-1])
        got = future_values(sample, "conditioning", given[::-1], future)
        np.testing.assert_array_equal(got[:, 0], given.b)


def test_numbered_firms_are_not_quarters():
    levels = [range(2000, 2012), range(1, 5)]
    with pytest.raises(ValueError, match="stacked panel"):
        codes(pd.MultiIndex.from_product(levels, names=["year", "firm"]))


def test_levels_that_divide_time_are_no_panel():
    dates = pd.date_range("2020", periods=9)
    assert (
        codes(pd.MultiIndex.from_product([dates, range(24)], names=["d", "hour"])) == []
    )
    assert codes(pd.MultiIndex.from_product([["x", "y"], range(24)])) == [
        "repeated_labels"
    ]


def test_days_match_across_time_zones_and_hours_do_not():
    data = frame(trading("2022", "2022-06"))
    stock = data[["a"]].tz_localize("America/New_York")
    for other in data.b, data.b.tz_localize("Asia/Tokyo"):
        np.testing.assert_array_equal(
            build_sample(stock, conditioning=other).levels, data
        )
    data = frame(pd.date_range("2022", periods=60, freq="h", tz="UTC"))
    tokyo = data.b.tz_convert("Asia/Tokyo")
    np.testing.assert_array_equal(build_sample(data.a, conditioning=tokyo).levels, data)
    with pytest.raises(ValueError, match="Give conditioning its zone"):
        build_sample(data.a, conditioning=data.b.tz_localize(None))
