"""Bytes of a text file to rows of cells: the encoding and the separator."""

from __future__ import annotations

import codecs
import csv
import re

from cointsel._io.read.cells import Cell, Row, kind

# The UTF-32 marks come first: one of them begins like UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_SAMPLE = 200


def decode(raw: bytes, encoding: str | None) -> tuple[list[str], bool]:
    """Return the lines, and whether their code page had to be assumed."""
    known = encoding or _marked_encoding(raw)
    for candidate in [known] if known else ["utf-8", "cp1252"]:
        try:
            text = raw.decode(candidate).lstrip("\ufeff").rstrip("\x1a")
        except LookupError:
            raise ValueError(
                f'encoding="{encoding}" is unknown; use a name such as "cp1252"'
            ) from None
        except UnicodeError:
            continue
        if "\0" in text:
            break
        if re.match(r"\s*<(!doctype|html|table|\?xml)", text, re.IGNORECASE):
            raise ValueError("this is a web page or XML; save the table as CSV or xlsx")
        return re.split(r"\r\n|\r|\n", text), not known and candidate == "cp1252"
    raise ValueError(
        f"this is not text in {known or 'UTF-8 or cp1252'}; save it as CSV or xlsx, "
        'or name its code page, as in encoding="cp1250"'
    )


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero in every other byte.
    for start, encoding in [(1, "utf-16-le"), (0, "utf-16-be")]:
        if raw[start::2].count(0) > len(raw) / 3:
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
            _check_quotes(Row(start, [*cells]), sep)
        rows.append(Row(start, [cell.strip() for cell in cells]))
        start = reader.line_num + 1
    return rows


def _check_quotes(row: Row, sep: str) -> None:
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
    return kind(cell) in ("number", "date")


def _separator(lines: list[str]) -> str:
    """Choose the separator that leaves most cells readable."""
    sample = [line for line in lines if re.search(r"\d", line)][-_SAMPLE:]
    shares = {sep: _readable_share(sample, sep) for sep in "\t;|, "}
    best = max("\t;|,", key=shares.__getitem__)
    # Spaces also occur within cells, so they must do better to be chosen.
    if shares[" "] > shares[best] and (best == "," or shares[best] < 0.5):
        if all(kind(line.strip()) == "number" for line in sample):
            raise ValueError(
                f"{sample[-1].strip()!r} could be one number or several; "
                'pass sep=";" for one column or sep=" " for several'
            )
        return " "
    return best if shares[best] else ""


def _readable_share(sample: list[str], sep: str) -> float:
    rows = [_rows([line], sep)[0].cells for line in sample]
    rows = [cells for cells in rows if len(cells) > 1]
    cells = [cell for row in rows for cell in row if re.search(r"\d", str(cell))]
    if not cells or 2 * len(rows) < len(sample):
        return 0.0
    return sum(map(_is_value, cells)) / len(cells)
