import numpy as np
import pytest
from helpers import blocks, close, gaussian_llf, residuals, walks
from scipy.linalg import eigh, null_space, sqrtm
from statsmodels.tsa.api import VAR

from cointsel import Order, PartialVECM, PICSelector, ReducedRankVECM
from cointsel._core.selection import criteria
from cointsel._models.base import data_of
from cointsel.simulation import VECMProcess

PROCESS = VECMProcess(
    [-0.3, 0.1, 0],
    [1, -1, 0.5],
    np.outer([0.5, 0.4, 0.3], [0.6, 0.3, 0.5]),
    np.eye(3) + 0.5,
)


def log_det(a):
    return np.linalg.slogdet(a)[1]


def chao_phillips(x, maxlags, k, r):
    """Twice the log of their equation (5), term by term."""
    (dy, levels, lags), m = blocks(x, maxlags), x.shape[1]
    w, rest = lags[:, : m * k], lags[:, m * k :]
    u = residuals(dy, np.hstack([levels, lags]))
    precision = np.linalg.inv(u.T @ u / len(u))
    r0, r1 = residuals(dy, w), residuals(levels, w)
    s11, free = r1.T @ r1, np.linalg.lstsq(r1, r0, rcond=None)[0].T
    b = eigh(r1.T @ r0 @ precision @ r0.T @ r1, s11)[1][:, ::-1][:, :r]
    b = b @ np.linalg.inv(b[:r])
    a = r0.T @ r1 @ b @ np.linalg.inv(b.T @ s11 @ b)
    left_out = residuals(rest, np.hstack([levels, w]))
    dropped = residuals(r0, r1) - residuals(residuals(r0, r1), left_out)
    h = np.vstack([np.kron(a.T, np.eye(m)[r:]), np.kron(np.eye(m), b.T)])
    top = residuals(levels, lags)
    return (
        np.trace(precision @ (a @ b.T - free) @ s11 @ (a @ b.T - free).T)
        + np.trace(precision @ dropped.T @ dropped)
        + log_det(np.kron(precision, w.T @ w))
        - log_det(np.kron(precision, lags.T @ lags))
        + log_det(h @ np.kron(precision, s11) @ h.T)
        - log_det(np.kron(precision, top.T @ top))
    )


def test_the_closed_form_is_the_papers_criterion():
    x = PROCESS.simulate(120, rng=0).to_numpy()
    grid = PICSelector(x, maxlags=3).fit().grid
    close(grid["pic"], [chao_phillips(x, 3, k, r) for k, r in grid.index])
    close(grid["weight"], np.exp(-grid["pic"] / 2) / np.exp(-grid["pic"] / 2).sum())


def literal_short_run_pic(x, n, maxlags, k, r, s):
    """T ln|Omega| + ln|J'J| with n modelled series and a restricted constant."""
    dx, levels, lags = blocks(x, maxlags)
    levels = np.column_stack([levels, np.ones(len(dx))])
    u = residuals(dx, np.hstack([levels, lags]))
    conditional = residuals(u[:, :n], u[:, n:])
    omega, g = (np.real(sqrtm(e.T @ e / len(e))) for e in (conditional, u))
    res = ReducedRankVECM(
        x[maxlags - k :, :n],
        conditioning=x[maxlags - k :, n:],
        k_ar_diff=k,
        coint_rank=r,
        short_run_rank=s,
        deterministic="ci",
    ).fit()
    levels, w = residuals(levels, dx[:, n:]), residuals(lags[:, : 3 * k], dx[:, n:])
    parts = []
    for regressors, coefficients, rank, n_blocks in (
        (levels, res.alpha @ res.long_run.T, r, 1),
        (w, res.gamma, s, k),
    ):
        whiten = np.eye(regressors.shape[1])
        whiten[: 3 * n_blocks, : 3 * n_blocks] = np.kron(
            np.eye(n_blocks), np.linalg.inv(g)
        )
        white = np.linalg.solve(omega, coefficients)
        inside = np.linalg.svd(white)[0][:, :rank]
        outside = null_space(inside.T) if rank else np.eye(n)
        parts += [
            np.kron(inside, regressors @ whiten),
            np.kron(outside, regressors @ white.T @ inside),
        ]
    j = np.hstack(parts)
    return len(dx) * log_det(res.sigma_u) + log_det(j.T @ j)


@pytest.mark.parametrize("n", [3, 2])
def test_short_run_pic_is_the_literal_determinant(n):
    x = PROCESS.simulate(100, rng=1).to_numpy() * [1, 10, 0.1]
    grid = (
        PICSelector(
            x,
            conditioning=list(range(n, 3)),
            maxlags=2,
            deterministic="ci",
            short_run=True,
        )
        .fit()
        .grid
    )
    want = np.array([literal_short_run_pic(x, n, 2, *order) for order in grid.index])
    assert len(grid) == (n + 1) * (1 + 2 * n)
    close(grid["pic"], want - want[-1], 1e-6)


