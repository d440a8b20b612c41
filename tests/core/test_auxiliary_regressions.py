"""Tests whose regressions may be singular, against literal least squares."""

import numpy as np
import pytest
from helpers import blocks, residuals
from scipy import stats
from scipy.linalg import null_space

from cointsel import PartialVECM, ReducedRankVECM


def rank(a):
    return np.linalg.matrix_rank(a / np.linalg.norm(a, axis=0).clip(1e-300), 1e-9)


def lagged(u, lags):
    return np.hstack([np.vstack([0 * u[:i], u[:-i]]) for i in range(1, lags + 1)])


@pytest.mark.parametrize("short_run_rank", [1, 2])
def test_lm_of_a_reduced_rank_fit_is_stacked_gls(danish, short_run_rank):
    fit = ReducedRankVECM(
        danish, coint_rank=1, short_run_rank=short_run_rank, deterministic="co"
    ).fit()
    _, levels, lags = blocks(danish, 1)
    u, eye = fit.resid, np.eye(4)
    left, _, right = np.linalg.svd(fit.gamma)
    c, d = left[:, :short_run_rank], right[:short_run_rank].T
    free = np.column_stack([levels @ fit.beta, np.ones(53), lags @ d])
    fitted = np.hstack([np.kron(free, eye), np.kron(lags @ null_space(d.T), c)])
    x = np.hstack([fitted, np.kron(lagged(u, 2), eye)])
    whiten = np.linalg.inv(np.linalg.cholesky(fit.sigma_u))
    x = np.kron(np.eye(53), whiten) @ x
    x /= np.linalg.norm(x, axis=0)
    y = (u @ whiten.T).ravel()
    e = (y - x @ np.linalg.lstsq(x, y, rcond=1e-9)[0]).reshape(53, 4)

    df = rank(x) - fitted.shape[1]
    m = df / 4
    s = np.sqrt((df**2 - 4) / (16 + m**2 - 5))
    df_denom = (53 - fitted.shape[1] / 4 - m - (5 - m) / 2) * s - df / 2 + 1
    f = (np.linalg.det(e.T @ e / 53) ** (-1 / s) - 1) * df_denom / df
    row = fit.diagnostics(2).table.loc["lm"]
    assert df < 32
    assert (row["df"], row["df_denom"]) == pytest.approx((df, df_denom))
    assert row["statistic"] == pytest.approx(f, rel=1e-5)


def extra_regressors(danish):
    walk = np.random.default_rng(1).standard_normal(55).cumsum()
    return {
        "inside and outside": {"exog": walk, "exog_coint": walk},
        "a dummy that the extra lag cuts off": {"exog": np.eye(55)[:, [2, 30]]},
        "a lag that is tested": {"exog": np.r_[0, 0, 0, np.diff(danish["ibo"])[:-2]]},
    }


@pytest.mark.parametrize(
    "case",
    [
        "inside and outside",
        "a dummy that the extra lag cuts off",
        "a lag that is tested",
    ],
)
def test_granger_counts_independent_regressors(danish, case):
    terms = extra_regressors(danish)[case]
    fit = PartialVECM(danish, coint_rank=1, deterministic="ci", **terms).fit()
    x = danish.to_numpy()
    exog = np.column_stack([np.ones(55), *terms.values()])[3:]
    large = np.hstack([x[2:-1], x[1:-2], x[:-3], exog])
    small = np.delete(large, [1, 2, 3, 5, 6, 7], axis=1)
    rss0, rss1 = ((residuals(x[3:, :1], z) ** 2).sum() for z in (small, large))
    df = rank(large) - rank(small), 4 * (52 - rank(large))
    f = 52 * (rss0 / rss1 - 1) / df[0]

    test = fit.test_granger_causality("lrm")
    assert rank(large) < large.shape[1]
    assert test.df == df
    assert (test.test_statistic, test.pvalue) == pytest.approx((f, stats.f.sf(f, *df)))


def test_granger_keeps_the_dummies_of_breaks_and_outliers(danish):
    options = {"coint_rank": 1, "deterministic": "coli"}
    fit = PartialVECM(danish, breaks="1983Q1", outliers="1977Q4", **options).fit()
    since = np.arange(55) - danish.index.get_loc("1983Q1")
    dummies = [
        since >= 0,
        since.clip(0),
        since == 0,
        since == 1,
        since == 2,  # the test's extra lag carries the break one period further
        danish.index == "1977Q4",
    ]
    by_hand = PartialVECM(danish, exog=np.column_stack(dummies), **options).fit()
    got, want = (f.test_granger_causality("lrm") for f in (fit, by_hand))
    assert (got.test_statistic, got.df) == (pytest.approx(want.test_statistic), want.df)


def test_a_repeated_term_leaves_instantaneous_causality_alone(danish):
    terms = extra_regressors(danish)["inside and outside"]
    twice, once = (
        PartialVECM(danish, coint_rank=1, deterministic="ci", **given)
        .fit()
        .test_inst_causality("lrm")
        for given in (terms, {"exog": terms["exog"]})
    )
    assert twice.test_statistic == pytest.approx(once.test_statistic)


def test_arch_drops_a_product_that_is_always_zero():
    rng = np.random.default_rng(0)
    mover = rng.integers(2, size=300)
    changes = np.eye(2)[mover] * rng.standard_normal((300, 1))
    fit = PartialVECM(changes.cumsum(axis=0), k_ar_diff=0, coint_rank=0).fit()
    squares = changes[1:] ** 2
    total = squares - squares.mean(axis=0)
    left = residuals(squares, np.column_stack([np.ones(299), lagged(squares, 1)]))
    want = 299 * (2 - np.trace(np.linalg.solve(total.T @ total, left.T @ left)))
    row = fit.diagnostics().table.loc["arch"]
    assert (row["statistic"], row["df"]) == (pytest.approx(want), 4)
