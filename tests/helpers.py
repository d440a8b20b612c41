"""Reference cases, and slow literal computations that share no code with cointsel."""

import json
from pathlib import Path

import numpy as np
import pytest

import cointsel

REFERENCE = Path(__file__).with_name("reference")
CASES = ["n", "ci", "co", "coli", "colo"]


def gretl_cases(kind):
    cases = [
        c
        for c in json.loads((REFERENCE / "gretl.json").read_text())
        if c["kind"] == kind
    ]
    return pytest.mark.parametrize("case", cases, ids=[case["id"] for case in cases])


def build(case, model=cointsel.PartialVECM, **extra):
    if case["data"] == "denmark":
        data = cointsel.datasets.load_danish().rename(columns=str.upper)
    else:
        data = cointsel.datasets.load_us_macro()
    for dummy in case["exog"]:
        data[dummy] = data.index == dummy[1:]
    keywords = {
        k: case[k]
        for k in ("k_ar_diff", "deterministic", "seasons", "coint_rank")
        if k in case
    }
    keywords |= {key: data[case[key]] for key in ("conditioning", "exog") if case[key]}
    return model(data[case["endog"]], **keywords, **extra)


def close(got, want, tol=1e-7):
    """Assert equality to within tol of the largest expected element."""
    got, want = np.asarray(got, float), np.asarray(np.real(want), float)
    assert got.shape == want.shape
    np.testing.assert_allclose(
        got, want, rtol=0, atol=tol * np.nanmax(np.abs(want), initial=1e-300)
    )


def within_error(share, expected, reps):
    """Tell whether a frequency is within 3.5 standard errors of a probability."""
    return abs(share - expected) <= 3.5 * np.sqrt(expected * (1 - expected) / reps)


def walks(nobs, n_series, seed=0):
    return np.random.default_rng(seed).standard_normal((nobs, n_series)).cumsum(axis=0)


def residuals(y, x):
    return y - x @ np.linalg.lstsq(x, y, rcond=None)[0] if x.shape[1] else y


def blocks(x, k, first=None):
    """Return the changes, lagged levels and k lagged changes, from row first on."""
    x, first = np.asarray(x), k + 1 if first is None else first
    change = np.diff(x, axis=0, prepend=np.nan)
    lags = [change[first - i : len(x) - i] for i in range(1, k + 1)]
    return (
        change[first:],
        x[first - 1 : -1],
        np.hstack([np.empty((len(x) - first, 0)), *lags]),
    )


def gaussian_llf(u):
    nobs, n = u.shape
    return (
        -nobs
        / 2
        * (n * np.log(2 * np.pi * np.e) + np.linalg.slogdet(u.T @ u / nobs)[1])
    )


def every_fit(data):
    """Fit every kind of model to the Danish data."""
    full = {"deterministic": "ci", "coint_rank": 2}
    dummy, step = (data.index == "1983Q1") * 1.0, (data.index > "1980Q1") * 1.0
    vecm, reduced = cointsel.PartialVECM, cointsel.ReducedRankVECM
    return {
        "full": vecm(data, **full).fit(),
        "partial": vecm(
            data, conditioning=["ibo", "ide"], deterministic="coli", coint_rank=1
        ).fit(),
        "one equation": vecm(
            data, conditioning=["lry", "ibo", "ide"], k_ar_diff=0, coint_rank=1
        ).fit(),
        "restricted": vecm(data, **full).fit(
            "alpha[ide] = 0; beta[lrm] + beta[lry] = 0"
        ),
        "not identified": vecm(data, **full).fit("beta[lrm, 1] = 0; beta[lry, 1] = 0"),
        "reduced": reduced(data, k_ar_diff=2, short_run_rank=1, **full).fit(),
        "reduced partial": reduced(
            data, conditioning="ide", short_run_rank=1, **full
        ).fit(),
        "no short run": reduced(data, short_run_rank=0, **full).fit(),
        "no lags": vecm(data, k_ar_diff=0, **full).fit(),
        "rank 0": vecm(data, coint_rank=0, deterministic="co").fit(),
        "nothing": vecm(data, coint_rank=0, k_ar_diff=0).fit(),
        "rank K": vecm(data, coint_rank=4, deterministic="ci").fit(),
        "one series": vecm(data["ibo"], coint_rank=1, deterministic="co").fit(),
        "terms": vecm(data, exog=dummy, exog_coint=step, seasons=4, **full).fit(),
    }


FITS = every_fit(cointsel.datasets.load_danish())
each_fit = pytest.mark.parametrize("fit", FITS.values(), ids=list(FITS))


def future(fit, steps):
    """Return keywords with future values of whichever regressors the fit has."""
    return {
        name: np.ones(steps)
        for name in ("exog", "exog_coint")
        if getattr(fit, name) is not None
    }
