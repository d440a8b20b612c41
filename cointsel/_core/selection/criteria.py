"""Rank statistics and information criteria over lags and ranks.

The posterior information criterion (PIC) of Chao and Phillips (1999) is on the scale
``2 ln PIC``, with the largest model at 0. The manual derives its closed form.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cointsel._core.estimation.estimates import (
    Estimates,
    Specification,
    count_params,
    estimate,
    log_likelihood,
)
from cointsel._core.estimation.short_run import lag_regression, level_regression
from cointsel._core.linalg import (
    Array,
    diagonal,
    inverse,
    join,
    kron,
    log_det,
    split_space,
    squared_singular_values,
    tail_sums,
    transpose,
    triangularize,
)
from cointsel._core.linalg.regression import Regression
from cointsel._core.model.design import ReducedData

PENALISED = ("aic", "bic", "hqic")
CRITERIA = ("pic", *PENALISED)


def penalty(criterion: str, nobs: int | Array) -> Array:
    """Return what AIC, BIC or HQ adds to ``-2 ln L`` for each parameter."""
    prices = {"aic": 2, "bic": np.log(nobs), "hqic": 2 * np.log(np.log(nobs))}
    return np.asarray(prices[criterion], float)


def break_even(criterion: str, nobs: int) -> float:
    """Return the relative rise in an equation's RSS that one parameter is worth."""
    return float(np.expm1(penalty(criterion, nobs) / nobs))


@dataclass(frozen=True)
class Scores:
    """The fit of several models, indexed by the name of a criterion.

    Attributes
    ----------
    llf, n_params, pic : ndarray, (..., K + 1)
        The log-likelihood, the number of free coefficients and the posterior
        information criterion (PIC), at cointegrating ranks 0 to K.
    nobs : int
        T, which all the models share.
    converged : bool
        Whether every iteration behind them did.
    """

    llf: Array
    n_params: Array
    pic: Array
    nobs: int
    converged: bool = True

    def __getitem__(self, criterion: str) -> Array:
        if criterion == "pic":
            return self.pic
        return -2 * self.llf + penalty(criterion, self.nobs) * self.n_params


def rank_statistics(eigenvalue_ratio: Array, nobs: float) -> dict[str, Array]:
    """Return Johansen's statistics for the null ranks 0 to K - 1.

    ``max_eig(r) = -T ln(1 - l_{r+1})``, and ``trace(r)`` is their sum from r on.

    Parameters
    ----------
    eigenvalue_ratio : ndarray, (..., K)
        ``l / (1 - l)`` for the eigenvalues ``l``, in descending order.
    nobs : float
        T, or a small-sample substitute for it.

    Returns
    -------
    dict of ndarray, (..., K)
        ``"trace"`` and ``"max_eig"``.
    """
    max_eig = nobs * np.log1p(eigenvalue_ratio)
    return {"trace": tail_sums(max_eig)[..., :-1], "max_eig": max_eig}


def reimers_factor(reduced: ReducedData) -> float:
    """Return Reimers' (1992) ``(T - Np) / T`` for a VAR of order p in N series."""
    design = reduced.design
    return 1 - design.n_series * (design.k_ar_diff + 1) / reduced.nobs


def first_accepted(rejected: Array) -> Array:
    """Return the first null rank that is not ``rejected``, ``(..., K)``, or else K."""
    return np.logical_and.accumulate(rejected, axis=-1).sum(axis=-1)


def _level_units(largest: ReducedData) -> tuple[Array, Array]:
    """Return the log determinants that free the lags, and ``X*``, of their units.

    The first is ``ln|G|``, for the innovation covariance G of the largest VAR. The
    second adds the ``exog_coint`` columns. Each is measured by its largest step, so
    that a constant, a trend or a dummy counts as the built-in one does.
    """
    log_g, exog = log_det(largest.innovations), largest.design.terms.exog_coint
    if not exog.size:
        return log_g, log_g
    step = np.abs(np.diff(exog, axis=0)).max(axis=0)
    return log_g, log_g + 2 * np.log(np.where(step > 0, step, np.abs(exog[0]))).sum()


