import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import FITS, blocks, close, each_fit, residuals
from scipy import stats
from statsmodels.stats.moment_helpers import cov2corr
from statsmodels.tools.sm_exceptions import ValueWarning
from statsmodels.tsa.vector_ar.vecm import VECM

import cointsel

DATA = cointsel.datasets.load_danish()
FULL = FITS["full"]
# The zeros in alpha, and not those in beta, tell the two relations apart.
JOINT = FULL.model.fit(
    "beta[lrm, 1] = 1; beta[ibo, 2] = 1; alpha[ibo, 1] = 0; alpha[lrm, 2] = 0"
)


@each_fit
def test_the_diagonal_holds_the_squared_standard_errors(fit):
    cov = fit.cov_params()
    assert cov.index.equals(fit.params.index)
    assert cov.columns.equals(fit.params.index)
    np.testing.assert_allclose(np.diag(cov), fit.bse**2, rtol=1e-8)
    np.testing.assert_allclose(cov, cov.T, atol=1e-12)


def test_applied_and_jointly_identified_fits_have_that_diagonal_too():
    for fit in FULL.apply(DATA[10:]), JOINT:
        np.testing.assert_allclose(np.diag(fit.cov_params()), fit.bse**2, rtol=1e-8)


def test_beta_has_johansens_covariance():
    _, levels, lags = blocks(DATA, 1)
    x = residuals(np.column_stack([levels[:, 2:], np.ones(len(levels))]), lags)
    signal = FULL.alpha.T @ np.linalg.solve(FULL.sigma_u, FULL.alpha)
    cov = FULL.cov_params().to_numpy()
    close(cov[:6, :6], np.linalg.inv(np.kron(signal, x.T @ x)))
    assert not cov[:6, 6:].any()


def test_restricted_beta_has_gretls_correlations():
    # $jvbeta of gretl 2022c after "vecm --rc --seasonals" and "restrict --full". Its
    # scale depends on where gretl's iteration stops, and its correlations do not.
    gretl = [
        [0.269968268, -0.4660627732, -0.0006928020884],
        [-0.4660627732, 1.239540875, -0.03892355586],
        [-0.0006928020884, -0.03892355586, 0.00377079076],
    ]
    model = cointsel.PartialVECM(DATA, coint_rank=1, deterministic="ci", seasons=4)
    cov = model.fit("beta[lrm] = 1; beta[lry] = -1").cov_params()
    close(cov2corr(cov.iloc[:3, :3]), cov2corr(gretl))


def test_lags_have_statsmodels_covariance_across_equations():
    theirs = VECM(DATA.to_numpy(), coint_rank=2, deterministic="ci").fit()
    names = [f"{row}:L1.D.{column}" for column in DATA for row in DATA]
    close(FULL.cov_params(column=names), theirs.cov_params_default[-16:, -16:], 1e-6)


def test_one_equation_is_tested_as_by_least_squares():
    change, levels, lags = blocks(DATA, 1)
    terms = np.column_stack([levels, np.ones(len(levels))]) @ FULL.long_run.to_numpy()
    ols = sm.OLS(change[:, 1], np.hstack([terms, lags])).fit()
    inflation = ols.nobs / ols.df_resid
    theirs = ["x1 = 0.1", "x2 - 2 * x4 = 0"]
    ours = ["alpha[lry, 1] = 0.1", "lry:ec2 - 2 * lry:L1.D.lry = 0"]
    close(FULL.t_test(ours).effect, ols.t_test(theirs).effect)
    close(FULL.t_test(ours).tvalue, ols.t_test(theirs).tvalue * inflation**0.5)
    expected = ols.wald_test(theirs, use_f=False, scalar=True).statistic * inflation
    close(FULL.wald_test(ours).statistic, expected)
    close(FULL.wald_test(ours).pvalue, stats.chi2.sf(expected, 2))


def test_a_joint_covariance_inverts_the_information_on_alpha_and_beta():
    alpha, beta = JOINT.alpha, JOINT.long_run.to_numpy()
    names, slopes = [], []
    for j in range(2):
        for i, name in enumerate(JOINT.long_run.index):
            if (name, j) not in [("lrm", 0), ("ibo", 1)]:
                names.append(f"ec{j + 1}:{name}")
                slopes.append(np.outer(alpha[:, j], np.eye(5)[i]).ravel())
        for i, name in enumerate(DATA):
            if (name, j) not in [("ibo", 0), ("lrm", 1)]:
                names.append(f"{name}:ec{j + 1}")
                slopes.append(np.outer(np.eye(4)[i], beta[:, j]).ravel())
    _, levels, lags = blocks(DATA, 1)
    x = residuals(np.column_stack([levels, np.ones(len(levels))]), lags)
    on_pi = np.kron(np.linalg.inv(JOINT.sigma_u), x.T @ x)
    expected = np.linalg.inv(np.array(slopes) @ on_pi @ np.array(slopes).T)
    close(JOINT.cov_params(column=names), expected, 1e-6)
    assert np.isnan(JOINT.cov_params().loc[("lrm", "ec1"), ("lrm", "L1.D.lry")])


