"""Brüggemann (2002): the size and power of tests on the loadings.

    python replication/brueggemann.py --uk-m1 FILE

The designs are estimated from FILE: the UK money demand data of Hendry and Ericsson
(1991), which --help describes.
"""

import sys

import numpy as np
import pandas as pd
from brueggemann_designs import (
    ARTIFICIAL,
    BURN,
    DATA,
    PRINTED,
    money_demand,
    read,
    simulate,
)
from common import arguments, listed, markdown, write

REPS = 1000


def table_1(fits):
    """Return our estimates in the layout of ``PRINTED``."""
    return {d: np.r_[fit.alpha[0, 0], fit.beta[1:, 0]] for d, fit in fits.items()}


def _error(percent, reps):
    return np.sqrt(percent * (100 - percent) / reps)


def _span(values):
    return f"{values.min():.0f} to {values.max():.0f}%"


def _designs(fits):
    ours = table_1(fits)
    rows = [
        [
            f"({d})",
            k + 1,
            *(f"{a:.4f} ({b:.3f})" for a, b in zip(ours[d], printed, strict=True)),
        ]
        for k, (d, printed) in enumerate(PRINTED.items())
    ]
    gap = max(np.abs(ours[d] - printed).max() for d, printed in PRINTED.items())
    columns = ["Design", "VAR order", "Loading", "Prices", "Expenditure", "Interest"]
    return [
        "### Designs (Table 1)",
        "Money demand on 1964Q3-1989Q2, normalised on money. The printed figures are "
        f"in brackets; the largest difference is {gap:.4f}.",
        markdown(pd.DataFrame(rows, columns=columns)),
    ]


def _size(grid, size):
    ranks = dict.fromkeys(PRINTED, 1) | {
        d: r for r, ds in ARTIFICIAL.items() for d in ds
    }
    tests = ["lr", "f", "lr_modified", "bootstrap", "subset"]
    rows = [
        [
            f"({d}) cyclic" if d == "s" and not triangular else f"({d})",
            ranks[d],
            tested,
            ", ".join(map(str, part.index.get_level_values("nobs"))),
            *(", ".join(f"{v:.0f}" for v in part[test]) for test in tests),
        ]
        for (d, tested, triangular), part in size.groupby(
            ["design", "tested", "triangular"], sort=False
        )
    ]
    columns = ["Design", "Rank", "Zeros", "T", *(f"`{test}`" for test in tests)]

    short, long = grid.query("nobs == 30"), grid.query("nobs >= 200")
    band = 2 * _error(5, long["reps"])
    inside = ((long["lr"] - 5).abs() <= band).groupby("nobs").sum()
    at_60, lagged = grid.query("nobs == 60")["lr"], grid.query("design != 'a'")
    higher = size.query("nobs == 30 and design in ('n', 's')")["lr_modified"]
    usual = size.query("nobs >= 60")
    nearest = (usual[tests] - 5).abs().mean()

    claims = [
        (
            "At T = 30, (a)-(e), LR and subset reject 13 to 99%",
            f"`lr` {_span(short['lr'])}, `subset` {_span(short['subset'])}",
        ),
        (
            "LR worsens with the lag and with the zeros tested",
            f"mean at T = 60: {listed(at_60.groupby('design').mean())}% by lag, "
            f"{listed(at_60.groupby('tested').mean())}% by zeros",
        ),
        (
            "From T = 200, LR is almost always within two standard errors of 5%",
            f"{listed(inside)} of 15 cells at T = {listed(inside.index)}; "
            f"{_span(long['lr'])}",
        ),
        (
            "With lags to drop, subset is worse than LR, even at T = 1000",
            f"worse in {(lagged['subset'] > lagged['lr']).sum()} of {len(lagged)} "
            f"cells; {_span(lagged.query('nobs == 1000')['subset'])} at T = 1000",
        ),
        (
            "At ranks 2 and 3 and T = 30 the modified LR overcorrects",
            f"{higher.iloc[0]:.1f} and {higher.iloc[1]:.1f}%",
        ),
        (
            "F gains little, and the bootstrap is best",
            "mean distance from 5% above, T of 60 or more: "
            + ", ".join(f"`{test}` {nearest[test]:.1f}" for test in tests),
        ),
    ]
    h = size.query("design == 'h' and nobs == 60 and tested == 1").iloc[0]
    return [
        "### Size",
        "Percent of true nulls rejected at 5%. The null sets one to three loadings of "
        "the first relation to zero. Designs (h), (n) and (s) are the paper's "
        "artificial ones of VAR order 3.",
        markdown(pd.DataFrame(rows, columns=columns)),
        "The paper's results are graphs, so ours are set beside its text. The first "
        "four rows draw on (a)-(e) with all three nulls and six sample sizes.",
        markdown(pd.DataFrame(claims, columns=["Paper", "Ours"])),
        "The patterns agree, with one gap that we cannot explain: our LR test still "
        f"rejects {long.query('nobs == 200')['lr'].mean():.1f}% on average at T = 200, "
        "more than the paper suggests. The bootstrap is not exact either: it rejects "
        f"{h['bootstrap']:.0f}% in (h) at T = 60.",
    ]


