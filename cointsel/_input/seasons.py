"""Seasons that follow the weekday or the time of day, whatever rows are missing."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._input.calendar import day_steps, is_dates, month_steps
from cointsel._input.caveats import Caveat
from cointsel._input.schedule import DAY, WEEK, is_within_week, since_monday


def _cycles(index: pd.Index) -> Iterator[tuple[str, Array]]:
    """Yield each cycle that seasons might follow, with the rows' places in it."""
    if not is_within_week(index):
        return
    times = since_monday(index)
    if len(np.unique(times // DAY)) == len(times):
        yield "day of the week", times // DAY % 7
    else:
        yield "time of day", times % DAY
        yield "time of the week", times % WEEK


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
    if isinstance(index, pd.DatetimeIndex) and index.inferred_freq:
        return False
    steps = day_steps(index)
    return bool(steps.max() > 1.5 * np.median(steps))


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
        return (first_season + span.start) % seasons, None, caveats
    unit, numbers = found
    season = (numbers[span] - numbers[0] + first_season) % seasons
    if (np.diff(season) % seasons == 1).all():
        return int(season[0]), None, []
    return int(season[0]), season, [Caveat("calendar_seasons", {"unit": unit})]


def future_seasons(terms: Terms, index: pd.Index, future: pd.Index) -> Array | None:
    """Return the seasons of the sample and its future, unless they simply cycle."""
    if terms.seasons < 2:
        return None
    rows, past = len(index), terms.season_of_row
    if past is None:
        past = (np.arange(rows) + terms.first_season) % terms.seasons
    past = past[:rows]
    ahead = (past[-1] + 1 + np.arange(len(future))) % terms.seasons
    for _, places in _cycles(index.append(future)):
        known, first, inverse = np.unique(
            places[:rows], return_index=True, return_inverse=True
        )
        # The future follows a cycle if the sample's seasons did, more than once over.
        if 2 * len(known) <= rows and (past[first][inverse] == past).all():
            ahead = past[first][_latest(known, places[rows:])]
            break
    season = np.concatenate([past, ahead])
    cycling = (np.diff(season) % terms.seasons == 1).all()
    return None if cycling and terms.season_of_row is None else season
