"""What the replication scripts share: their command line and their output."""

import argparse
from pathlib import Path

RESULTS = Path(__file__).with_name("results")


def arguments(description, reps, **data_files):
    """Parse the common options, and an optional path for each data file."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--reps", type=int, default=reps, help="Monte Carlo samples")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--out", type=Path, default=RESULTS, help="folder to write to")
    for name, content in data_files.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=Path, help=content)
    return parser.parse_args()


def listed(values):
    """Write numbers without decimals, one after another."""
    return ", ".join(f"{value:.0f}" for value in values)


def markdown(frame):
    """Write a frame of finished cells as a table; its index is left out."""
    prose = [max(len(str(cell)) for cell in cells) > 25 for cells in frame.to_numpy().T]
    rule = [":--" if left else "--:" for left in prose]
    rows = [frame.columns, rule, *frame.to_numpy()]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)


def write(folder, name, *blocks):
    """Save one page of results."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.md"
    path.write_text("\n\n".join(blocks) + "\n", encoding="utf-8")
    print(f"wrote {path}")