def _closed_form(
    largest: ReducedData, by_lag: Regression, lags: Array, mu: Array, unexplained: Array
) -> Array:
    """Return PIC for ranks 0 to K at each of ``lags``, as ``(..., lags, K + 1)``.

    With the error covariance Omega of the largest model, the lags' cross-product S_ww
    and the roots ``mu`` of ``|mu S_11 - S_10 Omega^-1 S_01| = 0``,

        2 ln PIC = tr(Omega^-1 S_00) - sum_{i <= r} mu_i + K (ln|S_ww| - k ln|G|)
                   + r (ln|S_11| - ln|G|) + (K - r) sum_{i <= r} ln(mu_i).

    ``unexplained``, ``(..., lags)``, is the first two terms at rank K.
    """
    design = largest.design
    n_modelled, ranks = design.n_modelled, np.arange(design.n_modelled + 1)
    log_g, log_g_star = (a[..., None] for a in _level_units(largest))
    log_lags = tail_sums(2 * np.log(np.abs(diagonal(largest.r)[..., design.lags])))
    log_lags = log_lags[..., :1] - log_lags[..., design.n_series * lags]
    log_mu = tail_sums(np.log(mu))
    pic = (
        (unexplained + n_modelled * (log_lags - lags * log_g))[..., None]
        + tail_sums(mu)
        + ranks * (log_det(by_lag.xx) - log_g_star)[..., None]
        + (n_modelled - ranks) * (log_mu[..., :1] - log_mu)
    )
    return pic - pic[..., -1:, -1:]


def rank_scores(reduced: ReducedData) -> Scores:
    """Score the cointegrating ranks at one lag.

    Parameters
    ----------
    reduced : ReducedData

    Returns
    -------
    Scores, (..., K + 1)
    """
    full, design = reduced.long_run, reduced.design
    one_lag = Regression(full.r[..., None, :, :], full.n_x, full.simulated)
    mu = (reduced.nobs * full.eigenvalue_ratio)[..., None, :]
    pic = _closed_form(reduced, one_lag, np.array([design.k_ar_diff]), mu, np.zeros(1))
    return Scores(
        log_likelihood(reduced, full.log_dets),
        count_params(design, design.k_ar_diff, np.arange(design.n_modelled + 1)),
        pic[..., 0, :],
        reduced.nobs,
    )


def lag_regressions(largest: ReducedData) -> Regression:
    """Set up the changes on the lagged levels at every lag, on a common sample.

    Parameters
    ----------
    largest : ReducedData
        The data at the longest lag, ``maxlags``.

    Returns
    -------
    Regression
        With a last batch axis for the lags 0 to ``maxlags``.
    """
    design = largest.design
    block = largest.r[..., None, design.lags.start :, design.levels.start :]
    # Zeroing the rows of the first k lags in the QR factor partials those lags out.
    first_row = design.n_series * np.arange(design.k_ar_diff + 1)
    kept = np.arange(block.shape[-2])[:, None] >= first_row[:, None, None]
    r = triangularize(block * kept, largest.simulated)
    return Regression(r, design.n_levels, largest.simulated)


def grid_scores(largest: ReducedData, by_lag: Regression) -> Scores:
    """Score every lag and cointegrating rank.

    Parameters
    ----------
    largest : ReducedData
        The data at the longest lag, ``maxlags``.
    by_lag : Regression
        From :func:`lag_regressions`.

    Returns
    -------
    Scores, (..., maxlags + 1, K + 1)
    """
    whiten = inverse(largest.long_run.yy)[..., None, :, :] * np.sqrt(largest.nobs)
    mu = squared_singular_values(by_lag.xy @ whiten, largest.simulated)
    unexplained = ((by_lag.yy @ whiten) ** 2).sum(axis=(-2, -1))
    lags = np.arange(largest.design.k_ar_diff + 1)
    ranks = np.arange(largest.design.n_modelled + 1)
    return Scores(
        log_likelihood(largest, by_lag.log_dets),
        count_params(largest.design, lags[:, None], ranks),
        _closed_form(largest, by_lag, lags, mu, unexplained),
        largest.nobs,
    )


