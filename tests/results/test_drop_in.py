"""Against statsmodels' VECMResults, and the JMulTi output that statsmodels ships."""

import numpy as np
import pytest
from helpers import FITS, close, each_fit, future, gaussian_llf, walks
from statsmodels.datasets import interest_inflation
from statsmodels.tsa.vector_ar.tests.JMulTi_results.parse_jmulti_vecm_output import (
    load_results_jmulti,
)
from statsmodels.tsa.vector_ar.vecm import VECM

import cointsel
from cointsel import PartialVECM
from cointsel._results.base import record_of

THEIRS = VECM(walks(50, 2)).fit()
ATTRIBUTES = [
    name
    for name in dir(THEIRS)
    if name[0] != "_" and not callable(getattr(THEIRS, name))
]
# At rank 2 or more statsmodels puts these standard errors in the wrong cells.
MISPLACED = {
    f"{kind}_{name}"
    for kind in ("stderr", "tvalues", "pvalues")
    for name in ("beta", "det_coef_coint", "coint")
}


@pytest.fixture(
    params=[
        ("n", 1, 0),
        ("ci", 1, 2),
        ("co", 2, 1),
        ("coli", 1, 1),
        ("colo", 3, 2),
        ("cili", 2, 1),
        ("li", 1, 1),
    ]
)
def pair(request, danish):
    case, rank, lags = request.param
    extra = np.diff(walks(56, 2), axis=0)
    keywords = {
        "exog": extra[:, :1],
        "exog_coint": extra[:, 1:],
        "seasons": 4,
        "first_season": 1,
    }
    keywords |= {"deterministic": case, "coint_rank": rank, "k_ar_diff": lags}
    return [model(danish.to_numpy(), **keywords).fit() for model in (PartialVECM, VECM)]


def test_every_attribute(pair):
    ours, theirs = pair
    for name in (
        set(ATTRIBUTES) - {"model"} - (MISPLACED if ours.coint_rank > 1 else set())
    ):
        want = getattr(theirs, name)
        if isinstance(want, np.ndarray | float | complex):
            close(getattr(ours, name), want, 1e-5)
        else:
            assert getattr(ours, name) == want, name


def test_every_method(pair):
    rest = {"exog_fc": np.ones((4, 1)), "exog_coint_fc": np.arange(3.0)[:, None]}
    arrays = [
        lambda r: r.predict(4, 0.1, **rest),
        lambda r: r.ma_rep(3),
        lambda r: r.orth_ma_rep(3),
        lambda r: r.conf_int_alpha(0.1)["lower"],
        lambda r: r.conf_int_gamma()["upper"],
        lambda r: r.conf_int_det_coef()["upper"],
        lambda r: r.irf(4).orth_cum_effects,
        *(lambda r, orth=orth: r.irf(4).cov(orth) for orth in (False, True)),
        *(
            lambda r, orth=orth: r.irf(4).cum_effect_stderr(orth)
            for orth in (False, True)
        ),
    ]
    for get in arrays:
        close(*map(get, pair), 1e-5)
    tests = [
        lambda r: r.test_normality(),
        lambda r: r.test_granger_causality(0),
        lambda r: r.test_granger_causality(["y1", "y2"], "y4"),
        lambda r: r.test_inst_causality(1),
    ]
    for run in tests:
        ours, theirs = map(run, pair)
        assert (ours.df, ours.h0) == (theirs.df, theirs.h0)
        for name in "test_statistic", "crit_value", "pvalue":
            assert getattr(ours, name) == pytest.approx(
                np.real(getattr(theirs, name)), rel=1e-4
            )
    # With exog the statistic is statsmodels', but its degrees of freedom are too few.
    for adjusted in False, True:
        ours, theirs = (r.test_whiteness(8, adjusted=adjusted) for r in pair)
        close(ours.test_statistic, theirs.test_statistic, 1e-4)
        assert ours.df > theirs.df


