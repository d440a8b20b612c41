import numpy as np
import pandas as pd
import pytest
from helpers import blocks, build, close, gaussian_llf, gretl_cases, residuals
from scipy import stats

from cointsel import CointselWarning, PartialVECM, ReducedRankVECM, WeakExogeneityTest
from cointsel.simulation import VECMProcess

IDENTITY = "beta[lrm, 1] = 1; beta[lry, 1] = 0; beta[lrm, 2] = 0; beta[lry, 2] = 1"


@pytest.fixture
def model(danish):
    return PartialVECM(danish, coint_rank=2, deterministic="ci", seasons=4)


@gretl_cases("weak_exogeneity")
def test_weak_exogeneity_agrees_with_gretl(case):
    want = case["expected"]
    test = build(case, WeakExogeneityTest, variables=case["variables"]).fit(None)
    close(
        [test.statistic, test.df, test.pvalue],
        [want["lr"], want["df"], want["pvalue"]],
        1e-6,
    )


@gretl_cases("restriction")
def test_restrictions_agree_with_gretl(case):
    want = case["expected"]
    test = build(case).fit().test_restrictions(case["restrictions"])
    res = test.restricted
    assert (test.df, res.identified) == (want["df"], want["identified"])
    assert res.llf >= want["llf"] - 1e-6
    assert res.llf == pytest.approx(gaussian_llf(res.resid))
    if not case.get("llf_is_lower_bound"):
        assert test.statistic == pytest.approx(want["lr"], abs=1e-4)
        close(res.long_run, want["beta"], 5e-3)


def test_a_fading_relation_cannot_fit_rounding_error(danish):
    # The second relation is known, so its loadings are plain regression coefficients.
    known = "beta[lrm, 2] = 0; beta[lry, 2] = 0; beta[ibo, 2] = 1; beta[ide, 2] = -1"
    model = PartialVECM(danish, coint_rank=2, deterministic="co")
    res = model.fit(f"{known}; beta[lrm, 1] = 1; beta[lry, 1] = -1; beta[ide, 1] = 0")
    dy, levels, lags = blocks(danish, 1)

    def profile(slope):
        errors = levels @ np.array([[1, -1, slope, 0], [0, 0, 1, -1]]).T
        return gaussian_llf(residuals(dy, np.column_stack([errors, lags, np.ones(53)])))

    assert res.llf == pytest.approx(profile(res.beta[2, 0]), abs=1e-8)
    assert res.llf >= max(map(profile, np.linspace(-20, 20, 201)))


def test_identifying_restrictions_change_nothing(model):
    free, fixed = model.fit(), model.fit(IDENTITY)
    for name in "llf", "params", "bse", "cov_params_default":
        close(getattr(fixed, name), getattr(free, name), 1e-6)
    with pytest.warns(CointselWarning, match="nothing to test"):
        test = free.test_restrictions(IDENTITY, bootstrap="iid")
    assert (test.df, test.statistic) == (0, 0)
    assert test.table.filter(like="pvalue").isna().all(axis=None)
    assert "nothing to test" in str(test)


def test_identification_through_alpha_leaves_the_rest_as_it_was(model):
    free, res = model.fit(), model.fit("alpha[lry, 1] = 0; alpha[lrm, 2] = 0")
    assert res.identified
    for name in "llf", "pi", "stderr_gamma", "cov_params_default":
        close(getattr(res, name), getattr(free, name), 1e-5)


def test_what_is_not_identified_has_no_standard_error(model):
    res = model.fit("beta[lrm, 1] = 1; beta[lry, 1] = -1; beta[ide, 1] = 0")
    assert not res.identified
    assert np.isfinite(res.stderr_coint[:, 0]).all()
    assert np.isnan(res.stderr_coint[1:, 1]).all()
    assert np.isfinite(res.stderr_gamma).all()
    assert "do not identify" in str(res)


