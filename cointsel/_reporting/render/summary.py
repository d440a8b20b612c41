"""Tables and summaries that render as text, HTML, LaTeX and CSV.

statsmodels' own renderers pass a user's names through as markup, so each is replaced.
"""

from __future__ import annotations

import html
import math
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from statsmodels.iolib.summary import Summary as BaseSummary
from statsmodels.iolib.table import SimpleTable

from cointsel._reporting.render.escaping import (
    NO_MATH,
    csv_rows,
    latex,
    latex_cell,
    one_line,
)

WIDTH = 88
_NARROWEST_WORDS = 30
_TABLE_STYLE = "margin:0 0 1.2em;font-variant-numeric:tabular-nums"
_CAPTION_STYLE = (
    "caption-side:top;text-align:left;font-weight:bold;color:inherit;white-space:nowrap"
)


def _width(text: str) -> int:
    """Count terminal columns: accents take none, and East Asian letters two."""
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


class Table(SimpleTable):
    """Text cells under a title. The first column labels the rows.

    ``align`` has an ``l`` or ``r`` for each column, its last letter repeating. A wide
    table is folded in the terminal, ``group`` columns staying together.
    """

    def __init__(
        self,
        title: str,
        header: Sequence[Any] | None,
        rows: Iterable[Sequence[Any]],
        align: str = "lr",
        group: int = 1,
    ) -> None:
        self._header = [] if header is None else [[one_line(cell) for cell in header]]
        self._body = [[one_line(cell) for cell in row] for row in rows]
        cells = self._header + self._body
        super().__init__(cells, title=one_line(title))
        self._align, self._group = align.ljust(len(cells[0]), align[-1]), group

    def _folds(self, widths: list[int]) -> list[list[int]]:
        """Deal the columns evenly into the fewest blocks that fit the terminal."""
        starts = range(1, len(widths), self._group)
        folds = [[0]]
        for n_folds in range(1, len(starts) + 1):
            cuts = [
                1 + self._group * math.ceil(len(starts) * i / n_folds)
                for i in range(n_folds + 1)
            ]
            folds = [[0, *range(a, min(b, len(widths)))] for a, b in pairwise(cuts)]
            if all(sum(widths[i] + 2 for i in fold) <= WIDTH + 2 for fold in folds):
                break
        return folds

    def as_text(self, **_: Any) -> str:
        """Render for a terminal."""
        cells = self._header + self._body
        widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
        lines = textwrap.wrap(self.title, WIDTH)
        needed = list(widths)
        if self._align[len(widths) - 1] == "l":  # words, which can wrap
            needed[-1] = min(needed[-1], _NARROWEST_WORDS)
        for columns in self._folds(needed):
            rule = min(sum(widths[i] + 2 for i in columns) - 2, WIDTH)
            lines.append("=" * rule)
            for number, row in enumerate(cells):
                if any(row[1:]) and not any(row[i] for i in columns[1:]):
                    continue  # all that this row holds is in another block
                gaps = [" " * (widths[i] - _width(row[i])) for i in columns]
                padded = (
                    row[i] + gap if self._align[i] == "l" else gap + row[i]
                    for i, gap in zip(columns, gaps, strict=True)
                )
                line = "  ".join(padded).rstrip()
                if self._align[columns[-1]] == "l" and len(line) > WIDTH:
                    indent = " " * sum(widths[i] + 2 for i in columns[:-1])
                    line = textwrap.fill(
                        line,
                        max(WIDTH, len(indent) + _NARROWEST_WORDS),
                        subsequent_indent=indent,
                        break_on_hyphens=False,
                    )
                lines.append(line)
                if number < len(self._header):
                    lines.append("-" * rule)
        return "\n".join(lines)

    def _html_row(self, cells: list[str], head: bool = False) -> str:
        out = ""
        for i, cell in enumerate(cells):
            tag = "th" if head or not i else "td"
            style = "left" if self._align[i] == "l" else "right;white-space:nowrap"
            text = html.escape(cell)
            if text.endswith(" "):  # as wide as the star that other cells have
                text = text.rstrip() + '<span style="visibility:hidden">*</span>'
            out += f'<{tag} style="text-align:{style};padding:2px 8px">{text}</{tag}>'
        return f"<tr>{out}</tr>\n"

    def _html_body(self) -> str:
        return "".join(map(self._html_row, self._body))

    def as_html(self, **_: Any) -> str:
        """Render for a notebook or a page."""
        head = "".join(self._html_row(cells, head=True) for cells in self._header)
        body = self._html_body()
        return (
            f'<table class="simpletable" style="{_TABLE_STYLE}">\n'
            f'<caption style="{_CAPTION_STYLE}">{html.escape(self.title)}</caption>\n'
            f"<thead>{head}</thead>\n<tbody>{body}</tbody></table>"
        )

    def as_latex_tabular(self, center: bool = True, **_: Any) -> str:
        """Render for LaTeX, which needs no packages for it."""

        def rows(block: list[list[str]]) -> list[str]:
            lines = [" & ".join(map(latex_cell, row)) + r" \\" for row in block]
            return [*lines, r"\hline"] if lines else []

        lines = [
            rf"\textbf{{{latex(self.title)}}}\par\nopagebreak",
            rf"\begin{{tabular}}{{{self._align[: len(self[0])]}}}",
            r"\hline",
            *rows(self._header),
            *rows(self._body),
            r"\end{tabular}",
        ]
        return "\n".join(
            [r"\begin{center}", *lines, r"\end{center}"] if center else lines
        )

    def as_csv(self, **_: Any) -> str:
        """Render for a spreadsheet."""
        return csv_rows([[self.title], *self._header, *self._body])


class Summary(BaseSummary):
    """Tables, followed by notes."""

    def __init__(self, tables: Iterable[Table], notes: Iterable[str] = ()) -> None:
        super().__init__()
        self.tables = list(tables)
        self.add_extra_txt([one_line(note) for note in dict.fromkeys(notes)])

    @property
    def notes(self) -> list[str]:
        """The closing notes."""
        return (self.extra_txt or "").splitlines()

    def __repr__(self) -> str:
        return self.as_text()

    def as_text(self) -> str:
        """Render for a terminal."""
        wrapper = textwrap.TextWrapper(WIDTH, "- ", "  ", break_on_hyphens=False)
        notes = "\n".join(map(wrapper.fill, self.notes))
        return "\n\n".join(filter(None, [*(t.as_text() for t in self.tables), notes]))

    def as_html(self) -> str:
        """Render for a notebook or a page."""
        items = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes)
        notes = items and f'<ul style="max-width:50em">{items}</ul>'
        parts = "\n".join([*(table.as_html() for table in self.tables), notes])
        return f'<div class="{NO_MATH}">\n{parts}\n</div>'

    def as_latex(self) -> str:
        """Render for LaTeX."""
        notes = (rf"\noindent {latex(note)}" for note in self.notes)
        return "\n\n".join([*(t.as_latex_tabular() for t in self.tables), *notes])

    def _repr_latex_(self) -> None:
        """Leave notebooks to the HTML, since MathJax cannot set a tabular."""

    def as_csv(self) -> str:
        """Render for a spreadsheet."""
        notes = csv_rows([note] for note in self.notes)
        return "\n".join(filter(None, [*(t.as_csv() for t in self.tables), notes]))
