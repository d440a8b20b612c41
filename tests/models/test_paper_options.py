"""The statistics and options that serve a reader of the five papers."""

import numpy as np
import pytest
from helpers import close
from scipy import stats
from statsmodels.tsa.vector_ar import vecm as sm_vecm

import cointsel
from cointsel import VECM
from cointsel.datasets import load_danish
from cointsel.simulation import VECMProcess


@pytest.mark.filterwarnings("ignore:The subset test")
@pytest.mark.parametrize(("correction", "count"), [("2.14", 10), ("2.15", 6)])
def test_the_statistics_of_the_exogeneity_tests(correction, count):
    model = cointsel.WeakExogeneityTest(
        load_danish(), coint_rank=1, deterministic="ci", variables="lry"
    )
    test = model.fit(subset=True, correction=correction, reps=199, rng=0)
    row = test.table.iloc[0]
    close(row["lr_modified"], row["statistic"] * (53 - count) / 53)
    close(row["f_pvalue"], stats.f.sf(row["f"], 1, 53 - count))
    assert (row["statistic"] > row["bootstrap_critical"]) == (row["pvalue"] <= 0.05)
    kept = 5 - sum(equation == "lry" for equation, _ in test.subset.zeros)
    close(row["subset_pvalue"], stats.f.sf(row["subset_statistic"], 1, 53 - kept))


def test_pic_in_the_papers_normalisation_is_the_literal_information_matrix():
    data = load_danish().iloc[:, :3]
    selector = cointsel.PICSelector(data, maxlags=1, short_run=True, deterministic="co")
    grid = selector.fit(normalization="leading").grid["pic"]
    y, levels, lags = (
        a.to_numpy()[2:] for a in (data.diff(), data.shift(), data.diff().shift())
    )

    def literal(rank, s):
        options = {"coint_rank": rank, "short_run_rank": s, "deterministic": "co"}
        fit = cointsel.ReducedRankVECM(data, **options).fit()
        d = fit.gamma[:s].T
        c = fit.gamma @ np.linalg.pinv(d.T)
        jacobian = np.hstack(
            [
                np.kron(fit.alpha, levels[:, rank:]),
                np.kron(np.eye(3), levels @ fit.beta),
                np.kron(c, lags),
                np.kron(np.eye(3)[:, s:], lags @ d),
                np.kron(np.eye(3), np.ones((len(y), 1))),
            ]
        )
        weight = np.kron(np.linalg.inv(fit.sigma_u), np.eye(len(y)))
        return -2 * fit.llf + np.linalg.slogdet(jacobian.T @ weight @ jacobian)[1]

    for rank, s in (0, 1), (1, 1), (2, 2), (1, 3):
        assert grid[1, rank, s] == pytest.approx(
            literal(rank, s) - literal(3, 3), abs=1e-2
        )


def test_the_adjusted_and_the_downward_trace_tests():
    for seed in range(12):
        data = VECMProcess([-0.3, 0, 0], [1, -1, 0]).simulate(30, rng=seed)
        order = (
            cointsel.PICSelector(data, maxlags=2)
            .fit(df_correction=True)
            .selected["bic-trace"]
        )
        model = VECM(data[2 - order.k_ar_diff :], k_ar_diff=order.k_ar_diff)
        assert order.coint_rank == model.rank_test(df_correction=True).selected["trace"]
        test = model.rank_test(0.3)
        rejected = test.table["max_eig_pvalue"] < 0.3
        rank = test.downward["max_eig"]
        assert not rejected[rank:].any()
        assert rank == 0 or rejected[rank - 1]


def test_davidsons_vectors_are_mixes_of_johansens():
    data = cointsel.datasets.load_us_macro()[["lgdp", "lcons", "linv"]]
    model = cointsel.IrreducibleVectors(data, coint_rank=2, deterministic="co")
    found = model.fit(estimator="davidson", min_size=2)
    assert found.tested["size"].min() == 2
    table, names = found.johansen_vectors, list(found.weights)
    beta = table[["beta1", "beta2"]]
    close(abs(beta), abs(sm_vecm.coint_johansen(data, 0, 1).evec[:, :2]), 1e-5)
    close(beta @ found.weights, table[names])
    close((found.weights**2).sum(), np.ones(3))
    close(
        table[names]
        / [table.loc[s[0], n] for s, n in zip(found.subsets, names, strict=True)],
        found.vectors,
    )
    assert ((found.johansen_stderr[names] > 0) == (table[names] != 0)).all(axis=None)


def test_a_wald_search_can_give_fully_modified_estimates():
    cointegration = pytest.importorskip("arch.unitroot.cointegration")
    data = cointsel.datasets.load_us_macro()[["lgdp", "lcons"]]
    model = cointsel.IrreducibleVectors(data, coint_rank=1, deterministic="ci")
    found = model.fit(estimator="fmols", min_size=2)
    want = cointegration.FullyModifiedOLS(data["lgdp"], data[["lcons"]]).fit()
    close(-found.vectors["ic1"][1:], want.params, 1e-4)
    assert "fully modified" in str(found)
