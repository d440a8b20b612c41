"""The options of ``read_data``, checked, and the way that messages offer them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from cointsel._io.read.cells import as_text
from cointsel._messages import advice, argument, keyword

LAYOUTS = ("wide", "long", "across")
FREQUENCIES = ("Y", "Q", "M", "W", "D")


@dataclass(frozen=True)
class Options:
    """As in ``read_data``, with a list wherever it takes one value or several."""

    sheet: str | None = None
    encoding: str | None = None
    sep: str | None = None
    header_line: list[int] | Literal[False] | None = None
    decimal: str | None = None
    na_values: list[str] = field(default_factory=list)
    date_column: list[str] | Literal[False] | None = None
    dayfirst: bool | None = None
    layout: str | None = None
    dimensions: list[str] | None = None
    value_column: list[str] | None = None
    frequency: str | None = None
    where: dict[str, list[str]] = field(default_factory=dict)
    series: list[str] | None = None


def checked_options(**given: Any) -> Options:
    """Check the keywords of ``read_data``."""
    for name, choices in [
        ("decimal", (".", ",")),
        ("dayfirst", (True, False)),
        ("layout", LAYOUTS),
        ("frequency", FREQUENCIES),
    ]:
        if given[name] not in (None, *choices):
            allowed = " or ".join(
                f'"{c}"' if isinstance(c, str) else str(c) for c in choices
            )
            raise ValueError(f"{keyword(name)} must be {allowed}, not {given[name]!r}")
    given["sep"] = _separator(given["sep"])
    given["header_line"] = _header_lines(given["header_line"])
    given["na_values"] = [str(m) for m in _several(given["na_values"]) if m != ""]
    for name in ("dimensions", "value_column", "series"):
        given[name] = _names(name, given[name])
    if given["date_column"] is not False:
        given["date_column"] = _names("date_column", given["date_column"])
    given["where"] = _conditions(given["where"])
    options = Options(**given)
    if options.date_column and len(options.date_column) > 3:
        raise ValueError(
            f"{keyword('date_column')} takes a name, or those of year, month and day"
        )
    if options.dimensions and options.layout == "wide":
        raise ValueError(
            f"{argument('dimensions')} does not apply with {advice(layout='wide')}"
        )
    if options.layout == "across" and options.date_column is not None:
        raise ValueError(
            f"{argument('date_column')} does not apply with {advice(layout='across')}"
        )
    return options


def offer(option: str, value: object) -> str:
    """Write an option as advice, without the brackets around a single value."""
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    return advice(**{option: value})


def _several(value: Any) -> list[Any]:
    many = isinstance(value, Iterable) and not isinstance(value, str)
    return list(value) if many else [value]


def _separator(sep: object) -> str | None:
    if sep == r"\t":  # as it arrives from a shell
        return "\t"
    if sep is None or (isinstance(sep, str) and re.fullmatch(r'[^"\r\n]', sep)):
        return sep
    raise ValueError(
        f'{keyword("sep")} must be one character, such as ";", not {sep!r}'
    )


def _header_lines(value: object) -> list[int] | Literal[False] | None:
    if value is None or value is False:
        return value
    lines = _several(value)
    if not lines or not all(isinstance(line, int) and line > 0 for line in lines):
        raise ValueError(
            f"{keyword('header_line')} counts lines from 1, so not {value!r}"
        )
    return sorted(set(lines))


def _names(option: str, value: object) -> list[str] | None:
    if value is None:
        return None
    names = _several(value)
    if not names or not all(isinstance(name, str) for name in names):
        raise ValueError(f"{option} takes a name or a list of names, not {value!r}")
    return list(dict.fromkeys(names))


def _conditions(
    where: Mapping[str, str | Sequence[str]] | None,
) -> dict[str, list[str]]:
    if where is None:
        return {}
    if not isinstance(where, Mapping):
        raise ValueError(
            'where maps columns to the labels to keep, as in where={"geo": '
            f'["DE", "FR"]}}, not {where!r}'
        )
    return {
        name: [as_text(x) if isinstance(x, float) else str(x) for x in _several(labels)]
        for name, labels in where.items()
    }
