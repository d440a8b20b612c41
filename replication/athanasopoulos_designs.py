"""The random designs of Athanasopoulos et al. (2009), and the study of them.

Run through athanasopoulos.py.
"""

from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from scipy.linalg import solve_discrete_lyapunov

import cointsel
from cointsel.simulation import VECMProcess

K, MAXLAGS, BURN, HORIZON = 3, 4, 200, 16
CRITERIA = ("hq-pic", "bic-pic", "pic", "aic", "bic", "hqic")
TRACE_ROUTES = ("aic-trace", "hq-trace", "bic-trace")
# Equal shares of these bands of the system R² put the median of the weak designs
# near 0.45 and that of the strong ones near 0.75, inside the paper's ranges.
BANDS = ((0.3, 0.45), (0.45, 0.65), (0.65, 0.75), (0.75, 0.9))
WEAK_BELOW = 0.65
# Positions in an order.
LAG, RANK, SHORT_RUN_RANK = [0], [1], [2]


class Design(NamedTuple):
    """A VECM with ``gamma`` of shape ``(lags, K, K)``, and its system R²."""

    alpha: np.ndarray
    beta: np.ndarray
    gamma: np.ndarray
    sigma: np.ndarray
    r2: float

    @property
    def process(self):
        """The process to draw samples from."""
        return VECMProcess(self.alpha, self.beta, self.gamma, self.sigma)

    def forecast(self, x):
        """Continue samples ``(n, T, K)`` for ``HORIZON`` periods without shocks."""
        levels = list(np.moveaxis(x[:, -len(self.gamma) - 1 :], 1, 0))
        for _ in range(HORIZON):
            change = levels[-1] @ self.beta @ self.alpha.T
            for lag, gamma in enumerate(self.gamma, start=1):
                change += (levels[-lag] - levels[-lag - 1]) @ gamma.T
            levels.append(levels[-1] + change)
        return np.stack(levels[-HORIZON:], axis=1)

    def responses(self):
        """Return the responses to orthogonal shocks, as ``(shock, HORIZON, K)``."""
        start = np.zeros((K, len(self.gamma) + 1, K))
        start[:, -1] = np.linalg.cholesky(self.sigma).T
        return np.concatenate([start[:, -1:], self.forecast(start)[:, :-1]], axis=1)


class Outcome(NamedTuple):
    """What :func:`simulate` found; ``truth`` is the lag, rank and short-run rank."""

    truth: tuple
    r2: np.ndarray
    chosen: dict
    gains: dict

    def right(self, rule, parts=None):
        """Return each design's percentage of right choices, by default of all parts."""
        if parts is None:
            parts = (
                LAG + RANK + SHORT_RUN_RANK
                if rule in (*CRITERIA, "invariant")
                else LAG + RANK
            )
        hits = (self.chosen[rule] == self.truth)[..., parts]
        return 100 * hits.all(axis=-1).mean(axis=-1)


