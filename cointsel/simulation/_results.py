"""The frequencies that a study found."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointsel._input.order import Order
from cointsel._reporting.plots import canvas as plots
from cointsel._reporting.render import text
from cointsel._reporting.render.summary import Summary, Table
from cointsel._results.base import Displayed, labelled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN = 8


def _is_sets(outcome: Any) -> bool:
    return isinstance(outcome, tuple) and all(isinstance(s, tuple) for s in outcome)


def _matches(value: Any, wanted: Any) -> bool:
    """Compare outcomes, whichever containers the wanted one is written in."""
    if not isinstance(value, tuple):
        return bool(value == wanted)
    listed = isinstance(wanted, list | tuple | set | frozenset)
    if isinstance(value, Order):
        if not listed or len(wanted) not in (2, 3):
            raise ValueError(f"An order is (k_ar_diff, coint_rank), not {wanted!r}.")
        return value[: len(wanted)] == tuple(wanted)
    if listed and _is_sets(value):
        return set(map(frozenset, value)) == set(map(frozenset, wanted))
    return listed and value == tuple(wanted)


def _written(outcome: Any) -> str:
    if isinstance(outcome, Order):
        return " ".join(
            f"{a}={n}" for a, n in zip("krs", outcome, strict=True) if n is not None
        )
    if _is_sets(outcome):
        return (
            " ".join("{" + ",".join(map(str, part)) + "}" for part in outcome) or "none"
        )
    return str(outcome)


@dataclass(eq=False, repr=False)
class MonteCarloResults(Displayed, tag="monte_carlo"):
    """Selection or rejection frequencies, from ``monte_carlo()``.

    An outcome is a rank, an :class:`~cointsel.Order`, a tuple of sets, or ``True``
    for a rejection.

    Attributes
    ----------
    model : VECMProcess
        The process.
    nobs, reps : int
        The rows in each sample, and the number of samples.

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

    nobs: int
    reps: int
    _title: str
    _outcomes: dict[Hashable, list[Any]]

    @property
    def outcomes(self) -> pd.DataFrame:
        """Each rule's outcome in each sample; ``None`` where it failed."""
        columns = [
            pd.Series(values, dtype=object) for values in self._outcomes.values()
        ]
        return pd.concat(columns, axis=1).set_axis(
            labelled(self._outcomes, "rule"), axis=1
        )

    @cached_property
    def _counts(self) -> pd.DataFrame:
        counts = [
            Counter(v for v in values if v is not None)
            for values in self._outcomes.values()
        ]
        seen = list(dict.fromkeys(value for count in counts for value in count))
        verdicts = all(isinstance(value, bool) for value in seen)
        seen = [False, True] if verdicts else seen
        try:
            seen.sort(key=lambda v: (*v[:2], v[2] or 0) if isinstance(v, Order) else v)
        except TypeError:
            seen.sort(key=str)
        outcomes = pd.Index(
            seen,
            dtype=bool if verdicts else object,
            name="outcome",
            tupleize_cols=False,
        )
        return pd.DataFrame(
            [[count[v] for v in seen] for count in counts],
            labelled(self._outcomes, "rule"),
            outcomes,
        )

    @property
    def failed(self) -> pd.Series:
        """The samples in which a rule gave no outcome; they count in no frequency."""
        return self.reps - self._counts.sum(axis=1)

    @property
    def frequencies(self) -> pd.DataFrame:
        """The share of samples with each outcome (columns), for each rule (rows)."""
        return self._counts.div(self.reps - self.failed, axis=0)

    @property
    def stderr(self) -> pd.DataFrame:
        """The Monte Carlo standard errors of ``frequencies``."""
        shares = self.frequencies
        return np.sqrt((shares * (1 - shares)).div(self.reps - self.failed, axis=0))

    @property
    def table(self) -> pd.DataFrame:
        """``frequency`` and ``stderr``, with a row for each rule and outcome."""
        counts = self._counts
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

        def counts(value: Any) -> bool:
            return (
                bool(outcome(value)) if callable(outcome) else _matches(value, outcome)
            )

        valid = self.reps - self.failed
        share = (
            self._counts.loc[
                :, np.array([counts(v) for v in self._counts.columns], bool)
            ].sum(axis=1)
            / valid
        )
        return pd.DataFrame(
            {"frequency": share, "stderr": np.sqrt(share * (1 - share) / valid)}
        )

    def _leading(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the frequencies and errors of the commonest outcomes, in words."""
        shares = self.frequencies
        keep = np.sort(np.argsort(-shares.max().to_numpy(), kind="stable")[:_SHOWN])
        names = pd.Index([_written(v) for v in shares.columns[keep]], name="outcome")
        return shares.iloc[:, keep].set_axis(names, axis=1), self.stderr.iloc[
            :, keep
        ].set_axis(names, axis=1)

    def summary(self) -> Summary:
        """Summarise the commonest outcomes.

        Returns
        -------
        Summary
            Renders as text, HTML, LaTeX and CSV.
        """
        shares, errors = self._leading()
        heading = [
            ("Process", repr(self.model).strip("<>").split(": ")[1]),
            ("Study", self._title),
            ("Samples", f"{self.reps} of {self.nobs} rows"),
        ]
        rows = (
            [
                rule,
                *(
                    f"{text.fixed(100 * p, 1)} ({text.fixed(100 * e, 1)})"
                    for p, e in zip(row, spread, strict=True)
                ),
            ]
            for rule, row, spread in zip(
                shares.index, shares.to_numpy(), errors.to_numpy(), strict=True
            )
        )
        notes = []
        if any(isinstance(v, Order) for v in self._counts.columns):
            notes.append(
                "k is the number of lagged differences, r the cointegrating rank and "
                "s the short-run rank."
            )
        if self._counts.shape[1] > _SHOWN:
            notes.append(
                f"The {_SHOWN} commonest of {self._counts.shape[1]} outcomes are "
                "shown; .table holds them all."
            )
        if self.failed.any():
            lost = (f"{n} for {rule}" for rule, n in self.failed.items() if n)
            notes.append(
                f"Samples without an outcome, which are left out: {text.listing(lost)}."
            )
        table = Table(
            "Percent of samples with each outcome (standard errors)",
            ["rule", *shares.columns],
            rows,
        )
        return Summary([Table("Monte Carlo study", None, heading, "l"), table], notes)

    def plot(self, figsize: plots.Size = None) -> Figure:
        """Draw the commonest outcomes of each rule, with two standard errors.

        Parameters
        ----------
        figsize : tuple, optional
            Width and height in inches.

        Returns
        -------
        Figure
            A group of bars for each rule.
        """
        return plots.bars(
            *self._leading(), f"{self.reps} samples of {self.nobs} rows", figsize
        )
