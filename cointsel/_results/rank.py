"""Rank tests and criteria, side by side."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cointsel._core.inference.bootstrap import BootstrapTest
from cointsel._core.selection.criteria import first_accepted, rank_scores
from cointsel._distributions.lookup import upper_tail
from cointsel._input.requests import can_reject
from cointsel._procedures import rank_rules as rules
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._results.base import (
    RULE_NAMES,
    Result,
    bootstrap_frame,
    bootstrap_notes,
    with_error,
)

_CRITERIA = rules.RANK_RULES[2:]


@dataclass(eq=False, repr=False)
class RankTestResults(Result, tag="rank_test"):
    """The cointegrating rank by tests and by criteria, from ``rank_test()``.

    Attributes
    ----------
    signif : float
        The size of each test in the sequence.

    Examples
    --------
    >>> import cointsel
    >>> data = cointsel.datasets.load_danish()
    >>> test = cointsel.PartialVECM(data, deterministic="ci", seasons=4).rank_test()
    >>> test.table["trace"].round(2).tolist()
    [49.14, 19.06, 8.69, 2.35, nan]
    >>> test.selected["max_eig"]
    1
    """

    signif: float
    _drift: bool
    _df_correction: bool
    _bootstrap: BootstrapTest | None

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each rank: the tests of that null, and that model's criteria."""
        reduced, eigenvalue_ratio = (
            self._reduced,
            self._reduced.long_run.eigenvalue_ratio,
        )
        cells = rules.null_distributions(reduced.design, self._drift)
        tests = {"eigenvalue": eigenvalue_ratio / (1 + eigenvalue_ratio)}
        for name, values in rules.statistics(reduced, self._df_correction).items():
            tests[name] = values
            tests[f"{name}_crit"] = rules.critical_values(
                reduced.design, name, self.signif, self._drift
            )
            tests[f"{name}_pvalue"] = np.array(
                [
                    upper_tail(cell, name, x)
                    for cell, x in zip(cells, values, strict=True)
                ]
            )
        columns = {name: np.append(values, np.nan) for name, values in tests.items()}
        scores = rank_scores(reduced)
        columns |= {name: scores[name] for name in _CRITERIA}
        if self._bootstrap is not None:
            columns["bootstrap_pvalue"] = np.append(self._bootstrap.pvalue, np.nan)
        return pd.DataFrame(
            columns, pd.RangeIndex(len(eigenvalue_ratio) + 1, name="coint_rank")
        )

    @cached_property
    def selected(self) -> dict[str, int | None]:
        """Each rule's rank; ``None`` for a test that cannot decide."""
        ranks = rules.select_ranks(
            self._reduced, self.signif, self._drift, self._df_correction
        )
        selected = {
            rule: int(ranks[rule]) if rule in ranks else None
            for rule in rules.RANK_RULES
        }
        if self._bootstrap is not None:
            pvalues = np.append(self._bootstrap.pvalue, 1)
            rank = int(first_accepted(pvalues <= self.signif))
            able = can_reject(self._bootstrap.reps, self.signif)
            selected["bootstrap"] = (
                rank if able and not np.isnan(pvalues[rank]) else None
            )
        return selected

    @property
    def bootstrap(self) -> pd.DataFrame | None:
        """Bootstrap p-values, Monte Carlo errors, failures and explosive flags."""
        return bootstrap_frame(self._bootstrap, self.table.index[:-1])

    def _tests_table(self) -> Table:
        header = [
            "rank",
            "eigenvalue",
            "trace ",
            "crit.",
            "p-value",
            "max eig ",
            "crit.",
            "p-value",
        ]
        rows = []
        for rank, row in self.table.iloc[:-1].iterrows():
            cells = [str(rank), text.fixed(row["eigenvalue"], 4)]
            for name in rules.TESTS:
                cells += [
                    text.marked(text.fixed(row[name]), self.selected[name] == rank),
                    text.fixed(row[f"{name}_crit"]),
                    text.pvalue(row[f"{name}_pvalue"]),
                ]
            if (test := self._bootstrap) is not None:
                cell = with_error(test.pvalue[rank], test.stderr[rank])
                cells.append(text.marked(cell, self.selected["bootstrap"] == rank))
            rows.append(cells)
        source = "Harbo et al. (1998)" if self._sample.conditioning else "Johansen"
        return Table(
            f"{source} tests of each rank against a higher one, at "
            f"{text.percent(self.signif)}",
            header + ["bootstrap p "] * (self._bootstrap is not None),
            rows,
        )

    def _criteria_table(self) -> Table:
        rows = [
            [
                rank,
                *(
                    text.marked(text.fixed(row[c]), self.selected[c] == rank)
                    for c in _CRITERIA
                ),
            ]
            for rank, row in self.table.iterrows()
        ]
        return Table(
            "Information criteria",
            ["rank", *(f"{RULE_NAMES[c]} " for c in _CRITERIA)],
            rows,
        )

    def _votes(self, without: str | None = None) -> dict[int, list[str]]:
        """Name the rules that select each rank."""
        by_rank: dict[int, list[str]] = {}
        for rule, rank in self.selected.items():
            if rank is not None and rule != without:
                by_rank.setdefault(rank, []).append(RULE_NAMES[rule])
        return by_rank

    def _choice_notes(self) -> list[str]:
        by_rank = self._votes()
        top = max(by_rank)
        if len(by_rank) == 1:
            notes = [f"Every rule selects rank {top} (*)."]
        else:
            choices = "; ".join(
                f"{rank} by {text.listing(by_rank[rank])}" for rank in sorted(by_rank)
            )
            trusted = RULE_NAMES[rules.automatic_rule(self._reduced.design)]
            notes = [
                f"The rules disagree on the rank (*): {choices}.",
                f'coint_rank="auto" follows {trusted}. In short samples AIC and the '
                "asymptotic tests tend to overstate the rank, BIC and PIC to "
                "understate it.",
            ]
        return notes + self._ceiling_note(
            top, f"The rank by {text.listing(by_rank[top])}"
        )

    def _table_notes(self) -> list[str]:
        design, notes = self._reduced.design, []
        if cause := rules.missing_table(design):
            return [
                f"Critical values and p-values are unavailable (n/a): {cause}. The "
                'criteria and rank_test(bootstrap="iid") need no table.'
            ]
        if self.selected["max_eig"] is None:
            notes.append(
                "The tables end at 12 trends and 8 conditioning variables. Beyond "
                "them the trace test uses a gamma approximation, and the max. "
                "eigenvalue test is unavailable (n/a)."
            )
        if design.n_conditioning:
            notes.append(
                "The critical values assume that the conditioning variables are weakly "
                "exogenous and not cointegrated among themselves; BIC and HQ do not."
            )
        if design.terms.deterministic in ("co", "colo"):
            if design.n_conditioning:
                notes.append(
                    "These critical values do not apply if the data drift. "
                    'deterministic="coli" or the bootstrap is safe.'
                )
            else:
                assumed = "drift" if self._drift else "do not drift"
                notes.append(
                    f"The critical values assume that the data {assumed} "
                    f"(drift={self._drift})."
                )
        if design.terms.exog.size:
            notes.append(
                "The critical values ignore exog. They hold for impulse dummies, but "
                "not for steps or trends; the bootstrap allows for those."
            )
        if self._df_correction:
            notes.append(
                "The statistics carry Reimers' (1992) degrees-of-freedom correction."
            )
        return notes

    def summary(self) -> Summary:
        """Summarise the tests and criteria, with the selected ranks starred.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        nulls = (f"rank {r}" for r in range(self._sample.n_modelled))
        return Summary(
            [
                self._heading("Cointegrating rank"),
                self._tests_table(),
                self._criteria_table(),
            ],
            [
                *self._choice_notes(),
                *self._table_notes(),
                *bootstrap_notes(self._bootstrap, nulls, self.signif),
                *self._data_notes(),
            ],
        )
