from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import close, walks
from scipy.signal import lfilter

from cointsel._input.frames import build_sample
from cointsel._procedures.integration import growth_pvalues, integration_orders


def quarterly(values, **keywords):
    index = pd.period_range("1970Q1", periods=len(values), freq="Q")
    frame = pd.DataFrame(values, index)
    return build_sample(frame, **{"deterministic": "ci"} | keywords)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_order_is_mostly_right_and_seldom_wrong(order):
    values = np.random.default_rng(order).standard_normal((200, 30))
    for _ in range(order):
        values = values.cumsum(axis=0)
    table = integration_orders(quarterly(values))
    holds = (table["lowest"] <= order) & (order <= table["highest"])
    assert holds.mean() >= 0.9
    assert (holds & (table["lowest"] == table["highest"])).mean() >= 0.65


def test_a_seasonal_pattern_and_units_change_nothing():
    values = walks(100, 2)
    seasonal = 1e4 * (values + np.tile([9, -3, 5, 0], 25)[:, None])
    close(*(integration_orders(quarterly(v)) for v in (values, seasonal)), 1e-6)
    close(*(growth_pvalues(quarterly(v), 1) for v in (values, seasonal)), 1e-6)


def test_a_short_sample_has_no_table():
    assert integration_orders(quarterly(walks(19, 2))) is None


def test_growth_allows_for_persistent_changes():
    shocks = np.random.default_rng(0).standard_normal((1000, 120, 2))
    changes = lfilter([1], [1, -0.6], shocks, axis=1)
    template = build_sample(shocks[0])

    def rejected(mean):
        levels = (changes + mean).cumsum(axis=1)
        samples = (replace(template, levels=values) for values in levels)
        return np.mean([growth_pvalues(each, 1).min() < 0.05 for each in samples])

    assert rejected(0) < 0.09
    assert rejected(1) > 0.9
