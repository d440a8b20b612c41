"""The coefficients of a fit as one labelled vector."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import special
from scipy.linalg import block_diag

from cointsel._core.linalg import Array
from cointsel._input.arguments import probability
from cointsel._input.sample import labelled
from cointsel._procedures.fit import Fit


def normal_quantile(alpha: float) -> float:
    """Return the half-width, in standard errors, of a ``1 - alpha`` interval."""
    return float(-special.ndtri(probability("alpha", alpha) / 2))


def t_values(value: Array, stderr: Array) -> Array:
    """Return t-values, with 0 for what is fixed, as statsmodels has it."""
    return np.divide(value, stderr, out=np.zeros_like(value), where=stderr != 0)


def relation_means(fit: Fit) -> Array:
    """Return the mean of ``beta' X*_{t-1}`` over the estimation sample, ``(r,)``."""
    fit = fit.estimation
    return fit.equilibrium_errors[fit.data.k_ar_diff : -1].mean(axis=0)


def stack(fit: Fit, beta: Array, equations: Array) -> pd.Series:
    """Stack the free elements of ``(M, r)`` beta, and then each equation's row."""
    sample, free = fit.sample, ~fit.fixed_beta.T
    terms = [*fit.relations, *sample.short_run_labels(fit.data.k_ar_diff)]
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


def stacked_covariance(fit: Fit, beta: Array, columns: Array) -> Array:
    """Return the covariance of ``vec[alpha beta', some short-run columns]``."""
    pick = np.eye(fit.design.lags.stop)[:, columns]
    return fit.covariance.of(block_diag(beta.T, pick))
