"""Subset models, against a general optimiser and a literal search."""

import numpy as np
import pandas as pd
import pytest
from helpers import close
from scipy import optimize

import cointsel
from cointsel import VECM
from cointsel.datasets import load_danish, load_german
from cointsel.simulation import VECMProcess

ZEROS = [("lrm", "L1.D.ibo"), ("lry", "L1.D.lry"), ("lry", "L1.D.ide"), ("lry", "ec1")]


def danish(formula="lrm + lry + ibo + ide ~ 1", rank=1, restrictions=None, **options):
    model = VECM.from_formula(formula, load_danish(), coint_rank=rank, **options)
    return model.fit(restrictions=restrictions)


FITS = {
    "full": danish,
    "partial": lambda: danish("lrm + lry ~ ibo + ide", seasons=4),
    "rank 2": lambda: danish(rank=2),
    "restricted": lambda: danish(restrictions="beta[lrm] + beta[lry] = 0"),
    "with a break": lambda: danish(breaks="1983Q1", outliers="1977Q1"),
    "rank 0": lambda: danish(rank=0, deterministic="co"),
}


def regressors(data):
    levels = data.shift().assign(const=1.0)[2:].to_numpy()
    return data.diff()[2:].to_numpy(), levels, data.diff().shift()[2:].to_numpy()


@pytest.mark.parametrize("rank", [1, 2])
def test_no_optimiser_finds_a_higher_likelihood(rank):
    subset = danish(rank=rank).subset(ZEROS)
    y, levels, lags = regressors(load_danish())
    start, scale = subset.params, subset.bse

    def loss(step):
        theta = (start + scale * step).to_numpy()
        beta = np.vstack([np.eye(rank), theta[: rank * (5 - rank)].reshape(rank, -1).T])
        u = (
            y
            - np.hstack([levels @ beta, lags])
            @ theta[rank * (5 - rank) :].reshape(4, -1).T
        )
        return (
            len(u)
            / 2
            * (np.linalg.slogdet(u.T @ u / len(u))[1] + 4 * np.log(2 * np.pi * np.e))
        )

    assert not start[ZEROS].any()
    assert not scale[ZEROS].any()
    assert -loss(0) == pytest.approx(subset.llf, abs=1e-7)
    assert -optimize.minimize(loss, np.zeros(len(start))).fun < subset.llf + 1e-6
    assert subset.n_params == danish(rank=rank).n_params - 4


def test_with_beta_held_it_is_iterated_sur():
    fit = danish()
    subset = fit.subset(ZEROS, hold_beta=True)
    close(subset.beta, fit.beta)
    y, levels, lags = regressors(load_danish())
    z = np.hstack([levels @ fit.long_run.to_numpy(), lags])
    free = ~fit.params[4:].index.isin(ZEROS)
    x, precision = (
        np.kron(np.eye(4), z)[:, free],
        np.kron(np.linalg.inv(subset.sigma_u), np.eye(53)),
    )
    covariance = np.linalg.inv(x.T @ precision @ x)
    close(subset.params[4:][free], covariance @ x.T @ precision @ y.T.ravel(), 1e-6)
    close(subset.bse[4:][free], np.sqrt(covariance.diagonal()), 1e-6)
    assert subset.llf < fit.subset(ZEROS).llf < fit.llf


def test_lags_with_a_gap_equal_gretl():
    options = {"k_ar_diff": 3, "coint_rank": 1, "deterministic": "co", "seasons": 4}
    subset = VECM(load_german()[["R", "Dp"]], **options).fit().subset(lags=[1, 3])
    assert subset.llf == pytest.approx(794.8394889, abs=1e-5)
    close(subset.beta[:, 0], [1, -4.7234513], 1e-5)


def test_the_search_is_backward_elimination_by_the_criterion():
    fit = danish()
    y, levels, lags = regressors(load_danish())
    z = pd.DataFrame(
        np.hstack([levels @ fit.long_run.to_numpy(), lags]),
        columns=fit.params["lrm"].index,
    )
    want = set()
    for name, change in zip(fit.model.endog_names, y.T, strict=True):

        def aic(terms, change=change):
            rest = (
                change - z[terms] @ np.linalg.lstsq(z[terms], change)[0]
                if terms
                else change
            )
            return 53 * np.log(rest @ rest) + 2 * len(terms)

        kept = list(z)
        while kept and aic(
            best := min(([t for t in kept if t != u] for u in kept), key=aic)
        ) <= aic(kept):
            kept = best
        want |= {(name, term) for term in z if term not in kept}
    assert set(fit.subset().zeros) == want


def test_the_search_keeps_the_rank():
    data = VECMProcess(np.zeros((3, 0)), np.zeros((3, 0))).simulate(2000, rng=0)
    subset = VECM(data, coint_rank=2).fit().subset(criterion="bic")
    assert np.linalg.matrix_rank(subset.alpha) == 2


@pytest.mark.parametrize("hold_beta", [False, True])
@pytest.mark.parametrize("name", FITS)
def test_everything_keeps_the_zeros(name, hold_beta, tmp_path):
    fit = FITS[name]()
    subset = fit.subset(hold_beta=hold_beta)
    zeros = subset.zeros
    assert zeros
    assert not subset.params[zeros].any()
    subset.save(tmp_path / "subset.pickle")
    again = cointsel.load(tmp_path / "subset.pickle").apply(load_danish(), refit=True)
    assert again.zeros == zeros
    close(again.params, subset.params, 1e-5)
    ratio = f"{2 * (fit.llf - subset.llf):.2f}"
    assert name == "restricted" or ratio in str(subset)
    assert "t-ratios are too large" in " ".join(str(subset).split())
    options = {"bootstrap": "iid", "reps": 39, "rng": 0}
    assert subset.get_forecast(2, **options).conf_int().notna().all(axis=None)
    assert np.isfinite(subset.irf(2, reps=39, rng=0).conf_int()).all()
    assert subset.diagnostics(**options).table["pvalue"].notna().all()
    if fit.coint_rank:
        loadings = subset.intervals(reps=39, rng=0).loadings
        fixed = [(term, equation) for equation, term in zeros if term.startswith("ec")]
        assert not loadings.loc[fixed].to_numpy().any()


def test_a_response_that_the_zeros_rule_out_has_no_band():
    data = load_german()
    subset = VECM(data, coint_rank=0).fit().subset([("R", "L1.D.Dp")])
    lower, upper = subset.irf(4, reps=99, rng=0).conf_int(orth=False)
    close([lower[:, 1, 0], upper[:, 1, 0]], np.zeros((2, 5)))


def test_restrictions_are_tested_within_the_subset():
    subset, null = danish().subset(ZEROS), "beta[lrm] + beta[lry] = 0"
    want = 2 * (subset.llf - danish(restrictions=null).subset(ZEROS).llf)
    for fit in subset, danish().subset(ZEROS, hold_beta=True):
        assert fit.test_restrictions(null).statistic == pytest.approx(want, abs=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"zeros": ("lrm", "ec1")}, "list of"),
        ({"zeros": [("lrm", "L2.D.lrm")]}, "L2.D.lrm"),
        ({"zeros": [(name, "ec1") for name in load_danish()]}, "rank of alpha"),
        ({"lags": [2]}, "lags"),
        ({"lags": 1}, "list the lags"),
        ({"criterion": "pic"}, "aic"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(ValueError, match=message):
        danish().subset(**options)
