"""Recursive out-of-sample comparison of specifications."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cointsel._input.arguments import choice, integer
from cointsel._input.calendar import is_time
from cointsel._input.frames import build_sample, check_keywords
from cointsel._input.order import Order
from cointsel._input.sample import Sample, labelled
from cointsel._messages import brief
from cointsel._models.reduced_rank import ReducedRankVECM
from cointsel._models.selector import PICSelector, model_of_order
from cointsel._models.vecm import PartialVECM
from cointsel._procedures.evaluation import Evaluation
from cointsel._procedures.forecast import forecast
from cointsel._procedures.rules import RULES, order_rules
from cointsel._results.base import record_of
from cointsel._results.evaluation import ForecastEvaluation
from cointsel._results.fit.vecm import FittedVECM

_LEVELS = {"var": "bic", "var-aic": "aic", "var-hq": "hqic"}


def _first_forecast(sample: Sample, start: Any, horizon: int) -> int:
    """Return the position of the first row that is forecast."""
    index, rows = sample.index, len(sample.levels)
    if start is None:
        first = min(3 * rows // 4, rows - horizon)
    elif isinstance(start, int | np.integer) and not (
        is_time(index) and start in index
    ):
        first = int(start + rows * (start < 0))
    else:
        try:
            first = int(index.slice_indexer(start, None).start or 0)
        except (KeyError, TypeError, ValueError):
            raise ValueError(
                f"start={brief(start)} is neither a date of the data nor a row number."
            ) from None
    if not 0 < first <= rows - horizon:
        raise ValueError(
            f"start must leave rows to estimate on before it and horizon={horizon} "
            f"rows from it on, but it is row {first} of {rows}."
        )
    return first


def _order(specification: Any, sample: Sample, maxlags: int | None) -> Order:
    if not isinstance(specification, str):
        try:
            return (
                Order(**specification)
                if isinstance(specification, Mapping)
                else Order(*specification)
            )
        except TypeError:
            raise ValueError(
                "A specification is the name of a rule, (k_ar_diff, coint_rank) with "
                f"perhaps a short_run_rank, or a function, not {brief(specification)}."
            ) from None
    rule = choice("A specification", specification, [*_LEVELS, *order_rules()])
    short_run = rule in RULES and RULES[rule].needs_short_run
    selection = PICSelector(sample, maxlags=maxlags, short_run=short_run).fit()
    if rule in _LEVELS:
        return Order(
            int(selection.grid[_LEVELS[rule]].xs(sample.n_modelled, level=1).idxmin()),
            sample.n_modelled,
        )
    return selection.selected[
        choice(
            "With these deterministic terms a specification", rule, selection.selected
        )
    ]


def _fit_own(build: Callable[[pd.DataFrame], Any], sample: Sample) -> FittedVECM:
    fit = build(
        pd.DataFrame(sample.levels.copy(), sample.index, labelled(sample.series))
    )
    fit = fit.fit() if isinstance(fit, PartialVECM | ReducedRankVECM) else fit
    if not isinstance(fit, FittedVECM) or not set(sample.modelled) <= set(
        record_of(fit).sample.series
    ):
        raise ValueError(
            "A function must return a PartialVECM or ReducedRankVECM, or its fit, of "
            "the same series."
        )
    if len(record_of(fit).sample.index) > len(sample.index) or not np.array_equal(
        _modelled(fit, sample, record_of(fit).sample.levels[-1:]),
        sample.levels[-1:, : sample.n_modelled],
    ):
        raise ValueError(
            "A function's model must end with the last row that the function was "
            "given, or its forecasts would be for other dates."
        )
    return fit


def _modelled(fit: FittedVECM, sample: Sample, values: np.ndarray) -> np.ndarray:
    """Pick the scored series from columns in the fit's order."""
    return values[
        :, [record_of(fit).sample.series.index(name) for name in sample.modelled]
    ]


def _forecast(fit: FittedVECM, sample: Sample, origin: int, horizon: int) -> np.ndarray:
    ahead, terms = slice(origin, origin + horizon), sample.terms
    exog, exog_coint = (
        values[ahead] if values.size and getattr(fit, name) is not None else None
        for name, values in (("exog", terms.exog), ("exog_coint", terms.exog_coint))
    )
    # Seasons follow the dates that really came next, unless the model has other labels.
    same_labels = record_of(fit).sample.index[-1:].equals(sample.index[:origin][-1:])
    future = sample.index[ahead] if same_labels else None
    found = forecast(record_of(fit), horizon, None, exog, exog_coint, future)
    path = np.hstack([found.predicted_mean, found.conditioning])
    return _modelled(fit, sample, path)


