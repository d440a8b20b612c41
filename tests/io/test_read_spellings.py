"""Dates as national offices write them, newest first, under an unknown heading."""

import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date

pytestmark = pytest.mark.filterwarnings("ignore:data.csv")

YEARS = pd.period_range("2001", periods=14, freq="Y")
QUARTERS = pd.period_range("2015Q1", periods=14, freq="Q")
MONTHS = pd.period_range("2019-01", periods=14, freq="M")
WEEKS = pd.period_range("2023-01-02", periods=14, freq="W")
DAYS = pd.bdate_range("2024-01-22", periods=14)
ROMAN = ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]


def local(pattern, locale):
    return lambda t: format_date(pd.Timestamp(str(t)), pattern, locale)


@pytest.mark.parametrize(
    ("index", "spell"),
    [
        (YEARS, lambda t: f"{t}JJ00"),
        (YEARS, lambda t: f"Anul {t}"),
        (QUARTERS, lambda t: f"{t.year}KW{t.quarter:02}"),
        (QUARTERS, lambda t: f"{t.year} {t.quarter}e kwartaal*"),
        (QUARTERS, lambda t: f"{t.quarter}. Vj. {t.year}"),
        (QUARTERS, lambda t: f"{t.quarter}ème trimestre {t.year}"),
        (QUARTERS, lambda t: f"{ROMAN[t.quarter]} kw. {t.year}"),
        (QUARTERS, lambda t: f"{t.year}. {ROMAN[t.quarter]}. negyedév"),
        (QUARTERS, lambda t: f"Fasta priser {t.year}K{t.quarter}"),
        (MONTHS, lambda t: t.strftime("%YMM%m")),
        (MONTHS, lambda t: t.strftime("%m.%Y")),
        (MONTHS, lambda t: t.strftime("VPI-%Y%m")),
        (MONTHS, local("LLLL y 'г'.", "ru")),  # noqa: RUF001
        (WEEKS, lambda t: f"2023KW{t.week:02}"),
        (WEEKS, lambda t: f"2023V{t.week:02}"),
        (DAYS, lambda t: t.strftime("%d%m%Y")),
        (DAYS, lambda t: t.strftime("%y%m%d")),
        (DAYS, local("EEE, dd.MM.y", "de")),
        (DAYS, local("EEEE d MMMM y", "fr")),
    ],
)
def test_one_column(read, index, spell):
    rows = [f"{spell(t)};{i},5\n" for i, t in enumerate(index)]
    frame = read("Wann;x\n" + "".join(reversed(rows)))
    assert list(frame.index) == list(index)
    assert frame.to_dict("list") == {"x": [i + 0.5 for i in range(14)]}


@pytest.mark.parametrize(
    ("names", "spell"),
    [
        ("Rok;Okres", lambda t: f"{t.year};{ROMAN[t.month]}"),
        ("Év;Hónap", lambda t: f"{t.year}.;{local('LLLL', 'hu')(t)}"),
        ("Wann", lambda t: t.strftime("%Y %b" if t.month == 1 else "%b")),
    ],
)
def test_the_year_apart_from_the_month(read, names, spell):
    rows = [f"{spell(t)};{i},5\n" for i, t in enumerate(MONTHS)]
    frame = read(f"{names};x\n" + "".join(rows))
    assert frame.index.equals(MONTHS)
    assert list(frame) == ["x"]


@pytest.mark.parametrize(("start", "decimals"), [(1.2, 4), (310100, 0), (1012000, 0)])
def test_a_series_that_resembles_packed_dates(read, start, decimals):
    ticks = np.random.default_rng(0).integers(1, 29, 60)
    values = (start + ticks / 10**decimals).round(decimals)
    frame = read("x,y\n" + "".join(f"{x:.{decimals}f},{x / 7}\n" for x in values))
    np.testing.assert_array_equal(frame["x"], values)


def test_row_numbers_of_a_long_table_are_no_series(read):
    rows = [
        f"{7 * i + j},{t},{geo},{i * i}.5\n"
        for j, geo in enumerate("AB")
        for i, t in enumerate(MONTHS)
    ]
    assert list(read("ID,t,geo,x\n" + "".join(rows))) == ["A", "B"]


def test_a_space_after_each_comma_and_within_the_dates(read):
    rows = [f"Total, Luna {local('LLLL y', 'ro')(t)}, {t.month}.5\n" for t in MONTHS]
    frame = read("Categorii, Luni, Indice\n" + "".join(rows))
    assert frame["Indice"].to_dict() == {t: t.month + 0.5 for t in MONTHS}
