"""Confidence intervals for the long run."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from cointsel._io.saved.registry import saved_as
from cointsel._procedures.intervals import Intervals
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.plots.intervals import profiles
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.intervals import summarize
from cointsel._results.base import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("intervals")
class IntervalResults(Results[Intervals]):
    """Confidence sets for beta, alpha and the half-lives, from ``intervals()``.

    Notes
    -----
    A set for beta holds every value that a likelihood-ratio test accepts. It is
    unbounded when the data do not show that the series on which a relation is
    normalised belongs in it. Any method with the stated coverage must allow for that
    (Dufour 1997). The combination of methods is our own.

    References
    ----------
    Dufour, J.-M. (1997). Some impossibility theorems in econometrics with applications
    to structural and dynamic models. Econometrica 65, 1365-1387.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> fit = cointsel.VECM(data, coint_rank=1, deterministic="ci").fit()
    >>> sets = fit.intervals(bootstrap=None)
    >>> sets.long_run.loc[("ec1", "ibo"), ["lower", "upper"]].round(2).tolist()
    [4.05, 8.46]
    """

    @property
    def signif(self) -> float:
        """One minus the coverage."""
        return self._record.signif

    @property
    def long_run(self) -> pd.DataFrame:
        """Beta's ``estimate``, ``lower`` and ``upper``, by relation and variable.

        An unbounded set has infinite ends. It excludes the values from ``gap_lower`` to
        ``gap_upper``, or none if these are NaN.
        """
        return self._record.long_run.copy()

    @property
    def loadings(self) -> pd.DataFrame:
        """Alpha's ``estimate``, ``lower`` and ``upper``, by relation and equation."""
        return self._record.loadings.copy()

    @property
    def half_life(self) -> pd.DataFrame:
        """The half-lives, by relation. Their ends need a bootstrap, or are NaN."""
        return self._record.half_life.copy()

    @property
    def supported_normalisation(self) -> list[Any] | None:
        """The series that the relations need most clearly, for ``fit(normalize=)``.

        ``None`` if the data support no normalisation, or restrictions have set it.
        """
        return self._record.supported_normalisation

    def summary(self) -> Summary:
        return summarize(self._record)

    def plot(self, figsize: Size = None) -> Figure:
        """Draw the profile likelihood of each coefficient of beta, with its cut-off."""
        return profiles(self._record, figsize)
