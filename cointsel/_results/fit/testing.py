"""Tests of hypotheses on a fitted model's relations and loadings."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cointsel._core.estimation.short_run import level_regression
from cointsel._core.inference.likelihood_ratio import chi2_pvalue
from cointsel._core.inference.vector_tests import CointegratingSpace
from cointsel._core.linalg import Array
from cointsel._core.model.restrictions import Restrictions
from cointsel._input.arguments import probability, resampling
from cointsel._input.columns import positions
from cointsel._input.restrictions import read_restrictions
from cointsel._parallel import Seed
from cointsel._reporting.render import text
from cointsel._results.base import labelled
from cointsel._results.fit.estimates import FitEstimates
from cointsel._results.hypothesis import RestrictionTestResults, run_tests
from cointsel._results.space import SpaceTestResults, on_first_member


def _as_written(name: str, given: Any) -> list[tuple[str, str]]:
    texts = [given] if isinstance(given, str) else given
    if not isinstance(texts, list | tuple) or not all(
        isinstance(t, str) for t in texts
    ):
        return [] if given is None else [(name, "given as matrices")]
    return [("" if i else name, line) for i, line in enumerate(texts)]


class FitTesting(FitEstimates):
    """The hypothesis tests of a fitted model."""

    def _need_relations(self, test: str) -> None:
        if not self.coint_rank:
            raise ValueError(
                f"At coint_rank=0 there are no relations, so {test} has nothing to "
                "test."
            )

    def test_restrictions(
        self,
        restrictions: Any,
        maintained: Any = None,
        bootstrap: str | None = None,
        subset: bool | str = False,
        *,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RestrictionTestResults:
        """Test linear restrictions on alpha and beta by likelihood ratio.

        Parameters
        ----------
        restrictions : str, list of str, tuple or dict
            The null, in any form that :meth:`PartialVECM.fit` takes.
        maintained : str, list of str, tuple or dict, optional
            Restrictions that hold under the null and the alternative, such as those
            that identify beta. This model's own restrictions are maintained too.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.
        subset : bool or {"aic", "bic", "hqic"}, default False
            Also run the subset test, for a null on alpha alone. It is oversized.

        Returns
        -------
        RestrictionTestResults
            The tests, and the model under the null.
        """
        null = read_restrictions(restrictions, self._sample, self.coint_rank)
        plan, alternative = resampling(bootstrap, reps, rng, n_jobs, progress), self
        statement = _as_written("Null", restrictions) + _as_written(
            "Maintained", maintained
        )
        if self._specification.restrictions is not None:
            statement.append(("Maintained", "the restrictions of the fitted model"))
        if maintained is not None:
            alternative = self._restrict(
                read_restrictions(maintained, self._sample, self.coint_rank)
            )
        nulls: dict[Hashable, Restrictions] = {"restrictions": null}
        return run_tests(
            alternative,
            "restrictions",
            nulls,
            several=False,
            plan=plan,
            subset=subset,
            statement=tuple(statement),
        )

    def _each_variable(
        self, subject: str, zeros: Mapping[Hashable, Array], options: tuple[Any, ...]
    ) -> RestrictionTestResults:
        """Test, for each variable, that these elements of ``vec(beta)`` are zero."""
        if self._specification.restrictions is not None:
            # Added to a null about one relation, they would change what it says.
            free = self._fit(
                self.model, replace(self._specification, restrictions=None), self._rule
            )
            statement: tuple[tuple[str, str], ...] = (
                ("Alternative", "the model without this fit's restrictions"),
            )
        else:
            free, statement = self, ()
        nulls = {
            label: self._unrestricted.fixing(rows, np.zeros(len(rows)))
            for label, rows in zeros.items()
        }
        return run_tests(
            free,
            subject,
            nulls,
            several=True,
            plan=resampling(*options),
            statement=statement,
        )

    def _need_trends(self, test: str) -> None:
        self._need_relations(test)
        if self.coint_rank == self._design.n_series:
            raise ValueError(
                f"At full rank every series is stationary by itself, so {test} has "
                "nothing to test."
            )

    def test_exclusion(
        self,
        bootstrap: str | None = None,
        *,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RestrictionTestResults:
        """Test, for each variable in turn, that it enters no relation.

        Restricted terms are tested too, and at full rank they alone. The alternative
        has no restrictions.

        Parameters
        ----------
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.

        Returns
        -------
        RestrictionTestResults
            A row for each row of ``long_run``, with r degrees of freedom.
        """
        design, labels = self._design, self._sample.level_labels
        # At full rank no series can be left out, but a restricted term can.
        first = design.n_series * (self.coint_rank == design.n_series)
        if not self.coint_rank or first == len(labels):
            self._need_trends("test_exclusion")
        starts = design.n_levels * np.arange(self.coint_rank)
        zeros = {labels[i]: starts + i for i in range(first, len(labels))}
        return self._each_variable(
            "exclusion", zeros, (bootstrap, reps, rng, n_jobs, progress)
        )

    def test_stationarity(
        self,
        bootstrap: str | None = None,
        *,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RestrictionTestResults:
        """Test, for each series in turn, that it is a relation by itself.

        The restricted terms stay in, so with a restricted trend the null is trend
        stationarity. The alternative has no restrictions.

        Parameters
        ----------
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.

        Returns
        -------
        RestrictionTestResults
            A row for each series, with N - r degrees of freedom.
        """
        self._need_trends("test_stationarity")
        everything = np.arange(self._design.n_series)
        zeros = {
            label: np.delete(everything, i)
            for i, label in enumerate(self._sample.series)
        }
        return self._each_variable(
            "stationarity", zeros, (bootstrap, reps, rng, n_jobs, progress)
        )

    @property
    def _space(self) -> CointegratingSpace:
        long_run = level_regression(self._reduced, self._estimates.indices)
        return CointegratingSpace(
            long_run, self.coint_rank, self._reduced.scale, self.nobs
        )

    def _space_test(
        self,
        rows: dict[str, tuple[Any, int]],
        signif: float,
        vector: Any = None,
        stderr: Any = None,
    ) -> SpaceTestResults:
        statistic, df = (
            np.array(column) for column in zip(*rows.values(), strict=True)
        )
        table = pd.DataFrame(
            {"statistic": statistic, "df": df, "pvalue": chi2_pvalue(statistic, df)},
            list(rows),
        )
        notes = ["The test uses the estimates without this fit's restrictions."] * (
            self._specification.restrictions is not None
        )
        if not df[0]:
            notes.append(
                "At this rank such a vector always exists, so the statistic is 0."
            )
        return SpaceTestResults(
            self.model,
            table,
            vector,
            stderr,
            probability("signif", signif),
            self._rank_row(),
            tuple(notes),
        )

    def test_irreducible(self, names: Any, signif: float = 0.01) -> SpaceTestResults:
        """Test that some variables cointegrate, and that none can be left out.

        Parameters
        ----------
        names : label or list
            The candidate set. The relation is normalised on the first.
        signif : float, default 0.01
            The level of each Wald test (Davidson 1998).

        Returns
        -------
        SpaceTestResults
            The test of the set, and of the set without each variable.
        """
        self._need_relations("test_irreducible")
        space, series = self._space, self._sample.series
        members = np.array([positions(names, series, "names")], int)
        size = members.shape[1]
        if not size:
            raise ValueError("names must hold at least one variable.")
        rows = {
            ", ".join(str(series[i]) for i in members[0]): (
                space.wald(members)[0],
                space.df(size, "wald"),
            )
        }
        for j, i in enumerate(members[0] if size > 1 else ()):
            rows[f"without {series[i]}"] = (
                space.wald(np.delete(members, j, axis=1))[0],
                space.df(size - 1, "wald"),
            )
        if size > len(series) - self.coint_rank + 1:
            return self._space_test(rows, signif)
        vector, stderr = on_first_member(*space.wald_vectors(members), members[:, 0])
        order = [*members[0], *range(len(series), self._design.n_levels)]
        index = labelled(self._sample.level_labels[i] for i in order)
        return self._space_test(
            rows,
            signif,
            pd.Series(vector[0, order], index),
            pd.Series(stderr[0, order], index),
        )

    def test_vector(self, vector: Any, signif: float = 0.05) -> SpaceTestResults:
        """Test that a multiple of a given vector is a relation (Davidson 1998).

        Nothing is said about the other relations, and restricted terms stay free.

        Parameters
        ----------
        vector : dict, Series or array_like
            Coefficients by name, the rest being zero, or one for each series.
        signif : float, default 0.05
            The size of the test.

        Returns
        -------
        SpaceTestResults
            The test, with N - r degrees of freedom.
        """
        self._need_relations("test_vector")
        series = self._sample.series
        if isinstance(vector, Mapping | pd.Series):
            given, values = dict(vector), np.zeros(len(series))
            values[positions(list(given), series, "vector")] = list(given.values())
        else:
            values = np.asarray(vector, float).ravel()
        if (
            len(values) != len(series)
            or not np.isfinite(values).all()
            or not values.any()
        ):
            raise ValueError(
                "vector must hold a finite coefficient for each of "
                f"{text.listing(series)}, not all zero."
            )
        label = ", ".join(
            f"{name}: {value:g}"
            for name, value in zip(series, values, strict=True)
            if value
        )
        return self._space_test(
            {
                label: (
                    self._space.wald_for_vector(values)[()],
                    len(series) - self.coint_rank,
                )
            },
            signif,
        )
