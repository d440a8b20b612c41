"""The coefficients of a fit as one labelled vector."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from scipy.linalg import block_diag

from cointsel._core.inference.covariance import (
    free_relation_covariance,
    relation_factors,
)
from cointsel._core.linalg import Array
from cointsel._input.arguments import probability
from cointsel._input.sample import labelled
from cointsel._procedures.fit import Fit


def normal_quantile(alpha: float) -> float:
    """Return the half-width, in standard errors, of a ``1 - alpha`` interval."""
    return float(-special.ndtri(probability("alpha", alpha) / 2))


def normal_pvalues(tvalues: Any) -> Any:
    """Return two-sided p-values, as an array or a Series like the t-values."""
    return 2 * special.ndtr(-abs(tvalues))


def t_values(value: Array, stderr: Array) -> Array:
    """Return t-values, with 0 for what is fixed, as statsmodels has it."""
    return np.divide(value, stderr, out=np.zeros_like(value), where=stderr != 0)


def relation_means(fit: Fit) -> Array:
    """Return the mean of ``beta' X*_{t-1}`` over the estimation sample, ``(r,)``."""
    fit = fit.estimation
    return fit.equilibrium_errors[fit.data.rows - 1].mean(axis=0)


def stack(fit: Fit, beta: Array, equations: Array) -> pd.Series:
    """Stack the free elements of ``(M, r)`` beta, and then each equation's row."""
    sample, free = fit.sample, ~fit.fixed_beta.T
    terms = fit.equation_terms
    keys = [(fit.relations[j], sample.level_labels[i]) for j, i in np.argwhere(free)]
    keys += [(name, term) for name in sample.modelled for term in terms]
    # Built from codes, since from_tuples would sort the levels and split tuple labels.
    equation_codes, equation_labels = labelled(key[0] for key in keys).factorize()
    term_codes, term_labels = labelled(key[1] for key in keys).factorize()
    index = pd.MultiIndex(
        [equation_labels, term_labels],
        [equation_codes, term_codes],
        names=["equation", "term"],
    )
    return pd.Series(np.r_[beta.T[free], equations.ravel()], index)


def coefficients(fit: Fit) -> Array:
    """Return ``vec(beta)``, fixed elements included, and then each equation's row."""
    estimates = fit.estimates
    equations = np.hstack([estimates.alpha, estimates.short_run])
    return np.r_[estimates.beta.T.ravel(), equations.ravel()]


def in_params(fit: Fit) -> Array:
    """Locate the elements of :func:`stack` among the :func:`coefficients`."""
    fixed = np.flatnonzero(fit.fixed_beta.T)
    return np.delete(np.arange(len(coefficients(fit))), fixed)


def covariance_of(fit: Fit, chosen: Array) -> Array:
    """Return the covariance of the :func:`coefficients` at some positions.

    Beta is independent of the rest, unless it takes alpha to identify it. The two then
    have a joint covariance, and NaN with the short run. What is not identified is NaN.
    """
    reduced, estimates = fit.estimation.data.reduced, fit.estimates
    n_beta, width = estimates.beta.size, fit.equation_stderr.shape[1]
    is_beta, out = chosen < n_beta, np.zeros((len(chosen), len(chosen)))
    in_beta = chosen[is_beta]
    rows, columns = np.divmod(chosen[~is_beta] - n_beta, max(width, 1))
    out[np.ix_(~is_beta, ~is_beta)] = fit.covariance.among(rows, columns)
    stderr = np.r_[fit.beta_stderr.T.ravel(), fit.equation_stderr.ravel()][chosen]

    if fit.specification.restrictions is None and estimates.indices is None:
        free = free_relation_covariance(reduced, estimates, fit.normalized_on)
        relations, levels = np.divmod(in_beta, fit.design.n_levels)
        out[np.ix_(is_beta, is_beta)] = free.among(levels, relations)
    elif fit.rank:
        alpha, beta = relation_factors(reduced, estimates, fit.normalised_restrictions)
        long_run, factor = is_beta.copy(), np.zeros((len(chosen), beta.shape[1]))
        factor[is_beta] = beta[in_beta]
        if alpha is not None:
            loading = columns < fit.rank
            long_run[~is_beta] = loading
            in_alpha = (columns * fit.design.n_modelled + rows)[loading]
            factor[long_run & ~is_beta] = alpha[in_alpha]
            out[np.not_equal.outer(long_run, long_run)] = np.nan
        out[np.ix_(long_run, long_run)] = factor[long_run] @ factor[long_run].T
    # Rounding leaves a trace of variance in what the restrictions hold fixed.
    out[stderr == 0] = out[:, stderr == 0] = 0
    return out


def stacked_covariance(fit: Fit, beta: Array, columns: Array) -> Array:
    """Return the covariance of ``vec[alpha beta', some short-run columns]``."""
    pick = np.eye(fit.design.lags.stop)[:, columns]
    return fit.covariance.of(block_diag(beta.T, pick))
