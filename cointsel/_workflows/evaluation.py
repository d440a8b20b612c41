"""Recursive out-of-sample comparison of specifications."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.linalg import Array
from cointsel._input.arguments import MAX_LAGS, choice, integer
from cointsel._input.dates.calendar import describe_row, is_time, periods_per_year
from cointsel._input.dates.positions_in_time import rows_named
from cointsel._input.frames import build_sample
from cointsel._input.keywords import keywords_of
from cointsel._input.order import Order
from cointsel._input.reduction import default_maxlags
from cointsel._input.sample import Labels, Sample, labelled
from cointsel._messages import brief, listed
from cointsel._models.averaged import AveragedVECM
from cointsel._models.reduced_rank import ReducedRankVECM
from cointsel._models.selector import PICSelector, model_of_order
from cointsel._models.vecm import PartialVECM
from cointsel._parallel import progress_bar
from cointsel._procedures.averaging import default_lags
from cointsel._procedures.evaluation import Evaluation, known_at
from cointsel._procedures.fit import Fit
from cointsel._procedures.forecast import Forecaster, forecast
from cointsel._procedures.rules import RULES, order_rules
from cointsel._results.averaged import AveragedVECMResults
from cointsel._results.base import record_of
from cointsel._results.evaluation import ForecastEvaluation
from cointsel._results.fit.vecm import FittedVECM

_UNSELECTED = ("averaged", "random_walk")
# The VARs in levels, and the criteria that choose their lags.
_LEVELS = {"var": "bic", "var-aic": "aic", "var-hq": "hqic"}


def _trimmed_rows(sample: Sample) -> tuple[int, int]:
    """Count the incomplete rows that were dropped at the start and at the end."""
    for caveat in sample.caveats:
        if caveat.code == "trimmed":
            return caveat.values["first"], caveat.values["last"]
    return 0, 0


def _row_of_label(sample: Sample, label: Any) -> int:
    if is_time(sample.index):
        return rows_named(sample.index, sample.as_written(label))[0]
    return int(sample.index.slice_indexer(label, None).start or 0)


def _first_forecast(sample: Sample, start: Any, horizon: int) -> int:
    """Return the position of the first row that is forecast."""
    index, rows = sample.index, len(sample.levels)
    if start is None:
        first = min(3 * rows // 4, rows - horizon)
    elif isinstance(start, Integral) and not (is_time(index) and start in index):
        before, after = _trimmed_rows(sample)
        first = int(start) - before if int(start) >= 0 else rows + after + int(start)
    else:
        try:
            first = _row_of_label(sample, start)
        except (KeyError, TypeError, ValueError, OverflowError):
            raise ValueError(
                f"start={brief(start)} is neither a date of the data nor a row number."
            ) from None
    if horizon >= rows:
        raise ValueError(f"horizon={horizon} is too long for {rows} observations.")
    if not 0 < first <= rows - horizon:
        raise ValueError(
            f"start must leave rows to estimate on before it and horizon={horizon} "
            f"rows from it on, which start={brief(start)} does not. It can run from "
            f"{describe_row(index, 1)} to {describe_row(index, rows - horizon)}."
        )
    return first


def _named(specifications: Any) -> Mapping[Hashable, Any]:
    """Return the specifications by name, whether one, a list or a dict was given."""
    if isinstance(specifications, Mapping):
        return specifications
    if isinstance(specifications, str) or not isinstance(specifications, Iterable):
        items = [specifications]
    else:
        items = list(specifications)
        if any(isinstance(item, Integral) for item in items):
            items = [specifications]
    named = {getattr(item, "__name__", str(item)): item for item in items}
    if len(named) < len(items):
        raise ValueError(
            "Two specifications have the same name. Pass a dict that names them."
        )
    return named


def _given_order(specification: Any) -> Order:
    try:
        if isinstance(specification, Mapping):
            return Order(**specification)
        return Order(*specification)
    except TypeError:
        raise ValueError(
            "A specification is the name of a rule, (k_ar_diff, coint_rank) with "
            f"perhaps a short_run_rank, or a function, not {brief(specification)}."
        ) from None


def _selected_order(
    rule: str, sample: Sample, origin: int, maxlags: int | None
) -> Order:
    """Apply a rule to the rows before ``origin``."""
    rule = choice("A specification", rule, [*_UNSELECTED, *_LEVELS, *order_rules()])
    if maxlags is None:
        # A break just before the origin must not cut the lags that are searched.
        unbroken = sample.with_terms(breaks=(), outliers=()).design(0)
        longest = default_maxlags(unbroken, origin, periods_per_year(sample.index))
    else:
        longest = integer("maxlags", maxlags, 0, MAX_LAGS)
    known = known_at(sample, origin, longest)
    short_run = rule in RULES and RULES[rule].needs_short_run
    selection = PICSelector(known, maxlags=maxlags, short_run=short_run).fit()
    if rule in _LEVELS:
        by_lag = selection.grid[_LEVELS[rule]].xs(sample.n_modelled, level=1)
        return Order(int(by_lag.idxmin()), sample.n_modelled)
    choice("With these deterministic terms a specification", rule, selection.selected)
    return selection.selected[rule]


def _fit_own(build: Callable[[pd.DataFrame], Any], known: Sample) -> Forecaster:
    """Fit the model that a user's function builds from the rows so far."""
    built = build(
        pd.DataFrame(known.observed.copy(), known.index, labelled(known.series))
    )
    if isinstance(built, PartialVECM | ReducedRankVECM | AveragedVECM):
        built = built.fit()
    is_fit = isinstance(built, FittedVECM | AveragedVECMResults)
    fit: Forecaster | None = record_of(built) if is_fit else None
    if fit is None or not set(known.modelled) <= set(fit.sample.series):
        raise ValueError(
            "A function must return a PartialVECM, ReducedRankVECM or AveragedVECM, or "
            "its fit, of the same series."
        )
    last_row = fit.sample.levels[-1, _scored_columns(fit, known)]
    last_complete = np.setdiff1d(np.arange(len(known.levels)), known.terms.holes)[-1]
    same_end = np.array_equal(last_row, known.levels[last_complete, : known.n_modelled])
    if len(fit.sample.index) > len(known.index) or not same_end:
        raise ValueError(
            "A function's model must end with the last row that the function was "
            "given, or its forecasts would be for other dates."
        )
    return fit


