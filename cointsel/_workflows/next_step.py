"""The one change that a report advises: logarithms, then outliers, then a break.

Each step is run before it is offered, and holds whatever else that run would advise of
its own kind or an earlier one. So following the advice ends within three steps.
"""

from __future__ import annotations

import keyword
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special, stats

from cointsel._core.estimation.estimates import Specification
from cointsel._core.linalg import inverse
from cointsel._input.caveats import Caveat
from cointsel._input.reduction import LaggedSample, at_lag
from cointsel._input.sample import Sample
from cointsel._procedures.data_checks import data_caveats
from cointsel._procedures.fit import fit_model
from cointsel._procedures.outliers import find_outliers
from cointsel._procedures.plausible import plausible_bounds
from cointsel._workflows.checks import has_room, outliers_affordable

# From further keywords to the model that a report would start from. It may refuse.
Trial = Callable[[dict[str, Any]], LaggedSample]

BREAK_SIGNIF = 0.01
_SHIFT_SIGNIF = 1e-4  # strict, as the chi-squared test rejects too often
# Logarithms are for series that at least double, and whose changes grow about as fast
# as their level: at an elasticity of 1/2, levels and logarithms fit equally well.
_LEAST_RANGE, _ELASTICITY = 2, 0.5
# Below this, a series without steady growth may be a rate in percent.
_HIGHEST_RATE = 30
_AMOUNT_RANGE = 1.4  # which a series that is in logarithms already seldom spans
# An outlier is gross if even errors with these degrees of freedom would not explain it,
# at the volatility of so many periods on either side.
_TAIL_DF, _NEIGHBOURS = 6, 10
_MOST_ROUNDS = 3


def _elasticity(levels: np.ndarray) -> tuple[float, float]:
    """Return how fast a series' changes grow with it, and the standard error."""
    sizes, before = np.abs(np.diff(levels)), levels[:-1]
    moved = sizes > 0
    if (
        moved.sum() < 10
        or np.nanmin(levels) <= 0
        or np.nanmax(levels) < _LEAST_RANGE * np.nanmin(levels)
    ):
        return 0.0, np.inf
    growth = np.diff(np.log(levels))
    steady = np.nanmean(growth) > 2 * np.nanstd(growth) / np.sqrt(len(growth))
    if not steady and np.nanmax(levels) < _HIGHEST_RATE:
        return 0.0, np.inf
    line = stats.linregress(np.log(before[moved]), np.log(sizes[moved]))
    return float(line.slope), float(line.stderr)


def wants_logarithms(sample: Sample) -> list[Hashable]:
    """Name the untransformed series whose changes grow with their level."""
    raw = sample.series
    if sample.formula is not None:
        raw = tuple(name for names in sample.formula.raw.values() for name in names)
    found = {
        name: _elasticity(x)
        for name, x in zip(sample.series, sample.observed.T, strict=True)
        if name in raw
    }
    if not any(slope > max(_ELASTICITY, 3 * error) for slope, error in found.values()):
        return []
    # Series that belong together should be in the same units, so less evidence will do.
    lows, highs = np.nanmin(sample.levels, axis=0), np.nanmax(sample.levels, axis=0)
    amounts = dict(
        zip(
            sample.series,
            (lows > _HIGHEST_RATE) & (highs > _AMOUNT_RANGE * lows),
            strict=True,
        )
    )
    return [
        name
        for name, (slope, _) in found.items()
        if slope > _ELASTICITY / 2 or amounts[name]
    ]


def _formula_in_logarithms(
    sample: Sample, logged: list[Hashable], without_constant: bool
) -> str:
    columns = (
        sample.series
        if sample.formula is None
        else [n for ns in sample.formula.raw.values() for n in ns]
    )

    def term(name: Hashable) -> str:
        plain = (
            str(name).isidentifier()
            and not keyword.iskeyword(str(name))
            and name != "np"
        )
        code = str(name) if plain or name not in columns else f"Q({name!r})"
        return f"np.log({code})" if name in logged else code

    left, right = (
        " + ".join(map(term, names)) for names in (sample.modelled, sample.conditioning)
    )
    return f"{left} ~ {right or 1}{' - 1' if without_constant else ''}"


