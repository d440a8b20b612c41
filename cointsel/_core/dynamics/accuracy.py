"""Measures of forecast accuracy (Athanasopoulos et al. 2009, section 5.1)."""

from __future__ import annotations

import numpy as np
from scipy import special

from cointsel._core.linalg import Array, log_det, triangularize


def _log_moment_det(errors: Array) -> Array:
    """Return ``ln|E'E / n|``, or NaN if too few forecasts leave it singular."""
    n, size = errors.shape[-2:]
    if n < size:
        return np.full(errors.shape[:-2], np.nan)
    return log_det(triangularize(errors)) - size * np.log(n)


def log_losses(errors: Array) -> dict[str, Array]:
    """Score forecast errors at each horizon h, in logarithms against underflow.

    Parameters
    ----------
    errors : ndarray, (..., forecasts, horizon, K)

    Returns
    -------
    dict of ndarray, (..., horizon)
        With ``MSFE = mean(e_h e_h')``: ``"tmsfe"`` is ``ln tr(MSFE)`` and
        ``"det_msfe"`` is ``ln|MSFE|``. ``"gfesm"``, the generalised forecast error
        second moment, is the log determinant for horizons 1 to h stacked.
    """
    horizons = range(1, errors.shape[-2] + 1)
    stacked = [errors[..., :h, :].reshape(*errors.shape[:-2], -1) for h in horizons]
    return {
        "tmsfe": np.log((errors**2).sum(axis=-1).mean(axis=-2)),
        "det_msfe": _log_moment_det(errors.swapaxes(-3, -2)),
        "gfesm": np.stack([_log_moment_det(e) for e in stacked], axis=-1),
    }


def diebold_mariano(gains: Array) -> tuple[Array, Array]:
    """Test that gains ``(..., forecasts, horizon)`` have mean zero, against both sides.

    The variance at horizon h sums h - 1 autocovariances, with Bartlett's weights if it
    would be negative. The factor and the t distribution are those of Harvey, Leybourne
    and Newbold (1997). Returns ``(..., horizon)`` statistics and p-values; NaN if the
    forecasts do not differ, or number no more than 2 h.
    """
    n, horizons = gains.shape[-2], np.arange(1, gains.shape[-1] + 1)
    centred = gains - gains.mean(axis=-2, keepdims=True)
    plain = bartlett = (centred**2).sum(axis=-2) / n
    for lag in range(1, min(len(horizons), n)):
        twice = 2 * (centred[..., lag:, :] * centred[..., :-lag, :]).sum(axis=-2) / n
        plain = plain + twice * (lag < horizons)
        bartlett = bartlett + twice * np.maximum(1 - lag / horizons, 0)
    variance = np.where(plain > 0, plain, bartlett)
    variance = np.where((variance > 0) & (n > 2 * horizons), variance, np.nan)
    size = np.abs(n + 1 - 2 * horizons + horizons * (horizons - 1) / n)
    statistic = gains.mean(axis=-2) * np.sqrt(size / variance)
    return statistic, 2 * special.stdtr(n - 1, -np.abs(statistic))
