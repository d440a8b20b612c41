"""pandas indexes as plain data, which no version of pandas is needed to read."""

from __future__ import annotations

from typing import Any

import pandas as pd

from cointsel._io.saved.calendars import (
    split_frequency,
    split_zone,
    with_frequency,
    with_zone,
)

INDEX_TAGS = ("range_index", "period_index", "date_index", "multi_index", "index")


def split_index(index: pd.Index) -> tuple[str, dict[str, Any]]:
    """Return a tag and simpler parts."""
    parts: dict[str, Any] = {"names": list(index.names)}
    if isinstance(index, pd.RangeIndex):
        return "range_index", parts | {"range": [index.start, index.stop, index.step]}
    if isinstance(index, pd.PeriodIndex):
        return "period_index", parts | {
            "ordinals": index.asi8,
            "dtype": str(index.dtype),
        }
    if isinstance(index, pd.DatetimeIndex):
        zone, freq = split_zone(index), split_frequency(index.freq)
        utc = (index if zone is None else index.tz_convert(None)).to_numpy()
        return "date_index", parts | {"utc": utc, "zone": zone, "freq": freq}
    if isinstance(index, pd.MultiIndex):
        return "multi_index", parts | {"labels": list(index)}
    return "index", parts | {"labels": list(index)}


def assemble_index(tag: str, parts: dict[str, Any]) -> pd.Index:
    """Undo :func:`split_index`."""
    if tag == "range_index":
        index = pd.RangeIndex(*parts["range"])
    elif tag == "period_index":
        freq = pd.PeriodDtype(parts["dtype"]).freq
        index = pd.PeriodIndex.from_ordinals(parts["ordinals"], freq=freq)
    elif tag == "date_index":
        index = with_zone(pd.DatetimeIndex(parts["utc"]), parts["zone"])
        index = with_frequency(index, parts["freq"])
    elif tag == "multi_index":
        index = pd.MultiIndex.from_tuples(parts["labels"], names=parts["names"])
    else:
        index = pd.Index(parts["labels"], tupleize_cols=False)
    return index.set_names(parts["names"])
