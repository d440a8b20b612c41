"""Record what a release offers: `python tests/released/programs.py FOLDER`."""

import inspect
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import cointsel
from cointsel import PartialVECM, PICSelector
from cointsel.simulation import VECMProcess, monte_carlo

DANISH, US = cointsel.datasets.load_danish(), cointsel.datasets.load_us_macro()
OPTIONS = {"k_ar_diff": 1, "coint_rank": 1, "deterministic": "ci", "seasons": 4}
SHAPE = ["beta[lrm, 1] = 1", "beta[lry, 1] = -1", "beta[ibo, 1] + beta[ide, 1] = 0"]
CELLS = 40  # recorded of each table or array


def full():
    return PartialVECM(DANISH, **OPTIONS)


def partial():
    return PartialVECM.from_formula("lrm + lry ~ ibo + ide", DANISH, seasons=4)


def scenario():
    path = DANISH[["ibo", "ide"]].iloc[-4:].to_numpy()
    return partial().fit().get_forecast(4, conditioning=path)


PROGRAMS = {
    "fit": lambda: full().fit(),
    "partial_fit": lambda: partial().fit(),
    "auto_fit": lambda: PartialVECM(US.iloc[:, :3], deterministic="co").fit(),
    "restricted_fit": lambda: full().fit(restrictions=SHAPE),
    "reduced_rank_fit": lambda: cointsel.ReducedRankVECM(
        DANISH, **OPTIONS, short_run_rank=1
    ).fit(),
    "rank": lambda: partial().rank_test(),
    "rank_bootstrap": lambda: partial().rank_test(bootstrap="wild", reps=99, rng=1),
    "selection": lambda: PICSelector(DANISH, maxlags=3, deterministic="ci").fit(),
    "short_run_selection": lambda: PICSelector(
        DANISH, maxlags=2, short_run=True, deterministic="co"
    ).fit(),
    "weak_exogeneity": lambda: cointsel.WeakExogeneityTest(DANISH, **OPTIONS).fit(
        reps=99, rng=1
    ),
    "restriction_test": lambda: full().fit().test_restrictions(SHAPE),
    "irreducible": lambda: cointsel.IrreducibleVectors(DANISH, **OPTIONS).fit(),
    "scenario": scenario,
    "responses": lambda: full().fit().irf(6, reps=49, rng=1),
    "decomposition": lambda: full().fit().fevd(6),
    "diagnostics": lambda: full().fit().diagnostics(),
    "report": lambda: cointsel.analyze(DANISH, seasons=4, bootstrap=None),
    "study": lambda: monte_carlo(
        VECMProcess([-0.5, 0], [1, -1]), "order", 60, reps=50, rng=1
    ),
}


def cells_of(value):
    """Return the numbers in a table, array, dict or scalar, by their position."""
    if isinstance(value, pd.Series):
        value = value.to_frame()
    if isinstance(value, pd.DataFrame):
        table = value.select_dtypes("number").head(CELLS)
        return {
            f"{row}|{column}": table.iat[i, j]
            for i, row in enumerate(table.index)
            for j, column in enumerate(table.columns)
        }
    if isinstance(value, dict):
        return {
            f"{key}|{i}": part
            for key, item in value.items()
            for i, part in enumerate(np.ravel(item))
            if isinstance(part, int | np.integer)
        }
    numeric = isinstance(value, int | float | np.number | np.ndarray)
    if numeric and np.asarray(value).dtype.kind in "iuf":
        return {str(i): part for i, part in enumerate(np.ravel(value)[:CELLS])}
    return {}


def numbers(result):
    """Return the finite numbers of every public attribute."""
    found = {}
    for name in public_names(result):
        try:
            cells = cells_of(getattr(result, name))
        except (AttributeError, ValueError, NotImplementedError):
            continue
        finite = {
            key: float(value)
            for key, value in cells.items()
            if pd.notna(value) and np.isfinite(value)
        }
        if finite:
            found[name] = finite
    return found


def public_names(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def parameters(call):
    """Return the name, kind and default of each parameter, or None."""
    try:
        found = inspect.signature(call).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in found
    ]


def interface():
    """Return the parameters of every public name."""
    found = {}
    modules = {
        "": cointsel,
        "simulation.": cointsel.simulation,
        "datasets.": cointsel.datasets,
    }
    for prefix, module in modules.items():
        for name in module.__all__:
            item = getattr(module, name)
            # A warning's methods are Python's own, and differ between its versions.
            is_class = inspect.isclass(item) and not issubclass(item, Warning)
            # Users receive results, and never construct them.
            is_result = is_class and hasattr(item, "summary")
            found[prefix + name] = None if is_result else parameters(item)
            for member in public_names(item) if is_class else ():
                found[f"{prefix}{name}.{member}"] = parameters(getattr(item, member))
    return found


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    results = {name: program() for name, program in PROGRAMS.items()}
    for name, result in results.items():
        result.save(folder / f"{name}.pickle")
    values = {name: numbers(result) for name, result in results.items()}
    (folder / "numbers.json").write_text(json.dumps(values))
    (folder / "interface.json").write_text(json.dumps(interface()))
