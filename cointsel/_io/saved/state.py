"""Saved models and results: plain data with a format version.

A pickle holds one call, ``cointsel.restore(state)``. The state is made of built-in
types and names each kind of object by a tag, so it does not depend on where the
classes live or on the versions of numpy and pandas. The tags and the field names
are the format: changing one needs a new version and a migration in :func:`restore`.
"""

from __future__ import annotations

import contextlib
import copy
import dataclasses
import os
import pickle
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
import pandas as pd

from cointsel._core.dynamics.system import System
from cointsel._core.estimation.estimates import Estimates, Specification
from cointsel._core.inference.bootstrap import BootstrapTest, Plan
from cointsel._core.inference.irreducible import SubsetTest
from cointsel._core.model.restrictions import Restrictions
from cointsel._core.model.terms import Terms
from cointsel._input.caveats import Caveat
from cointsel._input.formula import Formula
from cointsel._input.order import Order
from cointsel._input.sample import Sample
from cointsel._io.writing import whole_file
from cointsel._version import __version__

FORMAT_VERSION = 1
File = str | os.PathLike[str] | IO[bytes]
_Saved = TypeVar("_Saved", bound="Saved")

_KINDS: dict[str, type] = {
    "bootstrap_test": BootstrapTest,
    "caveat": Caveat,
    "estimates": Estimates,
    "formula": Formula,
    "plan": Plan,
    "restrictions": Restrictions,
    "sample": Sample,
    "specification": Specification,
    "system": System,
    "terms": Terms,
    "trial": SubsetTest,
}


def _saved_fields(kind: Any) -> dict[str, str]:
    """Map the names in the format to a dataclass's attributes."""
    fields = (f.name for f in dataclasses.fields(kind) if f.metadata.get("saved", True))
    return {name.lstrip("_"): name for name in fields}


def _index_parts(index: pd.Index) -> tuple[str, dict[str, Any]]:
    parts: dict[str, Any] = {"names": list(index.names)}
    if isinstance(index, pd.RangeIndex):
        return "range_index", parts | {"range": [index.start, index.stop, index.step]}
    if isinstance(index, pd.PeriodIndex):
        return "period_index", parts | {
            "ordinals": index.asi8,
            "dtype": str(index.dtype),
        }
    if isinstance(index, pd.DatetimeIndex):
        zone = None if index.tz is None else str(index.tz)
        utc = (index if zone is None else index.tz_convert(None)).to_numpy()
        # A custom calendar has no name to restore it by.
        freq = None if (index.freqstr or "C").startswith(("C", "<")) else index.freqstr
        return "date_index", parts | {"utc": utc, "zone": zone, "freq": freq}
    if isinstance(index, pd.MultiIndex):
        return "multi_index", parts | {"labels": list(index)}
    return "index", parts | {"labels": list(index)}


def _parts(value: Any) -> tuple[str, dict[str, Any]] | None:
    """Split an object into a tag and simpler parts."""
    if isinstance(value, Saved):
        return value._tag, value._parts()
    if isinstance(value, np.ndarray):
        data = value.ravel().tolist() if value.dtype == object else value.tobytes()
        return "array", {"dtype": value.dtype.str, "shape": value.shape, "data": data}
    if isinstance(value, dict):
        return "dict", {"items": list(value.items())}
    if isinstance(value, pd.Index):
        return _index_parts(value)
    if isinstance(value, pd.DataFrame):
        columns = [column.to_numpy() for _, column in value.items()]
        return "frame", {
            "index": value.index,
            "labels": value.columns,
            "columns": columns,
        }
    if isinstance(value, pd.Series):
        return "series", {"index": value.index, "values": value.to_numpy()}
    if isinstance(value, pd.Timestamp | pd.Period):
        return "date", {"index": pd.Index([value])}
    if isinstance(value, np.random.SeedSequence):
        return "seed", {"entropy": value.entropy, "spawn_key": value.spawn_key}
    for tag, kind in _KINDS.items():
        if type(value) is kind:
            return tag, {
                k: getattr(value, name) for k, name in _saved_fields(kind).items()
            }
    return None


def _assemble(tag: str, parts: dict[str, Any]) -> Any:
    """Undo :func:`_parts`."""
    if "notes" in parts and tag == "sample":
        notes = parts.pop("notes")
        parts["caveats"] = tuple(Caveat("sentence", {"text": n}) for n in notes)
    if tag in _KINDS:
        kind: Any = _KINDS[tag]
        return kind._from_parts(parts) if issubclass(kind, Saved) else kind(**parts)
    if tag == "array":
        if isinstance(parts["data"], bytes):
            return (
                np.frombuffer(parts["data"], parts["dtype"])
                .reshape(parts["shape"])
                .copy()
            )
        return np.fromiter(parts["data"], object).reshape(parts["shape"])
    if tag == "order":
        return Order(**parts)
    if tag == "dict":
        return dict(parts["items"])
    if tag == "frame":
        frame = pd.DataFrame(dict(enumerate(parts["columns"])), index=parts["index"])
        return frame.set_axis(parts["labels"], axis=1)
    if tag == "series":
        return pd.Series(parts["values"], parts["index"])
    if tag == "date":
        return parts["index"][0]
    if tag == "seed":
        return np.random.SeedSequence(**parts)
    if tag == "range_index":
        index = pd.RangeIndex(*parts["range"])
    elif tag == "period_index":
        freq = pd.PeriodDtype(parts["dtype"]).freq
        index = pd.PeriodIndex.from_ordinals(parts["ordinals"], freq=freq)
    elif tag == "date_index":
        index = pd.DatetimeIndex(parts["utc"])
        if parts["zone"]:
            index = index.tz_localize("UTC").tz_convert(parts["zone"])
        with contextlib.suppress(ValueError):  # pandas renames its frequencies
            index = pd.DatetimeIndex(index, freq=parts["freq"])
    elif tag == "multi_index":
        index = pd.MultiIndex.from_tuples(parts["labels"], names=parts["names"])
    else:
        index = pd.Index(parts["labels"], tupleize_cols=False)
    return index.set_names(parts["names"])


