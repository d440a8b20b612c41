import numpy as np
import pytest
from helpers import blocks, close, gaussian_llf, residuals, within_error
from scipy import optimize
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from cointsel import PartialVECM, PICSelector, ReducedRankVECM
from cointsel._core.estimation import short_run
from cointsel.simulation import VECMProcess

GAMMA = np.outer([0.5, 0.4, 0.3], [0.6, 0.3, 0.5, -0.3, 0.1, -0.2])
PROCESS = VECMProcess([-0.4, 0.2, 0], [1, -1, 0.5], GAMMA, np.eye(3) + 0.5)
ORDER = {"k_ar_diff": 2, "coint_rank": 1, "short_run_rank": 1}


@pytest.mark.parametrize("restricted", [False, True])
def test_no_general_optimiser_finds_a_higher_likelihood(restricted):
    x = PROCESS.simulate(80, rng=0).to_numpy()
    dy, levels, lags = blocks(x, 2)

    def loss(p):
        alpha = p[:3] * [1, 1, not restricted]
        beta = [1, -1 if restricted else p[3], p[4]]
        return -gaussian_llf(
            dy - np.outer(levels @ beta, alpha) - np.outer(lags @ p[7:], [1, *p[5:7]])
        )

    best = optimize.minimize(loss, np.r_[-0.4, 0.2, 0, -1, 0.5, 0.8, 0.6, GAMMA[0]])
    res = ReducedRankVECM(x, **ORDER).fit()
    if restricted:
        test = res.test_restrictions("alpha[y3] = 0; beta[y1] + beta[y2] = 0")
        res = test.restricted
        assert test.df == 2
    assert res.llf == pytest.approx(-best.fun, abs=1e-6)
    assert res.llf == pytest.approx(gaussian_llf(res.resid))
    assert res.n_params == 13 - 2 * restricted


def test_the_extreme_ranks_are_ordinary_models(danish):
    keywords = {"coint_rank": 2, "deterministic": "co", "conditioning": "ide"}
    full = ReducedRankVECM(danish, short_run_rank=3, **keywords).fit()
    plain = PartialVECM(danish, **keywords).fit()
    none = ReducedRankVECM(danish, short_run_rank=0, **keywords).fit()
    short = PartialVECM(danish.iloc[1:], k_ar_diff=0, **keywords).fit()
    close(full.bse, plain.bse)
    for name in (
        "llf",
        "n_params",
        "beta",
        "stderr_beta",
        "stderr_alpha",
        "stderr_omega",
    ):
        close(getattr(none, name), getattr(short, name))
    assert not none.stderr_gamma.any()


@pytest.mark.parametrize("s", range(5))
def test_factors(danish, s):
    res = ReducedRankVECM(
        danish * [1, 1e6, 1e-6, 1],
        k_ar_diff=2,
        coint_rank=1,
        short_run_rank=s,
        deterministic="ci",
    ).fit()
    np.testing.assert_allclose(
        res.short_run_loadings.to_numpy() @ res.short_run_indices.T.to_numpy(),
        res.gamma,
        rtol=1e-7,
    )
    assert res.cofeatures.shape == (4, 4 - s)
    assert not (res.cofeatures.T @ res.short_run_loadings).to_numpy().any()


def test_the_fit_is_no_worse_than_the_papers_algorithm(us):
    gains = []
    for k, r, s in (2, 2, 1), (2, 3, 1), (3, 1, 2), (3, 3, 2):
        dy, levels, lags = blocks(us, k)
        dy, levels, lags = (a - a.mean(axis=0) for a in (dy, levels, lags))

        def best(x, given, rank, dy=dy):
            qx, qy = (np.linalg.qr(residuals(a, given)) for a in (x, dy))
            return x @ np.linalg.solve(
                qx[1], np.linalg.svd(qx[0].T @ qy[0])[0][:, :rank]
            )

        indices = best(lags, levels, s)
        for _ in range(300):
            errors = best(levels, indices, r)
            indices = best(lags, errors, s)
        res = ReducedRankVECM(
            us, k_ar_diff=k, coint_rank=r, short_run_rank=s, deterministic="co"
        ).fit()
        gains.append(
            res.llf - gaussian_llf(residuals(dy, np.hstack([errors, indices])))
        )
    assert min(gains) > -1e-6


@pytest.mark.slow
def test_standard_errors_and_the_rank_test_hold_in_simulation():
    models = [ReducedRankVECM(x, **ORDER) for x in PROCESS.simulate(1000, 400, rng=0)]
    fits = [model.fit() for model in models]
    spread = np.std([fit.params.to_numpy() for fit in fits], axis=0)
    # The spread of 400 draws has a relative error of 3.5%.
    np.testing.assert_allclose(
        np.mean([fit.bse.to_numpy() ** 2 for fit in fits], axis=0) ** 0.5,
        spread,
        rtol=0.13,
    )
    tables = [model.short_run_rank_test().table for model in models]
    assert tables[0]["df"].tolist()[:3] == [18, 10, 4]
    assert within_error(
        np.mean([table["pvalue"][1] < 0.05 for table in tables]), 0.05, 400
    )


def test_automatic_ranks_follow_hq_pic(us):
    order = PICSelector(us, maxlags=1, deterministic="co", short_run=True).fit().order
    res = ReducedRankVECM(us, deterministic="co").fit()
    assert (1, res.coint_rank, res.short_run_rank) == order
    assert "selected by HQ-PIC" in str(res)
    assert "HQ-PIC" not in str(ReducedRankVECM(us, conditioning="tbilrate").fit())


def test_a_fit_that_does_not_converge_warns(danish, monkeypatch):
    monkeypatch.setattr(short_run, "_MAXITER", 2)
    with pytest.warns(ConvergenceWarning):
        res = ReducedRankVECM(danish, deterministic="ci", **ORDER).fit()
    assert not res.converged
    assert "did not converge" in str(res)


@pytest.mark.parametrize(
    "keywords",
    [
        {"short_run_rank": 5},
        {"short_run_rank": "hq"},
        {"short_run_rank": 1, "k_ar_diff": 0},
    ],
)
def test_mistakes(danish, keywords):
    with pytest.raises(ValueError, match="short_run_rank"):
        ReducedRankVECM(danish, **keywords)
