"""What it takes to set fitted models side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from cointsel._procedures.fit import Fit, unrestricted
from cointsel._procedures.restrictions import RestrictionTest


class _Explained(NamedTuple):
    """What a likelihood is the density of: values, whatever their names and order."""

    modelled: frozenset[bytes]
    conditioning: frozenset[bytes]


@dataclass(frozen=True)
class Comparison:
    """Fits by title.

    Attributes
    ----------
    fits : dict
    tests : dict
        For each restricted fit, its test against the model without the restrictions,
        on the sample that it was estimated from.
    comparable : list of list of str
        The fits that were estimated on their own sample, in groups whose likelihoods
        can be compared.
    """

    fits: dict[str, Fit]
    tests: dict[str, RestrictionTest]
    comparable: list[list[str]]


def _explained(fit: Fit) -> _Explained:
    fitted = fit.sample.levels[fit.data.rows]
    columns, cut = [column.tobytes() for column in fitted.T], fit.sample.n_modelled
    return _Explained(frozenset(columns[:cut]), frozenset(columns[cut:]))


def _test_of_restrictions(fit: Fit) -> RestrictionTest:
    free = unrestricted(fit)
    if fit.llf > free.llf + 1e-6:  # which then sits on a local maximum
        free = unrestricted(fit, start=fit.estimates.beta)
    return RestrictionTest(
        free, "restrictions", {"restrictions": fit}, False, None, None, ()
    )


def compare_fits(fits: Mapping[str, Fit]) -> Comparison:
    """Test each fit's restrictions, and group the fits that explain the same data."""
    tests, groups = {}, dict[_Explained, list[str]]()
    for title, fit in fits.items():
        if fit.specification.restrictions is not None or fit.specification.subset:
            tests[title] = _test_of_restrictions(fit.estimation)
        if fit.source is None:
            groups.setdefault(_explained(fit), []).append(title)
    return Comparison(dict(fits), tests, list(groups.values()))
