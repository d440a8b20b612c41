"""The Cholesky order, and bias-corrected bands."""

import numpy as np
import pytest
from helpers import FITS, close, each_fit

import cointsel
from cointsel._core.dynamics.system import System
from cointsel._core.inference.bands import Bias, remove_bias, share_band

DATA = cointsel.datasets.load_danish()


def test_an_order_is_as_good_as_refitting_in_that_order():
    order, fit = ["ibo", "lrm", "ide", "lry"], FITS["full"]
    refit = cointsel.PartialVECM(DATA[order], coint_rank=2, deterministic="ci").fit()
    back = [order.index(name) for name in DATA]
    for method in "hall", "kilian":
        options = {"method": method, "reps": 19, "rng": 0}
        got, want = fit.irf(3, order=order, **options), refit.irf(3, **options)
        for read in (
            lambda irf: irf.orth_irfs,
            lambda irf: irf.stderr(orth=True),
            lambda irf: np.array(irf.conf_int(orth=True, cumulative=True)),
        ):
            close(read(got), read(want)[..., back, :][..., back], 1e-6)
    shares = fit.fevd(3, order=order)
    close(shares.decomp, refit.fevd(3).decomp[back][..., back])
    assert "in the order ibo, lrm, ide, lry" in str(shares)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": ["ibo", "lrm"]}, "lacks lry, ide"),
        ({"order": ["ibo", "ibo", "lrm", "lry"]}, "twice"),
        ({"order": set(DATA)}, "must be a list"),
        ({"method": "efron"}, '"hall", "kilian"'),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        FITS["full"].irf(**options)


@each_fit
def test_corrected_bands_run_on_every_fit(fit):
    lower, upper = fit.irf(3, method="kilian", reps=19, rng=0).conf_int(orth=True)
    assert (lower[0].diagonal() > 0).all()
    assert (lower < upper)[-1].any()
    lower, upper = fit.fevd(3, reps=19, rng=0).conf_int()
    assert ((lower >= 0) & (lower <= upper) & (upper <= 1)).all()


def test_the_correction_is_kendalls_in_an_autoregression():
    process = cointsel.simulation.VECMProcess([-0.4], [1])
    x = process.simulate(60, burn=50, rng=0)
    fit = cointsel.PartialVECM(x, k_ar_diff=0, coint_rank=1, deterministic="co").fit()
    rho, irf = 1 + fit.pi.item(), fit.irf(1, method="kilian", reps=9999, rng=0)
    centre = np.mean(irf.conf_int(0.3), axis=0)[1].item()
    assert centre - rho == pytest.approx((1 + 3 * rho) / fit.nobs, abs=0.01)


def test_the_correction_keeps_the_rank_and_stops_short_of_a_unit_root():
    alpha = np.array([-0.5, -0.045, 0.02])[:, None, None] * [[1], [0]]
    beta, sigma = np.tile([[1.0], [-1]], (3, 1, 1)), np.tile(np.eye(2), (3, 1, 1))
    systems = System(alpha, beta, np.zeros((3, 2, 0)), np.zeros((2, 0)), sigma)
    bias = Bias(np.array([[-0.1, 0.1], [0, 0]]), np.zeros((2, 0)), np.log(0.8))
    corrected = remove_bias(systems, bias)
    close(corrected.alpha[..., 0], [[-0.4, 0], [-0.005, 0], [0.02, 0]])
    close(corrected.beta, beta)
    close(corrected.sigma, sigma / 0.8)


def test_the_band_of_a_share_holds_zero_if_its_responses_may_be_zero():
    truth = np.array([[[5.0, 0], [5, 5]], [[5, 5], [5, 5]]])
    draws = truth + np.random.default_rng(0).standard_normal((999, 2, 2, 2))
    lower, upper = share_band(draws, 0.05)
    assert np.argwhere(lower == 0).tolist() == [[0, 0, 1]]
    assert np.argwhere(upper == 1).tolist() == [[0, 0, 0]]


@pytest.mark.parametrize("conditioning", [None, "ibo"])
def test_the_bias_correction_keeps_restrictions_on_alpha(conditioning):
    data = cointsel.datasets.load_danish()
    model = cointsel.VECM(
        data, conditioning=conditioning, coint_rank=2, deterministic="ci"
    )
    held = ["beta[ide, 1] = 0", "beta[lrm, 2] = 0", "alpha[lry, 1] = 0"]
    draws = model.fit(held).irf(1, reps=19, rng=0)._record.shocks.draws.systems
    k = 3 if conditioning else 4
    omega = draws.sigma[:, :k, k:] @ np.linalg.inv(draws.sigma[:, k:, k:])
    loadings = draws.alpha[:, :k] - omega @ draws.alpha[:, k:]
    assert np.abs(loadings[:, 1, 0]).max() < 1e-8 * np.abs(loadings).max()
