"""What all results share: saving, display, and the opening of a summary."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.base.model import Results

from cointsel._core.inference.bootstrap import BootstrapTest
from cointsel._core.model.design import ReducedData
from cointsel._core.model.terms import Terms
from cointsel._input.calendar import is_time, show
from cointsel._input.reduction import near_collinearity
from cointsel._input.requests import can_reject
from cointsel._input.sample import Sample
from cointsel._io.saved.state import Saved
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.sample import sample_notes

RULE_NAMES = {
    "trace": "trace test",
    "max_eig": "max. eigenvalue test",
    "bootstrap": "bootstrap",
    "aic": "AIC",
    "bic": "BIC",
    "hqic": "HQ",
    "pic": "PIC",
    "hq-pic": "HQ-PIC",
    "bic-pic": "BIC-PIC",
    "aic-trace": "AIC, then trace",
    "hq-trace": "HQ, then trace",
    "bic-trace": "BIC, then trace",
}
_TERM_NAMES = {
    "ci": "restricted constant",
    "co": "unrestricted constant",
    "li": "restricted trend",
    "lo": "unrestricted trend",
}


def labelled(labels: Iterable[Any], name: str | None = None) -> pd.Index:
    """Make an index that leaves tuples as single labels."""
    return pd.Index(list(labels), name=name, tupleize_cols=False)


def deterministic_words(terms: Terms) -> str:
    """Describe the deterministic case."""
    words = [name for code, name in _TERM_NAMES.items() if terms.has(code)]
    seasonal = f", dummies for {terms.seasons} seasons" * (terms.seasons > 1)
    case = ", ".join(words) or "no constant or trend"
    return f'{case} ("{terms.deterministic}"){seasonal}'


@dataclass(eq=False, repr=False)
class Displayed(Saved, Results):
    """Results that show their summary when printed or displayed."""

    model: Any

    def __post_init__(self) -> None:
        Results.__init__(self, self.model, None)

    def summary(self) -> Summary:
        """Summarise the results."""
        raise NotImplementedError

    def __str__(self) -> str:
        return self.summary().as_text()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: print it, or call .summary()>"

    def _repr_html_(self) -> str:
        return self.summary().as_html()


class Result(Displayed):
    """The results of one model on one sample."""

    @property
    def _sample(self) -> Sample:
        return self.model._sample

    @property
    def _reduced(self) -> ReducedData:
        return self.model._reduced

    @property
    def nobs(self) -> int:
        """The number of fitted rows."""
        return self._reduced.nobs

    def _heading(self, title: str, *extra: tuple[str, Any], lag: bool = True) -> Table:
        """State the variables, the sample and the deterministic case."""
        sample, k_ar_diff = self._sample, self._reduced.design.k_ar_diff
        span = f"{show(sample.index[k_ar_diff + 1])} to {show(sample.index[-1])}"
        groups = {
            "Modelled": sample.modelled,
            "Conditioning": sample.conditioning,
            "Exogenous": sample.exog,
            "Exogenous, in relations": sample.exog_coint,
        }
        rows: list[tuple[str, Any]] = [
            *(
                (name, ", ".join(map(str, group)))
                for name, group in groups.items()
                if group
            ),
            (
                "Sample",
                f"{'' if is_time(sample.index) else 'rows '}{span} ({self.nobs} "
                "observations)",
            ),
            ("Deterministic", deterministic_words(sample.terms)),
            *[("Lagged differences", k_ar_diff)] * lag,
            *extra,
        ]
        return Table(title, None, rows, align="l")

    @property
    def _thin(self) -> bool:
        """Whether there are fewer than two rows for each regressor."""
        return self.nobs < 2 * self._reduced.design.levels.stop

    def _data_notes(self) -> list[str]:
        """Say what is doubtful about the data, whichever the results."""
        sample = self._sample
        notes = [*sample_notes(sample), *near_collinearity(sample, self._reduced)]
        if self._thin:
            notes.append(
                f"There are only {self.nobs} rows for "
                f"{self._reduced.design.levels.stop} regressors, so asymptotic tests "
                "and standard errors are far too optimistic."
            )
        if sample.terms.deterministic == "n":
            offset = np.abs(sample.levels.mean(axis=0)) > 3 * sample.levels.std(axis=0)
            constant = any(
                a.size and (np.ptp(a, axis=0) == 0).any()
                for a in (sample.terms.exog, sample.terms.exog_coint)
            )
            if offset.any() and not constant:
                far = text.listing(np.array(list(map(str, sample.series)))[offset])
                notes.append(
                    f"The model has no constant, yet the level of {far} is far from "
                    'zero. A constant is probably wanted: deterministic="ci", or "co" '
                    "if the series trend."
                )
        return notes

    def _ceiling_note(self, rank: int, who: str) -> list[str]:
        sample = self._sample
        if rank < sample.n_modelled:
            return []
        if sample.conditioning:
            return [
                f"{who} is {rank}, the most that {text.count(rank, 'equation')} can "
                f'show: read it as "at least {rank}".'
            ]
        return [
            f"{who} is {rank}, the full rank: it means that every series is stationary."
        ]


def bootstrap_frame(test: BootstrapTest | None, index: pd.Index) -> pd.DataFrame | None:
    """Lay out a bootstrap's p-values with their Monte Carlo error."""
    if test is None:
        return None
    columns = {"pvalue": test.pvalue, "stderr": test.stderr, "reps": test.reps}
    return pd.DataFrame(
        columns | {"failed": test.failed, "explosive": test.explosive}, index
    )


def bootstrap_notes(
    test: BootstrapTest | None, labels: Iterable[Any], signif: float = 0.05
) -> list[str]:
    """Report the replications, the Monte Carlo error and what went wrong."""
    if test is None:
        return []
    names = np.array(list(map(str, labels)))
    notes = [
        f"Bootstrap: {test.reps} {test.scheme} replications under each null; the Monte "
        "Carlo standard errors of its p-values stand in parentheses."
    ]
    if not can_reject(test.reps, signif):
        notes.append(
            f"So few replications can never reject at {text.percent(signif)}: raise "
            "reps."
        )
    if test.failed.any():
        counts = (
            f"{n} for {name}" for name, n in zip(names, test.failed, strict=True) if n
        )
        notes.append(
            f"Replications that failed, and are left out: {text.listing(counts)}."
        )
    if test.explosive.any():
        notes.append(
            "The bootstrap process has an explosive root for "
            f"{text.listing(names[test.explosive])}, so the p-value there is "
            "unreliable."
        )
    return notes


def with_error(pvalue: float, stderr: float) -> str:
    """Write a bootstrap p-value and its Monte Carlo error."""
    return f"{text.pvalue(pvalue)} ({text.fixed(stderr, 3)})"
