"""The grid of lags and ranks, and what each rule picks from it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from cointsel._core.selection.criteria import CRITERIA
from cointsel._core.selection.search import Search
from cointsel._input.arguments import choice
from cointsel._input.order import Order
from cointsel._input.reduction import LaggedSample
from cointsel._io.saved.registry import saved_as
from cointsel._messages import ConvergenceWarning
from cointsel._procedures.rules import RULES, OrderEvidence, automatic_rule


class _Choices(Mapping[str, Order]):
    """Rules and their orders, each worked out when it is first read."""

    def __init__(self, names: Sequence[str], choose: Callable[[str], Order]) -> None:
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


@saved_as("selection_record")
@dataclass(frozen=True)
class Selection:
    """Every model nested in the one at the lag of ``data``."""

    data: LaggedSample
    short_run: bool
    normalization: str = "invariant"
    df_correction: bool = False

    @cached_property
    def evidence(self) -> OrderEvidence:
        """What the rules look at."""
        sample = self.data.sample
        search = Search(
            self.data.reduced,
            self.short_run,
            self.normalization == "leading",
            self.df_correction,
        )
        return OrderEvidence(search, sample, sample.levels)

    def _warn_unless_converged(self) -> None:
        if not self.evidence.search.converged:
            warnings.warn(
                "The switching algorithm did not converge in every model of the grid, "
                "so some criteria may be slightly too high.",
                ConvergenceWarning,
                stacklevel=4,
            )

    def _apply(self, rule: str) -> Order:
        order = self.evidence.label(rule, self.evidence.choose(rule))
        self._warn_unless_converged()
        return order

    @cached_property
    def orders_from_tables(self) -> dict[str, Order]:
        """The choices that depend on critical values."""
        rules = (rule for rule in self.evidence.rules() if RULES[rule].uses_tables)
        return {rule: self._apply(rule) for rule in rules}

    def _choose(self, rule: str) -> Order:
        if RULES[rule].uses_tables and rule in self.orders_from_tables:
            return self.orders_from_tables[rule]
        return self._apply(rule)

    @cached_property
    def selected(self) -> Mapping[str, Order]:
        """Each rule's order, worked out when it is first read."""
        return _Choices(self.evidence.rules(), self._choose)

    @cached_property
    def grid(self) -> pd.DataFrame:
        """A row for each model: its fit, its criteria and its PIC weight."""
        scores, pairs = self.evidence.search.scores, self.evidence.search.pairs
        self._warn_unless_converged()
        columns = {"llf": scores.llf, "n_params": scores.n_params}
        columns |= {name: scores[name] for name in CRITERIA}
        columns["weight"] = softmax(-scores.pic / 2)
        n_ranks = scores.llf.shape[1]
        pair, rank = np.divmod(np.arange(scores.llf.size), n_ranks)
        codes = [pairs[pair, 0], rank, pairs[pair, 1]][: 2 + self.short_run]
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

    def distances(self, criterion: str | None) -> tuple[str, pd.DataFrame]:
        """Return a criterion, and its excess over its minimum by rank and lag."""
        if criterion is None:
            criterion = automatic_rule(self.data.design)
        values = self.grid[choice("criterion", criterion, CRITERIA)]
        return criterion, (values - values.min()).groupby(level=[1, 0]).min().unstack()
