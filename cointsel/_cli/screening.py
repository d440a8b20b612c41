"""``cointsel FILE --screen``: search a file's series, and write the table as CSV."""

from __future__ import annotations

import argparse
import csv
import io
from pathlib import Path

import numpy as np

from cointsel._cli.reading import count, load
from cointsel._io.writing import whole_file
from cointsel._reporting.render.escaping import inert, one_line
from cointsel._reporting.render.summary import Summary
from cointsel._workflows.screening import screen
from cointsel._workflows.screening.results import ScreenResults

# Each of these arguments belongs to a report or to a screen, and not to the other.
_REPORT_ONLY = (
    *("html", "maxlags", "rank", "seasons", "exog", "breaks", "outliers"),
    *("bootstrap", "reps", "seed", "brief", "extra_lags", "missing", "forecast"),
)
_SCREEN_ONLY = ("size", "holdout", "signif")
_ROWS_AT_ONCE = 50_000


def add_screening_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags of a screen."""
    add = parser.add_argument_group("a screen, in place of the report").add_argument
    add(
        "--screen",
        action="store_true",
        help="search all baskets of series; --lags is then 1 and --deterministic ci",
    )
    add(
        "--csv",
        type=Path,
        metavar="PATH",
        help="write a row for each basket, or the forecast",
    )
    add("--size", type=count, metavar="N", help="series in a basket (default: 2)")
    add(
        "--holdout", type=count, metavar="N", help="last rows to keep out of the search"
    )
    add(
        "--signif", type=float, metavar="P", help="false-discovery rate (default: 0.05)"
    )


def check_screening_options(
    parser: argparse.ArgumentParser, args: argparse.Namespace
) -> None:
    """Refuse a flag that would have no effect."""
    if args.screen and args.formula is not None:
        parser.error("--screen takes no FORMULA; pick series with --series")
    if args.csv is not None and not (args.screen or args.forecast):
        parser.error("--csv needs --screen or --forecast")
    for name in _REPORT_ONLY if args.screen else _SCREEN_ONLY:
        if getattr(args, name, None) != parser.get_default(name):
            problem = "does not go with" if args.screen else "needs"
            parser.error(f"--{name.replace('_', '-')} {problem} --screen")


def _write_table(found: ScreenResults, path: Path) -> None:
    table, status = found.table, found.status
    index = table.index
    names = [
        np.array([inert(one_line(name)) for name in level], object)[codes]
        for level, codes in zip(index.levels, index.codes, strict=True)
    ]
    with whole_file(path) as file:
        stream = io.TextIOWrapper(file, encoding="utf-8", newline="")
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow([*index.names, "status", *table.columns])
        for start in range(0, len(table), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            cells = [column[rows] for column in names]
            cells.append(status.iloc[rows].tolist())
            for _, column in table.iloc[rows].items():
                cells.append([f"{x:.10g}" if x == x else "" for x in column.tolist()])
            writer.writerows(zip(*cells, strict=True))
        stream.detach()


def run_screen(args: argparse.Namespace) -> Summary:
    """Screen the data, write the table if a file is named, and return the summary."""
    options = {
        "size": args.size,
        "k_ar_diff": args.lags,
        "deterministic": args.deterministic,
        "signif": args.signif,
        "holdout": args.holdout,
    }
    given = {name: value for name, value in options.items() if value is not None}
    found = screen(load(args)[0], n_jobs=args.jobs, **given)
    if args.csv is not None:
        _write_table(found, args.csv)
    return found.summary()
