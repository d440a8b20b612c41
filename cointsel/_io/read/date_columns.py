"""Find the columns that date the rows, by their heading or by their pattern."""

from __future__ import annotations

import re
import warnings
from itertools import pairwise

import numpy as np
import pandas as pd

from cointsel._input.dates import is_date
from cointsel._io.read import headings, parts, respell
from cointsel._io.read.cells import EMPTY, as_text, kind, resembles_date
from cointsel._io.read.index import holds_years, try_dates
from cointsel._io.read.layouts.labels import count_groups
from cointsel._io.read.options import Options, offer
from cointsel._io.read.table import Column, named
from cointsel._messages import advice

_WORD_AND_YEAR = re.compile(
    r"(?P<word>[^\W\d]+)\W{0,2}\d\d|\d\d\W{1,2}(?P<last>[^\W\d]+)\.?"
)
# The share of steps of one period that make a sequence, and a panel's rows in order.
_MOSTLY, _IN_ORDER = 0.75, 0.6
_BY_CHANCE = 5  # so many numbers may look like dates without being any
# In a panel a date has so many rows on average, and a code at least so many.
_RECURRING, _ROWS_PER_CODE = 1.3, 8
# The most that Unix times may rise over a file, in seconds and in finer units.
_SECONDS_GROWTH, _TICKS_GROWTH = 0.001, 0.02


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
        dates = [_choose(spelled, columns, options, notes)]
        _check_shorter_table(dates[0], columns)
        if _is_outdone(dates[0], columns):
            dates = _numeric_dates(columns, notes)
    else:
        dates = _numeric_dates(columns, notes)
    # Dates in an unknown spelling must be refused: they may run newest first.
    unread = (c for c in columns if c not in aside and looks_like_dates(c))
    if not dates and (first := next(unread, aside[0] if aside else None)) is not None:
        dates = [first]
    if len(dates) == 1 and not holds_years(dates[0]):
        dates += parts.time_of_day(dates[0], columns)
    return dates


def _is_outdone(spelled: Column, columns: list[Column]) -> bool:
    """Whether years under a heading of dates vary more than the spelled dates do."""
    return any(
        headings.TIME.fullmatch(column.name)
        and holds_years(column)
        and len(column.distinct) > len(spelled.distinct)
        for column in columns
    )


def _choose(
    spelled: list[Column], columns: list[Column], options: Options, notes: list[str]
) -> Column:
    """Choose among several columns of dates."""
    if len(spelled) == 1:
        return spelled[0]
    most = max(len(column.distinct) for column in spelled)
    first, *others = [c for c in spelled if 2 * len(c.distinct) > most]
    indexes = [try_dates(c.cells, options.dayfirst) for c in (first, *others)]
    readable = [index for index in indexes if index is not None]
    if not others or (
        len(readable) == len(indexes) and all(map(readable[0].equals, readable))
    ):
        return first
    headed = [c for c in (first, *others) if headings.TIME.fullmatch(c.name)]
    orders = {tuple(index.argsort(kind="stable")) for index in readable}
    between = columns[columns.index(first) + 1 : columns.index(others[-1])]
    if any(column.mostly(lambda cell: kind(cell) == "number") for column in between):
        raise _side_by_side(first, others[-1], columns)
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


def _check_shorter_table(dates: Column, columns: list[Column]) -> None:
    """Refuse further dates that end early, together with the series beside them."""
    for column, series in pairwise(columns[columns.index(dates) + 2 :]):
        if column.is_converted or not is_date(column.text(0)):
            continue
        dated = column.holds(["date"])
        ends_early = not dated.all() and dated[: dated.sum()].all() and dated.any()
        if ends_early and np.array_equal(dated, series.holds(["number"])):
            raise _side_by_side(dates, column, columns)


def _side_by_side(first: Column, second: Column, columns: list[Column]) -> ValueError:
    between = columns[columns.index(first) + 1 : columns.index(second)]
    own = [c.name for c in between if c.name and c.holds(["number"]).any()]
    return ValueError(
        f"columns {first.label} and {second.label} both hold dates; pass "
        f"{offer('date_column', first.key)} if it dates every series, and if each has "
        f"its own, read them apart by adding {offer('series', own[:12])} and so on"
    )


def _numeric_dates(columns: list[Column], notes: list[str]) -> list[Column]:
    """Find dates written as numbers: by their heading, or by how they advance."""
    columns = [c for c in columns if not all(kind(x) in EMPTY for x in c.sample)]
    headed = [
        c for c in columns if headings.YEAR.fullmatch(c.name) and _mostly_dates(c)
    ]
    headed += [column for column in columns if _is_headed_as_dates(column)]
    found = headed[0] if headed else _first_running(columns)
    if found is None:
        return []
    nameless = re.fullmatch(r"|t|column\d+", found.name)
    if not headed and not nameless and len(found.distinct) == len(found):
        notes.append(
            f"Column {found.label} is read as the dates; "
            f"pass {advice(date_column=False)} if it is a series."
        )
    return (
        [found, *parts.parts_of_year(found, columns)] if holds_years(found) else [found]
    )


def _first_running(columns: list[Column]) -> Column | None:
    """Find the first column whose numbers advance as only dates do."""
    running = (
        column
        # Years, in a table of amounts that could pass for Unix times, come first.
        for column in sorted(columns, key=lambda c: len(c.text(0)) > 8)
        if (column is columns[0] and runs_like_dates(column))
        or _runs_in_a_panel(column, columns)
        or runs_like_day_numbers(column)
        or _runs_like_ticks(column)
        or _runs_packed(column)
    )
    return next(running, None)


