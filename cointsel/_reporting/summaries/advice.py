"""Advice as keywords of ``analyze``, and the same advice as flags of the command."""

from __future__ import annotations

import json
import re
import shlex
from typing import Any

FLAGS = {
    "k_ar_diff": "--lags",
    "coint_rank": "--rank",
    "maxlags": "--maxlags",
    "deterministic": "--deterministic",
    "seasons": "--seasons",
    "breaks": "--break",
    "outliers": "--outliers",
    "bootstrap": "--bootstrap",
    "reps": "--reps",
}
# Only what ``keywords`` can write, since a column's name may look like an argument.
_TEXT = r'"(?:[^"\\\x00-\x1f]|\\["\\])*"'
_ONE = rf"\b({'|'.join(FLAGS)})=((?:0|[1-9]\d*)\b|{_TEXT}|\[{_TEXT}(?:, {_TEXT})*\])"
_SEVERAL = re.compile(rf"{_ONE}(?:, {_ONE})*")


def keywords(**values: Any) -> str:
    """Write arguments as they would stand in a call."""
    written = {name: json.dumps(v, ensure_ascii=False) for name, v in values.items()}
    return ", ".join(f"{name}={value}" for name, value in written.items())


def _flags(arguments: re.Match[str]) -> str:
    words = []
    for name, written in re.findall(_ONE, arguments[0]):
        value = json.loads(written)
        if name == "breaks" and isinstance(value, list):
            words += [word for date in value for word in (FLAGS[name], date)]
        elif isinstance(value, list):
            words += [FLAGS[name], ",".join(value)]
        else:
            words += [FLAGS[name], str(value)]
    return shlex.join(words)


def as_flags(sentence: str) -> str:
    """Rewrite the keywords in a sentence as the command's flags."""
    return _SEVERAL.sub(_flags, sentence)
