"""A small version of Chao and Phillips' (1999) experiments."""

from functools import cache

import chao_phillips as paper
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from cointsel import PICSelector

REPS = 2000
# Standard errors of a difference; some sixty figures are compared.
LIMIT = 3.5

PRINTED_ROOTS = {
    1: [1, 1, 1.01],
    2: [1, 1, 2],
    3: [1, 1.01, 1.05],
    4: [1, 2, 2],
    5: [1, 1, 1.01, 1.01, 1.05, 1.05],
    6: [1, 1, 2, 2, 33.33, 50],
    7: [1, 1.01, 1.05, 1.05, 1.11, 1.11],
    8: [1, 2, 2, 2, 2, 10],
}


@cache
def ours(experiment):
    return paper.simulate(experiment, REPS)


def gaps(experiment):
    return paper.z_scores(ours(experiment), paper.printed(experiment), REPS).abs()


@pytest.mark.parametrize("experiment", paper.DESIGNS)
def test_designs_have_the_printed_roots(experiment):
    roots = 1 / np.abs(paper.process(experiment).roots)
    assert_allclose(roots, PRINTED_ROOTS[experiment], atol=0.005)


@pytest.mark.parametrize("experiment", paper.DESIGNS)
def test_bic_and_the_rank_by_aic_are_as_printed(experiment):
    z = gaps(experiment)
    assert z.loc["bic", ["correct", "rank too high", "lag wrong"]].max() < LIMIT
    assert z.loc["aic", "rank too high"] < LIMIT


@pytest.mark.parametrize("experiment", [2, 6, 8])
def test_pic_is_as_printed_where_the_full_run_agrees(experiment):
    assert gaps(experiment).loc["pic"].max() < LIMIT


@pytest.mark.parametrize("experiment", paper.DESIGNS)
def test_pic_leads_and_aic_trails(experiment):
    correct = ours(experiment)["correct"]
    assert correct["pic"] > correct["bic"] > correct["aic"]


def test_aic_misses_the_lag_at_least_as_often_as_in_the_limit():
    rates = [ours(experiment).loc["aic", "lag wrong"] for experiment in paper.DESIGNS]
    assert np.mean(rates) > 100 * stats.chi2.sf(18, 9)


@pytest.mark.parametrize("experiment", paper.DESIGNS)
def test_criteria_equal_the_papers_formulas(experiment):
    x = paper.process(experiment).simulate(paper.ROWS, rng=experiment)
    grid = PICSelector(x, maxlags=paper.MAXLAGS).fit().grid
    for rule, scores in zip(
        paper.RULES, paper.literal_scores(x.to_numpy()), strict=True
    ):
        # Only PIC has an agreed zero.
        shift = 0 if rule == "pic" else grid[rule].iloc[-1] - scores[-1, -1]
        assert_allclose(grid[rule] - shift, scores.ravel(), rtol=1e-6, atol=1e-4)


def test_command_writes_its_fragment(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["", "--reps", "20", "--out", str(tmp_path)])
    paper.main()
    text = (tmp_path / "chao_phillips.md").read_text(encoding="utf-8")
    assert text.startswith("## Chao and Phillips (1999)")
    assert "in 8 of 8 samples" in text
