"""Columns of cells to numbers, under one decimal mark for the whole file."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from cointsel._io.read import headings
from cointsel._io.read.cells import NUMBERS, Number, as_text, split_number, to_number
from cointsel._io.read.options import Options, offer
from cointsel._io.read.table import Column
from cointsel._messages import advice, argument, listed

# Accountants mean a negative number by this, statistical offices an unreliable one.
_BRACKETED = re.compile(r"\([\d., ]+\)")
_SENTINELS = (-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)


def read_numbers(
    columns: list[Column], options: Options, sep: str | None, notes: list[str]
) -> dict[str, np.ndarray]:
    """Return the numeric columns by name, adding to ``notes`` what was dropped."""
    numeric = _numeric_columns(columns, options, notes)
    decimal = options.decimal or _decimal_mark(numeric, sep)
    written = [column for column in numeric if not column.is_converted]
    for column in written:
        if options.decimal is None:
            _check_grouping(column, decimal)
        _check_units(column)
    _note_annotations(written, notes)
    values = {column.name: _convert(column, decimal) for column in numeric}
    constant = []
    for column in numeric:
        x = values[column.name]
        low = np.nanmin(x)
        if low == np.nanmax(x) and np.isfinite(x).sum() > 1:
            constant.append(column.label)
        if low in _SENTINELS and not np.any((x > low) & (x < low / 2)):
            option = offer("na_values", [*options.na_values, f"{low:g}"])
            notes.append(
                f"Column {column.label} holds {low:g}; pass {option} "
                "if that marks a missing value."
            )
    if constant:
        notes.append(f"Kept constant columns: {listed(constant)}.")
    return values


def _numeric_columns(
    columns: list[Column], options: Options, notes: list[str]
) -> list[Column]:
    numeric, empty, text, mixed = [], [], [], []
    for column in columns:
        words = _words(column)
        if _is_text(column, words):
            text.append(f"{column.label} (as in {words[0]!r})")
        elif words:
            mixed.append(column)
        elif column.holds(NUMBERS).any():
            numeric.append(column)
        elif column.name:
            empty.append(column.label)
    if mixed:
        raise _not_a_number(mixed, options)
    dropped = []
    counts = Counter(column.name for column in numeric)
    if idle := [c for c in numeric if c.name and counts[c.name] > 1 and _is_idle(c)]:
        numeric = [column for column in numeric if column not in idle]
        names = listed(dict.fromkeys(column.label for column in idle))
        dropped.append(f"Dropped columns of 0 and 1 that share a name: {names}.")
    _check_names(numeric)
    if empty:
        dropped.append(f"Dropped empty columns: {listed(empty, 20)}.")
    if text:
        dropped.append(f"Dropped columns of text: {listed(text)}.")
    if not numeric:
        raise ValueError(" ".join(["no column holds numbers.", *dropped]))
    notes += dropped
    return numeric


def _words(column: Column) -> list[str]:
    """Return the distinct cells that are neither numbers nor missing."""
    if column.is_converted:
        return []
    cells = zip(column.distinct, column.kinds, strict=True)
    words = [as_text(cell) for cell, kind in cells if kind in ("text", "date")]
    if "annotated" in column.kinds and "number" not in column.kinds:
        # Maturities such as 3M and 1Y, or classes such as 1B, are labels.
        annotated = [as_text(cell) for cell in column.distinct]
        if all(re.fullmatch(r"(\d\d?[A-Z])?", text) for text in annotated):
            return [text for text in annotated if text]
    return words


def _is_text(column: Column, words: list[str]) -> bool:
    if not words or all(map(_BRACKETED.fullmatch, words)):
        return False
    if "number" not in column.kinds:
        return len(words) >= column.kinds.count("annotated")
    # A column of remarks may well hold a number here and there.
    return bool(headings.ATTRIBUTE.search(column.name)) and (
        column.holds(["text"]).sum() > column.holds(NUMBERS).sum()
    )


def _is_idle(column: Column) -> bool:
    """Whether a column holds only the 0 and 1 of a chart's markers."""
    cells = {as_text(cell).removesuffix(".0").lower() for cell in column.distinct}
    return cells <= {"0", "1", "", "nan"}


def _check_names(columns: list[Column]) -> None:
    seen: dict[str, Column] = {}
    for column in columns:
        if not column.name:
            raise ValueError(
                f"{column.at(int(column.holds(NUMBERS).argmax()))}: the column has "
                "numbers but no name; name it, or look for a stray separator there"
            )
        if (other := seen.setdefault(column.name, column)) is not column:
            raise ValueError(
                f"columns {other.number} and {column.number} are both called "
                f"{column.label}; rename one"
            )


def _not_a_number(columns: list[Column], options: Options) -> ValueError:
    """Report the first word among numbers, with an option that deals with them all."""
    column = columns[0]
    marks = list(dict.fromkeys(word for other in columns for word in _words(other)))
    word = marks[0]
    way_out = "correct it"
    if _BRACKETED.fullmatch(word):
        way_out = "write it with a minus sign if it is negative, and without brackets"
    elif len(marks) <= 5:
        option = offer("na_values", [*options.na_values, *marks])
        way_out += f", or pass {option} if it marks a missing value"
    else:
        way_out += f" and the like, or pick the series with {argument('series')}"
    i = column.first_row(column.distinct.index(word))
    return ValueError(f"{column.at(i)}: {word!r} is not a number; {way_out}")


