"""The user's values, cut to a size that fits a message."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np

_LONGEST = 80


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


def listed(labels: Collection[Any]) -> str:
    """Write labels for a message, the first twenty of them."""
    names = ", ".join(str(label) for label in list(labels)[:20])
    return names if len(labels) <= 20 else f"{names} and {len(labels) - 20} more"
