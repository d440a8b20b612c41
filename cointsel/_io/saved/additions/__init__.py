"""What format 3 adds to format 2, with a module for each topic.

A module may define ``KINDS`` (tag: fields of a new kind), ``ADDED`` (tag: {new field:
its plain value in older files}) and ``EXPORTS`` (public name: module).
"""

from __future__ import annotations

import importlib
import pkgutil
from typing import Any

KINDS: dict[str, str] = {}
ADDED: dict[str, dict[str, Any]] = {}
EXPORTS: dict[str, str] = {}

for _found in pkgutil.iter_modules(__path__):
    _module = importlib.import_module(f"{__name__}.{_found.name}")
    KINDS |= getattr(_module, "KINDS", {})
    EXPORTS |= getattr(_module, "EXPORTS", {})
    for _tag, _fields in getattr(_module, "ADDED", {}).items():
        ADDED.setdefault(_tag, {}).update(_fields)
