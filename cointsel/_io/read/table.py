"""What every format hands over: a table of named columns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cointsel._io.read.cells import EMPTY, Cell, Kind, as_text, kind
from cointsel._messages import keyword, listed

_SAMPLE = 200


@dataclass(frozen=True, eq=False)
class Column:
    """A column of the file, or a series gathered from several of its places.

    Attributes
    ----------
    name : str
        The heading, which may be empty.
    number : int
        The position, counted from 1.
    cells : ndarray or DatetimeIndex
        Objects (text and floats), or else what pandas has already converted: float64
        with NaN where missing, or dates.
    lines : ndarray
        Each cell's line in the file.
    headings : ndarray, optional
        Each cell's column in the file, where that is not this one.
    decimal : str
        The decimal mark with which pandas converted the cells, if they showed one.
    """

    name: str
    number: int
    cells: Any
    lines: np.ndarray
    headings: np.ndarray | None = None
    decimal: str = ""

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def label(self) -> str:
        """The column as messages name it."""
        return repr(self.name) if self.name else f"number {self.number}"

    @property
    def key(self) -> str:
        """The column as options name it."""
        return self.name or f"column{self.number}"

    @property
    def is_converted(self) -> bool:
        """Whether the cells are float64 already."""
        return bool(self.cells.dtype == float)

    def at(self, i: int) -> str:
        """The place of a cell, for messages."""
        label = self.label if self.headings is None else repr(self.headings[i])
        return f"line {self.lines[i]}, column {label}"

    def text(self, i: int) -> str:
        """One cell as it would be typed."""
        return as_text(_tidy(self.cells[i]))

    def take(self, rows: np.ndarray) -> Column:
        """Keep some rows, given by position or by a mask."""
        headings = None if self.headings is None else self.headings[rows]
        return replace(
            self, cells=self.cells[rows], lines=self.lines[rows], headings=headings
        )

    @cached_property
    def sample(self) -> list[Cell]:
        """Cells from all over the column: enough to tell what it holds."""
        rows = np.linspace(0, len(self) - 1, min(len(self), _SAMPLE)).round()
        return [_tidy(cell) for cell in self.cells[rows.astype(int)].tolist()]

    def mostly(self, test: Callable[[Cell], bool]) -> bool:
        """Whether most cells pass a test."""
        return 2 * sum(map(test, self.sample)) > len(self.sample)

    # Long tables repeat a few labels many times, so each is looked at only once.
    @cached_property
    def _factors(self) -> tuple[np.ndarray, list[Cell]]:
        codes, raw = pd.factorize(self.cells, use_na_sentinel=False)
        if self.is_converted:
            return codes, raw.tolist()
        numbered: dict[Cell, int] = {}
        merged = [numbered.setdefault(_tidy(cell), len(numbered)) for cell in raw]
        return np.array(merged, int)[codes], list(numbered)

    @property
    def distinct(self) -> list[Cell]:
        """The different cells, in the order in which they first occur."""
        return self._factors[1]

    @property
    def codes(self) -> np.ndarray:
        """Each row's position in ``distinct``."""
        return self._factors[0]

    @cached_property
    def kinds(self) -> list[Kind]:
        """What each of the ``distinct`` cells holds."""
        return [kind(cell) for cell in self.distinct]

    @property
    def texts(self) -> list[str]:
        """All cells as they would be typed."""
        return objects([as_text(cell) for cell in self.distinct])[self.codes].tolist()

    def first_row(self, code: int) -> int:
        """The first row that holds one of the ``distinct`` cells."""
        return int((self.codes == code).argmax())

    def holds(self, kinds: Sequence[str]) -> np.ndarray:
        """Mark the rows whose cell is of one of these kinds."""
        if self.is_converted:
            return np.where(np.isnan(self.cells), "blank" in kinds, "number" in kinds)
        return np.array([k in kinds for k in self.kinds], bool)[self.codes]


@dataclass(frozen=True)
class CellGrid:
    """The columns of a file.

    Attributes
    ----------
    columns : list of Column
    across : list of int
        The positions of the columns that are headed by dates, if dates run across.
    heading_line : int
        The line of those dates.
    index : Index, optional
        The dates, where the file declares them apart from the columns.
    sep : str, optional
        The separator of a text file.
    assumed_encoding : str
        The code page, if it is a guess.
    """

    columns: list[Column]
    across: Sequence[int] = ()
    heading_line: int = 0
    index: pd.Index | None = None
    sep: str | None = None
    assumed_encoding: str = ""


def _tidy(cell: Cell | pd.Timestamp) -> Cell:
    if isinstance(cell, float):
        return cell
    if isinstance(cell, str):
        stripped = cell.strip()
        return cell if stripped == cell else stripped  # a missing mark keeps its class
    return "" if cell is pd.NaT else cell.isoformat().removesuffix("T00:00:00")


def objects(cells: Sequence[Cell]) -> np.ndarray:
    """Put cells in an array as they are."""
    return np.array(cells, dtype=object)


def column_of(cells: Sequence[Cell]) -> Column:
    """Make a nameless column, to put a test for columns to other cells."""
    return Column("", 0, objects(cells), np.zeros(len(cells), int))


def filled_rows(columns: Sequence[Column]) -> np.ndarray:
    """Mark the rows in which some column has something."""
    filled = np.zeros(len(columns[0]), bool)
    for column in sorted(columns, key=lambda column: not column.is_converted):
        rest = np.flatnonzero(~filled)
        filled[rest] = ~column.take(rest).holds(EMPTY)
    return filled


def named(columns: Sequence[Column], names: Iterable[str], option: str) -> list[Column]:
    """Look up the columns that an option names."""
    by_name = {f"column{column.number}": column for column in columns}
    by_name |= {column.key: column for column in reversed(columns)}
    for name in names:
        if name not in by_name:
            choices = listed([repr(column.key) for column in columns], 20)
            raise ValueError(
                f"{keyword(option)}: there is no column {name!r}; choose from {choices}"
            )
    return [by_name[name] for name in names]
