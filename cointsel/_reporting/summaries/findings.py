"""The findings of a report: the rank, the relations, the model, then the doubts."""

from __future__ import annotations

import numpy as np

from cointsel._input.caveats import Caveat
from cointsel._messages import advice
from cointsel._procedures.fit import Fit
from cointsel._procedures.report import (
    Analysis,
    Neighbour,
    dissenting_tests,
    firmly_normalised,
)
from cointsel._procedures.restrictions import RestrictionTest
from cointsel._reporting.render import text
from cointsel._reporting.summaries import constancy, integration
from cointsel._reporting.summaries.choices import (
    how_chosen,
    model_keywords,
    specification,
)
from cointsel._reporting.summaries.common import data_doubts
from cointsel._reporting.summaries.irreducible import UNIT_ROOT_WARNING, stationary
from cointsel._reporting.summaries.rank import rank_range
from cointsel._reporting.summaries.residuals import residual_findings

# The most relations or sets that a sentence holds, and the most series in a relation.
_MOST, _MOST_TERMS = 4, 8
_TRACE_TESTS = {
    "bootstrap": "the bootstrap trace test",
    "trace": "the asymptotic trace test",
}


def equations(fit: Fit) -> list[str]:
    """Write each relation, solved for the series on which it is normalised."""
    labels, constant = fit.sample.level_labels, fit.sample.unused("const")
    written = []
    for first, vector in zip(fit.normalized_on, fit.estimates.beta.T, strict=True):
        order = [first, *(i for i in range(len(labels)) if i != first)]
        written.append(
            text.equation([labels[i] for i in order], vector[order], constant)
        )
    return written


def _quotable(fit: Fit) -> bool:
    """Tell whether the relations are soundly normalised, and fit into a sentence."""
    free = fit.design.n_series - fit.rank
    return fit.rank <= _MOST and free <= _MOST_TERMS and not fit.weakly_normalised


def adjusting(test: RestrictionTest) -> list[object]:
    """Name the series for which weak exogeneity is rejected at 5%."""
    pairs = zip(test.nulls, test.pvalues, strict=True)
    return [name for name, pvalue in pairs if pvalue <= 0.05]


def _support(analysis: Analysis) -> str:
    """State the plausible ranks, and whether the trace test agrees with them."""
    test = analysis.rank_test
    plausible, dissent = test.plausible, dissenting_tests(test)
    if len(plausible) > 1:
        sentence = f"The plausible cointegrating ranks are {rank_range(plausible)}"
    else:
        sentence = f"The only plausible cointegrating rank is {plausible[0]}"
        deciding = (r for r in _TRACE_TESTS if test.selected.get(r) is not None)
        if (rule := next(deciding, None)) and rule not in dissent:
            sentence += f", and {_TRACE_TESTS[rule]} agrees"
    if dissent:
        choices = (f"{_TRACE_TESTS[r]} selects {rank}" for r, rank in dissent.items())
        sentence += f", but {text.listing(choices)}"
    if dissent or len(plausible) > 1:
        return f"{sentence}: the data do not settle the rank."
    return f"{sentence}."


def _shown(analysis: Analysis) -> str:
    fit, how = analysis.fit, how_chosen(analysis.choices["coint_rank"])
    sentence = f"The model shown has rank {fit.rank} ({how})"
    if not fit.rank:
        sentence += ", that is, no cointegration"
    elif fit.rank == fit.design.n_series:
        sentence += f", that is, every series {stationary(fit.sample)}"
    elif fit.rank == fit.design.n_modelled:
        sentence += ", the most that this partial system can show"
    if fit.rank not in analysis.rank_test.plausible:
        return f"{sentence}; that rank is not plausible."
    return f"{sentence}."


