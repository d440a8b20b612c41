"""What a reader of the results should know, as data. The summaries word it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Caveat:
    """A code, which is part of the saved format, and the values that go with it."""

    code: str
    values: dict[str, Any] = field(default_factory=dict)
