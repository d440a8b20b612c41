"""Measure how often stated 95% intervals hold the truth, and 5% tests reject it.

    python replication/intervals.py

The processes are models fitted to the bundled data, so they are as hard as real ones.
"""

import warnings
from typing import NamedTuple

import common
import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import cointsel
from cointsel.datasets import load_danish, load_german, load_us_macro
from cointsel.simulation import VECMProcess

REPS, STEPS = 199, 12
MONEY = "beta[lrm] + beta[lry] = 0; beta[ibo] + beta[ide] = 0"
TWO_RELATIONS = [
    *["beta[lcons, 1] + beta[lgdp, 1] = 0", "beta[linv, 1] = 0"],
    *["beta[lcons, 2] = 0"],
]


class Family(NamedTuple):
    """A model to fit to the data, and how the samples drawn from it are treated."""

    data: pd.DataFrame
    options: dict
    restrictions: object = None
    misfit: dict | None = None
    calmer: bool = False

    def fit(self, data, **changes):
        options = {"deterministic": "ci", "coint_rank": 1} | self.options | changes
        if "short_run_rank" in options:
            return cointsel.ReducedRankVECM(data, **options).fit()
        return cointsel.VECM(data, **options).fit(self.restrictions)


def families():
    danish, german = load_danish(), load_german()
    us = load_us_macro()[["lcons", "linv", "lgdp"]][:120]
    seasonal, trending = {"seasons": 4}, {"deterministic": "co", "coint_rank": 2}
    return {
        "Danish": Family(danish, seasonal),
        "German": Family(german, {"seasons": 4, "k_ar_diff": 3}),
        "US, rank 2": Family(us, trending),
        "Danish, partial": Family(danish, {"conditioning": ["ibo", "ide"]}),
        "Danish, restricted": Family(danish, seasonal, MONEY),
        "US, over-identified": Family(us, trending, TWO_RELATIONS),
        "Danish, reduced rank": Family(danish, {"short_run_rank": 1}),
        "Danish, with a break": Family(danish, {"breaks": "1983Q1"}),
        "Danish, a lag too many": Family(danish, seasonal, misfit={"k_ar_diff": 2}),
        "Danish, a lag too few": Family(danish, seasonal, misfit={"k_ar_diff": 0}),
        "Danish, rank selected": Family(
            danish, seasonal, misfit={"coint_rank": "guarded"}
        ),
        "German, growing calmer": Family(
            german, {"seasons": 4, "k_ar_diff": 3}, calmer=True
        ),
    }


