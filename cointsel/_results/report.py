"""The report: findings first, then each step, then the code."""

from __future__ import annotations

import os
from copy import deepcopy
from typing import Any

from cointsel._io.saved.registry import saved_as
from cointsel._procedures.report import Analysis
from cointsel._reporting.plots.report import write_page
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries.findings import findings
from cointsel._reporting.summaries.report import skipped_steps, summarize
from cointsel._results.base import Results
from cointsel._results.diagnostics import DiagnosticsResults
from cointsel._results.fit.vecm import PartialVECMResults
from cointsel._results.forecast import ForecastResults
from cointsel._results.intervals import IntervalResults
from cointsel._results.irreducible import IrreducibleResults
from cointsel._results.rank import RankTestResults
from cointsel._results.restrictions import RestrictionTestResults
from cointsel._results.selection import SelectionResults
from cointsel._results.single_equation import SingleEquationResults


@saved_as("report")
class Report(Results[Analysis]):
    """Every step of a specification, from :func:`analyze`.

    Attributes
    ----------
    selection : SelectionResults
        The grid of lags and ranks, from which the lag comes.
    rank_test : RankTestResults
        The rank tests at the chosen lag.
    results : PartialVECMResults
        The chosen model, fitted.
    weak_exogeneity : RestrictionTestResults or None
        Each variable in turn, or the conditioning variables jointly.
    irreducible : IrreducibleResults or None
        The irreducible relations.
    diagnostics : DiagnosticsResults
        The tests of the residuals.
    skipped : dict
        The reason for each step that is ``None``.
    code : str
        Python lines that rebuild the chosen model from ``data``.

    Examples
    --------
    >>> import cointsel
    >>> report = cointsel.analyze(cointsel.datasets.load_german(), seasons=4, rng=0)
    >>> report.results.coint_rank, report.skipped
    (1, {})
    """

    def __init__(
        self,
        model: object,
        record: Analysis,
        *,
        selection: SelectionResults,
        rank_test: RankTestResults,
        results: PartialVECMResults,
        weak_exogeneity: RestrictionTestResults | None,
        irreducible: IrreducibleResults | None,
        diagnostics: DiagnosticsResults,
        code: str,
    ) -> None:
        super().__init__(model, record)
        self.selection = selection
        self.rank_test = rank_test
        self.results = results
        self.weak_exogeneity = weak_exogeneity
        self.irreducible = irreducible
        self.diagnostics = diagnostics
        self.skipped = skipped_steps(record)
        self.code = code

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {
            "selection": self.selection,
            "rank_test": self.rank_test,
            "results": self.results,
            "weak_exogeneity": self.weak_exogeneity,
            "irreducible": self.irreducible,
            "diagnostics": self.diagnostics,
            "code": self.code,
        }

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self.results.nobs

    @property
    def findings(self) -> list[str]:
        """A verdict on the model, the rank and the relations, in 250 words at most."""
        return findings(self._record)

    @property
    def next_step(self) -> dict[str, Any] | None:
        """All the keywords of the call that is advised next, or ``None``.

        Follow it with ``analyze(data, **report.next_step)``. It takes logarithms, gives
        gross outliers a dummy or adds a break, in that order.
        """
        return deepcopy(self._record.next_step)

    @property
    def intervals(self) -> IntervalResults:
        """The confidence sets that the report shows."""
        return IntervalResults(self.model, self._record.sets)

    @property
    def forecast(self) -> ForecastResults | None:
        """The forecast of :class:`AveragedVECM`, if the report has one."""
        record = self._record.forecast
        return None if record is None else ForecastResults(self.model, record)

    @property
    def single_equation(self) -> SingleEquationResults | None:
        """The single-equation methods, if one series is modelled given others."""
        record = self._record.single_equation
        return None if record is None else SingleEquationResults(self.model, record)

    def summary(self) -> Summary:
        return summarize(self._record, self.code)

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained page, with plots.

        Parameters
        ----------
        path : str or path
            The file, which is written whole or not at all.
        """
        write_page(self._record, summarize(self._record, self.code), path)
