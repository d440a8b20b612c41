"""Recognise the series that a formula has taken the logarithm of."""

from __future__ import annotations

import ast
import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from cointsel._input.sample import Sample

# The natural logarithm of each function's base, and what it adds to its argument.
_FUNCTIONS = {
    "log": (1.0, 0.0),
    "log1p": (1.0, 1.0),
    "log2": (math.log(2), 0.0),
    "log10": (math.log(10), 0.0),
}


@dataclass(frozen=True)
class Logarithm:
    """A series y with ``ln(original + shift) = scale * y``."""

    original: str
    scale: float
    shift: float

    def apply(self, original: Any) -> Any:
        """Return the values of the series."""
        return np.log(original + self.shift) / self.scale

    def undo(self, values: Any) -> Any:
        """Return the values in the original units."""
        return np.exp(self.scale * values) - self.shift


def _call(node: ast.expr) -> tuple[str, ast.expr] | None:
    """Return the name and argument of a call such as ``np.log(x)`` or ``I(x)``."""
    if not isinstance(node, ast.Call) or len(node.args) != 1 or node.keywords:
        return None
    name = ast.unparse(node.func)
    if name in ("I", "Q"):
        return name, node.args[0]
    module, _, function = name.rpartition(".")
    if module in ("np", "numpy") and function in _FUNCTIONS:
        return function, node.args[0]
    return None


def _read(node: ast.expr, factor: float = 1.0) -> Logarithm | None:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        for number, rest in (node.left, node.right), (node.right, node.left):
            value = number.value if isinstance(number, ast.Constant) else None
            if isinstance(value, int | float) and value > 0:
                return _read(rest, factor * value)
    call = _call(node)
    if call is None or call[0] == "Q":
        return None
    name, argument = call
    if name == "I":
        return _read(argument, factor)
    original, quoted = ast.unparse(argument), _call(argument)
    if quoted and quoted[0] == "Q" and isinstance(quoted[1], ast.Constant):
        original = str(quoted[1].value)
    log_base, shift = _FUNCTIONS[name]
    return Logarithm(original, log_base / factor, shift)


def logarithms(sample: Sample) -> dict[Hashable, Logarithm]:
    """Find the series such as ``np.log(x)`` or ``I(100 * np.log(x))``, by label."""
    found: dict[Hashable, Logarithm] = {}
    for label in sample.series if sample.formula else ():
        try:
            logarithm = _read(ast.parse(str(label), mode="eval").body)
        except SyntaxError:
            continue
        if logarithm is not None:
            found[label] = logarithm
    return found
