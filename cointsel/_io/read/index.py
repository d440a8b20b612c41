"""Find the columns that date the rows, and read them."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict

import numpy as np
import pandas as pd

from cointsel._input.dates import DateError, is_date, parse_dates
from cointsel._io.read import headings, parts
from cointsel._io.read.cells import EMPTY, as_text, kind, resembles_date
from cointsel._io.read.options import FREQUENCIES, Options, offer
from cointsel._io.read.table import Column, named, objects

_WORD_AND_YEAR = re.compile(
    r"(?P<word>[^\W\d]+)\W{0,2}\d\d|\d\d\W{1,2}(?P<last>[^\W\d]+)\.?"
)


def find_dates(
    columns: list[Column], options: Options, notes: list[str]
) -> list[Column]:
    """Return the column of dates, or the columns of their parts, or none."""
    if options.date_column is not None:
        return named(columns, options.date_column or [], "date_column")
    spelled = [c for c in columns if c.mostly(lambda cell: kind(cell) == "date")]
    # The day of the last update, say, dates the file and not its observations.
    aside = [
        column
        for column in spelled
        if headings.PUBLICATION.search(column.name) or len(set(column.sample)) == 1
    ]
    spelled = [column for column in spelled if column not in aside]
    if spelled:
        dates = [_choose(spelled, options, notes)]
        if _is_outdone(dates[0], columns):
            dates = _numeric_dates(columns, notes)
    else:
        dates = _numeric_dates(columns, notes)
    # Dates in an unknown spelling must be refused: they may run newest first.
    unread = (c for c in columns if c not in aside and looks_like_dates(c))
    if not dates and (first := next(unread, aside[0] if aside else None)) is not None:
        dates = [first]
    if len(dates) == 1 and not _holds_years(dates[0]):
        dates += parts.time_of_day(dates[0], columns)
    return dates


def _is_outdone(spelled: Column, columns: list[Column]) -> bool:
    """Whether years under a heading of dates vary more than the spelled dates do."""
    return any(
        headings.TIME.fullmatch(column.name)
        and _holds_years(column)
        and len(column.distinct) > len(spelled.distinct)
        for column in columns
    )


def _choose(spelled: list[Column], options: Options, notes: list[str]) -> Column:
    """Choose among several columns of dates."""
    if len(spelled) == 1:
        return spelled[0]
    most = max(len(column.distinct) for column in spelled)
    first, *others = [c for c in spelled if 2 * len(c.distinct) > most]
    indexes = [_attempt(c.cells, options.dayfirst) for c in (first, *others)]
    readable = [index for index in indexes if index is not None]
    if not others or (
        len(readable) == len(indexes) and all(map(readable[0].equals, readable))
    ):
        return first
    headed = [c for c in (first, *others) if headings.TIME.fullmatch(c.name)]
    orders = {tuple(index.argsort(kind="stable")) for index in readable}
    if len(headed) == 1:
        chosen = headed[0]
    elif len(readable) == len(indexes) and len(orders) == 1:
        chosen = first
    else:
        raise ValueError(
            f"columns {first.label} and {others[0].label} both hold dates; choose one, "
            f"as in {offer('date_column', first.key)}"
        )
    other = others[0] if chosen is first else first
    notes.append(
        f"Column {chosen.label} is read as the dates; "
        f"pass {offer('date_column', other.key)} for the others."
    )
    return chosen


def _numeric_dates(columns: list[Column], notes: list[str]) -> list[Column]:
    """Find dates written as numbers: by their heading, or by how they advance."""
    columns = [c for c in columns if not all(kind(x) in EMPTY for x in c.sample)]
    headed = [
        c for c in columns if headings.YEAR.fullmatch(c.name) and _mostly_dates(c)
    ]
    headed += [column for column in columns if _is_headed_as_dates(column)]
    running = (
        column
        for column in columns
        if (column is columns[0] and runs_like_dates(column))
        or _runs_in_a_panel(column, columns)
    )
    found = headed[0] if headed else next(running, None)
    if found is None:
        return []
    nameless = re.fullmatch(r"|t|column\d+", found.name)
    if not headed and not nameless and len(found.distinct) == len(found):
        notes.append(
            f"Column {found.label} is read as the dates; "
            "pass date_column=False if it is a series."
        )
    return (
        [found, *parts.parts_of_year(found, columns)]
        if _holds_years(found)
        else [found]
    )


def _is_headed_as_dates(column: Column) -> bool:
    if headings.DATE.fullmatch(column.name):
        return not is_counter(column)
    if column.name.lower() == "data":  # a date in Portuguese, anything in English
        return runs_like_dates(column)
    if headings.TIME.fullmatch(column.name) and _mostly_dates(column):
        return not is_counter(column)
    unix = column.mostly(lambda cell: bool(re.match(r"\d{9}", as_text(cell))))
    hinted = headings.TIME.fullmatch(column.name) or headings.CLOCK.search(column.name)
    return bool(unix and hinted) and _attempt(column.cells, certain=True) is not None


def _mostly_dates(column: Column) -> bool:
    filled = [cell for cell in column.sample if as_text(cell)]
    return 2 * sum(map(is_date, filled)) > len(filled)


def _holds_years(column: Column) -> bool:
    filled = [text for text in map(as_text, column.sample) if text]
    years = [text for text in filled if re.fullmatch(r"[12]\d{3}([.,]0+)?", text)]
    return 2 * len(years) > len(filled)


def runs_like_dates(column: Column) -> bool:
    """Whether numbers under an unknown heading advance as only dates do."""
    if len(column) < 3 or not column.mostly(lambda cell: kind(cell) == "number"):
        return False
    index = _attempt(column.cells)
    if index is None:
        index = _serial_days(column)
    if index is None:
        return False
    if isinstance(index, pd.PeriodIndex):
        steps = np.abs(np.diff(index.asi8))
        return bool(np.mean(steps == 1) > 0.75 or {*steps.tolist()} == {6})
    return bool(index.is_monotonic_increasing or index.is_monotonic_decreasing)


def _runs_in_a_panel(column: Column, columns: list[Column]) -> bool:
    """Whether numbers anywhere in the table are dates, perhaps repeated ones."""
    filled = [text for text in map(as_text, column.sample) if text]
    if not filled or not all(
        re.fullmatch(r"\d{4}(\d\d){0,2}|\d{10,}", t) for t in filled
    ):
        return False
    column = column.take(~column.holds(["blank"]))
    index = _attempt(column.cells)
    if index is None or index.nunique() < 2:
        return False
    if isinstance(index, pd.DatetimeIndex):  # valid days or a regular clock
        return len(index) > 5
    if np.mean(np.diff(np.unique(index.asi8)) == 1) <= 0.75:
        return False
    steps = np.diff(index.asi8)
    steps = steps[steps != 0]
    if max(np.mean(steps == 1), np.mean(steps == -1)) > 0.6 and len(steps) > 1:
        return True
    # In no order, they still recur about equally often, beside labels.
    counts = np.bincount(column.codes)
    labelled = any(other.mostly(lambda cell: kind(cell) == "text") for other in columns)
    return labelled and counts.min() > 1 and np.median(counts) >= 0.75 * counts.max()


def looks_like_dates(column: Column) -> bool:
    """Whether a column of text has the look of dates, readable or not."""
    texts = {as_text(cell) for cell in column.sample if kind(cell) in ("text", "date")}
    if len(texts) < 2 or not column.mostly(lambda cell: as_text(cell) in texts):
        return False
    if 2 * sum(map(resembles_date, texts)) > len(texts):
        # A few labels that recur may just cite years, as the names of models do.
        years = {int(year) for year in re.findall(r"\d{4}", " ".join(texts))}
        scattered = years and max(years) - min(years) >= len(years)
        recur = len(texts) < 12 and len(column) > 2 * len(texts)
        if not (scattered and recur):
            return True
    if headings.TIME.fullmatch(column.name) and column.name.lower() != "obs":
        return column.mostly(lambda cell: bool(re.search(r"\d", as_text(cell))))
    # In set/21, several words share each number. In id21 and id22 they do not.
    found = [match for match in map(_WORD_AND_YEAR.fullmatch, texts) if match]
    words = {match["word"] or match["last"] for match in found}
    numbers = {re.sub(r"\D", "", match[0]) for match in found}
    return (
        2 * len(found) > len(texts)
        and 2 <= len(words) <= 24
        and len(numbers) < len(found)
    )


def is_counter(column: Column) -> bool:
    """Whether a column counts the rows from 0 or 1."""
    if column.text(0) not in ("0", "1"):
        return False
    numbers = pd.to_numeric(column.cells, errors="coerce")
    return bool((np.diff(np.asarray(numbers, float)) == 1).all())


def read_dates(columns: list[Column], options: Options, notes: list[str]) -> pd.Index:
    """Parse the columns from ``find_dates`` into an index, in the file's order."""
    first = columns[0]
    with_time = len(columns) == 2 and not _holds_years(first)
    cells = first.cells
    if len(columns) > 1 and not with_time:
        cells = objects(parts.join_parts(columns))
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            index = _parse(cells, options.dayfirst, certain=True)
    except DateError as error:
        _check_one_frequency(first, cells, options)
        raise ValueError(f"{first.at(error.position)}: {error}") from None
    notes += [str(warning.message) for warning in caught]
    if index is None:
        index = _serial_days(first)
    if index is None:
        _check_one_frequency(first, cells, options)
        raise _unreadable(
            Column(first.name, first.number, cells, first.lines, first.headings)
        )
    if with_time:
        index = parts.add_time(index, columns[1])
    return index.rename(first.name if len(columns) == 1 and first.name else None)


