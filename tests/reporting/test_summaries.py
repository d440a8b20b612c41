import csv
import io
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from helpers import each_fit
from statsmodels.iolib.summary import Summary

import cointsel
from cointsel._core.inference.bootstrap import BootstrapTest
from cointsel._reporting.render import text
from cointsel._reporting.summaries.bootstrap import bootstrap_notes

NAMES = ["<b>a&b</b>", "=1+1", r"$\x_{1}^2$ 50% #1", 'q,"r"\n国']


@pytest.fixture(scope="module")
def results():
    data = cointsel.datasets.load_danish().set_axis(NAMES, axis=1)
    report = cointsel.analyze(
        data, deterministic="ci", coint_rank=1, k_ar_diff=1, reps=19, rng=0
    )
    fit, reduced = report.results, cointsel.ReducedRankVECM(data, short_run_rank=1)
    return [
        report,
        *(
            report.selection,
            report.rank_test,
            report.weak_exogeneity,
            report.irreducible,
            report.diagnostics,
        ),
        *(
            fit,
            fit.irf(2, reps=19),
            fit.fevd(2),
            fit.get_forecast(2),
            fit.test_irreducible(NAMES),
            fit.test_exclusion(),
        ),
        *(
            reduced.fit(),
            reduced.short_run_rank_test(),
            cointsel.evaluate_forecasts(data, ["var", "pic"]),
        ),
    ]


def test_html_keeps_names_as_text(results):
    for result in results:
        parser, tags, words = HTMLParser(), set(), []
        parser.handle_starttag = lambda tag, _, tags=tags: tags.add(tag)
        parser.handle_data = words.append
        parser.feed(result._repr_html_())
        assert "b" not in tags
        assert all(name in "".join(words) for name in NAMES[:3])


def test_latex_has_no_bare_special_character(results):
    for result in results:
        latex = result.summary().as_latex()
        assert not re.search(r"(?<!\\)[$%#_]|[<>^~]|\\x", latex)
        for columns, body in re.findall(
            r"\\begin\{tabular\}\{(\w+)\}(.*?)\\end\{tabular\}", latex, re.S
        ):
            rows = [line for line in body.splitlines() if line.endswith(r"\\")]
            assert {len(re.findall(r"(?<!\\)&", row)) for row in rows} == {
                len(columns) - 1
            }


def test_csv_is_quoted_and_holds_no_formula(results):
    for result in results:
        cells = [
            cell
            for row in csv.reader(io.StringIO(result.summary().as_csv()))
            for cell in row
        ]
        assert not [cell for cell in cells if cell.startswith(("=", "@", "+"))]
        assert any('q,"r" 国' in cell for cell in cells)
    assert ",-0." in results[6].summary().as_csv()  # numbers stay numbers


def test_text_fits_a_terminal(results):
    for result in results:
        assert isinstance(result.summary(), Summary)
        assert max(map(len, str(result).splitlines())) <= 88


@pytest.mark.filterwarnings("ignore:Glyph")
def test_plots_take_names_as_text(results):
    figures = [result.plot() for result in results if hasattr(result, "plot")]
    assert len(figures) == 6
    for figure in [*figures, results[6].plot_data()]:
        image = io.BytesIO()
        figure.savefig(image, dpi=20)  # raises if a name is read as mathematics
        assert image.getvalue().startswith(b"\x89PNG")


@each_fit
def test_every_fit_has_a_summary_with_its_numbers(fit):
    summary = fit.summary().as_text()
    assert "1987Q3" in summary
    assert f"{fit.llf:.3f}" in summary
    printed = np.array(re.findall(r"-?\d+\.\d{4,}(?:e[-+]\d+)?", summary), float)
    short_run = ~fit.params.index.to_frame().isin(["ec1", "ec2", "ec3", "ec4"]).any(
        axis=1
    )
    for value in [*fit.params, *fit.bse[short_run].dropna()]:
        nearest = printed[np.abs(printed - value).argmin()]
        assert abs(nearest - value) <= 5e-5
        assert nearest or abs(value) < 1e-12


def test_a_relation_is_solved_for_its_first_variable():
    assert (
        text.equation(["m", "y", "r", "const"], [2, -2, 0, 1], "const")
        == "m = 1 y - 0.5"
    )


@pytest.mark.parametrize(
    ("pvalue", "noted"), [(0.01, False), (0.04, True), (0.06, True), (0.1, False)]
)
def test_a_verdict_that_other_draws_may_reverse_is_flagged(pvalue, noted):
    p, none = np.array([pvalue]), np.zeros(1, bool)
    test = BootstrapTest("iid", 499, p, np.sqrt(p * (1 - p) / 499), none, none)
    assert ("may reverse" in " ".join(bootstrap_notes(test, ["r = 0"]))) == noted
