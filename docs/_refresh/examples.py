"""Run the examples of a page, and set their output under them."""

import contextlib
import difflib
import io
import math
import os
import re
import tempfile
import warnings
from decimal import Decimal
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

EXAMPLE = re.compile(
    r"^(?P<skip><!-- not run: .*-->\n\n?)?"
    r"```python\n(?P<code>(?:.*\n)*?)```\n"
    r"(?:\n```text\n(?P<output>(?:.*\n)*?)```\n)?"
    r"(?P<images>(?:\n!\[.*\]\(.*figures/.*\)\n)*)",
    re.MULTILINE,
)
NUMBER = re.compile(r"(-?\d+\.\d+(?:e[-+]?\d+)?)")


def same_number(old, new):
    """Compare two printed numbers, allowing for rounding error.

    A short number must not change at all. One with six digits or more may move by a
    unit in the last, or in the eighth if it has more.
    """
    _, digits, exponent = Decimal(old).as_tuple()
    slack = 1.5 * 10.0**exponent if len(digits) >= 6 else 0.0
    return math.isclose(float(old), float(new), rel_tol=1e-7, abs_tol=max(slack, 1e-12))


def same_output(old, new):
    """Compare two outputs word by word, and their decimals as numbers."""
    old, new = NUMBER.split(old), NUMBER.split(new)
    words = [[part.split() for part in parts[::2]] for parts in (old, new)]
    return words[0] == words[1] and all(map(same_number, old[1::2], new[1::2]))


@contextlib.contextmanager
def clean_slate():
    """Work in an empty folder, with settings that do not depend on the machine."""
    start = Path.cwd()
    display = ("display.width", 80, "display.max_columns", 20)  # as in a notebook
    plt.switch_backend("agg")
    with (
        tempfile.TemporaryDirectory() as folder,
        pd.option_context(*display),
        plt.style.context("default"),
    ):
        os.chdir(folder)
        try:
            yield
        finally:
            os.chdir(start)


def execute(code, namespace):
    """Return what the code prints, our warnings included, and the figures it draws."""
    printed = io.StringIO()
    with (
        contextlib.redirect_stdout(printed),
        contextlib.redirect_stderr(io.StringIO()),  # progress bars
        warnings.catch_warnings(record=True) as caught,
    ):
        exec(code, namespace)
    lines = [
        f"{warning.category.__name__}: {warning.message}"
        for warning in caught
        if issubclass(warning.category, UserWarning | RuntimeWarning)
    ]
    lines += printed.getvalue().rstrip().splitlines()
    drawn = [plt.figure(number) for number in plt.get_fignums()]
    plt.close("all")
    return "".join(f"{line.rstrip()}\n" for line in lines), drawn


def run(text, page, folder):
    """Return the page's new text, its figures by path, and what was stale."""
    namespace = {"__name__": "__main__"}
    figures, stale = {}, []

    def rewrite(example):
        if example["skip"]:
            return example[0]
        line = text.count("\n", 0, example.start()) + 1
        # The padding makes a traceback give the line of the page.
        code = compile("\n" * line + example["code"], str(page), "exec")
        output, drawn = execute(code, namespace)

        shown = example["output"] or ""
        if same_output(shown, output):
            output = shown
        new = f"```python\n{example['code']}```\n"
        if output:
            new += f"\n```text\n{output}```\n"

        descriptions = iter(re.findall(r"!\[(.*)\]", example["images"]))
        for figure in drawn:
            path = folder / f"{page.stem.lower()}-{len(figures) + 1}.png"
            figures[path] = figure
            link = path.relative_to(page.parent).as_posix()
            new += f"\n![{next(descriptions, 'The plot')}]({link})\n"

        if new != example[0]:
            changes = difflib.unified_diff(
                example[0].splitlines(), new.splitlines(), "shown", "now", lineterm=""
            )
            stale.append(
                "\n".join([f"the example at line {line} has changed", *changes])
            )
        return new

    with clean_slate():
        return EXAMPLE.sub(rewrite, text), figures, stale
