"""Athanasopoulos, Guillén, Issler and Vahid (2009): selection and forecasts.

    python replication/athanasopoulos.py [--brazil-cpi FILE]

The simulation needs no outside file; it takes about 25 minutes on one core, which
--jobs divides. The application runs only if FILE is given: three monthly Brazilian
consumer price indices, which --help describes.
"""

import athanasopoulos_brazil as brazil
import athanasopoulos_designs as designs
import numpy as np
import pandas as pd
from athanasopoulos_designs import BURN, LAG, MAXLAGS, RANK, WEAK_BELOW
from common import arguments, listed, markdown, write

REPS, DESIGNS, SIZES = 30, 100, (100, 200, 400)
# The lag, the rank and the short-run rank; the paper writes the last two the other
# way round.
FIRST, SECOND = (1, 2, 1), (2, 1, 1)
LABELS = {FIRST: "A", SECOND: "B"}
CELLS = [(truth, nobs) for truth in LABELS for nobs in SIZES]
RULES = {
    "aic": "AIC",
    "hqic": "HQ",
    "bic": "SC",
    "pic": "PIC",
    "hq-pic": "HQ-PIC",
    "bic-pic": "SC-PIC",
    "invariant": "HQ-PIC, our default",
    "aic-trace": "AIC+J",
    "hq-trace": "HQ+J",
    "bic-trace": "SC+J",
    "no drift": "AIC+J, no drift",
}

# Tables 1 to 3, in the order of CELLS.
RIGHT_MODEL = {
    "aic": (22, 26, 29, 11, 14, 16),
    "hqic": (39, 52, 62, 37, 56, 65),
    "bic": (42, 63, 79, 42, 71, 86),
    "pic": (52, 77, 92, 28, 62, 87),
    "hq-pic": (54, 79, 90, 49, 77, 86),
    "bic-pic": (48, "79†", 89, None, None, None),
    "invariant": (None,) * 6,
    "aic-trace": (41, 53, 55, 43, 68, 74),
    "hq-trace": (34, 48, 55, 25, 51, 71),
    "bic-trace": (23, 36, 47, 7, 26, 48),
}
RIGHT_RANK = {
    "aic": (41, 42, 42, 23, 27, 26),
    "hqic": (55, 61, 66, 56, 66, 72),
    "bic": (67, 78, 86, 75, 91, 98),
    "pic": (76, 91, 97, 76, 94, 100),
    "hq-pic": (76, 92, 97, 75, 94, 100),
    "invariant": (None,) * 6,
    "aic-trace": (54, 60, 59, 70, 83, 82),
    "no drift": (None,) * 6,
}
SC_FINDS_LAG = 11
WEAK = {"hq-pic": (37, 71, 86), "bic-pic": (25, 57, 81)}

# Tables 4 and 5: the measure and horizon of each column, then a row for each cell.
MEASURES = ("TMSFE", "det MSFE", "GFESM")
COLUMNS = ((0, 1), (0, 16), (1, 1), (1, 4), (2, 4), (2, 8), (2, 16))
GAINS = {
    "hq-pic": (
        (1.4, 0.2, 3.8, 1.6, 3.7, -7.2, -31.3),
        (1.4, 0.4, 4.0, 2.4, 10.2, 8.0, 3.7),
        (0.9, 0.1, 2.7, 1.1, 6.3, 6.8, 7.2),
        (7.8, 0.8, 21.8, 8.1, 37.8, 38.5, 25.5),
        (4.5, 0.3, 12.9, 5.2, 30.6, 34.1, 32.8),
        (2.5, 0.7, 7.5, 2.3, 17.5, 25.7, 32.7),
    ),
    "aic-trace": (
        (0.9, 0.1, 2.3, 0.6, 2.0, -5.5, -20.4),
        (0.8, 0.3, 2.3, 0.8, 5.5, 4.2, 1.5),
        (0.4, 0.0, 1.0, 0.4, 2.2, 1.9, 1.8),
        (5.4, 0.6, 14.1, 4.8, 21.6, 21.5, 11.0),
        (3.2, 0.2, 8.7, 3.0, 21.3, 26.1, 27.4),
        (1.4, 0.6, 4.1, 1.8, 10.7, 16.8, 22.0),
    ),
}