def _encode(value: Any, seen: dict[int, tuple[Any, Any]]) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Order):
        return {"kind": "order", **value._asdict()}
    if isinstance(value, list | tuple):
        items = [_encode(item, seen) for item in value]
        return items if isinstance(value, list) else tuple(items)
    if value is None or isinstance(value, str | bytes | int | float):
        return value
    # What is shared, as one model by many fits, stays shared.
    if id(value) not in seen:
        if (split := _parts(value)) is None:
            return value
        parts = {name: _encode(part, seen) for name, part in split[1].items()}
        seen[id(value)] = value, {"kind": split[0], **parts}
    return seen[id(value)][1]


def _decode(value: Any, seen: dict[int, Any]) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(_decode(item, seen) for item in value)
    if not isinstance(value, dict):
        return value
    if id(value) not in seen:
        parts = {name: _decode(part, seen) for name, part in value.items()}
        seen[id(value)] = _assemble(parts.pop("kind"), parts)
    return seen[id(value)]


def restore(state: dict[str, Any]) -> Any:
    """Rebuild a saved model or result; this is the call that a pickle holds.

    Parameters
    ----------
    state : dict
        Plain data, with the keys ``format_version``, ``cointsel`` and ``object``.

    Returns
    -------
    object
        The model or results.

    Examples
    --------
    >>> import cointsel
    >>> model = cointsel.PartialVECM(cointsel.datasets.load_danish())
    >>> function, (state,) = model.__reduce__()
    >>> state["format_version"], cointsel.restore(state).endog_names
    (1, ['lrm', 'lry', 'ibo', 'ide'])
    """
    if state["format_version"] > FORMAT_VERSION:
        raise ValueError(
            f"This was saved by cointsel {state.get('cointsel')} in format version "
            f"{state['format_version']}, and cointsel {__version__} reads formats up "
            f"to {FORMAT_VERSION}. Upgrade cointsel."
        )
    return _decode(state["object"], {})


restore.__module__ = "cointsel"


class Saved:
    """Pickles as plain data. Dataclasses save their fields; others override."""

    _tag: str

    def __init_subclass__(cls, tag: str | None = None, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if tag is not None:
            cls._tag, _KINDS[tag] = tag, cls

    def _parts(self) -> dict[str, Any]:
        return {key: getattr(self, name) for key, name in _saved_fields(self).items()}

    @classmethod
    def _from_parts(cls, parts: dict[str, Any]) -> Any:
        names = _saved_fields(cls)
        return cls(**{names[key]: value for key, value in parts.items()})

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"format_version": FORMAT_VERSION, "cointsel": __version__}
        return restore, (state | {"object": _encode(self, {})},)

    # A copy, unlike a pickle, keeps a formula's environment.
    def __copy__(self: _Saved) -> _Saved:
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __deepcopy__(self: _Saved, memo: dict[int, Any]) -> _Saved:
        twin = memo[id(self)] = type(self).__new__(type(self))
        vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    def save(self, fname: File) -> None:
        """Write a pickle that later versions of cointsel can load.

        Parameters
        ----------
        fname : path or binary file
            Where to write. A path is written whole or not at all.
        """
        if not isinstance(fname, str | os.PathLike):
            pickle.dump(self, fname, protocol=4)
            return
        with whole_file(fname) as file:
            self.save(file)

    @classmethod
    def load(cls: type[_Saved], fname: File) -> _Saved:
        """Read what :meth:`save` wrote. A pickle is code: load only what you trust.

        Parameters
        ----------
        fname : path or binary file
            Where to read from.
        """
        loaded = load(fname)
        if not isinstance(loaded, cls):
            raise ValueError(
                f"The file holds a {type(loaded).__name__}, not a {cls.__name__}. "
                "cointsel.load reads any kind."
            )
        return loaded


def load(fname: File) -> Any:
    """Read any saved model or results.

    The file is a pickle, and a pickle is Python code: load only what you trust.

    Parameters
    ----------
    fname : path or binary file
        What ``save`` wrote.

    Returns
    -------
    object
        The model or results.

    Examples
    --------
    >>> import io, cointsel
    >>> data, file = cointsel.datasets.load_danish(), io.BytesIO()
    >>> cointsel.PartialVECM(data, coint_rank=1).fit().save(file)
    >>> cointsel.load(io.BytesIO(file.getvalue())).coint_rank
    1
    """
    if isinstance(fname, str | os.PathLike):
        with Path(fname).expanduser().open("rb") as file:
            return load(file)
    try:
        return pickle.load(fname)
    except (pickle.UnpicklingError, EOFError) as error:
        raise ValueError(
            f"The file is cut short, or is not a saved result: {error}."
        ) from None
