"""The search for irreducible subsets (Davidson 1998), and what their pattern shows."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._core.inference.vector_tests import CointegratingSpace
from cointsel._core.linalg import Array

_CHUNK = 4096

# From subsets to their statistics, p-values and verdicts.
SubsetTester = Callable[[Array], tuple[Array, Array, Array]]


@dataclass(frozen=True)
class SubsetTest:
    """Subsets of one size, ``(subsets, size)``, and ``(..., subsets)`` outcomes."""

    members: Array
    statistic: Array
    pvalue: Array
    accepted: Array


def membership(members: Array, n_series: int) -> Array:
    """Turn subsets into rows of zeros and ones."""
    out = np.zeros((len(members), n_series), np.float32)
    np.put_along_axis(out, members, 1, axis=1)
    return out


def _subsets(n_series: int, size: int, chunk: int) -> Iterator[Array]:
    combinations = itertools.combinations(range(n_series), size)
    while rows := list(itertools.islice(combinations, chunk)):
        yield np.array(rows)


def search(
    test: SubsetTester, n_series: int, max_size: int, batch: tuple[int, ...] = ()
) -> list[SubsetTest]:
    """Test subsets by increasing size, skipping supersets of those accepted."""
    trials: list[SubsetTest] = []
    found = np.empty((0, n_series), np.float32)
    holds = np.empty((*batch, 0), np.float32)
    for size in range(1, max_size + 1):
        first = len(trials)
        for members in _subsets(n_series, size, max(_CHUNK // int(np.prod(batch)), 16)):
            contains = (
                found @ membership(members, n_series).T == found.sum(axis=1)[:, None]
            )
            due = holds @ contains == 0
            needed = due.reshape(-1, len(members)).any(axis=0)
            if needed.any():
                statistic, pvalue, accepted = test(members[needed])
                trials.append(
                    SubsetTest(
                        members[needed], statistic, pvalue, accepted & due[..., needed]
                    )
                )
        if len(trials) == first:
            break
        for trial in trials[first:]:
            ever = trial.accepted.reshape(-1, len(trial.members)).any(axis=0)
            found = np.vstack([found, membership(trial.members[ever], n_series)])
            holds = np.concatenate([holds, trial.accepted[..., ever]], axis=-1)
    return trials


def system_test(
    space: CointegratingSpace, test: str, signif: float, rule_of_thumb: bool
) -> SubsetTester:
    """Return the ``"wald"`` or ``"lr"`` test, which accepts unless it rejects."""

    def run(members: Array) -> tuple[Array, Array, Array]:
        size = members.shape[1]
        df = space.df(size, test)
        statistic = (
            space.wald(members)
            if test == "wald"
            else space.likelihood_ratio(members)[0]
        )
        widen = {1: 4, 2: 4, 3: 2}.get(size, 1) if rule_of_thumb else 1
        critical = widen * special.chdtri(max(df, 1), signif)
        return statistic, chi2_pvalue(statistic, df), statistic <= critical

    return run


def structural_theorems(sets: Array) -> tuple[Array, Array]:
    """Tell for each row of memberships whether Theorem 4, and Theorem 5, applies."""
    sizes, uses = sets.sum(axis=1), sets.sum(axis=0)
    smallest = np.ones(len(sets), bool)
    for size in np.unique(sizes):
        rivals = sets[sizes <= size].sum(axis=0)
        smallest[sizes == size] = sets[sizes == size] @ (rivals > 1) == 0
    return smallest, sets @ (uses == 1) > 0


def spanned_dimension(sets: Array) -> int:
    """Count the independent vectors among the sets, from their pattern.

    Irreducible sets are the circuits of a matroid, so the set that brings the fewest
    new variables raises the dimension by exactly one.
    """
    uncovered, dimension = np.ones(sets.shape[1]), 0
    while (new := sets @ uncovered).any():
        uncovered *= 1 - sets[np.where(new > 0, new, np.inf).argmin()]
        dimension += 1
    return dimension


def lacks_solved_sets(sets: Array, largest: int) -> bool:
    """Tell whether two sets imply a third, by eliminating a variable, that is missing.

    Only implied sets below the size ``largest`` are looked for.
    """
    small = sets[sets.sum(axis=1) < largest]
    for i, one in enumerate(small):
        for other in small[:i][np.maximum(small[:i], one).sum(axis=1) <= largest]:
            within = small[small @ (1 - np.maximum(one, other)) == 0]
            if (within.all(axis=0) & (one * other > 0)).any():
                return True
    return False


def phillips_perron(y: Array, trend: int) -> Array:
    """Return Z_t of ``(..., rows)`` series with ``trend`` powers of time (0, 1 or 2).

    The long-run variance uses Bartlett weights on ``12 (rows / 100)^(1/4)`` lags.
    """
    n = y.shape[-1] - 1
    basis = np.linalg.qr(np.linspace(-1, 1, n)[:, None] ** np.arange(trend))[0]
    level, change = (
        a - a @ basis @ basis.T for a in (y[..., :-1], np.diff(y, axis=-1))
    )
    moment = (level**2).sum(axis=-1)
    slope = (level * change).sum(axis=-1) / moment
    u = change - slope[..., None] * level
    lags = min(int(np.ceil(12 * ((n + 1) / 100) ** 0.25)), n - 1)
    short = (u**2).sum(axis=-1) / n
    long = short + sum(
        2 * (1 - i / (lags + 1)) * (u[..., i:] * u[..., :-i]).sum(axis=-1) / n
        for i in range(1, lags + 1)
    )
    t = slope * np.sqrt(moment / short * (n - trend - 1) / n)
    return np.sqrt(short / long) * t - (long - short) * n / (2 * np.sqrt(long * moment))
