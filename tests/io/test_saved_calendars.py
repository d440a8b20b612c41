"""Time zones and custom calendars survive saving."""

import datetime
import pickle
import time
import zoneinfo

import numpy as np
import pandas as pd
import pytest
from dateutil import relativedelta, tz
from pandas import offsets
from pandas.tseries.holiday import USFederalHolidayCalendar

from cointsel import PartialVECM
from cointsel._io.saved.indexes import assemble_index


def forecast_dates(danish, index):
    """Return the dates of a forecast before saving and after, with the local clock."""
    fit = PartialVECM(danish.set_axis(index), coint_rank=1).fit()
    fits = fit, pickle.loads(pickle.dumps(fit))
    dates = (each.get_forecast(150).predicted_mean.index for each in fits)
    return [[date.isoformat() for date in each] for each in dates]


@pytest.mark.parametrize(
    "zone",
    [
        "UTC",
        "Europe/Paris",
        "dateutil/Europe/Paris",
        "-03:30",
        zoneinfo.ZoneInfo("America/St_Johns"),
        tz.tzutc(),
        tz.tzoffset("IST", 19800),
        datetime.timezone(datetime.timedelta(hours=1), "CET"),  # no summer time
        datetime.timezone(datetime.timedelta(0), "desk"),
    ],
    ids=str,
)
def test_zones(danish, zone):
    try:
        index = pd.date_range("2020", periods=55, tz=zone)
    except AttributeError:
        pytest.skip("pandas 2.2 cannot use dateutil with this machine's zone files")
    before, after = forecast_dates(danish, index)
    assert after == before


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the zone cannot be changed")
def test_the_machines_own_zone_is_saved_under_a_name(danish, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        index = pd.date_range("2020-03-01", periods=55, tz=tz.tzlocal())
        saved = pickle.dumps(PartialVECM(danish.set_axis(index), coint_rank=1).fit())
    time.tzset()
    first = pickle.loads(saved).get_forecast(1).predicted_mean.index[0]
    assert first.isoformat() == "2020-04-25T00:00:00+02:00"


@pytest.mark.parametrize(
    "freq",
    [
        offsets.CustomBusinessDay(
            weekmask="Sun Mon Tue Wed Thu", holidays=["2020-04-01"]
        ),
        offsets.CustomBusinessDay(
            calendar=np.busdaycalendar("1111110", ["2020-04-01"])
        ),
        offsets.CustomBusinessMonthBegin(calendar=USFederalHolidayCalendar()),
        offsets.CustomBusinessHour(start="10:00", end="13:00", holidays=["2020-02-12"]),
        offsets.BusinessHour(start=["09:00", "13:00"], end=["11:00", "15:00"]),
        offsets.DateOffset(months=1, day=1, weekday=relativedelta.FR(3)),
        offsets.WeekOfMonth(week=2, weekday=4),
        offsets.SemiMonthEnd(day_of_month=10),
        offsets.QuarterEnd(2, startingMonth=2),
        offsets.Minute(90),
    ],
    ids=lambda freq: type(freq).__name__,
)
def test_calendars(danish, freq):
    index = pd.date_range("2020-01-17", periods=55, freq=freq)
    before, after = forecast_dates(danish, index)
    assert after == before


def format_1(zone):
    utc = np.array(["2020-07-01T12:00"], "M8[ns]")
    parts = {"utc": utc, "zone": zone, "freq": "D", "names": [None]}
    return assemble_index("date_index", parts)


@pytest.mark.parametrize(
    ("zone", "hour"),
    [
        ("tzutc()", 12),
        ("tzfile('/usr/share/zoneinfo/Europe/Paris')", 14),
        ("tzoffset(None, -18000)", 7),
        ("pytz.FixedOffset(60)", 13),
        ("UTC+03:00", 15),
    ],
)
def test_zones_as_format_1_wrote_them(zone, hour):
    index = format_1(zone)
    assert (index.hour[0], index.freqstr) == (hour, "D")


def test_an_unknown_zone_does_not_keep_a_file_shut():
    with pytest.warns(UserWarning, match="shown in UTC"):
        assert format_1("Mars/Olympus").hour[0] == 12
