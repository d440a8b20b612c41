"""From objects to nested plain data, and back. What is shared stays shared."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from cointsel._input.order import Order
from cointsel._io.saved.registry import BY_TAG, entry_of
from cointsel._io.saved.values import Parts, assemble_value, split_value
from cointsel._messages import CointselWarning


def _split(value: Any) -> tuple[str, Parts] | None:
    entry = entry_of(type(value))
    if entry is None:
        return split_value(value)
    parts, cls = entry.split(value), type(value)
    if cls is not entry.cls:
        # A user's subclass: its name, and the public attributes that it has added.
        inherited = vars(entry.assemble(parts))
        added = {
            name: item
            for name, item in vars(value).items()
            if name not in inherited and not hasattr(entry.cls, name)
        }
        parts["subclass"] = cls.__module__, cls.__qualname__, added
    return entry.tag, parts


def encode(value: Any, seen: dict[int, tuple[Any, Any]]) -> Any:
    """Return plain data; ``seen`` holds what has been encoded, by its identity."""
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | bytes | int | float):
        return value
    if isinstance(value, list | tuple) and not isinstance(value, Order):
        items = [encode(item, seen) for item in value]
        return items if isinstance(value, list) else tuple(items)
    if id(value) not in seen:
        split = _split(value)
        if split is None:
            return value  # a label or outcome of the user's own type
        parts = {name: encode(part, seen) for name, part in split[1].items()}
        seen[id(value)] = value, {"kind": split[0], **parts}
    return seen[id(value)][1]


def rebuild(plain: Any, build: Callable[[Parts], Any], seen: dict[int, Any]) -> Any:
    """Replace each saved object, innermost first, by what ``build`` makes of it."""
    if isinstance(plain, list | tuple):
        return type(plain)(rebuild(item, build, seen) for item in plain)
    if not isinstance(plain, dict):
        return plain
    if id(plain) not in seen:
        parts = {name: rebuild(part, build, seen) for name, part in plain.items()}
        seen[id(plain)] = build(parts)
    return seen[id(plain)]


def _as_subclass(value: Any, module: str, name: str, added: Parts) -> None:
    """Give an object its subclass back, without importing anything to find it."""
    found: Any = sys.modules.get(module)
    for part in name.split("."):
        found = getattr(found, part, None)
    vars(value).update(added)
    if isinstance(found, type) and issubclass(found, type(value)):
        value.__class__ = found
        return
    warnings.warn(
        f"This was saved as a {name}, which is not defined here, so it loads as a "
        f"{type(value).__name__}. Import {module} first to get the subclass.",
        CointselWarning,
        stacklevel=2,
    )


def _assemble(parts: Parts) -> Any:
    tag = parts.pop("kind")
    if tag not in BY_TAG:
        return assemble_value(tag, parts)
    subclass = parts.pop("subclass", None)
    value = BY_TAG[tag].assemble(parts)
    if subclass is not None:
        _as_subclass(value, *subclass)
    return value


def decode(plain: Any) -> Any:
    """Undo :func:`encode`."""
    return rebuild(plain, _assemble, {})
