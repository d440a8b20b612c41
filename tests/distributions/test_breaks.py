"""The simulated limits under breaks."""

import json

import numpy as np
import pytest
from helpers import REFERENCE, residuals, walks, within_error

from cointsel import PartialVECM, critical_value, rank_pvalue
from cointsel._distributions import breaks, lookup
from cointsel._distributions.limits import Cell

QUANTILES = json.loads((REFERENCE / "breaks.json").read_text())["quantiles"]


def test_critical_values_agree_with_kurita_and_nielsen():
    for row in QUANTILES:
        options = {key: value for key, value in row.items() if key != "surface"}
        assert critical_value(**options) == pytest.approx(row["surface"], rel=0.02)


@pytest.mark.parametrize("case", ["ci", "coli"])
@pytest.mark.parametrize("test", ["trace", "max_eig"])
def test_one_regime_gives_the_bundled_tables(case, test):
    tails = np.array([0.9, 0.5, 0.05, 0.025, 0.01])
    for cell in Cell(case, False, 1, 0), Cell(case, False, 3, 2):
        tabulated = [lookup.quantile(cell, test, tail) for tail in tails]
        simulated = breaks.simulated_quantiles(cell, test, tails)
        np.testing.assert_allclose(simulated, tabulated, rtol=0.02)


def largest_eigenvalue(shocks):
    """Two trends and one conditioning series, with three breaks in trend."""
    time = np.linspace(0, 1, len(shocks), endpoint=False)[:, None]
    regimes = 1.0 * (np.digitize(time, [0.2, 0.45, 0.8]) == range(4))
    f = residuals(np.c_[shocks.cumsum(0) - shocks, time * regimes], regimes)
    q = np.linalg.qr(f)[0].T @ shocks[:, :2]
    return np.linalg.eigvalsh(q.T @ q)[-1]


def test_largest_eigenvalue_agrees_with_random_walks():
    draws = np.random.default_rng(0).standard_normal((1000, 400, 3))
    fine = np.array([largest_eigenvalue(e) for e in draws])
    coarse = np.array([largest_eigenvalue((e[::2] + e[1::2]) / 2**0.5) for e in draws])
    # The bias of a random walk is linear in 1 / steps.
    limit = fine * (2 - coarse.mean() / fine.mean())
    pvalues = rank_pvalue(
        limit, 2, 1, deterministic="coli", test="max_eig", breaks=[0.2, 0.45, 0.8]
    )
    for level in 0.05, 0.5:
        assert within_error(np.mean(pvalues < level), level, len(draws))


def test_a_vanishing_regime_adds_a_chi_square():
    statistics = np.linspace(0, 80, 2001)
    means = [
        rank_pvalue(statistics, 2, deterministic="ci", breaks=at).sum() * 0.04
        for at in (None, 1e-6)
    ]
    assert means[1] - means[0] == pytest.approx(2, abs=0.15)


def test_values_are_the_same_on_every_run_and_invert_each_other():
    options = {"deterministic": "ci", "breaks": [0.7, 0.2]}
    value = critical_value(2, **options)
    for cached in breaks._quantile_curves, lookup._distribution, lookup.quantile:
        cached.cache_clear()
    assert critical_value(2, deterministic="ci", breaks=np.array([0.2, 0.7])) == value
    assert rank_pvalue(value, 2, **options) == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"breaks": 40}, "fractions between 0 and 1"),
        ({"breaks": [0.5, 0.5]}, "different fractions"),
        ({"breaks": "1983Q1"}, "1983Q1"),
        ({"breaks": 0.5, "deterministic": "co"}, '"coli"'),
        ({"breaks": 0.5, "n_conditioning": 20}, "add up to 20"),
    ],
)
def test_impossible_breaks_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        critical_value(1, **{"deterministic": "ci"} | options)


def test_a_larger_system_says_why_it_has_no_pvalues():
    model = PartialVECM(walks(200, 21), deterministic="ci", breaks=100, k_ar_diff=0)
    test = model.rank_test()
    assert test.table["trace_pvalue"].isna().all()
    assert 0 in test.plausible
    assert "up to 20 series" in " ".join(test.summary().as_text().split())
