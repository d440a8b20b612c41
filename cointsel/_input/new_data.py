"""Read new observations for a fitted model, with its terms tied to their dates."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._input.calendar import (
    as_time,
    is_dates,
    is_time,
    like_index,
    periods_per_year,
    refuse_gaps,
    show,
    time_order,
    where,
)
from cointsel._input.caveats import Caveat
from cointsel._input.columns import aligned, to_columns
from cointsel._input.formula import Formula
from cointsel._input.positions_in_time import following, rows_from_start
from cointsel._input.sample import Labels, Sample
from cointsel._input.schedule import order_caveats
from cointsel._input.seasons import future_seasons, seasons_at
from cointsel._messages import listed

Blocks = dict[str, Array]


def _labels(sample: Sample) -> dict[str, Labels]:
    return {
        "endog": sample.modelled,
        "conditioning": sample.conditioning,
        "exog": sample.exog,
        "exog_coint": sample.exog_coint,
    }


def _frame(data: Any, labels: Labels, argument: str) -> tuple[pd.DataFrame, bool]:
    """Return an argument with named columns, and whether its rows have labels."""
    if isinstance(data, pd.Series) and all(name in list(data.index) for name in labels):
        # One observation, as from data.iloc[-1].
        index = None if data.name is None else [data.name]
        return pd.DataFrame([data.to_numpy()], index, data.index), index is not None
    if isinstance(data, pd.Series):
        return data.to_frame(labels[0] if data.name is None else data.name), True
    if isinstance(data, pd.DataFrame):
        return data, True
    if isinstance(data, Mapping):
        if all(np.ndim(value) == 0 for value in data.values()):
            return pd.DataFrame([data]), False
        dated = any(isinstance(column, pd.Series) for column in data.values())
        return pd.DataFrame(data), dated
    values = to_columns(data, argument, argument).values
    if np.ndim(data) == 1 and len(labels) > 1:
        values = values.T
    if values.shape[1] != len(labels):
        raise ValueError(
            f"{argument} must have a column for each of {listed(labels)}, not the "
            f"shape {values.shape}."
        )
    return pd.DataFrame(values, columns=pd.Index(labels, tupleize_cols=False)), False


def _table(
    sample: Sample, data: Any, others: dict[str, Any], argument: str
) -> tuple[pd.DataFrame, bool]:
    """Gather all the new columns in one frame, in the order in which they came."""
    labels = _labels(sample)
    own = sample.series if others["conditioning"] is None else sample.modelled
    frame, labelled = _frame(data, own, argument)
    if frame.empty:
        raise ValueError(f"{argument} has no observations.")
    frame = frame.set_axis(as_time(frame.index, sample.index))
    for name, given in others.items():
        if given is None:
            continue
        if not labels[name]:
            raise ValueError(f"The model has no {name}, so it takes no values of it.")
        part, has_labels = _frame(given, labels[name], name)
        columns = to_columns(part, name, name)
        counted = part.index.equals(pd.RangeIndex(len(part))) and is_time(frame.index)
        if labelled and has_labels and not counted:
            values = aligned(columns.oldest_first(name), frame.index, name)
        elif len(part) == len(frame):
            values = columns.values
        else:
            raise ValueError(
                f"{name} has {len(part)} rows and {argument} {len(frame)}."
            )
        frame = frame.drop(columns=[c for c in part if c in frame])
        frame = pd.concat(
            [frame, pd.DataFrame(values, frame.index, part.columns)], axis=1
        )
    if is_time(sample.index) and frame.index.equals(pd.RangeIndex(len(frame))):
        labelled = False
    return frame, labelled


def _oldest_first(frame: pd.DataFrame, sample: Sample, argument: str) -> pd.DataFrame:
    """Sort the rows, and write their dates as the sample does."""
    order, index = time_order(frame.index, argument), sample.index
    frame = frame if order is None else frame.iloc[order]
    own = like_index(frame.index, index, argument)
    if is_dates(own) and is_dates(index):
        finer = not own.is_unique or (
            own.dtype.kind == "O" and own.dtype != index.dtype
        )
        if finer or (len(own) > 2 and periods_per_year(own) != periods_per_year(index)):
            raise ValueError(
                f"The frequency of {argument} differs from that of the model's data. "
                "Resample it."
            )
    return frame.set_axis(own)


def _blocks(
    sample: Sample, frame: pd.DataFrame, last: Hashable | None, argument: str
) -> Blocks:
    """Take each group of variables by name, or evaluate the formula for it.

    The rows follow the sample's date ``last``, or stand alone if that is ``None``.
    """
    blocks, formula = {}, sample.formula
    for name, labels in _labels(sample).items():
        raw = formula.raw.get(name, []) if formula else []
        if all(label in frame.columns for label in labels):
            columns = frame.loc[:, list(labels)]
            if columns.shape[1] > len(labels):
                twice = columns.columns[columns.columns.duplicated()][0]
                raise ValueError(f"{argument} has the column {twice!r} more than once.")
            blocks[name] = np.empty((len(frame), 0))
            if labels:
                blocks[name] = to_columns(columns, argument, name).values
        elif formula and raw and all(label in frame.columns for label in raw):
            blocks[name] = formula.transform(name, frame, last)
        else:
            missing = [label for label in raw or labels if label not in frame.columns]
            way_out = "Columns are matched by name."
            if name != "endog":
                way_out = f"Add a column of that name, or pass {name}=."
            raise ValueError(f"{argument} lacks {listed(missing)}. {way_out}")
    return blocks


def _refuse_holes(sample: Sample, blocks: Blocks, index: pd.Index) -> None:
    for name, labels in _labels(sample).items():
        for row, column in np.argwhere(~np.isfinite(blocks[name]))[:1]:
            raise ValueError(
                f"The column {labels[column]!r} has no finite value at "
                f"{where(index, row)}. Fill it, or keep the rows on one side of it."
            )


def _with_rows(sample: Sample, blocks: Blocks, terms: Terms, **changes: Any) -> Sample:
    exog, exog_coint = (
        np.array(blocks[name]) if blocks[name].size else np.empty((0, 0))
        for name in ("exog", "exog_coint")
    )
    return replace(
        sample,
        levels=np.asfortranarray(np.hstack([blocks["endog"], blocks["conditioning"]])),
        terms=replace(terms, exog=exog, exog_coint=exog_coint),
        **changes,
    )


def _formula_after(
    sample: Sample, frame: pd.DataFrame, last: Hashable | None
) -> Formula | None:
    return None if sample.formula is None else sample.formula.having_seen(frame, last)


def extended_sample(sample: Sample, rows: Any, others: dict[str, Any]) -> Sample:
    """Add the observations that come next; ``others`` holds the other arguments."""
    frame, labelled = _table(sample, rows, others, "rows")
    if labelled:
        frame = _oldest_first(frame, sample, "rows")
    ahead = following(sample.index, len(frame), frame.index if labelled else None)
    frame, last = frame.set_axis(ahead), sample.index[-1]
    new = _blocks(sample, frame, last, "rows")
    _refuse_holes(sample, new, ahead)
    terms, n_modelled = sample.terms, sample.n_modelled
    old = {
        "endog": sample.levels[:, :n_modelled],
        "conditioning": sample.levels[:, n_modelled:],
        "exog": terms.exog,
        "exog_coint": terms.exog_coint,
    }
    blocks = {
        name: np.vstack([old[name].reshape(len(sample.levels), -1), values])
        if values.size
        else np.empty((len(sample.levels) + len(ahead), 0))
        for name, values in new.items()
    }
    return _with_rows(
        sample,
        blocks,
        replace(terms, season_of_row=future_seasons(terms, sample.index, ahead)),
        index=sample.index.append(ahead),
        formula=_formula_after(sample, frame, last),
    )


def _complete_span(blocks: Blocks) -> slice:
    """Find the rows between incomplete ones at the two ends."""
    (complete,) = np.nonzero(~np.isnan(np.hstack(list(blocks.values()))).any(axis=1))
    if not len(complete):
        raise ValueError("No row of data has a value in every column.")
    return slice(int(complete[0]), int(complete[-1]) + 1)


def other_sample(sample: Sample, data: Any, others: dict[str, Any]) -> Sample:
    """Read other observations of the same variables, from any period."""
    frame, labelled = _table(sample, data, others, "data")
    if labelled:
        frame = _oldest_first(frame, sample, "data")
    blocks = _blocks(sample, frame, None, "data")
    span = _complete_span(blocks)
    blocks = {name: values[span] for name, values in blocks.items()}
    index = frame.index[span].copy(deep=True)
    _refuse_holes(sample, blocks, index)
    refuse_gaps(index)
    caveats = order_caveats(None, index)
    if len(index) < len(frame):
        counts = {"first": span.start, "last": len(frame) - span.stop}
        caveats.append(Caveat("trimmed", counts))

    by_calendar = seasons_at(sample.terms, sample.index, index)
    offset = rows_from_start(sample.index, index)
    if offset is None:
        offset = _offset_if_irrelevant(sample, index, by_calendar is not None)
    terms = replace(sample.terms, season_of_row=None).window(
        offset, offset + len(index)
    )
    if by_calendar is not None:
        terms = replace(
            terms, season_of_row=by_calendar, first_season=int(by_calendar[0])
        )
    formula = _formula_after(sample, frame, None)
    return _with_rows(
        sample, blocks, terms, index=index, caveats=tuple(caveats), formula=formula
    )


def _offset_if_irrelevant(sample: Sample, index: pd.Index, seasons_known: bool) -> int:
    """Place data whose distance from the sample is unknown, unless a term needs it."""
    terms, own = sample.terms, sample.index
    blocks = {*terms.blocks(restricted=False), *terms.blocks(restricted=True)}
    dated = blocks - {"const", "const_coint", "exog", "exog_coint"}
    if seasons_known:
        dated.discard("seasonal")
    if not dated:
        return 0
    # Without a trend or seasons it only matters on which side of the sample they lie.
    comparable = is_time(own) and type(own) is type(index)
    if comparable and not terms.has("li", "lo") and "seasonal" not in dated:
        if index[0] > own[-1]:
            return 2 * len(own)
        if index[-1] < own[0]:
            return -len(index)
    raise ValueError(
        "The model's trend, seasons or dummies are tied to the periods of its sample, "
        f"{show(own[0])} to {show(own[-1])}, and it cannot be told where "
        f"{show(index[0])} to {show(index[-1])} lie among those. Give the data the "
        "same kind of index, and let them overlap the sample or follow it directly."
    )
