"""Sentences for the caveats that a sample carries."""

from __future__ import annotations

from collections.abc import Iterable

from cointsel._input.caveats import Caveat
from cointsel._input.sample import Sample

_SENTENCES = {
    # Format 1 saved its caveats as finished sentences.
    "sentence": "{text}",
    "applied": (
        "The parameters and their standard errors come from another sample, {first} to "
        "{last}; they were not estimated on these data."
    ),
    "sorted_years": "The index was read as years, and the rows sorted oldest first.",
    "long_gap": (
        "The dates jump from {before} to {after}; the rows count as consecutive."
    ),
    "descending_index": (
        "The index descends but holds no dates, so the first row counts as the "
        "oldest. If it is the newest, reverse the rows."
    ),
    "skipped_rows": (
        "The row numbers skip, as after dropna(); the rows count as consecutive."
    ),
    "repeated_labels": (
        "The row labels repeat, as in a stacked panel; the rows count as consecutive "
        "periods of one unit."
    ),
    "calendar_seasons": (
        "The seasons follow the {unit}, across holidays and other missing rows. "
        "statsmodels counts rows instead."
    ),
    "seasons_by_row": (
        "The {seasons} seasons repeat row by row, so each missing date shifts them. "
        "For seasons that follow the calendar, pass dummies as exog."
    ),
    "undefined_term": (
        "The term {term} is not defined in {count} of the trimmed rows, first at "
        "{first}, as the logarithm or root of a negative number is not."
    ),
    "empty_rows": (
        "Rows on which no series has a value were dropped, {count} in all and the "
        "first at {first}; the others count as consecutive."
    ),
    "trimmed": (
        "Incomplete rows were trimmed: {first} at the start and {last} at the end."
    ),
}


def caveat_notes(caveats: Iterable[Caveat]) -> list[str]:
    """Word each caveat about the rows of some data."""
    return [_SENTENCES[item.code].format(**item.values) for item in caveats]


def sample_notes(sample: Sample) -> list[str]:
    """Word each caveat of a sample."""
    return caveat_notes(sample.caveats)
