"""A Stata file to a table."""

from __future__ import annotations

import io
import re
import warnings

import pandas as pd

from cointsel._io.read import headings
from cointsel._io.read.formats.frames import from_frame
from cointsel._io.read.options import Options
from cointsel._io.read.table import CellGrid


def recognises(raw: bytes) -> bool:
    """Whether the bytes open as Stata's do: since version 13, or before."""
    return bool(re.match(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", raw[:20]))


def read(raw: bytes, options: Options, notes: list[str]) -> CellGrid:
    """Read the variables. pandas converts those with a date format, such as %tq."""
    frame = _variables(raw, labels=False)
    times = [
        values
        for name, values in frame.items()
        if values.dtype.kind == "M" or headings.TIME.fullmatch(str(name))
    ]
    # In a panel, value labels name the units. Otherwise they label a dummy's 0 and 1.
    if times and not any(values.is_unique for values in times):
        frame = _variables(raw, labels=True)
    return from_frame(frame, options)


def _variables(raw: bytes, labels: bool) -> pd.DataFrame:
    try:
        with warnings.catch_warnings():
            # These are about leap seconds and the encoding of labels.
            warnings.simplefilter("ignore")
            return pd.read_stata(io.BytesIO(raw), convert_categoricals=labels)
    except Exception as error:  # a damaged file can raise almost anything
        raise ValueError(
            "the Stata file is damaged or of an unknown version; save it again, or "
            "write it as CSV with Stata's export delimited"
        ) from error
