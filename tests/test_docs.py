"""The manual's pages, and the script that keeps their output current."""

import importlib
import re
from pathlib import Path

import pytest

import cointsel

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("replication/results/*.md")),
]
EXAMPLE = """# A page

```python
import matplotlib.pyplot as plt

height = 0.41
print(f"p = {height:.2f}")
```

Some prose.

```python
figure, axes = plt.subplots(figsize=(2, 1))
axes.plot([1, 2, 3], label="path")
axes.fill_between([0, 1, 2], 0, [4, 5, 6])
axes.bar([0, 1], [7, 8])
axes.scatter([0], [9])
axes.imshow([[10, 11]])
axes.legend()
```

<!-- not run: it fails -->
```python
1 / 0
```
"""


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {
        re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_reads_on_a_git_host(page):
    text = page.read_text(encoding="utf-8")
    assert not re.search(r"\A---|^(```|:::)\{|\{\w+\}`[\w~]|:\w+:`", text, re.M)
    for link in set(re.findall(r"\]\((?!http)([^)\s]+)\)", prose(page))):
        name, _, fragment = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not fragment or fragment in anchors(target), link


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\(docs/(\w+\.md)", prose(ROOT / "README.md")))
    assert linked == {page.name for page in ROOT.glob("docs/*.md")}


def test_figures_are_small_and_shown():
    shown = "".join(map(prose, PAGES))
    for figure in ROOT.glob("docs/figures/*"):
        assert figure.stat().st_size < 60_000, figure.name
        assert f"figures/{figure.name})" in shown
    assert "![The plot]" not in shown, "describe each figure"


def test_every_public_name_has_an_entry():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for module in (cointsel, cointsel.simulation, cointsel.datasets):
        for name in module.__all__:
            if callable(getattr(module, name)):
                assert re.search(rf"^### (\w+\.)?{name}$", page, re.M), name


@pytest.fixture
def refresh(monkeypatch, tmp_path):
    """Run the script on a manual in a temporary folder."""
    monkeypatch.syspath_prepend(ROOT / "docs")
    main = importlib.import_module("refresh").main
    (tmp_path / "docs").mkdir()
    (tmp_path / "README.md").write_text("# Empty\n")
    return lambda *arguments: main(arguments, root=tmp_path)


@pytest.fixture
def page(refresh, tmp_path):
    path = tmp_path / "docs" / "page.md"
    path.write_text(EXAMPLE)
    assert refresh("--check") == 1
    assert path.read_text() == EXAMPLE
    refresh()
    assert refresh("--check") == 0
    return path


def edit(page, old, new):
    assert old in page.read_text(encoding="utf-8")
    text = page.read_text(encoding="utf-8").replace(old, new)
    page.write_text(text, encoding="utf-8")


def test_output_and_figures_follow_their_examples(page, refresh):
    edit(page, "![The plot]", "![Mine]")
    edit(page, "height = 0.41", "height = 0.5")
    refresh()
    assert "```\n\n```text\np = 0.50\n```\n\nSome prose" in page.read_text()
    assert "```\n\n![Mine](figures/page-1.png)\n\n<!--" in page.read_text()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("p = 0.41", "p = 0.42"),
        ("height = 0.41", "height = 0.42"),
        ("[1, 2, 3]", "[1, 2.001, 3]"),
        ("[1, 2, 3]", "[3, 2, 1]"),
        ("[4, 5, 6]", "[4, 5, 6.01]"),
        ("[7, 8]", "[7, 8.01]"),
        ("[9]", "[9.01]"),
        ("[[10, 11]]", "[[10, 12]]"),
        ('"path"', '"route"'),
        ("axes.legend()", "plt.close()"),
        ("![The plot](figures/page-1.png)", ""),
    ],
)
def test_the_check_fails_on_a_change(page, refresh, old, new):
    edit(page, old, new)
    assert refresh("--check") == 1
    refresh()
    assert refresh("--check") == 0


def test_the_check_passes_rounding_error_and_other_pixels(page, refresh):
    edit(page, "[1, 2, 3]", "[1, 2 + 1e-10, 3]")
    edit(page, "figsize=(2, 1)", "figsize=(3, 2)")
    assert refresh("--check") == 0


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("x -0.00", "x  0.00", True),
        ("1.078468", "1.078469", True),
        ("33.49819999999999", "33.4982", True),
        ("1.2e-16", "-3.0e-17", True),
        ("1.078468", "1.078470", False),
        ("0.0010", "0.0011", False),
        ("0.5", "-0.5", False),
        ("rank 1", "rank 2", False),
        ("0.5", "0.5 0.5", False),
    ],
)
def test_what_counts_as_the_same_output(refresh, old, new, same):
    examples = importlib.import_module("_refresh.examples")
    assert examples.same_output(old, new) == same


def test_the_readme_and_the_generated_pages_are_checked(refresh, tmp_path):
    marker = importlib.import_module("refresh").MARKER
    results = tmp_path / "replication" / "results"
    results.mkdir(parents=True)
    (results / "a.md").write_text("## A study\n\n`python replication/a.py`\n")
    (tmp_path / "README.md").write_text("```python\nprint(1 + 1)\n```\n")
    (tmp_path / "docs" / "replication.md").write_text(marker)
    (tmp_path / "docs" / "api.md").write_text(marker)
    refresh()
    assert refresh("--check") == 0
    for name, old, new in [
        ("README.md", "\n2\n", "\n3\n"),
        ("docs/api.md", "k_ar_diff=1", "k_ar_diff=2"),
        ("docs/replication.md", "A study", "Another"),
    ]:
        edit(tmp_path / name, old, new)
        assert refresh("--check", str(tmp_path / name)) == 1
        refresh(str(tmp_path / name))
