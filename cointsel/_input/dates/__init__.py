"""Dates as people write them, in a file or an index, turned into a pandas index.

The spellings are matched here because pandas' general parser guesses value by
value: it reads ``1974:1`` as a time of day and swaps days with months.
"""

from cointsel._input.dates.errors import DateError, UnknownCalendarError
from cointsel._input.dates.months import fold, is_month_name
from cointsel._input.dates.numbers import are_years
from cointsel._input.dates.parse import is_date, parse_dates
from cointsel._input.dates.spellings import ORDINAL, QUARTER

__all__ = [
    "ORDINAL",
    "QUARTER",
    "DateError",
    "UnknownCalendarError",
    "are_years",
    "fold",
    "is_date",
    "is_month_name",
    "parse_dates",
]
