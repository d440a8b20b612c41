import re
import shlex
import subprocess
import sys

import numpy as np
import pytest

import cointsel
from cointsel._cli import main


@pytest.fixture
def file(danish, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    danish.assign(flat=1.0, void=np.nan).to_csv("data.csv", sep=";", decimal=",")
    return "data.csv"


def test_the_example_runs_as_a_module():
    done = subprocess.run(
        [sys.executable, "-m", "cointsel", "--example", "danish", "--reps", "19"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "49.14" in done.stdout
    assert "-1.0329" in done.stdout


@pytest.mark.filterwarnings("default")
def test_the_command_applies_its_options(file, danish, capsys):
    words = "--lags 2 --rank 1 --deterministic co --seasons 4"
    words += " --start 1975:1 --end 1986 --reps 19 --html out.html"
    assert main([file, *words.split()]) == 0
    out, err = capsys.readouterr()
    want = cointsel.PartialVECM(
        danish["1975":"1986"], k_ar_diff=2, coint_rank=1, deterministic="co", seasons=4
    ).fit()
    assert f"{want.llf:.3f}" in out
    assert "flat" in err
    assert "void" in err
    names = {}
    with pytest.warns(UserWarning, match="columns"):
        exec(out[out.index("import cointsel") :].split("##")[0], names)
    assert names["results"].llf == pytest.approx(want.llf)
    main([file, *words.split()])
    assert capsys.readouterr().out == out


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "give a FILE"),
        (["nowhere.csv"], "nowhere.csv"),
        (["."], "."),
        (["data.csv", "--example", "danish"], "either"),
        (["data.csv", "money + lry ~ 1"], "'money'"),
        (["data.csv", "lrm + flat ~ 1"], "'flat' is constant"),
        (["data.csv", "lrm + n_jobs ~ 1"], "'n_jobs'"),
        (["data.csv", "lrm + ~"], "cannot be read"),
        (["data.csv", "--lags", "two"], "--lags"),
        (["data.csv", "--lags", "20"], "largest that works is --lags 9"),
        (["data.csv", "--rank", "9"], "--rank must be"),
        (["data.csv", "--rank", "best"], "guarded"),
        (["data.csv", "--break", "2050Q1"], "2050Q1"),
        (["data.csv", "--outliers", "soon"], "'soon'"),
        (["data.csv", "--deterministic", "x"], "--deterministic cannot be 'x'"),
        (["data.csv", "--start", "soon"], "--start soon"),
        (["data.csv", "--start", "2020"], "leave no rows"),
        (["data.csv", "--jobs", "0"], "--jobs"),
        (["data.csv", "--html", "missing/out.html"], "does not exist"),
        (["data.csv", "--html", "data.csv"], "overwrite"),
    ],
)
def test_a_mistake_is_one_line_and_status_2(file, capsys, tmp_path, words, message):
    with pytest.raises(SystemExit) as stop:
        sys.exit(main(words))
    out, err = capsys.readouterr()
    assert (stop.value.code, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == [file]


def printed(capsys, *words):
    """Run the command, and return its report on one line."""
    assert main(["--bootstrap", "none", *words]) == 0
    return " ".join(capsys.readouterr().out.split())


def test_the_rank_may_be_a_rule(capsys):
    assert "rank 1 (by the guarded rule)" in printed(capsys, "--example", "danish")
    assert "rank 0 (by BIC)" in printed(capsys, "--example", "danish", "--rank", "bic")


def test_breaks_and_outliers_reach_the_model(capsys, danish):
    words = "--example danish --lags 1 --rank 1 --deterministic ci"
    words += " --break 1983Q1 --break 1979Q1"
    out = printed(capsys, *words.split(), "--outliers", "1976Q4,1985Q1")
    want = cointsel.PartialVECM(
        danish,
        coint_rank=1,
        deterministic="ci",
        seasons=4,
        breaks=["1979Q1", "1983Q1"],
        outliers=["1976Q4", "1985Q1"],
    )
    assert f"{want.fit().llf:.3f}" in out


def test_advice_names_flags_that_run(capsys):
    start = ["--example", "us_macro", "lgdp + lcons + tbilrate ~ 1", "--reps", "19"]
    start += ["--bootstrap", "none"]
    notes = printed(capsys, *start).split("## The model in Python")[0]
    assert not re.findall(r"\b(?!drift)\w+=", notes)
    advice = set(re.findall(r"--[a-z]+ [\w,]*\w(?: --[a-z]+ [\w,]*\w)*", notes))
    assert advice
    for flags in advice:
        assert "## Findings" in printed(capsys, *start, *shlex.split(flags))


def test_names_that_look_like_arguments_stay_names(danish, tmp_path, capsys):
    names = ["breaks=[x]", "outliers=[1]", "reps=007", 'seasons="\\x"']
    danish.set_axis(names, axis=1).to_csv(tmp_path / "data.csv")
    assert main([str(tmp_path / "data.csv"), "--bootstrap", "none", "--rank", "1"]) == 0
    relation = capsys.readouterr().out.split("In the long run")[1].split("\n-")[0]
    assert all(name in relation for name in names)