def simulate(family, truth, rng):
    """Return a sample and its future, with normal shocks."""
    process = VECMProcess.from_results(truth, check=False)
    first, rows = truth.k_ar, truth.nobs + STEPS
    sample = process.simulate(rows, rng=rng)
    if family.calmer:
        # The model is linear, so further shocks add a path of their own.
        extra = np.zeros((first + rows, truth.neqs))
        early = rng.multivariate_normal(extra[0], 15 * truth.sigma_u, rows // 5)
        extra[first : first + len(early)] = early
        for t in range(first, len(extra)):
            extra[t] += sum(a @ extra[t - i] for i, a in enumerate(truth.var_rep, 1))
        sample += extra[first:]
    sample.index = pd.period_range(family.data.index[first], periods=rows)
    return sample[:-STEPS], sample[truth.names][-STEPS:].to_numpy()


def share_held(sets, truth, free):
    true = np.asarray(truth).T.ravel()
    inside = (sets["lower"] <= true) & (true <= sets["upper"])
    if "gap_lower" in sets:
        inside &= ~((sets["gap_lower"] < true) & (true < sets["gap_upper"]))
    return inside[free].mean()


def one_sample(family, truth, seed):
    warnings.simplefilter("ignore", cointsel.CointselWarning)
    sample, future = simulate(family, truth, np.random.default_rng(seed))
    fit = family.fit(sample, **family.misfit or {})
    options = {
        "bootstrap": "wild" if family.calmer else "iid",
        "reps": REPS,
        "rng": seed,
    }
    row = {}
    for name, chosen in ("forecast, normal", {}), ("forecast", options):
        ends = fit.get_forecast(STEPS, **chosen).conf_int().to_numpy()
        lower, upper = np.split(ends, 2, axis=1)
        row[name] = ((lower < future) & (future < upper))[-1].mean()
    if fit.coint_rank != truth.coint_rank:
        return row
    sets, free = fit.intervals(**options), truth.stderr_coint.T.ravel() > 0
    errors = np.abs(fit.long_run - truth.long_run).to_numpy() <= 1.96 * fit.stderr_coint
    return row | {
        "β, normal": errors.T.ravel()[free].mean(),
        "β, χ²": share_held(
            fit.intervals(bootstrap=None).long_run, truth.long_run, free
        ),
        "β": share_held(sets.long_run, truth.long_run, free),
        "unbounded": np.isinf(sets.long_run["upper"]).any(),
        "α, normal": (
            np.abs(fit.alpha - truth.alpha) <= 1.96 * fit.stderr_alpha
        ).mean(),
        "α": share_held(sets.loadings, truth.alpha, slice(None)),
        "half-life": share_held(sets.half_life, truth.half_life, slice(None)),
    }


def coverage(family, reps, seed, jobs=1):
    """Return the mean of each column of :func:`one_sample`, in percent."""
    truth = family.fit(family.data)
    rows = Parallel(jobs)(
        delayed(one_sample)(family, truth, [seed, i]) for i in range(reps)
    )
    return 100 * pd.DataFrame(rows).astype(float).mean()


def false_alarms(kind, seed):
    """Test three unrelated random walks of 200 observations."""
    shocks, variance = np.random.default_rng(seed).standard_normal((200, 3)), 1.0
    if kind == "growing calmer":
        shocks[:40] *= 4
    for shock in shocks if kind == "GARCH" else []:
        shock *= np.sqrt(variance)
        variance = 0.02 + 0.25 * np.mean(shock**2) + 0.73 * variance
    model = cointsel.VECM(shocks.cumsum(axis=0), deterministic="ci", coint_rank=0)
    fit, wild = model.fit(), {"bootstrap": "wild", "reps": REPS, "rng": seed}
    tests = fit.diagnostics(**wild)
    return {
        "variance tests reject": 2 * tests.volatility["pvalue"].min() <= 0.05,
        "rank": model.rank_test().selected["guarded"] > 0,
        "rank, wild": model.rank_test(**wild).selected["guarded"] > 0,
        "LM": tests.table.loc["lm", "pvalue"] <= 0.05,
        "LM, wild": tests.table.loc["lm", "bootstrap_pvalue"] <= 0.05,
        "Granger": fit.test_granger_causality(0).pvalue <= 0.05,
        "Granger, wild": fit.test_granger_causality(0, **wild).pvalue <= 0.05,
    }


def main():
    args = common.arguments(__doc__, reps=400)
    table = pd.DataFrame(
        {
            name: coverage(family, args.reps, args.seed, args.jobs)
            for name, family in families().items()
        }
    ).T
    table.loc["mean"] = table.mean()
    columns = ["β, normal", "β, χ²", "β", "unbounded", "α, normal", "α", "half-life"]
    table = table[[*columns, "forecast, normal", "forecast"]].map("{:.0f}".format)
    alarms = {
        kind: pd.DataFrame(
            Parallel(args.jobs)(
                delayed(false_alarms)(kind, [args.seed, i]) for i in range(args.reps)
            )
        ).mean()
        for kind in ("constant", "GARCH", "growing calmer")
    }
    alarms = (100 * pd.DataFrame(alarms).T).map("{:.0f}".format)
    common.write(
        args.out,
        "intervals",
        "## Stated against true coverage",
        f"`python replication/intervals.py`, with {args.reps} samples, {REPS} "
        f"bootstrap replications and seed {args.seed}. Each process is a model fitted "
        "to bundled data, with normal shocks and the data's length (53 to 118 "
        "quarters). The table has the percent of 95% intervals that hold the truth, "
        f"with a standard error of about {100 * np.sqrt(0.0475 / args.reps):.0f} near "
        "95. The columns β, α and half-life are `intervals()`, and forecast is "
        f"`get_forecast(bootstrap=)` at {STEPS} steps. Normal and χ² are the "
        "asymptotic intervals. Unbounded is the percent of samples with such a set "
        "for β.",
        common.markdown(table.rename_axis("process").reset_index()),
        "Where the rank is selected, β, α and the half-life count only the samples in "
        "which it is right. With a wrong lag the true α is still that of the process. "
        "Growing calmer means shocks four times as large in the first fifth, and the "
        "wild bootstrap.",
        "False alarms of 5% tests, in percent, on three unrelated random walks of 200 "
        "observations. Rank is a guarded rank above 0.",
        common.markdown(alarms.rename_axis("variance").reset_index()),
    )


if __name__ == "__main__":
    main()