def short_run_criterion(reduced: ReducedData, criterion: str) -> Array:
    """Score the short-run ranks, with the levels left unrestricted.

    Parameters
    ----------
    reduced : ReducedData
    criterion : {"aic", "bic", "hqic"}

    Returns
    -------
    ndarray, (..., min(K, N k) + 1)
        ``-2 ln L`` plus the penalty, from short-run rank 0 up.
    """
    design, log_dets = reduced.design, lag_regression(reduced).log_dets
    ranks = np.arange(log_dets.shape[-1])
    count = count_params(design, design.k_ar_diff, design.n_modelled, ranks)
    return (
        -2 * log_likelihood(reduced, log_dets)
        + penalty(criterion, reduced.nobs) * count
    )


def equation_blocks(
    reduced: ReducedData, estimates: Estimates, whiten: Array
) -> list[tuple[Array, Array]]:
    """Split the equations into the combinations that hold lags and those that do not.

    Parameters
    ----------
    reduced : ReducedData
    estimates : Estimates
    whiten : ndarray, (..., K, K)
        Turns the errors ``U`` into ``U @ whiten``, of unit covariance.

    Returns
    -------
    list of (basis, levels)
        One pair, or two if the short-run rank binds. ``basis``, ``(..., K, columns)``,
        is orthonormal and spans such whitened equations. ``levels``, ``(..., M, M)``,
        is a factor of ``X*'X*`` given the short-run regressors that they may use.
    """
    n_modelled = reduced.design.n_modelled
    if estimates.indices is None:
        return [(np.eye(n_modelled), reduced.long_run.xx)]
    loadings = transpose(whiten) @ _index_loadings(
        reduced, estimates.short_run, estimates.indices
    )
    inside, outside, _ = split_space(loadings)
    return [
        (inside, reduced.long_run.xx),
        (outside, level_regression(reduced, estimates.indices).xx),
    ]


def _index_loadings(reduced: ReducedData, short_run: Array, indices: Array) -> Array:
    """Recover C from ``Gamma = C D'``, in the metric of the lags."""
    lags = reduced.dynamics[0]
    q, r = np.linalg.qr(lags @ indices)
    return (
        short_run[..., reduced.design.lags]
        @ transpose(lags)
        @ q
        @ transpose(inverse(r))
    )


def log_information(
    largest: ReducedData, reduced: ReducedData, estimates: Estimates
) -> Array:
    """Return ``ln|J'J|``, the penalty of PIC when the short-run rank is searched.

    J is the derivative of the whitened fitted values in the free coefficients
    (Athanasopoulos et al. 2009), normalised so that units and order drop out.

    Parameters
    ----------
    largest : ReducedData
        The data at the longest lag, whose covariances set the units.
    reduced : ReducedData
        The same observations at the model's own lag.
    estimates : Estimates

    Returns
    -------
    ndarray, (...)
    """
    design, rank = reduced.design, estimates.beta.shape[-1]
    whiten = inverse(largest.long_run.yy) * np.sqrt(largest.nobs)
    inside, outside, r = split_space(transpose(whiten) @ estimates.alpha)
    beta = estimates.beta @ transpose(r)
    # The columns of J that belong to the lags are projected out, and added below.
    jacobian = join(
        *(
            join(
                kron(transpose(basis) @ inside, levels),
                kron(transpose(basis) @ outside, levels @ beta),
            )
            for basis, levels in equation_blocks(reduced, estimates, whiten)
        ),
        axis=-2,
    )
    log_g, log_g_star = _level_units(largest)
    log_lags = (
        log_det(reduced.r[..., design.lags, design.lags]) - design.k_ar_diff * log_g
    )
    total = log_det(triangularize(jacobian)) - rank * log_g_star
    if estimates.indices is None:
        return total + design.n_modelled * log_lags
    s = estimates.indices.shape[-1]
    fitted = (
        reduced.dynamics[0] @ transpose(estimates.short_run[..., design.lags]) @ whiten
    )
    log_indices = np.log(squared_singular_values(fitted)[..., :s]).sum(axis=-1)
    return total + s * log_lags + (design.n_modelled - s) * log_indices


