"""A path to bytes. The content tells the format, since extensions often lie."""

from __future__ import annotations

import io
import os
import re
import zipfile
import zlib
from pathlib import Path

_ZIP = b"PK\x03\x04"
_XLS = b"\xd0\xcf\x11\xe0"


def load(path: str | os.PathLike[str]) -> tuple[bytes, bool]:
    """Return the file's bytes, unzipped, and whether they are an Excel workbook."""
    if re.match(r"[a-zA-Z]{2,}\w*://", os.fspath(path)):
        raise ValueError("only local files are read; download it and pass its path")
    file = Path(path).expanduser()
    if file.is_dir():
        raise ValueError("this is a folder; name a file in it")
    if not file.exists():
        raise FileNotFoundError(f"There is no file {str(file.absolute())!r}")
    raw = file.read_bytes()
    if raw.startswith(_ZIP):
        raw = _unzip(raw)
    return raw, raw.startswith((_ZIP, _XLS))


def _unzip(raw: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            names = [n for n in archive.namelist() if not re.search("/$|^__MACOSX", n)]
            if "[Content_Types].xml" in names:
                return raw
            if len(names) == 1:
                return archive.read(names[0])
    except (zipfile.BadZipFile, zlib.error, RuntimeError):
        raise ValueError(
            "the file is damaged or protected; download or save it again"
        ) from None
    if "mimetype" in names:
        raise ValueError("this is an OpenDocument file; save it as xlsx or CSV")
    raise ValueError(f"the archive holds {len(names)} files; unpack it and name one")
