"""Measures of forecast accuracy (Athanasopoulos et al. 2009, section 5.1)."""

from __future__ import annotations

import numpy as np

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
