"""The report: findings first, then each step, then the code."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np

from cointsel._input.sample import Sample
from cointsel._io.saved.registry import saved_as
from cointsel._io.writing import whole_file
from cointsel._procedures.fit import Fit
from cointsel._reporting.plots import canvas as plots
from cointsel._reporting.render import text
from cointsel._reporting.render.document import Document
from cointsel._reporting.render.summary import Summary
from cointsel._reporting.summaries import diagnostics, irreducible
from cointsel._reporting.summaries.common import data_notes, deterministic_words
from cointsel._reporting.summaries.fit import model_doubts
from cointsel._reporting.summaries.rank import votes
from cointsel._reporting.summaries.selection import lag_notes
from cointsel._results.base import Results, record_of
from cointsel._results.diagnostics import DiagnosticsResults
from cointsel._results.fit.vecm import PartialVECMResults
from cointsel._results.irreducible import IrreducibleResults
from cointsel._results.rank import RankTestResults
from cointsel._results.restrictions import RestrictionTestResults
from cointsel._results.selection import SelectionResults

_TITLES = {
    "selection": "Lag and rank",
    "rank_test": "Rank tests",
    "results": "Estimates",
    "weak_exogeneity": "Weak exogeneity",
    "irreducible": "Irreducible relations",
    "diagnostics": "Diagnostics",
}


@saved_as("report", reasons="_reasons", doubts="_doubts")
@dataclass(eq=False, repr=False)
class Report(Results[Fit]):
    """Every step of a specification, from :func:`analyze`.

    Attributes
    ----------
    selection : SelectionResults
        The grid of lags and ranks.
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

    model: object
    selection: SelectionResults
    rank_test: RankTestResults
    results: PartialVECMResults
    weak_exogeneity: RestrictionTestResults | None
    irreducible: IrreducibleResults | None
    diagnostics: DiagnosticsResults
    skipped: dict[str, str]
    code: str
    _reasons: dict[str, str]
    _doubts: list[str]

    def __post_init__(self) -> None:
        Results.__init__(self, self.model, record_of(self.results))

    @property
    def nobs(self) -> int:
        """The number of fitted observations."""
        return self.results.nobs

    @property
    def _sample(self) -> Sample:
        return self._record.sample

    def _choice_findings(self) -> list[str]:
        fit, reasons = self.results, self._reasons
        findings = [
            f"The model has {text.count(fit.coint_rank, 'cointegrating relation')} "
            f"({reasons['coint_rank']}) and "
            f"{text.count(fit.k_ar_diff, 'lagged difference')} "
            f"({reasons['k_ar_diff']}).",
            f"The deterministic case is {deterministic_words(self._sample.terms)}: "
            f"{reasons['deterministic']}.",
        ]
        rivals = votes(record_of(self.rank_test), without=["aic"])
        rivals.pop(fit.coint_rank, None)
        if rivals:
            others = (f"{rank} by {text.listing(by)}" for rank, by in rivals.items())
            findings.append(
                f"The rank is in doubt. At this lag, on all {fit.nobs} rows, it is "
                f"{'; '.join(others)}."
            )
        if reasons["k_ar_diff"] != "given":
            findings += lag_notes(record_of(self.selection), fit.k_ar_diff)
        return findings

    def _relation_findings(self) -> list[str]:
        fit, found, findings = self.results, self.irreducible, []
        if fit.coint_rank == 1:
            vector = fit.long_run.iloc[:, 0]
            findings.append(
                "In the long run "
                f"{text.equation(vector.index, vector, self._sample.unused('const'))}."
            )
        if found is not None and found.subsets:
            sets = ["{" + ", ".join(map(str, subset)) + "}" for subset in found.subsets]
            listed = (
                text.listing(sets)
                if len(sets) <= 6
                else f"{', '.join(sets[:5])} and {len(sets) - 5} more"
            )
            verb = (
                "sets that cointegrate are" if sets[1:] else "set that cointegrates is"
            )
            findings.append(f"The smallest {verb} {listed}.")
            findings += irreducible.doubts(record_of(found))
        if (test := self.weak_exogeneity) is None:
            return findings
        if self._sample.conditioning:
            verdict = (
                "rejected: model them too, or distrust the standard errors"
                if test.pvalue <= 0.05
                else "not rejected"
            )
            return [
                *findings,
                f"Weak exogeneity of the conditioning variables is {verdict} "
                f"({text.stated(test.pvalue)}).",
            ]
        adjusts = np.asarray(test.pvalue <= 0.05)
        active, passive = test.pvalue.index[adjusts], test.pvalue.index[~adjusts]
        if len(active):
            findings.append(
                f"Adjustment to the long run comes through {text.listing(active)} (at "
                "5%)."
            )
        if len(passive):
            jointly = "; test them jointly before conditioning on several" * (
                len(passive) > 1
            )
            findings.append(
                f"Weak exogeneity is not rejected for {text.listing(passive)}{jointly}."
            )
        return findings

    @property
    def findings(self) -> list[str]:
        """What was found and what is in doubt, in plain sentences."""
        fit = self.results
        return [
            *self._choice_findings(),
            *self._relation_findings(),
            *model_doubts(record_of(fit)),
            *diagnostics.findings(record_of(self.diagnostics)),
            *self._doubts,
            *data_notes(self._record.data),
        ]

    def summary(self) -> Document:
        """Summarise the findings and every step.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        sections = {"Findings": Summary([], self.findings)}
        said = set(data_notes(self._record.data))
        for name, title in _TITLES.items():
            if name in self.skipped:
                sections[title] = Summary([], [f"Skipped. {self.skipped[name]}"])
                continue
            part = getattr(self, name).summary()
            # Only these steps have a sample or a system of their own to state.
            own_heading = name in ("selection", "results") or (
                name == "weak_exogeneity" and bool(self._sample.conditioning)
            )
            sections[title] = Summary(
                part.tables[not own_heading :],
                [note for note in part.notes if note not in said],
            )
        return Document(sections, self.code)

    def _images(self) -> dict[str, dict[str, str]]:
        if find_spec("matplotlib") is None:
            warnings.warn(
                "The page has no plots: run `pip install matplotlib` to get them.",
                stacklevel=3,
            )
            return {}
        fit, found = self.results, self.irreducible
        figures = [
            ("Findings", "The series", lambda: fit.plot_data(with_presample=True)),
            (
                _TITLES["selection"],
                "The criterion by lag and rank",
                self.selection.plot,
            ),
            (
                _TITLES["results"],
                "The equilibrium errors",
                fit.plot_equilibrium_errors if fit.coint_rank else None,
            ),
            (
                _TITLES["irreducible"],
                "The variables in each relation",
                found.plot if found and found.subsets else None,
            ),
            (_TITLES["diagnostics"], "The companion roots", fit.plot_roots),
        ]
        return {
            title: {alt: plots.data_uri(draw())} for title, alt, draw in figures if draw
        }

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained page, with plots.

        Parameters
        ----------
        path : str or path
            The file, which is written whole or not at all.
        """
        title = f"Cointegration analysis of {text.listing(self._sample.modelled)}"
        page = self.summary().as_page(title, self._images())
        with whole_file(path) as file:
            file.write(page.encode())
