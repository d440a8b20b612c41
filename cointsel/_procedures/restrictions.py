"""Likelihood-ratio tests of restrictions on alpha and beta."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cointsel._core.estimation.normalization import pin
from cointsel._core.inference.bootstrap import (
    BootstrapOptions,
    BootstrapTest,
    bootstrap_test,
    ratio_experiment,
)
from cointsel._core.inference.likelihood_ratio import ratio_pvalues, residual_df
from cointsel._core.inference.subset import subset_test
from cointsel._core.linalg import Array
from cointsel._core.model.restrictions import Restrictions
from cointsel._input.caveats import Caveat
from cointsel._input.columns import as_list, positions
from cointsel._input.requests import check_exogeneity, subset_criterion
from cointsel._input.restrictions import read_restrictions
from cointsel._input.sample import Sample
from cointsel._io.saved.registry import saved_as
from cointsel._messages import CointselWarning, ValueWarning, argument
from cointsel._procedures.fit import Fit, at_maximum, refit, restrict
from cointsel._procedures.rules import RULES


def _likelihood_ratios(alternative: Fit, nulls: Iterable[Fit]) -> tuple[Array, Array]:
    """Return the statistics and their degrees of freedom."""
    nulls = list(nulls)
    statistic = np.array([2 * (alternative.llf - null.llf) for null in nulls])
    df = np.array([alternative.n_params - null.n_params for null in nulls])
    return np.where(df > 0, np.maximum(statistic, 0), 0.0), df


@saved_as("restriction_record")
@dataclass(frozen=True)
class RestrictionTest:
    """Tests of one hypothesis, or of ``several`` in turn, against one alternative.

    ``subject`` is ``"restrictions"``, ``"exogeneity"``, ``"exclusion"`` or
    ``"stationarity"``. ``subset`` holds the subset test's p-values, and ``statement``
    the hypotheses as the user wrote them. ``correction`` names Brüggemann's (2002)
    equation for the small-sample factor.
    """

    alternative: Fit
    subject: str
    nulls: dict[Hashable, Fit]
    several: bool
    bootstrap: BootstrapTest | None
    subset: Array | None
    statement: tuple[Caveat, ...]
    subset_statistic: Array | None = None
    subset_criterion: str | None = None
    correction: str = "2.14"

    @cached_property
    def columns(self) -> dict[str, Array]:
        """The statistics, degrees of freedom and p-values, an element for each null."""
        alternative = self.alternative
        statistic, df = _likelihood_ratios(alternative, self.nulls.values())
        sizes = alternative.data.reduced, alternative.rank, self.correction == "2.15"
        pvalues = ratio_pvalues(statistic, df, *sizes)
        if self.bootstrap is not None:
            pvalues["bootstrap"] = self.bootstrap.pvalue
        if self.subset is not None:
            pvalues["subset"] = self.subset
        pvalues = {name: np.where(df > 0, p, np.nan) for name, p in pvalues.items()}
        columns = {"statistic": statistic, "df": df}
        columns |= {f"{name}_pvalue": p for name, p in pvalues.items()}
        columns["lr_modified"] = statistic * residual_df(*sizes)[0] / sizes[0].nobs
        columns["f"] = statistic / np.where(df > 0, df, np.nan)
        if self.bootstrap is not None and self.bootstrap.critical is not None:
            columns["bootstrap_critical"] = self.bootstrap.critical
        if self.subset_statistic is not None:
            columns["subset_statistic"] = self.subset_statistic
        return columns

    @property
    def deciding_column(self) -> str:
        """The bootstrap's p-values if there are any, else the chi-squared ones."""
        return "lr_pvalue" if self.bootstrap is None else "bootstrap_pvalue"

    @property
    def pvalues(self) -> Array:
        """The p-values that decide."""
        return self.columns[self.deciding_column]

    @property
    def too_short_for_correction(self) -> bool:
        """Whether the small-sample factor had to count fewer parameters."""
        fit = self.alternative
        return residual_df(fit.data.reduced, fit.rank, self.correction == "2.15")[1]

    @property
    def freed_normalisations(self) -> list[tuple[int, int]]:
        """The (series, relation) whose 1 the null replaces by a scale of its own."""
        alternative, null = self.alternative, next(iter(self.nulls.values()))
        before = alternative.specification.restrictions or alternative.no_restrictions
        after = null.specification.restrictions or null.no_restrictions
        if len(after.unscaled_groups) == len(before.unscaled_groups):
            return []
        return [
            (i, j)
            for j, i in enumerate(alternative.normalized_on)
            if after.groups[j] not in after.unscaled_groups
            and not null.fixed_beta[i, j]
        ]


