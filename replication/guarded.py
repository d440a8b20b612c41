"""Measure the guarded rank rule and the range of plausible ranks, which are our own.

    python replication/guarded.py

It needs no outside file. --reps counts the samples from each process.
"""

import guarded_designs as designs
import numpy as np
import pandas as pd
from common import arguments, markdown, write
from joblib import Parallel, delayed

import cointsel

REPS, SURE = 200, 0.95
# The two hard cases are single processes, so they can afford more samples.
MORE = 5
AT_TRUE_LAG = {
    "guarded": "Guarded",
    "pic": "PIC",
    "bic": "BIC",
    "hqic": "HQ",
    "trace": "Trace",
    "max_eig": "Max. eigenvalue",
}
LAG_SEARCHED = {
    "guarded": "Guarded",
    "pic": "PIC",
    "bic": "BIC",
    "hqic": "HQ",
    "hq-trace": "HQ, then trace",
    "aic-trace": "AIC, then trace",
}


def examine(data, design):
    """Return what every rule, the plausible range and PIC's weights say of a sample."""
    options = {
        "deterministic": design.deterministic,
        "conditioning": design.conditioning,
    }
    model = cointsel.PartialVECM(data, k_ar_diff=design.process.k_ar_diff, **options)
    test, selection = model.rank_test(), cointsel.PICSelector(data, **options).fit()
    weights = selection.grid["weight"].groupby(level="coint_rank").sum()
    return {
        **{rule: test.selected[rule] for rule in AT_TRUE_LAG},
        **{f"{r} searched": selection.selected[r].coint_rank for r in LAG_SEARCHED},
        "lowest": min(test.plausible),
        "highest": max(test.plausible),
        "heaviest": weights.idxmax(),
        "sure": weights.max() > SURE,
    }


def simulate(design, reps, rng):
    """Return a row of :func:`examine` for each sample, with the true rank."""
    process = design.process
    # Quarterly dates make the default search go up to four lagged differences.
    dates = pd.period_range(end="2019Q4", periods=design.nobs, freq="Q")
    rows = [
        examine(pd.DataFrame(sample, dates, process.names), design)
        for sample in process.simulate(design.nobs, reps, burn=design.burn, rng=rng)
    ]
    return pd.DataFrame(rows).assign(truth=process.coint_rank)


def simulate_families(families, reps, seed, jobs=1):
    """Return all samples, indexed by family and by the number of their process."""
    every = [(name, design) for name, family in families.items() for design in family]
    streams = np.random.SeedSequence(seed).spawn(len(every))
    frames = Parallel(jobs)(
        delayed(simulate)(design, reps, stream)
        for (_, design), stream in zip(every, streams, strict=True)
    )
    keys = [(name, number) for number, (name, _) in enumerate(every)]
    return pd.concat(frames, keys=keys, names=["family", "process"])


def right(samples, rules, suffix=""):
    """Return the percent of samples in which each rule finds the true rank."""
    return {
        title: f"{100 * (samples[rule + suffix] == samples['truth']).mean():.1f}"
        for rule, title in rules.items()
    }


def coverage(samples):
    truth, lowest, highest = samples["truth"], samples["lowest"], samples["highest"]
    covered = truth.between(lowest, highest)
    return {
        "Holds the truth": f"{100 * covered.mean():.1f}",
        "Worst process": f"{100 * covered.groupby(level='process').mean().min():.0f}",
        "Range too high": f"{100 * (lowest > truth).mean():.1f}",
        "Range too low": f"{100 * (highest < truth).mean():.1f}",
        "Mean width": f"{(highest - lowest).mean():.2f}",
    }


def calibration(samples):
    sure = samples[samples["sure"]]
    return {
        f"Weight above {SURE}": f"{100 * samples['sure'].mean():.1f}",
        "Of these, right": f"{100 * (sure['heaviest'] == sure['truth']).mean():.1f}",
        "Too low": f"{100 * (sure['heaviest'] < sure['truth']).mean():.1f}",
        "Too high": f"{100 * (sure['heaviest'] > sure['truth']).mean():.1f}",
    }


def by_family(samples, measure):
    """Tabulate a measure for each family, and for all processes together."""
    parts = [*samples.groupby(level="family", sort=False), ("All", samples)]
    rows = [
        {"Family (processes)": f"{name} ({len(part.index.unique('process'))})"}
        | measure(part)
        for name, part in parts
    ]
    return markdown(pd.DataFrame(rows))


def report(samples, hard_cases, reps, seed):
    hard = [
        {"Process": name} | right(part, LAG_SEARCHED, " searched")
        for name, part in hard_cases.items()
    ]
    return [
        "## The guarded rank and the plausible ranks",
        f"`python replication/guarded.py` draws {reps:,} samples from each process, "
        f"with seed {seed}. The processes are the eight of Chao and Phillips (1999); "
        "those of Cavaliere et al. (2017), Tables 1 to 3, at T = 100 and 200; models "
        "of rank 0 to 2 fitted to the bundled Danish and US data; daily prices, with "
        "no relation or a spread whose half-life is 5 to 20 days; and random systems "
        "of 2 to 6 series. Figures are percentages, with a standard error of at most "
        f"{50 / np.sqrt(8 * reps):.1f} points in a family and "
        f"{50 / np.sqrt(len(samples)):.1f} over all. PIC is the posterior information "
        "criterion, and the trace and maximum-eigenvalue tests are at 5%. Which rule "
        "leads depends on the processes, so read the rows and not only their average.",
        "### The rank found, at the true lag",
        by_family(samples, lambda part: right(part, AT_TRUE_LAG)),
        "### The rank found, with the lag searched",
        "`PICSelector` tries up to four lagged differences.",
        by_family(samples, lambda part: right(part, LAG_SEARCHED, " searched")),
        "### Two hard cases",
        f"The rank found in {MORE * reps:,} samples, with the lag searched. Among the "
        "random walks every error is a false finding of cointegration.",
        markdown(pd.DataFrame(hard)),
        "### The plausible ranks",
        "The range is `rank_test().plausible` at the true lag, and its width is the "
        "highest rank less the lowest. It is not a confidence interval: no range can "
        "exclude a relation that adjusts slowly enough.",
        by_family(samples, coverage),
        "### PIC's weights",
        f"How often one rank has a weight above {SURE} in the grid of `PICSelector`, "
        "summed over the lags, and how often that rank is then the true one. A weight "
        "is not the probability of being right.",
        by_family(samples, calibration),
    ]


def main():
    args = arguments(__doc__, REPS)
    reps, seed = args.reps, args.seed
    samples = simulate_families(designs.families(seed), reps, seed, args.jobs)
    hard_cases = {
        "Four random walks, 55 quarters": designs.random_walks(4, 55),
        "A half-life of 20 days in 1,000": designs.spread(20, 1000),
    }
    hard = {name: simulate(d, MORE * reps, seed) for name, d in hard_cases.items()}
    write(args.out, "guarded", *report(samples, hard, reps, seed))


if __name__ == "__main__":
    main()
