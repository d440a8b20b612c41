"""Brüggemann (2002), on its artificial relations with made-up short-run dynamics."""

import numpy as np
import pandas as pd
import pytest
from brueggemann_designs import (
    ALPHA,
    BETA,
    IDENTIFYING,
    NAMES,
    TRIANGULAR,
    adjusted_level,
    hypothesis,
    read,
    rejections,
)
from scipy import linalg, stats

import cointsel
from cointsel.simulation import VECMProcess

PRICES = {"aic": lambda t: 2, "bic": np.log, "hqic": lambda t: 2 * np.log(np.log(t))}


def stand_in(rank, lags, loading=0.0):
    alpha = ALPHA[:, :rank].copy()
    alpha[1, 0] = loading
    gamma = [0.3 / (i + 1) ** 2 * np.eye(4) for i in range(lags)] or None
    sigma = 0.7 * np.eye(4) + 0.3
    return VECMProcess(
        alpha, BETA[:, :rank], gamma, sigma, const=[0.1] * 4, names=NAMES
    )


def margin(percent, reps):
    """Three Monte Carlo standard errors."""
    return 3 * np.sqrt(percent * (100 - percent) / reps)


def literal_subset(x, beta, lags, tested, criterion):
    """The paper's section 2.2, a regression at a time; the F test is on a SUR."""
    changes, rank = np.diff(x, axis=0), beta.shape[1]
    nobs = len(changes) - lags
    lagged = [changes[lags - i : -i] for i in range(1, lags + 1)]
    full = np.column_stack([x[lags:-1] @ beta, np.ones(nobs), *lagged])
    ys, blocks, residuals = changes[lags:, 1 : tested + 1].T, [], []
    for y in ys:
        z = full
        while True:
            left = nobs - z.shape[1]
            b = np.linalg.lstsq(z, y, rcond=None)[0]
            u = y - z @ b
            t = np.abs(b) / np.sqrt(u @ u / left * np.diag(np.linalg.inv(z.T @ z)))
            t[: rank + 1] = np.inf
            if t.min() > np.sqrt((np.exp(PRICES[criterion](nobs) / nobs) - 1) * left):
                break
            z = np.delete(z, t.argmin(), axis=1)
        blocks.append(z)
        residuals.append(u / np.sqrt(left))
    u, z = np.array(residuals), linalg.block_diag(*blocks)
    weight = np.kron(np.linalg.inv(u @ u.T), np.eye(nobs))
    covariance = np.linalg.inv(z.T @ weight @ z)
    widths = np.array([block.shape[1] for block in blocks])
    first = widths.cumsum() - widths
    alpha = (covariance @ z.T @ weight @ ys.ravel())[first]
    wald = alpha @ np.linalg.solve(covariance[np.ix_(first, first)], alpha)
    return stats.f.sf(wald / tested, tested, nobs - widths.mean())


@pytest.mark.parametrize(
    ("rank", "lags", "tested", "criterion"),
    [
        (1, 0, 1, "aic"),
        (1, 3, 1, "aic"),
        (1, 3, 3, "bic"),
        (2, 2, 2, "hqic"),
        (3, 2, 3, "aic"),
    ],
)
def test_subset_test_follows_the_papers_algorithm(rank, lags, tested, criterion):
    data = stand_in(rank, lags).simulate(64, rng=0)
    model = cointsel.PartialVECM(
        data, k_ar_diff=lags, coint_rank=rank, deterministic="co"
    )
    fit = model.fit(restrictions=IDENTIFYING[rank])
    with pytest.warns(UserWarning, match="subset"):
        test = fit.test_restrictions(hypothesis(tested), subset=criterion)
    expected = literal_subset(data.to_numpy(), fit.beta, lags, tested, criterion)
    assert test.df == tested
    assert test.table["subset_pvalue"].item() == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("rank", "identifying"), [(2, IDENTIFYING[2]), (3, IDENTIFYING[3]), (3, TRIANGULAR)]
)
def test_maintained_restrictions_identify_and_do_not_bind(rank, identifying):
    data = stand_in(rank, 1).simulate(100, rng=0)
    model = cointsel.PartialVECM(data, coint_rank=rank, deterministic="co")
    fit = model.fit(restrictions=identifying)
    assert fit.identified
    assert fit.llf == pytest.approx(model.fit().llf, abs=1e-6)


def test_short_samples_order_the_tests_as_the_paper_does():
    reps = 200
    size = rejections(
        stand_in(1, 3),
        60,
        1,
        reps,
        subset=True,
        bootstrap="iid",
        bootstrap_reps=39,
        rng=0,
    )
    assert size["subset"] > size["lr"] >= size["f"] > size["lr_modified"]
    assert size["lr"] > 5 + margin(5, reps)
    assert size["bootstrap"] < size["lr"]


def test_lr_has_its_size_in_long_samples():
    size = rejections(stand_in(1, 1), 1000, 2, 500, rng=0)
    assert size["lr"] == pytest.approx(5, abs=margin(5, 500))


@pytest.mark.slow
def test_adjusted_level_restores_the_size_and_leaves_power():
    reps, null = 1000, stand_in(1, 2)
    level = adjusted_level(null, 100, 1, reps, 0, 0)
    size = rejections(null, 100, 1, reps, signif=level, rng=1)["lr"]
    assert level < 0.05
    # The level and the size each carry the error of one study.
    assert size == pytest.approx(5, abs=margin(5, reps / 2))
    power = rejections(stand_in(1, 2, 0.2), 100, 1, 200, signif=level, rng=2)["lr"]
    assert power > 50


def test_a_file_without_the_series_is_refused(tmp_path):
    path = tmp_path / "other.csv"
    pd.DataFrame({"m": [1.5, 2.5], "p": [3.5, 4.5]}).to_csv(path, index=False)
    with pytest.raises(SystemExit, match="date, m, p, inc and R"):
        read(path)
