"""Which limit distribution the rank tests of a model have."""

from __future__ import annotations

import numpy as np

from cointsel._core.linalg import Array
from cointsel._core.model.design import Design
from cointsel._distributions.breaks import MAX_SERIES_WITH_BREAKS, POWERS
from cointsel._distributions.limits import Cell
from cointsel._distributions.lookup import CASES, quantile, resolve_drift, upper_tail
from cointsel._input.caveats import Caveat

# Error messages need these words as well as summaries, so they stand here.
_NO_TABLE = {
    "exog_coint": "exog_coint changes the limit distribution",
    "case": 'no table covers the case "{deterministic}"',
    "case_with_breaks": 'no table covers breaks with the case "{deterministic}"',
    "size_with_breaks": "with breaks they are simulated for up to {most} series",
    "size": "the system is larger than the tables",
}


def why_no_table(cause: Caveat) -> str:
    """Word the reason why there are no critical values."""
    return _NO_TABLE[cause.code].format(**cause.values)


def missing_table(design: Design) -> Caveat | None:
    """Return the reason why no table of critical values applies, if none does."""
    if design.terms.exog_coint.size:
        return Caveat("exog_coint")
    if design.terms.deterministic not in CASES:
        return Caveat("case", {"deterministic": design.terms.deterministic})
    if design.terms.breaks and design.terms.deterministic not in POWERS:
        return Caveat("case_with_breaks", {"deterministic": design.terms.deterministic})
    if design.terms.breaks and design.n_series > MAX_SERIES_WITH_BREAKS:
        return Caveat("size_with_breaks", {"most": MAX_SERIES_WITH_BREAKS})
    return None


def _break_fractions(design: Design) -> tuple[float, ...]:
    """Return the share of the sample that lies before each break."""
    if not design.terms.breaks:
        return ()
    assert design.rows is not None
    return tuple(row / design.rows for row in design.terms.breaks)


def null_distributions(design: Design, drift: bool | None) -> tuple[Cell, ...]:
    """Return the limit for each null rank; one that has no table looks up as NaN."""
    case, breaks = design.terms.deterministic, _break_fractions(design)
    drift = resolve_drift(case, design.n_conditioning, drift)
    if missing_table(design):
        case = ""
    return tuple(
        Cell(case, drift, n_trends, design.n_conditioning, breaks)
        for n_trends in range(design.n_modelled, 0, -1)
    )


def critical_values(
    design: Design, test: str, signif: float = 0.05, drift: bool | None = None
) -> Array:
    """Return the critical values for null ranks 0 to K - 1."""
    return np.array(
        [quantile(cell, test, signif) for cell in null_distributions(design, drift)]
    )


def pvalues(
    design: Design, test: str, statistics: Array, drift: bool | None = None
) -> Array:
    """Return the p-values of ``(..., K)`` statistics for null ranks 0 to K - 1."""
    cells = null_distributions(design, drift)
    tails = [upper_tail(cell, test, statistics[..., r]) for r, cell in enumerate(cells)]
    return np.stack(tails, axis=-1)
