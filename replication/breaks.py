"""Check by simulation the rank test under a break, and the search for outliers.

    python replication/breaks.py

It needs no outside file.
"""

from functools import partial

import common
import numpy as np
import pandas as pd

import cointsel
from cointsel.simulation import VECMProcess, monte_carlo

MATRICES = [-0.3, 0.1, 0], [1, -1, 0.5], 0.3 * np.eye(3)
PROCESS = VECMProcess(*MATRICES)
SYSTEMS = {"full": None, "partial": "y3"}


def percent(frequencies):
    return [f"{100 * frequency:.1f}" for frequency in frequencies]


def shares(process, rule, nobs, args):
    """Return how often each of a rule's verdicts is true, as percentages."""
    study = monte_carlo(
        process, rule, nobs, reps=args.reps, rng=args.seed, n_jobs=args.jobs
    )
    return percent(study.share(True)["frequency"])


def rank_tests(data, **options):
    return cointsel.PartialVECM(data, **options).rank_test().table


def break_row(nobs):
    return int(0.6 * nobs)


def ignoring_the_break(data, **options):
    """Shift the first series, and test rank 0 without allowing for that."""
    since = np.maximum(np.arange(len(data)) - break_row(len(data)) + 1, 0)
    data["y1"] += 10 * (since > 0)
    if options["deterministic"] == "coli":
        data["y1"] += 0.5 * since
    return {"power": rank_tests(data, **options)["trace_pvalue"][0] < 0.05}


def allowing_for_the_break(nobs, args, **options):
    """Return two sizes and the power. No shift is added, since it changes none."""
    options |= {"reps": 10 * args.reps, "rng": args.seed, "n_jobs": args.jobs}
    study = monte_carlo(PROCESS, "rank", nobs, breaks=break_row(nobs), **options)
    size = study.share(lambda rank: rank > 1)["frequency"]
    power = study.share(lambda rank: rank > 0)["frequency"]
    return percent([size["trace"], size["max_eig"], power["trace"]])


def rank_table(args):
    rows = []
    for case in "ci", "coli":
        for system, conditioning in SYSTEMS.items():
            options = {"deterministic": case, "conditioning": conditioning}
            rule = partial(ignoring_the_break, **options)
            for nobs in 100, 400:
                allowed = allowing_for_the_break(nobs, args, **options)
                ignored = shares(PROCESS, rule, nobs, args)
                rows.append([f"`{case}`", system, nobs, *allowed, *ignored])
    tests = ["size", "size, max. eig.", "power", "power, break ignored"]
    return pd.DataFrame(rows, columns=["case", "system", "observations", *tests])


def search(data):
    """Search a sample as it is, and with a spike of eight standard deviations."""
    options = {"deterministic": "ci", "outliers": "auto"}
    model = cointsel.PartialVECM(data, **options)
    searched = model.rank_test().table["trace_pvalue"][1]
    plain = rank_tests(data, deterministic="ci")["trace_pvalue"][1]
    row = len(data) // 2
    data.loc[row, "y1"] += 8
    found = cointsel.PartialVECM(data, **options).outliers
    return {
        "any outlier": bool(model.outliers),
        "spike found": row in found,
        "size": plain < 0.05,
        "size after search": searched < 0.05,
    }


def outlier_table(args):
    rows = []
    for shocks, nobs in [
        ("gaussian", 50),
        ("gaussian", 100),
        ("gaussian", 400),
        ("student", 100),
        ("garch", 400),
    ]:
        process = VECMProcess(*MATRICES, shocks=shocks)
        rows.append([f"`{shocks}`", nobs, *shares(process, search, nobs, args)])
    outcomes = ["any outlier", "spike found", "size", "size after search"]
    return pd.DataFrame(rows, columns=["shocks", "observations", *outcomes])


def main():
    args = common.arguments(__doc__, reps=1000)
    common.write(
        args.out,
        "breaks",
        "## Breaks and outliers",
        f"`python replication/breaks.py`, with {args.reps:,} samples and seed "
        f"{args.seed}. Figures are percentages; near 5 their standard error is "
        f"{100 * np.sqrt(0.0475 / args.reps):.1f}. The process has three series, one "
        "relation, one lagged difference and shocks of unit variance. Size is the "
        "rejection of rank 1 and power that of rank 0, by the trace test at 5%. The "
        "simulation of the limits and the search are our own.",
        "### The rank test under a known break",
        "After 60% of the sample the first series shifts by 10, and with `coli` its "
        "trend also changes by 0.5 a period. With `breaks=` the statistics do not "
        "depend on these amounts. The partial system conditions on the third series. "
        "The tests with `breaks=` run in sequence from rank 0, on ten times as many "
        "samples.",
        common.markdown(rank_table(args)),
        '### `outliers="auto"`',
        "How often the search finds any outlier in a sample as drawn, which under "
        "normal shocks is a false alarm, and how often it finds an added spike of 8. "
        "The other shocks are t with 5 degrees of freedom and GARCH(0.05, 0.94).",
        common.markdown(outlier_table(args)),
    )


if __name__ == "__main__":
    main()
