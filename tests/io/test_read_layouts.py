"""One small data set in many layouts, and the advice where a layout is unclear."""

import ast
import re
import warnings

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

QUARTERS = pd.period_range("2019Q2", periods=6, freq="Q")
VALUES = {
    "DE": [101.5, 102.25, 99.5, 97.75, 98.5, 103.0],
    "FR": [55.5, 54.25, 56.5, 57.75, 53.5, 58.0],
}
NAMES = {"DE": "Germany", "FR": "France"}
EXPECTED = pd.DataFrame(VALUES, index=QUARTERS)


def lines(*parts):
    rows = [[part] if isinstance(part, str) else part for part in parts]
    return "\n".join(row for part in rows for row in part) + "\n"


def long(template):
    return [
        template.format(geo=geo, name=NAMES[geo], t=t, x=x, flag="p" if i > 3 else "")
        for geo, values in VALUES.items()
        for i, (t, x) in enumerate(zip(QUARTERS, values, strict=True))
    ]


def wide(template="{t},{DE},{FR}"):
    return [template.format(t=t, **row) for t, row in EXPECTED.iterrows()]


def across(template="{geo}", sep=",", flag=""):
    return [
        sep.join([template.format(geo=geo, name=NAMES[geo]), *map(str, values)]) + flag
        for geo, values in VALUES.items()
    ]


def dates(template="{t}", sep=","):
    return sep.join(template.format(t=t) for t in QUARTERS)


def assert_expected(frame, expected=EXPECTED):
    pd.testing.assert_frame_equal(
        frame, expected, check_exact=True, check_names=False, check_like=True
    )
    assert frame.index.is_monotonic_increasing