def leading_log_information(reduced: ReducedData, estimates: Estimates) -> Array:
    """Return ``ln|FIM|`` as in Appendix B of Athanasopoulos et al. (2009).

    Beta is the identity on the first r series, and the short-run loadings C on the
    first s equations. So it depends on the order and the units of the series.
    """
    design, r = reduced.design, reduced.r
    n, rank = estimates.alpha.shape[-2:]
    whiten = transpose(inverse(estimates.factor)) * np.sqrt(reduced.nobs)
    top = estimates.beta[..., :rank, :]
    alpha = estimates.alpha @ transpose(top)
    beta = estimates.beta @ np.linalg.inv(top)
    levels, lags = r[..., design.levels], r[..., design.lags]
    blocks = [
        kron(whiten @ alpha, levels[..., rank:]),
        kron(whiten, join(levels @ beta, r[..., : design.lags.start])),
    ]
    if estimates.indices is None:
        blocks.append(kron(whiten, lags))
    else:
        s = estimates.indices.shape[-1]
        loadings = _index_loadings(reduced, estimates.short_run, estimates.indices)
        loadings = loadings @ np.linalg.inv(loadings[..., :s, :])
        indices = transpose(estimates.short_run[..., :s, design.lags])
        blocks += [
            kron(whiten @ loadings, lags),
            kron(whiten[..., s:n], lags @ indices),
        ]
    return log_det(triangularize(join(*blocks)))


def short_run_scores(
    largest: ReducedData, k_ar_diff: int, short_run_rank: int, leading: bool = False
) -> Scores:
    """Score the cointegrating ranks at one lag and short-run rank.

    Here ``2 ln PIC = T ln|U'U| + ln|J'J|``, less its value in the largest model.

    Parameters
    ----------
    largest : ReducedData
        The data at the longest lag.
    k_ar_diff, short_run_rank : int
    leading : bool
        Whether the penalty is :func:`leading_log_information`.

    Returns
    -------
    Scores, (..., K + 1)
    """
    design, reduced = largest.design, largest.shorten(k_ar_diff)
    ranks = np.arange(design.n_modelled + 1)
    fits = [estimate(reduced, Specification(int(r), short_run_rank)) for r in ranks]
    log_dets = np.stack([log_det(fit.factor) for fit in fits], axis=-1)
    of_largest = largest.nobs * log_det(largest.long_run.yy)
    if leading:
        penalties = [leading_log_information(reduced, fit) for fit in fits]
        full = estimate(largest, Specification(design.n_modelled))
        of_largest = of_largest + leading_log_information(largest, full)
    else:
        penalties = [log_information(largest, reduced, fit) for fit in fits]
        log_g, log_g_star = _level_units(largest)
        regressors = slice(design.lags.start, design.levels.stop)
        size = (
            log_det(largest.r[..., regressors, regressors]) - design.k_ar_diff * log_g
        )
        of_largest = of_largest + design.n_modelled * (size - log_g_star)
    information = np.stack(penalties, axis=-1)
    return Scores(
        log_likelihood(largest, log_dets),
        count_params(design, k_ar_diff, ranks, short_run_rank),
        largest.nobs * log_dets + information - of_largest[..., None],
        largest.nobs,
        all(fit.converged.all() for fit in fits),
    )
