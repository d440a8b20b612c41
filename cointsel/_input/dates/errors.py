"""What can be wrong with dates."""

from __future__ import annotations

from typing import SupportsInt


class DateError(ValueError):
    """A broken or ambiguous date, with its position among the values."""

    def __init__(self, message: str, position: SupportsInt = 0) -> None:
        super().__init__(message)
        self.position = int(position)


class UnknownCalendarError(DateError):
    """Periods that are numbered in good order, but are not months, weeks or such."""
