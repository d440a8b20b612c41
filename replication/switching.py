"""Check on random restrictions that switching reaches the highest maximum.

    python replication/switching.py

It needs no outside file. --reps counts the sets of restrictions.

Each set of restrictions is fitted twice, the second time with the columns shuffled
and in other units. The reference shares no code with cointsel: it runs BFGS on the
concentrated likelihood from many random points.
"""

import warnings
from dataclasses import dataclass, replace

import common
import joblib
import numpy as np
import pandas as pd
from scipy.linalg import block_diag, null_space

import cointsel

KINDS = {"any": 0.7, "one relation": 0.2, "reduced short-run rank": 0.1}
# BFGS iterations, and how many of the best starts are kept for them.
STAGES = [(15, 1000), (35, 150), (200, 20)]
TOLERANCE = 1e-3


@dataclass(frozen=True)
class Case:
    """A model, with homogeneous equations on ``vec(beta)`` and ``vec(alpha)``."""

    kind: str
    data: pd.DataFrame
    conditioning: list
    deterministic: str
    k_ar_diff: int
    rank: int
    short_run_rank: int | None
    on_beta: np.ndarray | None = None
    on_alpha: np.ndarray | None = None

    @property
    def modelled(self):
        """The rows of alpha."""
        return [name for name in self.data if name not in self.conditioning]

    @property
    def levels(self):
        """The rows of beta."""
        terms = {"ci": ["const"], "coli": ["trend"]}.get(self.deterministic, [])
        return [*self.data, *terms]


def draw_data(rng):
    """Return Danish or US series, or five simulated ones with two relations."""
    source = rng.integers(3)
    if source == 0:
        return cointsel.datasets.load_danish()
    if source == 1:
        data = cointsel.datasets.load_us_macro()
        return data[rng.permutation(data.columns)[: rng.integers(4, 6)]]
    x = rng.standard_normal((rng.integers(60, 200), 5))
    x[:, :3] = x[:, :3].cumsum(axis=0)
    for t in range(1, len(x)):
        x[t, 3:] += 0.6 * x[t - 1, 3:]
    return pd.DataFrame(x @ rng.standard_normal((5, 5)), columns=list("abcde"))


def draw_equations(rng, size, count):
    """Return zeros, and pairs of coefficients that are equal or opposite."""
    rows = np.zeros((count, size))
    order = rng.permutation(size)
    for i in range(count):
        rows[i, order[i]] = 1
        if rng.random() < 0.35:
            rows[i, rng.choice(order[count:])] = rng.choice([-1, 1])
    return rows


def draw_case(rng, kind):
    data = draw_data(rng)
    conditioning = [data.columns[-1]] if rng.random() < 0.2 else []
    n_modelled = data.shape[1] - len(conditioning)
    reduced = kind == "reduced short-run rank"
    case = Case(
        kind,
        data,
        conditioning,
        deterministic=str(rng.choice(["ci", "co", "coli"])),
        k_ar_diff=int(rng.integers(1 if reduced else 0, 3)),
        rank=3 if n_modelled > 3 and rng.random() < 0.35 else 2,
        short_run_rank=int(rng.integers(1, 3)) if reduced else None,
    )
    rank, n_levels = case.rank, len(case.levels)
    if kind == "one relation":
        beta_counts, alpha_counts = np.zeros((2, rank), int)
        beta_counts[rng.integers(rank)] = rng.integers(rank, n_levels - 1 + (rank == 3))
    else:
        beta_counts = rng.integers(1, n_levels - 1, rank)
        alpha_counts = rng.integers(0, n_modelled, rank) * (rng.random() < 0.7)
    on_beta = block_diag(*(draw_equations(rng, n_levels, n) for n in beta_counts))
    on_alpha = block_diag(*(draw_equations(rng, n_modelled, n) for n in alpha_counts))
    if kind == "any" and rng.random() < 0.15:
        # Two coefficients of the first relation recur in the second.
        shared = np.eye(n_levels)[rng.permutation(n_levels)[:2]]
        on_beta = np.vstack([on_beta, np.kron([1, -1, 0][:rank], shared)])
    return replace(case, on_beta=on_beta, on_alpha=on_alpha)


def as_text(rows, matrix, names, units):
    """Write the equations for series that have been multiplied by ``units``."""
    equations = []
    for row in rows:
        terms = []
        for position in row.nonzero()[0]:
            relation, name = position // len(names), names[position % len(names)]
            weight = row[position] * units.get(name, 1.0) ** (
                1 if matrix == "beta" else -1
            )
            terms.append(f"{weight:.12f} * {matrix}[{name}, {relation + 1}]")
        equations.append(" + ".join(terms) + " = 0")
    return equations


