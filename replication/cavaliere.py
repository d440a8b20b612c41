"""Cavaliere, De Angelis and Fanelli (2017): the rank of a partial system.

    python replication/cavaliere.py

It needs no outside file. --reps counts the samples for each covariance matrix.
"""

from itertools import product

import numpy as np
import pandas as pd
from common import arguments, markdown, write
from scipy import linalg, stats

import cointsel
from cointsel.simulation import VECMProcess, monte_carlo

N, BURN, PRINTED_REPS = 7, 200, 5000
TABLES, LENGTHS, MODELLED = (1, 2, 3, 4), (100, 200, 1000), (2, 3, 4, 7)
RULES = {"bic": "BIC", "hqic": "HQ", "trace": "Trace"}
ADDED = {"pic": "PIC", "bootstrap": "Bootstrap"}
COVARIANCES = 20
# Table 4 once more, with an inferred recipe for its correlations.
REPAIRED = 5
BOOTSTRAP_LENGTH, BOOTSTRAP_DRAWS, BOOTSTRAP_THINNING = 100, 199, 25

# Percent correct by table and T: a list for each of MODELLED, in the order of RULES.
PRINTED = {
    (1, 100): [
        [96.8, 71.9, 79.1],
        [95.6, 57.9, 70.7],
        [94.8, 50.2, 62.1],
        [86.7, 48.8, 44.4],
    ],
    (1, 200): [
        [99.7, 89.7, 88.9],
        [99.8, 82.7, 84.2],
        [99.9, 81.0, 82.4],
        [100.0, 83.5, 75.3],
    ],
    (1, 1000): [
        [100.0, 98.2, 93.9],
        [100.0, 96.8, 93.0],
        [100.0, 97.1, 91.9],
        [100.0, 98.6, 91.1],
    ],
    (2, 100): [
        [41.4, 69.5, 69.3],
        [33.4, 57.2, 62.1],
        [27.7, 52.5, 57.9],
        [85.2, 49.7, 45.5],
    ],
    (2, 200): [
        [80.1, 89.6, 88.4],
        [71.1, 84.0, 85.4],
        [63.2, 83.0, 81.8],
        [100.0, 82.8, 74.0],
    ],
    (2, 1000): [
        [100.0, 97.6, 93.6],
        [100.0, 96.7, 92.9],
        [100.0, 97.1, 91.9],
        [100.0, 98.6, 91.3],
    ],
    (3, 100): [
        [20.8, 73.7, 65.8],
        [24.1, 67.9, 61.1],
        [16.8, 57.4, 56.9],
        [46.9, 56.2, 58.7],
    ],
    (3, 200): [
        [62.8, 97.1, 97.3],
        [74.1, 89.2, 89.1],
        [63.8, 84.6, 86.1],
        [98.9, 84.4, 82.4],
    ],
    (3, 1000): [
        [100.0, 100.0, 100.0],
        [100.0, 97.8, 94.5],
        [100.0, 96.6, 94.1],
        [100.0, 98.0, 92.8],
    ],
    (4, 100): [
        [39.7, 58.5, 57.5],
        [46.4, 53.1, 58.1],
        [51.9, 49.6, 55.4],
        [97.1, 42.9, 38.7],
    ],
    (4, 200): [
        [49.1, 68.4, 66.5],
        [59.7, 71.7, 71.6],
        [67.6, 73.5, 73.2],
        [99.8, 79.9, 70.5],
    ],
    (4, 1000): [
        [76.9, 87.1, 84.2],
        [88.1, 92.2, 87.7],
        [93.9, 93.3, 87.3],
        [100.0, 95.7, 84.1],
    ],
}

# Johansen's (1996) 5% value for six trends and a restricted constant.
JOHANSEN_SIX = 101.84


def repaired_correlations(rng):
    """Draw uniform correlations, and make the matrix's eigenvalues positive."""
    upper = np.triu(rng.uniform(-1, 1, (N, N)), 1)
    values, vectors = np.linalg.eigh(np.eye(N) + upper + upper.T)
    return vectors * np.sqrt(np.abs(values))


def covariance(table, rng):
    """Draw the shocks' covariance, which the paper describes but does not print."""
    if table < 4:
        rotation = stats.ortho_group.rvs(N, random_state=rng)
        return rotation * np.abs(rng.standard_normal(N)) @ rotation.T
    # Scaling a Wishart matrix of N + 1 degrees of freedom gives uniform correlations,
    # conditional on their being positive definite.
    factor = rng.standard_normal((N, N + 1))
    if table == REPAIRED:
        factor = repaired_correlations(rng)
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    factor *= np.sqrt((1 - 0.1 * np.arange(N)) / (1 - 0.05 - 0.94))[:, None]
    return factor @ factor.T


