"""A large file, which pandas parses, must read just as a small one does."""

import numpy as np
import pandas as pd
import pytest

from cointsel._io.read.formats import delimited, text
from cointsel._io.read.layouts import labels

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DAYS = pd.date_range("2020-01-01", periods=60).strftime("%Y-%m-%d")
ROWS = [f"{day},{i}.25,{i * i}" for i, day in enumerate(DAYS)]
PLAIN = "\n".join(["date,a,b", *ROWS, ""])
MIDDLE = ROWS[30]


@pytest.fixture(autouse=True)
def small_is_large(monkeypatch):
    for name, lines in [("LARGE_LINES", 30), ("HEAD_LINES", 10), ("TAIL_LINES", 6)]:
        monkeypatch.setattr(text, name, lines)


@pytest.fixture
def only_pandas(monkeypatch):
    monkeypatch.setattr(delimited, "MAX_IRREGULAR_BYTES", 0)


def with_middle(row):
    return PLAIN.replace(MIDDLE, row)


@pytest.mark.usefixtures("only_pandas")
@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "  "),
        PLAIN.replace("\n", ",\n"),
        "Title\n\n" + PLAIN + "\nSource: a bank\n",
        with_middle(f"{MIDDLE}\n\n,,"),
        with_middle(f'"{DAYS[30]}","30.25","900"'),
        with_middle(f"{DAYS[30]},30.25 p,900"),
    ],
    ids=range(9),
)
def test_forms(read, content):
    frame = read(content)
    assert list(frame.index) == list(pd.DatetimeIndex(DAYS))
    assert list(frame["a"]) == [i + 0.25 for i in range(60)]
    assert list(frame["b"]) == [i * i for i in range(60)]


@pytest.mark.usefixtures("only_pandas")
@pytest.mark.parametrize("digits", [4, 14, 17])
def test_full_precision(read, digits):
    written = [f"{x:.{digits}g}" for x in np.random.default_rng(0).uniform(1, 9, 2000)]
    assert list(read("\n".join(["x", *written]))["x"]) == list(map(float, written))


@pytest.mark.usefixtures("only_pandas")
def test_missing_marks(read):
    frame = read(
        with_middle(f"{DAYS[30]},-999,1").replace("31.25", ".."), na_values=-999
    )
    assert list(np.flatnonzero(frame["a"].isna())) == [30, 31]


@pytest.mark.parametrize("fallback", [True, False])
@pytest.mark.parametrize(
    ("row", "message"),
    [
        (f"{DAYS[30]},900", "line 32 has"),
        (f"{MIDDLE},7", "line 32 has 4 cells"),
        (f"{DAYS[30]},oops,900", "line 32, column 'a': 'oops'"),
        (f"{DAYS[30]},inf,900", "line 32, column 'a': 'inf'"),
        (f"\n{DAYS[29]},1.5,900", "line 33.*repeats the date on line 31"),
    ],
)
def test_faults_in_the_middle(read, request, row, message, fallback):
    if not fallback:
        request.getfixturevalue("only_pandas")
    with pytest.raises(ValueError, match=message):
        read(with_middle(row))


def test_a_short_row_is_not_offset_by_a_long_one(read):
    content = with_middle(f"{DAYS[30]},900").replace(ROWS[35], ROWS[35] + ",7")
    with pytest.raises(ValueError, match="line 32 has"):
        read(content)


def test_a_second_table_in_the_middle(read):
    with pytest.warns(UserWarning, match="Only the first table"):
        assert len(read(with_middle(f"\ndate,a,b\n{MIDDLE}"))) == 30


def test_the_decimal_mark_is_not_assumed(read):
    content = PLAIN.replace(".25", "").replace(",", ";").replace(";900\n", ";1.900\n")
    with pytest.raises(ValueError, match=r"line 32.*decimal="):
        read(content)
    assert read(content, decimal=",")["b"].iloc[30] == 1900


@pytest.mark.usefixtures("only_pandas")
def test_picking_from_too_many_series(read, monkeypatch):
    monkeypatch.setattr(labels, "MAX_SERIES", 10)
    long = [f"c{i},{2001 + t},{i}.{t}5" for i in range(40) for t in range(3)]
    across = [f"c{i},{i}.05,{i}.15,{i}.25" for i in range(40)]
    for rows in (["geo,year,x", *long], ["geo,2001,2002,2003", *across]):
        with pytest.raises(ValueError, match=r'40 series.*series=\["c0", "c1"\]'):
            read("\n".join(rows))
        frame = read("\n".join(rows), where={"geo": ["c20", "c21"]})
        assert list(frame["c21"]) == [21.05, 21.15, 21.25]
