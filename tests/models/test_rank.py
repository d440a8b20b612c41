import tracemalloc

import numpy as np
import pytest
from helpers import CASES, blocks, build, close, gretl_cases, residuals, walks
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import eigh

import cointsel
from cointsel import PartialVECM
from cointsel._core.model.design import Design
from cointsel._core.model.terms import Terms


@gretl_cases("rank_test")
def test_statistics_agree_with_gretl_and_urca(case):
    test = build(case).rank_test()
    assert test.nobs == case["expected"]["nobs"]
    for want in filter(None, [case["expected"], case.get("urca")]):
        close(test.table["eigenvalue"][:-1], want["eigenvalues"])
        close(test.table["trace"][:-1], want["trace"])
        close(test.table["max_eig"][:-1], want["max_eig"])
    for name in "trace", "max_eig":
        if f"{name}_pvalues" in case["expected"]:  # gamma approximations
            got = test.table[f"{name}_pvalue"][:-1]
            np.testing.assert_allclose(
                got, case["expected"][f"{name}_pvalues"], atol=0.03
            )


@gretl_cases("fit")
def test_estimates_agree_with_gretl(case):
    want, res = case["expected"], build(case).fit()
    assert res.llf == pytest.approx(want["llf"], abs=1e-6)
    close(res.long_run, want["beta"], 1e-6)
    for name in {"alpha", "gamma", "sigma_u", "omega", "exog_coefs"} & set(want):
        close(getattr(res, name), want[name], 1e-6)
    to_ml = np.sqrt(want["df_resid"] / want["nobs"])
    for ours, theirs in ("alpha", "alpha"), ("gamma", "gamma"), ("coint", "beta"):
        if f"{theirs}_se" in want:
            close(
                getattr(res, f"stderr_{ours}"),
                to_ml * np.array(want[f"{theirs}_se"]),
                1e-6,
            )


def test_long_series_agree_with_the_moment_formula():
    x = walks(5000, 3)
    x[:, 0] = x[:, 1] + np.random.default_rng(1).standard_normal(5000)
    changes, levels, lags = blocks(x, 2)
    trend = np.arange(3.0, 5000)[:, None]
    given = np.hstack([lags, changes[:, 2:], trend**0, trend % 4 == range(3)])
    r0 = residuals(changes[:, :2], given)
    r1 = residuals(np.hstack([levels, trend]), given)
    roots = eigh(r1.T @ r0 @ np.linalg.solve(r0.T @ r0, r0.T @ r1), r1.T @ r1)[0]
    model = PartialVECM(
        x, conditioning=[2], k_ar_diff=2, deterministic="coli", seasons=4
    )
    close(model.rank_test().table["eigenvalue"][:2], roots[:1:-1])


@pytest.mark.parametrize(("simulated", "level"), [(False, 0), (True, 0), (True, 1e7)])
@pytest.mark.parametrize("rows", [60, 1500])
def test_a_batch_equals_its_members(simulated, level, rows):
    design = Design(Terms("ci", 4), 2, 3, 2)
    x = np.array([walks(rows, 3, seed) for seed in range(70)]) + level
    batch = design.reduce(x, simulated).long_run.eigenvalue_ratio
    close(batch, [design.reduce(one).long_run.eigenvalue_ratio for one in x], 1e-6)


def test_a_long_fit_needs_little_more_memory_than_its_data():
    x = walks(200_000, 10)
    tracemalloc.start()
    PartialVECM(x, k_ar_diff=4, coint_rank=1, deterministic="co").fit()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * x.nbytes


@given(
    st.lists(st.floats(-12, 12), min_size=5, max_size=5),
    st.floats(-1e5, 1e5),
    st.sampled_from(CASES),
    st.booleans(),
)
def test_units_and_level_change_nothing(powers, level, case, partial):
    data, units = cointsel.datasets.load_danish(), 10.0 ** np.array(powers)
    step = (data.index > "1980Q1") * 1.0

    def numbers(x, extra):
        model = PartialVECM(
            x,
            conditioning=["ide"] * partial,
            exog_coint=extra,
            coint_rank=2,
            deterministic=case,
        )
        table, res = model.rank_test().table, model.fit()
        return np.r_[
            table["trace"][:-1],
            table["pic"],
            res.tvalues_alpha.ravel(),
            res.tvalues_beta.ravel(),
        ]

    moved = (data + level * (case != "n")) * units[:4]
    close(numbers(moved, step * units[4]), numbers(data, step), 1e-6)