SDMX = lines(
    "DATAFLOW,LAST UPDATE,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,DECIMALS",
    long("X(1.0),14/04/23 23:00:00,I15,{geo},{t},{x},{flag},2"),
)
LAYOUTS = {
    "SDMX": SDMX,
    "codes and labels": lines(
        "Country,Country Code,t,x", long("{name},{geo},{t.year}-Q{t.quarter},{x}")
    ),
    "long, in Polish": lines("Liczba;Okres;Kraj", long("{x};{t};{geo}")).replace(
        ".", ","
    ),
    "long, in no order": lines("x,geo,t", sorted(long("{x},{geo},{t}"))),
    "long, without names": lines(long("{geo},{t},{x}")),
    "long, with an unknown flag": lines(
        "geo,t,x,Merkmal", long("{geo},{t},{x},{flag}")
    ),
    "long, quarters in words": lines(
        "geo,Zeit,Teil,x", long("{geo},{t.year},{t.quarter}. Quartal,{x}")
    ),
    "long, quarters counted": lines(
        "geo,Gads,Cet,x", long("{geo},{t.year},{t.quarter},{x}")
    ),
    "long, the date twice": lines(
        "geo,t,serial,x", long("{geo},{t},{t.year}{t.quarter},{x}")
    ),
    "long, labels given once": lines(
        "geo,t,x",
        [row if "2019Q2" in row else row[2:] for row in long("{geo},{t},{x}")],
    ),
    "across": lines("geo," + dates(), across()),
    "across, with notes": lines(
        "Table 1 of 2024",
        "",
        "Country,Country Code,Unit," + dates(),
        "Europe:",
        across("{name},{geo},EUR"),
        "",
        '1,"A footnote, of 2021"',
    ),
    "across, packed labels and flags": lines(
        "unit,geo\\time\t" + dates("{t} ", "\t"), across("I15,{geo}", " \t", " p")
    ),
    "across, years above quarters": lines(
        "Line,," + dates("{t.year}"),
        "Line,," + dates("Q{t.quarter}"),
        across("1,{geo}"),
    ),
    "across, years given once": lines(
        ",2019,,,2020,,", ",II,III,IV,I,II,III", across()
    ),
    "across, years below quarters": lines(
        "," + dates("Q{t.quarter}"), "," + dates("{t.year}"), across()
    ),
    "across, from R": lines(dates(sep="\t"), across(sep="\t")),
    "across, a flagged date": lines("geo," + dates() + " (p)", across()),
    "across, a second table": lines(
        "geo," + dates(), across(), "", "Changes", "geo," + dates(), "DE,1,2,3,4,5,6"
    ),
    "metadata below the names": lines(
        ",DE,FR",
        ",Output,Output too",
        "Dezimalstellen,2,2",
        "Stand,2024-05-01,",
        wide(),
    ),
    "metadata above the names": lines(
        "Unit:,EUR,Index", "Scale:,1,1", "t,DE,FR", wide()
    ),
    "stacked names": lines("Price,Close,Close", "Ticker,DE,FR", "Date,,", wide()),
    "a second table": lines(
        ",DE,FR", wide(), "", "Annual", ",DE,FR", "2019,1,2", "2020,3,4"
    ),
    "statistics below": lines("t,DE,FR", wide(), "Minimum,97.75,53.5"),
    "flags": lines(
        "t,DE,FR", wide("{t},{DE} p,{FR}")[:3], wide("{t},{DE},{FR} (e)")[3:]
    ),
    "year and quarter without names": lines(
        ";;DE;FR", wide("{t.year};T{t.quarter};{DE};{FR}")
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_give_the_same_frame(read, layout):
    assert_expected(read(LAYOUTS[layout]))


@pytest.mark.parametrize(
    ("layout", "note"),
    [
        ("a second table", "Only the first table is read.*header_line=10"),
        ("across, a second table", "Only the first table is read.*header_line=6"),
        ("flags", "flags beside the values of 'DE'"),
        ("metadata below the names", "Skipped.*Dezimalstellen"),
        ("long, without names", "No line names the columns"),
    ],
)
def test_guesses_are_reported(read, layout, note):
    with pytest.warns(UserWarning, match=note):
        read(LAYOUTS[layout])


def test_the_second_table_can_be_read(read):
    frame = read(LAYOUTS["a second table"], header_line=10)
    assert frame.to_dict("list") == {"DE": [1, 3], "FR": [2, 4]}
    frame = read(LAYOUTS["across, a second table"], header_line=6)
    assert list(frame["DE"]) == [1, 2, 3, 4, 5, 6]


def test_names_join_what_varies(read):
    rows = long("{geo},NSA,EUR,{t},{x},7{t.ordinal}1") + long("{geo},SA,EUR,{t},1{x},2")
    frame = read(lines("geo,adj,unit,t,close,volume", rows))
    assert list(frame)[:4] == [
        "close_DE_NSA",
        "close_FR_NSA",
        "close_DE_SA",
        "close_FR_SA",
    ]
    assert list(frame["close_FR_SA"]) == [100 + x for x in VALUES["FR"]]
    assert list(frame["volume_DE_SA"]) == [2] * 6
    groups = lines(",DE,,FR,", "t,a,b,a,b", wide("{t},{DE},1,{FR},2"))
    assert list(read(groups)) == ["DE_a", "DE_b", "FR_a", "FR_b"]
    assert list(read(groups, header_line=[1, 2])["FR_a"]) == VALUES["FR"]


@pytest.mark.parametrize(
    "labels",
    [
        ("NA", "ND"),
        ("3M", "6M"),
        ("F", "Total"),
        ("I", "II", "III"),
        ("S1", "S11"),
        ("M1", "M2"),
        ("Final sales", "Final demand"),
    ],
)
def test_labels_that_look_like_something_else(read, labels):
    rows = [
        f"{label},{2001 + i},{i + k}.5"
        for k, label in enumerate(labels)
        for i in range(4)
    ]
    frame = read(lines("id,year,x", rows))
    assert list(frame) == list(labels)
    assert list(frame[labels[1]]) == [1.5, 2.5, 3.5, 4.5]


@pytest.mark.parametrize("mark", ["", ":", "x"])
def test_missing_values_do_not_end_a_long_table(read, mark):
    values = [mark, mark, 1.5, 2.5, 3.5, mark, mark]
    rows = [f"{geo},{2001 + i},{x},c" for geo in VALUES for i, x in enumerate(values)]
    frame = read(lines("geo,year,value,flag", rows), na_values="x")
    assert frame.shape == (7, 2)
    assert list(frame["FR"].dropna()) == [1.5, 2.5, 3.5]


def test_numbers_as_labels(read):
    rows = [
        row.replace("DE", "14593").replace("FR", "10107")
        for row in long("{geo},{t},{x}")
    ]
    frame = read(lines("permno,t,x", rows))
    assert frame.to_dict("list") == {
        "permno_14593": VALUES["DE"],
        "permno_10107": VALUES["FR"],
    }


def test_series_that_never_overlap_are_not_spliced(read):
    rows = long("{geo},{t},{x}")
    frame = read(lines("geo,TIME_PERIOD,OBS_VALUE", rows[:3], rows[9:]))
    assert frame.notna().sum().to_dict() == {"DE": 3, "FR": 3}
    frame = read(lines("geo,t,x", rows[:3], rows[9:]), layout="long")
    assert frame.notna().sum().to_dict() == {"DE": 3, "FR": 3}


@pytest.mark.parametrize(
    "content",
    [
        SDMX + "X(1.0),14/04/23 23:00:00,I15,DE,2019Q3,7.5,e,2\n",
        SDMX + SDMX.splitlines()[2] + "\n",
        lines("geo,t,x,Merkmal", long("{geo},{t},{x},endg"), "DE,2019Q3,7.5,vorl"),
    ],
)
def test_a_repeated_observation_is_an_error(read, content):
    with pytest.raises(
        ValueError, match=r"line 14.*repeats the date on line 3 for 'DE'"
    ):
        read(content)


def test_a_repeated_row_across_is_an_error(read):
    with pytest.raises(ValueError, match="lines 2 and 4 are both labelled 'DE'"):
        read(lines("geo," + dates(), across(), across()[0]))


@pytest.mark.parametrize(
    "layout", ["SDMX", "across", "across, packed labels and flags"]
)
def test_picking(read, layout):
    content = LAYOUTS[layout]
    assert list(read(content, series=["FR", "D*"])) == ["FR", "DE"]
    assert_expected(read(content, series="FR"), EXPECTED[["FR"]])
    assert list(read(content, where={"geo": "FR"}).squeeze()) == VALUES["FR"]
    with pytest.raises(ValueError, match="no series 'IT'; choose from 'DE', 'FR'"):
        read(content, series="IT")
    with pytest.raises(ValueError, match="no label 'IT'; choose from 'DE', 'FR'"):
        read(content, where={"geo": "IT"})


def test_a_broken_series_need_not_be_picked(read):
    content = lines("t,DE,FR", wide()).replace("54.25", "oops")
    assert_expected(read(content, series="DE"), EXPECTED[["DE"]])


def test_multipliers(read):
    frame = read("year,v\n2001,140.71K\n2002,1.1M\n2003,950\n2004,2.03B\n")
    assert list(frame["v"]) == [140_710, 1_100_000, 950, 2_030_000_000]
    for odd in ["125 B", "125 m"]:
        with pytest.raises(ValueError, match=f"line 3.*'{odd}'"):
            read(f"year,v\n2001,124\n2002,{odd}\n2003,126\n")


HOURS = pd.date_range("2024-03-01", periods=48, freq="h")


@pytest.mark.parametrize(
    ("heading", "template"),
    [
        ("open_time", "{unix}000"),
        ("zaman", "{unix}"),
        ("Date,Time", "{t:%Y.%m.%d},{t:%H:%M}"),
        ("<DATE>,<TIME>", "{t:%Y%m%d},{t:%H%M%S}"),
        ("date,hour", "{t:%Y-%m-%d},{t.hour}"),
    ],
)
def test_times_of_day(read, heading, template):
    rows = [
        template.format(t=t, unix=int(t.timestamp())) + f",{i * i}.5"
        for i, t in enumerate(HOURS)
    ]
    frame = read(lines(f"{heading},x", rows[::-1]))
    assert list(frame.index) == list(HOURS)
    assert frame.to_dict("list") == {"x": [i * i + 0.5 for i in range(48)]}


UNKNOWN = [f"{month}x/{year}" for year in (21, 20) for month in "lkjihgfedcba"]
MONTH_ENDS = (
    pd.date_range("2020", periods=9, freq="ME") - pd.Timestamp("1899-12-30")
).days


@pytest.mark.parametrize("labels", [UNKNOWN, [str(day - 9) for day in MONTH_ENDS]])
def test_dates_that_cannot_be_read_stop_the_reading(read, labels):
    down = lines("Tarih,x", [f"{label},{i}.5" for i, label in enumerate(labels)])
    over = lines(",".join(["id", *labels]), "a" + ",1.5" * len(labels))
    for content in (down, over):
        with pytest.raises(ValueError, match=f"'{labels[0]}' cannot be read as a date"):
            read(content)


@pytest.mark.parametrize(
    "content",
    [
        "a,b,c\n2000,1999,2003\n1998,1999,2000\n2001,1997,1996\nNA,2002,2001\n",
        "gdp2010,c2015,i2020\n1,2,3\n4,5,7\n7,8,8\n2,2,2\n",
        "Table 1990 2000\nx M1 M3\n1 2 3\n4 5 7\n7 8 8\n2 2 2\n",
        "pop,b,c\n1210000345,1,2\n1225500871,3,4\n1241700112,5,7\n1256300999,2,2\n",
    ],
)
def test_plain_tables_stay_plain(read, content):
    frame = read(content)
    assert frame.shape == (4, 3)
    assert isinstance(frame.index, pd.RangeIndex)


def test_prices_near_2000_beside_row_labels_are_not_years(read):
    prices = [2001, 2000, 2001, 2003, 2002, 2000, 2002, 2003, 2001]
    frame = read(lines("id,x", [f"obs{i},{x}" for i, x in enumerate(prices)]))
    assert list(frame["x"]) == prices


def offered(message):
    """Return the options in a message as a user would paste them."""
    value = r'False|True|\d+|"[^"]*"|\[[^\]]*\]|\{[^}]*\}'
    found = re.findall(rf"\b([a-z_]+)=({value})", message)
    return [{name: ast.literal_eval(text)} for name, text in found]


FULL_YEARS = [f"{2001 + i // 4},{i % 4 + 1},{i}.5" for i in range(12)]
TWO_FREQUENCIES = lines("t,DE,FR", "2019,1,2", "2020,3,4", wide())


@pytest.mark.parametrize(
    ("content", "shapes"),
    [
        (TWO_FREQUENCIES, [(2, 2), (6, 2)]),
        (lines("geo,2019,2020," + dates(), across("{geo},1,2")), [(2, 2), (6, 2)]),
        (lines("Gads,Cet,x", FULL_YEARS), [(12, 1), (3, 4)]),
        (lines("geo,t,x,base", long("{geo},{t},{x},old"), "DE,2020Q3,7,new"), [(6, 3)]),
        (lines("t,DE,FR", wide()).replace("99.5", "x").replace("56.5", "c"), [(6, 2)]),
        ("id,gdp1990,gdp1991,gdp1992\na,1,2,3\nb,4,5,6\n", [(2, 3)]),
        ("1,5\n2,25\n3,5\n", [(3, 1), (3, 2)]),
        ("id,1,2\na,3,4\nb,5,7\n", [(2, 2), (3, 2)]),
        ("x,y\nbn,pct\n1,2\n3,4\n", [(2, 2), (2, 2)]),
        ("when,x\nwinter 2020,1\nspring 2020,2\n", [(2, 1)]),
    ],
)
def test_every_remedy_reads_the_file(read, content, shapes):
    with pytest.raises(ValueError, match="=") as error:
        read(content)
    assert [
        read(content, **option).shape for option in offered(str(error.value))
    ] == shapes


def test_tables_side_by_side_are_not_put_on_one_calendar(read):
    rows = [f"{t},{i}.5,{t + 1},{i}.25" for i, t in enumerate(QUARTERS)]
    shorter = [*rows[:2], *(row.rsplit(",", 2)[0] + ",," for row in rows[2:])]
    for body in (rows, shorter):
        with pytest.raises(ValueError, match="both hold dates") as error:
            read(lines("Date,a,Date,b", body))
        first, second = offered(str(error.value))
        assert list(read(lines("Date,a,Date,b", body), **first, **second)) == ["a"]
    other = read(lines("Date,a,Date,b", shorter), date_column="column3", series="b")
    assert list(other.index) == list(QUARTERS[1:3])


def test_a_stray_byte_does_not_split_a_series(read):
    content = lines("geo,t,x", long("{geo},{t},{x}")).replace("DE", "Öst").encode()
    frame = read(content.replace("Ö".encode(), "Ö".encode("cp1252"), 1))
    np.testing.assert_array_equal(frame["Öst"], VALUES["DE"])


@pytest.mark.parametrize("slip", ["de", "DE.", "\uff24\uff25"])
def test_a_label_spelt_in_two_ways_is_reported(read, slip):
    content = lines("geo,t,x", long("{geo},{t},{x}"))
    with pytest.warns(UserWarning, match="look alike.*and 'DE'"):
        assert read(content.replace("DE", slip, 1)).shape == (6, 3)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*look alike")
        assert read(content.replace("FR", slip)).shape == (6, 2)
