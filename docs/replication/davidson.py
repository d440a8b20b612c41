"""Davidson (1998): how often the search finds every irreducible set."""

from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
from common import arguments, markdown, write
from matplotlib.figure import Figure
from scipy import optimize
from statsmodels.tsa.adfvalues import mackinnonp

from cointsel._core import minimal
from cointsel._core.design import Design, Terms
from cointsel._core.space import Space
from cointsel._results import rules
from cointsel.simulation import VECMProcess, monte_carlo

N, ROWS, REPS, SIGNIF = 5, 100, 1000, 0.01
GAMMAS, SIGMAS = (0, 0.3, 0.6, 0.9), (0.5, 1, 2, 4)
GAMMA, SIGMA = "\N{GREEK SMALL LETTER GAMMA}", "\N{GREEK SMALL LETTER SIGMA}"
ROW_TITLES = {
    "a": "rank known",
    "b": "trace test",
    "c": "rank estimated",
    "d": "residual test",
}

# The columns of beta in (3.3).
MODELS = {
    1: [[1, 0, 0, -1, 0], [0, 1, -1, 0, -1]],
    2: [[1, -1, 0, -1, 0], [1, 1, 1, 0, -1]],
    3: [[1, 2, 1.5, -1, 0], [1, 2, -1, 0, -1]],
    4: [[1, 1, -1, 0, 0], [1, 0, 0, -1, 0], [1, -1, 0, 0, -1]],
}
CRITERIA = {
    "5%": {"signif": 0.05},
    "1%": {"signif": 0.01},
    "rule of thumb": {"signif": 0.01, "rule_of_thumb": True},
}


def process(model, gamma, sigma):
    """Write the triangular system as a VECM.

    The changes of the leading series and the relations are independent AR(1) processes
    with coefficient ``gamma``; the shocks of the relations are scaled by ``sigma``.
    """
    relations = np.array(MODELS[model], float)
    trends = N - len(relations)
    is_trend = np.arange(N) < trends
    forward = np.vstack([np.eye(N)[:trends], relations])
    back = np.linalg.inv(forward)
    shocks = back * np.where(is_trend, 1, sigma)
    return VECMProcess(
        (gamma - 1) * back[:, trends:],
        relations.T,
        back * (gamma * is_trend) @ forward,
        shocks @ shocks.T,
        names=range(N),
    )


def true_sets(model):
    """Derive the irreducible sets from beta."""
    beta, found = np.transpose(MODELS[model]), set()
    for size in range(1, N):
        for members in combinations(range(N), size):
            outside = np.delete(beta, members, axis=0)
            cointegrated = np.linalg.matrix_rank(outside) < beta.shape[1]
            if cointegrated and not any(set(s) <= set(members) for s in found):
                found.add(members)
    return found


def _seed(seed, model, gamma, sigma):
    return np.random.SeedSequence([seed, model, round(10 * gamma), round(10 * sigma)])


def success(model, gamma, sigma, reps, seed=0, deterministic="co", **options):
    """Return the percent of samples in which exactly the true sets are found."""
    study = monte_carlo(
        process(model, gamma, sigma),
        "irreducible",
        ROWS,
        reps=reps,
        deterministic=deterministic,
        rng=_seed(seed, model, gamma, sigma),
        progress=False,
        **options,
    )
    truth = true_sets(model)
    return 100 * study.share(lambda sets: set(sets) == truth)["frequency"].item()


def downward(rejected):
    """Lower the null rank from N - 1 until it is rejected, and return the one above."""
    return (rejected * np.arange(1, N + 1)).max(axis=-1)


