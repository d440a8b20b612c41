"""Refuse zeros that do not identify structural shocks, saying what is wrong."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from numbers import Integral

from cointsel._core.dynamics import identification
from cointsel._core.dynamics.identification import Shortfall, Zeros
from cointsel._input.sample import Labels
from cointsel._messages import listed
from cointsel._procedures.fit import Fit

_CONTRADICTORY = "The zeros are contradictory, and cannot identify the shocks:"


def _shock(name: Hashable) -> str:
    return f"shock {name}" if isinstance(name, Integral) else repr(str(name))


def _shocks(names: Labels, which: Sequence[int]) -> str:
    return listed([_shock(names[shock]) for shock in which])


def _refuse_surplus_transitory(fit: Fit, zeros: Zeros, names: Labels) -> None:
    """Refuse more transitory shocks than there are relations."""
    transitory = identification.transitory_shocks(fit.system, zeros)
    n_trends = len(names) - fit.rank
    if len(transitory) > fit.rank:
        raise ValueError(
            f"{_CONTRADICTORY} at cointegrating rank {fit.rank}, at most {fit.rank} of "
            "the shocks can be transitory, but long_run leaves "
            f"{_shocks(names, transitory)} no lasting effect ({n_trends} independent "
            "long-run zeros on a shock imply the rest). Free the long run of "
            f"{len(transitory) - fit.rank} of them."
        )


def _contradiction(fit: Fit, zeros: Zeros, names: Labels, excess: Shortfall) -> str:
    """Say why no invertible impact matrix has these zeros."""
    for i, name in enumerate(fit.sample.series):
        if zeros.impact[i].all():
            return f"no shock may move {name} on impact. Remove one zero in its row."
        if zeros.long_run[i].all() and identification.trends(fit.system)[i]:
            return (
                f"no shock may move {name} in the long run, yet the model does not "
                "make it stationary. Remove one zero in its row, or restrict beta."
            )
    return (
        f"they leave too few directions for {_shocks(names, excess.shocks)} to have "
        f"independent, non-zero effects. Remove at least {excess.count} of the "
        f"independent restrictions there. {_counts(zeros, names)}"
    )


def _no_effect(fit: Fit, zeros: Zeros, names: Labels, shocks: list[int]) -> str:
    """Say that some shocks have as many restrictions as there are series."""
    sentences = [
        f"they leave {_shocks(names, shocks)} no effect on any series. Remove at least "
        "1 restriction per shock.",
        _counts(zeros, names),
    ]
    transitory = identification.transitory_shocks(fit.system, zeros)
    if fit.rank == 1 and set(shocks) & set(transitory):
        sentences.append(
            "At cointegrating rank 1 the impact of the transitory shock is a multiple "
            "of alpha, so impose a zero there as a restriction on alpha in fit()."
        )
    return " ".join(sentences)


def _counts(zeros: Zeros, names: Labels) -> str:
    counts = [f"{k} on {_shock(names[j])}" for j, k in enumerate(zeros.ranks)]
    return (
        f"The independent restrictions are {listed(counts)}; exact "
        f"identification takes {listed(range(len(names))[::-1])}, in any order."
    )


def _advice(fit: Fit, zeros: Zeros, names: Labels, missing: Shortfall) -> list[str]:
    """Say where to add zeros, and which ones would add nothing."""
    n, advice = len(names), []
    by_rank = sorted(range(n), key=lambda shock: (zeros.ranks[shock], shock))
    gaps = {shock: k - zeros.ranks[shock] for k, shock in enumerate(by_rank)}
    if min(gaps.values()) == 0 and sum(gaps.values()) == missing.count:
        additions = [f"{gap} to {_shock(names[j])}" for j, gap in gaps.items() if gap]
        advice.append(f"For example, add {listed(additions)}.")
    transitory = identification.transitory_shocks(fit.system, zeros)
    if len(set(transitory) & set(missing.shocks)) > 1:
        advice.append("Transitory shocks can be told apart only by zeros on impact.")
    if zeros.impact.sum() + zeros.long_run.sum() > zeros.ranks.sum():
        advice.append(
            "Some of the zeros follow from the others and from the model: at "
            f"cointegrating rank {fit.rank}, at most {n - fit.rank} long-run zeros on "
            "a shock count."
        )
    return advice


def check_identified(fit: Fit, zeros: Zeros, names: Labels) -> None:
    """Refuse contradictory zeros, and too few."""
    _refuse_surplus_transitory(fit, zeros, names)
    if unmoving := [j for j, rank in enumerate(zeros.ranks) if rank == len(names)]:
        raise ValueError(f"{_CONTRADICTORY} {_no_effect(fit, zeros, names, unmoving)}")
    bases = identification.free_directions(fit.system, zeros)
    excess = identification.contradiction(bases)
    if excess.count:
        reason = _contradiction(fit, zeros, names, excess)
        raise ValueError(f"{_CONTRADICTORY} {reason}")
    missing = identification.underidentification(bases)
    if missing.count:
        are = "restriction is" if missing.count == 1 else "restrictions are"
        sentences = [
            f"The shocks are not identified: {missing.count} {are} missing, among "
            f"{_shocks(names, missing.shocks)}.",
            _counts(zeros, names),
            *_advice(fit, zeros, names, missing),
        ]
        raise ValueError(" ".join(sentences))


def no_solution(zeros: Zeros, names: Labels) -> ValueError:
    """Return the error for zeros that look sufficient, but that no estimate meets."""
    return ValueError(
        "The zeros do not identify the shocks in these data: no impact matrix with "
        "them was found that fits the residual covariance. Move zeros so that the "
        f"shocks can be solved for one by one. {_counts(zeros, names)}"
    )
