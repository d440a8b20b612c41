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

_DATE_FORMAT = re.compile(rb"%-?\d*(t[cCdwmqhy]|d)[^\0]*")
# Before version 13, the formats end within a header and so many bytes a variable.
_OLD_HEADER, _OLD_PER_VARIABLE = 111, 85


def recognises(raw: bytes) -> bool:
    """Whether the bytes open as Stata's do: since version 13, or before."""
    return bool(re.match(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", raw[:20]))


def read(raw: bytes, options: Options, notes: list[str]) -> CellGrid:
    """Read the variables. pandas converts those with a date format, such as %tq."""
    raw = _with_plain_date_formats(raw, notes)
    frame = _variables(raw, labels=False)
    times = [
        values
        for name, values in frame.items()
        if values.dtype.kind == "M" or headings.TIME.fullmatch(str(name))
    ]
    # In a panel, value labels name the units. Otherwise they label a dummy's 0 and 1.
    if times and not any(values.is_unique for values in times):
        frame = _variables(raw, labels=True)
    return from_frame(frame, options, notes)


def _with_plain_date_formats(raw: bytes, notes: list[str]) -> bytes:
    """Rewrite %-tq as %tq, and %tC as %tc: pandas leaves the former as numbers."""
    if raw.startswith(b"<"):
        start, end = raw.find(b"<formats>"), raw.find(b"</formats>")
    else:
        variables = int.from_bytes(raw[4:6], "big" if raw[1] == 1 else "little")
        start, end = 0, _OLD_HEADER + _OLD_PER_VARIABLE * variables

    def plain(found: re.Match[bytes]) -> bytes:
        if found[1] == b"tC":
            notes.append(
                "Times in the format %tC count leap seconds, and are read up to 27 "
                "seconds late; Stata's cofC() converts them exactly."
            )
        return (b"%" + found[1].lower()).ljust(len(found[0]), b"\0")

    return raw[:start] + _DATE_FORMAT.sub(plain, raw[start:end]) + raw[end:]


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