def simulate(reps, seed, jobs=1, count=DESIGNS):
    return {
        cell: designs.simulate(*cell, count, reps, seed, jobs=jobs) for cell in CELLS
    }


def _error(by_design):
    """Return the standard error of a mean over designs, samples' noise included."""
    return by_design.std(axis=0, ddof=1) / np.sqrt(len(by_design))


def _beside(ours, printed, digits=0):
    cell = f"{ours:.{digits}f}"
    return cell if printed is None else f"{cell} ({printed})"


def _shares(outcomes, printed, parts=None):
    """Return a table of right choices, and its largest standard error."""
    right = {
        rule: [outcomes[cell].right(rule, parts) for cell in CELLS] for rule in printed
    }
    rows = [
        [RULES[rule], *map(_beside, np.mean(right[rule], axis=1), printed[rule])]
        for rule in printed
    ]
    columns = ["Rule", *(f"{LABELS[truth]}, T = {nobs}" for truth, nobs in CELLS)]
    largest = max(_error(np.transpose(shares)).max() for shares in right.values())
    return markdown(pd.DataFrame(rows, columns=columns)), largest


def _selection(outcomes):
    models, error = _shares(outcomes, RIGHT_MODEL)
    ranks, rank_error = _shares(outcomes, RIGHT_RANK, RANK)
    first = [outcomes[FIRST, nobs] for nobs in SIZES]
    weak = {
        rule: f"{listed(o.right(rule)[o.r2 < WEAK_BELOW].mean() for o in first)}% "
        f"({listed(printed)})"
        for rule, printed in WEAK.items()
    }
    short = outcomes[SECOND, 100]
    lag = short.right("bic-trace", LAG)
    # The designs with the faintest last lag, so many that SC finds it as in Table 2.
    order = np.argsort(lag, kind="stable")
    running = lag[order].cumsum() / np.arange(1, len(lag) + 1)
    faint = order[: np.abs(running - SC_FINDS_LAG).argmin() + 1]
    on_faint = {rule: short.right(rule)[faint].mean() for rule in ("hq-pic", "pic")}
    return [
        "### Selection (Tables 1 to 3)",
        "Percent of samples with the whole model right; for the +J rules, which take "
        "the lag from a criterion and the rank from 5% trace tests, the lag and the "
        f"rank. Standard errors are at most {max(error, rank_error):.1f}.",
        models,
        f"On the weak designs of A, HQ-PIC is right in {weak['hq-pic']} and SC-PIC in "
        f"{weak['bic-pic']}. Percent with the cointegrating rank right:",
        ranks,
        "† Probably a misprint: the SC-PIC panel repeats that of HQ-PIC. The PIC panel "
        'of B at T = 100 sums to 90. The missing points fit the cell "4,3,0", a wrong '
        "model, since as printed PIC understates the rank in 11% and HQ-PIC in 24%. So "
        "we take its 28 and 76 as they stand.",
        "As in the paper, AIC and HQ miss the rank however long the sample, while PIC "
        "and the two-step rules home in on it. The largest gaps are in the lag, and "
        "come from the designs: the system R² does not fix how visible the last lag "
        f"is. In B at T = 100, SC at full rank finds it in {lag.mean():.0f}% of our "
        f"samples and {SC_FINDS_LAG}% of theirs. **Inferred:** in the {len(faint)} "
        f"designs where it is faintest, SC finds it in {lag[faint].mean():.0f}%, and "
        f"PIC and HQ-PIC are right in {on_faint['pic']:.0f} and "
        f"{on_faint['hq-pic']:.0f}% (printed: 28 and 49). The designs were picked to "
        "match SC's figure, on the same samples, so this explains HQ-PIC's lead but "
        "does not replicate it.",
        "PIC has the paper's normalisation (Appendix B), except in the rows of our "
        "default. At T = 100 SC, whose formula leaves no room for choice, finds the "
        "rank more often than in the paper. That may point to weaker relations in "
        "their designs; it is unexplained.",
        "The +J rules overstate the rank because these series do not drift, while the "
        "default critical values for an unrestricted constant assume that they do; "
        "the last row uses `drift=False`. The paper does not state how it adjusts the "
        "trace test for the sample size. We use Reimers' factor.",
    ]


