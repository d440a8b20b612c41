"""Athanasopoulos et al. (2009), on a few random designs."""

import athanasopoulos
import athanasopoulos_brazil
import athanasopoulos_designs as designs
import numpy as np
import pandas as pd
import pytest
from athanasopoulos import FIRST, SECOND
from athanasopoulos_designs import HORIZON, MAXLAGS, RANK

import cointsel
from cointsel._core.dynamics.accuracy import log_losses


def one_design(truth):
    return designs.draw_designs(truth, 1, np.random.default_rng(0))[0]


@pytest.mark.parametrize("truth", [FIRST, SECOND])
def test_designs_have_their_order_and_strength(truth):
    process, r2 = one_design(truth)
    system = process._system
    changes = np.diff(process.simulate(20_000, rng=0), axis=0)
    signal = np.trace(np.linalg.solve(system.sigma, np.cov(changes.T)))
    assert (process.k_ar_diff, process.coint_rank) == truth[:2]
    assert np.linalg.matrix_rank(system.gamma, 1e-10) == truth[2]
    assert 1 - 3 / signal == pytest.approx(r2, abs=0.02)


def test_the_batch_chooses_and_forecasts_as_the_public_interface_does():
    x = one_design(SECOND)[0].simulate(100 + HORIZON, 3, burn=50, rng=0)
    rules = ["hq-pic", "aic-trace", "var"]
    chosen = designs.choices(x[:, :100], rules[:2])
    paths = [designs.forecasts(x[:, :100], chosen[rule]) for rule in rules]
    for i, sample in enumerate(x):
        contest = cointsel.evaluate_forecasts(
            sample, rules, start=100, horizon=HORIZON, maxlags=MAXLAGS
        )
        for rule, path in zip(rules, paths, strict=True):
            assert contest.orders[rule][:2] == tuple(chosen[rule][i, :2])
            errors = contest.errors.loc[rule]
            np.testing.assert_allclose(errors, sample[100:] - path[i], atol=1e-3)


def test_integrated_losses_are_those_of_drawn_errors():
    process, reps = one_design(SECOND)[0], 10_000
    x = process.simulate(10 + HORIZON, reps, rng=0)
    no_change = x[:, [9] * HORIZON]
    drawn = log_losses(np.diff(x[:, 10:] - no_change, axis=1, prepend=0))
    expected = designs.expected_losses(process, x[:, :10], no_change)
    for measure, size in (("tmsfe", 1), ("det_msfe", 3), ("gfesm", 3 * HORIZON)):
        # The log of a d x d sample moment has variance 2d/n and bias -d(d + 1)/2n.
        margin = 4 * np.sqrt(2 * size / reps) + size * (size + 1) / (2 * reps)
        np.testing.assert_allclose(drawn[measure], expected[measure], atol=margin)


@pytest.mark.parametrize("rule", ["aic", "hqic", "bic", "pic", "hq-pic"])
def test_rank_is_found_as_often_as_in_table_1(rule, long_samples):
    right = long_samples.right(rule, RANK)
    printed = athanasopoulos.RIGHT_RANK[rule][2]
    # Three standard errors of a share of 160 samples, and the table's rounding.
    margin = 3 * np.sqrt(printed * (100 - printed) / 160) + 1
    assert right.mean() == pytest.approx(printed, abs=margin)


@pytest.fixture(scope="module")
def long_samples():
    return designs.simulate(FIRST, 400, 4, 40, seed=0)


def test_hq_pic_forecasts_best_as_in_table_5():
    gains = designs.simulate(
        SECOND, 100, 8, 30, seed=0, rules=["hq-pic", "aic-trace"]
    ).gains
    hybrid, johansen = (gains[rule][:, 1, 0] for rule in ("hq-pic", "aic-trace"))
    error = hybrid.std(ddof=1) / np.sqrt(len(hybrid))
    assert hybrid.mean() > johansen.mean() > 0
    assert hybrid.mean() == pytest.approx(21.8, abs=3 * error)


def test_a_file_without_the_series_is_refused(tmp_path):
    path = tmp_path / "other.csv"
    pd.DataFrame({"a": [1.5, 2.5], "b": [3.5, 4.5]}).to_csv(path, index=False)
    with pytest.raises(SystemExit, match="ipc_fgv, ipc_fipe and ipca"):
        athanasopoulos_brazil.read(path)
