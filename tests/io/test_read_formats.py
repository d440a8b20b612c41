import bz2
import gzip
import io
import lzma
import pickle
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

import cointsel
from cointsel._io.read import source

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CSV = b"date,gdp,r\n1974Q3,1234.5,0.25\n1974Q4,1240,\n1975Q1,1250.75,2\n"
EXPECTED = pd.DataFrame(
    {"gdp": [1234.5, 1240, 1250.75], "r": [0.25, np.nan, 2]},
    index=pd.period_range("1974Q3", periods=3, freq="Q"),
)
GDT = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE gretldata SYSTEM "gretldata.dtd">
<gretldata name="x" frequency="{}" startobs="{}" type="{}">
<variables count="2"><variable name="gdp"/><variable name="r" label="rate"/></variables>
<observations count="3" labels="false">
<obs>1234.5 0.25 </obs><obs>1240 NA </obs><obs>1250.75 2 </obs>
</observations></gretldata>"""


def assert_expected(frame):
    pd.testing.assert_frame_equal(frame, EXPECTED, check_exact=True, check_names=False)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def stata(frame, **options):
    buffer = io.BytesIO()
    frame.to_stata(buffer, write_index=False, **options)
    return buffer.getvalue()


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed(read, module):
    packed = module.compress(CSV)
    assert_expected(read(packed))
    with pytest.raises(ValueError, match="damaged"):
        read(packed[:-12])


def test_metadata_beside_the_data(read):
    assert_expected(read(zipped({"1_MetaData.csv": CSV * 2, "1.csv": CSV})))
    with pytest.warns(UserWarning, match="Read tiedot.csv from the archive"):
        assert_expected(
            read(zipped({"kuvaus.csv": "id,7\nunit,EUR", "tiedot.csv": CSV}))
        )
    with pytest.raises(ValueError, match=r"2 files of data \(a.csv, b.csv\)"):
        read(zipped({"a.csv": CSV, "b.csv": CSV}))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda raw: zipped({"a": raw})])
def test_size_limit(read, monkeypatch, pack):
    monkeypatch.setattr(source, "MAX_BYTES", source.MEGABYTE)
    with pytest.raises(ValueError, match="over the limit of 1 MB"):
        read(pack(CSV * 20_000))


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize("unit", ["tq", "tm", "td", "tc"])
def test_stata_dates(read, unit, version):
    frame = EXPECTED.to_timestamp().reset_index(names="t")
    assert_expected(read(stata(frame, convert_dates={"t": unit}, version=version)))


def test_stata_value_labels(read):
    labels = {"id": {0: "DE", 1: "FR"}}
    panel = pd.DataFrame(
        {"id": [0, 0, 1, 1], "year": [2001, 2002] * 2, "x": [1.5, 2.5, 3.5, 4.5]}
    )
    frame = read(stata(panel, value_labels=labels))
    assert frame.to_dict("list") == {"DE": [1.5, 2.5], "FR": [3.5, 4.5]}
    dummy = read(stata(panel.assign(year=range(2001, 2005)), value_labels=labels))
    assert list(dummy["id"]) == [0, 0, 1, 1]


STAMPED = EXPECTED.to_timestamp()
FRAMES = {
    "periods": EXPECTED,
    "a time zone": STAMPED.tz_localize("Asia/Tokyo"),
    "dates in a column": STAMPED.assign(day=STAMPED.index.date).reset_index(drop=True),
    "long": STAMPED.melt(ignore_index=False).astype({"variable": "category"}),
    "across": EXPECTED.rename(index=str).T,
    "nullable": EXPECTED.astype("Float64"),
}


@pytest.mark.parametrize("form", FRAMES)
def test_parquet(read, form):
    pytest.importorskip("pyarrow")
    assert_expected(read(FRAMES[form].to_parquet()))


def test_parquet_extra_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(ImportError, match=r"pip install pyarrow.*\[parquet\]"):
        read(b"PAR1\x15\x04")


def test_gretl(read):
    quarterly = GDT.format(4, "1974:3", "time-series")
    assert_expected(read(quarterly))
    assert_expected(read(gzip.compress(quarterly.encode())))
    assert str(read(GDT.format(12, "1974:11", "time-series")).index[-1]) == "1975-01"
    assert list(read(GDT.format(5, "2024-03-01", "time-series")).index.day) == [1, 4, 5]
    with pytest.raises(ValueError, match="gretl panel"):
        read(GDT.format(3, "1:1", "stacked-time-series"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"$FL2@(#) SPSS", "an SPSS file, which is not read"),
        (b"New MicroTSP Workfile\0", "an EViews workfile"),
        (pickle.dumps([1.5]), "a Python pickle"),
        ('{"observations": [1, 2]}', "JSON"),
        (zipped({"mimetype": "x", "content.xml": ""}), "OpenDocument"),
        (b"<stata_dta><header>", "Stata file is damaged"),
        (GDT[:300], "gretl file is damaged"),
    ],
    ids=lambda value: value if len(value) < 40 and isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


DAYS = pd.bdate_range("2020-01-01", periods=30)


@pytest.mark.parametrize(
    "labels",
    [
        DAYS.as_unit("s").asi8,
        DAYS.as_unit("ns").asi8,
        DAYS.strftime("%Y%m%d").astype(int),
    ],
)
def test_parquet_is_sorted_by_an_unnamed_index_of_integer_dates(read, labels):
    writes_halves = int(pytest.importorskip("pyarrow").__version__.split(".")[0]) >= 15
    dtype = "float16" if writes_halves else "float32"
    frame = pd.DataFrame({"a": np.arange(30) / 4}, pd.Index(labels), dtype=dtype)
    data = read(frame[::-1].to_parquet())
    assert list(data.index.date) == list(DAYS.date)
    assert data["a"].tolist() == frame["a"].tolist()


@pytest.mark.parametrize("first", [3, 1990, 40_000])
def test_parquet_row_numbers_give_way_to_a_column_of_dates(read, first):
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame({"day": DAYS, "a": np.arange(30) / 4}, first + np.arange(30))
    data = read(frame.to_parquet())
    assert (list(data), list(data.index)) == (["a"], list(DAYS))


def test_parquet_columns_of_lists_and_times_are_text(read):
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame({"a": np.arange(30) / 4, "tags": [[1, 2]] * 30}, DAYS)
    with pytest.warns(UserWarning, match="'tags'.*'wait'"):
        data = read(frame.assign(wait=DAYS - DAYS[0]).to_parquet())
    assert list(data) == ["a"]


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize(
    ("code", "freq"), [("tc", "h"), ("td", "D"), ("tw", "7D"), ("tq", "QS")]
)
def test_stata_dates_may_be_left_justified(read, code, freq, version):
    dates = pd.date_range("2001-01-01", periods=30, freq=freq, name="date")
    stream = io.BytesIO()
    frame = pd.DataFrame({"a": np.arange(30) / 4}, dates)
    frame.to_stata(stream, convert_dates={"date": code}, version=version)
    right = stream.getvalue()
    left = right.replace(f"%{code}\0\0".encode(), f"%-{code}\0".encode())
    assert left != right
    pd.testing.assert_frame_equal(read(left), read(right))
    assert read(left).index[0].year == 2001


def test_times_of_day_in_an_old_workbook(read):
    xlwt = pytest.importorskip("xlwt")
    times = pd.date_range("2020-01-01", periods=12, freq="6h")
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("data")
    for j, name in enumerate(["date", "time", "a"]):
        sheet.write(0, j, name)
    for i, time in enumerate(times, 1):
        sheet.write(i, 0, time.date(), xlwt.easyxf(num_format_str="YYYY-MM-DD"))
        sheet.write(i, 1, time.time(), xlwt.easyxf(num_format_str="hh:mm"))
        sheet.write(i, 2, i / 4)
    book.save(stream)
    assert list(read(stream.getvalue()).index) == list(times)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", ["終値", "出来高"]),
        ("cp1251", ["Цены", "Нефть"]),
        ("gbk", ["收盘价", "成交量"]),
        ("cp1252", ["Größe", "Variação"]),
    ],
)
def test_the_code_page_is_detected_and_named(tmp_path, encoding, names):
    rows = [f"2020-{month:02d},{month},{month**2}" for month in range(1, 13)]
    text = "\n".join([",".join(["date", *names]), *rows])
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    with pytest.warns(UserWarning, match="not UTF-8"):
        assert list(cointsel.read_data(tmp_path / "a.csv")) == names


def test_an_html_table_is_read_whatever_its_name(tmp_path):
    months = pd.period_range("2020-01", periods=6, freq="M", name="date")
    frame = pd.DataFrame({"a<b": np.arange(6) / 4, "c": np.arange(6.0) ** 2}, months)
    (tmp_path / "a.xls").write_text(frame.reset_index().to_html(index=False))
    pd.testing.assert_frame_equal(cointsel.read_data(tmp_path / "a.xls"), frame)


def test_a_sheet_of_notes_markers_and_a_copy_of_the_date_are_left_out(tmp_path):
    days = pd.date_range("2020-01-01", periods=8)
    frame = pd.DataFrame({"date": days, "a": [1.5, "N/E", "#N/A N/A", 4, 2, 3, 7, 1]})
    frame = frame.assign(key=days.strftime("%Y%m%d").astype(int), x=0, y=days.day % 2)
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        notes = pd.DataFrame({"currency": ["BEF", "DEM"], "rate": [40.3, 1.96]})
        notes.to_excel(book, sheet_name="Notes")
        header = ["date", "a", "key", "Shapes", "Shapes"]
        frame.to_excel(book, sheet_name="Data", index=False, header=header)
    with pytest.warns(UserWarning, match="Notes|Shapes|key") as caught:
        found = cointsel.read_data(tmp_path / "a.xlsx")
    assert found.dropna().to_dict("list") == {"a": [1.5, 4, 2, 3, 7, 1]}
    assert len(caught) == 3
