"""Measure the size and power of the search for breaks and of the stability tests.

    python replication/stability.py

It needs no outside file.
"""

import common
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.signal import lfilter

import cointsel

BOOTSTRAP_REPS = 99
# The change in the relation's level, in standard deviations, and in its slope.
CHANGES = {
    "none": (0, 0),
    "level, 2 s.d.": (2, 0),
    "level, 6 s.d.": (6, 0),
    "slope, 20%": (0, 0.2),
}
TESTS = {
    "search": "Break search",
    "dated": "Date within 2",
    "beta_sup": "β, largest",
    "beta_mean": "β, mean",
    "eigenvalues": "Eigenvalues",
}


def draw(nobs, level, slope, rng):
    """Return a random walk and a series tied to it, with a change at the midpoint."""
    after = np.arange(nobs) >= nobs // 2
    walk = rng.standard_normal(nobs).cumsum()
    error = lfilter([np.sqrt(0.75)], [1, -0.5], rng.standard_normal(nobs))
    return np.c_[(1 + slope * after) * walk + level * after + error, walk]


def outcomes(nobs, change, seed):
    rng = np.random.default_rng(seed)
    model = cointsel.PartialVECM(
        draw(nobs, *change, rng), deterministic="ci", coint_rank=1
    )
    options = {"reps": BOOTSTRAP_REPS, "rng": rng, "progress": False}
    found = model.find_breaks(**options)
    rejected = model.fit().stability(**options).table["pvalue"] <= 0.05
    dated = abs(found.dates[0] - nobs // 2) <= 2 if any(change) else np.nan
    return {"search": found.pvalue <= 0.05, "dated": dated, **rejected}


def spurious_relation(nobs, seed):
    """Test rank 0 among two random walks, at a fixed and at the best-fitting date."""
    walks = np.random.default_rng(seed).standard_normal((nobs, 2)).cumsum(axis=0)
    model = cointsel.PartialVECM(walks, deterministic="ci", coint_rank=1)
    dates = nobs // 2, model.find_breaks(bootstrap=None).dates[0]
    tests = (cointsel.PartialVECM(walks, deterministic="ci", breaks=d) for d in dates)
    return [model.rank_test().selected["trace"] > 0 for model in tests]


def percent(share):
    return "" if np.isnan(share) else f"{100 * share:.1f}"


def main():
    args = common.arguments(__doc__, reps=500)
    run, rows = Parallel(args.jobs), []
    for nobs in 100, 200:
        for number, (name, change) in enumerate(CHANGES.items()):
            seeds = ([args.seed, nobs, number, i] for i in range(args.reps))
            found = run(delayed(outcomes)(nobs, change, seed) for seed in seeds)
            shares = pd.DataFrame(found, dtype=float).mean()
            cells = {title: percent(shares[test]) for test, title in TESTS.items()}
            rows.append({"Observations": nobs, "Change": name} | cells)
    seeds = ([args.seed, i] for i in range(args.reps))
    fixed, searched = np.mean(run(delayed(spurious_relation)(100, s) for s in seeds), 0)
    common.write(
        args.out,
        "stability",
        "## The search for breaks and the stability tests",
        f"`python replication/stability.py` draws {args.reps} samples for each row, "
        f"with seed {args.seed} and {BOOTSTRAP_REPS} bootstrap replications. One "
        "series is a random walk, and the other equals it up to an AR(1) error with "
        "coefficient 0.5 and unit variance. The relation changes at the midpoint. The "
        "model has rank 1, one lagged difference and a restricted constant. Figures "
        "are the percentages of rejections at 5%, and of estimated dates within two "
        "periods of the true one; their standard error is at most "
        f"{50 / np.sqrt(args.reps):.1f} points.",
        common.markdown(pd.DataFrame(rows)),
        "The tables for a known date do not hold at a date that was searched for. "
        "Among two independent random walks of 100 observations, the 5% trace test "
        f"finds a relation in {percent(fixed)}% of samples with a break at the "
        f"midpoint, and in {percent(searched)}% with one at the date that "
        "`find_breaks` gives.",
    )


if __name__ == "__main__":
    main()
