"""Search many series for the baskets that cointegrate."""

from __future__ import annotations

from typing import Any, Literal

from cointsel._distributions.lookup import CASES
from cointsel._input import arguments
from cointsel._input.screening import (
    MAX_SIZE,
    build_panel,
    check_all_baskets,
    given_baskets,
    read_series,
)
from cointsel._procedures.screening.blocks import Runner
from cointsel._procedures.screening.search import least_rows, screen_baskets
from cointsel._workflows.screening.results import ScreenResults


def screen(
    data: Any,
    size: int = 2,
    *,
    baskets: Any = None,
    k_ar_diff: int = 1,
    deterministic: Literal["n", "ci", "co", "coli", "colo"] = "ci",
    signif: float = 0.05,
    holdout: int | None = None,
    n_jobs: int = 1,
    progress: bool | None = None,
) -> ScreenResults:
    """Find the pairs, triples or given baskets of series that cointegrate.

    Each basket gets Johansen's trace test on the rows that its series share. It is
    selected if it cointegrates and needs every one of its series, by tests that allow
    for changing volatility, jumps and the number of baskets. The limit is 10 million
    baskets of up to 12 series.

    Parameters
    ----------
    data : array_like or DataFrame
        The series, a column for each; they may start and end on different dates.
        Those that are stationary, constant, empty or duplicated, or lack over a tenth
        of their values, are set aside and named. Observations that need a missing
        value are omitted.
    size : int, default 2
        The number of series in a basket.
    baskets : list of tuple, optional
        The names of the series in each basket to test, in place of all baskets of one
        size. Their sizes may differ.
    k_ar_diff : int, default 1
        The number of lagged differences.
    deterministic : {"ci", "co", "coli", "colo", "n"}, default "ci"
        The deterministic case, as in :class:`PartialVECM`. Use ``"co"`` for series
        that drift.
    signif : float, default 0.05
        The false-discovery rate: the expected share of the selected baskets that are
        false (Benjamini and Yekutieli 2001).
    holdout : int, optional
        The number of last rows to keep out of the search, and to follow each spread
        through.
    n_jobs : int, default 1
        The number of joblib workers; -1 takes all. The numbers do not depend on it.
    progress : bool, optional
        Whether to show a progress bar; by default after two seconds.

    Returns
    -------
    ScreenResults
        The table of all baskets, and the selected ones.

    References
    ----------
    Benjamini, Y. and Yekutieli, D. (2001). The control of the false discovery rate in
    multiple testing under dependency.

    Examples
    --------
    >>> import numpy as np, cointsel
    >>> rng = np.random.default_rng(0)
    >>> prices = rng.standard_normal((500, 30)).cumsum(axis=0)
    >>> prices[:, 0] = 2 * prices[:, 9] + rng.standard_normal(500)
    >>> found = cointsel.screen(prices)
    >>> int(found.table["pvalue"].lt(0.05).sum()), found.selected
    (24, [('y1', 'y10')])
    """
    size = arguments.integer("size", size, 2, MAX_SIZE)
    k_ar_diff = arguments.integer("k_ar_diff", k_ar_diff, 0, arguments.MAX_LAGS)
    case = arguments.deterministic_case(deterministic)
    if case not in CASES:
        raise ValueError(
            f'A screen needs p-values, and no table covers the case "{case}". '
            f"Choose one of {', '.join(CASES)}."
        )
    signif = arguments.probability("signif", signif)
    holdout = 0 if holdout is None else arguments.integer("holdout", holdout)
    columns, given = read_series(data), None
    if baskets is None:
        check_all_baskets(len(columns.labels), size)
    else:
        given = given_baskets(baskets, columns.labels)
        sizes = (given >= 0).sum(axis=1)
        if size != 2 and (sizes != size).any():
            raise ValueError(
                f"size={size} contradicts baskets, which sets the sizes. Leave it out."
            )
        size = int(sizes.min())
    panel = build_panel(columns, holdout, least_rows(case, k_ar_diff, size))
    runner = Runner(panel, case, k_ar_diff, n_jobs, progress)
    return ScreenResults(screen_baskets(runner, size, given, signif))