def _numbers(column: Column) -> Iterator[tuple[int, Number]]:
    """Yield the numbers that are written as text, by their place in ``distinct``."""
    if not column.is_converted:
        for code, cell in enumerate(column.distinct):
            if isinstance(cell, str) and column.kinds[code] in NUMBERS:
                yield code, split_number(cell)


def _cite(column: Column, code: int) -> str:
    return f"{column.at(column.first_row(code))}: {column.distinct[code]!r}"


def decimal_proofs(columns: list[Column], sep: str | None) -> dict[str, str]:
    """Cite a number that shows each decimal mark, and under "" an unclear one."""
    proofs: dict[str, str] = {}
    for column in columns:
        if column.decimal:
            proofs.setdefault(column.decimal, f"column {column.label}")
        for code, (numeral, *_) in _numbers(column):
            if ("." in proofs and "," not in numeral and numeral.count(".") < 2) or (
                numeral.isdigit()
            ):
                continue
            point, comma = to_number(numeral, "."), to_number(numeral, ",")
            if point == comma:
                continue
            if comma is None or point is None:
                mark = "." if comma is None else ","
            elif "." in numeral and sep in (",", " "):
                continue  # between commas or spaces, 1.234 is taken as it stands
            else:
                mark = ""
            if mark not in proofs:
                proofs[mark] = _cite(column, code)
    return proofs


def _decimal_mark(columns: list[Column], sep: str | None) -> str:
    """Find the mark from numbers that can be read in only one way."""
    proofs = decimal_proofs(columns, sep)
    if "." in proofs and "," in proofs:
        raise ValueError(
            f"{proofs[',']} has a decimal comma, but {proofs['.']} has a decimal "
            "point; use one of them throughout"
        )
    if proofs.keys() == {""}:
        raise ValueError(
            f"{proofs['']} could have a decimal mark or a thousands separator; "
            f"pass {advice(decimal='.')} or {advice(decimal=',')}"
        )
    return "," if "," in proofs else "."


def _check_grouping(column: Column, decimal: str) -> None:
    """Refuse 1,234 amid 1.233 and 1.235, where it would be a thousand times off."""
    group = "," if decimal == "." else "."
    if not any(isinstance(cell, str) and group in cell for cell in column.distinct):
        return
    numerals = {code: number.numeral for code, number in _numbers(column)}
    grouped = [code for code, numeral in numerals.items() if group in numeral]
    unclear = [code for code in grouped if to_number(numerals[code], group) is not None]
    fractions = any(isinstance(c, float) and c % 1 > 0 for c in column.distinct)
    fractions |= any(decimal in numeral for numeral in numerals.values())
    if unclear and unclear == grouped and fractions:
        raise ValueError(
            f"{_cite(column, unclear[0])} could have a mistyped decimal mark; correct "
            f"it, or confirm that it counts thousands with {advice(decimal=decimal)}"
        )


def _check_units(column: Column) -> None:
    units: dict[str, int] = {}
    powers: dict[int, int] = {}
    for code, cell in enumerate(column.distinct):
        if column.kinds[code] in NUMBERS:
            number = split_number(as_text(cell))
            units.setdefault(number.unit, code)
            if number.numeral.strip("0.,"):
                powers.setdefault(number.power, code)
    # Beside plain numbers, the B of "125 B" flags a break; it does not mean billions.
    leap = 0 in powers and len(powers) > 1 and 3 not in powers
    if len(units) > 1 or leap:
        first, second, *_ = units.values() if len(units) > 1 else powers.values()
        raise ValueError(
            f"{_cite(column, second)} and {column.distinct[first]!r} on line "
            f"{column.lines[column.first_row(first)]} are in different units; "
            "write them alike"
        )


def _note_annotations(columns: list[Column], notes: list[str]) -> None:
    """Say what was written beside the numbers, and what became of it."""
    units: dict[str, list[str]] = {}
    flagged, scaled = [], []
    for column in columns:
        _, first = next(_numbers(column), (0, Number("")))
        if first.unit:
            units.setdefault(first.unit, []).append(column.label)
        cells = zip(column.distinct, column.kinds, strict=True)
        annotated = [as_text(cell) for cell, kind in cells if kind == "annotated"]
        flags = [text for text in annotated if split_number(text).flag]
        multiples = [text for text in annotated if split_number(text).power]
        if flags:
            flagged.append(f"{column.label} (as in {flags[0]!r})")
        if multiples:
            scaled.append(f"{column.label} (as in {multiples[0]!r})")
    for unit, names in units.items():
        if len(names) == 1:
            notes.append(f"Column {names[0]} is read as written, less its {unit!r}.")
        else:
            notes.append(f"Columns {listed(names)} are read as written, less {unit!r}.")
    if flagged:
        notes.append(f"Dropped the flags beside the values of {listed(flagged, 4)}.")
    if scaled:
        notes.append(f"Multiplied out the suffixes of {listed(scaled, 4)}.")


def _convert(column: Column, decimal: str) -> np.ndarray:
    if column.is_converted:
        values = column.cells
    else:
        distinct = [x if isinstance(x, float) else math.nan for x in column.distinct]
        for code, number in _numbers(column):
            value = to_number(number.numeral, decimal, number.power)
            if value is None:
                raise ValueError(
                    f"{_cite(column, code)} is not a number with "
                    f"{advice(decimal=decimal)}; correct the cell or the option"
                )
            distinct[code] = value
        values = np.array(distinct)[column.codes]
    if np.isinf(values).any():
        i = int(np.isinf(values).argmax())
        raise ValueError(
            f"{column.at(i)}: {column.text(i)!r} is not a finite number; correct it"
        )
    return values
