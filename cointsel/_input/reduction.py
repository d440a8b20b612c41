"""A sample at a lag. Too few observations and collinear columns are refused here."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cointsel._core.linalg import Array
from cointsel._core.model.collinearity import pivot_floors, series_of_columns
from cointsel._core.model.design import Design, ReducedData
from cointsel._input.arguments import MAX_COLUMNS, MAX_LAGS, integer
from cointsel._input.breaks import check_regimes, longest_lag_of_regimes
from cointsel._input.sample import Sample
from cointsel._input.seasons import is_recurring_dummy
from cointsel._messages import advice, keyword

_NEARLY = 1e-3
_MOST_OMITTED = 0.5  # the share of the observations that holes may cost


def rows_needed(design: Design) -> int:
    """Count the rows below which the residual covariance is singular."""
    return design.k_ar_diff + 1 + max(design.width, 3)


def _holes_cost_too_much(design: Design, rows: int, rows_per_column: int = 1) -> bool:
    """Tell whether too few observations are left; with 2 rows a column, to be safe."""
    if not design.terms.holes:
        return False
    nobs = len(design.observations(rows))
    kept = (1 - _MOST_OMITTED / rows_per_column) * (rows - design.k_ar_diff - 1)
    return nobs < max(rows_per_column * design.width, kept)


def longest_lag(design: Design, rows: int, rows_per_column: int = 1) -> int:
    """Return the largest lag that leaves so many rows for each column, or -1."""
    width = replace(design, terms=design.terms.at_lag(0), k_ar_diff=0).width
    # Each lag brings one more impulse for each break.
    per_lag = design.n_series + len(design.terms.breaks)
    by_rows = (rows - 1 - rows_per_column * width) // (rows_per_column * per_lag + 1)
    by_columns = (MAX_COLUMNS - width) // per_lag
    by_regimes = longest_lag_of_regimes(design.terms, rows)
    lag = max(min(by_rows, by_columns, by_regimes, MAX_LAGS), -1)
    while lag >= 0 and _holes_cost_too_much(
        replace(design, terms=design.terms.at_lag(lag), k_ar_diff=lag),
        rows,
        rows_per_column,
    ):
        lag -= 1
    return lag


def default_maxlags(design: Design, rows: int, per_year: int | None) -> int:
    """Return a year of lags, cut to leave two rows for each column where it can."""
    wanted = 8 if per_year is None else max(per_year, 2)
    # Search at least one lag, even if that leaves fewer than two rows per column.
    at_least = min(longest_lag(design, rows), 1)
    return max(min(wanted, longest_lag(design, rows, 2)), at_least, 0)


def check_size(design: Design, rows: int, argument: str) -> None:
    """Refuse a lag that the rows, or the package's limits, do not allow."""
    fits = design.width <= MAX_COLUMNS and rows >= rows_needed(design)
    if fits and not _holes_cost_too_much(design, rows):
        return
    longest = min(longest_lag(design, rows), design.k_ar_diff - 1)
    way_out = (
        f"The largest that works is {advice(**{argument: longest})}."
        if longest >= 0
        else "Use more rows, or fewer series and deterministic terms."
    )
    if fits:
        raise ValueError(
            f"At {advice(**{argument: design.k_ar_diff})} the missing values leave "
            f"only {len(design.observations(rows))} observations of {rows} rows, too "
            f"few for the tests to hold. {way_out}"
        )
    if design.width > MAX_COLUMNS:
        raise ValueError(
            f"The model has {design.width} regressors and the limit is {MAX_COLUMNS}. "
            f"{way_out}"
        )
    raise ValueError(
        f"Too few rows: {advice(**{argument: design.k_ar_diff})} with "
        f"{design.n_series} series needs at least {rows_needed(design)} observations, "
        f"and there are {rows}. {way_out}"
    )


