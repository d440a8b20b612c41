"""Tables with a row for each series, whose dates run across."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from cointsel._io.read import headings
from cointsel._io.read.cells import (
    EMPTY,
    as_text,
)
from cointsel._io.read.layouts import labels
from cointsel._io.read.options import Options
from cointsel._io.read.table import (
    CellGrid,
    Column,
    filled_rows,
    named,
    objects,
)
from cointsel._messages import listed


def transpose(
    table: CellGrid, options: Options, notes: list[str]
) -> tuple[Column, list[Column]]:
    """Return the dates as a column, and a column for each series."""
    start = table.across[0]
    before = [part for column in table.columns[:start] for part in _unpack(column)]
    places = [j - start + len(before) for j in table.across]
    columns = labels.keep_rows(before + table.columns[start:], options.where)
    filled = filled_rows([columns[j] for j in places])
    if not filled.any():
        raise ValueError("the rows hold no numbers")
    others = [c for j, c in enumerate(columns) if j not in places]
    before = columns[: places[0]] or others
    if options.dimensions:
        before = named(others, options.dimensions, "dimensions")
    names = _names(before, columns[0].lines, notes)
    rows = _chosen_rows(names, filled, options, notes)
    labels.check_count(len(rows), len(places), names, before)
    numeric = [c for c in columns[places[0] :] if c in others and "number" in c.kinds]
    if numeric:
        left = listed([column.label for column in numeric])
        notes.append(f"Dropped columns that are not headed by a date: {left}.")

    dated = [columns[j].take(np.array(rows)) for j in places]
    return _as_columns(dated, [names[i] for i in rows], table.heading_line)


def _chosen_rows(
    names: list[str], filled: np.ndarray, options: Options, notes: list[str]
) -> list[int]:
    """Return the rows that were asked for, or else all that hold numbers."""
    if options.series is None and not filled.all():
        empty = [repr(names[i]) for i in np.flatnonzero(~filled)]
        notes.append(f"Dropped empty series: {listed(empty)}.")
    rows = [
        i for i in labels.pick(names, options.series) if options.series or filled[i]
    ]
    if (
        len(rows) > 2
        and options.series is None
        and headings.TOTAL.fullmatch(names[rows[-1]])
    ):
        notes.append(
            f"The last row, {names[rows[-1]]!r}, is read as a series; leave it out of "
            "a model that has its parts."
        )

    return rows


def _as_columns(
    dated: list[Column], names: list[str], heading_line: int
) -> tuple[Column, list[Column]]:
    """Turn a column for each date into one of dates and one for each series."""
    used = np.flatnonzero([not column.holds(EMPTY).all() for column in dated])
    if len(used):
        dated = dated[used[0] : used[-1] + 1]
    cells = np.column_stack([column.cells for column in dated])
    texts = objects([column.name for column in dated])
    decimal = max(column.decimal for column in dated)
    series = [
        Column(name, k + 1, cells[k], np.full(len(texts), line), texts, decimal)
        for k, (name, line) in enumerate(zip(names, dated[0].lines, strict=True))
    ]
    numbers = objects([column.number for column in dated])
    lines = np.full(len(texts), heading_line)
    return Column("", 0, texts, lines, numbers), series


def _unpack(column: Column) -> list[Column]:
    r"""Split a column of several labels, headed like ``unit,geo\time``."""
    names = column.name.partition("\\")[0].split(",")
    if len(names) == 1:
        return [replace(column, name=names[0].strip())]
    parts = [as_text(cell).split(",") for cell in column.distinct]
    if any(len(labels) != len(names) for labels in parts):
        return [column]
    return [
        replace(column, name=name.strip(), cells=objects(cells)[column.codes])
        for name, cells in zip(names, zip(*parts, strict=True), strict=True)
    ]


def _names(columns: list[Column], lines: np.ndarray, notes: list[str]) -> list[str]:
    if all(column.holds(["blank"]).all() for column in columns):
        notes.append("The rows have no labels, so they are named by their lines.")
        return [f"line{line}" for line in lines]
    names = labels.name_series(columns)
    if len(set(names)) < len(names) or not all(names):
        names = labels.name_series([labels.fill_down(column) for column in columns])
    names = [name or f"line{line}" for name, line in zip(names, lines, strict=True)]
    seen: dict[str, int] = {}
    for i, name in enumerate(names):
        earlier = seen.setdefault(name, i)
        if earlier == i:
            continue
        # Only a subheading between them makes two rows of one name different series.
        if lines[i] - lines[earlier] == i - earlier:
            raise ValueError(
                f"lines {lines[earlier]} and {lines[i]} are both labelled {name!r}; "
                "delete or rename one"
            )
        names[i] = f"{name}_line{lines[i]}"
        notes.append(f"The name {name!r} recurs, and then becomes {names[i]!r}.")
    return names
