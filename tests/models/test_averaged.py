"""The averaged model, against literal regressions and on known processes."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, walks
from scipy import stats

import cointsel
from cointsel import AveragedVECM
from cointsel._cli.command import main
from cointsel._core.estimation.averaging import _ridge
from cointsel.datasets import load_danish
from cointsel.simulation import VECMProcess

QUARTERS = pd.period_range("1990Q1", periods=124, freq="Q")


def forecast(data, steps=4, **options):
    return AveragedVECM(data, **options).fit().get_forecast(steps)


def growing():
    changes = np.diff(walks(125, 2, 3), axis=0)
    changes[1:] += 0.4 * changes[:-1]
    return pd.DataFrame((changes + 1).cumsum(axis=0), QUARTERS, ["a", "b"])


def test_the_nested_ridge_regressions_equal_literal_ones():
    rng = np.random.default_rng(0)
    y, terms, x = (rng.standard_normal((30, n)) for n in (2, 2, 4))
    weights, penalty = rng.uniform(0.2, 2, (2, 30)), rng.uniform(0, 9, (2, 4))
    used = np.arange(4) < np.array([[2], [4]])
    fit = _ridge(y, terms, x, weights, penalty, used)
    for model, count in enumerate([2, 4]):
        for i, w in enumerate(np.sqrt(weights)[..., None]):
            rest = w * x - w * terms @ np.linalg.lstsq(w * terms, w * x)[0]
            prior = np.diag(np.r_[0, 0, (penalty[i] * (rest**2).mean(axis=0))[:count]])
            z, target = w * np.hstack([terms, x[:, :count]]), w[:, 0] * y[:, i]
            want = np.linalg.solve(z.T @ z + prior, z.T @ target)
            close(fit.on_terms[model, i], want[:2])
            close(fit.on_regressors[model, i, :count], want[2:])
            without = np.linalg.solve(z[1:].T @ z[1:] + prior, z[1:].T @ target[1:])
            error = (target[0] - z[0] @ without) / w[0, 0]
            close(fit.left_out_residuals[model, 0, i], error)


def test_order_units_and_origin_do_not_matter():
    data = load_danish()
    plain, other = forecast(data), forecast(50 + 1000 * data.iloc[:, ::-1])
    close((other.predicted_mean[data.columns] - 50) / 1000, plain.predicted_mean)
    close(other.se_mean[data.columns] / 1000, plain.se_mean)


@pytest.mark.parametrize(("nobs", "n"), [(100, 2), (60, 20)])
def test_intervals_hold_for_random_walks(nobs, n):
    process = VECMProcess(np.zeros((n, 0)), np.zeros((n, 0)))
    inside = []
    for sample in np.asarray(process.simulate(nobs + 8, reps=600 // n, rng=0)):
        found = forecast(sample[:nobs], 8)
        inside.append(abs(found.predicted_mean - sample[nobs:]) < 1.96 * found.se_mean)
    assert np.all(np.abs(np.mean(inside, axis=(0, 2)) - 0.96) < 0.03)


def test_a_collapse_and_rebound_spoil_neither_forecasts_nor_intervals():
    data = growing()
    shaken = data.copy()
    shaken.iloc[100] -= 30
    plain, other = forecast(data), forecast(shaken)
    assert (abs(other.predicted_mean - plain.predicted_mean) < plain.se_mean / 3).all(
        axis=None
    )
    assert (other.se_mean < 1.5 * plain.se_mean).all(axis=None)
    # At the bottom the fall is not forecast to go on, and the intervals are wide.
    bottom = forecast(shaken[:101], 1)
    assert (bottom.predicted_mean - shaken.iloc[100] > -2).all(axis=None)
    assert (bottom.se_mean > 2 * plain.se_mean.iloc[0]).all(axis=None)


@pytest.mark.parametrize("deterministic", ["n", "ci", "co", "coli", "colo"])
@pytest.mark.parametrize("maxlags", [0, 3])
def test_every_case_continues_the_data(deterministic, maxlags):
    data = load_danish()
    found = forecast(data, 1, deterministic=deterministic, maxlags=maxlags, seasons=4)
    assert (abs(found.predicted_mean - data.iloc[-1]) < 3 * found.se_mean).all(
        axis=None
    )


def test_the_terms_are_not_shrunk():
    data, x = growing(), np.random.default_rng(1).standard_normal(124)
    options = {"breaks": "2005Q1", "outliers": "2000Q1", "maxlags": 0}
    data["a"] += 5 * x.cumsum()
    fit = AveragedVECM(data, exog=x, **options).fit()
    low, high = (fit.get_forecast(1, exog=[value]).predicted_mean for value in (0, 1))
    assert (high - low)["a"].item() == pytest.approx(5, abs=0.4)


def test_a_partial_system_takes_the_path_of_its_conditioning_variable():
    data = growing()
    data["a"] = 2 * data["b"] + np.random.default_rng(2).standard_normal(124)
    fit = AveragedVECM.from_formula("a ~ b", data).fit()
    assert fit.model.deterministic == "co"
    path = fit.get_forecast(8).conditioning
    raised = fit.get_forecast(8, path + 1).predicted_mean
    plain = fit.get_forecast(8, path).predicted_mean
    assert (raised - plain)["a"].iloc[-1] == pytest.approx(2, abs=0.3)


def test_holes_and_a_ragged_edge():
    data = growing()
    data.iloc[[40, -3], 0] = data.iloc[-1, 1] = np.nan
    found = forecast(data, missing="omit")
    assert found.predicted_mean.loc[QUARTERS[-1], "a"] == data["a"].iloc[-1]
    want = forecast(growing()[:-1]).predicted_mean.iloc[0]
    assert abs(found.predicted_mean["b"].iloc[0] - want["b"]) < 1


def test_new_rows_and_saving(tmp_path):
    data = growing()
    fit = AveragedVECM(data[:-4], seasons=4).fit()
    fit.save(tmp_path / "fit.pickle")
    loaded = cointsel.load(tmp_path / "fit.pickle")
    want = fit.append(data[-4:]).get_forecast(3).summary_frame()
    close(loaded.apply(data[-12:]).get_forecast(3).summary_frame(), want)
    again = loaded.append(data[-4:], refit=True).get_forecast(4)
    close(again.summary_frame(), forecast(data, seasons=4).summary_frame())


def test_it_says_where_the_tests_are():
    fit = AveragedVECM(load_danish()).fit()
    assert "shrunk by" in str(fit)
    with pytest.raises(AttributeError, match="PartialVECM"):
        fit.diagnostics()
    with pytest.raises(ValueError, match="maxlags=50 leaves 4 observations"):
        AveragedVECM(load_danish(), maxlags=50)


def test_the_contest_has_a_random_walk_coverage_and_tests():
    data = growing()
    rivals = {"walk": "random_walk", "averaged": "averaged", "own": AveragedVECM}
    contest = cointsel.evaluate_forecasts(data, rivals, start="2010Q1", horizon=3)
    errors = contest.errors.xs(3, level="horizon")
    close(errors.loc["walk"], data.diff(3)["2010Q3":])
    close(errors.loc["own"], errors.loc["averaged"])
    gain = (
        (errors.loc["walk"] ** 2 - errors.loc["averaged"] ** 2).sum(axis=1)
    ).to_numpy()
    n, centred = len(gain), gain - gain.mean()
    variance = np.correlate(centred, centred, "full")[n - 3 : n + 2].sum() / n**2
    statistic = gain.mean() / np.sqrt(variance) * np.sqrt((n - 5 + 6 / n) / n)
    want = [statistic, 2 * stats.t.sf(abs(statistic), n - 1)]
    close(contest.diebold_mariano.loc[("averaged", 3)], want)
    scale = np.sqrt((data.diff() ** 2).expanding().mean()).shift()
    inside = (data.diff().abs() < stats.norm.isf(0.025) * scale)["2010Q1":][:-2]
    close(contest.coverage["walk", 1], inside.mean(axis=None))
    assert "Diebold-Mariano" in str(contest)


def test_the_contest_skips_forecasts_whose_outcome_is_missing():
    data = growing()
    data.loc["2015Q1", "a"] = np.nan

    def own(rows):
        return cointsel.VECM(rows, coint_rank=0, deterministic="co", missing="omit")

    rivals = {"order": (1, 0), "own": own, "averaged": "averaged"}
    contest = cointsel.evaluate_forecasts(
        data, rivals, start="2014", horizon=2, missing="omit"
    )
    errors = contest.errors
    assert errors.notna().all(axis=None)
    assert not {"2014Q3", "2014Q4"} & set(errors.index.unique("origin").astype(str))
    close(errors.loc["own"], errors.loc["order"])


def test_the_command_writes_the_forecast(tmp_path, capsys):
    words = ["--example", "danish", "--bootstrap", "none", "--forecast", "6"]
    assert main([*words, "--csv", str(tmp_path / "f.csv")]) == 0
    table = pd.read_csv(tmp_path / "f.csv", index_col=[0, 1])
    want = forecast(load_danish(), 6, seasons=4).summary_frame(endog="ibo")
    np.testing.assert_allclose(table.loc["ibo"], want, rtol=1e-8)
    assert "1989Q1" in capsys.readouterr().out
