"""Causality tests in the unrestricted VAR of all series."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from cointsel._core.inference import causality
from cointsel._core.inference.diagnostics import Diagnostic
from cointsel._input.columns import positions
from cointsel._input.reduction import LaggedSample, rows_needed


@dataclass(frozen=True)
class Causality:
    """A test, ``"granger"`` or ``"inst"``, between two groups of series."""

    kind: str
    causing: list[str]
    caused: list[str]
    test: Diagnostic


def _others(data: LaggedSample, group: list[int]) -> list[int]:
    return [i for i in range(data.design.n_series) if i not in group]


def _test(
    data: LaggedSample, kind: str, caused: list[int], causing: list[int]
) -> Causality:
    sample, is_granger = data.sample, kind == "granger"
    if not caused or not causing or set(caused) & set(causing):
        raise ValueError("A causality test needs two groups of series that share none.")
    rows = len(sample.levels)
    needed = rows_needed(causality.levels_design(data.design, int(is_granger), rows))
    if rows < needed:
        raise ValueError(
            f"The VAR behind this test needs {needed} observations, and there are "
            f"{rows}. Use a smaller k_ar_diff."
        )
    run = causality.granger if is_granger else causality.instantaneous
    test = run(data.design, sample.levels, caused, causing)
    if not test.df:
        raise ValueError(
            "The lags to be tested are already among the columns of exog or "
            "exog_coint, so there is nothing to test. Fit the model without them."
        )
    return Causality(
        kind,
        [str(sample.series[i]) for i in causing],
        [str(sample.series[i]) for i in caused],
        test,
    )


def granger(data: LaggedSample, caused: Any, causing: Any) -> Causality:
    """Test that ``causing``, by default all the others, do not help to predict."""
    targets = positions(caused, data.sample.series, "caused")
    if causing is None:
        sources = _others(data, targets)
    else:
        sources = positions(causing, data.sample.series, "causing")
    return _test(data, "granger", targets, sources)


def instantaneous(data: LaggedSample, causing: Any) -> Causality:
    """Test that a group's shocks are uncorrelated with all the others'."""
    sources = positions(causing, data.sample.series, "causing")
    return _test(data, "inst", _others(data, sources), sources)
