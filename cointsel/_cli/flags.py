"""The flag for each keyword, so that advice can be pasted into a shell."""

from __future__ import annotations

import re
import shlex
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from cointsel._io.read.options import Options
from cointsel._messages import Spelling

READING = tuple(field.name for field in fields(Options))
_SAME_NAME = (
    *("maxlags", "deterministic", "seasons", "exog", "outliers", "start", "end"),
    *(
        "bootstrap",
        "reps",
        "size",
        "holdout",
        "signif",
        "extra_lags",
        "missing",
        *READING,
    ),
)
FLAGS = {
    "k_ar_diff": "--lags",
    "coint_rank": "--rank",
    "breaks": "--break",
    "rng": "--seed",
    "n_jobs": "--jobs",
    **{name: f"--{name.replace('_', '-')}" for name in _SAME_NAME},
}
# Values that have a spelling of their own.
_SWITCHES = {
    ("bootstrap", None): "--bootstrap none",
    ("date_column", False): "--no-dates",
    ("header_line", False): "--no-header",
    ("dayfirst", False): "--no-dayfirst",
    ("dayfirst", True): "--dayfirst",
}


class FlagSpelling(Spelling):
    """Advice as flags. A keyword that has no flag is said to be Python's."""

    def argument(self, name: str) -> str:
        """Name a flag without a value."""
        return FLAGS.get(name) or super().argument(name)

    def either(self, python: str, command: str) -> str:
        """Pick the command's remedy."""
        return command

    def advice(self, keywords: Mapping[str, Any]) -> str:
        """Write flags as they would stand on the command line."""
        if "formula" in keywords:
            return f"the formula {_quoted(keywords['formula'])}"
        if not keywords.keys() <= FLAGS.keys():
            return f"{super().advice(keywords)} in Python"
        return " ".join(_flags(name, value) for name, value in keywords.items())


def command_line(
    words: list[str], formula: str | None, changes: Mapping[str, Any]
) -> str:
    """Write the command that was given as ``words`` and ``formula``, with changes."""
    flags = {name: value for name, value in changes.items() if name != "formula"}
    if "formula" in changes:
        words = [word for word in words if word != formula] + [changes["formula"]]
    return " ".join(
        ["cointsel", *map(_quoted, words), *(_flags(*item) for item in flags.items())]
    )


def _flags(name: str, value: Any) -> str:
    if (value is None or isinstance(value, bool)) and (name, value) in _SWITCHES:
        return _SWITCHES[name, value]
    if isinstance(value, dict):
        words = [f"{key}={word}" for key in value for word in _words(value[key])]
    elif name == "outliers":
        words = [",".join(_words(value))]
    else:
        words = _words(value)
    # After a space, a value with a leading minus would be taken for a flag.
    return " ".join(
        f"{FLAGS[name]}{'=' if word.startswith('-') else ' '}{_quoted(word)}"
        for word in words
    )


def _words(value: Any) -> list[str]:
    return list(map(str, value if isinstance(value, list | tuple) else [value]))


def _quoted(word: str) -> str:
    if word == shlex.quote(word) or re.search(r'["$`\\!]', word):
        return shlex.quote(word)
    return f'"{word}"'  # unlike single quotes, these also work on Windows
