"""A table in panels, as journals print it."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from cointsel._reporting.render.escaping import csv_rows, latex, latex_cell, one_line
from cointsel._reporting.render.summary import Summary, Table

_CELL_WIDTH = 12  # so that four models fit a terminal


class Entry(NamedTuple):
    """A cell for each column, and for estimates the standard errors too."""

    label: Any
    cells: Sequence[str]
    errors: Sequence[str] = ()


class TableSection(NamedTuple):
    """Entries under a title, which ends in the name of a Greek ``letter``, if any."""

    title: str
    entries: Sequence[Entry]
    letter: str = ""

    @property
    def heading(self) -> str:
        """The title in plain text."""
        return f"{self.title}, {self.letter}" if self.letter else self.title


def _rows(panel: TableSection) -> Iterator[list[str]]:
    """Put standard errors under their estimates, and wrap long lists."""
    for entry in panel.entries:
        wrapped = [
            textwrap.wrap(
                one_line(cell),
                _CELL_WIDTH,
                break_long_words=False,
                break_on_hyphens=False,
            )
            for cell in entry.cells
        ]
        label = one_line(entry.label)
        for line in zip_longest(*wrapped, fillvalue=""):
            # The space stands for a closing parenthesis, and aligns the decimals.
            yield [label, *(cell and f"{cell} " for cell in line)]
            label = ""
        if any(entry.errors):
            yield ["", *(error and f"({error})" for error in entry.errors)]


def _latex_row(cells: Sequence[str]) -> str:
    label, *rest = cells
    padded = (
        latex_cell(cell) + (r"\phantom{)}" if cell.endswith(" ") else "")
        for cell in rest
    )
    return " & ".join([latex(label), *padded]) + r" \\"


class PanelTable(Table):
    """Panels that share their columns."""

    def __init__(
        self, title: str, columns: Sequence[str], panels: Sequence[TableSection]
    ) -> None:
        self._panels, blank = panels, [""] * len(columns)
        rows = []
        for panel in panels:
            rows += [["", *blank], [panel.heading, *blank]]
            rows += [[f"  {label}", *cells] for label, *cells in _rows(panel)]
        super().__init__(title, ["", *(f"{name} " for name in columns)], rows[1:])

    def _html_body(self) -> str:
        out = []
        for panel in self._panels:
            out.append(
                f'<tr><th colspan="{len(self._header[0])}" style="text-align:left;'
                f'font-style:italic;padding:8px 8px 2px">{html.escape(panel.heading)}'
                "</th></tr>\n"
            )
            out += map(self._html_row, _rows(panel))
        return "".join(out)

    def as_latex_tabular(self, center: bool = True, **_: Any) -> str:
        """Render for LaTeX with the booktabs package. The caption is the user's."""
        header = self._header[0]
        lines = [
            rf"\begin{{tabular}}{{{self._align}}}",
            r"\toprule",
            _latex_row(header),
        ]
        for panel in self._panels:
            title = latex(panel.title)
            if panel.letter:
                title += rf", \ensuremath{{\{panel.letter}}}"
            lines += [
                r"\midrule",
                rf"\multicolumn{{{len(header)}}}{{l}}{{\emph{{{title}}}}} \\",
                *map(_latex_row, _rows(panel)),
            ]
        lines += [r"\bottomrule", r"\end{tabular}"]
        return "\n".join(
            [r"\begin{center}", *lines, r"\end{center}"] if center else lines
        )

    def as_csv(self, **_: Any) -> str:
        """Render for a spreadsheet, which would read parentheses as a minus sign."""
        rows = [["panel", "row", *self._header[0][1:]]]
        for panel in self._panels:
            for entry in panel.entries:
                label = one_line(entry.label)
                rows.append([panel.heading, label, *map(one_line, entry.cells)])
                if any(entry.errors):
                    rows.append([panel.heading, f"{label} (s.e.)", *entry.errors])
        return csv_rows(rows)


class PaperSummary(Summary):
    """A summary whose LaTeX goes into a ``table`` environment."""

    def as_latex(self) -> str:
        """Render for LaTeX, with the notes in one small paragraph."""
        notes = "\n".join(map(latex, self.notes))
        tables = (table.as_latex_tabular() for table in self.tables)
        paragraph = rf"{{\footnotesize\noindent\emph{{Notes.}} {notes}\par}}"
        return "\n".join([*tables, paragraph])
