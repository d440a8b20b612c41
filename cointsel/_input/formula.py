"""Formulas, through patsy. This module alone knows patsy's parse trees."""

from __future__ import annotations

import difflib
import re
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import patsy
import patsy.builtins
from patsy.parse_formula import parse_formula

from cointsel._input.columns import UNDEFINED, dates_by_row, frame_of, numbers
from cointsel._input.dates.calendar import as_time, format_date, time_order
from cointsel._input.formula_values import (
    outside_variables,
    undefined_rows,
    with_fixed_scalars,
)

# Missing values are left for the input rules, which refuse to splice across them.
_KEEP_MISSING = patsy.NAAction(NA_types=[])
# Some terms: their columns, their design and the raw columns that they use.
_Part = tuple[pd.DataFrame, Any, list[Hashable]]
_ONE_SIDED = ("conditioning", "exog", "exog_coint")


class _Data(Mapping[Hashable, pd.Series]):
    """Columns on demand, as floats where they can be; remembers which were used."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self.used: list[Hashable] = []

    def __getitem__(self, name: Hashable) -> pd.Series:
        column = self.frame[name]
        if isinstance(column, pd.DataFrame):
            raise ValueError(f"the name {name!r} belongs to several columns")
        self.used.append(name)
        if isinstance(column.dtype, pd.CategoricalDtype):
            return column
        try:
            return pd.Series(numbers(column), column.index, name=name)
        except ValueError:
            return column.astype(object)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.frame)

    def __len__(self) -> int:
        return self.frame.shape[1]


@dataclass(frozen=True)
class Formula:
    """A formula's text, and the means to evaluate it on new rows.

    The dicts have an entry for ``"endog"`` and for each other argument that the formula
    gives. Files of format 1 lack ``terms`` and the two frames.

    Attributes
    ----------
    text : str
        The formula as it was written.
    raw : dict
        The columns of the data that each argument uses.
    terms : dict
        Each argument's terms, as one-sided formulas, if they need no name but those of
        the data, numpy, pandas and patsy. With them a loaded model is evaluated again.
    learned_from : DataFrame
        The raw rows from which terms such as ``center(x)`` have learned.
    history : DataFrame
        The raw rows behind the sample, which terms such as ``x.shift()`` look back at.
    designs : dict
        patsy's own record of each argument, which cannot be saved.
    """

    text: str
    raw: dict[str, list[Hashable]]
    terms: dict[str, list[str]] = field(default_factory=dict)
    learned_from: pd.DataFrame | None = None
    history: pd.DataFrame | None = None
    designs: dict[str, list[Any]] = field(
        default_factory=dict, metadata={"saved": False}
    )

    def _designs(self, argument: str) -> list[Any]:
        if argument in self.designs:
            return self.designs[argument]
        if argument not in self.terms or self.learned_from is None:
            raise ValueError(
                f"The data hold raw columns for {argument}, but this saved model "
                "cannot evaluate its formula: that needs names from outside numpy and "
                "patsy, or it was saved by cointsel 0.1. Pass the transformed columns, "
                "named as in the model."
            )
        return _designs_without_caller(self.terms[argument], self.learned_from)

    def _rows_until(self, last: Hashable) -> pd.DataFrame:
        assert self.history is not None
        return self.history.iloc[: self.history.index.get_indexer_for([last]).max() + 1]

    def transform(
        self, argument: str, rows: pd.DataFrame, last: Hashable | None
    ) -> Any:
        """Evaluate an argument on raw rows that follow the date ``last``, if any."""
        designs, raw = self._designs(argument), self.raw[argument]
        assert self.learned_from is not None
        past = [] if last is None else [self._rows_until(last)[raw]]
        known, half = self.learned_from[raw], len(self.learned_from) // 2
        try:
            whole, first_half = _build(designs, known), _build(designs, known[:half])
            later = _build(designs, known[half:])
            values = _build(designs, _typed_like(known, pd.concat([*past, rows[raw]])))
            earlier = (
                _build(designs, _typed_like(known, past[0])) if past else values[:0]
            )
        except patsy.PatsyError as error:
            raise ValueError(
                f"The new rows of {argument} do not fit the formula: {error.message}"
            ) from None
        if not (
            _same(whole[:half], first_half) and _same(values[: len(earlier)], earlier)
        ):
            raise ValueError(
                f"New rows of {argument} change the formula's past values, as a term "
                "with x.rank() does. Pass the transformed columns, or use patsy's "
                "center(x) or standardize(x), which remember the sample."
            )
        starts_alike = last is not None or rows.index[:1].isin(known.index[:1]).all()
        if not starts_alike and _depends_on_start(whole[half:], later):
            raise ValueError(
                f"The formula's values of {argument} depend on the row at which the "
                "data start, as those of x.cumsum() do. Start the data at "
                f"{format_date(known.index[0])}, use append, or pass the transformed "
                "columns."
            )
        return values[len(values) - len(rows) :]

    def with_history(self, rows: pd.DataFrame, last: Hashable | None) -> Formula:
        """Put rows into the history after the date ``last``, or in place of it."""
        if self.history is None:
            return self
        columns = self.history.columns
        history = rows.loc[:, ~rows.columns.duplicated()].reindex(columns=columns)
        if last is not None:
            history = pd.concat([self._rows_until(last), history])
        return replace(self, history=history.copy())

    def __deepcopy__(self, memo: dict[int, Any]) -> Formula:
        return self  # it never changes, and patsy's parts cannot be copied


def _build(designs: list[Any], rows: pd.DataFrame) -> Any:
    with np.errstate(all="ignore"):
        parts = patsy.build_design_matrices(designs, _Data(rows), _KEEP_MISSING)
    return np.hstack([np.asarray(part)[:, _not_intercept(part)] for part in parts])


def _same(one: Any, other: Any) -> bool:
    return one.shape == other.shape and np.allclose(
        one, other, 1e-12, 0, equal_nan=True
    )


def _depends_on_start(whole: Any, alone: Any) -> bool:
    """Compare rows evaluated after their past with the same rows evaluated alone."""
    # The first row serves as a lag at most, so x.diff().fillna(0) does no harm.
    differences = np.abs(whole[1:] - alone[1:])
    return bool((differences > 1e-8 * np.abs(np.nan_to_num(whole)).max(axis=0)).any())


def _typed_like(known: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Give columns the categories that the formula learned, in their order."""
    rows = rows.copy()
    for name, dtype in known.dtypes.items():
        if isinstance(rows.dtypes[name], pd.CategoricalDtype):
            rows[name] = rows[name].astype(object)
        if not isinstance(dtype, pd.CategoricalDtype):
            continue
        # A new category is left for patsy to name.
        if rows[name].dropna().isin(dtype.categories).all():
            rows[name] = rows[name].astype(dtype)
    return rows


