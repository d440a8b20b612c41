"""Cavaliere, De Angelis and Fanelli (2017): the US applications, Tables 5 and 6.

    python replication/cavaliere_application.py --us-macro FILE

FILE holds quarterly US series from FRED, which --help lists. --reps counts
bootstrap draws.
"""

import sys

import numpy as np
import pandas as pd
from cavaliere import ADDED, RULES
from common import arguments, markdown, write

import cointsel

CODES = [
    "GDP",
    "GDPC1",
    "GDPC96",
    "PCND",
    "PCESV",
    "PCDG",
    "FPI",
    "CNP16OV",
    "FEDFUNDS",
    "GS10",
    "GDPPOT",
]
DATA = (
    "a quarterly file that covers 1983Q4 to 2008Q3, with a date and the FRED series "
    + ", ".join(CODES)
)
# Table 5 by conditioning set: traces, 5% values, and the ranks in the order of RULES.
APPLICATION = {
    (): (
        [247.1, 168.7, 104.5, 64.9, 33.4, 19.9, 7.8],
        [146.7, 114.9, 86.9, 62.6, 42.2, 25.5, 12.4],
        (2, 4, 4),
    ),
    ("i", "inf"): (
        [173.8, 105.0, 61.5, 29.1, 12.0],
        [108.0, 80.9, 56.3, 35.5, 17.9],
        (1, 3, 3),
    ),
    ("cnd", "i", "inf"): (
        [138.3, 70.5, 37.9, 12.2],
        [89.2, 62.9, 39.9, 20.7],
        (1, 3, 2),
    ),
}
PRINTED_EXOGENEITY = {("i", "inf"): 37.4, ("cnd", "i", "inf"): 55.9}
SPECIFICATION = {"k_ar_diff": 3, "deterministic": "coli"}
# Table 6, laid out alike.
DSGE = {
    ("potential",): ([71.1, 28.8, 11.2], [41.7, 25.5, 12.3], (1, 3, 2)),
    (): ([108.7, 33.0, 15.1, 2.4], [53.4, 34.8, 19.9, 9.13], (1, 2, 1)),
}
DSGE_SPECIFICATION = {"k_ar_diff": 1, "deterministic": "ci"}


def table_5_data(raw, inferred=False):
    """Build the seven series; ``inferred`` adds services, and takes all per head."""
    deflator = raw["GDP"] / raw["GDPC1"]
    nondurable = raw["PCND"] + raw["PCESV"] * inferred
    nominal = pd.DataFrame({"cnd": nondurable, "cd": raw["PCDG"], "i": raw["FPI"]})
    real = nominal.div(deflator, axis=0).assign(y=raw["GDPC96"])
    data = 100 * np.log(real.div(raw["CNP16OV"], axis=0) if inferred else real)
    data["inf"] = 100 * np.log(deflator).diff()
    data["f"], data["R"] = raw["FEDFUNDS"] / 4, raw["GS10"] / 4
    return data.loc["1984Q1":"2008Q2"]


def table_6_data(raw):
    """Build output, inflation, the quarterly funds rate and potential output."""
    columns = {
        "output": np.log(raw["GDPC96"]),
        "inflation": np.log(raw["GDP"] / raw["GDPC1"]).diff(),
        "rate": raw["FEDFUNDS"] / 400,
        "potential": np.log(raw["GDPPOT"]),
    }
    return pd.DataFrame(columns).loc["1985Q1":"2008Q3"]


def rank_test(data, given, specification=SPECIFICATION, **options):
    model = cointsel.PartialVECM(
        data.drop(columns=list(given)),
        conditioning=data[list(given)] if given else None,
        **specification,
    )
    return model.rank_test(**options)


def literal_traces(data, given):
    """Compute the traces from the paper's equation 2.4, without the package."""
    change, given = data.diff(), list(given)
    lags = [change.shift(i) for i in (1, 2, 3)]
    short = pd.concat([change[given], *lags], axis=1).assign(const=1).to_numpy()[4:]
    levels = data.shift().assign(trend=np.arange(len(data)))
    r0, r1 = (
        a - short @ np.linalg.lstsq(short, a, rcond=None)[0]
        for a in (change.drop(columns=given).to_numpy()[4:], levels.to_numpy()[4:])
    )
    product = np.linalg.solve(r0.T @ r0, r0.T @ r1) @ np.linalg.solve(
        r1.T @ r1, r1.T @ r0
    )
    roots = np.sort(np.linalg.eigvals(product).real)
    return np.cumsum(-len(short) * np.log(1 - roots))[::-1]


