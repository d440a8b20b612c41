"""Davidson (1998): how often the search finds every irreducible set.

    python replication/davidson.py

It needs matplotlib and arch, and no outside file.
"""

import numpy as np
import pandas as pd
from common import arguments, markdown, write
from davidson_designs import (
    CRITERIA,
    GAMMAS,
    MODELS,
    REPS,
    ROWS,
    SIGMAS,
    figure_1,
    figure_2,
    residual_row,
    true_sets,
)
from matplotlib.figure import Figure

GAMMA, SIGMA = "\N{GREEK SMALL LETTER GAMMA}", "\N{GREEK SMALL LETTER SIGMA}"
ROW_TITLES = {
    "a": "rank known",
    "b": "trace test",
    "c": "rank estimated",
    "d": "residual test",
}


def fewer(reps):
    """Scale down the variants of Figure 1, of which only averages are shown."""
    return max(reps // 5, 1)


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
            gain[list(MODELS)].idxmax() == 1,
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
        f"`python replication/davidson.py` draws {reps:,} samples of {ROWS} "
        f"observations for each cell (the paper: {REPS:,}) with seed {seed}, a "
        "standard error of at "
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
        f"{mean['c']:.0f}%. Figure 1's search starts from pairs, as the paper's does. "
        "Row (d) uses a batched copy of the "
        "package's statistic; with single series, which the Phillips-Perron test can "
        "take for stationary when they are noisy, it averages "
        f"{mean['d with singles']:.0f}% instead of {mean['d']:.0f}%. Figure 2 "
        "starts from single series.",
        "![Success rates over persistence and noise: four rows for Figure 1, one for "
        "Figure 2](davidson.png)",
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
        "proportional in Model 3, which gives it an overidentified set of three. "
        "**Inferred:** with (2, -2) for the second row of β in Model 3, and (1, 1, 0) "
        f"for the first in Model 4, they have {len(true_sets(5))} and "
        f"{len(true_sets(6))} sets, and Model 3 succeeds in "
        f"{by_model.loc[5, '5%']:.0f}% at the 5% level against "
        f"{by_model.loc[5, '1%']:.0f}% at 1%. So our copy may have a slip, but other "
        "changes would fit too. The paper leaves its Wald statistic to a companion "
        "article and does not state its bandwidth, so neither need be exactly ours. "
        "We have no explanation for the ranking of the two rank tests, or for the "
        "cost of estimating the rank.",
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
