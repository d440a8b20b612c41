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
from cointsel._core.model.terms import Terms

# Up to this many series, every LR test can afford all its starts.
_FEW_SERIES = 10
# Davidson's rule of thumb: the factor on the critical value, by the size of the set.
_RULE_OF_THUMB = {1: 4, 2: 4, 3: 2}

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
    """Turn subsets ``(subsets, size)`` into 0-1 rows ``(subsets, N)``."""
    out = np.zeros((len(members), n_series), np.float32)
    np.put_along_axis(out, members, 1, axis=1)
    return out


def _subsets(n_series: int, size: int, chunk: int) -> Iterator[Array]:
    combinations = itertools.combinations(range(n_series), size)
    while rows := list(itertools.islice(combinations, chunk)):
        yield np.array(rows)


def search(
    test: SubsetTester,
    n_series: int,
    max_size: int,
    batch: tuple[int, ...] = (),
    advance: Callable[[int], object] | None = None,
    chunk: int = 1024,
    min_size: int = 1,
) -> list[SubsetTest]:
    """Test subsets by increasing size, skipping supersets of those accepted.

    Parameters
    ----------
    test : callable
        From subsets ``(subsets, size)`` to their statistics, p-values and verdicts,
        each ``(*batch, subsets)``.
    n_series, max_size : int
        N, and the largest set to try.
    batch : tuple of int
        The leading axes of several samples that are searched together.
    advance : callable, optional
        Told how many more subsets have been tested or skipped.
    chunk : int
        About how many tests to run at once.
    min_size : int
        The smallest set to try.

    Returns
    -------
    list of SubsetTest
        In the order of testing.
    """
    tests: list[SubsetTest] = []
    # The sets accepted in any sample, and the samples in which each one is.
    found = np.empty((0, n_series), np.float32)
    holds = np.empty((*batch, 0), np.float32)
    chunk = max(chunk // int(np.prod(batch)), 16)
    for size in range(min_size, max_size + 1):
        of_this_size = []
        for members in _subsets(n_series, size, chunk):
            shared = found @ membership(members, n_series).T
            contains = shared == found.sum(axis=1)[:, None]
            due = holds @ contains == 0
            needed = due.reshape(-1, len(members)).any(axis=0)
            if needed.any():
                statistic, pvalue, accepted = test(members[needed])
                accepted = accepted & due[..., needed]
                of_this_size.append(
                    SubsetTest(members[needed], statistic, pvalue, accepted)
                )
            if advance is not None:
                advance(len(members))
        if not of_this_size:
            break
        for done in of_this_size:
            ever = done.accepted.reshape(-1, len(done.members)).any(axis=0)
            found = np.vstack([found, membership(done.members[ever], n_series)])
            holds = np.concatenate([holds, done.accepted[..., ever]], axis=-1)
        tests += of_this_size
    return tests


def _likelihood_ratios(
    space: CointegratingSpace, members: Array, critical: float
) -> Array:
    """Return LR statistics, from all starts unless a set is clearly rejected."""
    if space.n_series <= _FEW_SERIES or space.rank == 1:
        return space.likelihood_ratio(members)[0]
    statistic = space.likelihood_ratio(members, thorough=False)[0]
    close = (statistic < 1.2 * critical).reshape(-1, len(members)).any(axis=0)
    if close.any():
        statistic[..., close] = space.likelihood_ratio(members[close])[0]
    return statistic


def system_test(
    space: CointegratingSpace, test: str, signif: float, rule_of_thumb: bool
) -> SubsetTester:
    """Return the test that accepts a subset unless it rejects a vector for it.

    Parameters
    ----------
    space : CointegratingSpace
    test : {"wald", "lr"}
    signif : float
        The level of each test.
    rule_of_thumb : bool
        Whether to raise the critical values of small sets, as Davidson (1998) does.

    Returns
    -------
    callable
        As :func:`search` takes it.
    """

    def run(members: Array) -> tuple[Array, Array, Array]:
        size = members.shape[1]
        df = space.df(size, test)
        critical = special.chdtri(max(df, 1), signif)
        if rule_of_thumb:
            critical *= _RULE_OF_THUMB.get(size, 1)
        if test == "wald":
            statistic = space.wald(members)
        else:
            statistic = _likelihood_ratios(space, members, critical)
        return statistic, chi2_pvalue(statistic, df), statistic <= critical

    return run


def structural_theorems(sets: Array) -> tuple[Array, Array]:
    """Tell which irreducible sets are structural by their pattern (Davidson 1998).

    Parameters
    ----------
    sets : ndarray, (sets, N)
        1 where a set holds a series, else 0.

    Returns
    -------
    smallest : ndarray of bool, (sets,)
        Theorem 4: it is smaller than every set with which it shares a series.
    exclusive : ndarray of bool, (sets,)
        Theorem 5: it holds a series that no other set does.
    """
    sizes, uses = sets.sum(axis=1), sets.sum(axis=0)
    smallest = np.ones(len(sets), bool)
    for size in np.unique(sizes):
        rivals = sets[sizes <= size].sum(axis=0)
        smallest[sizes == size] = sets[sizes == size] @ (rivals > 1) == 0
    return smallest, sets @ (uses == 1) > 0


def spanned_dimension(sets: Array) -> int:
    """Count the independent vectors among the sets ``(sets, N)``, by their pattern.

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


def relation_errors(vectors: Array, x: Array, terms: Terms) -> Array:
    """Return ``beta'X_t`` with all restricted terms, ready for a unit-root test.

    Terms outside the relations may shift the mean of an error, as the steps at a
    break do. Such shifts are removed too. The constant and the trend are left to the
    test, and seasonals, ``exog`` and impulse dummies stay in.

    Parameters
    ----------
    vectors : ndarray, (relations, M)
    x : ndarray, (rows, N)
        The levels.
    terms : Terms

    Returns
    -------
    ndarray, (relations, rows)
    """
    rows = len(x)
    # The equation of the next period holds the restricted terms of this one.
    errors = vectors @ np.hstack([x, terms.restricted(1, rows + 1)]).T
    outside = terms.unrestricted(0, rows)
    is_shift = np.count_nonzero(outside, axis=0) > 1
    for name in "const", "seasonal", "trend", "exog":
        is_shift[terms.columns_of(name)] = False
    if not is_shift.any():
        return errors
    shifts = np.column_stack([np.ones(rows), outside[:, is_shift]])
    return errors - (shifts @ np.linalg.lstsq(shifts, errors.T, rcond=None)[0]).T


def phillips_perron(y: Array, trend: int) -> Array:
    """Return the unit-root statistic Z_t of Phillips and Perron (1988).

    With the Dickey-Fuller ratio ``t``, the residuals' variance ``g`` and long-run
    variance ``w``, and the detrended lagged level's sum of squares ``m``,

        Z_t = sqrt(g / w) t - (w - g) T / (2 sqrt(w m)).

    The long-run variance uses Bartlett weights on ``12 (rows / 100)^(1/4)`` lags.

    Parameters
    ----------
    y : ndarray, (..., rows)
    trend : {0, 1, 2}
        No term, a constant, or a constant and a trend.

    Returns
    -------
    ndarray, (...)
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
