"""The ``cointsel`` command."""

from __future__ import annotations

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import pandas as pd
import patsy

from cointsel import datasets
from cointsel._input.calendar import is_dates, periods_per_year, show
from cointsel._input.dates import parse_dates
from cointsel._io.read import read_data
from cointsel._io.writing import writable_target
from cointsel._reporting.render.escaping import one_line
from cointsel._version import __version__
from cointsel._workflows.analysis import analyze
from cointsel._workflows.report import Report

# Each example's number of seasons.
_EXAMPLES = {"danish": 4, "german": 4, "us_macro": 0}
_READING = (
    "sheet",
    "encoding",
    "sep",
    "header_line",
    "decimal",
    "na_values",
    "date_column",
    "dayfirst",
)
# Messages name Python's arguments; on the command line they name these flags.
_FLAGS = {
    "dayfirst=True": "--dayfirst",
    "dayfirst=False": "--no-dayfirst",
    "date_column=False": "--no-dates",
    "k_ar_diff(?==| must)": "--lags",
    "coint_rank(?==| must)": "--rank",
    "n_jobs": "--jobs",
    **{
        f"{name}(?==| must)": f"--{name.replace('_', '-')}"
        for name in (*_READING, "maxlags", "deterministic", "seasons", "reps")
    },
}
_EPILOG = """\
examples:
  cointsel --example danish
  cointsel money.csv --seasons 4 --html report.html
  cointsel fred.csv "np.log(C) + np.log(I) ~ np.log(Y)" --start 1984Q1

A formula is Python code: do not run one that you do not trust.
A mistake gives one line on standard error and the exit status 2.
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"cointsel: error: {one_line(message)} (see cointsel --help)\n")


def _count(word: str) -> int:
    if not re.fullmatch(r"[0-9]+", word):
        raise argparse.ArgumentTypeError(f"{word!r} is not a whole number of 0 or more")
    return int(word)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="cointsel",
        usage="cointsel (FILE | --example NAME) [FORMULA] [options]",
        description=(
            "Choose the lag and the rank of a cointegrated VAR, fit it, and report on "
            "it."
        ),
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="a CSV, TSV, Excel or JMulTi file")
    add(
        "formula",
        nargs="?",
        metavar="FORMULA",
        help=(
            '"modelled ~ conditioning", as in "m + y ~ r"; by default all columns are '
            "modelled"
        ),
    )
    add("--example", choices=_EXAMPLES, help="use a bundled data set in place of FILE")
    add(
        "--html",
        type=Path,
        metavar="PATH",
        help="also write the report as a page, with plots",
    )
    add("--version", action="version", version=f"cointsel {__version__}")

    add = parser.add_argument_group("the model").add_argument
    add(
        "--lags",
        type=_count,
        metavar="K",
        help="lagged differences (default: selected)",
    )
    add(
        "--maxlags",
        type=_count,
        metavar="K",
        help="the most to try (default: a year's worth)",
    )
    add(
        "--rank",
        type=_count,
        metavar="R",
        help="cointegrating rank (default: selected)",
    )
    add(
        "--deterministic",
        metavar="CASE",
        help=(
            "n; ci or co for a constant inside or outside the relations; coli or colo "
            "to add a trend (default: tested)"
        ),
    )
    add(
        "--seasons",
        type=_count,
        metavar="S",
        help="add dummies for S seasons, such as 4",
    )
    add(
        "--exog",
        metavar="TERMS",
        help='regressors outside the relations, as in "d1 + d2"; needs a FORMULA',
    )
    add("--start", metavar="DATE", help="the first row to use, such as 1984Q1")
    add("--end", metavar="DATE", help="the last row to use")

    add = parser.add_argument_group("the bootstrap").add_argument
    add(
        "--bootstrap",
        choices=("iid", "wild", "none"),
        default="iid",
        help="(default: iid)",
    )
    add(
        "--reps",
        type=_count,
        default=999,
        metavar="N",
        help="replications (default: 999)",
    )
    add("--seed", type=_count, default=0, metavar="N", help="random seed (default: 0)")
    add(
        "--jobs",
        type=int,
        default=1,
        metavar="N",
        help="workers, -1 for all (default: 1)",
    )

    add = parser.add_argument_group("the file, where it is ambiguous").add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--sep", metavar="CHAR", help="the column separator")
    add(
        "--header-line",
        type=_count,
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
    return parser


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


def _load(args: argparse.Namespace) -> tuple[pd.DataFrame, str]:
    """Return the data, and the lines of Python that give them."""
    if args.example:
        data = getattr(datasets, f"load_{args.example}")()
        code = f"data = cointsel.datasets.load_{args.example}()"
    else:
        options = {
            name: value
            for name in _READING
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


def _run(args: argparse.Namespace) -> Report:
    if args.html is not None:
        target = writable_target(args.html)
        if (
            args.file
            and target.exists()
            and Path(args.file).exists()
            and target.samefile(args.file)
        ):
            raise ValueError("--html names the data file, which it would overwrite.")
    data, loading = _load(args)
    seasons = _EXAMPLES.get(args.example) if args.seasons is None else args.seasons
    keywords: dict[str, Any] = {
        name: value
        for name, value in (("seasons", seasons), ("exog", args.exog))
        if value
    }
    report = analyze(
        data,
        args.formula,
        deterministic=args.deterministic,
        maxlags=args.maxlags,
        k_ar_diff=args.lags,
        coint_rank="auto" if args.rank is None else args.rank,
        bootstrap=None if args.bootstrap == "none" else args.bootstrap,
        reps=args.reps,
        rng=args.seed,
        n_jobs=args.jobs,
        eval_env=patsy.EvalEnvironment([{}]),
        **keywords,
    )
    report.code = report.code.replace("\n\n", f"\n\n{loading}\n", 1)
    if args.html is not None:
        report.to_html(args.html)
    return report


def _say(kind: str, message: Any) -> None:
    line = one_line(message)
    for argument, flag in _FLAGS.items():
        line = re.sub(rf"(?<![\w-]){argument}", flag, line)
    print(f"cointsel: {kind}: {line}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = _parser()
    args = parser.parse_intermixed_args(argv)
    if args.example and args.file is not None:
        if args.formula is not None or "~" not in args.file:
            parser.error("give either FILE or --example")
        args.file, args.formula = None, args.file
    if not args.example and args.file is None:
        parser.error("give a FILE, or try --example danish")
    if args.exog and args.formula is None:
        parser.error(
            '--exog needs a FORMULA that names the series, such as "a + b ~ 1"'
        )
    os.environ.setdefault("MPLBACKEND", "agg")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(record=True) as caught:
            summary = _run(args).summary()
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            _say("note", message)
        print(summary, flush=True)
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError, ImportError) as error:
        _say("error", error)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