def parameters(table, draw, seed=0):
    """Return alpha, beta, gamma and sigma; Tables 1 to 3 share each sigma."""
    c = 0 if table == 1 else 0.75  # the feedback to the conditioning series
    alpha, beta = [[-0.4, 0, 0, 0, c, c / 2, c / 3]], [[1, 0, 0, 0, 0, 0, 0]]
    if table == 3:
        alpha.append([0.2, 0, 0, 0, -0.5, -0.3, 0.25])
        beta.append([0, 0, 0, 0, 0, 1, -1])
    sigma = covariance(table, np.random.default_rng([seed, draw]))
    return np.transpose(alpha), np.transpose(beta), 0.5 * np.eye(N), sigma


def process(table, draw, seed=0):
    shocks = "garch" if table >= 4 else "gaussian"
    return VECMProcess(
        *parameters(table, draw, seed), shocks=shocks, garch=(0.05, 0.94)
    )


def _given_rest(moments, kept):
    """Return the covariance of the first ``kept`` variables given the others."""
    return np.linalg.inv(np.linalg.inv(moments)[:kept, :kept])


def weakest_eigenvalue(table, modelled, draw, seed=0):
    """Return the limit of the smallest eigenvalue that belongs to a relation."""
    alpha, beta, gamma, sigma = parameters(table, draw, seed)
    r = alpha.shape[1]
    # The relations and the changes together follow a stationary VAR(1).
    impact = np.vstack([beta.T, np.eye(N)])
    transition = impact @ np.hstack([alpha, gamma])
    transition[:r, :r] += np.eye(r)
    state = linalg.solve_discrete_lyapunov(transition, impact @ sigma @ impact.T)
    relations = _given_rest(state, r)
    cross = alpha @ relations
    joint = np.block([[relations, cross.T], [cross, cross @ alpha.T + sigma]])
    partial = _given_rest(joint, r + modelled)
    return 1 - linalg.eigvalsh(_given_rest(partial, r), partial[:r, :r])[-1]


def simulate(table, length, modelled, reps, draws, seed=0, **options):
    """Return the percent under, correct and over, for each covariance and rule."""
    frames = []
    for draw in range(draws):
        truth = process(table, draw, seed)
        study = monte_carlo(
            truth,
            "rank",
            length + 2,
            reps=reps,
            burn=BURN,
            deterministic="ci",
            conditioning=truth.names[modelled:] or None,
            rng=np.random.SeedSequence([seed, draw, table, length, modelled]),
            progress=False,
            **options,
        )
        shares = 100 * study.frequencies
        error = np.sign(shares.columns.to_numpy(int) - truth.coint_rank)
        sides = {"under": -1, "correct": 0, "over": 1}
        frames.append(
            pd.DataFrame(
                {k: shares.loc[:, error == v].sum(axis=1) for k, v in sides.items()}
            )
        )
    return pd.concat(frames, keys=range(draws), names=["draw"])


def simulate_all(reps, seed=0, jobs=1):
    """Run every cell, with ``reps`` samples for each covariance."""
    cells = {}
    for table, length in PRINTED:
        for modelled in MODELLED:
            cell = table, length, modelled
            cells[cell] = simulate(*cell, reps, COVARIANCES, seed, n_jobs=jobs)
            if length == BOOTSTRAP_LENGTH:
                resampled = simulate(
                    *cell,
                    bootstrap_samples(reps),
                    COVARIANCES,
                    seed,
                    n_jobs=jobs,
                    bootstrap="wild" if table == 4 else "iid",
                    bootstrap_reps=BOOTSTRAP_DRAWS,
                )
                cells[cell] = pd.concat(
                    [cells[cell], resampled.query("rule == 'bootstrap'")]
                )
    return pd.concat(cells, names=["table", "length", "modelled"])


