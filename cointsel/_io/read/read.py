"""``read_data``: the steps from a path to a frame."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import pandas as pd

from cointsel._io.read import excel, jmulti, text
from cointsel._io.read.cells import Column, mark_missing
from cointsel._io.read.frame import check_empty_lines, dated_frame
from cointsel._io.read.index import find_dates, is_row_numbers, note_numeric_dates
from cointsel._io.read.layout import find_table
from cointsel._io.read.numbers import read_numbers
from cointsel._io.read.source import load


def read_data(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    header_line: int | None = None,
    decimal: Literal[".", ","] | None = None,
    na_values: str | Sequence[str] = (),
    date_column: str | Sequence[str] | Literal[False] | None = None,
    dayfirst: bool | None = None,
) -> pd.DataFrame:
    r"""Read a file of time series as it was downloaded or saved.

    Reads CSV and other delimited text, Excel workbooks, and the files of FRED,
    FRED-MD, FRED-QD, the ECB and JMulTi. The options are needed only where a file
    can be read in two ways, and the error then names the one to use.

    Parameters
    ----------
    path : str or path-like
        A local file, or a zip archive of one.
    sheet : str, optional
        The name of the Excel sheet. By default, the only one that holds numbers.
    encoding : str, optional
        The code page of a text file, such as ``"cp1250"``.
    sep : str, optional
        The character between cells. ``" "`` means any run of spaces and tabs.
    header_line : int, optional
        The line or spreadsheet row with the column names, counted from 1.
    decimal : {".", ","}, optional
        The decimal mark. The other one may then separate thousands.
    na_values : str or sequence of str, optional
        Marks of a missing value, besides the usual ones such as ``.`` and ``N/A``.
    date_column : str, sequence of str or False, optional
        The column of dates; or the columns of the year, the quarter or month, and
        perhaps the day; or False to read no dates.
    dayfirst : bool, optional
        Whether ``01/02/2024`` is 1 February.

    Returns
    -------
    DataFrame
        Columns of float64, oldest row first. Annual, quarterly and monthly data
        have a ``PeriodIndex`` and other dated data a ``DatetimeIndex``. A file
        without dates keeps its order, on a ``RangeIndex``. Missing values are NaN,
        but days on which no series has a value are dropped from daily data.

    Raises
    ------
    FileNotFoundError
        If there is no such file.
    ValueError
        If the file is broken or ambiguous.

    Warns
    -----
    UserWarning
        Names empty and text columns (dropped), constant columns (kept), and rows
        of units, totals or notes (skipped).

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import cointsel
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "money.csv")
    ...     _ = path.write_text("date;m1;rate\n1974Q2;1.210,5;9\n1974Q1;.;8,25\n")
    ...     data = cointsel.read_data(path)
    >>> data
                m1  rate
    date
    1974Q1     NaN  8.25
    1974Q2  1210.5  9.00
    """
    sep = "\t" if sep == r"\t" else sep  # as it arrives from a shell
    _check_options(sep, header_line, decimal, date_column, dayfirst)
    notes: list[str] = []
    try:
        raw, is_workbook = load(path)
        start, assumed = None, False
        if is_workbook:
            if sep or encoding:
                raise ValueError("sep= and encoding= do not apply to an Excel file")
            rows = excel.read_sheet(raw, sheet)
        else:
            if sheet is not None:
                raise ValueError("sheet= does not apply to a text file")
            lines, assumed = text.decode(raw, encoding)
            lines, start = jmulti.strip_preamble(lines)
            rows, sep = text.split(lines, sep or (" " if start else None))
        rows = mark_missing(rows, na_values)
        columns = find_table(rows, header_line, sep, notes)
        _check_names(columns)
        dates = []
        if start is None and date_column is not False:
            dates = find_dates(columns, date_column, dayfirst)
        if dates and date_column is None:
            note_numeric_dates(dates, notes)
        series = [c for c in columns if c not in dates and not is_row_numbers(c)]
        if dates:
            frame = dated_frame(dates, series, decimal, sep, dayfirst, notes)
        else:
            frame = pd.DataFrame(read_numbers(series, decimal, sep, notes))
            if start is not None and date_column is not False:
                frame.index = pd.period_range(start, periods=len(frame))
            elif date_column is None and len(frame.columns) < len(series):
                notes.append("No dates were found, so the rows keep the file's order.")
            check_empty_lines(columns, notes)
    except ValueError as error:
        raise ValueError(f"{Path(path).name or path}: {error}") from error.__cause__
    if assumed and (odd := [name for name in frame if not name.isascii()]):
        notes.append(
            f"The file is not UTF-8 and is read as cp1252; if {odd[0]!r} is garbled, "
            'name its code page, as in encoding="cp1250".'
        )
    for note in notes:
        warnings.warn(f"{Path(path).name}: {note}", UserWarning, stacklevel=2)
    return frame


def _check_options(
    sep: object,
    header_line: object,
    decimal: object,
    date_column: object,
    dayfirst: object,
) -> None:
    if sep is not None and not (
        isinstance(sep, str) and re.fullmatch(r'[^"\r\n]', sep)
    ):
        raise ValueError(f'sep must be one character, such as ";", not {sep!r}')
    if header_line is not None and not (
        isinstance(header_line, int) and header_line > 0
    ):
        raise ValueError(f"header_line counts lines from 1, so not {header_line!r}")
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", not {decimal!r}')
    if date_column is not False and not isinstance(date_column, Sequence | None):
        raise ValueError(f"date_column takes column names, not {date_column!r}")
    if dayfirst not in (None, True, False):
        raise ValueError(f"dayfirst must be True or False, not {dayfirst!r}")


def _check_names(columns: list[Column]) -> None:
    seen: dict[str, int] = {}
    for column in columns:
        if column.name and seen.setdefault(column.name, column.number) != column.number:
            raise ValueError(
                f"columns {seen[column.name]} and {column.number} are both called "
                f"{column.label}; rename one, or pick other names with header_line="
            )
