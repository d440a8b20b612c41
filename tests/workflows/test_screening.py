"""Screens, against a model of each basket and against literal formulas."""

import csv
import itertools
import re

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from helpers import CASES, close, residuals, walks
from scipy.signal import lfilter
from statsmodels.stats.multitest import multipletests

import cointsel
from cointsel import PartialVECM, screen
from cointsel._cli.command import main
from cointsel._core.inference.screening import adjusted_pvalues

DAYS = pd.bdate_range("2020-01-01", periods=400)


def reverting(root, seed, rows=400):
    return lfilter([1], [1, -root], np.random.default_rng(seed).standard_normal(rows))


def market(n_series=8):
    """Random walks, of which the first two cointegrate."""
    prices = pd.DataFrame(100 + walks(400, n_series), DAYS).add_prefix("s")
    prices["s0"] = 5 + 1.5 * prices["s1"] + reverting(0.6, 1)
    return prices


def ragged(prices):
    prices, rng = prices.copy(), np.random.default_rng(2)
    for i in range(1, prices.shape[1]):
        prices.iloc[: rng.integers(120), i] = np.nan
        prices.iloc[400 - rng.integers(120) :, i] = np.nan
    return prices


def assert_equals_its_model(found, data, basket, **options):
    model = PartialVECM(data[list(basket)], coint_rank=1, missing="omit", **options)
    test, fit = model.rank_test(), model.fit()
    want = [test.nobs, *test.table.loc[0, ["trace", "trace_pvalue"]], *fit.half_life]
    row = found.table.loc[basket].drop(["adjusted_pvalue", "zscore"]).dropna()
    np.testing.assert_allclose(row, [*want, *fit.long_run["ec1"]], rtol=1e-6)
    assert found.table.at[basket, "trace"] == row["trace"]
    close(found.model(basket).fit().params, fit.params)


@pytest.mark.parametrize("deterministic", CASES)
@pytest.mark.parametrize(("size", "lags"), [(2, 0), (2, 2), (3, 1)])
def test_each_row_equals_a_model_of_that_basket(deterministic, size, lags):
    data, options = (
        ragged(market(13)),
        {"deterministic": deterministic, "k_ar_diff": lags},
    )
    found = screen(data, size, **options)
    assert set(found.table.index) == set(itertools.combinations(data, size))
    for basket in found.table.index[[0, 40, -1]]:
        assert_equals_its_model(found, data, basket, **options)


def test_pairs_from_different_blocks_equal_their_models():
    data = pd.DataFrame(walks(120, 130)).add_prefix("s")
    data.iloc[:9, 129] = data.iloc[-7:, 3] = np.nan
    found = screen(data, k_ar_diff=5)
    assert found.table["trace"].count() == 130 * 129 // 2
    for basket in ("s3", "s129"), ("s0", "s1"), ("s120", "s129"):
        assert_equals_its_model(found, data, basket, deterministic="ci", k_ar_diff=5)


@pytest.mark.parametrize("size", [2, 3])
def test_hard_numbers_keep_their_digits(size):
    data = market()
    data["s2"] += 1e7
    data["s3"] = data["s4"] + 1e-4 * reverting(0.5, 3)
    data["s5"] *= np.where(np.arange(400) < 100, 1e7, 1)  # as after reverse splits
    data.iloc[:150, 6] = np.nan
    found = screen(data, size)
    for pair in ("s1", "s2"), ("s3", "s4"), ("s5", "s6"):
        assert_equals_its_model(found, data, (*pair, "s7")[:size], deterministic="ci")


def test_given_baskets_of_mixed_sizes():
    data = ragged(market()).assign(flat=1.0, unused=np.nan)
    baskets = [("s1", "s0"), ("s0", "s1", "s2"), ["s5", "s3", "s4", "s6"], ("s0", "s1")]
    found = screen(data, baskets=[*baskets, ("s2", "flat")])
    assert found.status.to_dict() == {
        ("s1", "s0"): "selected",
        ("s0", "s1", "s2"): "reducible",
        ("s5", "s3", "s4", "s6"): "not significant",
        ("s2", "flat"): "set aside",
    }
    assert found.set_aside == {"flat": "constant"}
    for basket in baskets[:3]:
        assert_equals_its_model(found, data, tuple(basket), deterministic="ci")


