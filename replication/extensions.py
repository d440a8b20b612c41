"""Check by simulation the methods that are cointsel's own."""

import common
import numpy as np
import pandas as pd

import cointsel
from cointsel._distributions.limits import FORMS, Cell, paired_statistics
from cointsel._workflows.pretests import choose_deterministic
from cointsel.simulation import VECMProcess, monte_carlo

ALPHA, BETA = np.array([-0.4, 0.2, 0, 0]), [1, -1, 0.5, 0]
GAMMA, SIGMA = np.outer([0.5, 0.4, 0.3, 0.2], [0.6, 0.3, 0.3, 0.2]), np.eye(4) + 0.5
PROCESS = VECMProcess(ALPHA, BETA, GAMMA, SIGMA)


def percent(shares):
    return [f"{100 * share:.1f}" for share in shares]


def gamma_sizes(reps, seed):
    """Return the size at 5% of the trace test beyond the tables, over the cases."""
    sizes = [(13, 0), (25, 0), (50, 0), (100, 0), (5, 45), (25, 25)]
    cells = [
        Cell(case, drift, n, j)
        for n, j in sizes
        for case, drift in FORMS
        if not (drift and j)
    ]
    rng = np.random.default_rng(seed)
    blocks = [
        paired_statistics(10, rng, cells, 10_000)[:, 0] for _ in range(reps // 10)
    ]
    rejected = {size: [] for size in sizes}
    for (case, drift, n, j), fine, coarse in zip(
        cells, *np.concatenate(blocks, axis=-1), strict=True
    ):
        critical = cointsel.critical_value(n, j, deterministic=case, drift=drift)
        rejected[n, j].append(np.mean(fine * fine.mean() / coarse.mean() > critical))
    rows = [
        [*size, *percent([min(shares), max(shares)])]
        for size, shares in rejected.items()
    ]
    return pd.DataFrame(rows, columns=["trends", "conditioning", "lowest", "highest"])


def deterministic_choices(reps, seed, jobs):
    def case(data):
        return choose_deterministic(cointsel.PartialVECM(data)._sample, 4, None)[0]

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
    return pd.DataFrame(rows, columns=["truth", "rows", "`ci`", "`co`", "`coli`"])


def diagnostic_sizes(reps, seed, jobs):
    common_options = {"coint_rank": 1, "deterministic": "co"}
    fits = {
        "full": lambda x: cointsel.PartialVECM(x, **common_options).fit(),
        "partial": lambda x: cointsel.PartialVECM(
            x, conditioning=["y3", "y4"], **common_options
        ).fit(),
        "restricted": lambda x: cointsel.PartialVECM(x, **common_options).fit(
            "alpha[y3] = 0; alpha[y4] = 0"
        ),
        "short-run rank 1": lambda x: cointsel.ReducedRankVECM(
            x, short_run_rank=1, **common_options
        ).fit(),
    }
    rows = []
    for name, fit in fits.items():

        def rejects(data, fit=fit):
            return dict(fit(data).diagnostics().table["pvalue"] < 0.05)

        for nobs in 60, 200:
            study = monte_carlo(
                PROCESS, rejects, nobs, reps=reps, burn=50, rng=seed, n_jobs=jobs
            )
            rows.append([name, nobs, *percent(study.share(True)["frequency"])])
    return pd.DataFrame(
        rows, columns=["model", "rows", "LM", "portmanteau", "normality", "ARCH"]
    )


def band_coverage(reps, seed):
    truth, rows = PROCESS._system.responses(8) @ np.linalg.cholesky(SIGMA), []
    rng = np.random.default_rng(seed)
    for nobs in 60, 200:
        covered = []
        for x in PROCESS.simulate(nobs, reps, burn=50, rng=rng):
            res = cointsel.PartialVECM(x, coint_rank=1, deterministic="co").fit()
            lower, upper = res.irf(8, reps=199, rng=rng).conf_int(orth=True)
            covered.append((lower <= truth) & (truth <= upper))
        share = np.mean(covered, axis=0)
        rows.append(
            [
                nobs,
                *percent(
                    [
                        share[0][np.tril_indices(4)].mean(),
                        share[1].mean(),
                        share[8].mean(),
                    ]
                ),
            ]
        )
    return pd.DataFrame(rows, columns=["rows", "on impact", "after 1", "after 8"])


def main():
    args = common.arguments(__doc__, reps=1000)
    reps, seed = args.reps, args.seed
    common.write(
        args.out,
        "extensions",
        "## Our own extensions",
        f"`python docs/replication/extensions.py`, with {reps:,} samples and seed "
        f"{seed}. Figures are percentages; near 5 their standard error is "
        f"{100 * np.sqrt(0.0475 / reps):.1f}. The process has four series, one "
        "relation and one lagged difference.",
        "### The gamma approximation",
        "Size at 5% of the trace test beyond the tables: the lowest and the highest "
        f"over the deterministic cases, in {4 * reps:,} draws from its limit.",
        common.markdown(gamma_sizes(4 * reps, seed)),
        "### The deterministic case",
        "How often `analyze` chooses each case; the shocks have a standard deviation "
        "of 1.2. Tests at 1% often miss a weak drift or trend, and in short samples "
        "they find too many trends that are not there.",
        common.markdown(deterministic_choices(reps, seed, args.jobs)),
        "### Diagnostics",
        "Size at 5%, with the default lags.",
        common.markdown(diagnostic_sizes(reps, seed, args.jobs)),
        "### Impulse-response bands",
        "Mean coverage of the 95% bands for orthogonal responses, with 199 "
        "replications. They are too narrow in short samples.",
        common.markdown(band_coverage(reps, seed)),
    )


if __name__ == "__main__":
    main()
