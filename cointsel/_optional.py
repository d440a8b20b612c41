"""Optional dependencies, imported on use."""

from __future__ import annotations

import importlib
from types import ModuleType


def optional_module(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.split(".")[0]
        raise ImportError(
            f"{purpose} needs {package}: run `pip install {package}`, or install "
            f"cointsel with its [{extra}] extra."
        ) from error
