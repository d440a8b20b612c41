"""Read restrictions on alpha and beta from strings or matrices."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import patsy

from cointsel._core.linalg import Array
from cointsel._core.model.restrictions import Echelon, Restrictions
from cointsel._input.arguments import finite_matrix
from cointsel._input.requests import MAX_JACOBIAN
from cointsel._input.restriction_labels import (
    constants_in_order,
    free_row_hint,
    is_labelled,
    offset_in_order,
    rows_in_order,
)
from cointsel._input.sample import Labels, Sample
from cointsel._messages import brief, listed

# A relation's number, or the name under which it is printed.
_RELATION = r"""(?:,\s*['"]?(?:ec)?(-?\d+)_*['"]?\s*)?"""


def _name_pattern(label: Any) -> str:
    """Match a label however it is spaced, since patsy respaces formula terms."""
    return r"\s*".join(re.escape(char) for char in str(label) if not char.isspace())


def element_tokens(text: str, sample: Sample, rank: int, relation: int) -> str:
    """Replace ``beta[name, j]`` by a token; without ``j`` it means ``relation``."""
    n_beta = rank * len(sample.level_labels)
    out, position = [], 0
    while opening := re.compile(r"\b(alpha|beta)\s*\[\s*").search(text, position):
        is_beta = opening[1] == "beta"
        labels = sample.level_labels if is_beta else sample.modelled
        exact = [(i, re.escape(str(label))) for i, label in enumerate(labels)]
        loose = [(i, _name_pattern(label)) for i, label in enumerate(labels)]
        for row, name in exact + loose:  # noqa: B007
            pattern = rf"""(['"]?){name}\1\s*{_RELATION}\]"""
            if element := re.compile(pattern).match(text, opening.end()):
                break
        else:
            written = re.split(r"[,\]]", text[opening.end() :])[0].strip()
            hint = ""
            if written.strip("'\"") in map(str, labels):
                raise ValueError(
                    f"The restriction {brief(text)} must give the relation by its "
                    f"number or name, as in {opening[1]}[{written}, 1] or "
                    f"{opening[1]}[{written}, ec1]."
                )
            if written in map(str, sample.conditioning):
                hint = " A conditioning variable has no equation, and so no loadings."
            raise ValueError(
                f"The restriction {brief(text)} names {written!r}, but "
                f"{opening[1]} has the rows {listed(labels)}. Write {opening[1]}[name, "
                f"relation].{hint}"
            )
        column = relation if element[2] is None else int(element[2]) - 1
        if not 0 <= column < rank:
            raise ValueError(
                f"The restriction {brief(text)} names relation {column + 1}, but "
                f"at coint_rank={rank} the relations count from 1 to {rank}."
            )
        number = column * len(labels) + row + (0 if is_beta else n_beta)
        out += [text[position : opening.start()], f" @{number}@ "]
        position = element.end()
    return "".join([*out, text[position:]])


def _from_strings(texts: list[str], sample: Sample, rank: int) -> Array:
    size = rank * (len(sample.level_labels) + sample.n_modelled)
    design = patsy.DesignInfo([f"@{i}@" for i in range(size)])
    rows = [np.empty((0, size + 1))]
    for text in texts:
        versions = dict.fromkeys(
            element_tokens(text, sample, rank, j) for j in range(rank)
        )
        lines = (
            line for v in versions for line in re.split(r"[;\n]", v.replace("==", "="))
        )
        try:
            for line in filter(str.strip, lines):
                constraint = design.linear_constraint(line)
                rows.append(np.hstack([constraint.coefs, constraint.constants]))
        except patsy.PatsyError as error:
            raise ValueError(
                f"The restriction {brief(text)} cannot be read ({error.message}). "
                'Write a linear equation such as "beta[x, 1] + 2 * beta[y, 1] = 0".'
            ) from None
    return np.vstack(rows)


def _matrix(value: Any, name: str) -> Array:
    advice = (
        'Restrictions are strings, a pair (R, q), or a dict with the keys "beta" and '
        '"alpha".'
    )
    return finite_matrix(name, value, advice)


def _orthogonal_to(basis: Any, name: str, labels: Labels, rank: int) -> Array:
    """Turn a basis, for one relation or for all stacked, into equations."""
    size = len(labels)
    basis = rows_in_order(basis, labels, rank, f"The matrix for {name}")
    basis = _matrix(basis, f"The matrix for {name}")
    basis = basis if basis.ndim == 2 else basis.reshape(-1, 1)
    if len(basis) not in (size, size * rank):
        one_by_one = (
            f", or {size * rank} to restrict them one by one" if rank > 1 else ""
        )
        raise ValueError(
            f"The matrix for {name} has {len(basis)} rows. It needs {size} to restrict "
            f"every relation alike, for {listed(labels)}{one_by_one}. "
            f"{free_row_hint(labels[-1])}"
        )
    if len(basis) < size * rank:
        basis = np.kron(np.eye(rank), basis)
    elif name == "alpha":  # from vec(alpha') to vec(alpha)
        basis = basis[np.arange(size * rank).reshape(size, rank).T.ravel()]
    return Echelon.of(basis.T).null_space.T


def _from_bases(
    bases: Mapping[str, Any], sample: Sample, free: Restrictions
) -> Restrictions:
    if not set(bases) <= {"alpha", "beta"}:
        raise ValueError(
            'A dict of restrictions has the keys "beta" and "alpha", not '
            f"{brief(list(bases))}."
        )
    if "alpha" in bases:
        rows = _orthogonal_to(bases["alpha"], "alpha", sample.modelled, free.rank)
        free = replace(free, on_alpha=rows)
    if "beta" in bases:
        size, basis = free.n_levels * free.rank, bases["beta"]
        offset = np.zeros(size)
        if isinstance(basis, tuple) and len(basis) == 2 and not np.isscalar(basis[0]):
            basis, offset = basis
        rows = _orthogonal_to(basis, "beta", sample.level_labels, free.rank)
        offset = _matrix(offset_in_order(offset, sample.level_labels, free.rank), "h")
        # A matrix in the shape of beta is stacked by columns.
        offset = offset.ravel("F" if offset.shape[:1] == (free.n_levels,) else "C")
        if len(offset) != size:
            raise ValueError(f"h has {len(offset)} elements and vec(beta) has {size}.")
        free = replace(free, on_beta=np.column_stack([rows, rows @ offset]))
    return free


def _by_element(left: pd.DataFrame, sample: Sample, rank: int, size: int) -> Array:
    """Spread the columns of R, each named like ``beta[x, 1]``, over all elements."""
    placing = np.zeros((left.shape[1], size))
    for row, label in enumerate(left.columns):
        tokens = {
            element_tokens(str(label), sample, rank, j).strip() for j in range(rank)
        }
        element = re.fullmatch(r"@(\d+)@", tokens.pop())
        if tokens or not element:
            raise ValueError(
                f"R has a column {brief(label)}. Name each column after one element, "
                f'as in "beta[{sample.series[0]}, 1]", or pass an array to match them '
                "by position."
            )
        placing[row, int(element[1])] = 1
    return _matrix(left, "R") @ placing


def _from_pair(pair: Any, sample: Sample, rank: int) -> Array:
    size = rank * (len(sample.level_labels) + sample.n_modelled)
    left, right = pair if isinstance(pair, tuple) and len(pair) == 2 else (pair, 0)
    if isinstance(left, pd.Series):
        left = left.to_frame().T
    elif isinstance(left, pd.DataFrame):
        right = constants_in_order(right, left.index)
    if isinstance(left, pd.DataFrame) and is_labelled(left.columns):
        left = _by_element(left, sample, rank, size)
    left, right = np.atleast_2d(_matrix(left, "R")), _matrix(right, "q").ravel()
    if left.shape[1] != size or len(right) not in (1, len(left)):
        raise ValueError(
            f"R must have {size} columns, for vec(beta) and then vec(alpha), and q an "
            f"element for each of its rows; R has the shape {left.shape}."
        )
    return np.column_stack([left, np.broadcast_to(right, len(left))])


def read_restrictions(given: Any, sample: Sample, rank: int) -> Restrictions:
    """Turn what the user wrote into equations."""
    if not rank:
        raise ValueError("At coint_rank=0 there is no alpha or beta to restrict.")
    free = Restrictions.none(rank, sample.n_modelled, len(sample.level_labels))
    if isinstance(given, Mapping):
        return _from_bases(given, sample, free)
    n_beta, given = rank * free.n_levels, [given] if isinstance(given, str) else given
    if isinstance(given, list | tuple) and all(isinstance(text, str) for text in given):
        rows = _from_strings(list(given), sample, rank)
    else:
        rows = _from_pair(given, sample, rank)
    on_alpha = rows[:, n_beta:-1].any(axis=1)
    if rows[on_alpha, :n_beta].any():
        raise ValueError(
            "A restriction may concern alpha or beta, but not both at once."
        )
    if rows[on_alpha, -1].any():
        raise ValueError(
            "A restriction on alpha must equal 0, as in alpha[x, 1] - alpha[y, 1] = 0. "
            "Normalise the relation in beta."
        )
    on_beta = np.delete(rows[~on_alpha], np.s_[n_beta:-1], axis=1)
    return replace(free, on_beta=on_beta, on_alpha=rows[on_alpha, n_beta:-1])


def check_feasible(restrictions: Restrictions) -> Restrictions:
    """Refuse restrictions that contradict each other or lower the rank."""
    if restrictions.contradictory:
        raise ValueError(
            "The restrictions on beta contradict each other: no beta satisfies them "
            "all."
        )
    for name, rank in zip(("alpha", "beta"), restrictions.ranks, strict=True):
        if rank < restrictions.rank:
            raise ValueError(
                f"The restrictions lower the rank of {name} to {rank}, below "
                f"coint_rank={restrictions.rank}. Relax them, or fit the lower rank."
            )
    n, m = restrictions.n_modelled, restrictions.n_levels
    size = n * m * restrictions.rank * (n + m)
    if size > MAX_JACOBIAN and not restrictions.common:
        raise ValueError(
            f"Restrictions that differ between relations need a Jacobian of {size:,} "
            f"elements here, and the limit is {MAX_JACOBIAN:,}. Use fewer series, or "
            "restrict every relation alike."
        )
    return restrictions