def compared(data, printed, specification, seed, draws):
    """Return a table of our results beside the printed ones, and a verdict."""
    rows, gaps, matches = [], [], []
    for given, (statistics, _, chosen) in printed.items():
        test = rank_test(
            data, given, specification, bootstrap="iid", reps=draws, rng=seed
        )
        pairs = list(zip(test.table["trace"].dropna(), statistics, strict=True))
        ranks = list(zip(map(test.selected.get, RULES), chosen, strict=True))
        rows.append(
            [
                f"Given {', '.join(given)}" if given else "Full",
                ", ".join(f"{ours:.1f} ({theirs})" for ours, theirs in pairs),
                *(f"{ours} ({theirs})" for ours, theirs in ranks),
                *map(test.selected.get, ADDED),
            ]
        )
        if given:
            gaps += [abs(ours - theirs) for ours, theirs in pairs]
            matches += [ours == theirs for ours, theirs in ranks]
    columns = ["System", "Traces, from rank 0", *RULES.values(), *ADDED.values()]
    return [
        markdown(pd.DataFrame(rows, columns=columns)),
        f"In the partial systems {sum(matches)} of {len(matches)} ranks are as "
        f"printed, and the traces are off by {np.mean(gaps):.1f} on average.",
    ]


def report_application(raw, seed=0, draws=9999):
    """Write up Tables 5 and 6."""
    literal, inferred = table_5_data(raw), table_5_data(raw, inferred=True)
    error = max(
        np.abs(
            rank_test(literal, given).table["trace"].dropna()
            - literal_traces(literal, given)
        ).max()
        for given in APPLICATION
    )
    exogeneity = []
    for given, theirs in PRINTED_EXOGENEITY.items():
        test = cointsel.WeakExogeneityTest(
            inferred, variables=list(given), coint_rank=3, **SPECIFICATION
        ).fit(reps=draws, rng=seed)
        exogeneity.append(
            f"{test.statistic:.1f} for {', '.join(given)} (printed: {theirs}; "
            f"bootstrap p-value {test.pvalue:.3f})"
        )
    return [
        "## Cavaliere, De Angelis and Fanelli (2017): the US applications",
        "`python replication/cavaliere_application.py --us-macro FILE`, seed "
        f"{seed}, {draws:,} iid bootstrap draws. The file is not distributed. It holds "
        "FRED series from the database of gretl 2022c, a later vintage than the "
        "paper's. Printed figures are in parentheses.",
        "### Table 5, as the text reads",
        "Nondurable and durable consumption (cnd, cd), fixed investment (i) and GDP in "
        "real logs, inflation (inf), the funds rate and the ten-year rate; 1984Q1 to "
        "2008Q2, three lagged differences and a restricted trend. The text does not "
        "say how it deflates, and we use the GDP deflator. The package's traces match "
        "a direct solution of the paper's equation (2.4) to within "
        f"{max(10 ** np.ceil(np.log10(error)), 1e-6):.0e}.",
        *compared(literal, APPLICATION, SPECIFICATION, seed, draws),
        "### Table 5, inferred",
        "Here cnd includes services, and the quantities are per head. The text says "
        "neither: this was the best of some 500 definitions, so a match is weak "
        "evidence.",
        *compared(inferred, APPLICATION, SPECIFICATION, seed, draws),
        "At rank 3 the LR statistic for weak exogeneity is "
        f"{' and '.join(exogeneity)}.",
        "### Table 6",
        "Logs of real and of potential GDP, inflation and the funds rate; 1985Q1 to "
        "2008Q3, one lagged difference and a restricted constant.",
        *compared(table_6_data(raw), DSGE, DSGE_SPECIFICATION, seed, draws),
        "We do not reproduce the statistics. Potential GDP is revised heavily, and we "
        "did not find the paper's vintage. Its full system also contradicts itself: "
        f"the printed BIC implies a trace of {implied_trace():.1f} at rank 0, not "
        "108.7.",
    ]


def implied_trace(nobs=93):
    """Recover the trace from Table 6's BIC at ranks 0 and 4, 20 parameters apart."""
    return -3699.3 - (-3680.9 - 20 * np.log(nobs))


def main():
    args = arguments(__doc__, 9999, us_macro=DATA)
    if args.us_macro is None:
        sys.exit(f"Pass --us-macro with {DATA}.")
    blocks = report_application(cointsel.read_data(args.us_macro), args.seed, args.reps)
    write(args.out, "cavaliere_application", *blocks)


if __name__ == "__main__":
    main()
