"""Outliers, given and found."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, residuals, walks, within_error
from scipy import stats
from statsmodels.tsa.vector_ar.vecm import VECM

from cointsel import PartialVECM, PICSelector
from cointsel._models.base import data_of
from cointsel._procedures.outliers import find_outliers


def with_jumps(rows, size, nobs=120, seed=0):
    x = walks(nobs, 2, seed)
    for row in rows:
        x[row:] += [size, -size]
    return x


def test_an_outlier_is_an_impulse_dummy(danish):
    options = {"deterministic": "ci", "coint_rank": 1}
    fit = PartialVECM(danish, outliers=["1983Q1", "1977Q2"], **options).fit()
    dummies = np.c_[danish.index == "1977Q2", danish.index == "1983Q1"].astype(float)
    other = VECM(danish.to_numpy(), exog=dummies, **options).fit()
    assert fit.outliers == [pd.Period("1977Q2"), pd.Period("1983Q1")]
    close(fit.det_coef, other.det_coef)
    close(fit.predict(3), other.predict(3, exog_fc=np.zeros((3, 2))))


def test_the_pvalue_is_that_of_the_dummys_f_test():
    x = with_jumps([50], 4)
    (found,) = find_outliers(data_of(PartialVECM(x, k_ar_diff=0, deterministic="co")))
    changes, regressors = np.diff(x, axis=0), np.c_[np.ones(119), x[:-1]]
    null = residuals(changes, regressors)
    dummied = residuals(changes, np.c_[regressors, np.arange(1, 120) == 50])
    ratio = np.linalg.det(null.T @ null) / np.linalg.det(dummied.T @ dummied)
    df = 119 - 3 - 2
    assert found.row == 50
    assert found.pvalue == pytest.approx(119 * stats.f.sf((ratio - 1) * df / 2, 2, df))


def test_false_alarms_come_in_one_sample_of_twenty():
    options = {"deterministic": "ci", "outliers": "auto"}
    alarms = [
        PartialVECM(walks(80, 3, i), **options).outliers != [] for i in range(200)
    ]
    assert within_error(np.mean(alarms), 0.05, 200)


def test_outliers_that_hide_each_other_are_found():
    rows = [10, 20, 30, 40, 50]
    x = with_jumps(rows, 30, nobs=60)
    # Together they inflate the covariance so much that none stands out in one step.
    errors = residuals(np.diff(x, axis=0), np.c_[np.ones(59), x[:-1]])
    distances = (errors @ np.linalg.inv(np.cov(errors.T)) * errors).sum(axis=1)
    assert distances.max() < stats.chi2.isf(0.05 / 59, 2)
    model = PartialVECM(x, k_ar_diff=0, deterministic="co", outliers="auto")
    assert model.outliers == rows


def test_a_spike_gives_its_rise_and_its_fall_in_any_units():
    x = walks(120, 2)
    x[60] += 25
    for data in x, x[:, ::-1] * [1e-6, 1e6]:
        assert PartialVECM(data, deterministic="ci", outliers="auto").outliers == [
            60,
            61,
        ]


def test_given_dates_and_breaks_are_not_found_again():
    x = with_jumps([30, 60, 90], 10)
    options = {"deterministic": "ci", "breaks": 60, "outliers": ["auto", 30, 45]}
    assert PartialVECM(x, **options).outliers == [30, 45, 90]


def test_a_selector_hands_its_outliers_to_the_model_that_it_chooses():
    selector = PICSelector(with_jumps([50], 10), maxlags=3, outliers="auto")
    assert selector.outliers == selector.fit().best_model().outliers == [50]


def test_a_search_that_finds_nothing_is_stated():
    fit = PartialVECM(walks(120, 2), outliers="auto", coint_rank=1).fit()
    assert "Outliers, after a search none" in " ".join(fit.summary().as_text().split())


def test_a_series_that_moves_only_once_keeps_that_move():
    x = walks(120, 2)
    x[:, 1] = np.arange(120) >= 70
    assert (
        PartialVECM(x, k_ar_diff=0, deterministic="co", outliers="auto").outliers == []
    )


def test_many_outliers_in_a_long_sample_are_all_found():
    rows = list(range(30, 3000, 60))
    x = with_jumps(rows, 12, nobs=3000)
    assert PartialVECM(x, deterministic="co", outliers="auto").outliers == rows
