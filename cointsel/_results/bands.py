"""The options that all results with bands share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from cointsel._core.inference.bootstrap import BootstrapOptions
from cointsel._core.linalg import Array
from cointsel._input.arguments import resampling
from cointsel._input.columns import positions
from cointsel._input.sample import labelled
from cointsel._procedures.responses import CholeskyShocks
from cointsel._procedures.structural import Structure

_Shocks = TypeVar("_Shocks", bound=CholeskyShocks | Structure)
# statsmodels' names for two of the bootstrap's options.
_ALIASES = {"repl": "reps", "seed": "rng"}


def with_options(shocks: _Shocks, options: Mapping[str, Any]) -> _Shocks:
    """Replace some of the bootstrap's settings; with none, its draws are kept."""
    if not options:
        return shocks
    own = shocks.plan or BootstrapOptions("iid", 999)
    settings: dict[str, Any] = {
        "bootstrap": own.scheme,
        "reps": own.reps,
        "rng": own.rng,
        "n_jobs": own.n_jobs,
        "progress": own.progress,
    }
    for given, value in options.items():
        name = _ALIASES.get(given, given)
        if name not in settings:
            raise TypeError(
                f"There is no option {given!r}; the bootstrap takes "
                f"{', '.join(settings)}."
            )
        settings[name] = value
    return replace(shocks, plan=resampling(**settings))


def chosen(wanted: Any, labels: Sequence[Any], argument: str) -> dict[int, Any]:
    """Return the labels to draw, by position; all of them if none are named."""
    if wanted is None:
        return dict(enumerate(labels))
    found = positions(wanted, labels, argument)
    if not found:
        raise ValueError(f"{argument} is empty. Leave it out to draw everything.")
    return {i: labels[i] for i in found}


def by_horizon(
    values: Array, series: Sequence[Any], shocks: Sequence[Any], first: int = 0
) -> pd.DataFrame:
    """Lay ``values[horizon, response, shock]`` out, from the ``first`` horizon on."""
    columns = pd.MultiIndex(
        [labelled(series), labelled(shocks)],
        np.divmod(np.arange(values[0].size), len(shocks)),
        names=["response", "shock"],
    )
    index = pd.RangeIndex(first, first + len(values), name="horizon")
    return pd.DataFrame(values.reshape(len(values), -1), index, columns, copy=True)
