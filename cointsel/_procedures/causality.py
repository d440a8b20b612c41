"""Causality tests in the unrestricted VAR of all series."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from cointsel._core.inference import causality
from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._core.inference.diagnostics import Diagnostic
from cointsel._core.inference.sample_bootstrap import replicate_samples
from cointsel._core.linalg import Array
from cointsel._core.model.design import Design
from cointsel._input.columns import positions
from cointsel._input.reduction import LaggedSample, rows_needed


@dataclass(frozen=True)
class Causality:
    """A test, ``"granger"`` or ``"inst"``, between two groups of series."""

    kind: str
    causing: list[str]
    caused: list[str]
    test: Diagnostic
    draws: Array | None = None  # of the statistic, under the null
    scheme: str | None = None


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


def _statistic(
    x: Array, design: Design, caused: list[int], causing: list[int]
) -> Array:
    return causality.granger(design, x, caused, causing).statistic[:, None]


def granger(
    data: LaggedSample, caused: Any, causing: Any, plan: BootstrapOptions | None = None
) -> Causality:
    """Test that ``causing``, by default all the others, do not help to predict."""
    targets = positions(caused, data.sample.series, "caused")
    if causing is None:
        sources = _others(data, targets)
    else:
        sources = positions(causing, data.sample.series, "causing")
    test, levels = _test(data, "granger", targets, sources), data.sample.levels
    if plan is None:
        return test
    design, null = causality.granger_null(data.design, levels, targets, sources)
    statistic = partial(_statistic, design=data.design, caused=targets, causing=sources)
    cost = 4 * len(levels) * design.width
    (draws,) = replicate_samples(design, levels, null, statistic, 1, cost, plan)
    return replace(test, draws=draws[np.isfinite(draws)], scheme=plan.scheme)


def instantaneous(data: LaggedSample, causing: Any) -> Causality:
    """Test that a group's shocks are uncorrelated with all the others'."""
    sources = positions(causing, data.sample.series, "causing")
    return _test(data, "inst", _others(data, sources), sources)