def test_every_form_of_a_hypothesis_gives_the_same_test():
    index = FULL.params.index
    left = np.zeros((2, len(index)))
    left[0, index.get_loc(("ec1", "ibo"))] = left[1, index.get_loc(("lrm", "ec2"))] = 1
    shuffled = pd.DataFrame(left, ["a", "b"], index).iloc[:, ::-1]
    named = pd.DataFrame([[0, 1], [1, 0]], columns=["alpha[lrm, 2]", "ec1:ibo"])
    gap = left @ FULL.params - [5, 0]
    expected = gap @ np.linalg.solve(left @ FULL.cov_params().to_numpy() @ left.T, gap)
    for form in (
        "ec1:ibo = 5, lrm:ec2 = 0",
        "beta[ibo, 1] = 5; alpha[lrm, ec2]",
        {("ec1", "ibo"): 5, "lrm:ec2": 0},
        (left, [5, 0]),
        (shuffled, pd.Series({"b": 0, "a": 5})),
        (named, [5, 0]),
    ):
        close(FULL.wald_test(form).statistic, expected)
    close(FULL.t_test(np.eye(len(index))).pvalue, FULL.pvalues)
    close(FULL.cov_params(column="lrm:ec2"), FULL.bse["lrm", "ec2"] ** 2)


def test_a_normalised_coefficient_counts_as_a_constant():
    fit = FITS["partial"]
    test = fit.t_test("beta[lrm] + beta[lry] = 0")
    close(test.effect, [1 + fit.beta[1, 0]])
    close(test.tvalue, fit.t_test("ec1:lry = -1").tvalue)


def test_a_row_without_a_relation_means_every_relation():
    test = FULL.wald_test("alpha[ide] = 0")
    assert test.df_denom == 2
    close(test.statistic, FULL.wald_test("ide:ec1, ide:ec2").statistic)
    assert len(FULL.t_test("lrm:L1.D.lry, alpha[ide]").effect) == 3


def test_units_and_awkward_names_do_not_matter():
    data = (DATA * [1e8, 1, 1e-6, 1]).set_axis(["a:b", "x, y", 0, "x"], axis=1)
    fit = cointsel.PartialVECM(data, coint_rank=2, deterministic="ci").fit()
    close(
        fit.wald_test("a:b:L1.D.0 = 0, 0:L1.D.x, y = 0; x:ec1").statistic,
        FULL.wald_test("lrm:L1.D.ibo, ibo:L1.D.lry, ide:ec1").statistic,
    )


def test_a_repeated_equation_adds_no_degree_of_freedom():
    with pytest.warns(ValueWarning, match="Only 2 of the 3"):
        test = FULL.wald_test("lrm:ec1, lry:ec1, lrm:ec1 + lry:ec1")
    assert test.df_denom == 2
    close(test.statistic, FULL.wald_test("lrm:ec1, lry:ec1").statistic)


@pytest.mark.parametrize(
    ("fit", "hypothesis", "message"),
    [
        (FULL, "lrm:ec3 = 0", 'such as "ec1:ibo"'),
        (FULL, "lrm:ec1 * lry:ec1 = 0", "no linear equation"),
        (FULL, "1 = 0", "no linear equation"),
        (FULL, "", "empty"),
        (FULL, np.ones(3), "30 columns"),
        (FULL, pd.Series({"money": 1}), "'money' does not name"),
        (FULL, "beta[lry, 1] = -1", "nothing to test"),
        (FULL, "lrm:ec1 = 0; lrm:ec1 = 1", "contradict"),
        (FITS["restricted"], "alpha[ide, 1] = 0", "nothing to test"),
        (FITS["not identified"], "lrm:ec1 = 0", "do not identify lrm:ec1"),
        (FITS["rank 0"], "alpha[lrm] = 0", "coint_rank=0"),
        (FITS["nothing"], "lrm:const = 0", "no estimated coefficients"),
        (FITS["reduced"], "lrm:L1.D.lry, lrm:L2.D.lry", "tied together"),
        (FULL, {"lrm:ec1": [1, 2]}, "one number"),
        (JOINT, "lrm:ec1 = 0, lrm:L1.D.lry = 0", "apart"),
    ],
)
def test_what_cannot_be_tested_is_refused(fit, hypothesis, message):
    with pytest.raises(ValueError, match=message):
        fit.wald_test(hypothesis)
