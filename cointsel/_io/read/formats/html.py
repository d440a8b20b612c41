"""The table of a web page, which some providers hand out under the name ``.xls``."""

from __future__ import annotations

from dataclasses import replace
from html.parser import HTMLParser

from cointsel._io.read.cells import Cell, Row
from cointsel._io.read.formats import delimited
from cointsel._io.read.layouts.rows import find_table
from cointsel._io.read.options import Options
from cointsel._io.read.table import CellGrid

_WIDEST_CELL = 1000


class _Tables(HTMLParser):
    """Collects the text of the cells, by table and row."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self._cell: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append([])
            self._cell = None
        elif tag == "tr" and self.tables:
            self.tables[-1].append([])
            self._cell = None
        elif tag in ("td", "th") and self.tables and self.tables[-1]:
            spans, row = dict(attrs), self.tables[-1][-1]
            if spans.get("rowspan", "1") != "1":
                raise ValueError("a cell spans several rows; save the table as CSV")
            self._cell = len(row)
            row += [""] * min(max(int(spans.get("colspan") or 1), 1), _WIDEST_CELL)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._cell = None

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self.tables[-1][-1][self._cell] += data


def read(raw: bytes, options: Options, notes: list[str]) -> CellGrid:
    """Read the only table of more than two rows."""
    content, assumed = delimited.decode(raw, options.encoding)
    parser = _Tables()
    parser.feed("\n".join(delimited.all_lines(content, "it is a web page")))
    tables = [table for table in parser.tables if len(table) > 2]
    if len(tables) != 1:
        raise ValueError(
            f"this is a web page or XML with {len(tables)} tables of data; "
            "save the table as CSV or xlsx"
        )
    rows = []
    for number, texts in enumerate(tables[0], 1):
        cells: list[Cell] = [" ".join(text.split()) for text in texts]
        rows.append(Row(number, cells))
    return replace(find_table(rows, options, "", notes), assumed_encoding=assumed)
