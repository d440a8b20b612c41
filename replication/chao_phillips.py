"""Chao and Phillips (1999): the joint choice of lag and rank in eight experiments.

    python replication/chao_phillips.py

It needs no outside file.
"""

import numpy as np
import pandas as pd
from common import arguments, markdown, write
from scipy import linalg, stats

from cointsel import PICSelector
from cointsel.simulation import VECMProcess, monte_carlo

REPS, FITTED, MAXLAGS = 10_000, 150, 6
ROWS = FITTED + MAXLAGS + 1
RULES = ("pic", "bic", "aic")
EVENTS = ("correct", "rank too low", "rank too high", "lag wrong")

# alpha', beta', the lag matrix, and the upper triangle of the covariance by rows.
DESIGNS = {
    1: (
        [[-0.01, 0, 0.23]],
        [[1, -1.5, 0]],
        None,
        [0.64, 1.68, 1.36, 4.66, 5.17, 14.34],
    ),
    2: (
        [[-0.5, 0, -0.04]],
        [[1, 0.8, 0]],
        None,
        [3.25, -0.24, -0.074, 5.76, 0.048, 4.842],
    ),
    3: (
        [[0, 0, -0.2], [0.1, -0.05, 0.3]],
        [[1, 0, 0.05], [0, 1, 0]],
        None,
        [1.3, 0.99, 0.641, 0.81, 0.009, 5.85],
    ),
    4: (
        [[0, 0, 0.1], [0.1, -0.5, 0.2]],
        [[1, 0, -5], [0, 1, 0]],
        None,
        [9.61, -0.62, 0.155, 2, 0.018, 2.563],
    ),
    5: (
        [[0, -0.01, 0]],
        [[1, 0.25, 0.8]],
        np.diag([0.99, 0.9025, 0.99]),
        [2.25, 2.55, 1.95, 3.25, 2.81, 2.78],
    ),
    6: (
        [[0, 0.5, 0]],
        [[1, -0.5, 0.4]],
        [[0.02, 0, 0], [-0.5, 0.25, -0.2], [0, 0, 0.03]],
        [4, 3.6, 4.4, 3.4, 4.2, 5.24],
    ),
    # The paper prints -0.05 for the first loading; its roots belong to -0.005.
    7: (
        [[-0.005, 0, 0], [0, 0, -0.1]],
        [[1, 0, 6], [0, 1, 0.05]],
        np.diag([0.855, 0.99, 0.855]),
        [17.64, 10.08, 10.92, 6.4, 7.2, 8.24],
    ),
    8: (
        [[-0.25, 1.2, 0], [0, 0, 0.5]],
        [[1, 0, 0], [0, 1, -0.5]],
        [[0.25, 0, 0], [-1.2, 0.1, 0], [0, -0.5, 0.25]],
        [5.76, 10.08, -8.16, 18, -15.18, 13.9],
    ),
}

# Tables 1 to 8, summed to the count of each event under each rule.
PRINTED = {
    1: [(9811, 31, 157, 1), (9663, 7, 330, 0), (4179, 0, 5745, 191)],
    2: [(9966, 0, 34, 0), (9862, 0, 138, 0), (6166, 0, 3734, 173)],
    3: [(9400, 588, 12, 0), (9129, 250, 621, 0), (7082, 8, 2753, 226)],
    4: [(9900, 0, 100, 0), (9677, 0, 323, 0), (7939, 0, 1915, 172)],
    5: [(9248, 744, 8, 2), (7825, 43, 2132, 0), (834, 0, 9147, 301)],
    6: [(9963, 0, 37, 0), (9858, 0, 142, 0), (5921, 0, 3953, 203)],
    7: [(9273, 726, 0, 3), (8764, 3, 1233, 0), (6177, 0, 3650, 264)],
    8: [(9987, 0, 12, 1), (9664, 0, 336, 0), (7935, 0, 1903, 210)],
}


