"""The rank of the lag coefficients: its tests, and its factors in a fit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cointsel._core.estimation.normalization import leading_rows, with_identity
from cointsel._core.estimation.short_run import lag_regression
from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._core.linalg import Array
from cointsel._core.selection.criteria import (
    PENALISED,
    first_accepted,
    rank_statistics,
    short_run_criterion,
)
from cointsel._input.reduction import LaggedSample
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.fit import Fit
from cointsel._procedures.rank import resolve_rank


class Ranks(NamedTuple):
    """Both ranks of a model, and the rules that chose them if any did."""

    coint_rank: int
    short_run_rank: int
    rule: str | None
    short_run_rule: str | None


def resolve_ranks(
    data: LaggedSample, coint_rank: int | str, short_run_rank: int | str
) -> Ranks:
    """Choose the short-run rank by HQ if it is not given, then the other rank."""
    short_run_rule = None
    if isinstance(short_run_rank, str):
        short_run_rule = "hqic"
        short_run_rank = int(short_run_criterion(data.reduced, "hqic").argmin())
    rank, rule = resolve_rank(data, coint_rank, short_run_rank)
    if short_run_rule and rule == "pic":
        rule = "hq-pic"
    return Ranks(rank, short_run_rank, rule, short_run_rule)


@saved_as("short_run_record")
@dataclass(frozen=True)
class ShortRunRankTest:
    """The tests of each short-run rank, given Johansen's beta."""

    data: LaggedSample
    coint_rank: int
    signif: float

    @cached_property
    def columns(self) -> dict[str, Array]:
        """Values for every rank; the tests have NaN at full rank, which is no null."""
        reduced = self.data.reduced
        lags = lag_regression(reduced, reduced.long_run.vectors(self.coint_rank))
        ratio = lags.eigenvalue_ratio
        statistic = rank_statistics(ratio, reduced.nobs)["trace"]
        ranks = np.arange(len(ratio))
        df = (len(ranks) - ranks) * (lags.n_x - ranks)
        tests = {
            "eigenvalue": ratio / (1 + ratio),
            "statistic": statistic,
            "df": df,
            "pvalue": chi2_pvalue(statistic, df),
        }
        columns = {name: np.append(values, np.nan) for name, values in tests.items()}
        return columns | {
            name: short_run_criterion(reduced, name) for name in PENALISED
        }

    @property
    def selected(self) -> dict[str, int]:
        """The rank by the sequence of tests and by each criterion."""
        selected = {"test": int(first_accepted(self.columns["pvalue"] < self.signif))}
        return selected | {name: int(self.columns[name].argmin()) for name in PENALISED}


class Factors(NamedTuple):
    """``Gamma = loadings @ indices.T``, and ``cofeatures.T @ Gamma = 0``."""

    loadings: Array
    indices: Array
    cofeatures: Array


def short_run_factors(fit: Fit) -> Factors:
    """Factor the lag coefficients, with loadings of 1 in the first equations."""
    reduced, n_modelled = fit.estimation.data.reduced, fit.design.n_modelled
    gamma, indices = fit.estimates.short_run[:, fit.design.lags], fit.estimates.indices
    scale = reduced.scale[:n_modelled, None]
    if indices is None:
        rank = fit.specification.short_run_rank or 0
        unit_free, rows = np.eye(n_modelled, rank), list(range(rank))
    else:
        lags = reduced.dynamics[0]
        unit_free = gamma @ lags.T @ lags @ indices / scale
        rows = leading_rows(unit_free)
    loadings = with_identity(unit_free * scale, rows)
    rest = np.delete(np.arange(n_modelled), rows)
    cofeatures = np.eye(n_modelled)[:, rest]
    cofeatures[rows] -= loadings[rest].T
    return Factors(loadings, gamma[rows].T, cofeatures)
