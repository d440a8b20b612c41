"""The floor plan and the public names."""

import ast
import doctest
import graphlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import cointsel

ROOT = Path(__file__).parents[1]
FLOORS = [
    {"_messages", "_optional", "_version"},
    {"_parallel"},
    {"_core", "_distributions"},
    {"_input", "datasets"},
    {"_io"},
    {"_procedures"},
    {"_reporting"},
    {"_results"},
    {"_models", "simulation"},
    {"_workflows"},
    {"_cli"},
    {"__init__", "__main__"},
]


def imports():
    """Map each module to everything that it imports."""
    found = {}
    for path in (ROOT / "cointsel").rglob("*.py"):
        names = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
                names.add(node.module)
        found[".".join(path.relative_to(ROOT).with_suffix("").parts)] = names
    return found


def test_only_the_command_and_read_data_use_the_reader():
    for module, names in imports().items():
        if any(name.startswith("cointsel._io.read") for name in names):
            assert module.startswith(
                ("cointsel._io.read", "cointsel._cli", "cointsel.__init__")
            )


def test_imports_run_down_the_floor_plan():
    floor = {name: i for i, names in enumerate(FLOORS) for name in names}
    graph = imports()
    for module, names in graph.items():
        own = module.split(".")[1]
        used = {name.split(".")[1] for name in names if name.startswith("cointsel.")}
        assert all(floor[name] < floor[own] for name in used - {own}), module
        # The warnings in _messages extend those of statsmodels.
        if floor[own] <= 2 and own != "_messages":
            assert not {name.split(".")[0] for name in names} & {
                "pandas",
                "statsmodels",
                "patsy",
                "matplotlib",
            }, module
    graphlib.TopologicalSorter(graph).prepare()  # raises on a cycle


def test_optional_dependencies_are_imported_on_use():
    script = "import sys, cointsel; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"matplotlib.pyplot", "arch", "distributed", "openpyxl"} & set(loaded)


def test_a_missing_extra_is_named(monkeypatch, danish):
    monkeypatch.setitem(sys.modules, "arch.unitroot", None)
    with pytest.raises(ImportError, match="pip install arch"):
        cointsel.IrreducibleVectors(danish).fit("residual")


PUBLIC = [
    getattr(module, name)
    for module in (cointsel, cointsel.simulation, cointsel.datasets)
    for name in module.__all__
    if callable(getattr(module, name))
]


@pytest.mark.parametrize("public", PUBLIC, ids=lambda public: public.__name__)
def test_public_objects_have_an_example(public):
    test = doctest.DocTestParser().get_doctest(
        public.__doc__, {}, public.__name__, None, 0
    )
    failed, attempted = doctest.DocTestRunner(
        optionflags=doctest.NORMALIZE_WHITESPACE
    ).run(test)
    assert (failed, attempted > 0) == (0, True)


def test_no_object_reads_the_private_attributes_of_another():
    # Within a module a class and its helper functions may share their secrets.
    for path in (ROOT / "cointsel").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
        own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {"_asdict", "_fields", "_replace"}  # a named tuple's public names
        foreign = {
            node.attr
            for node in attributes
            if re.match("_[a-z]", node.attr) and ast.unparse(node.value) != "self"
        }
        assert foreign <= own, path


@pytest.mark.parametrize("name", cointsel.__all__)
def test_every_public_method_has_a_docstring(name):
    public = getattr(cointsel, name)
    members = (
        inspect.getmembers(public, inspect.isfunction)
        if inspect.isclass(public)
        else []
    )
    ours = [
        (n, m)
        for n, m in members
        if m.__module__.startswith("cointsel") and n[0] != "_"
    ]
    assert [n for n, member in ours if not inspect.getdoc(member)] == []
