"""The rank tests and the estimates of a model, in moving or expanding windows."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cointsel._core.estimation.estimates import Specification, estimate
from cointsel._core.estimation.rolling import normalised, roots_and_relations
from cointsel._core.linalg import Array
from cointsel._core.model.design import Design, ReducedData
from cointsel._core.model.rolling import UnequalWindows, window_factors
from cointsel._core.selection.criteria import rank_statistics, short_run_criterion
from cointsel._input.arguments import integer
from cointsel._input.reduction import LaggedSample, rows_needed
from cointsel._io.saved.registry import saved_as
from cointsel._messages import ConvergenceWarning
from cointsel._parallel import map_tasks
from cointsel._procedures.critical_values import pvalues
from cointsel._procedures.rank import resolve_rank
from cointsel._procedures.rules import RankEvidence, choose_rank

_NUMBERS_PER_RUN, _MOST_PER_RUN, _MOST_IF_ITERATED = 2**20, 4096, 128


@saved_as("rolling_record")
@dataclass(frozen=True)
class Rolling:
    """What each window gives when it is fitted alone; NaN where it is singular.

    Attributes
    ----------
    data : LaggedSample
        The whole sample, and the lag.
    window, step : int
        The rows in a window, ``None`` if they expand, and the rows between their ends.
    rule : str or None
        The rule that chose each window's rank, if one did.
    short_run_rank : int, str or None
        The rank of the lag coefficients, or its rule; ``None`` leaves them free.
    stops : ndarray of int
        The row after each window's last, ``(windows,)``.
    trace, trace_pvalue : ndarray
        The tests of null ranks 0 to K - 1, ``(windows, K)``.
    ranks : ndarray
        The cointegrating ranks, ``(windows,)``.
    alpha, beta : ndarray
        ``(windows, K, r)`` and ``(windows, M, r)``, at the highest rank of any window.
    converged : ndarray of bool
        Whether the iteration, if one was needed, met its tolerance.
    """

    data: LaggedSample
    window: int | None
    step: int
    rule: str | None
    short_run_rank: int | str | None
    stops: Array
    trace: Array
    trace_pvalue: Array
    ranks: Array
    alpha: Array
    beta: Array
    converged: Array

    @property
    def singular(self) -> Array:
        """Which windows have collinear columns."""
        return np.isnan(self.ranks)

    @property
    def thin(self) -> Array:
        """Which windows have fewer than two observations for each regressor."""
        rows = np.minimum(self.stops, self.window or self.stops)
        return rows - self.data.k_ar_diff - 1 < 2 * self.data.design.levels.stop

    @property
    def shown(self) -> Array:
        """Which windows are worth a report: all but the thin ones, unless all are."""
        return self.thin if self.thin.all() else ~self.thin

    @property
    def shown_relations(self) -> list[str]:
        """The labels of the relations that some of those windows have."""
        return self.relations[: int(np.nanmax(self.ranks[self.shown], initial=0))]

    @property
    def relations(self) -> list[str]:
        """The labels of the cointegrating relations."""
        sample = self.data.sample
        return [sample.unused(f"ec{i + 1}") for i in range(self.beta.shape[-1])]


class _Paths(NamedTuple):
    """The arrays of :class:`Rolling` for a run of windows."""

    trace: Array
    ranks: Array
    alpha: Array
    beta: Array
    converged: Array


@dataclass(frozen=True)
class _Ranks:
    """Each of the two ranks, or the rule for it; ``None`` leaves the lags free."""

    coint: int | str
    short_run: int | str | None

    def of(self, reduced: ReducedData) -> Array:
        """Return both ranks, ``(windows, 2)``."""
        out = np.full((len(reduced.r), 2), reduced.design.n_modelled)
        if isinstance(self.short_run, str):
            out[:, 1] = short_run_criterion(reduced, self.short_run).argmin(axis=-1)
        elif self.short_run is not None:
            out[:, 1] = self.short_run
        if not isinstance(self.coint, str):
            out[:, 0] = self.coint
            return out
        if self.short_run is None:
            out[:, 0] = choose_rank(self.coint, RankEvidence(reduced))
            return out
        for s in np.unique(out[:, 1]).tolist():
            alike = out[:, 1] == s
            evidence = RankEvidence(reduced[alike], short_run_rank=s)
            out[alike, 0] = choose_rank(self.coint, evidence)
        return out


def _runs_of(values: Array) -> list[Array]:
    """Split the positions wherever the value, or the row of values, changes."""
    changes = (values[1:] != values[:-1]).reshape(len(values) - 1, values[0].size)
    return np.split(np.arange(len(values)), np.flatnonzero(changes.any(axis=1)) + 1)


def _chosen_ranks(
    design: Design, r: Array, nobs: Array, ratios: Array, ranks: _Ranks
) -> Array:
    if ranks.short_run is None or not isinstance(ranks.coint, str):
        windows = UnequalWindows(design, r, nobs[:, None])
        # The roots are known, and a second decomposition would double the time.
        vars(windows.long_run)["eigenvalue_ratio"] = ratios
        return ranks.of(windows)
    # Scoring a reduced short-run rank takes an iteration, which has a single T.
    return np.vstack(
        [ranks.of(ReducedData(design, r[i], int(nobs[i[0]]))) for i in _runs_of(nobs)]
    )


def _fit_windows(
    design: Design, x: Array, starts: Array, stops: Array, ranks: _Ranks
) -> _Paths:
    count, n_modelled = len(starts), design.n_modelled
    most = n_modelled if isinstance(ranks.coint, str) else ranks.coint
    paths = _Paths(
        np.full((count, n_modelled), np.nan),
        np.full(count, np.nan),
        np.full((count, n_modelled, most), np.nan),
        np.full((count, design.n_levels, most), np.nan),
        np.ones(count, bool),
    )
    r, singular = window_factors(design, x, starts, stops)
    used = design.observations(len(x))
    sizes = np.searchsorted(used, stops) - np.searchsorted(
        used, starts + design.k_ar_diff + 1
    )
    singular |= sizes < design.width
    if singular.all():
        return paths
    regular = np.flatnonzero(~singular)
    r = r[regular] if singular.any() else r
    nobs = sizes[regular]
    ratios, alpha, beta = roots_and_relations(design, r, most)
    paths.trace[regular] = nobs[:, None] * rank_statistics(ratios, 1)["trace"]
    chosen = _chosen_ranks(design, r, nobs, ratios, ranks)
    paths.ranks[regular] = chosen[:, 0]

    kinds = chosen @ [n_modelled + 1, 1]
    for kind in np.unique(kinds[chosen[:, 0] > 0]).tolist():
        specification = Specification(*divmod(kind, n_modelled + 1))
        alike, rank = kinds == kind, specification.rank
        # T scales every window's likelihood, and so plays no part in the estimates.
        reduced = ReducedData(design, r if alike.all() else r[alike], int(nobs[0]))
        relations = alpha[alike, :, :rank], beta[alike, :, :rank]
        if specification.reduces_lags(design):
            estimates = estimate(reduced, specification)
            relations = estimates.alpha, estimates.beta
            paths.converged[regular[alike]] = estimates.converged
        own = regular[alike]
        paths.alpha[own, :, :rank], paths.beta[own, :, :rank] = normalised(
            *relations, reduced.scale
        )
    return paths


def _windows(data: LaggedSample, window: int | None, step: int) -> tuple[Array, Array]:
    """Return the first row of each window, and the row after its last."""
    design, rows = data.design, len(data.sample.levels)
    if window is not None:
        stops = np.arange(
            integer("window", window, rows_needed(design), rows), rows + 1
        )
        return stops[::step] - window, stops[::step]
    # Each outlier's dummy costs one observation in the windows that contain it.
    first = rows_needed(replace(design, terms=replace(design.terms, outliers=())))
    for row in design.terms.impulses:
        first += row < first
    stops = np.arange(min(first, rows), rows + 1, step)
    return np.zeros_like(stops), stops


def _tasks(
    data: LaggedSample, starts: Array, stops: Array, most: int
) -> Iterator[tuple[Design, Array, Array, Array]]:
    """Cut the windows into runs, each with the dummies of its own outliers alone."""
    design = data.design
    outliers = np.array(design.terms.outliers, int)
    held = np.searchsorted(outliers, [starts + design.k_ar_diff + 1, stops]).T
    for run in _runs_of(held):
        own = tuple(outliers[slice(*held[run[0]])].tolist())
        part = replace(design, terms=replace(design.terms, outliers=own))
        length = min(max(_NUMBERS_PER_RUN // part.width**2, 1), most)
        for some in np.array_split(run, -(-len(run) // length)):
            yield part, data.sample.levels, starts[some], stops[some]


def roll(
    data: LaggedSample,
    window: int | None,
    step: int,
    coint_rank: int | str,
    short_run_rank: int | str | None = None,
    progress: bool | None = None,
) -> Rolling:
    """Fit every window as if it were the whole sample."""
    if data.sample.terms.breaks:
        raise ValueError(
            "rolling does not take a model with breaks: the distribution of the rank "
            "test depends on where a break falls, so each window would need its own "
            "simulation. Leave out breaks=, and a break shows as a shift in the paths."
        )
    step = integer("step", step, 1)
    starts, stops = _windows(data, window, step)
    # This refuses a test that has no table, and names the rule behind "auto".
    _, rule = resolve_rank(data, coint_rank)
    short_run = "hqic" if isinstance(short_run_rank, str) else short_run_rank
    ranks = _Ranks(rule or coint_rank, short_run)
    most = _MOST_PER_RUN if short_run is None else _MOST_IF_ITERATED
    tasks = [(*task, ranks) for task in _tasks(data, starts, stops, most)]
    runs = map_tasks(
        _fit_windows,
        iter(tasks),
        [len(task[2]) for task in tasks],
        progress=progress,
        label="rolling",
        unit="windows",
    )
    paths = _Paths(*map(np.concatenate, zip(*runs, strict=True)))
    if not paths.converged.all():
        warnings.warn(
            f"The switching algorithm did not converge in {(~paths.converged).sum()} "
            f"of the {len(stops)} windows. Treat their estimates as approximate.",
            ConvergenceWarning,
            stacklevel=3,
        )
    highest = int(np.nanmax(paths.ranks, initial=0)) if rule else int(coint_rank)
    return Rolling(
        data,
        None if window is None else int(window),
        step,
        rule,
        short_run,
        stops,
        paths.trace,
        pvalues(data.design, "trace", paths.trace),
        paths.ranks,
        paths.alpha[..., :highest],
        paths.beta[..., :highest],
        paths.converged,
    )