def _for_new_rows(design: Any, rows: pd.DataFrame, env: Any) -> Any:
    """Return the design with the summaries in its terms held at their sample values."""
    names = env.with_outer_namespace(vars(patsy.builtins))

    def evaluate(code: str) -> Any:
        data = _Data(rows)
        value = names.eval(code, inner_namespace=data)
        return value if data.used else None

    with np.errstate(all="ignore"):
        terms = [
            patsy.Term(
                patsy.EvalFactor(with_fixed_scalars(factor.code, evaluate))
                for factor in term.factors
            )
            for term in design.terms
        ]
        if terms == design.terms:
            return design
        description = patsy.ModelDesc([], terms)
        return patsy.dmatrix(description, _Data(rows), env, _KEEP_MISSING).design_info


def _designs_without_caller(terms: list[str], rows: pd.DataFrame) -> list[Any]:
    """Evaluate one-sided formulas with numpy and pandas as the only outside names."""
    env = patsy.EvalEnvironment([{"np": np, "numpy": np, "pd": pd}])
    with np.errstate(all="ignore"):
        designs = [
            patsy.dmatrix(text, _Data(rows), env, _KEEP_MISSING).design_info
            for text in terms
        ]
    return [_for_new_rows(design, rows, env) for design in designs]


def _portable_terms(designs: list[Any], rows: pd.DataFrame) -> list[str] | None:
    """Write designs as formulas, if those give the same values without the caller."""
    terms = [patsy.ModelDesc([], design.terms).describe() for design in designs]
    try:
        again = _build(_designs_without_caller(terms, rows), rows)
        return terms if _same(again, _build(designs, rows)) else None
    except patsy.PatsyError:
        return None


