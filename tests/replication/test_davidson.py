"""A small version of Davidson's (1998) experiments, against the paper's text."""

import davidson
import davidson_designs as paper
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cointsel
from cointsel.simulation import monte_carlo

REPS = 400
# Three standard errors, in points, of the difference of two rates at their noisiest.
LIMIT = 3 * 50 * np.sqrt(2 / REPS)


def test_true_sets():
    assert paper.true_sets(1) == {(0, 3), (1, 2, 4)}
    assert [len(paper.true_sets(model)) for model in paper.MODELS] == [2, 4, 4, 8]


@pytest.mark.parametrize("model", paper.MODELS)
def test_process_is_the_triangular_system(model):
    gamma, sigma, relations = 0.6, 2, np.array(paper.MODELS[model])
    x = paper.process(model, gamma, sigma).simulate(20_000, rng=0).to_numpy()
    changes = np.diff(x[:, : paper.N - len(relations)], axis=0)
    u = np.hstack([changes, x[1:] @ relations.T / sigma])
    shocks = u[1:] - gamma * u[:-1]
    moments = np.cov(np.hstack([shocks[1:], shocks[:-1]]).T)
    assert_allclose(moments, np.eye(2 * paper.N), atol=4 * np.sqrt(2 / len(x)))


def test_the_inferred_matrices_have_the_sets_that_the_text_counts():
    assert [len(paper.true_sets(model)) for model in paper.INFERRED] == [5, 6]


def test_search_in_each_sample_agrees_with_the_built_in_study():
    options = {"k_ar_diff": 0, "deterministic": "co"}

    def succeeds(data):
        return paper.sample_events(data.to_numpy(), 2, **options)["a"]

    truth = paper.process(2, 0.6, 2)
    ours = monte_carlo(truth, succeeds, paper.ROWS, reps=20, rng=0).outcomes
    built_in = monte_carlo(truth, "irreducible", paper.ROWS, reps=20, rng=0, **options)
    expected = [set(sets) == paper.true_sets(2) for sets in built_in.outcomes["wald"]]
    assert 0 < sum(expected) < 20
    assert ours["succeeds"].tolist() == expected


def frame(sample):
    return pd.DataFrame(sample, columns=list("01234"))


def found(results):
    return {tuple(sorted(map(int, members))) for members in results.subsets}


@pytest.mark.parametrize("model", [1, 2, 3])
def test_figure_1_is_in_the_top_band_in_favourable_cases_only(model):
    reps = 100
    easy, hard = (paper.system_rows(model, g, s, reps) for g, s in [(0, 1), (0.9, 4)])
    for row in "abc":
        assert easy[row] > 80
        assert easy[row] > hard[row] + LIMIT * np.sqrt(REPS / reps)


def test_residual_test_does_badly():
    pytest.importorskip("arch")
    residual = paper.residual_cell(1, 0, 2, REPS)
    assert residual["d"] < paper.success(1, 0, 2, REPS, k_ar_diff=0) - LIMIT


def test_batched_residual_search_is_the_packages():
    # The copy follows the automatic bandwidth of this release.
    pytest.importorskip("arch", minversion="9")
    x = paper.process(1, 0, 1).simulate(paper.ROWS, 5, rng=0)
    succeeded = paper.residual_outcomes(x, 1)["d with singles"]
    for sample, success in zip(x, succeeded, strict=True):
        model = cointsel.IrreducibleVectors(frame(sample), deterministic="co")
        results = model.fit("residual")
        assert success == (found(results) == paper.true_sets(1))
        for _, row in results.tested.iterrows():
            columns = sample[None][..., [int(name) for name in row["subset"]]]
            size = columns.shape[-1]
            accepted = row["statistic"] < paper.residual_critical_value(size)
            assert accepted == (row["pvalue"] < paper.SIGNIF)
            statistic = paper.averaged_zt if size > 1 else paper.phillips_perron
            assert_allclose(statistic(columns), row["statistic"], rtol=1e-6)


def test_rule_of_thumb_is_nearly_perfect_in_favourable_cases_only():
    def success(sigma, name):
        return paper.success(4, 0, sigma, REPS, k_ar_diff=1, **paper.CRITERIA[name])

    assert success(0.5, "rule of thumb") >= 99
    assert success(0.5, "rule of thumb") > success(0.5, "5%")
    assert success(4, "rule of thumb") < success(4, "1%") - LIMIT


def test_report_and_figure_are_written(tmp_path, monkeypatch):
    monkeypatch.setattr(paper, "GAMMAS", (0, 0.9))
    monkeypatch.setattr(davidson, "GAMMAS", (0, 0.9))
    monkeypatch.setattr(paper, "SIGMAS", (1, 4))
    monkeypatch.setattr(davidson, "SIGMAS", (1, 4))
    first, second = paper.figure_1(2), paper.figure_2(2)
    first["d"] = first["d with singles"] = 0.0
    davidson.plot(first, second, tmp_path / "surfaces.png")
    blocks = davidson.report(first, second, first, first, 2, 0)
    assert blocks[0] == "## Davidson (1998)"
    assert (tmp_path / "surfaces.png").stat().st_size
