"""gretl's XML data file (gdt) to a table."""

from __future__ import annotations

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from cointsel._io.read.formats.frames import from_frame
from cointsel._io.read.options import Options
from cointsel._io.read.table import CellGrid

_PERIODS = {"1": "Y", "4": "Q", "12": "M"}
_DAYS = {
    "5": "B",
    "6": pd.offsets.CustomBusinessDay(weekmask="1111110"),
    "7": "D",
    "52": "7D",
}
_EXPORT = "export it from gretl as CSV"


def read(raw: bytes, options: Options, notes: list[str]) -> CellGrid:
    """Read the series, with the dates that the file lists or declares."""
    damaged = ValueError(f"the gretl file is damaged; save it again, or {_EXPORT}")
    if b"<!ENTITY" in raw:  # gretl writes none, and they can expand without limit
        raise damaged
    try:
        root = ElementTree.fromstring(raw)
        names = [variable.attrib["name"] for variable in root.iter("variable")]
        observations = list(root.iter("obs"))
        values = [(obs.text or "").replace("NA", "nan").split() for obs in observations]
        frame = pd.DataFrame(np.array(values, float), columns=names)
    except (ElementTree.ParseError, KeyError, ValueError):
        raise damaged from None
    if root.get("type", "").startswith("stacked"):
        raise ValueError(
            f"this is a gretl panel; {_EXPORT}, with the unit and the date as columns"
        )
    for strings in root.iter("valstrings"):
        # The numbers of such a series only count its strings from 1.
        texts = re.findall(r'"((?:[^"\\]|\\.)*)"', strings.text or "")
        if (owner := strings.get("owner")) in names:
            frame[owner] = frame[owner].map(dict(enumerate(texts, 1)))
    labels = [obs.get("label", "") for obs in observations]
    if all(labels):
        frame.index = pd.Index(labels)
    table = from_frame(frame, options, notes)
    if root.get("type") != "time-series":
        return table
    frequency = root.get("frequency", "")
    if all(labels) and frequency not in _PERIODS:
        return table
    index = _declared_dates(root.get("startobs", ""), frequency, len(frame))
    if index is None:
        notes.append("The file has no calendar dates, so its rows keep their order.")
    return CellGrid([column for column in table.columns if column.name], index=index)


def _declared_dates(start: str, frequency: str, count: int) -> pd.Index | None:
    period = re.fullmatch(r"([12]\d{3})(?:[:.](\d\d?))?", start)
    if period and frequency in _PERIODS:
        january = pd.Period(year=int(period[1]), month=1, freq=_PERIODS[frequency])
        return pd.period_range(january + int(period[2] or 1) - 1, periods=count)
    if re.fullmatch(r"\d{4}[-/]\d\d[-/]\d\d", start) and frequency in _DAYS:
        days = pd.date_range(start, periods=count, freq=_DAYS[frequency])
        return pd.DatetimeIndex(days, freq=None)
    return None
