"""The names of the months in European languages, from Babel."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Collection
from functools import cache
from itertools import product

_ENGLISH = (
    "january february march april may june july "
    "august september october november december"
)
# Austria has Jänner and Peru has setiembre.
_LOCALES = (
    "de de_AT fr es es_PE pt it nl sv da nb fi pl cs hr hu ro ru el tr "
    "sk sl bg uk et lv lt"
)
# Spreadsheets write these, and Babel does not have them.
_EXTRA = {"de": [("mrz", 3), ("maerz", 3)]}

_Names = dict[str, int]


def fold(text: str) -> str:
    """Write text in lower case, without accents."""
    text = unicodedata.normalize("NFD", text.casefold())
    text = text.replace("\N{LATIN SMALL LETTER DOTLESS I}", "i")
    return "".join(letter for letter in text if not unicodedata.combining(letter))


def _with_abbreviations(names: list[tuple[str, int]]) -> _Names:
    """Add the first three or more letters of each name, where they fit one month."""
    months = defaultdict(set)
    for name, month in names:
        for length in range(3, len(name)):
            months[name[:length]].add(month)
    short = {word: found.pop() for word, found in months.items() if len(found) == 1}
    return short | dict(names)


@cache
def _english() -> _Names:
    return _with_abbreviations([(w, i + 1) for i, w in enumerate(_ENGLISH.split())])


@cache
def _languages() -> list[_Names]:
    from babel.dates import (
        get_month_names,  # Babel is slow to load, and English does not need it
    )

    languages = []
    for locale in _LOCALES.split():
        names = list(_EXTRA.get(locale, []))
        for width, context in product(
            ("wide", "abbreviated"), ("format", "stand-alone")
        ):
            found = get_month_names(width, context, locale)  # type: ignore[arg-type]
            names += [(fold(name).rstrip("."), month) for month, name in found.items()]
        languages.append(_with_abbreviations(names))
    return languages


def is_month_name(word: str) -> bool:
    """Tell whether a word names a month, in full or in short, in some language."""
    word = fold(word).rstrip(".")
    return word in _english() or any(word in names for names in _languages())


@cache
def weekday_names() -> set[str]:
    """Return the folded names of the days of the week, in full and in short."""
    from babel.dates import get_day_names

    return {
        fold(name).rstrip(".")
        for locale, width in product(
            ["en", *_LOCALES.split()], ("wide", "abbreviated", "short")
        )
        for name in get_day_names(width, locale=locale).values()  # type: ignore[arg-type]
    }


def month_numbers(words: Collection[str]) -> dict[str, set[int]]:
    """Return the months that each of a column's folded words can mean.

    The words are read together, since languages clash: "lip" is July in Polish and
    June in Croatian, and "mar" is November in Finnish.
    """
    english = _english()
    if all(word in english for word in words):
        return {word: {english[word]} for word in words}
    fitting = [names for names in _languages() if all(w in names for w in words)]
    if fitting:
        return {word: {names[word] for names in fitting} for word in words}
    # A spreadsheet translates the names that it knows and leaves the others.
    months = {}
    for word in words:
        if word in english:
            months[word] = {english[word]}
        else:
            months[word] = {names[word] for names in _languages() if word in names}
    return months
