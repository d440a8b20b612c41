"""Measure how often the bands of impulse responses cover the truth.

    python replication/bands.py --canada canada.csv

Without the file, the Canadian process is left out.
"""

import warnings

import bands_studentised
import common
import numpy as np
import pandas as pd
from bands_designs import CANADA_HELP, HORIZON, covers, designs, responses
from joblib import Parallel, delayed

BOOTSTRAP_REPS = 399
METHODS = ["Hall", "studentised", "studentised, symmetric", "Kilian"]


def all_bands(x, design, reps, seed):
    """Return the bands of one sample, in the order of ``METHODS``."""
    fit = design.fit(x)
    irf = fit.irf(HORIZON, reps=reps, rng=seed)
    with warnings.catch_warnings():
        # Samples with an explosive estimate count like any other.
        warnings.simplefilter("ignore", UserWarning)
        hall, kilian = (irf.conf_int(orth=True, method=m) for m in ("hall", "kilian"))
    rng = np.random.default_rng(seed)
    return [hall, *bands_studentised.bands(x, fit, design, reps, rng), kilian]


def study(design, nobs, reps, seed, jobs=1, bootstrap_reps=BOOTSTRAP_REPS):
    """Return hits and widths by method, sample and response that is not fixed."""
    factor = np.linalg.cholesky(design.sigma)
    truth = responses(design.alpha, design.beta, design.gamma, factor)
    free = np.ones(truth.shape, bool)
    free[0] = np.tri(len(factor), dtype=bool)
    bands = Parallel(jobs)(
        delayed(all_bands)(x, design, bootstrap_reps, [seed, i])
        for i, x in enumerate(design.samples(nobs, reps, seed))
    )
    lower, upper = np.array(bands)[..., free].transpose(2, 1, 0, 3)
    return covers((lower, upper), truth[free]), upper - lower


def main():
    args = common.arguments(__doc__, reps=300, canada=CANADA_HELP)
    rows, errors = [], []
    for nobs in 60, 200:
        for name, design in designs(args.canada).items():
            hits, widths = study(design, nobs, args.reps, args.seed, args.jobs)
            coverage, width = 100 * hits.mean(axis=1), np.median(widths, axis=1)
            cells = [f"{each.mean():.1f} ({each.min():.0f})" for each in coverage]
            rows.append([name, nobs, *cells, f"{np.mean(width[-1] / width[0]):.2f}"])
            errors.append(100 * hits.mean(axis=2).std(axis=1) / np.sqrt(args.reps))
    option = " --canada canada.csv" if args.canada else ""
    common.write(
        args.out,
        "bands",
        "## Bands for impulse responses",
        f"`python replication/bands.py{option}`, with {args.reps:,} samples, "
        f"{BOOTSTRAP_REPS} bootstrap replications and seed {args.seed}. The table has "
        "the coverage of 95% bands in percent, averaged over all Cholesky responses at "
        f"horizons 0 to {HORIZON}, with a standard error of at most "
        f"{np.max(errors):.1f}. In parentheses is that of the worst single response. "
        "The last column is the width of Kilian's bands over that of Hall's.",
        "The shocks are normal, and the lag and rank are known. The Danish and "
        "Canadian processes are the models fitted to those data. The studentised bands "
        "divide each draw by its delta-method standard error; only the script has "
        "them.",
        common.markdown(
            pd.DataFrame(rows, columns=["process", "observations", *METHODS, "width"])
        ),
    )


if __name__ == "__main__":
    main()