def gross_outliers(data: LaggedSample) -> list[int]:
    """Return the rows of outliers that neither fat tails nor a volatile spell explain.

    The outliers next to one come with it, and so does the return from a spike.
    """
    found = find_outliers(data) if outliers_affordable(data) else []
    design, n, first = data.design, data.design.n_modelled, data.k_ar_diff + 1
    if not found:
        return []
    columns = design.matrix(data.sample.levels, first, len(data.sample.levels))
    sizes = np.linalg.norm((columns @ inverse(data.reduced.r))[:, -n:], axis=1)
    tail = special.fdtri(n, _TAIL_DF, 1 - 0.05 / data.nobs)
    limit, gross = np.sqrt(n * tail * (_TAIL_DF - 2) / _TAIL_DF), []
    for outlier in found:
        place = int(np.searchsorted(data.rows, outlier.row))
        around = sizes[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS + 1]
        if outlier.distance > limit * max(np.median(around) / np.median(sizes), 1):
            gross.append(outlier.row)
    return [o.row for o in found if any(abs(o.row - row) <= 1 for row in gross)]


def _with_outliers(
    changes: dict[str, Any], data: LaggedSample, trial: Trial
) -> dict[str, Any] | None:
    """Add dummies until no gross outlier is left; ``None`` if that does not end."""
    for _ in range(_MOST_ROUNDS):
        sample, rows = data.sample, gross_outliers(data)
        if not rows:
            return changes
        treated = sample.with_terms(
            outliers=tuple(sorted({*rows, *sample.terms.outliers}))
        )
        dates = [sample.date(row) for row in treated.terms.outliers]
        for caveat in data_caveats(replace(data, sample=treated)):
            if caveat.code == "rebound":
                dates = caveat.values["remedy"]["outliers"]
        changes = changes | {"outliers": dates}
        data = trial(changes)
    return None if gross_outliers(data) else changes


def _offer(
    kind: str, make: Callable[[], dict[str, Any] | None], **values: Any
) -> Caveat:
    """Name a fault, with the keywords that treat it if they run."""
    try:
        changes = make()
    except ValueError:
        changes = None
    return Caveat(kind, values | {"changes": changes})


def _with_shift(data: LaggedSample, rows: list[int]) -> Sample | None:
    """Return the sample with a break, if a lone outlier is a shift of the relations.

    An impulse dummy would take the shift for a common trend, and so hide a relation.
    """
    sample, lag = data.sample, data.k_ar_diff
    if sample.breaks or len(rows) > 1:
        return None
    case = "coli" if sample.terms.has("co") else "ci"
    outliers = tuple(sorted({*sample.terms.outliers, *rows}))
    try:
        broken = sample.with_terms(deterministic=case, breaks=tuple(rows))
        large = at_lag(broken, lag)
        small = at_lag(sample.with_terms(deterministic=case, outliers=outliers), lag)
    except ValueError:  # too near an end of the sample
        return None
    if not (rank := int(plausible_bounds(large.reduced)[0])):
        return None
    wide, narrow = (fit_model(each, Specification(rank)) for each in (large, small))
    ratio, df = 2 * (wide.llf - narrow.llf), wide.n_params - narrow.n_params
    return broken if special.chdtrc(df, max(ratio, 0)) < _SHIFT_SIGNIF else None


def data_step(
    data: LaggedSample, trial: Trial, formula_has_case: bool, maxlags: int | None
) -> Caveat | None:
    """Advise logarithms, or else dummies for gross outliers, if either is needed."""
    sample = data.sample
    if logged := wants_logarithms(sample):
        changes = {"formula": _formula_in_logarithms(sample, logged, formula_has_case)}

        def tried() -> dict[str, Any]:
            trial(changes)
            return changes

        return _offer("logarithms", tried, names=logged)
    if rows := gross_outliers(data):
        if (shifted := _with_shift(data, rows)) is not None:
            return break_step(shifted, rows[0], trial, maxlags, data.k_ar_diff)
        dates = [sample.date(row) for row in rows]
        return _offer(
            "gross_outliers", lambda: _with_outliers({}, data, trial), names=dates
        )
    return None


def break_step(
    broken: Sample, row: int, trial: Trial, maxlags: int | None, lag: int
) -> Caveat:
    """Advise the sample's break at this row, unless it has another already."""
    date = broken.date(row)
    changes = {"breaks": [date], "deterministic": broken.terms.deterministic}
    room = {} if has_room(broken, maxlags) else {"maxlags": lag}

    def tried() -> dict[str, Any] | None:
        if len(broken.terms.breaks) > 1:
            return None
        return _with_outliers(changes | room, trial(changes | room), trial)

    return _offer("break", tried, names=[date])