def test_instantaneous_causality_between_two_pairs_tests_all_four_covariances():
    fit = FITS["rank K"]
    s, cells = fit.sigma_u, [(i, j) for i in (0, 1) for j in (2, 3)]
    covariance = [
        [s[i, k] * s[j, m] + s[i, m] * s[j, k] for k, m in cells] for i, j in cells
    ]
    values = np.array([s[cell] for cell in cells])
    test = fit.test_inst_causality(["lrm", "lry"])
    assert (test.df, test.test_statistic) == (
        4,
        pytest.approx(53 * values @ np.linalg.solve(covariance, values)),
    )


class JMulTi:
    data_module, variable_names = interest_inflation, ("Dp", "R")
    dt_s_list = tuple(
        (case, seasons, 1)
        for case in ("nc", "co", "colo", "ci", "cili")
        for seasons in (0, 4)
    )

    def __str__(self):
        return "e6"


@pytest.mark.parametrize(
    ("key", "want"),
    load_results_jmulti(JMulTi()).items(),
    ids=map(str, JMulTi.dt_s_list),
)
def test_jmulti(key, want):
    case, seasons, first = key
    res = PartialVECM(
        cointsel.datasets.load_german(),
        k_ar_diff=3,
        coint_rank=1,
        deterministic=case,
        seasons=seasons,
        first_season=first,
    ).fit()

    def printed(got, expected, atol=0.0005):  # JMulTi prints three decimals
        np.testing.assert_allclose(got, expected, rtol=0, atol=atol)

    for name in "alpha", "beta", "Gamma":
        printed(getattr(res, name.lower()), want["est"][name])
        printed(getattr(res, f"stderr_{name.lower()}"), want["se"][name])
    printed(res.sigma_u, want["est"]["Sigma_u"], 1e-10)
    printed(
        res.predict(5, 0.05), [want["fc"][name] for name in ("fc", "lower", "upper")]
    )
    printed(res.irf(20).irfs.reshape(21, 4), want["ir"])
    printed(
        res.test_normality().test_statistic, want["test_norm"]["joint_test_statistic"]
    )
    printed(
        res.test_whiteness(want["whiteness"]["tested order"]).test_statistic,
        want["whiteness"]["test statistic"],
    )
    printed(
        res.test_granger_causality("R", "Dp").test_statistic,
        want["granger_caus"]["test_stat"][("Dp",), ("R",)],
    )


@each_fit
def test_every_name_works_for_every_kind_of_fit(fit):
    assert not [
        name for name in dir(THEIRS) if name[0] != "_" and not hasattr(fit, name)
    ]
    for name in ATTRIBUTES:
        value = getattr(fit, name)
        if isinstance(value, np.ndarray) and fit.identified:
            assert np.isfinite(value).all(), name
    assert fit.llf == pytest.approx(gaussian_llf(fit.resid))
    close(fit.resid.T @ fit.resid / fit.nobs, fit.sigma_u)
    close(fit.fittedvalues + fit.resid, fit.y_all.T[fit.k_ar :])
    assert fit.params.index.equals(fit.bse.index)
    assert fit.pvalues.index.equals(fit.conf_int().index)
    assert 0 <= fit.test_whiteness().pvalue <= 1
    assert 0 <= fit.test_normality().pvalue <= 1
    assert len(fit.plot_forecast(2, **future(fit, 2)).axes) == fit.neqs
    assert len(fit.plot_data().axes) == len(fit.beta)
    if len(fit.beta) > 1:
        assert 0 <= fit.test_granger_causality("lrm").pvalue <= 1


def test_labelled_views():
    fit = FITS["partial"]
    assert fit.params["lrm", "D.ibo"] == fit.omega[0, 0]
    assert fit.bse["ec1", "trend"] == fit.stderr_det_coef_coint[0, 0]
    assert fit.params["lry", "L1.D.ide"] == fit.gamma[1, 3]
    x = record_of(fit).sample.levels
    change = np.diff(x, axis=0)
    rebuilt = (
        fit.equilibrium_errors.to_numpy()[1:-1] @ fit.alpha.T
        + change[:-1] @ fit.gamma.T
        + change[1:, 2:] @ fit.omega.T
    )
    close(change[1:, :2] - rebuilt - fit.const.T, fit.resid)
