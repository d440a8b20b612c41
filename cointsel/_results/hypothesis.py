"""Likelihood-ratio tests of restrictions on alpha and beta."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.inference.bootstrap import (
    BootstrapTest,
    Plan,
    bootstrap_test,
    ratio_experiment,
)
from cointsel._core.inference.likelihood_ratio import ratio_pvalues, residual_df
from cointsel._core.inference.subset import subset_pvalue
from cointsel._core.linalg import Array
from cointsel._core.model.restrictions import Restrictions
from cointsel._input.requests import subset_criterion
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._results.base import (
    Result,
    bootstrap_frame,
    bootstrap_notes,
    labelled,
    with_error,
)
from cointsel._results.fit.estimates import FitEstimates

_SUBSET_WARNING = (
    "The subset test rejects a true null far too often, even in long samples "
    "(Brüggemann 2002). Decide by the bootstrap."
)
_SUBJECTS = {
    "exogeneity": ("Weak exogeneity", "no relation enters the variable's equation"),
    "exclusion": ("Exclusion from the relations", "the variable enters no relation"),
    "stationarity": (
        "Stationarity",
        "the variable is a relation by itself, with the restricted terms",
    ),
    "restrictions": ("Restrictions on alpha and beta", "the restrictions hold"),
}


def _ratios(
    alternative: FitEstimates, nulls: list[FitEstimates]
) -> tuple[Array, Array]:
    statistic = np.array([2 * (alternative.llf - null.llf) for null in nulls])
    df = np.array([alternative.n_params - null.n_params for null in nulls])
    return np.maximum(statistic, 0) * (df > 0), df


@dataclass(eq=False, repr=False)
class RestrictionTestResults(Result, tag="restriction_test"):
    """Tests of one hypothesis, or of several in turn.

    ``statistic``, ``df`` and ``pvalue`` are scalars for one hypothesis and Series
    for several.

    Attributes
    ----------
    unrestricted : PartialVECMResults or ReducedRankVECMResults
        The model under the alternative.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci", seasons=4)
    >>> res = model.fit()
    >>> test = res.test_restrictions("beta[lrm] + beta[lry] = 0")
    >>> round(test.statistic, 3), test.df
    (0.043, 1)
    """

    unrestricted: Any
    _subject: str
    _nulls: dict[Hashable, Any]
    _several: bool
    _bootstrap: BootstrapTest | None
    _subset: Array | None
    _statement: tuple[tuple[str, str], ...]

    @cached_property
    def _columns(self) -> dict[str, Array]:
        statistic, df = _ratios(self.unrestricted, list(self._nulls.values()))
        pvalues = ratio_pvalues(
            statistic, df, self._reduced, self.unrestricted.coint_rank
        )
        if self._bootstrap is not None:
            pvalues["bootstrap"] = self._bootstrap.pvalue
        if self._subset is not None:
            pvalues["subset"] = self._subset
        return {"statistic": statistic, "df": df} | {
            f"{name}_pvalue": p for name, p in pvalues.items()
        }

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each hypothesis, with the p-value of every test that was run."""
        return pd.DataFrame(self._columns, labelled(self._nulls))

    def _column(self, name: str) -> Any:
        return self.table[name] if self._several else self._columns[name].item()

    @property
    def statistic(self) -> Any:
        """The likelihood ratio."""
        return self._column("statistic")

    @property
    def df(self) -> Any:
        """The degrees of freedom."""
        return self._column("df")

    @property
    def pvalue(self) -> Any:
        """The bootstrap's p-value if there is one, else the chi-squared one."""
        return self._column(
            "lr_pvalue" if self._bootstrap is None else "bootstrap_pvalue"
        )

    @property
    def restricted(self) -> Any:
        """The model fitted under the null; for several hypotheses, a dict by name."""
        return dict(self._nulls) if self._several else next(iter(self._nulls.values()))

    @property
    def bootstrap(self) -> pd.DataFrame | None:
        """Bootstrap p-values, Monte Carlo errors, failures and explosive flags."""
        return bootstrap_frame(self._bootstrap, self.table.index)

    def _scale_notes(self) -> list[str]:
        """Point out an equation that may be meant relative to the normalisation."""
        shown, null = self.unrestricted, next(iter(self._nulls.values()))
        before = shown._specification.restrictions
        after = null._specification.restrictions
        if len(after.unscaled_groups) == len(
            (before or shown._unrestricted).unscaled_groups
        ):
            return []
        freed = [
            f"beta[{self._sample.series[i]}, {j + 1}] = 1"
            for j, i in enumerate(shown._normalized_on)
            if after.groups[j] not in after.unscaled_groups
            and not null._fixed_beta[i, j]
        ]
        return [
            "An equation of the null only sets a relation's scale, because the fit's "
            "normalisation is not part of the null. To keep it, add "
            f"{'; '.join(freed)}."
        ] * bool(freed)

    def _notes(self) -> list[str]:
        headline = "chi-squared" if self._bootstrap is None else "bootstrap"
        pvalues, df = np.atleast_1d(self.pvalue), self._columns["df"]
        rejected = [
            label for label, p in zip(self._nulls, pvalues, strict=True) if p <= 0.05
        ]
        if self._several:
            verdict = (
                f"rejects the null for {text.listing(rejected)} (*)"
                if rejected
                else "rejects none of the nulls"
            )
        else:
            verdict = "rejects the null (*)" if rejected else "does not reject the null"
        notes = [f"At 5% the {headline} test {verdict}."] if df.any() else []
        if not df.all():
            notes.append(
                "With 0 degrees of freedom there is nothing to test: such "
                "restrictions only normalise or identify. To test one loading or "
                "coefficient, identify the relations with maintained=."
            )
        elif self._bootstrap is None:
            notes.append(
                "The chi-squared test rejects too often in short samples; "
                'bootstrap="iid" corrects much of that.'
            )
        notes += self._scale_notes()
        if residual_df(self._reduced, self.unrestricted.coint_rank)[1]:
            notes.append(
                "The sample is too short for Brüggemann's correction (2.14), so the "
                "modified LR and F tests use his (2.15)."
            )
        notes += [_SUBSET_WARNING] * (self._subset is not None)
        if not all(fit.converged for fit in (self.unrestricted, *self._nulls.values())):
            notes.append(
                "The switching algorithm did not converge, so a statistic may be off."
            )
        if self._sample.conditioning:
            notes.append(
                "The asymptotic p-values assume that the conditioning variables are "
                "weakly exogenous."
            )
        return (
            notes + bootstrap_notes(self._bootstrap, self._nulls) + self._data_notes()
        )

    def summary(self) -> Summary:
        """Summarise the tests.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        title, null = _SUBJECTS[self._subject]
        columns, test = self._columns, self._bootstrap
        cells = {
            "LR": list(map(text.fixed, columns["statistic"])),
            "df": list(map(str, columns["df"])),
        }
        for name, header in (
            ("lr", "chi2 p"),
            ("lr_modified", "modified p"),
            ("f", "F p"),
            ("subset", "subset p"),
        ):
            if f"{name}_pvalue" in columns:
                cells[header] = list(map(text.pvalue, columns[f"{name}_pvalue"]))
        if test is not None:
            cells["bootstrap p"] = list(map(with_error, test.pvalue, test.stderr))
        headline = "chi2 p" if test is None else "bootstrap p"
        cells[headline] = list(
            map(text.marked, cells[headline], np.atleast_1d(self.pvalue) <= 0.05)
        )
        headers = ["", *(name + " " * (name == headline) for name in cells)]
        return Summary(
            [
                self._heading(title, self.unrestricted._rank_row(), *self._statement),
                Table(
                    f"Null: {null}",
                    headers,
                    zip(self._nulls, *cells.values(), strict=True),
                ),
            ],
            self._notes(),
        )


def _subset_pvalues(
    alternative: FitEstimates,
    nulls: Mapping[Hashable, Restrictions],
    df: Array,
    subset: bool | str,
) -> Array:
    reduced, beta = alternative._reduced, alternative._estimates.beta
    pvalues = [
        subset_pvalue(
            reduced, beta, null.alpha_equations.rows, subset_criterion(subset, null, n)
        )
        for null, n in zip(nulls.values(), df, strict=True)
    ]
    warnings.warn(_SUBSET_WARNING, stacklevel=4)
    return np.array(pvalues)


def run_tests(
    alternative: FitEstimates,
    subject: str,
    nulls: Mapping[Hashable, Restrictions],
    *,
    several: bool,
    plan: Plan | None,
    subset: bool | str = False,
    statement: tuple[tuple[str, str], ...] = (),
) -> RestrictionTestResults:
    """Fit each null on top of the alternative's own restrictions, and test it."""
    fits = {label: alternative._restrict(null) for label, null in nulls.items()}
    best = max(fits.values(), key=lambda fit: fit.llf)
    if best.llf > alternative.llf + 1e-6 and alternative._specification.restrictions:
        # A null that fits better shows that the alternative sits on a local maximum.
        alternative = alternative._restrict(None, start=best._estimates.beta)
    statistic, df = _ratios(alternative, list(fits.values()))
    subset_pvalues = _subset_pvalues(alternative, nulls, df, subset) if subset else None
    test = None
    if plan is not None and df.any():
        experiments = [
            ratio_experiment(
                fit._system, fit._specification, alternative._specification
            )
            for fit in fits.values()
        ]
        test = bootstrap_test(
            alternative._reduced,
            alternative._sample.levels,
            experiments,
            statistic,
            plan,
        )
    return RestrictionTestResults(
        alternative.model,
        alternative,
        subject,
        fits,
        several,
        test,
        subset_pvalues,
        statement,
    )
