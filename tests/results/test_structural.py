"""Structural shocks, against slow literal formulas."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import FITS, close
from scipy import linalg, optimize

import cointsel
from cointsel import PartialVECM, _parallel
from cointsel._core.inference.structural import residuals_under_null

DATA = cointsel.datasets.load_danish()
SERIES, NAMES = list(DATA), ["supply", "demand", "policy", "noise"]
FIT = PartialVECM(DATA, coint_rank=1, deterministic="ci").fit()
IMPACT = [("ide", 1)]
LONG_RUN = [("lrm", 1), ("lrm", 2), *[(name, 3) for name in SERIES]]
ONE_MORE = [*LONG_RUN, ("ibo", 2)]
WITH_BREAKS = PartialVECM(
    DATA, coint_rank=1, deterministic="coli", breaks="1983Q1", outliers="1976Q1"
).fit()
ALL_FITS = FITS | {"breaks": WITH_BREAKS, "loaded": pickle.loads(pickle.dumps(FIT))}
each_fit = pytest.mark.parametrize("fit", ALL_FITS.values(), ids=list(ALL_FITS))


def granger(fit):
    alpha, beta = linalg.null_space(fit.alpha.T), linalg.null_space(fit.beta.T)
    total = np.eye(4) - fit.gamma.reshape(4, -1, 4).sum(axis=1)
    return beta @ np.linalg.inv(alpha.T @ total @ beta) @ alpha.T


def as_frame(pairs):
    frame = pd.DataFrame(np.nan, SERIES, NAMES)
    for series, shock in pairs:
        frame.loc[series, NAMES[shock]] = 0
    return frame


@each_fit
def test_the_default_scheme_on_every_fit(fit):
    model, p = fit.structural(reps=19, rng=0), fit.irf(0).P
    impact, long_run = model.impact.to_numpy(), model.long_run_impact.to_numpy()
    trends = len(p) - fit.coint_rank
    close(impact @ impact.T, p @ p.T)
    close(long_run, fit.long_run_impact @ impact)
    assert not long_run[:, trends:].any()
    assert not np.triu(long_run, 1).any()
    assert (impact.diagonal() >= 0).all()
    if fit.neqs == len(p):
        close(model.shocks @ impact.T, fit.resid)
    close(model.irf(3).irfs, fit.ma_rep(3) @ impact)
    for values, band in (
        (impact, model.conf_int()),
        (long_run, model.conf_int(long_run=True)),
    ):
        lower, upper = map(np.asarray, band)
        assert np.array_equal(lower < upper, values != 0)
    assert "bias" in str(model)


@each_fit
def test_history_is_the_sum_of_past_responses(fit):
    model = fit.structural()
    history, shocks = model.historical_decomposition(), model.shocks.to_numpy()
    theta = model.irf(fit.nobs - 1).irfs
    parts = [(theta[t::-1] * shocks[: t + 1, None]).sum(0) for t in range(fit.nobs)]
    close(history.contributions, np.reshape(parts, (fit.nobs, -1)))
    data = DATA.loc[history.baseline.index, history.baseline.columns]
    close(history.baseline + np.sum(parts, axis=2), data, 1e-10)
    assert "1987Q3" in str(history)


def test_what_a_dummy_absorbs_is_in_the_baseline_and_said_to_be():
    model = WITH_BREAKS.structural()
    assert model.shocks.loc["1976Q1"].abs().max() < 1e-8
    assert "what a dummy absorbs" in " ".join(
        model.historical_decomposition().summary().notes
    )
    assert "dummy" not in str(FIT.structural().historical_decomposition())


def test_the_extreme_ranks_give_the_textbook_schemes():
    stationary, differenced = FITS["rank K"], FITS["rank 0"]
    close(stationary.structural().impact, np.linalg.cholesky(stationary.sigma_u))
    xi = np.linalg.inv(np.eye(4) - differenced.gamma)
    blanchard_quah = np.linalg.cholesky(xi @ differenced.sigma_u @ xi.T)
    close(differenced.structural().long_run_impact.abs(), np.abs(blanchard_quah))


def test_the_default_scheme_passes_over_series_that_cannot_order_shocks():
    spread = FIT.model.fit("beta[ibo] = 0; beta[ide] = 0").structural()
    assert not spread.long_run_impact.loc[["lrm", "lry"]].iloc[:, 1:].any(axis=None)
    assert spread.long_run_impact.loc["ibo"].astype(bool).tolist() == [1, 1, 0, 0]
    exogenous = FITS["restricted"].structural().impact  # ide does not adjust
    assert not exogenous.loc["ide"].iloc[2:].any()
    assert exogenous.loc["lry"].iloc[2:].astype(bool).tolist() == [True, False]


def test_exact_identification_meets_the_zeros():
    impact = FIT.structural(IMPACT, LONG_RUN).impact.to_numpy()
    close(impact @ impact.T, FIT.sigma_u)
    lasting = granger(FIT) @ impact
    assert np.abs([impact[3, 1], *lasting[0, 1:3], *lasting[:, 3]]).max() < 1e-12
    assert (impact.diagonal() > 0).all()


def test_overidentified_estimates_maximise_the_likelihood():
    xi, sigma = 100 * granger(FIT), 1e4 * FIT.sigma_u
    rows = [np.zeros((1, 4)), [np.eye(4)[3], xi[0]], xi[[0, 2]], xi]
    bases = [linalg.null_space(r, 1e-10) for r in rows]

    def impact(theta):
        parts = np.split(theta, [4, 6, 8])
        return np.column_stack([h @ t for h, t in zip(bases, parts, strict=True)])

    def loss(theta):
        implied = impact(theta) @ impact(theta).T
        return np.linalg.slogdet(implied)[1] + np.linalg.solve(implied, sigma).trace()

    starts = np.random.default_rng(0).standard_normal((3, 9))
    best = min((optimize.minimize(loss, s) for s in starts), key=lambda r: r.fun)
    model = FIT.structural(IMPACT, ONE_MORE)
    close(100 * model.impact.abs(), np.abs(impact(best.x)), 1e-4)
    test = model.test_overidentification(reps=19, rng=0)
    ratio = FIT.nobs * (best.fun - np.linalg.slogdet(sigma)[1] - 4)
    assert (test.statistic, test.df) == (pytest.approx(ratio, rel=1e-6), 1)
    assert "invalid" in str(test)


def test_units_change_neither_estimates_nor_bands_nor_the_test():
    scale = np.array([1e6, 1, 1e-5, 1e2])
    rescaled = PartialVECM(DATA * scale, coint_rank=1, deterministic="ci").fit()
    old, new = (f.structural(IMPACT, ONE_MORE, reps=39, rng=0) for f in (FIT, rescaled))
    close(new.impact / scale[:, None], old.impact)
    close(np.divide(new.irf(4).conf_int(), scale[:, None]), old.irf(4).conf_int(), 1e-6)
    assert new.test_overidentification().pvalue == old.test_overidentification().pvalue


def test_the_null_process_has_the_zeros():
    impact = FIT.structural(IMPACT, ONE_MORE).impact.to_numpy()
    residuals = residuals_under_null(np.asarray(FIT.resid), impact)
    close(np.cov(residuals.T, ddof=0), impact @ impact.T)


def test_chi_squared_alone_is_offered_only_where_it_holds():
    recursive = [(i, j) for j in range(4) for i in range(j)]
    test = FIT.structural([*recursive, (1, 0)]).test_overidentification(bootstrap=None)
    sigma = FIT.sigma_u
    squared_correlation = sigma[0, 1] ** 2 / (sigma[0, 0] * sigma[1, 1])
    assert test.statistic == pytest.approx(-FIT.nobs * np.log1p(-squared_correlation))
    assert test.pvalue == test.chi2_pvalue
    with pytest.raises(ValueError, match="needs bootstrap"):
        FIT.structural(IMPACT, ONE_MORE).test_overidentification(bootstrap=None)
    with pytest.raises(ValueError, match="exactly identified"):
        FIT.structural().test_overidentification()


def test_every_way_to_write_zeros_agrees():
    want = FIT.structural(IMPACT, LONG_RUN, NAMES).impact
    impact, long_run = as_frame(IMPACT), as_frame(LONG_RUN)
    shuffled = long_run.iloc[::-1, [2, 0, 3, 1]]
    for arguments in (
        (("ide", "demand"), {(s, NAMES[j]) for s, j in LONG_RUN}, NAMES),
        (impact.to_numpy(), long_run.to_numpy().tolist(), NAMES),
        (impact, shuffled),
        (impact.loc[["ide"], ["demand"]], shuffled.astype("Float64"), NAMES),
    ):
        pd.testing.assert_frame_equal(FIT.structural(*arguments).impact, want)


@pytest.mark.parametrize(
    "zeros",
    [
        [(0, 1)],
        [[np.nan, 0], [None, None]],
        list(np.array([[np.nan, 0], [np.nan] * 2])),
    ],
)
def test_two_series_tell_pairs_from_a_matrix(zeros):
    fit = PartialVECM(DATA[["ibo", "ide"]], coint_rank=1, deterministic="ci").fit()
    close(fit.structural(zeros).impact, np.linalg.cholesky(fit.sigma_u))


def columns(*shocks, rows=range(4)):
    return [(i, j) for i in rows for j in shocks]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"long_run": columns(3)}, "3 restrictions are missing.*2 to shock 2"),
        ({"long_run": LONG_RUN}, "1 restriction is missing, among shock 1, shock 2\\."),
        ({"impact": []}, "6 restrictions are missing"),
        # Eight zeros, but each pair of shocks can still be rotated.
        (
            {"impact": columns(0, 1, rows=[0, 1]) + columns(2, 3, rows=[2, 3])},
            "2 restrictions are missing",
        ),
        ({"long_run": columns(2, 3, rows=range(3))}, "at most 1 of the shocks can"),
        ({"impact": [(1, 3)], "long_run": LONG_RUN}, "restriction on alpha in fit"),
        ({"impact": columns(0)}, "shock 0 no effect on any series"),
        ({"impact": columns(0, 1, 2, 3, rows=[1])}, "move lry on impact"),
        ({"long_run": columns(0, 1, 2, 3, rows=[1])}, "move lry in the long run"),
        ({"impact": columns(0, 1, rows=range(3))}, "too few directions for shock 0, s"),
        ({"impact": np.eye(4)}, "impact holds 1.0"),
        ({"impact": np.zeros((4, 4), bool)}, "impact holds False"),
        ({"impact": np.full((3, 3), np.nan)}, "matrix of 4 rows"),
        ({"impact": "lrm"}, "list of \\(series, shock\\) pairs"),
        ({"impact": [("gdp", 0)]}, "'gdp', which is not among"),
        ({"impact": [("lrm", 4)]}, "names 4, which is not among"),
        ({"impact": [("lrm", "demand")]}, "give names with shocks="),
        ({"impact": as_frame(IMPACT).reset_index(drop=True)}, "by label"),
        ({"impact": as_frame(IMPACT), "shocks": list("abcd")}, "'supply', which is"),
        ({"impact": as_frame(IMPACT).iloc[:, :3]}, "name all 4 in shocks="),
        ({"shocks": ["a", "a", "b", "c"]}, "4 different names"),
        ({"shocks": set(NAMES)}, "must be a list"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        FIT.structural(**arguments)


def test_zeros_that_the_model_implies_do_not_count():
    # ide does not adjust, so no transitory shock moves it on impact anyway.
    with pytest.raises(ValueError, match=r"1 restriction is.*only by zeros on impact"):
        FITS["restricted"].structural([("ide", 3)], [(0, 1), *columns(2, 3)])
    with pytest.raises(ValueError, match="at most 0 long-run zeros"):
        FITS["rank K"].structural(long_run=LONG_RUN)


def test_a_cycle_of_zeros_has_two_solutions_or_none():
    def cycle(correlation):
        sigma = np.full((3, 3), correlation) + (1 - correlation) * np.eye(3)
        process = cointsel.simulation.VECMProcess(*np.zeros((2, 3, 0)), sigma=sigma)
        fit = PartialVECM(
            process.simulate(2000, rng=0), k_ar_diff=0, coint_rank=0
        ).fit()
        return fit, fit.structural([(0, 1), (1, 2), (2, 0)], reps=19)

    with pytest.warns(UserWarning, match="only locally"):
        fit, model = cycle(0.3)
    close(model.impact @ model.impact.T, fit.sigma_u)
    assert "only locally" in str(model.irf(1))
    # With equal correlations, a solution needs them to be at most 1/2.
    with pytest.raises(ValueError, match="do not identify"):
        cycle(0.7)


def test_all_bands_share_their_draws():
    model = FIT.structural(IMPACT, LONG_RUN, reps=39)
    lower, _ = model.irf(2).conf_int()
    close(lower[0], model.conf_int()[0])
    close(model.irf(9).conf_int()[0][:3], lower)
    assert not np.allclose(model.irf(2, rng=1).conf_int()[0], lower)


def test_the_share_of_several_shocks_has_a_band_of_its_own():
    shares = FIT.structural(IMPACT, LONG_RUN, NAMES, reps=199, rng=0).fevd(6)
    lower, upper = shares.conf_int()
    one = shares.share_of(NAMES[2]).loc["lry"]
    close(one.T, [shares.decomp[1, :, 2], lower[1, :, 2], upper[1, :, 2]], 1e-12)
    # Three shocks explain what the fourth leaves, in the estimates and in each draw.
    rest = shares.share_of([0, 1, 3]).loc["lry"]
    close(rest, 1 - one[["share", "upper", "lower"]], 1e-10)
    assert (upper[1][:, [0, 1, 3]].sum(axis=1) > 1).all()
    close(shares.share_of(NAMES), np.ones((24, 3)), 1e-12)
    with pytest.raises(ValueError, match="shocks is empty"):
        shares.share_of([])


def test_too_many_transitory_shocks_are_named_before_other_faults():
    transitory = [(series, shock) for series in range(4) for shock in (2, 3)]
    with pytest.raises(ValueError, match="at most 1 of the shocks can be transitory"):
        FIT.structural([(0, 3)], transitory)


def test_saved_bands_outlast_block_sizes(monkeypatch):
    model = FIT.structural(IMPACT, LONG_RUN, reps=39)
    saved, want = pickle.dumps(model.fevd(3)), model.fevd(3).conf_int()
    monkeypatch.setattr(_parallel, "_BLOCK_BYTES", 2**15)
    close(pickle.loads(saved).conf_int(), want, 1e-12)


def test_the_summary_says_when_the_rank_is_in_doubt():
    data = cointsel.datasets.load_us_macro()[["lgdp", "lcons", "linv"]]
    doubtful = PartialVECM(data, coint_rank=2, deterministic="co").fit()
    assert doubtful.model.rank_test().table["trace_pvalue"][1] > 0.1
    for fit, noted in (doubtful, True), (FIT, False):
        assert ("barely" in str(fit.structural(reps=99, rng=0))) == noted


def test_without_a_bootstrap_there_are_no_bands():
    model = FIT.structural(bootstrap=None)
    assert "[" not in str(model)
    assert not model.irf(2).plot(impulse=0, response="lrm").axes[0].collections
    with pytest.raises(ValueError, match='need bootstrap="iid"'):
        model.conf_int()


def test_plots_show_the_numbers():
    model = FIT.structural(IMPACT, LONG_RUN, NAMES, reps=19, rng=0)
    (ax,) = model.irf(4).plot(impulse="policy", response="lry").axes
    close(ax.lines[-1].get_ydata(), model.irf(4).irfs[:, 1, 2])
    assert (ax.get_title(), len(ax.collections)) == ("policy → lry", 1)
    (ax,) = model.fevd(4).plot_bands(impulse="policy", response="lry").axes
    close(ax.lines[-1].get_ydata(), model.fevd(4).decomp[1, :, 2])
    dots, bars = model.plot().axes[3].collections
    close(dots.get_offsets()[:, 0], model.long_run_impact.loc["lry"])
    ends = [bound.loc["lry"] for bound in model.conf_int(long_run=True)]
    close(np.array(bars.get_segments())[..., 0].T, ends)
    history = model.historical_decomposition()
    (ax,) = history.plot("ibo").axes
    parts = history.contributions["ibo"].to_numpy()
    close([bar.get_height() for bar in ax.patches], parts.T.ravel())
    tips = np.reshape([bar.get_y() + bar.get_height() for bar in ax.patches], (4, -1))
    close(tips.max(axis=0).clip(0), parts.clip(0).sum(axis=1))
    close(ax.lines[-1].get_ydata(), parts.sum(axis=1))
