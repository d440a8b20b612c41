"""Read new observations for a fitted model, with its terms tied to their dates."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._core.model.terms import Terms
from cointsel._input.caveats import Caveat
from cointsel._input.columns import to_columns
from cointsel._input.dates.calendar import (
    describe_row,
    format_date,
    is_dates,
    is_time,
    month_steps,
    refuse_gaps,
)
from cointsel._input.dates.positions_in_time import (
    following,
    rows_from_start,
    with_schedule_of,
)
from cointsel._input.dates.schedule import order_caveats
from cointsel._input.formula import Formula
from cointsel._input.holes import on_dates, with_absent_dates, with_holes
from cointsel._input.new_rows import labels_by_argument, read_rows
from cointsel._input.sample import Sample
from cointsel._input.seasons import future_seasons, seasons_at
from cointsel._messages import CointselWarning, listed

Blocks = dict[str, Array]


def _blocks(
    sample: Sample, frame: pd.DataFrame, last: Hashable | None, argument: str
) -> Blocks:
    """Take each group of variables by name, or evaluate the formula for it.

    The rows follow the sample's date ``last``, or stand alone if that is ``None``.
    """
    blocks, formula = {}, sample.formula
    for name, labels in labels_by_argument(sample).items():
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
            if formula and name == "endog" and not raw:
                way_out = (
                    "Saved by cointsel 0.1, this model needs the transformed columns."
                )
            elif name != "endog":
                way_out = f"Add a column of that name, or pass {name}=."
            raise ValueError(f"{argument} lacks {listed(missing)}. {way_out}")
    return blocks


def _refuse_holes(sample: Sample, blocks: Blocks, index: pd.Index) -> None:
    for name, labels in labels_by_argument(sample).items():
        for row, column in np.argwhere(
            np.isinf(blocks[name]) if sample.omits else ~np.isfinite(blocks[name])
        )[:1]:
            raise ValueError(
                f"The column {labels[column]!r} has no finite value at "
                f"{describe_row(index, row)}. Fill it, or keep the rows on one side "
                'of it. A model with missing="omit" takes incomplete rows.'
            )


def _with_rows(
    sample: Sample,
    blocks: Blocks,
    terms: Terms,
    holes: tuple[int, ...] = (),
    **changes: Any,
) -> Sample:
    exog, exog_coint = (
        np.array(blocks[name]) if blocks[name].size else np.empty((0, 0))
        for name in ("exog", "exog_coint")
    )
    sample = replace(
        sample,
        levels=np.asfortranarray(np.hstack([blocks["endog"], blocks["conditioning"]])),
        terms=replace(terms, exog=exog, exog_coint=exog_coint),
        outlier_search=None,  # the dummies stay, but no search has seen these rows
        **changes,
    )
    return with_holes(sample, holes) if sample.omits else sample


def _formula_after(
    sample: Sample, frame: pd.DataFrame, last: Hashable | None
) -> Formula | None:
    return None if sample.formula is None else sample.formula.with_history(frame, last)


def _before_new_rows(
    sample: Sample, known: pd.Index, frame: pd.DataFrame, labelled: bool
) -> pd.DataFrame:
    """Return the incomplete rows between the sample and new ones, under ``"omit"``.

    They are absent dates, and the part of the ragged edge that no new row revises.
    """
    edge = sample.edge
    if edge is None:
        edge = pd.DataFrame(sample.levels[:0], sample.index[:0])
    if not (sample.omits and labelled and is_time(known) and is_time(frame.index)):
        return edge if not labelled else edge[~edge.index.isin(frame.index)]
    if frame.index.dtype != known.dtype and frame.index.dtype.kind != "M":
        return edge
    dates = with_absent_dates(known.append(edge.index).union(frame.index[:1]))
    return edge.reindex(dates[(dates > known[-1]) & (dates < frame.index[0])])


def _with_absent_rows(frame: pd.DataFrame, known: pd.Index) -> pd.DataFrame:
    """Add an empty row for each date that is absent among new ones."""
    if not is_time(frame.index) or frame.index.dtype.kind != known.dtype.kind:
        return frame
    joined = known.append(frame.index) if frame.index[0] > known[-1] else frame.index
    dates = with_absent_dates(joined)
    return frame.reindex(dates[dates >= frame.index[0]])


def extended_sample(
    sample: Sample, rows: Any, others: dict[str, Any], source: Sample | None = None
) -> Sample:
    """Add the observations that come next; ``others`` holds the other arguments.

    ``source`` is the sample that the parameters come from, if that is another.
    """
    source = source or sample
    known = with_schedule_of(sample.index, source.index)
    frame, labelled = read_rows(replace(sample, index=known), rows, others, "rows")
    if sample.omits and labelled:
        frame = _with_absent_rows(frame, known)
    last, skipped = sample.index[-1], _before_new_rows(sample, known, frame, labelled)
    ahead = following(
        known.append(skipped.index) if len(skipped) else known,
        len(frame),
        frame.index if labelled else None,
    )
    if sample.edge is not None and sample.edge.index.isin(skipped.index).any():
        last = sample.edge.index.intersection(skipped.index)[-1]
    frame = frame.set_axis(ahead)
    new = _blocks(sample, frame, last, "rows")
    _refuse_holes(sample, new, ahead)
    if len(skipped):
        own, ahead = ahead, skipped.index.append(ahead)
        new = {name: on_dates(values, own, ahead) for name, values in new.items()}
        parts = np.hsplit(skipped.to_numpy(), [sample.n_modelled])
        new["endog"][: len(skipped)], new["conditioning"][: len(skipped)] = parts
    terms, n_modelled = sample.terms, sample.n_modelled
    old = {
        "endog": sample.observed[:, :n_modelled],
        "conditioning": sample.observed[:, n_modelled:],
        "exog": terms.exog,
        "exog_coint": terms.exog_coint,
    }
    blocks = {
        name: np.vstack([old[name].reshape(len(sample.levels), -1), values])
        if values.size
        else np.empty((len(sample.levels) + len(ahead), 0))
        for name, values in new.items()
    }
    index = sample.index.append(ahead)
    terms = replace(terms, season_of_row=future_seasons(terms, sample.index, ahead))
    if source is not sample:
        offset = _offset_of_dummies(source, index)
        if offset is None:
            offset = sample.terms.trend_offset - source.terms.trend_offset
        terms = _terms_from(source, offset, index)
    formula = _formula_after(sample, frame, last)
    caveats = tuple(caveat for caveat in sample.caveats if caveat.code != "ragged")
    return _with_rows(
        sample,
        blocks,
        terms,
        sample.terms.holes,
        index=index,
        formula=formula,
        caveats=caveats,
    )


def _complete_span(blocks: Blocks) -> slice:
    """Find the rows between incomplete ones at the two ends."""
    (complete,) = np.nonzero(~np.isnan(np.hstack(list(blocks.values()))).any(axis=1))
    if not len(complete):
        raise ValueError("No row of data has a value in every column.")
    return slice(int(complete[0]), int(complete[-1]) + 1)


def other_sample(
    sample: Sample, data: Any, others: dict[str, Any], source: Sample | None = None
) -> Sample:
    """Read other observations of the same variables, from any period."""
    source = source or sample
    frame, _ = read_rows(source, data, others, "data")
    if sample.omits:
        frame = _with_absent_rows(frame, source.index)
    blocks = _blocks(sample, frame, None, "data")
    span = _complete_span(blocks)
    if sample.omits:
        span = slice(span.start, len(frame))
    blocks = {name: values[span] for name, values in blocks.items()}
    index = frame.index[span].copy(deep=True)
    _refuse_holes(sample, blocks, index)
    refuse_gaps(index)
    caveats = order_caveats(None, index)
    if len(index) < len(frame):
        counts = {"first": span.start, "last": len(frame) - span.stop}
        caveats.append(Caveat("trimmed", counts))

    offset = _offset(source, sample, frame.index, span)
    terms, formula = (
        _terms_from(source, offset, index),
        _formula_after(sample, frame, None),
    )
    other = _with_rows(
        sample, blocks, terms, index=index, caveats=tuple(caveats), formula=formula
    )
    _warn_if_counted_anew(source, other, frame.index)
    return other


def _terms_from(source: Sample, offset: int, index: pd.Index) -> Terms:
    """Return the terms of dates that start ``offset`` rows after the source does."""
    terms = replace(source.terms, season_of_row=None, holes=()).window(
        offset, offset + len(index)
    )
    seasons = seasons_at(source.terms, source.index, index)
    if seasons is None:
        return terms
    return replace(terms, season_of_row=seasons, first_season=int(seasons[0]))


def _blocks_tied_to_rows(source: Sample, index: pd.Index) -> set[str]:
    """Name the terms whose values depend on how far these dates lie from the source."""
    terms = source.terms
    blocks = {*terms.blocks(restricted=False), *terms.blocks(restricted=True)}
    if seasons_at(terms, source.index, index) is not None:
        blocks.discard("seasonal")
    return blocks - {"const", "const_coint", "exog", "exog_coint"}


def _offset_of_dummies(source: Sample, index: pd.Index) -> int | None:
    """Place rows so that each break and impulse falls on its date, or beyond them.

    That is enough without a trend or counted seasons, and needs no count of the trading
    days in between. With those the result is ``None``. It holds for these rows only.
    """
    terms, own = source.terms, source.index
    if terms.has("li", "lo") or "seasonal" in _blocks_tied_to_rows(source, index):
        return None
    rows = np.array(sorted({*terms.breaks, *terms.impulses}), int)
    if not (len(rows) and is_time(own) and is_time(index)):
        return None
    if is_dates(own) != is_dates(index) or month_steps(own) is not None:
        return None  # months can be counted
    dates = pd.Index([source.term_date(row) for row in rows])
    found = index.searchsorted(dates)
    before, after = dates < index[0], dates > index[-1]
    offsets = np.unique((rows - found)[~before & ~after])
    if not len(offsets):
        offsets = rows[after][:1] - len(index) if after.any() else rows[-1:] + 1
    moved = rows - offsets[0]
    if (
        len(offsets) > 1
        or (moved[before] >= 0).any()
        or (moved[after] < len(index)).any()
    ):
        raise ValueError(
            "Between the model's breaks and outliers, the rows from "
            f"{format_date(index[0])} to {format_date(index[-1])} do not follow the "
            "calendar of its sample, so the dummies cannot be placed. Use the same "
            "dates as the sample has, or fit a new model."
        )
    return int(offsets[0])


def terms_by_date(terms: Terms, source: Sample, index: pd.Index) -> Terms:
    """Tie seasons and dummies to these dates by the calendar of the source."""
    seasons = seasons_at(source.terms, source.index, index)
    if seasons is not None:
        terms = replace(terms, season_of_row=seasons)
    if (offset := _offset_of_dummies(source, index)) is None:
        return terms
    placed = _terms_from(source, offset, index)
    return replace(
        placed, exog=terms.exog, exog_coint=terms.exog_coint, holes=terms.holes
    )


def _rows_after(own: pd.Index, given: pd.Index, kept: slice) -> int | None:
    """Count the rows from the start of ``own`` to the first that is kept."""
    # Count trimmed rows too, or they would be mistaken for holidays.
    if not given[kept].isin(own).any():
        offset = rows_from_start(own, given)
        if offset is not None:
            return offset + kept.start
    return rows_from_start(own, given[kept])


def _offset(source: Sample, latest: Sample, given: pd.Index, kept: slice) -> int:
    """Place new rows in the source, directly or through the rows last seen."""
    own, index = source.index, given[kept]
    if (offset := _rows_after(own, given, kept)) is not None:
        return offset
    tied = _blocks_tied_to_rows(source, index)
    if not tied:
        return 0
    if (offset := _offset_of_dummies(source, index)) is not None:
        return offset
    if (offset := _rows_after(latest.index, given, kept)) is not None:
        return offset + latest.terms.trend_offset - source.terms.trend_offset
    raise ValueError(
        "The model's trend, seasons or dummies are tied to the periods of its "
        f"sample, {format_date(own[0])} to {format_date(own[-1])}, and it cannot be "
        f"told where {format_date(index[0])} to {format_date(index[-1])} lie among "
        "those. Give the data the same kind of index and let them overlap the "
        "sample, with the same labels where they do, or use append."
    )


def _warn_if_counted_anew(source: Sample, other: Sample, given: pd.Index) -> None:
    """Warn if rows numbered from 0 are not the source's rows of those numbers."""
    if not isinstance(given, pd.RangeIndex) or given.start != 0:
        return
    if not _blocks_tied_to_rows(source, other.index):
        return
    rows = source.index.get_indexer(other.index)
    shared = rows >= 0
    if (
        shared.any()
        and (source.levels[rows[shared]] != other.levels[shared]).mean() > 0.5
    ):
        warnings.warn(
            "The rows of data are numbered from 0, so the model's trend, seasons and "
            "dummies start again with them. If they are later periods, number them on "
            "from the sample's rows, or use append.",
            CointselWarning,
            stacklevel=4,
        )
