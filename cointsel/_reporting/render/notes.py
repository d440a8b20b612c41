"""The kinds of notes in a summary. A plain string is an ordinary note."""

from __future__ import annotations


class Doubt(str):
    """A reason to distrust the results, with its remedy. It precedes the results."""


class Verdict(str):
    """What the results say. It is the first note under them."""


class Hint(str):
    """What to call next in Python. A table for a paper leaves it out."""


class Gloss(str):
    """What a term or a mark means. It comes last, in small print."""


class Equation(str):
    """A long-run relation, which a page sets apart from the text."""
