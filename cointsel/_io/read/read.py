"""``read_data``: the steps from a path to a frame."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import pandas as pd

from cointsel._io.read import source
from cointsel._io.read.formats import read_table
from cointsel._io.read.frame import to_frame
from cointsel._io.read.options import Options, checked_options
from cointsel._messages import CointselWarning, advice, listed


def read_data(
    path: str | os.PathLike[str],
    *,
    series: str | Sequence[str] | None = None,
    where: Mapping[str, str | Sequence[str]] | None = None,
    frequency: Literal["Y", "Q", "M", "W", "D"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    header_line: int | Sequence[int] | Literal[False] | None = None,
    decimal: Literal[".", ","] | None = None,
    na_values: str | Sequence[str] = (),
    date_column: str | Sequence[str] | Literal[False] | None = None,
    dayfirst: bool | None = None,
    layout: Literal["wide", "long", "across"] | None = None,
    dimensions: str | Sequence[str] | None = None,
    value_column: str | Sequence[str] | None = None,
) -> pd.DataFrame:
    r"""Read a file of time series as it was downloaded or saved.

    Reads delimited text, HTML tables, Excel workbooks, and Stata, parquet, gretl
    and JMulTi files. The table may have a column for each series, a row for each
    series or a row for each observation. The first three options pick series. The
    others are needed only where a file can be read in two ways, and the message then
    names the one to use.

    Parameters
    ----------
    path : str or path-like
        A local file, which may be compressed (zip, gz, bz2, xz).
    series : str or sequence of str, optional
        The series to read, by their names in the result. ``*`` stands for any text.
    where : mapping, optional
        The rows to read, by their labels, as in ``{"geo": ["DE", "FR"]}``.
    frequency : {"Y", "Q", "M", "W", "D"}, optional
        The dates to read, in a file that has several frequencies.
    sheet : str, optional
        The name of the Excel sheet. By default, the only one with dated numbers.
    encoding : str, optional
        The code page of a text file, such as ``"cp1250"``.
    sep : str, optional
        The character between cells. ``" "`` means any run of spaces and tabs. Those,
        commas, semicolons and bars are recognised.
    header_line : int, sequence of int or False, optional
        The line or spreadsheet row with the column names, counted from 1; or
        several, whose names are joined; or False if there is none.
    decimal : {".", ","}, optional
        The decimal mark. The other one may then separate thousands.
    na_values : str or sequence of str, optional
        Marks of a missing value, besides the usual ones such as ``.`` and ``N/A``.
    date_column : str, sequence of str or False, optional
        The column of dates; or the columns of the year, the quarter or month, and
        perhaps the day; or those of the day and the time; or False to read no dates.
        Any column can be named by its position, as ``"column3"``.
    dayfirst : bool, optional
        Whether ``01/02/2024`` is 1 February.
    layout : {"wide", "long", "across"}, optional
        Whether a row is a date, an observation of one series, or a whole series.
    dimensions : str or sequence of str, optional
        The columns whose labels tell the series apart, such as the country.
    value_column : str or sequence of str, optional
        The columns of a long table that hold the observations.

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
        If the file is broken or ambiguous, or over 250 MB when unpacked.

    Warns
    -----
    CointselWarning
        Names empty and text columns (dropped), constant columns (kept), rows of
        units, totals or notes (skipped), flags (dropped) and a second table (not
        read).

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

    A long table is pivoted:

    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "prices.csv")
    ...     rows = ["DE,2020,1", "DE,2021,2", "FR,2020,3", "FR,2021,4", "IT,2021,5"]
    ...     _ = path.write_text("\n".join(["geo,year,value", *rows]))
    ...     data = cointsel.read_data(path, series=["FR", "DE"])
    >>> data
           FR   DE
    year
    2020  3.0  1.0
    2021  4.0  2.0
    """
    options = checked_options(
        series=series,
        where=where,
        frequency=frequency,
        sheet=sheet,
        encoding=encoding,
        sep=sep,
        header_line=header_line,
        decimal=decimal,
        na_values=na_values,
        date_column=date_column,
        dayfirst=dayfirst,
        layout=layout,
        dimensions=dimensions,
        value_column=value_column,
    )
    name = Path(path).name or path
    notes: list[str] = []
    try:
        frame = _read_file(path, options, notes)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error.__cause__
    except MemoryError:
        raise ValueError(f"{name}: memory ran out; download a part of it") from None
    for note in dict.fromkeys(notes):
        warnings.warn(f"{name}: {note}", CointselWarning, stacklevel=2)
    return frame


def _read_file(
    path: str | os.PathLike[str], options: Options, notes: list[str]
) -> pd.DataFrame:
    files = source.load(path)
    largest, *others = files
    if rivals := [name for name in others if _holds_series(files[name], options)]:
        raise source.several_files([largest, *rivals])
    if others:
        notes.append(f"Read {largest} from the archive, and not {listed(others)}.")
    table = read_table(files.pop(largest), options, notes)
    frame = to_frame(table, options, notes)
    if table.assumed_encoding and (odd := [n for n in frame if not n.isascii()]):
        notes.append(
            f"The file is not UTF-8 and is read as {table.assumed_encoding}; "
            f"if {odd[0]!r} is garbled, "
            f"name its code page, as in {advice(encoding='cp1250')}."
        )
    return frame


def _holds_series(raw: bytes, options: Options) -> bool:
    """Tell a second file of data in an archive from a description of the first."""
    try:
        frame = to_frame(read_table(raw, options, []), options, [])
    except ValueError:
        return False
    return not isinstance(frame.index, pd.RangeIndex) and len(frame) > 2
