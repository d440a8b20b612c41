"""Missing values: trimmed at the ends of a sample, and omitted or refused within."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.caveats import Caveat
from cointsel._input.columns import Columns
from cointsel._input.dates.calendar import (
    day_steps,
    describe_row,
    format_date,
    is_dates,
)
from cointsel._input.dates.schedule import is_within_week
from cointsel._input.holes import MOST_HOLES
from cointsel._messages import advice, either

# The days in each period that data can be averaged over.
_FREQUENCIES = {
    "W": (7, "weekly"),
    "M": (30.4, "monthly"),
    "Q": (91, "quarterly"),
    "Y": (365, "annual"),
}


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


def ragged_caveats(
    whole: pd.Index, span: slice, blocks: dict[str, Array], given: dict[str, Columns]
) -> list[Caveat]:
    """Name the series whose latest values are trimmed, because others end earlier."""
    names = [
        str(label)
        for name in ("endog", "conditioning")
        if name in given
        for label, column in zip(
            given[name].labels, blocks[name][span.stop :].T, strict=True
        )
        if not np.isnan(column).all()
    ]
    return (
        [Caveat("ragged", {"names": names, "last": format_date(whole[span.stop - 1])})]
        if names
        else []
    )


def _refuse_slower_series(index: pd.Index, label: Hashable, known: Array) -> None:
    """Recognise a quarterly series in a monthly table, or the like."""
    rows = np.flatnonzero(known)
    if (
        len(rows) < 4
        or np.diff(rows).min() < 2
        or np.diff(rows).max() > 1.5 * np.median(np.diff(rows))
    ):
        return
    step = np.median(np.diff(rows))
    problem = f"The column {label!r} has a value only every {step:.0f} rows"
    days = np.median(day_steps(index[rows])) if is_dates(index) else 0
    for code, (length, adjective) in _FREQUENCIES.items():
        if abs(days / length - 1) < 0.1:
            method = "asfreq" if isinstance(index, pd.PeriodIndex) else "to_period"
            remedy = either(
                f'data.groupby(data.index.{method}("{code}")).mean()',
                f"--average {code}",
            )
            raise ValueError(
                f"{problem}: it is {adjective}, and other series are more frequent. "
                f"Leave it out, or take {adjective} means of all with {remedy}."
            )
    raise ValueError(f"{problem}. Leave it out, or give all series its frequency.")


def _way_past(index: pd.Index, missing: str, share: float) -> str:
    if missing not in ("drop", "omit"):
        return 'Pass missing="drop" to trim incomplete rows at the two ends, or "omit".'
    ways = []
    if share <= MOST_HOLES:
        ways.append(
            f"Use {advice(missing='omit')} to leave out the observations that need it."
        )
    else:
        ways.append(
            f"With {share:.0%} of the rows incomplete the tests would not hold if they "
            "were omitted. Leave out the series, or shorten the sample."
        )
    if is_within_week(index):
        remedy = either("dropna()", "--drop-closed")
        ways.append(f"Days on which a market was closed can go with {remedy}.")
    return " ".join(ways)


def _common_span(index: pd.Index, labels: list[Hashable], known: Array) -> slice:
    first, last = known.argmax(axis=0), len(index) - known[::-1].argmax(axis=0)
    if first.max() >= last.min():
        raise ValueError(
            f"The series do not overlap: {labels[last.argmin()]!r} ends at "
            f"{describe_row(index, last.min() - 1)}, and {labels[first.argmax()]!r} "
            f"starts at {describe_row(index, first.max())}. Leave one out."
        )
    return slice(int(first.max()), int(last.min()))


def complete_rows(
    index: pd.Index, blocks: dict[str, Array], given: dict[str, Columns], missing: str
) -> slice:
    """Find the span from the first complete row to the last, and check its holes."""
    span = slice(0, len(index))
    if not any(np.isnan(block.sum()) for block in blocks.values()):
        return span
    known = ~np.isnan(np.hstack(list(blocks.values())))
    labels = [label for name in blocks for label in given[name].labels]
    undefined = {k: v for name in blocks for k, v in given[name].undefined.items()}
    for label, column in zip(labels, known.T, strict=True):
        if not column.any():
            raise ValueError(
                _undefined(label, "any row")
                if undefined.get(label)
                else f"The column {label!r} has no values. Drop it."
            )
        _refuse_slower_series(index, label, column)
    if missing in ("drop", "omit"):
        span = _common_span(index, labels, known)
    holes = np.argwhere(~known[span]) + np.array([span.start, 0])
    for row, column in holes:
        if index[row] in undefined.get(labels[column], ()):
            raise ValueError(_undefined(labels[column], describe_row(index, row)))
    share = 1 - known[span].all(axis=1).mean()
    if len(holes) and (missing != "omit" or share > MOST_HOLES):
        row, column = holes[0]
        raise ValueError(
            f"The column {labels[column]!r} has no value at "
            f"{describe_row(index, row)}. {_way_past(index, missing, share)}"
        )
    complete = np.flatnonzero(known.all(axis=1))
    return slice(int(complete[0]), int(complete[-1]) + 1)
