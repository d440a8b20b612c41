from itertools import permutations

import numpy as np
import pytest
from helpers import FITS, close, walks
from scipy import linalg

from cointsel import PartialVECM


def prices(n):
    rng = np.random.default_rng(n)
    noise = rng.standard_normal((300, n)) @ rng.standard_normal((n, n))
    return walks(300, 1) + noise


@pytest.mark.parametrize("n", [2, 3, 5])
def test_bounds_are_the_extremes_over_all_orderings(n):
    fit = PartialVECM(prices(n), coint_rank=n - 1, deterministic="ci").fit()
    psi, sigma, shares = linalg.null_space(fit.alpha.T)[:, 0], fit.sigma_u, []
    for order in map(list, permutations(range(n))):
        loading = psi[order] @ np.linalg.cholesky(sigma[np.ix_(order, order)])
        shares.append(loading[np.argsort(order)] ** 2 / (psi @ sigma @ psi))
    want = psi / psi.sum(), np.min(shares, axis=0), np.max(shares, axis=0)
    close(fit.price_discovery().T, want)


def test_a_price_that_does_not_adjust_leads():
    model = PartialVECM(prices(3), coint_rank=2, deterministic="ci")
    shares = model.fit("alpha[y2] = 0").price_discovery()
    close(shares["component_share"], [0, 1, 0])
    close(shares["information_share_low"].drop("y2") + 1, [1, 1])
    assert shares.loc["y2", "information_share_high"] == pytest.approx(1)


def test_many_prices_need_no_factorial():
    fit = PartialVECM(prices(14), k_ar_diff=0, coint_rank=13, deterministic="ci").fit()
    shares, psi = fit.price_discovery(), linalg.null_space(fit.alpha.T)[:, 0]
    one_order = (psi @ np.linalg.cholesky(fit.sigma_u)) ** 2 / (psi @ fit.sigma_u @ psi)
    assert (shares["information_share_low"] <= one_order + 1e-12).all()
    assert (shares["information_share_high"] >= one_order - 1e-12).all()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("full", "have 2.*coint_rank=3\\."),
        ("partial", "no conditioning variables"),
        ("one series", "two or more series"),
    ],
)
def test_other_ranks_are_refused(name, message):
    with pytest.raises(ValueError, match=message):
        FITS[name].price_discovery()