def test_criteria_follow_the_fits(danish):
    keywords = {"conditioning": ["ide"], "deterministic": "coli", "seasons": 4}
    test = PartialVECM(danish, **keywords).rank_test()
    for rank, row in test.table.iterrows():
        res = PartialVECM(danish, coint_rank=rank, **keywords).fit()
        assert res.n_params == 3 * (4 + 1 + 4) + rank * (3 + 5 - rank)
        close(row[["aic", "bic", "hqic"]], [res.aic, res.bic, res.hqic])
    for rule, rank in test.selected.items():
        assert PartialVECM(danish, coint_rank=rule, **keywords).fit().coint_rank == rank


def test_the_summary_names_the_automatic_rule(danish):
    assert "selected by PIC" in str(PartialVECM(danish, deterministic="ci").fit())
    assert "selected by HQ" in str(PartialVECM(danish, conditioning="ide").fit())


def test_reimers_correction(danish):
    model = PartialVECM(danish, deterministic="ci")
    corrected = model.rank_test(df_correction=True).table["trace"]
    close(corrected, model.rank_test().table["trace"] * (53 - 4 * 2) / 53)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"deterministic": "cili"}, "cili"),
        ({"exog_coint": np.arange(55) > 30}, "exog_coint"),
    ],
)
def test_no_table_is_no_rejection(danish, keywords, cause):
    test = PartialVECM(danish, **keywords).rank_test()
    assert test.table["trace_pvalue"].isna().all()
    assert test.selected["trace"] is None
    assert cause in " ".join(test.summary().notes)
    with pytest.raises(ValueError, match=cause):
        PartialVECM(danish, coint_rank="trace", **keywords).fit()


def test_beyond_the_tables_only_the_trace_test_goes_on():
    test = PartialVECM(walks(5000, 14), k_ar_diff=0, deterministic="ci").rank_test(
        0.001
    )
    assert (test.selected["trace"], test.selected["max_eig"]) == (0, None)
    assert test.table["max_eig_pvalue"].notna().tolist() == [False] * 2 + [
        True
    ] * 12 + [False]


@pytest.mark.parametrize(
    ("keywords", "note"),
    [
        ({}, "constant is probably wanted"),
        (
            {"deterministic": "co", "conditioning": "ide"},
            "do not apply if the data drift",
        ),
        ({"deterministic": "ci", "conditioning": ["lry", "ibo", "ide"]}, "at least 1"),
        ({"deterministic": "ci", "seasons": 4}, "rules disagree"),
    ],
)
def test_notes(danish, keywords, note):
    assert note in " ".join(PartialVECM(danish, **keywords).rank_test().summary().notes)


def test_normalisation(danish):
    model = PartialVECM(danish, coint_rank=2, deterministic="ci")
    first, other = model.fit(), model.fit(normalize=["ide", "lrm"])
    close(other.long_run.loc[["ide", "lrm"]], np.eye(2))
    close(other.pi, first.pi)
    reordered = PartialVECM(
        danish[["ide", "lrm", "lry", "ibo"]], coint_rank=2, deterministic="ci"
    ).fit()
    close(other.stderr_beta[[3, 0, 1, 2]], reordered.stderr_beta)
    with pytest.raises(ValueError, match="must name 2"):
        model.fit(normalize="lrm")


def test_only_a_singular_block_moves_the_normalisation(danish):
    model = PartialVECM(danish, coint_rank=1, deterministic="ci")
    assert model.fit("beta[lrm] = 0").beta[:2, 0].tolist() == [0, 1]
    with pytest.raises(ValueError, match="cannot be normalised on lrm"):
        model.fit("beta[lrm] = 0", normalize="lrm")
    x = walks(200, 3)
    x[:, 1] = x[:, 2] + np.random.default_rng(1).standard_normal(200)
    res = PartialVECM(x, coint_rank=1).fit()
    assert res.beta[0, 0] == 1
    assert "do not show that y1 belongs in the relation" in " ".join(
        res.summary().notes
    )
