"""An Excel workbook to a table.

The engines are called directly because ``pandas.read_excel`` turns errors such as
``#DIV/0!`` into missing values.
"""

from __future__ import annotations

import io
import re
import warnings
from datetime import date
from typing import Any

from cointsel._io.read.cells import Cell, Row, kind
from cointsel._io.read.layouts.rows import find_table
from cointsel._io.read.options import Options, offer
from cointsel._io.read.source import members
from cointsel._io.read.table import CellGrid
from cointsel._messages import listed
from cointsel._optional import optional_module

_YEAR = re.compile(r"(19|20)\d\d(\.\d+)?")
# name -> (visible, values by row)
_Sheets = dict[str, tuple[bool, list[list[Any]]]]


def recognises(raw: bytes) -> bool:
    """Whether the bytes are a workbook, in the old format or the new."""
    return raw.startswith(b"\xd0\xcf\x11\xe0") or "[Content_Types].xml" in members(raw)


def read(raw: bytes, options: Options, notes: list[str]) -> CellGrid:
    """Read the table on one sheet."""
    return find_table(_sheet(raw, options.sheet, notes), options, None, notes)


def _sheet(raw: bytes, sheet: str | None, notes: list[str]) -> list[Row]:
    """Return the rows of the named sheet, or of the only one that holds data."""
    name, load = ("openpyxl", _xlsx) if raw.startswith(b"PK") else ("xlrd", _xls)
    engine = optional_module(name, "excel", "Reading this Excel file")
    try:
        sheets = load(engine, raw)
    except Exception as error:  # the engines have no common error class
        raise ValueError(
            "the workbook is damaged, protected or of an unknown kind; "
            "save it again as xlsx or CSV"
        ) from error
    if sheet is not None:
        if sheet not in sheets:
            raise ValueError(f"there is no sheet {sheet!r}; choose from {list(sheets)}")
        return _rows(sheets[sheet][1])
    shown = {name: _rows(rows) for name, (visible, rows) in sheets.items() if visible}
    filled = [name for name, rows in shown.items() if _holds_data(rows)]
    dated = [name for name in filled if _runs_through_time(shown[name])]
    if len(dated) == 1 < len(filled):
        others = listed([repr(name) for name in filled if name not in dated])
        notes.append(f"Read the sheet {dated[0]!r}, and not the undated {others}.")
        filled = dated
    if len(filled) > 1:
        fullest = max(filled, key=lambda name: _count_numbers(shown[name]))
        raise ValueError(
            f"the sheets {filled} all hold numbers; "
            f"choose one, as in {offer('sheet', fullest)}"
        )
    return shown[filled[0]] if filled else next(iter(shown.values()), [])


def _holds_data(rows: list[Row]) -> bool:
    return sum(any(kind(cell) == "number" for cell in row.cells) for row in rows) > 1


def _runs_through_time(rows: list[Row]) -> bool:
    """Whether a row or a column holds many different dates, or years."""

    def is_time(cell: Cell) -> bool:
        return kind(cell) == "date" or bool(_YEAR.fullmatch(str(cell)))

    cells = [row.cells for row in rows[:100]]
    lines = [*cells, *zip(*cells, strict=True)]
    return any(len(set(filter(is_time, line))) >= 5 for line in lines)


def _count_numbers(rows: list[Row]) -> int:
    return sum(kind(cell) == "number" for row in rows for cell in row.cells)


def _rows(values: list[list[Any]]) -> list[Row]:
    width = max(map(len, values), default=0)
    return [
        Row(i, [*map(_cell, row), *[""] * (width - len(row))])
        for i, row in enumerate(values, 1)
    ]


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value).strip()


def _xlsx(openpyxl: Any, raw: bytes) -> _Sheets:
    with warnings.catch_warnings():
        # Its warnings are about styles and extensions, which hold no data.
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        sheets = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs store a wrong size
            rows = [list(row) for row in sheet.values]
            sheets[sheet.title] = sheet.sheet_state == "visible", rows
    book.close()
    return sheets


def _xls(xlrd: Any, raw: bytes) -> _Sheets:
    book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            try:
                moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            except OverflowError:  # a large number in a cell formatted as a date
                return cell.value
            return moment.time() if 0 <= cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    return {
        sheet.name: (
            not sheet.visibility,
            [[value(cell) for cell in row] for row in sheet.get_rows()],
        )
        for sheet in book.sheets()
    }
