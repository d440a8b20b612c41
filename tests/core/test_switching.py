"""The search for the highest maximum under restrictions.

The pinned log-likelihoods are those of the BFGS search in ``replication/switching.py``.
Release 0.1.0 stopped below each of them.
"""

import numpy as np
import pytest
from helpers import blocks, close, gaussian_llf, residuals, walks
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from cointsel import PartialVECM, ReducedRankVECM
from cointsel._core.estimation import iteration
from cointsel._core.estimation.bilinear import BilinearProblem
from cointsel._core.estimation.estimates import least_log_det, likelihood_ratio
from cointsel._core.estimation.starts import relation_starts
from cointsel._core.inference.bootstrap import resample
from cointsel._results.base import record_of
from cointsel.datasets import load_danish, load_us_macro

DANISH, US = load_danish(), load_us_macro()
NARROW = {
    "two relations": (
        US[["lcons", "lrm", "linv", "lgdp"]],
        {"deterministic": "co", "k_ar_diff": 0, "coint_rank": 2},
        "beta[lgdp, 1] = 0; beta[lrm, 1] = 0; beta[linv, 2] = 0;"
        "beta[lcons, 2] + beta[lrm, 2] = 0; alpha[lcons, 1] = 0; alpha[lrm, 1] = 0;"
        "alpha[linv, 1] + alpha[lgdp, 1] = 0",
        2498.914821,
    ),
    "three relations": (
        US,
        {"deterministic": "ci", "k_ar_diff": 0, "coint_rank": 3},
        "beta[const, 1] = 0; beta[lcons, 1] = 0; beta[lrm, 1] = beta[linv, 1];"
        "beta[lgdp, 1] = 0; beta[lrm, 2] = beta[lcons, 2]; beta[lgdp, 3] = 0;"
        "beta[tbilrate, 3] + beta[lcons, 3] = 0; beta[const, 3] = beta[lrm, 3];"
        "alpha[lgdp, 1] = 0; alpha[tbilrate, 3] = 0; alpha[lrm, 3] = 0;"
        "alpha[lgdp, 3] + alpha[lcons, 3] = 0",
        2287.298308,
    ),
    "partial": (
        US[["lgdp", "lcons", "tbilrate", "lrm"]],
        {"deterministic": "co", "coint_rank": 2, "conditioning": "lrm"},
        "beta[lcons, 1] = 0; beta[lgdp, 1] = 0; beta[lcons, 2] = beta[tbilrate, 2];"
        "beta[lgdp, 2] = beta[lrm, 2]; alpha[lcons, 1] = 0; alpha[tbilrate, 1] = 0",
        1276.305910,
    ),
}


@pytest.mark.parametrize("name", NARROW)
def test_a_narrow_maximum_is_found_in_any_column_order(name):
    data, keywords, restrictions, llf = NARROW[name]
    for frame in data, data.iloc[:, ::-1]:
        fit = PartialVECM(frame, **keywords).fit(restrictions)
        assert fit.llf == pytest.approx(llf, abs=1e-5)
        assert fit.converged
        assert fit.confirmed


def test_the_narrow_maximum_has_that_likelihood_by_the_literal_formula():
    data, keywords, restrictions, llf = NARROW["two relations"]
    fit = PartialVECM(data, **keywords).fit(restrictions)
    changes, levels, _ = blocks(data, 0)
    u = residuals(changes - levels @ fit.beta @ fit.alpha.T, np.ones((len(levels), 1)))
    assert gaussian_llf(u) == pytest.approx(llf, abs=1e-5)
    assert not fit.beta[[1, 3, 2], [0, 0, 1]].any()
    assert not fit.alpha[:2, 0].any()


def test_the_starts_do_not_depend_on_units_origin_or_order():
    def values(data):
        model = PartialVECM(data, coint_rank=2, deterministic="ci")
        zeros = (
            "beta[lrm, 1] = 0; beta[lry, 1] = 0; beta[ibo, 2] = 0; alpha[ide, 2] = 0"
        )
        fit = record_of(model.fit(zeros))
        full = fit.data.reduced.long_run
        problem = BilinearProblem.of(full, fit.specification.restrictions)
        b, rng = full.xx @ full.vectors(2), np.random.default_rng(0)
        phi = relation_starts(rng, full.whitened, problem.h, b, problem.tied, 24)
        return problem.minimize(phi, 0.0, maxiter=0).value - full.log_dets[2]

    want = values(DANISH)
    assert np.ptp(want) > 0.1
    close(values((DANISH * [1e3, -1, 100, 1e-2] + 7).iloc[:, [2, 0, 3, 1]]), want, 1e-4)


def test_a_maximum_that_is_seldom_reached_is_reported(monkeypatch):
    data, keywords, restrictions, _ = NARROW["three relations"]
    monkeypatch.setattr(iteration, "_MAX_ROUNDS", 1)
    monkeypatch.setattr(iteration, "_REPEATS", 48)
    fit = PartialVECM(data, **keywords).fit(restrictions)
    assert fit.converged
    assert not fit.confirmed
    assert "A higher one may exist" in " ".join(fit.summary().notes)


