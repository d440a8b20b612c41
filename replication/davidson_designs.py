"""The models of Davidson (1998), and the studies of them.

Run through davidson.py.
"""

from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy import optimize
from statsmodels.tsa.adfvalues import mackinnonp

import cointsel
from cointsel.simulation import VECMProcess, monte_carlo

N, ROWS, REPS, SIGNIF = 5, 100, 1000, 0.01
GAMMAS, SIGMAS = (0, 0.3, 0.6, 0.9), (0.5, 1, 2, 4)

# The columns of beta; Davidson (1998), equation 3.3.
MODELS = {
    1: [[1, 0, 0, -1, 0], [0, 1, -1, 0, -1]],
    2: [[1, -1, 0, -1, 0], [1, 1, 1, 0, -1]],
    3: [[1, 2, 1.5, -1, 0], [1, 2, -1, 0, -1]],
    4: [[1, 1, -1, 0, 0], [1, 0, 0, -1, 0], [1, -1, 0, 0, -1]],
}
# Inferred: with one row of beta changed, Models 3 and 4 have the sets that the text
# counts.
INFERRED = {
    5: [MODELS[3][0], [1, -2, -1, 0, -1]],
    6: [*MODELS[4][:2], [0, -1, 0, 0, -1]],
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
    relations = np.array((MODELS | INFERRED)[model], float)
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


@cache
def true_sets(model):
    """Derive the irreducible sets from beta."""
    beta, found = np.transpose((MODELS | INFERRED)[model]), set()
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


def finds_true_sets(sample, model, **options):
    """Tell whether the search in one sample finds every true set and no other."""
    if not 0 < options["coint_rank"] < N:
        return False
    data = pd.DataFrame(sample, columns=[str(i) for i in range(N)])
    subsets = (
        cointsel.IrreducibleVectors(data, **options)
        .fit(signif=SIGNIF, min_size=2)
        .subsets
    )
    return {tuple(sorted(map(int, names))) for names in subsets} == true_sets(model)


def sample_events(sample, model, **options):
    """Return, for one sample, the events that Figure 1 and its variants count.

    No built-in study searches at an estimated rank.
    """
    test = cointsel.PartialVECM(sample, **options).rank_test(SIGNIF, df_correction=True)
    truth, (trace, max_eig) = len(MODELS[model]), test.downward.values()
    pic = test.selected["pic"]
    succeeded = {
        rank: finds_true_sets(sample, model, coint_rank=rank, **options)
        for rank in {truth, trace, pic}
    }
    return {
        "a": succeeded[truth],
        "b": trace == truth,
        "c": succeeded[trace],
        "c by pic": succeeded[pic],
        "b by upward": test.selected["trace"] == truth,
        "b by max_eig": max_eig == truth,
        "b by pic": pic == truth,
    }


def system_rows(model, gamma, sigma, reps, seed=0, k_ar_diff=0, deterministic="co"):
    """Return rows (a) to (c) of Figure 1 and their variants, in percent."""
    truth = process(model, gamma, sigma)
    events = [
        sample_events(sample, model, k_ar_diff=k_ar_diff, deterministic=deterministic)
        for sample in truth.simulate(ROWS, reps, rng=_seed(seed, model, gamma, sigma))
    ]
    return dict(100 * pd.DataFrame(events).mean())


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


def phillips_perron(x):
    """Return Z_t, with a constant, of each series in ``(samples, rows, series)``.

    The long-run variance has Bartlett weights on ``12 (rows / 100)^(1/4)`` lags.
    """
    x = np.swapaxes(x, 1, 2)
    level, change = (a - a.mean(-1, keepdims=True) for a in (x[..., :-1], np.diff(x)))
    moment, n = _dot(level, level), level.shape[-1]
    slope = _dot(level, change) / moment
    e = change - slope[..., None] * level
    lags = int(np.ceil(12 * ((n + 1) / 100) ** 0.25))
    short = _dot(e, e) / n
    long = short + sum(
        2 * (1 - j / (lags + 1)) * _dot(e[..., j:], e[..., :-j]) / n
        for j in range(1, lags + 1)
    )
    t = slope * np.sqrt(moment / short * (n - 2) / n)
    return np.sqrt(short / long) * t - (long - short) * n / (2 * np.sqrt(long * moment))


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
    integrated = (phillips_perron(x) >= residual_critical_value(1)).all(axis=1)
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


def figure_1(reps, seed=0, **options):
    """Run rows (a) to (c)."""
    return _grid((1, 2, 3), lambda *key: system_rows(*key, reps, seed, **options))


def figure_2(reps, seed=0, jobs=1):
    """Run the three rejection criteria in a VAR(2), on all models."""
    return _grid(
        MODELS | INFERRED,
        lambda *key: {
            name: success(*key, reps, seed, k_ar_diff=1, n_jobs=jobs, **options)
            for name, options in CRITERIA.items()
        },
    )
