"""The flags that say which data to read, and how."""

from __future__ import annotations

import argparse
import re
import warnings
from typing import Any

import pandas as pd

from cointsel import datasets
from cointsel._input.calendar import is_dates, periods_per_year, show
from cointsel._input.dates import parse_dates
from cointsel._io.read import read_data

# Each example's number of seasons.
EXAMPLES = {"danish": 4, "german": 4, "us_macro": 0}
READING = (
    "sheet",
    "encoding",
    "sep",
    "header_line",
    "decimal",
    "na_values",
    "date_column",
    "dayfirst",
)


def count(word: str) -> int:
    if not re.fullmatch(r"[0-9]+", word):
        raise argparse.ArgumentTypeError(f"{word!r} is not a whole number of 0 or more")
    return int(word)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that settle what a file leaves open."""
    add = parser.add_argument_group("the file, where it is ambiguous").add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--sep", metavar="CHAR", help="the column separator")
    add(
        "--header-line",
        type=count,
        metavar="N",
        help="the line with the names, from 1",
    )
    add("--decimal", metavar="CHAR", help="the decimal mark: . or ,")
    add(
        "--na-values",
        action="append",
        metavar="TEXT",
        help="a further mark of missing values",
    )
    add(
        "--date-column",
        action="append",
        metavar="NAME",
        help="repeat it for a year and a quarter",
    )
    add(
        "--no-dates",
        action="store_false",
        dest="date_column",
        default=None,
        help="the file has no dates",
    )
    add(
        "--dayfirst",
        action=argparse.BooleanOptionalAction,
        help="whether 01/02/2024 is 1 February",
    )


def _bound(data: pd.DataFrame, flag: str, word: str | None) -> Any:
    """Read ``--start`` or ``--end`` as a label of the data."""
    if word is None:
        return None
    try:
        if not is_dates(data.index):
            return int(word)
        # By itself 1975:1 could be a quarter or a month; the data say which.
        letter = "M" if periods_per_year(data.index) == 12 else "Q"
        plain = re.sub(r"^(\d{4}):(\d\d?)$", rf"\1{letter}\2", word)
        iso = re.fullmatch(r"\d{4}(-\d\d){0,2}", word)
        spelled = None if iso else parse_dates([plain])
        label = word if spelled is None else show(spelled[0])
        pd.Period(label)
    except ValueError:
        kind = "date" if is_dates(data.index) else "row number"
        raise ValueError(
            f"{flag} {word} is not a {kind} such as {show(data.index[0])}."
        ) from None
    return label


def load(args: argparse.Namespace) -> tuple[pd.DataFrame, str]:
    """Return the data, and the lines of Python that give them."""
    if args.example:
        data = getattr(datasets, f"load_{args.example}")()
        code = f"data = cointsel.datasets.load_{args.example}()"
    else:
        options = {
            name: value
            for name in READING
            if (value := getattr(args, name)) is not None
        }
        data = read_data(args.file, **options)
        keywords = "".join(f", {name}={value!r}" for name, value in options.items())
        code = f"data = cointsel.read_data({args.file!r}{keywords})"
    start, end = _bound(data, "--start", args.start), _bound(data, "--end", args.end)
    if (start, end) != (None, None):
        span = f"{show(data.index[0])} to {show(data.index[-1])}"
        data, code = data.loc[start:end], f"{code}\ndata = data.loc[{start!r}:{end!r}]"
        if data.empty:
            raise ValueError(
                f"--start and --end leave no rows; the data run from {span}."
            )
    idle = data.columns[data.nunique() < 2].tolist()
    if idle and args.formula is None and len(idle) < data.shape[1]:
        warnings.warn(
            "Left out, as empty or constant in the sample: "
            f"{', '.join(map(str, idle))}.",
            stacklevel=1,
        )
        data = data.drop(columns=idle)
        code = f"{code}\ndata = data.drop(columns={idle!r})"
    return data, code
