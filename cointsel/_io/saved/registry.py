"""Tie classes to the kinds of the schema."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from cointsel._core.dynamics.system import System
from cointsel._core.estimation.estimates import Estimates, Specification, Subset
from cointsel._core.inference.bootstrap import BootstrapOptions, BootstrapTest
from cointsel._core.inference.irreducible import SubsetTest
from cointsel._core.model.restrictions import Restrictions
from cointsel._core.model.terms import Terms
from cointsel._input.caveats import Caveat
from cointsel._input.formula import Formula
from cointsel._input.reduction import LaggedSample
from cointsel._input.sample import Sample
from cointsel._io.saved.schema import SCHEMA

_Class = TypeVar("_Class", bound=type)


@dataclass(frozen=True)
class Entry:
    """A class, and its attribute for each field and derived value of the schema."""

    tag: str
    cls: type
    fields: Mapping[str, str]
    derived: Mapping[str, str]

    def split(self, value: Any) -> dict[str, Any]:
        """Return an object's fields under their saved names."""
        if not dataclasses.is_dataclass(self.cls):
            state = value.__getstate__()
            return {name: state[attribute] for name, attribute in self.fields.items()}
        names = {**self.fields, **self.derived}
        return {name: getattr(value, attribute) for name, attribute in names.items()}

    def assemble(self, parts: Mapping[str, Any]) -> Any:
        """Undo :meth:`split`."""
        if different := set(parts) ^ {*self.fields, *self.derived}:
            raise ValueError(
                f"its {self.tag} has wrong fields ({', '.join(sorted(different))})"
            )
        state = {attribute: parts[name] for name, attribute in self.fields.items()}
        if not dataclasses.is_dataclass(self.cls):
            value: Any = object.__new__(self.cls)
            value.__setstate__(state)
            return value
        value = self.cls(**state)
        for name, attribute in self.derived.items():
            if parts[name] is not None:
                vars(value)[attribute] = parts[name]
        return value


BY_TAG: dict[str, Entry] = {}
_BY_CLASS: dict[type, Entry] = {}


def saved_as(tag: str, **attributes: str) -> Callable[[_Class], _Class]:
    """Register a class as one kind of the schema.

    A dataclass saves its fields, and any other class what ``__getstate__`` returns.
    ``saved_name="attribute"`` maps a name in the schema to a renamed attribute. A
    field with ``metadata={"saved": False}`` takes its default on loading.
    """

    def register(cls: _Class) -> _Class:
        if tag not in SCHEMA:
            raise TypeError(f"The saved schema has no kind {tag!r}.")
        if tag in BY_TAG:
            raise TypeError(f"{BY_TAG[tag].cls.__name__} is saved as {tag!r} already.")
        fields, derived = (
            {name: attributes.get(name, name) for name in names.split()}
            for names in SCHEMA[tag]
        )
        if dataclasses.is_dataclass(cls):
            own = {
                f.name for f in dataclasses.fields(cls) if f.metadata.get("saved", True)
            }
            if different := own ^ set(fields.values()):
                raise TypeError(
                    f"{cls.__name__} and the saved schema of {tag!r} differ in "
                    f"{', '.join(sorted(different))}."
                )
        BY_TAG[tag] = _BY_CLASS[cls] = Entry(tag, cls, fields, derived)
        return cls

    return register


def entry_of(cls: type) -> Entry | None:
    """Return the entry of a class, or of its nearest registered ancestor."""
    return next((_BY_CLASS[base] for base in cls.__mro__ if base in _BY_CLASS), None)


def with_fields(value: Any, **changes: Any) -> Any:
    """Rebuild a saved kind of object, such as a model, with some fields replaced."""
    entry = entry_of(type(value))
    assert entry is not None
    return entry.assemble(entry.split(value) | changes)


# _core and _input may not import this package, so their classes are registered here.
saved_as("bootstrap_test")(BootstrapTest)
saved_as("caveat")(Caveat)
saved_as("estimates")(Estimates)
saved_as("formula")(Formula)
saved_as("lagged_sample")(LaggedSample)
saved_as("plan")(BootstrapOptions)
saved_as("restrictions")(Restrictions)
saved_as("sample")(Sample)
saved_as("specification")(Specification)
saved_as("subset")(Subset)
saved_as("system")(System)
saved_as("terms")(Terms)
saved_as("trial")(SubsetTest)
