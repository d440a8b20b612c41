"""The bounds test of a level relationship (Pesaran, Shin and Smith 2001)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from cointsel._core.dynamics.system import complete_system
from cointsel._core.estimation.estimates import Specification, estimate
from cointsel._core.inference import bounds
from cointsel._core.inference.bootstrap import (
    BootstrapOptions,
    BootstrapTest,
    Experiment,
    compare_draws,
    replicate,
)
from cointsel._core.linalg import Array
from cointsel._core.selection.criteria import PENALISED
from cointsel._distributions.bounds import (
    t_bounds,
    t_pvalues,
    wald_bounds,
    wald_pvalues,
)
from cointsel._input.arguments import MAX_LAGS, choice, integer
from cointsel._input.caveats import Caveat
from cointsel._input.columns import positions
from cointsel._input.dates.calendar import periods_per_year
from cointsel._input.reduction import LaggedSample, at_lag, default_maxlags
from cointsel._input.requests import can_reject
from cointsel._input.sample import Sample, labelled
from cointsel._io.saved.registry import saved_as
from cointsel._messages import brief, listed
from cointsel._procedures.critical_values import null_distributions
from cointsel._procedures.fit import fit_model
from cointsel._procedures.plausible import plausible_bounds
from cointsel._procedures.restrictions import weak_exogeneity

SIGNIF = 0.05
_LEVELS = (0.1, 0.05, 0.025, 0.01)
_MOST_MODELS, _MOST_FITS = 100_000, 1_000_000
# The regression of a case is that of the case without its restriction, and so is t.
_CASE_OF_T = {"ci": "co", "coli": "colo"}
DOUBTS = {
    "several_relations": (
        "The full system has at least {rank} cointegrating relations, and one equation "
        "can show only a mix of them. Model all the series."
    ),
    "not_exogenous": (
        "In the full system, weak exogeneity is rejected for {names}. The bounds and "
        "the long-run standard errors assume it: model {names} too."
    ),
}


@saved_as("bounds_record")
@dataclass(frozen=True)
class BoundsTest:
    """The F and t tests of one ARDL model.

    Attributes
    ----------
    data : LaggedSample
        The sample, at the lag that the highest order needs.
    orders : ndarray of int
        The ARDL order of each series, and the ``criterion`` that chose them, if any.
    table : DataFrame
        For ``F`` and ``t``: the ``statistic``, its ``lower_pvalue`` and
        ``upper_pvalue``, and any ``bootstrap_pvalue``.
    bounds : DataFrame
        By level: F's ``lower`` and ``upper`` bound, and ``t_lower`` and ``t_upper``.
    long_run : DataFrame
        The ``estimate`` and ``stderr`` of each long-run coefficient.
    regressors_pvalue : float
        That of the F test that no regressor's level enters.
    searched_again : bool
        Whether each bootstrap sample had its own choice of orders.
    """

    data: LaggedSample
    orders: Array
    criterion: str | None
    table: pd.DataFrame
    bounds: pd.DataFrame
    long_run: pd.DataFrame
    regressors_pvalue: float
    bootstrap: BootstrapTest | None
    searched_again: bool
    caveats: tuple[Caveat, ...] = ()

    @property
    def pvalues(self) -> Array:
        """For F and t, the least and the greatest p-value that the data allow."""
        if self.bootstrap is None:
            return np.asarray(self.table[["lower_pvalue", "upper_pvalue"]])
        return np.asarray(self.table[["bootstrap_pvalue"] * 2])

    @property
    def outcome(self) -> str:
        """What the tests say at 5%, as a key of the summary's verdicts."""
        (f_low, f_high), (t_low, t_high) = self.pvalues
        too_few = self.bootstrap and not can_reject(self.bootstrap.reps, SIGNIF)
        if np.isnan(f_high) or too_few:
            return "undecided"
        if f_high > SIGNIF:
            return "none" if f_low > SIGNIF else "inconclusive"
        if t_high > SIGNIF:
            return "no_adjustment" if t_low > SIGNIF else "inconclusive_t"
        if self.regressors_pvalue > SIGNIF:
            return "no_regressors"
        return "relation_by_f" if np.isnan(t_high) else "relation"


def require_one_equation(sample: Sample, method: str) -> None:
    """Refuse any model but that of one series given others."""
    if sample.n_modelled != 1 or not sample.conditioning:
        raise ValueError(
            f"{method} needs one modelled series and some conditioning variables, as "
            'in VECM.from_formula("y ~ x1 + x2", data).'
        )


def _given_orders(data: LaggedSample, order: Any) -> Array:
    series = data.sample.series
    orders = np.full(len(series), data.k_ar_diff + 1)
    if not isinstance(order, Mapping | None):
        raise ValueError(
            f"order must be a dict of ARDL orders, such as {{{series[0]!r}: 2}}, or "
            f"one of {listed(PENALISED)}; not {brief(order)}."
        )
    for name, value in (order or {}).items():
        (i,) = positions([name], series, "order")
        orders[i] = integer(f"The order of {name}", value, int(i == 0), MAX_LAGS)
    return orders


def _searched_sample(sample: Sample, max_order: int | None) -> LaggedSample:
    if max_order is None:
        per_year = periods_per_year(sample.index)
        max_order = min(
            default_maxlags(sample.design(0), len(sample.levels), per_year) + 1, 4
        )
    data = _at_order(sample, integer("max_order", max_order, 1, MAX_LAGS))
    if (count := bounds.count_orders(data.design)) > _MOST_MODELS:
        raise ValueError(
            f"Orders up to {max_order} make {count:,} models, and the limit is "
            f"{_MOST_MODELS:,}. Lower max_order, or give the orders."
        )
    return data