@pytest.mark.parametrize(
    ("rounds", "used", "confirmed"),
    [
        ([[1] * 5], 1, True),
        ([[1, 1, 2, 2, 2], [1, 1, 1, 2, 2]], 2, True),
        ([[1] * 5 + [2, 3, 4], [1] * 8], 2, True),
        ([[1, 2, np.nan]] + [[2, 2, 2]] * 5, 6, False),
        ([[0.5, 2]], 1, True),
    ],
    ids=["at once", "repeated later", "many minima", "never again", "at the bound"],
)
def test_when_a_search_stops(rounds, used, confirmed):
    calls = []

    def one_round(number):
        calls.append(number)
        value = np.array(rounds[number], float)
        return iteration.Minima([value], np.isfinite(value))

    best, got = iteration.search(one_round, np.zeros(()), 0.5)
    assert (best.value, len(calls), got) == (rounds[0][0], used, confirmed)


@pytest.mark.parametrize("seed", range(3))
def test_a_maximum_beyond_a_fading_relation_is_found_whatever_the_rounding(seed):
    data = US[["lrm", "tbilrate", "lgdp", "lcons", "linv"]]
    data = data * (1 + 1e-13 * np.random.default_rng(seed).normal(size=data.shape))
    model = PartialVECM(
        data, conditioning="linv", deterministic="coli", k_ar_diff=2, coint_rank=2
    )
    untied = (
        "beta[lgdp, 1] = beta[lcons, 1]; beta[trend, 1] = 0; beta[linv, 2] = 0;"
        "beta[lcons, 2] + beta[trend, 2] = 0; beta[lrm] = 0; alpha[lgdp, 1] = 0;"
        "alpha[tbilrate] = 0; alpha[lrm, 2] + alpha[lcons, 2] = 0"
    )
    # The tie only sets the second relation's scale, so it cannot lower the maximum.
    fit = model.fit([untied, "beta[lcons, 1] = beta[lcons, 2]"])
    assert fit.llf == pytest.approx(model.fit(untied).llf, abs=1e-4)
    assert fit.converged
    assert fit.confirmed


def test_starts_that_stall_together_confirm_nothing(monkeypatch):
    monkeypatch.setattr(BilinearProblem, "faded", lambda self, phi: phi[..., 0, 0] < 9)
    data, keywords, restrictions, _ = NARROW["partial"]
    with pytest.warns(ConvergenceWarning):
        fit = PartialVECM(data, **keywords).fit(restrictions)
    assert not fit.converged
    assert not fit.confirmed


@pytest.mark.parametrize("short_run_rank", [None, 1])
def test_no_further_restriction_raises_the_likelihood(short_run_rank):
    keywords = {"coint_rank": 2, "deterministic": "coli"}
    if short_run_rank:
        free = ReducedRankVECM(DANISH, short_run_rank=1, **keywords).fit()
    else:
        free = PartialVECM(DANISH, **keywords).fit()
    equations = [
        "beta[ibo, 1] = 0; beta[lrm, 1] + beta[lry, 1] = 0",
        "beta[ide, 1] + beta[trend, 1] = 0",
        "beta[lrm, 2] = beta[ibo, 2]; beta[lry, 2] = beta[ide, 2]",
        "alpha[ibo, 1] = 0; alpha[lry, 1] = 0; alpha[lrm, 1] = alpha[ide, 1]",
    ]
    nested = [free.test_restrictions(equations[:n]).restricted for n in (1, 2, 3, 4)]
    assert (np.diff([fit.llf for fit in (free, *nested)]) < 0).all()


def test_a_refit_of_the_alternative_is_never_below_the_null():
    model = PartialVECM(DANISH, coint_rank=2, deterministic="coli")
    maintained = (
        "beta[lrm, 1] + beta[lry, 1] = 0; beta[ide, 1] + beta[trend, 1] = 0;"
        "beta[lrm, 2] = beta[ibo, 2]; beta[lry, 2] = beta[ide, 2];"
        "alpha[ibo, 1] = 0; alpha[lry, 1] = 0"
    )
    alternative = record_of(model.fit(maintained))
    null = record_of(model.fit([maintained, "beta[ibo, 1] = 0"]))
    rng = np.random.default_rng(0)
    samples = resample(null.design, null.sample.levels, null.system, "iid", 100, rng)
    reduced = null.design.reduce(samples, simulated=True)
    specifications = null.specification, alternative.specification
    worse, better = (
        least_log_det(reduced, s, null.system.beta) for s in specifications
    )
    assert (better > worse).any()
    assert np.nanmin(likelihood_ratio(reduced, *specifications, null.system.beta)) > 0


def test_a_reduced_short_run_rank_gets_more_than_the_papers_start():
    keywords = {"deterministic": "co", "k_ar_diff": 2, "coint_rank": 1}
    # This sample has a maximum that the first two starts miss.
    fit = ReducedRankVECM(walks(60, 4, 18), short_run_rank=1, **keywords).fit()
    assert fit.llf == pytest.approx(-292.445968, abs=1e-5)
