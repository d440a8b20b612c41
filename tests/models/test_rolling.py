"""Rolling windows, against a fit to each window alone."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, walks

from cointsel import PartialVECM, ReducedRankVECM
from cointsel.simulation import VECMProcess

DATES = pd.period_range("1980Q1", periods=160, freq="Q")
PROCESS = VECMProcess([-0.15, 0, 0.1], [1, -1, 0.5], 0.3 * np.eye(3), names=list("abc"))
DATA = PROCESS.simulate(160, rng=0).set_axis(DATES)
EXTRA = pd.DataFrame(walks(160, 2, 1), DATES, ["x", "w"])
CI = {"deterministic": "ci", "coint_rank": 1}


def assert_window_equals(paths, model, tolerance=1e-6):
    date, fit = model.data.dates[-1], model.fit()
    assert paths.coint_rank[date] == fit.coint_rank
    if isinstance(model, PartialVECM):
        table = model.rank_test().table.iloc[:-1]
        close(paths.trace.loc[date], table["trace"], tolerance)
        close(paths.trace_pvalue.loc[date], table["trace_pvalue"], tolerance)
    for path, want in (paths.long_run, fit.long_run), (paths.loadings, fit.loadings):
        got = path.loc[date].dropna()
        assert list(got.index) == [(ec, name) for ec in want for name in want.index]
        close(got, want.to_numpy().T.ravel(), tolerance)


OPTIONS = {
    **{
        case: {"deterministic": case, "coint_rank": 1}
        for case in ("n", "ci", "co", "coli", "colo", "li", "lo", "cili", "cilo")
    },
    "seasons": CI | {"seasons": 4, "k_ar_diff": 2},
    "exog": CI | {"exog": EXTRA[["x"]], "exog_coint": EXTRA[["w"]]},
    "partial": {"conditioning": ["c"], "deterministic": "coli", "coint_rank": 2},
    "one equation": CI | {"conditioning": ["b", "c"], "k_ar_diff": 0},
    "rank 0": {"coint_rank": 0},
    "full rank": {"coint_rank": 3},
    **{
        rule: {"deterministic": "ci", "coint_rank": rule}
        for rule in ("auto", "trace", "aic", "guarded")
    },
}


@pytest.mark.parametrize("options", OPTIONS.values(), ids=list(OPTIONS))
@pytest.mark.parametrize(("window", "step"), [(45, 1), (None, 7)])
def test_each_window_equals_a_fit_to_it_alone(options, window, step):
    paths = PartialVECM(DATA, **options).rolling(window, step)
    ends = DATES.get_indexer(paths.trace.index) + 1
    assert set(np.diff(ends)) == {step}
    assert ends[-1] > 160 - step
    for end in ends[[0, 13, -1]]:
        rows = DATA.iloc[end - (window or end) : end]
        assert_window_equals(paths, PartialVECM(rows, **options))


@pytest.mark.parametrize("rule", ["auto", "aic", "bic", "hqic", "trace", "guarded"])
def test_a_rule_uses_the_length_of_each_expanding_window(rule):
    ranks = PartialVECM(DATA, coint_rank=rule).rolling(step=5).coint_rank
    own = [PartialVECM(DATA.loc[:end], coint_rank=rule).fit() for end in ranks.index]
    assert ranks.tolist() == [fit.coint_rank for fit in own]
    assert ranks.nunique() > 1


def test_a_rule_chooses_in_each_window():
    paths = PartialVECM(DATA, deterministic="ci", coint_rank="trace").rolling(45)
    want = (paths.trace_pvalue < 0.05).cumprod(axis=1).sum(axis=1)
    assert want.nunique() > 1
    assert (paths.coint_rank == want).all()
    assert (paths.long_run["ec1", "a"].isna() == (want == 0)).all()
    assert "The rank differs" in str(paths)


@pytest.mark.parametrize("ranks", [(1, 1), ("auto", "auto"), (2, 0)])
def test_reduced_rank_windows(ranks):
    options = {
        "deterministic": "ci",
        "coint_rank": ranks[0],
        "short_run_rank": ranks[1],
    }
    paths = ReducedRankVECM(DATA, **options).rolling(80, 20)
    for end in 80, 120, 160:
        model = ReducedRankVECM(DATA.iloc[end - 80 : end], **options)
        assert_window_equals(paths, model, 1e-4)


def test_large_levels_and_a_change_of_scale():
    data = DATA + 1e7
    data.iloc[:40] *= 1e4
    paths = PartialVECM(data, **CI).rolling(50)
    for end in 100, 160:
        assert_window_equals(paths, PartialVECM(data.iloc[end - 50 : end], **CI), 1e-5)


def test_a_singular_window_gives_nan_and_a_note():
    data = DATA.copy()
    data.iloc[60:100, 1] = data.iloc[60, 1]
    paths = PartialVECM(data, **CI).rolling(30)
    refused = []
    for end in range(30, 161):
        try:
            PartialVECM(data.iloc[end - 30 : end], **CI)
        except ValueError:
            refused.append(DATES[end - 1])
    for path in paths.trace, paths.trace_pvalue, paths.long_run, paths.loadings:
        assert list(path.index[path.isna().any(axis=1)]) == refused
    assert (
        f"singular in {len(refused)} windows that end between {refused[0]}"
        in " ".join(paths.summary().notes)
    )
    assert_window_equals(paths, PartialVECM(data.iloc[100:130], **CI))


def test_a_dummy_that_most_windows_lack():
    dummy = pd.Series(DATES[150] == DATES, DATES, name="dummy")
    paths = PartialVECM(DATA, exog=dummy, **CI).rolling(40)
    assert paths.trace.dropna().index.equals(DATES[150:])


@pytest.mark.parametrize("window", [40, None])
def test_a_window_has_the_dummies_of_its_own_outliers(window):
    outliers = [5, 70, 90]
    paths = PartialVECM(DATA, outliers=DATES[outliers], **CI).rolling(window)
    assert paths.trace.notna().all(axis=None)
    for end in 70, 71, 100, 108, 109, 160, DATES.get_loc(paths.trace.index[0]) + 1:
        start = end - (window or end)
        own = [DATES[row] for row in outliers if start + 2 <= row < end]
        model = PartialVECM(DATA.iloc[start:end], outliers=own or None, **CI)
        assert_window_equals(paths, model)


@pytest.mark.parametrize(
    ("options", "arguments", "words"),
    [
        ({}, (5,), "window must be an integer from 12 to 160"),
        ({}, (161,), "window must be"),
        ({}, (40, 0), "step must be"),
        ({"breaks": "2000Q1"}, (40,), "where a break falls"),
    ],
)
def test_mistakes_are_named(options, arguments, words):
    with pytest.raises(ValueError, match=words):
        PartialVECM(DATA, **CI, **options).rolling(*arguments)


def test_the_plot_draws_the_paths():
    paths = PartialVECM(DATA, **CI).rolling(60)
    _, vector, loadings = paths.plot().axes
    close(vector.lines[1].get_ydata(), paths.long_run["ec1", "b"])
    close(loadings.lines[2].get_ydata(), paths.loadings["ec1", "c"])


def test_a_relation_of_the_first_few_windows_alone_is_not_shown():
    walks = np.random.default_rng(1).standard_normal((200, 3)).cumsum(axis=0)
    paths = PartialVECM(walks, coint_rank="bic").rolling()
    highest = paths.coint_rank.iloc[3:].max()  # from two observations a regressor
    assert paths.coint_rank.max() > highest
    assert len(paths.plot().axes) == 1 + 2 * highest
    assert f"ec{highest + 1:.0f}" not in str(paths.summary())
