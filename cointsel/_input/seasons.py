"""Seasons that follow the weekday or the time of day, whatever rows are missing."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import (
    day_steps,
    fixed_frequency,
    is_dates,
    month_steps,
    periods_per_year,
)
from cointsel._input.dates.schedule import DAY, WEEK, is_within_week, since_monday

_FEWEST_CYCLES = 4
# From microseconds since some Monday to the place in each cycle.
_PLACES: dict[str, Callable[[Array], Array]] = {
    "day of the week": lambda times: times // DAY % 7,
    "time of day": lambda times: times % DAY,
    "time of the week": lambda times: times % WEEK,
}


def _cycles(index: pd.Index) -> Iterator[tuple[str, Array]]:
    """Yield each cycle that seasons might follow, with the rows' places in it."""
    if not is_within_week(index):
        return
    times = since_monday(index)
    daily = len(np.unique(times // DAY)) == len(times)
    for unit in ["day of the week"] if daily else ["time of day", "time of the week"]:
        yield unit, _PLACES[unit](times)


def _latest(known: Array, places: Array) -> Array:
    """Look places up. An odd one, say a Saturday session, joins the one before it."""
    return (np.searchsorted(known, places, "right") - 1) % len(known)


def _by_calendar(index: pd.Index, seasons: int) -> tuple[str, Array] | None:
    """Number the rows by the cycle that has ``seasons`` places, if there is one."""
    for unit, places in _cycles(index):
        known, counts = np.unique(places, return_counts=True)
        common = 2 * counts >= counts.max()
        if len(known) != seasons and counts[common].sum() >= 0.95 * len(places):
            known = known[common]
        if len(known) == seasons:
            return unit, _latest(known, places)
    return None


def _has_missing_dates(index: pd.Index) -> bool:
    if not is_dates(index) or len(index) < 3 or month_steps(index) is not None:
        return False
    if fixed_frequency(index) is not None:
        return False
    steps = day_steps(index)
    return bool(steps.max() > 1.5 * np.median(steps))


def _slips(index: pd.Index, seasons: int) -> bool:
    """Tell whether a cycle of so many rows is none of the calendar's."""
    if not is_dates(index) or len(index) < 3:
        return False
    if (per_year := periods_per_year(index)) is not None:
        return seasons != per_year
    step = np.median(day_steps(index))
    twice_a_month = 13 < step < 17 and np.ptp(day_steps(index)) > 0
    return bool(seasons != 24 if twice_a_month else seasons * step > 1)


def is_recurring_dummy(column: Array) -> bool:
    """Tell a 0/1 dummy that keeps coming back, as a season's does, from an impulse."""
    starts = np.flatnonzero(np.diff(column) == 1)
    if len(starts) < _FEWEST_CYCLES or not np.isin(column, (0, 1)).all():
        return False
    gaps = np.diff(starts)
    return bool(gaps.max() <= 3 * np.median(gaps) and np.ptp(starts) > len(column) / 2)


def seasons_of(
    index: pd.Index, span: slice, seasons: int, first_season: int
) -> tuple[int, Array | None, list[Caveat]]:
    """Find the seasons of the rows in ``span``, given that of the index's first row.

    Returns the first one's season, all of them unless they simply cycle, and caveats.
    """
    if not seasons:
        return first_season, None, []
    found = _by_calendar(index, seasons) if seasons > 1 else None
    if found is None:
        caveats = []
        if seasons > 1 and _has_missing_dates(index[span]):
            caveats.append(Caveat("seasons_by_row", {"seasons": seasons}))
        elif seasons > 1 and _slips(index[span], seasons):
            caveats.append(Caveat("seasons_slip", {"seasons": seasons}))
        return (first_season + span.start) % seasons, None, caveats
    unit, numbers = found
    season = (numbers[span] - numbers[0] + first_season) % seasons
    if (np.diff(season) % seasons == 1).all():
        return int(season[0]), None, []
    return int(season[0]), season, [Caveat("calendar_seasons", {"unit": unit})]


def _seasons_so_far(terms: Terms, rows: int) -> Array:
    if terms.season_of_row is None:
        return (np.arange(rows) + terms.first_season) % terms.seasons
    return terms.season_of_row[:rows]


def seasons_at(terms: Terms, index: pd.Index, other: pd.Index) -> Array | None:
    """Return the seasons of other dates, if those of ``index`` follow the calendar."""
    if terms.seasons < 2 or not is_dates(other):
        return None
    past, times = _seasons_so_far(terms, len(index)), since_monday(other)
    for unit, places in _cycles(index):
        known, first, inverse = np.unique(
            places, return_index=True, return_inverse=True
        )
        # Use a calendar cycle if the sample's seasons follow it for two cycles or more.
        if 2 * len(known) <= len(index) and (past[first][inverse] == past).all():
            return past[first][_latest(known, _PLACES[unit](times))]
    return None


def future_seasons(terms: Terms, index: pd.Index, future: pd.Index) -> Array | None:
    """Return the seasons of the sample and its future, unless they simply cycle."""
    if terms.seasons < 2:
        return None
    past, ahead = _seasons_so_far(terms, len(index)), seasons_at(terms, index, future)
    if ahead is None:
        ahead = (past[-1] + 1 + np.arange(len(future))) % terms.seasons
    season = np.concatenate([past, ahead])
    cycling = (np.diff(season) % terms.seasons == 1).all()
    return None if cycling and terms.season_of_row is None else season
