"""Delimited text to a table.

A small file is split cell by cell. In a large one, the head and the tail show the
layout, and pandas parses the rows from the first observation to the last.
"""

from __future__ import annotations

import csv
import io
import re
import warnings
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from cointsel._io.read.cells import EMPTY, MISSING, NUMBERS, Row, as_text
from cointsel._io.read.formats import delimited
from cointsel._io.read.formats.frames import mark_missing
from cointsel._io.read.layouts.rows import find_table
from cointsel._io.read.numbers import decimal_proofs
from cointsel._io.read.options import Options
from cointsel._io.read.source import MEGABYTE
from cointsel._io.read.table import CellGrid, Column

LARGE_LINES = 2000
HEAD_LINES, TAIL_LINES = 120, 60
# Numbers that pandas cannot convert are held as text, at some 60 bytes each.
_MOST_TEXT_NUMBERS = 10_000_000
_MISSING = sorted(
    {spelt for mark in MISSING for spelt in (mark, mark.upper(), mark.title())}
    | {"NaN"}
)
_SHAPES = bytes.maketrans(b"123456789E", b"000000000e")


class _IrregularError(ValueError):
    """The middle of the file is not like its head and tail."""


@dataclass(frozen=True)
class _Body:
    """The lines from the first observation to the last, as ``content[start:end]``."""

    content: bytes
    start: int
    end: int
    first_line: int
    last_line: int
    sep: str
    width: int

    def stream(self) -> io.BytesIO:
        stream = io.BytesIO(self.content)
        stream.seek(self.start)
        return stream

    def has(self, part: bytes) -> bool:
        return self.content.find(part, self.start, self.end) >= 0


def read(raw: bytes, options: Options, notes: list[str]) -> CellGrid:
    """Read the table in a text file."""
    content, assumed = delimited.decode(raw, options.encoding)
    count = content.count(b"\n") + 1
    reason = "its lines are very long"
    if count > LARGE_LINES or (count > 2 * HEAD_LINES and len(content) > MEGABYTE):
        try:
            found: list[str] = []
            table = _read_large(content, count, options, found)
        except ValueError as error:
            reason = str(error)
            small = len(content) <= delimited.MAX_IRREGULAR_BYTES
            if not small and not isinstance(error, _IrregularError):
                raise
        else:
            notes += found
            return replace(table, assumed_encoding=assumed)
    rows, sep = delimited.split(delimited.all_lines(content, reason), options.sep)
    return replace(find_table(rows, options, sep, notes), assumed_encoding=assumed)


def _read_large(
    content: bytes, count: int, options: Options, notes: list[str]
) -> CellGrid:
    skipped = max(options.header_line or [0])
    head = list(islice(io.BytesIO(content), skipped + HEAD_LINES))
    cut = len(content)
    for _ in range(TAIL_LINES):
        cut = content.rfind(b"\n", 0, cut)
    tail = content[cut + 1 :].split(b"\n")
    gap = count - len(head) - len(tail)
    if gap <= 0:
        raise _IrregularError("header_line is near its end")
    lines = [line.decode().removesuffix("\n") for line in head + tail]
    rows, sep = delimited.split(lines, options.sep)
    rows = [Row(n if n <= len(head) else n + gap, cells) for n, cells in rows]
    table = find_table(rows, options, sep, notes)
    first, last = table.columns[0].lines[[0, -1]]
    if first > len(head) or last <= len(head) + gap or not sep.isascii():
        raise _IrregularError("its first and last lines are not of one table")
    body = _Body(
        content,
        start=sum(map(len, head[: first - 1])),
        end=cut + sum(len(line) + 1 for line in tail[: last - len(head) - gap]),
        first_line=first,
        last_line=last,
        sep=sep or "\x1f",
        width=next(len(row.cells) for row in rows if row.line == first),
    )
    columns = _columns(body, table, options)
    return replace(table, columns=[mark_missing(c, options.na_values) for c in columns])


def _columns(body: _Body, sampled: CellGrid, options: Options) -> list[Column]:
    """Parse the body into the columns that its first and last lines have."""
    columns = sampled.columns[: body.width]
    lines, filled = _records(body)
    numeric = [c for c in columns if {*c.kinds} <= {*NUMBERS, *EMPTY}]
    frame, plain, decimal = _parse_numbers(body, len(lines), numeric, options)
    if not filled.all():
        frame, lines = frame[filled], lines[filled]
    if (frame.iloc[:, len(columns) :] != "").any(axis=None):
        raise _IrregularError("some lines have more cells than there are names")

    parsed = []
    for j, column in enumerate(columns):
        cells = frame.pop(j).to_numpy(float if j in plain else object)
        if column in numeric and j not in plain and column.name:
            repeated = cells == column.name
            if repeated.any():
                raise _IrregularError(f"line {lines[repeated][0]} repeats the names")
        mark = decimal if j in plain else ""
        parsed.append(Column(column.name, column.number, cells, lines, decimal=mark))
    return parsed


