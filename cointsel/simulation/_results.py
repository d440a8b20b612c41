"""The frequencies that a study found."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._procedures.monte_carlo import StudyOutcomes
from cointsel._reporting.plots.canvas import Size
from cointsel._reporting.plots.monte_carlo import bars
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.monte_carlo import summarize
from cointsel._results.base import Results
from cointsel.simulation._process import VECMProcess, process_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@saved_as("monte_carlo")
class MonteCarloResults(Results[StudyOutcomes]):
    """Selection or rejection frequencies, from ``monte_carlo()``.

    An outcome is a rank, an :class:`~cointsel.Order`, a tuple of sets, or ``True``
    for a rejection.

    Attributes
    ----------
    model : VECMProcess
        The process.

    Examples
    --------
    >>> from cointsel.simulation import VECMProcess, monte_carlo
    >>> process = VECMProcess([-0.5, 0], [1, -1])
    >>> study = monte_carlo(process, "weak_exogeneity", 200, variables=["y1"], rng=0)
    >>> study.share(True)
                 frequency  stderr
    rule
    lr                 1.0     0.0
    lr_modified        1.0     0.0
    f                  1.0     0.0
    """

    model: VECMProcess

    @property
    def nobs(self) -> int:
        """The number of observations in each sample."""
        return self._record.nobs

    @property
    def reps(self) -> int:
        """The number of samples."""
        return self._record.reps

    @property
    def outcomes(self) -> pd.DataFrame:
        """Each rule's outcome in each sample; ``None`` where it failed."""
        columns = [
            pd.Series(values, dtype=object) for values in self._record.outcomes.values()
        ]
        return pd.concat(columns, axis=1).set_axis(
            labelled(self._record.outcomes, "rule"), axis=1
        )

    @property
    def failed(self) -> pd.Series:
        """The samples in which a rule gave no outcome; they count in no frequency."""
        return self._record.failed

    @property
    def frequencies(self) -> pd.DataFrame:
        """The share of samples with each outcome (columns), for each rule (rows)."""
        return self._record.frequencies

    @property
    def stderr(self) -> pd.DataFrame:
        """The Monte Carlo standard errors of ``frequencies``."""
        return self._record.stderr

    @property
    def table(self) -> pd.DataFrame:
        """``frequency`` and ``stderr``, with a row for each rule and outcome."""
        counts = self._record.counts
        index = pd.MultiIndex(
            [counts.index, counts.columns],
            np.indices(counts.shape).reshape(2, -1),
            names=["rule", "outcome"],
        )
        return pd.DataFrame(
            {
                "frequency": self.frequencies.to_numpy().ravel(),
                "stderr": self.stderr.to_numpy().ravel(),
            },
            index,
        )

    def share(self, outcome: Any) -> pd.DataFrame:
        """Return how often each rule gave an outcome, such as the true one.

        Parameters
        ----------
        outcome : object or callable
            The outcome, or a function that tells which outcomes count. A pair
            ``(k_ar_diff, coint_rank)`` matches an order with any short-run rank.

        Returns
        -------
        DataFrame
            ``frequency`` and ``stderr``, with a row for each rule.
        """
        return self._record.share(outcome)

    def summary(self) -> Summary:
        return summarize(self._record, process_of(self.model))

    def plot(self, figsize: Size = None) -> Figure:
        """Draw the commonest outcomes of each rule, with two standard errors.

        A group of bars for each rule.
        """
        return bars(self._record, figsize)
