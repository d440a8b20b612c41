"""Tables and summaries that render as text, HTML, LaTeX and CSV.

statsmodels' own renderers pass a user's names through as markup, so each is replaced.
"""

from __future__ import annotations

import csv
import html
import io
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from statsmodels.iolib.summary import Summary as BaseSummary
from statsmodels.iolib.table import SimpleTable

WIDTH = 88
_LATEX = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)
_TABLE_STYLE = "margin:0 0 1.2em;font-variant-numeric:tabular-nums"
_CAPTION_STYLE = (
    "caption-side:top;text-align:left;font-weight:bold;color:inherit;white-space:nowrap"
)
_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?[ *A-Z]*|-")


def _width(text: str) -> int:
    """Count terminal columns: accents take none, and East Asian letters two."""
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def _inert(text: str) -> str:
    """Keep a spreadsheet from running a cell as a formula."""
    text = text.strip()
    return (
        "'" + text
        if text[:1] in tuple("=+-@") and not _NUMBER.fullmatch(text)
        else text
    )


def _csv(rows: Iterable[Sequence[str]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return out.getvalue()


def _one_line(cell: Any) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", str(cell))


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
        self._header = [] if header is None else [[_one_line(cell) for cell in header]]
        self._body = [[_one_line(cell) for cell in row] for row in rows]
        cells = self._header + self._body
        super().__init__(cells, title=_one_line(title))
        self._align, self._group = align.ljust(len(cells[0]), align[-1]), group

    def _folds(self, widths: list[int]) -> list[list[int]]:
        folds = [[0]]
        for start in range(1, len(widths), self._group):
            group = list(range(start, min(start + self._group, len(widths))))
            if (
                len(folds[-1]) > 1
                and sum(widths[i] + 2 for i in folds[-1] + group) > WIDTH + 2
            ):
                folds.append([0])
            folds[-1] += group
        return folds

    def as_text(self, **_: Any) -> str:
        """Render for a terminal."""
        cells = self._header + self._body
        widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
        lines = textwrap.wrap(self.title, WIDTH)
        for columns in self._folds(widths):
            rule = min(sum(widths[i] + 2 for i in columns) - 2, WIDTH)
            lines.append("=" * rule)
            for number, row in enumerate(cells):
                gaps = [" " * (widths[i] - _width(row[i])) for i in columns]
                padded = (
                    row[i] + gap if self._align[i] == "l" else gap + row[i]
                    for i, gap in zip(columns, gaps, strict=True)
                )
                line = "  ".join(padded).rstrip()
                if self._align[columns[-1]] == "l" and len(line) > WIDTH:
                    indent = " " * sum(widths[i] + 2 for i in columns[:-1])
                    line = textwrap.fill(
                        line, max(WIDTH, len(indent) + 30), subsequent_indent=indent
                    )
                lines.append(line)
                if number < len(self._header):
                    lines.append("-" * rule)
        return "\n".join(lines)

    def as_html(self, **_: Any) -> str:
        """Render for a notebook or a page."""

        def row(cells: list[str], head: bool) -> str:
            out = ""
            for i, cell in enumerate(cells):
                tag = "th" if head or not i else "td"
                style = "left" if self._align[i] == "l" else "right;white-space:nowrap"
                text = html.escape(cell)
                if text.endswith(" "):  # as wide as the star that other cells have
                    text = text.rstrip() + '<span style="visibility:hidden">*</span>'
                out += f'<{tag} style="text-align:{style};padding:2px 8px">'
                out += f"{text}</{tag}>"
            return f"<tr>{out}</tr>\n"

        head = "".join(row(cells, True) for cells in self._header)
        body = "".join(row(cells, False) for cells in self._body)
        return (
            f'<table class="simpletable" style="{_TABLE_STYLE}">\n'
            f'<caption style="{_CAPTION_STYLE}">{html.escape(self.title)}</caption>\n'
            f"<thead>{head}</thead>\n<tbody>{body}</tbody></table>"
        )

    def as_latex_tabular(self, center: bool = True, **_: Any) -> str:
        """Render for LaTeX, which needs no packages for it."""

        def rows(block: list[list[str]]) -> list[str]:
            lines = [
                " & ".join(c.strip().translate(_LATEX) for c in row) + r" \\"
                for row in block
            ]
            return [*lines, r"\hline"] if lines else []

        lines = [
            rf"\textbf{{{self.title.translate(_LATEX)}}}\par\nopagebreak",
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
        return _csv([[self.title], *self._header, *self._body])


class Summary(BaseSummary):
    """Opening sentences, tables, closing notes and, perhaps, lines of code."""

    def __init__(
        self,
        tables: Iterable[Table],
        notes: Iterable[str] = (),
        opening: Iterable[str] = (),
        code: str = "",
    ) -> None:
        super().__init__()
        self.tables = list(tables)
        self.add_extra_txt([_one_line(note) for note in dict.fromkeys(notes)])
        self._opening, self._code = [_one_line(line) for line in opening], code

    @property
    def notes(self) -> list[str]:
        """The closing notes."""
        return (self.extra_txt or "").splitlines()

    def __repr__(self) -> str:
        return self.as_text()

    def as_text(self) -> str:
        """Render for a terminal."""
        opening, notes = (
            "\n".join(
                textwrap.fill(
                    line,
                    WIDTH,
                    initial_indent="- ",
                    subsequent_indent="  ",
                    break_on_hyphens=False,
                )
                for line in lines
            )
            for lines in (self._opening, self.notes)
        )
        parts = [
            opening,
            *(table.as_text() for table in self.tables),
            notes,
            self._code,
        ]
        return "\n\n".join(filter(None, parts))

    def as_html(self) -> str:
        """Render for a notebook or a page."""
        opening, notes = (
            '<ul style="max-width:50em">'
            + "".join(f"<li>{html.escape(line)}</li>" for line in lines)
            + "</ul>"
            if lines
            else ""
            for lines in (self._opening, self.notes)
        )
        code = self._code and f"<pre>{html.escape(self._code)}</pre>"
        parts = [opening, *(table.as_html() for table in self.tables), notes, code]
        # The classes keep MathJax from reading the text between two $ as a formula.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">\n'
            + "\n".join(filter(None, parts))
            + "\n</div>"
        )

    def as_latex(self) -> str:
        """Render for LaTeX."""
        opening, notes = (
            [rf"\noindent {line.translate(_LATEX)}" for line in lines]
            for lines in (self._opening, self.notes)
        )
        code = [
            rf"\noindent\texttt{{{line.translate(_LATEX)}}}"
            for line in self._code.splitlines()
        ]
        return "\n\n".join(
            [*opening, *(t.as_latex_tabular() for t in self.tables), *notes, *code]
        )

    def _repr_latex_(self) -> None:
        """Leave notebooks to the HTML, since MathJax cannot set a tabular."""

    def as_csv(self) -> str:
        """Render for a spreadsheet."""
        opening, closing = (
            _csv([line] for line in lines)
            for lines in (self._opening, self.notes + self._code.splitlines())
        )
        return "\n".join(
            filter(None, [opening, *(t.as_csv() for t in self.tables), closing])
        )