def _fits(
    specification: Any,
    sample: Sample,
    origins: range,
    reselect: bool,
    maxlags: int | None,
) -> Iterator[Forecaster]:
    """Fit one specification at each origin, to the rows before it."""
    for origin in origins:
        if callable(specification):
            yield _fit_own(specification, sample.window(0, origin))
            continue
        if isinstance(specification, str) and specification == "averaged":
            unbroken = sample.window(0, origin).with_terms(breaks=(), outliers=())
            lag = default_lags(unbroken) if maxlags is None else maxlags
            known = known_at(sample, origin, integer("maxlags", lag, 0, MAX_LAGS))
            yield record_of(AveragedVECM(known, maxlags=lag).fit())
            continue
        if not isinstance(specification, str):
            order = _given_order(specification)
        elif reselect or origin == origins[0]:
            order = _selected_order(specification, sample, origin, maxlags)
        lag = integer("k_ar_diff", order.k_ar_diff, 0, MAX_LAGS)
        yield record_of(model_of_order(known_at(sample, origin, lag), order).fit())


def _scored_columns(fit: Forecaster, sample: Sample) -> list[int]:
    """Locate the scored series among those of a fit."""
    return [fit.sample.series.index(name) for name in sample.modelled]


def _is_unnamed(labels: Labels, argument: str) -> bool:
    """Tell whether columns came as an array, and so were only numbered."""
    return labels == tuple(f"{argument}{i + 1}" for i in range(len(labels)))


def _future_values(fit: Forecaster, sample: Sample, argument: str, ahead: slice) -> Any:
    """Return the coming values of a fit's ``"exog"`` or ``"exog_coint"``, by name."""
    wanted, given = getattr(fit.sample, argument), getattr(sample, argument)
    if not wanted:
        return None
    values = getattr(sample.terms, argument)[ahead]
    unnamed = _is_unnamed(wanted, argument) or _is_unnamed(given, argument)
    if unnamed and len(wanted) == len(given):
        return values
    # A formula computes its terms from the raw columns.
    raw = fit.sample.formula.raw.get(argument) if fit.sample.formula else None
    if not (set(wanted) <= set(given) or (raw and set(raw) <= set(given))):
        missing = [name for name in raw or wanted if name not in given]
        raise ValueError(
            f"A function's model has {listed(missing)} in {argument}, whose future "
            f"values are needed. Pass them to evaluate_forecasts in {argument}= too, "
            "under the same names."
        )
    return pd.DataFrame(values, columns=labelled(given))


def _random_walk(sample: Sample, origin: int, horizon: int) -> Array:
    """Forecast no change, with the standard errors of a random walk without drift."""
    past = pd.DataFrame(sample.observed[:origin, : sample.n_modelled])
    variance = np.outer(np.arange(1, horizon + 1), (past.diff() ** 2).mean())
    return np.array([np.tile(past.ffill().iloc[-1], (horizon, 1)), np.sqrt(variance)])


