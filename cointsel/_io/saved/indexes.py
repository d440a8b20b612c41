"""pandas indexes as plain data, which no version of pandas is needed to read."""

from __future__ import annotations

import contextlib
from typing import Any

import pandas as pd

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
        zone = None if index.tz is None else str(index.tz)
        utc = (index if zone is None else index.tz_convert(None)).to_numpy()
        # A custom calendar has no name to restore it by.
        freq = None if (index.freqstr or "C").startswith(("C", "<")) else index.freqstr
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
        index = pd.DatetimeIndex(parts["utc"])
        if parts["zone"]:
            index = index.tz_localize("UTC").tz_convert(parts["zone"])
        with contextlib.suppress(ValueError):  # pandas renames its frequencies
            index = pd.DatetimeIndex(index, freq=parts["freq"])
    elif tag == "multi_index":
        index = pd.MultiIndex.from_tuples(parts["labels"], names=parts["names"])
    else:
        index = pd.Index(parts["labels"], tupleize_cols=False)
    return index.set_names(parts["names"])
