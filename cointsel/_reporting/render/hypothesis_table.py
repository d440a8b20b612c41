"""The one-row summary of statsmodels' test results, with its title escaped."""

from __future__ import annotations

from typing import Any

from statsmodels.iolib.table import SimpleTable

from cointsel._reporting.render.escaping import NO_MATH, one_line
from cointsel._reporting.render.summary import Table

_HEADERS = ["Test statistic", "Critical value", "p-value", "df"]
_FORMATS = ["%#0.4g", "%#0.4g", "%#0.3F", "%s"]


class HypothesisTable(SimpleTable):
    """Holds the numbers and prints the text that statsmodels' own table does.

    Its title names the user's series, so the other formats go through ``Table``.
    """

    def __init__(self, original: SimpleTable) -> None:
        values, title = original.data[-1], one_line(original.title)
        super().__init__(
            [values], _HEADERS, title=title, txt_fmt={"data_fmts": _FORMATS}
        )
        cells = [form % value for form, value in zip(_FORMATS, values, strict=True)]
        self._escaped = Table(title, _HEADERS, [cells], "r")

    def as_html(self, **_: Any) -> str:
        """Render for a notebook or a page."""
        return f'<div class="{NO_MATH}">\n{self._escaped.as_html()}\n</div>'

    def _repr_html_(self, **_: Any) -> str:
        return self.as_html()

    def as_latex_tabular(self, center: bool = True, **_: Any) -> str:
        """Render for LaTeX."""
        return self._escaped.as_latex_tabular(center)

    def as_csv(self, **_: Any) -> str:
        """Render for a spreadsheet."""
        return self._escaped.as_csv()