def _forecast(fit: Forecaster, sample: Sample, origin: int, horizon: int) -> Array:
    """Forecast the scored series: means and standard errors, ``(2, horizon, K)``."""
    # A function's model ends before any incomplete rows, and must forecast those too.
    skipped, ends_complete = 0, len(fit.sample.levels) - 1 not in fit.sample.terms.holes
    while ends_complete and origin - skipped - 1 in sample.terms.holes:
        skipped += 1
    origin -= skipped
    ahead = slice(origin, origin + skipped + horizon)
    exog = _future_values(fit, sample, "exog", ahead)
    exog_coint = _future_values(fit, sample, "exog_coint", ahead)
    # Seasons follow the dates that really came next, unless the model has other labels.
    same_labels = fit.sample.index[-1:].equals(sample.index[:origin][-1:])
    future = sample.index[ahead] if same_labels else None
    found = forecast(fit, skipped + horizon, None, exog, exog_coint, future)
    path = np.hstack([found.predicted_mean, found.conditioning])
    stderr = np.hstack([found.se_mean, np.nan * found.conditioning])
    return np.array([path, stderr])[:, skipped:, _scored_columns(fit, sample)]


@keywords_of(build_sample)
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
    progress: bool | None = None,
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
        The competitors, or a dict that names them. Each is ``"averaged"`` for
        :class:`AveragedVECM`; ``"random_walk"`` for no change; a rule of
        ``PICSelector``, such as ``"guarded"``; ``"var"``, ``"var-aic"`` or ``"var-hq"``
        for the VAR in levels with its lag by BIC, AIC or HQ; a fixed
        ``(k_ar_diff, coint_rank)`` or :class:`Order`; or a function from the rows so
        far to a model, which sets its own terms, breaks and outliers.
    start : date or int, optional
        The first period to forecast, or its row number in ``data``, oldest first and
        with any incomplete rows counted. By default the last quarter of the sample
        begins there.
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
    progress : bool, optional
        Whether to show a progress bar; by default after two seconds.
    **kwargs
        The other data keywords of :class:`PartialVECM`. Future ``exog`` counts as
        known, and conditioning variables are forecast by their marginal model. A
        break, an outlier or a dummy in ``exog`` enters only once the rows before the
        origin can estimate it, and ``outliers="auto"`` searches only those rows.

    Returns
    -------
    ForecastEvaluation
        TMSFE, the determinant of the MSFE matrix, GFESM, and the gains in each;
        Diebold-Mariano tests; and the coverage of the intervals.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_us_macro()[["lgdp", "lcons", "linv"]]
    >>> contest = cointsel.evaluate_forecasts(data, start="2000Q1", horizon=2)
    >>> contest.gains.columns.tolist()
    ['tmsfe', 'det_msfe', 'gfesm']
    """
    sample = build_sample(data, deterministic=deterministic, **kwargs)
    horizon = integer("horizon", horizon, 1)
    first = _first_forecast(sample, start, horizon)
    specifications = _named(specifications)
    baseline = next(iter(specifications), None) if baseline is None else baseline
    if not specifications:
        raise ValueError('specifications is empty. Give some, as in ["var", (1, 1)].')
    if not pd.api.types.is_hashable(baseline) or baseline not in specifications:
        raise ValueError(
            f"baseline={brief(baseline)} is not among the specifications "
            f"{list(specifications)}."
        )

    origins = range(first, len(sample.levels) - horizon + 1)
    forecasts, stderr, orders = {}, {}, {}
    total = len(specifications) * len(origins)
    with progress_bar(total, "forecasts", "fits", progress) as bar:
        for name, specification in specifications.items():
            if isinstance(specification, str) and specification == "random_walk":
                paths = [_random_walk(sample, origin, horizon) for origin in origins]
                bar.update(len(origins))
            else:
                fits = _fits(specification, sample, origins, reselect, maxlags)
                paths = []
                for origin, fit in zip(origins, fits, strict=True):
                    if origin == first and isinstance(fit, Fit):
                        ranks = fit.rank, fit.specification.short_run_rank
                        orders[name] = Order(fit.data.k_ar_diff, *ranks)
                    paths.append(_forecast(fit, sample, origin, horizon))
                    bar.update()
            forecasts[name], stderr[name] = np.stack(paths, axis=1)
    record = Evaluation(
        sample,
        baseline,
        bool(differences),
        orders,
        first,
        bool(reselect),
        forecasts,
        stderr,
    )
    if not len(record.origins):
        raise ValueError("Every forecast has a missing outcome. Use an earlier start.")
    return ForecastEvaluation(sample, record)
