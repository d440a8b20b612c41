"""The processes behind the studies of bands and structural shocks."""

from typing import NamedTuple

import numpy as np

import cointsel
from cointsel.simulation import VECMProcess

HORIZON = 12
CANADA_HELP = "the data set Canada of R's vars, with the columns prod, e, U and rw"


class Design(NamedTuple):
    """A process, and the deterministic case that is fitted to it."""

    alpha: np.ndarray
    beta: np.ndarray
    gamma: np.ndarray
    sigma: np.ndarray
    deterministic: str
    drift: float = 0.0

    @property
    def k_ar_diff(self):
        """The number of lagged differences."""
        return self.gamma.shape[1] // len(self.gamma)

    def samples(self, nobs, reps, seed):
        """Draw samples that leave ``nobs`` observations to fit."""
        const = np.full(len(self.sigma), self.drift)
        process = VECMProcess(
            self.alpha, self.beta, self.gamma, self.sigma, const=const
        )
        return process.simulate(nobs + self.k_ar_diff + 1, reps, burn=50, rng=seed)

    def fit(self, x):
        """Fit the model at the true lag and rank."""
        return cointsel.PartialVECM(
            x,
            k_ar_diff=self.k_ar_diff,
            coint_rank=self.alpha.shape[1],
            deterministic=self.deterministic,
        ).fit()


def from_fit(fit):
    """Take a fit as the truth. Under "ci" and "coli" its terms change no estimate."""
    return Design(fit.alpha, fit.beta, fit.gamma, fit.sigma_u, fit.deterministic)


def danish():
    data = cointsel.datasets.load_danish()
    return cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()


def canadian(path):
    data = cointsel.read_data(path)[["prod", "e", "U", "rw"]]
    model = cointsel.PartialVECM(data, k_ar_diff=2, coint_rank=1, deterministic="coli")
    return model.fit()


def designs(canada=None):
    """Return the processes by name, with the Canadian one if its file is given."""
    found = {
        "four series": Design(
            np.c_[[-0.4, 0.2, 0, 0]],
            np.c_[[1, -1, 0.5, 0]],
            np.outer([0.5, 0.4, 0.3, 0.2], [0.6, 0.3, 0.3, 0.2]),
            np.eye(4) + 0.5,
            "co",
        ),
        "slow pair": Design(
            np.c_[[-0.1, 0.05]], np.c_[[1, -1]], 0.4 * np.eye(2), np.eye(2) + 1, "ci"
        ),
        "rank 2": Design(
            np.array([[-0.3, 0], [0.1, -0.2], [0, 0.1]]),
            np.array([[1, 0], [0, 1], [-1, -1]]),
            0.3 * np.eye(3),
            np.eye(3) + 0.3,
            "co",
            drift=0.2,
        ),
        "Danish": from_fit(danish()),
    }
    if canada is not None:
        found["Canadian"] = from_fit(canadian(canada))
    return found


def responses(alpha, beta, gamma, impact):
    """Return the responses of the levels, ``(..., HORIZON + 1, N, N)``."""
    n = alpha.shape[-2]
    pi, levels = alpha @ beta.swapaxes(-1, -2), [impact]
    lags = np.zeros((*impact.shape[:-2], gamma.shape[-1], n))
    change = impact
    for _ in range(HORIZON):
        lags = np.concatenate([change, lags], axis=-2)[..., : gamma.shape[-1], :]
        change = pi @ levels[-1] + gamma @ lags
        levels.append(levels[-1] + change)
    return np.stack(levels, axis=-3)


def covers(band, truth):
    lower, upper = map(np.asarray, band)
    return (lower <= truth) & (truth <= upper)
