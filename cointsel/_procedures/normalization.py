"""Normalise the cointegrating vectors of a fit, as the user asks or by default."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from cointsel._core.estimation import normalization
from cointsel._core.estimation.estimates import Estimates
from cointsel._core.model.restrictions import Restrictions
from cointsel._input.columns import positions
from cointsel._input.reduction import LaggedSample


def rotatable(restrictions: Restrictions | None) -> bool:
    """Tell whether any recombination of the relations keeps the restrictions."""
    return restrictions is None or (
        restrictions.common and len(restrictions.unscaled_groups) == restrictions.rank
    )


def normalise(
    data: LaggedSample,
    estimates: Estimates,
    restrictions: Restrictions | None,
    normalize: Any,
) -> tuple[Estimates, list[int]]:
    """Normalise, and return the variable that each relation is normalised on."""
    series, rank = data.sample.series, estimates.beta.shape[1]
    rows = None if normalize is None else positions(normalize, series, "normalize")
    if rows and not rank:
        raise ValueError(
            "The cointegrating rank is 0, so there is no relation to normalise. Drop "
            "normalize, or set coint_rank to estimate a relation all the same."
        )
    if rows is not None and len(rows) != rank:
        raise ValueError(
            f"normalize must name {rank} variables, one for each relation, not "
            f"{len(rows)}."
        )
    unit_free = estimates.beta[: len(series)] * data.reduced.scale[:, None]
    size = np.abs(unit_free).max(axis=0, initial=0)
    if not size.all():
        raise ValueError("The restrictions leave a relation without any series in it.")
    if restrictions is None or rotatable(restrictions):
        singular = rows is not None and normalization.is_singular(unit_free, rows)
        rows = normalization.leading_rows(unit_free) if rows is None else rows
    else:
        present = np.abs(unit_free) > 1e-8 * size
        rows = present.argmax(axis=0).tolist() if rows is None else rows
        singular = not present[rows, range(rank)].all()
    if singular:
        raise ValueError(
            f"beta cannot be normalised on {', '.join(str(series[i]) for i in rows)}: "
            "their coefficients are zero or linearly dependent. Name other variables."
        )
    if rotatable(restrictions):
        estimates = normalization.rotate(estimates, rows)
    if restrictions is not None:
        pinned = normalization.pin(restrictions, rows, rotatable(restrictions))
        alpha, beta = pinned.impose(estimates.alpha, estimates.beta)
        estimates = replace(estimates, alpha=alpha, beta=beta)
        if normalize is not None and (beta[rows, range(rank)] != 1).any():
            raise ValueError(
                "The restrictions already fix the scale of a relation on another "
                "variable. Drop normalize, and set any remaining scale by a "
                "restriction."
            )
    return estimates, rows