def _is_headed_as_dates(column: Column) -> bool:
    if headings.DATE.fullmatch(column.name):
        return not is_counter(column)
    if column.name.lower() == "data":  # a date in Portuguese, anything in English
        return runs_like_dates(column)
    if headings.TIME.fullmatch(column.name) and _mostly_dates(column):
        return not is_counter(column)
    unix = column.mostly(lambda cell: bool(re.match(r"\d{9}", as_text(cell))))
    hinted = headings.TIME.fullmatch(column.name) or headings.CLOCK.search(column.name)
    return bool(unix and hinted) and try_dates(column.cells, certain=True) is not None


def _mostly_dates(column: Column) -> bool:
    filled = [cell for cell in column.sample if as_text(cell)]
    return 2 * sum(map(is_date, filled)) > len(filled)


def runs_like_dates(column: Column) -> bool:
    """Whether numbers under an unknown heading advance as only dates do."""
    if len(column) < 3 or not column.mostly(lambda cell: kind(cell) == "number"):
        return False
    index = try_dates(column.cells)
    if index is None:
        index = _respelled(column)
    if index is None:
        return False
    if isinstance(index, pd.PeriodIndex):
        steps = np.abs(np.diff(index.asi8))
        return bool(np.mean(steps == 1) > _MOSTLY or {*steps.tolist()} == {6})
    return bool(index.is_monotonic_increasing or index.is_monotonic_decreasing)


def _respelled(column: Column) -> pd.Index | None:
    with warnings.catch_warnings():  # the reading itself gives them
        warnings.simplefilter("ignore")
        return respell.from_numbers(column)


def _runs_packed(column: Column) -> bool:
    """Whether numbers such as 01.2020 or 31012020 are dates in order, or repeated."""
    index = _respelled(column) if len(column.text(0)) > 5 else None
    if index is None:
        return False
    distinct = index.unique()
    return bool(distinct.is_monotonic_increasing or distinct.is_monotonic_decreasing)


def runs_like_day_numbers(column: Column) -> bool:
    """Whether numbers of five digits advance by months, quarters or years of days."""
    numbers = respell.whole_numbers(column, r"\d{5}")
    if numbers is None:
        return False
    steps = np.diff(np.unique(numbers))
    lengths = [28, 29, 30, 31], [89, 90, 91, 92], [365, 366]
    fits = any(np.isin(steps, days).all() for days in lengths)
    return len(steps) > _BY_CHANCE and np.ptp(steps) > 0 and fits


def _runs_like_ticks(column: Column) -> bool:
    """Whether Unix times follow no clock, but rise too slowly to be any quantity."""
    numbers = respell.whole_numbers(column, r"1\d{9}(\d{3}){0,3}")
    if numbers is None or len(np.unique(numbers)) < 20:
        return False
    steps = np.diff(numbers)
    growth = np.ptp(numbers) / numbers.max()
    limit = _SECONDS_GROWTH if numbers.max() < 1e10 else _TICKS_GROWTH
    return bool(((steps >= 0).all() or (steps <= 0).all()) and growth < limit)


def _runs_in_a_panel(column: Column, columns: list[Column]) -> bool:
    """Whether numbers anywhere in the table are dates, perhaps repeated ones."""
    filled = [text for text in map(as_text, column.sample) if text]
    if not filled or not all(
        re.fullmatch(r"\d{4}(\d\d){0,2}|\d{10,}", t) for t in filled
    ):
        return False
    column = column.take(~column.holds(["blank"]))
    index = try_dates(column.cells)
    if index is None or index.nunique() < 2:
        return False
    if isinstance(index, pd.DatetimeIndex):  # valid days or a regular clock
        return len(index) > _BY_CHANCE
    if np.mean(np.diff(np.unique(index.asi8)) == 1) <= _MOSTLY:
        return False
    steps = np.diff(index.asi8)
    steps = steps[steps != 0]
    recent = index.year.min() >= 1900 and index.year.max() <= 2100
    if max(np.mean(steps == 1), np.mean(steps == -1)) > _IN_ORDER and (
        recent or len(steps) > 1
    ):
        return True
    return _recurs_beside_labels(column, columns)


def _recurs_beside_labels(column: Column, columns: list[Column]) -> bool:
    """Whether years in no order recur equally often, or once for each label."""
    worded = [c for c in columns if any(kind(cell) == "text" for cell in c.sample)]
    counts = np.bincount(column.codes)
    if (
        not worded
        or counts.mean() < _RECURRING
        or count_groups(worded) > len(column) / 2
    ):
        return False
    balanced = counts.min() > 1 and np.median(counts) >= _MOSTLY * counts.max()
    if balanced or len(worded[0]) != len(column):
        return bool(balanced)
    codes = [c for c in columns if len(c.distinct) <= len(c) / _ROWS_PER_CODE]
    return count_groups([column, *worded, *codes]) == len(column)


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
    # Months or quarters, with the year beside the first of them alone.
    dated = set(filter(is_date, texts))
    if dated and all(map(parts.spell_part, texts - dated)):
        return True
    if headings.TIME.fullmatch(column.name) and column.name.lower() != "obs":
        return column.mostly(lambda cell: bool(re.search(r"\d", as_text(cell))))
    return _are_words_with_years(texts)


def _are_words_with_years(texts: set[str]) -> bool:
    """In set/21, several words share each number. In id21 and id22 they do not."""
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
