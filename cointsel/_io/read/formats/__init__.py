"""The table of file formats. A new one takes a module here and a row in ``FORMATS``."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

from cointsel._io.read.formats import excel, gretl, html, jmulti, parquet, stata, text
from cointsel._io.read.options import Options
from cointsel._io.read.source import members
from cointsel._io.read.table import CellGrid
from cointsel._messages import argument


@dataclass(frozen=True)
class Format:
    """A kind of file.

    Attributes
    ----------
    name : str
        With its article, as messages use it.
    recognises : callable
        Tells the format from the file's unpacked bytes.
    read : callable, optional
        Takes the bytes, the options and a list to add notes to. None if the format
        is known but not read.
    options : tuple of str
        Those of ``sheet``, ``encoding``, ``sep`` and ``header_line`` that apply.
    advice : str
        What to do with a file that is not read.
    """

    name: str
    recognises: Callable[[bytes], bool]
    read: Callable[[bytes, Options, list[str]], CellGrid] | None = None
    options: tuple[str, ...] = ()
    advice: str = "save the table as CSV or xlsx"


def _starts(pattern: bytes) -> Callable[[bytes], bool]:
    start = re.compile(rb"(?:\xef\xbb\xbf)?(?:" + pattern + rb")", re.DOTALL)
    return lambda raw: bool(start.match(raw[:2000]))


def _holds(member: str) -> Callable[[bytes], bool]:
    return lambda raw: member in members(raw)


_TEXT_OPTIONS = ("encoding", "sep", "header_line")
_HTML = rb"(?i:\s*<(!doctype|html|table|div|style|meta)\b)"
_UNPACK = "unpack it and name the file of data"
# The first row that recognises a file takes it.
FORMATS = (
    Format("a binary Excel workbook (xlsb)", _holds("xl/workbook.bin")),
    Format("a Word document", _holds("word/document.xml")),
    Format("an Excel file", excel.recognises, excel.read, ("sheet", "header_line")),
    Format("a Stata file", stata.recognises, stata.read),
    Format("a parquet file", _starts(rb"PAR1[\x00-\x1f]"), parquet.read),
    Format("a binary gretl file (gdtb)", _holds("data.bin")),
    Format("a binary gretl file (gdtb)", _starts(rb"gretl-purebin")),
    Format("a gretl file", _starts(rb"\s*<.*<gretldata|<gretldata"), gretl.read),
    Format("an OpenDocument file", _holds("mimetype")),
    Format("an EViews workfile", _starts(rb"New MicroTSP|EViews File")),
    Format("an SPSS file", _starts(rb"\$FL[23]")),
    Format("a SAS file", _starts(rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*")),
    Format("an R data file", _starts(rb"RD[XA][23]\n|X\n\x00\x00\x00")),
    Format("a MATLAB file", _starts(rb"MATLAB \d\.\d MAT-file")),
    Format("an HDF5 file", _starts(rb"\x89HDF")),
    Format("a Feather file", _starts(rb"ARROW1|FEA1")),
    Format("an SQLite database", _starts(rb"SQLite format 3")),
    Format("a NumPy file", _starts(rb"\x93NUMPY")),
    Format("a Python pickle", _starts(rb"\x80[\x02-\x05]")),
    Format("a PC-Axis file", _starts(rb'CHARSET="|AXIS-VERSION="')),
    Format("a PDF document", _starts(rb"%PDF-")),
    Format("JSON", _starts(rb'\s*(\[\s*)?\{\s*"|\s*\[\s*\[')),
    Format("XML", _starts(rb"(?i:\s*<\?xml)")),
    Format("a web page", _starts(_HTML), html.read, ("encoding", "header_line")),
    Format("a 7z or RAR archive", _starts(rb"7z\xbc\xaf|Rar!\x1a"), advice=_UNPACK),
    Format("a Zstandard archive", _starts(rb"\x28\xb5\x2f\xfd"), advice=_UNPACK),
    Format("a tar archive", _starts(rb".{257}ustar[\x00 ]"), advice=_UNPACK),
    Format("a nested archive", _starts(rb"PK\x03\x04|\x1f\x8b"), advice=_UNPACK),
    Format("a JMulTi file", jmulti.recognises, jmulti.read, _TEXT_OPTIONS),
    Format("a text file", lambda raw: True, text.read, _TEXT_OPTIONS),
)


def read_table(raw: bytes, options: Options, notes: list[str]) -> CellGrid:
    """Read a file in whichever format its bytes show."""
    found = next(format for format in FORMATS if format.recognises(raw))
    if found.read is None:
        raise ValueError(f"this is {found.name}, which is not read; {found.advice}")
    for name in ("sheet", *_TEXT_OPTIONS):
        if getattr(options, name) is not None and name not in found.options:
            raise ValueError(f"{argument(name)} does not apply to {found.name}")
    return found.read(raw, options, notes)
