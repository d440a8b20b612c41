"""Tests of weak exogeneity."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
import pandas as pd

from cointsel._core.estimation.estimates import Specification
from cointsel._input.arguments import resampling
from cointsel._input.columns import as_list, positions
from cointsel._input.requests import check_exogeneity
from cointsel._models.base import FixedLagModel
from cointsel._parallel import Seed
from cointsel._procedures.rank_rules import resolve_rank
from cointsel._results.base import RULE_NAMES
from cointsel._results.fit.results import PartialVECMResults
from cointsel._results.hypothesis import RestrictionTestResults, run_tests


class WeakExogeneityTest(FixedLagModel, tag="weak_exogeneity_test"):
    """Test that no relation enters some variables' equations.

    Such variables can be conditioned on without losing information about beta. In
    ``from_formula`` the right side holds the variables under test, and both sides
    together are modelled.

    Parameters
    ----------
    endog : array_like or DataFrame
        The series, a column for each.
    variables : label or list, optional
        The variables to test jointly, by name or position. By default each modelled
        variable is tested in turn.
    **kwargs
        As in :class:`PartialVECM`.

    References
    ----------
    Brüggemann, R. (2002). On the small sample properties of weak exogeneity tests in
    cointegrated VAR models. SFB 373 Discussion Paper 2002,2.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.WeakExogeneityTest.from_formula(
    ...     "lrm + lry ~ ibo + ide", data, coint_rank=1, seasons=4
    ... )
    >>> test = model.fit(rng=0)
    >>> round(test.statistic, 2), test.df, test.pvalue > 0.05
    (2.65, 2, True)
    """

    _options = (*FixedLagModel._options, "variables")

    def __init__(self, endog: Any, *, variables: Any = None, **kwargs: Any) -> None:
        super().__init__(endog, **kwargs)
        self._configure_own(variables)

    def _configure_own(self, variables: Any) -> None:
        sample, self._tested = self._sample, None
        if variables is None:
            return
        for name in as_list(variables, sample.series):
            if isinstance(name, str) and name in sample.conditioning:
                raise ValueError(
                    f"{name!r} is conditioned on, so it has no loadings to test. "
                    "Model it instead."
                )
        self._tested = positions(variables, sample.modelled, "variables")
        if not self._tested:
            raise ValueError(
                "variables is empty. Name some, or leave it out to test each in turn."
            )

    @property
    def variables(self) -> list[Hashable] | None:
        """The variables that are tested jointly, or ``None`` for each in turn."""
        return (
            None
            if self._tested is None
            else [self._sample.modelled[i] for i in self._tested]
        )

    @classmethod
    def _place_right_side(cls, left: Any, right: Any, keywords: dict[str, Any]) -> Any:
        if right is None:
            return left
        if keywords.get("variables") is not None:
            raise ValueError(
                "Name the variables under test on the formula's right side or in "
                "variables=, not in both."
            )
        keywords["variables"] = list(right.columns)
        return pd.concat([left, right], axis=1)

    def fit(
        self,
        bootstrap: Literal["iid", "wild"] | None = "iid",
        subset: bool | Literal["aic", "bic", "hqic"] = False,
        *,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RestrictionTestResults:
        """Run the LR test, its two small-sample forms and the bootstrap.

        Parameters
        ----------
        bootstrap : {"iid", "wild"} or None, default "iid"
            How to resample; ``None`` leaves the asymptotic tests only.
        subset : bool or {"aic", "bic", "hqic"}, default False
            Also run the subset test, which first drops weak lags (by AIC if ``True``).
            It rejects far too often, and warns so.
        reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.

        Returns
        -------
        RestrictionTestResults
            The tests, and the model under the null.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        names = self._sample.modelled
        rank, rule = resolve_rank(self._reduced, self.coint_rank)
        groups = (
            [[i] for i in range(len(names))] if self._tested is None else [self._tested]
        )
        check_exogeneity(
            rank,
            len(names),
            len(groups[0]),
            f" (by {RULE_NAMES[rule]})" if rule else "",
        )
        free = PartialVECMResults._fit(self, Specification(rank), rule)
        nulls = {
            names[group[0]]
            if len(group) == 1
            else ", ".join(
                str(names[i]) for i in group
            ): free._unrestricted.without_loadings(np.array(group))
            for group in groups
        }
        return run_tests(
            free,
            "exogeneity",
            nulls,
            several=self._tested is None,
            plan=plan,
            subset=subset,
        )
