"""Sentences for the caveats that a sample carries."""

from __future__ import annotations

from collections.abc import Iterable

from cointsel._input.caveats import Caveat
from cointsel._input.sample import Sample
from cointsel._messages import advice
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Doubt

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
        "For seasons that follow the calendar, pass centred dummies as exog."
    ),
    "seasons_slip": (
        "The {seasons} seasons repeat row by row, every {seasons} rows, and so are not "
        "the weeks, months or quarters of the calendar. For those, pass centred "
        "dummies as exog."
    ),
    "dummies_set_aside": (
        "These rows cannot estimate the break or outlier at {lost}, so it is left out. "
        "It returns in a refit that has the rows for it."
    ),
    "undefined_term": (
        "The term {term} is not defined in {count} of the trimmed rows, first at "
        "{first}, as the logarithm or root of a negative number is not."
    ),
    "empty_rows": (
        "Rows on which no series has a value were dropped, {count} in all and the "
        "first at {first}; the others count as consecutive."
    ),
    "ragged": (
        "The values of {names} after {last} are not used, since other series end "
        "there. With {omit} forecasts use them, as they would a scenario."
    ),
    "trimmed": (
        "Incomplete rows were trimmed: {first} at the start and {last} at the end."
    ),
}
_DOUBTS = ("seasons_by_row", "seasons_slip", "descending_index", "repeated_labels")


def caveat_notes(caveats: Iterable[Caveat]) -> list[str]:
    """Word each caveat about the rows of some data."""
    notes = []
    for caveat in caveats:
        values = caveat.values | {"omit": advice(missing="omit")}
        if "names" in values:
            values["names"] = text.some(values["names"])
        note = _SENTENCES[caveat.code].format(**values)
        notes.append(Doubt(note) if caveat.code in _DOUBTS else note)
    return notes


def hole_notes(sample: Sample) -> list[str]:
    """Say what ``missing="omit"`` has left out."""
    notes = []
    if holes := sample.terms.holes:
        dates = text.some(map(sample.date, holes), 8)
        notes.append(
            f"Values are missing at {dates}. The observations that need them are left "
            "out."
        )
    if (edge := sample.edge) is not None:
        names = text.some(edge.columns[edge.notna().any()])
        notes.append(
            f"After {sample.date(-1)} the rows are incomplete. Forecasts start there, "
            f"and use the later values of {names}."
        )
    return notes


def sample_notes(sample: Sample) -> list[str]:
    """Word each caveat of a sample."""
    return caveat_notes(sample.caveats) + hole_notes(sample)