def _involved(sample: Sample, reduced: ReducedData, column: int) -> list[str]:
    """Name the variable of a column, then those that explain it."""
    design, r = reduced.design, reduced.r
    labels = (*sample.short_run_labels(design.k_ar_diff), *sample.level_labels)
    series, sizes = series_of_columns(design), np.linalg.norm(r, axis=0)
    weights = (
        np.abs(np.linalg.solve(r[:column, :column], r[:column, column]))
        * sizes[:column]
    )
    columns = [column, *np.flatnonzero(weights > 0.01 * weights.max(initial=0))]
    names = (sample.series[series[i]] if series[i] >= 0 else labels[i] for i in columns)
    return list(dict.fromkeys(repr(name) for name in names))


def reduce_sample(
    sample: Sample, k_ar_diff: int, argument: str = "k_ar_diff"
) -> ReducedData:
    """Reduce the data at this lag; ``argument`` is the caller's name for it."""
    design = sample.design(integer(argument, k_ar_diff, 0, MAX_LAGS))
    check_regimes(sample, design.k_ar_diff, argument)
    check_size(design, len(sample.levels), argument)
    reduced = design.reduce(sample.levels)
    sizes, series = np.linalg.norm(reduced.r, axis=0), series_of_columns(design)
    floor = pivot_floors(design, reduced.r)
    dependent = np.abs(reduced.r.diagonal()) <= floor
    if not dependent.any():
        return reduced

    column = int(dependent.argmax())
    name, *others = _involved(sample, reduced, column)
    if sizes[column] <= floor[column]:
        state = "is zero" if series[column] < 0 else "does not change"
        raise ValueError(
            f"The column {name} {state} throughout the rows where it is used, which "
            f"start after the first {design.k_ar_diff + 1}. Drop it, or change the "
            "sample or the lag."
        )
    if not others:
        raise ValueError(
            f"The column {name} is an exact function of its own past, as a trend is. "
            f"Drop it; trends come from {keyword('deterministic')}, and other known "
            f"terms go in {keyword('exog')}."
        )
    way_out = "Drop one of them."
    dummies = sum(map(is_recurring_dummy, sample.terms.exog.T))
    if series[column] < 0 and len(others) >= dummies > 1:
        way_out = (
            f"In place of a dummy for every season, use {advice(seasons=dummies)}, or "
            "drop one and subtract their means from the others. Dummies that are not "
            "centred distort the rank tests."
        )
    raise ValueError(
        f"The column {name} is collinear with {', '.join(others)}, in levels or in "
        f"changes. {way_out}"
    )


def nearly_collinear(sample: Sample, reduced: ReducedData) -> list[str]:
    """Name the series in an identity that rounding has blurred, if there is one."""
    share = np.abs(reduced.r.diagonal()) / np.linalg.norm(reduced.r, axis=0)
    close = (share < _NEARLY) & (series_of_columns(reduced.design) >= 0)
    return _involved(sample, reduced, int(close.argmax())) if close.any() else []


@dataclass(frozen=True)
class LaggedSample:
    """A sample and a number of lagged differences: what every procedure starts from."""

    sample: Sample
    k_ar_diff: int

    def __post_init__(self) -> None:
        # A break's impulses depend on the lag, and the sample must show the design's.
        object.__setattr__(self, "sample", self.sample.at_lag(self.k_ar_diff))

    @cached_property
    def reduced(self) -> ReducedData:
        """The triangular factor of the regressors and the changes."""
        return reduce_sample(self.sample, self.k_ar_diff)

    @cached_property
    def design(self) -> Design:
        """Which regressors there are, and where they stand."""
        return self.sample.design(self.k_ar_diff)

    @property
    def rows(self) -> Array:
        """The rows of the fitted observations."""
        return self.design.observations(len(self.sample.levels))

    @property
    def nobs(self) -> int:
        """T, the number of fitted observations."""
        if self.sample.terms.holes:
            return len(self.rows)
        return len(self.sample.levels) - self.k_ar_diff - 1


def at_lag(sample: Sample, k_ar_diff: int, argument: str = "k_ar_diff") -> LaggedSample:
    """Check that a sample allows this lag; ``argument`` is the caller's name for it."""
    reduced = reduce_sample(sample, k_ar_diff, argument)
    data = LaggedSample(sample, reduced.design.k_ar_diff)
    vars(data).update(reduced=reduced, design=reduced.design)  # known from the check
    return data