def test_unusable_series_are_named():
    data = market().assign(
        noise=reverting(0.5, 4),
        dead=3.0,
        empty=np.nan,
        line=np.arange(400.0),
        twin=lambda d: 7 - 2 * d["s0"],
        part=lambda d: d["s1"].iloc[50:300],
        holed=lambda d: pd.Series(walks(400, 1, 5)[:, 0], DAYS).drop(DAYS[200:250]),
        new=pd.Series(walks(10, 1, 6)[:, 0], DAYS[-10:]),
        zero=np.r_[walks(399, 1, 7)[:, 0], -np.inf],
        huge=1e200 * walks(400, 1, 8)[:, 0],
    )
    before = data.copy()
    found = screen(data[["part", *data.columns.drop("part")]])
    assert found.set_aside == {
        "noise": "stationary",
        "dead": "constant",
        "empty": "empty",
        "line": "deterministic",
        "twin": "duplicate",
        "part": "duplicate",
        "holed": "gap",
        "new": "short",
        "zero": "infinite",
        "huge": "extreme",
    }
    pd.testing.assert_frame_equal(found.table, screen(market()).table)
    pd.testing.assert_frame_equal(data, before)
    for words in "twin (of s0)", "holed (2020-10-07)", "noise":
        assert words in str(found)


def test_baskets_without_a_test_say_why():
    data = market(4).assign(total=lambda d: d["s2"] + d["s3"])
    data.iloc[:200, 0] = data.iloc[205:, 1] = np.nan
    found = screen(data, 3)
    assert found.status["s2", "s3", "total"] == "collinear"
    assert found.status["s0", "s1", "s2"] == "too short"
    assert found.table["pvalue"].isna().sum() == 4
    assert "collinear" in str(found)
    assert "too few rows" in str(found)


def test_a_screen_of_stationary_series_is_empty():
    found = screen(np.random.default_rng(0).standard_normal((200, 3)), holdout=10)
    assert found.table.empty
    assert not found.selected
    assert len(found.set_aside) == 3
    assert "No basket could be tested" in str(found)
    with pytest.raises(ValueError, match="No basket"):
        found.plot()


def test_holidays_are_dropped_aloud_and_the_rows_sorted():
    data = market()
    found = screen(data.reindex(pd.date_range(DAYS[0], DAYS[-1])).iloc[::-1])
    pd.testing.assert_frame_equal(found.table, screen(data).table)
    assert "first at 2020-01-04" in found.summary().notes[-1]


def test_random_walks_are_not_taken_for_stationary():
    data = walks(300, 300)
    data[:, :20] += np.arange(300)[:, None]
    found = screen(data)
    assert not found.set_aside
    assert not found.selected
    assert 'deterministic="co"' in str(found)


def test_a_slowly_reverting_series_makes_no_discovery():
    # Its shocks are those of the market, which makes it plain to see in every pair.
    factor = np.random.default_rng(3).standard_normal(400)
    data = pd.DataFrame(0.3 * walks(400, 20) + factor.cumsum()[:, None])
    found = screen(data.assign(slow=lfilter([1], [1, -0.96], factor)))
    assert not found.set_aside
    assert (found.status == "reducible").sum() > 10
    assert not found.selected
    assert "reducible baskets hold slow." in " ".join(found.summary().notes)


def test_only_irreducible_baskets_are_selected():
    data = market(9)
    data["s2"] = data["s1"] + reverting(0.5, 4)  # with s0 and s1, a rank of 2
    data["s3"] = data["s4"] - data["s5"] + reverting(0.5, 5)
    assert screen(data, 3).selected == [("s3", "s4", "s5")]
    assert set(screen(data).selected) == {("s0", "s1"), ("s0", "s2"), ("s1", "s2")}


def test_a_bubble_is_no_discovery():
    data = market(3)
    data["s2"] += 1.015 ** np.arange(400)
    found = screen(data)
    assert found.table.loc[("s1", "s2"), "pvalue"] < 1e-6
    assert found.selected == [("s0", "s1")]


