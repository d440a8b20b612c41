"""Count the outcomes of a Monte Carlo study."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cointsel._input.order import Order
from cointsel._input.sample import labelled
from cointsel._io.saved.registry import saved_as
from cointsel._messages import brief


def is_sets(outcome: Any) -> bool:
    """Tell whether an outcome is a tuple of sets of variables."""
    return isinstance(outcome, tuple) and all(isinstance(s, tuple) for s in outcome)


def _matches(value: Any, wanted: Any) -> bool:
    """Compare outcomes, whichever containers the wanted one is written in."""
    if not isinstance(value, tuple):
        return bool(value == wanted)
    listed = isinstance(wanted, list | tuple | set | frozenset)
    if isinstance(value, Order):
        if not listed or len(wanted) not in (2, 3):
            raise ValueError(
                f"An order is (k_ar_diff, coint_rank), not {brief(wanted)}."
            )
        return value[: len(wanted)] == tuple(wanted)
    if listed and is_sets(value):
        return set(map(frozenset, value)) == set(map(frozenset, wanted))
    return listed and value == tuple(wanted)


@saved_as("study_record")
@dataclass(frozen=True)
class StudyOutcomes:
    """Each rule's outcome in each of ``reps`` samples; ``None`` where it failed."""

    nobs: int
    reps: int
    title: str
    outcomes: dict[Hashable, list[Any]]

    @cached_property
    def counts(self) -> pd.DataFrame:
        """The number of samples with each outcome (columns), for each rule."""
        counts = [
            Counter(v for v in values if v is not None)
            for values in self.outcomes.values()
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
            labelled(self.outcomes, "rule"),
            outcomes,
        )

    @property
    def failed(self) -> pd.Series:
        """The samples in which a rule gave no outcome; they count in no frequency."""
        return self.reps - self.counts.sum(axis=1)

    @property
    def frequencies(self) -> pd.DataFrame:
        """The share of samples with each outcome (columns), for each rule (rows)."""
        return self.counts.div(self.reps - self.failed, axis=0)

    @property
    def stderr(self) -> pd.DataFrame:
        """The Monte Carlo standard errors of ``frequencies``."""
        shares = self.frequencies
        return np.sqrt((shares * (1 - shares)).div(self.reps - self.failed, axis=0))

    def share(self, outcome: Any) -> pd.DataFrame:
        """Return the frequency of an outcome, or of those that a function accepts."""
        values = self.counts.columns
        if callable(outcome):
            wanted = [bool(outcome(value)) for value in values]
        else:
            wanted = [_matches(value, outcome) for value in values]
        valid = self.reps - self.failed
        share = self.counts.loc[:, np.array(wanted, bool)].sum(axis=1) / valid
        stderr = np.sqrt(share * (1 - share) / valid)
        return pd.DataFrame({"frequency": share, "stderr": stderr})