def _subset_tests(
    alternative: Fit, nulls: Iterable[Restrictions], df: Array, subset: bool | str
) -> tuple[Array, Array, str]:
    """Return the statistics, their p-values and the criterion that drops the lags."""
    if alternative.specification.subset:
        raise ValueError(
            "The subset test searches for zeros itself, and this fit has some already. "
            "Run it on the full model."
        )
    reduced, beta, tests = alternative.data.reduced, alternative.estimates.beta, []
    for null, n in zip(nulls, df, strict=True):
        criterion = subset_criterion(subset, null, n)
        tests.append(subset_test(reduced, beta, null.alpha_equations.rows, criterion))
    warnings.warn(
        "The subset test rejects a true null far too often, even in long samples "
        "(Brüggemann 2002). Decide by the bootstrap.",
        CointselWarning,
        stacklevel=5,
    )
    statistics, pvalues = np.transpose(tests)
    return statistics, pvalues, criterion


def _test_each(
    alternative: Fit,
    subject: str,
    nulls: Mapping[Hashable, Restrictions],
    *,
    several: bool,
    plan: BootstrapOptions | None,
    subset: bool | str = False,
    statement: Sequence[Caveat] = (),
) -> RestrictionTest:
    """Fit each null on top of the alternative's own restrictions, and test it."""
    alternative = at_maximum(alternative)
    fits = {label: restrict(alternative, null) for label, null in nulls.items()}
    best = max(fits.values(), key=lambda fit: fit.llf)
    maintained = alternative.specification.restrictions
    if best.llf > alternative.llf + 1e-6:
        # A null that fits better shows that the alternative sits on a local maximum.
        alternative = refit(alternative, maintained, start=best.estimates.beta)
    statistic, df = _likelihood_ratios(alternative, fits.values())
    if not df.all():
        warnings.warn(
            "The null only normalises or identifies the relations, or holds already. "
            "With 0 degrees of freedom there is nothing to test, so the p-value is "
            "NaN. To test one loading or coefficient, identify the relations with "
            f"{argument('maintained')}.",
            ValueWarning,
            stacklevel=4,
        )
    on_subset, pvalues, criterion, bootstrap = None, None, None, None
    if subset:
        on_subset, pvalues, criterion = _subset_tests(
            alternative, nulls.values(), df, subset
        )
    if plan is not None and df.any():
        experiments = [
            ratio_experiment(fit.system, fit.specification, alternative.specification)
            for fit in fits.values()
        ]
        reduced, levels = alternative.data.reduced, alternative.sample.levels
        bootstrap = bootstrap_test(reduced, levels, experiments, statistic, plan)
    return RestrictionTest(
        alternative,
        subject,
        fits,
        several,
        bootstrap,
        pvalues,
        tuple(statement),
        on_subset,
        criterion,
    )


def _as_written(code: str, given: Any) -> Caveat:
    """Keep the user's equations; restrictions given as matrices have no lines."""
    lines = [given] if isinstance(given, str) else given
    written = isinstance(lines, list | tuple) and all(isinstance(t, str) for t in lines)
    return Caveat(code, {"lines": list(lines) if written else None})


def _on_scale_of(fit: Fit, given: Restrictions) -> tuple[Restrictions, list[Caveat]]:
    """Add the fit's normalisation to equations that state values on its scale.

    Taken alone, ``beta[y] = -5`` would only rescale the relation, and restrict nothing.
    Equations that fix some coefficient at 1 bring a normalisation of their own.
    """
    own = fit.specification.restrictions or fit.no_restrictions
    both = own & given
    if both.contradictory or len(both.unscaled_groups) >= len(own.unscaled_groups):
        return given, []
    newly_fixed = ~both.beta_basis.any(axis=1) & own.beta_basis.any(axis=1)
    if np.isclose(both.beta_offset[newly_fixed], 1).any():
        return given, []
    scales_only = pin(own, fit.normalized_on, rotated=False)
    for normalised in fit.normalised_restrictions, scales_only:
        if not (normalised & given).contradictory:
            added = normalised.on_beta[len(own.on_beta) :]
            lines = []
            for row in added:
                j, i = divmod(int(row[:-1].argmax()), own.n_levels)
                lines.append(f"beta[{fit.sample.series[i]}, {j + 1}] = {row[-1]:g}")
            given = replace(given, on_beta=np.vstack([given.on_beta, added]))
            return given, [Caveat("normalisation", {"lines": lines})]
    return given, []


