"""Measure the size of the residual tests, with seasons, exog and impulse dummies.

    python replication/diagnostics.py

It needs no outside file.
"""

from dataclasses import dataclass, field

import common
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

import cointsel

ALPHA, BETA = np.array([-0.4, 0.2, 0, 0]), np.array([1, -1, 0.5, 0])
GAMMA, SIGMA = np.outer([0.5, 0.4, 0.3, 0.2], [0.6, 0.3, 0.3, 0.2]), np.eye(4) + 0.5
BURN = 50
TESTS = {
    "lm": "LM",
    "portmanteau": "portmanteau",
    "textbook": "textbook df",
    "normality": "normality",
    "arch": "ARCH",
}


def no_exog(nobs, rng):
    return np.empty((nobs, 0))


def noise(nobs, rng):
    return rng.standard_normal((nobs, 2))


def persistent(nobs, rng):
    return rng.standard_normal((nobs, 2)).cumsum(axis=0)


def outliers(nobs, rng):
    """Return impulses of five standard deviations, in one period out of twenty."""
    dates = rng.choice(np.arange(2, nobs), nobs // 20, replace=False)
    return 5 * np.eye(nobs)[:, dates]


@dataclass
class Design:
    """How to draw exog, and which model to fit."""

    exog: object = no_exog
    options: dict = field(default_factory=dict)
    model: type = cointsel.PartialVECM
    restrictions: tuple = ()


DESIGNS = {
    "plain": Design(),
    "4 seasons": Design(options={"seasons": 4}),
    "12 seasons": Design(options={"seasons": 12}),
    "4 seasons, white-noise exog": Design(noise, {"seasons": 4}),
    "4 seasons, random-walk exog": Design(persistent, {"seasons": 4}),
    "impulse dummies": Design(outliers),
    "partial, 4 seasons, exog": Design(noise, {"seasons": 4, "conditioning": [2, 3]}),
    "restricted loadings": Design(restrictions=("alpha[y3] = 0; alpha[y4] = 0",)),
    "short-run rank 1": Design(
        options={"short_run_rank": 1}, model=cointsel.ReducedRankVECM
    ),
}


def simulate(exog, rng):
    """Draw levels in whose equations exog has standard normal coefficients."""
    shocks = rng.standard_normal((BURN + len(exog), 4)) @ np.linalg.cholesky(SIGMA).T
    shocks[BURN:] += exog @ rng.standard_normal((exog.shape[1], 4))
    level, change, levels = np.zeros(4), np.zeros(4), []
    for shock in shocks:
        change = ALPHA * (BETA @ level) + GAMMA @ change + shock
        level = level + change
        levels.append(level)
    return np.array(levels[BURN:])


def pvalues(design, nobs, rng):
    exog = design.exog(nobs, rng)
    options = {"coint_rank": 1, "deterministic": "co", **design.options}
    model = design.model(
        simulate(exog, rng), exog=exog if exog.size else None, **options
    )
    fit = model.fit(*design.restrictions)
    table = fit.diagnostics().table
    found = dict(table["pvalue"])
    # The textbook's degrees of freedom, for the models that it covers.
    if fit.neqs == 4 and not design.restrictions and design.model is Design.model:
        lags, statistic = table.loc["portmanteau", ["lags", "statistic"]]
        found["textbook"] = stats.chi2.sf(statistic, 16 * lags - 16 - 4)
    return found


def sizes(name, nobs, reps, seed):
    """Return how often each test rejects a correct model at 5%."""
    rng = np.random.default_rng([seed, nobs, list(DESIGNS).index(name)])
    draws = pd.DataFrame([pvalues(DESIGNS[name], nobs, rng) for _ in range(reps)])
    return (draws < 0.05).mean()


def main():
    args = common.arguments(__doc__, reps=1000)
    cells = [(name, nobs) for name in DESIGNS for nobs in (60, 300)]
    results = Parallel(args.jobs)(
        delayed(sizes)(*cell, args.reps, args.seed) for cell in cells
    )
    rows = [
        [*cell, *(f"{100 * size[test]:.1f}" if test in size else "" for test in TESTS)]
        for cell, size in zip(cells, results, strict=True)
    ]
    common.write(
        args.out,
        "diagnostics",
        "## The residual tests",
        f"`python replication/diagnostics.py`, with {args.reps:,} samples and seed "
        f"{args.seed}. Figures are the percentage of correct models that "
        "`diagnostics()` rejects at 5%, with its default lags; near 5 their standard "
        f"error is {100 * np.sqrt(0.0475 / args.reps):.1f}. The process has four "
        "series, one relation and one lagged difference. *Textbook df* refers the same "
        "portmanteau statistic to degrees of freedom that ignore seasons and `exog`.",
        common.markdown(
            pd.DataFrame(rows, columns=["model", "observations", *TESTS.values()])
        ),
    )


if __name__ == "__main__":
    main()