def report_inferred(results, reps, seed):
    """Write up two readings that close the gaps in the partial systems."""
    theirs, gaps = printed(), []
    for length, modelled in product(LENGTHS, MODELLED[:-1]):
        ours = simulate(REPAIRED, length, modelled, 1, 2 * reps, seed)["correct"]
        gaps += list(
            (ours.groupby("rule").mean() - theirs[4, length, modelled]).dropna()
        )
    short = f"table == 3 and length < 1000 and modelled < {N}"
    both = results.query(short)["correct"].reset_index("draw")
    both = both.join(theirs.rename("printed"), how="inner")
    below = (both["correct"] < both["printed"]).groupby(theirs.index.names).mean()
    return [
        "### Inferred readings",
        "Footnote 11 draws the correlations of Table 4 independently from U(-1, 1), "
        "which for seven series hardly ever gives a valid matrix. Above we condition "
        "on validity. If instead the eigenvalues are made absolute, the matrix "
        f"rescaled and a new one drawn for each of {2 * reps} samples, the mean "
        f"absolute gap in the partial systems is {np.abs(gaps).mean():.1f} points. "
        "This recipe was found by search, and others may fit too.",
        "In Tables 2 and 3 the paper has one unprinted matrix, and we a mean. In the "
        "median cell of Table 3's partial systems at T = 100 and 200, the printed "
        f"figure exceeds that of {100 * below.median():.0f}% of our matrices. A matrix "
        "chosen to match would be a fit and no replication, so we choose none.",
    ]


