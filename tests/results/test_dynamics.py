import numpy as np
import pandas as pd
import pytest
from helpers import (
    FITS,
    REFERENCE,
    blocks,
    close,
    each_fit,
    residuals,
    walks,
    within_error,
)
from scipy import stats

from cointsel import PartialVECM, ReducedRankVECM
from cointsel._results.base import record_of
from cointsel.simulation import VECMProcess
from cointsel.simulation._process import process_of

PROCESS = VECMProcess(
    [-0.4, 0.2, 0, 0],
    [1, -1, 0.5, 0],
    np.outer([0.5, 0.4, 0.3, 0.2], [0.6, 0.3, 0.3, 0.2]),
    np.eye(4) + 0.5,
)


@each_fit
def test_dynamics_are_consistent(fit):
    n, irf = len(fit.beta), fit.irf(600, reps=19, rng=0)
    assert np.isclose(fit.roots, 1, atol=1e-6).sum() == n - fit.coint_rank
    if (
        not record_of(fit).system.explosive
        and record_of(fit).system.largest_free_root < 0.97
    ):
        np.testing.assert_allclose(fit.long_run_impact, irf.irfs[-1], atol=1e-6)
    close(fit.fevd(4).decomp.sum(axis=2), np.ones((n, 4)))
    first = fit.neqs % n  # the variable that comes first in the ordering
    close(irf.generalized_irfs[..., first], irf.orth_irfs[..., first])
    assert fit.common_trends.shape == (fit.nobs, n - fit.coint_rank)
    assert (
        np.abs(fit.common_trend_weights.T @ record_of(fit).system.alpha)
        .to_numpy()
        .max(initial=0)
        < 1e-10
    )
    lower, upper = fit.irf(3, reps=19, rng=0).conf_int(orth=True)
    assert (lower <= upper).all()
    assert (lower < upper)[-1].any()
    assert len(fit.plot_roots().axes[0].lines) > 1


def test_a_partial_system_at_full_rank_completes_to_the_var():
    x = PROCESS.simulate(100, rng=0)
    partial = PartialVECM(
        x, conditioning=["y3", "y4"], coint_rank=1, deterministic="co"
    ).fit()
    dy, levels, lags = blocks(x, 1)
    z = np.column_stack([levels @ partial.beta, lags, np.ones(98)])
    b, u = np.linalg.lstsq(z, dy, rcond=None)[0].T, residuals(dy, z)
    close(
        partial.var_rep, [np.eye(4) + b[:, :1] @ partial.beta.T + b[:, 1:5], -b[:, 1:5]]
    )
    close(partial.irf(0).P @ partial.irf(0).P.T, u.T @ u / 98)
    assert not partial.irf(0).P[2:, :2].any()
    to_var = np.block(
        [
            [partial.beta.T, np.zeros((1, 4))],
            [np.eye(4), -np.eye(4)],
            [np.zeros((1, 8))],
        ]
    )
    close(
        partial.cov_var_repr,
        np.kron(to_var.T @ np.linalg.inv(z.T @ z) @ to_var, u.T @ u / 98),
    )


@pytest.mark.filterwarnings("ignore:The given value")
def test_multipliers_are_the_difference_of_two_scenarios():
    fit, path = FITS["partial"], np.full((6, 2), 0.1)
    effect = fit.predict(6, conditioning=path + np.array([0, 1])) - fit.predict(
        6, conditioning=path
    )
    close(fit.dynamic_multipliers(5)["ide"], effect)
    single = FITS["one equation"]
    close(single.dynamic_multipliers(500).iloc[-1], -single.beta[1:, 0])


def test_what_has_no_meaning_says_why():
    with pytest.raises(ValueError, match="no conditioning variables"):
        FITS["full"].dynamic_multipliers()
    for call in "plot_equilibrium_errors", "test_exclusion", "test_stationarity":
        with pytest.raises(ValueError, match="coint_rank=0"):
            getattr(FITS["rank 0"], call)()
    with pytest.raises(ValueError, match="every series is stationary"):
        FITS["rank K"].test_stationarity()
    with pytest.raises(ValueError, match="no degrees of freedom"):
        FITS["full"].test_whiteness(1)


def test_bootstrap_bands_cover():
    truth = process_of(PROCESS).system.responses(4) @ np.linalg.cholesky(
        np.eye(4) + 0.5
    )
    covered = []
    for i, x in enumerate(PROCESS.simulate(400, 150, rng=0)):
        lower, upper = (
            PartialVECM(x, coint_rank=1)
            .fit()
            .irf(4, reps=199, rng=i)
            .conf_int(0.1, orth=True)
        )
        covered.append((lower < truth) & (truth < upper))
    assert within_error(np.mean(covered, axis=0)[1:].mean(), 0.9, 150)


