"""The irreducible relations that the search found."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from cointsel._io.saved.registry import saved_as
from cointsel._procedures.irreducible import IrreducibleSearch
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.plots.irreducible import coefficients
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries import irreducible as summaries
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("irreducible")
class IrreducibleResults(Results[IrreducibleSearch]):
    """The irreducible cointegrating relations, from ``IrreducibleVectors.fit()``.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> model = cointsel.IrreducibleVectors(
    ...     data, coint_rank=1, deterministic="ci", seasons=4
    ... )
    >>> model.fit().subsets
    [('lrm', 'lry', 'ibo', 'ide')]
    """

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self._record.data.nobs

    @property
    def test(self) -> str:
        """The test behind the search."""
        return self._record.test

    @property
    def signif(self) -> float:
        """The level of each test."""
        return self._record.signif

    @property
    def coint_rank(self) -> int | None:
        """The rank that the search took as given; the residual test needs none."""
        return self._record.coint_rank

    @property
    def subsets(self) -> list[tuple[Hashable, ...]]:
        """The irreducible sets, smallest first."""
        return self._record.subsets

    @cached_property
    def tested(self) -> pd.DataFrame:
        """Every subset tried, with its size, statistic, df, p-value and verdict."""
        return self._record.tested.copy()

    @property
    def vectors(self) -> pd.DataFrame:
        """A column for each relation, with a 1 on its first variable."""
        return self._record.vectors

    @property
    def stderr(self) -> pd.DataFrame:
        """The standard errors of ``vectors``; 0 where a coefficient is fixed."""
        return self._record.stderr

    @property
    def weights(self) -> pd.DataFrame:
        """The mix of Johansen's vectors that is nearest to each relation."""
        return self._record.on_johansens_scale()[0]

    @property
    def johansen_vectors(self) -> pd.DataFrame:
        """Johansen's vectors and their mixes by ``weights``, as Davidson's tables have.

        They are not normalised, and the excluded series are deleted.
        """
        return self._record.on_johansens_scale()[1]

    @property
    def johansen_stderr(self) -> pd.DataFrame:
        """The asymptotic standard errors of the mixes in ``johansen_vectors``."""
        return self._record.on_johansens_scale()[2]

    @property
    def equations(self) -> pd.Series:
        """Each relation, solved for its first variable."""
        return summaries.equations(self._record)

    @cached_property
    def drop_statistics(self) -> pd.DataFrame:
        """The statistic of each set without each of its variables; NaN elsewhere."""
        return self._record.drop_statistics.copy()

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each relation: its test, Phillips-Perron statistic and status.

        The status ends in a warning where a unit root is not rejected at 5%.
        """
        return summaries.relations_table(self._record)

    def summary(self) -> Summary:
        return summaries.summarize(self._record)

    def plot(self, figsize: Size = None) -> Figure:
        """Draw which variables enter which relation.

        Parameters
        ----------
        figsize : tuple, optional
            Width and height in inches.

        Returns
        -------
        Figure
            A row of coefficients for each relation. It is pale if the relation is
            undetermined, or fails its unit-root test.
        """
        return coefficients(self._record, figsize)
