"""A small version of Cavaliere, De Angelis and Fanelli's (2017) study.

Their covariance matrix is unknown, so printed figures are asserted only where it
matters little: for the rules that rarely understate the rank, in Table 1 and in full
systems.
"""

import cavaliere as paper
import cavaliere_application as application
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cointsel

DRAWS, REPS = 5, 200


def average(*cell, reps=REPS, **options):
    return paper.simulate(*cell, reps, DRAWS, **options).groupby("rule").mean()


def limit(percent, samples=DRAWS * REPS):
    """Three standard errors of a difference from the paper."""
    variance = percent * (100 - percent) * (1 / samples + 1 / paper.PRINTED_REPS)
    return 3 * np.sqrt(variance)


@pytest.mark.parametrize(
    "cell",
    [(1, 100, 2), (1, 200, 3), (1, 200, 7), (2, 200, 7), (3, 200, 7), (4, 200, 7)],
)
def test_hq_is_as_printed(cell):
    printed = paper.printed()[(*cell, "hqic")]
    assert abs(average(*cell).loc["hqic", "correct"] - printed) < limit(printed)


def test_trace_is_as_printed_at_the_papers_critical_value():
    size = float(cointsel.rank_pvalue(paper.JOHANSEN_SIX, 6, deterministic="ci"))
    printed = paper.printed()[1, 200, 7, "trace"]
    ours = average(1, 200, 7, signif=size).loc["trace", "correct"]
    assert abs(ours - printed) < limit(printed)


def test_without_weak_exogeneity_bic_and_pic_understate_more_than_hq():
    under = average(2, 100, 3)["under"]
    assert min(under["bic"], under["pic"]) > under["hqic"] + limit(50)


def test_bootstrap_holds_its_size_where_the_asymptotic_test_does_not():
    over = average(2, 100, 7, reps=16, bootstrap="iid", bootstrap_reps=99)["over"]
    assert over["bootstrap"] < 5 + limit(5, 16 * DRAWS) < over["trace"]


@pytest.mark.parametrize("modelled", [2, 4, 7])
def test_weakest_eigenvalue_is_the_limit_of_the_packages(modelled):
    x = paper.process(3, 0).simulate(50_000, rng=0)
    model = cointsel.PartialVECM(
        x.iloc[:, :modelled],
        conditioning=x.iloc[:, modelled:] if modelled < paper.N else None,
        deterministic="ci",
    )
    estimate = model.rank_test().table.loc[1, "eigenvalue"]
    # A canonical correlation has a standard error of about 1 / sqrt(T).
    assert np.sqrt(estimate) == pytest.approx(
        np.sqrt(paper.weakest_eigenvalue(3, modelled, 0)), abs=3 / np.sqrt(len(x))
    )


@pytest.fixture
def raw():
    steps = np.random.default_rng(0).normal(0, 0.01, (120, len(application.CODES)))
    dates = pd.period_range("1980Q1", periods=120, freq="Q")
    return pd.DataFrame(np.exp(steps.cumsum(axis=0)), dates, application.CODES)


@pytest.mark.parametrize("given", application.APPLICATION)
def test_application_solves_the_papers_eigenvalue_problem(raw, given):
    data = application.table_5_data(raw)
    table = application.rank_test(data, given).table.iloc[:-1]
    assert len(data) == 98
    assert_allclose(table["trace"], application.literal_traces(data, given), rtol=1e-7)
    # The printed values come from simulations with few steps, which bias them down.
    excess = table["trace_crit"] / application.APPLICATION[given][1] - 1
    assert excess.between(0, 0.04).all()


def test_reports_are_written(raw, monkeypatch):
    monkeypatch.setattr(paper, "COVARIANCES", 1)
    monkeypatch.setattr(paper, "BOOTSTRAP_DRAWS", 19)
    results, johansen = paper.simulate_all(2), paper.with_johansen_value(2)
    for blocks in (
        paper.report(results, 2, 0, johansen),
        application.report_application(raw, draws=19),
    ):
        assert blocks[0].startswith("## Cavaliere")
        assert "nan" not in " ".join(blocks)
