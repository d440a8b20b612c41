"""The models of Davidson (1998), and the studies of them."""

from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy import optimize
from statsmodels.tsa.adfvalues import mackinnonp

from cointsel._core.inference import irreducible
from cointsel._core.inference.vector_tests import CointegratingSpace
from cointsel._core.model.design import Design
from cointsel._core.model.terms import Terms
from cointsel._procedures import rank_rules as rules
from cointsel.simulation import VECMProcess, monte_carlo

N, ROWS, REPS, SIGNIF = 5, 100, 1000, 0.01
GAMMAS, SIGMAS = (0, 0.3, 0.6, 0.9), (0.5, 1, 2, 4)

# The columns of beta in (3.3).
MODELS = {
    1: [[1, 0, 0, -1, 0], [0, 1, -1, 0, -1]],
    2: [[1, -1, 0, -1, 0], [1, 1, 1, 0, -1]],
    3: [[1, 2, 1.5, -1, 0], [1, 2, -1, 0, -1]],
    4: [[1, 1, -1, 0, 0], [1, 0, 0, -1, 0], [1, -1, 0, 0, -1]],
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
    relations = np.array(MODELS[model], float)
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


def true_sets(model):
    """Derive the irreducible sets from beta."""
    beta, found = np.transpose(MODELS[model]), set()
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


def downward(rejected):
    """Lower the null rank from N - 1 until it is rejected, and return the one above."""
    return (rejected * np.arange(1, N + 1)).max(axis=-1)


def sample_outcomes(x, model, k_ar_diff, deterministic="co"):
    """Return each rule's rank, and whether the search succeeds at each rank.

    ``x`` is a batch of samples. No built-in study tests downward or searches at an
    estimated rank, so this goes through the batched core.
    """
    design = Design(Terms(deterministic), N, N, k_ar_diff)
    reduced = design.reduce(x, simulated=True)
    ranks = {
        test: downward(values > rules.critical_values(design, test, SIGNIF))
        for test, values in rules.statistics(reduced, df_correction=True).items()
    }
    built_in = rules.select_ranks(reduced, SIGNIF, df_correction=True)
    ranks |= {"upward": built_in["trace"], "pic": built_in["pic"]}

    truth, succeeded = true_sets(model), np.zeros((len(x), N + 1), bool)
    for rank in range(1, N):
        space = CointegratingSpace(reduced.long_run, rank, reduced.scale, reduced.nobs)
        test = irreducible.system_test(space, "wald", SIGNIF, False)
        right = wrong = 0
        for trial in irreducible.search(test, N, N - rank + 1, (len(x),)):
            true = np.array([tuple(row) in truth for row in trial.members.tolist()])
            right += trial.accepted[:, true].sum(axis=1)
            wrong += trial.accepted[:, ~true].sum(axis=1)
        succeeded[:, rank] = (right == len(truth)) & (wrong == 0)
    return ranks, succeeded


def system_rows(model, gamma, sigma, reps, seed=0, k_ar_diff=0, deterministic="co"):
    """Return rows (a) to (c) of Figure 1 and their variants, in percent."""
    truth = process(model, gamma, sigma)
    x = truth.simulate(ROWS, reps, rng=_seed(seed, model, gamma, sigma))
    ranks, succeeded = sample_outcomes(x, model, k_ar_diff, deterministic)
    each, rank = np.arange(reps), truth.coint_rank
    events = {
        "a": succeeded[:, rank],
        "b": ranks["trace"] == rank,
        "c": succeeded[each, ranks["trace"]],
        "c by pic": succeeded[each, ranks["pic"]],
    } | {f"b by {rule}": ranks[rule] == rank for rule in ("upward", "max_eig", "pic")}
    return {name: 100 * event.mean() for name, event in events.items()}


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
    singles = irreducible.phillips_perron(np.swapaxes(x, 1, 2), 1)
    integrated = (singles >= residual_critical_value(1)).all(axis=1)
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
    """Run the three rejection criteria in a VAR(2), on all four models."""
    return _grid(
        MODELS,
        lambda *key: {
            name: success(*key, reps, seed, k_ar_diff=1, n_jobs=jobs, **options)
            for name, options in CRITERIA.items()
        },
    )
