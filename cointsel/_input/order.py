"""The lag and ranks of a model."""

from __future__ import annotations

from typing import NamedTuple


class Order(NamedTuple):
    """A model's lag and ranks; ``short_run_rank`` is ``None`` unless it was searched.

    Examples
    --------
    >>> from cointsel import Order
    >>> Order(2, 1)
    Order(k_ar_diff=2, coint_rank=1, short_run_rank=None)
    """

    k_ar_diff: int
    coint_rank: int
    short_run_rank: int | None = None


Order.__module__ = "cointsel"  # so that a pickled Order names no private module
