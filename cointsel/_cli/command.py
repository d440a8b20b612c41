"""The ``cointsel`` command."""

from __future__ import annotations

import argparse
import csv
import io
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import pandas as pd
import patsy

from cointsel._cli.flags import FlagSpelling, command_line
from cointsel._cli.reading import (
    EXAMPLES,
    add_reading_options,
    count,
    load,
)
from cointsel._cli.screening import (
    add_screening_options,
    check_screening_options,
    run_screen,
)
from cointsel._input.dates.calendar import format_date
from cointsel._io.writing import whole_file, writable_target
from cointsel._messages import spelled_as
from cointsel._procedures.rules import rank_rules
from cointsel._reporting.plots.report import write_page
from cointsel._reporting.render.escaping import inert, one_line
from cointsel._reporting.summaries.report import brief, summarize
from cointsel._results.base import record_of
from cointsel._version import __version__
from cointsel._workflows.analysis import analyze

_EPILOG = """\
examples:
  cointsel --example danish
  cointsel money.csv --seasons 4 --html report.html
  cointsel fred.csv "np.log(C) + np.log(I) ~ np.log(Y)" --start 1984Q1
  cointsel prices.csv --screen --holdout 250 --csv pairs.csv

A formula is Python code: do not run one that you do not trust.
A mistake gives one line on standard error and the exit status 2.
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"cointsel: error: {one_line(message)} (see cointsel --help)\n")


def _rank(word: str) -> int | str:
    if word in ("auto", *rank_rules()):
        return word
    try:
        return count(word)
    except argparse.ArgumentTypeError as error:
        rules = ", ".join(rank_rules())
        raise argparse.ArgumentTypeError(f"{error}, or one of {rules}") from None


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
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help="a CSV, Excel, Stata, parquet or gretl file",
    )
    add(
        "formula",
        nargs="?",
        metavar="FORMULA",
        help=(
            '"modelled ~ conditioning", as in "m + y ~ r"; by default all columns are '
            "modelled"
        ),
    )
    add(
        "--example",
        choices=EXAMPLES,
        help="use a bundled data set in place of FILE; danish and german add "
        "--seasons 4, which --seasons 0 turns off",
    )
    add(
        "--html",
        type=Path,
        metavar="PATH",
        help="also write the report as a page, with plots",
    )
    add(
        "--forecast",
        type=count,
        metavar="N",
        help="forecast N periods (default: a year); --csv writes means and intervals",
    )
    add("--brief", action="store_true", help="print the findings alone")
    add("--version", action="version", version=f"cointsel {__version__}")

    add = parser.add_argument_group("the model").add_argument
    add(
        "--lags",
        type=count,
        metavar="K",
        help="lagged differences: the order of the VAR less one (default: selected)",
    )
    add(
        "--maxlags",
        type=count,
        metavar="K",
        help="the most to try (default: a year's worth)",
    )
    add(
        "--extra-lags",
        type=count,
        metavar="K",
        help="the most lags to add against autocorrelation (default: 3)",
    )
    add(
        "--rank",
        type=_rank,
        default="auto",
        metavar="R",
        help=(
            "the cointegrating rank, or the rule that selects it: "
            f"{', '.join(rank_rules())}. The default, guarded, takes an information "
            "criterion's choice, but keeps it among the ranks that the tests find "
            "plausible"
        ),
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
        type=count,
        metavar="S",
        help="dummies for S seasons, or 0 for none (default: for a strong pattern)",
    )
    add(
        "--exog",
        metavar="TERMS",
        help='regressors outside the relations, as in "d1 + d2"; needs a FORMULA',
    )
    add(
        "--break",
        action="append",
        dest="breaks",
        metavar="DATE",
        help="the first period of a new regime; repeat it for several",
    )
    add(
        "--outliers",
        action="append",
        metavar="DATES",
        help="dates that get an impulse dummy, such as 2020Q2,2020Q3; or auto",
    )
    add(
        "--missing",
        choices=("omit", "drop"),
        help="omit the observations that need a missing value, or only drop incomplete "
        "rows at the two ends (default: omit if they are few)",
    )
    add(
        "--drop-closed",
        action="store_true",
        help="drop days on which any series has no value",
    )
    add(
        "--average",
        choices=("W", "M", "Q", "Y"),
        help="take means over weeks, months, quarters or years",
    )
    add("--log", action="store_true", help="take the logarithm of every series")
    add("--start", metavar="DATE", help="the first row to use, such as 1984Q1")
    add("--end", metavar="DATE", help="the last row to use")

    add = parser.add_argument_group("the bootstrap").add_argument
    add(
        "--bootstrap",
        choices=("iid", "wild", "none"),
        help="(default: wild if the variance changes, else iid)",
    )
    add(
        "--reps",
        type=count,
        default=999,
        metavar="N",
        help="replications (default: 999)",
    )
    add("--seed", type=count, default=0, metavar="N", help="random seed (default: 0)")
    add(
        "--jobs",
        type=int,
        default=1,
        metavar="N",
        help="workers, -1 for all (default: 1)",
    )

    add_screening_options(parser)
    add_reading_options(parser)
    return parser


def _dates(words: list[str] | None) -> list[str] | None:
    """Gather the dates of a flag that may be repeated, or hold a list."""
    if words is None:
        return None
    dates = (date.strip() for word in words for date in word.split(","))
    return list(dict.fromkeys(dates))


def _write_forecast(frame: pd.DataFrame, path: Path) -> None:
    """Write a row for each series and date."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(["series", "date", "forecast", "stderr", "lower95", "upper95"])
    for name in frame.columns.unique(0):
        for date, *values in frame[name].itertuples():
            labels = inert(one_line(name)), inert(format_date(date))
            writer.writerow([*labels, *(f"{value:.10g}" for value in values)])
    with whole_file(path) as file:
        file.write(stream.getvalue().encode())


