"""The work on one block of baskets, as a worker does it, and the cutting of blocks."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from cointsel._core.dynamics.half_life import half_lives
from cointsel._core.dynamics.screening import spread_out_of_sample, standardised
from cointsel._core.estimation.screening import one_relation
from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._core.inference.screening import adjusted_pvalues, robust_statistics
from cointsel._core.linalg import Array
from cointsel._core.model.design import Design
from cointsel._core.model.screening import Baskets, basket_factors, omitted_observations
from cointsel._core.model.terms import Terms
from cointsel._distributions.limits import Cell
from cointsel._distributions.lookup import upper_tail
from cointsel._input.screening import ScreenedData
from cointsel._parallel import map_tasks
from cointsel._procedures.critical_values import null_distributions

Values = dict[str, Array]

_NUMBERS_PER_BLOCK = 2**22
_CHECKS_PER_BLOCK = 2000
# A block of pairs draws on two runs of series, each with about so many columns.
_COLUMNS_PER_RUN = 768
# With the terms outside the relations, a drift cannot pass for a relation.
_UNRESTRICTED = {"n": "n", "ci": "co", "co": "co", "coli": "colo", "colo": "colo"}


@dataclass(frozen=True)
class BasketBlock:
    """Baskets of one size, with the data of their own series alone.

    ``centres`` has been subtracted from the levels of the baskets and from
    ``observed``, which is all their rows. ``ends`` is each series' last known row.
    """

    baskets: Baskets
    centres: Array
    observed: Array
    ends: Array

    @property
    def held_out(self) -> Array:
        """The rows after those of the baskets."""
        return self.observed[:, self.baskets.levels.shape[1] :]


def least_observations(design: Design) -> int:
    """Count the observations below which a basket is not tested."""
    return max(2 * design.width, 20)


def estimates(block: BasketBlock) -> Values:
    """Test and estimate each basket; NaN where its columns are collinear."""
    design, parts = block.baskets.design, []
    for run, r, singular in basket_factors(block.baskets):
        baskets = block.baskets[run]
        with np.errstate(all="ignore"):  # a singular basket's values are discarded
            trace, system = one_relation(design, r, baskets.nobs)
            vector = system.beta[..., 0] / system.beta[:, :1, 0]
        weights = vector[:, : design.n_series]
        values = {
            "trace": trace,
            "pvalue": upper_tail(null_distributions(design, None)[0], "trace", trace),
            "half_life": half_lives(system)[:, 0],
        }
        values |= {f"weight{i + 1}": column for i, column in enumerate(weights.T)}
        if design.terms.has("ci"):
            centre = np.einsum("bn,bn->b", weights, block.centres[baskets.members])
            values["const"] = vector[:, -1] - centre
        if design.terms.has("li"):
            values["trend"] = vector[:, -1]
        last = block.ends[baskets.members.T].min(axis=0)
        latest = block.observed[baskets.members, last[:, None]]
        with np.errstate(all="ignore"):
            values["zscore"] = standardised(baskets, r, weights, latest, last)
        if block.held_out.size:
            with np.errstate(all="ignore"):
                spread = spread_out_of_sample(baskets, r, vector, block.held_out)
            values |= {f"holdout_{name}": a for name, a in spread._asdict().items()}
        parts.append({n: np.where(singular, np.nan, a) for n, a in values.items()})
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def checks(block: BasketBlock) -> Values:
    """Return each basket's robust p-values, as in ``RobustStatistics``."""
    case = _UNRESTRICTED[block.baskets.terms.deterministic]
    baskets = replace(block.baskets, terms=Terms(case))
    design, parts = baskets.design, []
    for run in baskets.blocks(design.width * baskets.levels.shape[1]):
        columns = baskets[run].columns()
        parts.append(robust_statistics(design, columns, baskets.nobs[run]))
    max_eig, further, exclusion = np.hstack(parts)
    # Critical values without drift are larger, and so conservative if there is one.
    n = design.n_series
    values = {
        "max_eig": upper_tail(Cell(case, False, n, 0), "max_eig", max_eig),
        "exclusion": chi2_pvalue(exclusion, 1),
    }
    if n > 1:
        values["further"] = upper_tail(Cell(case, False, n - 1, 0), "trace", further)
    return values


