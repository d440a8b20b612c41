import sys
import warnings
import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cointsel._io.read import read_data

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CLEAN = "date,gdp,r\n1974Q3,1234.5,0.25\n1974Q4,1240,-1.5\n1975Q1,1250.75,2\n"
SEMICOLONS = CLEAN.replace(",", ";")
BODY = CLEAN.partition("\n")[2]
QUARTERS = pd.period_range("1974Q3", periods=3, freq="Q")
VALUES = {"gdp": [1234.5, 1240, 1250.75], "r": [0.25, -1.5, 2]}


@pytest.fixture
def workbook(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")

    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "data.xlsx")
        return tmp_path / "data.xlsx"

    return workbook


def assert_clean(frame):
    expected = pd.DataFrame(VALUES, index=QUARTERS)
    pd.testing.assert_frame_equal(frame, expected, check_exact=True, check_names=False)


def dated(header, *dates):
    rows = zip(dates, *VALUES.values(), strict=True)
    return "\n".join([f"{header},gdp,r", *(",".join(map(str, row)) for row in rows)])


FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be"]},
    "old line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padding": CLEAN.replace(",", " , "),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "decimal commas in spaces": CLEAN.replace(",", " ").replace(".", ","),
    "thousands points": SEMICOLONS.replace(".", ",").replace(";12", ";1.2"),
    "thousands commas": SEMICOLONS.replace(";12", ";1,2"),
    "thousands spaces": SEMICOLONS.replace(";12", ";1\u202f2"),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "titles": "Accounts, revised\nExported:,2020-05-01\n,,\n" + CLEAN,
    "group names": ",Real,Nominal\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "newest first": "date,gdp,r\n" + "\n".join(BODY.split()[::-1]),
    "unnamed dates": ",gdp,r\n" + BODY,
    "R": '"gdp" "r"\n' + BODY.replace(",", " "),
    "row numbers": dated(",date", "0,1974Q3", "1,1974Q4", "2,1975Q1"),
    "FRED": dated("observation_date", "1974-07-01", "1974-10-01", "1975-01-01"),
    "FRED-QD": "sasdate,gdp,r\nfactors,0,1\ntransform,5,2\n9/1/1974,1234.5,0.25\n"
    "12/1/1974,1240,-1.5\n3/1/1975,1250.75,2\n,,\n",
    "JMulTi": "/* für 1, 2\n*/\n<1974 Q3>\n gdp r\n1234.5 .25\n1240 -1.5\n1250.75 2",
    "gretl": dated("obs", "1974:3", "1974:4", "1975:1"),
    "decimal years": dated("t", 1974.5, 1974.75, 1975),
    "year and quarter": dated("Year,Quarter", "1974,3", "1974,4", "1975,1"),
    "year given once": dated("year,q", "1974,Q3", ",Q4", "1975,Q1"),
    "year and month": dated("year,month", "1974,Jul", "1974,Oct", "1975,Jan"),
    "year to day": dated("year,month,day", "1974,9,30", "1974,12,31", "1975,3,31"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_give_the_same_numbers(read, form):
    assert_clean(read(FORMS[form]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,gdp,r\n,bn,%\n" + BODY, r"line 2 \('bn %'\)"),
        (CLEAN + "Total,3725.25,0.75\n", "line 5 .'Total"),
        (CLEAN + "\nSource: central bank\n", "line 6 .'Source"),
        (dated("date,note", "1974Q3,a", "1974Q4,", "1975Q1,b"), "text: 'note'"),
        (dated("date,x", "1974Q3,.", "1974Q4,", "1975Q1,N/A"), "empty columns: 'x'"),
        ("date,gdp,r\n" + BODY.replace("\n", "%\n"), "'r' is read as written"),
        (dated("when", 1974.5, 1974.75, 1975), "'when' is read as the dates"),
    ],
)
def test_what_is_left_out_is_reported(read, content, message):
    with pytest.warns(UserWarning, match=message):
        assert_clean(read(content))


def test_constant_columns_are_kept(read):
    with pytest.warns(UserWarning, match="constant columns: 'peg'"):
        assert list(read("x,peg\n1,7\n2,7\n")["peg"]) == [7, 7]


def test_numbers_round_trip(read):
    rng = np.random.default_rng(0)
    values = rng.normal(size=300) * 10.0 ** rng.integers(-20, 20, 300)
    frame = read("\n".join(["x", *map(repr, values.tolist())]))
    assert list(frame["x"]) == list(values)
    assert isinstance(frame.index, pd.RangeIndex)


@pytest.mark.parametrize("mark", ["", ".", "N/A", "#N/A", "NaN", ":", ".."])
def test_missing_cells_stay_missing(read, mark):
    frame = read(f"year,x\n1990,{mark}\n1991,1\n1992,{mark}\n1993,2\n")
    assert frame.index.equals(pd.period_range("1990", "1993", freq="Y"))
    np.testing.assert_array_equal(frame["x"], [np.nan, 1, np.nan, 2])


def test_own_missing_marks(read):
    content = "x,y\n-999.00,x\n1,2\n3,4\n"
    with pytest.warns(UserWarning, match=r'na_values=\["x", "-999"\]'):
        read(content, na_values="x")
    frame = read(content, na_values=["x", "-999"])
    assert list(frame) == ["x", "y"]
    assert frame.iloc[0].isna().all()


def test_holidays_are_dropped_from_daily_data_only(read):
    frame = read(
        "Date,a,b,\n2024-12-27,3,N/A,\n2024-12-25,.,.,\n2024-12-24,1,2,\n2024-12-23,0,1,"
    )
    assert list(frame.index.day) == [23, 24, 27]
    assert list(frame["a"]) == [0, 1, 3]
    assert len(read("Date,a\n2024-12-11,1\n2024-12-18,.\n2024-12-25,2\n")) == 3


def test_series_are_not_taken_for_dates(read):
    frame = read("gdp,time\n1950,1\n1987,2\n2011,3\n")
    assert frame.to_dict("list") == {"gdp": [1950, 1987, 2011], "time": [1, 2, 3]}
    assert list(read("year,m,q\n1990,1,3\n1991,2,4\n")) == ["m", "q"]


def test_numbers_as_names(read):
    frame = read("date,1,10\n2000Q1,5.5,6\n2000Q2,5.25,6.5\n")
    assert frame.to_dict("list") == {"1": [5.5, 5.25], "10": [6, 6.5]}


def test_spreadsheet_day_numbers(read):
    months = pd.date_range("2020-01-01", periods=8, freq="MS")
    days = (months - pd.Timestamp("1899-12-30")).days
    frame = read("date,x\n" + "".join(f"{day},{day % 7}\n" for day in days))
    assert frame.index.equals(months.to_period("M"))
    with pytest.warns(UserWarning, match="counted from 1900.*2019-12-31"):
        frame = read("date,x\n" + "".join(f"{day - 1},{day % 7}\n" for day in days))
    assert frame.index.equals(months.to_period("M") - 1)
    with pytest.raises(ValueError, match="format them as dates"):
        read("date,x\n" + "".join(f"{day + 9},{day}\n" for day in days))


def test_code_pages(read):
    with pytest.warns(UserWarning, match="cp1252.*encoding="):
        assert list(read("Größe\n1\n2\n".encode("cp1252"))) == ["Größe"]
    assert list(read("ВВП\n1\n2\n".encode("cp1251"), encoding="cp1251")) == ["ВВП"]


@pytest.mark.parametrize(
    ("content", "option", "x"),
    [
        ("x;y\n1.234;1\n2.345;2\n", {"decimal": ","}, [1234, 2345]),
        ("x;y\n1.234;1\n2.345;2\n", {"decimal": "."}, [1.234, 2.345]),
        ('x,y\n"1,234",1\n"2,345",2\n', {"decimal": "."}, [1234, 2345]),
        ("x\n1,5\n2,25\n", {"sep": ";"}, [1.5, 2.25]),
        ("x\n1 234\n2 345\n", {"sep": ";"}, [1234, 2345]),
        ("d,x\n02/01/2024,1\n01/02/2024,2\n", {"dayfirst": False}, [2, 1]),
        ("d,x\n02/01/2024,1\n01/02/2024,2\n", {"dayfirst": True}, [1, 2]),
        ("x,y\nbn,pct\n1,2\n3,4\n", {"header_line": 2}, None),
        ("date,x\nfirst,1\nlast,2\n", {"date_column": False}, [1, 2]),
        ("a,b,x\n2000Q1,2001Q2,1\n2000Q2,2001Q1,2", {"date_column": "b"}, [2, 1]),
    ],
)
def test_the_message_names_the_option_that_settles_it(read, content, option, x):
    with pytest.raises(ValueError, match=f"{next(iter(option))}="):
        read(content)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*columns of text")
        frame = read(content, **option)
    assert list(frame) == ["bn", "pct"] if x is None else list(frame["x"]) == x


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("date,x\n", "no rows of numbers"),
        (CLEAN.replace("1240", "1240p"), "line 3, column 'gdp': '1240p'"),
        (CLEAN.replace("1240", "10²"), "line 3, column 'gdp'"),
        (CLEAN.replace("1240", "inf"), "line 3, column 'gdp'"),
        (CLEAN.replace("1240", "1,240"), "line 3 has 4 cells for 3 names"),
        (CLEAN.replace("1240,", ""), "line 3 has cells for 2 of 3 columns"),
        (CLEAN.replace("-1.5", "(1.5)"), "minus sign"),
        (CLEAN.replace("-1.5", "-1.5%"), "different units"),
        (CLEAN.replace("1974Q3", "1974Qx"), "line 2, column 'date': '1974Qx'"),
        (CLEAN.replace("1975Q1", ""), "line 4, column 'date': a date is missing"),
        (CLEAN.replace("1975Q1", "1974Q3"), "line 4.*repeats the date on line 2"),
        (CLEAN.replace(",r", ",gdp"), "both called 'gdp'"),
        (CLEAN.replace(",gdp", ","), "column number 2.*no name"),
        (SEMICOLONS.replace("0.25", "0,25"), "decimal comma.*decimal point"),
        (SEMICOLONS.replace("-1.5", "1,500"), "line 3.*mistyped decimal mark"),
        ('x,y,note\n1,2,"\n3,4,"\n5,6,\n', "line 2 opens a quotation mark"),
        ("x\n1\n2\n\n3\n", "line 4 is empty"),
        ("x\n1\n2\n3..5\n", "line 4, column 'x'"),
        ("when,x\nwinter 2020,1\nfall 2020,2\n", "'winter 2020' cannot be read as a"),
        ("<1974 Q7>\nx\n1\n", "line 1: <1974 Q7>"),
        ("<!DOCTYPE html><p>404", "web page"),
        (b"\x1f\x8b\x08\x00\x00abcdefgh", "damaged"),
        (b"\x01\x00\x02\x03\x04\x05\x06", "not text"),
        (b"PK\x03\x04broken", "damaged"),
    ],
)
def test_mistakes_are_named_in_one_line(read, content, message):
    with pytest.raises(ValueError, match=message) as error:
        read(content)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    "option",
    [
        {"sep": ";;"},
        {"decimal": ";"},
        {"encoding": "klingon"},
        {"header_line": 0},
        {"header_line": 9},
        {"date_column": "when"},
        {"date_column": 0},
        {"dayfirst": "no"},
        {"sheet": "Data"},
    ],
)
def test_wrong_options(read, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        read(CLEAN, **option)


def test_only_local_files(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.csv"):
        read_data(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="folder"):
        read_data(tmp_path)
    with pytest.raises(ValueError, match="only local files"):
        read_data((tmp_path / "data.csv").as_uri())


def test_zip_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as archive:
        archive.writestr("data.csv", CLEAN)
    assert_clean(read_data(tmp_path / "data.zip"))


SHEET = [
    ["Accounts"],
    [],
    [None, "date", "gdp", "r"],
    [None, datetime(1974, 7, 1), 1234.5, 0.25],
    [None, datetime(1974, 10, 1), 1240, "-1,5"],
    [None, datetime(1975, 1, 1), 1250.75, 2],
]


def test_excel(workbook):
    assert_clean(read_data(workbook(Notes=[["Revised in", 2020]], Data=SHEET)))


def test_excel_sheets(workbook):
    path = workbook(Old=[["x"], [1], [2]], New=SHEET)
    with pytest.raises(ValueError, match="sheet="):
        read_data(path)
    with pytest.raises(ValueError, match="'Old', 'New'"):
        read_data(path, sheet="Data")
    assert_clean(read_data(path, sheet="New"))


def test_excel_errors_are_not_missing_values(workbook):
    path = workbook(Data=[["x", "y"], [1, 2], [3, "#DIV/0!"], [5, 6]])
    with pytest.raises(ValueError, match="line 3, column 'y': '#DIV/0!'"):
        read_data(path)


def test_excel_extra_is_named(workbook, monkeypatch):
    path = workbook(Data=SHEET)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="pip install openpyxl"):
        read_data(path)


def test_legacy_workbook():
    data = read_data(Path(__file__).parents[1] / "reference" / "legacy.xls")
    assert data.index.equals(pd.period_range("1974Q1", "1974Q3", freq="Q"))
    np.testing.assert_equal(
        data.to_dict("list"),
        {"m1": [1190, 1210.5, 1234.5], "rate": [np.nan, 9.5, 8.25]},
    )
