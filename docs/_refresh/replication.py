"""List the files that the replication scripts write."""

import re


def write(root):
    """Return a table with each file's title and the command that wrote it."""
    rows = ["| Results | Written by |", "|---|---|"]
    for path in sorted((root / "replication" / "results").glob("*.md")):
        text = path.read_text(encoding="utf-8")
        title = text.splitlines()[0].lstrip("# ")
        command = re.search(r"`python replication/[^`]*`", text)
        if command is None:
            raise ValueError(f"{path} does not name the command that wrote it.")
        rows.append(f"| [{title}](../replication/results/{path.name}) | {command[0]} |")
    return "\n".join(rows) + "\n"
