"""Athanasopoulos et al. (2009), on a few random designs."""

import athanasopoulos
import athanasopoulos_brazil
import athanasopoulos_designs as designs
import numpy as np
import pandas as pd
import pytest
from athanasopoulos import FIRST, SECOND
from athanasopoulos_designs import BURN, HORIZON, MAXLAGS

import cointsel
from cointsel.simulation import monte_carlo


def one_design(truth):
    return designs.draw_designs(truth, 1, np.random.default_rng(0))[0]


@pytest.mark.parametrize("truth", [FIRST, SECOND])
def test_designs_have_their_order_and_strength(truth):
    design = one_design(truth)
    process = design.process
    changes = np.diff(process.simulate(20_000, rng=0), axis=0)
    signal = np.trace(np.linalg.solve(design.sigma, np.cov(changes.T)))
    assert (process.k_ar_diff, process.coint_rank) == truth[:2]
    assert np.linalg.matrix_rank(np.hstack(list(design.gamma)), 1e-10) == truth[2]
    assert 1 - 3 / signal == pytest.approx(design.r2, abs=0.02)


def test_the_study_chooses_and_forecasts_as_evaluate_forecasts_does():
    rules = ["hq-pic", "var"]
    for sample in one_design(SECOND).process.simulate(100 + HORIZON, 3, burn=50, rng=0):
        chosen = designs.choices(sample[:100], ["hq-pic"])
        chosen["hq-pic"] = chosen["invariant"]
        contest = cointsel.evaluate_forecasts(
            sample, rules, start=100, horizon=HORIZON, maxlags=MAXLAGS
        )
        for rule in rules:
            assert contest.orders[rule][:2] == chosen[rule][:2]
            errors = sample[100:] - designs.forecast(sample[:100], chosen[rule])
            np.testing.assert_allclose(contest.errors.loc[rule], errors, atol=1e-3)


def test_integrated_losses_are_those_of_drawn_errors():
    design, reps = one_design(SECOND), 10_000
    x = design.process.simulate(10 + HORIZON, reps, rng=0)
    no_change = x[:, [9] * HORIZON]
    drawn = designs.log_losses(np.diff(x[:, 10:] - no_change, axis=1, prepend=0))
    expected = designs.expected_losses(design, x[:, :10], no_change)
    for measure, size in enumerate([1, 3, 3 * HORIZON]):
        # The log of a d x d sample moment has variance 2d/n and bias -d(d + 1)/2n.
        margin = 4 * np.sqrt(2 * size / reps) + size * (size + 1) / (2 * reps)
        np.testing.assert_allclose(drawn[measure], expected[measure], atol=margin)


@pytest.mark.parametrize("rule", ["aic", "hqic", "bic", "pic", "hq-pic"])
def test_rank_is_found_as_often_as_in_table_1(rule, right_rank_in_long_samples):
    printed = athanasopoulos.RIGHT_RANK[rule][2]
    # Three standard errors of a share of 160 samples, and the table's rounding.
    margin = 3 * np.sqrt(printed * (100 - printed) / 160) + 1
    assert right_rank_in_long_samples[rule] == pytest.approx(printed, abs=margin)


@pytest.fixture(scope="module")
def right_rank_in_long_samples():
    options = {"maxlags": MAXLAGS, "short_run": True, "deterministic": "co"}
    rng, shares = np.random.default_rng(0), []
    for design in designs.draw_designs(FIRST, 4, np.random.default_rng([0, *FIRST])):
        study = monte_carlo(
            design.process, "order", 400, reps=40, burn=BURN, rng=rng, **options
        )
        right = study.share(lambda order: order.coint_rank == FIRST[1])
        shares.append(100 * right["frequency"])
    return sum(shares) / len(shares)


@pytest.mark.slow
def test_hq_pic_forecasts_best_as_in_table_5():
    outcome = designs.simulate(SECOND, 100, 8, 15, seed=0, criteria=["hq-pic"])
    hybrid, johansen = (outcome.gains[r][:, 1, 0] for r in ("hq-pic", "aic-trace"))
    error = hybrid.std(ddof=1) / np.sqrt(len(hybrid))
    assert hybrid.mean() > johansen.mean() > 0
    assert hybrid.mean() == pytest.approx(21.8, abs=3 * error)
    assert outcome.right("hq-pic").mean() > 50


def test_a_file_without_the_series_is_refused(tmp_path):
    path = tmp_path / "other.csv"
    pd.DataFrame({"a": [1.5, 2.5], "b": [3.5, 4.5]}).to_csv(path, index=False)
    with pytest.raises(SystemExit, match="ipc_fgv, ipc_fipe and ipca"):
        athanasopoulos_brazil.read(path)