def process(experiment, beta=None):
    alpha, printed_beta, gamma, upper = DESIGNS[experiment]
    beta = beta or printed_beta
    sigma = np.zeros((3, 3))
    sigma[np.triu_indices(3)] = upper
    sigma += np.triu(sigma, 1).T
    return VECMProcess(np.transpose(alpha), np.transpose(beta), gamma, sigma)


def printed(experiment):
    """Return the paper's percent of each event (columns) under each rule (rows)."""
    return pd.DataFrame(PRINTED[experiment], RULES, EVENTS) * 100 / REPS


def simulate(experiment, reps, seed=0, jobs=1):
    """Return our percentages, laid out as the printed ones."""
    truth = process(experiment)
    lag, rank = truth.k_ar_diff, truth.coint_rank
    study = monte_carlo(
        truth,
        "order",
        ROWS,
        reps=reps,
        maxlags=MAXLAGS,
        criteria=RULES,
        rng=np.random.SeedSequence([seed, experiment]),
        n_jobs=jobs,
    )
    events = (
        (lag, rank),
        lambda order: order.coint_rank < rank,
        lambda order: order.coint_rank > rank,
        lambda order: order.k_ar_diff != lag,
    )
    shares = [study.share(event)["frequency"] for event in events]
    return 100 * pd.concat(shares, axis=1, keys=EVENTS)


def z_scores(ours, theirs, reps):
    """Measure gaps between percentages in standard errors of their difference."""
    pooled = (ours * reps + theirs * REPS) / (reps + REPS)
    variance = pooled * (100 - pooled) * (1 / reps + 1 / REPS)
    return ((ours - theirs) / np.sqrt(variance)).fillna(0)


def _residuals(y, x):
    return y - x @ np.linalg.lstsq(x, y, rcond=None)[0] if x.size else y


def _log_det(matrix):
    return np.linalg.slogdet(matrix)[1]


def literal_scores(x, inferred=False):
    """Score one sample from the paper's formulas, without the package.

    Returns an array of rules by lags by ranks. PIC is twice the log of equation (5),
    at the estimates that maximise the likelihood (A.1). ``inferred`` departs from them
    as the paper's simulation seems to: it divides each covariance by T - p, and drops
    the blocks of the information matrix that link alpha and beta.
    """
    change = np.diff(x, axis=0)
    y, levels = change[MAXLAGS:], x[MAXLAGS:-1]
    lags = np.hstack([change[MAXLAGS - i : -i] for i in range(1, MAXLAGS + 1)])
    nobs, m = y.shape
    errors = _residuals(y, np.hstack([levels, lags]))
    weight = np.linalg.inv(errors.T @ errors / (nobs - inferred * MAXLAGS))

    def log_information(regressors):
        return _log_det(np.kron(weight, regressors.T @ regressors))

    largest = log_information(lags) + log_information(_residuals(levels, lags))
    scores = np.empty((len(RULES), MAXLAGS + 1, m + 1))
    for p in range(MAXLAGS + 1):
        w = lags[:, : m * p]
        r0, r1 = _residuals(y, w), _residuals(levels, w)
        s11, s10 = r1.T @ r1, r1.T @ r0
        free = np.linalg.solve(s11, s10).T
        dropped = _residuals(r0, r1) - errors
        of_lags = np.trace(weight @ dropped.T @ dropped) + log_information(w)
        given_omega, johansen = (
            linalg.eigh(s10 @ metric @ s10.T, s11)[1][:, ::-1]
            for metric in (weight, np.linalg.inv(r0.T @ r0))
        )
        for r in range(m + 1):
            v = given_omega[:, :r]
            alpha, beta = s10.T @ v @ v[:r].T, v @ np.linalg.inv(v[:r])
            gap = alpha @ beta.T - free
            h = np.vstack([np.kron(alpha.T, np.eye(m)[r:]), np.kron(np.eye(m), beta.T)])
            information, cut = h @ np.kron(weight, s11) @ h.T, r * (m - r)
            if inferred:
                information[:cut, cut:] = information[cut:, :cut] = 0
            of_rank = np.trace(weight @ gap @ s11 @ gap.T) + _log_det(information)
            u = _residuals(r0, r1 @ johansen[:, :r])
            fit = nobs * _log_det(u.T @ u / (nobs - inferred * p))
            count = m * m * p + r * (2 * m - r)
            scores[:, p, r] = (
                of_lags + of_rank - largest,
                fit + np.log(nobs) * count,
                fit + 2 * count,
            )
    return scores