@pytest.mark.parametrize(
    "restrictions",
    [
        "beta[y1,1] = 1; beta[y2,1] = -1; beta[y3,1] = 0; beta[y1,2] = 0; beta[y3,2] "
        "= 1; alpha[y4] = 0; alpha[y1,2] = 0",
        "beta[y1,1] = 1; beta[y3,2] = 1; beta[y3,1] = 0; alpha[y3,1] = 0",
    ],
    ids=["through beta", "through alpha"],
)
@pytest.mark.slow
def test_standard_errors_match_the_spread_in_simulation(restrictions):
    alpha = [[-0.4, 0], [0.2, 0.2], [0, -0.5], [0, 0]]
    beta = [[1, 0], [-1, 0.5], [0, 1], [0.5, -1]]
    process = VECMProcess(alpha, beta, 0.2 * np.eye(4), np.eye(4) + 0.5)
    fits = [
        PartialVECM(x, coint_rank=2).fit(restrictions)
        for x in process.simulate(1500, 200, rng=0)
    ]
    spread = np.std([fit.params.to_numpy() for fit in fits], axis=0)
    # The spread of 200 draws has a relative error of 5%, and more for beta's mixture.
    np.testing.assert_allclose(
        np.mean([fit.bse.to_numpy() ** 2 for fit in fits], axis=0) ** 0.5,
        spread,
        rtol=0.22,
    )


def test_units_and_level_change_nothing(danish):
    null = "beta[lrm,1] = 1; beta[lry,1] = -{}; beta[ide,1] = 0;"
    null += "beta[lrm,2] = 0; beta[lry,2] = 0; alpha[lry,1] = 0"
    plain, moved = (
        PartialVECM(data, coint_rank=2, deterministic="ci")
        .fit()
        .test_restrictions(null.format(ratio))
        for data, ratio in ((danish, 1), ((danish + 1e5) * [1e4, 1e-4, 1e8, 1e-8], 1e8))
    )
    close([moved.statistic, moved.df], [plain.statistic, plain.df], 1e-5)
    close(moved.restricted.tvalues_alpha, plain.restricted.tvalues_alpha, 1e-3)


def test_maintained_restrictions(model):
    free, null = model.fit(), "alpha[ibo, 1] = 0"
    with pytest.warns(CointselWarning, match="nothing to test"):
        assert free.test_restrictions(null).df == 0
    maintained = IDENTITY + "; beta[ide, 1] = 0"
    test = free.test_restrictions(null, maintained)
    assert test.df == 1
    want = 2 * (model.fit(maintained).llf - model.fit([maintained, null]).llf)
    assert test.statistic == pytest.approx(want)
    assert model.fit(maintained).test_restrictions(null).statistic == pytest.approx(
        want
    )


def test_every_way_to_write_a_restriction(model):
    want = model.fit(
        [
            "beta[lrm, 1] + beta[lry, 1] = 0",
            "beta[lrm, 2] + beta[lry, 2] = 0",
            "alpha[ide, 1] = 0",
            "alpha[ide, 2] = 0",
        ]
    ).llf
    h, g = np.vstack([-np.eye(4)[0], np.eye(4)]), np.eye(4, 3)
    r = np.zeros((4, 18))
    r[0, :2] = r[1, 5:7] = r[2, 13] = r[3, 17] = 1
    for form in (
        "beta[lrm] = -beta[lry], alpha[ide] = 0",
        "2 * beta[ 'lrm' ] + beta[lry]/0.5 == 0\n alpha [ide]",
        {"beta": h, "alpha": g},
        {"beta": (np.kron(np.eye(2), h), np.zeros(10)), "alpha": np.kron(g, np.eye(2))},
        (r, np.zeros(4)),
    ):
        assert model.fit(form).llf == pytest.approx(want)


def test_names_with_brackets_and_spaces(danish):
    data = danish.rename(columns={"ibo": "r[1], long"})
    model = PartialVECM.from_formula(
        'I(lrm-lry) + Q("r[1], long") + ide ~ 1', data, coint_rank=1
    )
    res = model.fit("beta[I(lrm-lry), 1] = 2; beta[r[1], long, 1] + beta[ide] = 0")
    assert (res.beta[0, 0], res.beta[1:].sum()) == (2, 0)


