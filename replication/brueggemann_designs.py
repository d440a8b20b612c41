"""The designs of Brüggemann (2002), and the studies of them.

Run through brueggemann.py.
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import cointsel
from cointsel.simulation import VECMProcess, monte_carlo

SIGNIF, BURN = 0.05, 500
NAMES = ["m", "p", "inc", "R"]
DATA = (
    "a quarterly file, 1963Q1 to 1989Q2, with the columns date, m, p, inc and R: log "
    "M1, the log deflator, log real expenditure and the net interest rate of Hendry "
    "and Ericsson (1991), as distributed with the GROCER toolbox"
)

# Table 1. The first loading, then beta without its leading 1.
PRINTED = {
    "a": (-0.096, -0.842, -1.541, 5.580),
    "b": (-0.103, -0.911, -1.365, 6.390),
    "c": (-0.097, -0.930, -1.356, 6.813),
    "d": (-0.128, -0.950, -1.272, 6.905),
    "e": (-0.153, -0.957, -1.234, 6.891),
}
ALPHA = np.array([[-0.1, 0, 0], [0, -0.2, 0], [0, 0, -0.3], [0, 0.1, 0]])
BETA = np.eye(4, 3) - np.eye(4, 3, -1)
# The designs of each rank, by VAR order; the paper skips the letter j.
ARTIFICIAL = {1: "fghik", 2: "lmnop", 3: "qrstu"}

# Identifying restrictions. Rank 2 has those of Brüggemann (2002), equation 3.1. For
# rank 3 the paper prints none, so two true sets are tried.
_PAIRS = ["beta[m,1] = 1", "beta[p,1] = -1", "beta[p,2] = 1", "beta[inc,2] = -1"]
_THREE = [*_PAIRS, "beta[inc,1] = 0", "beta[m,3] = 0", "beta[inc,3] = 1"]
IDENTIFYING = {1: None, 2: _PAIRS, 3: [*_THREE, "beta[R,2] = 0", "beta[R,3] = -1"]}
TRIANGULAR = [*_THREE, "beta[m,2] = 0", "beta[p,3] = 0"]


class Cell(NamedTuple):
    """A design, its number of observations and the number of loadings tested.

    The first of those loadings is ``b / sqrt(nobs)``, so ``b = 0`` is the null
    (Brüggemann 2002, equation 3.2).
    """

    design: str
    nobs: int
    tested: int
    b: float = 0
    triangular: bool = False


SHORT, LONG = (30, 60, 100), (200, 500, 1000)
GRID = [Cell(d, t, n) for d in PRINTED for t in SHORT + LONG for n in (1, 2, 3)]
SIZE = [
    *(Cell(d, t, 1, triangular=d == "s") for d in "adhns" for t in SHORT),
    *(Cell(d, 60, 3, triangular=d == "s") for d in "ds"),
    Cell("s", 60, 1),
]
POWER = [
    Cell("s", nobs, n, b, triangular)
    for nobs, n, triangular in (
        (60, 1, True),
        *((t, 3, True) for t in SHORT),
        (60, 1, False),
        (60, 3, False),
    )
    for b in (0, 0.4, 1, 2)
]


def hypothesis(tested):
    """Return the null that the first relation is absent from this many equations."""
    return [f"alpha[{name},1] = 0" for name in NAMES[1 : tested + 1]]


def read(path):
    data = cointsel.read_data(path)
    if set(NAMES) <= set(data.columns):
        data = data.loc["1963Q1":"1989Q2", NAMES].dropna()
        if len(data) == 106:
            return data
    sys.exit(f"{path} does not fit. The designs need {DATA}.")


def money_demand(data):
    """Fit VAR orders 1 to 5 on the last 100 quarters, with only money adjusting."""
    return {
        design: cointsel.PartialVECM(
            data.iloc[-100 - k - 1 :], k_ar_diff=k, coint_rank=1, deterministic="co"
        ).fit(restrictions=hypothesis(3))
        for k, design in enumerate(PRINTED)
    }


def process(fits, cell):
    """Return a design, and the draws to discard before each of its samples."""
    if cell.design in fits:
        return VECMProcess.from_results(fits[cell.design]), 0
    rank = next(r for r, letters in ARTIFICIAL.items() if cell.design in letters)
    fit = list(fits.values())[ARTIFICIAL[rank].index(cell.design)]
    alpha = ALPHA[:, :rank].copy()
    alpha[1, 0] = cell.b / np.sqrt(cell.nobs)
    artificial = VECMProcess(
        alpha, BETA[:, :rank], fit.gamma, fit.sigma_u, const=fit.const, names=NAMES
    )
    return artificial, BURN


def rejections(model, nobs, tested, reps, triangular=False, **options):
    """Return each test's percentage of rejections, and the samples that failed."""
    study = monte_carlo(
        model,
        "restrictions",
        nobs + model.k_ar_diff + 1,
        reps=reps,
        restrictions=hypothesis(tested),
        maintained=TRIANGULAR if triangular else IDENTIFYING[model.coint_rank],
        deterministic="co",
        progress=False,
        **options,
    )
    shares = 100 * study.share(True)["frequency"]
    return {**shares, "reps": reps, "failed": study.failed.max()}


