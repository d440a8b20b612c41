"""Bytes of a text file to rows of cells: the encoding and the separator."""

from __future__ import annotations

import codecs
import csv
import re
from itertools import islice
from typing import NamedTuple

from cointsel._io.read.cells import VALUES, Cell, Row, kind
from cointsel._io.read.source import MEGABYTE
from cointsel._messages import advice

MAX_IRREGULAR_BYTES = 25 * MEGABYTE
# The UTF-32 marks come first: one of them begins like UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_OTHER_SCRIPTS = ["cp1251", "gb18030", "cp932", "cp949", "big5", "cp1253"]
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_DIGIT = re.compile(r"\d")
_SAMPLE = 200


def decode(raw: bytes, encoding: str | None) -> tuple[bytes, str]:
    """Return the text in UTF-8, and its code page if that had to be guessed."""
    known, guessed = encoding or _marked_encoding(raw), ""
    try:
        if known or not raw.isascii():
            try:
                text = raw.decode(known or "utf-8")
            except UnicodeError:
                if known:
                    raise
                guessed = _code_page(raw)
                latin = guessed == "cp1252"
                text = _decode_leniently(raw) if latin else raw.decode(guessed)
            raw = text.lstrip("\ufeff").encode()
    except LookupError:
        raise ValueError(
            f'{advice(encoding=encoding)} is unknown; use a name such as "cp1252"'
        ) from None
    except UnicodeError:
        raise ValueError(
            f"this is not text in {known or 'UTF-8 or ' + guessed}; save it as CSV or "
            f"xlsx, or name its code page, as in {advice(encoding='cp1250')}"
        ) from None
    if b"\0" in raw:
        raise ValueError("this is not text or a known format; save it as CSV or xlsx")
    if b"\r" in raw:
        raw = raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return raw.rstrip(b"\x1a"), guessed


def _code_page(raw: bytes) -> str:
    """Guess the code page of text that is not UTF-8."""
    # Latin scripts have an accent here and there, and the others whole words of them.
    runs = re.findall(rb"[\x80-\xff](?:[\x40-\x7e]?[\x80-\xff])*", raw[:MEGABYTE])
    total, in_words = sum(map(len, runs)), sum(len(r) for r in runs if len(r) >= 4)
    decoded = b"".join(runs).decode("utf-8", "ignore").encode()
    if in_words <= 0.6 * total or len(decoded) > 0.75 * total:
        return "cp1252"  # or UTF-8 with some stray bytes
    from charset_normalizer import from_bytes  # few files need it

    lines = [line for line in raw[:MEGABYTE].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE] * max(20 // len(lines), 1))
    match = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return match.encoding if match else "cp1252"


def _decode_leniently(raw: bytes) -> str:
    """Decode as cp1252, but only the stray bytes if the rest is UTF-8.

    Otherwise one label could come out in two spellings, and split its series.
    """
    text = raw.decode("utf-8", "surrogateescape")
    unusual = len(text) - len(text.encode("ascii", "ignore"))
    if 2 * len(_STRAY_BYTE.findall(text)) > unusual:
        return raw.decode("cp1252")
    return _STRAY_BYTE.sub(
        lambda byte: byte[0].encode("utf-8", "surrogateescape").decode("cp1252"), text
    )


def all_lines(content: bytes, reason: str = "it is not a plain table") -> list[str]:
    """Return every line of a text that is small enough to be read cell by cell."""
    if len(content) > MAX_IRREGULAR_BYTES:
        raise ValueError(
            f"{reason}. A file over {MAX_IRREGULAR_BYTES // MEGABYTE} MB must be one "
            "table, with the same number of cells on each line; correct it"
        )
    return content.decode().split("\n")


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero in every other byte.
    head = raw[:100_000]
    for start, encoding in [(1, "utf-16-le"), (0, "utf-16-be")]:
        if head[start::2].count(0) > len(head) / 3:
            return encoding
    return None


def split(lines: list[str], sep: str | None) -> tuple[list[Row], str]:
    """Split lines into cells. Return the rows and the separator, "" if none."""
    lines = ["" if line.startswith("```") else line for line in lines]
    if declared := re.match(r'"?sep=(.)', lines[0], re.IGNORECASE):
        sep, lines = sep or declared[1], ["", *lines[1:]]
    sep = sep or _separator(lines)
    try:
        rows = _rows(lines, sep)
    except csv.Error:
        raise ValueError("a quotation mark is never closed; remove it") from None
    return rows, sep


def _rows(lines: list[str], sep: str) -> list[Row]:
    if sep == " ":
        return [
            Row(i, [quoted or bare for quoted, bare in _WORD.findall(line)])
            for i, line in enumerate(lines, 1)
        ]
    # Unlike pandas' reader, this one keeps line numbers and ragged rows.
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=sep or "\x1f", skipinitialspace=True
    )
    rows, start = [], 1
    for cells in reader:
        if reader.line_num > start:
            check_quotes(Row(start, [*cells]), sep)
        rows.append(Row(start, [cell.strip() for cell in cells]))
        start = reader.line_num + 1
    return rows


