"""The grid of lags and ranks, and what each rule picks from it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import softmax
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from cointsel._core.selection.criteria import CRITERIA
from cointsel._core.selection.search import TRACE_ROUTES, Search
from cointsel._input.arguments import choice
from cointsel._input.order import Order
from cointsel._procedures import rank_rules as rules
from cointsel._reporting.plots import canvas as plots
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._results.base import RULE_NAMES, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LETTERS = {"pic": "P", "aic": "A", "bic": "B", "hqic": "H", "hq-pic": "T"}


def as_order(search: Search, rule: str, chosen: Any) -> Order:
    """Label one row of what :meth:`Search.choose` returns."""
    lag, rank, short_run_rank = map(int, chosen)
    searched = search.short_run and rule not in TRACE_ROUTES
    return Order(lag, rank, short_run_rank if searched else None)


class _Choices(Mapping[str, Order]):
    """Rules and their orders, each worked out when it is first read."""

    def __init__(self, names: tuple[str, ...], choose: Callable[[str], Order]) -> None:
        self._orders: dict[str, Order | None] = dict.fromkeys(names)
        self._choose = choose

    def __getitem__(self, rule: str) -> Order:
        order = self._orders[rule] = self._orders[rule] or self._choose(rule)
        return order

    def __contains__(self, rule: object) -> bool:
        return rule in self._orders

    def __iter__(self) -> Iterator[str]:
        return iter(self._orders)

    def __len__(self) -> int:
        return len(self._orders)

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


@dataclass(eq=False, repr=False)
class SelectionResults(Result, tag="selection"):
    """Every lag and rank on one common sample, from ``PICSelector.fit()``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()
    >>> selection = cointsel.PICSelector(data, maxlags=3, deterministic="co").fit()
    >>> selection.grid.shape
    (24, 7)
    >>> selection.best_model("aic").k_ar_diff
    2
    """

    @cached_property
    def _search(self) -> Search:
        critical = rules.critical_values(self._reduced.design, "trace")
        return Search(self._reduced, self.model.short_run, critical)

    @property
    def criterion(self) -> str:
        """The rule behind :attr:`order`."""
        rule = rules.automatic_rule(self._reduced.design)
        return "hq-pic" if self.model.short_run and rule == "pic" else rule

    def _warn_unless_converged(self) -> None:
        if not self._search.converged:
            warnings.warn(
                "The switching algorithm did not converge in every model of the grid, "
                "so some criteria may be slightly too high.",
                ConvergenceWarning,
                stacklevel=4,
            )

    def _choose(self, rule: str) -> Order:
        order = as_order(self._search, rule, self._search.choose(rule))
        self._warn_unless_converged()
        return order

    @cached_property
    def selected(self) -> Mapping[str, Order]:
        """Each rule's order. The trace routes test at 5%, on the common sample."""
        if self.model.short_run:
            return _Choices(self._search.rules, self._choose)
        return {rule: self._choose(rule) for rule in self._search.rules}

    @property
    def order(self) -> Order:
        """PIC's choice; HQ-PIC's if ``short_run``; HQ's in a partial system."""
        return self.selected[self.criterion]

    @cached_property
    def grid(self) -> pd.DataFrame:
        """A row for each model: its fit, its criteria and its PIC weight."""
        scores, pairs = self._search.scores, self._search.pairs
        self._warn_unless_converged()
        columns = {"llf": scores.llf, "n_params": scores.n_params}
        columns |= {name: scores[name] for name in CRITERIA}
        columns["weight"] = softmax(-scores.pic / 2)
        n_ranks = scores.llf.shape[1]
        pair, rank = np.divmod(np.arange(scores.llf.size), n_ranks)
        codes = [pairs[pair, 0], rank, pairs[pair, 1]][: 2 + self.model.short_run]
        order = np.lexsort(codes[::-1])
        index = pd.MultiIndex(
            [np.arange(code.max() + 1) for code in codes],
            [code[order] for code in codes],
            names=Order._fields[: len(codes)],
            verify_integrity=False,
        )
        return pd.DataFrame(
            {name: a.ravel()[order] for name, a in columns.items()}, index
        )

    def best_model(self, criterion: str | None = None) -> Any:
        """Return the chosen model, unfitted, on the whole sample.

        Parameters
        ----------
        criterion : str, optional
            A key of :attr:`selected`; by default the rule behind :attr:`order`.

        Returns
        -------
        PartialVECM or ReducedRankVECM
            The latter if the short-run rank was searched.
        """
        rule = choice(
            "criterion",
            self.criterion if criterion is None else criterion,
            self.selected,
        )
        return self.model._build(self.selected[rule])

    def _view(self, criterion: str | None) -> tuple[str, pd.DataFrame, list[list[str]]]:
        """Return a title, the distances from the best model, and the marked cells."""
        shown = (
            rules.automatic_rule(self._reduced.design)
            if criterion is None
            else criterion
        )
        values = self.grid[choice("criterion", shown, CRITERIA)]
        gaps = (values - values.min()).groupby(level=[1, 0]).min().unstack()
        marks: dict[tuple[int, int], str] = {}
        for rule, letter in _LETTERS.items():
            if rule in self.selected:
                lag, rank, _ = self.selected[rule]
                marks[rank, lag] = marks.get((rank, lag), "") + letter
        cells = [
            [
                f"{marks.get((rank, lag), '')} {text.fixed(gap, 1)}".strip()
                for lag, gap in row.items()
            ]
            for rank, row in gaps.iterrows()
        ]
        best = ", at the best short-run rank" * self.model.short_run
        return f"{RULE_NAMES[shown]} above its minimum{best}", gaps, cells

    def _legend(self) -> str:
        return ", ".join(
            f"{letter} {RULE_NAMES[rule]}"
            for rule, letter in _LETTERS.items()
            if rule in self.selected
        )

    def _lag_notes(self, k_ar_diff: int) -> list[str]:
        maxlags = self.model.maxlags
        if self._thin:
            return [
                f"With maxlags={maxlags} the largest model nearly uses up the sample, "
                "which draws every criterion toward it. Trust a smaller maxlags more."
            ] * (maxlags > 0)
        longer = f"The lag is at maxlags={maxlags}; a longer one may be better still."
        return [longer] * (k_ar_diff == maxlags)

    def _notes(self) -> list[str]:
        order, name = self.order, RULE_NAMES[self.criterion]
        short_run = f" and short-run rank {order.short_run_rank}" * self.model.short_run
        notes = [
            f"Winners in the grid: {self._legend()}.",
            f"{name} (*) selects {text.count(order.k_ar_diff, 'lagged difference')} "
            f"and cointegrating rank {order.coint_rank}{short_run}.",
        ]
        others = [
            RULE_NAMES[r] for r in ("pic", "bic", "hqic") if self.selected[r] != order
        ]
        if others:
            notes.append(
                f"Of the consistent criteria, {text.listing(others)} would choose "
                "otherwise: check that your conclusions hold in that model too."
            )
        if self.grid["weight"].max() < 0.8:
            notes.append(
                f"The best model by PIC has only {self.grid['weight'].max():.0%} of "
                "the weight."
            )
        notes += self._lag_notes(order.k_ar_diff)
        if cause := rules.missing_table(self._reduced.design):
            notes.append(f"The routes through the trace test are unavailable: {cause}.")
        if self._sample.conditioning:
            notes.append(
                "In a partial system PIC and BIC understate the rank in short "
                "samples, so HQ decides."
            )
        return (
            notes
            + self._ceiling_note(order.coint_rank, "The selected rank")
            + self._data_notes()
        )

    def summary(self, criterion: str | None = None) -> Summary:
        """Summarise the grid, each rule's choice and the runners-up.

        Parameters
        ----------
        criterion : {"pic", "aic", "bic", "hqic"}, optional
            Whose values fill the grid; by default PIC's, or HQ's in a partial system.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        title, gaps, cells = self._view(criterion)
        axes = ["lags", "rank", "short-run rank"][: 2 + self.model.short_run]
        choices = [
            [
                text.marked(RULE_NAMES[rule], rule == self.criterion).strip(),
                *("-" if n is None else n for n in order[: len(axes)]),
            ]
            for rule, order in self.selected.items()
        ]
        leaders = self.grid["weight"].nlargest(5).items()
        weights = [
            [i + 1, *order, text.pvalue(weight)]
            for i, (order, weight) in enumerate(leaders)
        ]
        return Summary(
            [
                self._heading(
                    "Lag and rank selection",
                    ("Lagged differences", f"0 to {self.model.maxlags}"),
                    lag=False,
                ),
                Table(
                    title,
                    ["rank", *(text.count(k, "lag") for k in gaps)],
                    ([r, *row] for r, row in enumerate(cells)),
                ),
                Table("Selected", ["rule", *axes], choices),
                Table(
                    "Leading models by PIC weight", ["place", *axes, "weight"], weights
                ),
            ],
            self._notes(),
        )

    def plot(self, criterion: str | None = None, figsize: plots.Size = None) -> Figure:
        """Draw the grid as a heat map.

        Parameters
        ----------
        criterion : {"pic", "aic", "bic", "hqic"}, optional
            As in :meth:`summary`.
        figsize : tuple, optional
            Width and height in inches.

        Returns
        -------
        Figure
            Better models are darker.
        """
        title, gaps, cells = self._view(criterion)
        shade = 1 - np.log1p(gaps) / np.log1p(gaps.max(axis=None))
        shade = shade.rename_axis(
            index="cointegrating rank", columns="lagged differences"
        )
        return plots.heat_map(
            shade, cells, title, f"winners: {self._legend()}", figsize
        )
