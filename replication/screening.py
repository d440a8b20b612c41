"""The false-discovery rate and the power of ``screen``, on simulated markets.

    python replication/screening.py

Log prices share a market factor, and all but the first design have GARCH shocks. The
screen is set beside the plain remedy, which adjusts the trace test's own p-values.
"""

from dataclasses import dataclass

import joblib
import numpy as np
import pandas as pd
from common import arguments, markdown, write
from scipy.signal import lfilter
from statsmodels.stats.multitest import multipletests

import cointsel

SIGNIF = 0.05
BURN_IN = 100


@dataclass(frozen=True)
class Market:
    """A design. ``pairs`` of its series cointegrate, and ``slow`` revert to a mean."""

    n_series: int = 100
    rows: int = 1000
    garch: tuple = (0.09, 0.90)
    df: float | None = 5
    early_volatility: float = 1
    pairs: int = 0
    half_life: float = 10
    slow: int = 0
    size: int = 2
    jumps: float = 0


DESIGNS = {
    "Normal shocks": Market(garch=(0, 0), df=None),
    "GARCH": Market(df=None),
    "GARCH, t(5)": Market(),
    "Stronger GARCH (0.20, 0.79), t(5)": Market(garch=(0.20, 0.79)),
    "Volatility 3 times as high in the first fifth": Market(early_volatility=3),
    "100 rows": Market(rows=100),
    "500 series": Market(n_series=500),
    "10 series revert, half-life 20": Market(slow=10, half_life=20),
    "10 pairs, half-life 5": Market(pairs=10, half_life=5),
    "10 pairs, half-life 10": Market(pairs=10),
    "10 pairs, half-life 10, normal shocks": Market(pairs=10, garch=(0, 0), df=None),
    "A jump of 10 s.d. every 100 rows, undone next day": Market(jumps=0.01),
    "Triples of 30 series with 3 pairs": Market(n_series=30, pairs=3, size=3),
}


def shocks(market, n_series, rng):
    """Draw independent GARCH(1, 1) series of unit variance, ``(rows, n_series)``."""
    shape, (arch, garch) = (BURN_IN + market.rows, n_series), market.garch
    if market.df is None:
        draws = rng.standard_normal(shape)
    else:
        draws = rng.standard_t(market.df, shape) * np.sqrt(1 - 2 / market.df)
    variance = np.ones(n_series)
    for row in draws:
        row *= np.sqrt(variance)
        variance = 1 - arch - garch + arch * row**2 + garch * variance
    draws = draws[BURN_IN:]
    draws[: market.rows // 5] *= market.early_volatility
    return draws


def simulate(market, rng):
    """Return log prices, and the baskets that are true discoveries."""
    draws = shocks(market, market.n_series + 1, rng)
    factor, own = draws[:, :1], draws[:, 1:]
    returns = factor * rng.uniform(0.5, 1.5, market.n_series) + own
    prices = returns.cumsum(axis=0)
    reverting = [1, -(0.5 ** (1 / market.half_life))]
    for i in range(market.pairs):
        prices[:, 2 * i] = prices[:, 2 * i + 1] + lfilter([1], reverting, own[:, 2 * i])
    for i in range(market.slow):
        prices[:, -1 - i] = lfilter([1], reverting, returns[:, -1 - i])
    if market.jumps:
        prices -= 10 * (rng.random(prices.shape) < market.jumps)
    true = {(2 * i, 2 * i + 1) for i in range(market.pairs if market.size == 2 else 0)}
    return pd.DataFrame(4 + prices / 100), true


def outcome(selected, true):
    """Return the share of the selected baskets that are false, and the power."""
    right = len(true.intersection(selected))
    power = right / len(true) if true else np.nan
    return (len(selected) - right) / max(len(selected), 1), power


def one_market(market, seed):
    """Return the outcomes of the screen and of the plain remedy."""
    prices, true = simulate(market, np.random.default_rng(seed))
    found = cointsel.screen(prices, market.size, signif=SIGNIF, progress=False)
    pvalues = found.table["pvalue"].dropna()
    plain = pvalues.index[multipletests(pvalues, SIGNIF, "fdr_by")[0]]
    return outcome(found.selected, true), outcome(list(plain), true)


def study(market, reps, seed, jobs=1):
    """Return the outcomes of many markets, ``(reps, 2 methods, 2)``, in percent."""
    seeds = np.random.SeedSequence(seed).spawn(reps)
    tasks = (joblib.delayed(one_market)(market, own) for own in seeds)
    return 100 * np.array(joblib.Parallel(jobs)(tasks))


def cell(values):
    """Write a mean with its standard error."""
    if np.isnan(values).all():
        return ""
    return f"{values.mean():.1f} ({values.std(ddof=1) / np.sqrt(len(values)):.1f})"


def main():
    """Run every design, and write the table."""
    args, rows = arguments(__doc__, reps=200), []
    for number, (name, market) in enumerate(DESIGNS.items()):
        reps = args.reps // 2 if market.n_series > 100 else args.reps
        outcomes = study(market, reps, [args.seed, number], args.jobs)
        cells = [
            cell(outcomes[:, method, kind]) for kind in (0, 1) for method in (0, 1)
        ]
        rows.append([name, *cells])
    header = [
        "Design",
        "False: screen",
        "False: plain",
        "Found: screen",
        "Found: plain",
    ]
    write(
        args.out,
        "screening",
        "## False discoveries in a screen",
        f"`python replication/screening.py`, with seed {args.seed}.",
        f"The false-discovery rate at a nominal {SIGNIF:.0%}, and the share of the "
        "true pairs that are found, in percent with standard errors, from "
        f"{args.reps} markets (half as many with 500 series). Unless the design says "
        "otherwise there are 100 series and 1,000 rows, and no basket is a true "
        "discovery. Returns are a market factor, with loadings from 0.5 to 1.5, plus "
        "a shock of their own. From the third row on, both are GARCH(1, 1) with "
        'coefficients 0.09 and 0.90 and t(5) innovations. "Plain" applies Benjamini '
        "and Yekutieli's adjustment to the `pvalue` column of the same screen.",
        markdown(pd.DataFrame(rows, columns=header)),
    )


if __name__ == "__main__":
    main()
