import re

import numpy as np
import pandas as pd
import pytest
from helpers import close, walks

import cointsel
from cointsel._models.base import data_of
from cointsel._reporting.plots import report as report_module
from cointsel._workflows.pretests import Request, choose_deterministic
from cointsel.simulation import VECMProcess

ALPHA = np.array([-0.3, 0.1, 0])
TERMS = {
    "ci": {"const": 5 * ALPHA},
    "co": {"const": [0.5, 0.5, 0.5]},
    "coli": {"const": [0.5, 0.5, 0.5], "trend": 0.5 * ALPHA},
}


def quick(data, formula=None, **keywords):
    return cointsel.analyze(data, formula, **{"reps": 19, "rng": 0} | keywords)


@pytest.mark.parametrize("case", TERMS)
def test_the_rule_finds_the_deterministic_case(case):
    process = VECMProcess(ALPHA, [1, -1, 0], 0.3 * np.eye(3), **TERMS[case])
    samples = (
        data_of(cointsel.PartialVECM(x)).sample
        for x in process.simulate(200, 100, rng=0)
    )
    chosen = (choose_deterministic(s, Request(4, None, "guarded"))[0] for s in samples)
    assert np.mean([c.sample.terms.deterministic == case for c in chosen]) >= 0.9


@pytest.mark.parametrize(
    ("formula", "keywords"),
    [
        (None, {"seasons": 4}),
        (None, {"conditioning": ["ide"], "k_ar_diff": 2}),
        (None, {"exog": np.arange(55) == 36, "coint_rank": 2}),
        ("lrm + lry ~ ibo + ide", {"coint_rank": "trace"}),
        (None, {"breaks": pd.Period("1983Q1"), "outliers": ["1974Q2", "1984Q4"]}),
        ("lrm + lry ~ ibo", {"outliers": "auto", "seasons": 4}),
        ("lrm + lry ~ ibo - 1", {"exog": "ide.diff()", "bootstrap": None}),
    ],
)
def test_the_closing_lines_rebuild_the_model(danish, formula, keywords):
    report = quick(danish, formula, **keywords)
    names = {"data": danish, "exog": keywords.get("exog")}
    assert report.code in str(report)
    exec(report.code, names)
    close(names["results"].params, report.results.params)
    assert report.rank_test.nobs == report.results.nobs
    assert ("bootstrap" in report.rank_test.selected) == ("bootstrap" not in keywords)


def test_a_formula_sees_the_callers_names(danish):
    def same(x):
        return x

    report = cointsel.analyze(
        danish, "same(lrm) + lry ~ ibo + ide", seasons=4, bootstrap=None
    )
    assert report.selection.order == report.selection.selected["hqic"]
    assert report.weak_exogeneity.table.index.tolist() == ["ibo, ide"]
    assert report.weak_exogeneity.restricted.neqs == 4


def test_steps_that_do_not_apply_are_skipped_with_their_reason():
    report = quick(walks(200, 3))
    assert (report.results.coint_rank, report.weak_exogeneity, report.irreducible) == (
        0,
        None,
        None,
    )
    assert str(report).count("Skipped.") == 2
    assert (
        "full rank" in quick(np.diff(walks(200, 2), axis=0)).skipped["weak_exogeneity"]
    )
    assert (
        "max_size"
        in quick(walks(300, 24), coint_rank=1, maxlags=0, bootstrap=None).skipped[
            "irreducible"
        ]
    )


def test_doubts_about_the_series():
    x = walks(300, 3)
    x[:, 0], x[:, 1] = np.diff(x[:, 0], prepend=0), x[:, 1].cumsum()
    findings = " ".join(quick(x).findings)
    assert "y1 looks stationary" in findings
    assert "y2 looks I(2)" in findings


def test_the_page_is_self_contained(danish, tmp_path, monkeypatch):
    report = quick(danish.rename(columns={"lrm": "<script>ø"}), seasons=4)
    report.to_html(path := tmp_path / "report.html")
    page = path.read_text(encoding="utf-8")
    sources = re.findall(r'(?:src|href)="([^"#]{15})', page)
    assert sources == ["data:image/png;"] * page.count("<img") != []
    assert all(f'id="{name}"' in page for name in re.findall('href="#([^"]*)', page))
    assert "<script" not in page
    assert "&lt;script&gt;ø" in page
    monkeypatch.setattr(report_module, "find_spec", lambda _: None)
    with pytest.warns(UserWarning, match="no plots"):
        report.to_html(path)
    assert "<img" not in path.read_text(encoding="utf-8")


def test_numpy_numbers_are_written_into_the_code(danish):
    assert "seasons=4," in quick(danish, seasons=np.int64(4)).code


def test_a_relation_cannot_stand_in_for_plain_growth(us):
    growing = us.loc["1984":, ["lcons", "linv"]]
    assert quick(growing).results.deterministic == "co"
