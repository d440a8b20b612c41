"""Studentised bands for structural responses, tried on the Canadian process.

    python replication/structural_studentised.py --canada canada.csv

Each draw is divided by the width of its own band, from a nested bootstrap.
"""

import warnings

import numpy as np
import pandas as pd
from bands_designs import HORIZON, canadian, from_fit, responses
from common import arguments, markdown, write
from joblib import Parallel, delayed
from structural import LABOUR_MARKET, true_effects

from cointsel.simulation import VECMProcess

NOBS, DRAWS = 60, 39


def estimated(fit, reference, seed, reps=DRAWS):
    """Return the responses and their band, with shocks signed like ``reference``."""
    model = fit.structural(**LABOUR_MARKET, reps=reps, rng=seed)
    signs = np.sign(np.linalg.solve(reference, model.impact).diagonal())
    irf = model.irf(HORIZON)
    band = np.sort(np.array(irf.conf_int()) * signs, axis=0)
    return irf.irfs * signs, band


def one_sample(x, design, seed):
    """Return the coverage of our band and of the studentised one, and their ratio."""
    warnings.simplefilter("ignore")
    impact = true_effects(design, LABOUR_MARKET)[0]
    truth = responses(design.alpha, design.beta, design.gamma, impact)
    fit = design.fit(x)
    estimate, (lower, upper) = estimated(fit, impact, seed, 199)
    free = lower < upper
    scale = np.ptp(estimated(fit, impact, seed)[1], axis=0)[free]
    ratios = []
    for draw in VECMProcess.from_results(fit, check=False).simulate(
        len(x), DRAWS, rng=seed
    ):
        again, band = estimated(design.fit(draw), estimate[0], seed)
        ratios.append(np.abs(again - estimate)[free] / np.ptp(band, axis=0)[free])
    half = np.quantile(ratios, 0.95, axis=0, method="weibull") * scale
    return (
        np.mean(((lower <= truth) & (truth <= upper))[free]),
        np.mean(np.abs(estimate - truth)[free] <= half),
        np.median(2 * half / (upper - lower)[free]),
    )


def main():
    """Run the study, and write its table."""
    args = arguments(__doc__, 100, canada="the Canadian data of Lütkepohl and Krätzig")
    design = from_fit(canadian(args.canada))
    samples = enumerate(design.samples(NOBS, args.reps, args.seed))
    tasks = (delayed(one_sample)(x, design, [args.seed, i]) for i, x in samples)
    found = np.array(Parallel(args.jobs)(tasks))
    error = 100 * found.std(axis=0, ddof=1) / np.sqrt(args.reps)
    row = [f"{100 * found[:, i].mean():.1f} ({error[i]:.1f})" for i in (0, 1)]
    header = ["bias-corrected (ours)", "studentised, symmetric", "ratio of widths"]
    write(
        args.out,
        "structural_studentised",
        "## Studentised bands for structural responses",
        "`python replication/structural_studentised.py --canada canada.csv`, with "
        f"{args.reps} samples of {NOBS} observations from the Canadian process and "
        f"seed {args.seed}. The table has the coverage of 95% bands in percent, with "
        f"standard errors. The studentised bands have {DRAWS} draws, each scaled by a "
        f"nested bootstrap of {DRAWS}; only the script has them.",
        markdown(
            pd.DataFrame([[*row, f"{np.median(found[:, 2]):.2f}"]], columns=header)
        ),
    )


if __name__ == "__main__":
    main()
