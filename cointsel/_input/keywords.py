"""Keywords: those that pass through to the data, and likely guesses at ours."""

from __future__ import annotations

import difflib
import functools
import inspect
from collections.abc import Callable, Collection
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])

_LAGS = ("k_ar_diff", "maxlags")
# What other programs call our keywords; the first that a function has is meant.
_GUESSES = {
    **dict.fromkeys(["lags", "lag", "nlags", "p", "k", "K", "k_ar", "order"], _LAGS),
    **dict.fromkeys(["maxlag", "max_lags", "lag_max", *_LAGS], _LAGS[::-1]),
    **dict.fromkeys(["rank", "r", "n_coint"], ("coint_rank",)),
    **dict.fromkeys(
        ["trend", "det_order", "ecdet", "constant", "const", "case"], ("deterministic",)
    ),
    **dict.fromkeys(["season", "seasonal", "period"], ("seasons",)),
    **dict.fromkeys(["dumvar", "dummies", "sindicators"], ("exog",)),
    **dict.fromkeys(["seed", "random_state"], ("rng",)),
}
_MEANINGS = {
    "k_ar_diff": "the number of lagged differences, one less than the order of the VAR",
    "maxlags": "the most lagged differences, one less than the order of the VAR",
    "deterministic": '"n", "ci", "co", "coli" or "colo"',
}


def _unknown_keyword(caller: str, name: str, known: Collection[str]) -> TypeError:
    meant = [guess for guess in _GUESSES.get(name, ()) if guess in known]
    meant += difflib.get_close_matches(name, known, 1)
    message = f"{caller}() got an unexpected keyword argument {name!r}."
    if meant:
        meaning = f": {_MEANINGS[meant[0]]}" if meant[0] in _MEANINGS else ""
        message += f" Use {meant[0]}{meaning}."
    return TypeError(message)


def keywords_of(source: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Show the keywords of ``source`` in place of a function's ``**kwargs``.

    Tab completion then finds them, and any other keyword gets a helpful error.
    """

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        known = {
            n: p for n, p in signature.parameters.items() if p.kind != p.VAR_KEYWORD
        }
        for name, parameter in inspect.signature(source).parameters.items():
            if parameter.kind == parameter.KEYWORD_ONLY:
                known.setdefault(name, parameter)

        @functools.wraps(function)
        def checked(*args: Any, **keywords: Any) -> Any:
            for name in keywords:
                if name not in known:
                    is_model = function.__name__ == "__init__"
                    caller = type(args[0]) if is_model else function
                    raise _unknown_keyword(caller.__name__, name, known)
            return function(*args, **keywords)

        vars(checked)["__signature__"] = signature.replace(
            parameters=list(known.values())
        )
        return cast(_Function, checked)

    return decorate