def fit(case, order, units):
    """Return the log-likelihood in the original units, and if it came unflagged."""
    data = (case.data * pd.Series(units))[order]
    keywords = {
        "conditioning": case.conditioning or None,
        "deterministic": case.deterministic,
        "k_ar_diff": case.k_ar_diff,
        "coint_rank": case.rank,
    }
    null = as_text(case.on_beta, "beta", case.levels, units)
    null += as_text(case.on_alpha, "alpha", case.modelled, units)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if case.short_run_rank is None:
            result = cointsel.PartialVECM(data, **keywords).fit(null)
        else:
            keywords["short_run_rank"] = case.short_run_rank
            free = cointsel.ReducedRankVECM(data, **keywords).fit()
            result = free.test_restrictions(null).restricted
    jacobian = result.nobs * sum(np.log(units[name]) for name in case.modelled)
    return result.llf + jacobian, result.converged and result.confirmed


def regression(case):
    """Return the changes, and the regressors whose coefficients have reduced rank."""
    k, x = case.k_ar_diff, case.data.to_numpy()
    n_modelled, change = len(case.modelled), np.diff(x, axis=0)
    nobs = len(change) - k
    ones, trend = np.ones((nobs, 1)), np.arange(nobs)[:, None]
    inside = {"ci": [ones], "co": [], "coli": [trend]}[case.deterministic]
    outside = [] if case.deterministic == "ci" else [ones]
    lags = [change[k - i : -i] for i in range(1, k + 1)]
    regressors, given = [x[k:-1], *inside], [change[k:, n_modelled:], *outside]
    if case.short_run_rank is None:
        given += lags
    else:
        regressors += lags
    basis = np.linalg.qr(np.hstack(given))[0]
    y, z = change[k:, :n_modelled], np.hstack(regressors)
    return y - basis @ (basis.T @ y), z - basis @ (basis.T @ z)


def bases(case, n_regressors):
    """Span ``vec(B)`` and ``vec(A)`` of the coefficients ``B A'``.

    With a reduced short-run rank, ``B`` is block diagonal in beta and the short-run
    indices, and ``A`` holds alpha and their loadings.
    """
    n_levels, s = len(case.levels), case.short_run_rank or 0
    levels, lags = np.split(np.eye(n_regressors), [n_levels], axis=1)
    n_alpha = case.on_alpha.shape[1]
    alpha = null_space(case.on_alpha) if len(case.on_alpha) else np.eye(n_alpha)
    beta = np.kron(np.eye(case.rank), levels) @ null_space(case.on_beta)
    return (
        block_diag(beta, np.kron(np.eye(s), lags)),
        block_diag(alpha, np.eye(s * len(case.modelled))),
    )


def bfgs(objective, x):
    """Minimise from every row of ``x``, keeping the best few after each stage."""
    value, gradient = objective(x)
    curvature = np.tile(np.eye(x.shape[1]), (len(x), 1, 1))
    length = np.full(len(x), 0.5)
    for iterations, count in STAGES:
        best = np.argsort(value)[:count]
        x, value, gradient = x[best], value[best], gradient[best]
        curvature, length = curvature[best], length[best]
        for _ in range(iterations):
            step = -length[:, None] * (curvature @ gradient[..., None])[..., 0]
            step /= np.maximum(np.linalg.norm(step, axis=1, keepdims=True), 1)
            new_value, new_gradient = objective(x + step)
            better = new_value < value
            change = new_gradient - gradient
            slope = (step * change).sum(axis=1)
            rho = (1 / np.where(better & (slope > 1e-20), slope, np.inf))[:, None]
            mapped = rho * (curvature @ change[..., None])[..., 0]
            half = rho * (1 + (change * mapped).sum(axis=1, keepdims=True)) / 2
            u = half * step - mapped
            curvature += np.stack([u, step], axis=2) @ np.stack([step, u], axis=1)
            x[better] += step[better]
            value[better], gradient[better] = new_value[better], new_gradient[better]
            length = np.where(better, np.minimum(2 * length, 1), length / 4)
            if length.max() < 1e-6:
                break
    return value.min()


