"""The screening study, on a few small markets."""

import numpy as np
from screening import Market, outcome, study


def test_outcomes_are_counted():
    assert outcome([(0, 1), (0, 2), (4, 7)], {(0, 1), (2, 3)}) == (2 / 3, 0.5)
    assert outcome([], {(0, 1)}) == (0, 0)


def test_the_screen_keeps_its_rate_and_its_power_under_garch():
    market = Market(n_series=30, rows=600, early_volatility=3, pairs=3, half_life=1.5)
    (false, found), (plainly_false, _) = np.mean(study(market, 12, seed=0), axis=0)
    assert false < 10 < plainly_false
    assert found > 80
