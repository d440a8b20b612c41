"""What is known at the origin of a forecast, and the losses of competing forecasts."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cointsel._core.dynamics.accuracy import diebold_mariano, log_losses
from cointsel._core.linalg import Array, triangularize
from cointsel._input.order import Order
from cointsel._input.sample import Sample
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.parameters import normal_quantile

_DEPENDENT = 1e-10


def _without(sample: Sample, block: str, column: int) -> Sample:
    """Drop one column of ``"exog"`` or ``"exog_coint"``."""
    values = np.delete(getattr(sample.terms, block), column, axis=1)
    if not values.size:
        values = np.empty((0, 0))
    labels = getattr(sample, block)
    changes: dict[str, Any] = {block: labels[:column] + labels[column + 1 :]}
    return replace(sample.with_terms(**{block: values}), **changes)


def _first_dependent(sample: Sample, k_ar_diff: int) -> tuple[str, int] | None:
    """Find a column of the user's that the other terms explain on the fitted rows."""
    own = [("exog", i) for i in range(len(sample.exog))]
    own += [("exog_coint", i) for i in range(len(sample.exog_coint))]
    if not own:
        return None
    terms, rows = sample.terms.at_lag(k_ar_diff), len(sample.levels)
    outside = terms.unrestricted(k_ar_diff + 1, rows)
    inside = terms.restricted(k_ar_diff + 1, rows)
    # The user's columns go last, so that the built-in terms stay.
    i, j = terms.columns_of("exog").start, terms.columns_of("exog_coint").start
    columns = np.hstack([outside[:, :i], inside[:, :j], outside[:, i:], inside[:, j:]])
    if len(columns) < columns.shape[1]:
        return None  # the model says that there are too few observations
    unexplained = np.abs(triangularize(columns).diagonal())
    least = _DEPENDENT * np.linalg.norm(columns, axis=0)
    dependent = (unexplained <= least)[-len(own) :]
    return own[dependent.argmax()] if dependent.any() else None


def known_at(sample: Sample, origin: int, k_ar_diff: int) -> Sample:
    """Return the rows before ``origin``, with the terms that they can estimate.

    A later break or outlier is not yet known. Nor is the effect of a dummy in ``exog``
    that has not yet changed, so its column is left out.
    """
    known = sample.window(0, origin).estimable(k_ar_diff)
    whole = sample.with_terms(breaks=(), outliers=())
    while dependent := _first_dependent(known, k_ar_diff):
        if _first_dependent(whole, k_ar_diff):
            break  # collinear even in the whole sample, which the model refuses
        known = _without(known, *dependent)
    return known


@saved_as("evaluation_record")
@dataclass(frozen=True)
class Evaluation:
    """Each specification's ``(origins, horizons, K)`` forecasts, from row ``first``."""

    sample: Sample
    baseline: Hashable
    differences: bool
    orders: dict[Hashable, Order]
    first: int
    reselect: bool
    forecasts: dict[Hashable, Array]
    stderr: dict[Hashable, Array] | None = None

    @property
    def left_out_at_first(self) -> list[Hashable]:
        """The columns of ``exog`` and ``exog_coint`` that are not yet estimable."""
        sample, lag = (
            self.sample,
            max((order.k_ar_diff for order in self.orders.values()), default=0),
        )
        known = known_at(sample, self.first, lag)
        outside = [name for name in sample.exog if name not in known.exog]
        inside = [name for name in sample.exog_coint if name not in known.exog_coint]
        return list(dict.fromkeys(outside + inside))

    @cached_property
    def _level_errors(self) -> Array:
        forecasts = np.array(list(self.forecasts.values()))
        _, origins, horizon, n = forecasts.shape
        rows = self.first + np.arange(origins)[:, None] + np.arange(horizon)
        return self.sample.observed[rows, :n] - forecasts

    @cached_property
    def origins(self) -> Array:
        """The origins, counted from the first, whose outcomes are all known."""
        return np.flatnonzero(~np.isnan(self._level_errors[0]).any(axis=(1, 2)))

    @cached_property
    def errors(self) -> Array:
        """Outcomes less forecasts, as ``(specifications, origins, horizons, K)``."""
        errors = self._level_errors[:, self.origins]
        return np.diff(errors, axis=2, prepend=0) if self.differences else errors

    def coverage(self, signif: float) -> Array:
        """Return the share of levels within normal intervals, by rival and horizon."""
        errors = np.abs(self._level_errors[:, self.origins])
        if self.stderr is None:
            return np.full(errors.shape[::2], np.nan)
        stderr = np.array(list(self.stderr.values()))[:, self.origins]
        inside = np.where(
            np.isnan(stderr), np.nan, errors < normal_quantile(signif) * stderr
        )
        return inside.mean(axis=(1, 3))

    @cached_property
    def tests(self) -> tuple[Array, Array]:
        """Diebold-Mariano statistics of the gains in TMSFE, and their p-values."""
        losses = (self.errors**2).sum(axis=-1)
        return diebold_mariano(
            losses[list(self.forecasts).index(self.baseline)] - losses
        )

    @cached_property
    def log_losses(self) -> dict[str, Array]:
        """The log of each measure, as ``(specifications, horizons)``."""
        # A series that stood still gives a random walk no error, and no determinant.
        with np.errstate(divide="ignore"):
            losses = log_losses(self.errors)
        return {name: np.where(np.isinf(a), np.nan, a) for name, a in losses.items()}

    @cached_property
    def gains(self) -> dict[str, Array]:
        """``100 ln(baseline's loss / loss)``, shaped like the losses."""
        base = list(self.forecasts).index(self.baseline)
        return {name: 100 * (a[base] - a) for name, a in self.log_losses.items()}
