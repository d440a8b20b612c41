"""The flags that say which data to read, and how."""

from __future__ import annotations

import argparse
import re
import warnings
from typing import Any

import pandas as pd

from cointsel import datasets
from cointsel._cli.flags import READING
from cointsel._input.dates.calendar import format_date, is_dates
from cointsel._input.dates.time_spans import read_date, rows_covered
from cointsel._io.read import read_data, repeats_dates
from cointsel._io.read.options import FREQUENCIES, LAYOUTS
from cointsel._messages import CointselWarning, listed

# Each example's number of seasons.
EXAMPLES = {"danish": 4, "german": 4, "us_macro": 0}


def count(word: str) -> int:
    if not re.fullmatch(r"[0-9]+", word):
        raise argparse.ArgumentTypeError(f"{word!r} is not a whole number of 0 or more")
    return int(word)


def _condition(word: str) -> tuple[str, str]:
    column, equals, label = word.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{word!r} is not of the form geo=DE")
    return column, label


class _Repeated(argparse.Action):
    """Collect a flag's values, even after the flag that sets the option to False."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: Any = None) -> None:
        setattr(args, self.dest, [*(getattr(args, self.dest) or []), value])


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that pick series, and those that settle what a file leaves open."""
    add = parser.add_argument_group("picking series from the file").add_argument
    add(
        "--series",
        action="append",
        metavar="NAME",
        help="a series to read; repeat it for more, or use * for any text",
    )
    add(
        "--where",
        action="append",
        type=_condition,
        metavar="COLUMN=LABEL",
        help="the rows to read, as in geo=DE; repeat it for more",
    )
    add("--frequency", choices=FREQUENCIES, help="the dates to read, of several kinds")

    add = parser.add_argument_group("the file, where it is ambiguous").add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--sep", metavar="CHAR", help="the column separator")
    add(
        "--header-line",
        action=_Repeated,
        type=count,
        metavar="N",
        help="the line with the names, from 1; repeat it for stacked names",
    )
    add(
        "--no-header",
        action="store_false",
        dest="header_line",
        default=None,
        help="no line has names",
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
        action=_Repeated,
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
    add(
        "--layout",
        choices=LAYOUTS,
        help="whether a row is a date, one observation or a whole series",
    )
    add(
        "--dimensions",
        action="append",
        metavar="NAME",
        help="a column whose labels tell series apart; repeat it for more",
    )
    add(
        "--value-column",
        action="append",
        metavar="NAME",
        help="the column with a long table's observations",
    )


def _bound(data: pd.DataFrame, flag: str, word: str | None) -> Any:
    """Read ``--start`` or ``--end``, as the label of the data's row."""
    if word is None:
        return None
    index, dated = data.index, is_dates(data.index)
    if not dated and re.fullmatch(r"-?\d+", word):
        return int(word)
    date = read_date(word, index) if dated else None
    if date is None:
        kind = "date" if dated else "row number"
        raise ValueError(
            f"{flag} {word} is not a {kind} such as {format_date(index[0])}."
        )
    (start,), (stop,) = rows_covered(index, date, ":" not in word[5:])
    row = start if flag == "--start" else stop - 1
    if not 0 <= row < len(index):
        span = f"{format_date(index[0])} to {format_date(index[-1])}"
        raise ValueError(f"--start and --end leave no rows; the data run from {span}.")
    return (
        format_date(index[row])
        if getattr(index, "is_normalized", True)
        else str(index[row])
    )


def _options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords of ``read_data`` that the flags stand for."""
    options = {name: getattr(args, name) for name in READING}
    if args.header_line and len(args.header_line) == 1:
        options["header_line"] = args.header_line[0]
    if args.where:
        options["where"] = {}
        for column, label in args.where:
            options["where"].setdefault(column, []).append(label)
    return {name: value for name, value in options.items() if value is not None}


def _unfit_to_model(data: pd.DataFrame) -> dict[str, list[str]]:
    """Return by reason the columns that are left out when no formula names any."""
    idle = data.columns[data.nunique() < 2].tolist()
    copies = [
        name
        for name, values in data.drop(columns=idle).items()
        if repeats_dates(values.to_numpy(float), data.index)
    ]
    return {"empty or constant in the sample": idle, "repeating the dates": copies}


def load(args: argparse.Namespace) -> tuple[pd.DataFrame, str]:
    """Return the data, and the lines of Python that give them."""
    if args.example:
        if args.series or args.where or args.frequency:
            raise ValueError(
                "--series, --where and --frequency pick from a FILE; "
                "with --example, name the series in a FORMULA."
            )
        data = getattr(datasets, f"load_{args.example}")()
        code = f"data = cointsel.datasets.load_{args.example}()"
    else:
        options = _options(args)
        data = read_data(args.file, **options)
        keywords = "".join(f", {name}={value!r}" for name, value in options.items())
        code = f"data = cointsel.read_data({args.file!r}{keywords})"
    start, end = _bound(data, "--start", args.start), _bound(data, "--end", args.end)
    if (start, end) != (None, None):
        span = f"{format_date(data.index[0])} to {format_date(data.index[-1])}"
        data, code = data.loc[start:end], f"{code}\ndata = data.loc[{start!r}:{end!r}]"
        if data.empty:
            raise ValueError(
                f"--start and --end leave no rows; the data run from {span}."
            )
    if args.formula is None:
        data, code = _without_unfit(data, code)
    return _transformed(data, code, args)


def _transformed(
    data: pd.DataFrame, code: str, args: argparse.Namespace
) -> tuple[pd.DataFrame, str]:
    """Carry out ``--average``, ``--drop-closed`` and ``--log``, in that order."""
    if args.average:
        if not is_dates(data.index):
            raise ValueError("--average needs dates, and the data have none.")
        method = "asfreq" if isinstance(data.index, pd.PeriodIndex) else "to_period"
        periods = getattr(
            data.index if method == "asfreq" else data.index.tz_localize(None), method
        )(args.average)
        data = data.groupby(periods).mean()
        code += f'\ndata = data.groupby(data.index.{method}("{args.average}")).mean()'
    if args.drop_closed:
        named = [name for name in data if str(name) in (args.formula or "")] or None
        data = data.dropna(subset=named)
        code += f"\ndata = data.dropna({f'subset={named!r}' if named else ''})"
    if args.log:
        if len(names := data.columns[(data <= 0).any()]):
            raise ValueError(
                f"--log needs positive values, which {listed(names)} lack. Leave those "
                "out with --series."
            )
        data, code = data.transform("log"), f'{code}\ndata = data.transform("log")'
    return data, code


def _without_unfit(data: pd.DataFrame, code: str) -> tuple[pd.DataFrame, str]:
    for reason, names in _unfit_to_model(data).items():
        if 0 < len(names) < data.shape[1]:
            warnings.warn(
                f"Left out, as {reason}: {', '.join(map(str, names))}.",
                CointselWarning,
                stacklevel=1,
            )
            data = data.drop(columns=names)
            code = f"{code}\ndata = data.drop(columns={names!r})"
    return data, code
