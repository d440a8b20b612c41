import argparse
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest

import cointsel
from cointsel._cli import main
from cointsel._cli.command import _parser
from cointsel._cli.flags import FLAGS, FlagSpelling
from cointsel._cli.reading import add_reading_options, load

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def loaded(path, flags=""):
    parser = argparse.ArgumentParser()
    add_reading_options(parser)
    args = argparse.Namespace(file=str(path), example=None, formula=None)
    args.start = args.end = args.average = args.drop_closed = args.log = None
    return load(parser.parse_args(shlex.split(flags), args))


def test_picking_series(tmp_path):
    rows = [
        f"{geo},{unit},{2001 + t},{k + t}.5"
        for k, geo in enumerate(["DE", "FR", "IT"])
        for unit in ["EUR", "USD"]
        for t in range(4)
    ]
    path = tmp_path / "long.csv"
    path.write_text("\n".join(["geo,unit,year,value", *rows]))
    data, code = loaded(path, "--where geo=DE --where geo=IT --where unit=EUR")
    assert data.iloc[0].to_dict() == {"DE": 0.5, "IT": 2.5}
    assert "where={'geo': ['DE', 'IT'], 'unit': ['EUR']}" in code
    assert list(loaded(path, "--series 'FR*'")[0]) == ["FR_EUR", "FR_USD"]


DAYS = pd.bdate_range("2023-01-02", periods=300)
UNIX = (DAYS - pd.Timestamp(0)).total_seconds()


@pytest.mark.parametrize(
    "copy",
    [
        UNIX * 1000 + 86_399_999,
        (
            DAYS.tz_localize("America/New_York") - pd.Timestamp(0, tz="UTC")
        ).total_seconds(),
        UNIX / 86_400 + 25_569,
        DAYS.strftime("%Y%m%d"),
        DAYS.year,
    ],
    ids=["milliseconds", "summer time", "spreadsheet", "digits", "year"],
)
def test_a_second_copy_of_the_date_is_not_modelled(tmp_path, copy):
    steps = np.random.default_rng(0).normal(1, 0.3, (len(DAYS), 2))
    frame = pd.DataFrame(steps.cumsum(axis=0), DAYS.rename("date"), ["a", "b"])
    frame.assign(other=np.asarray(copy)).to_csv(tmp_path / "bars.csv")
    with pytest.warns(UserWarning, match="repeat(ing)? the dates: .?other"):
        data, code = loaded(tmp_path / "bars.csv")
    assert list(data) == ["a", "b"]
    names = {"cointsel": cointsel}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        exec(code, names)
    assert list(names["data"]) == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "value", "parsed"),
    [
        ("date_column", ["Year", "Q 1"], ["Year", "Q 1"]),
        ("where", {"Series Code": ["a", "b"]}, [("Series Code", x) for x in "ab"]),
        ("series", 'GDP ("US$")', ['GDP ("US$")']),
        ("na_values", "-9e9", ["-9e9"]),
        ("sep", " ", " "),
        ("header_line", False, False),
        ("header_line", 1, [1]),
        ("dayfirst", True, True),
        ("bootstrap", None, "none"),
        ("breaks", ["1979Q1", "1983Q1"], ["1979Q1", "1983Q1"]),
        ("outliers", ["1979Q1", "1983Q1"], ["1979Q1,1983Q1"]),
    ],
)
def test_advice_parses_back_to_its_value(name, value, parsed):
    words = shlex.split(FlagSpelling().advice({name: value}))
    assert getattr(_parser().parse_args(words), name) == parsed


def test_advice_names_only_flags_that_exist():
    assert set(FLAGS.values()) <= set(_parser().format_help().replace(",", " ").split())
    assert FlagSpelling().advice({"max_size": 2}) == "max_size=2 in Python"


def test_the_flags_in_an_error_read_the_file(tmp_path, capsys):
    rows = [f"{2001 + i // 4},{i % 4 + 1},{i}.5" for i in range(12)]
    path = tmp_path / "data.csv"
    path.write_text("\n".join(["Gads,Cet,x", *rows]))
    assert main([str(path)]) == 2
    flags = capsys.readouterr().err.partition("case pass ")[2].partition(", in")[0]
    assert loaded(path, flags)[0].index.equals(
        pd.period_range("2001Q1", "2003Q4", freq="Q")
    )
