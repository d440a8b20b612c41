"""A parquet file to a table."""

from __future__ import annotations

import io

from cointsel._io.read.formats.frames import from_frame
from cointsel._io.read.options import Options
from cointsel._io.read.source import check_size
from cointsel._io.read.table import CellGrid
from cointsel._optional import optional_module


def read(raw: bytes, options: Options, notes: list[str]) -> CellGrid:
    """Read the columns, and the index that pandas stored with them."""
    parquet = optional_module("pyarrow.parquet", "parquet", "Reading a parquet file")
    damaged = ValueError("the parquet file is damaged; download or save it again")
    try:
        file = parquet.ParquetFile(io.BytesIO(raw))
    except Exception as error:  # pyarrow's errors have no common class
        raise damaged from error
    about = file.metadata
    stored = sum(
        about.row_group(i).total_byte_size for i in range(about.num_row_groups)
    )
    check_size(
        max(stored, 8 * about.num_rows * about.num_columns), "unpacked, the file"
    )
    try:
        frame = file.read(use_pandas_metadata=True).to_pandas()
    except Exception as error:
        raise damaged from error
    return from_frame(frame, options, notes)