def sample_outcomes(x, model, k_ar_diff, deterministic="co"):
    """Return each rule's rank, and whether the search succeeds at each rank.

    ``x`` is a batch of samples. No built-in study tests downward or searches at an
    estimated rank, so this goes through the batched core.
    """
    design = Design(Terms(deterministic), N, N, k_ar_diff)
    triangle = design.reduce(x, simulated=True)
    ranks = {
        test: downward(values > rules.critical_values(design, test, SIGNIF))
        for test, values in rules.statistics(triangle, df_correction=True).items()
    }
    built_in = rules.select_ranks(triangle, SIGNIF, df_correction=True)
    ranks |= {"upward": built_in["trace"], "pic": built_in["pic"]}

    truth, succeeded = true_sets(model), np.zeros((len(x), N + 1), bool)
    for rank in range(1, N):
        space = Space(triangle.long_run, rank, triangle.scale, triangle.nobs)
        test = minimal.system_test(space, "wald", SIGNIF, False)
        right = wrong = 0
        for trial in minimal.search(test, N, N - rank + 1, (len(x),)):
            true = np.array([tuple(row) in truth for row in trial.members.tolist()])
            right += trial.accepted[:, true].sum(axis=1)
            wrong += trial.accepted[:, ~true].sum(axis=1)
        succeeded[:, rank] = (right == len(truth)) & (wrong == 0)
    return ranks, succeeded


def system_rows(model, gamma, sigma, reps, seed=0, k_ar_diff=0, deterministic="co"):
    """Return rows (a) to (c) of Figure 1 and their variants, in percent."""
    truth = process(model, gamma, sigma)
    x = truth.simulate(ROWS, reps, rng=_seed(seed, model, gamma, sigma))
    ranks, succeeded = sample_outcomes(x, model, k_ar_diff, deterministic)
    each, rank = np.arange(reps), truth.coint_rank
    events = {
        "a": succeeded[:, rank],
        "b": ranks["trace"] == rank,
        "c": succeeded[each, ranks["trace"]],
        "c by pic": succeeded[each, ranks["pic"]],
    } | {f"b by {rule}": ranks[rule] == rank for rule in ("upward", "max_eig", "pic")}
    return {name: 100 * event.mean() for name, event in events.items()}


def _grid(models, cell):
    keys = list(product(models, GAMMAS, SIGMAS))
    index = pd.MultiIndex.from_tuples(keys, names=["model", "gamma", "sigma"])
    return pd.DataFrame([cell(*key) for key in keys], index)


def _dot(a, b):
    return np.einsum("...t,...t->...", a, b)


def averaged_zt(x):
    """Average Phillips' Z_t of ``(samples, rows, series)`` over normalisations.

    This is the statistic of ``test="residual"``, which takes one regression at a time
    and would need hours for the grid. The long-run variance has Bartlett weights and
    the bandwidth of Newey and West (1994).
    """
    x = np.swapaxes(x - x.mean(axis=1, keepdims=True), 1, 2)
    # Row i is proportional to the residual of series i on the others.
    u = np.linalg.inv(x @ np.swapaxes(x, 1, 2)) @ x
    before, rows = u[..., :-1], u.shape[-1]
    moment = _dot(before, before)
    slope = _dot(before, u[..., 1:]) / moment
    e, n = u[..., 1:] - slope[..., None] * before, rows - 1

    def autocovariances(count):
        return np.array([_dot(e[..., j:], e[..., :-j]) for j in range(1, count + 1)])

    short, pilot = _dot(e, e), autocovariances(int(4 * (n / 100) ** (2 / 9)))
    ratio = (
        2
        * np.tensordot(np.arange(1, len(pilot) + 1), pilot, 1)
        / (short + 2 * pilot.sum(axis=0))
    )
    width = np.clip(1.1447 * (ratio**2 * n) ** (1 / 3), 1, n - 1)
    lags = np.arange(1, int(width.max()) + 1)[:, None, None]
    weights = np.maximum(1 - lags / width, 0)
    excess = (weights * autocovariances(len(lags))).sum(axis=0)
    z = (slope - 1 - excess / moment) * np.sqrt(rows * moment / (short + 2 * excess))
    return z.mean(axis=1)