def evaluate_forecasts(
    data: Any,
    specifications: Any = ("var", "aic-trace", "hq-pic"),
    *,
    start: Any = None,
    horizon: int = 4,
    baseline: Hashable | None = None,
    differences: bool = False,
    reselect: bool = False,
    maxlags: int | None = None,
    deterministic: str = "co",
    **kwargs: Any,
) -> ForecastEvaluation:
    """Compare specifications by recursive forecasts (Athanasopoulos et al. 2009).

    Each model is re-estimated at every origin, on all rows before it, and forecasts
    1 to ``horizon`` periods. Every horizon is scored on the same origins.

    Parameters
    ----------
    data : array_like or DataFrame
        The series, a column for each.
    specifications : list or dict, default ("var", "aic-trace", "hq-pic")
        The competitors, or a dict that names them. Each is a rule of
        ``PICSelector``; ``"var"``, ``"var-aic"`` or ``"var-hq"`` for the VAR in levels
        with its lag by BIC, AIC or HQ; a fixed ``(k_ar_diff, coint_rank)`` or
        :class:`Order`; or a function from the rows so far to a model.
    start : date or int, optional
        The first period to forecast, or its row number; by default the last quarter
        of the sample begins there.
    horizon : int, default 4
        The longest horizon.
    baseline : label, optional
        The specification that gains are measured against; by default the first.
    differences : bool, default False
        Whether to score forecasts of the changes rather than of the levels.
    reselect : bool, default False
        Whether the rules choose again at each origin, or once before ``start``.
    maxlags : int, optional
        As in :class:`PICSelector`.
    deterministic : str, default "co"
        As in :class:`PartialVECM`, but with a constant by default.
    **kwargs
        Its other data keywords. Future ``exog`` counts as known, and conditioning
        variables are forecast by their marginal model.

    Returns
    -------
    ForecastEvaluation
        TMSFE, the determinant of the MSFE matrix, GFESM, and the gains in each.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()[["lgdp", "lcons", "linv"]]
    >>> contest = cointsel.evaluate_forecasts(data, start="2000Q1", horizon=2)
    >>> contest.gains.columns.tolist()
    ['tmsfe', 'det_msfe', 'gfesm']
    """
    check_keywords("evaluate_forecasts", kwargs)
    sample = build_sample(data, deterministic=deterministic, **kwargs)
    horizon = integer("horizon", horizon, 1)
    first = _first_forecast(sample, start, horizon)
    if not isinstance(specifications, Mapping):
        single = callable(specifications) or isinstance(specifications, str)
        single = single or any(isinstance(s, int) for s in specifications)
        listed = [specifications] if single else list(specifications)
        specifications = {getattr(s, "__name__", str(s)): s for s in listed}
        if len(specifications) < len(listed):
            raise ValueError(
                "Two specifications have the same name. Pass a dict that names them."
            )
    baseline = next(iter(specifications), None) if baseline is None else baseline
    if baseline not in specifications:
        raise ValueError(
            f"baseline={brief(baseline)} is not among the specifications "
            f"{list(specifications)}."
        )

    origins = range(first, len(sample.levels) - horizon + 1)
    forecasts, orders = {}, {}
    for name, specification in specifications.items():
        paths = []
        for origin in origins:
            known = sample.window(0, origin)
            if callable(specification):
                fit = _fit_own(specification, known)
            else:
                if reselect or origin == first:
                    order = _order(specification, known, maxlags)
                fit = model_of_order(known, order).fit()
            if origin == first:
                orders[name] = Order(
                    fit.k_ar_diff,
                    fit.coint_rank,
                    record_of(fit).specification.short_run_rank,
                )
            paths.append(_forecast(fit, sample, origin, horizon))
        forecasts[name] = np.array(paths)
    record = Evaluation(
        sample, baseline, bool(differences), orders, first, bool(reselect), forecasts
    )
    return ForecastEvaluation(sample, record)