def triangular(slopes, lags):
    """Write a triangular system with unit shocks as a VECM.

    See Athanasopoulos et al. (2009), equations 1 and 2 and Lemma 1.
    """
    rank = len(slopes)
    mixing, relations = np.eye(K), np.diag(np.arange(K) < rank).astype(float)
    mixing[:rank, rank:], relations[:rank, rank:] = slopes, -slopes
    f = mixing @ lags @ np.linalg.inv(mixing)
    tails = f[::-1].cumsum(axis=0)[::-1]
    return Design(
        alpha=(tails[0] - np.eye(K))[:, :rank],
        beta=relations[:rank].T,
        gamma=f - tails @ relations,
        sigma=mixing @ mixing.T,
        r2=system_r2(lags, rank),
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
    """Draw designs of this order, from each band of the system R² in turn."""
    k, rank, s = truth
    designs = []
    while len(designs) < count:
        lags = rng.standard_normal((K, s)) @ rng.standard_normal((k, s, K))
        r2, (low, high) = system_r2(lags, rank), BANDS[len(designs) % len(BANDS)]
        if low <= r2 < high:
            slopes = rng.standard_normal((rank, K - rank))
            designs.append(triangular(slopes, lags))
    return designs


def _order(k_ar_diff, coint_rank, short_run_rank=None):
    """Fill in a short-run rank that was not searched: full, or 0 without lags."""
    if short_run_rank is None:
        short_run_rank = K if k_ar_diff else 0
    return k_ar_diff, coint_rank, short_run_rank


def choices(sample, criteria=CRITERIA):
    """Return each rule's lag, rank and short-run rank for one sample."""
    selector = cointsel.PICSelector(
        sample, maxlags=MAXLAGS, short_run=True, deterministic="co"
    )
    selected = selector.fit(normalization="leading", df_correction=True).selected
    chosen = {rule: _order(*selected[rule]) for rule in (*criteria, *TRACE_ROUTES)}

    # AIC+J once more, on the same observations, with the table for no drift.
    lag = selected["aic-trace"].k_ar_diff
    model = cointsel.PartialVECM(
        sample[MAXLAGS - lag :], k_ar_diff=lag, deterministic="co"
    )
    test = model.rank_test(drift=False, df_correction=True)
    chosen["no drift"] = _order(lag, test.selected["trace"])
    if "hq-pic" in criteria:
        chosen["invariant"] = _order(*selector.fit().selected["hq-pic"])
    # The benchmark is the VAR in levels, with its lag by BIC.
    chosen["var"] = _order(selected["bic-trace"].k_ar_diff, K)
    return chosen


def forecast(sample, order):
    """Refit a whole sample at its order, and forecast the levels."""
    lag, rank, short_run_rank = order
    options = {"k_ar_diff": lag, "coint_rank": rank, "deterministic": "co"}
    if 0 < short_run_rank < K:
        model = cointsel.ReducedRankVECM(
            sample, short_run_rank=short_run_rank, **options
        )
    else:
        model = cointsel.PartialVECM(sample, **options)
    return model.fit().predict(steps=HORIZON)


def log_losses(errors):
    """Return the logs of TMSFE, det MSFE and GFESM, as ``(measure, horizon)``.

    ``errors`` has the shape ``(forecasts, HORIZON, K)``.
    """

    def log_det_of_moments(e):
        # By QR, since the moments of 48 stacked errors are nearly singular.
        pivots = np.linalg.qr(e / np.sqrt(len(e)), mode="r").diagonal()
        return 2 * np.log(np.abs(pivots)).sum()

    stacked = errors.reshape(len(errors), -1)
    return np.array(
        [
            np.log((errors**2).sum(axis=-1).mean(axis=0)),
            [log_det_of_moments(errors[:, h]) for h in range(HORIZON)],
            [log_det_of_moments(stacked[:, : K * (h + 1)]) for h in range(HORIZON)],
        ]
    )


def expected_losses(design, x, paths):
    """Score forecasts of the changes, with the future shocks integrated out.

    An error is the distance from the true model's forecast plus an independent part
    whose second moment is known. Rows that have exactly that moment stand in for
    drawn shocks, so that a 48 x 48 GFESM needs few samples.
    """
    responses = design.responses()
    future = np.zeros((HORIZON, K, HORIZON, K))
    for date in range(HORIZON):
        future[date, :, date:] = responses[:, : HORIZON - date]
    distances = (design.forecast(x) - paths) / np.sqrt(len(x))
    rows = np.concatenate([distances, future.reshape(-1, HORIZON, K)])
    return log_losses(np.diff(rows, axis=1, prepend=0) * np.sqrt(len(rows)))


def study(design, nobs, reps, rng, criteria=CRITERIA):
    """Return the rules' choices, and gains over the VAR as ``(measure, horizon)``."""
    x = design.process.simulate(nobs, reps, burn=BURN, rng=rng)
    each = [choices(sample, criteria) for sample in x]
    chosen = {rule: [orders[rule] for orders in each] for rule in each[0]}
    losses = {}
    for rule in ("var", "hq-pic", "aic-trace"):
        paths = np.array(list(map(forecast, x, chosen[rule])))
        losses[rule] = expected_losses(design, x, paths)
    baseline = losses.pop("var")
    return chosen, {rule: 100 * (baseline - loss) for rule, loss in losses.items()}


def simulate(truth, nobs, count, reps, seed, criteria=CRITERIA, jobs=1):
    """Study ``count`` designs, the same at every ``nobs``; they are the first axis."""
    designs = draw_designs(truth, count, np.random.default_rng([seed, *truth]))
    streams = np.random.SeedSequence([seed, *truth, nobs]).spawn(count)
    parts = Parallel(jobs)(
        delayed(study)(design, nobs, reps, stream, criteria)
        for design, stream in zip(designs, streams, strict=True)
    )
    chosen, gains = (
        {rule: np.array([one[rule] for one in kind]) for rule in kind[0]}
        for kind in zip(*parts, strict=True)
    )
    return Outcome(truth, np.array([design.r2 for design in designs]), chosen, gains)
