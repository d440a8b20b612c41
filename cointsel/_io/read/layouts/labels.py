"""Name series by the labels beside them, and pick some by name or by label."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from cointsel._io.read import headings, source
from cointsel._io.read.cells import as_text
from cointsel._io.read.options import offer
from cointsel._io.read.table import Column, named
from cointsel._messages import keyword, listed

MAX_SERIES = 10_000


def group(columns: Sequence[Column], rows: int) -> np.ndarray:
    """Number the combinations of labels, in the order in which they first occur."""
    codes = np.zeros(rows, int)
    for column in columns:
        codes = pd.factorize(codes * len(column.distinct) + column.codes)[0]
    return codes


def count_groups(columns: Sequence[Column]) -> int:
    """Count the combinations of labels."""
    return int(group(columns, len(columns[0])).max()) + 1 if columns else 1


def is_numeric(column: Column) -> bool:
    """Whether a column holds numbers and no words."""
    if column.is_converted:
        return not np.isnan(column.cells).all()
    return "number" in column.kinds and not {"text", "date"} & {*column.kinds}


def fill_down(column: Column) -> Column:
    """Repeat a label that is written on the first of its rows only."""
    rows = np.where(column.holds(["blank"]), 0, np.arange(len(column)))
    return replace(column, cells=column.cells[np.maximum.accumulate(rows)])


def name_series(columns: list[Column]) -> list[str]:
    """Name each row by the fewest labels that tell it from the others."""
    worded = [column for column in columns if not is_numeric(column)]
    worded.sort(key=_is_remark)
    chosen = _fewest(worded)
    if not chosen and len(columns[0]) == 1:
        telling = [column for column in worded if len(column.text(0)) > 2]
        chosen = (telling or worded)[:1]
    parts = [_shortest(column, columns).texts for column in chosen]
    names = ["_".join(filter(None, words)) for words in zip(*parts, strict=True)]
    names = [" ".join(name.split()) for name in names] or [""] * len(columns[0])
    # Numbers make poor names, so they are added only where words do not suffice.
    for column in filter(is_numeric, columns):
        counts = Counter(names)
        longer = [
            name if name and counts[name] == 1 else f"{name or column.key}_{number}"
            for name, number in zip(names, column.texts, strict=True)
        ]
        if len(set(longer)) > len(counts):
            names = longer
    return names


def _is_remark(column: Column) -> bool:
    return bool(headings.ATTRIBUTE.search(column.name)) or "blank" in column.kinds


def _fewest(columns: list[Column]) -> list[Column]:
    """Take columns from the left while they add something, then drop the spare ones."""
    chosen: list[Column] = []
    for column in columns:
        if count_groups([*chosen, column]) > count_groups(chosen):
            chosen.append(column)
    for column in reversed(chosen.copy()):
        rest = [other for other in chosen if other is not column]
        if count_groups(rest) == count_groups(chosen):
            chosen = rest
    return chosen


def _shortest(label: Column, columns: list[Column]) -> Column:
    """Swap a label for its code, as Germany for DE, where the file has both."""

    def length(column: Column) -> int:
        return sum(len(as_text(cell)) for cell in column.distinct)

    def is_code(column: Column) -> bool:
        if not np.array_equal(column.codes, label.codes) or "blank" in column.kinds:
            return False
        adjoins = column.number == label.number - 1
        if is_numeric(column):
            # A column with a different number in each row is a row counter, not a
            # label.
            long = length(label) > 20 * len(label.distinct)
            return adjoins and long and len(label.distinct) < len(label)
        return bool(headings.CODE.search(column.name))

    return min([label, *filter(is_code, columns)], key=length)


def keep_rows(columns: list[Column], where: Mapping[str, list[str]]) -> list[Column]:
    """Keep the rows that have one of the wanted labels in each of some columns."""
    if not where:
        return columns
    keep = np.ones(len(columns[0]), bool)
    for column, labels in zip(
        named(columns, where, "where"), where.values(), strict=True
    ):
        texts = [as_text(cell) for cell in column.distinct]
        wanted = _matches(
            texts, labels, f"{keyword('where')}: {column.label} has no label"
        )
        keep &= np.isin(column.codes, wanted)
    if not keep.any():
        raise ValueError(
            f"{keyword('where')}: no row has all of these labels; ask for fewer"
        )
    return [column.take(keep) for column in columns]


def pick(names: list[str], wanted: list[str] | None) -> list[int]:
    """Return the positions of the wanted series, in the order asked for."""
    if wanted is None:
        return list(range(len(names)))
    return _matches(names, wanted, f"{keyword('series')}: there is no series")


def _matches(names: list[str], wanted: list[str], problem: str) -> list[int]:
    found: list[int] = []
    for word in wanted:
        pattern = re.compile(".*".join(map(re.escape, word.split("*"))), re.DOTALL)
        matches = [i for i, name in enumerate(names) if name == word]
        matches = matches or [i for i, n in enumerate(names) if pattern.fullmatch(n)]
        if not matches:
            like = [name for name in names if word.lower() in name.lower()]
            like = like or get_close_matches(word, names[:MAX_SERIES])
            choices = [repr(name) for name in dict.fromkeys(like + names) if name]
            raise ValueError(f"{problem} {word!r}; choose from {listed(choices)}")
        found += matches
    return list(dict.fromkeys(found))


def check_count(
    series: int, dates: int, names: list[str], labels: list[Column]
) -> None:
    """Refuse a frame too large to be of use, and show how to pick from it."""
    if series <= MAX_SERIES and 8 * series * dates <= source.MAX_BYTES:
        return
    ways = offer("series", names[:2])
    if labels:
        column = max(labels, key=lambda column: len(column.distinct))
        ways += f" or {offer('where', {column.key: column.text(0)})}"
    raise ValueError(
        f"there are {series:,} series on {dates:,} dates, too many for one frame; "
        f"pick some, as in {ways}"
    )
