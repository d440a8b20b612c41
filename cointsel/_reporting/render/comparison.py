"""A table in panels, as journals print it."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import product, zip_longest
from typing import Any, NamedTuple

from cointsel._reporting.render.escaping import (
    csv_rows,
    latex,
    latex_cell,
    latex_width,
    one_line,
)
from cointsel._reporting.render.notes import Hint
from cointsel._reporting.render.summary import GAP_POINTS, PAGE_POINTS, Summary, Table

_CELL_WIDTH = 16  # so that four models fit a terminal
# LaTeX's sizes, with the width of their letters and the height of a row in points.
_SIZES = {
    "normalsize": (1.0, 12),
    "small": (0.93, 11),
    "footnotesize": (0.85, 9.5),
    "scriptsize": (0.8, 8),
}
# What a table environment may take of an article's page, after a caption.
_PAGE_HEIGHT, _NOTE_LINE_HEIGHT, _RULE_HEIGHT = 500, 9.5, 6


class Entry(NamedTuple):
    """A cell for each column, and for estimates their intervals too.

    ``details`` holds further rows for a spreadsheet, by what they add to the label.
    """

    label: Any
    cells: Sequence[str]
    intervals: Sequence[str] = ()
    details: Mapping[str, Sequence[str]] | None = None


class TableSection(NamedTuple):
    """Entries under a title, which ends in the name of a Greek ``letter``, if any."""

    title: str
    entries: Sequence[Entry]
    letter: str = ""

    @property
    def heading(self) -> str:
        """The title in plain text."""
        return f"{self.title}, {self.letter}" if self.letter else self.title


def _rows(panel: TableSection, beside: bool = False) -> Iterator[list[str]]:
    """Put intervals under their estimates, or beside them, and wrap long lists."""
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
        label, intervals = one_line(entry.label), entry.intervals
        for line in zip_longest(*wrapped, fillvalue=""):
            cells = [cell and f"{cell} " for cell in line]  # in line with any star
            if beside:
                pairs = zip_longest(cells, intervals, fillvalue="")
                cells = [cell for pair in pairs for cell in pair]
            yield [label, *cells]
            label = ""
        if any(intervals) and not beside:
            yield ["", *intervals]


def _latex_row(cells: Sequence[str]) -> str:
    label, *rest = cells
    padded = (
        latex_cell(cell) + (r"\phantom{*}" if cell.endswith(" ") else "")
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

    def _latex_layout(self, height: float) -> tuple[str, bool]:
        """Choose the size, and whether intervals stand beside their estimates.

        It is the largest size that fits the page, or else the layout that comes
        nearest.
        """
        excess = {}
        for (size, (letter, row_height)), beside in product(
            _SIZES.items(), (False, True)
        ):
            rows = [row for panel in self._panels for row in _rows(panel, beside)]
            if not beside:
                rows += self._header
            columns = zip(*rows, strict=True)
            wide = sum(
                letter * (max(map(latex_width, column)) + 5) + GAP_POINTS
                for column in columns
            )
            tall = row_height * (len(rows) + len(self._panels)) + _RULE_HEIGHT * len(
                self._panels
            )
            excess[size, beside] = max(wide / PAGE_POINTS, tall / height, 1)
        return min(excess, key=excess.__getitem__)

    def as_latex_tabular(
        self, center: bool = True, height: float = _PAGE_HEIGHT, **_: Any
    ) -> str:
        """Render for LaTeX with the booktabs package. The caption is the user's."""
        (size, beside), titles = self._latex_layout(height), self._header[0][1:]
        types = "l" + ("rl" if beside else "r") * len(titles)
        header = _latex_row(["", *titles])
        if beside:
            header = (
                "".join(
                    rf" & \multicolumn{{2}}{{c}}{{{latex(t.strip())}}}" for t in titles
                )
                + r" \\"
            )
        lines = [
            rf"{{\{size}\setlength{{\tabcolsep}}{{{GAP_POINTS // 2}pt}}\ignorespaces",
            rf"\begin{{tabular}}{{{types}}}",
            r"\toprule",
            header,
        ]
        for panel in self._panels:
            title = latex(panel.title)
            if panel.letter:
                title += rf", \ensuremath{{\{panel.letter}}}"
            lines += [
                r"\midrule",
                rf"\multicolumn{{{len(types)}}}{{l}}{{\emph{{{title}}}}} \\",
                *map(_latex_row, _rows(panel, beside)),
            ]
        lines += [r"\bottomrule", r"\end{tabular}}"]
        return "\n".join(
            [r"\begin{center}", *lines, r"\end{center}"] if center else lines
        )

    def as_csv(self, **_: Any) -> str:
        """Render for a spreadsheet, with one number in each cell."""
        rows = [["panel", "row", *self._header[0][1:]]]
        for panel in self._panels:
            for entry in panel.entries:
                label = one_line(entry.label)
                rows.append([panel.heading, label, *map(one_line, entry.cells)])
                for name, cells in (entry.details or {}).items():
                    if any(cells):
                        rows.append([panel.heading, f"{label} ({name})", *cells])
        return csv_rows(rows)


class PaperSummary(Summary):
    """A summary whose LaTeX goes into a ``table`` environment."""

    def as_latex(self, blocks: Any = None, labels: Any = None) -> str:
        """Render for LaTeX, with the notes in one small paragraph."""
        if blocks is not None or labels is not None:
            raise ValueError(
                "Give blocks and labels to compare, which makes this table."
            )
        notes = [note for note in self.notes if not isinstance(note, Hint)]
        lines = 0.85 * latex_width(" ".join(notes)) / PAGE_POINTS + 1
        height = max(_PAGE_HEIGHT - _NOTE_LINE_HEIGHT * lines, _PAGE_HEIGHT / 2)
        tables = [table.as_latex_tabular(height=height) for table in self.tables]
        paragraph = "\n".join(map(latex, notes))
        return "\n".join(
            [*tables, rf"{{\footnotesize\noindent\emph{{Notes.}} {paragraph}\par}}"]
        )