def test_a_turbulent_start_and_bad_ticks_make_no_discovery():
    changes = np.random.default_rng(0).standard_normal((400, 60))
    changes[:60] *= 5
    data = changes.cumsum(axis=0)
    data[300, 0] += 200
    found = screen(data)
    assert multipletests(found.table["pvalue"], method="fdr_by")[0].sum() > 20
    assert not found.selected


def test_the_adjustment_is_benjamini_and_yekutieli_s():
    pvalues = np.random.default_rng(0).uniform(size=200) ** 6
    want = multipletests(pvalues, method="fdr_by")[1]
    close(adjusted_pvalues(pvalues, 200), want, 1e-12)
    close(adjusted_pvalues(pvalues[want < 1], 200), want[want < 1], 1e-12)
    found = screen(market(), signif=0.1)
    table = found.table
    assert table["adjusted_pvalue"].is_monotonic_increasing
    assert (table["adjusted_pvalue"] >= table["pvalue"]).all()
    assert found.selected == list(table.index[table["adjusted_pvalue"] <= 0.1])


def test_the_summary_says_which_half_lives_are_missed():
    def with_one_pair(half_life, seed):
        shocks = np.random.default_rng(seed).standard_normal((600, 12))
        prices = shocks.cumsum(axis=0)
        spread = lfilter([1], [1, -(0.5 ** (1 / half_life))], shocks[:, 0])
        prices[:, 0] = prices[:, 1] + spread
        return screen(pd.DataFrame(prices))

    words = " ".join(str(with_one_pair(1, 0)).split())
    reach = int(re.search(r"half-life above roughly (\d+) periods", words)[1])
    found = [
        sum(
            (0, 1) in with_one_pair(factor * reach, seed).selected for seed in range(20)
        )
        for factor in (0.5, 2)
    ]
    assert found[0] >= 18
    assert found[1] <= 5


@pytest.mark.parametrize("deterministic", CASES)
def test_the_rows_held_out(deterministic):
    data = market()
    data.iloc[:30, 1] = data.iloc[350, 0] = data.iloc[310:, 5] = np.nan
    data.iloc[290:, 6] = np.nan
    found = screen(data, holdout=100, deterministic=deterministic)
    table, cut = found.table, screen(data[:-100], deterministic=deterministic).table
    cut = cut.drop(columns="zscore")
    pd.testing.assert_frame_equal(table[cut.columns], cut)
    assert table.loc[("s0", "s5"), "holdout_nobs"] == 10
    assert np.isnan(table.loc[("s0", "s6"), "holdout_rms"])

    row = table.loc[("s0", "s1")]
    spread = data["s0"].to_numpy() + row["weight2"] * data["s1"].to_numpy()
    powers = {"n": 0, "ci": 1, "co": 1, "coli": 2, "colo": 2}[deterministic]
    terms, own = np.vander(np.arange(400.0), powers), slice(31, 299)
    spread -= terms @ np.linalg.lstsq(terms[own], spread[own], rcond=None)[0]
    spread /= np.sqrt(np.mean(residuals(spread[own], terms[own]) ** 2))
    later = spread[300:]
    close(row["zscore"], later[-1])
    want = [99, np.nanmean(later), np.sqrt(np.nanmean(later**2))]
    close(row.filter(like="holdout"), [*want, (later[1:] * later[:-1] < 0).sum()], 1e-9)
    assert table.index[0] == ("s0", "s1")
    drawn = found.plot(1).axes[0].lines[0].get_ydata()
    close(drawn, spread)