def _unreadable(column: Column) -> ValueError:
    odd = [i for i, cell in enumerate(column.distinct) if not is_date(cell)]
    i = column.first_row(odd[0] if odd else 0)
    other_way = ""
    if column.headings is not None:
        other_way = ', or pass layout="wide" if these are the names of series'
    elif len(column.distinct) == len(column):
        other_way = ", or pass date_column=False if the oldest row comes first"
    return ValueError(
        f"{column.at(i)}: {column.text(i)!r} cannot be read as a date; write dates "
        "like 1974-01-31, 1974Q1 or 1974M01 (in a spreadsheet, format them as dates)"
        f"{other_way}"
    )


def _parse(cells: np.ndarray, dayfirst: bool | None, certain: bool) -> pd.Index | None:
    if cells.dtype == float and (cells % 1 == 0).all() and np.abs(cells).max() < 2**63:
        cells = cells.astype(np.int64)
    return parse_dates(cells, dayfirst=dayfirst, certain=certain)


def _attempt(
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
    texts = objects([as_text(cell) for cell in column.distinct])
    for i, text in enumerate(texts):
        shape = re.sub(r"\d\d?", "0", re.sub(r"[^\W\d]{3,}\.?", "a", text))
        alike[shape].append(i)
    found = np.full(len(texts), "")
    for rows in alike.values():
        index = _attempt(texts[rows], options.dayfirst, certain=True)
        if isinstance(index, pd.PeriodIndex):
            found[rows] = index.freqstr[0].replace("A", "Y")
        elif index is not None:
            found[rows] = "D"
    return found[column.codes]


def _check_one_frequency(first: Column, cells: np.ndarray, options: Options) -> None:
    found = frequencies(Column("", 0, cells, first.lines), options)
    # A lone date of another kind is a slip, not a second frequency.
    present = [name for name in FREQUENCIES if (found == name).sum() > 1]
    if len(present) > 1 and cells is first.cells:
        examples = [repr(first.text(int((found == name).argmax()))) for name in present]
        raise ValueError(
            f"the dates are of several frequencies, as in {' and '.join(examples)}; "
            f"keep one with {' or '.join(offer('frequency', f) for f in present)}"
        )


def _serial_days(column: Column) -> pd.Index | None:
    """Read a spreadsheet's day numbers, if the calendar confirms their origin."""
    if not all(re.fullmatch(r"\d{4,5}", as_text(cell)) for cell in column.sample):
        return None
    numbers = np.asarray(pd.to_numeric(column.cells, errors="coerce"), float)
    if len(np.unique(numbers)) < 6 or not (numbers < 10**5).all():
        return None
    days = pd.to_datetime(numbers, unit="D", origin="1899-12-30")
    # Counted from 1904 or 1960, they would miss these marks. Month ends prove
    # nothing: first days counted from 1904 land on them.
    trading = set(days.day_of_week) == set(range(5))
    if trading or days.is_month_start.all():
        return parse_dates(list(days))
    return None
