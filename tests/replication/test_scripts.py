"""What holds for every replication script."""

import ast
from pathlib import Path

import pytest

SCRIPTS = sorted((Path(__file__).parents[2] / "replication").glob("*.py"))
each_script = pytest.mark.parametrize("path", SCRIPTS, ids=lambda path: path.name)
NAMED_TUPLE_API = {"_asdict", "_fields", "_make", "_replace"}


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def private_names(source):
    """List the private names imported from cointsel, and private attributes read."""
    imported, attributes = [], []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            imported += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute) and node.attr not in NAMED_TUPLE_API:
            attributes.append(node.attr)
    ours = [name for name in imported if name.startswith("cointsel.")]
    return [name for name in ours + attributes if any(map(is_private, name.split(".")))]


@pytest.mark.parametrize(
    "source",
    [
        "import cointsel._core.linalg",
        "from cointsel import _parallel",
        "from cointsel.simulation._process import VECMProcess",
        "cointsel.PartialVECM(data)._sample",
    ],
)
def test_private_names_are_noticed(source):
    assert len(private_names(source)) == 1


@each_script
def test_script_uses_the_public_interface_only(path):
    assert private_names(path.read_text(encoding="utf-8")) == []


@each_script
def test_script_says_how_it_is_run(path):
    source = path.read_text(encoding="utf-8")
    if '__name__ == "__main__"' in source:
        assert f"python replication/{path.name}" in ast.get_docstring(ast.parse(source))
