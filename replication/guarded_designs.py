"""The processes on which the rank rules are compared.

Run through guarded.py.
"""

from itertools import product
from typing import NamedTuple

import cavaliere
import chao_phillips
import numpy as np

import cointsel
from cointsel.simulation import VECMProcess

RANDOM_DESIGNS = 40


class Design(NamedTuple):
    """A process, its sample size, and the model that is fitted to its samples."""

    process: VECMProcess
    nobs: int
    deterministic: str = "ci"
    conditioning: list | None = None
    burn: int = 0


def random_walks(n_series, nobs):
    no_relations = np.zeros((n_series, 0))
    return Design(VECMProcess(no_relations, no_relations), nobs)


def spread(half_life, nobs):
    """Return two prices whose difference halves in ``half_life`` periods."""
    speed = (1 - 0.5 ** (1 / half_life)) / 2
    return Design(VECMProcess([-speed, speed], [1, -1]), nobs)


def daily_prices():
    yield from (random_walks(n, nobs) for n, nobs in product((2, 3), (500, 1000)))
    yield from (spread(h, nobs) for h, nobs in product((5, 10, 20), (500, 1000)))


def chao_and_phillips():
    for experiment in chao_phillips.DESIGNS:
        yield Design(chao_phillips.process(experiment), chao_phillips.ROWS, "n")


def cavaliere_et_al(seed):
    """Yield Tables 1 to 3 at T = 100 and 200, with a new covariance for each."""
    cells = product((1, 2, 3), (100, 200), cavaliere.MODELLED)
    for draw, (table, nobs, modelled) in enumerate(cells):
        process = cavaliere.process(table, draw, seed)
        conditioning = process.names[modelled:] or None
        yield Design(process, nobs + 2, "ci", conditioning, cavaliere.BURN)


def fitted_to_data():
    """Yield fits to the bundled data at ranks 0 to 2, at its length and twice it."""
    us = cointsel.datasets.load_us_macro().drop(columns="lrm")
    frames = cointsel.datasets.load_danish(), us
    for data, case, lags, rank in product(frames, ("ci", "coli"), (1, 3), (0, 1, 2)):
        model = cointsel.PartialVECM(
            data, k_ar_diff=lags, coint_rank=rank, deterministic=case
        )
        process = VECMProcess.from_results(model.fit(), check=False)
        if process.is_i1:
            yield Design(process, len(data), case)
            yield Design(process, 2 * len(data), case)


def random_design(rng):
    """Draw 2 to 6 series with up to three relations and two lagged differences.

    The relations adjust by 15/T to 80/T a period, so that they are neither obvious nor
    invisible. Three designs in ten model only some of the series.
    """
    n_series, lags = int(rng.integers(2, 7)), int(rng.integers(3))
    rank = int(rng.integers(min(n_series - 1, 3) + 1))
    nobs = int(rng.choice([75, 100, 150, 250, 500]))
    n_modelled = n_series
    if rng.random() < 0.3:
        n_modelled = int(rng.integers(max(rank, 1), n_series))

    beta = np.linalg.qr(rng.standard_normal((n_series, n_series)))[0][:, :rank]
    direction = beta + 0.4 * rng.standard_normal(beta.shape)
    direction[n_modelled:] = 0
    speeds = np.minimum(np.exp(rng.uniform(np.log(15), np.log(80), rank)) / nobs, 0.8)
    alpha = -direction @ np.linalg.inv(beta.T @ direction) * speeds
    gamma = [
        np.diag(rng.uniform(0, 0.6, n_series)) / lag**2 for lag in range(1, lags + 1)
    ]
    factor = rng.standard_normal((n_series, 2 * n_series))
    process = VECMProcess(alpha, beta, gamma or None, factor @ factor.T, check=False)
    return Design(process, nobs, "ci", process.names[n_modelled:] or None)


def random_designs(seed):
    rng, designs = np.random.default_rng(seed), []
    while len(designs) < RANDOM_DESIGNS:
        design = random_design(rng)
        if design.process.is_i1:
            designs.append(design)
    return designs


def families(seed):
    """Return the designs of each family."""
    return {
        "Chao and Phillips": list(chao_and_phillips()),
        "Cavaliere et al.": list(cavaliere_et_al(seed)),
        "Fitted to data": list(fitted_to_data()),
        "Daily prices": list(daily_prices()),
        "Random": random_designs(seed),
    }
