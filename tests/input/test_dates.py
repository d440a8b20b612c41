from datetime import date

import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date

from cointsel._input.dates import DateError, is_date, parse_dates
from cointsel._input.dates.calendar import as_time, is_time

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


@pytest.mark.parametrize(
    "locale",
    [
        "de",
        "de_AT",
        "fr",
        "es",
        "pt",
        "it",
        "nl",
        "sv",
        "da",
        "nb",
        "fi",
        "pl",
        "cs",
        "hr",
        "hu",
        "ro",
        "ru",
        "el",
        "tr",
    ],
)
def test_month_names(locale):
    for pattern in "LLLL y", "MMM/y", "y LLL":
        texts = [format_date(p.start_time, pattern, locale) for p in MONTHS]
        assert parse_dates(texts).equals(MONTHS)
        assert parse_dates([text.upper() for text in texts]).equals(MONTHS)
    days = pd.date_range("2023-01-05", periods=40, freq="9D")
    texts = [format_date(day, "d MMMM y", locale) for day in days]
    assert list(parse_dates(texts)) == list(days)


@pytest.mark.parametrize(
    ("texts", "months"),
    [
        (["cze 2020", "lip 2020"], [6, 7]),
        (["svi 2020", "lip 2020"], [5, 6]),
        (["lok 2020", "mar 2020"], [10, 11]),
        (["Mrz 2020", "Apr 2020", "Mai 2020"], [3, 4, 5]),
        (["Juin 2021", "Juill 2021", "Aout 2021"], [6, 7, 8]),
        (["Dic-2020", "Jan-2021", "Feb-2021", "Mar-2021"], [12, 1, 2, 3]),
    ],
)
def test_the_column_settles_the_language(texts, months):
    assert list(parse_dates(texts).month) == months


def test_a_month_that_languages_disagree_on_is_refused():
    with pytest.raises(DateError, match="different languages"):
        parse_dates(["lip 2020", "lip 2021"])


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("1960 [YR1960]", "1960"),
        ("2020Q2 [YR2020Q2]", "2020-04"),
        ("FY1970", "1970"),
        ("1970-71", "1970"),
        ("1970\N{EN DASH}1971", "1970"),
        ("FY 2001/02", "2001"),
        ("2001-02", "2001-02"),
        ("2023-S2", "2023-07"),
        ("H2 2023", "2023-07"),
        ("2. Halbjahr 2023", "2023-07"),
        ("3. Quartal 2023", "2023-07"),
        ("1er trimestre 2023", "2023"),
        ("T2 2023", "2023-04"),
        ("IV 2023", "2023-10"),
        ("2002Jan", "2002"),
        ("2020-W53", "2020-12-28"),
        ("2020-W01-3", "2020-01-01"),
        ("2020M01D15", "2020-01-15"),
        ("15 de enero de 2020", "2020-01-15"),
        ("1er août 2020", "2020-08-01"),
        ("2 sept. 2020", "2020-09-02"),
        ("Friday, March 3rd, 2023", "2023-03-03"),
        ("2020. 01. 15.", "2020-01-15"),
        ("20230630T093015", "2023-06-30 09:30:15"),
        ("2023-06-30 12:05 AM", "2023-06-30 00:05"),
        ("2023-06-30 09:30:15.123456789", "2023-06-30 09:30:15.123456789"),
    ],
)
def test_single_spellings(text, start):
    assert is_date(text)
    (found,) = parse_dates([text])
    assert getattr(found, "start_time", found) == pd.Timestamp(start)


@pytest.mark.parametrize("text", ["GDP2020", "x12", "5000", "####", "1740787200", ""])
def test_names_and_amounts_are_not_dates(text):
    assert not is_date(text)


@pytest.mark.parametrize("spelling", ["%G-W%V", "%GW%V", "%G-%V", "%G%V"])
def test_iso_weeks(spelling):
    mondays = pd.date_range("2014-11-03", "2021-03-01", freq="W-MON")
    assert list(parse_dates(mondays.strftime(spelling)).start_time) == list(mondays)


@pytest.mark.parametrize("span", [range(1970, 2020), range(2000, 2011)])
def test_fiscal_years(span):
    texts = [f"{year}-{(year + 1) % 100:02}".replace("-00", "-2000") for year in span]
    assert list(parse_dates(texts).year) == list(span)


@pytest.mark.parametrize("mark", ["H", "-S", ":"])
def test_half_years(mark):
    texts = [f"{year}{mark}{half}" for year in range(1990, 1994) for half in (1, 2)]
    halves = pd.date_range("1990", periods=8, freq="6MS")
    assert list(parse_dates(texts).start_time) == list(halves)


def test_fractions_that_mark_the_middle_of_a_month():
    middles = [p.year + (p.month - 0.5) / 12 for p in MONTHS]
    assert parse_dates(middles).equals(MONTHS)


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("start", ["1969-12-01", "2001-09-01"])
def test_unix_times(unit, start):
    times = pd.date_range(start, periods=400, freq="100h")
    numbers = times.as_unit(unit).asi8
    for values in numbers, numbers.tolist(), numbers.astype(str):
        assert list(parse_dates(values)) == list(times)


def test_unix_times_may_change_their_unit():
    times = pd.date_range("2024-12-31", periods=48, freq="h")
    numbers = np.r_[times[:24].as_unit("ms").asi8, times[24:].as_unit("us").asi8]
    assert list(parse_dates(numbers)) == list(times)


def test_uneven_numbers_are_unix_times_only_on_the_callers_word():
    people = 10**9 + np.random.default_rng(0).integers(10**4, 2 * 10**4, 40).cumsum()
    assert parse_dates(people) is None
    assert parse_dates(people // 1000 * 1000) is None
    times = parse_dates(people + 0.25, certain=True)
    assert list(times) == list(pd.to_datetime(people * 1000 + 250, unit="ms"))


@pytest.mark.parametrize(
    "spelling", ["%Y-%m-%dT%H:%M:%S%z", "%d.%m.%Y %I:%M %p %z", "%d %b %Y %H:%M%z"]
)
def test_times_across_the_change_to_summer_time(spelling):
    times = pd.date_range("2023-03-01", periods=900, freq="47min", tz="America/Halifax")
    assert list(parse_dates(times.strftime(spelling))) == list(times)


@pytest.mark.parametrize(
    "values",
    [
        DAYS.strftime("%Y%m%d").astype(int),
        pd.date_range("2023", periods=30, freq="h").strftime("%Y%m%d%H%M").astype(int),
        MONTHS.strftime("%Y.%m").astype(float),
        MONTHS.strftime("%Y%m").astype(int),
        DAYS.as_unit("s").asi8,
    ],
)
def test_an_index_is_read_as_a_files_column_is(values):
    assert as_time(pd.Index(values)).equals(parse_dates(list(map(str, values))))


def test_row_numbers_are_not_years():
    rows = pd.RangeIndex(3000).drop(1800)[1700:1950]
    assert not is_time(as_time(rows))
    assert is_time(as_time(rows.rename("Year")))
    assert parse_dates(rows) is None
    assert parse_dates(range(1400, 1800)) is None
    assert parse_dates(range(1400, 1800), certain=True)[0].year == 1400


def test_periods_of_an_unknown_calendar_stay_labels():
    labels = pd.Index([f"{y}-{p:02}" for y in range(2015, 2019) for p in range(1, 14)])
    assert as_time(labels) is labels
    with pytest.raises(DateError, match="'2015-13' is neither a month"):
        parse_dates(labels)
