"""Missing values: trimmed at the two ends of a sample, and refused within it."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.caveats import Caveat
from cointsel._input.columns import Columns
from cointsel._input.dates.calendar import describe_row


def _undefined(label: Hashable, place: str) -> str:
    return (
        f"The term {label} is not defined at {place}, as the logarithm or root of a "
        "negative number is not. Correct the data, transform them in another way or "
        "shorten the sample."
    )


def trimming_caveats(
    whole: pd.Index, span: slice, given: dict[str, Columns]
) -> list[Caveat]:
    """Count the rows that were trimmed, and name the terms that are to blame."""
    if span.stop - span.start == len(whole):
        return []
    caveats = [Caveat("trimmed", {"first": span.start, "last": len(whole) - span.stop})]
    cut = [*range(span.start), *range(span.stop, len(whole))]
    for columns in given.values():
        for label in columns.labels:
            undefined = columns.undefined.get(label)
            rows = [row for row in cut if whole[row] in undefined] if undefined else []
            if rows:
                values = {"term": str(label), "first": describe_row(whole, rows[0])}
                caveats.append(Caveat("undefined_term", values | {"count": len(rows)}))
    return caveats


def complete_rows(
    index: pd.Index, blocks: dict[str, Array], given: dict[str, Columns], missing: str
) -> slice:
    """Find the span of complete rows, and refuse holes within it."""
    holes = {
        name: np.isnan(block) for name, block in blocks.items() if np.isnan(block.sum())
    }
    span = slice(0, len(index))
    for name, hole in holes.items():
        if hole.all(axis=0).any():
            label = given[name].labels[hole.all(axis=0).argmax()]
            if given[name].undefined.get(label):
                raise ValueError(_undefined(label, "any row"))
            raise ValueError(f"The column {label!r} has no values. Drop it.")
        if missing == "drop":
            first = (~hole).argmax(axis=0).max()
            last = len(index) - (~hole[::-1]).argmax(axis=0).max()
            span = slice(max(span.start, int(first)), min(span.stop, int(last)))
    if span.start >= span.stop:
        raise ValueError(
            "No row has a value in every column: the series do not overlap."
        )
    for name, hole in holes.items():
        if hole[span].any():
            row, column = np.argwhere(hole[span])[0]
            row, label = span.start + row, given[name].labels[column]
            if index[row] in given[name].undefined.get(label, ()):
                raise ValueError(_undefined(label, describe_row(index, row)))
            way_out = (
                "Fill the gap, or keep the rows on one side of it; holidays in daily "
                "data can go with dropna()."
                if missing == "drop"
                else 'Pass missing="drop" to trim incomplete rows at the two ends.'
            )
            raise ValueError(
                f"The column {label!r} has no value at {describe_row(index, row)}. "
                f"{way_out}"
            )
    return span
