"""Read the columns that date the rows into an index."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict

import numpy as np
import pandas as pd

from cointsel._input.dates import DateError, is_date, parse_dates
from cointsel._input.dates.errors import UnknownCalendarError
from cointsel._io.read import parts, respell
from cointsel._io.read.cells import as_text, unflagged
from cointsel._io.read.options import FREQUENCIES, Options, offer
from cointsel._io.read.table import Column, objects
from cointsel._messages import advice


def holds_years(column: Column) -> bool:
    """Whether a column is mostly bare years."""
    filled = [text for text in map(as_text, column.sample) if text]
    years = [text for text in filled if re.fullmatch(r"[12]\d{3}(\.|[.,]0+)?", text)]
    return 2 * len(years) > len(filled)


def read_dates(columns: list[Column], options: Options, notes: list[str]) -> pd.Index:
    """Parse the columns from ``find_dates`` into an index, in the file's order."""
    first = columns[0]
    with_time = len(columns) == 2 and not holds_years(first)
    cells = first.cells
    if len(columns) > 1 and not with_time:
        cells = objects(parts.join_parts(columns))
    if cells.dtype == object and (flagged := _flagged_ends(cells)):
        notes.append(f"Dropped the flags beside dates, as in {flagged[0]!r}.")
        cells = objects([unflagged(as_text(cell)) for cell in cells])
    joined = Column(first.name, first.number, cells, first.lines, first.headings)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            index = _parse(cells, options.dayfirst, certain=True)
            if index is None:
                index = respell.from_numbers(joined, options.dayfirst)
            if index is None:
                index = respell.from_words(joined, options.dayfirst)
    except DateError as error:
        _check_one_frequency(columns, options)
        problem = f"{first.at(error.position)}: {error}"
        if isinstance(error, UnknownCalendarError):
            problem += f", or keep the file's order with {advice(date_column=False)}"
        raise ValueError(problem) from None
    notes += [str(warning.message) for warning in caught]
    if index is None:
        _check_one_frequency(columns, options)
        raise _unreadable(joined)
    if with_time:
        index = parts.add_time(index, columns[1])
    return index.rename(first.name if len(columns) == 1 and first.name else None)


def _flagged_ends(cells: np.ndarray) -> list[str]:
    """Look for flagged dates where estimates and forecasts are."""
    texts = map(as_text, [*cells[:200], *cells[-200:]])
    return [text for text in texts if unflagged(text) != text]


def _unreadable(column: Column) -> ValueError:
    odd = [i for i, cell in enumerate(column.distinct) if not is_date(cell)]
    i = column.first_row(odd[0] if odd else 0)
    other_way = ""
    if column.headings is not None:
        other_way = f", or pass {advice(layout='wide')} if these name series"
    elif len(column.distinct) == len(column):
        other_way = (
            f", or pass {advice(date_column=False)} if the oldest row comes first"
        )
    return ValueError(
        f"{column.at(i)}: {column.text(i)!r} cannot be read as a date; write dates "
        "like 1974-01-31, 1974Q1 or 1974M01 (in a spreadsheet, format them as dates)"
        f"{other_way}"
    )


def _parse(cells: np.ndarray, dayfirst: bool | None, certain: bool) -> pd.Index | None:
    if cells.dtype == float and (cells % 1 == 0).all() and np.abs(cells).max() < 2**63:
        cells = cells.astype(np.int64)
    return parse_dates(cells, dayfirst=dayfirst, certain=certain)


def try_dates(
    cells: np.ndarray, dayfirst: bool | None = None, certain: bool = False
) -> pd.Index | None:
    """Parse dates on trial, with no error and no warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return _parse(cells, dayfirst, certain)
        except ValueError:
            return None


def frequencies(column: Column, options: Options) -> np.ndarray:
    """Give each row the frequency of its date, or nothing if it is no date."""
    alike = defaultdict(list)
    texts = objects([unflagged(as_text(cell)) for cell in column.distinct])
    for i, text in enumerate(texts):
        shape = re.sub(r"\d\d?", "0", re.sub(r"[^\W\d]{3,}\.?", "a", text))
        alike[shape].append(i)
    found = np.full(len(texts), "")
    for rows in alike.values():
        index = try_dates(texts[rows], options.dayfirst, certain=True)
        if isinstance(index, pd.PeriodIndex):
            found[rows] = index.freqstr[0].replace("A", "Y")
        elif index is not None:
            found[rows] = "D"
    return found[column.codes]


def _check_one_frequency(columns: list[Column], options: Options) -> None:
    first, *others = columns
    if others:
        return
    found = frequencies(first, options)
    # A single date of another kind is a typing error, not a second frequency.
    present = [name for name in FREQUENCIES if (found == name).sum() > 1]
    if len(present) > 1:
        examples = [repr(first.text(int((found == name).argmax()))) for name in present]
        raise ValueError(
            f"the dates are of several frequencies, as in {' and '.join(examples)}; "
            f"keep one with {' or '.join(offer('frequency', f) for f in present)}"
        )
