"""Rerun the examples of the README and the manual, and rewrite what they show.

Each ``python`` block of a page runs in turn, in one namespace and an empty folder. What
it prints becomes the ``text`` block under it, and what it draws the images under that.
Write an image's description yourself; it is kept. A block after a line
``<!-- not run: the reason -->`` is left alone. The API page and the list of
replication results are rewritten below their ``<!-- generated ... -->`` line.
"""

import argparse
import sys
from pathlib import Path

from _refresh import api, examples, figures, replication

ROOT = Path(__file__).resolve().parents[1]
MARKER = "<!-- generated below this line by docs/refresh.py -->\n"
GENERATED = {"api.md": api.write, "replication.md": replication.write}


def all_pages(root):
    """List the README and the pages of the manual."""
    return [root / "README.md", *sorted((root / "docs").glob("*.md"))]


def refresh(page, root, check):
    """Bring one page and its figures up to date, and say what was stale."""
    before = page.read_text(encoding="utf-8")
    folder = root / "docs" / "figures"
    text, drawn, stale = examples.run(before, page, folder)
    if page.name in GENERATED:
        written, _ = text.split(MARKER)
        complete = f"{written}{MARKER}\n{GENERATED[page.name](root)}"
        if complete != text:
            stale.append("the generated part has changed")
        text = complete
    if stale and not check:
        page.write_text(text, encoding="utf-8")

    for path, figure in drawn.items():
        if not figures.is_current(path, figure):
            stale.append(f"{path.name} is not what the example draws")
            if not check:
                figures.save(path, figure)
    for path in set(folder.glob(f"{page.stem.lower()}-*.png")) - set(drawn):
        stale.append(f"no example draws {path.name}")
        if not check:
            path.unlink()
    return stale


def main(arguments=None, root=ROOT):
    """Run the command, and return its exit status."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pages", nargs="*", type=Path, help="by default, all")
    parser.add_argument(
        "--check", action="store_true", help="write nothing; fail if anything is stale"
    )
    options = parser.parse_args(arguments)
    found = False
    for page in options.pages or all_pages(root):
        for reason in refresh(page.resolve(), root, options.check):
            found = True
            print(f"{page.name}: {reason if options.check else reason.splitlines()[0]}")
    if found and options.check:
        print("Run `python docs/refresh.py`, and see that the prose still holds.")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
