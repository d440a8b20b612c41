"""The residual and causality tests where seasons, dummies or odd names enter."""

import csv
import io
import pickle

import numpy as np
import pytest
from helpers import residuals, within_error
from statsmodels.tsa.vector_ar.vecm import VECM

from cointsel import PartialVECM


def driven_by(exog, reps, rng):
    """Draw three series with one relation, in whose equations exog stands."""
    effects = exog @ rng.standard_normal((exog.shape[1], 3))
    level, change, levels = np.zeros((reps, 3)), np.zeros((reps, 3)), []
    for effect in effects:
        change = 0.3 * change + effect + rng.standard_normal((reps, 3))
        change[:, 0] -= 0.4 * (level[:, 0] - level[:, 1])
        level = level + change
        levels.append(level)
    return np.stack(levels, axis=1)


def test_portmanteau_keeps_its_size_with_seasons_and_exog():
    rng = np.random.default_rng(0)
    exog = 3 * rng.standard_normal((120, 2))
    options = {"coint_rank": 1, "deterministic": "co", "seasons": 12, "exog": exog}
    rows = [
        PartialVECM(x, **options).fit().diagnostics().table.loc["portmanteau"]
        for x in driven_by(exog, 200, rng)
    ]
    lags, statistic, df, _, pvalue = np.transpose(rows)
    assert within_error(np.mean(pvalue < 0.05), 0.05, 200)
    error = np.sqrt(2 * df.mean() / 200)
    assert abs(np.mean(statistic - df)) < 3.5 * error
    textbook = 9 * lags[0] - 9 - 3
    assert statistic.mean() - textbook > 10 * error


def test_whiteness_is_statsmodels_without_exog(danish):
    options = {"coint_rank": 1, "deterministic": "colo", "seasons": 4}
    ours, theirs = (
        model(danish.to_numpy(), **options).fit().test_whiteness(8, adjusted=True)
        for model in (PartialVECM, VECM)
    )
    assert ours.df == theirs.df
    assert ours == theirs


def test_dummied_observations_are_left_out_of_normality_and_arch():
    changes = np.random.default_rng(0).standard_normal((121, 2))
    dates = np.arange(3, 121, 3)
    options = {"k_ar_diff": 0, "coint_rank": 0, "deterministic": "co"}
    fit = PartialVECM(changes.cumsum(0), exog=np.eye(121)[:, dates], **options).fit()
    without = PartialVECM(np.delete(changes, dates, 0).cumsum(0), **options).fit()
    tests = fit.diagnostics()
    assert tests.table["statistic"]["normality"] == pytest.approx(
        without.diagnostics().table["statistic"]["normality"]
    )
    assert "40 of 120" in " ".join(tests.summary().notes)

    products = fit.resid[:, [0, 0, 1]] * fit.resid[:, [0, 1, 1]]
    y = np.delete(products, dates - 1, 0)
    x = np.delete(np.vstack([np.zeros(3), products[:-1]]), dates - 1, 0)
    total, left = y - y.mean(0), residuals(y, np.column_stack([np.ones(80), x]))
    want = 80 * (3 - np.trace(np.linalg.solve(total.T @ total, left.T @ left)))
    assert tests.table["statistic"]["arch"] == pytest.approx(want)


def test_granger_refuses_lags_that_exog_already_holds(danish):
    lag = np.r_[0, 0, np.diff(danish["ibo"])[:-1]]
    fit = PartialVECM(danish, k_ar_diff=0, coint_rank=1, exog=lag).fit()
    with pytest.raises(ValueError, match="already among the columns of exog"):
        fit.test_granger_causality("lrm", "ibo")


@pytest.mark.parametrize("method", ["test_granger_causality", "test_inst_causality"])
def test_names_stay_text(danish, method):
    name = '<b>"a",b_c&$'
    fit = PartialVECM(danish.rename(columns={"lrm": name}), coint_rank=1).fit()
    table = getattr(fit, method)(name).summary()
    for page in table.as_html(), table._repr_html_():
        assert "<b>" not in page
        assert "&lt;b&gt;" in page
    for source in table.as_latex_tabular(), table._repr_latex_():
        assert r"b\_c\&\$" in source
    (title,), header, row = csv.reader(io.StringIO(table.as_csv()))
    assert name in title
    assert len(header) == len(row) == 4


def test_results_are_still_those_of_statsmodels(danish):
    fits = [m(danish.to_numpy(), coint_rank=1).fit() for m in (PartialVECM, VECM)]
    for run in (
        lambda fit: fit.test_granger_causality(0),
        lambda fit: fit.test_inst_causality(0),
        lambda fit: fit.test_whiteness(),
        lambda fit: fit.test_normality(),
    ):
        ours, theirs = map(run, fits)
        assert isinstance(ours, type(theirs))
        assert ours == theirs
        assert theirs == pickle.loads(pickle.dumps(ours))
        assert str(ours) == str(theirs)
        assert str(ours.summary()) == str(theirs.summary())
    assert fits[0].test_whiteness(8) != fits[0].test_whiteness(9)
