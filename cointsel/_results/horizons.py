"""What results by horizon and shock share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cointsel._core.dynamics import responses
from cointsel._core.linalg import Array
from cointsel._reporting.render.summary import Summary, Table
from cointsel._results.base import Result


@dataclass(eq=False, repr=False)
class ByHorizon(Result):
    """The effects of a fitted system's shocks, up to a horizon."""

    _fit: Any
    periods: int

    @property
    def names(self) -> list[Any]:
        """The labels of the responses and shocks: modelled, then conditioning."""
        return list(self._sample.series)

    @property
    def _order(self) -> Array:
        return responses.causal_order(self._reduced.design)

    def _tables(
        self,
        title: str,
        caption: str,
        values: Array,
        first: int,
        write: Callable[[float], str],
    ) -> Summary:
        """Make a table of horizons by shocks from ``values[variable]``."""
        tables = [
            Table(
                f"{caption} {name}, by shock",
                ["horizon", *self.names],
                ([h, *map(write, row)] for h, row in enumerate(block, first)),
            )
            for name, block in zip(self.names, values, strict=True)
        ]
        notes = [
            "The shocks are orthogonalised in the order "
            f"{', '.join(str(self.names[i]) for i in self._order)}."
        ]
        if self._sample.conditioning:
            notes.append(
                "The conditioning variables follow a marginal model: a regression on "
                "the relations, lags and terms."
            )
        return Summary(
            [self._heading(title, self._fit._rank_row()), *tables],
            notes + self._data_notes(),
        )
