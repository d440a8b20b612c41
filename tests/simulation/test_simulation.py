import numpy as np
import pandas as pd
import pytest
from helpers import FITS, close, within_error
from scipy import stats

import cointsel
from cointsel._results.base import record_of
from cointsel.simulation import VECMProcess, monte_carlo
from cointsel.simulation._process import process_of

SIGMA = np.array([[4, 1, 0], [1, 1, 0.3], [0, 0.3, 0.5]])
PARAMETERS = [-0.2, 0.05, 0], [1, -1, 0.5], 0.3 * np.eye(3), SIGMA
PROCESS = VECMProcess(*PARAMETERS)


def test_the_recursion_is_the_stated_one():
    lags = [0.3 * np.eye(2), [[0, 0.1], [-0.2, 0]]]
    start = np.arange(6.0).reshape(3, 2) ** 2
    process = VECMProcess(
        [-0.3, 0.1],
        [1, -1],
        lags,
        1e-30 * np.eye(2),
        const=[1, 2],
        trend=[0.1, 0],
        start=start,
    )
    x = list(start)
    for t in range(4, 12):
        short = lags[0] @ (x[-1] - x[-2]) + np.dot(lags[1], x[-2] - x[-3])
        x.append(
            x[-1]
            + np.array([-0.3, 0.1]) * (x[-1][0] - x[-1][1])
            + short
            + [1 + 0.1 * t, 2]
        )
    close(process.simulate(6, burn=2, rng=0), x[5:])


@pytest.mark.parametrize(
    ("shocks", "kurtosis", "clustering"),
    [("gaussian", 0, 0), ("student", 6 / 8, 0), ("garch", 6 * 0.01 / 0.34, 0.1188)],
)
def test_shocks(shocks, kurtosis, clustering):
    none = np.zeros((3, 0))
    process = VECMProcess(
        none, none, sigma=SIGMA, shocks=shocks, df=12, garch=(0.1, 0.7)
    )
    e = np.diff(process.simulate(201, 2000, burn=50, rng=0), axis=1)
    close(np.cov(e.reshape(-1, 3).T), SIGMA, 0.02)
    assert stats.kurtosis(e[..., 0].ravel()) == pytest.approx(kurtosis, abs=0.08)
    squares = e[..., 0] ** 2
    assert np.corrcoef(squares[:, 1:].ravel(), squares[:, :-1].ravel())[
        0, 1
    ] == pytest.approx(clustering, abs=0.015)


@pytest.mark.parametrize(
    "keywords",
    [
        {"deterministic": "cili"},
        {"deterministic": "colo", "seasons": 4, "first_season": 2},
        {"deterministic": "coli", "conditioning": "ide"},
    ],
)
def test_a_fitted_process_continues_like_the_forecast(danish, keywords):
    res = cointsel.PartialVECM(danish, coint_rank=1, **keywords).fit()
    process = VECMProcess.from_results(res)
    close(process.roots.real, res.roots.real)
    shocks = process_of(process).system.residuals(
        process_of(process).terms, danish.to_numpy()
    )
    close(
        shocks,
        record_of(res).system.residuals(record_of(res).sample.terms, danish.to_numpy()),
    )
    assert list(process.simulate(5, rng=0)) == list(danish)


def test_exog_is_held_with_a_warning():
    with pytest.warns(UserWarning, match="sample means"):
        assert VECMProcess.from_results(FITS["terms"]).is_i1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"alpha": [0.1, 0]}, "modulus 1.1000"),
        ({"alpha": [-0.5, -0.5]}, r"not I\(1\)"),
        ({"gamma": np.eye(2)}, r"not I\(1\)"),
        ({"beta": [1, -1, 0]}, "beta must be"),
        ({"gamma": np.ones((2, 3))}, "2 columns for each lag"),
        ({"sigma": [[1, 2], [2, 1]]}, "positive definite"),
        ({"df": 2}, "df must be above 2"),
        ({"garch": (0.5, 0.5)}, "sum below 1"),
    ],
)
def test_process_mistakes(arguments, message):
    with pytest.raises(ValueError, match=message):
        VECMProcess(**{"alpha": [-0.5, 0], "beta": [1, -1]} | arguments)


def rejections(test):
    return {
        name: test.table[f"{name}_pvalue"].item() <= 0.05
        for name in ("lr", "lr_modified", "f", "subset")
    }


