"""Specifications that invent cointegration are doubted, with a remedy that works."""

import numpy as np
import pandas as pd
import pytest

import cointsel
from cointsel._models.base import data_of
from cointsel._procedures.data_checks import data_caveats

QUARTERS = pd.period_range("1980Q1", periods=160, freq="Q")


def walks(index=QUARTERS, drift=0.0, seed=0):
    steps = np.random.default_rng(seed).standard_normal((len(index), 2)) + drift
    return pd.DataFrame(100 + steps.cumsum(axis=0), index, ["a", "b"])


def doubts(data, **options):
    model = cointsel.VECM(data, **{"deterministic": "ci"} | options)
    return {c.code: c.values.get("remedy") for c in data_caveats(data_of(model))}


def test_drift_is_doubted_where_the_case_allows_none():
    data = walks(drift=1.0)
    assert doubts(data) == {"drift": {"deterministic": "co"}}
    assert doubts(data, conditioning="b") == {"drift": {"deterministic": "coli"}}
    assert not doubts(data, deterministic="co")
    assert sum(bool(doubts(walks(seed=seed))) for seed in range(100)) <= 4
    summary = str(cointsel.VECM.from_formula("a + b ~ 1", data).rank_test())
    assert summary.index("drift") < summary.index("Johansen")


def test_zero_one_seasonal_dummies_are_doubted_unless_centred():
    dummies = pd.get_dummies(QUARTERS.quarter, prefix="q", dtype=float).set_axis(
        QUARTERS
    )
    three = dummies.iloc[:, 1:]
    assert doubts(walks(), exog=three) == {"uncentred": {"seasons": 4}}
    assert not doubts(walks(), exog=three - 0.25)
    assert not doubts(walks(), exog=three, deterministic="co")
    with pytest.raises(ValueError, match="seasons=4"):
        doubts(walks(), exog=dummies)


def test_the_return_from_a_spike_needs_its_own_dummy():
    spike, shift = walks(), walks()
    spike.loc["2000Q1", "a"] -= 30
    shift.loc["2000Q1":, "a"] -= 30
    remedy = {"outliers": ["2000Q1", "2000Q2"]}
    assert doubts(spike, outliers="2000Q1") == {"rebound": remedy}
    assert not doubts(spike, **remedy)
    assert not doubts(shift, outliers="2000Q1")


@pytest.mark.parametrize(
    ("freq", "seasons", "slips"),
    [
        ("W", 52, 1),
        ("D", 12, 1),
        ("MS", 4, 1),
        ("D", 7, 0),
        ("h", 24, 0),
        ("MS", 12, 0),
    ],
)
def test_seasons_that_slip_against_the_calendar(freq, seasons, slips):
    data = walks(pd.date_range("2000", periods=300, freq=freq))
    caveats = data_of(cointsel.VECM(data, seasons=seasons)).sample.caveats
    assert [caveat.code for caveat in caveats] == ["seasons_slip"] * slips