def _parse_numbers(
    body: _Body, count: int, numeric: list[Column], options: Options
) -> tuple[pd.DataFrame, list[int], str]:
    """Return the cells, the columns that pandas converted, and their decimal mark."""
    decimal = options.decimal or _sampled_decimal(numeric, body)
    plain = [c.number - 1 for c in numeric if _is_plain(c, decimal or ".")]
    _check_text_numbers(len(numeric) - len(plain), count)
    frame = _parse(body, count, plain, decimal or ".")
    failed = [j for j in plain if not _is_converted(frame[j], decimal)]
    if failed:
        _check_text_numbers(len(numeric) - len(plain) + len(failed), count)
        plain = [j for j in plain if j not in failed]
        del frame
        frame = _parse(body, count, plain, decimal or ".")
    return frame, plain, decimal


def _records(body: _Body) -> tuple[np.ndarray, np.ndarray]:
    """Return the line on which each row starts, and whether it has any cell filled.

    pandas pads a short row in silence, so the cells are counted here.
    """
    lines = np.arange(body.first_line, body.last_line + 1)
    sep, quoted = body.sep.encode(), body.has(b'"')
    if body.sep != " " and body.width > 1 and not quoted:
        # A short row could be offset only by a long one, which pandas refuses.
        separators = body.content.count(sep, body.start, body.end)
        empty = body.has(b"\n" + sep * (body.width - 1) + b"\n")
        if separators == len(lines) * (body.width - 1) and not empty:
            return lines, np.ones(len(lines), bool)
    text = islice(io.TextIOWrapper(body.stream(), "utf-8", newline="\n"), len(lines))
    if body.sep == " ":
        text = (" ".join(line.split()) for line in text)  # type: ignore[assignment]
    reader = csv.reader(text, delimiter=body.sep, skipinitialspace=True)
    starts, filled, done = [], [], 0
    try:
        for cells in reader:
            line = body.first_line + done
            if any(cells) and len(cells) != body.width:
                raise _IrregularError(
                    f"line {line} has {len(cells)} cells, not {body.width}"
                )
            if reader.line_num > done + 1:
                delimited.check_quotes(Row(line, [*cells]), body.sep)
            starts.append(line)
            filled.append(any(cells))
            done = reader.line_num
    except csv.Error:
        raise _IrregularError("a quotation mark is never closed") from None
    return np.array(starts), np.array(filled)


def _sampled_decimal(numeric: list[Column], body: _Body) -> str:
    """Return the decimal mark, or nothing if the head and tail leave it open."""
    proofs = decimal_proofs(numeric, body.sep)
    marks = proofs.keys() & {".", ","}
    if len(marks) == 1:
        return marks.pop()
    # Between commas, only a quoted number can have a decimal comma.
    return "." if body.sep == "," and not body.has(b'"') else ""


def _is_plain(column: Column, decimal: str) -> bool:
    """Whether a float loses nothing of the cells, unlike of 007 or of nanoseconds."""
    plain = re.compile(
        rf"[-+]?(?!0\d|\d{{16,}}$)\d*(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?"
    )
    return all(
        plain.fullmatch(as_text(cell)) or cell in _MISSING for cell in column.distinct
    )


def _is_converted(values: pd.Series, decimal: str) -> bool:
    if values.dtype.kind != "f":
        return values.dtype.kind in "iu"
    # While the mark is unknown, 1.234 may be over a thousand.
    return not np.isinf(values).any() and bool(decimal or not (values % 1 > 0).any())


def _check_text_numbers(columns: int, rows: int) -> None:
    if columns * rows > _MOST_TEXT_NUMBERS:
        raise ValueError(
            f"over {_MOST_TEXT_NUMBERS:,} cells are in columns that mix numbers with "
            "flags, units or thousands separators; download a part of the file"
        )


@cache
def _pandas_rounds_correctly() -> bool:
    """Whether pandas' default parser is exact, as in its newest versions."""
    numbers = [1 / k for k in range(1, 100)]
    parsed = pd.read_csv(io.StringIO("\n".join(map(repr, numbers))), header=None)
    return bool(parsed[0].tolist() == numbers)


def _has_long_numbers(body: _Body, decimal: str) -> bool:
    """Whether any number has over 15 digits or an exponent.

    Other numbers are a ratio of two exact floats, which even an older pandas rounds
    correctly. Its exact parser is much slower.
    """
    shapes = bytearray(_SHAPES)
    shapes[ord(decimal)] = ord("0")
    for start in range(body.start, body.end, MEGABYTE):
        block = body.content[start : start + MEGABYTE + 20].translate(shapes)
        if b"0" * 17 in block or (b"e" in block and b"0e" in block):
            return True
    return False


def _parse(body: _Body, rows: int, plain: list[int], decimal: str) -> pd.DataFrame:
    precision: dict[str, Any] = {}
    if not _pandas_rounds_correctly() and _has_long_numbers(body, decimal):
        precision["float_precision"] = "round_trip"
    try:
        with warnings.catch_warnings():
            # A column of mixed types is parsed again, as text.
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = pd.read_csv(
                body.stream(),
                sep=r"\s+" if body.sep == " " else body.sep,
                header=None,
                nrows=rows,
                dtype={j: object for j in range(body.width) if j not in plain},
                na_values=dict.fromkeys(plain, _MISSING),
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                decimal=decimal,
                **precision,
            )
    except pd.errors.ParserError:
        raise _IrregularError("its lines differ in their number of cells") from None
    if frame.shape != (rows, body.width):
        raise _IrregularError("its lines differ in their number of cells")
    return frame