SHARED = {"deterministic": "ci", "seasons": 4}
IDENTIFY = ["beta[y1,1] = 1; beta[y2,1] = 0; beta[y1,2] = 0; beta[y2,2] = 1"]
STUDIES = [
    (
        "rank",
        {"conditioning": ["y1"], "df_correction": True},
        lambda d: (
            cointsel.PartialVECM(d, conditioning="y1", **SHARED)
            .rank_test(df_correction=True)
            .selected
        ),
    ),
    (
        "order",
        {"maxlags": 2},
        lambda d: cointsel.PICSelector(d, maxlags=2, **SHARED).fit().selected,
    ),
    (
        "order",
        {"maxlags": 2, "short_run": True},
        lambda d: (
            cointsel.PICSelector(d, maxlags=2, short_run=True, **SHARED).fit().selected
        ),
    ),
    (
        "weak_exogeneity",
        {"variables": ["y2", "y3"], "subset": True},
        lambda d: rejections(
            cointsel.WeakExogeneityTest(
                d, variables=["y2", "y3"], coint_rank=1, **SHARED
            ).fit(None, True)
        ),
    ),
    (
        "restrictions",
        {
            "restrictions": "alpha[y2,1] = 0",
            "maintained": IDENTIFY,
            "coint_rank": 2,
            "subset": True,
        },
        lambda d: rejections(
            cointsel.PartialVECM(d, coint_rank=2, **SHARED)
            .fit()
            .test_restrictions("alpha[y2,1] = 0", IDENTIFY, subset=True)
        ),
    ),
    *(
        (
            "irreducible",
            {"test": test},
            lambda d, test=test: {
                test: tuple(
                    cointsel.IrreducibleVectors(d, coint_rank=1, **SHARED)
                    .fit(test)
                    .subsets
                )
            },
        )
        for test in ("wald", "lr")
    ),
]


@pytest.mark.filterwarnings("ignore:The subset test")
@pytest.mark.parametrize(
    ("name", "options", "function"), STUDIES, ids=[study[0] for study in STUDIES]
)
def test_batched_rules_equal_the_models(name, options, function):
    built_in = monte_carlo(PROCESS, name, 60, reps=20, rng=0, **SHARED, **options)
    pd.testing.assert_frame_equal(
        built_in.outcomes, monte_carlo(PROCESS, function, 60, reps=20, rng=0).outcomes
    )
    assert built_in.frequencies.shape[1] > 1
    assert "Percent of samples" in str(built_in)


def test_frequencies_and_their_errors():
    study = monte_carlo(
        PROCESS, "weak_exogeneity", 1000, variables="y3", reps=2000, rng=0
    )
    share, stderr = study.table.loc["lr"].loc[True]
    assert within_error(share, 0.05, 2000)
    assert stderr == pytest.approx(np.sqrt(share * (1 - share) / 2000))
    assert study.share(True).loc["lr"].tolist() == [share, stderr]
    assert study.plot().axes[0].patches[3].get_height() == share


def test_a_rule_that_fails_is_counted():
    study = monte_carlo(
        PROCESS, lambda d: None if d.iloc[0, 0] > 0 else "low", 5, reps=100, rng=0
    )
    assert 30 < study.failed.item() < 70
    assert study.frequencies.to_numpy().tolist() == [[1]]
    assert "without an outcome" in str(study)


def test_study_mistakes():
    with pytest.raises(ValueError, match="rule must be one of"):
        monte_carlo(PROCESS, "pic", 100)
    with pytest.raises(TypeError, match="maxlag"):
        monte_carlo(PROCESS, "order", 100, maxlag=2)
    with pytest.raises(ValueError, match="Too few rows"):
        monte_carlo(PROCESS, "rank", 8)
    with pytest.raises(ValueError, match="cannot be counted"):
        monte_carlo(PROCESS, lambda d: [1], 8)


def test_an_outcome_may_be_written_in_any_container():
    sets = monte_carlo(PROCESS, "irreducible", 200, reps=20, rng=0)
    found = np.mean(sets.outcomes["wald"].map(lambda s: s == (("y1", "y2", "y3"),)))
    assert sets.share([{"y3", "y1", "y2"}])["frequency"].item() == found > 0
    orders = monte_carlo(PROCESS, "order", 200, reps=20, rng=0)
    assert orders.share([1, 1]).equals(orders.share((1, 1)))
    assert orders.share([1, 1])["frequency"].max() > 0


def test_options_are_checked_in_the_name_of_the_rule():
    with pytest.raises(TypeError, match=r"exogeneity' has no option 'sig'.*signif"):
        monte_carlo(PROCESS, "weak_exogeneity", 50, variables="y3", sig=0.1)
    with pytest.raises(TypeError, match="needs the option variables"):
        monte_carlo(PROCESS, "weak_exogeneity", 50)
