"""Tables and summaries that render as text, HTML, LaTeX and CSV.

statsmodels' own renderers pass a user's names through as markup, so each is replaced.
"""

from __future__ import annotations

import html
import math
import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from statsmodels.iolib.summary import Summary as BaseSummary
from statsmodels.iolib.table import SimpleTable

from cointsel._reporting.render.escaping import (
    IN_PARENTHESES,
    NO_MATH,
    csv_rows,
    latex,
    latex_cell,
    latex_width,
    one_line,
)
from cointsel._reporting.render.notes import Doubt, Equation, Gloss, Hint, Verdict

WIDTH = 88
_NARROWEST_WORDS = 30
# The text block of LaTeX's article class: its width in points, and the rows that fit.
PAGE_POINTS, _PAGE_ROWS = 345, 40
GAP_POINTS, _LABEL_POINTS, _WORDS_POINTS = 8, 150, 120
_NOTE_ORDER: dict[type[str], int] = {Doubt: -2, Verdict: -1, Hint: 1, Gloss: 2}
_NOTE_STYLES = {
    Doubt: "border-left:3px solid #d9822b;padding-left:0.7em;list-style:none",
    Verdict: "font-weight:600",
    Equation: "list-style:none;margin:0.5em 1.5em;font:1.05em Georgia,serif",
    Gloss: "font-size:85%;opacity:0.7;list-style:none",
}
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

    def relabelled(self, labels: Mapping[Any, Any]) -> Table:
        """Return a copy with other names for series, also in lists and ``L1.D.x``."""
        names = {str(old): str(new) for old, new in labels.items()}
        either = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        whole = re.compile(rf"(?:^|(?<=, )|(?<=\bD\.))({either})(?=$|, )")
        header, body = (
            [
                [whole.sub(lambda found: names[found[1]], cell) for cell in row]
                for row in rows
            ]
            for rows in (self._header, self._body)
        )
        return Table(
            self.title, header[0] if header else None, body, self._align, self._group
        )

    def _folds(self, widths: Sequence[float], room: float) -> list[list[int]]:
        """Deal the columns evenly into the fewest blocks that fit the room."""
        starts = range(1, len(widths), self._group)
        folds = [[0]]
        for n_folds in range(1, len(starts) + 1):
            cuts = [
                1 + self._group * math.ceil(len(starts) * i / n_folds)
                for i in range(n_folds + 1)
            ]
            folds = [[0, *range(a, min(b, len(widths)))] for a, b in pairwise(cuts)]
            if all(sum(widths[i] for i in fold) <= room for fold in folds):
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
        for columns in self._folds([width + 2 for width in needed], WIDTH + 2):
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

    def _latex_blocks(self) -> Iterator[tuple[list[int], str]]:
        """Yield the columns of each block that fits a page, and their LaTeX types."""
        cells = self._header + self._body
        natural = [max(map(latex_width, column)) for column in zip(*cells, strict=True)]
        least = [min(natural[0], _LABEL_POINTS)] + [
            min(width, _WORDS_POINTS) if align == "l" else width
            for width, align in zip(natural[1:], self._align[1:], strict=False)
        ]
        for columns in self._folds([w + GAP_POINTS for w in least], PAGE_POINTS):
            spare = PAGE_POINTS - sum(least[i] + GAP_POINTS for i in columns)
            types = ""
            for i in reversed(columns):
                width = min(natural[i], least[i] + max(spare, 0))
                spare -= width - least[i]
                wraps = width < natural[i]
                types = (f"p{{{width:.0f}pt}}" if wraps else self._align[i]) + types
            yield columns, types

    def as_latex_tabular(self, center: bool = True, **_: Any) -> str:
        """Render for LaTeX, in blocks that fit a page. It needs no packages."""

        def rows(block: list[list[str]], columns: list[int]) -> list[str]:
            lines = [
                " & ".join(latex_cell(row[i]) for i in columns) + r" \\"
                for row in block
            ]
            return [*lines, r"\hline"] if lines else []

        blocks = [
            "\n".join(
                [
                    rf"\begin{{tabular}}{{{types}}}",
                    r"\hline",
                    *rows(self._header, columns),
                    *rows(self._body[start : start + _PAGE_ROWS], columns),
                    r"\end{tabular}",
                ]
            )
            for columns, types in self._latex_blocks()
            for start in range(0, len(self._body) or 1, _PAGE_ROWS)
        ]
        lines = [
            rf"\textbf{{{latex(self.title)}}}\par\nopagebreak",
            rf"{{\setlength{{\tabcolsep}}{{{GAP_POINTS // 2}pt}}\ignorespaces",
            "\\par\\medskip\n".join(blocks) + "}",
        ]
        return "\n".join(
            [r"\begin{center}", *lines, r"\end{center}"] if center else lines
        )

    def as_csv(self, **_: Any) -> str:
        """Render for a spreadsheet, which would read parentheses as a minus sign."""
        header, body = ([list(row) for row in x] for x in (self._header, self._body))
        for row in body:
            for i, cell in enumerate(row[1:], 1):
                if error := IN_PARENTHESES.fullmatch(cell):
                    row[i] = error[1] + error[2]
                    if header and not header[0][i]:
                        header[0][i] = f"{header[0][i - 1]} (s.e.)"
        return csv_rows([[self.title], *header, *body])


