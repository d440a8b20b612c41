"""The plausible ranks, with a table of critical values and without one."""

import numpy as np
import pytest
from helpers import blocks, residuals, walks, within_error

import cointsel
from cointsel._core.model.design import Design
from cointsel._core.model.terms import Terms
from cointsel._procedures.plausible import nearest_critical_values, plausible_bounds
from cointsel.simulation import VECMProcess

ROWS = 200
STEP = 1.0 * (np.arange(ROWS) > 80)[:, None]


def literal_range(x):
    """Run both sequences on a VECM with one lag and a restricted constant."""
    change, level, lags = blocks(x, 1)
    nobs, n = change.shape
    r0 = residuals(change, lags)
    r1 = residuals(np.column_stack([level, np.ones(nobs)]), lags)
    correlations = np.linalg.svd(np.linalg.qr(r0)[0].T @ np.linalg.qr(r1)[0])[1]
    statistics = -(nobs - n - (n + (n + 1) + 1) / 2) * np.log(1 - correlations**2)
    pvalues = [
        cointsel.rank_pvalue(value, n - rank, deterministic="ci", test="max_eig")
        for rank, value in enumerate(statistics)
    ]
    lowest, highest = (
        next((rank for rank, p in enumerate(pvalues) if p > level), n)
        for level in (0.025, 0.5)
    )
    return range(lowest, highest + 1)


def test_range_is_that_of_two_literal_sequences():
    samples = VECMProcess([-0.3, 0.1, 0], [1, -1, 0]).simulate(50, 40, rng=0)
    models = (cointsel.PartialVECM(x, deterministic="ci") for x in samples)
    ranges = [model.rank_test().plausible for model in models]
    assert ranges == [literal_range(x) for x in samples]
    assert len(set(ranges)) > 3


@pytest.mark.parametrize(
    ("terms", "n_modelled", "n_series", "rows"),
    [
        (Terms("li"), 3, 3, ROWS),
        (Terms("lo"), 3, 3, ROWS),
        (Terms("cilo"), 3, 3, ROWS),
        (Terms("ci", exog_coint=STEP), 3, 3, ROWS),
        (Terms("co", exog_coint=STEP), 2, 3, ROWS),
        (Terms("ci"), 16, 16, 600),
        (Terms("ci"), 2, 16, 400),
    ],
    ids=["li", "lo", "cilo", "step", "partial step", "many trends", "many given"],
)
def test_sequences_keep_their_levels_without_a_table(terms, n_modelled, n_series, rows):
    reps = 300
    x = np.random.default_rng(0).standard_normal((reps, rows, n_series)).cumsum(axis=1)
    reduced = Design(terms, n_modelled, n_series, 0).reduce(x, simulated=True)
    lowest, highest = plausible_bounds(reduced)
    assert within_error(np.mean(lowest > 0), 0.025, reps)
    assert within_error(np.mean(highest > 0), 0.5, reps)


@pytest.mark.parametrize("case", ["n", "ci", "co", "coli", "colo"])
def test_values_are_the_tables_as_far_as_those_go(case):
    values = nearest_critical_values(Design(Terms(case), 120, 120, 0), 0.025)
    tabulated = [
        cointsel.critical_value(n, deterministic=case, test="max_eig", signif=0.025)
        for n in range(12, 0, -1)
    ]
    assert values[-12:].tolist() == tabulated
    assert (np.diff(values) < 0).all()


def test_guarded_finds_a_relation_that_pic_misses_beside_a_step_dummy():
    step = 1.0 * (np.arange(1000) > 400)
    data = VECMProcess([-0.03, 0.03], [1, -1]).simulate(1000, 20, rng=0)
    models = (
        cointsel.PartialVECM(x, deterministic="ci", exog_coint=step) for x in data
    )
    chosen = [model.rank_test().selected for model in models]
    guarded, pic = (sum(c[rule] == 1 for c in chosen) for rule in ("guarded", "pic"))
    assert guarded >= 16 > pic


def test_summary_says_that_the_range_is_approximate():
    model = cointsel.PartialVECM(walks(ROWS, 2), deterministic="ci", exog_coint=STEP)
    assert "approximate" in model.rank_test().summary().extra_txt
