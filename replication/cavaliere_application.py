"""Cavaliere, De Angelis and Fanelli (2017): the US application of Table 5.

    python replication/cavaliere_application.py --us-macro FILE

FILE holds seven quarterly US series from FRED, which --help lists. --reps counts
bootstrap draws.
"""

import sys

import numpy as np
import pandas as pd
from cavaliere import ADDED, RULES, N
from common import arguments, markdown, write
from scipy import stats

import cointsel

DATA = (
    "a quarterly file that covers 1983Q4 to 2008Q2, with a date and the FRED series "
    "PCNDGC96_Q, PCDGCC96_Q, FPIC96_Q, GDPC96, GDPCTPI, FEDFUNDS and GS10"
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


def read_us_macro(path):
    """Build the seven series of Table 5 from a quarterly file of FRED series."""
    raw = cointsel.read_data(path)
    logs = {"cnd": "PCNDGC96_Q", "cd": "PCDGCC96_Q", "i": "FPIC96_Q", "y": "GDPC96"}
    data = pd.DataFrame({name: 100 * np.log(raw[code]) for name, code in logs.items()})
    data["inf"] = 400 * np.log(raw["GDPCTPI"]).diff()
    data["f"], data["R"] = raw["FEDFUNDS"], raw["GS10"]
    return data.loc["1984Q1":"2008Q2"]


def rank_test(data, given, **options):
    model = cointsel.PartialVECM(
        data.drop(columns=list(given)),
        conditioning=data[list(given)] if given else None,
        **SPECIFICATION,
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


def report_application(data, seed=0, draws=9999):
    """Write up Table 5."""
    traces, ranks, gaps, errors = {"Rank": pd.Series(range(N))}, [], {}, []
    for given, (statistics, critical, chosen) in APPLICATION.items():
        test = rank_test(data, given, bootstrap="iid", reps=draws, rng=seed)
        ours = test.table.iloc[:-1]
        label = f"Given {', '.join(given)}" if given else "Full"
        for heading, column, theirs in (
            (label, "trace", statistics),
            (f"{label}: 5%", "trace_crit", critical),
        ):
            pairs = zip(ours[column], theirs, strict=True)
            traces[heading] = pd.Series([f"{a:.1f} ({b:.1f})" for a, b in pairs])
        ranks.append(
            {"System": label}
            | {
                name: f"{test.selected[rule]} ({rank})"
                for (rule, name), rank in zip(RULES.items(), chosen, strict=True)
            }
            | {name: test.selected[rule] for rule, name in ADDED.items()}
        )
        gaps[given] = f"{ours['trace'].iloc[0] / statistics[0] - 1:+.0%}"
        errors.append(np.abs(ours["trace"] - literal_traces(data, given)).max())
    exogeneity = []
    for given, theirs in PRINTED_EXOGENEITY.items():
        test = cointsel.WeakExogeneityTest(
            data, variables=list(given), coint_rank=3, **SPECIFICATION
        ).fit(reps=draws, rng=seed)
        exogeneity.append(
            f"{test.statistic:.1f} for {', '.join(given)} (printed: {theirs}; χ² "
            f"p-value {stats.chi2.sf(test.statistic, test.df):.4f}, bootstrap "
            f"{test.pvalue:.3f})"
        )
    full, two, three = gaps.values()
    return [
        "## Cavaliere, De Angelis and Fanelli (2017): the US application",
        "`python replication/cavaliere_application.py --us-macro FILE`, seed "
        f"{seed}, {draws:,} iid bootstrap draws. The file is not distributed. It holds "
        "the early-2015 vintage of Stock and Watson (2016), which need not be the "
        "paper's: nondurable and durable consumption (cnd, `PCNDGC96_Q`; cd, "
        "`PCDGCC96_Q`), fixed investment (i, `FPIC96_Q`) and GDP (y, `GDPC96`) in "
        "logs, inflation (inf, from `GDPCTPI`), the federal funds rate (f, `FEDFUNDS`) "
        "and the ten-year rate (R, `GS10`). As in Table 5, the sample is 1984Q1 to "
        "2008Q2, with three lagged differences and a restricted trend. Printed figures "
        "are in parentheses.",
        "### Trace statistics and critical values",
        markdown(pd.DataFrame(traces).fillna("")),
        "### Selected ranks",
        markdown(pd.DataFrame(ranks)),
        f"At rank 0 our trace differs from the printed one by {full} in the full "
        f"system, but by {two} and {three} in the partial ones, which we therefore do "
        "not reproduce. The cause is unknown. The script also solves the paper's "
        "eigenvalue problem (2.4) directly, and the package's traces match those to "
        f"within {max(10 ** np.ceil(np.log10(max(errors))), 1e-6):.0e}.",
        "At rank 3 the LR statistic for weak exogeneity is "
        f"{' and '.join(exogeneity)}. It equals the full system's fall in the trace "
        "from rank 0 to rank 3 less the partial system's, so this is the same gap "
        "again.",
    ]


def main():
    args = arguments(__doc__, 9999, us_macro=DATA)
    if args.us_macro is None:
        sys.exit(f"Pass --us-macro with {DATA}.")
    blocks = report_application(read_us_macro(args.us_macro), args.seed, args.reps)
    write(args.out, "cavaliere_application", *blocks)


if __name__ == "__main__":
    main()