def _not_intercept(matrix: Any) -> list[int]:
    info = matrix.design_info
    return list(range(patsy.INTERCEPT in info.terms, len(info.column_names)))


def _subtracts(node: Any) -> bool:
    """Tell whether a parse tree removes a term other than the intercept."""
    if node.type == "-" and node.args[-1].type not in ("ONE", "ZERO"):
        return True
    return any(_subtracts(child) for child in node.args)


def _parse(text: str, two_sided: bool) -> Any:
    try:
        description, tree = patsy.ModelDesc.from_formula(text), parse_formula(text)
    except patsy.PatsyError as error:
        raise ValueError(
            f"The formula {text!r} cannot be read: {error.message}."
        ) from None
    left = description.lhs_termlist
    if _subtracts(tree) or (
        two_sided and len(tree.args) == 2 and tree.args[0].type == "-"
    ):
        raise ValueError(
            f"In the formula {text!r}, - removes a term and does not subtract. Write a "
            "difference as I(a - b), and - 1 on the right side only."
        )
    if two_sided and (not left or patsy.INTERCEPT in left):
        raise ValueError(
            f"The formula {text!r} needs the modelled series, and only them, on its "
            'left, as in "y1 + y2 ~ z", or "y1 + y2 ~ 1" for a full system.'
        )
    if not two_sided and left:
        raise ValueError(f'The formula {text!r} must be one-sided, as in "~ d1 + d2".')
    return description


def _evaluate(terms: list[Any], frame: pd.DataFrame, env: Any, series: bool) -> _Part:
    """Return the columns of some terms, their design and the raw columns they use."""
    data, text = _Data(frame), " + ".join(t.name() for t in terms if t.factors)
    try:
        with np.errstate(all="ignore"):
            matrix = patsy.dmatrix(
                patsy.ModelDesc([], terms), data, eval_env=env, NA_action=_KEEP_MISSING
            )
    except (patsy.PatsyError, SyntaxError) as error:
        message = getattr(error, "message", str(error))
        unknown = re.search(
            r"name '(.*?)' is not defined|no data named '(.*?)'", message
        )
        if not unknown:
            raise ValueError(
                f"The term {text} cannot be evaluated: {message}"
            ) from None
        name, known = unknown[1] or unknown[2], [str(label) for label in frame.columns]
        if callable(getattr(np, name, None)) and f"{name}(" in text:
            raise ValueError(f"The formula calls {name}; write np.{name}.") from None
        near = [k for k in known if name.lower() in k.lower()][:5]
        near = near or difflib.get_close_matches(name, known, 5) or known[:10]
        raise ValueError(
            f"The formula names {name!r}, which is not a column of the data. Did you "
            f'mean one of {", ".join(near)}? Write Q("...") around a name with spaces '
            "or signs."
        ) from None
    info, used = matrix.design_info, list(dict.fromkeys(data.used))
    if series and any(
        factor.type == "categorical" for factor in info.factor_infos.values()
    ):
        for name in used:
            numbers(frame[name])
        raise ValueError(f"The term {text} is categorical. Dummies belong in exog.")
    if len(matrix) != len(frame):
        raise ValueError(
            f"The term {text} has {len(matrix)} rows, the data {len(frame)}."
        )
    keep = _not_intercept(matrix)
    labels = [
        re.sub(r"""^Q\((['"])([^'"]*)\1\)$""", r"\2", info.column_names[i])
        for i in keep
    ]
    return pd.DataFrame(np.asarray(matrix)[:, keep], frame.index, labels), info, used


