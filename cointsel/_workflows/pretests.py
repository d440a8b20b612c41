"""Questions that come before a model: its terms, and each series' integration."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from statsmodels.tsa.stattools import adfuller

from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._input.calendar import periods_per_year
from cointsel._input.sample import Sample
from cointsel._models.selector import PICSelector
from cointsel._models.vecm import PartialVECM
from cointsel._reporting.render import text

_LEVEL = 0.01


def full_system(sample: Sample, **terms: Any) -> Sample:
    """Model every series, with some of the terms replaced."""
    return replace(sample.with_terms(**terms), n_modelled=len(sample.series))


def _pvalue(small: Sample, large: Sample, k_ar_diff: int, rank: int) -> float:
    null, other = (
        PartialVECM(s, k_ar_diff=k_ar_diff, coint_rank=rank).fit()
        for s in (small, large)
    )
    statistic = np.maximum(2 * (other.llf - null.llf), 0)
    return float(chi2_pvalue(statistic, other.n_params - null.n_params))


def choose_deterministic(
    sample: Sample, maxlags: int | None, k_ar_diff: int | None
) -> tuple[str, str]:
    """Return ``"coli"``, ``"co"`` or ``"ci"``, and the reason in words.

    In the full system with ``"coli"``, HQ chooses the lag and PIC the rank. At these,
    likelihood-ratio tests at 1% go from general to specific (Johansen 1995).
    """
    ci, co, coli = (
        full_system(sample, deterministic=case) for case in ("ci", "co", "coli")
    )
    if k_ar_diff is None:
        k_ar_diff = (
            PICSelector(coli, maxlags=maxlags, short_run=False)
            .fit()
            .selected["hqic"]
            .k_ar_diff
        )
    rank = PartialVECM(coli, k_ar_diff=k_ar_diff, coint_rank="pic").fit().coint_rank
    if (p := _pvalue(co, coli, k_ar_diff, rank)) < _LEVEL:
        return "coli", f"a trend in the relations is significant ({text.stated(p)})"
    # A relation with a constant can imitate a drift, which at rank 0 none can.
    if (p := min(_pvalue(ci, co, k_ar_diff, r) for r in {0, rank})) < _LEVEL:
        return (
            "co",
            f"the series drift ({text.stated(p)}) and the relations need no trend",
        )
    return (
        "ci",
        f"neither a trend nor a drift ({text.stated(p)}) is significant at 1%",
    )


def seasonal_doubts(sample: Sample, k_ar_diff: int, rank: int) -> list[str]:
    """Say so if seasonal dummies are significant but were not asked for."""
    seasons = periods_per_year(sample.index) or 1
    if seasons == 1 or sample.terms.seasons:
        return []
    seasonal = sample.with_terms(seasons=seasons)
    try:
        p = _pvalue(sample, seasonal, k_ar_diff, rank)
    except ValueError:  # too few rows, or exog holds the dummies already
        return []
    return [f"The data look seasonal ({text.stated(p)}): try seasons={seasons}."] * (
        p < _LEVEL
    )


def _unit_root_pvalue(x: np.ndarray, regression: str) -> float:
    if len(x) < 20 or not np.ptp(x):
        return np.nan
    with warnings.catch_warnings():
        # statsmodels 0.15 announces a new return type; item 1 is the same in both.
        warnings.simplefilter("ignore", FutureWarning)
        return adfuller((x - x.mean()) / x.std(), min(len(x) // 12, 12), regression)[1]


def integration_doubts(sample: Sample) -> list[str]:
    """Name the series that look stationary or I(2), by Dickey-Fuller tests."""
    trend = bool(sample.terms.has("co", "li", "lo"))
    stationary, twice = [], []
    for name, x in zip(sample.series, sample.levels.T, strict=True):
        if _unit_root_pvalue(x, "ct" if trend else "c") < _LEVEL:
            stationary.append(name)
        elif _unit_root_pvalue(np.diff(x), "c") > 0.1:
            twice.append(name)
    doubts = []
    if stationary:
        doubts.append(
            f"{text.listing(stationary)} "
            f"{'looks' if len(stationary) == 1 else 'look'} "
            f"stationary{' about a trend' * trend} (Dickey-Fuller test, 1%). A "
            "stationary series adds one to the rank without cointegrating with "
            "anything."
        )
    if twice:
        doubts.append(
            f"{text.listing(twice)} may be I(2): a unit root in the changes is not "
            "rejected (Dickey-Fuller test, 10%). These methods assume I(1); consider "
            "growth rates or ratios."
        )
    return doubts