def half_life_within_reach(
    deterministic: str, size: int, nobs: float, n_tests: int, signif: float
) -> float:
    """Return roughly the half-life at which a lone basket is found half of the time.

    If one series corrects a spread with autocorrelation rho, and the spread's shocks
    are its own, the statistic is near ``T ln(2 / (1 + rho))``. This is set equal to the
    critical value for the best of the baskets.
    """
    limit = Cell(_UNRESTRICTED[deterministic], False, size, 0)

    def excess(statistic: float) -> float:
        pvalue = upper_tail(limit, "max_eig", np.array([statistic]))
        return float(adjusted_pvalues(pvalue, n_tests)[0]) - signif

    rho = 2 * np.exp(-brentq(excess, 0, 1000) / nobs) - 1
    return float(np.log(0.5) / np.log(rho)) if rho > 0 else 0.0


@dataclass(frozen=True)
class Runner:
    """Cuts baskets into blocks, which do not depend on the workers, and runs them."""

    panel: ScreenedData
    deterministic: str
    k_ar_diff: int
    n_jobs: int | None = 1
    progress: bool | None = False

    def _block(self, members: Array) -> BasketBlock:
        used = np.zeros(len(self.panel.series), bool)
        used[members] = True
        values, n_fitted = self.panel.values[used], self.panel.n_fitted
        spans, centres = self.panel.spans[used], np.zeros(len(values))
        for i, (start, stop) in enumerate(spans):
            series = values[i]
            if self.deterministic != "n":
                # Centre on the value nearest to zero, which can be subtracted exactly.
                centres[i] = series[start + np.nanargmin(np.abs(series[start:stop]))]
                series -= centres[i]
        missing = np.isnan(values)
        ends = values.shape[1] - 1 - missing[:, ::-1].argmin(axis=1)
        omitted = omitted_observations(values[:, :n_fitted], spans, self.k_ar_diff)
        baskets = Baskets(
            np.where(missing, 0, values)[:, :n_fitted],
            spans,
            (used.cumsum() - 1)[members],
            Terms(self.deterministic),
            self.k_ar_diff,
            omitted,
        )
        return BasketBlock(baskets, centres, values, ends)

    def _cut(self, members: Array, rows: Array, most: int) -> Iterator[Array]:
        """Group these rows of ``members`` by size, and pairs by runs of series too."""
        sizes = (members >= 0).sum(axis=1)[rows]
        for size in np.flatnonzero(np.bincount(sizes)).tolist():
            alike = rows[sizes == size]
            groups = [alike]
            if size == 2:
                run = members[alike, :2] // (_COLUMNS_PER_RUN // (self.k_ar_diff + 2))
                key = run[:, 0].astype(int) * len(self.panel.series) + run[:, 1]
                order = np.argsort(key, kind="stable")
                groups = np.split(alike[order], np.flatnonzero(np.diff(key[order])) + 1)
            width = size * (self.k_ar_diff + 2)
            length = min(max(_NUMBERS_PER_BLOCK // width**2, 1), most)
            for group in groups:
                yield from np.array_split(group, -(-len(group) // length))

    def _run(
        self,
        work: Callable[[BasketBlock], Values],
        members: Array,
        groups: list[Array],
        label: str,
    ) -> Values:
        tasks = (
            (self._block(members[rows][:, members[rows[0]] >= 0]),) for rows in groups
        )
        results = map_tasks(
            work,
            tasks,
            [len(rows) for rows in groups],
            n_jobs=self.n_jobs,
            progress=self.progress,
            label=label,
            unit="baskets",
        )
        columns: Values = {}
        for values, rows in zip(results, groups, strict=True):
            for name, column in values.items():
                if name not in columns:
                    columns[name] = np.full(len(members), np.nan)
                columns[name][rows] = column
        return columns

    def estimates(self, members: Array, rows: Array) -> Values:
        """Apply :func:`estimates` to these rows of ``members``; the rest get NaN."""
        groups = list(self._cut(members, rows, len(members)))
        return self._run(estimates, members, groups, "screen")

    def checks(self, members: Array) -> Values:
        """Apply :func:`checks` to one or more baskets."""
        groups = list(self._cut(members, np.arange(len(members)), _CHECKS_PER_BLOCK))
        return self._run(checks, members, groups, "robust tests")
