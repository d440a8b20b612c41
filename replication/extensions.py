"""Check by simulation the methods that are cointsel's own.

    python replication/extensions.py

It needs no outside file.
"""

import common
import numpy as np
import pandas as pd

import cointsel
from cointsel.simulation import VECMProcess, monte_carlo

ALPHA, BETA = np.array([-0.4, 0.2, 0, 0]), [1, -1, 0.5, 0]
GAMMA, SIGMA = np.outer([0.5, 0.4, 0.3, 0.2], [0.6, 0.3, 0.3, 0.2]), np.eye(4) + 0.5
PROCESS = VECMProcess(ALPHA, BETA, GAMMA, SIGMA)
# By case and drift: the powers of time in the limit, and how many are partialled out.
POWERS_OF_TIME = {
    ("n", False): (0, 0),
    ("ci", False): (1, 0),
    ("co", False): (1, 1),
    ("coli", False): (2, 1),
    ("colo", False): (2, 2),
    ("co", True): (2, 1),
    ("colo", True): (3, 2),
}


def percent(shares):
    return [f"{100 * share:.1f}" for share in shares]


def limit_traces(shocks, limits):
    """Map standard normal ``(draws, series, steps)`` to traces ``(limits, draws)``.

    The trace statistic tends to the explained sum of squares of the common trends'
    shocks on F: lagged random walks and powers of time (Harbo et al. 1998).
    """
    draws, n_series, steps = shocks.shape
    f = np.zeros((draws, 3 + n_series, steps))
    f[:, :3] = np.linspace(-1, 1, steps) ** np.arange(3)[:, None]
    f[:, 3:, 1:] = shocks[..., :-1].cumsum(axis=-1)
    ff, fe = f @ f.swapaxes(1, 2), f @ shocks.swapaxes(1, 2)
    traces = []
    for case, drift, n_trends, n_conditioning in limits:
        powers, partialled_out = POWERS_OF_TIME[case, drift]
        # A drift replaces one random walk by the highest power of time.
        walks = n_trends + n_conditioning - int(drift)
        keep = np.r_[:powers, 3 : 3 + walks]
        factor = np.linalg.cholesky(ff[:, keep][:, :, keep])
        explained = np.linalg.solve(factor, fe[:, keep, :n_trends])
        traces.append((explained[:, partialled_out:] ** 2).sum(axis=(1, 2)))
    return np.array(traces)


def gamma_sizes(reps, seed):
    """Return the size at 5% of the trace test beyond the tables, over the cases."""
    sizes = [(13, 0), (25, 0), (50, 0), (100, 0), (5, 45), (25, 25)]
    limits = [
        (case, drift, n_trends, n_conditioning)
        for n_trends, n_conditioning in sizes
        for case, drift in POWERS_OF_TIME
        if not (drift and n_conditioning)
    ]
    rng, fine, coarse = np.random.default_rng(seed), [], []
    for _ in range(max(reps // 10, 1)):
        shocks = rng.standard_normal((10, 100, 10_000))
        paired = (shocks[..., ::2] + shocks[..., 1::2]) / np.sqrt(2)
        fine.append(limit_traces(shocks, limits))
        coarse.append(limit_traces(paired, limits))
    fine, coarse = np.hstack(fine), np.hstack(coarse)
    # The bias is linear in 1 / steps, so half as many steps show its size.
    unbiased = fine * (fine.mean(axis=1) / coarse.mean(axis=1))[:, None]

    rejected = {size: [] for size in sizes}
    for (case, drift, *size), traces in zip(limits, unbiased, strict=True):
        critical = cointsel.critical_value(*size, deterministic=case, drift=drift)
        rejected[tuple(size)].append(np.mean(traces > critical))
    rows = [
        [*size, *percent([min(shares), max(shares)])]
        for size, shares in rejected.items()
    ]
    return pd.DataFrame(rows, columns=["trends", "conditioning", "lowest", "highest"])


def deterministic_choices(reps, seed, jobs):
    """Return how often ``analyze`` chooses each deterministic case."""

    def case(data):
        return cointsel.analyze(data, maxlags=4, bootstrap=None).results.deterministic

    drift = np.full(4, 0.2)
    designs = {
        "`ci`": {"const": 5 * ALPHA},
        "`co`, drift 0.2": {"const": drift},
        "`co`, drift 0.6": {"const": 3 * drift},
        "`coli`, slope 0.1": {"const": drift, "trend": 0.1 * ALPHA},
        "`coli`, slope 0.5": {"const": drift, "trend": 0.5 * ALPHA},
    }
    rows = []
    for name, terms in designs.items():
        process = VECMProcess(ALPHA, BETA, GAMMA, SIGMA, **terms)
        for nobs in 60, 200:
            study = monte_carlo(
                process, case, nobs, reps=reps, burn=50, rng=seed, n_jobs=jobs
            )
            shares = study.frequencies.reindex(
                columns=["ci", "co", "coli"], fill_value=0
            )
            rows.append([name, nobs, *percent(shares.iloc[0])])
    return pd.DataFrame(
        rows, columns=["truth", "observations", "`ci`", "`co`", "`coli`"]
    )


def main():
    args = common.arguments(__doc__, reps=1000)
    reps, seed = args.reps, args.seed
    analyses = max(reps // 5, 1)  # each is a whole report
    common.write(
        args.out,
        "extensions",
        "## Our own extensions",
        f"`python replication/extensions.py`, with seed {seed}. Figures are "
        "percentages.",
        "### The gamma approximation",
        "Size at 5% of the trace test beyond the tables: the lowest and the highest "
        f"over the deterministic cases, in {4 * reps:,} draws from its limit. Their "
        f"standard error is {100 * np.sqrt(0.0475 / (4 * reps)):.1f}.",
        common.markdown(gamma_sizes(4 * reps, seed)),
        "### The deterministic case",
        f"How often `analyze` chooses each case in {analyses:,} samples, a standard "
        f"error of at most {50 / np.sqrt(analyses):.1f}. The process has four series, "
        "one relation, one lagged difference and shocks with a standard deviation "
        "of 1.2. Tests at 1% often miss a weak drift or trend, and in short samples "
        "they find too many trends that are not there.",
        common.markdown(deterministic_choices(analyses, seed, args.jobs)),
    )


if __name__ == "__main__":
    main()
