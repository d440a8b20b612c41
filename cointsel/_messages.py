"""What messages are made of: warning classes, advice, and the user's values."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from statsmodels.tools import sm_exceptions

_LONGEST = 80


class CointselWarning(UserWarning):
    """The base class of every warning that cointsel issues.

    Examples
    --------
    >>> import warnings
    >>> import cointsel
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", cointsel.CointselWarning)
    ...     fit = cointsel.VECM(cointsel.datasets.load_danish(), coint_rank=1).fit()
    """


class ConvergenceWarning(CointselWarning, sm_exceptions.ConvergenceWarning):
    """An iterative estimator stopped short of a maximum."""


class ValueWarning(CointselWarning, sm_exceptions.ValueWarning):
    """An argument cannot be used as it was given."""


def _literal(value: Any) -> str:
    """Write a value as Python source, with double quotes."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, dict):
        items = (f"{_literal(key)}: {_literal(item)}" for key, item in value.items())
        return f"{{{', '.join(items)}}}"
    return "..." if value is ... else repr(value)


class Spelling:
    """How advice is written for a Python user. The command has a subclass."""

    def argument(self, name: str) -> str:
        """Name an argument without a value."""
        return f"{name}="

    def advice(self, keywords: Mapping[str, Any]) -> str:
        """Write arguments as they would stand in a call."""
        return ", ".join(f"{name}={_literal(v)}" for name, v in keywords.items())

    def either(self, python: str, command: str) -> str:
        """Pick the remedy of this interface, where the two are not alike."""
        return python


_PYTHON = Spelling()
_spelling: ContextVar[Spelling] = ContextVar("spelling", default=_PYTHON)


@contextmanager
def spelled_as(spelling: Spelling) -> Iterator[None]:
    """Write all advice in this spelling while the context lasts."""
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)


def advice(**keywords: Any) -> str:
    """Write keywords and values in the form in which the user called us."""
    return _spelling.get().advice(keywords)


def argument(name: str) -> str:
    """Name an argument in the form in which the user called us."""
    return _spelling.get().argument(name)


def either(python: str, command: str) -> str:
    """Write a remedy that is no keyword, in the form in which the user called us."""
    return _spelling.get().either(python, command)


def keyword(name: str) -> str:
    """Name an argument as the subject of a sentence: ``reps``, or ``--reps``."""
    return argument(name).removesuffix("=")


def brief(value: Any) -> str:
    """Write a value for a message in a few words, however large it is."""
    if shape := getattr(value, "shape", None):
        return f"data of the shape {shape}"
    if isinstance(value, np.generic):
        value = value.item()
    text = repr(value)
    if "\n" in text or (" at 0x" in text and not isinstance(value, str)):
        return f"a {type(value).__name__}"
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}..."


def listed(labels: Collection[Any], most: int = 12) -> str:
    """Write the first labels for a message, and count the others."""
    names = ", ".join(str(label) for label in list(labels)[:most])
    return names if len(labels) <= most else f"{names} and {len(labels) - most} more"