def linear_restrictions(
    fit: Fit,
    restrictions: Any,
    maintained: Any,
    plan: BootstrapOptions | None,
    subset: bool | str,
) -> RestrictionTest:
    """Test restrictions in any form that the user may write them in."""
    null = read_restrictions(restrictions, fit.sample, fit.rank)
    statement, alternative = [_as_written("null", restrictions)], fit
    if maintained is not None:
        held = read_restrictions(maintained, fit.sample, fit.rank)
        held, added = _on_scale_of(fit, held)
        statement += [_as_written("maintained", maintained), *added]
        alternative = restrict(fit, held)
    null, added = _on_scale_of(alternative, null)
    statement += added
    if fit.specification.restrictions is not None:
        statement.append(Caveat("own_restrictions_kept"))
    return _test_each(
        alternative,
        "restrictions",
        {"restrictions": null},
        several=False,
        plan=plan,
        subset=subset,
        statement=statement,
    )


def _without_restrictions(fit: Fit) -> tuple[Fit, list[Caveat]]:
    """Drop a fit's restrictions, which would change what a null on a variable says."""
    if fit.specification.restrictions is None:
        return fit, []
    return refit(fit, None), [Caveat("own_restrictions_dropped")]


def tested_variables(sample: Sample, variables: Any) -> list[int] | None:
    """Find the variables whose weak exogeneity is tested jointly, if any are named."""
    if variables is None:
        return None
    for name in as_list(variables, sample.series):
        if isinstance(name, str) and name in sample.conditioning:
            raise ValueError(
                f"{name!r} is conditioned on, so it has no loadings to test. Model it "
                "instead."
            )
    tested = positions(variables, sample.modelled, "variables")
    if not tested:
        raise ValueError(
            "variables is empty. Name some, or leave it out to test each in turn."
        )
    return tested


def weak_exogeneity(
    fit: Fit,
    tested: Sequence[int] | None,
    plan: BootstrapOptions | None,
    subset: bool | str = False,
) -> RestrictionTest:
    """Test that these series, or else each in turn, have no loadings."""
    names = fit.sample.modelled
    groups: dict[Hashable, Sequence[int]]
    if tested is None:
        groups = {name: [i] for i, name in enumerate(names)}
    elif len(tested) == 1:
        groups = {names[tested[0]]: tested}
    else:
        groups = {", ".join(str(names[i]) for i in tested): tested}
    chosen_by = f" (by {RULES[fit.rule].title})" if fit.rule else ""
    check_exogeneity(fit.rank, len(names), len(tested or [0]), chosen_by)
    free, statement = _without_restrictions(fit)
    nulls = {
        label: fit.no_restrictions.without_loadings(np.array(group))
        for label, group in groups.items()
    }
    return _test_each(
        free,
        "exogeneity",
        nulls,
        several=tested is None,
        plan=plan,
        subset=subset,
        statement=statement,
    )


def _zeros_in_beta(
    fit: Fit,
    subject: str,
    zeros: Mapping[Hashable, Array],
    plan: BootstrapOptions | None,
) -> RestrictionTest:
    """Test, for each variable, that these elements of ``vec(beta)`` are zero."""
    free, statement = _without_restrictions(fit)
    nulls = {
        label: fit.no_restrictions.fixing(rows, np.zeros(len(rows)))
        for label, rows in zeros.items()
    }
    return _test_each(
        free, subject, nulls, several=True, plan=plan, statement=statement
    )


def require_relations(fit: Fit, test: str) -> None:
    """Refuse a test on the cointegrating relations at rank 0."""
    if not fit.rank:
        raise ValueError(
            f"At coint_rank=0 there are no relations, so {test} has nothing to test."
        )


def _require_trends(fit: Fit, test: str) -> None:
    if fit.rank == fit.design.n_series:
        raise ValueError(
            f"At full rank every series is stationary by itself, so {test} has "
            "nothing to test."
        )


def exclusion(fit: Fit, plan: BootstrapOptions | None) -> RestrictionTest:
    """Test, for each row of beta, that it is zero."""
    require_relations(fit, "test_exclusion")
    design, labels = fit.design, fit.sample.level_labels
    if not design.terms.n_restricted:
        _require_trends(fit, "test_exclusion")
    # At full rank no series can be left out, but a restricted term can.
    first = design.n_series if fit.rank == design.n_series else 0
    starts = design.n_levels * np.arange(fit.rank)
    zeros = {labels[i]: starts + i for i in range(first, len(labels))}
    return _zeros_in_beta(fit, "exclusion", zeros, plan)


def stationarity(fit: Fit, plan: BootstrapOptions | None) -> RestrictionTest:
    """Test, for each series, that it is a cointegrating relation by itself."""
    require_relations(fit, "test_stationarity")
    _require_trends(fit, "test_stationarity")
    everything = np.arange(fit.design.n_series)
    zeros = {name: np.delete(everything, i) for i, name in enumerate(fit.sample.series)}
    return _zeros_in_beta(fit, "stationarity", zeros, plan)
