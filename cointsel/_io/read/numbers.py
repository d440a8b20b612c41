"""Columns of cells to numbers, under one decimal mark for the whole file."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np

from cointsel._io.read.cells import Column, kind, split_unit, to_number

# Accountants mean a negative number by this, statistical offices an unreliable one.
_BRACKETED = re.compile(r"\([\d., ]+\)")
_SENTINELS = (-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)


def read_numbers(
    columns: list[Column], decimal: str | None, sep: str | None, notes: list[str]
) -> dict[str, np.ndarray]:
    """Return the numeric columns by name, adding to ``notes`` what was dropped."""
    numeric, empty, text = [], [], []
    for column in columns:
        kinds = [kind(cell) for cell in column.cells]
        words = [i for i, k in enumerate(kinds) if k in ("text", "date")]
        bracketed = words and all(
            _BRACKETED.fullmatch(str(column.cells[i])) for i in words
        )
        if "number" not in kinds and not bracketed:
            if words:
                text.append(f"{column.label} (as in {column.cells[words[0]]!r})")
            elif column.name:
                empty.append(column.label)
        elif words:
            raise _not_a_number(column, words[0])
        elif not column.name:
            raise ValueError(
                f"{column.at(kinds.index('number'))}: the column has numbers but no "
                "name; name it, or look for a stray separator on that line"
            )
        else:
            numeric.append(column)
    if empty:
        notes.append(f"Dropped empty columns: {', '.join(empty)}.")
    if text:
        notes.append(f"Dropped columns of text: {', '.join(text)}.")
    if not numeric:
        raise ValueError(" ".join(["no column holds numbers.", *notes]))

    if decimal is None:
        decimal = _decimal_mark(numeric, sep)
        for column in numeric:
            _check_grouping(column, decimal)
    values = {column.name: _convert(column, decimal, notes) for column in numeric}
    constant = [
        repr(name)
        for name, x in values.items()
        if np.isfinite(x).sum() > 1 and np.nanmin(x) == np.nanmax(x)
    ]
    if constant:
        notes.append(f"Kept constant columns: {', '.join(constant)}.")
    return values


def _not_a_number(column: Column, i: int) -> ValueError:
    cell = column.cells[i]
    way_out = f'correct it, or pass na_values="{cell}" if it marks a missing value'
    if _BRACKETED.fullmatch(str(cell)):
        way_out = "write it with a minus sign if it is negative, and without brackets"
    return ValueError(f"{column.at(i)}: {cell!r} is not a number; {way_out}")


def _numerals(column: Column) -> Iterator[tuple[int, str]]:
    for i, cell in enumerate(column.cells):
        if isinstance(cell, str) and kind(cell) == "number":
            yield i, split_unit(cell)[0]


def _decimal_mark(columns: list[Column], sep: str | None) -> str:
    """Find the mark from numbers that can be read in only one way."""
    proof: dict[str, str] = {}
    for column in columns:
        for i, numeral in _numerals(column):
            point, comma = to_number(numeral, "."), to_number(numeral, ",")
            if point == comma:
                continue
            mark = "." if comma is None else "," if point is None else ""
            # Where commas or spaces separate the cells, 1.234 is taken as it stands.
            if not mark and "." in numeral and sep in (",", " "):
                mark = "?"
            if mark not in proof:
                proof[mark] = f"{column.at(i)}: {column.cells[i]!r}"
    if "." in proof and "," in proof:
        raise ValueError(
            f"{proof[',']} has a decimal comma, but {proof['.']} has a decimal point; "
            "use one of them throughout"
        )
    if "" in proof and not proof.keys() & {".", ","}:
        raise ValueError(
            f"{proof['']} could have a decimal mark or a thousands separator; "
            'pass decimal="." or decimal=","'
        )
    return "," if "," in proof else "."


def _check_grouping(column: Column, decimal: str) -> None:
    """Refuse 1,234 amid 1.233 and 1.235, where it would be a thousand times off."""
    group = "," if decimal == "." else "."
    numerals = dict(_numerals(column))
    grouped = [i for i, numeral in numerals.items() if group in numeral]
    unclear = [i for i in grouped if to_number(numerals[i], group) is not None]
    fractions = any(isinstance(c, float) and not c.is_integer() for c in column.cells)
    fractions |= any(decimal in numeral for numeral in numerals.values())
    if unclear and unclear == grouped and fractions:
        raise ValueError(
            f"{column.at(unclear[0])}: {column.cells[unclear[0]]!r} could have a "
            "mistyped decimal mark; correct it, or confirm that it counts thousands "
            f'with decimal="{decimal}"'
        )


def _convert(column: Column, decimal: str, notes: list[str]) -> np.ndarray:
    values = np.full(len(column.cells), np.nan)
    units: dict[str, int] = {}
    for i, cell in enumerate(column.cells):
        if isinstance(cell, float):
            values[i], unit = cell, ""
        elif kind(cell) == "number":
            numeral, unit = split_unit(cell)
            number = to_number(numeral, decimal)
            if number is None:
                raise ValueError(
                    f'{column.at(i)}: {cell!r} is not a number with decimal="{decimal}"'
                    "; correct the cell or the option"
                )
            if math.isinf(number):
                raise _not_a_number(column, i)
            values[i] = number
        else:
            continue
        units.setdefault(unit, i)
    if len(units) > 1:
        i, j, *_ = units.values()
        raise ValueError(
            f"{column.at(j)}: {column.cells[j]!r} and {column.cells[i]!r} on line "
            f"{column.lines[i]} are in different units; write them alike"
        )
    if unit := next(iter(units)):
        notes.append(f"Column {column.label} is read as written, less its {unit!r}.")
    low = np.nanmin(values)
    if low in _SENTINELS and not np.any((values > low) & (values < low / 2)):
        notes.append(
            f'Column {column.label} holds {low:g}; pass na_values="{low:g}" '
            "if that marks a missing value."
        )
    return values
