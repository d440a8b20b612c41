"""What all summaries share: their heading, and the notes on the data."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from cointsel._core.model.terms import Terms
from cointsel._input.dates.calendar import is_time
from cointsel._input.reduction import LaggedSample
from cointsel._input.sample import Sample
from cointsel._messages import advice
from cointsel._procedures.data_checks import VOLATILITY_SIGNIF, data_caveats, volatility
from cointsel._procedures.fit import Fit
from cointsel._procedures.rules import RULES
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Doubt, Gloss
from cointsel._reporting.render.summary import Table
from cointsel._reporting.summaries.breaks import dated_rows
from cointsel._reporting.summaries.sample import sample_notes

Row = tuple[str, Any]
_TERM_NAMES = {
    "ci": "restricted constant",
    "co": "unrestricted constant",
    "li": "restricted trend",
    "lo": "unrestricted trend",
}

_CRITERION_NAMES = {
    "aic": "Akaike",
    "bic": "Schwarz (Bayesian)",
    "hqic": "Hannan-Quinn",
    "pic": "posterior",
}

SINGLE_SERIES = (
    "A single series has nothing to cointegrate with: rank 0 means that it has a unit "
    "root, and rank 1 that it is stationary."
)

_DATA_SENTENCES = {
    "nearly_collinear": (
        "The changes of {names} are almost exactly predictable from each other. If an "
        "identity links them, these results reflect rounding error: drop one."
    ),
    "thin": (
        "There are only {nobs} observations for {regressors} regressors, so asymptotic "
        "tests and standard errors are far too optimistic."
    ),
    "no_constant": (
        "The model has no constant, yet the level of {names} is far from zero. A "
        "constant is probably wanted: {ci}, or {co} if the series trend."
    ),
    "many_omitted": (
        "Missing values cost {share:.0%} of the observations, which makes the "
        "asymptotic rank tests conservative. {remedy} allows for that."
    ),
    "drift": (
        "There is a significant drift in {names}, and the model allows none. The drift "
        "then passes for a cointegrating relation, so the rank is likely to be too "
        "high. Use {remedy}."
    ),
    "uncentred": (
        "The 0/1 dummies {names} are not centred. Without a constant outside the "
        "relations they imply a drift, which passes for a cointegrating relation. Use "
        "{remedy} in their place, or subtract their means."
    ),
    "rebound": (
        "The spike at {names} is reversed in the next period, which has no dummy. That "
        "return passes for error correction, so the rank is likely to be too high. Use "
        "{remedy}."
    ),
}


def deterministic_words(terms: Terms) -> str:
    """Describe the deterministic case."""
    words = [name for code, name in _TERM_NAMES.items() if terms.has(code)]
    case = ", ".join(words) or "no constant or trend"
    described = f'{case} ("{terms.deterministic}")'
    if terms.seasons > 1:
        described += f", dummies for {terms.seasons} seasons"
    return described


def sample_span(data: LaggedSample) -> str:
    """Write the first and last fitted dates, and the number of observations."""
    sample = data.sample
    span = f"{sample.date(data.k_ar_diff + 1)} to {sample.date(-1)}"
    if not is_time(sample.index):
        span = f"rows {span}"
    return f"{span} ({data.nobs} observations)"


def heading(data: LaggedSample, title: str, *extra: Row, lag: Any = None) -> Table:
    """State the variables, the sample, the deterministic case and the lag."""
    sample = data.sample
    groups = {
        "Modelled": sample.modelled,
        "Conditioning": sample.conditioning,
        "Exogenous": sample.exog,
        "Exogenous, in relations": sample.exog_coint,
    }
    rows: list[Row] = [
        (name, ", ".join(map(str, group))) for name, group in groups.items() if group
    ]
    rows += [
        ("Sample", sample_span(data)),
        ("Deterministic", deterministic_words(sample.terms)),
        *dated_rows(sample),
        ("Lagged differences", data.k_ar_diff if lag is None else lag),
        *extra,
    ]
    return Table(title, None, rows, align="l")


def rank_row(rank: int, rule: str | None, name: str = "Cointegrating rank") -> Row:
    """State a rank, and the rule that chose it."""
    if rule is None:
        return name, rank
    title = RULES[rule].title
    if rule in _CRITERION_NAMES:
        title += f", the {_CRITERION_NAMES[rule]} information criterion"
    return name, f"{rank}, selected by {title}"


def rank_rows(fit: Fit) -> list[Row]:
    """State a fit's cointegrating rank, and its short-run rank if it has one."""
    rows, short_run = [rank_row(fit.rank, fit.rule)], fit.specification.short_run_rank
    if short_run is not None:
        rule = fit.short_run_rule if fit.data.k_ar_diff else None
        rows.append(rank_row(short_run, rule, "Short-run rank"))
    return rows


def criteria_note(names: Collection[str], values_shown: bool = True) -> str:
    """Spell out two or more information criteria."""
    short = text.listing(RULES[name].title for name in names)
    long = text.listing(_CRITERION_NAMES[name] for name in names)
    ending = "; lower is better." if values_shown else "."
    return Gloss(f"{short} are the {long} information criteria{ending}")


def selected_by(selected: Mapping[str, int | None], rank: int) -> str:
    """Name the rules that select a rank."""
    titles = (RULES[rule].title for rule, chosen in selected.items() if chosen == rank)
    return ", ".join(title.removeprefix("the ") for title in titles)


def data_notes(data: LaggedSample) -> list[str]:
    """Say how the data were taken and what is doubtful, whichever the results."""
    return sample_notes(data.sample) + data_doubts(data)


def data_doubts(data: LaggedSample) -> list[str]:
    """Say what about the data puts any result in doubt."""
    notes: list[str] = []
    for caveat in data_caveats(data):
        values: dict[str, Any] = {
            case: advice(deterministic=case) for case in ("ci", "co")
        }
        values |= caveat.values
        if "names" in values:
            values["names"] = text.listing(values["names"])
        if "remedy" in values:
            values["remedy"] = advice(**values["remedy"])
        notes.append(Doubt(_DATA_SENTENCES[caveat.code].format(**values)))
    return notes


def volatility_doubts(
    data: LaggedSample, consequence: str, remedy: str = ""
) -> list[str]:
    """Say if the variance changes, and what follows for the results."""
    tests = volatility(data)
    if tests is None or tests.pvalue > VOLATILITY_SIGNIF:
        return []
    kind = "a shift" if tests.shift_pvalue <= tests.clustering_pvalue else "ARCH"
    return [
        Doubt(
            f"The variance of the errors changes ({kind}, "
            f"{text.stated(tests.pvalue)}), so {consequence}. Use "
            f"{remedy or advice(bootstrap='wild')}, which allows for changing "
            "volatility."
        )
    ]


def full_rank_notes(sample: Sample, rank: int, subject: str) -> list[str]:
    """Explain a rank that is as high as it can be."""
    if rank < sample.n_modelled:
        return []
    if sample.conditioning:
        return [
            f"{subject} is {rank}, the most that {text.count(rank, 'equation')} can "
            f'show: read it as "at least {rank}".'
        ]
    return [
        f"{subject} is {rank}, the full rank: it means that no series has a unit root."
    ]