def _text_notes(notes: Sequence[str]) -> str:
    bullets = textwrap.TextWrapper(WIDTH, "- ", "  ", break_on_hyphens=False)
    set_apart = textwrap.TextWrapper(WIDTH, " " * 6, " " * 10, break_on_hyphens=False)
    items = "\n".join(
        (set_apart if isinstance(note, Equation) else bullets).fill(note)
        for note in notes
        if not isinstance(note, Gloss)
    )
    glossary = " ".join(note for note in notes if isinstance(note, Gloss))
    small_print = textwrap.fill(glossary, WIDTH, break_on_hyphens=False)
    return "\n\n".join(filter(None, [items, small_print]))


def _html_notes(notes: Sequence[str]) -> str:
    items = ""
    for note in notes:
        style = _NOTE_STYLES.get(type(note))
        opening = f'<li style="{style}">' if style else "<li>"
        items += f"{opening}{html.escape(note)}</li>"
    return f'<ul style="max-width:50em">{items}</ul>'


def _latex_notes(notes: Sequence[str]) -> str:
    paragraphs = [
        rf"\noindent {latex(note)}"
        for note in notes
        if not isinstance(note, Hint | Gloss)
    ]
    if glossary := " ".join(note for note in notes if isinstance(note, Gloss)):
        paragraphs.append(rf"{{\footnotesize\noindent {latex(glossary)}\par}}")
    return "\n\n".join(paragraphs)


class Summary(BaseSummary):
    """Tables and notes. Doubts follow the first table, and other notes the last."""

    def __init__(self, tables: Iterable[Table], notes: Iterable[str] = ()) -> None:
        super().__init__()
        self.tables = list(tables)
        self._kinds: dict[str, type[str]] = {}
        for note in notes:
            self._kinds.setdefault(one_line(note), type(note))
        self.add_extra_txt(
            sorted(self._kinds, key=lambda note: _NOTE_ORDER.get(self._kinds[note], 0))
        )

    @property
    def notes(self) -> list[str]:
        """The notes: doubts, the verdict, other remarks, hints, and the glossary."""
        lines = (self.extra_txt or "").splitlines()
        return [self._kinds.get(line, str)(line) for line in lines]

    def _parts(
        self, table: Callable[[Table], str], notes: Callable[[Sequence[str]], str]
    ) -> list[str]:
        """Render the tables and the notes, in the order in which they are read."""
        parts = list(map(table, self.tables))
        doubts = [note for note in self.notes if isinstance(note, Doubt)]
        others = [note for note in self.notes if not isinstance(note, Doubt)]
        if doubts:
            # The first of several tables is a heading, which describes the model.
            parts.insert(1 if len(parts) > 1 else 0, notes(doubts))
        return [*parts, notes(others)] if others else parts

    def __repr__(self) -> str:
        return self.as_text()

    def as_text(self) -> str:
        """Render for a terminal."""
        return "\n\n".join(self._parts(lambda table: table.as_text(), _text_notes))

    def as_html(self) -> str:
        """Render for a notebook or a page."""
        parts = "\n".join(self._parts(lambda table: table.as_html(), _html_notes))
        return f'<div class="{NO_MATH}">\n{parts}\n</div>'

    def as_latex(
        self,
        blocks: Sequence[int | str] | None = None,
        labels: Mapping[Any, Any] | None = None,
    ) -> str:
        """Render for LaTeX, without the hints on what to call in Python.

        Parameters
        ----------
        blocks : list, optional
            The tables to keep, each by its position or by a word of its title, and
            ``"notes"`` for the notes. By default everything.
        labels : dict, optional
            The text to show in the tables for each series.
        """
        blocks = [blocks] if isinstance(blocks, int | str) else blocks
        tables = self.tables
        if blocks is not None:
            tables = [
                t for block in blocks if block != "notes" for t in self._named(block)
            ]
        shown = Summary(
            [table.relabelled(labels) if labels else table for table in tables],
            self.notes if blocks is None or "notes" in blocks else [],
        )
        parts = shown._parts(lambda table: table.as_latex_tabular(), _latex_notes)
        return "\n\n".join(filter(None, parts))

    def _named(self, block: int | str) -> list[Table]:
        found = [
            table
            for i, table in enumerate(self.tables)
            if (
                block.lower() in table.title.lower()
                if isinstance(block, str)
                else block == i
            )
        ]
        if not found:
            titles = "; ".join(table.title for table in self.tables)
            raise ValueError(f"blocks has {block!r}, but the tables are: {titles}.")
        return found

    def _repr_latex_(self) -> None:
        """Leave notebooks to the HTML, since MathJax cannot set a tabular."""

    def as_csv(self) -> str:
        """Render for a spreadsheet."""
        notes = csv_rows([note] for note in self.notes)
        return "\n".join(filter(None, [*(t.as_csv() for t in self.tables), notes]))
