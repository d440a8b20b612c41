"""Sentences for the caveats that a sample carries."""

from __future__ import annotations

from cointsel._input.sample import Sample

_SENTENCES = {
    # Format 1 saved its caveats as finished sentences.
    "sentence": "{text}",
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
    "trimmed": (
        "Incomplete rows were trimmed: {first} at the start and {last} at the end."
    ),
}


def sample_notes(sample: Sample) -> list[str]:
    """Word each caveat of a sample."""
    return [_SENTENCES[item.code].format(**item.values) for item in sample.caveats]