def _fragility(analysis: Analysis) -> list[str]:
    """Warn if a remedy for the residuals would rule out the rank that is shown."""
    rank, remedies = analysis.fit.rank, {}
    if (lag := analysis.whitening_lag) is not None:
        remedies[text.count(lag, "lagged difference")] = analysis.plausible_at(lag)
    if (found := analysis.caveat("outliers")) and found.values["plausible"]:
        remedies["dummies for the outliers"] = found.values["plausible"]
    clauses = [
        f"{rank_range(plausible)} with {remedy}"
        for remedy, plausible in remedies.items()
        if rank not in plausible
    ]
    if not clauses or rank not in analysis.rank_test.plausible:
        return []
    return [
        f"Rank {rank} does not survive what the residuals call for: the rank is "
        f"{', and '.join(clauses)}."
    ]


def _rank(analysis: Analysis) -> str:
    fit, sentences = analysis.fit, [_support(analysis), _shown(analysis)]
    if analysis.rank_test.plausible == range(1):
        sentences.append(
            f"A relation that adjusts too slowly to show in {fit.data.nobs} "
            "observations cannot be ruled out."
        )
    full = fit.design.n_series
    in_question = (fit.rank, *(other.fit.rank for other in analysis.neighbours))
    if analysis.not_stationary and full in in_question:
        sentences.append(
            f"Rank {full} leaves no unit root, but the tests of single series find one "
            f"in {text.listing(analysis.not_stationary)}."
        )
    return " ".join(sentences + _fragility(analysis))


def _difference(analysis: Analysis, other: Neighbour) -> str:
    """Say in a clause how the model at a neighbouring rank differs."""
    fit, own, test = other.fit, analysis.exogeneity, other.exogeneity
    if not fit.rank:
        return "there is no long-run relation, and the model is a VAR in differences"
    if fit.rank == fit.design.n_series:
        root = text.fixed(float(fit.system.largest_free_root), 3)
        return f"there is no common trend, and the largest root is {root}"
    clause = "there is one relation fewer"
    if fit.rank > analysis.fit.rank:
        clause = "there is one relation more"
    if fit.rank == 1:
        clause = "there is one relation"
        if _quotable(firm := firmly_normalised(fit)):
            clause += f", {equations(firm)[0]}"
    if test is None:
        return clause
    if fit.sample.conditioning:
        verdict = "rejected" if adjusting(test) else "not rejected"
        return f"{clause}, and weak exogeneity is {verdict}"
    if not adjusting(test):
        return f"{clause}, and no series adjusts significantly"
    if own is not None and adjusting(own) == adjusting(test):
        return f"{clause}, and the same series adjust"
    return f"{clause}, and adjustment comes through {text.listing(adjusting(test))}"


def _neighbours(analysis: Analysis) -> list[str]:
    sentences = [
        f"At rank {other.fit.rank} {_difference(analysis, other)} "
        f"({model_keywords(other.fit)})."
        for other in analysis.neighbours
    ]
    return [" ".join(sentences)] if sentences else []


def _smaller_sets(analysis: Analysis) -> list[str]:
    """Name the sets that cointegrate although the rank alone does not imply it."""
    fit, search = analysis.fit, analysis.irreducible
    if search is None or search.inconsistencies:
        return []
    sets = []
    for subset, failed in zip(
        search.subsets, search.unit_root_tests.failed, strict=True
    ):
        if len(subset) <= fit.design.n_series - fit.rank:
            warning = f" ({UNIT_ROOT_WARNING})" if failed else ""
            sets.append("{" + ", ".join(map(str, subset)) + "}" + warning)
    if not sets:
        return []
    if len(sets) > _MOST:
        sets[_MOST - 1 :] = [f"{len(sets) - _MOST + 1} other sets"]
    return [
        f"Fewer series may do: the tests at {text.percent(search.signif)} allow a "
        f"relation that is {stationary(fit.sample)} in just {' or '.join(sets)}."
    ]