def _check_targets(args: argparse.Namespace) -> None:
    for flag, path in ("--html", args.html), ("--csv", args.csv):
        if path is None:
            continue
        target = writable_target(path)
        both_exist = args.file and target.exists() and Path(args.file).exists()
        if both_exist and target.samefile(args.file):
            raise ValueError(f"{flag} names the data file, which it would overwrite.")


def _run(args: argparse.Namespace, words: list[str]) -> str:
    data, loading = load(args)
    seasons = EXAMPLES.get(args.example) if args.seasons is None else args.seasons
    keywords: dict[str, Any] = {
        name: value
        for name, value in (
            ("seasons", seasons),
            ("exog", args.exog),
            ("extra_lags", args.extra_lags),
            ("missing", args.missing),
            ("forecast", args.forecast),
        )
        if value is not None
    }
    if args.bootstrap is not None:
        keywords["bootstrap"] = None if args.bootstrap == "none" else args.bootstrap
    report = analyze(
        data,
        args.formula,
        deterministic=args.deterministic,
        maxlags=args.maxlags,
        k_ar_diff=args.lags,
        coint_rank=args.rank,
        breaks=_dates(args.breaks),
        outliers=_dates(args.outliers),
        reps=args.reps,
        rng=args.seed,
        n_jobs=args.jobs,
        eval_env=patsy.EvalEnvironment([{}]),
        **keywords,
    )
    code = report.code.replace("\n\n", f"\n\n{loading}\n", 1)
    analysis = record_of(report)
    if args.html is not None:
        write_page(analysis, summarize(analysis, code), args.html)
    if args.csv is not None:
        assert report.forecast is not None
        _write_forecast(report.forecast.summary_frame(), args.csv)
    printed = str(brief(analysis) if args.brief else summarize(analysis, code))
    if analysis.next_step is None:
        return printed
    changes = analysis.caveats[0].values["changes"]
    return f"{printed}\n\n  {command_line(words, args.formula, changes)}"


def _say(kind: str, message: Any) -> None:
    print(f"cointsel: {kind}: {one_line(message)}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = _parser()
    words = list(sys.argv[1:] if argv is None else argv)
    args = parser.parse_intermixed_args(words)
    if args.example and args.file is not None:
        if args.formula is not None or "~" not in args.file:
            parser.error("give either FILE or --example")
        args.file, args.formula = None, args.file
    if not args.example and args.file is None:
        parser.error("give a FILE, or try --example danish")
    check_screening_options(parser, args)
    if args.exog and args.formula is None:
        parser.error(
            '--exog needs a FORMULA that names the series, such as "a + b ~ 1"'
        )
    os.environ.setdefault("MPLBACKEND", "agg")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(record=True) as caught, spelled_as(FlagSpelling()):
            _check_targets(args)
            summary = str(run_screen(args) if args.screen else _run(args, words))
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            _say("note", message)
        print(summary, flush=True)
    except BrokenPipeError:  # the program that reads the output, such as head, quit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError, ImportError) as error:
        _say("error", error)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