@cache
def residual_critical_value(size):
    """Return the statistic at which the package's p-value equals the level."""
    from arch.unitroot._phillips_ouliaris import phillips_ouliaris_pval

    def pvalue(z):
        return phillips_ouliaris_pval(z, "Zt", "c", size) if size > 1 else mackinnonp(z)

    return optimize.brentq(lambda z: pvalue(z) - SIGNIF, -7, -2)


def residual_outcomes(x, model):
    """Tell in which samples the residual search succeeds, in two versions.

    The paper starts from pairs. The package starts from single series, so it also fails
    where it takes one of them for stationary.
    """
    truth, paper = true_sets(model), np.ones(len(x), bool)
    for size in range(2, N + 1):
        for members in combinations(range(N), size):
            # A search that is right so far never tests a superset of a true set.
            if paper.any() and not any(set(s) < set(members) for s in truth):
                z = averaged_zt(x[paper][..., members])
                paper[paper] = (z < residual_critical_value(size)) == (members in truth)
    singles = minimal.phillips_perron(np.swapaxes(x, 1, 2), 1)
    integrated = (singles >= residual_critical_value(1)).all(axis=1)
    return {"d": paper, "d with singles": paper & integrated}


def residual_cell(model, gamma, sigma, reps, seed=0):
    """Return the percent of successes of both versions."""
    x = process(model, gamma, sigma).simulate(
        ROWS, reps, rng=_seed(seed, model, gamma, sigma)
    )
    return {name: 100 * v.mean() for name, v in residual_outcomes(x, model).items()}


def residual_row(reps, seed=0):
    """Run row (d) of Figure 1."""
    return _grid((1, 2, 3), lambda *key: residual_cell(*key, reps, seed))


def fewer(reps):
    """Scale down the variants of Figure 1, of which only averages are shown."""
    return max(reps // 5, 1)


def figure_1(reps, seed=0, **options):
    """Run rows (a) to (c)."""
    return _grid((1, 2, 3), lambda *key: system_rows(*key, reps, seed, **options))


def figure_2(reps, seed=0, jobs=1):
    """Run the three rejection criteria in a VAR(2), on all four models."""
    return _grid(
        MODELS,
        lambda *key: {
            name: success(*key, reps, seed, k_ar_diff=1, n_jobs=jobs, **options)
            for name, options in CRITERIA.items()
        },
    )


def plot(first, second, path):
    """Draw the surfaces in the paper's five bands."""
    panels = [
        (first.loc[model][row], f"Model {model}, ({row}) {title}")
        for row, title in ROW_TITLES.items()
        for model in (1, 2, 3)
    ] + [(second.loc[4][name], f"Model 4, {name}") for name in CRITERIA]
    figure = Figure(figsize=(8, 9), layout="constrained")
    axes = figure.subplots(5, 3, sharex=True, sharey=True)
    for ax, (values, title) in zip(axes.flat, panels, strict=True):
        bands = ax.contourf(
            GAMMAS,
            range(len(SIGMAS)),
            values.unstack("gamma"),
            levels=range(0, 101, 20),
            colors=["0.25", "0.45", "0.65", "0.83", "1"],
        )
        ax.set_title(title, fontsize=9)
        ax.set_xticks(GAMMAS)
        ax.set_yticks(range(len(SIGMAS)), map(str, SIGMAS))
    figure.supxlabel(f"Persistence {GAMMA}")
    figure.supylabel(f"Noise {SIGMA}")
    figure.colorbar(bands, ax=axes, label="Percent of successes", shrink=0.4)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=80, metadata={"Software": None})


def _by_sigma(frame):
    """Join the four values of sigma in one cell."""
    keys = frame.index.names[:-1]
    cells = frame.groupby(keys).agg(lambda v: " / ".join(f"{x:.0f}" for x in v))
    return (
        cells.reset_index()
        .astype(str)
        .rename(columns={"model": "Model", "gamma": GAMMA})
    )


