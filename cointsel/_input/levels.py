"""Accept a significance level as ``alpha`` or as ``signif``.

statsmodels uses both names, the first for intervals and the second for tests. Our
signatures follow it, and take the other name too.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from cointsel._input.arguments import probability

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OTHER_NAME = {"alpha": "signif", "signif": "alpha"}


def either_level(function: _Function) -> _Function:
    """Let a function with a level take its other name; leave any other as it is."""
    parameters = inspect.signature(function).parameters
    levels = [name for name in _OTHER_NAME if name in parameters]
    # The loadings are called alpha too, but they are not a float.
    if len(levels) != 1 or "float" not in str(parameters[levels[0]].annotation):
        return function
    name, alias = levels[0], _OTHER_NAME[levels[0]]
    position = list(parameters).index(name)

    @functools.wraps(function)
    def with_alias(*args: Any, **keywords: Any) -> Any:
        if alias in keywords:
            if name in keywords or len(args) > position:
                raise ValueError("alpha and signif are the same level. Give only one.")
            level = keywords.pop(alias)
            keywords[name] = None if level is None else probability(alias, level)
        return function(*args, **keywords)

    return cast(_Function, with_alias)


class EitherLevel:
    """Applies :func:`either_level` to the public methods of every subclass."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for name, member in list(vars(cls).items()):
            public = name == "__init__" or not name.startswith("_")
            if public and inspect.isfunction(member):
                setattr(cls, name, either_level(member))