def _at_order(sample: Sample, order: int) -> LaggedSample:
    try:
        return at_lag(sample, order - 1)
    except ValueError as error:
        raise ValueError(
            f"An ARDL order of {order} means k_ar_diff={order - 1}. {error}"
        ) from None


def _long_run(data: LaggedSample, orders: Array) -> tuple[pd.DataFrame, float]:
    """Solve for the modelled series, and test that the regressors' levels matter."""
    fit, df = bounds.ardl(data.reduced, orders)
    pi, covariance = fit.coefficients[0], bounds.covariance(fit, df)
    estimates = -pi[1:] / pi[0]
    gradient = np.column_stack([estimates, np.eye(len(estimates))]) / pi[0]
    stderr = np.sqrt((gradient @ covariance * gradient).sum(axis=1))
    own, count = slice(1, data.design.n_series), data.design.n_conditioning
    wald = pi[own] @ np.linalg.solve(covariance[own, own], pi[own])
    labels = labelled(data.sample.level_labels[1:])
    table = pd.DataFrame({"estimate": estimates, "stderr": stderr}, labels)
    return table, float(special.fdtrc(count, df, wald / count))


def _tables(
    data: LaggedSample, f: float, t: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the asymptotic p-values, and the bounds."""
    (cell,), count = null_distributions(data.design, False), data.design.n_levels
    of_t = cell._replace(
        deterministic=_CASE_OF_T.get(cell.deterministic, cell.deterministic)
    )
    tests = pd.DataFrame(
        [[f, *wald_pvalues(cell, count * f)], [t, *t_pvalues(of_t, t)]],
        ["F", "t"],
        ["statistic", "lower_pvalue", "upper_pvalue"],
    )
    rows = [
        [*np.divide(wald_bounds(cell, level), count), *t_bounds(of_t, level)]
        for level in _LEVELS
    ]
    index = pd.Index(_LEVELS, name="signif")
    return tests, pd.DataFrame(rows, index, ["lower", "upper", "t_lower", "t_upper"])


def _bootstrap(
    data: LaggedSample, orders: Array, criterion: str | None, plan: BootstrapOptions
) -> BootstrapTest:
    """Resample from the model without levels, in which the regressors are I(1)."""
    reduced = data.reduced
    null = reduced.shorten(int(orders.max()) - 1)
    system = complete_system(null, estimate(null, Specification(0)))
    statistic = partial(bounds.statistics, orders=orders)
    if criterion is not None:
        statistic = partial(bounds.statistics_after_search, criterion=criterion)
    experiment = Experiment(system, statistic, (2,))
    (draws,) = replicate(reduced.design, data.sample.levels, [experiment], plan)
    signs = np.array([1, -1])  # t rejects on the left
    observed = signs * bounds.statistics(reduced, orders)
    return compare_draws((signs * draws).T, observed, [system] * 2, plan)


def _system_doubts(data: LaggedSample, rejected: bool) -> tuple[Caveat, ...]:
    """Look in the full system for a second relation, and for regressors that adjust."""
    try:
        full = at_lag(data.sample.full_system(), data.k_ar_diff)
    except ValueError:  # too few rows for all the equations
        return ()
    lowest = int(plausible_bounds(full.reduced)[0])
    if lowest > 1:
        return (Caveat("several_relations", {"rank": lowest}),)
    if not (lowest or rejected):
        return ()
    test = weak_exogeneity(fit_model(full, Specification(1)), None, None)
    pvalues = test.columns["lr_modified_pvalue"][1:]
    adjusting = np.flatnonzero(pvalues < SIGNIF / len(pvalues))
    names = ", ".join(str(data.sample.conditioning[i]) for i in adjusting)
    return (Caveat("not_exogenous", {"names": names}),) if names else ()


def bounds_test(
    data: LaggedSample, order: Any, max_order: int | None, plan: BootstrapOptions | None
) -> BoundsTest:
    """Test at the given orders, or at those that a criterion chooses."""
    require_one_equation(data.sample, "bounds_test")
    criterion = choice("order", order, PENALISED) if isinstance(order, str) else None
    if criterion is not None:
        data = _searched_sample(data.sample, max_order)
        orders = bounds.best_orders(data.reduced, criterion)
    elif max_order is not None:
        raise ValueError(
            'max_order limits a search, which needs order="aic" or the like.'
        )
    else:
        orders = _given_orders(data, order)
        data = _at_order(data.sample, int(orders.max()))
    table, critical = _tables(data, *bounds.statistics(data.reduced, orders))
    bootstrap, again = None, False
    if plan is not None:
        work = plan.reps * bounds.count_orders(data.design)
        again = criterion is not None and work <= _MOST_FITS
        bootstrap = _bootstrap(data, orders, criterion if again else None, plan)
        table["bootstrap_pvalue"] = bootstrap.pvalue
    test = BoundsTest(
        data,
        orders,
        criterion,
        table,
        critical,
        *_long_run(data, orders),
        bootstrap,
        again,
    )
    own_lag = LaggedSample(data.sample, int(orders.max()) - 1)
    return replace(test, caveats=_system_doubts(own_lag, test.pvalues[0, 1] <= SIGNIF))