def bootstrap_samples(reps):
    return max(reps // BOOTSTRAP_THINNING, 1)


def with_johansen_value(reps, seed=0):
    """Return the true size of Johansen's value, and the percent correct that it gives.

    The samples are those of the full system in Table 1 at T = 1000.
    """
    size = float(cointsel.rank_pvalue(JOHANSEN_SIX, 6, deterministic="ci"))
    cell = simulate(1, 1000, N, reps, COVARIANCES, seed, signif=size)
    return size, cell["correct"].xs("trace", level="rule").mean()


def printed():
    """Return the paper's percent correct by table, length, modelled series and rule."""
    cells = {
        (table, length, modelled, rule): value
        for (table, length), rows in PRINTED.items()
        for modelled, row in zip(MODELLED, rows, strict=True)
        for rule, value in zip(RULES, row, strict=True)
    }
    return pd.Series(cells).rename_axis(["table", "length", "modelled", "rule"])


def compare(results):
    """Set the mean and range over covariances beside the printed percent correct."""
    theirs = printed()
    ours = results["correct"].groupby(theirs.index.names).agg(["mean", "min", "max"])
    ours = ours.reindex(theirs.index).assign(printed=theirs)
    slack = 2 * np.sqrt(theirs * (100 - theirs) / PRINTED_REPS)
    ours["outside"] = (theirs + slack < ours["min"]) | (theirs - slack > ours["max"])
    return ours


def report(results, reps, seed, johansen):
    """Write up the frame of ``simulate_all``."""
    both = compare(results)
    rows = []
    for table, modelled in product(TABLES, MODELLED):
        row = {"Table": table, "Modelled": modelled}
        for (rule, name), length in product(RULES.items(), LENGTHS):
            cell = both.loc[table, length, modelled, rule]
            mark = "†" if cell["outside"] else ""
            row[f"{name}, {length}"] = (
                f"{cell['mean']:.0f} ({cell['printed']:.0f}){mark}"
            )
        rows.append(row)
    beside = pd.DataFrame(rows)
    flat = results.reset_index()
    flat["system"] = np.where(flat["modelled"] == N, "full", "partial")
    means = flat.groupby(["length", "table", "system", "rule"])[list(results)].mean()
    sides = pd.DataFrame(
        [
            {"Table": table, "System": system}
            | {
                name: " / ".join(
                    f"{v:.0f}" for v in means.loc[BOOTSTRAP_LENGTH, table, system, rule]
                )
                for rule, name in (RULES | ADDED).items()
            }
            for table in TABLES
            for system in ("partial", "full")
        ]
    )

    def span(side, query):
        values = means.query(query)[side]
        return f"{values.min():.0f} to {values.max():.0f}%"

    def gap(query):
        cells = both.query(query)
        return f"{(cells['mean'] - cells['printed']).abs().mean():.1f}"

    def by_length(draw):
        cells = (results.loc[(3, t, 2, draw, "bic"), "correct"] for t in LENGTHS)
        return ", ".join(f"{cell:.0f}" for cell in cells)

    weakest = np.array([weakest_eigenvalue(3, 2, d, seed) for d in range(COVARIANCES)])
    printed_bic = ", ".join(f"{PRINTED[3, t][0][0]:.0f}" for t in LENGTHS)
    long = both.loc[1, 1000, N, "trace"]
    few = COVARIANCES * bootstrap_samples(reps)
    endogenous = "length == 100 and table > 1 and system == 'partial' and rule == "
    return [
        "## Cavaliere, De Angelis and Fanelli (2017)",
        f"`python replication/cavaliere.py`, seed {seed}. Of seven series the "
        "first 2, 3 or 4 are modelled given the rest, or all 7 are. The conditioning "
        "series are weakly exogenous in Table 1 and not in Table 2; Table 3 adds a "
        "second relation among them; Table 4 is Table 2 with GARCH shocks. Tests are "
        "at 5%, with a restricted constant and the true lag.",
        "The paper uses a random covariance matrix that it does not print, so only "
        f"patterns can agree. We draw {COVARIANCES} matrices as it describes (reading "
        f"its truncated normal as half-normal) and {reps:,} samples for each; the "
        f"paper has {PRINTED_REPS:,}. Given the matrices, our averages have a standard "
        f"error of at most {50 / np.sqrt(COVARIANCES * reps):.1f} points.",
        "### Percent correct",
        "Columns give the rule and T. Cells hold our average, then the printed figure "
        "in parentheses. A † marks a printed figure that is more than two of its "
        "standard errors outside the range over our matrices.",
        markdown(beside),
        f"The mean absolute gap is {gap('table == 1')} points in Table 1 and "
        f"{gap(f'table > 1 and modelled == {N}')} in the other full systems. In the "
        "partial systems without weak exogeneity the averages do not match: the gap "
        "is "
        + ", ".join(
            f"{gap(f'table == {t} and modelled < {N}')} in Table {t}"
            for t in TABLES[1:]
        )
        + f". Still, {(~both['outside']).sum()} of the {len(both)} printed figures "
        "have no †, because the ranges are wide. Conditioning mixes the loadings of "
        "the other series into those of the modelled ones, with weights set by the "
        "covariance, which can thus all but hide a relation. In Table 3 with two "
        "series modelled, the limit of the second eigenvalue runs from "
        f"{weakest.min():.3f} to {weakest.max():.3f} over our matrices, with a median "
        f"of {np.median(weakest):.3f}. At the three values of T, BIC is correct in "
        f"{by_length(weakest.argmin())}% of samples at the bottom of that range and in "
        f"{by_length(weakest.argmax())}% at the top (printed: {printed_bic}%). The "
        "paper's matrix appears to be a favourable one for Table 3.",
        "The paper's critical values come from older tables and are lower than the "
        "package's, so its trace test overstates the rank more often. Johansen's "
        f"(1996) {JOHANSEN_SIX} for six trends has a size of {johansen[0]:.1%} by our "
        "table. At that size the full system of Table 1 with T = 1000 gives "
        f"{johansen[1]:.1f}% correct instead of {long['mean']:.1f}% (printed: "
        f"{long['printed']:.1f}%).",
        "### The errors at T = 100, with PIC and the bootstrap",
        "Cells hold the percent of samples with the rank too low / correct / too high; "
        "partial systems are averaged. The paper has neither PIC nor the bootstrap. "
        f"The bootstrap trace test ({BOOTSTRAP_DRAWS} draws; wild in Table 4, "
        f"otherwise iid) is scaled down to {few:,} samples for each system, a standard "
        f"error of at most {50 / np.sqrt(few):.1f} points.",
        markdown(sides),
        "The asymptotic trace test overstates the rank in "
        + span("over", "length == 100 and rule == 'trace'")
        + " of samples and the bootstrap in "
        + span("over", "length == 100 and rule == 'bootstrap'")
        + "; in return the bootstrap understates it in "
        + span("under", "length == 100 and rule == 'bootstrap'")
        + ". In partial systems without weak exogeneity the rank is understated in "
        + span("under", endogenous + "'bic'")
        + " of samples by BIC, "
        + span("under", endogenous + "'pic'")
        + " by PIC and "
        + span("under", endogenous + "'hqic'")
        + " by HQ. That is the paper's case for HQ, whose price is to overstate the "
        "rank in "
        + span("over", "length == 100 and system == 'partial' and rule == 'hqic'")
        + " of samples in partial systems. PIC is correct in "
        + span("correct", "length == 200 and system == 'full' and rule == 'pic'")
        + " of samples in full systems at T = 200, but in partial ones even T = 1000 "
        "gives "
        + span("correct", "length == 1000 and system == 'partial' and rule == 'pic'")
        + ".",
    ]


def main():
    args = arguments(__doc__, 250)
    results = simulate_all(args.reps, args.seed, args.jobs)
    johansen = with_johansen_value(args.reps, args.seed)
    blocks = report(results, args.reps, args.seed, johansen)
    write(
        args.out, "cavaliere", *blocks, *report_inferred(results, args.reps, args.seed)
    )


if __name__ == "__main__":
    main()
