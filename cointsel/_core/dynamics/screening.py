"""How the spreads of many baskets behave after the sample that they were fitted to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cointsel._core.linalg import Array, join
from cointsel._core.model.screening import Baskets


class OutOfSample(NamedTuple):
    """Descriptions, ``(baskets,)``, of a spread that is standardised in the sample.

    They are the number of rows on which it is known, its mean, its root mean square,
    and how often it changes sign between consecutive rows.
    """

    nobs: Array
    mean: Array
    rms: Array
    crossings: Array


def _fit_in_sample(baskets: Baskets, r: Array, weights: Array) -> tuple[Array, Array]:
    """Regress ``weights' X_{t-1}`` on the constant and trend, through the factors R.

    Returns the coefficients, ``(baskets, terms)``, and the residuals' root mean square.
    """
    design = baskets.design
    series = slice(design.levels.start, design.levels.start + design.n_series)
    spread = np.einsum("bwn,bn->bw", r[..., series], weights)
    terms = join(r[..., : design.lags.start], r[..., series.stop : design.levels.stop])
    coefficients = np.zeros((len(r), terms.shape[-1]))
    if terms.shape[-1] == 1:  # the usual case, without a call to LAPACK for each
        term = terms[..., 0]
        coefficients[:, 0] = np.einsum("bw,bw->b", term, spread)
        coefficients[:, 0] /= np.einsum("bw,bw->b", term, term)
    elif terms.size:
        moments = np.einsum("bwi,bwj->bij", terms, terms)
        products = np.einsum("bwi,bw->bi", terms, spread)
        coefficients = np.linalg.solve(moments, products[..., None])[..., 0]
    spread -= np.einsum("bwi,bi->bw", terms, coefficients)
    return coefficients, np.sqrt(np.einsum("bw,bw->b", spread, spread) / baskets.nobs)


def standardised(
    baskets: Baskets, r: Array, weights: Array, levels: Array, rows: Array
) -> Array:
    """Return each basket's z-score for its ``levels``, which are those of ``rows``."""
    coefficients, deviation = _fit_in_sample(baskets, r, weights)
    span = 1, int(rows.max()) + 2  # a level enters the equation of the next row
    terms = join(baskets.terms.unrestricted(*span), baskets.terms.restricted(*span))
    centre = np.einsum("bi,bi->b", coefficients, terms[rows])
    return (np.einsum("bn,bn->b", weights, levels) - centre) / deviation


def spread_out_of_sample(
    baskets: Baskets, r: Array, beta: Array, later: Array
) -> OutOfSample:
    """Follow ``(beta' X_t - m_t) / s`` through the rows after the sample.

    ``m_t`` is the spread's mean, or its trend, and s its standard deviation about
    that, both over the lagged levels of the sample.

    Parameters
    ----------
    baskets : Baskets
    r : ndarray
        Their triangular factors, ``(baskets, width, width)``.
    beta : ndarray
        Their cointegrating vectors, ``(baskets, M)``.
    later : ndarray
        The levels that follow those of ``baskets``, ``(series, rows)``; NaN if missing.

    Returns
    -------
    OutOfSample
        With NaN for the mean and the root mean square where no row is known.
    """
    weights = beta[:, : baskets.design.n_series]
    coefficients, deviation = _fit_in_sample(baskets, r, weights)
    # A level enters the equation of the next row.
    rows = baskets.levels.shape[1] + 1 + np.array([0, later.shape[1]])
    terms = join(baskets.terms.unrestricted(*rows), baskets.terms.restricted(*rows))
    out = np.empty((4, len(baskets)))
    for run in baskets.blocks(4 * later.shape[1]):
        spread = np.einsum("bnt,bn->bt", later[baskets.members[run]], weights[run])
        spread -= coefficients[run] @ terms.T
        known = np.isfinite(spread)
        spread[~known] = 0
        nobs = np.count_nonzero(known, axis=1)
        out[:, run] = OutOfSample(
            nobs,
            spread.sum(axis=1) / nobs / deviation[run],
            np.sqrt(np.einsum("bt,bt->b", spread, spread) / nobs) / deviation[run],
            np.count_nonzero(spread[:, 1:] * spread[:, :-1] < 0, axis=1),
        )
    return OutOfSample(*out)