def literal_agreement(experiment, reps, seed=0):
    """Count the samples in which all three rules choose as ``literal_scores`` does."""
    agreed = 0
    for x in process(experiment).simulate(ROWS, reps, rng=seed):
        selected = PICSelector(x, maxlags=MAXLAGS).fit().selected
        agreed += all(
            selected[rule][:2] == np.unravel_index(grid.argmin(), grid.shape)
            for rule, grid in zip(RULES, literal_scores(x), strict=True)
        )
    return agreed


def simulate_inferred(experiment, reps, seed=0, beta=None):
    """Return what :func:`simulate` does, for the inferred formulas."""
    truth = process(experiment, beta)
    samples = truth.simulate(ROWS, reps, rng=np.random.SeedSequence([seed, experiment]))
    scores = np.array([literal_scores(x, inferred=True) for x in samples])
    lag, rank = np.divmod(scores.reshape(reps, len(RULES), -1).argmin(axis=-1), 4)
    wrong_lag, excess = lag != truth.k_ar_diff, rank - truth.coint_rank
    events = ~wrong_lag & (excess == 0), excess < 0, excess > 0, wrong_lag
    return pd.DataFrame(100 * np.mean(events, axis=1).T, RULES, EVENTS)


def report_inferred(ours, reps, seed):
    """Set the distance from the printed tables beside that of the inferred reading."""
    few = max(reps // 2, 1)
    inferred = {e: simulate_inferred(e, few, seed) for e in DESIGNS}
    rows = []
    for name, found, count in ("As printed", ours, reps), ("Inferred", inferred, few):
        squares = (
            z_scores(found[e], printed(e), count) ** 2 for e in DESIGNS if e != 5
        )
        rows.append([name, *sum(squares)[list(EVENTS[1:])].sum(axis=1).round()])
    table = pd.DataFrame(rows, columns=["Formulas", *map(str.upper, RULES)])
    low = [
        " and ".join(
            f"{frame.loc[rule, 'rank too low']:.2f}" for rule in ("bic", "pic")
        )
        for frame in (
            printed(5),
            inferred[5],
            simulate_inferred(5, few, seed, [[1, 0.25, 0.2]]),
        )
    ]
    return [
        "### An inferred reading",
        "The paper's simulation seems to divide each covariance by T - p, and to drop "
        "the blocks of the information matrix that link the loadings to the vectors. "
        "Its text says neither: this reading was found by search, and the package "
        "keeps equation (5). The table sums the squared gaps to the printed errors, in "
        "standard errors, over the 21 cells outside experiment 5; chance alone gives "
        f"at most about 21. The inferred reading has {few:,} samples.",
        markdown(table.astype(dict.fromkeys(table.columns[1:], int))),
        f"In experiment 5 BIC and PIC choose rank 0 in {low[0]}% of the paper's "
        f"samples, and in {low[1]}% under this reading. With 0.2 for the 0.8 in β the "
        f"figures are {low[2]}%, which suggests a misprint. That is one value fitted "
        "to two numbers, and no replication.",
    ]


def _listed(flags):
    numbers = [str(experiment) for experiment in flags.index[flags]]
    if not numbers:
        return "no experiment"
    noun = "experiment" if len(numbers) == 1 else "experiments"
    return f"{noun} {', '.join(numbers)}"


def _span(values):
    return f"{values.min():.1f} to {values.max():.1f}%"


def report(ours, reps, seed, agreed, checked):
    """Write up ``ours``, the frames of ``simulate`` keyed by experiment."""
    ours = pd.concat(ours).swaplevel()
    theirs = pd.concat({e: printed(e) for e in DESIGNS}).swaplevel()
    far = z_scores(ours, theirs, reps).abs() > 3

    def column(rule, event):
        cells = zip(*(f.loc[rule][event] for f in (ours, theirs, far)), strict=True)
        return [f"{a:.1f} ({b:.1f}){'†' if flag else ''}" for a, b, flag in cells]

    truths = [process(e) for e in DESIGNS]
    correct = pd.DataFrame(
        {
            "Experiment": list(DESIGNS),
            "Lag, rank": [f"{t.k_ar_diff}, {t.coint_rank}" for t in truths],
            "Largest stable root": [
                f"{abs(t.roots[3 - t.coint_rank]):.2f}" for t in truths
            ],
        }
        | {rule.upper(): column(rule, "correct") for rule in RULES}
    )
    shown = [(r, e) for r in RULES[:2] for e in EVENTS[1:3]]
    shown += [("aic", event) for event in EVENTS[2:]]
    errors = pd.DataFrame(
        {"Experiment": list(DESIGNS)}
        | {f"{rule.upper()}: {event}": column(rule, event) for rule, event in shown}
    )
    mean, printed_mean = (
        "{:.1f}, {:.1f} and {:.1f}%".format(
            *(f.loc[r]["correct"].mean() for r in RULES)
        )
        for f in (ours, theirs)
    )
    pic, bic, aic = (ours.loc[rule] for rule in RULES)
    return [
        "## Chao and Phillips (1999)",
        f"`python replication/chao_phillips.py` draws {reps:,} samples for each "
        f"experiment (the paper: {REPS:,}) with seed {seed}. Three series start at "
        f"zero; {FITTED} observations are fitted, with up to {MAXLAGS} lagged "
        "differences and no deterministic terms. In experiment 7 the first loading is "
        "-0.005, which gives the printed roots; the printed -0.05 does not.",
        "Cells hold our percent of samples, then the printed one in parentheses. Ours "
        f"have a standard error of at most {50 / np.sqrt(reps):.1f} points. A † marks "
        "a gap of more than three standard errors of the difference.",
        "### Lag and rank both correct",
        markdown(correct),
        "### The errors",
        markdown(errors),
        "### What agrees and what does not",
        f"On average PIC, BIC and AIC are correct in {mean} of samples (printed: "
        f"{printed_mean}). PIC is ahead of BIC in "
        f"{(pic['correct'] > bic['correct']).sum()} of the 8 experiments (printed: 8). "
        "BIC's percent correct differs from the printed one, by more than three "
        f"standard errors, in {_listed(far.loc['bic']['correct'])}.",
        f"PIC's percent correct differs in {_listed(far.loc['pic']['correct'])}.",
        f"AIC's percent correct differs in {_listed(far.loc['aic']['correct'])}. It "
        f"misses the lag in {_span(aic['lag wrong'])} of our samples and in "
        f"{_span(theirs.loc['aic']['lag wrong'])} of the paper's, whereas how often it "
        f"overstates the rank differs in {_listed(far.loc['aic']['rank too high'])}. "
        "Even in the limit, the paper's formula prefers one lag too many with "
        f"probability P(χ²(9) > 18) = {stats.chi2.sf(18, 9):.1%}, which is above every "
        "printed rate.",
        "As a check on the package, the script also evaluates the paper's equation "
        "(5), BIC and AIC term by term. All three choices are the package's in "
        f"{agreed} of {checked} samples, spread evenly over the experiments.",
    ]


def main():
    args = arguments(__doc__, REPS)
    ours = {e: simulate(e, args.reps, args.seed, args.jobs) for e in DESIGNS}
    each = max(args.reps // 100, 1)
    agreed = sum(literal_agreement(e, each, args.seed) for e in DESIGNS)
    blocks = report(ours, args.reps, args.seed, agreed, each * len(DESIGNS))
    write(
        args.out, "chao_phillips", *blocks, *report_inferred(ours, args.reps, args.seed)
    )


if __name__ == "__main__":
    main()