def _relations(analysis: Analysis) -> list[str]:
    fit = analysis.fit
    if fit.rank in (0, fit.design.n_series):
        return []
    firm, sentences = firmly_normalised(fit), []
    if _quotable(firm):
        error = "a stationary error"
        if fit.sample.terms.has("co"):
            constant = (
                "a constant in each regime" if fit.sample.breaks else "a constant"
            )
            error = f"{constant} and {error}"
        written = text.listing(equations(firm))
        sentences.append(f"In the long run, up to {error}, {written}.")
    if fit.weakly_normalised:
        names = text.listing(fit.sample.series[i] for i in fit.normalized_on)
        sentences.append(
            f"The table of beta is normalised on {names}, which a relation may do "
            "without: do not quote that table."
        )
    sentences += _smaller_sets(analysis)
    return [" ".join(sentences)] if sentences else []


def _conditioning(analysis: Analysis) -> list[str]:
    fit, test = analysis.fit, analysis.exogeneity
    if test is None or not fit.sample.conditioning:
        return []
    subject = f"Weak exogeneity of {text.listing(fit.sample.conditioning)}"
    pvalue = text.stated(test.pvalues[0])
    if not adjusting(test):
        return [f"{subject} is not rejected ({pvalue}), as the partial system needs."]
    remedy = "leave out conditioning"
    if fit.sample.formula is not None:
        remedy = 'put them all on the left of "~ 1"'
    return [
        f"{subject} is rejected ({pvalue}), so the partial system's tests and standard "
        f"errors of beta are invalid. Model every series instead: {remedy}."
    ]


def _adjustment(analysis: Analysis) -> list[str]:
    fit, test = analysis.fit, analysis.exogeneity
    if test is None or fit.sample.conditioning:
        return []
    active = adjusting(test)
    passive = [name for name in test.nulls if name not in active]
    if not active:
        return [
            "No series adjusts significantly to the long run by itself (5%), though at "
            f"rank {fit.rank} at least {fit.rank} must: the data do not say which."
        ]
    if not passive:
        return ["Every series adjusts to the long run: none is weakly exogenous (5%)."]
    sentence = (
        f"Adjustment to the long run comes through {text.listing(active)} (5%). Weak "
        f"exogeneity is not rejected for {text.listing(passive)}"
    )
    if joint := analysis.caveat("joint_exogeneity"):
        pvalue = joint.values["pvalue"]
        verdict = "but is rejected" if pvalue <= 0.05 else "nor"
        return [f"{sentence} one by one, {verdict} jointly ({text.stated(pvalue)})."]
    if len(active) < fit.rank:
        return [
            f"{sentence} one by one, but at rank {fit.rank} at most "
            f"{fit.design.n_modelled - fit.rank} of them can be weakly exogenous."
        ]
    return [f"{sentence}."]


def _seasonal(caveat: Caveat | None) -> list[str]:
    if caveat is None:
        return []
    return [
        f"Seasonal dummies are significant ({text.stated(caveat.values['pvalue'])}) "
        f"but left out: try {advice(seasons=caveat.values['seasons'])}."
    ]


def _explosive(fit: Fit) -> list[str]:
    if not np.any(fit.system.explosive):
        return []
    return [
        f"The model has an explosive root ({fit.system.largest_free_root:.3f}), so its "
        "standard errors and forecasts are unreliable."
    ]


def findings(analysis: Analysis) -> list[str]:
    """Say what was found and what is in doubt, the most important first."""
    fit, orders = analysis.fit, analysis.integration
    saved_doubts = [c.values["text"] for c in analysis.caveats if c.code == "sentence"]
    return [
        _rank(analysis),
        # These can overturn all the rest.
        *data_doubts(fit.data),
        *_conditioning(analysis),
        *integration.doubts_about_i2(orders),
        *_seasonal(analysis.caveat("seasonal")),
        *_explosive(fit),
        *constancy.break_findings(analysis),
        *_relations(analysis),
        *integration.doubts_about_i0(orders, fit.sample, fit.rank),
        *_adjustment(analysis),
        *_neighbours(analysis),
        specification(analysis),
        *residual_findings(analysis),
        *constancy.constancy_findings(analysis),
        *saved_doubts,
    ]
