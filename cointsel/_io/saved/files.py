"""Save and load. A pickle holds one call, ``cointsel.restore(state)``.

The state is plain data with a format version, so it depends neither on where the
classes live nor on the versions of numpy and pandas.
"""

from __future__ import annotations

import copy
import os
import pickle
from pathlib import Path
from typing import IO, Any, TypeVar

from cointsel._io.saved.encoding import decode, encode
from cointsel._io.saved.migrations import migrate
from cointsel._io.saved.schema import FORMAT_VERSION
from cointsel._io.writing import whole_file
from cointsel._version import __version__

File = str | os.PathLike[str] | IO[bytes]
_Saved = TypeVar("_Saved", bound="Saved")
# What damaged bytes make pickle, or the rebuilding of an object, raise.
_DAMAGE = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


class _Unreadable(ValueError):
    """A refusal that already says what is wrong with the file."""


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
    (3, ['lrm', 'lry', 'ibo', 'ide'])
    """
    version = state.get("format_version") if isinstance(state, dict) else None
    if not isinstance(version, int) or version < 1:
        raise _Unreadable("The file is damaged: it has no format version.")
    if version > FORMAT_VERSION:
        raise _Unreadable(
            f"This was saved by cointsel {state.get('cointsel')} in format version "
            f"{version}, and cointsel {__version__} reads formats up to "
            f"{FORMAT_VERSION}. Upgrade cointsel."
        )
    try:
        return decode(migrate(state["object"], version))
    except KeyError as error:
        raise _Unreadable(f"The file is damaged: it lacks the field {error}.") from None
    except _DAMAGE as error:
        raise _Unreadable(f"The file is damaged: {error}.") from error


restore.__module__ = "cointsel"


class Saved:
    """A model or result that pickles as plain data; see ``saved_as``."""

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"format_version": FORMAT_VERSION, "cointsel": __version__}
        return restore, (state | {"object": encode(self, {})},)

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
    except _Unreadable as error:
        raise ValueError(str(error)) from error.__cause__
    except (
        pickle.UnpicklingError,
        EOFError,
        ImportError,
        MemoryError,
        *_DAMAGE,
    ) as error:
        raise ValueError(
            f"The file is cut short or damaged, or is not a saved result: {error}."
        ) from None