@pytest.mark.parametrize(
    ("restrictions", "message"),
    [
        ("beta[money, 1] = 0", "names 'money'"),
        ("alpha[const, 1] = 0", "names 'const'"),
        ("beta[lrm, 0] = 0", "count from 1 to 2"),
        ("beta[lrm, 1] = 1; beta[lrm, 1] = 2", "contradict"),
        (
            "alpha[lrm] = 0; alpha[lry] = 0; alpha[ibo] = 0",
            "lower the rank of alpha to 1",
        ),
        ({"beta": np.ones(5)}, "lower the rank of beta to 1"),
        ("beta[lrm, 1] * beta[lry, 1] = 0", "cannot be read"),
        ("lrm = 0", "cannot be read"),
        ("beta[lrm, 1] = alpha[lrm, 1]", "not both"),
        ("alpha[lrm, 1] = 1", "must equal 0"),
        ({"beta": np.ones((4, 3))}, "needs 5"),
        (np.ones((1, 3)), "18 columns"),
    ],
)
def test_mistakes(model, restrictions, message):
    with pytest.raises(ValueError, match=message):
        model.fit(restrictions)


def test_routine_tables(danish):
    res = PartialVECM(danish, coint_rank=2, deterministic="co").fit()
    exclusion, stationarity = res.test_exclusion(), res.test_stationarity()
    assert exclusion.df.tolist() == stationarity.df.tolist() == [2] * 4
    dy, levels, lags = blocks(danish, 1)
    short = np.column_stack([lags, np.ones(53)])

    def llf(x, given, rank):
        r0, r1 = residuals(dy, given), residuals(x, given)
        rho = np.linalg.svd(np.linalg.qr(r0)[0].T @ np.linalg.qr(r1)[0])[1]
        return gaussian_llf(r0) - 53 / 2 * np.log(1 - rho[:rank] ** 2).sum()

    for i, name in enumerate(danish):
        others = np.delete(levels, i, axis=1)
        assert exclusion.restricted[name].llf == pytest.approx(llf(others, short, 2))
        assert stationarity.restricted[name].llf == pytest.approx(
            llf(others, np.column_stack([short, levels[:, i]]), 1)
        )


def test_the_short_sample_correction_falls_back(danish):
    test = WeakExogeneityTest(
        danish.iloc[:26], variables="ide", k_ar_diff=2, coint_rank=3, deterministic="co"
    ).fit(None)
    left = 23 - (3 + 3 + 8 + 1)
    assert test.table["f_pvalue"].item() == pytest.approx(
        stats.f.sf(test.statistic / 3, 3, left)
    )
    assert "2.15)" in str(test)


def test_the_subset_test_is_the_papers(danish):
    model = WeakExogeneityTest(danish, k_ar_diff=2, coint_rank=1, deterministic="co")
    with pytest.warns(UserWarning, match="too often"):
        test = model.fit(None, subset=True)
    dy, levels, lags = blocks(danish, 2)
    for y, got in zip(dy.T, test.table["subset_pvalue"], strict=True):
        x = np.column_stack([levels @ test.unrestricted.beta, np.ones(52), lags])
        while True:
            df = 52 - x.shape[1]
            stderr = np.sqrt(
                np.linalg.inv(x.T @ x).diagonal() * (residuals(y, x) ** 2).sum() / df
            )
            t = np.abs(np.linalg.lstsq(x, y, rcond=None)[0] / stderr)
            if t[2:].min(initial=9) > np.sqrt(np.expm1(2 / 52) * df):
                break
            x = np.delete(x, 2 + t[2:].argmin(), axis=1)
        assert got == pytest.approx(2 * stats.t.sf(t[0], df))


def test_variables_by_position_and_formula(danish):
    keywords = {"coint_rank": 1, "deterministic": "ci"}
    by_position = WeakExogeneityTest(
        danish.to_numpy(), variables=[2, 3], **keywords
    ).fit(None)
    by_formula = WeakExogeneityTest.from_formula(
        "lrm + lry ~ ibo + ide", danish, **keywords
    ).fit(None)
    assert by_position.statistic == pytest.approx(by_formula.statistic)
    assert not by_formula.restricted.loadings.loc[["ibo", "ide"]].to_numpy().any()
    # Under the null, the conditional model is all there is to know about beta.
    close(
        by_formula.restricted.long_run,
        PartialVECM(danish, conditioning=["ibo", "ide"], **keywords).fit().long_run,
    )


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"coint_rank": 0}, "rank is 0"),
        ({"coint_rank": 4}, "at most 0 of 4"),
        ({"coint_rank": 2, "variables": ["lrm", "lry", "ibo"]}, "at most 2 of 4"),
        ({"variables": "ide", "conditioning": "ide"}, "conditioned on"),
        ({"variables": ["ibo", "ibo"]}, "twice"),
    ],
)
def test_weak_exogeneity_is_refused_with_its_reason(danish, keywords, message):
    with pytest.raises(ValueError, match=message):
        WeakExogeneityTest(danish, **keywords).fit()


