"""The Brazilian application of Athanasopoulos et al. (2009, section 7).

Run through athanasopoulos.py.
"""

import sys

import numpy as np
import pandas as pd
from common import markdown

import cointsel

NAMES = ["ipc_fgv", "ipc_fipe", "ipca"]
DATA = (
    "a monthly file that covers 1994-09 to 2008-11, with the columns date, ipc_fgv, "
    "ipc_fipe and ipca: the levels of the consumer price indices of FGV, FIPE and "
    "IBGE, from IPEADATA or chained from the monthly changes in investash/inflacao"
)
HORIZONS = [1, 4, 8, 12, 16]
MODELS = {"var": (1, 3), "HQ-PIC": (1, 0, 2), "AIC+J": (1, 1)}
# Table 6, under the headings that it is printed with.
PRINTED = {
    ("HQ-PIC", "tmsfe"): [15.4, 11.7, 2.0, 11.7, 2.4],
    ("HQ-PIC", "det_msfe"): [34.8, 13.9, 12.2, 19.5, 9.8],
    ("AIC+J", "tmsfe"): [-0.7, 6.2, 20.2, 28.3, 28.9],
    ("AIC+J", "det_msfe"): [-0.6, 4.0, 9.3, 20.6, 23.9],
}
_OTHER = {"tmsfe": "det_msfe", "det_msfe": "tmsfe"}


def read(path):
    data = cointsel.read_data(path)
    if set(NAMES) <= set(data.columns):
        data = data.loc["1994-09":"2008-11", NAMES]
        if len(data) == 171 and (data > 0).all(axis=None):
            return np.log(data)
    sys.exit(f"{path} does not fit. The application needs {DATA}.")


def gains(prices):
    """Forecast with the paper's three models, and return the gains over its VAR."""
    contest = cointsel.evaluate_forecasts(
        prices, MODELS, start="2005-01", horizon=16, differences=True
    )
    return contest.gains


def _estimates(prices):
    """Describe the models of one estimation sample."""
    common = {"k_ar_diff": 1, "deterministic": "co"}
    johansen = cointsel.PartialVECM(prices, coint_rank=1, **common)
    ranks = johansen.rank_test().selected
    reduced = cointsel.ReducedRankVECM(prices, coint_rank=0, short_run_rank=2, **common)
    cofeature = reduced.fit().cofeatures.iloc[:, 0]
    test = reduced.short_run_rank_test().table.loc[2]
    selector = cointsel.PICSelector(prices, short_run=True, deterministic="co")
    lag, rank, short_run_rank = selector.fit().selected["hq-pic"]
    return [
        f"{lag}, {short_run_rank}, {rank}",
        f"{ranks['trace']}, {ranks['max_eig']}",
        ", ".join(f"{v:.2f}" for v in johansen.fit().beta[:, 0]),
        ", ".join(f"{v:.2f}" for v in cofeature / cofeature["ipc_fipe"]),
        f"{test['eigenvalue']:.3f} ({test['pvalue']:.3f})",
    ]


def report(prices):
    early = prices.loc[:"2004-12"]
    models = pd.DataFrame(
        {
            "": [
                "HQ-PIC: lag, short-run rank, rank",
                "Rank by trace, maximum eigenvalue",
                "Relation (FGV, FIPE, IBGE)",
                "Cofeature vector",
                "Smallest squared correlation (p-value)",
            ],
            "Paper": [
                "1, 2, 0",
                "1, 1",
                "1, 0.83, -1.70",
                "0.50, 1, -1.64",
                "0.01 (0.192)",
            ],
            "1994:11-2004:12": _estimates(early),
            "1995:1-2004:12": _estimates(early.loc["1994-11":]),
            "1994:11-2008:11": _estimates(prices),
        }
    )
    trace = cointsel.PartialVECM(early, k_ar_diff=1, deterministic="co").rank_test()
    trace = trace.table.loc[0]
    found, table, gaps = gains(prices), {"Horizon": HORIZONS}, []
    for model, measure in PRINTED:
        ours = found.loc[model].loc[HORIZONS, measure].to_numpy()
        theirs = PRINTED[model, _OTHER[measure] if model == "AIC+J" else measure]
        title = "TMSFE" if measure == "tmsfe" else "det MSFE"
        table[f"{model}, {title}"] = [
            f"{a:.1f} ({b})" for a, b in zip(ours, theirs, strict=True)
        ]
        gaps.append(np.abs(ours - theirs).max())
    return [
        "## Athanasopoulos, Guillén, Issler and Vahid (2009): Brazilian inflation",
        "`python replication/athanasopoulos.py --brazil-cpi FILE`. Nothing here "
        "is random. The file holds three consumer price indices, chained from their "
        "published monthly changes; the models are of their logs, with an "
        "unrestricted constant.",
        "### The models",
        "The paper's data start in 1994:9, so that with one lagged difference the "
        "estimation sample starts in 1994:11. Its text gives 1995:1-2004:12 for the "
        "printed estimates. The headings are our estimation samples.",
        markdown(models),
        "No one sample returns everything. The printed relation is nearest that of "
        "the first, where however the trace test does not reject rank 0 "
        f"(p = {trace['trace_pvalue']:.3f}); it does on the second. The printed "
        "cofeature vector and its p-value are those of the third, which suggests "
        "that the authors computed them on all their data.",
        "### Forecasts (Table 6)",
        "Gains over the VAR in levels, as 100 ln(ratio of losses), from "
        "`evaluate_forecasts` with the paper's three models held fixed and 32 "
        "origins from 2004:12 on. The printed figures are in brackets.",
        markdown(pd.DataFrame(table)),
        f"The largest of the 20 differences is {max(gaps):.1f}. **The two AIC+J "
        "columns of the paper are exchanged here.** They agree with ours only that "
        "way round, and the paper's text has its one-step losses of 0.6 and 0.7 in "
        "the opposite order to its table.",
    ]