def _power(power):
    rows = [
        [
            "triangular" if triangular else "cyclic",
            tested,
            nobs,
            *(f"{a:.0f} / {b:.0f}" for a, b in part[["bootstrap", "adjusted"]].values),
        ]
        for (tested, nobs, triangular), part in power.groupby(
            ["tested", "nobs", "triangular"], sort=False
        )
    ]
    steps = [f"b = {b:g}" for b in power.index.unique("b")]
    return [
        "### Power",
        "Design (s), with the second loading of the first relation at b/√T: "
        "percent rejected by the bootstrap / by the size-adjusted LR test, on the same "
        "samples. The paper finds the two equal for one zero and the bootstrap ahead "
        "for three, but does not print how it identifies three relations. Ours are "
        "`(1,-1,0,*)`, `(0,1,-1,*)`, `(0,0,1,*)` (triangular, the main one) and "
        "`(1,-1,0,*)`, `(*,1,-1,0)`, `(0,*,1,-1)` (cyclic). At b = 0 the null is true.",
        markdown(pd.DataFrame(rows, columns=["Identification", "Zeros", "T", *steps])),
        "The equality holds under the triangular scheme. **Under the cyclic one the "
        "bootstrap loses most of its power against one zero.** There the fit under a "
        "false null gives up a relation instead of the loading: it has a further root "
        "near 1, and samples drawn from it have much larger critical values. With "
        "three zeros, read the bootstrap's lead beside the column b = 0: the LR test "
        "is adjusted to its size, and the bootstrap is not.",
    ]


def report(fits, results, reps, seed):
    size, power = results["size"], results["power"]
    few, fewest = size["reps"].min(), power["reps"].min()
    failed = sum(part["failed"].sum() for part in results.values())
    return [
        "## Brüggemann (2002)",
        f"`python replication/brueggemann.py --uk-m1 FILE --reps {reps} --seed "
        f"{seed}`. Rank 1 has {reps:,} samples and 199 bootstrap draws (paper: 1,000 "
        f"and 200); the standard error of a size of 5% is {_error(5, reps):.1f} "
        f"points. Ranks 2 and 3 are scaled down to 99 draws, with {few} samples for "
        f"size ({_error(5, few):.1f} points) and {fewest} for power (at most "
        f"{_error(50, fewest):.1f}). Samples in which a test failed: {failed}. T "
        "counts the observations after the presample. The paper does not say how "
        "samples start: (a)-(e) start where "
        f"the data do, and the artificial designs after a burn-in of {BURN}.",
        *_designs(fits),
        *_size(results["grid"], size),
        *_power(power),
    ]


def main():
    options = arguments(__doc__, REPS, uk_m1=DATA)
    if options.uk_m1 is None:
        sys.exit(f"The designs are estimated from data. Pass --uk-m1 with {DATA}.")
    fits = money_demand(read(options.uk_m1))
    results = simulate(fits, options.reps, options.seed, options.jobs)
    write(
        options.out, "brueggemann", *report(fits, results, options.reps, options.seed)
    )


if __name__ == "__main__":
    main()