def draw_starts(rng, h, rank, size):
    """Draw at random, and half the time near where the relations' spaces meet."""
    count = STAGES[0][1]
    spaces = h.reshape(-1, size, h.shape[1])
    outside = np.eye(size) - spaces @ spaces.swapaxes(1, 2)
    b = rng.standard_normal((count, len(spaces), size))
    for start in b[: count // 2]:
        meeting = rng.permutation(rank)[: rng.integers(2, rank + 1)]
        distance = outside[meeting].sum(axis=0) + 10 ** rng.uniform(-8, 0) * np.eye(
            size
        )
        shared = np.linalg.solve(distance, rng.standard_normal(size))
        start[meeting] *= 10 ** rng.uniform(-4, -1)
        start[meeting] += shared / np.linalg.norm(shared)
    return b.reshape(count, -1) @ h


def reference(case, rng):
    """Return the highest log-likelihood that the independent search finds."""
    y, z = regression(case)
    (nobs, n_modelled), n_regressors = y.shape, z.shape[1]
    rank = case.rank + (case.short_run_rank or 0)
    # With orthonormal regressors and residuals, |U'U| is proportional to |I + E'E|,
    # where E is the distance from the least-squares coefficients.
    q, z_factor = np.linalg.qr(z)
    u_factor = np.linalg.qr(y - q @ (q.T @ y), mode="r")
    whiten = np.linalg.inv(u_factor)
    least_squares = q.T @ y @ whiten
    h, g = bases(case, n_regressors)
    h = np.linalg.qr(np.kron(np.eye(rank), z_factor) @ h)[0]
    g = np.linalg.qr(np.kron(np.eye(rank), whiten.T) @ g)[0]
    n_phi, identity = h.shape[1], np.eye(n_modelled)

    def objective(x):
        """Take B, and W of the precision W'W; A follows by GLS."""
        b = (x[:, :n_phi] @ h.T).reshape(-1, rank, n_regressors)
        w = x[:, n_phi:].reshape(-1, n_modelled, n_modelled)
        precision, b_t = w.swapaxes(1, 2).copy() @ w, b.swapaxes(1, 2).copy()
        normal = (b @ b_t)[:, :, None, :, None] * precision[:, None, :, None, :]
        normal = g.T @ normal.reshape(-1, len(g), len(g)) @ g
        right = (b @ least_squares @ precision).reshape(len(x), -1) @ g
        gamma = np.linalg.solve(normal + 1e-14 * np.eye(g.shape[1]), right[..., None])
        a = (gamma[..., 0] @ g.T).reshape(-1, rank, n_modelled)
        error = least_squares - b_t @ a
        error_t = error.swapaxes(1, 2).copy()
        weighted = w @ (identity + error_t @ error)
        value = (weighted * w).sum(axis=(1, 2)) - 2 * np.linalg.slogdet(w)[1]
        along_b = -2 * (a @ precision @ error_t).reshape(len(x), -1) @ h
        along_w = 2 * (weighted - np.linalg.inv(w).swapaxes(1, 2))
        return value - n_modelled, np.hstack([along_b, along_w.reshape(len(x), -1)])

    phi = draw_starts(rng, h, case.rank, n_regressors)
    starts = np.hstack([phi, np.tile(identity.ravel(), (len(phi), 1))])
    log_det = bfgs(objective, starts) + 2 * np.linalg.slogdet(u_factor)[1]
    return -nobs / 2 * (n_modelled * np.log(2 * np.pi * np.e / nobs) + log_det)


def one_set(kind, seed):
    """Draw restrictions until cointsel accepts them, then fit them three ways."""
    rng = np.random.default_rng(seed)
    while True:
        case = draw_case(rng, kind)
        names = list(case.data)
        try:
            first, first_sure = fit(case, names, dict.fromkeys(names, 1.0))
            break
        except ValueError as error:
            if "The restrictions" not in str(error):
                raise
    units = dict(zip(names, 10.0 ** rng.integers(-3, 4, len(names)), strict=True))
    second, second_sure = fit(case, list(rng.permutation(names)), units)
    return {
        "kind": kind,
        "first": first,
        "second": second,
        "first_sure": first_sure,
        "second_sure": second_sure,
        "reference": reference(case, rng),
    }


def tally(sets):
    best = sets[["first", "second", "reference"]].max(axis=1)
    first_short = best - sets["first"] > TOLERANCE
    second_short = best - sets["second"] > TOLERANCE
    silent = first_short & sets["first_sure"] | second_short & sets["second_sure"]
    return {
        "Sets": len(sets),
        "Missed without a flag": silent.sum(),
        "Missed and flagged": ((first_short | second_short) & ~silent).sum(),
        "Flagged in all": (~(sets["first_sure"] & sets["second_sure"])).sum(),
        "Two fits differ": ((sets["first"] - sets["second"]).abs() > TOLERANCE).sum(),
        "Reference missed": (best - sets["reference"] > TOLERANCE).sum(),
    }


def report(sets, seed):
    """Return the heading, the method and the table."""
    method = (
        f"`python replication/switching.py` draws {len(sets):,} sets of restrictions "
        f"at rank 2 or 3, with seed {seed}, for Danish, US and simulated data: zeros "
        "and equalities in alpha and beta, some across relations. Each is fitted "
        "twice, the second time in another column order and other units. The "
        f"reference is a separate BFGS search from {STAGES[0][1]:,} starts. A miss is "
        f"a log-likelihood more than {TOLERANCE} below the best of the three. A fit "
        "is flagged if `converged` or `confirmed` is false."
    )
    rows = [
        {"Restrictions": kind, **tally(sets[sets["kind"] == kind])} for kind in KINDS
    ]
    table = common.markdown(pd.DataFrame(rows))
    return "## The highest maximum under restrictions", method, table


def main():
    options = common.arguments(__doc__, reps=1000)
    kinds = [k for k, part in KINDS.items() for _ in range(round(part * options.reps))]
    seeds = np.random.SeedSequence(options.seed).spawn(len(kinds))
    tasks = map(joblib.delayed(one_set), kinds, seeds)
    sets = pd.DataFrame(joblib.Parallel(options.jobs)(tasks))
    common.write(options.out, "switching", *report(sets, options.seed))


if __name__ == "__main__":
    main()
