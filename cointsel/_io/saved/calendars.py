"""Time zones and frequencies as plain data."""

from __future__ import annotations

import contextlib
import datetime
import re
import warnings
import zoneinfo
from typing import Any

import pandas as pd
from dateutil import relativedelta

from cointsel._messages import CointselWarning

# How dateutil and pytz print fixed offsets, with the seconds in their unit.
_PRINTED_OFFSETS = {r"tzoffset\(.*, (-?\d+)\)": 1, r"pytz.FixedOffset\((-?\d+)\)": 60}


def _read_zone(zone: str | int) -> datetime.tzinfo | None:
    """Find a zone from its name or its offset in seconds.

    Format 1 saved what the zone printed as, such as ``tzfile('.../Europe/Paris')``.
    """
    if isinstance(zone, int):
        return datetime.timezone(datetime.timedelta(seconds=zone))
    for pattern, unit in _PRINTED_OFFSETS.items():
        if found := re.fullmatch(pattern, zone):
            return _read_zone(int(found[1]) * unit)
    if found := re.fullmatch(r"tzfile\('(?:.*zoneinfo/)?(.*)'\)", zone):
        zone = found[1]
    try:
        return pd.Timestamp(0, tz="UTC" if zone == "tzutc()" else zone).tz
    except (KeyError, ValueError, OSError):
        return None


def _shows_the_same_times(index: pd.DatetimeIndex, zone: str | int) -> bool:
    found = _read_zone(zone)
    if found is None:
        return False
    return index.tz_convert(found).tz_localize(None).equals(index.tz_localize(None))


def split_zone(index: pd.DatetimeIndex) -> str | int | None:
    """Return a name or an offset that gives the index its local times back."""
    if index.tz is None:
        return None
    # Months to come are checked too, since forecasts reach them.
    last = pd.Timestamp.now("UTC") if pd.isna(index.max()) else index.max()
    ahead = pd.date_range(last.tz_convert("UTC"), periods=24, freq="30D")
    times = index.append(ahead.tz_convert(index.tz))
    candidates: list[str | int] = [str(index.tz)]
    if (offset := index.tz.utcoffset(None)) is not None and str(index.tz) != "UTC":
        candidates.insert(0, int(offset.total_seconds()))
    for zone in candidates:
        if zone != "tzlocal()" and _shows_the_same_times(times, zone):
            return zone
    # The machine's own zone has no name, so one that agrees with it stands in.
    for zone in ["UTC", *sorted(zoneinfo.available_timezones())]:
        if all(_shows_the_same_times(part, zone) for part in (times[-24:], times)):
            return zone
    raise ValueError(
        f"The time zone {index.tz} has no name to be saved under. Convert the data "
        "with tz_convert, or drop the zone with tz_localize(None), and fit again."
    )


def with_zone(utc: pd.DatetimeIndex, zone: str | int | None) -> pd.DatetimeIndex:
    """Undo :func:`split_zone`."""
    if zone is None:
        return utc
    found = _read_zone(zone)
    if found is None:
        warnings.warn(
            f"The time zone {zone} is not known here, so dates are shown in UTC.",
            CointselWarning,
            stacklevel=2,
        )
    return utc.tz_localize("UTC").tz_convert(found or "UTC")


def split_frequency(freq: Any) -> dict[str, Any] | None:
    """Return one of pandas' offsets as its name and arguments, holidays included."""
    if freq is None:
        return None
    # A subclass of the user's is saved as the offset that it extends.
    name = next(
        c.__name__ for c in type(freq).__mro__ if hasattr(pd.offsets, c.__name__)
    )
    keywords = dict(freq.kwds)
    if (calendar := keywords.pop("calendar", None)) is not None:
        keywords["weekmask"] = "".join(str(int(day)) for day in calendar.weekmask)
        keywords["holidays"] = [str(day) for day in calendar.holidays]
    if "offset" in keywords:
        keywords["offset"] = pd.Timedelta(keywords["offset"]).total_seconds()
    for bound in {"start", "end"} & set(keywords):
        keywords[bound] = [time.strftime("%H:%M") for time in keywords[bound]]
    if isinstance(weekday := keywords.get("weekday"), relativedelta.weekday):
        keywords["weekday"] = weekday.weekday, weekday.n
    return {"name": name, "n": freq.n, "normalize": freq.normalize, **keywords}


def _read_frequency(parts: dict[str, Any]) -> Any:
    keywords = dict(parts)
    offset = getattr(pd.offsets, keywords.pop("name"))
    if "offset" in keywords:
        keywords["offset"] = datetime.timedelta(seconds=keywords["offset"])
    if isinstance(keywords.get("weekday"), tuple):
        keywords["weekday"] = relativedelta.weekday(*keywords["weekday"])
    return offset(**keywords)


def with_frequency(index: pd.DatetimeIndex, freq: Any) -> pd.DatetimeIndex:
    """Undo :func:`split_frequency`. Format 1 saved the frequency's abbreviation."""
    # pandas renames its frequencies. Without one, the dates show what comes next.
    with contextlib.suppress(AttributeError, TypeError, ValueError):
        offset = _read_frequency(freq) if isinstance(freq, dict) else freq
        return pd.DatetimeIndex(index, freq=offset)
    return index
