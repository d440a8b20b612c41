"""Programs written against a release keep working, and what they saved still opens."""

import json
from pathlib import Path

import pytest
from released.programs import PROGRAMS, interface, numbers

import cointsel
from cointsel._cli import main

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/numbers.json"))
RECORDED = {
    f"{folder.name}-{name}": (folder, name, want)
    for folder in RELEASES
    for name, want in json.loads((folder / "numbers.json").read_text()).items()
}
each_result = pytest.mark.parametrize(
    ("folder", "name", "want"), RECORDED.values(), ids=list(RECORDED)
)
# A fresh run of these makes new random draws or uses a corrected estimator.
MAY_MOVE = {"rank_bootstrap", "weak_exogeneity", "study", "irreducible", "diagnostics"}
FLAGS = """
--example --html --version --lags --maxlags --rank --deterministic --seasons --exog
--start --end --bootstrap --reps --seed --jobs --sheet --encoding --sep --header-line
--decimal --na-values --date-column --no-dates --dayfirst
"""


def assert_same_numbers(got, want):
    for name, cells in want.items():
        size = max(map(abs, cells.values()))
        same_cells = {key: got[name].get(key) for key in cells}
        assert same_cells == pytest.approx(cells, rel=1e-5, abs=1e-6 * size + 1e-12), (
            name
        )


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_names_and_parameters_stay(folder):
    today = interface()
    for name, old in json.loads((folder / "interface.json").read_text()).items():
        assert name in today
        new = today[name] or []
        defaults = {parameter: default for parameter, _, default in new}
        takes_any = any(kind == "VAR_KEYWORD" for _, kind, _ in new)
        for place, (parameter, kind, default) in enumerate(old or []):
            by_keyword = kind == "KEYWORD_ONLY"
            passed_on = by_keyword and takes_any and parameter not in defaults
            if kind.startswith("VAR_") or passed_on:
                continue
            assert parameter in defaults, f"{name} lost {parameter}"
            assert default in (None, defaults[parameter]), f"{name}: {parameter}"
            assert by_keyword or new[place][:2] == [parameter, kind], name


@each_result
def test_an_old_program_gives_the_same_numbers(folder, name, want):
    got = numbers(PROGRAMS[name]())
    assert set(want) <= set(got)
    if name not in MAY_MOVE:
        assert_same_numbers(got, want)


@each_result
def test_a_saved_result_opens_whole(folder, name, want):
    result = cointsel.load(folder / f"{name}.pickle")
    assert_same_numbers(numbers(result), want)
    assert result.summary().tables


def test_flags_stay(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    usage = capsys.readouterr().out
    assert [flag for flag in FLAGS.split() if flag not in usage] == []
