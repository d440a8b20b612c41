"""How a summary states the breaks and outliers of a model."""

from __future__ import annotations

from collections.abc import Hashable

from cointsel._input.dates.calendar import format_date, is_time
from cointsel._input.sample import Sample


def _dates(sample: Sample, dates: list[Hashable]) -> str:
    written = ", ".join(map(format_date, dates))
    if is_time(sample.index):
        return written
    return f"row {written}" if len(dates) == 1 else f"rows {written}"


def dated_rows(sample: Sample) -> list[tuple[str, str]]:
    """Return the lines of a heading that state the breaks and the outliers."""
    rows = []
    if sample.breaks:
        shifted = "level and trend" if sample.terms.has("li") else "level"
        rows.append((f"Breaks in {shifted}", _dates(sample, sample.breaks)))
    outliers = _dates(sample, sample.outliers) if sample.outliers else "none"
    if sample.outlier_search == "done":
        rows.append(("Outliers, after a search", outliers))
    elif sample.outliers:
        rows.append(("Outliers", outliers))
    return rows
