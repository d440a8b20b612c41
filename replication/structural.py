"""Measure the bands of structural models, and the test of over-identification.

    python replication/structural.py --canada canada.csv

Without the file, the Canadian process is left out.
"""

import warnings

import common
import numpy as np
import pandas as pd
from bands_designs import (
    CANADA_HELP,
    HORIZON,
    canadian,
    covers,
    danish,
    designs,
    from_fit,
    responses,
)
from joblib import Parallel, delayed
from scipy.linalg import null_space

BAND_REPS, TEST_REPS = 199, 99
# The zeros of Lütkepohl and Krätzig (2004), as (series, shock), and the one they test.
LABOUR_MARKET = {
    "impact": [(3, 1)],
    "long_run": [(0, 1), (0, 2), (0, 3), (1, 3), (2, 3), (3, 3)],
}
LABOUR_SUPPLY = LABOUR_MARKET | {"long_run": [*LABOUR_MARKET["long_run"], (2, 2)]}
IMPACT_ONLY = {"impact": [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3), (2, 0)]}


def permanent_and_transitory(n, rank):
    """Write out the default scheme for n series."""
    trends = n - rank
    long_run = [(i, j) for j in range(n) for i in range(j if j < trends else n)]
    impact = [(i, j) for j in range(trends, n) for i in range(trends, j)]
    return {"impact": impact, "long_run": long_run}


def true_effects(design, zeros):
    """Return the impact and long-run matrices under zeros that identify exactly."""
    n = len(design.sigma)
    alpha_perp, beta_perp = null_space(design.alpha.T), null_space(design.beta.T)
    total = np.eye(n) - design.gamma.reshape(n, -1, n).sum(axis=1)
    xi = beta_perp @ np.linalg.inv(alpha_perp.T @ total @ beta_perp) @ alpha_perp.T
    factor = np.linalg.cholesky(design.sigma)
    rows = [[] for _ in range(n)]
    for kind, effects in ("impact", factor), ("long_run", xi @ factor):
        for series, shock in zeros[kind]:
            rows[shock].append(effects[series] / np.linalg.norm(effects[series]))
    columns = {}
    for shock in sorted(range(n), key=lambda shock: -len(rows[shock])):
        (columns[shock],) = null_space([*rows[shock], *columns.values()], 1e-9).T
    impact = factor @ np.column_stack([columns[shock] for shock in range(n)])
    return impact, xi @ impact


def hits(x, design, zeros, reps, seed):
    """Return the share of each kind of band that covers the truth in one sample."""
    impact, long_run = true_effects(design, zeros)
    with warnings.catch_warnings():
        # Samples with an explosive estimate count like any other.
        warnings.simplefilter("ignore", UserWarning)
        model = design.fit(x).structural(**zeros, reps=reps, rng=seed)
        # The sign of a shock is a convention, so the truth takes the estimate's.
        signs = np.sign(np.linalg.solve(impact, model.impact).diagonal())
        theta = responses(design.alpha, design.beta, design.gamma, impact * signs)
        variance = (theta[:-1] ** 2).cumsum(axis=0).swapaxes(0, 1)
        shares = (variance / variance.sum(axis=-1, keepdims=True)).round(12)
        kinds = [
            (model.irf(HORIZON).conf_int(), theta),
            (model.conf_int(), impact * signs),
            (model.conf_int(long_run=True), long_run * signs),
            (model.fevd(HORIZON).conf_int(), shares),
        ]
    return [
        covers(band, truth)[np.asarray(band[0] < band[1])].mean()
        for band, truth in kinds
    ]


def coverage(design, zeros, nobs, reps, seed, jobs=1):
    """Return :func:`hits` for each sample."""
    return np.array(
        Parallel(jobs)(
            delayed(hits)(x, design, zeros, BAND_REPS, [seed, i])
            for i, x in enumerate(design.samples(nobs, reps, seed))
        )
    )


