"""What is doubtful about the data, whichever procedure they go into."""

from __future__ import annotations

import numpy as np
from scipy import stats

from cointsel._core.inference.diagnostics import dummied_out
from cointsel._core.inference.volatility import (
    Volatility,
    robust_residuals,
    volatility_tests,
)
from cointsel._core.linalg import inverse
from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import periods_per_year
from cointsel._input.reduction import LaggedSample, nearly_collinear
from cointsel._input.sample import Sample
from cointsel._input.seasons import is_recurring_dummy
from cointsel._procedures.integration import SHORTEST, growth_pvalues

# A change in variance that is significant only at a higher level does little harm.
VOLATILITY_SIGNIF = 0.01
_DRIFT_SIGNIF = 0.01
_MANY_OMITTED = 0.15
_GROSS = 4  # robust standard deviations of the changes


def is_thin(data: LaggedSample) -> bool:
    """Tell whether there are fewer than two observations for each regressor."""
    return data.nobs < 2 * data.design.levels.stop


def volatility(data: LaggedSample) -> Volatility | None:
    """Test the unrestricted VAR for a constant variance, if there is room."""
    design, levels = data.design, data.sample.levels
    if data.nobs - design.width < SHORTEST // 2:
        return None
    columns = design.matrix(levels, data.k_ar_diff + 1, len(levels))
    residuals = robust_residuals(columns @ inverse(data.reduced.r), design.n_modelled)
    residuals = residuals @ data.reduced.long_run.yy
    return volatility_tests(
        residuals[~dummied_out(columns[:, : design.conditioning.start])]
    )


def changing_volatility(data: LaggedSample) -> bool:
    """Tell whether a constant variance is rejected."""
    tests = volatility(data)
    return tests is not None and tests.pvalue <= VOLATILITY_SIGNIF


def _far_from_zero(sample: Sample) -> list[str]:
    """Name the series that want a constant, in a model that has none."""
    terms = sample.terms
    own = (values for values in (terms.exog, terms.exog_coint) if values.size)
    if terms.deterministic != "n" or any((np.ptp(a, axis=0) == 0).any() for a in own):
        return []
    far = np.abs(sample.levels.mean(axis=0)) > 3 * sample.levels.std(axis=0)
    return [str(sample.series[i]) for i in np.flatnonzero(far)]


def _drift(data: LaggedSample) -> list[Caveat]:
    """Find series that grow, in a model whose terms give them no drift."""
    sample, terms = data.sample, data.sample.terms
    constant_exog = terms.exog.size and (np.ptp(terms.exog, axis=0) == 0).any()
    if terms.has("co", "li", "lo") or constant_exog or data.nobs < SHORTEST:
        return []
    with np.errstate(all="ignore"):  # a series may change only at its dummies
        growing = np.flatnonzero(growth_pvalues(sample, data.k_ar_diff) < _DRIFT_SIGNIF)
    if not growing.size:
        return []
    names = [str(sample.series[i]) for i in growing]
    case = "coli" if sample.conditioning or terms.breaks else "co"
    return [Caveat("drift", {"names": names, "remedy": {"deterministic": case}})]


def _uncentred_dummies(sample: Sample) -> list[Caveat]:
    """Find 0/1 dummies that keep recurring, in a model with no free constant."""
    if sample.terms.has("co"):
        return []
    columns = zip(sample.exog, sample.terms.exog.T, strict=True)
    names = [str(name) for name, column in columns if is_recurring_dummy(column)]
    if not names:
        return []
    seasons = periods_per_year(sample.index)
    seasons = seasons if seasons in (4, 12) else len(names) + 1
    return [Caveat("uncentred", {"names": names, "remedy": {"seasons": seasons}})]


def _rebounds(data: LaggedSample) -> list[Caveat]:
    """Find outliers that are one-period spikes, and whose return has no dummy."""
    sample, terms = data.sample, data.sample.terms
    rows = [
        row
        for row in terms.outliers
        if 0 < row < len(sample.levels) - 1 and row + 1 not in terms.impulses
    ]
    if not rows:
        return []
    changes = np.diff(sample.observed, axis=0)
    changes -= np.nanmedian(changes, axis=0)
    gross = _GROSS * stats.median_abs_deviation(
        changes, scale="normal", nan_policy="omit"
    )
    jump, back = changes[np.array(rows) - 1], changes[rows]
    returns = (jump * back < 0) & (np.abs(back) > np.maximum(gross, np.abs(jump) / 2))
    spikes = [
        row for row, found in zip(rows, returns.any(axis=1), strict=True) if found
    ]
    if not spikes:
        return []
    within = (row for row in terms.outliers if 0 <= row < len(sample.levels))
    dates = map(sample.date, sorted({*within, *(row + 1 for row in spikes)}))
    values = {
        "names": list(map(sample.date, spikes)),
        "remedy": {"outliers": list(dates)},
    }
    return [Caveat("rebound", values)]


def data_caveats(data: LaggedSample) -> list[Caveat]:
    """Look for what invents cointegration, or makes the estimates meaningless."""
    caveats: list[Caveat] = []
    if any(caveat.code == "applied" for caveat in data.sample.caveats):
        return caveats  # nothing was estimated on these data
    if names := nearly_collinear(data.sample, data.reduced):
        caveats.append(Caveat("nearly_collinear", {"names": names}))
    if is_thin(data):
        sizes = {"nobs": data.nobs, "regressors": data.design.levels.stop}
        caveats.append(Caveat("thin", sizes))
    if (
        share := 1 - data.nobs / (len(data.sample.levels) - data.k_ar_diff - 1)
    ) > _MANY_OMITTED:
        caveats.append(
            Caveat("many_omitted", {"share": share, "remedy": {"bootstrap": "iid"}})
        )
    if names := _far_from_zero(data.sample):
        caveats.append(Caveat("no_constant", {"names": names}))
    else:
        caveats += _drift(data)
    return caveats + _uncentred_dummies(data.sample) + _rebounds(data)
