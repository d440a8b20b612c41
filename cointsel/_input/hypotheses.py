"""Read linear hypotheses on the labelled parameters, in statsmodels' forms."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import patsy

from cointsel._core.linalg import Array
from cointsel._input.arguments import finite_matrix
from cointsel._input.restriction_labels import constants_in_order, is_labelled
from cointsel._input.restrictions import element_tokens
from cointsel._input.sample import Sample
from cointsel._messages import brief

_TOKEN = re.compile(r"@(\d+)@")


def _any_of(labels: Iterable[Any]) -> str:
    names = sorted({str(label) for label in labels}, key=len, reverse=True)
    return "|".join(map(re.escape, names))


def _finite(value: Any, name: str) -> Array:
    advice = "A hypothesis is a string, a list of strings, a matrix R or a pair (R, q)."
    return finite_matrix(name, value, advice)


@dataclass(frozen=True)
class HypothesisReader:
    """Turns a hypothesis into ``R theta = q``.

    theta is all of ``vec(beta)``, and then the row ``[alpha, short run]`` of each
    equation. ``keys`` holds the (equation, term) of each element, and ``in_params``
    the positions of those that a user sees in ``params``.
    """

    sample: Sample
    rank: int
    keys: list[tuple[Any, Any]]
    in_params: Array

    @cached_property
    def _positions(self) -> dict[tuple[str, str], int]:
        return {(str(a), str(b)): i for i, (a, b) in enumerate(self.keys)}

    @cached_property
    def _label(self) -> re.Pattern[str]:
        equations = _any_of(key[0] for key in self.keys)
        terms = _any_of(key[1] for key in self.keys)
        return re.compile(rf"(?<![\w.])({equations})\s*:\s*({terms})(?![\w.])")

    def _unknown(self, what: str) -> ValueError:
        equation, term = self.keys[self.in_params[0]]
        return ValueError(
            f'{what} Name a parameter as "equation:term" from the index of params, '
            f'such as "{equation}:{term}", or as alpha[name, 1] or beta[name, 1].'
        )

    def _from_element(self, token: re.Match[str]) -> str:
        """Move a position in ``[vec(beta), vec(alpha)]`` to its place in theta."""
        n_beta = self.rank * len(self.sample.level_labels)
        if int(token[1]) < n_beta:
            return token[0]
        n_modelled = self.sample.n_modelled
        relation, row = divmod(int(token[1]) - n_beta, n_modelled)
        width = (len(self.keys) - n_beta) // n_modelled
        return f"@{n_beta + row * width + relation}@"

    def _from_label(self, label: re.Match[str]) -> str:
        position = self._positions.get((label[1], label[2]))
        return label[0] if position is None else f" @{position}@ "

    def _versions(self, text: str) -> list[str]:
        """Replace names by tokens; ``beta[x]`` gives a version for each relation."""
        if not self.rank and re.search(r"\b(alpha|beta)\s*\[", text):
            raise ValueError("At coint_rank=0 there is no alpha or beta to test.")
        versions = [
            element_tokens(text, self.sample, self.rank, j) for j in range(self.rank)
        ]
        return [
            self._label.sub(self._from_label, _TOKEN.sub(self._from_element, version))
            for version in versions or [text]
        ]

    def position(self, label: Any) -> int:
        """Find one parameter in theta, from its pair of labels or its name."""
        if isinstance(label, tuple) and len(label) == 2:
            found = self._positions.get((str(label[0]), str(label[1])))
            if found is not None:
                return found
        elif isinstance(label, str):
            first, *others = {version.strip() for version in self._versions(label)}
            if not others and (token := _TOKEN.fullmatch(first)):
                return int(token[1])
        raise self._unknown(f"{brief(label)} does not name one parameter.")

    def _from_string(self, text: str) -> list[Array]:
        lines = dict.fromkeys(
            line.strip()
            for version in self._versions(text)
            for line in re.split(r"[;\n]", version.replace("==", "="))
        )
        rows: list[Array] = []
        for line in filter(None, lines):
            used = sorted({int(number) for number in _TOKEN.findall(line)})
            names = [f"@{i}@" for i in used]
            try:
                parsed = patsy.DesignInfo(names or ["@"]).linear_constraint(line)
            except patsy.PatsyError:
                raise self._unknown(
                    f"{brief(text)} is no linear equation in the parameters."
                ) from None
            block = np.zeros((len(parsed.coefs), len(self.keys) + 1))
            block[:, [*used, -1]] = np.hstack([parsed.coefs, parsed.constants])
            # An equation that names no relation is repeated for each; drop the copies.
            rows += [
                new for new in block if not any((new == old).all() for old in rows)
            ]
        return rows

    def _from_matrix(self, left: Any, right: Any) -> tuple[Array, Array]:
        places = self.in_params
        if isinstance(left, pd.Series):
            left = left.to_frame().T
        elif isinstance(left, pd.DataFrame):
            right = constants_in_order(right, left.index)
        if isinstance(left, pd.DataFrame) and is_labelled(left.columns):
            places = np.array([self.position(label) for label in left.columns], int)
        left, right = np.atleast_2d(_finite(left, "R")), _finite(right, "q").ravel()
        if left.shape[1] != len(places) or len(right) not in (1, len(left)):
            raise ValueError(
                f"R must have {len(places)} columns, in the order of params, and q an "
                f"element for each of its rows; R has the shape {left.shape}."
            )
        spread = np.zeros((len(left), len(self.keys)))
        np.add.at(spread.T, places, left.T)
        return spread, np.broadcast_to(right, len(left))

    def read(self, given: Any) -> tuple[Array, Array]:
        """Return R and q from strings, a dict of values, a matrix or a pair."""
        if not len(self.in_params):
            raise ValueError("This model has no estimated coefficients.")
        given = [given] if isinstance(given, str) else given
        if isinstance(given, Mapping):
            left = np.zeros((len(given), len(self.keys)))
            left[np.arange(len(given)), [self.position(key) for key in given]] = 1
            right = _finite(list(given.values()), "The values").ravel()
            if len(right) != len(left):
                raise ValueError("A dict must give one number for each parameter.")
        elif isinstance(given, list | tuple) and all(isinstance(t, str) for t in given):
            rows = [row for text in given for row in self._from_string(text)]
            both = np.reshape(rows, (len(rows), len(self.keys) + 1))
            left, right = both[:, :-1], both[:, -1]
        elif isinstance(given, tuple) and len(given) == 2:
            left, right = self._from_matrix(*given)
        else:
            left, right = self._from_matrix(given, 0)
        if not len(left):
            raise self._unknown("The hypothesis is empty.")
        return left, right