def pvalues(x, design, zeros, reps, seed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        model = design.fit(x).structural(**zeros)
    test = model.test_overidentification(reps=reps, rng=seed)
    return test.chi2_pvalue, test.pvalue


def rejections(design, zeros, nobs, reps, seed, jobs=1, bootstrap_reps=TEST_REPS):
    """Return how often the chi-squared and the bootstrap test reject at 5%."""
    found = Parallel(jobs)(
        delayed(pvalues)(x, design, zeros, bootstrap_reps, [seed, i])
        for i, x in enumerate(design.samples(nobs, reps, seed))
    )
    return np.mean(np.array(found) <= 0.05, axis=0)


def under_null(fit, zeros):
    """Return the fitted process, with the covariance that meets the zeros."""
    impact = fit.structural(**zeros).impact.to_numpy()
    return from_fit(fit)._replace(sigma=impact @ impact.T)


def coverage_table(args):
    rows, errors = [], []
    for nobs in 60, 200:
        for name, design in designs(args.canada).items():
            zeros = permanent_and_transitory(*design.alpha.shape)
            if name == "Canadian":
                zeros = LABOUR_MARKET
            found = 100 * coverage(design, zeros, nobs, args.reps, args.seed, args.jobs)
            rows.append([name, nobs, *(f"{mean:.1f}" for mean in found.mean(axis=0))])
            errors.append(found.std(axis=0) / np.sqrt(args.reps))
    kinds = ["responses", "impact", "long run", "variance shares"]
    table = pd.DataFrame(rows, columns=["process", "observations", *kinds])
    return table, np.max(errors)


def rejection_table(args):
    cases = [
        ("Danish", "on impact only", danish(), IMPACT_ONLY),
        ("Danish", "long run too", danish(), LABOUR_SUPPLY),
    ]
    if args.canada:
        cases.append(("Canadian", "long run too", canadian(args.canada), LABOUR_SUPPLY))
    rows = []
    for name, kind, fit, zeros in cases:
        for nobs in 80, 400:
            options = args.seed, args.jobs
            size = rejections(under_null(fit, zeros), zeros, nobs, args.reps, *options)
            power = rejections(from_fit(fit), zeros, nobs, args.reps // 4, *options)[1]
            cells = [f"{100 * share:.1f}" for share in size]
            rows.append([name, kind, nobs, *cells, f"{100 * power:.0f}"])
    columns = ["process", "zeros", "observations", "size, χ²", "size, bootstrap"]
    return pd.DataFrame(rows, columns=[*columns, "power, bootstrap"])


def application(path, seed):
    model = canadian(path).structural(**LABOUR_SUPPLY)
    test = model.test_overidentification(reps=4999, rng=seed, progress=False)
    return (
        "In the Canadian data, the zero on the lasting effect of labour supply on "
        f"unemployment has LR = {test.statistic:.2f}. Its χ² p-value is "
        f"{test.chi2_pvalue:.3f}; from 4,999 bootstrap replications it is "
        f"{test.pvalue:.2f}."
    )


def main():
    args = common.arguments(__doc__, reps=400, canada=CANADA_HELP)
    option = " --canada canada.csv" if args.canada else ""
    table, error = coverage_table(args)
    blocks = [
        "## Structural shocks",
        f"`python replication/structural.py{option}`, with {args.reps:,} samples and "
        f"seed {args.seed}. The processes are those of the section on bands.",
        "### Coverage",
        f"Coverage of 95% bands from {BAND_REPS} replications, in percent, averaged "
        f"over all elements that are not fixed, up to horizon {HORIZON}. The standard "
        f"errors are at most {error:.1f}. The Canadian process has the zeros of "
        "Lütkepohl and Krätzig (2004), and the others the default scheme. The true "
        "shocks are signed like the estimates.",
        common.markdown(table),
        "### The test of over-identification",
        f"Rejections at 5% of one zero too many, in percent, with {TEST_REPS} "
        "replications. For the size, the process is the fitted model with the "
        "covariance that meets the zeros; near 5 the standard error is "
        f"{100 * np.sqrt(0.0475 / args.reps):.1f}. For the power it keeps the fitted "
        "covariance, in a quarter as many samples.",
        common.markdown(rejection_table(args)),
    ]
    if args.canada:
        blocks.append(application(args.canada, args.seed))
    common.write(args.out, "structural", *blocks)


if __name__ == "__main__":
    main()