def adjusted_level(model, nobs, tested, reps, burn, rng, triangular=False):
    """Return the nominal level at which the LR test rejects 5% of true nulls."""
    rank, lags = model.coint_rank, model.k_ar_diff
    identifying = TRIANGULAR if triangular else IDENTIFYING[rank]
    # monte_carlo keeps decisions only, and the level needs the statistics.
    ratios = []
    for sample in model.simulate(nobs + lags + 1, reps, burn=burn, rng=rng):
        fit = cointsel.PartialVECM(
            pd.DataFrame(sample, columns=NAMES),
            k_ar_diff=lags,
            coint_rank=rank,
            deterministic="co",
        ).fit()
        ratios.append(fit.test_restrictions(hypothesis(tested), identifying).statistic)
    return stats.chi2.sf(np.nanquantile(ratios, 1 - SIGNIF), tested)


def simulate(fits, reps, seed, jobs=1):
    """Run the grid without the bootstrap, the size study and the power study."""

    def stream(cell):
        key = [seed, ord(cell.design), cell.nobs, cell.tested, round(10 * cell.b)]
        return np.random.SeedSequence(key)

    def run(cell, reps, **options):
        model, burn = process(fits, cell)
        options = {"burn": burn, "rng": stream(cell), "n_jobs": jobs} | options
        return rejections(
            model, cell.nobs, cell.tested, reps, cell.triangular, **options
        )

    def size(cell):
        # Above rank 1 every bootstrap draw needs an iteration.
        quick = process(fits, cell)[0].coint_rank == 1
        n, draws = (reps, 199) if quick else (max(2 * reps // 5, 1), 99)
        return run(cell, n, subset=True, bootstrap="iid", bootstrap_reps=draws)

    levels = {}
    for cell in dict.fromkeys(cell._replace(b=0) for cell in POWER):
        model, burn = process(fits, cell)
        levels[cell] = adjusted_level(
            model, cell.nobs, cell.tested, reps, burn, stream(cell), cell.triangular
        )

    def power(cell):
        n = max(reps // 5, 1)
        adjusted = run(cell, n, signif=levels[cell._replace(b=0)])["lr"]
        return run(cell, n, bootstrap="iid", bootstrap_reps=99) | {"adjusted": adjusted}

    def frame(cells, function):
        index = pd.MultiIndex.from_tuples(cells, names=Cell._fields)
        return pd.DataFrame([function(cell) for cell in cells], index)

    return {
        "grid": frame(GRID, lambda cell: run(cell, reps, subset=True)),
        "size": frame(SIZE, size),
        "power": frame(POWER, power),
    }