def _refuse_both_sides(left: list[_Part], right: list[_Part]) -> None:
    for columns, _, used in left:
        for other, _, also in right:
            if columns.columns.equals(other.columns) or (
                len(used) == 1 and used == also
            ):
                twice = used[0] if len(used) == 1 else columns.columns[0]
                raise ValueError(
                    f"{twice!r} stands on both sides of the formula. A variable is "
                    "either modelled or conditioned on."
                )


def _as_terms(value: Any) -> Any:
    """Write a list of column names as a formula, and leave anything else as it is."""
    if (
        isinstance(value, list | tuple)
        and value
        and all(isinstance(v, str) for v in value)
    ):
        return " + ".join(f"Q({v!r})" for v in value)
    return value


def _remembered(
    text: str, parts: dict[str, list[_Part]], frame: pd.DataFrame, env: Any
) -> Formula:
    """Keep what it takes to evaluate each argument on new rows."""
    raw = {
        name: list(dict.fromkeys(label for *_, used in part for label in used))
        for name, part in parts.items()
    }
    history = frame[
        list(dict.fromkeys(label for used in raw.values() for label in used))
    ].copy()
    designs = {
        name: [_for_new_rows(info, frame, env) for _, info, _ in part]
        for name, part in parts.items()
    }
    portable = {
        name: terms
        for name, design in designs.items()
        if design and (terms := _portable_terms(design, history))
    }
    return Formula(text, raw, portable, history, history, designs)


def evaluate_formula(
    text: str, data: Any, env: Any, keywords: dict[str, Any]
) -> tuple[pd.DataFrame, pd.DataFrame | None, dict[str, Any], Formula]:
    """Return the left side, the right side and the model's other keywords."""
    if not isinstance(text, str):
        raise ValueError('The formula comes first, and is text such as "y1 + y2 ~ z".')
    if not isinstance(data, pd.DataFrame | Mapping):
        raise ValueError(
            "A formula needs data with named columns, such as a DataFrame."
        )
    description, keywords = _parse(text, two_sided=True), dict(keywords)
    env = env.with_outer_namespace({"np": np, "pd": pd})
    given, dates = frame_of(data, "data"), keywords.get("dates")
    if dates is None:
        frame = given.set_axis(as_time(given.index))
    else:
        frame = given.set_axis(dates_by_row(dates, given.index, len(given)))
    # Evaluate in time order, so that a term such as x.shift() looks back in time.
    order = time_order(frame.index, "data")
    frame = frame if order is None else frame.iloc[order]
    texts = [text, *(v for v in map(keywords.get, _ONE_SIDED) if isinstance(v, str))]
    outside = outside_variables(" ".join(texts), env.namespace, given, frame, order)
    env = patsy.EvalEnvironment([outside, env.namespace], env.flags)

    def as_given(parts: list[_Part]) -> pd.DataFrame:
        """Restore the caller's rows, which array arguments go by."""
        columns = pd.concat([part[0] for part in parts], axis=1)
        columns = columns if order is None else columns.iloc[np.argsort(order)]
        columns = columns.set_axis(given.index)
        undefined: dict[Hashable, frozenset[Hashable]] = {}
        for values, info, used in parts:
            undefined |= undefined_rows(values, frame[used], partial(_build, [info]))
        if undefined:
            columns.attrs = {UNDEFINED: undefined}
        return columns

    left, right = (
        [_evaluate([term], frame, env, series=True) for term in terms if term.factors]
        for terms in (description.lhs_termlist, description.rhs_termlist)
    )
    _refuse_both_sides(left, right)
    parts = {"endog": left, "conditioning": right}
    for name in _ONE_SIDED:
        if isinstance(value := _as_terms(keywords.get(name)), str):
            terms = _parse(value, two_sided=False).rhs_termlist
            parts[name] = [_evaluate(terms, frame, env, series=name == "conditioning")]
            keywords[name] = as_given(parts[name])
    keywords.setdefault(
        "deterministic", "ci" if patsy.INTERCEPT in description.rhs_termlist else "n"
    )

    formula = _remembered(text, parts, frame, env)
    rest = as_given(right) if right else None
    return as_given(left), rest, keywords, formula
