"""Subset models: zeros that are given, or found by a criterion (Brüggemann 2002)."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from cointsel._core.estimation.estimates import Subset
from cointsel._core.estimation.subset import drop_weak
from cointsel._core.linalg import Array, join, unvec, vec
from cointsel._core.selection.criteria import PENALISED, break_even
from cointsel._input.arguments import choice, integer
from cointsel._input.columns import positions
from cointsel._input.restrictions import check_feasible
from cointsel._messages import brief
from cointsel._procedures.fit import Fit, fit_model, renormalised
from cointsel._procedures.normalization import rotatable


def _mask(fit: Fit) -> Array:
    """Mark the zeros of ``[alpha, d, dZ, lags]`` that a fit has already."""
    own, subset = fit.specification.restrictions, fit.specification.subset
    shape = fit.design.n_modelled, fit.rank
    loadings = np.zeros(shape, bool)
    if own is not None:
        loadings = unvec(np.count_nonzero(own.alpha_basis, axis=1) == 0, *shape)
    none = np.zeros(fit.estimates.short_run.shape, bool)
    return np.hstack([loadings, none if subset is None else subset.zeros])


def zero_labels(fit: Fit) -> list[tuple[Hashable, Hashable]]:
    """Name the equation and the term of each coefficient that is fixed at zero."""
    terms = fit.equation_terms
    return [(fit.sample.modelled[i], terms[j]) for i, j in np.argwhere(_mask(fit))]


def _given(fit: Fit, zeros: Any, lags: Any) -> Array:
    mask, k = _mask(fit), fit.data.k_ar_diff
    if isinstance(zeros, str) or not isinstance(zeros, Iterable | None):
        zeros = [zeros]
    for cell in [] if zeros is None else zeros:
        if not isinstance(cell, tuple | list) or len(cell) != 2:
            example = fit.sample.modelled[0], (fit.equation_terms or ["ec1"])[-1]
            raise ValueError(
                "zeros must be a list of (equation, term) labels of params, such as "
                f"[{example!r}], and {brief(cell)} is no such pair."
            )
        (i,) = positions([cell[0]], fit.sample.modelled, "The equation of a zero")
        (j,) = positions([cell[1]], fit.equation_terms, "The term of a zero")
        mask[i, j] = True
    if lags is not None:
        if not isinstance(lags, Iterable) or isinstance(lags, str):
            raise ValueError(
                f"lags must list the lags to keep, such as [1, 4], not {brief(lags)}."
            )
        kept = [integer("Each of lags", lag, 1, k) for lag in lags]
        unused = ~np.isin(np.arange(1, k + 1), kept)
        mask[:, fit.rank + fit.design.lags.start :] |= unused.repeat(
            fit.design.n_series
        )
    return mask


def _searched(fit: Fit, criterion: str, with_loadings: bool) -> Array:
    """Search each equation's lags and loadings, but keep alpha's rank."""
    reduced, rank, before = fit.data.reduced, fit.rank, _mask(fit)
    design, own = fit.design, fit.specification.restrictions or fit.no_restrictions
    r = reduced.r
    x = join(r[:, design.levels] @ fit.estimates.beta, r[:, : design.lags.stop])
    droppable = np.ones(before.shape, bool)
    droppable[:, rank : rank + design.lags.start] = False
    tied = unvec(np.count_nonzero(own.on_alpha, axis=0) > 0, design.n_modelled, rank)
    droppable[:, :rank] = ~tied & with_loadings
    if not droppable.any():
        return before
    threshold = break_even(criterion, reduced.nobs)
    kept = drop_weak(x, r[:, design.changes], ~before, droppable, threshold)[0]
    # Each relation needs an equation of its own: if one lacks it, keep the strongest.
    if kept[linear_sum_assignment(kept[:, :rank], maximize=True)].sum() < rank:
        stderr = np.where(before, np.inf, fit.equation_stderr)[:, :rank]
        strength = np.nan_to_num(np.abs(fit.estimates.alpha) / stderr)
        droppable[linear_sum_assignment(strength, maximize=True)] = False
        kept = drop_weak(x, r[:, design.changes], ~before, droppable, threshold)[0]
    return ~kept


def _with_mask(fit: Fit, mask: Array, criterion: str | None, hold_beta: bool) -> Fit:
    before, own = fit.specification, fit.specification.restrictions
    loadings, short_run = np.split(mask, [fit.rank], axis=1)
    restrictions = own
    if (new := loadings & ~_mask(fit)[:, : fit.rank]).any():
        # Zeros in part of a row of alpha mean something only for given relations.
        partial = (loadings.any(axis=1) & ~loadings.all(axis=1)).any()
        if partial and (rotatable(own) or not fit.identified):
            own = fit.normalised_restrictions
        base = own or fit.no_restrictions
        on_alpha = np.vstack([base.on_alpha, np.eye(new.size)[vec(new)]])
        restrictions = check_feasible(replace(base, on_alpha=on_alpha))
    criterion = criterion or (before.subset.criterion if before.subset else None)
    first_step = replace(before, restrictions=own) if hold_beta else None
    subset = Subset(short_run, criterion, first_step)
    specification = replace(before, restrictions=restrictions, subset=subset)
    found = fit_model(fit.data, specification, fit.rule, start=fit.estimates.beta)
    return renormalised(found, fit.normalized_on)


def subset(fit: Fit, zeros: Any, lags: Any, criterion: str, hold_beta: bool) -> Fit:
    """Fit the model with more zeros; without any given, search for them."""
    fit, criterion = fit.estimated_here(), choice("criterion", criterion, PENALISED)
    if zeros is None and lags is None:
        return _with_mask(fit, _searched(fit, criterion, True), criterion, hold_beta)
    return _with_mask(fit, _given(fit, zeros, lags), None, hold_beta)


def subset_of_lags(fit: Fit, criterion: str) -> Fit:
    """Fit the model of the subset test: beta held, and the lags alone searched."""
    return _with_mask(fit, _searched(fit, criterion, False), criterion, True)
