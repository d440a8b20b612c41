"""The random designs of Athanasopoulos et al. (2009), and the study of them."""

from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from scipy.linalg import solve_discrete_lyapunov

from cointsel._core.dynamics.accuracy import log_losses
from cointsel._core.dynamics.system import complete_system
from cointsel._core.estimation.estimates import Specification, estimate
from cointsel._core.model.design import Design
from cointsel._core.model.terms import Terms
from cointsel._core.selection.search import Search
from cointsel._procedures.rank_rules import critical_values
from cointsel.simulation import VECMProcess

K, MAXLAGS, BURN, HORIZON = 3, 4, 200, 16
TERMS = Terms("co")
# Equal shares of these bands of the system R² put the median of the weak designs
# near 0.45 and that of the strong ones near 0.75, inside the paper's ranges.
BANDS = ((0.3, 0.45), (0.45, 0.65), (0.65, 0.75), (0.75, 0.9))
WEAK_BELOW = 0.65
LAG, RANK = [0], [1]


class Outcome(NamedTuple):
    """What :func:`simulate` found; ``truth`` is the lag, rank and short-run rank."""

    truth: tuple
    r2: np.ndarray
    chosen: dict
    gains: dict

    def right(self, rule, parts=None):
        """Return each design's percentage of right choices, by default of all parts."""
        searches_short_run = not rule.endswith(("trace", "drift"))
        parts = parts or LAG + RANK + [2] * searches_short_run
        hits = (self.chosen[rule] == self.truth)[..., parts]
        return 100 * hits.all(axis=-1).mean(axis=-1)


def triangular(slopes, lags):
    """Write their (1) and (2), with unit shocks, as the VECM of their Lemma 1."""
    rank = len(slopes)
    mixing, relations = np.eye(K), np.diag(np.arange(K) < rank).astype(float)
    mixing[:rank, rank:], relations[:rank, rank:] = slopes, -slopes
    f = mixing @ lags @ np.linalg.inv(mixing)
    tails = f[::-1].cumsum(axis=0)[::-1]
    return VECMProcess(
        (tails[0] - np.eye(K))[:, :rank],
        relations[:rank].T,
        f - tails @ relations,
        mixing @ mixing.T,
    )


def system_r2(lags, rank):
    """Return ``1 - K / tr(Var(dy) / Omega)``, or NaN if ``u`` is not stationary."""
    size = K * (len(lags) + 1)
    companion = np.eye(size, k=-K)
    companion[:K, :-K] = np.hstack(list(lags))
    if np.abs(np.linalg.eigvals(companion)).max() >= 1 - 1e-4:
        return np.nan
    state = solve_discrete_lyapunov(companion, np.diag(1.0 * (np.arange(size) < K)))
    # Up to a mixing that the trace ignores, dy is (u1 - lagged u1, u2).
    change = np.eye(K, size)
    change[:rank, K : K + rank] = -np.eye(rank)
    return 1 - K / np.trace(change @ state @ change.T)


def draw_designs(truth, count, rng):
    """Draw ``(process, R²)`` pairs of this order, from each band in turn."""
    k, rank, s = truth
    designs = []
    while len(designs) < count:
        lags = rng.standard_normal((K, s)) @ rng.standard_normal((k, s, K))
        r2, (low, high) = system_r2(lags, rank), BANDS[len(designs) % len(BANDS)]
        if low <= r2 < high:
            slopes = rng.standard_normal((rank, K - rank))
            designs.append((triangular(slopes, lags), r2))
    return designs


def choices(x, rules=None):
    """Return each rule's lag, rank and short-run rank for samples ``(n, T, K)``."""
    design = Design(TERMS, K, K, MAXLAGS)
    largest = design.reduce(x, simulated=True)
    search = Search(largest, True, critical_values(design, "trace"))
    chosen = {rule: search.choose(rule) for rule in rules or search.rules}
    driftless = Search(largest, False, critical_values(design, "trace", drift=False))
    chosen["no drift"] = driftless.choose("aic-trace")
    lag = search.plain["bic"][..., -1].argmin(axis=-1)
    chosen["var"] = np.column_stack([lag, np.full_like(lag, K), K * (lag > 0)])
    return chosen


def forecasts(x, orders):
    """Refit each sample at its order on all its rows, and forecast the levels."""
    paths = np.empty((len(x), HORIZON, K))
    for k, rank, s in np.unique(orders, axis=0).tolist():
        which = (orders == (k, rank, s)).all(axis=1)
        reduced = Design(TERMS, K, K, k).reduce(x[which], simulated=True)
        system = complete_system(reduced, estimate(reduced, Specification(rank, s)))
        paths[which] = system.forecast(TERMS, x[which], HORIZON)
    return paths


def expected_losses(process, x, paths):
    """Score forecasts of the changes, with the future shocks integrated out.

    An error is the distance from the true model's forecast plus an independent part
    whose second moment is known. Rows that have exactly that moment stand in for
    drawn shocks, so that a 48 x 48 GFESM needs few samples.
    """
    system, n = process._system, len(x)
    best = system.forecast(process._terms, x, HORIZON, np.zeros_like(paths))
    psi = system.responses(HORIZON - 1) @ np.linalg.cholesky(system.sigma)
    future = np.zeros((HORIZON, K, HORIZON, K))
    for date in range(HORIZON):
        future[date, :, date:] = psi[: HORIZON - date].transpose(2, 0, 1)
    future = future.reshape(-1, HORIZON, K)
    rows = np.concatenate([(best - paths) / np.sqrt(n), future])
    return log_losses(np.diff(rows, axis=1, prepend=0) * np.sqrt(len(rows)))


def study(process, nobs, reps, rng, rules=None):
    """Return the rules' choices, and gains over the VAR as ``(measure, horizon)``."""
    x = process.simulate(nobs, reps, burn=BURN, rng=rng)
    chosen = choices(x, rules)
    logs = {}
    for rule in ("var", "hq-pic", "aic-trace"):
        losses = expected_losses(process, x, forecasts(x, chosen[rule]))
        logs[rule] = np.array([losses[m] for m in ("tmsfe", "det_msfe", "gfesm")])
    baseline = logs.pop("var")
    return chosen, {rule: 100 * (baseline - log) for rule, log in logs.items()}


def simulate(truth, nobs, count, reps, seed, rules=None, jobs=1):
    """Study ``count`` designs, the same at every ``nobs``; they are the first axis."""
    designs = draw_designs(truth, count, np.random.default_rng([seed, *truth]))
    streams = np.random.SeedSequence([seed, *truth, nobs]).spawn(count)
    parts = Parallel(jobs)(
        delayed(study)(process, nobs, reps, stream, rules)
        for (process, _), stream in zip(designs, streams, strict=True)
    )
    chosen, gains = (
        {rule: np.array([one[rule] for one in kind]) for rule in kind[0]}
        for kind in zip(*parts, strict=True)
    )
    return Outcome(truth, np.array([r2 for _, r2 in designs]), chosen, gains)