def test_every_back_end_gives_identical_numbers(capsys):
    def table(**options):
        baskets = [("s0", "s1"), ("s2", "s3"), ("s0", "s1", "s4"), range(4, 8)]
        return screen(market(), baskets=baskets, holdout=20, **options).table

    want = table(progress=True)
    assert "baskets" in capsys.readouterr().err
    with joblib.parallel_config(backend="threading"):
        pd.testing.assert_frame_equal(table(n_jobs=2), want, check_exact=True)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=1, processes=False, protocol="tcp", **options
        ) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        pd.testing.assert_frame_equal(table(n_jobs=-1), want, check_exact=True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"size": 1}, "size must be"),
        ({"size": 9}, "at least 9 series"),
        ({"size": 3, "baskets": [("s0", "s1")]}, "contradicts"),
        ({"baskets": ("s0", "s1")}, "For a single basket"),
        ({"baskets": [("s0", "zz")]}, "'zz'"),
        ({"baskets": [("s0", "s0")]}, "twice"),
        ({"baskets": [("s0",)]}, "2 to 12"),
        ({"baskets": []}, "empty"),
        ({"deterministic": "li"}, "no table"),
        ({"holdout": 390}, "holdout=390 leaves 10"),
        ({"holdout": -1}, "holdout must be"),
        ({"signif": 5}, "signif"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_mistakes_are_named(options, words):
    with pytest.raises(ValueError, match=words):
        screen(market(), **options)


def test_the_limit_is_stated():
    with pytest.raises(ValueError, match=r"20,708,500 baskets.*limit is 10,000,000"):
        screen(np.ones((5, 500)), 3)


def test_the_command_writes_the_table_with_names_as_text(tmp_path, capsys):
    data = market(4).set_axis(["=1+1", 'b,"c"', "-d", "e"], axis=1).rename_axis("date")
    data.to_csv(source := tmp_path / "prices.csv")
    target = tmp_path / "out.csv"
    assert main([str(source), "--screen", "--holdout=50", f"--csv={target}"]) == 0
    assert "Selected baskets" in capsys.readouterr().out
    header, *rows = csv.reader(target.read_text().splitlines())
    want = screen(cointsel.read_data(source), holdout=50).table
    assert header == ["series1", "series2", "status", *want.columns]
    assert rows[0][:3] == ["'=1+1", 'b,"c"', "selected"]
    assert {row[1] for row in rows} == {'b,"c"', "'-d", "e"}
    close([row[3:] for row in rows], want, 1e-9)

    assert main([str(source), "--screen", f"--csv={source}"]) == 2
    assert "overwrite" in capsys.readouterr().err
    for flags in ["--screen", "--rank=1"], ["--holdout=5"], ["e ~ 1", "--screen"]:
        with pytest.raises(SystemExit):
            main([str(source), *flags])
        assert "--screen" in capsys.readouterr().err


@pytest.mark.parametrize("deterministic", ["ci", "colo"])
def test_missing_quotes_cost_only_the_observations_that_need_them(deterministic):
    data = market(12)
    data.iloc[[100, 101, 250], 0] = data.iloc[[101, 300], 1] = np.nan
    data.iloc[:20, 2] = np.nan
    found = screen(data, deterministic=deterministic)
    assert found.selected == [("s0", "s1")]
    assert "missing value of s0, s1" in " ".join(str(found).split())
    for basket in ("s0", "s1"), ("s1", "s2"), ("s3", "s4"):
        assert_equals_its_model(found, data, basket, deterministic=deterministic)


def test_an_absent_month_is_a_hole():
    data = market().set_axis(pd.period_range("1990-01", periods=400, freq="M"))
    found = screen(data.drop(data.index[200]))
    assert found.table["nobs"].eq(398 - 3).all()


def test_two_funds_on_one_index_are_found_despite_dividend_days():
    index, spread = walks(100, 1, 3)[:, 0] / 100, reverting(0, 4, 100) / 5000
    spread[[30, 93]] -= 0.004
    assert screen(pd.DataFrame({"a": 6 + index + spread, "b": 6 + index})).selected


def test_a_pair_that_only_a_jump_ties_together_is_refused_with_its_day():
    data = market()[["s2", "s3"]]
    data.iloc[200, 0] += 400
    found = screen(data, k_ar_diff=0)
    assert not found.selected
    assert found.table["pvalue"].iloc[0] < 1e-6
    assert re.search(
        "robust test refused.* on 2020-10-0[78]", " ".join(str(found).split())
    )


def test_opening_prices_beside_closing_ones_are_pointed_out():
    data = market(4).set_axis(["open_A", "close_A", "open_B", "close_B"], axis=1)
    assert 'value_column="close"' in str(screen(data))
    assert "value_column" not in str(screen(market()))
