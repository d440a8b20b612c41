"""Tests of weak exogeneity."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from cointsel._core.estimation.estimates import Specification
from cointsel._input.arguments import choice, resampling
from cointsel._input.keywords import keywords_of
from cointsel._io.saved.registry import saved_as
from cointsel._models.base import FixedLagModel
from cointsel._parallel import Seed
from cointsel._procedures.fit import fit_model
from cointsel._procedures.rank import resolve_rank
from cointsel._procedures.restrictions import tested_variables, weak_exogeneity
from cointsel._results.fit.vecm import PartialVECMResults
from cointsel._results.restrictions import RestrictionTestResults


@saved_as("weak_exogeneity_test")
class WeakExogeneityTest(FixedLagModel):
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

    See Also
    --------
    PartialVECM : Takes the variables that pass as ``conditioning``.

    Notes
    -----
    The chi-squared test rejects too often in short samples, so the bootstrap decides by
    default. The test takes the rank as known.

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

    @keywords_of(FixedLagModel.__init__)
    def __init__(self, endog: Any, *, variables: Any = None, **kwargs: Any) -> None:
        super().__init__(endog, **kwargs)
        self._tested = tested_variables(self._data.sample, variables)

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"variables": self.variables}

    @property
    def variables(self) -> list[Hashable] | None:
        """The variables that are tested jointly, or ``None`` for each in turn."""
        if self._tested is None:
            return None
        return [self._data.sample.modelled[i] for i in self._tested]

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
        correction: Literal["2.14", "2.15"] = "2.14",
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
        correction : {"2.14", "2.15"}, default "2.14"
            The equation of Brüggemann (2002) for the modified LR and F tests. The first
            counts every element of beta as a parameter, and the second only r.
        reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.

        Returns
        -------
        RestrictionTestResults
            The tests, and the model under the null.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        count = choice("correction", str(correction), ("2.14", "2.15"))
        rank, rule = resolve_rank(self._data, self.coint_rank)
        free = fit_model(self._data, Specification(rank), rule)
        test = replace(
            weak_exogeneity(free, self._tested, plan, subset), correction=count
        )
        return RestrictionTestResults(self, test, PartialVECMResults(self, free))