def test_plots_show_the_numbers():
    fit = FITS["full"]
    irf = fit.irf(5, reps=19, rng=0)
    (ax,) = irf.plot(generalized=True, impulse="ibo", response="lrm").axes
    close(ax.lines[-1].get_ydata(), irf.generalized_irfs[:, 0, 2])
    assert (ax.get_title(), len(ax.collections)) == ("ibo → lrm", 1)
    assert len(irf.plot_cum_effects(orth=True, stderr_type="asym").axes) == 16
    close(
        [bar.get_height() for bar in fit.fevd(3).plot().axes[1].patches],
        fit.fevd(3).decomp[1].T.ravel(),
    )
    close(
        fit.plot_equilibrium_errors().axes[1].lines[0].get_ydata(),
        fit.equilibrium_errors["ec2"],
    )


@pytest.mark.parametrize(
    "row",
    list(pd.read_csv(REFERENCE / "diagnostics.csv").itertuples()),
    ids=lambda row: row.deterministic,
)
def test_diagnostics_agree_with_gretl(danish, row):
    res = PartialVECM(
        danish,
        k_ar_diff=row.k_ar_diff,
        coint_rank=row.coint_rank,
        deterministic=row.deterministic,
    ).fit()
    table = res.diagnostics(2, arch_lags=2).table
    close(table.loc[["normality", "arch"], "statistic"], [row.normality, row.arch])
    # Both F statistics rest on one determinant ratio, but gretl's denominator
    # df leave the relations and a trend uncounted, and are rounded down.
    slope = np.sqrt((4**2 * 8**2 - 4) / (4**2 + 8**2 - 5))
    theirs = int(
        table["df_denom"]["lm"] + slope * (row.coint_rank + res.lin_trend.shape[1])
    )
    assert table["statistic"]["lm"] / table["df_denom"]["lm"] == pytest.approx(
        row.rao_f / theirs
    )
    assert stats.f.sf(row.rao_f, table["df"]["lm"], theirs) == pytest.approx(
        row.rao_pvalue
    )


KINDS = {
    "full": lambda x: PartialVECM(x, coint_rank=1, deterministic="co").fit(),
    "partial": lambda x: PartialVECM(
        x, conditioning=[2, 3], k_ar_diff=3, coint_rank=1, deterministic="co"
    ).fit(),
    "restricted": lambda x: PartialVECM(x, coint_rank=1, deterministic="co").fit(
        "alpha[y3]; alpha[y4]"
    ),
    "reduced": lambda x: ReducedRankVECM(
        x, k_ar_diff=2, coint_rank=1, short_run_rank=1, deterministic="co"
    ).fit(),
}


@pytest.mark.parametrize("fit", KINDS.values(), ids=list(KINDS))
@pytest.mark.slow
def test_size_of_the_diagnostics(fit):
    tables = np.array(
        [
            fit(x).diagnostics(portmanteau_lags=10).table
            for x in PROCESS.simulate(300, 400, burn=50, rng=0)
        ]
    )
    for pvalues in tables[..., 4].T:
        assert within_error(np.mean(pvalues < 0.05), 0.05, 400)
    statistic, df = tables[:, 1, 1:3].mean(axis=0)
    assert abs(statistic - df) < 3.5 * np.sqrt(2 * df / 400)


def test_diagnostics_have_power():
    garch = VECMProcess(
        [-0.4, 0], [1, -1], 0.5 * np.eye(2), shocks="garch", garch=(0.4, 0.5)
    )
    test = (
        PartialVECM(garch.simulate(1000, rng=0), k_ar_diff=0, coint_rank=1)
        .fit()
        .diagnostics()
    )
    assert (test.table["pvalue"] < 0.001).all()
    assert "try more lags" in str(test)


@each_fit
def test_diagnostics_run_on_every_fit(fit):
    assert fit.diagnostics().table["pvalue"].between(0, 1).all()


def test_a_short_sample_leaves_a_test_empty_and_says_so(danish):
    res = PartialVECM(danish[:20], coint_rank=1, deterministic="ci").fit()
    assert np.isnan(res.diagnostics().table["pvalue"]["arch"])
    assert "too short" in str(res.diagnostics())
    with pytest.raises(ValueError, match="too short"):
        res.diagnostics(arch_lags=1)


def test_bands_leave_out_draws_with_a_singular_covariance():
    fit = PartialVECM(walks(14, 6), k_ar_diff=0, coint_rank=5, deterministic="ci").fit()
    with pytest.warns(UserWarning, match=r"replications failed|explosive"):
        assert np.isfinite(fit.irf(2, reps=4999, rng=0).conf_int(orth=True)).all()