def check_quotes(row: Row, sep: str) -> None:
    """Refuse a stray quotation mark that has swallowed the next rows of data."""
    for cell in row.cells:
        for line in str(cell).split("\n")[1:]:
            parts = line.split(sep) if sep else [line]
            if sum(_is_value(part.strip()) for part in parts) >= (2 if sep else 1):
                raise ValueError(
                    f"line {row.line} opens a quotation mark that runs on into the "
                    "next rows; remove it"
                )


def _is_value(cell: Cell) -> bool:
    return kind(cell) in VALUES


def _separator(lines: list[str]) -> str:
    """Choose the separator that leaves most of the digits in readable cells."""
    numbered = (line for line in reversed(lines) if _DIGIT.search(line))
    sample = list(islice(numbered, _SAMPLE))
    fits = {sep: _fit(sample, sep) for sep in "\t;|, "}
    best = max("\t;|,", key=lambda sep: fits[sep].digits)
    share, spaced = fits[best].share, fits[" "].share
    # Spaces also occur within cells, so any other separator wins a tie.
    clear = not share or (spaced >= 0.75 and fits[" "].digits >= fits[best].digits)
    clear = clear and not (
        share and _splits_names(lines, sample[len(sample) // 2], best)
    )
    if spaced > share and clear and (best == "," or share < 0.5):
        if all(kind(line.strip()) == "number" for line in sample):
            raise ValueError(
                f"{sample[0].strip()!r} could be one number or several; "
                f"pass {advice(sep=';')} for one column or {advice(sep=' ')} "
                "for several"
            )
        return " "
    return best if share else ""


def _splits_names(lines: list[str], row: str, sep: str) -> bool:
    """Whether sep, unlike spaces, splits some names as it does a row of data."""
    return any(
        line.count(sep) == row.count(sep) > 0 and len(line.split()) != len(row.split())
        for line in lines[:30]
        if not _DIGIT.search(line) and (f"{sep} " in row or f"{sep} " not in line)
    )


class _Fit(NamedTuple):
    """How well a separator does, in the cells that have digits."""

    share: float  # of those cells that are numbers or dates
    digits: int  # in the cells that are


def _fit(sample: list[str], sep: str) -> _Fit:
    lines = [line for line in sample if sep in line or (sep == " " and "\t" in line)]
    rows = [_rows([line], sep)[0].cells for line in lines]
    rows = [cells for cells in rows if len(cells) > 1]
    cells = [str(cell) for row in rows for cell in row if _DIGIT.search(str(cell))]
    readable = [cell for cell in cells if _is_value(cell)]
    digits = len(_DIGIT.findall("".join(readable)))
    if 2 * len(rows) < len(sample):
        # Either the other lines are footnotes, or this is one column below a title.
        alone = "".join(line for line in sample if _is_value(line.strip(' "')))
        if digits <= len(_DIGIT.findall(alone)):
            return _Fit(0.0, 0)
    return _Fit(len(readable) / len(cells) if cells else 0.0, digits)
