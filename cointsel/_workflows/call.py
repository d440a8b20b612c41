"""A call of ``analyze``: the model that it starts from, and code for a fit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cointsel._input.arguments import choice
from cointsel._input.breaks import with_breaks_and_outliers
from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import format_date
from cointsel._input.reduction import LaggedSample, at_lag
from cointsel._input.sample import Sample
from cointsel._messages import keyword
from cointsel._models.base import data_of
from cointsel._models.selector import PICSelector
from cointsel._models.vecm import PartialVECM
from cointsel._procedures.fit import Fit
from cointsel._procedures.rules import rank_rules
from cointsel._procedures.seasonality import strong_seasons
from cointsel._workflows import checks
from cointsel._workflows.pretests import Candidate, Request, choose_deterministic

_FEW = 0.05  # the share of incomplete rows that are omitted unasked


def _literal(name: str, value: Any) -> str:
    """Write an argument as code; data stand under the argument's own name."""
    value = value.item() if isinstance(value, np.generic) else value
    names = (
        isinstance(value, list | tuple)
        and (len(value) <= 100 or name == "outliers")
        and all(type(v) in (str, int) for v in value)
    )
    return repr(value) if names or type(value) in (str, int) else name


def _code(
    formula: str | None, keywords: dict[str, Any], normalize: list[Any] | None
) -> str:
    given = [
        f"{name}={_literal(name, value)}"
        for name, value in keywords.items()
        if value is not None
    ]
    call, first = (
        ("PartialVECM", ["data"])
        if formula is None
        else ("PartialVECM.from_formula", [repr(formula), "data"])
    )
    arguments = "".join(f"    {argument},\n" for argument in first + given)
    model = f"model = cointsel.{call}(\n{arguments})"
    fit = "" if normalize is None else f"normalize={normalize!r}"
    return f"import cointsel\n\n{model}\nresults = model.fit({fit})"


def _term_keywords(data: LaggedSample) -> dict[str, Any]:
    """Return the case and the dates; an outlier among the lags needs no dummy."""
    sample = data.sample
    fitted = [row for row in sample.terms.outliers if row > data.k_ar_diff]
    return {
        "deterministic": sample.terms.deterministic,
        "breaks": [format_date(date) for date in sample.breaks] or None,
        "outliers": [sample.date(row) for row in fitted] or None,
    }


@dataclass(frozen=True)
class Call:
    """The data and the model's keywords, with those left out that were not given."""

    data: Any
    env: Any
    keywords: dict[str, Any]

    def _sample(self, formula: str | None, keywords: dict[str, Any]) -> Sample:
        """Run the arguments through the input rules, in the smallest model."""
        dates = keywords.pop("breaks", None), keywords.pop("outliers", None)
        keywords.setdefault("k_ar_diff", 0)
        if formula is None:
            keywords.setdefault("deterministic", "ci")
            model = PartialVECM(self.data, **keywords)
        else:
            model = PartialVECM.from_formula(
                formula, self.data, eval_env=self.env, **keywords
            )
        sample = with_breaks_and_outliers(data_of(model).sample, *dates)
        return at_lag(sample, keywords["k_ar_diff"]).sample

    def with_few_holes_omitted(self) -> Call:
        """Add ``missing="omit"`` if it is not given, and would make a difference."""
        if "missing" in self.keywords:
            return self
        omitting = self.changed({"missing": "omit"})
        keywords = {
            n: v
            for n, v in omitting.keywords.items()
            if n not in ("formula", "maxlags")
        }
        try:
            sample = self._sample(self.keywords.get("formula"), keywords)
        except ValueError:  # the call as it stands says what is wrong
            return self
        holes = len(sample.terms.holes)
        useful = holes or sample.edge is not None
        return (
            omitting if useful and holes <= max(_FEW * len(sample.levels), 1) else self
        )

    def changed(self, changes: dict[str, Any]) -> Call:
        """Return the call with further keywords. A formula holds the conditioning."""
        keywords = self.keywords | changes
        if "formula" in changes:
            keywords.pop("conditioning", None)
        return replace(self, keywords=keywords)

    def specify(self) -> tuple[Candidate, dict[str, Caveat]]:
        """Return the model to start from, and how each of its choices was made."""
        keywords = dict(self.keywords)
        formula, maxlags = keywords.pop("formula", None), keywords.pop("maxlags", None)
        rank, given = keywords.get("coint_rank", "guarded"), Caveat("given")
        request = Request(maxlags, keywords.get("k_ar_diff"), rank)
        choices = dict.fromkeys(["k_ar_diff", "coint_rank", "deterministic"], given)
        sample = self._sample(formula, dict(keywords))
        if "seasons" not in keywords and (seasons := strong_seasons(sample)):
            seasonal = sample.with_terms(seasons=seasons)
            if checks.has_room(seasonal, maxlags):
                sample = self._sample(formula, keywords | {"seasons": seasons})
                choices["seasons"] = Caveat("added")
        chosen = Candidate(sample, request)
        if "deterministic" not in keywords and sample.terms.deterministic != "n":
            try:
                chosen, choices["deterministic"] = choose_deterministic(sample, request)
            except ValueError as error:
                # A mistake that the simplest case shares is reported as it is.
                PICSelector(sample, maxlags=maxlags)
                raise ValueError(
                    f"{error} This arose in choosing the deterministic case; giving "
                    f"{keyword('deterministic')} avoids that step."
                ) from None
        if request.k_ar_diff is None:
            choices["k_ar_diff"] = Caveat("rule", {"rule": chosen.selection.criterion})
        if isinstance(rank, str):
            choices["coint_rank"] = Caveat(
                "rule", {"rule": choice("coint_rank", rank, rank_rules())}
            )
        return chosen, choices

    def trial(self, changes: dict[str, Any]) -> LaggedSample:
        """Return the model that a report would start from, after these changes."""
        return self.changed(changes).specify()[0].data

    def code(self, fit: Fit, normalize: list[Any] | None) -> str:
        """Write the lines of Python that give this fit."""
        own = {
            n: v for n, v in self.keywords.items() if n not in ("formula", "maxlags")
        }
        order = {"k_ar_diff": fit.data.k_ar_diff, "coint_rank": fit.rank}
        terms = _term_keywords(fit.data) | {"seasons": fit.sample.terms.seasons or None}
        return _code(
            self.keywords.get("formula"), order | own | order | terms, normalize
        )