@pytest.mark.parametrize(
    "keywords", [{}, {"conditioning": "ide", "deterministic": "coli"}]
)
def test_both_penalties_agree_at_full_short_run_rank(danish, keywords):
    model = PICSelector(danish, maxlags=2, **keywords)
    grid = PICSelector(danish, maxlags=2, short_run=True, **keywords).fit().grid
    plain = model.fit().grid
    n, eigenvalue_ratio = (
        len(model.endog_names),
        data_of(model).reduced.long_run.eigenvalue_ratio,
    )
    joint, closed = grid.xs((2, n), level=[0, 2]), plain.loc[2]
    fit_by_trace = 52 * np.r_[eigenvalue_ratio[::-1].cumsum()[::-1], 0]
    fit_by_llf = 2 * (joint["llf"].iloc[-1] - joint["llf"])
    close(joint["pic"] - fit_by_llf, closed["pic"] - fit_by_trace)


def test_every_cell_is_a_fit_on_the_common_sample(danish):
    keywords = {"conditioning": "ide", "deterministic": "co", "seasons": 4}
    for (k, r), row in PICSelector(danish, maxlags=2, **keywords).fit().grid.iterrows():
        res = PartialVECM(
            danish.iloc[2 - k :], k_ar_diff=k, coint_rank=r, **keywords
        ).fit()
        close(
            row[["llf", "n_params", "aic", "bic", "hqic"]],
            [gaussian_llf(res.resid), res.n_params, res.aic, res.bic, res.hqic],
        )


def test_textbook_routes(us):
    selection = PICSelector(us, maxlags=5, deterministic="co").fit()
    for route, criterion in (
        ("aic-trace", "aic"),
        ("hq-trace", "hqic"),
        ("bic-trace", "bic"),
    ):
        lag = VAR(us.to_numpy()).select_order(6).selected_orders[criterion] - 1
        rank = (
            PartialVECM(us.iloc[5 - lag :], k_ar_diff=lag, deterministic="co")
            .rank_test()
            .selected["trace"]
        )
        assert selection.selected[route] == Order(lag, rank)
    assert "aic-trace" not in PICSelector(us, deterministic="cili").fit().selected


def test_the_two_step_rule_fits_only_k_plus_one_models(us, monkeypatch):
    fits, real = [], criteria.estimate
    monkeypatch.setattr(
        criteria, "estimate", lambda *args: fits.append(1) or real(*args)
    )
    selection = PICSelector(us, maxlags=2, deterministic="co", short_run=True).fit()
    order = selection.order
    assert (order, len(fits)) == (selection.selected["hq-pic"], 6)
    grid = selection.grid
    assert grid["hqic"].xs(5, level=1).idxmin() == order[::2]
    assert grid["pic"].xs(order[::2], level=[0, 2]).idxmin() == order.coint_rank
    assert selection.selected["bic"] == grid["bic"].idxmin()


def test_best_model_uses_the_whole_sample(danish):
    selection = PICSelector.from_formula(
        "lrm + np.exp(lry) ~ ibo + ide", danish, seasons=4
    ).fit()
    res = selection.best_model().fit()
    assert (
        selection.order
        == selection.selected["hqic"]
        == (res.k_ar_diff, res.coint_rank, None)
    )
    assert res.nobs == 54 - res.k_ar_diff
    assert isinstance(
        PICSelector(danish, maxlags=1, short_run=True).fit().best_model(),
        ReducedRankVECM,
    )
    with pytest.raises(ValueError, match="criterion must be"):
        selection.best_model("sic")


def test_default_maxlags(us):
    assert PICSelector(us).maxlags == 4
    assert PICSelector(us.set_axis(range(1800, 2003))).maxlags == 2
    assert (
        PICSelector(
            walks(500, 2), dates=np.arange("1980-01", "2021-09", dtype="M8[M]")
        ).maxlags
        == 12
    )
    assert [PICSelector(walks(rows, 3)).maxlags for rows in (7, 11, 40, 500)] == [
        0,
        1,
        3,
        8,
    ]


def test_too_many_lags_are_refused_with_the_most_that_work(danish):
    with pytest.raises(ValueError, match="largest that works is maxlags=9"):
        PICSelector(danish, maxlags=10, deterministic="ci")
    assert np.isfinite(
        PICSelector(danish, maxlags=9, deterministic="ci").fit().grid.to_numpy()
    ).all()


def test_the_grid_is_shown_as_ranks_by_lags(danish):
    selection = PICSelector(danish, maxlags=1, deterministic="ci", seasons=4).fit()
    lag, rank, _ = selection.order
    grid, choices = selection.summary().tables[1:3]
    assert grid.data[1 + rank][1 + lag] == "0.0"
    assert ["PIC (default)", str(lag), str(rank)] in choices.data
    assert f"maxlags={lag}" in " ".join(selection.summary().notes)
    axes = selection.plot().axes[0]
    (named,) = [cell for cell in axes.texts if "PIC" in cell.get_text()]
    assert named.get_position() == (lag, rank)
    shade = axes.images[0].get_array()
    assert np.unravel_index(shade.argmax(), shade.shape) == (rank, lag)
