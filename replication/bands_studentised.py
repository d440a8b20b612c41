"""Studentised bootstrap bands for Cholesky responses, which cointsel does not offer.

Each draw is divided by its own delta-method standard error, which takes beta as known.
"""

import numpy as np
from bands_designs import HORIZON, responses


def transpose(a):
    return a.swapaxes(-1, -2)


def regressors(x, k, deterministic):
    """Split ``(m, rows, N)`` into changes, lagged levels and short-run regressors."""
    change = np.diff(x, axis=1)
    one = np.ones((len(x), x.shape[1] - k - 1, 1))
    inside = {"ci": [one], "co": [], "coli": [one.cumsum(axis=1)]}[deterministic]
    outside = [] if deterministic == "ci" else [one]
    lags = [change[:, k - i : -i] for i in range(1, k + 1)]
    levels = np.concatenate([x[:, k:-1], *inside], axis=-1)
    return change[:, k:], levels, np.concatenate([*lags, *outside], axis=-1)


def johansen(change, levels, short_run, rank):
    """Return beta, from the canonical correlations given the short-run regressors."""
    basis = np.linalg.qr(short_run)[0]
    (q0, _), (q1, r1) = (
        np.linalg.qr(a - basis @ (transpose(basis) @ a)) for a in (change, levels)
    )
    return np.linalg.solve(r1, np.linalg.svd(transpose(q1) @ q0)[0][..., :rank])


def estimate(x, design):
    """Return the Cholesky responses of ``(m, rows, N)``, and their standard errors."""
    (n, rank), k = design.alpha.shape, design.k_ar_diff
    change, levels, short_run = regressors(x, k, design.deterministic)
    beta = johansen(change, levels, short_run, rank)
    w = np.concatenate([levels @ beta, short_run], axis=-1)
    inverse = np.linalg.inv(transpose(w) @ w)
    coefficients = transpose(change) @ w @ inverse
    u, nobs, size = change - w @ transpose(coefficients), w.shape[1], rank + n * k
    factor = np.linalg.cholesky(transpose(u) @ u / nobs)
    alpha, gamma = coefficients[..., :rank], coefficients[..., rank:size]
    theta = responses(alpha, beta[:, :n], gamma, factor)

    # An error E in the coefficients adds sum_s Phi_s E state_{h-1-s} at horizon h.
    steps = np.diff(theta, axis=1, prepend=np.zeros((len(x), k, n, n)))
    lags = [steps[:, k - 1 - i : k + HORIZON - i] for i in range(k)]
    states = np.concatenate([transpose(beta[:, None, :n]) @ theta, *lags], axis=-2)
    by_shock, by_series = np.moveaxis(states, -1, 1), np.moveaxis(theta, -2, 1)
    right = by_shock @ inverse[:, None, :size, :size] @ transpose(by_shock)
    left = by_series @ transpose(by_series)
    variance = theta**2 @ (np.tri(n, k=-1) + np.eye(n) / 2) / nobs
    for h in range(1, HORIZON + 1):
        first = left[..., :h, :h].reshape(len(x), n, -1)
        second = right[..., h - 1 :: -1, h - 1 :: -1].reshape(len(x), n, -1)
        variance[:, h] += first @ transpose(second)
    return theta, np.sqrt(variance)


def resample(x, fit, reps, rng):
    """Rebuild the levels from the fit, with its residuals drawn with replacement."""
    u, first = np.asarray(fit.resid), fit.k_ar_diff + 1
    drawn = (u - u.mean(axis=0))[rng.integers(len(u), size=(reps, len(u)))]
    # The model is linear, so other residuals add their own path to the data.
    extra = np.concatenate([np.zeros((reps, first, x.shape[1])), drawn - u], axis=1)
    coefficients = fit.var_rep
    for t in range(first, len(x)):
        for lag, a in enumerate(coefficients, 1):
            extra[:, t] += extra[:, t - lag] @ a.T
    return x + extra


def bands(x, fit, design, reps, rng):
    """Return the equal-tailed and the symmetric 95% bands."""
    (theta,), (stderr,) = estimate(x[None], design)
    draws, errors = estimate(resample(x, fit, reps, rng), design)
    t = (draws - theta) / np.where(errors > 0, errors, 1)
    low, high = np.quantile(t, [0.025, 0.975], axis=0, method="weibull")
    half = stderr * np.quantile(np.abs(t), 0.95, axis=0, method="weibull")
    return (theta - high * stderr, theta - low * stderr), (theta - half, theta + half)
