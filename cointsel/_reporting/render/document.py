"""A report: titled summaries, closed by lines of code."""

from __future__ import annotations

import html
import re
from collections.abc import Mapping
from typing import Any

from cointsel._reporting.render.escaping import NO_MATH, csv_rows, latex, one_line
from cointsel._reporting.render.summary import WIDTH, Summary

_CODE_TITLE = "The model in Python"
_PAGE = """\
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
  max-width: 60em; margin: 2em auto; padding: 0 1em; }}
h2 {{ font-size: 1.25em; margin-top: 1.8em; border-bottom: 1px solid #ccc; }}
nav a {{ display: inline-block; margin-right: 1em; }}
section {{ overflow-x: auto; }}
table {{ border-collapse: collapse; border: solid #555; border-width: 1px 0; }}
thead th {{ border-bottom: 1px solid #aaa; }}
tbody th {{ font-weight: normal; }}
tbody tr:nth-child(even) {{ background: #f4f6f9; }}
img {{ max-width: 100%; }}
pre {{ background: #f4f6f9; padding: 1em; overflow-x: auto; }}
</style>
</head>
<body>
<h1>{title}</h1>
<nav>{links}</nav>
{body}
</body>
</html>
"""


def _anchor(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower())


class Document(Summary):
    """A summary made of other summaries; ``tables`` holds all of theirs.

    In a terminal the start scrolls away, so the ``closing`` section's notes come again.
    """

    def __init__(
        self, sections: Mapping[str, Summary], code: str, closing: str | None = None
    ) -> None:
        super().__init__(table for part in sections.values() for table in part.tables)
        self._sections = {one_line(title): part for title, part in sections.items()}
        self._code, self._closing = code, closing

    def as_text(self) -> str:
        """Render for a terminal."""
        bodies = {title: part.as_text() for title, part in self._sections.items()}
        bodies[_CODE_TITLE] = self._code
        if self._closing is not None:
            notes = Summary([], self._sections[self._closing].notes)
            bodies[f"{self._closing}, once more"] = notes.as_text()
        return "\n\n\n".join(
            f"{f'## {title} '.ljust(WIDTH, '#')}\n\n{body}"
            for title, body in bodies.items()
        )

    def as_html(self, images: Mapping[str, Mapping[str, str]] | None = None) -> str:
        """Render for a notebook; ``images`` holds each title's images by name."""
        bodies = {title: part.as_html() for title, part in self._sections.items()}
        for title, figures in (images or {}).items():
            for description, source in figures.items():
                bodies[title] += (
                    f'\n<p><img alt="{html.escape(description)}" src="{source}"></p>'
                )
        bodies[_CODE_TITLE] = f"<pre>{html.escape(self._code)}</pre>"
        return "\n".join(
            f'<section id="{_anchor(title)}" '
            f'class="{NO_MATH}">\n<h2>{html.escape(title)}</h2>\n{body}\n</section>'
            for title, body in bodies.items()
        )

    def as_page(self, title: str, images: Mapping[str, Mapping[str, str]]) -> str:
        """Render as one page that needs no other file."""
        links = " ".join(
            f'<a href="#{_anchor(name)}">{html.escape(name)}</a>'
            for name in (*self._sections, _CODE_TITLE)
        )
        return _PAGE.format(
            title=html.escape(title), links=links, body=self.as_html(images)
        )

    def as_latex(self, blocks: Any = None, labels: Any = None) -> str:
        """Render for LaTeX; with ``blocks``, those tables alone."""
        if blocks is not None:
            return super().as_latex(blocks, labels)
        bodies = {
            title: part.as_latex(None, labels) for title, part in self._sections.items()
        }
        lines = self._code.splitlines()
        bodies[_CODE_TITLE] = "\n\n".join(
            rf"\noindent\texttt{{{latex(line)}}}" for line in lines if line
        )
        return "\n\n".join(
            rf"\subsection*{{{latex(title)}}}" + f"\n{body}"
            for title, body in bodies.items()
        )

    def as_csv(self) -> str:
        """Render for a spreadsheet."""
        bodies = {title: part.as_csv() for title, part in self._sections.items()}
        bodies[_CODE_TITLE] = csv_rows([line] for line in self._code.splitlines())
        return "\n".join(csv_rows([[title]]) + body for title, body in bodies.items())