def report(first, second, longer, trending, reps, seed):
    """Write up both figures; ``longer`` and ``trending`` are variants of the first."""
    mean = first.mean()
    independent = (first["a"] * first["b"] / 100).mean()
    favourable = second.query("gamma == 0 and sigma <= 1")
    easy, noisy = favourable.loc[4].mean(), second.loc[4].xs(4, level="sigma").mean()
    by_model = second.groupby("model").mean()
    gain = by_model["1%"] - by_model["5%"]
    persistent = first.query("gamma == 0.9").mean()
    counts = [len(true_sets(model)) for model in MODELS]
    noise = 3 * 50 * np.sqrt(2 / (reps * len(first)))
    var2 = longer.mean()
    # Each statement, our figures, and whether they bear it out.
    statements = [
        (
            "With the rank known, the search does about as well as the trace test does "
            "at finding the rank",
            f"(a) {mean['a']:.0f}%, (b) {mean['b']:.0f}%",
            abs(mean["a"] - mean["b"]) < 10,
        ),
        (
            "Estimating the rank costs less than if the two steps were independent",
            f"(c) {mean['c']:.1f}%, against {independent:.1f}% for the product of (a) "
            "and (b)",
            mean["c"] > independent + noise,
        ),
        (
            "The residual test does worse",
            f"(d) {mean['d']:.0f}%, but ahead of (c) in "
            f"{(first['d'] > first['c']).sum()} of {len(first)} cells",
            mean["d"] < mean["c"] - noise,
        ),
        (
            "A VAR(1) often beats the true VAR(2), above all in the trace test",
            f"(a) {mean['a']:.0f} against {var2['a']:.0f}%, (b) {mean['b']:.0f} "
            f"against {var2['b']:.0f}%",
            mean["b"] > var2["b"] + noise,
        ),
        (
            "The maximum-eigenvalue test finds the rank less often than the trace test",
            f"{mean['b by max_eig']:.0f} against {mean['b']:.0f}% in the VAR(1), "
            f"{var2['b by max_eig']:.0f} against {var2['b']:.0f}% in the VAR(2)",
            mean["b by max_eig"] < mean["b"] - noise,
        ),
        (
            "In Model 4 the rule of thumb nearly always succeeds when noise and "
            "persistence are low",
            f"{easy['rule of thumb']:.1f}% at {GAMMA} = 0 and {SIGMA} ≤ 1 (1% level: "
            f"{easy['1%']:.1f}%; 5% level: {easy['5%']:.1f}%)",
            easy["rule of thumb"] > 98,
        ),
        (
            "No level is best everywhere",
            f"Model 4 at {SIGMA} = 4: {noisy['5%']:.0f}% at the 5% level, "
            f"{noisy['1%']:.0f}% at 1%, {noisy['rule of thumb']:.0f}% by the rule of "
            "thumb",
            noisy.idxmax() != easy.idxmax(),
        ),
        (
            "Low levels suit highly overidentified models",
            f"Going from 5% to 1% changes Model 1 by {gain[1]:+.1f} points, and Models "
            f"2 to 4 by {gain[2]:+.1f}, {gain[3]:+.1f} and {gain[4]:+.1f}",
            gain.idxmax() == 1,
        ),
        (
            "Model 3 is just identified, so a higher level must do better",
            f"{by_model.loc[3, '5%']:.0f}% at the 5% level, "
            f"{by_model.loc[3, '1%']:.0f}% at 1%",
            gain[3] < 0,
        ),
        (
            "Models 1 to 4 have 2, 4, 5 and 6 irreducible sets",
            "The printed matrices have {}, {}, {} and {}".format(*counts),
            counts == [2, 4, 5, 6],
        ),
    ]
    findings = pd.DataFrame(statements, columns=["The paper", "Ours", "Agrees"])
    findings["Agrees"] = np.where(findings["Agrees"], "yes", "no")
    rows = {row: f"({row}) {title}" for row, title in ROW_TITLES.items()}
    return [
        "## Davidson (1998)",
        f"`python docs/replication/davidson.py` draws {reps:,} samples of {ROWS} rows "
        f"for each cell (the paper: {REPS:,}) with seed {seed}, a standard error of at "
        f"most {50 / np.sqrt(reps):.1f} points. A success is finding every "
        f"true irreducible set and no other. {GAMMA} is the persistence of the shocks "
        f"and {SIGMA} the noise in the relations. The paper shows its results only as "
        "surfaces, so we compare ours with what its text says of them, not cell by "
        "cell.",
        "Figure 1 fits a VAR(1) and tests at 1%. Its trace test has Reimers' "
        "correction and runs downward from the top rank. Figure 2 fits a VAR(2) at the "
        "true rank. We read the paper's fitted trends as an unrestricted constant; "
        "with an unrestricted trend too, rows (a) to (c) average "
        f"{trending['a'].mean():.0f}, {trending['b'].mean():.0f} and "
        f"{trending['c'].mean():.0f}% instead of {mean['a']:.0f}, {mean['b']:.0f} and "
        f"{mean['c']:.0f}%. The paper's search starts from pairs, the package's from "
        "single series. Row (d) follows the paper, with a batched copy of the "
        "package's statistic; with single series, which the Phillips-Perron test can "
        "take for stationary when they are noisy, it averages "
        f"{mean['d with singles']:.0f}% instead of {mean['d']:.0f}%. The other rows "
        "use the package's search.",
        "![Success rates over persistence and noise: four rows for Figure 1, one for "
        "Figure 2](replication/results/davidson.png)",
        "### Figure 1",
        f"Cells hold the percent of successes at {SIGMA} = 0.5 / 1 / 2 / 4.",
        markdown(_by_sigma(first[list(rows)].rename(columns=rows))),
        "### Figure 2: Model 4",
        markdown(_by_sigma(second.loc[4])),
        "### The paper's findings beside ours",
        "Our figures are averages over the grid, unless they name a part of it. Figure "
        f"1's variants (the VAR(2), the unrestricted trend) have {fewer(reps):,} "
        "samples a cell, which gives their averages a standard error of at most "
        f"{50 / np.sqrt(fewer(reps) * len(first)):.1f} points.",
        markdown(findings),
        "We take the true sets from the printed matrices. Two rows of β are "
        "proportional in Model 3, which gives it an overidentified set of three; the "
        "matrices that were simulated may not be the printed ones. The paper leaves "
        "its Wald statistic to a companion article and does not state its bandwidth, "
        "so neither need be exactly ours. We have no explanation for the ranking of "
        "the two rank tests.",
        "The package's own trace sequence runs upward, and finds the rank in "
        f"{mean['b by upward']:.0f}% of samples. With the rank chosen by PIC, its "
        f"default, the search succeeds in {mean['c by pic']:.0f}% (VAR(2): "
        f"{longer['c by pic'].mean():.0f}%, against {longer['c'].mean():.0f}% by the "
        f"trace test). A right rank is no assurance: at {GAMMA} = 0.9 the trace test "
        f"finds it in {persistent['b']:.0f}% of samples, but both steps together "
        f"succeed in {persistent['c']:.0f}%.",
    ]


def main():
    args = arguments(__doc__, REPS)
    reps, seed = args.reps, args.seed
    first = figure_1(reps, seed).join(residual_row(reps, seed))
    second = figure_2(reps, seed, args.jobs)
    longer = figure_1(fewer(reps), seed, k_ar_diff=1)
    trending = figure_1(fewer(reps), seed, deterministic="colo")
    plot(first, second, args.out / "davidson.png")
    write(args.out, "davidson", *report(first, second, longer, trending, reps, seed))


if __name__ == "__main__":
    main()