def test_huge_iterative_problems_are_refused_at_once():
    x = np.random.default_rng(0).standard_normal((400, 60)).cumsum(axis=0)
    with pytest.raises(ValueError, match="limit is 4,000,000"):
        PartialVECM(x, coint_rank=20).fit("beta[y1, 1] = 0")
    with pytest.raises(ValueError, match="k_ar_diff=1"):
        ReducedRankVECM(x, k_ar_diff=2)
    assert WeakExogeneityTest(x, variables=0, coint_rank=20).fit(None).df == 20


def test_labelled_matrices_are_matched_by_name(danish):
    fit = PartialVECM(danish, coint_rank=1, deterministic="co").fit()
    basis = pd.DataFrame([[0, 1], [0, -1], [-1, 0], [1, 0]], danish.columns[::-1])
    stated = "beta[lrm] + beta[lry] = 0; beta[ibo] + beta[ide] = 0"
    basis = basis.iloc[[1, 3, 0, 2]]
    close(
        fit.test_restrictions({"beta": basis}).statistic,
        fit.test_restrictions(stated).statistic,
    )


def test_an_equation_that_only_sets_the_scale_is_pointed_out(danish):
    fit = PartialVECM(danish, coint_rank=1, deterministic="co").fit()
    loose = fit.test_restrictions("beta[lry, 1] = 1; beta[ide, 1] = 0")
    assert loose.df == 1
    assert "add beta[lrm, 1] = 1" in " ".join(loose.summary().notes)
    meant = fit.test_restrictions("beta[lrm, 1] = 1; beta[lry, 1] = -1")
    assert "scale" not in " ".join(meant.summary().notes)


def test_normalize_cannot_overrule_a_restriction(danish):
    model = PartialVECM(danish, coint_rank=1, deterministic="co")
    assert model.fit("beta[lry, 1] = 1", normalize="lry").beta[1, 0] == 1
    with pytest.raises(ValueError, match="already fix the scale"):
        model.fit("beta[lry, 1] = 1", normalize="lrm")


def test_at_full_rank_only_restricted_terms_can_be_excluded(danish):
    large, small = (
        PartialVECM(danish, coint_rank=4, deterministic=case).fit()
        for case in ("coli", "co")
    )
    test = large.test_exclusion()
    assert test.df.tolist() == [4]
    close(test.statistic, [2 * (large.llf - small.llf)])
    with pytest.raises(ValueError, match="nothing to test"):
        small.test_exclusion()


@pytest.mark.parametrize(
    ("rank", "normalize", "null", "implied"),
    [
        (1, None, "beta[lry] = -5", "beta[lrm] = 1"),
        (1, ["ibo"], "beta[lry] = -0.5", "beta[ibo] = 1"),
        (1, None, "beta[lry] = -1; beta[ibo] + beta[ide] = 0", "beta[lrm] = 1"),
        (1, None, "beta[ibo] - beta[ide] = 9; alpha[ide] = 0", "beta[lrm] = 1"),
        (2, None, "beta[ibo, 1] = 5", IDENTITY),
    ],
)
def test_a_value_is_tested_under_the_normalisation_of_the_fit(
    danish, rank, normalize, null, implied
):
    model = PartialVECM(danish, coint_rank=rank, deterministic="ci")
    free, restricted = model.fit(normalize=normalize), model.fit([null, implied])
    test = free.test_restrictions(null)
    assert test.df == null.count("=")
    assert test.statistic == pytest.approx(2 * (free.llf - restricted.llf), abs=1e-5)
    assert "Normalisation" in str(test)
    assert free.test_restrictions("alpha[lry] = 0", null).unrestricted.llf == (
        pytest.approx(restricted.llf, abs=1e-5)
    )


def test_a_null_with_its_own_normalisation_gets_no_second_one(danish):
    free = PartialVECM(danish, coint_rank=1, deterministic="ci").fit()
    spread = "beta[ibo] + beta[ide] = 0"
    for scale in "beta[lry] = 1", "beta[lrm] = -1":
        test = free.test_restrictions([scale, spread])
        assert test.df == 1
        assert test.statistic == pytest.approx(free.test_restrictions(spread).statistic)