def _forecasts(outcomes):
    measure, horizon = np.transpose(COLUMNS)
    rows, errors = [], []
    for i, (truth, nobs) in enumerate(CELLS):
        for rule, printed in GAINS.items():
            gains = outcomes[truth, nobs].gains[rule][:, measure, horizon - 1]
            cells = (
                _beside(ours, theirs, 1)
                for ours, theirs in zip(gains.mean(axis=0), printed[i], strict=True)
            )
            rows.append([f"{LABELS[truth]}, {nobs}", RULES[rule], *cells])
            errors.append(_error(gains))
    titles = [f"{MEASURES[m]}, h = {h}" for m, h in COLUMNS]
    rows.append(["Largest s.e.", "", *(f"{e:.1f}" for e in np.max(errors, axis=0))])
    ahead = sum(
        (o.gains["hq-pic"] - o.gains["aic-trace"])[:, 1, 0].mean() > 0
        for o in outcomes.values()
    )
    return [
        "### Forecasts (Tables 4 and 5)",
        "Gains over the VAR in levels with its lag by SC, for forecasts of the changes "
        "h periods ahead: 100 ln(ratio of losses), the paper's scale and that of "
        "`evaluate_forecasts`. Future shocks are integrated out instead of drawn, "
        "which spares samples.",
        markdown(pd.DataFrame(rows, columns=["Set, T", "Rule", *titles])),
        f"One step ahead HQ-PIC beats AIC+J in {ahead} of {len(outcomes)} cases, and "
        "as in the paper the gains are larger in B, which has more restrictions to "
        "find, and fade with the horizon. GFESM at long horizons agrees in pattern "
        "only. It adds up small errors in the long run, so it depends on how often the "
        "rank is understated, which at T = 100 HQ-PIC does in "
        + " and ".join(
            f"{100 * (outcomes[t, 100].chosen['hq-pic'][..., 1] < t[1]).mean():.0f}% "
            f"of our samples of {LABELS[t]} ({printed})"
            for t, printed in ((FIRST, 20), (SECOND, 24))
        )
        + ".",
    ]


def report(outcomes, reps, seed):
    count = len(outcomes[CELLS[0]].r2)
    return [
        "## Athanasopoulos, Guillén, Issler and Vahid (2009)",
        f"`python replication/athanasopoulos.py --reps {reps} --seed {seed}`: "
        f"{count} designs in each set, with {reps} samples of each at each T (paper: "
        "100 and 1,000). Set A has one lagged difference, short-run rank 1 and "
        "cointegrating rank 2; set B has two, 1 and 1. Brackets hold printed figures.",
        "The paper prints neither its designs nor its longest lag, so only patterns "
        "can agree. We draw its triangular system with standard normal factors and "
        "shocks, and keep equal numbers of weak and strong designs by its ranges of "
        f"the system R². Samples follow a burn-in of {BURN}; the models have an "
        f"unrestricted constant and up to {MAXLAGS} lagged differences. Standard "
        "errors include the draw of the designs.",
        *_selection(outcomes),
        *_forecasts(outcomes),
    ]


def main():
    options = arguments(__doc__, REPS, brazil_cpi=brazil.DATA)
    if options.brazil_cpi is None:
        print(f"Skipping the application. Pass --brazil-cpi with {brazil.DATA}.")
    else:
        prices = brazil.read(options.brazil_cpi)
        write(options.out, "athanasopoulos_brazil", *brazil.report(prices))
    outcomes = simulate(options.reps, options.seed, options.jobs)
    write(options.out, "athanasopoulos", *report(outcomes, options.reps, options.seed))


if __name__ == "__main__":
    main()
