"""Why a report's model has its deterministic case, lag and rank."""

from __future__ import annotations

import math
from typing import Any

from cointsel._input.caveats import Caveat
from cointsel._input.dates.calendar import format_date
from cointsel._messages import advice
from cointsel._procedures.fit import Fit
from cointsel._procedures.report import TERMS_SIGNIF, Analysis
from cointsel._procedures.rules import RULES
from cointsel._reporting.render import text

_CASES = {
    "n": "no constant",
    "ci": "a constant inside the relations",
    "co": "an unrestricted constant",
    "coli": "an unrestricted constant plus a trend inside the relations",
    "colo": "an unrestricted constant and trend",
}
_SHIFTS = {"ci": "shifts", "coli": "both shift"}


def how_chosen(choice: Caveat) -> str:
    """Say whether a lag or rank was given, or which rule chose it."""
    if choice.code == "sentence":  # as format 1 saved it
        return str(choice.values["text"])
    if choice.code == "given":
        return "given"
    return f"by {RULES[choice.values['rule']].title}"


def model_keywords(fit: Fit, **changes: Any) -> str:
    """Write the keywords that give this very model, or one with some changes."""
    own = {
        "k_ar_diff": fit.data.k_ar_diff,
        "coint_rank": fit.rank,
        "deterministic": fit.sample.terms.deterministic,
    }
    return advice(**own | changes)


def _trend(tests: dict[str, Any]) -> str:
    pvalue, longer = tests["trend"], tests["trend_longer"]
    if pvalue is None:
        return "the sample has no room for a trend"
    if math.isnan(pvalue):
        return "at rank 0 there is no relation to hold a trend"
    if pvalue >= TERMS_SIGNIF:
        return f"the relations need no trend ({text.stated(pvalue)})"
    if longer < TERMS_SIGNIF:
        return f"a trend in the relations is significant ({text.stated(pvalue)})"
    return (
        f"the evidence for a trend in the relations ({text.stated(pvalue)}) does not "
        f"survive one more lag ({text.stated(longer)})"
    )


def _drift(tests: dict[str, Any]) -> str:
    drift, growth, names = tests["drift"], tests["growth"], tests["growing"]
    if drift < TERMS_SIGNIF:
        return f"the series drift ({text.stated(drift)})"
    if not names:
        pvalue = growth if math.isnan(drift) else drift
        return f"no drift is significant ({text.stated(pvalue)})"
    clause = f"average growth is significant in {text.listing(names)}"
    if math.isnan(drift):
        return clause
    return f"{clause} (though the model's own test of a drift has {text.stated(drift)})"


def _unsettled(tests: dict[str, Any]) -> str:
    rival = tests["rival"]
    clause = _trend if tests["term"] == "trend" else _drift
    return (
        f"The data do not settle that case: in this model {clause(tests)}, but "
        f"{advice(deterministic=rival['deterministic'])} leads to "
        f"{text.count(rival['k_ar_diff'], 'lagged difference')} and rank "
        f"{rival['coint_rank']}, and then {clause(rival)}."
    )


def _evidence(choice: Caveat, fit: Fit) -> str:
    tests, level = choice.values, f"At {text.percent(TERMS_SIGNIF)},"
    if fit.sample.breaks:
        level += " each term being tested with its shifts,"
    if choice.code == "unsettled":
        return _unsettled(tests)
    if choice.code == "trend":
        return f"{level} {_trend(tests)}."
    evidence = f"{level} {_drift(tests)}, and {_trend(tests)}."
    if choice.code == "drift_under_breaks":
        return f"{evidence} Under breaks, series that drift need the trend anyway."
    if choice.code != "drift_in_partial_system":
        return evidence
    evidence += " The rank tests of a partial system that drifts need the trend anyway"
    if not fit.rank:
        return f"{evidence}."
    return f"{evidence}; to drop it, use {model_keywords(fit, deterministic='co')}."


def specification(analysis: Analysis) -> str:
    """State the lag and the deterministic case, with the evidence for it."""
    fit, choice = analysis.fit, analysis.choices["deterministic"]
    case = fit.sample.terms.deterministic
    # The case was settled before any lag was added.
    added = added_lags(analysis)
    sentence = (
        f"The {'first ' * bool(added)}model has "
        f"{text.count(fit.data.k_ar_diff - added, 'lagged difference')} "
        f"({how_chosen(analysis.choices['k_ar_diff'])}) and "
        f"{_CASES.get(case, 'the deterministic case')}"
    )
    if breaks := fit.sample.breaks:
        sentence += (
            f", which {_SHIFTS[case]} at {text.listing(map(format_date, breaks))}"
        )
    if choice.code == "given":
        return f'{sentence} ("{case}", given).'
    if choice.code == "sentence":  # as format 1 saved it
        return f'{sentence} ("{case}"): {choice.values["text"]}.'
    return f'{sentence} ("{case}"). {_evidence(choice, fit)}'


def model_in_brief(analysis: Analysis) -> str:
    """State the specification, and what the report has done unasked."""
    fit, terms = analysis.fit, analysis.fit.sample.terms
    parts = [
        text.count(fit.data.k_ar_diff, "lagged difference"),
        _CASES.get(terms.deterministic, f'the case "{terms.deterministic}"'),
    ]
    if (added := added_lags(analysis)) > 0:
        parts[0] += f" ({added} added against autocorrelation)"
    if terms.seasons > 1:
        parts.append(
            "seasonal dummies"
            + " (added for a strong pattern)" * ("seasons" in analysis.choices)
        )
    sentence = f"It has {text.listing(parts)}."
    if holes := terms.holes:
        dates = text.some(map(fit.sample.date, holes))
        sentence += f" It omits the observations that need the missing {dates}."
    if analysis.caveat("volatility") and analysis.rank_test.is_robust:
        sentence += " The variance changes, so the bootstrap is wild."
    return sentence


def added_lags(analysis: Analysis) -> int:
    """Count the lags that were added to the criterion's."""
    if analysis.lags is None or analysis.intervals is None:
        return 0
    tried = analysis.lags["lm_pvalue"].dropna().index
    return int(analysis.fit.data.k_ar_diff - tried[0]) if len(tried) else 0
