"""A path to bytes, unpacked. The content tells the format: extensions often lie."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from pathlib import Path

from cointsel._messages import listed

MEGABYTE = 10**6
MAX_BYTES = 250 * MEGABYTE
ZIP = b"PK\x03\x04"
_COMPRESSED = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
# A workbook is a zip archive too. One of these members tells it from a mere archive.
_DOCUMENTS = {"[Content_Types].xml", "mimetype", "data.bin"}
_METADATA = re.compile(
    r"meta[-_ ]?d|read[-_ ]?me|licen[cs]e|\.(pdf|html?|md|docx?|json)$", re.IGNORECASE
)
_MOST_MEMBERS = 8
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError)


def load(path: str | os.PathLike[str]) -> dict[str, bytes]:
    """Return by name the files that may hold the data, the largest first.

    There are several only in a zip archive. A file on its own has an empty name.
    """
    if re.match(r"[a-zA-Z]{2,}\w*://", os.fspath(path)):
        raise ValueError("only local files are read; download it and pass its path")
    file = Path(path).expanduser()
    if file.is_dir():
        raise ValueError("this is a folder; name a file in it")
    if not file.exists():
        raise FileNotFoundError(f"There is no file {str(file.absolute())!r}")
    size = file.stat().st_size
    check_size(size, "the file")
    with file.open("rb") as stream:
        raw = stream.read(size or MAX_BYTES + 1)  # a pipe does not know its size
    check_size(len(raw), "the file")
    try:
        raw = _decompress(raw)
        return _unzip(raw) if raw.startswith(ZIP) else {"": raw}
    except (*_DAMAGE, RuntimeError):
        raise ValueError(
            "the file is damaged or protected; download or save it again"
        ) from None


def check_size(size: int, what: str) -> None:
    """Refuse what would not fit in the memory of a small machine."""
    if size > MAX_BYTES:
        raise ValueError(
            f"{what} is over the limit of {MAX_BYTES // MEGABYTE} MB; download a part "
            "of it, or load it with pandas and pass the frame to the model"
        )


def members(raw: bytes) -> list[str]:
    """Name the files in a zip archive; none if this is something else."""
    if not raw.startswith(ZIP):
        return []
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            return archive.namelist()
    except zipfile.BadZipFile:
        return []


def _decompress(raw: bytes) -> bytes:
    for mark, opener in _COMPRESSED.items():
        if raw.startswith(mark):
            unpacked = io.BytesIO()
            with opener(io.BytesIO(raw)) as stream:  # type: ignore[operator]
                while block := stream.read(8 * MEGABYTE):
                    check_size(unpacked.tell() + len(block), "unpacked, the file")
                    unpacked.write(block)
            return unpacked.getvalue()
    return raw


def _unzip(raw: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        files = [
            member
            for member in archive.infolist()
            if not re.search(r"/$|^__MACOSX|(^|/)\.DS_Store$", member.filename)
        ]
        is_document = any(member.filename in _DOCUMENTS for member in files)
        if not is_document:
            files = [m for m in files if not _METADATA.search(m.filename)] or files
        # zipfile reads no more than a member declares.
        check_size(sum(member.file_size for member in files), "unpacked, the file")
        if is_document:
            return {"": raw}
        if not 1 <= len(files) <= _MOST_MEMBERS:
            raise several_files([member.filename for member in files])
        files.sort(key=lambda member: -member.file_size)
        found = {member.filename: archive.read(member) for member in files}
    for content in found.values():
        if content.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as inner:
                size = sum(member.file_size for member in inner.infolist())
            check_size(size, "unpacked, the file")
    return found


def several_files(names: list[str]) -> ValueError:
    """The error for an archive in which no one file is the data."""
    return ValueError(
        f"the archive holds {len(names)} files of data ({listed(names, 4)}); "
        "unpack it and name one"
    )
