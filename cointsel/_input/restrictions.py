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
from cointsel._input.columns import positions
from cointsel._input.requests import MAX_JACOBIAN
from cointsel._input.sample import Labels, Sample


def _name_pattern(label: Any) -> str:
    """Match a label however it is spaced, since patsy respaces formula terms."""
    return r"\s*".join(re.escape(char) for char in str(label) if not char.isspace())


def _tokens(text: str, sample: Sample, rank: int, relation: int) -> str:
    """Replace ``beta[name, j]`` by a token; without ``j`` it means ``relation``."""
    n_beta = rank * len(sample.level_labels)
    out, position = [], 0
    while opening := re.compile(r"\b(alpha|beta)\s*\[\s*").search(text, position):
        is_beta = opening[1] == "beta"
        labels = sample.level_labels if is_beta else sample.modelled
        exact = [(i, re.escape(str(label))) for i, label in enumerate(labels)]
        loose = [(i, _name_pattern(label)) for i, label in enumerate(labels)]
        for row, name in exact + loose:  # noqa: B007
            pattern = rf"""(['"]?){name}\1\s*(?:,\s*(-?\d+)\s*)?\]"""
            if element := re.compile(pattern).match(text, opening.end()):
                break
        else:
            written = re.split(r"[,\]]", text[opening.end() :])[0].strip()
            hint = ""
            if written in map(str, sample.conditioning):
                hint = " A conditioning variable has no equation, and so no loadings."
            raise ValueError(
                f"The restriction {text!r} names {written!r}, but {opening[1]} has "
                f"the rows {', '.join(map(str, labels))}. Write {opening[1]}[name, "
                f"relation].{hint}"
            )
        column = relation if element[2] is None else int(element[2]) - 1
        if not 0 <= column < rank:
            raise ValueError(
                f"The restriction {text!r} names relation {column + 1}, but at "
                f"coint_rank={rank} the relations count from 1 to {rank}."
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
        versions = dict.fromkeys(_tokens(text, sample, rank, j) for j in range(rank))
        lines = (
            line for v in versions for line in re.split(r"[;\n]", v.replace("==", "="))
        )
        try:
            for line in filter(str.strip, lines):
                constraint = design.linear_constraint(line)
                rows.append(np.hstack([constraint.coefs, constraint.constants]))
        except patsy.PatsyError as error:
            raise ValueError(
                f"The restriction {text!r} cannot be read ({error.message}). Write a "
                'linear equation such as "beta[x, 1] + 2 * beta[y, 1] = 0".'
            ) from None
    return np.vstack(rows)


def _matrix(value: Any, name: str) -> Array:
    try:
        matrix = np.array(value, float)
    except (TypeError, ValueError):
        matrix = np.array(np.nan)
    if not np.isfinite(matrix).all() or matrix.ndim > 2:
        raise ValueError(
            f"{name} must be finite numbers. Restrictions are strings, a pair (R, q), "
            'or a dict with the keys "beta" and "alpha".'
        )
    return matrix


def _orthogonal_to(basis: Any, name: str, labels: Labels, rank: int) -> Array:
    """Turn a basis, for one relation or for all stacked, into equations."""
    size = len(labels)
    if isinstance(basis, pd.DataFrame | pd.Series) and not isinstance(
        basis.index, pd.RangeIndex
    ):
        rows = positions(list(basis.index), labels, f"The matrix for {name}")
        basis = basis.iloc[np.argsort(rows)]
    basis = _matrix(basis, f"The matrix for {name}")
    basis = basis if basis.ndim == 2 else basis.reshape(-1, 1)
    if len(basis) not in (size, size * rank):
        raise ValueError(
            f"The matrix for {name} has {len(basis)} rows. It needs {size} to restrict "
            f"every relation alike, or {size * rank} to restrict them one by one."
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
            f"{list(bases)}."
        )
    if "alpha" in bases:
        rows = _orthogonal_to(bases["alpha"], "alpha", sample.modelled, free.rank)
        free = replace(free, on_alpha=rows)
    if "beta" in bases:
        size, pair = free.n_levels * free.rank, isinstance(bases["beta"], tuple)
        basis, offset = bases["beta"] if pair else (bases["beta"], np.zeros(size))
        rows = _orthogonal_to(basis, "beta", sample.level_labels, free.rank)
        offset = _matrix(offset, "h").ravel()
        if len(offset) != size:
            raise ValueError(f"h has {len(offset)} elements and vec(beta) has {size}.")
        free = replace(free, on_beta=np.column_stack([rows, rows @ offset]))
    return free


def _from_pair(pair: Any, size: int) -> Array:
    left, right = pair if isinstance(pair, tuple) and len(pair) == 2 else (pair, 0)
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
        rows = _from_pair(given, n_beta + rank * free.n_modelled)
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
